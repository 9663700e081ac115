"""Renewables.ninja's CSV files for a point: its weather, and the output of PV or wind that it simulates.

A stamp in `time` is the start of its hour in UTC. The comments above the table repeat what was asked for.
"""

import re
from typing import NamedTuple

from hybridsize.errors import InputError
from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables import clock, stamps
from hybridsize.tables.documents import Document
from hybridsize.tables.stamps import Stamps
from hybridsize.tables.table import Table
from hybridsize.weather import table_columns
from hybridsize.weather.record import Place, Record, Unsuitable, usual

ON_PLANE = ("irradiance_direct", "irradiance_diffuse")  # the raw data of PV output, on the panel's plane
OUTPUT = ("electricity", "output", "kW")
MEANINGS = dict.fromkeys(["swgdn", "radiation_surface", "irradiance_surface"], usual("ghi"))
MEANINGS |= dict.fromkeys(["t2m", "temperature"], usual("temp_air"))
OFFERS = {
    "ghi": "the ground-level solar irradiance of Renewables.ninja's Weather",
    "temp_air": "the air temperature of Renewables.ninja's Weather",
    "wind_speed": "the raw data of Renewables.ninja's Wind",
}


class Output(NamedTuple):
    source: str  # `pv` or `wind`
    column: int
    rated_kw: float


def recognises(document: Document) -> bool:
    return bool(re.search(r"renewables\.ninja.*point api", document.head[:1000], re.IGNORECASE))


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    table, times = dated(document.table, options.date_order)
    at_hub = usual("wind_speed", _asked(table, "height"))
    meanings = table_columns.named(table, MEANINGS | {"wind_speed": at_hub})
    if not meanings and not options.columns:
        raise Unsuitable(
            "it holds Renewables.ninja's output of a plant, not weather. Give it as the site's `profiles`."
        )
    channels = table_columns.channels(table, options, meanings)
    record = Record(times, channels, position(table, times), clock=0, offers=OFFERS)
    record.tilted = [name for name in table.headers if name in ON_PLANE]
    return record


def dated(table: Table, date_order: str | None) -> tuple[Table, Stamps]:
    """The rows and their stamps in UTC. Those of `local_time` follow summer time, and are not used."""
    found = stamps.read(table, ["time"], date_order)
    assert found
    found[1].marks = "start"
    return found


def position(table: Table, times: Stamps) -> Place:
    zone = re.search(r"local_time\sin\s([\w/+-]+)", table.preamble)
    utc_offset = clock.civil_offset(zone[1], times.times[-1].year) if zone else None
    return Place(_asked(table, "lat"), _asked(table, "lon"), utc_offset)


def output(table: Table) -> Output:
    source = re.search(r"ninja\W+(solar|pv|wind)", table.preamble, re.IGNORECASE)
    column = table.find(*OUTPUT)
    if source and column is None:
        raise InputError("it lacks the column `electricity`, which holds the output. Download it again.")
    if not source or column is None:
        raise InputError("it holds Renewables.ninja's weather, not output. Give it as the site's `weather`.")
    if not (rated_kw := _asked(table, "capacity")):
        raise InputError("it lacks the line that gives the plant's capacity. Download it again.")
    return Output("wind" if source[1].lower() == "wind" else "pv", column, rated_kw)


def _asked(table: Table, name: str) -> float | None:
    """A number in the request. That line is JSON, but no longer once a spreadsheet has saved it."""
    found = re.search(rf'\b{name}"*: *"*(-?\d+(?:\.\d+)?)', table.preamble)
    return float(found[1]) if found else None
