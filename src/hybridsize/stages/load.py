"""A site's load, aligned with the hours of its run."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hybridsize import load
from hybridsize.durations import HOURS_A_YEAR
from hybridsize.keys import listed
from hybridsize.load import profiles
from hybridsize.load.profiles import Profiles
from hybridsize.stages import netcdf
from hybridsize.stages.batch import Facts, Job, dataset_of, facts_in, failures_before, record, shared_outcomes
from hybridsize.study.load_keys import LoadSource

Read = tuple[pd.Series, list[pd.Series]]  # the sum of a site's loads, and each of them
Reader = Callable[[str, float | None], Read]


def _read(source: str, utc_offset: float | None) -> Read:
    sources = [LoadSource(**keys) for keys in listed(json.loads(source))]
    parts = [load.read(each, utc_offset, stream=k) for k, each in enumerate(sources)]
    return load.add_up(parts), parts


@lru_cache
def _read_once(source: str, utc_offset: float | None) -> Read:
    """Sites often share a load. A worker lives for one run, during which files may not change."""
    return _read(source, utc_offset)


@dataclass
class SiteHours:
    time: pd.DatetimeIndex  # each step's start, in UTC
    utc_offset: float | None  # None where nothing says
    load: pd.Series  # its own year, on local standard time
    parts: list[pd.Series]  # that add up to it
    profiles: Profiles | None = None  # those that the site brings


def site_hours(keys: dict[str, Any], weather: Facts, read: Reader = _read) -> SiteHours:
    """The hours of a site's run are its weather's, or else those of its profiles."""
    parts: list[pd.Series] = []

    def read_load(utc_offset: float | None) -> pd.Series:
        total, parts[:] = read(json.dumps(keys["load"]), utc_offset)
        return total

    if not keys["profiles"]:
        time = pd.date_range(weather["start"], periods=weather["hours"], freq="h")
        return SiteHours(time, weather["utc_offset"], read_load(weather["utc_offset"]), parts)
    own, series = profiles.of_site(keys, read_load)
    return SiteHours(own.output.index - pd.Timedelta(hours=own.clock or 0), own.clock, series, parts, own)


def of_site(keys: dict[str, Any], weather: Facts, read: Reader = _read) -> xr.Dataset:
    site = site_hours(keys, weather, read)
    attrs = {name: site.load.attrs[name] for name in ("filled_hours", "notes", "warnings")}
    attrs["daily_kwh"] = site.load.to_numpy().mean() * 24  # of its own year, which a leap day does not shift
    attrs["utc_offset"] = site.utc_offset or 0.0

    def variable(series: pd.Series, meaning: str) -> tuple[Any, ...]:
        return (
            "time",
            load.align(series, site.time, attrs["utc_offset"]),
            {"units": "kW", "long_name": meaning},
        )

    variables = {"load": variable(site.load, "mean load in the hour")}
    for number, places in enumerate(keys["classes"] if len(keys["classes"]) > 1 else (), 1):
        own = load.add_up([0 * site.load, *(site.parts[k] for k in places)])  # on the calendar of the whole
        meaning = f"the part of it from the site's loads {', '.join(str(k + 1) for k in places)}"
        variables[f"class_{number}"] = variable(own, meaning)
    return xr.Dataset(variables, {"time": site.time}, attrs)


def by_class(dataset: xr.Dataset) -> np.ndarray | None:
    """The kW as [class of customer, step], if there are several."""
    classes = range(1, len(dataset.data_vars))
    return np.array([dataset.variables[f"class_{number}"].data for number in classes]) if classes else None


def facts(dataset: xr.Dataset) -> Facts:
    kw, classes = dataset["load"].to_numpy(), by_class(dataset)
    return {
        **{name: dataset.attrs[name] for name in ("utc_offset", "daily_kwh", "notes", "warnings")},
        "start": str(dataset.indexes["time"][0]),
        "hours": len(kw),
        "load_kwh": kw.mean() * HOURS_A_YEAR,
        "class_shares": [1] if classes is None else (classes.sum(axis=1) / kw.sum()).tolist(),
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

    def inputs(site: str) -> Any:
        return [job["sites"][site], *map(weather[site].get, ("start", "hours", "utc_offset", "failure"))]

    record(job, out, shared_outcomes(job, out, work, inputs, failures_before(job, "weather")))
