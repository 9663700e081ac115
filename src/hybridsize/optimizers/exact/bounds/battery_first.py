"""The bound for battery-first, under which every cost rises with each hour's shortfall."""

import numpy as np

from hybridsize.model.design import Designs
from hybridsize.model.figures import TOLERANCE, Operation
from hybridsize.model.kernel import MOST_FURTHER
from hybridsize.model.lifetime import DESIGN_YEAR, Batch
from hybridsize.model.problem import Problem
from hybridsize.model.totals import Totals
from hybridsize.optimizers.exact.bounds import MARGIN, RichestBankBound, Slices
from hybridsize.optimizers.exact.bounds.mixed import Corners


class BatteryFirstBound(RichestBankBound):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        c, parts, simulation = problem.components, problem.parts, problem.simulation
        # For further gensets the kernel keeps neither reserve, starts nor unmet hours.
        needs_own_run = (
            simulation.has_reserve or problem.genset.om_per_start or "min_availability" in problem.constraints
        )
        if not needs_own_run and problem.space.step[problem.space.genset] == 1:
            self.further_gensets = MOST_FURTHER
        self._is_backup = self.controller.battery_use == "backup"
        self._bounds_room = "battery" in parts and (self.prices.sells or self._is_backup)
        # In a step that is partly out, a backup shares the load with the grid, which hides what it gives.
        self._bounds_cycles = "battery" in parts and not (
            self._is_backup and simulation.import_kw()[~simulation.is_up].any()
        )
        self._bank_is_last = not problem.has_genset and ("grid" not in parts or self._is_backup)
        needs_poorest = self._bounds_cycles and bool(c.battery.life_cycles) and not self._bank_is_last
        self.most_simulations = 1 + self._bounds_room + needs_poorest

    def slices(self, lower: Designs, upper: Designs, closed: np.ndarray, max_lpsp: np.ndarray) -> Slices:
        problem, genset, lifetime = self.problem, self.problem.space.genset, self.problem.lifetime
        lower, upper = self.with_swing(lower, upper)
        max_lpsp, simulations = max_lpsp.max(axis=0), np.ones(len(closed), int)
        further = np.minimum(upper[genset] - lower[genset], self.further_gensets).astype(int)
        # Wide means in another count than the gensets'.
        is_wide = (upper > lower).sum(axis=0) > (upper[genset] > lower[genset])

        box, added = _open_slices(further, closed)
        first = np.flatnonzero(added == 0)
        low, high = lower.take(box, axis=1), upper.take(box, axis=1)
        low[genset] += added
        high[genset] = np.where(added < self.further_gensets, low[genset], high[genset])

        def least(batch: Batch) -> Totals:
            """As [run, slice]."""
            corners = Corners.of_boxes(problem, lower, upper, batch)
            own = batch.design
            lane = batch.lane[:, box]
            richest = corners.richest(corners.low.gensets)
            totals, with_gensets = problem.simulation.with_further_gensets(
                richest, self.controller, further[own]
            )
            of_the_bank, made = self._of_the_bank(batch, lower, upper, totals, is_wide[own], max_lpsp[own])
            np.maximum.at(simulations, own, made)
            # A box that is not in the batch reads another's lane, which may have no further gensets.
            in_lane = np.minimum(added, further[own][lane])
            return with_gensets(lane, in_lane).replace(
                **{name: kwh[lane] for name, kwh in of_the_bank.items()}
            )

        has_one_number = low[genset] == high[genset]  # the last slice may stand for more, which may serve all
        kept = {
            "unmet": has_one_number,
            "capacity_shortage": has_one_number,
            "unmet_hours": has_one_number & (added == 0),
            "genset_starts": ~is_wide[box],  # a longer shortfall may take fewer starts
        }
        totals = least(lifetime.batch([DESIGN_YEAR], np.ones(len(first), bool))).scaled(**kept)
        if not lifetime.is_steady:
            design_year = problem.operation(high, totals, slice(1))
            goes_on = problem.meets_constraints(design_year, max_lpsp[box], 2 * MARGIN)
            goes_on &= (low == high).all(axis=0) | self._other_years_matter(design_year)
            later = Totals.zeros(len(lifetime.runs) - 1, len(box))
            if (is_run := np.logical_or.reduceat(goes_on[0], first)).any():
                later = least(self.later_years(lower, upper, is_run)).scaled(**kept).where(is_run[box])
            totals = Totals.of_runs([totals, later])
        if self.prices.earns_rebates:
            rebates = np.where((low == high).all(axis=0), totals.rebates, self.prices.most_rebates(high))
            totals = totals.replace(rebates=rebates)
        return Slices(box, first, low, high, problem.priced(low, high, totals), simulations)

    def _other_years_matter(self, design_year: Operation) -> np.ndarray | bool:
        """Whether they are likely to raise a wide box's bound. If nothing is sold, it holds without them."""
        problem, battery = self.problem, self.problem.components.battery
        if problem.has_genset or "grid" in problem.parts or problem.objective == "lcoe":
            return True
        return battery.wear(design_year.battery_cycles) > battery.calendar_wear

    def _of_the_bank(
        self,
        batch: Batch,
        lower: Designs,
        upper: Designs,
        richest: Totals,
        is_wide: np.ndarray,
        max_lpsp: np.ndarray,
    ) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """The totals of each lane that the richest bank does not bound, and the simulations that it took."""
        found: dict[str, np.ndarray] = {}
        simulations = np.ones(len(is_wide), int)
        if "battery" in self.problem.parts and is_wide.any():
            simulations += self._least_cycling(batch, lower, upper, richest, is_wide, max_lpsp, found)
        if self._bounds_room:
            simulations += self._least_room(batch, lower, upper, richest, found)
        return found, simulations

    def _least_room(
        self, batch: Batch, lower: Designs, upper: Designs, richest: Totals, found: dict[str, np.ndarray]
    ) -> np.ndarray:
        """The fullest bank leaves the most to sell, and as a backup buys the least to recharge."""
        problem, storage = self.problem, self.problem.space.storage
        inverters_differ = (
            problem.inverters(lower) < problem.inverters(upper)
        ) & problem.components.limits_power
        differs = ((lower[storage] < upper[storage]) | inverters_differ)[batch.design]
        if differs.any():
            own = batch.only(np.flatnonzero(differs))
            fullest = problem.simulation.yearly(
                Corners.of_boxes(problem, lower, upper, own).fullest(), self.controller
            )
            # A smaller inverter passes less PV to the load, and so may leave less to recharge.
            recharges = ~inverters_differ[own.design]
            for name, holds in (("sales", True), ("recharged", recharges), ("recharge_cost", recharges)):
                found[name] = getattr(richest, name).copy()
                found[name][differs] = getattr(fullest, name) * holds
        return differs

    def _least_cycling(
        self,
        batch: Batch,
        lower: Designs,
        upper: Designs,
        richest: Totals,
        is_wide: np.ndarray,
        max_lpsp: np.ndarray,
        found: dict[str, np.ndarray],
    ) -> np.ndarray:
        """A bound from below on a wide box's throughput.

        The bank gives what is needed less what it leaves short. As the last resort it may leave what the
        limit allows, and otherwise no more than the poorest bank in the box does. Zero is always a bound,
        and is taken where the calendar ends the bank's life first.
        """
        problem, simulation = self.problem, self.problem.simulation
        battery, eta = problem.components.battery, problem.components.inverter.efficiency
        capacity_kwh = np.maximum(upper[problem.space.storage, batch.design], 1) * battery.capacity_kwh
        given, wears = np.zeros(len(is_wide)), np.zeros(len(is_wide), dtype=bool)
        needed = richest.discharged + self._left_short(richest) / eta
        if self._bounds_cycles and self._bank_is_last:
            given = needed - (max_lpsp + TOLERANCE + MARGIN) * simulation.loads.kwh[batch.load] / eta
        elif self._bounds_cycles:
            cycles = (richest.charged + richest.discharged) / (2 * capacity_kwh)
            wears = is_wide & (battery.wear(cycles) > battery.calendar_wear)
        if wears.any():
            poorest = Corners.of_boxes(problem, lower, upper, batch.only(np.flatnonzero(wears))).poorest()
            given[wears] = needed[wears] - self._left_short(simulation.yearly(poorest, self.controller)) / eta
        given = np.maximum(given, 0)
        charged = battery.least_charged(given, capacity_kwh * simulation.free_share)
        found["charged"] = np.where(is_wide, charged, richest.charged)
        found["discharged"] = np.where(is_wide, given, richest.discharged)
        return wears

    def _left_short(self, totals: Totals) -> np.ndarray:
        """What the bank leaves to others. A backup is not asked while anything can be bought."""
        return totals.genset + totals.unmet + (0 if self._is_backup else totals.bought)


def _open_slices(further: np.ndarray, closed: np.ndarray) -> tuple[np.ndarray, ...]:
    """Each slice's box, and how many gensets it has beyond that box's fewest."""
    added = np.arange(further.max() + 1)
    is_open = (added <= further[:, None]) & ((closed[:, None] >> added) & 1 == 0)
    return np.divmod(np.flatnonzero(is_open), len(added))  # as np.nonzero, in half the time
