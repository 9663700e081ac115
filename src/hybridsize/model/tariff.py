"""A tariff as one object, which turns the meter's readings into monthly bills. docs/tariffs.md has the rules.

A month is counted from the first January of the run, so that each of its years has twelve of its own.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from hybridsize.technologies.tariff_keys import Bands, Metering


class Bills(NamedTuple):
    """Each is [year, month, design]."""

    import_kwh: np.ndarray
    export_kwh: np.ndarray
    peak_kw: np.ndarray
    energy_charge: np.ndarray
    demand_charge: np.ndarray
    fixed_charge: np.ndarray
    minimum_charge: np.ndarray  # what lifts the bill to its minimum
    credit: np.ndarray  # which is taken off
    tax: np.ndarray
    total: np.ndarray


class Demand(NamedTuple):
    """A charge on the highest import within a window."""

    window: np.ndarray  # whether each step is in it
    bands: Bands
    is_charged: np.ndarray  # in each month of the calendar
    floor_kw: float = 0
    ratchet: np.ndarray | None = None  # as [billed month, month]: the share of that one's peak that counts

    def billed_kw(self, peak_kw: np.ndarray) -> np.ndarray:
        """From the window's peaks, as [year, month, design]."""
        if self.ratchet is not None:
            peak_kw = np.maximum(peak_kw, (self.ratchet[:, :, None] * peak_kw[:, None]).max(axis=2))
        return np.maximum(peak_kw, self.floor_kw) * self.is_charged[:, None]


def ratchet(shares: float | list[float], months: list[int] | None, months_back: int) -> np.ndarray:
    """As Demand has it. `shares` may differ by billed month, and `months` are those whose peaks count."""
    month = np.arange(12)
    counts = ((month[:, None] - month) % 12 <= months_back) & np.isin(month + 1, months or month + 1)
    return np.reshape(shares, (-1, 1)) * counts


@dataclass(frozen=True)
class Tariff:
    """Its first four arrays, and each demand's window, have an entry for each step or for each slot."""

    month: np.ndarray
    period: np.ndarray  # within which energy is netted
    buy_price: np.ndarray  # in a period with tiers, the lowest of them
    sell_price: np.ndarray
    days: np.ndarray  # as [year, month, 1], like the next two
    fixed: np.ndarray
    minimum: np.ndarray  # 0 for none
    minimum_per_year: float = 0
    standing_charge: float = 0  # what the costs count as upkeep, of a year's fixed charges
    tiers: dict[int, Bands] = field(default_factory=dict)  # by period
    demands: tuple[Demand, ...] = ()
    tax: float = 0
    metering: Metering = "net-billing"
    year_end_price: float = 0

    def kinds(self) -> np.ndarray:
        """A number for each step. Steps with the same one are billed alike."""
        kind = self.month
        for values in (self.period, self.buy_price, self.sell_price, *(each.window for each in self.demands)):
            distinct, own = np.unique(values, return_inverse=True)
            kind = np.unique(kind * len(distinct) + own, return_inverse=True)[1]
        return kind

    def at(self, steps: np.ndarray) -> Self:
        """For slots, given one step of each."""
        return replace(
            self,
            month=self.month[steps],
            period=self.period[steps],
            buy_price=self.buy_price[steps],
            sell_price=self.sell_price[steps],
            demands=tuple(each._replace(window=each.window[steps]) for each in self.demands),
        )

    @property
    def best_credit(self) -> np.ndarray:
        """No bill is below its imports at the negative prices, less its exports at these."""
        if self.metering == "net-metering":
            return np.full(len(self.month), self.year_end_price)
        return np.maximum(self.sell_price, 0)

    @property
    def rises_with_imports(self) -> bool:
        """Whether the bill is its credit taken from a charge that depends on the imports alone, and that no
        step's import can lower."""
        if self.metering != "net-billing" or self.minimum.any() or self.minimum_per_year:
            return False
        if (self.buy_price < 0).any() or (self.tax and (self.sell_price > 0).any()):
            return False
        # One period's energy moves another's tiers, and a peak moves those that are in kWh for each kW.
        shares_tiers = len(set(zip(self.month, self.period, strict=True))) > len(set(self.month))
        follows_demand = any(band.per_kw for bands in self.tiers.values() for band in bands)
        return not self.tiers or not (shares_tiers or follows_demand)

    def bills(self, bought: np.ndarray, sold: np.ndarray, peak_kw: np.ndarray) -> Bills:
        """From the kWh and the highest import in each slot, as [slot, design]."""
        imported, highest_kw = self._monthly(bought), self._monthly(peak_kw, np.maximum)
        demand, billed_kw = np.zeros(imported.shape), highest_kw
        for each in self.demands:
            own_kw = each.billed_kw(self._monthly(peak_kw * each.window[:, None], np.maximum))
            demand += self._tiered(each.bands, own_kw, own_kw)
            billed_kw = np.maximum(billed_kw, own_kw) if each.window.all() else billed_kw

        # Only net billing's credit counts towards the minimum.
        credit, late_credit = np.zeros((2, *imported.shape))
        if self.metering == "net-metering":
            energy, banked = self._netted(bought - sold, billed_kw)
            late_credit[:, -1] = banked * self.year_end_price
        else:
            energy = self._monthly(
                bought * (self.buy_price * ~np.isin(self.period, list(self.tiers)))[:, None]
            )
            for period, bands in self.tiers.items():
                kwh = self._monthly(bought * (self.period == period)[:, None])
                energy += kwh * self._mean_price(bands, imported, billed_kw)
            sales = self._monthly(sold * self.best_credit[:, None])
            credit, late_credit = (credit, sales) if self.metering == "buy-all" else (sales, late_credit)

        fixed = np.broadcast_to(self.fixed, imported.shape)
        owed = energy + demand + fixed - credit
        lift = np.maximum(self.minimum - owed, 0) * (self.minimum > 0)
        if self.minimum_per_year:
            lift[:, -1] += np.maximum(self.minimum_per_year - (owed + lift).sum(axis=1), 0)
        owed += lift - late_credit
        tax = self.tax * np.maximum(owed, 0)
        exported, credit = self._monthly(sold), credit + late_credit
        return Bills(imported, exported, highest_kw, energy, demand, fixed, lift, credit, tax, owed + tax)

    def _netted(self, net_kwh: np.ndarray, billed_kw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The energy charge, and the kWh that each year leaves in the banks of all periods."""
        periods, first = np.unique(self.period, return_index=True)
        due = np.array([self._monthly(net_kwh * (self.period == period)[:, None]) for period in periods])
        bank = np.zeros(due[:, :, 0].shape)  # as [period, year, design]
        for month in range(12):
            balance = due[:, :, month] - bank
            due[:, :, month], bank = np.maximum(balance, 0), np.maximum(-balance, 0)
        energy, of_all = np.zeros(billed_kw.shape), due.sum(axis=0)
        for period, price, kwh in zip(periods.tolist(), self.buy_price[first], due, strict=True):
            bands = self.tiers.get(period)
            energy += kwh * (self._mean_price(bands, of_all, billed_kw) if bands else price)
        return energy, bank.sum(axis=0)

    def _mean_price(self, bands: Bands, kwh: np.ndarray, billed_kw: np.ndarray) -> np.ndarray:
        """Each period takes its share of every tier, so it pays the mean price of the month's energy."""
        return self._tiered(bands, kwh, billed_kw) / np.where(kwh > 0, kwh, 1)

    def _tiered(self, bands: Bands, amount: np.ndarray, billed_kw: np.ndarray) -> np.ndarray:
        cost, below = np.zeros((2, *amount.shape))
        for band in bands:
            end: np.ndarray | float = band.up_to
            if band.up_to < np.inf:
                end = end * (self.days if band.daily else 1) * (billed_kw if band.per_kw else 1)
            reached = np.maximum(np.minimum(amount, end), below)
            cost, below = cost + band.price * (reached - below), reached
        return cost

    def _monthly(self, by_slot: np.ndarray, join: np.ufunc = np.add) -> np.ndarray:
        """From [slot, design] to [year, month, design]."""
        found = np.zeros((self.days.size, by_slot.shape[1]))
        for month in np.unique(self.month):
            found[month] = join.reduce(by_slot[self.month == month])
        return found.reshape(len(self.days), 12, -1)
