"""Joining files' hours, choosing the whole years to run on, and filling their gaps."""

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.study.weather_keys import WeatherSource
from hybridsize.tables import hourly
from hybridsize.tables.clock import HOUR
from hybridsize.tables.hourly import ONE_HOUR
from hybridsize.tables.table import Floats
from hybridsize.weather import sun
from hybridsize.weather.hourly_file import HourlyFile
from hybridsize.weather.record import ESSENTIALS, IRRADIANCES, Key, Place


def join(files: list[HourlyFile], remarks: Remarks) -> pd.DataFrame:
    """All files on the first one's hours. Where two have a value, the earlier in the list stands."""
    if len(files) == 1:
        return files[0].means
    parts = [_in_phase(file, files[0].means.index.asi8[0] % HOUR, remarks) for file in files]
    rows = pd.concat(parts, keys=range(len(parts)), sort=False)
    joined = rows.groupby(level=1).first()
    hourly.refuse_too_long(*joined.index[[0, -1]])
    differing = ((rows - rows.groupby(level=1).transform("first")).abs() > 1e-6).groupby(level=0).sum()
    remarks.warnings += [
        f"{files[at].name}: {count} hours of {key} differ from an earlier file's, which were kept."
        for (at, key), count in differing.stack().items()
        if count > 1
    ]
    return joined.reindex(pd.date_range(*joined.index[[0, -1]], freq="h", unit="s"))


def _in_phase(file: HourlyFile, phase: int, remarks: Remarks) -> pd.DataFrame:
    if (starts := file.means.index.asi8)[0] % HOUR == phase:
        return file.means
    remarks.notes.append(
        f"{file.name}: its hours were aligned with the first file's by overlap-weighted means."
    )
    return hourly.overlap_means(starts, HOUR, file.means.to_numpy(), phase).set_axis(
        file.means.columns, axis=1
    )


def choose(
    joined: pd.DataFrame, source: WeatherSource, clock: float, partial: bool, remarks: Remarks
) -> pd.DatetimeIndex:
    """The hours of the run, in UTC. Years are counted on the file's own clock."""
    shift = pd.Timedelta(seconds=round(clock * HOUR)).as_unit("s")
    variables, known = np.array([key.variable for key in joined]), ~np.isnan(joined.to_numpy())
    held = [known[:, variables == each].any(axis=1) for each in {*variables} & {*ESSENTIALS} or variables]
    firsts, lasts = ([joined.index[rows][end] + shift for rows in held] for end in (0, -1))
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
        spans.sort(key=lambda span: joined.reindex(span - shift).isna().to_numpy().mean())
    hours = spans[0] if spans else years_between(first, last)
    if not len(hours):
        if not partial:
            raise InputError(
                f"{hourly.too_short(first, last)} Get a longer record, or list several files to be joined."
            )
        remarks.warnings.append("It is shorter than the whole year that a study needs.")
        return pd.date_range(first, last, freq="h", unit="s") - shift
    if spare := max((hours[0] - first) // ONE_HOUR, 0) + max((last - hours[-1]) // ONE_HOUR, 0):
        remarks.notes.append(
            f"The whole years {hourly.period(hours[0], hours[-1])} are used; {spare} hours were left out."
        )
    return hours - shift


def fill_gaps(
    held: pd.DataFrame, place: Place, max_missing: float, partial: bool, remarks: Remarks
) -> tuple[dict[Key, Floats], dict[Key, int], dict[str, str]]:
    """The series without gaps, the hours filled in each, and what is wrong with any that has too many."""
    whole, filled, too_many_gaps = {}, {}, {}
    for key in held:
        missing = np.isnan(values := held[key].to_numpy(copy=True))
        if key.variable in IRRADIANCES and missing.any() and not missing.all():
            values = np.where(missing & _night(values, held.index, place), 0, values)
            missing = np.isnan(values)
        if missing.mean() <= max_missing:
            whole[key], filled[key] = hourly.fill(values, remarks, f" of {key}"), int(missing.sum())
            continue
        too_many_gaps[key.variable] = f"{key} {hourly.describe_gaps(missing, held.index, max_missing)}"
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
