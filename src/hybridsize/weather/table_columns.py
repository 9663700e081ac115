"""Taking stamps and channels from a table, by the user's `columns` or else by the headers."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from hybridsize.errors import InputError
from hybridsize.study.weather_keys import Columns, WeatherOptions
from hybridsize.tables import clock, stamps, statements, units
from hybridsize.tables.stamps import Stamps
from hybridsize.tables.table import Table
from hybridsize.weather import headers
from hybridsize.weather.record import QUANTITIES, Channel, Meaning, Place, Record, Unsuitable


def dated(table: Table, options: WeatherOptions, marks: str | None = None) -> tuple[Table, Stamps]:
    """The rows with a timestamp, and the stamps. `marks` is the moment of a step that the source stamps."""
    found = stamps.read(table, options.columns.time if options.columns else None, options.date_order)
    if found is None:
        raise InputError(
            f"no column of dates and times was found among {table.listing()}. "
            "Hourly or finer data is needed; name its column of times with `columns: {time: ...}`."
        )
    if not (found[1].times.asi8 % clock.DAY).any():
        raise InputError(
            "its rows have dates but no time of day, and hourly or finer data is needed. Get the hourly "
            "series, or name the columns of date and time with `columns: {time: [..., ...]}`."
        )
    found[1].marks = marks or found[1].marks
    return found


def position(table: Table) -> Place:
    """The position above the table, or else in columns of its own."""
    place = headers.position(table.preamble)
    if place.elevation_m is None:
        place = place.at_elevation(_elevation_m(table))
    north, east = table.find("latitude", "lat"), table.find("longitude", "lon")
    if place.latitude is not None or north is None or east is None:
        return place
    latitude, longitude = float(table.numbers(north)[0]), float(table.numbers(east)[0])
    if math.isnan(latitude + longitude):
        return place
    return replace(place, latitude=latitude, longitude=longitude - 360 * (longitude > 180))


def _elevation_m(table: Table) -> float | None:
    """From a column that has one value throughout, which the sun's elevation has not."""
    if (at := table.find("elevation", "elevation m", "altitude", "altitude m", "elev")) is None:
        return None
    written = set(table.sample(at))
    height = headers.optional_number(written.pop()) if len(written) == 1 else None
    in_feet = re.search(r"\b(ft|feet)\b", table.labels[at].lower())
    return height * headers.FOOT_M if height and in_feet else height


def recognised(table: Table) -> dict[int, Meaning]:
    on_a_slope = tilted(table)
    return {
        at: found._replace(height_m=found.height_m or headers.low_height(label, table.labels))
        for at, label in enumerate(table.labels)
        if (found := headers.meaning(label)) and not headers.is_minimum(label, table.labels)
        if at not in on_a_slope
    }


def tilted(table: Table) -> list[int]:
    """The columns of irradiance that is not horizontal, by their headers or by a slope stated above them."""
    sloped = headers.states_a_slope(table.preamble)
    return [
        at
        for at, label in enumerate(table.labels)
        if headers.names_light(label)
        if headers.is_tilted(label) or (sloped and not headers.is_horizontal(label))
    ]


def with_tilted(record: Record, table: Table) -> Record:
    """The record, with the table's columns on a tilted plane listed, and a warning if the user chose one."""
    record.tilted = [table.name(at) for at in tilted(table)]
    record.remarks.warnings += [
        f"'{channel.column}' is on a tilted plane, but `columns` gives it as horizontal. Give horizontal "
        "irradiance; or, if the panels lie in that plane, set their `tilt` to 0."
        for channel in record.channels
        if channel.column in record.tilted
    ]
    return record


def named(table: Table, meanings: Mapping[str, Meaning]) -> dict[int, Meaning]:
    """The columns under a source's own headers. A unit in the header comes before the source's usual one."""
    found = {}
    for name, meaning in meanings.items():
        if (at := table.find(name)) is not None:
            stated = units.in_header(table.labels[at], QUANTITIES[meaning.variable])
            found[at] = meaning._replace(unit=stated or meaning.unit)
    return found


def channels(table: Table, options: WeatherOptions, meanings: Mapping[int, Meaning]) -> list[Channel]:
    """The columns that the user names, and for the other variables those that the format knows."""
    chosen = _chosen(table, options.columns or Columns(), meanings)
    settled = {meaning.variable for meaning in chosen.values()}
    chosen |= {at: each for at, each in meanings.items() if each.variable not in settled and at not in chosen}
    if not chosen and (on_a_slope := tilted(table)):
        raise Unsuitable(
            f"its irradiance, {table.listing(on_a_slope)}, is on a tilted plane, and horizontal irradiance "
            "is needed. Get that from the same source."
        )
    if not chosen:
        raise InputError(
            f"no irradiance, temperature or wind speed was recognised among {table.listing()}. "
            "Name them with `columns: {ghi: ..., temp_air: ..., wind_speed: ...}`."
        )
    return [
        Channel(variable, table.name(at), table.numbers(at), unit or _stated(table, at, variable), height_m)
        for at, (variable, height_m, unit) in chosen.items()
    ]


def _chosen(table: Table, columns: Columns, meanings: Mapping[int, Meaning]) -> dict[int, Meaning]:
    chosen = {}
    for variable in QUANTITIES:
        given = getattr(columns, variable)
        for height_m, name in given.items() if isinstance(given, dict) else [(None, given)] if given else []:
            at = table.column(name)
            known = meanings.get(at)
            if known is None or known.variable != variable:
                known = headers.describe(table.labels[at], variable)
            chosen[at] = known._replace(height_m=height_m or known.height_m)
    return chosen


def _stated(table: Table, column: int, variable: str) -> units.Unit | None:
    """The unit of a column whose header has none."""
    notation = statements.NOTATIONS[QUANTITIES[variable]]
    found = statements.all_units(table, column, notation)
    if strays := statements.strays(table, column, notation):
        raise InputError(f"only some rows of '{table.name(column)}' are in {strays[0][0]}. Use one unit.")
    return found[0][1] if found else None
