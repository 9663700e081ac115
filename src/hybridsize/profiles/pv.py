"""A panel's output, from pvlib."""

import numpy as np
import pandas as pd
import pvlib
import xarray as xr

from hybridsize.errors import InputError
from hybridsize.study.components import Pv

AUTO_TILT = (10, 60)  # steep enough for rain to clean the glass, and no steeper than the yield repays


def orientation(unit: Pv, latitude: float) -> tuple[float, float]:
    """Tilt and azimuth in degrees, with `auto` facing the equator."""
    tilt = float(np.clip(abs(latitude), *AUTO_TILT)) if unit.tilt == "auto" else unit.tilt
    return tilt, (180 if latitude >= 0 else 0) if unit.azimuth == "auto" else unit.azimuth


def on_panel(weather: xr.Dataset, unit: Pv) -> np.ndarray:
    """Irradiance on the panel in W/m²: Erbs's split where the file has none, then Hay and Davies's sky."""
    ghi = weather["ghi"].to_numpy()
    if unit.tilt == 0:
        return ghi
    if not {"latitude", "longitude"} <= weather.attrs.keys():
        raise InputError(
            "a tilted panel needs the site's position, which the weather does not give. "
            "Add latitude and longitude, or set components.pv.tilt to 0."
        )
    lit = ghi > 0
    middles = weather.indexes["time"][lit].tz_localize("UTC") + pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.ephemeris(middles, weather.latitude, weather.longitude)
    zenith, day = sun["zenith"].to_numpy(), middles.day_of_year.to_numpy()
    if "dni" in weather and "dhi" in weather:
        split = {name: weather[name].to_numpy()[lit] for name in ("dni", "dhi")}
    else:
        split = pvlib.irradiance.erbs(ghi[lit], zenith, day)
    total = pvlib.irradiance.get_total_irradiance(
        *orientation(unit, weather.latitude),
        zenith,
        sun["azimuth"].to_numpy(),
        split["dni"],
        ghi[lit],
        split["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(day),
        albedo=unit.albedo,
        model="haydavies",
    )
    irradiance = np.zeros(len(ghi))
    irradiance[lit] = total["poa_global"]
    return irradiance


def output_kw(irradiance: np.ndarray, temp_air: np.ndarray, unit: Pv) -> np.ndarray:
    if unit.model == "area":
        assert unit.area_m2 and unit.efficiency
        return pvlib.pvsystem.pvwatts_dc(irradiance, 25, unit.area_m2 * unit.efficiency, 0) * unit.derate
    temp_cell = pvlib.temperature.ross(irradiance, temp_air, noct=unit.noct_c)
    return pvlib.pvsystem.pvwatts_dc(irradiance, temp_cell, unit.rated_kw, unit.temp_coeff) * unit.derate
