"""Placing a file's rows in time, with timestamps or without, and taking one whole year of them."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.study.sources import LoadSource
from hybridsize.tables import cells, clock, hourly, stamps
from hybridsize.tables.clock import HOUR, Steps, spell
from hybridsize.tables.documents import open_one
from hybridsize.tables.grid import Floats
from hybridsize.tables.hourly import ONE_HOUR, YEAR_HOURS
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.stamps import TYPICAL_LEAP_YEAR, TYPICAL_YEAR, Stamps
from hybridsize.tables.table import Table

LEAP_HOURS = YEAR_HOURS + 24
STEPS_AN_HOUR = (2, 3, 4, 6, 12, 30, 60)
_TIME_WORDS = {word for words in stamps.PIECES.values() for word in words} | {"weekday", "dayofweek", "id"}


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
    rises = np.diff(table.numbers(column))
    return cells.key(table.headers[column]) in _TIME_WORDS or (len(rises) > 0 and bool((rises == 1).all()))


def open_rows(path: Path, source: LoadSource) -> Rows:
    table = open_one(path).table
    dated = stamps.read(table, order=source.date_order)
    if dated:
        return Rows(*dated)
    # In a lone column an empty row may be a missing value or only spacing. The one that makes up a year holds.
    spaced = table.with_empty_rows()
    return Rows(spaced if _makes_years(len(spaced)) and not _makes_years(len(table)) else table, None)


def _makes_years(count: float) -> bool:
    return not (count % YEAR_HOURS and count % LEAP_HOURS)


def steps(
    rows: Rows, values: Floats, source: LoadSource, utc_offset: float | None, remarks: Remarks
) -> Steps:
    """Where each row's step starts, on the site's standard time."""
    if rows.stamps is None:
        return _unstamped(values, source, remarks)
    found = clock.steps(rows.stamps, source, remarks)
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
    if source.years:
        raise InputError("`years` needs timestamps, and it has none. Remove the key.")
    length = _seconds(source.step) if source.step else _step_from_length(values)
    hours = len(values) * length / HOUR
    if not _makes_years(hours) and hours < 2 * YEAR_HOURS:
        remarks.warnings.append(
            f"its {len(values)} rows are not exactly a year. Check that none is lost or added."
        )
    remarks.notes.append("it has no timestamps, so its first row is taken to start at midnight on 1 January.")
    start = np.datetime64(str(TYPICAL_LEAP_YEAR if hours == LEAP_HOURS else TYPICAL_YEAR), "s").astype(int)
    return Steps(start + length * np.arange(len(values)), length, None)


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


def first_year(found: Steps, values: Floats, source: LoadSource, remarks: Remarks) -> pd.Series:
    """Hourly means without gaps, for the first whole year or the one that `years` picks."""
    means = hourly.means(found.starts, found.length, values[:, None], remarks)[0]
    first, last = means.first_valid_index(), means.last_valid_index()
    if first is None:
        raise InputError("no row has a value in each of the columns chosen. Choose others.")
    count = hourly.whole_years(first, last + ONE_HOUR, source.max_missing)
    if source.years:
        hours = hourly.calendar_hours(first, last, source.years, source.max_missing)
    elif not count:
        raise InputError(
            f"it runs {hourly.period(first, last)}, less than the whole year that is needed. Give a longer "
            "record, or a typical day as `daily_profile`."
        )
    else:
        hours = hourly.hours_from(first, 1)
        if count > 1:
            final = means.reindex(hourly.hours_from(first + pd.DateOffset(years=count - 1), 1))
            remarks.warnings.append(
                f"only the first of its {count} years is used. Its mean is {means.reindex(hours).mean():.4g}, "
                f"and the last year's is {final.mean():.4g}. `years` picks another from a file with timestamps."
            )
        elif last > hours[-1]:
            remarks.warnings.append(f"only its first whole year, {hourly.period(first, hours[-1])}, is used.")
    year = means.reindex(hours).to_numpy()
    missing = np.isnan(year)
    if missing.mean() > source.max_missing:
        raise InputError(
            f"it {hourly.shortfall(missing, hours, source.max_missing)}. Choose another year with `years`, "
            "or raise `max_missing`."
        )
    if missing.any():
        remarks.notes.append(f"{missing.sum()} missing hours ({missing.mean():.2%}) were filled.")
    filled = pd.Series(hourly.fill(year), hours)
    filled.attrs["filled_hours"] = int(missing.sum())
    return filled
