"""A site's load, laid on the hours of its run."""

import json
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from hybridsize import load
from hybridsize.stages import netcdf
from hybridsize.stages.batch import Facts, Job, dataset_of, facts_in, failures_before, outcomes_of, record
from hybridsize.study.sources import LoadSource
from hybridsize.tables.hourly import YEAR_HOURS

Reader = Callable[[str, float | None], pd.Series]


def _read(source: str, utc_offset: float | None) -> pd.Series:
    return load.read(LoadSource(**json.loads(source)), utc_offset)


@lru_cache
def _read_once(source: str, utc_offset: float | None) -> pd.Series:
    """Sites often share a load. This is for a job alone, during which files may not change."""
    return _read(source, utc_offset)


def of_site(keys: dict[str, Any], weather: Facts, read: Reader = _read) -> xr.Dataset:
    """The hours are the weather's. With given profiles they are the table's rows, from the load's first."""
    utc_offset = weather.get("utc_offset", keys["utc_offset"])
    series = read(json.dumps(keys["load"]), utc_offset)
    utc_offset = utc_offset or 0.0
    if keys["profiles"]:
        start = series.index[0] - pd.Timedelta(hours=utc_offset)
        time = pd.date_range(start, periods=len(load.read_profiles(Path(keys["profiles"]))), freq="h")
    else:
        time = pd.date_range(weather["start"], periods=weather["hours"], freq="h")
    laid = ("time", load.lay(series, time, utc_offset), {"units": "kW", "long_name": "mean load in the hour"})
    return xr.Dataset({"load": laid}, {"time": time}, series.attrs | {"utc_offset": utc_offset})


def facts(dataset: xr.Dataset) -> Facts:
    kw = dataset["load"].to_numpy()
    return {
        **{name: dataset.attrs[name] for name in ("utc_offset", "notes", "warnings")},
        "start": str(dataset.indexes["time"][0]),
        "hours": len(kw),
        "load_kwh": kw.mean() * YEAR_HOURS,
        "mean_load_kw": kw.mean(),
        "peak_load_kw": kw.max(),
        "filled_load_hours": int(dataset.filled_hours),
    }


def run(job: Job, out: Path) -> None:
    weather = facts_in(job["weather"])

    def work(site: str, keys: dict[str, Any]) -> Facts:
        dataset = of_site(keys, weather[site], _read_once)
        netcdf.write(dataset_of(site, out), dataset)
        return facts(dataset)

    record(job, out, outcomes_of(job, work, failures_before(job, "weather")))
