"""Aligning one year of a series with the hours of a run, and with another year's days of the week."""

import numpy as np
import pandas as pd

from hybridsize.tables.clock import HOUR
from hybridsize.tables.table import Floats

# The day on which each month starts in a leap year, so that a date has the same slot in every year.
_MONTH_STARTS = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])
# The share of the variance within weeks that the day of the week explains. By chance it explains 2%.
_WEEKLY_SHARE = 0.05
# How far to look for the same day of the week, the nearest first. A week is not always enough at the seam of
# a record that starts in the middle of a month.
_DAYS_AWAY = sorted(range(-13, 14), key=abs)


def align(series: pd.Series, time_utc: pd.DatetimeIndex, utc_offset: float) -> Floats:
    """A year on local standard time, at hours that start at these times, matched by month, day and hour.

    29 February takes the 28th's values where the year has none. An hour that straddles two of the series'
    hours takes their mean, weighted by overlap, which keeps the energy.
    """
    own = series.index.as_unit("s").asi8
    year = np.full(366 * 24, np.nan)
    year[hours_of_leap_year(own // HOUR)] = series.to_numpy()
    for slot in np.flatnonzero(np.isnan(year)):
        year[slot] = year[slot - 24]
    hours, seconds_into_hour = np.divmod(
        time_utc.as_unit("s").asi8 + round(utc_offset * HOUR) - own[0] % HOUR, HOUR
    )
    aligned = year[hours_of_leap_year(hours)]
    if seconds_into_hour.any():
        aligned += (year[hours_of_leap_year(hours + 1)] - aligned) * (seconds_into_hour / HOUR)
    return aligned


def hours_of_leap_year(hours: np.ndarray) -> np.ndarray:
    """Hours since 1970 as hours of a leap year."""
    days, hour = np.divmod(hours, 24)
    dates = np.arange(days.min(), days.max() + 1).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    day_of_year = _MONTH_STARTS[months.astype(int) % 12] + (dates - months).astype(int)
    return day_of_year[days - days.min()] * 24 + hour


def follows_the_week(year: pd.Series) -> bool:
    """Whether a year of hours differs by the day of the week, beyond what chance would give."""
    within = _within_weeks(year.to_numpy())
    variance = (within**2).mean()
    return bool(
        variance > 1e-20 * (year**2).mean() and (within.mean(axis=0) ** 2).mean() > _WEEKLY_SHARE * variance
    )


def weekend(year: Floats) -> int:
    """How many days from the start the two days come that are least like the rest of the week."""
    oddness = (_within_weeks(year).mean(axis=0) ** 2).sum(axis=1)
    return int((oddness + np.roll(oddness, -1)).argmax())


def _within_weeks(year: Floats) -> Floats:
    """Each hour's departure from that hour's mean in its week, as [week, day, hour]."""
    weeks = year[: len(year) // 168 * 168].reshape(-1, 7, 24)
    return weeks - weeks.mean(axis=1, keepdims=True)


def on_calendar_of(year: pd.Series, calendar: pd.DatetimeIndex) -> pd.Series:
    """A year's values on the hours of another year.

    Each day takes those of the nearest date that has its day of the week, within its month, so that a tariff
    keeps its seasons too.
    """
    own = year.index
    hours = calendar.floor("h") + (own[0] - own[0].floor("h"))
    row_at = np.full(366 * 24, -1)
    row_at[hours_of_leap_year(own.as_unit("s").asi8 // HOUR)] = np.arange(len(own))
    wanted, kinds = hours_of_leap_year(hours.as_unit("s").asi8 // HOUR), _month_and_weekday(own)
    wanted_kinds = _month_and_weekday(hours)
    rows = np.full(len(hours), -1)
    for days in _DAYS_AWAY:
        near = row_at.take(wanted + 24 * days, mode="wrap")
        rows = np.where((rows < 0) & (near >= 0) & (kinds[near] == wanted_kinds), near, rows)
    return pd.Series(year.to_numpy()[np.where(rows < 0, row_at[wanted], rows)], hours)


def _month_and_weekday(hours: pd.DatetimeIndex) -> np.ndarray:
    return hours.month.to_numpy() * 7 + hours.day_of_week.to_numpy()
