"""Records to hourly means, whole years and filled gaps, alike for weather and loads."""

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_LEAP_YEAR, HOURS_A_YEAR
from hybridsize.errors import InputError, Remarks
from hybridsize.tables.clock import HOUR, Steps
from hybridsize.tables.options import MAX_YEARS
from hybridsize.tables.table import Floats

SHORT_GAP_HOURS = 3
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
    hours, into = np.divmod(starts - phase, HOUR)
    inside = np.minimum(HOUR - into, lengths)
    spills = np.flatnonzero(inside < lengths)
    bins = np.concatenate([hours, hours[spills] + 1]) - hours.min()
    shares = np.concatenate([inside, (lengths - inside)[spills]]) / HOUR
    result = np.full((bins.max() + 1, values.shape[1]), np.nan)
    for column, series in enumerate(np.concatenate([values, values[spills]]).T):
        weights = np.bincount(bins, shares * ~np.isnan(series))
        np.divide(
            np.bincount(bins, np.nan_to_num(shares * series)), weights, result[:, column], where=weights > 0
        )
    index = ((hours.min() + np.arange(len(result))) * HOUR + phase).astype("datetime64[s]")
    # A first hour that the record barely reaches into would move the start of every year.
    return pd.DataFrame(result, index).iloc[int(into[starts.argmin()] > HOUR / 2 and len(result) > 1) :]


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
    spans = [
        hours_from(pd.Timestamp(year, 1, 1).as_unit("s") + (first - first.floor("h")), 1) for year in years
    ]
    for year, span in zip(years, spans, strict=True):
        if ((span < first) | (span > last)).mean() > max_missing:
            raise InputError(
                f"it does not cover {year}, but runs {period(first, last)}. Choose other `years`."
            )
    return spans[0].append(spans[1:])


def too_short(first: pd.Timestamp, last: pd.Timestamp) -> str:
    return f"it runs {period(first, last)}, less than the whole year that a study needs."


def describe_gaps(missing: np.ndarray, hours: pd.DatetimeIndex, max_missing: float) -> str:
    return (
        f"is missing in {missing.sum()} of {len(missing)} hours ({missing.mean():.1%}) between "
        f"{hours[missing][0]:%Y-%m-%d} and {hours[missing][-1]:%Y-%m-%d}, more than the "
        f"{max_missing * 100:g}% that may be filled"
    )


def period(first: pd.Timestamp, last: pd.Timestamp) -> str:
    return f"from {first:%Y-%m-%d %H:%M} to {last + ONE_HOUR:%Y-%m-%d %H:%M}"


def fill(values: Floats, remarks: Remarks | None = None, of: str = "") -> Floats:
    """Interpolate gaps of up to three hours. Give longer ones the same hours of the nearest day."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    if remarks:
        remarks.notes.append(f"{missing.sum()} missing hours{of} ({missing.mean():.2%}) were filled.")
    hours, held, gap = np.arange(len(values)), np.flatnonzero(~missing), np.cumsum(~missing)
    filled = np.interp(hours, held, values[held])
    is_short = (np.bincount(gap, missing)[gap] <= SHORT_GAP_HOURS) & (hours > held[0]) & (hours < held[-1])
    for hour in np.unique(held % 24):
        own, wanted = held[held % 24 == hour], hours[missing & ~is_short & (hours % 24 == hour)]
        # One day's values, the earlier of two as near. Their mean would flatten the wind and lose its energy.
        filled[wanted] = values[own[pd.Index(own).get_indexer(wanted - 1, "nearest")]]
    return filled
