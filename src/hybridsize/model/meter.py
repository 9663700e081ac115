"""The grid's meter, and the bill. The kernel only meters energy, and each simulated year is priced here."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.model.hours import GridHours
from hybridsize.model.step import UNLIMITED
from hybridsize.model.tariff import Bills, Tariff


class Charges(NamedTuple):
    """Money. A price below zero is kept apart, since the bounds rely on a purchase never paying."""

    purchases: np.ndarray  # for the load
    recharge_cost: np.ndarray  # for the battery
    rebates: np.ndarray  # earned by both at negative prices
    sales: np.ndarray
    demand_charge: np.ndarray  # a part of the purchases


@dataclass(frozen=True)
class Meter:
    """It has a slot for each price period of each stretch of time. No stretch is longer than a month."""

    slot: np.ndarray  # of each step
    first_slot: np.ndarray  # of each stretch, and then the number of slots
    buy_price: np.ndarray  # of a kWh, for each slot. With a tariff, the two prices only bound the bill
    sell_price: np.ndarray
    export_kw: np.ndarray  # the most that the grid takes
    tariff: Tariff | None = None  # for each slot

    @classmethod
    def of(cls, grid: GridHours, edges: np.ndarray, export_limit_kw: float | None) -> Self:
        """`edges` has the step at which each stretch begins, and the end."""
        kinds = grid.tariff.kinds() if grid.tariff else grid.buy_price + 1j * grid.sell_price
        kinds, period = np.unique(kinds, return_inverse=True)
        stretch = np.arange(len(edges) - 1).repeat(np.diff(edges))
        used, step, slot = np.unique(stretch * len(kinds) + period, return_index=True, return_inverse=True)
        first_slot = used.searchsorted(np.arange(len(edges)) * len(kinds))
        buy, sell = grid.buy_price[step].astype(float), grid.sell_price[step].astype(float)
        export_kw = np.where(sell < 0, 0.0, UNLIMITED if export_limit_kw is None else export_limit_kw)
        if not grid.tariff:
            return cls(slot.astype(np.int32), first_slot, buy, np.maximum(sell, 0), export_kw)
        tariff = grid.tariff.at(step)
        scale = tariff.days.sum() * 24 / (len(tariff.days) * HOURS_A_YEAR)
        return cls(
            slot.astype(np.int32), first_slot, buy * scale, tariff.best_credit * scale, export_kw, tariff
        )

    @property
    def readings(self) -> int:
        """For each slot: the kWh bought, recharged and sold, and for a tariff the highest import."""
        return 4 if self.tariff else 3

    def with_no_price_above(self, most: float) -> Self:
        return replace(self, buy_price=np.minimum(self.buy_price, most))

    def bills(self, readings: np.ndarray, kwh_of_a_kw: float) -> Bills:
        """From readings as [reading, block, slot, lane], which are sums of kW. The designs are made flat."""
        assert self.tariff
        bought, recharged, sold, peak_kw = readings.swapaxes(1, 2).reshape(
            len(readings), len(self.export_kw), -1
        )
        return self.tariff.bills((bought + recharged) * kwh_of_a_kw, sold * kwh_of_a_kw, peak_kw)

    def charges(self, readings: np.ndarray) -> Charges:
        """As [block, lane], and in the same measure as a sum of kW over the steps."""
        if self.tariff:
            steps = len(self.slot)
            bills = self.bills(readings, self.tariff.days.sum() * 24 / steps)
            purchases, credit, demand = (
                (each.sum(axis=1).mean(axis=0) * steps / HOURS_A_YEAR).reshape(readings.shape[1], -1)
                for each in (
                    bills.total + bills.credit - self.tariff.standing_charge / 12,
                    bills.credit,
                    bills.demand_charge,
                )
            )
            return Charges(purchases, 0 * credit, 0 * credit, credit, demand)
        bought, recharged, sold = readings
        paid, earned = np.maximum(self.buy_price, 0), np.maximum(-self.buy_price, 0)
        purchases = _priced(paid, bought)
        rebates = _priced(earned, bought + recharged) if earned.any() else 0 * purchases
        return Charges(
            purchases, _priced(paid, recharged), rebates, _priced(self.sell_price, sold), 0 * purchases
        )


def _priced(prices: np.ndarray, kwh: np.ndarray) -> np.ndarray:
    """Not `@`: a BLAS may round differently with the number of designs or of threads."""
    return np.einsum("s,...sd->...d", prices, kwh)
