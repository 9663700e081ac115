"""One cell of a NetCDF file, read without loading the rest of its region."""

import mmap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hybridsize.errors import InputError
from hybridsize.tables.documents import Document
from hybridsize.tables.stamps import Stamps
from hybridsize.weather.record import Barometer, Meaning, Place, Record, channels_in


@dataclass
class Cell:
    frame: pd.DataFrame  # by time
    units: dict[str, Any]
    place: Place
    attrs: dict[str, Any]

    def record(
        self, stamps: Stamps, meanings: dict[str, Meaning], offers: dict[str, str], *pressures: str
    ) -> Record:
        if not (channels := channels_in(self.frame, meanings, self.units)):
            raise InputError(f"it has none of {', '.join(offers.values())}. Download it again with them.")
        held = (Barometer(name, self.frame[name].to_numpy()) for name in pressures if name in self.frame)
        return Record(stamps, channels, self.place, offers=offers, barometer=next(held, None))


def names(document: Document) -> set[str]:
    with _opened(document) as file:
        return set(file.variables)


def cell(document: Document, variables: list[str], site: Place, also: Sequence[str] = ()) -> Cell:
    """Those of the variables that the file has, in the cell nearest the site. `also` are of no use alone."""
    with _opened(document) as file, warnings.catch_warnings(action="ignore"):
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_timedelta=False)
        if not (held := [name for name in variables if name in dataset]):
            raise InputError(f"it has none of {', '.join(variables)}. Download it again with them.")
        held += [name for name in also if name in dataset and dataset[name].dims == dataset[held[0]].dims]
        dataset, place = _nearest(dataset, site)
        point = dataset[held].load()
        time = next((dim for dim in point.dims if point[dim].dtype.kind == "M"), None)
        if time is None or point.sizes[time] < 2 or point[time].isnull().any():
            raise InputError("it has no axis of time. Download hourly data for a year or more.")
        if "expver" in point.dims:  # ERA5's final and preliminary data, of which each hour has one
            point = point.mean("expver", keep_attrs=True)
        point = point.squeeze()
        if others := [str(dim) for dim in point.dims if dim != time]:
            raise InputError(f"it has several values an hour, along '{others[0]}'. Download single levels.")
        stated = {name: point[name].attrs.get("units") for name in held}
        return Cell(point.to_dataframe()[held].astype(float), stated, place, dict(dataset.attrs))


@contextmanager
def _opened(document: Document) -> Iterator[Any]:
    import netCDF4

    try:
        memory = _in_memory(document)
        path = str(document.path) if memory is None else "in-memory.nc"
        with netCDF4.Dataset(path, memory=memory) as file:
            yield file
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, LookupError, OverflowError):
        raise InputError("the NetCDF file is damaged or cut short. Download it again.") from None


def _in_memory(document: Document) -> Any:
    """The content of a file that netCDF4 cannot open itself. On Windows it takes only paths in ASCII."""
    if document.path is None:
        return document.data
    if str(document.path.absolute()).isascii():
        return None
    with document.path.open("rb") as stream:
        return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)


def _nearest(dataset: xr.Dataset, site: Place) -> tuple[xr.Dataset, Place]:
    found = {}
    for axis, wanted in {"latitude": site.latitude, "longitude": site.longitude}.items():
        name = next((name for name in (axis, axis[:3]) if name in dataset.variables), None)
        if name is None:
            continue
        points = dataset[name].to_numpy().astype(float).ravel()
        at = _nearest_point(points, wanted, axis) if len(points) > 1 else 0
        found[axis] = round((float(points[at]) + 180) % 360 - 180, 5)
        if dataset[name].dims == (name,):
            dataset = dataset.isel({name: at})
    return dataset, Place(**found)


def _nearest_point(points: np.ndarray, wanted: float | None, axis: str) -> int:
    if wanted is None:
        raise InputError("it covers a region. Give the site's `latitude` and `longitude`.")
    distances = np.abs((points - wanted + 180) % 360 - 180)
    if distances.min() > np.abs(np.diff(points)).min() / 2 + 1e-4:
        raise InputError(
            f"the site's {axis}, {wanted:g}, lies outside the file's region, {points.min():g} to "
            f"{points.max():g}. Check the position, or download a region that holds it."
        )
    return int(distances.argmin())
