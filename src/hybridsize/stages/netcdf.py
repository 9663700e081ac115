"""Hourly datasets as NetCDF files that xarray, or anything else that knows CF, opens.

netCDF4 is called directly: it takes a quarter of xarray's time, and a campaign opens six files a site.
"""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

_SINCE = "hours since "


def add_time(file: netCDF4.Dataset, time: pd.DatetimeIndex) -> None:
    file.createDimension("time", len(time))
    variable = file.createVariable("time", "i4", ("time",))
    variable.setncatts({"units": f"{_SINCE}{time[0]}", "long_name": "start of the hour, UTC"})
    variable[:] = np.arange(len(time))


def write(path: Path, dataset: xr.Dataset) -> None:
    # The classic format takes no file lock, which a cluster's file system may not offer.
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        file.set_fill_off()
        file.setncatts(dataset.attrs)
        add_time(file, dataset.indexes["time"])
        for dimension in dataset.sizes.keys() - {"time"}:
            file.createDimension(str(dimension), dataset.sizes[dimension])
        variables = {str(name): variable for name, variable in dataset.variables.items() if name != "time"}
        for name, variable in variables.items():
            file.createVariable(name, "f8", tuple(map(str, variable.dims))).setncatts(variable.attrs)
        for name, variable in variables.items():
            file[name][:] = variable.to_numpy()


def read(path: Path) -> xr.Dataset:
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        first = np.datetime64(file["time"].units.removeprefix(_SINCE), "ns")
        time = first + np.arange(len(file["time"])) * np.timedelta64(1, "h")
        variables = {
            name: (variable.dimensions, variable[:], _attrs(variable))
            for name, variable in file.variables.items()
            if name != "time"
        }
        return xr.Dataset(variables, {"time": time}, _attrs(file))


def _attrs(holder: Any) -> dict[str, Any]:
    return {
        name: value.item() if isinstance(value, np.generic) else value for name, value in vars(holder).items()
    }
