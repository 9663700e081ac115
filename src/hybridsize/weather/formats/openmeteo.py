"""Open-Meteo's hourly data, as CSV, a workbook or JSON.

A file keeps one offset from UTC throughout, which may be its zone's summer time. Irradiance is the mean of
the step that ends at the stamp.
"""

import json
import re
from itertools import pairwise

import pandas as pd

from hybridsize.errors import InputError
from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables import clock, statements
from hybridsize.tables.documents import Document
from hybridsize.tables.table import Table, parse
from hybridsize.weather import headers, pressure, table_columns
from hybridsize.weather.record import IRRADIANCES, Meaning, Place, Record, whole

# A name may go on with that of a weather model. `direct_radiation` is on the ground, and so is not `dni`.
NAMES = {
    "ghi": "shortwave_radiation",
    "dni": "direct_normal_irradiance",
    "dhi": "diffuse_radiation",
    "temp_air": "temperature_2m",
    "wind_speed": r"wind_?speed_\d+m",
}
OFFERS = {"ghi": "shortwave_radiation", "temp_air": "temperature_2m", "wind_speed": "wind_speed_10m"}
_ANOTHER_QUANTITY = re.compile(r"clear.?sky|[_ ](max|min|spread|anomaly)(?![a-z])", re.IGNORECASE)
_SITE = ("latitude", "longitude", "utc_offset_seconds", "timezone")


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    table = parse(_as_csv(document.text) if document.head.startswith(("{", "[")) else _longest(document.text))
    if table.find("location_id") is not None and len(set(table.texts(table.column("location_id")))) > 1:
        raise InputError("it holds several locations. Download each site's weather as a file of its own.")
    about = statements.under(table, "utc_offset_seconds")
    if not about:
        raise InputError("it lacks the two rows about the site that start Open-Meteo's files. Restore them.")
    means, instants = _meanings(table, instant=False), _meanings(table, instant=True)
    only_instants = instants and not any(each.variable in IRRADIANCES for each in means.values())
    table, stamps = table_columns.dated(table, options, "middle" if only_instants else "end")
    latitude, longitude, offset_s = (
        headers.number(about.get(name.replace("_", ""), ""), name) for name in _SITE[:3]
    )
    place = Place(latitude, longitude, clock.civil_offset(about.get("timezone", ""), stamps.times[-1].year))
    place = place.at_elevation(headers.optional_number(about.get("elevation")))
    channels = table_columns.channels(table, options, means | instants if only_instants else means)
    record = Record(
        stamps, channels, place, offset_s / clock.HOUR, OFFERS, barometer=pressure.barometer(table)
    )
    return table_columns.with_tilted(record, table)


def _meanings(table: Table, instant: bool) -> dict[int, Meaning]:
    return {
        at: headers.describe(label, variable)
        for at, label in enumerate(table.labels)
        for variable, name in NAMES.items()
        if re.match(name, label.lower().replace(" ", "_")) and ("_instant" in label.lower()) == instant
        if not _ANOTHER_QUANTITY.search(label)
    }


def _longest(text: str) -> str:
    """The rows about the site and the longest table: current and daily values have tables of their own."""
    starts = [found.start() for found in re.finditer(r"^\W*(location_id\W+)?time\b", text, re.MULTILINE)]
    if len(starts) < 2:
        return text
    tables = [text[start:stop] for start, stop in pairwise([*starts, len(text)])]
    longest = max(tables, key=len).partition("\n")[0]
    return text[: starts[0]] + "".join(table for table in tables if table.startswith(longest))


def _as_csv(text: str) -> str:
    with whole("reply of Open-Meteo with hourly data for one place"):
        reply = json.loads(text)
        step = "hourly" if "hourly" in reply else "minutely_15"
        names = {name: f"{name} ({unit})" for name, unit in reply[f"{step}_units"].items() if name != "time"}
        site = {name: reply[name] for name in _SITE} | {"elevation": reply.get("elevation")}
        tables = pd.DataFrame([site]), pd.DataFrame(reply[step])
    return "\n".join(each.rename(columns=names).to_csv(index=False, lineterminator="\n") for each in tables)
