"""Equipment that no one can buy, with each property from the corner of a box that suits a bound.

More of a source never raises any hour's shortfall. But a larger bank or inverter, which holds and gives more,
also leaks more and empties sooner. So the stored energy changes at one set of rates, the twin's, while the
rest of the plant sees another.
"""

from typing import NamedTuple, Self

import numpy as np

from hybridsize.model.design import Designs
from hybridsize.model.lifetime import Batch
from hybridsize.model.problem import Problem
from hybridsize.model.simulation import Equipment, Rates


class Corners(NamedTuple):
    low: Equipment
    high: Equipment

    @classmethod
    def of_boxes(cls, problem: Problem, lower: Designs, upper: Designs, batch: Batch) -> Self:
        """The corners have an entry for each of the batch's lanes."""
        return cls(problem.equipment(lower, batch, at_least_output=True), problem.equipment(upper, batch))

    def richest(self, gensets: np.ndarray) -> Equipment:
        """Has the most in store and gives it fastest, so leaves the least shortfall in every hour."""
        low, high = self
        twin = high.rates._replace(discharge=low.rates.discharge, inverter=low.rates.inverter)
        return Equipment(high.load, high.sources, gensets, high.capacity, low.leak, high.rates, twin)

    def poorest(self) -> Equipment:
        """Leaves the most shortfall in every hour."""
        low, high = self
        twin = low.rates._replace(discharge=high.rates.discharge, inverter=high.rates.inverter)
        return Equipment(low.load, low.sources, 0 * low.gensets, low.capacity, high.leak, low.rates, twin)

    def fullest(self) -> Equipment:
        """Has the least room and takes slowest, so leaves the most to sell in every hour."""
        low, high = self
        seen = low.rates._replace(inverter=high.rates.inverter)
        twin = low.rates._replace(charge=high.rates.charge, rectifier=high.rates.rectifier)
        return Equipment(high.load, high.sources, 0 * low.gensets, low.capacity, low.leak, seen, twin)

    def always_full(self) -> Equipment:
        """Takes nothing, so leaves the most to sell whatever fills the bank."""
        none, inverters = 0 * self.high.capacity, self.high.rates.inverter
        return Equipment(
            self.high.load, self.high.sources, none, none, none, Rates(none, none, inverters, inverters)
        )
