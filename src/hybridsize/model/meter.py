"""The grid's meter, and the bill. The kernel only meters energy, and each simulated year is priced here."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from hybridsize.model.hours import GridHours
from hybridsize.model.step import UNLIMITED


class Charges(NamedTuple):
    """Money. A price below zero is kept apart, since the bounds rely on a purchase never paying."""

    purchases: np.ndarray  # for the load
    recharge_cost: np.ndarray  # for the battery
    rebates: np.ndarray  # earned by both at negative prices
    sales: np.ndarray


@dataclass(frozen=True)
class Meter:
    """It has a slot for each price period of each stretch of time. No stretch is longer than a month."""

    slot: np.ndarray  # of each step
    first_slot: np.ndarray  # of each stretch, and then the number of slots
    buy_price: np.ndarray  # of a kWh, for each slot
    sell_price: np.ndarray
    export_kw: np.ndarray  # the most that the grid takes

    @classmethod
    def of(cls, grid: GridHours, edges: np.ndarray, export_limit_kw: float | None) -> Self:
        """`edges` has the step at which each stretch begins, and the end."""
        prices, period = np.unique(grid.buy_price + 1j * grid.sell_price, return_inverse=True)
        stretch = np.arange(len(edges) - 1).repeat(np.diff(edges))
        used, slot = np.unique(stretch * len(prices) + period, return_inverse=True)
        first_slot = used.searchsorted(np.arange(len(edges)) * len(prices))
        prices = prices[used % len(prices)]
        export_kw = np.where(prices.imag < 0, 0.0, UNLIMITED if export_limit_kw is None else export_limit_kw)
        return cls(slot.astype(np.int32), first_slot, prices.real, np.maximum(prices.imag, 0), export_kw)

    def with_no_price_above(self, most: float) -> Self:
        return replace(self, buy_price=np.minimum(self.buy_price, most))

    def charges(self, bought: np.ndarray, recharged: np.ndarray, sold: np.ndarray) -> Charges:
        """From the kWh in each slot, as [..., slot, design]."""
        paid, earned = np.maximum(self.buy_price, 0), np.maximum(-self.buy_price, 0)
        purchases = _priced(paid, bought)
        rebates = _priced(earned, bought + recharged) if earned.any() else 0 * purchases
        return Charges(purchases, _priced(paid, recharged), rebates, _priced(self.sell_price, sold))


def _priced(prices: np.ndarray, kwh: np.ndarray) -> np.ndarray:
    """Not `@`: a BLAS may round differently with the number of designs or of threads."""
    return np.einsum("s,...sd->...d", prices, kwh)
