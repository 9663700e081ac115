"""A site's hours: everything that varies in time, on one axis."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hybridsize import load
from hybridsize.errors import InputError
from hybridsize.model import HOURS_A_YEAR


@dataclass(frozen=True)
class Hours:
    time: pd.DatetimeIndex  # each step's start, in UTC
    utc_offset: float
    load_kw: np.ndarray
    pv: np.ndarray | None = None  # output per rated kW
    wind: np.ndarray | None = None

    @property
    def local_time(self) -> pd.DatetimeIndex:
        return self.time + pd.Timedelta(hours=self.utc_offset)

    def years(self) -> tuple[list[int], np.ndarray]:
        """The run's years, from its first step: the calendar year that most of each lies in, and edges."""
        count = max(1, round(len(self.time) / HOURS_A_YEAR))
        starts = self.time.searchsorted([self.time[0] + pd.DateOffset(years=k) for k in range(count)])
        first = (self.time[0] + pd.Timedelta(days=182)).year
        return list(range(first, first + count)), np.append(starts, len(self.time))

    def price(self, price: float | list[float] | Path) -> np.ndarray:
        if isinstance(price, Path):
            prices = load.read_series(price, "prices", self.utc_offset)
            if prices.min() < 0:
                raise InputError(
                    f"{price.name}: the price at {prices.idxmin():%d %B %H:%M} is {prices.min():g}. "
                    "Prices are 0 or more: replace the negative ones."
                )
            return load.lay(prices, self.time, self.utc_offset)
        if isinstance(price, list):
            return self._by_hour_of_day(np.array(price))
        return np.full(len(self.time), price)

    def grid_up(self, outages: list[int] | Path) -> np.ndarray:
        """Whether the grid is up. A step that straddles two local hours follows the one that it starts in."""
        if not isinstance(outages, Path):
            return ~np.isin(self.local_time.hour, outages)
        down = load.read_series(outages, "outages", self.utc_offset)
        if not down.isin([0, 1]).all():
            raise InputError(
                f"{outages.name}: outages are 1 where the grid is down and 0 where it is up, only."
            )
        return load.lay(down, self.local_time.floor("h"), 0) < 0.5

    def _by_hour_of_day(self, values: np.ndarray) -> np.ndarray:
        hour, overlap = self.local_time.hour.to_numpy(), self.local_time[0].minute / 60
        return (1 - overlap) * values[hour] + overlap * values[(hour + 1) % 24]
