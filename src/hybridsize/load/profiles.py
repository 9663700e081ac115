"""Ready-made output for each rated kW, from a table or Renewables.ninja, and the hours that it sets."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_LEAP_YEAR, HOURS_A_YEAR
from hybridsize.errors import InputError, Remarks
from hybridsize.keys import listed
from hybridsize.load import timeline
from hybridsize.load.alignment import align
from hybridsize.load.formats import table as any_table
from hybridsize.load.rows import Rows
from hybridsize.load.timeline import one_year
from hybridsize.tables import statements, units
from hybridsize.tables.clock import HOUR, Steps, format_offset
from hybridsize.tables.documents import Document, open_one
from hybridsize.tables.options import MAX_PER_RATED, STANDBY_PER_RATED, Clock, TimedFile
from hybridsize.tables.statements import Notation
from hybridsize.tables.table import Floats, Table
from hybridsize.tables.units import Unit
from hybridsize.weather.formats import ninja
from hybridsize.weather.hourly_file import compare_positions
from hybridsize.weather.record import Place

FARTHEST_NOON_H = 3.25  # from 12:00. In the west of China the sun is highest at 15:00


@dataclass
class Profiles:
    output: pd.DataFrame  # a column for each source, by the hour's start on local standard time
    dated: bool  # without stamps, the rows start with the load's first hour
    clock: float | None  # hours ahead of UTC, where the file says
    place: Place
    remarks: Remarks = field(default_factory=Remarks)


def read_profiles(keys: TimedFile, sources: Collection[str], utc_offset: float | None = None) -> Profiles:
    """The columns that a file has of these sources, for every hour of its year or more."""
    remarks = Remarks()
    with remarks.about(keys.file.name) as own:
        document = open_one(keys.file)
        if ninja.recognises(document):
            rows, (source, column, rated_kw), place = from_ninja(document, keys, own)
            columns = {source: column}
        else:
            rows, rated_kw, place = any_table.read(document, keys, own), 1, Place()
            columns = _columns(rows.table, sources)
        values = {source: rows.table.numbers(column) / rated_kw for source, column in columns.items()}
        steps = _steps(rows, next(iter(values.values())), keys, utc_offset, own)
        output = {
            source: one_year(
                rows, steps, _per_rated_kw(rows, columns[source], each, steps, own), keys, own, "all"
            )
            for source, each in values.items()
        }
        if "pv" in output and rows.stamps and steps.offset is None:
            _warn_if_sun_at_night(output["pv"], own)
    return Profiles(pd.DataFrame(output), rows.stamps is not None, steps.offset, place, remarks)


def from_ninja(document: Document, keys: TimedFile, remarks: Remarks) -> tuple[Rows, ninja.Output, Place]:
    table, stamps = ninja.dated(document.table, keys.date_order)
    stamps.offsets = np.zeros(len(table))
    output = ninja.output(table)
    remarks.notes.append(
        f"it is Renewables.ninja's {output.source}, divided by its capacity of {output.rated_kw:g} kW."
    )
    return Rows(table, stamps), output, ninja.position(table, stamps)


def _columns(table: Table, sources: Collection[str]) -> dict[str, int]:
    endings = ("", "pu", "cf", "capacity factor", "kw per kw", "kw per kwp", "kwh per kwp", "w per kwp")
    found = {source: table.find(*(f"{source} {ending}" for ending in endings)) for source in sources}
    if not (columns := {source: at for source, at in found.items() if at is not None}):
        wanted = " or ".join(f"`{name}`" for name in sources)
        raise InputError(f"it has no column {wanted} among {table.listing()}. Rename them.")
    return columns


def _steps(rows: Rows, values: Floats, keys: TimedFile, utc_offset: float | None, remarks: Remarks) -> Steps:
    if rows.stamps or keys.step:
        return timeline.steps(rows, values, keys, utc_offset, remarks)
    if len(values) < HOURS_A_YEAR:
        raise InputError(f"it has {len(values)} rows. Give one for each hour of a year or more.")
    step_s = timeline.evident_step(values) or HOUR
    if len(values) >= 2 * HOURS_A_YEAR:
        remarks.notes.append(
            f"it has no timestamps, and its rows are taken to be {step_s // 60} minutes apart; "
            "`step` changes that."
        )
    return timeline.from_new_year(len(values), step_s)


def _unit_in(text: str) -> Unit | None:
    """Of output for each rated kW. Watts alone are those of a plant of unknown size, and are not scaled."""
    if re.search(r"%|per ?cent", text, re.IGNORECASE):
        return Unit("%", 0.01)
    text = text.replace("_", " ")
    rated = re.search(r"(?i)(?:/| per ) ?([km]?w)p?\b", text)
    if not (unit := units.in_header(text.replace(rated[0], "") if rated else text, "power")):
        return None
    return replace(unit, factor=unit.factor / units.named(rated[1], "power").factor if rated else 1)


def _warn_if_sun_at_night(pv: pd.Series, remarks: Remarks) -> None:
    """Stamps in UTC that do not say so put the sun in the wrong hours of the load."""
    around_the_day = (pv.to_numpy() * np.exp(2j * np.pi * (pv.index.hour.to_numpy() + 0.5) / 24)).sum()
    centre_h = np.angle(around_the_day) * 12 / np.pi % 24
    if abs(around_the_day) > 0.5 * pv.sum() and abs(centre_h - 12) > FARTHEST_NOON_H:
        remarks.warnings.append(
            f"its pv is centred on {int(centre_h):02}:{int(centre_h % 1 * 60):02} of the site's clock, "
            "far from noon. If its stamps are in UTC, give `timezone: UTC` beside its `file`, and the "
            "site's `utc_offset`."
        )


def _per_rated_kw(rows: Rows, column: int, values: Floats, steps: Steps, remarks: Remarks) -> Floats:
    """From a share, a percentage, watts for each kW, or the energy of a step for each kW."""
    unit = statements.unit_of(rows.table, column, Notation("output", "%, W/kW", _unit_in), remarks)
    # A column headed `%` whose values stay below 1.5 holds shares.
    if unit and np.nanmax(values, initial=0) > MAX_PER_RATED:
        values = values * min(unit.factor, 1)
    if unit and unit.per_step:
        values = values * HOUR / steps.lengths
    if (outside := (values < -STANDBY_PER_RATED) | (values > MAX_PER_RATED)).any():
        raise InputError(
            f"{rows.locate(outside.argmax())}: {rows.table.name(column)} is {values[outside][0]:g}, and "
            "output per rated kW lies between 0 and about 1. Divide the output by the rated power."
        )
    return values.clip(min=0)


def of_site(
    keys: dict[str, Any], read_load: Callable[[float | None], pd.Series]
) -> tuple[Profiles, pd.Series]:
    """The profiles on the hours of the run, and the load. Their `place` has the site's standard time."""
    files = [
        _with_the_loads_keys(TimedFile.from_entry(each), keys["load"]) for each in listed(keys["profiles"])
    ]
    site, remarks = Place(keys["latitude"], keys["longitude"], keys["utc_offset"]), Remarks()
    parts = [read_profiles(file, keys["sources"], site.utc_offset) for file in files]
    load = read_load(site.utc_offset)
    for file, part in zip(files, parts, strict=True):
        with remarks.about(file.file.name) as own:
            compare_positions(site, part.place, own)
        site = site.otherwise(part.place)
    # The first local clock that a file names. A file in UTC needs one, which the longitude may give.
    clocks = [*(part.clock for part in parts), load.attrs.get("utc_offset")]
    site = site.otherwise(
        Place(utc_offset=next(filter(None, clocks), site.solar_offset if 0 in clocks else None))
    )
    if keys["utc_offset"] is None and (utc_offset := site.utc_offset) is not None:
        parts = [read_profiles(file, keys["sources"], utc_offset) for file in files]
        load = read_load(utc_offset)
        remarks.notes.append(
            f"The site's standard time is taken as {format_offset(utc_offset)}; `utc_offset` changes that."
        )
    own_hours = parts[0].output.index  # the run has as many. They are the load's, if it has as many too
    start = own_hours[0] if parts[0].dated and len(own_hours) != len(load) else load.index[0]
    hours = pd.date_range(start, periods=len(own_hours), freq="h")
    output: dict[str, Any] = {}
    for file, part in zip(files, parts, strict=True):
        if twice := output.keys() & set(part.output):
            raise InputError(
                f"{file.file.name}: an earlier file of `profiles` has {min(twice)} too. Keep one."
            )
        output |= {source: _aligned(part, source, hours, file.file.name) for source in part.output}
        remarks.notes += part.remarks.notes
        remarks.warnings += part.remarks.warnings
    return Profiles(pd.DataFrame(output, hours), True, site.utc_offset, site, remarks), load


def _with_the_loads_keys(file: TimedFile, loads: Any) -> TimedFile:
    """One file may hold the load and the profiles, and then has one clock."""
    load: Any = next((load for load in listed(loads) if load["file"] and Path(load["file"]) == file.file), {})
    clock = {key: getattr(file, key) or load.get(key) for key in (*Clock.model_fields, "step")}
    return file.model_copy(update=clock)


def _aligned(part: Profiles, source: str, hours: pd.DatetimeIndex, name: str) -> Any:
    output = part.output[source]
    if len(output) == len(hours) and (not part.dated or output.index[0] == hours[0]):
        return output.to_numpy()
    if len(output) > HOURS_A_LEAP_YEAR:
        raise InputError(
            f"{name}: it is not for the same hours as the first file of `profiles`. "
            "Give each the same `years`."
        )
    return align(output, hours, 0)
