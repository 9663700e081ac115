"""NREL's TMY2 files: fixed-width fields, in tenths for temperature and wind, on local standard time."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from hybridsize.errors import InputError
from hybridsize.study.sources import WeatherOptions
from hybridsize.tables.documents import Document
from hybridsize.tables.stamps import TYPICAL_YEAR, Stamps
from hybridsize.tables.units import Unit, usual
from hybridsize.weather.record import Channel, Place, Record

STATION = re.compile(r" ?(\d{5}) .*? (-?\d+ [NS] +\d+ +\d+ [EW] +\d+ +\d+ +-?\d+) *$", re.MULTILINE)
FIELDS = {
    "GHI": ("ghi", usual("irradiance")),
    "DNI": ("dni", usual("irradiance")),
    "DHI": ("dhi", usual("irradiance")),
    "DryBulb": ("temp_air", Unit("tenths of °C", 0.1)),
    "Wspd": ("wind_speed", Unit("tenths of m/s", 0.1)),
}


def recognises(document: Document) -> bool:
    return bool(STATION.match(document.head[:100]))


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    from pvlib.iotools import read_tmy2

    first, *rows = (line.strip() for line in document.text.strip().split("\n"))
    # pvlib wants a path, one word for the town, and nothing but the rows under it.
    lines = [STATION.sub(r"\1 town state \2", first), *filter(None, rows)]
    with TemporaryDirectory() as folder:
        copy = Path(folder, "weather.tm2")
        copy.write_text("".join(f" {line}\n" for line in lines), encoding="ascii", errors="replace")
        try:
            frame, station = read_tmy2(copy)
            days = pd.to_datetime(frame[["month", "day"]].assign(year=TYPICAL_YEAR))
        except Exception:  # pvlib raises that very class for a field that it cannot read
            raise InputError("its rows are not those of a TMY2 file. Download it again.") from None
    stamps = Stamps(pd.DatetimeIndex(days + pd.to_timedelta(frame["hour"], unit="h")), marks="end")
    channels = [
        Channel(variable, name, frame[name].to_numpy(), unit) for name, (variable, unit) in FIELDS.items()
    ]
    return Record(
        stamps, channels, Place(station["latitude"], station["longitude"], station["TZ"]), station["TZ"]
    )
