"""A turbine's output, from windpowerlib."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import windpowerlib
import xarray as xr
from windpowerlib.power_output import power_curve
from windpowerlib.wind_speed import hellman

from hybridsize.errors import InputError, suggest
from hybridsize.study.components import Wind

STANDARD_HEIGHT_M = 10
EXPONENTS = {"linear": 1, "cubic": 3}
_POINTS = 30_001  # straight lines between this many points follow a cubic to 1e-9 of rated power


def at_hub(weather: xr.Dataset, unit: Wind) -> np.ndarray:
    """The speed at the hub, from the measuring height nearest to it."""
    hub_m = STANDARD_HEIGHT_M if unit.hub_height_m == "measured" else unit.hub_height_m
    heights = weather["height"].to_numpy()
    nearest = np.abs(heights - hub_m).argmin()
    speed = weather["wind_speed"].to_numpy()[:, nearest]
    if unit.hub_height_m == "measured":
        return speed
    return hellman(speed, heights[nearest], hub_m, hellman_exponent=unit.shear)


def output_kw(speed: np.ndarray, unit: Wind) -> np.ndarray:
    power = power_curve(speed, *curve(unit))
    if unit.rated_speed is not None:
        power = np.where(speed >= unit.rated_speed, unit.rated_kw, power)
    return np.where((speed > (unit.cut_in or 0)) & (speed < (unit.cut_out or np.inf)), power, 0)


def has_closed_form(unit: Wind) -> bool:
    return isinstance(unit.curve, str) and unit.curve in EXPONENTS


def curve(unit: Wind) -> tuple[np.ndarray, np.ndarray]:
    """Speeds in m/s and their kW."""
    if has_closed_form(unit):
        assert unit.cut_in is not None and unit.rated_speed is not None
        speeds = np.linspace(unit.cut_in, unit.rated_speed, _POINTS)
        rise = speeds ** EXPONENTS[str(unit.curve)]
        return speeds, np.interp(rise, rise[[0, -1]], [0, unit.rated_kw])
    speeds, power = _from_library(unit.curve) if isinstance(unit.curve, str) else np.array(unit.curve).T
    if not 2 / 3 <= power.max() / unit.rated_kw <= 1.5:
        raise InputError(
            f"components.wind: the curve reaches {power.max():g} kW, but rated_kw is {unit.rated_kw:g}. "
            "Give the curve in kW, with this turbine's rated_kw and capex."
        )
    return speeds, power


def speeds_of_note(unit: Wind) -> tuple[float, float, float]:
    """Cut-in, rated and cut-out speed: the study's, or else those that the curve shows."""
    speeds, power = curve(unit)
    turning = np.flatnonzero(power > 0)
    return (
        speeds[max(turning[0] - 1, 0)] if unit.cut_in is None else unit.cut_in,
        unit.rated_speed or speeds[np.argmax(power >= 0.99 * power.max())],
        unit.cut_out or speeds[turning[-1]],
    )


@cache
def _from_library(name: str) -> tuple[np.ndarray, np.ndarray]:
    watts = pd.read_csv(Path(windpowerlib.__file__).parent / "oedb" / "power_curves.csv", index_col=0)
    if name not in watts.index:
        known = [*EXPONENTS, *watts.index]
        raise InputError(f"components.wind.curve: there is no curve '{name}'. {suggest(name, known)}")
    points = watts.loc[name].dropna()
    return points.index.to_numpy(float), points.to_numpy(float) / 1000
