"""Tables of monthly means: a row for each month, or a column for each month and a row for each year."""

import calendar
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.load.rows import Rows
from hybridsize.tables import cells, dates
from hybridsize.tables.columns import Floats
from hybridsize.tables.hourly import hours_from
from hybridsize.tables.stamps import PIECES, TYPICAL_YEAR, Stamps
from hybridsize.tables.table import Table, from_frame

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


def year_of(means: Floats) -> pd.Series:
    """The hours of a year, from 12 monthly means."""
    hours = hours_from(pd.Timestamp(TYPICAL_YEAR, 1, 1), 1)
    return pd.Series(means[hours.month - 1], hours)


def by_month(table: Table) -> Rows | None:
    """Rows that are stamped with the starts of their months, if the table is one of months."""
    if len(table) > _MOST_ROWS:
        return None
    at_year = table.find(*PIECES["year"])
    years = np.full(len(table), np.nan) if at_year is None else table.numbers(at_year)
    named = {
        at: header[:3]
        for at, header in enumerate(map(cells.key, table.headers))
        if header[:3] in cells.MONTHS
    }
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
    said = [
        table.labels[min(named)],
        *(table.texts(at)[0] for at in range(min(named)) if not table.is_numeric(at)),
    ]
    unfolded = from_frame(pd.DataFrame({"monthly means": values, "row": 0}), table.above[:-1])
    unfolded.labels = [" ".join(said), "row"]
    return Rows(unfolded, replace(stamps, columns=[1])) if stamps else None


def _months_in(table: Table, at: int) -> tuple[Floats, Floats]:
    """Each row's year and month, by the spelling that gives the most months. NaN where it has none."""
    texts = [cells.fold(text).lstrip("'") for text in table.texts(at)]
    is_headed = cells.key(table.headers[at]) in PIECES["month"]
    readings = [
        np.array([_month_in(text, spelling) for text in texts]).T
        for spelling in (*_SPELLINGS, *[_MONTH] * is_headed)
    ]
    years, months = max(readings, key=lambda reading: np.isfinite(reading[1]).sum())
    return years + np.select([years < 60, years < 100], [2000, 1900]), months


def _month_in(text: str, spelling: str) -> tuple[float, float]:
    found = match.groupdict() if (match := re.fullmatch(spelling, text)) else {}
    return float(found.get("year") or "nan"), _NUMBERS.get(found.get("month", "").lstrip("0"), np.nan)


def _stamps(years: Floats, months: Floats) -> Stamps | None:
    """None unless each month comes once."""
    typical = bool(np.isnan(years).all())
    days = dates.to_days(np.full(len(years), TYPICAL_YEAR) if typical else years, months, np.ones(len(years)))
    if np.isnan(days).any() or len(np.unique(days)) < len(days):
        return None
    if typical and (absent := set(range(1, 13)) - set(months)):
        raise InputError(f"it has no value for {calendar.month_name[min(absent)]}. Give one for each month.")
    return Stamps(pd.DatetimeIndex(days.astype(int).astype("datetime64[D]")).as_unit("s"), typical=typical)
