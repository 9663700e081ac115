"""The hourly dispatch, compiled, for many designs at once.

A year is a recurrence, so the vector runs across designs: time is the outer loop, and each inner loop steps
a block of designs with no branch. A loop is skipped when the system or the hour has no use for it.

Every compiled function is in this file, because numba's cache does not notice a change in another.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

LANES = 64
NEGLIGIBLE_KW = 1e-9
UNLIMITED = 1e30  # the kernel is compiled on the promise that nothing is infinite

# One unit's output and the load, all on the bus. The grid is up where `up` is 1.
STEP = np.dtype([(name, "f8") for name in ("pv", "wind", "demand", "up", "buy_price", "sell_price")])


class Plant(NamedTuple):
    """What all designs share. It is passed by value, so the compiler knows that no hour changes it."""

    keep: float
    eta_in: float
    eta_out: float
    eta: float
    import_kw: float
    export_kw: float
    set_kw: float
    min_load: float
    battery: bool
    rates: bool
    cyclic: bool
    backup: bool
    diesel: bool


# A bank is measured in the kWh that it can give to the bus. Its `level` is the energy above the floor. It
# holds up to `top`, and the energy under the floor loses `leak` an hour. The level moves within `fill_kw`
# and `drain_kw`, while the grid and the load see flows within `charge_kw` and `discharge_kw`. For a real
# design the two pairs are equal; they differ in a bound.
INPUTS = ("n_pv", "n_wind", "n_diesel", "top", "leak", "fill_kw", "drain_kw", "charge_kw", "discharge_kw")
TOTALS = (
    *("charged", "discharged", "dumped", "unmet", "unmet_hours"),
    *("bought", "sold", "purchases", "sales"),
    *("diesel", "diesel_hours", "diesel_dumped"),
)
# These totals are also kept for up to MOST_FURTHER more diesel sets than a design has.
FURTHER = ("unmet", "diesel_hours", "diesel_dumped")
MOST_FURTHER = 31
_LEVEL = len(INPUTS)
_FURTHER = _LEVEL + 1 + len(TOTALS)
# One record holds a block. Its fields lie at fixed offsets, so the compiler knows that they do not overlap.
_BLOCK = np.dtype(
    [(name, "f8", (LANES,)) for name in (*INPUTS, "level", *TOTALS)]
    + [("further", "f8", (MOST_FURTHER, len(FURTHER), LANES))]
    + [(name, "f8", (LANES,)) for name in ("spare", "short")]
)

# No reassociation: a design's result must not depend on its lane or its neighbours.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"nnan", "ninf", "nsz", "contract"}}
_PRIVATE: Any = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # less to compile
_inner: Any = njit(**_PRIVATE)
_inlined: Any = njit(forceinline=True, **_PRIVATE)
# numba compiles a function again for each literal that it is called with, but only once for these.
_YES, _NO, _NONE = np.True_, np.False_, np.int64(0)


def run(
    lanes: np.ndarray, further: np.ndarray, steps: np.ndarray, plant: Plant, edges: np.ndarray
) -> np.ndarray:
    """Simulate the columns of `lanes`, whose rows are INPUTS and then the first level.

    The result is indexed by [period, row, design], for the periods between `edges`. Its rows are the level
    at the period's end, TOTALS, and FURTHER for each set that a design is to be tried with beyond its own.
    """
    memory = np.zeros(_BLOCK.itemsize + 64, np.uint8)
    block = memory[-memory.ctypes.data % 64 :][: _BLOCK.itemsize]  # aligned, for whole-vector loads
    rows = 1 + len(TOTALS) + len(FURTHER) * further.max(initial=0)
    result = np.zeros((len(edges) - 1, rows, lanes.shape[1]))
    # Like designs share a block, so that most hours are all surplus or all need.
    order = np.argsort(lanes[1] * 1e7 + lanes[0])
    by_field, by_number = block.view(_BLOCK), block.view("f8").reshape(-1, LANES)
    _run((by_field, by_number), lanes, further, order, steps, plant, edges, result)
    return result


@_inlined
def _bits(amount: float) -> Any:
    """Zero only for zero. Joining these with `|` is the cheapest way to ask whether any lane has some."""
    return np.float64(amount).view(np.int64)


@_inlined
def _net(b: Any, j: int, pv: float, wind: float, demand: float) -> float:
    return b.n_pv[j] * pv + (b.n_wind[j] * wind - demand)


@_inlined
def _no_battery(b: Any, step: Any) -> None:
    pv, wind, demand = step.pv, step.wind, step.demand
    for j in range(LANES):
        net = _net(b, j, pv, wind, demand)
        b.spare[j] = max(net, 0.0)
        b.dumped[j] += max(net, 0.0)
        b.short[j] = max(-net, 0.0)


@_inlined
def _battery(b: Any, step: Any, plant: Plant, any_surplus: bool, any_need: bool, has_rates: bool) -> bool:
    """Store the surplus or cover the need, and say whether any design is left short.

    Callers pass constants for the flags, so that each compiled copy has only the part that it needs.
    """
    pv, wind, demand = step.pv, step.wind, step.demand
    keep, round_trip = plant.keep, plant.eta_in * plant.eta_out
    per_trip = 1 / round_trip
    short = 0
    for j in range(LANES):
        net = _net(b, j, pv, wind, demand)
        level = b.level[j] * keep - b.leak[j]
        surplus = 0.0
        if any_surplus:
            surplus = max(net, 0.0) if any_need else net
            offered = min(surplus, b.fill_kw[j]) if has_rates else surplus
            charge = min(offered, (b.top[j] - level) * per_trip)
            level = min(level + offered * round_trip, b.top[j])
            b.charged[j] += charge
            b.dumped[j] += surplus - charge
            if any_need:  # hours with a grid to sell to take this copy, which spares the others a store
                b.spare[j] = surplus - charge
        if any_need:
            need = surplus - net
            in_reach = min(need, max(level, 0.0))
            discharge = min(in_reach, b.discharge_kw[j]) if has_rates else in_reach
            level -= min(in_reach, b.drain_kw[j]) if has_rates else in_reach
            b.discharged[j] += discharge
            b.short[j] = need - discharge
            short |= _bits(need - discharge)
        b.level[j] = level
    return short != 0


@_inlined
def _standby_battery(b: Any, step: Any, plant: Plant) -> None:
    """A backup battery while the grid is up: it only charges, from the surplus and then from the grid."""
    pv, wind, demand, price = step.pv, step.wind, step.demand, step.buy_price
    keep, round_trip = plant.keep, plant.eta_in * plant.eta_out
    per_trip = 1 / round_trip
    eta, per_eta, import_kw = plant.eta, 1 / plant.eta, plant.import_kw
    for j in range(LANES):
        net = _net(b, j, pv, wind, demand)
        level = b.level[j] * keep - b.leak[j]
        surplus, need = max(net, 0.0), max(-net, 0.0)
        offered = min(surplus + max(import_kw - need * eta, 0.0) * eta, b.fill_kw[j])
        charge = min(offered, b.charge_kw[j], (b.top[j] - level) * per_trip)
        bought = max(charge - surplus, 0.0) * per_eta
        b.level[j] = min(level + offered * round_trip, b.top[j])
        b.charged[j] += charge
        b.bought[j] += bought
        b.purchases[j] += bought * price
        b.spare[j] = max(surplus - charge, 0.0)
        b.dumped[j] += b.spare[j]
        b.short[j] = need


@_inlined
def _sell(b: Any, step: Any, plant: Plant) -> None:
    """Sell what is spare. In a bound that includes what the bank stored beyond `charge_kw`."""
    pv, wind, demand, price = step.pv, step.wind, step.demand, step.sell_price
    eta, most = plant.eta, plant.export_kw / plant.eta
    for j in range(LANES):
        taken = min(max(b.spare[j], _net(b, j, pv, wind, demand) - b.charge_kw[j]), most)
        b.dumped[j] -= taken
        b.sold[j] += taken * eta
        b.sales[j] += taken * eta * price


@_inlined
def _buy(b: Any, step: Any, plant: Plant) -> None:
    eta, most, price = plant.eta, plant.import_kw / plant.eta, step.buy_price
    for j in range(LANES):
        met = min(b.short[j], most)
        b.bought[j] += met * eta
        b.purchases[j] += met * eta * price
        b.short[j] -= met


@_inlined
def _diesel(b: Any, plant: Plant, has_min_load: bool) -> bool:
    """Run as few sets as cover the shortfall, and say whether any design is still short."""
    left = 0
    eta, set_kw, per_set, least_kw = plant.eta, plant.set_kw, 1 / plant.set_kw, plant.min_load * plant.set_kw
    for j in range(LANES):
        short = b.short[j] * eta
        power = min(short, b.n_diesel[j] * set_kw)
        running = min(np.ceil(power * per_set - NEGLIGIBLE_KW * per_set), b.n_diesel[j])
        b.diesel[j] += power
        b.diesel_hours[j] += running
        if has_min_load:
            b.diesel_dumped[j] += max(running * least_kw - power, 0.0)
        b.short[j] = short - power
        left |= _bits(short - power)
    return left != 0


@_inlined
def _further_sets(b: Any, plant: Plant, further: int) -> None:
    """What each further set would do with the load still unmet. The bank runs the same with any number."""
    set_kw, least_kw = plant.set_kw, plant.min_load * plant.set_kw
    for k in range(further):
        left, before, after = 0, k * set_kw, (k + 1) * set_kw
        for j in range(LANES):  # the second index follows FURTHER
            unmet = max(b.short[j] - after, 0.0)
            b.further[k, 0, j] += unmet
            b.further[k, 1, j] += 1.0 if b.short[j] > before + NEGLIGIBLE_KW else 0.0
            left |= _bits(unmet)
        if least_kw:
            for j in range(LANES):
                power, least = b.n_diesel[j] * set_kw + b.short[j], (b.n_diesel[j] + (k + 1)) * least_kw
                b.further[k, 2, j] += max(least - power, 0.0) if b.short[j] > before + NEGLIGIBLE_KW else 0.0
        if not left:
            return


@_inlined
def _add_up_sets(b: Any, further: int) -> None:
    """From each further set's own hours and dump, to those of all the sets up to it."""
    for j in range(LANES):
        hours, dumped = b.diesel_hours[j], b.diesel_dumped[j]
        for k in range(further):
            hours, dumped = hours + b.further[k, 1, j], dumped + b.further[k, 2, j]
            b.further[k, 1, j], b.further[k, 2, j] = hours, dumped


@_inlined
def _go_without(b: Any, eta: float) -> None:
    """Count the shortfall as unmet. `eta` takes it to the AC side, where `_diesel` has not already."""
    for j in range(LANES):
        b.unmet[j] += b.short[j] * eta
        b.unmet_hours[j] += 1.0 if b.short[j] * eta > NEGLIGIBLE_KW else 0.0


@_inner
def _advance(b: Any, steps: Any, plant: Plant, further: int) -> None:
    """Take a block through the given hours."""
    pv_lo, pv_hi, wind_lo, wind_hi = b.n_pv[0], b.n_pv[0], b.n_wind[0], b.n_wind[0]
    for j in range(LANES):
        pv_lo, pv_hi = min(pv_lo, b.n_pv[j]), max(pv_hi, b.n_pv[j])
        wind_lo, wind_hi = min(wind_lo, b.n_wind[j]), max(wind_hi, b.n_wind[j])
    for step in steps:
        surplus = pv_hi * step.pv + (wind_hi * step.wind - step.demand) > 0
        short = pv_lo * step.pv + (wind_lo * step.wind - step.demand) < 0
        if not plant.battery:
            _no_battery(b, step)
        elif plant.backup and step.up:
            _standby_battery(b, step, plant)
        elif surplus and (short or step.up):
            short = _battery(b, step, plant, _YES, _YES, _YES)
        elif short and plant.rates:
            short = _battery(b, step, plant, _NO, _YES, _YES)
        elif short:
            short = _battery(b, step, plant, _NO, _YES, _NO)
        elif plant.rates:
            _battery(b, step, plant, _YES, _NO, _YES)
        else:
            _battery(b, step, plant, _YES, _NO, _NO)
        if surplus and step.up:
            _sell(b, step, plant)
        if not short:
            continue
        if step.up:
            _buy(b, step, plant)
        if not plant.diesel:
            _go_without(b, plant.eta)
        elif _diesel(b, plant, _YES) if plant.min_load > 0 else _diesel(b, plant, _NO):
            _go_without(b, 1.0)
            _further_sets(b, plant, further)


@_inner
def _settle(b: Any, steps: Any, plant: Plant) -> None:
    """Set each level to where a run from the floor ends.

    A bank forgets its past once it fills or empties. So if the last hours lead to the same level from the
    lowest start and from the highest, that is the answer to the bit, and the rest need not be run.
    """
    lowest = np.empty(LANES)
    for hours in (len(steps) // 48, len(steps) // 8):
        for j in range(LANES):
            b.level[j] = -b.leak[j] * len(steps)
        _advance(b, steps[len(steps) - hours :], plant, _NONE)
        for j in range(LANES):
            lowest[j], b.level[j] = b.level[j], b.top[j]
        _advance(b, steps[len(steps) - hours :], plant, _NONE)
        apart = 0
        for j in range(LANES):
            apart += lowest[j] != b.level[j]
        if not apart:
            return
    for j in range(LANES):
        b.level[j] = 0.0
    _advance(b, steps, plant, _NONE)


@njit(cache=True, **OPTIONS)
def _run(
    views: Any, lanes: Any, further: Any, order: Any, steps: Any, plant: Plant, edges: Any, out: Any
) -> None:
    b, rows = views[0][0], views[1]  # `b` and `rows` are the same memory
    for first in range(0, len(order), LANES):
        size, most_further = min(LANES, len(order) - first), _NONE
        for j in range(LANES):
            design = order[first + min(j, size - 1)]
            most_further = max(most_further, further[design])
            for row in range(_LEVEL + 1):
                rows[row, j] = lanes[row, design]
        end = _FURTHER + len(FURTHER) * most_further
        if plant.battery and plant.cyclic:
            _settle(b, steps, plant)
        for period in range(len(edges) - 1):
            for row in range(_LEVEL + 1, end):
                for j in range(LANES):
                    rows[row, j] = 0.0
            _advance(b, steps[edges[period] : edges[period + 1]], plant, most_further)
            _add_up_sets(b, most_further)
            for row in range(_LEVEL, end):
                for j in range(size):
                    out[period, row - _LEVEL, order[first + j]] = rows[row, j]


@njit(cache=True, **OPTIONS)
def swing(n_pv: Any, n_wind: Any, steps: Any, plant: Plant) -> tuple[Any, Any]:
    """The lowest and highest level of a store with no floor, ceiling or rate limit, that starts at zero."""
    keep, eta_in, per_out = plant.keep, plant.eta_in, 1 / plant.eta_out
    lowest, highest = np.empty(len(n_pv)), np.empty(len(n_pv))
    for first in range(0, len(n_pv), LANES):
        size = min(LANES, len(n_pv) - first)
        b = np.zeros((5, LANES))  # panels, turbines, level, lowest, highest
        for j in range(size):
            b[0, j], b[1, j] = n_pv[first + j], n_wind[first + j]
        for step in steps:
            pv, wind, demand = step.pv, step.wind, step.demand
            for j in range(LANES):
                net = b[0, j] * pv + (b[1, j] * wind - demand)
                level = b[2, j] * keep + min(net * eta_in, net * per_out)
                b[2, j], b[3, j], b[4, j] = level, min(b[3, j], level), max(b[4, j], level)
        for j in range(size):
            lowest[first + j], highest[first + j] = b[3, j], b[4, j]
    return lowest, highest
