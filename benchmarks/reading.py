"""Reading NASA POWER's CSV, against pandas on the bare table, and at ten times the length."""

import time
import timeit
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.rows import Row, ratio
from hybridsize import read_weather
from tests.weather import synthetic

REPEATS = 11


def run() -> Iterator[Row]:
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
    yield ratio("Reading a NASA year over pandas.read_csv", year_s, bare_s, at_most=10)
    yield ratio("Ten years over one, in time", decade_s, year_s, at_most=12)
    yield Row("Ten years over one, in memory", decade_mb / year_mb, detail=f"{decade_mb:.0f} MB", at_most=12)


def _seconds(read: Callable[[], object], number: int) -> float:
    """Processor time, which other programs disturb less than they do the clock's."""
    return timeit.timeit(read, timer=time.process_time, number=number) / number


def _peak_mb(read: Callable[[], object]) -> float:
    tracemalloc.start()
    read()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6
