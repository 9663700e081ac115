"""Any table with timestamps, and wind masts' exports: NRG, Campbell's TOA5, Windographer and SATBA."""

import re
from dataclasses import replace

from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables.documents import Document
from hybridsize.tables.table import Table
from hybridsize.weather import headers, pressure, table_columns
from hybridsize.weather.record import Place, Record

IRAN_STANDARD_TIME = 3.5


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    header = document.table.preamble
    table, stamps = table_columns.dated(_with_sensors(document.table), options, _marks(header))
    channels = table_columns.channels(table, options, table_columns.recognised(table))
    place = table_columns.position(table)
    if not (place.latitude or place.longitude):  # a logger that was never told where it is
        place = Place(elevation_m=place.elevation_m or None)
    barometer = pressure.barometer(table)
    used = {sensor.column for sensor in (*channels, barometer) if sensor}
    unread = [at for at in range(table.width) if at not in stamps.columns and table.name(at) not in used]
    listing = table.listing(unread) if unread else ""
    record = Record(
        stamps, channels, place, headers.clock(header), steady=False, unread=listing, barometer=barometer
    )
    return table_columns.with_tilted(record, table)


def _with_sensors(table: Table) -> Table:
    """NRG heads a column `CH1Avg`, and describes channel 1 above the table. Put that into its label."""
    sensors = {}
    for block in re.split(r"^Channel # ", table.preamble, flags=re.MULTILINE)[1:]:
        about = dict(re.findall(r"^(Description|Height|Units) (.*)", block, re.MULTILINE))
        height = about.get("Height", "").replace(",", ".")
        # A description may hold a model's number, such as #40, which is no height.
        kind = re.sub(r"\S*\d\S*", "", about.get("Description", ""))
        sensors[block.split()[0]] = f"{kind} {height} ({about.get('Units', '')})"
    labels = [
        f"{channel[2]} {sensors.get(channel[1], '')}"
        if (channel := re.fullmatch(r"CH(\d+)(\w+)", label))
        else label
        for label in table.labels
    ]
    return replace(table, labels=labels) if sensors else table


def _marks(header: str) -> str | None:
    if stated := re.search(r"time stamps indicate the (beginning|middle|end)", header.lower()):
        return stated[1].replace("beginning", "start")
    if re.search(r"^TOA5", header, re.MULTILINE):
        return "end"
    return "start" if re.search(r"^SDR\b|Symphonie", header, re.MULTILINE) else None


def read_satba(document: Document, options: WeatherOptions, site: Place) -> Record:
    """The masts of Iran's renewable energy organization. No original was tried, so no layout is assumed."""
    return replace(read(document, options, site), clock=IRAN_STANDARD_TIME)
