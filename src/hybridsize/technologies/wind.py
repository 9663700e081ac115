"""A wind turbine: its keys, its output from windpowerlib, and the published equation that checks it."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import (
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from hybridsize.errors import InputError, suggest
from hybridsize.keys import HighEfficiency, Life, NonNegative, Number, Positive, Usual
from hybridsize.profiles import air, assessment
from hybridsize.profiles.air import OPEN_LAND_EXPONENT, Mast
from hybridsize.profiles.cross_check import cross_check
from hybridsize.technologies.units import Look, Profile, Source, Weather

STANDARD_HEIGHT_M = 10
EXPONENTS = {"linear": 1, "cubic": 3}
_IN_MPS = "It is in m/s: divide km/h by 3.6, and mph by 2.24."
_POINTS = 30_001  # straight lines between this many points follow a cubic to 1e-9 of rated power
THIN_AIR_M = 500  # above it, air is over 5% thinner than a power curve assumes
LOWEST_CUT_OUT = 20  # m/s. A table that ends below it at full power has more likely been cut short
CROSS_CHECK_TOLERANCE = 1e-4  # of rated power


class Wind(Source):
    """One wind turbine."""

    look: ClassVar[Look] = Look("Wind", "#56b4e9", "wind turbine", "wind turbines")
    resource: ClassVar[str] = "wind"
    identity: ClassVar[tuple[str, ...]] = ("curve", "rated_kw")

    type: Literal["wind"] = "wind"
    curve: str | list[tuple[NonNegative, NonNegative]] = "cubic"
    """The power curve. It is `cubic`, `linear`, a turbine in windpowerlib's library such as `E-53/800`, or a
    table of m/s to kW such as `{3: 0, 7: 1.5, 12: 5, 25: 5}`. A table or a library turbine is used as it is,
    unless the study sets `cut_in`, `rated_speed` or `cut_out`. A curve that ends before `cut_out` keeps its
    last value up to that speed."""
    rated_kw: Positive = 5
    """The output at the rated speed."""
    cut_in: Annotated[NonNegative | None, Usual(0, 6.5, _IN_MPS)] = 3
    """The cut-in speed in m/s. There is no output at or below it."""
    rated_speed: Annotated[Positive | None, Usual(4, 20, _IN_MPS)] = 11
    """The rated speed in m/s. The turbine gives its full output from this speed."""
    cut_out: Annotated[Positive | None, Usual(8, 70, _IN_MPS)] = 25
    """The cut-out speed in m/s. There is no output at or above it."""
    hub_height_m: Annotated[
        Positive | Literal["measured"], Usual(2, 250, "It is in metres above the ground.")
    ] = 18.0
    """The hub height. With `measured`, the wind speed measured nearest to 10 m is used unchanged."""
    shear: Annotated[Number, Field(ge=0, le=1)] | Literal["measured"] = OPEN_LAND_EXPONENT
    """The wind shear exponent, by which the speed grows with height. With `measured`, it comes from the
    speeds at the weather's heights."""
    air_density: Literal["standard", "site"] | Annotated[Number, Field(ge=0.5, le=1.6)] = "standard"
    """`standard` is 1.225 kg/m³, which power curves assume. With `site`, the density comes from the weather's
    temperature and its pressure, or else the elevation. A number is a constant density in kg/m³."""
    bus_efficiency: HighEfficiency = 0.95
    """The efficiency of the converter that connects it to its bus."""
    capex: NonNegative = 20000
    om_per_year: NonNegative = 500
    life_years: Life = 20

    @field_validator("shear", mode="before")
    @classmethod
    def _as_quotient(cls, value: Any) -> Any:
        over, slash, under = str(value).partition("/")
        is_quotient = slash and over.isdecimal() and under.strip("0").isdecimal()
        return int(over) / int(under) if is_quotient else value

    @field_validator("shear", "air_density", mode="wrap")
    @classmethod
    def _number_or_word(cls, value: Any, check: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        choices = {
            "shear": "an exponent from 0 to 1, such as 0.2 or 1/7, or measured",
            "air_density": "standard, site, or kg/m³ from 0.5 to 1.6",
        }
        try:
            return check(value)
        except ValidationError:
            raise ValueError(f"should be {choices[str(info.field_name)]}, but is {value!r}.") from None

    @field_validator("curve", mode="before")
    @classmethod
    def _as_points(cls, value: Any) -> Any:
        if isinstance(value, str):
            return value
        points = list(value.items()) if isinstance(value, dict) else value
        try:
            speeds = [float(speed) for speed, power in points if float(power) >= 0]
        except (TypeError, ValueError):
            speeds = []
        if len(speeds) < 2 or len(speeds) < len(points) or sorted(set(speeds)) != speeds:
            raise ValueError("a table needs rising speeds, each with its kW, such as {3: 0, 12: 5, 25: 5}.")
        return points

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        speeds = [speed for speed in (self.cut_in, self.rated_speed, self.cut_out) if speed is not None]
        if self.curve in ("cubic", "linear") and len(speeds) < 3:
            raise ValueError(f"a {self.curve} curve needs cut_in, rated_speed and cut_out. Set all three.")
        if sorted(speeds) != speeds or (self.cut_in is not None and self.cut_in in speeds[1:]):
            raise ValueError(f"cut_in, rated_speed and cut_out must rise, but are {speeds}.")
        return self

    @property
    def weather_needed(self) -> tuple[str, ...]:
        return ("wind_speed",)

    def profile(self, weather: Weather) -> Profile:
        mast = Mast.from_weather(weather)
        speed, shear_note = at_hub(mast, self)
        factor, air_note = density_factor(weather, self)
        output = output_kw(speed * factor, self) / self.rated_kw
        difference = np.nan  # a tabulated curve is unchecked
        if has_closed_form(self):
            published = published_kw(speed * factor, self) / self.rated_kw
            difference = cross_check("wind", output, published, weather, CROSS_CHECK_TOLERANCE)
        as_measured = mast.speeds[:, mast.nearest(STANDARD_HEIGHT_M)]
        k, c = assessment.weibull(speed)
        blowing = (speed > 0).mean()
        figures = {
            "cross_check": difference,
            "yield_over_simple": assessment.yield_over(output, output_kw(as_measured, self) / self.rated_kw),
            "hub_speed": speed.mean(),
            "calm_share": 1 - blowing,
            "weibull_k": k,
            "weibull_c": c,
            "weibull_capacity_factor": blowing
            * assessment.weibull_capacity_factor(k, c * float(np.mean(factor)), *characteristic_speeds(self)),
        }
        on_curve = _curve_ends_early(speed * factor, self)
        warnings = filter(None, (_thin_air_warning(weather, self), _shear_warning(mast, self), on_curve))
        return Profile(output, figures, tuple(warnings), tuple(filter(None, (shear_note, air_note))))


def at_hub(mast: Mast, unit: Wind) -> tuple[np.ndarray, str]:
    """The speed at the hub in m/s, and any note on it."""
    if unit.hub_height_m == "measured":
        return mast.speeds[:, mast.nearest(STANDARD_HEIGHT_M)], ""
    if unit.shear == "measured":
        return air.by_measured_shear(mast, unit.hub_height_m)
    return mast.from_nearest(unit.hub_height_m, unit.shear), ""


def density_factor(weather: Weather, unit: Wind) -> tuple[np.ndarray | float, str]:
    """(ρ / 1.225)^⅓, which makes a speed into that of the same power in standard air; and any note on it."""
    if unit.air_density == "standard":
        return 1.0, ""
    rho, note = air.density(weather) if unit.air_density == "site" else (unit.air_density, "")
    return (rho / air.STANDARD_DENSITY) ** (1 / 3), note


def _thin_air_warning(weather: Weather, unit: Wind) -> str:
    found = air.elevation_m(weather) if unit.air_density == "standard" else None
    if found is None or found[0] <= THIN_AIR_M:
        return ""
    thinner = 1 - air.density(weather)[0].mean() / air.STANDARD_DENSITY
    return (
        f"the site's elevation is {found[0]:.0f} m (by {found[1]}), and its air is {thinner:.0%} thinner "
        "than the power curve assumes, so the yield is too high. Set `air_density: site`."
    )


def _shear_warning(mast: Mast, unit: Wind) -> str:
    """Where the hub's wind rests on an exponent or a height that the user did not choose."""
    hub_m = STANDARD_HEIGHT_M if unit.hub_height_m == "measured" else unit.hub_height_m
    used, *other_heights = sorted(mast.heights, key=lambda height: abs(height - hub_m))
    is_default = unit.shear == OPEN_LAND_EXPONENT
    if used == hub_m or not (is_default or (unit.shear == "measured" and not other_heights)):
        return ""
    if used <= air.LOW_M:
        return (
            f"the wind is measured at {used:g} m, too near the ground to estimate the yield of a turbine. "
            "List a second weather file with the wind at 10 m or higher, or give the site's own `shear`."
        )
    is_second_near = other_heights and abs(other_heights[0] - hub_m) - abs(used - hub_m) < hub_m / 3
    if is_second_near and unit.hub_height_m != "measured":
        return (
            f"the hub at {hub_m:g} m takes its wind from {used:g} m alone, though {other_heights[0]:g} m is "
            "nearly as close, and may give a very different yield. Set `shear: measured`, which uses both."
        )
    return ""


def _curve_ends_early(speed: np.ndarray, unit: Wind) -> str:
    speeds, kw = curve(unit)
    beyond = (speed > speeds[-1]).mean()
    if unit.cut_out or unit.rated_speed or speeds[-1] >= LOWEST_CUT_OUT or not kw[-1] or beyond < 0.001:
        return ""
    return (
        f"the curve ends at {speeds[-1]:g} m/s, so there is no output in the {beyond:.1%} of hours with more "
        "wind. If the turbine runs in more wind, give its `cut_out`."
    )


def output_kw(speed: np.ndarray, unit: Wind) -> np.ndarray:
    """One turbine's kW from windpowerlib, as [hour], for m/s at the hub."""
    from windpowerlib.power_output import power_curve

    speeds, kw = curve(unit)
    power = power_curve(speed if unit.cut_out is None else np.minimum(speed, speeds[-1]), speeds, kw)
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
            f"the curve reaches {power.max():g} kW, but rated_kw is {unit.rated_kw:g}. "
            "Give the curve in kW, with this turbine's rated_kw and capex."
        )
    return speeds, power


def characteristic_speeds(unit: Wind) -> tuple[float, float, float]:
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
    import pandas as pd
    import windpowerlib

    watts = pd.read_csv(Path(windpowerlib.__file__).parent / "oedb" / "power_curves.csv", index_col=0)
    if name not in watts.index:
        raise InputError(f"there is no curve '{name}'. {suggest(name, [*EXPONENTS, *watts.index])}")
    points = watts.loc[name].dropna()
    return points.index.to_numpy(float), points.to_numpy(float) / 1000


def published_kw(v: np.ndarray, unit: Wind) -> np.ndarray:
    """The papers' equation, for v m/s at the hub."""
    v_in, v_rated, v_out = unit.cut_in, unit.rated_speed, unit.cut_out
    assert v_in is not None and v_rated is not None and v_out is not None
    cubic = (v**3 - v_in**3) / (v_rated**3 - v_in**3)
    linear = (v - v_in) / (v_rated - v_in)
    rising = cubic if unit.curve == "cubic" else linear
    return unit.rated_kw * np.select([v <= v_in, v < v_rated, v < v_out], [0, rising, 1], 0)
