"""What no design in a box of counts can beat. Every proof rests on this file; docs/exact-search.md argues it.

A box is every design between two corners, `lo` and `hi`. More panels or turbines never raise any hour's
shortfall. A larger bank holds more and gives it faster, but also leaks more and empties sooner, so a bound
simulates a bank that no one can buy, with the best of both corners.
"""

from typing import NamedTuple

import numpy as np

from hybridsize.model import BATTERY, DIESEL, Figures
from hybridsize.model.dispatch import Bank
from hybridsize.model.kernel import MOST_FURTHER
from hybridsize.model.problem import TOLERANCE, Problem
from hybridsize.optimizers.prices import Prices

MARGIN = 1e-12  # on each limit, so that rounding never rules out a design that is right on it


class Slices(NamedTuple):
    """Boxes cut into a slice for each number of diesel sets. The last of a long range holds the rest."""

    box: np.ndarray  # which box each is from; those of a box follow one another
    first: np.ndarray  # where each box's begin
    lo: np.ndarray
    hi: np.ndarray
    figures: Figures  # no design in the slice has better. They are its own, where it holds only one
    simulations: np.ndarray  # spent on each box


def most_sets(problem: Problem) -> float:
    """With this many, the peak is covered and no set wears out early. Any more only add their price."""
    diesel = problem.components.diesel
    running = np.ceil(problem.dispatch.load_kw / diesel.rated_kw)
    years = min(diesel.life_years or np.inf, problem.costs.economics.years)
    for_wear = running.sum() * problem.dispatch.per_year * years / (diesel.life_hours or np.inf)
    return min(max(running.max(), np.ceil(for_wear), problem.least[DIESEL]), problem.most[DIESEL])


def looseness(problem: Problem, prices: Prices) -> np.ndarray:
    """Roughly how much one more unit along each side loosens a box's bound. It only steers the splitting."""
    # A backup's bound buys for the smallest bank and rides out outages with the largest, which is loose.
    weights = prices.units * [1, 1, 3 if _is_backup(problem) else 1, 1]
    return weights + 1e-3 * weights.max() + 1e-9  # a free unit's side has to be split too, in the end


def most_simulations(problem: Problem, prices: Prices) -> int:
    """The most that one box can take."""
    return 1 + _bounds_sales(problem, prices) + _bounds_wear(problem)


def simulate(
    problem: Problem, prices: Prices, lo: np.ndarray, hi: np.ndarray, closed: np.ndarray, max_lpsp: np.ndarray
) -> Slices:
    """Bound the designs in each box that meet its `max_lpsp`.

    Bit k of `closed` leaves out the slice with k sets more than the fewest. Bit 0 is never set.
    """
    if problem.derives_batteries:
        fewest, most = problem.dispatch.swing(lo, hi)
        lo, hi = lo.copy(), hi.copy()
        lo[BATTERY], hi[BATTERY] = np.maximum(lo[BATTERY], fewest), np.minimum(hi[BATTERY], most)
    box, added = _open_slices(hi[DIESEL] - lo[DIESEL], closed)
    first = np.flatnonzero(added == 0)

    # The richest bank has the most in store, and so the least shortfall, in every hour.
    small, large, corner = lo[BATTERY], hi[BATTERY], np.concatenate([hi[:DIESEL], lo[DIESEL:]])
    bank = Bank(capacity=large, leak=small, fill=large, drain=small, charge=large, discharge=large)
    totals = problem.dispatch.yearly_with_sets(corner, bank, box, added)
    simulations = np.ones(len(first), int)
    if "battery" in problem.parts:
        wide = (hi - lo)[:DIESEL].max(axis=0) > 0
        richest = {name: values[first] for name, values in totals.items()}
        simulations += _least_cycling(problem, lo, hi, richest, wide, max_lpsp)
        if _bounds_sales(problem, prices):
            simulations += _most_sold(problem, corner, small, richest)
        for name in ("charged", "discharged", "sales", "bought", "purchases"):
            totals[name] = richest[name][box]

    lo, hi = lo.take(box, axis=1), hi.take(box, axis=1)
    lo[DIESEL] += added
    hi[DIESEL] = np.where(added < MOST_FURTHER, lo[DIESEL], hi[DIESEL])
    totals["unmet"] = totals["unmet"] * (lo[DIESEL] == hi[DIESEL])  # the rest of the sets may serve it all
    use = problem.operation(hi, totals)
    money = problem.costs.totals(lo, use, problem.costs.wear(hi, use))
    return Slices(box, first, lo, hi, use | money, simulations)


def _open_slices(further: np.ndarray, closed: np.ndarray) -> tuple[np.ndarray, ...]:
    """Each slice's box, and how many sets it has beyond that box's fewest."""
    added = np.arange(min(int(further.max()), MOST_FURTHER) + 1)
    return np.nonzero((added <= further[:, None]) & ((closed[:, None] >> added) & 1 == 0))


def _is_backup(problem: Problem) -> bool:
    return problem.components.battery.use == "backup" and {"battery", "grid"} <= problem.parts


def _bounds_sales(problem: Problem, prices: Prices) -> bool:
    return "battery" in problem.parts and (prices.sells or _is_backup(problem))


def _bounds_wear(problem: Problem) -> bool:
    wears = "battery" in problem.parts and problem.components.battery.life_cycles is not None
    return wears and not _bank_is_last(problem)


def _bank_is_last(problem: Problem) -> bool:
    """Whether all that the bank fails to give goes unmet."""
    return "diesel" not in problem.parts and ("grid" not in problem.parts or _is_backup(problem))


def _most_sold(problem: Problem, corner: np.ndarray, small: np.ndarray, totals: Figures) -> np.ndarray:
    """The bank with the least room leaves the most to sell, and as a backup buys the least to charge.

    Changes `totals`, and returns the simulations made.
    """
    differs = small < corner[BATTERY]
    small, corner = small[differs], corner[:, differs]
    bank = Bank(capacity=small, leak=small, fill=corner[BATTERY], drain=small, charge=small, discharge=small)
    fullest = problem.dispatch.yearly(corner, bank)
    for name in ("sales", "bought", "purchases") if _is_backup(problem) else ("sales",):
        totals[name][differs] = fullest[name]
    return differs


def _least_cycling(
    problem: Problem, lo: np.ndarray, hi: np.ndarray, totals: Figures, wide: np.ndarray, max_lpsp: np.ndarray
) -> np.ndarray:
    """Replace a wide box's throughput with a bound from below. Returns the simulations made.

    The bank gives what is needed less what it leaves short. As the last resort it may leave what the limit
    allows, and otherwise no more than the poorest bank in the box does. Zero is always a bound, and is
    taken where the calendar ends the bank's life first.
    """
    battery, eta = problem.components.battery, problem.components.inverter.efficiency
    capacity = np.maximum(hi[BATTERY], 1) * battery.capacity_kwh
    given, wears = np.zeros(len(capacity)), np.zeros(len(capacity), dtype=bool)
    needed = totals["discharged"] + _shortfall(problem, totals) / eta
    if _bank_is_last(problem):
        given = needed - (max_lpsp + TOLERANCE + MARGIN) * problem.dispatch.load_kwh / eta
    elif battery.life_cycles:
        outlasted = battery.life_cycles / battery.life_years if battery.life_years else 0
        wears = wide & (totals["charged"] + totals["discharged"] > 2 * capacity * outlasted)
    if wears.any():
        small, large = lo[BATTERY, wears], hi[BATTERY, wears]
        bank = Bank(capacity=small, leak=large, fill=small, drain=large, charge=small, discharge=small)
        poorest = problem.dispatch.yearly(lo[:, wears], bank)
        given[wears] = needed[wears] - _shortfall(problem, poorest) / eta
    given = np.maximum(given, 0)
    first_charge = capacity * problem.dispatch.first_share * problem.dispatch.per_year
    taken = np.maximum(given / battery.discharge_efficiency - first_charge, 0) / battery.charge_efficiency
    totals["charged"][wide], totals["discharged"][wide] = taken[wide], given[wide]
    return wears


def _shortfall(problem: Problem, totals: Figures) -> np.ndarray:
    """What the bank leaves to others. A backup is not asked while anything can be bought."""
    return totals["diesel"] + totals["unmet"] + (0 if _is_backup(problem) else totals["bought"])
