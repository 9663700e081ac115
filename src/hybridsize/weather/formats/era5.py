"""ERA5 and ERA5-Land for a point or a region, as NetCDF or as the time series in CSV.

Stamps are in UTC, and `ssrd` is the energy of the hour that ends at the stamp.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables import units
from hybridsize.tables.documents import Document
from hybridsize.tables.stamps import Stamps
from hybridsize.tables.table import Floats
from hybridsize.weather import gridded, pressure, table_columns
from hybridsize.weather.record import Meaning, Place, Record, usual

HEIGHTS_M = (10, 100)
VARIABLES = ["ssrd", "t2m", *(f"{axis}{height}" for height in HEIGHTS_M for axis in "uv")]
MEANINGS = {
    "ssrd": Meaning("ghi", unit=units.named("J/m2", "irradiance")),
    "t2m": Meaning("temp_air", unit=units.named("K", "temperature")),
    **{f"u{height}, v{height}": usual("wind_speed", height) for height in HEIGHTS_M},
}
PRESSURE = "sp"
OFFERS = {"ghi": "ssrd", "temp_air": "t2m", "wind_speed": "u10 and v10"}


def recognises(document: Document) -> bool:
    if document.is_netcdf:
        return bool(gridded.names(document) & set(VARIABLES))
    return bool(re.search(r"\b(ssrd|u10\W+v10)\b|\bvalid_time\b.*\b(t2m|u100?)\b", document.head[:300]))


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    if document.is_netcdf:
        cell = gridded.cell(document, VARIABLES, site, also=[PRESSURE])
        stamps = Stamps(cell.frame.index, marks="end")
    else:
        cell, stamps = _csv(document, options)
    frame = cell.frame
    if "ssrd" in frame:
        frame["ssrd"] = _each_hour(frame["ssrd"].to_numpy(), stamps.times)
    for height in HEIGHTS_M:
        if (u := f"u{height}") in frame and (v := f"v{height}") in frame:
            frame[f"{u}, {v}"] = np.hypot(frame[u], frame[v])
    return replace(cell.record(stamps, MEANINGS, OFFERS, PRESSURE), clock=0)


def _csv(document: Document, options: WeatherOptions) -> tuple[gridded.Cell, Stamps]:
    table, stamps = table_columns.dated(document.table, options, "end")
    found = {name: table.numbers(at) for name in VARIABLES if (at := table.find(name)) is not None}
    if barometer := pressure.barometer(table, PRESSURE):
        found[PRESSURE] = barometer.values
    return gridded.Cell(pd.DataFrame(found), {}, table_columns.position(table), {}), stamps


def _each_hour(ssrd: Floats, times: pd.DatetimeIndex) -> Floats:
    """ERA5-Land adds the hours up from midnight UTC, so that its values fall only at 01:00."""
    rises = np.diff(ssrd, prepend=np.nan)
    restarts = times.hour == 1
    falls = rises < -1e-3 * np.nan_to_num(ssrd).max()
    return ssrd if falls[~restarts].any() or not falls.any() else np.where(restarts, ssrd, rises)
