"""Placing a file's rows in time, with timestamps or without."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.study.sources import LoadSource
from hybridsize.tables import cells, clock, dates, stamps, time_columns
from hybridsize.tables.clock import HOUR, Steps, spell
from hybridsize.tables.documents import open_one
from hybridsize.tables.grid import Floats
from hybridsize.tables.hourly import YEAR_HOURS
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.stamps import TYPICAL_LEAP_YEAR, TYPICAL_YEAR, Stamps
from hybridsize.tables.table import Table, parse

LEAP_HOURS = YEAR_HOURS + 24
STEPS_AN_HOUR = (2, 3, 4, 6, 12, 30, 60)
_TIME_WORDS = {word for words in time_columns.PIECES.values() for word in words} | {
    "weekday",
    "dayofweek",
    "id",
}


@dataclass
class Rows:
    table: Table
    stamps: Stamps | None

    def candidates(self) -> list[int]:
        """The columns of numbers, less those that tell the time or count the rows."""
        table = self.table
        numeric = [
            column
            for column in range(table.width)
            if not (self.stamps and column in self.stamps.columns) and table.is_numeric(column)
        ]
        if len(numeric) > 1:
            numeric = [column for column in numeric if not _counts(table, column)]
        if not numeric:
            raise InputError(f"it has no column of values among {table.listing()}. Add one.")
        return numeric


def _counts(table: Table, column: int) -> bool:
    if cells.key(table.headers[column]) in _TIME_WORDS:
        return True
    if table.grid.numbers(column) is None:
        return False
    rises = np.diff(table.numbers(column)[:200])
    return len(rises) > 0 and bool(rises[0] > 0 and np.allclose(rises, rises[0], rtol=0.01))


def open_rows(path: Path, source: LoadSource) -> Rows:
    table = _row_for_each_step(open_one(path).table)
    dated = stamps.read(table, order=source.date_order)
    if dated:
        return Rows(*dated)
    # An empty row is a missing value if it takes that to make a year, and else only spacing.
    spaced = table.with_empty_rows()
    return Rows(spaced if _makes_years(len(spaced)) and not _makes_years(len(table)) else table, None)


def _row_for_each_step(table: Table) -> Table:
    """Unfold a meter's export that has a row for each day and a column for each time of day."""
    times = [re.sub(r"^(hour|hr|he|h) ?", "", cells.fold(header)) for header in table.headers]
    steps = [at for at, time in enumerate(times) if np.isfinite(dates.time_of_day(time)[0])]
    if len(steps) not in (24, 48, 96) or not (dated := stamps.read(table)):
        return table
    table, days = dated
    when = [f"{day} {times[at]}" for day in days.times.strftime("%Y-%m-%d") for at in steps]
    values = np.column_stack([table.numbers(at) for at in steps]).ravel()
    text = pd.DataFrame({"time": when, "load": values}).to_csv(index=False, lineterminator="\n")
    return replace(parse(text), above=table.above)


def _makes_years(count: float) -> bool:
    return not (count % YEAR_HOURS and count % LEAP_HOURS)


def steps(
    rows: Rows, values: Floats, source: LoadSource, utc_offset: float | None, remarks: Remarks
) -> Steps:
    """Where each row's step starts, on the site's standard time."""
    if rows.stamps is None:
        found = _unstamped(values, source, remarks)
        _check_unread_times(rows.table, found.length, remarks)
        return found
    found = clock.steps(rows.stamps, source.stamp, source.timezone, remarks)
    if source.step and _seconds(source.step) != found.length:
        raise InputError(
            f"its stamps are {found.length / 60:g} minutes apart, not {source.step}. Remove `step`."
        )
    if found.offset is not None and utc_offset is not None and found.offset != utc_offset:
        found.starts += round((utc_offset - found.offset) * HOUR)
        remarks.notes.append(
            f"its stamps were moved from {spell(found.offset)} to the site's {spell(utc_offset)}."
        )
    elif found.offset == 0 and utc_offset is None and not source.timezone:
        remarks.warnings.append("its stamps are in UTC, and were left so. Give the site's `utc_offset`.")
    return found


def _unstamped(values: Floats, source: LoadSource, remarks: Remarks) -> Steps:
    length = _seconds(source.step) if source.step else _step_from_length(values)
    hours = len(values) * length / HOUR
    if not _makes_years(hours) and hours < 2 * YEAR_HOURS:
        remarks.warnings.append(
            f"its {len(values)} rows are not exactly a year. Check that none is lost or added."
        )
    remarks.notes.append("it has no timestamps, so its first row is taken to start at midnight on 1 January.")
    start = np.datetime64(str(TYPICAL_LEAP_YEAR if hours == LEAP_HOURS else TYPICAL_YEAR), "s").astype(int)
    return Steps(start + length * np.arange(len(values)), np.full(len(values), length), length, None)


def _check_unread_times(table: Table, step_s: int, remarks: Remarks) -> None:
    """Rows without stamps start at midnight on 1 January, which times that could not be used may deny."""
    column = time_columns.clock_column(table)
    if column is not None and dates.time_of_day(first := table.texts(column)[0])[0] > step_s:
        raise InputError(
            f"it starts at {first}, but has no dates. Add them, or start at midnight on 1 January."
        )
    for at, header in enumerate(table.headers):
        if at != column and time_columns.names_a_time(header) and not table.is_numeric(at):
            remarks.warnings.append(
                f"'{header}' was not understood as dates. Write them as 2021-03-31 14:00, unless the rows "
                "start on 1 January."
            )


def _seconds(step: str) -> int:
    found = re.fullmatch(
        r"(\d*\.?\d+)? ?(h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?)", step.strip().lower()
    )
    seconds = round(float(found[1] or 1) * {"h": HOUR, "m": 60, "s": 1}[found[2][0]]) if found else 0
    if not 0 < seconds <= HOUR:
        raise InputError(f"step: '{step}' is not a time of an hour or less. Write it as `15min` or `1h`.")
    return seconds


def _step_from_length(values: Floats) -> int:
    count = len(values)
    if count in (YEAR_HOURS, LEAP_HOURS):
        return HOUR
    for each in STEPS_AN_HOUR:
        if count in (each * YEAR_HOURS, each * LEAP_HOURS):
            if count % YEAR_HOURS or _has_days_of(values, 24 * each):
                return HOUR // each
            raise InputError(
                f"its {count} rows could be one year or {each}. Say which with `step: {60 // each}min` "
                "or `step: 1h`."
            )
    other = {12: "Monthly totals go under `monthly_kwh`", 24: "One day goes under `daily_profile`"}
    raise InputError(
        f"it has no timestamps, and its {count} rows are not the 8760 or 8784 hours of a year. "
        f"{other.get(count, 'Give the time between rows as `step`, such as `1h` or `15min`')}."
    )


def _has_days_of(values: Floats, rows: int) -> bool:
    """Whether the values plainly follow a daily cycle of this many rows, and not one of 24."""
    known = np.nan_to_num(values)
    long, short = (known.reshape(-1, day).mean(axis=0).var() for day in (rows, 24))
    by_chance = known.var() * rows / len(known)
    return bool(long > 5 * by_chance + 1e-12 and short < 0.8 * long)
