"""Dates and times of day in any common spelling, Solar Hijri among them."""

import re
import sys
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.tables.cells import MAX_VALUE_LENGTH, MONTHS, plain
from hybridsize.tables.table import Floats, Texts

ZONES = {"z": 0, "utc": 0, "gmt": 0, "kst": 9, "jst": 9, "irst": 3.5, "irdt": 4.5, "cet": 1, "cest": 2}
ZONES |= {"eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6}
ZONES |= {"pst": -8, "pdt": -7}
_TIME = re.compile(
    r"(?P<before>오[전후]|[ap]m)? ?(?P<h>\d{1,2})(?:[:.h](?P<m>\d\d?)(?:[:.](?P<s>\d\d?(?:[.,]\d+)?))?|시)?"
    r" ?(?P<after>[ap]\.?m\.?|[قب]\.ظ)? ?(?P<zone>[a-z]{1,4})?"
    r" ?(?:(?P<sign>[-+])(?P<zh>\d\d?)(?::?(?P<zm>\d\d))?)?"
)
_COMPACT = re.compile(r"(\d{8})[t: _]?(\d\d)(\d\d)?(\d\d)?(?:\.0+)?(z?)")
_STAMP = re.compile(
    r"(?P<date>\d+ ?[-/.년] ?\d+(?: ?[-/.월] ?\d+)?[.일]?|\d{8}"
    r"|.*[a-z]{3}.*?\d{4}|\d+[- ][a-z]{3,}(?:-\d\d)?|[a-z]{3,}[- ]\d+)"
    r"(?:(?:[ t_,]+|:)(?P<time>.*))?"
)
_SPAN = re.compile(r"(.*\d:\d\d) ?(?: - |~|–| to ) ?\d.*")
_CLOCK = r"\d\d?(?:[:.h]\d\d(?::\d\d)?|h)?(?: ?[ap]m)?"
_SPAN_OF_TIMES = re.compile(rf"({_CLOCK}) ?(?: - |~|–| to ) ?{_CLOCK}")
EXCEL_EPOCH, UNIX_EPOCH = datetime(1899, 12, 30), datetime(1970, 1, 1)
FIRST_YEAR, LAST_YEAR = 1700, 2200  # some rivers have been gauged since the 18th century
_MONTH_STARTS = (
    np.arange(f"{FIRST_YEAR}-01", f"{LAST_YEAR + 1}-02", dtype="M8[M]").astype("M8[D]").astype(float)
)


@dataclass
class Parts:
    """A column of stamps in pieces. A piece that a row lacks is NaN."""

    fields: Floats  # the date's three numbers in the order written
    seconds: Floats  # since midnight, up to 24:00
    offset: Floats  # hours ahead of UTC
    order: str | None = None  # where the spelling leaves no doubt


def split(column: Texts) -> Parts:
    """Take stamps apart. Each distinct date and each distinct time is parsed only once."""
    if iso := _iso(column):
        return iso
    halves = np.array([sys.intern(half) for cell in column for half in _halves(cell)], dtype=object)
    (date_codes, dates), (time_codes, times) = pd.factorize(halves[::2]), pd.factorize(halves[1::2])
    fields = np.array([_fields(date) for date in dates], dtype=float)[date_codes]
    # A spreadsheet writes midnight as the date alone.
    clock = times_of_day([time or "0" for time in times])[time_codes]
    named = any(month in date for date in dates[:3] for month in MONTHS)
    return Parts(fields, clock[:, 0], clock[:, 1], "dmy" if named else None)


def _iso(column: Texts) -> Parts | None:
    """The commonest spelling, `2021-03-31 14:00`, which pandas parses far faster."""
    if not (first := re.fullmatch(r"(?:1[7-9]|20)\d\d-\d\d-\d\d([ T])\d\d:\d\d(:\d\d)?", column[0])):
        return None
    spelling = f"%Y-%m-%d{first[1]}%H:%M{':%S' if first[2] else ''}"
    times = pd.to_datetime(column, format=spelling, errors="coerce", cache=False)
    if times.hasnans:
        return None
    fields = np.column_stack([times.year, times.month, times.day]).astype(float)
    return Parts(fields, times.as_unit("s").asi8 % 86_400.0, np.full(len(column), np.nan))


def _halves(cell: str) -> tuple[str, str]:
    text = plain(cell)[:MAX_VALUE_LENGTH].lower().lstrip("'")
    if text[:1].isalpha():
        text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+", "", text)
    if span := len(text) > 20 and _SPAN.fullmatch(text):
        text = span[1]
    if re.fullmatch(r"\d{5}([.,]\d+)?|1[0-8]\d{8}(\d{3})?", text):
        return _serial(float(text.replace(",", ".")))
    if match := _COMPACT.fullmatch(text):
        return match[1], f"{match[2]}:{match[3] or 0}:{match[4] or '00'}{match[5]}"
    match = _STAMP.fullmatch(text)
    return (match["date"], match["time"] or "") if match else ("", "")


def _serial(number: float) -> tuple[str, str]:
    """A spreadsheet's count of days, or Unix time in seconds or milliseconds."""
    if number < 1e5:
        moment, zone = EXCEL_EPOCH + timedelta(minutes=round(number * 24 * 60)), ""
    else:
        moment, zone = UNIX_EPOCH + timedelta(seconds=number / 1000 if number > 1e11 else number), "z"
    return f"{moment:%Y-%m-%d}", f"{moment:%H:%M:%S}{zone}"


def _fields(date: str) -> list[float]:
    if re.fullmatch(r"\d{8}", date):
        return [float(date[:4]), float(date[4:6]), float(date[6:])]
    numbers = [float(number) for number in re.findall(r"\d+", date)]
    if month := next((at for at, name in enumerate(MONTHS, 1) if name in date), None):
        numbers = numbers[::-1] if numbers and numbers[0] > 31 else numbers
        numbers.insert(1, month)
    elif re.search("[a-z]", date):
        numbers = []
    return [*numbers, np.nan, np.nan, np.nan][:3]


def times_of_day(texts: list[str]) -> Floats:
    """Each `time_of_day`. `01:00-02:00` is a span if its end keeps changing, and else has an offset."""
    if len({text.partition("-")[2] for text in texts}) > 3:
        texts = [text.replace("-", "~") for text in texts]
    return np.array([time_of_day(text) for text in texts])


def time_of_day(text: str) -> tuple[float, float]:
    """Seconds since midnight, and the offset from UTC in hours if one is written. Of a span, its start."""
    text = plain(text).lower()
    if span := _SPAN_OF_TIMES.fullmatch(text):
        text = span[1].removesuffix("h")
    match = _TIME.fullmatch(re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", text))
    if not match or (match["zone"] and match["zone"] not in ZONES):
        return np.nan, np.nan
    hour, minute = int(match["h"]), int(match["m"] or 0)
    if half := match["before"] or match["after"]:
        hour = hour % 12 + 12 * half.startswith(("p", "오후", "ب"))
    seconds = hour * 3600 + minute * 60 + float((match["s"] or "0").replace(",", "."))
    offset = ZONES.get(match["zone"], np.nan)
    if match["sign"]:
        offset = int(f"{match['sign']}1") * (int(match["zh"]) + int(match["zm"] or 0) / 60)
    is_possible = minute < 60 and seconds <= 86_400 and not abs(offset) > 14
    return (seconds, offset) if is_possible else (np.nan, np.nan)


def to_days(year: Floats, month: Floats, day: Floats) -> Floats:
    """Days since 1970, or NaN where there is no such date. Years 1300 to 1499 are Solar Hijri."""
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    valid &= (month == np.floor(month)) & (day == np.floor(day))
    hijri = valid & (year >= 1300) & (year < 1500)
    valid &= (year >= FIRST_YEAR) & (year <= LAST_YEAR)
    months = np.where(valid, (year - FIRST_YEAR) * 12 + month - 1, 0).astype(int)
    first, following = _MONTH_STARTS[months], _MONTH_STARTS[months + 1]
    days = np.where(valid & (first + day <= following), first + day - 1, np.nan)
    if hijri.any():
        codes, distinct = pd.factorize((year * 10_000 + month * 100 + day)[hijri].astype(int))
        days[hijri] = np.array([_from_hijri(int(date)) for date in distinct])[codes]
    return days


def month_and_day(year: Floats, day_of_year: Floats) -> tuple[Floats, Floats]:
    ones, is_valid = np.ones(len(year)), (day_of_year >= 1) & (day_of_year <= 366)
    times = pd.to_datetime(np.where(is_valid, to_days(year, ones, ones) + day_of_year - 1, np.nan), unit="D")
    return times.month.to_numpy(float), times.day.to_numpy(float)


def _from_hijri(date: int) -> float:
    import jdatetime

    try:
        gregorian = jdatetime.date(date // 10_000, date // 100 % 100, date % 100).togregorian()
    except ValueError:
        return np.nan
    return float(np.datetime64(gregorian, "D").astype(int))


def in_order(parts: Parts, given: str | None) -> tuple[Floats, Floats, Floats]:
    """Year, month and day, in the one order that makes sense of the whole column."""
    a, b, c = parts.fields.T
    if np.isnan(c).all():
        readings = {"mdy": (c, a, b), "dmy": (c, b, a)}
    elif (a > 99).mean() > 0.5:
        return a, b, c
    else:
        readings = {"dmy": (with_century(c), b, a), "mdy": (with_century(c), a, b)}
        if not (c > 99).any():
            readings["ymd"] = (with_century(a), b, c)
    if (order := parts.order or given) in readings:
        return readings[order]
    days = {name: to_days(np.nan_to_num(y, nan=2000), m, d) for name, (y, m, d) in readings.items()}
    # Records follow one another day by day: the wrong order gives dates that do not exist, or that leap.
    faults = {name: (np.isnan(each).sum(), (np.abs(np.diff(each)) > 1).sum()) for name, each in days.items()}
    best, second = sorted(faults, key=lambda name: faults[name])[:2]
    if faults[best] == faults[second] and not faults[best][0] and (days[best] != days[second]).any():
        raise InputError(
            f"its dates could be in the order {best} or {second}. Say which with `date_order: {best}`."
        )
    return readings[best]


def with_century(year: Floats) -> Floats:
    return np.where(year < 100, year + np.where(year < 60, 2000, 1900), year)
