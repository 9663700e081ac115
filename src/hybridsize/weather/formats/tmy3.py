"""NREL's TMY3 files. A stamp is the end of its hour, in local standard time."""

import re

from hybridsize.errors import InputError
from hybridsize.study.sources import WeatherOptions
from hybridsize.tables.documents import Document
from hybridsize.weather import columns, preamble
from hybridsize.weather.headers import Meaning
from hybridsize.weather.record import Place, Record

MEANINGS = {
    "GHI": Meaning("ghi"),
    "DNI": Meaning("dni"),
    "DHI": Meaning("dhi"),
    "Dry-bulb": Meaning("temp_air"),
    "Wspd": Meaning("wind_speed"),
}


def recognises(document: Document) -> bool:
    return all(re.search(sign, document.head[:2000].lower()) for sign in (r"\betrn\b", r"\bghi.source"))


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    table, stamps = columns.dated(document.table, options, "end")
    rows = ([cell for cell in row if cell] for row in table.above[:-1])
    if not (station := next((row for row in rows if len(row) >= 7), None)):
        raise InputError("it lacks the first line of a TMY3 file, with the station's position. Restore it.")
    offset, latitude, longitude = (preamble.number(cell, "time zone or position") for cell in station[-4:-1])
    channels = columns.channels(table, options, columns.named(table, MEANINGS))
    return Record(stamps, channels, Place(latitude, longitude, offset), offset)
