"""What no design in a box of counts can beat. Every proof rests on this file; docs/exact-search.md argues it.

A box is every design between two corners, `lo` and `hi`. More panels or turbines never raise any hour's
shortfall. A larger bank holds more and gives it faster, but also leaks more and empties sooner, so a bound
simulates a bank that no one can buy, with the best of both corners.
"""

import numpy as np

from hybridsize.model import BATTERY, DIESEL, HOURS_A_YEAR, Figures, round_up
from hybridsize.model.dispatch import Bank
from hybridsize.model.kernel import NEGLIGIBLE_KW
from hybridsize.model.problem import TOLERANCE, Problem
from hybridsize.optimizers.exact.boxes import Boxes
from hybridsize.optimizers.prices import Prices

MOST_SIMULATIONS = 3  # for one box
_MARGIN = 1e-12  # of the load, so that rounding never rules out a design that is on its limit


def simulate(problem: Problem, prices: Prices, boxes: Boxes, max_lpsp: np.ndarray) -> tuple[np.ndarray, ...]:
    """Tighten the boxes in place.

    For each, returns whether it may hold a feasible design, whether its high corner with the fewest sets
    seems to be one, and the simulations spent.
    """
    lo, hi, load_kwh = boxes.lo, boxes.hi, problem.dispatch.load_kwh
    if problem.derives_batteries:
        fewest, most = problem.dispatch.swing(lo, hi)
        lo[BATTERY], hi[BATTERY] = np.maximum(lo[BATTERY], fewest), np.minimum(hi[BATTERY], most)
    allowed = (max_lpsp + TOLERANCE + _MARGIN) * load_kwh
    small, large = lo[BATTERY], hi[BATTERY]
    corner, simulations = boxes.corner(), np.ones(len(boxes))

    # The bank with the most in store gives the least shortfall in every hour.
    totals = problem.dispatch.yearly(corner, Bank(large, small, large, small, large, large))
    if "battery" in problem.parts:
        simulations += _least_cycling(problem, lo, hi, totals, allowed)
        if prices.sells or _is_backup(problem):
            simulations += 1
            _most_sold(problem, corner, small, totals)
    with_fewest_sets = totals["unmet"]
    if "diesel" in problem.parts:
        _add_sets(problem, lo, hi, totals, allowed)

    use = problem.operation(hi, totals)
    wear = problem.costs.wear(hi, use)
    figures = use | problem.costs.totals(lo, use, wear)
    possible = (lo <= hi).all(axis=0) & (problem.violation(lo, figures, max_lpsp + _MARGIN) <= _MARGIN)
    boxes.running[:] = np.maximum(boxes.running, figures["tac"] - prices.of(lo))
    boxes.lpsp[:] = use["lpsp"]

    boxes.sets_slack[:] = 0
    if "diesel" in wear:
        shared_by_fewest = problem.costs.per_unit("diesel", problem.costs.wear(lo, use)["diesel"])
        boxes.sets_slack[:] = lo[DIESEL] * (
            shared_by_fewest - problem.costs.per_unit("diesel", wear["diesel"])
        )
    if problem.objective != "tac" or "min_renewable_fraction" in problem.limits:
        more_served = np.minimum(with_fewest_sets, allowed) - totals["unmet"]
        boxes.sets_slack[:] += np.abs(figures["tac"]) * more_served / load_kwh
    return possible, with_fewest_sets <= allowed, simulations


def _is_backup(problem: Problem) -> bool:
    return problem.components.battery.use == "backup" and "grid" in problem.parts


def _add_sets(problem: Problem, lo: np.ndarray, hi: np.ndarray, totals: Figures, allowed: np.ndarray) -> None:
    """Extend a simulation with the fewest sets to all of the box, and raise `lo` past numbers too small.

    The shortfall does not depend on the sets. One more serves at most its rating in each hour that is
    left short, and what goes unmet beyond the limit has to be served, with its fuel, by further sets.
    """
    set_kw = problem.components.diesel.rated_kw
    unmet = np.maximum(totals["unmet"] - HOURS_A_YEAR * NEGLIGIBLE_KW, 0)  # less the hours not counted
    a_set = set_kw * np.maximum(totals["unmet_hours"], 1e-9)
    excess = np.maximum(unmet - allowed, 0)
    further = hi[DIESEL] - lo[DIESEL]
    totals["unmet"] = np.where(further > 0, np.maximum(unmet - further * a_set, 0), totals["unmet"])
    totals["diesel"] = totals["diesel"] + excess
    totals["diesel_hours"] = totals["diesel_hours"] + excess / set_kw
    lo[DIESEL] += round_up(excess / a_set)


def _most_sold(problem: Problem, corner: np.ndarray, small: np.ndarray, totals: Figures) -> None:
    """The bank with the least room leaves the most to sell, and as a backup buys the least to charge."""
    fullest = problem.dispatch.yearly(corner, Bank(small, small, corner[BATTERY], small, small, small))
    for name in ("sales", "bought", "purchases") if _is_backup(problem) else ("sales",):
        totals[name] = fullest[name]


def _least_cycling(
    problem: Problem, lo: np.ndarray, hi: np.ndarray, totals: Figures, allowed: np.ndarray
) -> np.ndarray:
    """Replace the bank's throughput with a bound from below. Returns the further simulations made.

    The bank gives what is needed less what is left short. Alone, it may leave short what the limit allows;
    with a grid or diesel, no more than the poorest bank in the box does. Zero is always a bound, and is
    taken where the calendar ends the bank's life first, and for a backup.
    """
    battery, eta = problem.components.battery, problem.components.inverter.efficiency
    capacity = np.maximum(hi[BATTERY], 1) * battery.capacity_kwh
    given, wears = np.zeros(len(capacity)), np.zeros(len(capacity), dtype=bool)
    needed = totals["discharged"] + _shortfall(totals) / eta
    if not problem.parts & {"grid", "diesel"}:
        given = needed - allowed / eta
    elif battery.life_cycles and not _is_backup(problem):
        outlasted = battery.life_cycles / battery.life_years if battery.life_years else 0
        wears = totals["charged"] + totals["discharged"] > 2 * capacity * outlasted
    if wears.any():
        small, large = lo[BATTERY, wears], hi[BATTERY, wears]
        poorest = problem.dispatch.yearly(lo[:, wears], Bank(small, large, small, large, small, small))
        given[wears] = needed[wears] - _shortfall(poorest) / eta
    given = np.maximum(given, 0)
    first_charge = capacity * battery.depth_of_discharge * problem.dispatch.per_year
    taken = np.maximum(given / battery.discharge_efficiency - first_charge, 0) / battery.charge_efficiency
    totals["charged"], totals["discharged"] = taken, given
    return wears


def _shortfall(totals: Figures) -> np.ndarray:
    return totals["bought"] + totals["diesel"] + totals["unmet"]
