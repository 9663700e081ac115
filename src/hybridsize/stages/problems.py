"""A site's load and profiles to the problem that one system poses in one scenario."""

import pickle
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import xarray as xr

from hybridsize.errors import InputError
from hybridsize.model import offers
from hybridsize.model.hours import Hours
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.results import baseline
from hybridsize.results.baseline import Baseline
from hybridsize.stages import grid_hours, netcdf, source_profiles
from hybridsize.stages.batch import dataset_of
from hybridsize.stages.load import by_class
from hybridsize.study.schema import Goal, Search, parts_of
from hybridsize.study.setups import NO_BASELINE, Constraints, Setup


def setup_of(keys: dict[str, Any]) -> Setup:
    """Most sites of a campaign have the same few, so each is checked once. They share it: never change it."""
    return _unpickled_setup(pickle.dumps(keys))


@lru_cache(maxsize=64)
def _unpickled_setup(keys: bytes) -> Setup:
    return Setup(**pickle.loads(keys))


def pose(load: xr.Dataset, profiles: xr.Dataset, setup: Setup, system: str, goal: Goal) -> list[Problem]:
    """One for each combination of options. The constraints are the setup's, and not the goal's."""
    goal = goal.model_copy(update={key: getattr(setup, key) for key in Constraints.model_fields})
    parts, time, utc_offset = parts_of(system), load.indexes["time"], load.attrs["utc_offset"]
    connection = (
        grid_hours.hours_of(setup.components.grid, time, utc_offset, profiles) if "grid" in parts else None
    )
    problems, class_kw = [], by_class(load)
    for choices, chosen in offers.combinations(setup, parts):
        output = {
            name: source_profiles.stored(profiles, name, source)
            for name, source in chosen.components.sources.items()
            if name in parts
        }
        hours = Hours(time, utc_offset, load.variables["load"].data, output, connection, class_kw)
        problems.append(Problem(hours, chosen, system, goal, choices))
    return problems


def baselines(
    load: xr.Dataset, profiles: xr.Dataset, setup: Setup, goal: Goal, search: Search, limits: Sequence[float]
) -> dict[float, Baseline]:
    """The setup's baseline at each limit. One that cannot be sized says why, and stops nothing."""
    if setup.baseline == NO_BASELINE:
        return {}
    try:
        return baseline.size(pose(load, profiles, setup, setup.baseline, goal), limits, search)
    except InputError as error:
        return dict.fromkeys(limits, Baseline({"status": "failed", "note": " ".join(str(error).split())}))


def warnings(load: xr.Dataset, profiles: xr.Dataset, problems: Offers) -> list[str]:
    """What reading the site's files warned of, and making the profiles of one system's sources."""
    texts = [profiles.attrs.get("weather_warnings", ""), load.attrs["warnings"], profiles.attrs["warnings"]]
    for problem in problems:
        for name, source in problem.sources.items():
            texts += source_profiles.warnings(profiles, name, source)
    return list(dict.fromkeys(line for text in texts for line in text.splitlines()))


def stored(folders: dict[str, Any], site: str) -> tuple[xr.Dataset, xr.Dataset]:
    return netcdf.read(dataset_of(site, folders["load"])), netcdf.read(dataset_of(site, folders["profiles"]))
