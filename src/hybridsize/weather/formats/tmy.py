"""Typical years as EPW, TMY3 or TMY2. Hours run from 1 to 24 in local standard time, and mark the end."""

import io
import re
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables.documents import Document
from hybridsize.tables.stamps import TYPICAL_YEAR, Stamps
from hybridsize.tables.units import Unit
from hybridsize.weather import headers, pressure, sun, table_columns
from hybridsize.weather.formats import pvgis
from hybridsize.weather.record import Barometer, Meaning, Place, Record, channels_in, usual

# The format has no header: a field is known by its position.
EPW_FIELDS = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "dry bulb", 13: "GHI", 14: "DNI", 15: "DHI"}
EPW_FIELDS |= {9: "pressure (Pa)", 21: "wind speed"}
IRRADIANCE = {name: usual(name.lower()) for name in ("GHI", "DNI", "DHI")}
EPW_MEANINGS = {"dry bulb": usual("temp_air"), **IRRADIANCE, "wind speed": usual("wind_speed")}
TMY3_MEANINGS = {
    "GHI": Meaning("ghi"),
    "DNI": Meaning("dni"),
    "DHI": Meaning("dhi"),
    "Dry-bulb": Meaning("temp_air"),
    "Wspd": Meaning("wind_speed"),
}
# The end of the first line. Before it, Meteonorm writes any station number or none, and no state.
TMY2_STATION = re.compile(
    r".*?(?P<zone>[-+]?\d\d?(?:\.\d+)?) +(?P<north>[NS]) *(?P<latitude>\d+ +\d+) +"
    r"(?P<east>[EW]) *(?P<longitude>\d+ +\d+) +(?P<elevation>-?\d+) *\n\s*\d{8}"
)
# Where each field lies in a row, less its leading space. pvlib's reader takes only NREL's own first line.
TMY2_FIELDS = {"month": (2, 4), "day": (4, 6), "hour": (6, 8), "GHI": (16, 20), "DNI": (22, 26)}
TMY2_FIELDS |= {"DHI": (28, 32), "DryBulb": (66, 70), "Pressure": (83, 87), "Wspd": (94, 97)}
TMY2_MEANINGS = IRRADIANCE | {
    "DryBulb": Meaning("temp_air", unit=Unit("tenths of °C", 0.1)),
    "Wspd": Meaning("wind_speed", unit=Unit("tenths of m/s", 0.1)),
}


def read_epw(document: Document, options: WeatherOptions, site: Place) -> Record:
    table = document.table
    location = next((row for row in table.above if row[0].upper() == "LOCATION"), [])
    while location and not location[-1]:
        location = location[:-1]
    if len(location) < 10 or table.width <= max(EPW_FIELDS):
        raise InputError("it lacks the LOCATION line or the fields of an EPW file. Download it again.")
    # Counted from the end, since a town's name may hold a comma.
    place = Place(*(headers.number(cell, "position or time zone") for cell in location[-4:-1]))
    place = place.at_elevation(headers.optional_number(location[-1]))
    names = [EPW_FIELDS.get(at, "") for at in range(table.width)]
    table, stamps = table_columns.dated(replace(table, headers=names, labels=names), options, "end")
    minutes = np.nan_to_num(table.numbers(4))
    if len(np.unique(minutes % 60)) > 1:  # several records an hour, each stamped with its last minute
        stamps.times += pd.to_timedelta(np.where(minutes > 0, minutes - 60, 0), unit="min")
    channels = table_columns.channels(table, options, table_columns.named(table, EPW_MEANINGS))
    record = Record(stamps, channels, place, place.utc_offset, sun_slack_min=35)
    record.barometer = pressure.barometer(table, "pressure")
    if not options.stamp:
        pvgis.centre_irradiance(record, table.preamble)
    if "ECMWF/ERA" in location and place.utc_offset and _fits_utc(record):
        record.clock = 0
        record.remarks.notes.append(
            "it is from PVGIS, and its hours are in UTC, not in the zone that it names."
        )
    return record


def _fits_utc(record: Record) -> bool:
    ghi = next(channel.values for channel in record.channels if channel.variable == "ghi")
    starts = record.stamps.times - pd.Timedelta(hours=1)
    return (
        abs(sun.minutes_after_noon(pd.Series(ghi, starts), record.place.longitude or 0))
        <= record.sun_slack_min
    )


def read_tmy3(document: Document, options: WeatherOptions, site: Place) -> Record:
    table, stamps = table_columns.dated(document.table, options, "end")
    place = _station(table.above[:-1])
    channels = table_columns.channels(table, options, table_columns.named(table, TMY3_MEANINGS))
    return Record(stamps, channels, place, place.utc_offset, barometer=pressure.barometer(table, "Pressure"))


def _station(above: list[list[str]]) -> Place:
    """Time zone, latitude, longitude and elevation, which stand after the station's names.

    They are not counted from either end: a town's name may hold a comma, Meteonorm leaves the state blank,
    and SolarAnywhere adds a cell of its own.
    """
    for row in above:
        for numeric, run in groupby(row[2:], lambda cell: bool(re.fullmatch(r"[-+]?\d*[.,]?\d+", cell))):
            if numeric and len(numbers := list(run)) >= 3:
                values = [headers.number(cell, "time zone or position") for cell in numbers]
                offset, latitude, longitude, *above_sea = values[-4:] if abs(values[-4:][0]) <= 14 else values
                return Place(latitude, longitude, offset).at_elevation(next(iter(above_sea), None))
    raise InputError("it lacks the first line of a TMY3 file, with the station's position. Restore it.")


def is_tmy2(document: Document) -> bool:
    return bool(TMY2_STATION.match(document.head[:200]))


def read_tmy2(document: Document, options: WeatherOptions, site: Place) -> Record:
    """NREL's or Meteonorm's, with fields of fixed width."""
    if not (station := TMY2_STATION.match(document.head[:200])):
        raise InputError("it lacks the first line of a TMY2 file, with the station's position. Restore it.")
    rows = "\n".join(line.strip() for line in document.text.strip().split("\n")[1:])
    try:
        frame = pd.read_fwf(io.StringIO(rows), colspecs=[*TMY2_FIELDS.values()], names=[*TMY2_FIELDS])
        mbar = pd.to_numeric(frame.pop("Pressure"), errors="coerce").to_numpy(float)
        frame = frame.astype(float)
        times = pd.DatetimeIndex(pd.to_datetime(frame[["month", "day", "hour"]].assign(year=TYPICAL_YEAR)))
    except ValueError:
        times = None
    if times is None or times.hasnans:
        raise InputError("its rows are not those of a TMY2 file. Download it again.")
    channels = channels_in(frame, TMY2_MEANINGS, {})
    place = Place(
        _degrees(station["latitude"], negative=station["north"] == "S"),
        _degrees(station["longitude"], negative=station["east"] == "W"),
        float(station["zone"]),
    ).at_elevation(float(station["elevation"]))
    barometer = Barometer("Pressure", mbar, "mbar")
    return Record(Stamps(times, marks="end"), channels, place, place.utc_offset, barometer=barometer)


def _degrees(written: str, negative: bool) -> float:
    degrees, minutes = map(float, written.split())
    return (degrees + minutes / 60) * (-1 if negative else 1)
