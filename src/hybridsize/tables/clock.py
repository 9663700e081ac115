"""From stamps as written to the starts of steps on a clock that never changes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.study.sources import Clock
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.stamps import Stamps

HOUR, DAY = 3600, 86_400
BEFORE_STAMP = {"start": 0, "middle": 0.5, "end": 1}


@dataclass
class Steps:
    starts: np.ndarray  # seconds since 1970 on standard time, in the file's row order
    length: int  # seconds
    offset: float | None  # of that standard time from UTC, where the stamps or their zone say


def spell(offset: float) -> str:
    hours, minutes = divmod(round(abs(offset) * 60), 60)
    return (
        "UTC"
        + (f"{'-' if offset < 0 else '+'}{hours}" if offset else "")
        + (f":{minutes:02}" if minutes else "")
    )


def steps(stamps: Stamps, options: Clock, remarks: Remarks, steady: bool = False) -> Steps:
    """Where each row's step starts. A `steady` clock is known to keep no summer time."""
    seconds = stamps.times.as_unit("s").asi8.copy()
    backwards = (np.diff(seconds) < 0).sum() > (np.diff(seconds) > 0).sum()
    turn = slice(None, None, -1 if backwards else 1)
    seconds = seconds[turn]
    length = _length(seconds)
    closing = _closing_midnights(seconds, length)
    seconds[closing] += DAY
    if (marks := options.stamp or stamps.marks) is None:
        first, last = seconds.min() % DAY, seconds.max() % DAY
        marks = "end" if closing.any() or (first, last) == (length, 0) else "start"
        remarks.notes.append(f"a timestamp is taken as the {marks} of its step; `stamp` says otherwise.")
    offset = None
    if stamps.offsets is not None:
        offset = float(stamps.offsets.min())
        seconds -= np.round((stamps.offsets[turn] - offset) * HOUR).astype(int)
    elif options.timezone:
        seconds, offset = _from_zone(seconds, options.timezone)
    elif not steady:
        seconds -= HOUR * _summer(seconds, length, remarks)
    return Steps(seconds[turn] - round(BEFORE_STAMP[marks] * length), length, offset)


def _length(seconds: np.ndarray) -> int:
    gaps = np.diff(np.sort(seconds))
    gaps = gaps[gaps > 0]
    if not len(gaps):
        raise InputError("every row has the same timestamp. Hourly or finer data is needed.")
    # Some loggers stamp a few seconds early or late.
    lengths, counts = np.unique(np.where(gaps > 50, np.round(gaps / 60) * 60, gaps), return_counts=True)
    length = int(lengths[counts.argmax()])
    if length > HOUR:
        raise InputError(
            f"its rows are {length / HOUR:g} hours apart, and hourly or finer data is needed. "
            "Get the hourly series from the same source."
        )
    if length >= 60:
        seconds[:] = (seconds + 30) // 60 * 60
    return length


def _closing_midnights(seconds: np.ndarray, length: int) -> np.ndarray:
    """The rows of meters that end a day with 00:00 under that same day's date."""
    return np.append(False, (seconds[1:] % DAY == 0) & (np.diff(seconds) == length - DAY))


def _from_zone(seconds: np.ndarray, timezone: str) -> tuple[np.ndarray, float]:
    wall = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    # Of the hour that comes twice in autumn, the first is summer time.
    placed = wall.tz_localize(timezone, ambiguous=~wall.duplicated(), nonexistent="NaT")
    ahead = pd.Series((wall - placed.tz_convert(None)).total_seconds())
    # A stamp in the hour that spring skips comes from a logger that had not yet changed its clock.
    ahead = ahead.ffill().bfill().fillna(0).to_numpy().astype(int)
    year = pd.date_range(f"{wall[-1].year}-01-15", periods=4, freq="91D", tz="UTC")
    standard = int(
        (year.tz_convert(timezone).tz_localize(None) - year.tz_localize(None)).min().total_seconds()
    )
    return seconds - ahead + standard, standard / HOUR


def _summer(seconds: np.ndarray, length: int, remarks: Remarks) -> np.ndarray:
    """1 for the rows on summer time, known by an hour skipped one night and repeated months later."""
    jumps = np.diff(seconds) - length
    rows = np.flatnonzero(np.abs(jumps) == HOUR)
    when = pd.DatetimeIndex((seconds[rows] + length).astype("datetime64[s]"))
    likely = when.month.isin([3, 4, 9, 10, 11]) & (when.hour <= 4)
    # Clocks change at weekends, except Iran's, which changed at the equinoxes.
    likely &= (when.day_of_week >= 4) | (when.day.isin([21, 22]) & (when.hour <= 1))
    rows, when = rows[likely], when[likely]
    signs = np.sign(jumps[rows])
    summer = np.zeros(len(seconds), dtype=int)
    if len(rows) > 1 and (np.diff(signs) != 0).all() and (np.diff(seconds[rows]) > 100 * DAY).all():
        summer[rows + 1] = signs
        summer = summer.cumsum() + (signs[0] < 0)
        remarks.notes.append(
            f"its clock follows summer time (it changes on {when[0]:%Y-%m-%d}), which was undone."
        )
    elif len(rows) and (np.abs(jumps) > 0).sum() <= 3 * len(rows):
        remarks.warnings.append(
            f"its clock jumps an hour on {when[0]:%Y-%m-%d}. If it follows summer time, give its `timezone`."
        )
    return summer
