"""A site's steps: everything that varies in time, on one axis."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.model.tariff import Tariff

Mix = tuple[float, ...]  # a factor on the load of each class of customer


class GridHours(NamedTuple):
    availability: np.ndarray  # the share of each step in which the grid is up
    buy_price: np.ndarray  # of a kWh
    sell_price: np.ndarray
    tariff: Tariff | None = None  # where the bill is more than those prices times the kWh


@dataclass(frozen=True)
class Hours:
    time: pd.DatetimeIndex  # each step's start, in UTC
    utc_offset: float  # hours by which local standard time is ahead of UTC
    load_kw: np.ndarray  # [step], like every array here
    output: dict[str, np.ndarray] = field(default_factory=dict)  # each source's kW for each rated kW
    grid: GridHours | None = None
    class_kw: np.ndarray | None = None  # the load as [class of customer, step], if there are several

    @property
    def local_time(self) -> pd.DatetimeIndex:
        return self.time + pd.Timedelta(hours=self.utc_offset)

    @cached_property
    def step_hours(self) -> float:
        first, second = self.time.values[:2]
        return float((second - first) / np.timedelta64(1, "h"))

    @cached_property
    def month_edges(self) -> np.ndarray:
        """The step at which each month begins, on local standard time, and then the end."""
        time, offset = self.time.values, np.timedelta64(round(self.utc_offset * 60), "m")
        first, last = (time[[0, -1]] + offset).astype("datetime64[M]")
        return time.searchsorted((np.arange(first, last + 2) - offset).astype(time.dtype))

    @cached_property
    def years(self) -> tuple[list[int], np.ndarray]:
        """The run's years, from its first step: the calendar year that most of each lies in, and edges."""
        count = max(1, round(len(self.time) * self.step_hours / HOURS_A_YEAR))
        later = [self.time.searchsorted(self.time[0] + pd.DateOffset(years=k)) for k in range(1, count)]
        first = (self.time[0] + pd.Timedelta(days=182)).year
        return list(range(first, first + count)), np.array([0, *later, len(self.time)])

    @property
    def load_by_class(self) -> np.ndarray:
        return self.load_kw[None] if self.class_kw is None else self.class_kw

    def plain_tariff(self, fixed_per_year: float) -> Tariff:
        """The grid's prices and no more, on the twelve local months of each of the run's years."""
        assert self.grid
        years, edges = self.years
        month = 12 * np.arange(len(years)).repeat(np.diff(edges)) + self.local_time.month.to_numpy() - 1
        days = np.bincount(month, minlength=12 * len(years)).reshape(-1, 12, 1) * self.step_hours / 24
        fixed = np.full(days.shape, fixed_per_year / 12)
        return Tariff(month, 0 * month, self.grid.buy_price, self.grid.sell_price, days, fixed, 0 * days)

    def loads(self, mixes: tuple[tuple[Mix, ...], ...], scale: float) -> "Loads":
        """A load for each group of mixes: the highest of them in each step.

        Problems with the same loads share them, to spare memory.
        """
        return _shared_loads(self.load_by_class.astype(float).tobytes(), mixes, scale)


class Loads:
    """The few loads that a project's years have."""

    def __init__(self, kw: np.ndarray) -> None:
        self.kw, self.peak_kw = kw, kw.max(axis=1)  # the first index is the load
        self.kwh = kw.mean(axis=1) * HOURS_A_YEAR  # in a year
        self.derived: Callable[..., Any] = lru_cache(maxsize=256)(self._derived)

    def _derived(self, function: Callable[..., Any], load: int, *arguments: Hashable) -> Any:
        """`function` of one load's kW. `derived` remembers it."""
        return function(self.kw[load], *arguments)


@lru_cache(maxsize=4)
def _shared_loads(class_kw: bytes, mixes: tuple[tuple[Mix, ...], ...], scale: float) -> Loads:
    kw = np.frombuffer(class_kw).reshape(len(mixes[0][0]), -1)
    return Loads(
        np.array([np.einsum("mc,cs->ms", np.array(own, float), kw).max(axis=0) for own in mixes]) * scale
    )
