"""The air at a hub: its density, and the wind at another height than it was measured at, in m/s and m."""

from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from hybridsize.profiles.sky import has_position

if TYPE_CHECKING:
    import xarray as xr

STANDARD_DENSITY = 1.225  # kg/m³, at sea level and 15 °C. Power curves are published for it
LAPSE_K_PER_M = 0.0065  # in the standard atmosphere
OPEN_LAND_EXPONENT = 1 / 7
LOW_M = 3  # at or below it, the wind tells more of the grass and fences around than of the air at a hub
LEAST_SPAN = 1.2  # between heights nearer than this ratio, the anemometers' errors outweigh the shear
POSSIBLE_EXPONENTS = (-0.2, 0.6)  # of a whole record, from the crest of a ridge to a forest or a town


def elevation_m(weather: "xr.Dataset") -> tuple[float, str] | None:
    """The site's height above sea level, and what tells it. None if nothing does."""
    import pvlib

    if "elevation_m" in weather.attrs:
        return weather.elevation_m, "the weather file"
    if "pressure" in weather:
        return float(pvlib.atmosphere.pres2alt(weather["pressure"].to_numpy().mean())), "the air pressure"
    if has_position(weather):
        on_map_m = pvlib.location.lookup_altitude(weather.latitude, weather.longitude)
        return float(on_map_m), "pvlib's coarse map"
    return None


def density(weather: "xr.Dataset") -> tuple[np.ndarray, str]:
    """ρ = p / (R · T) of dry air in each hour, kg/m³, and a note on where p and T are from.

    What the weather lacks of them is taken from the standard atmosphere.
    """
    import pvlib
    from windpowerlib.density import ideal_gas

    hours = weather.sizes["time"]
    height_m, told_by = elevation_m(weather) or (0, "")
    if "pressure" in weather:
        pascals, origin = weather["pressure"].to_numpy(), "the weather's pressure"
    else:
        pascals = np.full(hours, pvlib.atmosphere.alt2pres(height_m))
        origin = f"an elevation of {height_m:.0f} m (by {told_by})"
        if not told_by:
            origin = "the pressure at sea level (the site has no pressure, elevation or position)"
    if "temp_air" in weather:
        celsius, origin = weather["temp_air"].to_numpy(), f"{origin} and the air temperature"
    else:
        celsius = np.full(hours, 15 - LAPSE_K_PER_M * height_m)
        origin += f" and an assumed {celsius[0]:.0f} °C (the weather has no temperature)"
    rho = ideal_gas(pascals, pressure_height=0, hub_height=0, temperature_hub_height=celsius + 273.15)
    unused = f" {weather.lacks_pressure}, so it was not used." if "lacks_pressure" in weather.attrs else ""
    return rho, f"the mean air density is {rho.mean():.3f} kg/m³, from {origin}.{unused}"


class Mast(NamedTuple):
    """The wind at each measuring height."""

    heights: np.ndarray  # rising
    speeds: np.ndarray  # [hour, height]

    @classmethod
    def from_weather(cls, weather: "xr.Dataset") -> Self:
        return cls(weather["height"].to_numpy(), weather["wind_speed"].to_numpy())

    def nearest(self, height_m: float) -> int:
        return int(np.abs(self.heights - height_m).argmin())

    def spans(self, height_m: float) -> bool:
        return bool(self.heights[0] <= height_m <= self.heights[-1])

    def from_nearest(self, height_m: float, exponent: float) -> np.ndarray:
        """v = v₁ · (h / h₁)^exponent, from the nearest measuring height h₁."""
        from windpowerlib.wind_speed import hellman

        at = self.nearest(height_m)
        return hellman(self.speeds[:, at], self.heights[at], height_m, hellman_exponent=exponent)

    def interpolated(self, height_m: float) -> np.ndarray:
        """Each hour's power law through the heights on either side: v = v₁^(1 − w) · v₂^w.

        w = ln(h / h₁) / ln(h₂ / h₁). No power law passes through a calm, so there v = (1 − w) · v₁ + w · v₂.
        """
        above = int(np.searchsorted(self.heights, height_m))
        if self.heights[above] == height_m:
            return self.speeds[:, above]
        (h1, h2), (v1, v2) = self.heights[above - 1 : above + 1], self.speeds[:, above - 1 : above + 1].T
        w = np.log(height_m / h1) / np.log(h2 / h1)
        return np.where(v1 * v2 > 0, v1 ** (1 - w) * v2**w, (1 - w) * v1 + w * v2)

    def mean_exponent(self) -> float | None:
        """The slope of ln(mean speed) over ln(height). None unless the heights are far enough apart.

        Low heights count only where the others do not suffice.
        """
        for used in (self.heights > LOW_M, self.heights > 0):
            heights, means = self.heights[used], self.speeds[:, used].mean(axis=0)
            if len(heights) > 1 and heights[-1] >= LEAST_SPAN * heights[0] and means.all():
                return float(np.polyfit(np.log(heights), np.log(means), 1)[0])
        return None


def by_measured_shear(mast: Mast, height_m: float) -> tuple[np.ndarray, str]:
    """The wind at a height, continuous in that height, and a note on any exponent that it needed."""
    if mast.spans(height_m):
        return mast.interpolated(height_m), ""
    exponent, (least, most) = mast.mean_exponent(), POSSIBLE_EXPONENTS
    how = f"the wind at {height_m:g} m is from that at {mast.heights[mast.nearest(height_m)]:g} m"
    if exponent is not None and least <= exponent <= most:
        note = f"{how}, by the record's mean exponent of {exponent:.3f}."
        return mast.from_nearest(height_m, exponent), note
    if exponent is None:
        why = "has one height" if len(mast.heights) == 1 else "has heights too close together to give one"
    else:
        why = f"gives {exponent:.2f}, which is not plausible"
    note = f"{how}, by a shear exponent of 1/7, since the weather {why}. A number as `shear` changes that."
    return mast.from_nearest(height_m, OPEN_LAND_EXPONENT), note
