"""The sunlight on a panel in the middle of each hour, and what PVWatts adds: its glass and its heat."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import xarray as xr

LOWEST_SUN_ZENITH = 89  # an hour around sunrise has light, though the sun may be down in its middle
COATING_INDEX = 1.3  # the refractive index of the glass's anti-reflective coating
MODULE_EFFICIENCY = 0.19  # of PVWatts's standard module. Light that becomes power does not heat the cell
WIND_HEIGHT_M = 10  # the cell's model takes 0.51 of this wind to reach the panel
NOCT_WIND_MPS = 1 / 0.51  # at that height, for the 1 m/s on the panel at which NOCT is measured


class Sky(NamedTuple):
    """The hours that have light. Angles are in degrees, and irradiances in W/m²."""

    lit: np.ndarray  # which of the weather's hours these are
    zenith: np.ndarray
    apparent_zenith: np.ndarray  # with the air's refraction
    azimuth: np.ndarray
    ghi: np.ndarray
    dni: np.ndarray
    dhi: np.ndarray
    dni_extra: np.ndarray  # above the atmosphere

    def in_every_hour(self, values: np.ndarray) -> np.ndarray:
        """Values of the lit hours, with 0 in the others."""
        whole = np.zeros(len(self.lit))
        whole[self.lit] = values
        return whole


class PlaneOfArray(NamedTuple):
    """The irradiance on a panel in every hour, W/m², by where it comes from."""

    beam: np.ndarray
    sky_diffuse: np.ndarray
    ground_diffuse: np.ndarray
    incidence: np.ndarray  # the beam's angle from the panel's normal, degrees

    @property
    def total(self) -> np.ndarray:
        return self.beam + self.sky_diffuse + self.ground_diffuse


def has_position(weather: "xr.Dataset") -> bool:
    return {"latitude", "longitude"} <= weather.attrs.keys()


def sky_of(weather: "xr.Dataset") -> Sky:
    """Beam and diffuse are the file's if it has both, and else Erbs's split of the global irradiance."""
    import pandas as pd
    import pvlib

    lit = weather["ghi"].to_numpy() > 0
    ghi = weather["ghi"].to_numpy()[lit]
    middles = weather.indexes["time"][lit].tz_localize("UTC") + pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.ephemeris(middles, weather.latitude, weather.longitude)
    zenith, apparent, azimuth = (sun[name].to_numpy() for name in ("zenith", "apparent_zenith", "azimuth"))
    day = middles.day_of_year.to_numpy()
    if "dni" in weather and "dhi" in weather:
        split = {name: weather[name].to_numpy()[lit] for name in ("dni", "dhi")}
    else:
        split = pvlib.irradiance.erbs(ghi, zenith, day)
    dni_extra = pvlib.irradiance.get_extra_radiation(day)
    return Sky(lit, zenith, apparent, azimuth, ghi, split["dni"], split["dhi"], dni_extra)


def hay_davies(sky: Sky, tilt: float, azimuth: float, albedo: float) -> np.ndarray:
    """The irradiance on a panel in every hour, W/m², under a sky that is brighter around the sun."""
    import pvlib

    light = sky.dni, sky.ghi, sky.dhi, sky.dni_extra
    parts = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, sky.zenith, sky.azimuth, *light, albedo=albedo, model="haydavies"
    )
    return sky.in_every_hour(parts["poa_global"])


def perez(sky: Sky, tilt: float, azimuth: float, albedo: float) -> PlaneOfArray:
    """Under Perez's sky of 1990, which is also brighter at the horizon."""
    import pvlib

    geometry = tilt, azimuth, np.minimum(sky.apparent_zenith, LOWEST_SUN_ZENITH), sky.azimuth
    light = sky.dni, sky.ghi, sky.dhi, sky.dni_extra
    parts = pvlib.irradiance.get_total_irradiance(*geometry, *light, albedo=albedo, model="perez")
    return PlaneOfArray(
        sky.in_every_hour(parts["poa_direct"]),
        sky.in_every_hour(np.where(sky.dhi > 0, parts["poa_sky_diffuse"], 0)),  # the model divides by it
        sky.in_every_hour(parts["poa_ground_diffuse"]),
        sky.in_every_hour(pvlib.irradiance.aoi(*geometry)),
    )


def all_diffuse(ghi: np.ndarray) -> PlaneOfArray:
    """For a flat panel at a place that is not known, where the sun's angle is not known either."""
    none = np.zeros(len(ghi))
    return PlaneOfArray(none, ghi, none, none)


def transmitted(plane: PlaneOfArray, tilt: float) -> np.ndarray:
    """The irradiance that reaches the cells, W/m², by Fresnel's and Snell's laws.

    Diffuse light counts as a beam at Brandemuehl and Beckman's equivalent angles, in degrees.
    """
    import pvlib

    from_sky = 59.7 - 0.1388 * tilt + 0.001497 * tilt**2
    from_ground = 90 - 0.5788 * tilt + 0.002693 * tilt**2
    beam, sky, ground = (
        pvlib.iam.physical(angle, n_ar=COATING_INDEX) for angle in (plane.incidence, from_sky, from_ground)
    )
    return plane.beam * beam + plane.sky_diffuse * sky + plane.ground_diffuse * ground


def cell_temperature(
    irradiance: np.ndarray, temp_air: np.ndarray, wind_speed: np.ndarray | float, noct_c: float
) -> np.ndarray:
    """SAM's model of an open rack, °C, for G W/m² on the panel and a wind of v m/s at 10 m.

    Tc = Ta + G / 800 · (NOCT − 20) · (1 − efficiency / 0.9) · 9.5 / (5.7 + 3.8 · 0.51 · v)
    """
    import pvlib

    return pvlib.temperature.noct_sam(irradiance, temp_air, wind_speed, noct_c, MODULE_EFFICIENCY)
