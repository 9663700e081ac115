"""Reading NASA POWER's CSV, against pandas on the bare table, and at ten times the length."""

import time
import timeit
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from hybridsize import read_weather
from tests.weather import synthetic

REPEATS = 21


def run() -> Iterator[tuple[str, str, str, bool]]:
    """What was measured, the figure, its target, and whether that is met."""
    with TemporaryDirectory() as folder:
        year = synthetic.write_nasa(Path(folder, "year.csv"), 9.4, -0.84, 2021)
        decade = synthetic.write_nasa(Path(folder, "decade.csv"), 9.4, -0.84, range(2012, 2022))
        bare = Path(folder, "bare.csv")
        bare.write_text(year.read_text().partition("-END HEADER-\n")[2])
        reads = partial(pd.read_csv, bare), partial(read_weather, year), partial(read_weather, decade)
        # In turns, so that a busy moment slows all three alike.
        rounds = [list(map(_seconds, reads, (30, 6, 1))) for _ in range(REPEATS)]
        bare_s, year_s, decade_s = map(min, zip(*rounds, strict=True))
        year_mb, decade_mb = map(_peak_mb, reads[1:])
    yield _row("Read a NASA year, against pandas.read_csv", year_s * 1000, bare_s * 1000, "ms", 10)
    yield _row("Read ten years, time against one", decade_s * 1000, year_s * 1000, "ms", 12)
    yield _row("Read ten years, memory against one", decade_mb, year_mb, "MB", 12)


def _seconds(read: Callable[[], object], number: int) -> float:
    """Processor time, which other programs disturb less than they do the clock's."""
    return timeit.timeit(read, timer=time.process_time, number=number) / number


def _peak_mb(read: Callable[[], object]) -> float:
    tracemalloc.start()
    read()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def _row(what: str, figure: float, base: float, unit: str, most: float) -> tuple[str, str, str, bool]:
    ratio = figure / base
    return what, f"{ratio:.1f}× ({figure:.1f} against {base:.1f} {unit})", f"at most {most}×", ratio <= most
