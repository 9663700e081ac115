"""Finding a table's time columns and reading them as timestamps."""

import re
from dataclasses import dataclass, field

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
    "hour": ("hour", "hr", "hh", "he", "hourending", "time", "시", "시간", "시각", "ساعت", "زمان"),
    "minute": ("minute", "min", "mi", "mn", "분", "دقیقه"),
}
_TIME_HEADER = re.compile(r"date|time|stamp|^tm$|yymmdd|epoch|일시|날짜|일자|تاریخ|زمان")
_LOOKS_DATED = re.compile(
    r"\d+ ?[-/.년] ?\d+ ?[-/.월] ?\d|\d[-/]\d+[ t]+\d+:|\d/\d|^(19|20|13|14)\d{6}[t: _]\d|[a-z]{3}"
)


@dataclass
class Stamps:
    times: pd.DatetimeIndex  # as written, without a zone
    offsets: Floats | None = None  # hours ahead of UTC, where the stamps or their header say
    marks: str | None = None  # the start or the end of a step, where the stamps or their header show it
    typical: bool = False  # one year with no number of its own
    columns: list[int] = field(default_factory=list)


def read(
    table: Table, names: list[str] | None = None, order: str | None = None
) -> tuple[Table, Stamps] | None:
    """The rows that have a timestamp, and those stamps. None for a table without time columns."""
    columns = _chosen(table, names) if names else _find(table)
    if not columns:
        return None
    parts = _parts(table, columns)
    dated = ~np.isnan(parts.fields[:, 1])
    _refuse(table, ~dated & _starts_with_digit(table, columns, ~dated), columns)
    table = table.where(dated)
    if len(table) < 2:
        raise InputError("it has fewer than two rows with a date. Check the column of timestamps.")
    parts = dates.Parts(parts.fields[dated], parts.seconds[dated], parts.offset[dated], parts.order)
    year, month, day = dates.in_order(parts, order)
    yearless = bool(np.isnan(year).all())
    typical = yearless or _spliced(year, month)
    if typical:
        leap_day = (month == 2) & (day == 29)
        year = np.full(len(table), float(TYPICAL_LEAP_YEAR if yearless and leap_day.any() else TYPICAL_YEAR))
        year[np.flatnonzero(np.diff(month) == -11)[:1].sum() + 1 :] += (np.diff(month) == -11).any()
    seconds = dates.to_days(year, month, day) * 86_400 + parts.seconds
    keep = ~(leap_day & np.isnan(seconds)) if typical else np.ones(len(table), dtype=bool)
    _refuse(table, np.isnan(seconds) & keep, columns)
    # Spreadsheets that fill a series by adding 1/24 drift to 00:59:59.995.
    times = pd.DatetimeIndex(np.round(seconds[keep]).astype("int64").astype("datetime64[s]"))
    header = " ".join(table.labels[column] for column in columns.values())
    offsets = _offsets(table, parts.offset, header)
    marks = "end" if (parts.seconds == 86_400).any() else _marks(header)
    return table.where(keep), Stamps(
        times, None if offsets is None else offsets[keep], marks, typical, list(columns.values())
    )


def _chosen(table: Table, names: list[str]) -> dict[str, int]:
    roles = ["date", "hour"] if len(names) <= 2 else ["date", "hour", "minute"] if len(names) == 3 else PIECES
    return dict(zip(roles, map(table.column, names), strict=False))


def _find(table: Table) -> dict[str, int]:
    """The columns that hold the time, by role: `date` or its pieces, then perhaps `hour` and `minute`."""
    pieces = {role: at for role, names in PIECES.items() if (at := table.find(*names)) is not None}
    sample = table.body[:: max(len(table) // 7, 1) | 1]
    clocks = [at for at in range(len(table.headers)) if _mostly(sample[:, at], r"^\D{0,3}\d\d?:\d\d")]
    if "hour" not in pieces and clocks:
        pieces["hour"] = clocks[0]
    if {"month", "day", "hour"} <= pieces.keys() and not _holds_dates(table, sample, pieces["day"]):
        if not _holds_dates(table, sample, pieces["hour"]):
            return pieces
    date = next((at for at in range(len(table.headers)) if _holds_dates(table, sample, at)), None)
    if date is None:
        return pieces if {"month", "day"} <= pieces.keys() else {}
    if np.nan_to_num(dates.split(table.body[:200, date]).seconds).any():
        return {"date": date}
    if clocks:
        return {"date": date, "hour": clocks[0]}
    return {"date": date} | {
        role: pieces[role] for role in ("hour", "minute") if pieces.get(role, date) != date
    }


def _mostly(sample: np.ndarray, pattern: str | re.Pattern[str]) -> bool:
    return sum(bool(re.search(pattern, cells.plain(cell).lower())) for cell in sample) > len(sample) / 2


def _holds_dates(table: Table, sample: np.ndarray, column: int) -> bool:
    # A bare number is a date only under a header that says so.
    numbered = _TIME_HEADER.search(cells.fold(table.headers[column])) and _mostly(
        sample[:, column], r"^([2-6]\d{4}([.,]\d+)?|\d{8,14})$"
    )
    compact = _mostly(sample[:, column], r"^(19|20)\d\d[01]\d[0-3]\d[0-2]\d([0-5]\d)?$")
    if not (numbered or compact or _mostly(sample[:, column], _LOOKS_DATED)):
        return False
    return bool(np.isfinite(dates.split(sample[:, column]).fields[:, 1]).mean() > 0.5)


def _parts(table: Table, columns: dict[str, int]) -> dates.Parts:
    nothing = np.full(len(table), np.nan)
    if "date" in columns:
        parts = dates.split(table.body[:, columns["date"]])
    else:
        year = table.numbers(columns["year"]) if "year" in columns else nothing
        month, day = _months(table, columns["month"]), table.numbers(columns["day"])
        parts = dates.Parts(np.column_stack([day, month, year]), np.zeros(len(table)), nothing, "dmy")
    if "hour" in columns:
        parts.seconds, parts.offset = _hours(table, columns["hour"])
    if "minute" in columns and not (np.nan_to_num(parts.seconds) % 3600).any():
        parts.seconds = parts.seconds + table.numbers(columns["minute"]) * 60
    return parts


def _months(table: Table, column: int) -> Floats:
    if table.is_numeric(column):
        return table.numbers(column)
    numbers = {name: float(at) for at, name in enumerate(cells.MONTHS, 1)}
    return np.array([numbers.get(cell.strip().lower()[:3], np.nan) for cell in table.body[:, column]])


def _hours(table: Table, column: int) -> tuple[Floats, Floats]:
    """Seconds since midnight and offsets, from `13:30`, `1330`, `13.5` or a spreadsheet's 0.5625."""
    if not table.is_numeric(column):
        codes, distinct = pd.factorize(table.body[:, column])
        spans = (re.sub(r"^(\d\d?:\d\d)-(?=\d\d?:\d\d$)", r"\1~", text) for text in distinct)
        texts = (
            list(spans)
            if _mostly(distinct, r"^\d\d?:\d\d-") and len({t[-5:] for t in distinct}) > 2
            else distinct
        )
        clock = np.array([dates.time_of_day(text) for text in texts])[codes]
        return clock[:, 0], clock[:, 1]
    hours = table.numbers(column)
    highest = np.nan_to_num(hours).max()
    if highest >= 100:
        hours = np.where(hours % 100 < 60, hours // 100 + hours % 100 / 60, np.nan)
    elif highest <= 1 and (hours % 1 > 0).any():
        hours = hours * 24
    return np.where((hours >= 0) & (hours <= 24), np.round(hours * 60) * 60, np.nan), np.full(
        len(table), np.nan
    )


def _starts_with_digit(table: Table, columns: dict[str, int], among: np.ndarray) -> np.ndarray:
    """Of rows without a date, those that were meant to have one. The others are remarks and totals."""
    meant = np.zeros(len(table), dtype=bool)
    meant[among] = [cell.strip()[:1].isdigit() for cell in table.body[among, next(iter(columns.values()))]]
    return meant


def _refuse(table: Table, bad: np.ndarray, columns: dict[str, int]) -> None:
    if bad.any():
        row = int(bad.argmax())
        written = " ".join(table.body[row, list(columns.values())]).strip()[:60]
        raise InputError(
            f"line {table.lines[row]}: '{written}' is not a date and time like the other rows'. "
            "Correct it; 2021-03-31 14:00 is always understood."
        )


def _spliced(year: Floats, month: Floats) -> bool:
    """Whether the months run once from January to December while the years jump about."""
    turns = np.flatnonzero(np.diff(month[:-1]))
    return bool(np.array_equal(month[turns], np.arange(1, 12)) and np.diff(year[:-1])[turns].any())


def _offsets(table: Table, written: Floats, header: str) -> Floats | None:
    if not np.isnan(written).all():
        if np.isnan(written).any():
            line = table.lines[np.isnan(written).argmax()]
            raise InputError(f"line {line} has no offset from UTC, as other rows have. Write them all alike.")
        return written
    stated = re.search(
        r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?:([-+]) ?(\d\d?(?:\.\d+)?)(?::?(\d\d))?)?", cells.fold(header)
    )
    if not stated:
        return None
    hours = float(stated[2] or 0) + int(stated[3] or 0) / 60
    return np.full(len(table), -hours if stated[1] == "-" else hours)


def _marks(header: str) -> str | None:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header).lower()
    if re.search(r"\b(start|begin|beginning|from)\b", words):
        return "start"
    return "end" if re.search(r"\b(end|ending)\b", words) else None
