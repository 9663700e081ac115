"""Placing a file's rows in time, with timestamps or without, and taking a whole year of hourly means."""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_LEAP_YEAR, HOURS_A_YEAR
from hybridsize.errors import InputError, Remarks
from hybridsize.load.rows import FileKeys, Rows
from hybridsize.tables import clock, dates, hourly, stamps, statements
from hybridsize.tables.clock import HOUR, Steps, format_offset
from hybridsize.tables.hourly import ONE_HOUR, makes_years
from hybridsize.tables.layout import MAX_COLUMNS
from hybridsize.tables.stamps import TYPICAL_LEAP_YEAR, TYPICAL_YEAR
from hybridsize.tables.table import Floats, Table
from hybridsize.weather import headers

Take = Literal["year", "partial", "all"]  # of a record: a whole year, that or less, or that or more
STEPS_AN_HOUR = (2, 3, 4, 6, 12, 30, 60)
# Hours ahead of UTC. Of several, the one nearest to the site's is meant.
_ABBREVIATIONS: dict[str, tuple[float, ...]] = {
    **{"CET": (1,), "MEZ": (1,), "EET": (2,), "MSK": (3,), "WAT": (1,), "CAT": (2,), "SAST": (2,)},
    **{"EAT": (3,), "IRST": (3.5,), "PKT": (5,), "IST": (5.5, 2, 0), "KST": (9,), "JST": (9,)},
    **{"AWST": (8,), "ACST": (9.5,), "AEST": (10,), "NZST": (12,), "HST": (-10,), "AKST": (-9,)},
    **{"EST": (-5, 10), "CST": (-6, 8, 9.5), "MST": (-7, 8), "PST": (-8, 8, 5), "Z": (0,)},
}
_ZONE_WORDS = ("timezone", "tz", "zeitzone")
# Not `Export time: 2022-01-05 10:00 UTC`, nor `Times are local, not UTC`.
_AFTER_ZONE_WORD = re.compile(
    r"\b(?:time ?zone|tz|zeitzone|fuseau horaire|time(?:s|stamps)(?: are|:))(?: in)?[ :=]+"
    r"(\S+(?: ?[-+] ?\d\S*)?)",
    re.IGNORECASE,
)


def steps(rows: Rows, values: Floats, source: FileKeys, utc_offset: float | None, remarks: Remarks) -> Steps:
    """Where each row's step starts, on the site's standard time."""
    if rows.stamps is None:
        return _unstamped(rows, values, source, remarks)
    found = clock.steps(rows.stamps, source.stamp, source.timezone, remarks)
    if source.step and _seconds(source.step) != found.length:
        raise InputError(
            f"its stamps are {found.length / 60:g} minutes apart, not {source.step}. Remove `step`."
        )
    return on_site_clock(found, rows, source, utc_offset, remarks)


def on_site_clock(
    found: Steps, rows: Rows, source: FileKeys, utc_offset: float | None, remarks: Remarks
) -> Steps:
    """Steps on the clock of their stamps, moved to the site's standard time."""
    assert rows.stamps
    lines, offsets = statements.titles(rows.table, MAX_COLUMNS), rows.stamps.offsets
    above = headers.clock("\n".join(lines))  # a zone's name there may be only that of the place
    if found.offset is None:
        found.offset = next(_stated_clocks(rows, lines, utc_offset), above)
    elif offsets is not None and above is not None and not (offsets == above).any():
        remarks.warnings.append(
            f"its stamps are on {format_offset(offsets.min())} by their column, but on "
            f"{format_offset(above)} by the rows above the table. The column is used; correct the wrong one."
        )
    if found.offset is not None and utc_offset is not None and found.offset != utc_offset:
        found.starts += round((utc_offset - found.offset) * HOUR)
        remarks.notes.append(
            f"its stamps were moved from {format_offset(found.offset)} to the site's "
            f"{format_offset(utc_offset)}."
        )
    elif found.offset == 0 and utc_offset is None and not source.timezone:
        remarks.warnings.append(
            "its stamps are in UTC, and were not converted. Give the site's `utc_offset`."
        )
    return found


def from_new_year(count: int, step_s: int) -> Steps:
    year = TYPICAL_LEAP_YEAR if count * step_s == HOURS_A_LEAP_YEAR * HOUR else TYPICAL_YEAR
    start = np.datetime64(str(year), "s").astype(int)
    return Steps(start + step_s * np.arange(count), np.full(count, step_s), step_s, None)


def _unstamped(rows: Rows, values: Floats, source: FileKeys, remarks: Remarks) -> Steps:
    count = len(values)
    length = _seconds(source.step) if source.step else rows.step_s or evident_step(values)
    if not length and (each := count / HOURS_A_YEAR) in STEPS_AN_HOUR:
        raise InputError(
            f"its {count} rows could be one year or {each:g}. Say which with `step: {60 / each:g}min` "
            "or `step: 1h`."
        )
    if not length:
        other = {12: "Monthly totals go under `monthly_kwh`", 24: "One day goes under `daily_profile`"}
        raise InputError(
            f"it has no timestamps, and its {count} rows are not the 8760 or 8784 hours of a year. "
            f"{other.get(count, 'Give the time between rows as `step`, such as `1h` or `15min`')}."
        )
    if not makes_years(hours := count * length / HOUR) and hours < 2 * HOURS_A_YEAR:
        remarks.warnings.append(f"its {count} rows are not exactly a year. Check that none is lost or added.")
    remarks.notes.append("it has no timestamps, so its first row is taken to start at midnight on 1 January.")
    _check_unread_times(rows.table, length, remarks)
    return from_new_year(count, length)


def _check_unread_times(table: Table, step_s: int, remarks: Remarks) -> None:
    """Rows without stamps start at midnight on 1 January, which times that could not be used may deny."""
    column = next(iter(stamps.clock_columns(table)), None)
    if column is not None and dates.time_of_day(first := table.texts(column)[0])[0] > step_s:
        raise InputError(
            f"it starts at {first}, but has no dates. Add them, or start at midnight on 1 January."
        )
    for at, header in enumerate(table.headers):
        if at != column and stamps.names_a_time(header) and not table.is_numeric(at):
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


def evident_step(values: Floats) -> int | None:
    """The step at which the values make one year, if their count or their daily cycle leaves no doubt."""
    count = len(values)
    for each in (1, *STEPS_AN_HOUR):
        if count == each * HOURS_A_LEAP_YEAR or (
            count == each * HOURS_A_YEAR and (each == 1 or _has_days_of(values, 24 * each))
        ):
            return HOUR // each
    return None


def _has_days_of(values: Floats, rows: int) -> bool:
    """Whether the values plainly follow a daily cycle of this many rows, and not one of 24."""
    known = np.nan_to_num(values)
    long, short = (known.reshape(-1, day).mean(axis=0).var() for day in (rows, 24))
    by_chance = known.var() * rows / len(known)
    return bool(long > 5 * by_chance + 1e-12 and short < 0.8 * long)


def _stated_clocks(rows: Rows, above: list[str], site_offset: float | None) -> Iterator[float]:
    """Hours ahead of UTC, by the stamps' header, a column of zones, or the rows above the table."""
    assert rows.stamps
    table, year = rows.table, rows.stamps.times[-1].year
    texts = [table.labels[column] for column in rows.stamps.columns]
    if (column := table.find(*_ZONE_WORDS)) is not None and len(zones := pd.unique(table.texts(column))) == 1:
        texts.append(zones[0])
    texts += [found[1] for line in above if (found := _AFTER_ZONE_WORD.search(line))]
    if column is None:
        texts += [text for name, text in statements.under(table, "timezone").items() if name == "timezone"]
    return (offset for text in texts if (offset := _offset_in(text, year, site_offset)) is not None)


def _offset_in(text: str, year: int, site_offset: float | None) -> float | None:
    for name in re.findall(r"[A-Z]\w+/[\w/-]+", text):
        if (offset := clock.civil_offset(name, year)) is not None:
            return offset
    if written := re.search(r"(?i)\b(utc|gmt)\b.*|(?<![\w:])[-+]\d\d:\d\d", text):
        return headers.clock(f"time zone {written[0]}")
    for word in re.findall(r"[A-Za-z]+", text):
        if (offsets := _ABBREVIATIONS.get(word)) and (site_offset is not None or len(offsets) == 1):
            return min(offsets, key=lambda offset: abs(offset - (site_offset or 0)))
    return None


def one_year(
    rows: Rows, found: Steps, values: Floats, source: FileKeys, remarks: Remarks, take: Take = "year"
) -> pd.Series:
    """Hourly means without gaps, for the first whole year or the one that `years` picks."""
    means = hourly.means(found, values[:, None], remarks)[0]
    if means.isna().all():
        raise InputError("no row has a value in each of the columns chosen. Choose others.")
    if take != "all" or source.years:
        means = means.loc[means.first_valid_index() : means.last_valid_index()]
    if source.years and rows.stamps:
        hours = hourly.calendar_hours(means.index[0], means.index[-1], source.years, source.max_missing)
    elif source.years:  # of 365 days each
        if (number := source.years[0]) > (count := round(len(means) / HOURS_A_YEAR)):
            raise InputError(
                f"it has no timestamps, so `years` must be a number from 1 to {count}, not {number}."
            )
        hours = hourly.hours_from(pd.Timestamp(found.starts[0], unit="s"), 1)
        means = means.shift(-(number - 1) * HOURS_A_YEAR, freq="h")
    elif take == "all" and len(means) >= HOURS_A_YEAR:
        hours = means.index
    else:
        hours = _first_year(means, source.max_missing, take == "partial", remarks)
    missing = np.isnan(held := means.reindex(hours).to_numpy())
    if missing.mean() > source.max_missing:
        gaps = hourly.describe_gaps(missing, hours, source.max_missing)
        raise InputError(f"it {gaps}. Choose another year with `years`, or raise `max_missing`.")
    year = pd.Series(hourly.fill(held, remarks), hours)
    year.attrs = {"filled_hours": int(missing.sum()), "weekdays_known": rows.is_dated}
    if len(values) >= 1.5 * len(means):
        year.attrs["peaks_understated"] = _peaks_understated(year, found.starts, values)
    if found.offset is not None:
        year.attrs["utc_offset"] = found.offset
    return year


def _peaks_understated(year: pd.Series, starts: np.ndarray, values: Floats) -> float:
    """The share by which the months' highest hours fall short of their highest rows."""
    finer = pd.Series(values, pd.to_datetime(starts, unit="s"))
    finer = finer[(finer.index >= year.index[0]) & (finer.index < year.index[-1] + ONE_HOUR)]
    of_hours, of_rows = (each.groupby(each.index.month).max().sum() for each in (year, finer))
    return float(1 - of_hours / of_rows) if of_rows > 0 else 0.0


def _first_year(means: pd.Series, max_missing: float, partial: bool, remarks: Remarks) -> pd.DatetimeIndex:
    first, last = means.index[[0, -1]]
    if not hourly.whole_years(first, last + ONE_HOUR, max_missing):
        remedy = "Give a longer record, or one typical day (for a load, as `daily_profile`)."
        short = f"{hourly.too_short(first, last)} {remedy}"
        if not partial:
            raise InputError(short)
        remarks.warnings.append(short)
        return means.index
    hours = hourly.hours_from(first, 1)
    if last > hours[-1] + 24 * ONE_HOUR:
        remarks.warnings.append(
            f"only the first whole year of its {len(means) / HOURS_A_YEAR:.3g} is used. Its mean is "
            f"{means.iloc[: len(hours)].mean():.4g}, and the last year's is "
            f"{means.iloc[-HOURS_A_YEAR:].mean():.4g}. `years` picks another."
        )
    elif last > hours[-1]:
        remarks.notes.append(f"{len(means) - len(hours)} hours after its first whole year were left out.")
    return hours
