"""Which of a table's columns hold the time, and those columns as timestamps."""

import re
from collections.abc import Container
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.tables import cells, dates
from hybridsize.tables.table import Floats, Table

# Years for a series that has none of its own. 1990 starts on a Monday.
TYPICAL_YEAR, TYPICAL_LEAP_YEAR = 1990, 1996
PIECES = {
    "year": ("year", "yr", "yyyy", "yy", "년", "연도", "سال"),
    "month": ("month", "mo", "mon", "mm", "월", "ماه"),
    "day": ("day", "dy", "dd", "일", "روز"),
    "day_of_year": ("doy", "dayofyear", "jday", "julianday"),
    "hour": ("hour", "hr", "hh", "he", "hourending", "hrend", "time", "시", "시간", "시각", "ساعت", "زمان"),
    "period": ("period", "settlementperiod", "interval"),
    "minute": ("minute", "min", "mi", "mn", "분", "دقیقه"),
}
_TIME_HEADER = re.compile(r"date|time|stamp|^tm$|yymmdd|epoch|일시|날짜|일자|تاریخ|زمان")
_LOOKS_DATED = re.compile(
    r"\d+ ?[-/.년] ?\d+ ?[-/.월] ?\d|\d[-/.]\d+\.?[ t]+\d+:|\d/\d|[a-z]{3}"
    r"|^(18|19|20|13|14)\d{6}[t: _]\d|^(19|20)\d\d[01]\d[0-3]\d[0-2]\d([0-5]\d)?(\.0)?$"
)
_COULD_BE_DATED = re.compile(r"^([2-6]\d{4}([.,]\d+)?|\d{8,14})$")
# A time of day, or an hour as a span such as `00 - 01`.
_LOOKS_TIMED = re.compile(
    r"^\D{0,3}\d\d?:\d\d|^("
    + "|".join(rf"0?{h}h? ?[-–~] ?0?({h + 1}|{(h + 1) % 24})h?" for h in range(24))
    + ")$"
)
_MARKS = {"start": r"\b(start|begin|beginning|from)\b", "end": r"\b(end|ending)\b"}
_TOO_FEW = "it has fewer than two rows with a date. Check the column of timestamps."
_OF_THE_RECORD = re.compile(r"modifi|updated|created")  # when a row was written, not when it was measured


@dataclass
class Stamps:
    times: pd.DatetimeIndex  # as written, without a zone
    offsets: Floats | None = None  # hours ahead of UTC, where the stamps or their header say
    marks: str | None = None  # the start or the end of a step, where the stamps or their header show it
    columns: list[int] = field(default_factory=list)
    typical: bool = False  # whether the year is made up, and with it the days of the week

    def where(self, is_kept: np.ndarray) -> "Stamps":
        offsets = None if self.offsets is None else self.offsets[is_kept]
        return replace(self, times=self.times[is_kept], offsets=offsets)


def read(
    table: Table, names: list[str] | None = None, order: str | None = None
) -> tuple[Table, Stamps] | None:
    """The rows that have a timestamp, and those stamps. None for a table without time columns."""
    roles = (
        ["date", "hour", "minute"] if len(names or ()) <= 3 else ["year", "month", "day", "hour", "minute"]
    )
    columns = dict(zip(roles, map(table.column, names), strict=False)) if names else time_columns(table)
    if columns and len(table) < 2:
        raise InputError(_TOO_FEW)
    return in_columns(table, columns, order) if columns else None


def in_columns(table: Table, columns: dict[str, int], order: str | None) -> tuple[Table, Stamps]:
    """The same, from columns whose roles are known."""
    parts = _parts(table, columns)
    dated = ~np.isnan(parts.fields[:, 1])
    if not dated.all():  # the other rows are remarks and totals, unless they start with a digit
        is_meant = [cell.strip()[:1].isdigit() for cell in table.texts(min(columns.values()))]
        _refuse(table, ~dated & is_meant, columns)
        if len(table := table.where(dated)) < 2:
            raise InputError(_TOO_FEW)
        parts = dates.Parts(parts.fields[dated], parts.seconds[dated], parts.offset[dated], parts.order)
    year, month, day = dates.in_order(parts, order)
    is_kept = np.ones(len(table), dtype=bool)
    if typical := bool(np.isnan(year).all()):
        leap_days = (month == 2) & (day == 29)
        year = _new_years(month)
        year += TYPICAL_LEAP_YEAR - year[leap_days][0] if leap_days.any() else TYPICAL_YEAR
    elif typical := _spliced(year, month):
        is_kept = (month != 2) | (day != 29)
        year = TYPICAL_YEAR + _new_years(month)
    seconds = dates.to_days(year, month, day) * 86_400 + parts.seconds
    _refuse(table, np.isnan(seconds) & is_kept, columns)
    # Spreadsheets that fill a series by adding 1/24 drift to 00:59:59.995.
    times = pd.DatetimeIndex(np.rint(seconds, out=seconds)[is_kept].astype("int64").view("datetime64[s]"))
    header = " ".join(table.labels[column] for column in columns.values())
    offsets = _offsets(table, parts.offset, header)
    offsets = None if offsets is None else offsets[is_kept]
    marks = next((marks for marks, words in _MARKS.items() if re.search(words, cells.words(header))), None)
    marks = "end" if (parts.seconds == 86_400).any() else marks
    return table.where(is_kept), Stamps(times, offsets, marks, list(columns.values()), typical)


def _parts(table: Table, columns: dict[str, int]) -> dates.Parts:
    nothing = np.broadcast_to(np.nan, len(table))
    if "date" in columns:
        parts = dates.split(table.texts(columns["date"]))
    else:
        year = table.numbers(columns["year"]) if "year" in columns else nothing
        if "day_of_year" in columns:
            month, day = dates.month_and_day(year, table.numbers(columns["day_of_year"]))
        else:
            month, day = _months(table, columns["month"]), table.numbers(columns["day"])
        parts = dates.Parts(np.column_stack([day, month, year]), np.zeros(len(table)), nothing, "dmy")
    if "hour" in columns:
        parts.seconds, parts.offset = _hours(table, columns["hour"])
    elif "date" in columns and "period" in columns:
        number = table.numbers(columns["period"])  # of the day's steps, from 1 for the one that ends first
        count = np.nan_to_num(number).max()
        parts.seconds = number * 86_400 / count if count in (24, 48, 96) and number.all() else nothing
    if "minute" in columns and not (np.nan_to_num(parts.seconds) % 3600).any():
        parts.seconds = parts.seconds + table.numbers(columns["minute"]) * 60
    return parts


def _months(table: Table, column: int) -> Floats:
    if table.is_numeric(column):
        return table.numbers(column)
    numbers = {name: float(at) for at, name in enumerate(cells.MONTHS, 1)}
    return np.array([numbers.get(cell.strip().lower()[:3], np.nan) for cell in table.texts(column)])


def _hours(table: Table, column: int) -> tuple[Floats, Floats]:
    """Seconds since midnight and offsets, from `13:30`, `1330`, `13.30`, `13.5` or a spreadsheet's 0.5625."""
    if not table.is_numeric(column):
        codes, distinct = pd.factorize(table.texts(column))
        clock = dates.times_of_day(list(distinct))[codes]
        return clock[:, 0], clock[:, 1]
    codes, hours = pd.factorize(table.numbers(column), use_na_sentinel=False)
    known = np.nan_to_num(hours)
    hundredths = set(np.round(known % 1 * 100, 6))
    if known.max() >= 100:
        hours = np.where(hours % 100 < 60, hours // 100 + hours % 100 / 60, np.nan)
    elif known.max() <= 1 and hundredths != {0}:
        hours = hours * 24
    elif hundredths <= set(range(0, 60, 5)) and not hundredths <= {0, 50}:
        hours = hours // 1 + hours % 1 / 0.6
    seconds = np.where((hours >= 0) & (hours <= 24), np.round(hours * 60) * 60, np.nan)
    return seconds[codes], np.full(len(table), np.nan)


def _refuse(table: Table, bad: np.ndarray, columns: dict[str, int]) -> None:
    if bad.any():
        row = bad.argmax()
        written = " ".join(table.texts(column)[row] for column in columns.values()).strip()[:60]
        raise InputError(
            f"line {table.line(row)}: '{written}' is not a date and time like the other rows'. "
            "Correct it; 2021-03-31 14:00 is always understood."
        )


def _new_years(month: Floats) -> Floats:
    """How many times December has turned to January by each row."""
    return np.cumsum(np.diff(month, prepend=month[0]) == -11, dtype=float)


def _spliced(year: Floats, month: Floats) -> bool:
    """Whether the months run once from January to December while the years jump about."""
    turns = np.flatnonzero(np.diff(month[:-1]))
    return bool(np.array_equal(month[turns], np.arange(1, 12)) and np.diff(year[:-1]).any())


def _offsets(table: Table, written: Floats, header: str) -> Floats | None:
    if not np.isnan(written).all():
        if np.isnan(written).any():
            line = table.line(np.isnan(written).argmax())
            raise InputError(f"line {line} has no offset from UTC, as other rows have. Write them all alike.")
        return written.astype(float)
    stated = re.search(
        r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?:([-+]) ?(\d\d?(?:\.\d+)?)(?::?(\d\d))?)?",
        re.sub(r"date|time|stamp|hour|start|end", " ", cells.fold(header)),  # as in `HourUTC`
    )
    if not stated:
        return None
    hours = float(stated[2] or 0) + int(stated[3] or 0) / 60
    return np.full(len(table), -hours if stated[1] == "-" else hours)


def time_columns(table: Table) -> dict[str, int]:
    """The columns that hold the time, by role: `date` or its pieces, then perhaps `hour` and `minute`."""
    pieces = {role: at for role, names in PIECES.items() if (at := table.find(*names)) is not None}
    # Anywhere but after the hour, `Min` is a minimum.
    if "minute" in pieces and pieces["minute"] != pieces.get("hour", -2) + 1:
        del pieces["minute"]
    if (clocks := clock_columns(table)) and ("hour" not in pieces or "minute" not in pieces):
        pieces["hour"] = clocks[0]
    if not (dated := date_columns(table)):
        if {"month", "day"} <= pieces.keys():
            return {role: at for role, at in pieces.items() if role != "day_of_year"}
        return pieces if {"year", "day_of_year"} <= pieces.keys() else {}
    date, *later = dated
    if has_times(table, date):
        return {"date": date}
    repeats = len(set(table.texts(date)[:200])) < min(len(table), 200) / 2
    if repeats and later and not {"hour", "period"} & pieces.keys() and has_times(table, later[0]):
        return {"date": later[0]}  # the day alone, and then whole stamps
    if "period" in pieces and "hour" not in pieces:
        return {"date": date, "period": pieces["period"]}
    return {"date": date} | {
        role: pieces[role] for role in ("hour", "minute") if pieces.get(role, date) != date
    }


def date_columns(table: Table, likely: Container[int] = ()) -> list[int]:
    """A bare number is a date only under a header that says so, or in a `likely` column."""
    found = [at for at in range(table.width) if _holds_dates(table, at, at in likely)]
    return [at for at in found if not _OF_THE_RECORD.search(table.headers[at].lower())] or found


def clock_columns(table: Table) -> list[int]:
    return [at for at in range(table.width) if _mostly(table.sample(at), _LOOKS_TIMED)]


def is_time_word(header: str) -> bool:
    """Whether a column of numbers with this header tells the time or numbers the rows."""
    return any(cells.key(header) in words for words in (*PIECES.values(), ("weekday", "dayofweek", "id")))


def names_a_time(header: str) -> bool:
    return bool(_TIME_HEADER.search(cells.fold(header)))


def _mostly(sample: list[str], pattern: re.Pattern[str]) -> bool:
    return sum(bool(pattern.search(cells.plain(cell).lower())) for cell in sample) > len(sample) / 2


def has_times(table: Table, column: int) -> bool:
    return bool(np.nan_to_num(dates.split(table.texts(column)[:200]).seconds).any())


def _holds_dates(table: Table, column: int, is_likely: bool) -> bool:
    sample = table.sample(column)
    numbered = (is_likely or names_a_time(table.headers[column])) and _mostly(sample, _COULD_BE_DATED)
    if not (numbered or _mostly(sample, _LOOKS_DATED)):
        return False
    return bool((dates.split(np.array(sample, dtype=object)).fields[:, 1] <= 31).mean() > 0.5)
