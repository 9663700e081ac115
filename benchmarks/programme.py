"""The programme's stage alone, on 100,000 settlements with shared lines."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.rows import Row
from hybridsize.results import columns
from hybridsize.stages import programme
from hybridsize.stages.batch import Job

SITES = 100_000
# The lower the price, the more settlements are connected and the further each new line's effect reaches.
PRICES_PER_KM = (15_000, 100)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as temporary:
        job = _job(folder := Path(temporary))
        for price in PRICES_PER_KM:
            grid = {"capex_per_km": price, "life_years": 30, "price_per_kwh": 0.12, "shared_lines": True}
            start = time.perf_counter()
            programme.run(
                job | {"programme": {"grid_extension": grid, "budget": 1e8, "group_by": "d"}}, folder
            )
            seconds = time.perf_counter() - start
            shared = pd.read_csv(folder / "programme.csv")["line_from"].count()
            yield Row(
                f"{SITES:,} settlements, lines at {price:,} a km",
                seconds,
                "s",
                f"{shared:,} shared lines",
                at_most=60,
            )


def _job(folder: Path) -> Job:
    """Random settlements in a square of 6 degrees, with the grid along its western edge."""
    random = np.random.default_rng(0)
    names = [f"site {k}" for k in range(SITES)]
    north, east = random.uniform(0, 6, (2, SITES))
    connections = np.ceil(random.lognormal(3.5, 1.2, SITES))
    load_kwh = 300 * connections
    sites = pd.DataFrame({"site": names, "latitude": north, "longitude": east, "load_kwh": load_kwh})
    sites.to_csv(folder / "sites.csv", index=False)
    tac = 800 + 0.45 * load_kwh
    key = {"site": names, "system": "pv-battery", "scenario": "base", "max_lpsp": 0.02, "optimizer": "exact"}
    summary = pd.DataFrame(key | {"status": "optimal", "tac": tac, "capex": 7 * tac, "lcoe": tac / load_kwh})
    summary.reindex(columns=columns.TABLES["summary"], fill_value=1).to_csv(
        folder / "summary.csv", index=False
    )
    facts = {name: {"daily_kwh": kwh / 365} for name, kwh in zip(names, load_kwh, strict=True)}
    (folder / "facts.json").write_text(json.dumps(facts))
    return {
        "tables": str(folder),
        "loads": [str(folder)],
        "currency": "USD",
        "answer": {"max_lpsp": None, "objective": "tac", "generators": ["pv"]},
        "terms": [
            {"economics": {}, "load_factors": [[1]] * 25, "connected": [1] * 25, "grid_co2_kg_per_kwh": 0}
        ],
        "settlements": {
            "site": names,
            "people": 5 * connections,
            "connections": connections,
            "grid_distance_km": 111 * east,
            "group": [f"district {k % 200}" for k in range(SITES)],
            "terms": [0] * SITES,
        },
    }
