"""The sun's place, and the checks of a file's irradiance against it: its clock, its size and its parts."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.tables.clock import BEFORE_STAMP, DAY, HOUR, format_offset
from hybridsize.tables.table import Floats
from hybridsize.weather.hourly_file import HourlyFile
from hybridsize.weather.record import IRRADIANCES, Key, Place

SOLAR_CONSTANT = 1361  # W/m²

DAYS_IN_400_YEARS = 146_097
LOWEST_CLEARNESS = 0.25  # of the irradiance above the atmosphere. J/cm² taken for W/m² falls below it
FOUR_WEEKS = 28 * 24
LIMIT_MIN = 45
SAMPLE_HOURS = 7 * 24  # in less, a few cloudy afternoons can move the mean as far as a wrong clock
_FIT_MIN = 15  # a remedy is offered if it brings the irradiance this near to noon
_SUMMER_TIME_MIN = 45  # between January and July; the seasons' clouds make far less
# NASA POWER's, the loosest of the sound sources, are up to 27% off in a day and 6% in a year.
DAY_TOLERANCE, RECORD_TOLERANCE = 0.3, 0.12
DIM_WH_M2 = 300  # a day's difference below this is within the error of a low sun
FAULTY_DAYS_A_MONTH = 3


def _hour_angle(starts: pd.DatetimeIndex, longitude: float) -> Floats:
    """In radians from solar noon, at the middle of the hours that start at these UTC times."""
    from pvlib.solarposition import equation_of_time_spencer71

    seconds = (starts.as_unit("s").asi8 + HOUR // 2) % DAY + 60 * _by_day(equation_of_time_spencer71, starts)
    return 2 * np.pi * (seconds / DAY - 0.5) + np.radians(longitude)


def _by_day(of_day: Callable[[Floats], Floats], starts: pd.DatetimeIndex) -> Floats:
    """A function of the day of the year, which is far quicker to look up than to work out for each hour."""
    days = (starts.as_unit("s").asi8 + HOUR // 2) // DAY
    return of_day(np.arange(1.0, 367))[days * 400 % DAYS_IN_400_YEARS // 400]


def cos_zenith(starts: pd.DatetimeIndex, latitude: float, longitude: float) -> Floats:
    from pvlib.solarposition import declination_spencer71, solar_zenith_analytical

    angles = _hour_angle(starts, longitude), _by_day(declination_spencer71, starts)
    return np.cos(solar_zenith_analytical(np.radians(latitude), *angles))


def minutes_after_noon(ghi: pd.Series, longitude: float) -> float:
    """The irradiance-weighted mean time of day, from solar noon. The mean is taken round the clock."""
    lit = ghi.to_numpy() > 0
    hour_angle = _hour_angle(ghi.index[lit], longitude)
    # Not `@`: for a few years of hours it wakes the BLAS's threads, which then keep other cores busy.
    sine, cosine = ((ghi.to_numpy()[lit] * wave(hour_angle)).sum() for wave in (np.sin, np.cos))
    return float(np.arctan2(sine, cosine) * 720 / np.pi)


def against_noon(ghi: pd.Series, file: HourlyFile, longitude: float) -> None:
    """Refuse irradiance that does not follow the sun at this longitude, or warn if it is a little off."""
    late = minutes_after_noon(ghi, longitude)
    sure = len(ghi) >= SAMPLE_HOURS
    if abs(late) <= (file.record.sun_slack_min if sure else LIMIT_MIN):
        return
    complaint = (
        f"read on {format_offset(file.clock)}, its irradiance is centred {abs(late):.0f} minutes "
        f"{'after' if late > 0 else 'before'} solar noon at longitude {longitude:g}. "
        f"{_remedy(ghi, file, longitude, late)}"
    )
    if abs(late) > LIMIT_MIN and sure:
        raise InputError(complaint)
    file.record.remarks.warnings.append(complaint)


def _remedy(ghi: pd.Series, file: HourlyFile, longitude: float, late: float) -> str:
    if _follows_summer_time(ghi, longitude):
        return (
            "That differs by an hour between January and July, as on a clock with summer time. Give the "
            "weather's `timezone`, such as Europe/Berlin."
        )
    fitting = (round((file.clock + late / 60) * 2) / 2 + 11) % 24 - 11
    # The weather's clock is also the load's, where the site has none of its own.
    load = "give the site its own `utc_offset` too, or the load may move with it"
    if stamp := _fitting_stamp(file, late):
        return (
            f"The weather's `stamp: {stamp}` would fit: each timestamp then marks the {stamp} of its step. "
            f"Only if the file's clock is really {format_offset(fitting)}, give that as the weather's "
            f"`utc_offset`; then {load}."
        )
    return (
        f"Check the longitude and its sign. If they are right, the weather's `utc_offset: {fitting:g}` would "
        f"fit; if that is not the site's standard time, {load}."
    )


def _follows_summer_time(ghi: pd.Series, longitude: float) -> bool:
    months = [ghi[(ghi.index.month == month) & (ghi > 0)] for month in (1, 7)]
    if min(map(len, months)) < SAMPLE_HOURS:
        return False
    january, july = (minutes_after_noon(month, longitude) for month in months)
    return _SUMMER_TIME_MIN < abs(july - january) < 2 * _SUMMER_TIME_MIN


def _fitting_stamp(file: HourlyFile, late: float) -> str | None:
    """The moment of its step that a stamp must mark, for the file to fit the sun on the clock that it has."""
    left = {
        stamp: abs(late - (share - BEFORE_STAMP[file.marks]) * file.step_s / 60)
        for stamp, share in BEFORE_STAMP.items()
    }
    best = min(left, key=lambda stamp: left[stamp])
    return best if best != file.marks and left[best] <= _FIT_MIN else None


def against_extraterrestrial(ghi: pd.Series, latitude: float, longitude: float, remarks: Remarks) -> None:
    """No four weeks can bring more to the ground than reaches the top of the atmosphere."""
    extraterrestrial = SOLAR_CONSTANT * np.maximum(cos_zenith(ghi.index, latitude, longitude), 0)
    whole = len(ghi) - len(ghi) % FOUR_WEEKS
    excess = np.nan_to_num(ghi.to_numpy() - extraterrestrial)[:whole].reshape(-1, FOUR_WEEKS).mean(axis=1)
    if (excess > 15).any():
        raise InputError(
            f"in the weeks from {ghi.index[excess.argmax() * FOUR_WEEKS]:%Y-%m-%d} it has more "
            f"irradiance than the sun can give at latitude {latitude:g}. Check the latitude and its sign, "
            "the unit, and that the column is irradiance on a horizontal plane."
        )
    extraterrestrial = extraterrestrial[ghi.notna()]
    if len(extraterrestrial) > 4000 and ghi.sum() < LOWEST_CLEARNESS * extraterrestrial.sum():
        remarks.warnings.append(
            f"its irradiance is only {ghi.sum() / extraterrestrial.sum():.0%} of that above the atmosphere, "
            "too little for most climates. Check the unit, the column and the latitude."
        )


def without_contradiction(
    values: dict[Key, Floats], time: pd.DatetimeIndex, place: Place, remarks: Remarks
) -> dict[Key, Floats]:
    """The weather, less its beam and diffuse if they contradict the global irradiance.

    A tilted panel is lit by those two alone, so a stalled sun tracker would otherwise size the system.
    """
    if place.latitude is None or place.longitude is None or any(Key(v) not in values for v in IRRADIANCES):
        return values
    ghi, dni, dhi = (values[Key(variable)] for variable in IRRADIANCES)
    excess = dni * np.maximum(cos_zenith(time, place.latitude, place.longitude), 0) + dhi - ghi
    day, known = np.arange(len(time)) // 24, ~np.isnan(excess)
    daily_excess, daily_ghi = (np.bincount(day, np.where(known, each, 0)) for each in (excess, ghi))
    faulty = np.abs(daily_excess) > np.maximum(DAY_TOLERANCE * daily_ghi, DIM_WH_M2)
    if np.convolve(faulty, np.ones(30)).max() >= FAULTY_DAYS_A_MONTH:
        first, last = time[24 * np.flatnonzero(faulty)[[0, -1]]]
        how = f"on {faulty.sum()} days between {first:%Y-%m-%d} and {last:%Y-%m-%d}"
    elif abs(daily_excess.sum()) > max(RECORD_TOLERANCE * daily_ghi.sum(), 30 * DIM_WH_M2) and ghi.any():
        how = f"by {abs(daily_excess.sum()) / daily_ghi.sum():.0%} over the whole record"
    else:
        return values
    remarks.warnings.append(
        "Beam (dni) and diffuse (dhi) irradiance do not add up to the global (ghi): they differ from it "
        f"{how}. Both were left out, and are estimated from the global. If it is the global that is wrong, "
        "correct it or empty its cells."
    )
    return {key: each for key, each in values.items() if key.variable not in ("dni", "dhi")}
