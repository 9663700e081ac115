"""A grid's keys and its tariff file, laid on the steps of a run."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks, about
from hybridsize.load.urdb import Amount, Rates, Record, read_record
from hybridsize.model.hours import GridHours, Hours
from hybridsize.model.tariff import Demand, Tariff, ratchet
from hybridsize.technologies.grid import Grid
from hybridsize.technologies.tariff_keys import Band, Bands, DemandCharge, is_tiers

_SUNDAY = 6


class Calendar(NamedTuple):
    """Of each step, on local standard time and counted from 0."""

    month: np.ndarray
    weekday: np.ndarray
    hour: np.ndarray

    def period_in(self, rates: Rates) -> np.ndarray:
        return rates.schedule[self.month, self.weekday // 5, self.hour]


def priced(grid: Grid, hours: Hours, weekday: np.ndarray | None) -> GridHours:
    """The grid of `hours`, with its prices by period, and with a Tariff unless the bill is linear."""
    assert hours.grid
    calendar = _calendar(hours.local_time, weekday, grid.holidays)
    period = named = _named_periods(grid, calendar)
    buy_price, tiers = _by_period(grid, grid.buy_price, named, calendar, hours.grid.buy_price)
    sell_price, _ = _by_period(grid, grid.sell_price, named, calendar, hours.grid.sell_price)
    if grid.bills_linearly:
        return hours.grid._replace(buy_price=buy_price, sell_price=sell_price)

    record, fixed, minimum = _record(grid), Amount(), Amount()
    demands = [_own_demand(grid, charge, named, calendar) for charge in grid.demand_charges or ()]
    if record:
        fixed, minimum = record.fixed, record.minimum
        demands = _demands_in(record, calendar) if grid.demand_charges is None else demands
    if record and record.energy:
        its_period = calendar.period_in(record.energy)
        its_sell_price = np.array(record.sell_prices)[its_period]
        sell_price = np.where(np.isnan(its_sell_price), sell_price, its_sell_price)
        if grid.buy_price is None:
            period, tiers = its_period, dict(enumerate(record.energy.periods))
    for number, bands in tiers.items():
        buy_price = np.where(period == number, min(band.price for band in bands), buy_price)
    # Energy is netted only against energy of the same period and the same price.
    kinds, period = np.unique(period + 1j * buy_price, return_inverse=True)
    of_kinds = {k: tiers.get(int(kind.real), ()) for k, kind in enumerate(kinds)}

    fixed = fixed if grid.fixed_per_year is None else Amount(year=grid.fixed_per_year)
    minimum = minimum if grid.minimum_per_month is None else Amount(month=grid.minimum_per_month)
    plain = hours.plain_tariff(0)
    tariff = replace(
        plain,
        period=period,
        buy_price=buy_price,
        sell_price=sell_price,
        fixed=fixed.day * plain.days + fixed.month + fixed.year / 12,
        minimum=minimum.day * plain.days + minimum.month,
        minimum_per_year=minimum.year,
        standing_charge=grid.standing_charge,
        tiers={k: bands for k, bands in of_kinds.items() if len(bands) > 1},
        demands=tuple(demands),
        tax=grid.tax,
        metering=grid.metering or (record.metering if record else None) or "net-billing",
        year_end_price=grid.year_end_price,
    )
    _require_periods_to_net(tariff, grid)
    return GridHours(hours.grid.availability, buy_price, sell_price, tariff)


def _record(grid: Grid) -> Record | None:
    """Its remarks were made with the site's profiles."""
    if not grid.tariff:
        return None
    with about(grid.tariff.name):
        record = read_record(grid.tariff, Remarks())
        if not record.energy and grid.buy_price is None:
            raise InputError("it has no price for energy. Give components.grid.buy_price beside it.")
    return record


def _require_periods_to_net(tariff: Tariff, grid: Grid) -> None:
    if tariff.metering == "net-metering" and "file" in grid.series().get("buy_price", {}):
        raise InputError(
            "components.grid: net-metering nets energy within periods, and a file of prices has none. Give "
            "buy_price by period, or choose `metering: net-billing`."
        )


def _calendar(local: pd.DatetimeIndex, weekday: np.ndarray | None, holidays: list[str]) -> Calendar:
    """A step that straddles two local hours follows the one that it starts in."""
    is_holiday = np.isin(local.month * 100 + local.day, [int(day.replace("-", "")) for day in holidays])
    days = np.where(is_holiday, _SUNDAY, local.day_of_week if weekday is None else weekday)
    return Calendar(local.month.to_numpy() - 1, days.astype(int), local.hour.to_numpy())


def _named_periods(grid: Grid, calendar: Calendar) -> np.ndarray:
    """Each step's place among `periods`. The first that matches is written last."""
    table = np.zeros((12, 7, 24), int)
    for number, period in reversed(list(enumerate(grid.periods.values()))):
        table[*np.transpose(list(period.cells()))] = number
    return table[*calendar]


def _by_period(
    grid: Grid, given: Any, period: np.ndarray, calendar: Calendar, otherwise: np.ndarray
) -> tuple[np.ndarray, dict[int, Bands]]:
    """Each step's price, and the tiers of the periods that have them instead."""
    if grid.is_by_period(given):
        each = [given[name] for name in grid.periods]
    else:
        each = [given] * max(len(grid.periods), 1) if is_tiers(given) else []
    prices, tiers = otherwise, {}
    for number, own in enumerate(each):
        if is_tiers(own):
            tiers[number] = tuple(tier.band for tier in own)
        else:
            prices = np.where(period == number, np.broadcast_to(own, 24)[calendar.hour], prices)
    return prices, tiers


def _own_demand(grid: Grid, charge: DemandCharge, period: np.ndarray, calendar: Calendar) -> Demand:
    names, price = list(grid.periods), charge.price / (charge.power_factor or 1)
    window = np.isin(period, [names.index(name) for name in charge.periods] if charge.periods else period)
    if charge.per == "year":  # each month pays a twelfth, on the highest peak of all twelve
        return Demand(window, (Band(price / 12),), np.ones(12, bool), charge.floor_kw, np.ones((12, 12)))
    own = charge.ratchet
    shares = ratchet(own.share, own.months, own.months_back) if own else None
    return Demand(window, (Band(price),), _months_with(window, calendar), charge.floor_kw, shares)


def _demands_in(record: Record, calendar: Calendar) -> list[Demand]:
    """Flat and time-of-use charges add up. The ratchet lifts the flat one, by the peaks of every season."""
    demands = []
    if flat := record.flat_demand:
        shares = ratchet(record.ratchet_shares, record.ratchet_months, record.ratchet_months_back)
        always = np.ones(len(calendar.month), bool)
        demands += [
            Demand(always, bands, flat.schedule[:, 0, 0] == number, 0, shares if shares.any() else None)
            for number, bands in enumerate(flat.periods)
        ]
    if timed := record.timed_demand:
        for number, bands in enumerate(timed.periods):
            window = calendar.period_in(timed) == number
            demands.append(Demand(window, bands, _months_with(window, calendar)))
    return demands


def _months_with(window: np.ndarray, calendar: Calendar) -> np.ndarray:
    return np.isin(np.arange(12), calendar.month[window])
