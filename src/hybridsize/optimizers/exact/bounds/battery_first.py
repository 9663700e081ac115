"""The bound for battery-first, under which every cost rises with each hour's shortfall."""

import numpy as np

from hybridsize.model.constraints import TOLERANCE
from hybridsize.model.design import Designs
from hybridsize.model.figures import Operation
from hybridsize.model.kernel.layout import MOST_FURTHER, Totals
from hybridsize.model.lifetime import DESIGN_YEAR, Batch
from hybridsize.model.problem import Problem
from hybridsize.optimizers.exact.bounds.contract import MARGIN, Bound, Slices
from hybridsize.optimizers.exact.bounds.mixed import Corners


class BatteryFirstBound(Bound):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        c, parts, (hours, _, _, plant) = problem.components, problem.parts, problem.simulation.conditions
        # For further gensets the kernel keeps neither reserve, starts nor unmet hours.
        needs_own_run = (
            plant.has_reserve or problem.genset.om_per_start or "min_availability" in problem.constraints
        )
        if not needs_own_run and problem.space.step[problem.space.genset] == 1:
            self.further_gensets = MOST_FURTHER
        self._is_backup = plant.is_backup
        self._bounds_room = plant.has_storage and (self.prices.sells or plant.is_backup)
        # In an hour that is partly out, a backup shares the load with the grid, which hides what it gives.
        self._bounds_cycles = plant.has_storage and not (
            plant.is_backup and hours["import_kw"][hours["up"] == 0].any()
        )
        self._bank_is_last = not problem.has_genset and ("grid" not in parts or plant.is_backup)
        needs_poorest = self._bounds_cycles and bool(c.battery.life_cycles) and not self._bank_is_last
        self.most_simulations = 1 + self._bounds_room + needs_poorest

    def slices(self, lower: Designs, upper: Designs, closed: np.ndarray, max_lpsp: np.ndarray) -> Slices:
        problem, genset, lifetime = self.problem, self.problem.space.genset, self.problem.lifetime
        lower, upper = self.with_swing(lower, upper)
        max_lpsp, simulations = max_lpsp.max(axis=0), np.ones(len(closed), int)

        def simulate(batch: Batch) -> Totals:
            own = batch.designs
            totals, made = self._least(batch, lower[:, own], upper[:, own], closed[own], max_lpsp[own])
            np.maximum.at(simulations, own, made)
            return totals

        box, added = self._open_slices(upper[genset] - lower[genset], closed)
        first = np.flatnonzero(added == 0)
        low, high = lower.take(box, axis=1), upper.take(box, axis=1)
        low[genset] += added
        high[genset] = np.where(added < self.further_gensets, low[genset], high[genset])

        runs = [simulate(lifetime.batch([DESIGN_YEAR], np.arange(len(first))))]
        if not lifetime.is_steady:
            design_year = problem.operation(high, lifetime.one_run(DESIGN_YEAR, runs[0]))
            goes_on = problem.meets_constraints(design_year, max_lpsp[box], 2 * MARGIN)
            goes_on &= (low == high).all(axis=0) | self._other_years_matter(design_year)
            runs = lifetime.all_runs(
                runs[0],
                simulate,
                np.logical_or.reduceat(goes_on, first),
                self.spans_the_years(lower, upper),
                box,
            )
        return Slices(box, first, low, high, problem.priced(low, high, runs), simulations)

    def _other_years_matter(self, design_year: Operation) -> np.ndarray | bool:
        """Whether they are likely to raise a wide box's bound. If nothing is sold, it holds without them."""
        problem, battery = self.problem, self.problem.components.battery
        if problem.has_genset or "grid" in problem.parts or problem.objective == "lcoe":
            return True
        return battery.wear(design_year.battery_cycles) > battery.calendar_wear

    def _least(
        self, batch: Batch, lower: Designs, upper: Designs, closed: np.ndarray, max_lpsp: np.ndarray
    ) -> tuple[Totals, np.ndarray]:
        """The totals that bound each slice in one year, and the simulations that each box took."""
        problem, genset = self.problem, self.problem.space.genset
        further = upper[genset] - lower[genset]
        box, added = self._open_slices(further, closed)
        richest = Corners.of_boxes(problem, lower, upper, batch).richest(lower[genset])
        totals = batch.simulation.yearly_with_further_gensets(richest, box, added)

        is_wide = (upper > lower).sum(axis=0) > (further > 0)  # in another count than the gensets'
        simulations = np.ones(len(closed), int)
        if "battery" in problem.parts:
            is_sliced, fewest = len(box) > len(closed), np.flatnonzero(added == 0)
            of_box = Totals(*(values[fewest] for values in totals)) if is_sliced else totals
            simulations += self._least_cycling(batch, lower, upper, of_box, is_wide, max_lpsp)
            if self._bounds_room:
                simulations += self._least_room(batch, lower, upper, of_box)
            if is_sliced:
                changed = ("charged", "discharged", "sales", "recharged", "recharge_cost")
                totals = totals._replace(**{name: getattr(of_box, name)[box] for name in changed})

        # The last slice may stand for more gensets, which may serve all that is left.
        has_one_number = (added < self.further_gensets) | (added == further[box])
        return totals._replace(
            unmet=totals.unmet * has_one_number,
            unmet_hours=totals.unmet_hours * (has_one_number & (added == 0)),
            capacity_shortage=totals.capacity_shortage * has_one_number,
            genset_starts=totals.genset_starts * ~is_wide[box],  # a longer shortfall may take fewer starts
        ), simulations

    def _open_slices(self, further: np.ndarray, closed: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each slice's box, and how many gensets it has beyond that box's fewest."""
        added = np.arange(min(int(further.max()), self.further_gensets) + 1)
        is_open = (added <= further[:, None]) & ((closed[:, None] >> added) & 1 == 0)
        return np.divmod(np.flatnonzero(is_open), len(added))  # as np.nonzero, in half the time

    def _least_room(self, batch: Batch, lower: Designs, upper: Designs, totals: Totals) -> np.ndarray:
        """The fullest bank leaves the most to sell, and as a backup buys the least to recharge.

        Changes `totals`, and returns the simulations made.
        """
        problem, storage = self.problem, self.problem.space.storage
        inverters_differ = (
            problem.inverters(lower) < problem.inverters(upper)
        ) & problem.components.limits_power
        differs = (lower[storage] < upper[storage]) | inverters_differ
        if differs.any():
            corners = Corners.of_boxes(problem, lower[:, differs], upper[:, differs], batch.lanes(differs))
            fullest = batch.simulation.yearly(corners.fullest())
            totals.sales[differs] = fullest.sales
            # A smaller inverter passes less PV to the load, and so may leave less to recharge.
            totals.recharged[differs] = fullest.recharged * ~inverters_differ[differs]
            totals.recharge_cost[differs] = fullest.recharge_cost * ~inverters_differ[differs]
        return differs

    def _least_cycling(
        self,
        batch: Batch,
        lower: Designs,
        upper: Designs,
        totals: Totals,
        is_wide: np.ndarray,
        max_lpsp: np.ndarray,
    ) -> np.ndarray:
        """Replace a wide box's throughput in `totals` with a bound from below. Returns the simulations made.

        The bank gives what is needed less what it leaves short. As the last resort it may leave what the
        limit allows, and otherwise no more than the poorest bank in the box does. Zero is always a bound,
        and is taken where the calendar ends the bank's life first.
        """
        problem, simulation = self.problem, batch.simulation
        battery, eta = problem.components.battery, problem.components.inverter.efficiency
        capacity_kwh = np.maximum(upper[problem.space.storage], 1) * battery.capacity_kwh
        given, wears = np.zeros(len(is_wide)), np.zeros(len(is_wide), dtype=bool)
        needed = totals.discharged + self._left_short(totals) / eta
        if self._bounds_cycles and self._bank_is_last:
            given = needed - (max_lpsp + TOLERANCE + MARGIN) * simulation.load_kwh / eta
        elif self._bounds_cycles:
            cycles = (totals.charged + totals.discharged) / (2 * capacity_kwh)
            wears = is_wide & (battery.wear(cycles) > battery.calendar_wear)
        if wears.any():
            corners = Corners.of_boxes(problem, lower[:, wears], upper[:, wears], batch.lanes(wears))
            poorest = simulation.yearly(corners.poorest())
            given[wears] = needed[wears] - self._left_short(poorest) / eta
        given = np.maximum(given, 0)
        free_kwh = capacity_kwh * simulation.initial_share * simulation.per_year
        totals.charged[is_wide] = battery.least_charged(given, free_kwh)[is_wide]
        totals.discharged[is_wide] = given[is_wide]
        return wears

    def _left_short(self, totals: Totals) -> np.ndarray:
        """What the bank leaves to others. A backup is not asked while anything can be bought."""
        return totals.genset + totals.unmet + (0 if self._is_backup else totals.bought)
