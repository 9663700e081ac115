"""The hourly dispatch, compiled, for many designs at once.

A year is a recurrence, so the vector runs across designs: time is the outer loop, and each inner loop steps
a block of designs with no branch. A loop is skipped when the system or the hour has no use for it.

Every compiled function is in this file, because numba's cache does not notice a change in another.
"""

from typing import Any

import numpy as np
from numba import njit

LANES = 64
NEGLIGIBLE_KW = 1e-9
UNLIMITED = 1e30  # the kernel is compiled on the promise that nothing is infinite

# One unit's output and the load, all on the bus. The grid is up where `up` is 1.
STEP = np.dtype([(name, "f8") for name in ("pv", "wind", "demand", "up", "buy_price", "sell_price")])

PLANT = np.dtype(
    [(name, "f8") for name in ("keep", "eta_in", "eta_out", "eta", "import_kw", "export_kw")]
    + [(name, "f8") for name in ("set_kw", "min_load")]
    + [(name, "?") for name in ("battery", "cyclic", "backup", "diesel")]
)

# The bank's `level` is its energy above the floor. It holds up to `top`, and the energy under the floor
# loses `leak` an hour. The level moves within `fill_kw` and `drain_kw`, while the bus sees flows within
# `charge_kw` and `discharge_kw`. For a real design the two pairs are equal; they differ in a bound.
INPUTS = ("n_pv", "n_wind", "n_diesel", "top", "leak", "fill_kw", "drain_kw", "charge_kw", "discharge_kw")
TOTALS = (
    *("charged", "discharged", "dumped", "unmet", "unmet_hours"),
    *("bought", "sold", "purchases", "sales"),
    *("diesel", "diesel_hours", "diesel_dumped"),
)
_LEVEL = len(INPUTS)
_END = _LEVEL + 1 + len(TOTALS)
# One record holds a block. Its fields lie at fixed offsets, so the compiler knows that they do not overlap.
_BLOCK = np.dtype([(name, "f8", (LANES,)) for name in (*INPUTS, "level", *TOTALS, "spare", "short")])

# No reassociation: a design's result must not depend on its lane or its neighbours.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"nnan", "ninf", "nsz", "contract"}}
_inner = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)
_inlined = njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)


def run(lanes: np.ndarray, steps: np.ndarray, plant: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Simulate the columns of `lanes`, whose rows are INPUTS and then the first level.

    The result is indexed by [period, row, design], for the periods between `edges`. Its rows are the level
    at the period's end and then TOTALS.
    """
    memory = np.zeros(_BLOCK.itemsize + 64, np.uint8)
    block = memory[-memory.ctypes.data % 64 :][: _BLOCK.itemsize]  # aligned, for whole-vector loads
    result = np.empty((len(edges) - 1, 1 + len(TOTALS), lanes.shape[1]))
    # Like designs share a block, so that most hours are all surplus or all need.
    order = np.lexsort(lanes[:2])
    _run(block.view(_BLOCK), block.view("f8").reshape(-1, LANES), lanes, order, steps, plant, edges, result)
    return result


@_inlined
def _net(b: Any, j: int, pv: float, wind: float, demand: float) -> float:
    return b.n_pv[j] * pv + (b.n_wind[j] * wind - demand)


@_inlined
def _no_battery(b: Any, step: Any, plant: Any) -> None:
    pv, wind, demand, eta = step.pv, step.wind, step.demand, plant.eta
    for j in range(LANES):
        net = _net(b, j, pv, wind, demand)
        b.spare[j] = max(net, 0.0)
        b.dumped[j] += max(net, 0.0)
        b.short[j] = max(-net, 0.0) * eta


@_inlined
def _battery(b: Any, step: Any, plant: Any, surplus_hour: bool, need_hour: bool) -> bool:
    """Store the surplus or cover the need, and say whether any design is left short.

    Callers pass constants for the two flags, so that each compiled copy has only the half that it needs.
    """
    pv, wind, demand = step.pv, step.wind, step.demand
    keep, eta_in, eta_out, eta = plant.keep, plant.eta_in, plant.eta_out, plant.eta
    per_in, per_out = 1 / eta_in, 1 / eta_out
    short = False
    for j in range(LANES):
        net = _net(b, j, pv, wind, demand)
        level = b.level[j] * keep - b.leak[j]
        if surplus_hour:
            surplus = max(net, 0.0)
            charge = min(surplus, b.charge_kw[j], (b.top[j] - level) * per_in)
            level = min(level + min(surplus, b.fill_kw[j]) * eta_in, b.top[j])
            b.charged[j] += charge
            b.spare[j] = surplus - charge
            b.dumped[j] += surplus - charge
        if need_hour:
            need = max(-net, 0.0)
            discharge = min(need, b.discharge_kw[j], max(level, 0.0) * eta_out)
            level = min(level, max(level - min(need, b.drain_kw[j]) * per_out, 0.0))
            b.discharged[j] += discharge
            b.short[j] = (need - discharge) * eta
            short |= need > discharge
        b.level[j] = level
    return short


@_inlined
def _standby_battery(b: Any, step: Any, plant: Any) -> None:
    """A backup battery while the grid is up: it only charges, from the surplus and then from the grid."""
    pv, wind, demand, price = step.pv, step.wind, step.demand, step.buy_price
    keep, eta_in, eta, import_kw = plant.keep, plant.eta_in, plant.eta, plant.import_kw
    per_in, per_eta = 1 / eta_in, 1 / eta
    for j in range(LANES):
        net = _net(b, j, pv, wind, demand)
        level = b.level[j] * keep - b.leak[j]
        surplus, short = max(net, 0.0), max(-net, 0.0) * eta
        offered = surplus + max(import_kw - short, 0.0) * eta
        charge = min(offered, b.charge_kw[j], (b.top[j] - level) * per_in)
        bought = max(charge - surplus, 0.0) * per_eta
        b.level[j] = min(level + min(offered, b.fill_kw[j]) * eta_in, b.top[j])
        b.charged[j] += charge
        b.bought[j] += bought
        b.purchases[j] += bought * price
        b.spare[j] = max(surplus - charge, 0.0)
        b.dumped[j] += b.spare[j]
        b.short[j] = short


@_inlined
def _sell(b: Any, step: Any, plant: Any) -> None:
    eta, most, price = plant.eta, plant.export_kw / plant.eta, step.sell_price
    for j in range(LANES):
        taken = min(b.spare[j], most)
        b.dumped[j] -= taken
        b.sold[j] += taken * eta
        b.sales[j] += taken * eta * price


@_inlined
def _buy(b: Any, step: Any, plant: Any) -> None:
    most, price = plant.import_kw, step.buy_price
    for j in range(LANES):
        bought = min(b.short[j], most)
        b.bought[j] += bought
        b.purchases[j] += bought * price
        b.short[j] -= bought


@_inlined
def _diesel(b: Any, plant: Any, has_min_load: bool) -> None:
    set_kw, per_set, least_kw = plant.set_kw, 1 / plant.set_kw, plant.min_load * plant.set_kw
    for j in range(LANES):
        power = min(b.short[j], b.n_diesel[j] * set_kw)
        running = min(np.ceil(power * per_set - NEGLIGIBLE_KW * per_set), b.n_diesel[j])
        b.diesel[j] += power
        b.diesel_hours[j] += running
        if has_min_load:
            b.diesel_dumped[j] += max(running * least_kw - power, 0.0)
        _go_without(b, j, b.short[j] - power)


@_inlined
def _go_without(b: Any, j: int, unmet: float) -> None:
    b.unmet[j] += unmet
    b.unmet_hours[j] += 1.0 if unmet > NEGLIGIBLE_KW else 0.0


@_inner
def _advance(b: Any, steps: Any, plant: Any) -> None:
    """Take a block through the given hours."""
    pv_lo, pv_hi, wind_lo, wind_hi = b.n_pv[0], b.n_pv[0], b.n_wind[0], b.n_wind[0]
    for j in range(LANES):
        pv_lo, pv_hi = min(pv_lo, b.n_pv[j]), max(pv_hi, b.n_pv[j])
        wind_lo, wind_hi = min(wind_lo, b.n_wind[j]), max(wind_hi, b.n_wind[j])
    for step in steps:
        surplus = pv_hi * step.pv + (wind_hi * step.wind - step.demand) > 0
        short = pv_lo * step.pv + (wind_lo * step.wind - step.demand) < 0
        if not plant.battery:
            _no_battery(b, step, plant)
        elif plant.backup and step.up:
            _standby_battery(b, step, plant)
        elif surplus and short:
            short = _battery(b, step, plant, True, True)
        elif short:
            short = _battery(b, step, plant, False, True)
        else:
            _battery(b, step, plant, True, False)
        if surplus and step.up:
            _sell(b, step, plant)
        if not short:
            continue
        if step.up:
            _buy(b, step, plant)
        if not plant.diesel:
            for j in range(LANES):
                _go_without(b, j, b.short[j])
        elif plant.min_load > 0:
            _diesel(b, plant, True)
        else:
            _diesel(b, plant, False)


@_inner
def _settle(b: Any, steps: Any, plant: Any) -> None:
    """Set each level to where a run from the floor ends.

    A bank forgets its past once it fills or empties. So if the last hours lead to the same level from the
    lowest start and from the highest, that is the answer to the bit, and the rest need not be run.
    """
    lowest = np.empty(LANES)
    for hours in (len(steps) // 48, len(steps) // 8):
        for j in range(LANES):
            b.level[j] = -b.leak[j] * len(steps)
        _advance(b, steps[len(steps) - hours :], plant)
        for j in range(LANES):
            lowest[j], b.level[j] = b.level[j], b.top[j]
        _advance(b, steps[len(steps) - hours :], plant)
        apart = 0
        for j in range(LANES):
            apart += lowest[j] != b.level[j]
        if not apart:
            return
    for j in range(LANES):
        b.level[j] = 0.0
    _advance(b, steps, plant)


@njit(cache=True, **OPTIONS)
def _run(
    block: Any, rows: Any, lanes: Any, order: Any, steps: Any, plants: Any, edges: Any, result: Any
) -> None:
    """`block` and `rows` are the same memory, by field and by number."""
    b, plant = block[0], plants[0]
    for first in range(0, len(order), LANES):
        designs = order[first : first + LANES]
        for row in range(_LEVEL + 1):
            for j in range(LANES):
                rows[row, j] = lanes[row, designs[min(j, len(designs) - 1)]]
        if plant.battery and plant.cyclic:
            _settle(b, steps, plant)
        for period in range(len(edges) - 1):
            for row in range(_LEVEL + 1, _END):
                for j in range(LANES):
                    rows[row, j] = 0.0
            _advance(b, steps[edges[period] : edges[period + 1]], plant)
            for row in range(_LEVEL, _END):
                for j in range(len(designs)):
                    result[period, row - _LEVEL, designs[j]] = rows[row, j]


@njit(cache=True, **OPTIONS)
def swing(n_pv: Any, n_wind: Any, steps: Any, plants: Any) -> tuple[Any, Any]:
    """The lowest and highest level of a store with no floor, ceiling or rate limit, that starts at zero."""
    keep, eta_in, per_out = plants[0].keep, plants[0].eta_in, 1 / plants[0].eta_out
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
