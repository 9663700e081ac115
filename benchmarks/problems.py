"""The problems that are timed."""

import os
from pathlib import Path

import numpy as np

import hybridsize
from hybridsize.api import Problem
from hybridsize.model.design import Designs, DesignSpace

MALTA = "data/weather/nasa/hourly_malta_2025-2026_utc_fill999.csv"


def shared(name: str) -> Path:
    return Path(os.environ["HYBRIDSIZE_SHARED"]).resolve() / name


def case(name: str, system: str, scenario: str = "base") -> Problem:
    return hybridsize.load_study(shared(f"cases/{name}.yaml")).problem(system=system, scenario=scenario)


def village_study(daily_kwh: float = 300, **keys: object) -> dict[str, object]:
    """A village's load on Malta's weather."""
    weather = {"file": str(shared(MALTA)), "years": [2025]}
    return {
        "sites": {"malta": {"weather": weather, "load": {"shape": "village", "daily_kwh": daily_kwh}}}
    } | keys


def village(system: str, daily_kwh: float = 300, **keys: object) -> Problem:
    return hybridsize.load_study(village_study(daily_kwh, **keys)).problem(system=system)


def around(design: np.ndarray, count: int, spread: float = 0.5) -> Designs:
    """Random designs with each count within `spread` of this design's, as a share."""
    factors = np.random.default_rng(0).uniform(1 - spread, 1 + spread, (len(design), count))
    factors[DesignSpace.controller] = 1
    return (design[:, None] * factors).round()
