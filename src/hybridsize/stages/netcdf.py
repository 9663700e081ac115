"""Hourly datasets as NetCDF files that xarray, or anything else that knows the CF conventions, opens.

A campaign opens six files a site, so scipy is called directly: it takes a fifth of netCDF4's time, and less
still of xarray's. Its classic format also takes no file lock, which a cluster's file system may not offer.
"""

from collections.abc import Mapping
from contextlib import chdir
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from scipy.io import netcdf_file

if TYPE_CHECKING:
    import netCDF4

SINCE = "hours since "

_FLUX = "downwelling_shortwave_flux_in_air"
# The weather's variables, which come with their units.
VARIABLES = {
    "ghi": {"standard_name": f"surface_{_FLUX}", "long_name": "global horizontal irradiance"},
    "dhi": {"standard_name": f"surface_diffuse_{_FLUX}", "long_name": "diffuse horizontal irradiance"},
    "dni": {"long_name": "direct normal irradiance"},
    "pressure": {"standard_name": "surface_air_pressure", "long_name": "air pressure"},
    "temp_air": {"standard_name": "air_temperature", "long_name": "air temperature"},
    "wind_speed": {"standard_name": "wind_speed", "long_name": "wind speed"},
    "height": {"standard_name": "height", "long_name": "height above ground", "positive": "up", "axis": "Z"},
}


def file_attrs(title: str) -> dict[str, str]:
    """With no date, so that the same study gives the same bytes."""
    return {"Conventions": "CF-1.9", "title": title, "history": "Made by hybridsize"}


def time_attrs(time: pd.DatetimeIndex) -> dict[str, str]:
    """For a variable that counts the hours from 0."""
    return {
        "units": f"{SINCE}{time[0]}",
        "calendar": "proleptic_gregorian",
        "standard_name": "time",
        "long_name": "start of the hour, UTC",
        "axis": "T",
    }


def open_file(path: Path, mode: Literal["r", "w"] = "r") -> "netCDF4.Dataset":
    """With the netCDF4 library, which compresses, and which reads every NetCDF format.

    On Windows it fails on a path that is not ASCII, so it is given only the name, which is.
    """
    import netCDF4

    with chdir(path.parent):
        return netCDF4.Dataset(path.name, mode)


def write(path: Path, dataset: xr.Dataset) -> None:
    with netcdf_file(path, "w", version=2) as file:
        title = f"Hourly {', '.join(map(str, dataset.data_vars))}"
        _set_attrs(file, file_attrs(title) | dataset.attrs)
        for dimension, size in dataset.sizes.items():
            file.createDimension(dimension, size)
        for name, variable in dataset.variables.items():
            stored = file.createVariable(name, "i" if name == "time" else "d", variable.dims)
            stored[:] = np.arange(len(variable)) if name == "time" else variable.data
            own = time_attrs(dataset.indexes["time"]) if name == "time" else variable.attrs
            _set_attrs(stored, VARIABLES.get(str(name), {}) | own)


def read(path: Path) -> xr.Dataset:
    with netcdf_file(path, mmap=False) as file:
        time = file.variables["time"]
        variables = {
            name: xr.Variable(variable.dimensions, variable.data.astype(float), _attrs(variable))
            for name, variable in file.variables.items()
            if name != "time"
        }
        return xr.Dataset(variables, _hours(time.units.decode(), len(time.data)), _attrs(file))


@lru_cache(maxsize=8)
def _hours(units: str, count: int) -> xr.Coordinates:
    first = np.datetime64(units.removeprefix(SINCE), "ns")
    return xr.Coordinates({"time": first + np.arange(count) * np.timedelta64(1, "h")})


def _set_attrs(holder: Any, attrs: Mapping[Any, Any]) -> None:
    """Left to itself, scipy would refuse text that is not ASCII, and round a float to single precision."""
    for name, value in attrs.items():
        kind = np.int32 if isinstance(value, int | np.integer) else np.float64
        setattr(holder, name, value.encode() if isinstance(value, str) else kind(value))


def _attrs(holder: Any) -> dict[str, Any]:
    """scipy makes them attributes of its object. Their types, as written above, tell them from its own."""
    return {
        name: value.decode() if isinstance(value, bytes) else value.item()
        for name, value in vars(holder).items()
        if isinstance(value, bytes | np.int32 | np.float64)
    }
