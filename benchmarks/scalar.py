"""The yardstick: the same dispatch, compiled with the same options, for one design at a time."""

from typing import Any

import numpy as np
from numba import njit

from hybridsize.model import BATTERY, DIESEL, PV, WIND, Figures, kernel
from hybridsize.model.problem import Problem


def yearly(problem: Problem, counts: np.ndarray) -> Figures:
    """What `problem.dispatch.yearly` gives, for a battery in daily use."""
    battery, dispatch = problem.components.battery, problem.dispatch
    floor = 1 - battery.depth_of_discharge
    shares = (
        floor,
        floor if battery.initial_soc == "cyclic" else battery.initial_soc,
        battery.max_charge_rate or kernel.UNLIMITED,
        battery.max_discharge_rate or kernel.UNLIMITED,
    )
    totals = _each(counts, float(battery.capacity_kwh), np.array(shares), dispatch.steps, dispatch.plant)
    return dict(zip(kernel.TOTALS, totals * dispatch.per_year, strict=True))


@njit(**kernel.OPTIONS)
def _each(counts: Any, kwh: float, shares: Any, steps: Any, plant: kernel.Plant) -> Any:
    totals = np.empty((12, counts.shape[1]))
    for j in range(counts.shape[1]):
        capacity = counts[BATTERY, j] * kwh
        floor, energy, most_in, most_out = shares * capacity
        design = counts[PV, j], counts[WIND, j], counts[DIESEL, j], capacity, floor, most_in, most_out
        if plant.battery and plant.cyclic:
            energy = _run(design, energy, steps, plant)[0]
        totals[:, j] = _run(design, energy, steps, plant)[1]
    return totals


@njit(forceinline=True, **kernel.OPTIONS)
def _run(design: Any, energy: float, steps: Any, plant: Any) -> Any:
    n_pv, n_wind, sets, capacity, floor, most_in, most_out = design
    per_in, per_out, per_eta, per_set = 1 / plant.eta_in, 1 / plant.eta_out, 1 / plant.eta, 1 / plant.set_kw
    charged = discharged = dumped = unmet = unmet_hours = bought = sold = purchases = sales = 0.0
    diesel = diesel_hours = diesel_dumped = 0.0
    for step in steps:
        energy *= plant.keep
        net = n_pv * step.pv + n_wind * step.wind - step.demand
        if net >= 0:
            charge = min(net, most_in, (capacity - energy) * per_in)
            energy += charge * plant.eta_in
            charged += charge
            dumped += net - charge
            if step.up:
                sale = min((net - charge) * plant.eta, plant.export_kw)
                dumped -= sale * per_eta
                sold += sale
                sales += sale * step.sell_price
            continue
        discharge = min(-net, most_out, max(energy - floor, 0.0) * plant.eta_out)
        energy -= discharge * per_out
        discharged += discharge
        short = (-net - discharge) * plant.eta
        if step.up:
            purchase = min(short, plant.import_kw)
            short -= purchase
            bought += purchase
            purchases += purchase * step.buy_price
        if plant.diesel:
            power = min(short, sets * plant.set_kw)
            running = np.ceil((power - kernel.NEGLIGIBLE_KW) * per_set)
            short -= power
            diesel += power
            diesel_hours += running
            diesel_dumped += max(running * plant.min_load * plant.set_kw - power, 0.0)
        unmet += short
        unmet_hours += short > kernel.NEGLIGIBLE_KW
    bus = charged, discharged, dumped, unmet, unmet_hours
    return energy, (*bus, bought, sold, purchases, sales, diesel, diesel_hours, diesel_dumped)
