"""The papers' equations in plain NumPy, and the check that the libraries agree with them."""

import numpy as np
import pandas as pd

from hybridsize.study.components import Pv, Wind

TOLERANCE = {"pv": 1e-9, "wind": 1e-4}  # of rated power


class CrossCheckError(RuntimeError):
    """A library and the published equation disagree. That is a fault of the software, not of the input."""


def pv_kw(g: np.ndarray, temp_air: np.ndarray, unit: Pv) -> np.ndarray:
    if unit.model == "area":
        assert unit.area_m2 and unit.efficiency
        return g / 1000 * unit.area_m2 * unit.efficiency * unit.derate
    temp_cell = temp_air + (unit.noct_c - 20) / 800 * g
    return unit.rated_kw * g / 1000 * (1 + unit.temp_coeff * (temp_cell - 25)) * unit.derate


def wind_kw(v: np.ndarray, unit: Wind) -> np.ndarray:
    v_in, v_rated, v_out = unit.cut_in, unit.rated_speed, unit.cut_out
    assert v_in is not None and v_rated is not None and v_out is not None
    cubic = (v**3 - v_in**3) / (v_rated**3 - v_in**3)
    linear = (v - v_in) / (v_rated - v_in)
    rising = cubic if unit.curve == "cubic" else linear
    return unit.rated_kw * np.select([v <= v_in, v < v_rated, v < v_out], [0, rising, 1], 0)


def cross_check(part: str, used: np.ndarray, closed_form: np.ndarray, time: pd.DatetimeIndex) -> float:
    """The largest difference between two profiles per rated kW, which must be within TOLERANCE."""
    difference = np.nan_to_num(np.abs(used - closed_form), nan=np.inf)
    worst = difference.argmax()
    if difference[worst] > TOLERANCE[part]:
        raise CrossCheckError(
            f"the {part} profile fails its cross-check. At {time[worst]:%Y-%m-%d %H:%M} UTC the library "
            f"gives {used[worst]:.9g} of rated power, and the equation {closed_form[worst]:.9g}. "
            "Install the versions in envs/requirements.lock."
        )
    return float(difference[worst])
