"""ERA5 and ERA5-Land for a point or a region, as NetCDF or as the time series in CSV.

Stamps are in UTC, and `ssrd` is the energy of the hour that ends at the stamp.
"""

import re

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables import units
from hybridsize.tables.columns import Floats
from hybridsize.tables.documents import Document
from hybridsize.tables.stamps import Stamps
from hybridsize.weather import gridded, pressure, table_columns
from hybridsize.weather.record import Barometer, Channel, Place, Record

HEIGHTS_M = (10, 100)
VARIABLES = ["ssrd", "t2m", *(f"{axis}{height}" for height in HEIGHTS_M for axis in "uv")]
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
    frame, channels = cell.frame, []
    if "ssrd" in frame:
        unit = units.named(cell.units.get("ssrd") or "J/m2", "irradiance")
        channels.append(Channel("ghi", "ssrd", _each_hour(frame["ssrd"].to_numpy(), stamps.times), unit))
    if "t2m" in frame:
        unit = units.named(cell.units.get("t2m") or "K", "temperature")
        channels.append(Channel("temp_air", "t2m", frame["t2m"].to_numpy(), unit))
    for height in HEIGHTS_M:
        if (u := f"u{height}") in frame and (v := f"v{height}") in frame:
            speed = np.hypot(frame[u].to_numpy(), frame[v].to_numpy())
            channels.append(Channel("wind_speed", f"{u}, {v}", speed, units.usual("speed"), height))
    if not channels:
        raise InputError(f"it has none of {', '.join(OFFERS.values())}. Download it again with them.")
    barometer = Barometer(PRESSURE, frame[PRESSURE].to_numpy()) if PRESSURE in frame else None
    return Record(stamps, channels, cell.place, clock=0, offers=OFFERS, barometer=barometer)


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
