"""The problems that the kernel, the proofs and the peers are timed on, and the clock that times them."""

import os
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
import pandas as pd
import yaml

import hybridsize
from hybridsize.api import Problem

Row = tuple[str, str, str, bool]  # what, its figure, its target, and whether that is met
COUNTS = ["n_pv", "n_wind", "n_battery", "n_diesel"]


def _shared(name: str) -> Path:
    return Path(os.environ["HYBRIDSIZE_SHARED"]).resolve() / name


def case(name: str, system: str, scenario: str = "base") -> Problem:
    return hybridsize.load_study(_shared(f"cases/{name}.yaml")).problem(system=system, scenario=scenario)


def village(system: str) -> Problem:
    """The default preset on Malta's weather, for a village that uses 300 kWh a day."""
    weather = {
        "file": str(_shared("data/weather/nasa/hourly_malta_2025-2026_utc_fill999.csv")),
        "years": [2025],
    }
    site = {"weather": weather, "load": {"shape": "village", "daily_kwh": 300}}
    with TemporaryDirectory() as folder:
        study = Path(folder) / "village.yaml"
        study.write_text(yaml.safe_dump({"sites": {"malta": site}}))
        return hybridsize.load_study(study).problem(system=system)


def around(design: np.ndarray, count: int, spread: float = 0.5) -> pd.DataFrame:
    """Random designs with each count within `spread` of this design's, as a share."""
    factors = np.random.default_rng(0).uniform(1 - spread, 1 + spread, (count, 4))
    return pd.DataFrame((design * factors).round(), columns=COUNTS)


def seconds(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each job's least processor time. They take turns, so that a busy spell slows them all."""
    times = np.empty((repeats, len(jobs)))
    for turn, k in np.ndindex(times.shape):
        start = process_time()
        jobs[k]()
        times[turn, k] = process_time() - start
    return times.min(axis=0).tolist()
