"""A measured figure beside its aim, and the clock that times it."""

from collections.abc import Callable
from time import process_time
from typing import NamedTuple

import numpy as np

LEEWAY = 0.25  # a shared machine is noisy, so only a figure this far off its aim fails


class Row(NamedTuple):
    what: str
    value: float
    unit: str = "times"
    detail: str = ""
    at_most: float | None = None
    at_least: float | None = None
    is_right: bool = True  # the answers that were timed

    @property
    def fails(self) -> bool:
        is_high = self.at_most is not None and self.value > self.at_most * (1 + LEEWAY)
        is_low = self.at_least is not None and self.value < self.at_least * (1 - LEEWAY)
        return bool(is_high or is_low or not self.is_right)

    def __str__(self) -> str:
        aims = {"at most": self.at_most, "at least": self.at_least}
        said = [self.detail, *(f"aim: {words} {aim:,g}" for words, aim in aims.items() if aim is not None)]
        said += ["A WRONG ANSWER" if not self.is_right else "FAR OFF" * self.fails]
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"{self.what}: {value} {self.unit}" + f" ({'; '.join(filter(None, said))})" * any(said)


def ratio(what: str, over_s: float, under_s: float, **aim: float | bool | None) -> Row:
    return Row(what, over_s / under_s, "times", f"{over_s:.3g} s over {under_s:.3g} s", **aim)  # type: ignore[arg-type]


def seconds(*jobs: Callable[[], object], repeats: int = 3) -> list[float]:
    """Each job's least processor time. They take turns, so that a busy spell slows them all."""
    times = np.empty((repeats, len(jobs)))
    for turn, k in np.ndindex(times.shape):
        start = process_time()
        jobs[k]()
        times[turn, k] = process_time() - start
    return times.min(axis=0).tolist()
