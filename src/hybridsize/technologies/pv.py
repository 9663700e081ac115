"""A PV panel: its keys, its output from pvlib, and the published equation that checks it."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, SerializerFunctionWrapHandler, field_validator, model_serializer, model_validator

from hybridsize.errors import InputError
from hybridsize.keys import (
    Efficiency,
    Fraction,
    HighEfficiency,
    Life,
    NonNegative,
    Number,
    Positive,
    Ratio,
    Usual,
)
from hybridsize.profiles import assessment, sky
from hybridsize.profiles.air import OPEN_LAND_EXPONENT, Mast
from hybridsize.profiles.cross_check import cross_check
from hybridsize.technologies.units import Look, Profile, Source, Weather

AUTO_TILT = (10, 60)  # steep enough for rain to clean the glass, and no steeper than the yield repays
MOST_DEGRADATION = 0.1  # a year. Panels lose under 0.02, so more is a percentage without its sign
CROSS_CHECK_TOLERANCE = 1e-9  # of rated power


class Pv(Source):
    """One PV panel."""

    look: ClassVar[Look] = Look("PV", "#e69f00", "PV panel", "PV panels")
    resource: ClassVar[str] = "sun"

    type: Literal["pv"] = "pv"
    model: Literal["noct", "area", "pvwatts"] = "noct"
    """With `noct`, the output depends on the cell temperature. With `area`, it is irradiance × area ×
    efficiency. `pvwatts` is `noct` with the Perez sky model, reflection by the glass and cooling by the
    wind."""
    rated_kw: Positive = 0.4
    """The output at 1,000 W/m² and 25 °C. With `model: area`, its default is the area times the
    efficiency."""
    noct_c: Annotated[Number, Field(ge=20, le=90)] = 45
    """The nominal operating cell temperature (NOCT), in °C."""
    temp_coeff: Annotated[Ratio, Usual(-0.01, -0.001, "A loss of 0.37% a degree is -0.0037.")] = -0.0037
    """The temperature coefficient of power, as a fraction for each °C. Write −0.37% as −0.0037."""
    area_m2: Positive | None = None
    """The panel's area, for `model: area`."""
    efficiency: Annotated[Efficiency | None, Usual(0.03, 0.5, "Losses after the panel belong in derate.")] = (
        None
    )
    """The panel's efficiency, for `model: area` and the first estimate of PV area."""
    tilt: Annotated[Number, Field(ge=0, le=90)] | Literal["auto"] = "auto"
    """The slope in degrees. With `auto` it is the latitude, but at least 10 and at most 60."""
    azimuth: Annotated[Number, Field(ge=0, le=360)] | Literal["auto"] = "auto"
    """The direction in degrees clockwise from north, so 180 is south. With `auto` the panel faces the
    equator."""
    albedo: Fraction = 0.2
    """The share of the irradiance that the ground reflects."""
    derate: HighEfficiency = 0.9
    """The derating factor: the share of the output that is left after soiling, wiring and mismatch losses."""
    degradation: Annotated[Ratio, Field(ge=0), Usual(0, 0.04, "Half a percent a year is 0.5%.")] = 0
    """The share of its output that a panel loses each year, such as 0.5%, until it is replaced."""
    bus_efficiency: HighEfficiency = 0.98
    """The efficiency of the converter that connects it to its bus."""
    capex: NonNegative = 400
    om_per_year: NonNegative = 6
    life_years: Life = 25

    @field_validator("temp_coeff")
    @classmethod
    def _is_a_small_loss(cls, value: float) -> float:
        if not -0.01 <= value <= 0:
            raise ValueError(f"{value:g} is not between -0.01 and 0. A loss of 0.37% a degree is -0.0037.")
        return value

    @field_validator("degradation")
    @classmethod
    def _is_not_a_percentage(cls, value: float) -> float:
        if value > MOST_DEGRADATION:
            raise ValueError(
                f"{value:g} is a loss of {value:.0%} each year, and the maximum is {MOST_DEGRADATION:.0%}. "
                "For half a percent a year write 0.5%, or 0.005."
            )
        return value

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.model == "area" and None in (self.area_m2, self.efficiency):
            raise ValueError("model: area needs area_m2 and efficiency. Add both.")
        if self._is_rated_by_area and self.area_m2 and self.efficiency:
            vars(self)["rated_kw"] = float(f"{self.area_m2 * self.efficiency:.12g}")
        return self

    @property
    def _is_rated_by_area(self) -> bool:
        return self.model == "area" and "rated_kw" not in self.model_fields_set

    @model_serializer(mode="wrap")
    def _as_given(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A rating that follows the area is left out, so that it follows a later layer's area too."""
        left_out = "rated_kw" if self._is_rated_by_area else None
        return {key: value for key, value in dump(self).items() if key != left_out}

    @property
    def weather_needed(self) -> tuple[str, ...]:
        return ("ghi",) if self.model == "area" else ("ghi", "temp_air")

    def physics(self) -> dict[str, Any]:
        return {key: value for key, value in super().physics().items() if key != "degradation"}

    def output_factor(self, year: int, age_years: float = 0) -> float:
        """(1 − degradation)^age, where the age in years starts again from 0 with each replacement."""
        life_years = self.life_years or np.inf
        first_replaced = max(life_years - age_years, 0)
        elapsed = year - 1
        age = age_years + elapsed if elapsed < first_replaced else (elapsed - first_replaced) % life_years
        return float((1 - self.degradation) ** age)

    def profile(self, weather: Weather) -> Profile:
        if self.tilt != 0 and not sky.has_position(weather):
            raise InputError(
                "a tilted panel needs the site's position, which the weather does not give. "
                "Add latitude and longitude, or set its `tilt` to 0."
            )
        ghi = weather["ghi"].to_numpy()
        temp_air = np.zeros(len(ghi)) if self.model == "area" else weather["temp_air"].to_numpy()
        is_pvwatts = self.model == "pvwatts"
        profile = _by_pvwatts(weather, self) if is_pvwatts else _by_noct_or_area(weather, temp_air, self)
        lying_flat = published_kw(ghi, temp_air, self) / self.rated_kw
        tilt, azimuth = orientation(self, weather.attrs.get("latitude", 0))
        over_simple = assessment.yield_over(profile.output, lying_flat)
        figures = {"yield_over_simple": over_simple, "tilt": tilt, "azimuth": azimuth}
        return profile._replace(figures=profile.figures | figures)


def _by_noct_or_area(weather: Weather, temp_air: np.ndarray, unit: Pv) -> Profile:
    irradiance = on_panel(weather, unit)
    output = output_kw(irradiance, temp_air, unit) / unit.rated_kw
    published = published_kw(irradiance, temp_air, unit) / unit.rated_kw
    difference = cross_check("pv", output, published, weather, CROSS_CHECK_TOLERANCE)
    return Profile(output, {"cross_check": difference})


def _by_pvwatts(weather: Weather, unit: Pv) -> Profile:
    """E / 1000 · (1 + temp_coeff · (Tc − 25)) · derate, for E W/m² that reach cells at Tc °C."""
    import pvlib

    notes = []
    tilt, azimuth = orientation(unit, weather.attrs.get("latitude", 0))
    if sky.has_position(weather):
        plane = sky.perez(sky.sky_of(weather), tilt, azimuth, unit.albedo)
    else:
        plane = sky.all_diffuse(weather["ghi"].to_numpy())
        notes.append("the site has no position, so the glass reflects all light as it does diffuse light.")
    wind_speed: np.ndarray | float = sky.NOCT_WIND_MPS
    if "wind_speed" in weather:
        wind_speed = Mast.from_weather(weather).from_nearest(sky.WIND_HEIGHT_M, OPEN_LAND_EXPONENT)
    else:
        notes.append("the weather has no wind speed, so a steady 1 m/s is taken to cool the panels.")
    temp_cell = sky.cell_temperature(plane.total, weather["temp_air"].to_numpy(), wind_speed, unit.noct_c)
    output = pvlib.pvsystem.pvwatts_dc(sky.transmitted(plane, tilt), temp_cell, 1, unit.temp_coeff)
    return Profile(output * unit.derate, {"cross_check": np.nan}, notes=tuple(notes))


def orientation(unit: Pv, latitude: float) -> tuple[float, float]:
    """Tilt and azimuth in degrees, with `auto` facing the equator."""
    tilt = float(np.clip(abs(latitude), *AUTO_TILT)) if unit.tilt == "auto" else unit.tilt
    return tilt, (180 if latitude >= 0 else 0) if unit.azimuth == "auto" else unit.azimuth


def on_panel(weather: Weather, unit: Pv) -> np.ndarray:
    """The irradiance on the panel in W/m², for the papers' models."""
    if unit.tilt == 0:
        return weather["ghi"].to_numpy()
    return sky.hay_davies(sky.sky_of(weather), *orientation(unit, weather.latitude), unit.albedo)


def output_kw(irradiance: np.ndarray, temp_air: np.ndarray, unit: Pv) -> np.ndarray:
    """One panel's kW from pvlib, as [hour], for W/m² on the panel and air at `temp_air` °C."""
    import pvlib

    if unit.model == "area":
        assert unit.area_m2 and unit.efficiency
        return pvlib.pvsystem.pvwatts_dc(irradiance, 25, unit.area_m2 * unit.efficiency, 0) * unit.derate
    temp_cell = pvlib.temperature.ross(irradiance, temp_air, noct=unit.noct_c)
    return pvlib.pvsystem.pvwatts_dc(irradiance, temp_cell, unit.rated_kw, unit.temp_coeff) * unit.derate


def published_kw(g: np.ndarray, temp_air: np.ndarray, unit: Pv) -> np.ndarray:
    """The papers' equation, for g W/m² on the panel and air at `temp_air` °C."""
    if unit.model == "area":
        assert unit.area_m2 and unit.efficiency
        return g / 1000 * unit.area_m2 * unit.efficiency * unit.derate
    temp_cell = temp_air + (unit.noct_c - 20) / 800 * g
    return unit.rated_kw * g / 1000 * (1 + unit.temp_coeff * (temp_cell - 25)) * unit.derate
