"""Rows of any length, from minutes to months, on the hours of a run.

Years are never averaged: that would hide the dry spells that size a plant, and pass floods through it.
"""

import calendar
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.errors import InputError, Remarks
from hybridsize.load import timeline
from hybridsize.load.alignment import align
from hybridsize.load.rows import Rows
from hybridsize.tables import cells, dates, hourly
from hybridsize.tables.clock import DAY, HOUR, Steps
from hybridsize.tables.options import QuantityFile
from hybridsize.tables.stamps import PIECES, TYPICAL_LEAP_YEAR, TYPICAL_YEAR, Stamps
from hybridsize.tables.table import Floats, Table, from_frame

_SHORTEST_MONTH, _LONGEST_MONTH = 28 * DAY, 31 * DAY
_UNEVEN = 1.15  # the last third of a month may have 11 days. A longer wait for the next row is a gap
# For so many rows without stamps: their year, the time between them, and what each is.
_BY_COUNT = {
    12: (TYPICAL_YEAR, "MS", "month"),
    365: (TYPICAL_YEAR, "D", "day"),
    366: (TYPICAL_LEAP_YEAR, "D", "day"),
}
_WITHIN_THE_HOUR = pd.Timedelta(minutes=59)
_YEAR, _MONTH, _NAME = r"(?P<year>(?:1[7-9]|20)\d\d)", r"(?P<month>\d\d?)", r"(?P<month>[a-z]{3})[a-z]*\.?"
_SPELLINGS = (
    rf"{_NAME}(?:[- /]{_YEAR})?",
    rf"{_NAME}-(?P<year>\d\d)",  # as a spreadsheet shows it
    rf"{_YEAR}[-/.]{_MONTH}",
    rf"{_MONTH}[-/.]{_YEAR}",
    # The first of each month. With the year last, the general reader would take these for 12 days of January.
    rf"0?1[-/.]{_MONTH}[-/.]{_YEAR}",
    rf"{_MONTH}[-/.]0?1[-/.]{_YEAR}",
)
_NUMBERS = {text: number for number, name in enumerate(cells.MONTHS, 1) for text in (name, str(number))}
_MOST_ROWS = 12 * 300


def of_rows(
    rows: Rows, values: Floats, keys: QuantityFile, utc_offset: float | None, remarks: Remarks
) -> Steps:
    """Where each row's period starts on the site's standard time, and how long it lasts."""
    count = len(values)
    if rows.stamps is not None:
        gaps = np.diff(np.unique(rows.stamps.times.as_unit("s").asi8))
        if len(gaps) and np.median(gaps) > 1.5 * HOUR:
            return _long_periods(rows.stamps.times, rows.stamps.offsets, keys, utc_offset)
    elif not keys.step and not rows.step_s and count < HOURS_A_YEAR * (1 - keys.max_missing):
        if count not in _BY_COUNT:
            raise InputError(
                f"it has no dates, and its {count} rows are not the 12 months, 365 days or 8760 hours of a "
                "year. Add a column of dates."
            )
        year, frequency, period = _BY_COUNT[count]
        remarks.notes.append(
            f"it has no dates, so each row is taken as a {period}, from the start of January."
        )
        return _long_periods(pd.date_range(str(year), periods=count, freq=frequency), None, keys, utc_offset)
    return timeline.steps(rows, values, keys, utc_offset, remarks)


def _long_periods(
    times: pd.DatetimeIndex, offsets: Floats | None, keys: QuantityFile, utc_offset: float | None
) -> Steps:
    """A day's or a month's mean stands for that day or month, whichever moment of it is stamped."""
    seconds = times.as_unit("s").asi8
    usual = int(np.median(np.diff(np.unique(seconds))))
    if usual > _LONGEST_MONTH:
        raise InputError(f"its rows are {usual / DAY:.0f} days apart. Give one for each hour, day or month.")
    if usual >= _SHORTEST_MONTH:
        starts = times.to_period("M").to_timestamp().as_unit("s").asi8
        return Steps(starts, times.days_in_month.to_numpy() * DAY, usual, None)
    if usual >= DAY:
        seconds = seconds // DAY * DAY
    elif offsets is not None and utc_offset is not None:
        seconds = seconds + np.round((utc_offset - offsets) * HOUR).astype(int)
    distinct, places = np.unique(seconds, return_inverse=True)
    waits = np.diff(distinct, append=distinct[-1] + usual)
    lengths = np.where(waits <= _UNEVEN * usual, waits, usual)[places]
    return Steps(seconds - usual * (keys.stamp == "end"), lengths, usual, None)


def hourly_means(steps: Steps, values: Floats, remarks: Remarks) -> pd.Series:
    """Over every hour from the first to the last, with NaN in gaps. Each hour of a day has its mean."""
    if steps.length <= HOUR:
        return hourly.means(steps, values[:, None], remarks)[0]
    starts, rows, places = np.unique(steps.starts, return_index=True, return_inverse=True)
    if (differing := np.abs(values - values[rows][places]) > 0).any():
        raise InputError(
            "it has different values for "
            f"{pd.Timestamp(steps.starts[differing.argmax()], unit='s'):%Y-%m-%d}. Keep the rows of one "
            "station, and one row for each date."
        )
    ends = starts + steps.lengths[rows]
    hours = np.arange(starts[0] // HOUR * HOUR, ends[-1], HOUR)
    at = np.maximum(np.searchsorted(starts, hours, side="right") - 1, 0)
    return pd.Series(np.where(hours < ends[at], values[rows][at], np.nan), hours.astype("datetime64[s]"))


def on_run(
    record: pd.Series,
    is_dated: bool,
    keys: QuantityFile,
    time: pd.DatetimeIndex,
    offset: float,
    remarks: Remarks,
) -> Floats:
    """An hourly record on local standard time, with gaps, at the hours of a run, which are in UTC."""
    local = (time + pd.Timedelta(hours=offset)).as_unit("s")
    count = max(round(len(time) / HOURS_A_YEAR), 1)
    is_typical_run = count == 1 and local[len(local) // 2].year == TYPICAL_YEAR
    if is_dated and not keys.years and not is_typical_run:
        own = _at(record, local)
        if np.isnan(own).mean() <= keys.max_missing:
            remarks.notes.append("it covers the run's own dates, which are used.")
            return hourly.fill(own, remarks)
    years = _chosen(_whole_years(record, is_dated, keys), count, is_dated, remarks)
    if (missing := np.isnan(np.concatenate(years))).any():
        remarks.notes.append(f"{missing.sum()} missing hours ({missing.mean():.2%}) were filled.")
    years = [pd.Series(hourly.fill(year.to_numpy()), year.index) for year in years]
    parts = np.array_split(np.arange(len(time)), count)
    return np.concatenate([align(years[k % len(years)], time[part], offset) for k, part in enumerate(parts)])


def _at(record: pd.Series, hours: pd.DatetimeIndex) -> Floats:
    """An hour that straddles two of the record's takes their mean."""
    before, after = (
        record.reindex(hours, method=way, tolerance=_WITHIN_THE_HOUR) for way in ("ffill", "bfill")
    )
    return (before.fillna(after) + after.fillna(before)).to_numpy() / 2


def _whole_years(record: pd.Series, is_dated: bool, keys: QuantityFile) -> list[pd.Series]:
    """Those with few enough gaps: calendar years, or years from its first hour if that makes more."""
    first, last = record.first_valid_index(), record.last_valid_index()
    new_year = pd.Timestamp(record.index[0].year, 1, 1) + (first - first.floor("h"))
    if keys.years:
        number = keys.years[0] - (new_year.year if is_dated else 1)
        if not 0 <= number <= last.year - new_year.year:
            held = f"runs {hourly.period(first, last)}" if is_dated else "has no years, so they count from 1"
            raise InputError(f"it does not cover year {keys.years[0]}: it {held}. Choose other `years`.")
        ways = [[_year(record, new_year, number)]]
    else:
        numbers = range(last.year - new_year.year + 1)
        ways = [[_year(record, start, number) for number in numbers] for start in (new_year, first)]
    whole = [[year for year in way if year.isna().mean() <= keys.max_missing] for way in ways]
    if any(whole):
        return max(whole, key=len)
    if len(record) < (1 - keys.max_missing) * HOURS_A_YEAR:
        raise InputError(f"{hourly.too_short(first, last)} Give a longer record, or 12 monthly means.")
    best = max((year for way in ways for year in way), key=pd.Series.count)
    gaps = hourly.describe_gaps(best.isna().to_numpy(), best.index, keys.max_missing)
    raise InputError(
        f"{'it' if keys.years else 'its most complete year'} {gaps}. Fill the gaps and any negative "
        "values, or raise `max_missing` beside its `file`."
    )


def _year(record: pd.Series, start: pd.Timestamp, number: int) -> pd.Series:
    hours = hourly.hours_from(start + pd.DateOffset(years=number), 1)
    return record.loc[hours[0] : hours[-1]].reindex(hours)


def _chosen(years: list[pd.Series], count: int, is_dated: bool, remarks: Remarks) -> list[pd.Series]:
    """At most `count`, in their own order, spread evenly from the lowest mean to the highest."""
    names = [_name(year, is_dated) for year in years]
    if len(years) <= count:
        if is_dated:
            remarks.notes.append(f"the run takes {', '.join(names)} of it, matched by month, day and hour.")
        return years
    means = np.array([year.mean() for year in years])
    ranked = means.argsort(kind="stable")
    chosen = sorted(ranked[np.ceil((np.arange(count) + 0.5) / count * len(years)).astype(int) - 1])
    how = "the median by its mean" if count == 1 else "spread evenly by their means"
    remarks.warnings.append(
        f"of its {len(years)} whole years the run takes {', '.join(names[at] for at in chosen)}, {how}. The "
        f"lowest is {names[ranked[0]]}, with {means.min() / (means.mean() or 1):.0%} of the record's mean. "
        "To size for one year, give `years` beside its `file`."
    )
    return [years[at] for at in chosen]


def _name(year: pd.Series, is_dated: bool) -> str:
    start = year.index[0]
    if not is_dated:
        return f"year {start.year - TYPICAL_YEAR + 1}"
    return str(start.year) if start.day_of_year == 1 else f"the year from {start:%Y-%m-%d}"


def by_month(table: Table) -> Rows | None:
    """Rows that are stamped with the starts of their months, if the table is one of months."""
    if len(table) > _MOST_ROWS:
        return None
    at_year = table.find(*PIECES["year"])
    years = np.full(len(table), np.nan) if at_year is None else table.numbers(at_year)
    named = {at: key[:3] for at, key in enumerate(map(cells.key, table.headers)) if key[:3] in cells.MONTHS}
    if sorted(named.values()) == sorted(cells.MONTHS):
        return _unfolded(table, named, years)
    for at in range(min(table.width, 5)):
        own_years, months = _months_in(table, at)
        # Other rows, such as the year's mean, may stand among those of a whole year.
        is_kept = ~np.isnan(months)
        if not (is_kept.sum() >= 12 or (is_kept.all() and len(table) >= 6)):
            continue
        stamps = _stamps(np.where(np.isnan(own_years), years, own_years)[is_kept], months[is_kept])
        if stamps and is_kept.mean() > 0.8:
            stamps.columns = [at] if at_year is None else [at, at_year]
            return Rows(table.where(is_kept), stamps)
    return None


def _unfolded(table: Table, named: dict[int, str], years: Floats) -> Rows | None:
    months = np.array([cells.MONTHS.index(name) + 1 for name in named.values()])
    # A water year is named after the year in which it ends.
    earlier = np.arange(12) < months.argmin()
    stamps = _stamps((years[:, None] - earlier).ravel(), np.tile(months, len(table)))
    values = np.column_stack([table.numbers(at) for at in named]).ravel()
    # A unit may stand in a month's header, or in the name of the only row.
    names = [table.texts(at)[0] for at in range(min(named)) if not table.is_numeric(at)]
    unfolded = from_frame(pd.DataFrame({"monthly means": values, "row": 0}), table.above[:-1])
    unfolded.labels[0] = " ".join([table.labels[min(named)], *names])
    return Rows(unfolded, replace(stamps, columns=[1])) if stamps else None


def _months_in(table: Table, at: int) -> tuple[Floats, Floats]:
    """Each row's year and month, by the spelling that gives the most months. NaN where it has none."""
    texts = [cells.fold(text).lstrip("'") for text in table.texts(at)]
    is_headed = cells.key(table.headers[at]) in PIECES["month"]
    readings = []
    for spelling in (*_SPELLINGS, *[_MONTH] * is_headed):
        found = [match.groupdict() if (match := re.fullmatch(spelling, text)) else {} for text in texts]
        months = np.array([_NUMBERS.get(each.get("month", "").lstrip("0"), np.nan) for each in found])
        readings.append(
            (dates.with_century(np.array([float(each.get("year") or "nan") for each in found])), months)
        )
    return max(readings, key=lambda reading: np.isfinite(reading[1]).sum())


def _stamps(years: Floats, months: Floats) -> Stamps | None:
    """None unless each month comes once."""
    typical = bool(np.isnan(years).all())
    days = dates.to_days(np.full(len(years), TYPICAL_YEAR) if typical else years, months, np.ones(len(years)))
    if np.isnan(days).any() or len(np.unique(days)) < len(days):
        return None
    if typical and (absent := set(range(1, 13)) - set(months)):
        raise InputError(f"it has no value for {calendar.month_name[min(absent)]}. Give one for each month.")
    return Stamps(pd.DatetimeIndex(days.astype(int).astype("datetime64[D]")).as_unit("s"), typical=typical)
