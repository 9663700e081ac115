"""From stamps as written to the starts of steps on a clock that never changes."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.tables.stamps import Stamps

HOUR, DAY = 3600, 86_400
NEW_STEP_ROWS = 24  # so many rows at another spacing are a change of step, and fewer are gaps
BEFORE_STAMP = {"start": 0, "middle": 0.5, "end": 1}


@dataclass
class Steps:
    starts: np.ndarray  # seconds since 1970 on standard time, in the file's row order
    lengths: np.ndarray  # of each row's step, in seconds
    length: int  # the usual one
    offset: float | None  # of that standard time from UTC, where the stamps or their zone say
    marks: str = "start"  # the moment of its step that each stamp was taken to mark


def format_offset(offset: float) -> str:
    """Hours ahead of UTC as text, such as `UTC+3:30`."""
    hours, minutes = divmod(round(abs(offset) * 60), 60)
    return f"UTC{'+-'[int(offset < 0)]}{hours}:{minutes:02}".removesuffix(":00") if offset else "UTC"


def standard_offset(timezone: str, year: int) -> float:
    """Hours by which a zone is ahead of UTC outside summer time."""
    seasons = pd.date_range(f"{year}-01-15", periods=4, freq="91D", tz="UTC")
    ahead_of_utc = seasons.tz_convert(timezone).tz_localize(None) - seasons.tz_localize(None)
    return float(ahead_of_utc.min().total_seconds() / HOUR)


def civil_offset(name: str, year: int) -> float | None:
    """The standard offset of a place's zone that a file names. None for `GMT`, or for what is no zone."""
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None
    return standard_offset(name, year) if "/" in name.removeprefix("Etc/") else None


def steps(
    stamps: Stamps, stamp: str | None, timezone: str | None, remarks: Remarks, steady: bool = False
) -> Steps:
    """Where each row's step starts. `stamp` and `timezone` are the user's keys, and a `steady` clock is
    known to keep no summer time.
    """
    seconds = stamps.times.as_unit("s").asi8.copy()
    backwards = (np.diff(seconds) < 0).sum() > (np.diff(seconds) > 0).sum()
    turn = slice(None, None, -1 if backwards else 1)
    seconds = seconds[turn]
    length = _length(seconds)
    # Some meters end a day with 00:00 under that same day's date.
    closing = np.append(False, (seconds[1:] % DAY == 0) & (np.diff(seconds) == length - DAY))
    seconds[closing] += DAY
    if (marks := stamp or stamps.marks) is None:
        first, last = seconds.min() % DAY, seconds.max() % DAY
        marks = "end" if closing.any() or (first, last) == (length, 0) else "start"
        remarks.notes.append(f"a timestamp is taken as the {marks} of its step; `stamp` changes that.")
    offsets = None if stamps.offsets is None else stamps.offsets[turn]
    seconds, offset = on_standard_time(seconds, offsets, timezone)
    if offset is None and not steady:
        seconds -= HOUR * _summer(seconds, length, remarks)
    lengths = _lengths(seconds, length, marks, remarks)
    seconds -= (BEFORE_STAMP[marks] * lengths).astype(int)
    return Steps(seconds[turn], lengths[turn], length, offset, marks)


def on_standard_time(
    seconds: np.ndarray, offsets: np.ndarray | None, timezone: str | None
) -> tuple[np.ndarray, float | None]:
    """Stamps less any summer time, and their offset from UTC, if their own `offsets` or a zone tell them."""
    if offsets is not None:
        return seconds - np.round((offsets - offsets.min()) * HOUR).astype(int), float(offsets.min())
    return _from_zone(seconds, timezone) if timezone else (seconds, None)


def _length(seconds: np.ndarray) -> int:
    gaps = np.diff(np.sort(seconds))
    gaps = gaps[gaps > 0]
    if not len(gaps):
        raise InputError("every row has the same timestamp. Hourly or finer data is needed.")
    # Some loggers stamp a few seconds early or late.
    lengths, counts = np.unique(np.where(gaps > 50, (gaps + 30) // 60 * 60, gaps), return_counts=True)
    length = int(lengths[counts.argmax()])
    if length > HOUR:
        raise InputError(
            f"its rows are {length / HOUR:g} hours apart, and hourly or finer data is needed. "
            "Get the hourly series from the same source."
        )
    if length >= 60:
        seconds[:] = (seconds + 30) // 60 * 60
    return length


def _lengths(seconds: np.ndarray, usual: int, marks: str, remarks: Remarks) -> np.ndarray:
    """Each row's step. Where a meter was changed, the same kWh in a row is another power."""
    gaps = np.diff(seconds)
    firsts = np.flatnonzero(np.diff(gaps, prepend=gaps[0] - 1))
    counts = np.diff(firsts, append=len(gaps))
    other = np.repeat(counts >= NEW_STEP_ROWS, counts) & (gaps != usual) & (gaps > 0) & (gaps <= HOUR)
    if other.any():
        remarks.notes.append(
            f"{other.sum()} of its steps are not of {usual / 60:g} minutes, the first on "
            f"{pd.Timestamp(seconds[other.argmax()], unit='s'):%Y-%m-%d}; each counts by its own length."
        )
    return np.pad(np.where(other, gaps, usual), (1, 0) if marks == "end" else (0, 1), "edge")


def _from_zone(seconds: np.ndarray, timezone: str) -> tuple[np.ndarray, float]:
    wall = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    # Of the hour that comes twice in autumn, the first is summer time, up to the stamp that ends it.
    again = wall.duplicated()
    wall -= pd.to_timedelta((wall.duplicated(keep="last") & ~again).astype(int), unit="s")
    placed = wall.tz_localize(timezone, ambiguous=~again, nonexistent="NaT")
    ahead_of_utc = pd.Series((wall - placed.tz_convert(None)).total_seconds())
    # A stamp in the hour that spring skips comes from a logger that had not yet changed its clock.
    ahead_of_utc = ahead_of_utc.ffill().bfill().fillna(0).to_numpy().astype(int)
    standard = standard_offset(timezone, wall[-1].year)
    return seconds - ahead_of_utc + round(standard * HOUR), standard


def _summer(seconds: np.ndarray, length: int, remarks: Remarks) -> np.ndarray:
    """1 for the rows on summer time, known by an hour skipped one night and repeated months later."""
    distinct, counts = np.unique(seconds, return_counts=True)
    changes = [(at + length, 1) for at in distinct[:-1][np.diff(distinct) == length + HOUR]]
    twice = distinct[counts == 2]
    runs = np.split(twice, np.flatnonzero(np.diff(twice) != length) + 1)
    changes += [(run[0], -1) for run in runs if len(run) * length == HOUR]
    likely = sorted(change for change in changes if _clocks_change(pd.Timestamp(change[0], unit="s")))
    summer = np.zeros(len(seconds), dtype=int)
    if not likely:
        return summer
    times, signs = np.array(likely).T
    first = f"{pd.Timestamp(times[0], unit='s'):%Y-%m-%d}"
    if len(likely) > 1 and np.diff(signs).all() and (np.diff(times) > 100 * DAY).all():
        again = pd.Index(seconds).duplicated()
        summer += signs[0] < 0
        for at, sign in likely:
            summer += sign * ((seconds >= at + HOUR) | (again & (seconds >= at)))
        remarks.notes.append(f"its clock follows summer time (it changes on {first}), which was undone.")
    elif (signs < 0).any() or len(changes) <= 10 * len(likely):
        remarks.warnings.append(
            f"its clock jumps an hour on {first}. If it follows summer time, give its `timezone`."
        )
    return summer


def _clocks_change(when: pd.Timestamp) -> bool:
    """Whether clocks may change then: on a weekend's night in spring or autumn, or in Iran at an equinox."""
    equinox = when.month in (3, 9) and when.day in (20, 21, 22) and when.hour in (23, 0)
    return equinox or (
        when.month in (3, 4, 9, 10, 11) and when.day_of_week >= 4 and (when.hour + 1) % 24 <= 5
    )
