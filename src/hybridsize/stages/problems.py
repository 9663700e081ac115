"""A site's load and profiles to the problem that one system poses in one scenario."""

import json
from typing import Any

import numpy as np
import xarray as xr

from hybridsize.errors import InputError
from hybridsize.model.hours import Hours
from hybridsize.model.problem import Problem
from hybridsize.stages import netcdf
from hybridsize.stages.batch import dataset_of
from hybridsize.study.components import GENERATORS
from hybridsize.study.schema import Goal, Setup, parts_of


def pose(load: xr.Dataset, profiles: xr.Dataset, setup: Setup, system: str, goal: Goal) -> Problem:
    outputs = {
        part: _profile(profiles, part, getattr(setup.components, part).physics())
        for part in GENERATORS
        if part in parts_of(system)
    }
    hours = Hours(load.indexes["time"], load.utc_offset, load["load"].to_numpy(), **outputs)
    return Problem(hours, setup, system, goal)


def warnings(load: xr.Dataset, profiles: xr.Dataset) -> list[str]:
    """What reading the site's weather and load warned of."""
    return [*profiles.warnings.splitlines(), *load.warnings.splitlines()]


def stored(folders: dict[str, Any], site: str) -> tuple[xr.Dataset, xr.Dataset]:
    return netcdf.read(dataset_of(site, folders["load"])), netcdf.read(dataset_of(site, folders["profiles"]))


def _profile(profiles: xr.Dataset, part: str, unit: dict[str, Any]) -> np.ndarray:
    wanted = part, json.dumps(unit)  # a given profile serves every unit
    for profile in profiles.variables.values():
        if profile.attrs.get("settings") in wanted:
            return profile.to_numpy()
    lacks = json.loads(profiles.lacks)
    raise InputError(lacks.get(part) or lacks[wanted[1]])
