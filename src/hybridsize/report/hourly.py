"""A site's hourly files, as tables on its local standard time. A file that is absent gives an empty table."""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd

from hybridsize.stages import netcdf

_DESIGN = ("system", "scenario", "max_lpsp", "optimizer")


def series(path: Path, utc_offset: float) -> pd.DataFrame:
    """The variables that depend on time alone."""
    if not path.is_file():
        return pd.DataFrame()
    with _open(path) as file:
        names = [name for name, values in file.variables.items() if values.dimensions == ("time",)]
        return pd.DataFrame({n: file[n][:] for n in names if n != "time"}, _local_time(file, utc_offset))


def wind_by_height(path: Path, utc_offset: float) -> pd.DataFrame:
    if not path.is_file():
        return pd.DataFrame()
    with _open(path) as file:
        if "wind_speed" not in file.variables:
            return pd.DataFrame()
        return pd.DataFrame(file["wind_speed"][:], _local_time(file, utc_offset), file["height"][:])


def dispatch(path: Path, row: pd.Series) -> pd.DataFrame:
    """The flows of the design in one row of the summary."""
    if not path.is_file():
        return pd.DataFrame()
    with _open(path) as file:
        designs = pd.DataFrame({name: file[name][:] for name in _DESIGN})
        same_limit = np.isclose(designs.pop("max_lpsp"), row["max_lpsp"], rtol=1e-10, atol=0)
        (found,) = np.nonzero(same_limit & (designs == row[designs.columns]).all(axis=1))
        if not len(found):
            return pd.DataFrame()
        names = [name for name, values in file.variables.items() if values.dimensions == ("design", "time")]
        return pd.DataFrame({n: file[n][found[0]] for n in names}, _local_time(file, file.utc_offset))


def _open(path: Path) -> netCDF4.Dataset:
    file = netcdf.open_file(path)
    file.set_auto_mask(False)
    return file


def _local_time(file: netCDF4.Dataset, utc_offset: float) -> pd.DatetimeIndex:
    first = pd.Timestamp(file["time"].units.removeprefix(netcdf.SINCE)) + pd.Timedelta(hours=utc_offset)
    return pd.date_range(first, periods=len(file["time"]), freq="h")
