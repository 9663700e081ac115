"""Records to hourly means, whole years and filled gaps, alike for weather and loads."""

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_LEAP_YEAR, HOURS_A_YEAR
from hybridsize.errors import InputError
from hybridsize.tables import MAX_YEARS
from hybridsize.tables.clock import HOUR, Steps
from hybridsize.tables.columns import Floats
from hybridsize.tables.remarks import Remarks

SHORT_GAP_HOURS = 3
_ROWS_AT_ONCE = 200_000
ONE_HOUR = pd.Timedelta(hours=1)


def means(steps: Steps, values: Floats, remarks: Remarks) -> pd.DataFrame:
    """Hourly means of columns of values, over every hour from the first to the last.

    Finer steps go into whole hours. Hourly ones keep their own phase.
    """
    refuse_too_long(pd.Timestamp(steps.starts.min(), unit="s"), pd.Timestamp(steps.starts.max(), unit="s"))
    if (np.diff(steps.starts) == HOUR).all() and (steps.lengths == HOUR).all():
        return pd.DataFrame(values, pd.DatetimeIndex(steps.starts.astype("datetime64[s]")))
    starts, lengths = steps.starts, steps.lengths
    if (np.diff(starts) <= 0).any():
        rows = _first_of_each(starts, values, remarks)
        starts, lengths, values = starts[rows], lengths[rows], values[rows]
    if (lengths != HOUR).any():
        return overlap_means(starts, lengths, values, 0)
    phase = int(np.bincount(starts % HOUR).argmax())
    on_time = starts % HOUR == phase
    if not on_time.all():
        # A reading a few minutes off stands for its hour, but does not displace one that is on time.
        nearest = (starts - phase + HOUR // 2) // HOUR * HOUR + phase
        is_kept = on_time | ((np.abs(starts - nearest) <= 600) & ~np.isin(nearest, starts[on_time]))
        starts, lengths, values = nearest[is_kept], lengths[is_kept], values[is_kept]
        if not is_kept.all():
            remarks.notes.append(f"{(~is_kept).sum()} rows between the hours were left out.")
    return overlap_means(starts, lengths, values, phase)


def _first_of_each(starts: np.ndarray, values: Floats, remarks: Remarks) -> np.ndarray:
    """The first row of each stamp, in the order of time."""
    order = np.argsort(starts, kind="stable")
    is_first = np.append(True, np.diff(starts[order]) > 0)
    rows, again = order[is_first], order[~is_first]
    if not (repeats := len(again)):
        return rows
    firsts = rows[np.searchsorted(starts[rows], starts[again])]
    differ = ((values[firsts] != values[again]) & ~np.isnan(values[again])).any(axis=1)
    if differ.sum() > len(starts) / 4:
        raise InputError(
            f"{repeats} of its {len(starts)} rows repeat a timestamp with other values. Keep the rows "
            "of one station or meter, and check that the stamps have their minutes, and AM or PM."
        )
    if differ.any():
        remarks.warnings.append(
            f"{differ.sum()} rows repeat a timestamp with other values, the first on "
            f"{pd.Timestamp(starts[again[differ.argmax()]], unit='s'):%Y-%m-%d}; the earlier rows were kept."
        )
    else:
        remarks.notes.append(f"{repeats} repeated rows were left out.")
    return rows


def refuse_too_long(first: pd.Timestamp, last: pd.Timestamp) -> None:
    if (last - first).days > MAX_YEARS * 365.25 + 1:
        raise InputError(
            f"it runs {period(first, last)}, more than the limit of {MAX_YEARS} years. "
            "Cut it, or correct a wrong date."
        )


def overlap_means(starts: np.ndarray, lengths: np.ndarray | int, values: Floats, phase: int) -> pd.DataFrame:
    """Means over hours that begin `phase` seconds past, each step weighted by its time within the hour."""
    lengths = np.broadcast_to(lengths, len(starts))
    first, first_into = divmod(starts.min() - phase, HOUR)
    size = ((starts + lengths).max() - 1 - phase) // HOUR - first + 1
    sums, weights = np.zeros((2, size, values.shape[1]))
    for at in range(0, len(starts), _ROWS_AT_ONCE):
        rows = slice(at, at + _ROWS_AT_ONCE)
        hour, into = np.divmod(starts[rows] - phase, HOUR)
        inside = np.minimum(HOUR - into, lengths[rows])
        spills = np.flatnonzero(inside < lengths[rows])
        bins = np.concatenate([hour, hour[spills] + 1]) - first
        shares = np.concatenate([inside, (lengths[rows] - inside)[spills]]) / HOUR
        for column, series in enumerate(np.concatenate([values[rows], values[rows][spills]]).T):
            held = ~np.isnan(series)
            weights[:, column] += np.bincount(bins, shares * held, size)
            sums[:, column] += np.bincount(bins, np.where(held, shares * series, 0), size)
    result = np.divide(sums, weights, np.full_like(sums, np.nan), where=weights > 0)
    index = pd.DatetimeIndex(((first + np.arange(size)) * HOUR + phase).astype("datetime64[s]"))
    # A first hour that the record barely reaches into would move the start of every year.
    return pd.DataFrame(result, index).iloc[int(first_into > HOUR / 2 and size > 1) :]


def makes_years(hours: float) -> bool:
    return not (hours % HOURS_A_YEAR and hours % HOURS_A_LEAP_YEAR)


def whole_years(start: pd.Timestamp, end: pd.Timestamp, max_missing: float) -> int:
    """How many years from `start` the record covers, the last perhaps short by `max_missing`."""
    reach = end + ONE_HOUR * max_missing * HOURS_A_YEAR
    count = reach.year - start.year
    return max(count - (start + pd.DateOffset(years=count) > reach), 0)


def hours_from(start: pd.Timestamp, years: int) -> pd.DatetimeIndex:
    count = (start + pd.DateOffset(years=years) - start) // ONE_HOUR
    return pd.date_range(start, periods=count, freq="h", unit="s")


def calendar_hours(
    first: pd.Timestamp, last: pd.Timestamp, years: list[int], max_missing: float
) -> pd.DatetimeIndex:
    """The hours of these calendar years, in phase with a record that must nearly cover them."""
    if outside := [year for year in years if not first.year <= year <= last.year]:
        raise _uncovered(outside[0], first, last)
    spans = [hours_from(pd.Timestamp(year, 1, 1) + (first - first.floor("h")), 1) for year in years]
    for year, span in zip(years, spans, strict=True):
        if ((span < first) | (span > last)).mean() > max_missing:
            raise _uncovered(year, first, last)
    return spans[0].append(spans[1:])


def _uncovered(year: int, first: pd.Timestamp, last: pd.Timestamp) -> InputError:
    return InputError(f"it does not cover {year}, but runs {period(first, last)}. Choose other `years`.")


def describe_gaps(missing: np.ndarray, hours: pd.DatetimeIndex, max_missing: float) -> str:
    """What to say of a series with more gaps than may be filled."""
    return (
        f"is missing in {missing.sum()} of {len(missing)} hours ({missing.mean():.1%}) between "
        f"{hours[missing][0]:%Y-%m-%d} and {hours[missing][-1]:%Y-%m-%d}, more than the "
        f"{max_missing * 100:g}% that may be filled"
    )


def period(first: pd.Timestamp, last: pd.Timestamp) -> str:
    return f"from {first:%Y-%m-%d %H:%M} to {last + ONE_HOUR:%Y-%m-%d %H:%M}"


def fill(values: Floats) -> Floats:
    """Interpolate gaps of up to three hours. Give longer ones the same hours of the nearest day."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    hours = np.arange(len(values))
    before, after = _neighbours(missing)
    line = np.interp(hours, hours[~missing], values[~missing])
    filled = np.where(after - before - 1 <= SHORT_GAP_HOURS, line, values)
    for hour in range(min(24, len(values))):
        days = values[hour::24]
        if not np.isnan(days).all():
            before, after = _neighbours(np.isnan(days))
            day = np.arange(len(days))
            # One day's values, not a mean of two, which would flatten the wind and lose its energy.
            nearest = np.where(day - before <= after - day, before, after)
            filled[hour::24] = np.where(np.isnan(filled[hour::24]), days[nearest], filled[hour::24])
    return np.where(np.isnan(filled), line, filled)


def _neighbours(missing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each position, the nearest that is not missing on either side; far away where there is none."""
    at, far = np.arange(len(missing)), 10 * len(missing) + 10
    before = np.maximum.accumulate(np.where(missing, -far, at))
    after = np.minimum.accumulate(np.where(missing, far, at)[::-1])[::-1]
    return before, after
