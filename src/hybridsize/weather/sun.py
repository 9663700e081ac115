"""The sun's place, to check a file's clock and to tell night from a gap.

Spencer's (1971) series are good to a minute, and spare every reader the second that pvlib takes to import.
"""

import numpy as np
import pandas as pd

from hybridsize.tables.arrays import Floats
from hybridsize.tables.clock import DAY, HOUR

SOLAR_CONSTANT = 1361  # W/m²
DAYS_IN_400_YEARS = 146_097

_YEAR_ANGLE = 2 * np.pi * np.arange(366) / 365
_HARMONICS = np.array([wave(k * _YEAR_ANGLE) for k in range(4) for wave in (np.cos, np.sin)])
_DECLINATION = [0.006918, 0, -0.399912, 0.070257, -0.006758, 0.000907, -0.002697, 0.00148] @ _HARMONICS
_EQUATION_OF_TIME = [0.0000075, 0, 0.001868, -0.032077, -0.014615, -0.040849, 0, 0] @ _HARMONICS


def _angles(starts: pd.DatetimeIndex, longitude: float) -> tuple[Floats, Floats]:
    """Hour angle and declination in radians, at the middle of the hours that start at these UTC times."""
    days, seconds = np.divmod(starts.as_unit("s").asi8 + HOUR // 2, DAY)
    day = days * 400 % DAYS_IN_400_YEARS // 400
    hour_angle = 2 * np.pi * (seconds / DAY - 0.5) + np.radians(longitude) + _EQUATION_OF_TIME[day]
    # Single precision is ample here, and its sines are several times as fast.
    return hour_angle.astype(np.float32), _DECLINATION[day].astype(np.float32)


def cos_zenith(starts: pd.DatetimeIndex, latitude: float, longitude: float) -> Floats:
    hour_angle, declination = _angles(starts, longitude)
    phi = np.radians(latitude)
    return np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(declination) * np.cos(hour_angle)


def minutes_after_noon(starts: pd.DatetimeIndex, ghi: Floats, longitude: float) -> float:
    """The irradiance-weighted mean time of day, from solar noon. The mean is taken round the clock."""
    lit = ghi > 0
    hour_angle, _ = _angles(starts[lit], longitude)
    # Not `@`: for a few years of hours it wakes the BLAS's threads, which then keep other cores busy.
    sine, cosine = ((ghi[lit] * wave(hour_angle)).sum() for wave in (np.sin, np.cos))
    return float(np.arctan2(sine, cosine) * 720 / np.pi)
