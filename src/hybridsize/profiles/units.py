"""A unit's profile on a site's weather, cross-checked, with what the resource assessment needs of it."""

from typing import Any

import numpy as np
import xarray as xr

from hybridsize.profiles import assessment, closed_forms, pv, wind
from hybridsize.study.components import Pv, Wind
from hybridsize.weather import require

Profile = tuple[np.ndarray, dict[str, Any]]  # output per rated kW, and figures about it


def of_pv(weather: xr.Dataset, unit: Pv) -> Profile:
    require(weather, "ghi")
    if unit.model == "noct":
        require(weather, "temp_air")
    ghi, irradiance = weather["ghi"].to_numpy(), pv.on_panel(weather, unit)
    temp_air = weather["temp_air"].to_numpy() if unit.model == "noct" else np.zeros(len(ghi))
    output = pv.output_kw(irradiance, temp_air, unit) / unit.rated_kw
    closed_form = closed_forms.pv_kw(irradiance, temp_air, unit) / unit.rated_kw
    tilt, azimuth = pv.orientation(unit, weather.attrs.get("latitude", 0))
    return output, {
        "cross_check": closed_forms.cross_check("pv", output, closed_form, weather.indexes["time"]),
        "yield_over_simple": _excess(output, closed_forms.pv_kw(ghi, temp_air, unit) / unit.rated_kw),
        "tilt": tilt,
        "azimuth": azimuth,
    }


def of_wind(weather: xr.Dataset, unit: Wind) -> Profile:
    require(weather, "wind_speed")
    speed = wind.at_hub(weather, unit)
    output = wind.output_kw(speed, unit) / unit.rated_kw
    difference = np.nan  # a tabulated curve is unchecked
    if wind.has_closed_form(unit):
        closed_form = closed_forms.wind_kw(speed, unit) / unit.rated_kw
        difference = closed_forms.cross_check("wind", output, closed_form, weather.indexes["time"])
    as_measured = wind.at_hub(weather, unit.model_copy(update={"hub_height_m": "measured"}))
    k, c = assessment.weibull(speed)
    blowing = (speed > 0).mean()
    return output, {
        "cross_check": difference,
        "yield_over_simple": _excess(output, wind.output_kw(as_measured, unit) / unit.rated_kw),
        "hub_speed": speed.mean(),
        "calm_share": 1 - blowing,
        "weibull_k": k,
        "weibull_c": c,
        "weibull_capacity_factor": blowing
        * assessment.weibull_capacity_factor(k, c, *wind.speeds_of_note(unit)),
    }


def _excess(output: np.ndarray, simple: np.ndarray) -> float:
    """How far the yield is above the papers' simple case: a flat panel, or wind as measured."""
    return float(output.sum() / simple.sum() - 1) if simple.any() else np.nan
