"""A site's weather files to one dataset."""

from pathlib import Path
from typing import Any

import xarray as xr

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.stages import netcdf
from hybridsize.stages.batch import Facts, Job, dataset_of, record, shared_outcomes
from hybridsize.study.weather_keys import WeatherSource
from hybridsize.weather.dataset import read_site

_FILLED = {"ghi": "filled_ghi_hours", "temp_air": "filled_temp_hours", "wind_speed": "filled_wind_hours"}


def of_site(keys: dict[str, Any]) -> xr.Dataset | None:
    """None for a site that brings its own profiles."""
    if not keys["weather"]:
        return None
    return read_site(
        WeatherSource(**keys["weather"]), keys["latitude"], keys["longitude"], keys["utc_offset"]
    )


def facts(weather: xr.Dataset | None) -> Facts:
    if weather is None:
        return {}
    found = {
        name: weather.attrs.get(name) for name in ("latitude", "longitude", "utc_offset", "notes", "warnings")
    }
    found |= {"weather_format": weather.format, "start": str(weather.indexes["time"][0])}
    found |= {column: int(weather[name].filled_hours) for name, column in _FILLED.items() if name in weather}
    if "ghi" in weather:
        found["ghi_kwh_m2"] = weather["ghi"].to_numpy().mean() * (HOURS_A_YEAR / 1000)
    if "temp_air" in weather:
        found["mean_temp_c"] = weather["temp_air"].to_numpy().mean()
    return found | {"hours": weather.sizes["time"]}


def run(job: Job, out: Path) -> None:
    def work(site: str, keys: dict[str, Any]) -> Facts:
        if (weather := of_site(keys)) is not None:
            netcdf.write(dataset_of(site, out), weather)
        return facts(weather) | {"read_for": site}  # by which the profiles know who shares it

    record(job, out, shared_outcomes(job, out, work, job["sites"].get))
