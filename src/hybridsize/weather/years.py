"""Joining files' hours, choosing the whole years to run on, and filling their gaps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.study.weather_keys import WeatherSource
from hybridsize.tables import hourly
from hybridsize.tables.clock import HOUR
from hybridsize.tables.columns import Floats
from hybridsize.tables.hourly import ONE_HOUR
from hybridsize.tables.remarks import Remarks
from hybridsize.weather import sun
from hybridsize.weather.hourly_file import HourlyFile
from hybridsize.weather.record import ESSENTIALS, IRRADIANCES, Key, Place


@dataclass
class Joined:
    time: pd.DatetimeIndex  # every hour in UTC from the first to the last
    values: dict[Key, Floats]

    def at(self, time: pd.DatetimeIndex) -> dict[Key, Floats]:
        """The values at these hours, with NaN for any outside the record."""
        rows = (time.asi8 - self.time.asi8[0]) // HOUR
        inside = (rows >= 0) & (rows < len(self.time))
        return {
            key: np.where(inside, each.take(rows, mode="clip"), np.nan) for key, each in self.values.items()
        }


def join(files: list[HourlyFile], remarks: Remarks) -> Joined:
    """All files on the first one's hours. Where two have a value, the earlier in the list stands."""
    if len(files) == 1:
        return Joined(files[0].time, files[0].values)
    parts = [_in_phase(file, files[0].time.asi8[0] % HOUR, remarks) for file in files]
    first, last = min(part.time[0] for part in parts), max(part.time[-1] for part in parts)
    hourly.refuse_too_long(first, last)
    joined = Joined(pd.date_range(first, last, freq="h", unit="s"), {})
    for file, part in zip(files, parts, strict=True):
        start = (part.time[0] - first) // ONE_HOUR
        for key, values in part.values.items():
            if key not in joined.values:
                joined.values[key] = np.full(len(joined.time), np.nan)
            held = joined.values[key][start : start + len(values)]
            if (differing := (np.abs(held - values) > 1e-6).sum()) > 1:
                remarks.warnings.append(
                    f"{file.name}: {differing} hours of {key} differ from an earlier file's, which were kept."
                )
            np.copyto(held, values, where=np.isnan(held))
    return joined


def _in_phase(file: HourlyFile, phase: int, remarks: Remarks) -> Joined:
    if file.time.asi8[0] % HOUR == phase:
        return Joined(file.time, file.values)
    remarks.notes.append(
        f"{file.name}: its hours were aligned with the first file's by overlap-weighted means."
    )
    means = hourly.overlap_means(file.time.asi8, HOUR, np.column_stack(list(file.values.values())), phase)
    return Joined(means.index, dict(zip(file.values, means.to_numpy().T, strict=True)))


def choose(
    joined: Joined, source: WeatherSource, clock: float, partial: bool, remarks: Remarks
) -> pd.DatetimeIndex:
    """The hours of the run, in UTC. Years are counted on the file's own clock."""
    shift = pd.Timedelta(seconds=round(clock * HOUR)).as_unit("s")
    firsts, lasts = ([joined.time[row] + shift for row in rows] for rows in _first_and_last_rows(joined))
    first, last = min(firsts), max(lasts)
    if source.years:
        return hourly.calendar_hours(first, last, source.years, source.max_missing) - shift

    def years_between(start: pd.Timestamp, end: pd.Timestamp) -> pd.DatetimeIndex:
        return hourly.hours_from(start, hourly.whole_years(start, end + ONE_HOUR, source.max_missing))

    # One variable may start late or end early, as NASA's irradiance does. Keep to the years that have all.
    # Less than a day is only a night without irradiance.
    starts = [first, max(firsts)] if max(firsts) - first > 24 * ONE_HOUR else [first]
    end = min(lasts) if last - min(lasts) > 24 * ONE_HOUR else last
    spans = [span for start in starts if len(span := years_between(start, end))]
    if len(spans) > 1:
        spans.sort(key=lambda span: np.isnan(list(joined.at(span - shift).values())).mean())
    hours = spans[0] if spans else years_between(first, last)
    if not len(hours):
        if not partial:
            raise InputError(
                f"it runs {hourly.period(first, last)}, less than the whole year that a study needs. "
                "Get a longer record, or list several files to be joined."
            )
        remarks.warnings.append("It is shorter than the whole year that a study needs.")
        return pd.date_range(first, last, freq="h", unit="s") - shift
    if spare := max((hours[0] - first) // ONE_HOUR, 0) + max((last - hours[-1]) // ONE_HOUR, 0):
        remarks.notes.append(
            f"The whole years {hourly.period(hours[0], hours[-1])} are used; {spare} hours were left out."
        )
    return hours - shift


def _first_and_last_rows(joined: Joined) -> tuple[list[int], list[int]]:
    """The rows of each essential variable's first and last values."""
    variables = {key.variable for key in joined.values}
    firsts, lasts = [], []
    for variable in variables & ESSENTIALS.keys() or variables:
        held = [~np.isnan(values) for key, values in joined.values.items() if key.variable == variable]
        rows = np.flatnonzero(np.any(held, axis=0))
        firsts.append(int(rows[0]))
        lasts.append(int(rows[-1]))
    return firsts, lasts


def fill_gaps(
    held: dict[Key, Floats],
    time: pd.DatetimeIndex,
    place: Place,
    max_missing: float,
    partial: bool,
    remarks: Remarks,
) -> tuple[dict[Key, Floats], dict[Key, int], dict[str, str]]:
    """The series without gaps, the hours filled in each, and what is wrong with any that has too many."""
    whole, filled, too_many_gaps = {}, {}, {}
    for key, values in held.items():
        missing = np.isnan(values)
        if key.variable in IRRADIANCES and missing.any() and not missing.all():
            values = np.where(missing & _night(values, time, place), 0, values)
            missing = np.isnan(values)
        if missing.mean() <= max_missing:
            whole[key], filled[key] = hourly.fill(values), int(missing.sum())
            if filled[key]:
                remarks.notes.append(
                    f"{filled[key]} missing hours of {key} ({missing.mean():.2%}) were filled."
                )
            continue
        too_many_gaps[key.variable] = f"{key} {hourly.describe_gaps(missing, time, max_missing)}"
        remarks.warnings.append(
            f"{too_many_gaps[key.variable]}, so it was left {'unfilled' if partial else 'out'}."
        )
        if partial:
            whole[key], filled[key] = values, 0
    return whole, filled, too_many_gaps


def _night(irradiance: Floats, time: pd.DatetimeIndex, place: Place) -> np.ndarray:
    if place.latitude is not None and place.longitude is not None:
        return sun.cos_zenith(time, place.latitude, place.longitude) <= 0
    # With no position, night is an hour of the day that has no light all month, in a month that has some.
    month = time.month.to_numpy()
    slot = month * 24 + time.hour.to_numpy()
    lit = irradiance > 0
    return (np.bincount(slot, lit)[slot] == 0) & (np.bincount(month, lit)[month] > 0)
