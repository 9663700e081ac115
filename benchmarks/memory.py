"""The memory that many combinations of options take, with growth, on five years of weather."""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from benchmarks.commands import measure
from benchmarks.rows import Row
from tests.weather import synthetic

SIZE = "import sys, hybridsize; assert hybridsize.load_study(sys.argv[1]).problem().size().tac > 0"


def run() -> Iterator[Row]:
    with TemporaryDirectory() as temporary:
        weather = synthetic.write_nasa(Path(temporary, "weather.csv"), 9.4, -0.84, range(2018, 2023))
        for panels, most_mb in ((1, 700), (10, 2000)):
            study, combinations = Path(temporary, "study.yaml"), 50 * panels
            study.write_text(yaml.safe_dump(_study(weather, panels)))
            usage = measure(sys.executable, "-c", SIZE, study, folder=study.parent)
            yield Row(
                f"{combinations} combinations", usage.peak_mb, "MB", f"{usage.wall_s:.0f} s", at_most=most_mb
            )


def _study(weather: Path, panels: int) -> dict[str, object]:
    def options(count: int, key: str, first: float, price: str, each: float) -> dict[str, object]:
        return {
            "options": {
                f"o{k}": {key: first * (1 + k / 10), price: each * (1 - k / 100)} for k in range(count)
            }
        }

    return {
        "preset": "minigrid",
        "sites": {"village": {"weather": str(weather), "load": {"shape": "village", "daily_kwh": 300}}},
        "systems": ["pv-diesel-battery"],
        "max_lpsp": 0.01,
        "load_growth": {"rate": 0.04},
        "components": {
            "pv": options(panels, "rated_kw", 0.4, "capex_per_kw", 800),
            "battery": options(10, "capacity_kwh", 10, "capex_per_kwh", 320),
            "diesel": options(5, "rated_kw", 24, "capex_per_kw", 500),
        },
    }
