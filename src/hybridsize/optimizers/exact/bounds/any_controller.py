"""The bound on any controller, for where gensets charge the battery and nothing is monotone.

It comes from two battery-first runs, which are monotone. With the gensets taken away, the shortfall is the
least that any controller must cover. With all of them at full power in every hour, no controller has less
unmet.
"""

from copy import copy
from dataclasses import replace
from functools import cache

import numpy as np

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.model.design import Designs
from hybridsize.model.figures import TOLERANCE
from hybridsize.model.lifetime import DESIGN_YEAR, Batch, Lifetime
from hybridsize.model.problem import Problem
from hybridsize.model.simulation import Simulation, Source
from hybridsize.model.step import NEGLIGIBLE_KW
from hybridsize.model.totals import Totals, weighted_sum
from hybridsize.optimizers.exact.bounds import MARGIN, RichestBankBound, Slices
from hybridsize.optimizers.exact.bounds.mixed import Corners

Runs = slice | np.ndarray  # some of a lifetime's

ON_RELIABILITY = ("min_availability", "max_capacity_shortage")  # the constraints on it, besides the LPSP
_RELIABILITY = ("unmet", "unmet_hours", "capacity_shortage")
# Shares of the battery's discharge that gensets might take over. Between two, each cost is taken at its
# least.
_SPARED = np.append(0, 1.3 ** np.arange(-17, 1))[:, None, None]


class AnyControllerBound(RichestBankBound):
    """What a controller could do even with perfect foresight. Its least value gives `controller_gap`."""

    most_simulations = 3

    def __init__(self, problem: Problem, controllers: tuple[int, ...] = ()) -> None:
        super().__init__(problem, controllers)
        self._without_gensets = _without_gensets(problem)
        self._at_full_power = _at_full_power(problem.simulation)
        self.at_its_cleanest = _at_its_cleanest(problem)
        self._genset_weights = _genset_weights(problem)
        self._uncovered = cache(self._uncovered_in_each_run)
        self._on_reliability = problem.variant(
            constraints={key: limit for key, limit in problem.constraints.items() if key in ON_RELIABILITY}
        )

    def slices(self, lower: Designs, upper: Designs, closed: np.ndarray, max_lpsp: np.ndarray) -> Slices:
        problem, lifetime = self.at_its_cleanest, self.problem.lifetime
        lower, upper = self.with_swing(lower, upper)
        each, gensets = np.arange(lower.shape[1]), lower[problem.space.genset]
        reliable, may_fail = self._best_reliability(lower, upper, max_lpsp)

        alone = Totals.zeros(1, len(each))
        limits_fuel = problem.constraints.keys() & {"max_fuel_cost", "min_renewable_fraction", "max_co2_kg"}
        if lifetime.mean[DESIGN_YEAR] or limits_fuel:
            alone = self.alone(lower, upper, lifetime.batch([DESIGN_YEAR], np.ones(len(each), bool)))
        if not lifetime.is_steady:
            least = self.least(slice(1), alone, gensets, upper, max_lpsp)[0]
            design_year = problem.operation(upper, _with_reliability(least, reliable), slice(1))
            design_year.take_served(problem.operation(upper, least, slice(1)).served_kwh)
            goes_on = np.logical_or.reduce(
                problem.meets_constraints(design_year, max_lpsp[:, None], 2 * MARGIN)
            )[0]
            later = nothing = Totals.zeros(len(lifetime.runs) - 1, len(each))
            if goes_on.any():
                later = self.alone(lower, upper, self.later_years(lower, upper, goes_on)).where(goes_on)
            # The design year's reliability bounds that of the worst run.
            alone, reliable = Totals.of_runs([alone, later]), Totals.of_runs([reliable, nothing])

        least, given_kwh = self.least(slice(None), alone, gensets, upper, max_lpsp)
        figures = problem.priced(lower, upper, _with_reliability(least, reliable))
        if "min_renewable_fraction" in problem.constraints:
            figures.years.runs.take_served(problem.operation(upper, least).served_kwh)
        if "grid" not in problem.parts:
            figures.tac = figures.tac + self._wear_or_fuel(lower, upper, given_kwh)
        if problem.objective == "lcoe":
            figures.lcoe = self.prices.to_objective(figures.tac, self.prices.unserved(figures), max_lpsp)
        return Slices(each, each, lower, upper, figures, 1 + self.prices.sells + may_fail)

    def most_unmet(self, runs: Runs, allowed_kwh: np.ndarray, gensets: np.ndarray) -> np.ndarray:
        """The most that a feasible design leaves unmet in a year. A controller may shed all that it may."""
        return allowed_kwh

    def least_running(self, runs: Runs, covered_kwh: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The running hours and the kWh of the cheapest way to cover so much of the shortfall: at full
        load."""
        return covered_kwh / self.problem.genset.rated_kw, covered_kwh

    def alone(self, lower: Designs, upper: Designs, batch: Batch) -> Totals:
        """The richest bank's years with the gensets taken away, and the most that can be sold."""
        corners, simulation = Corners.of_boxes(self.problem, lower, upper, batch), self._without_gensets
        alone = simulation.yearly(corners.richest(0 * corners.low.gensets), self.controller)
        if self.prices.sells:
            alone = alone.replace(sales=simulation.yearly(corners.always_full(), self.controller).sales)
        return alone[batch.lane]

    def least(
        self, runs: Runs, alone: Totals, gensets: np.ndarray, upper: Designs, max_lpsp: np.ndarray
    ) -> tuple[Totals, np.ndarray]:
        """The totals that bound these runs' costs, and the kWh that the battery must then give.

        Both are [limit, run, box].
        """
        problem = self.problem
        allowed_kwh = (max_lpsp[:, None] + TOLERANCE + MARGIN) * problem.lifetime.load_kwh[runs, None]
        most_unmet = self.most_unmet(runs, allowed_kwh, gensets)
        covered = np.maximum(alone.unmet - most_unmet, 0)
        hours, made = self.least_running(runs, covered)
        totals = Totals.zeros(
            *alone.unmet.shape,
            genset=covered,
            genset_excess=made - covered,
            genset_hours=hours,
            unmet=alone.unmet - covered,
        )
        if "grid" in problem.parts:
            totals = totals.replace(
                # Through the battery, gensets may displace purchases. If renewable, they raise that fraction.
                bought=alone.bought * (not problem.genset.renewable),
                purchases=alone.purchases,
                rebates=np.broadcast_to(self.prices.most_rebates(upper), alone.unmet.shape),
                sales=alone.sales,
            )
        may_shed_kwh = np.maximum(most_unmet - alone.unmet, 0) * problem.simulation.plant.per_eta
        return totals, np.maximum(alone.discharged - may_shed_kwh, 0)

    def _wear_or_fuel(self, lower: Designs, upper: Designs, given_by_run: np.ndarray) -> np.ndarray | float:
        """The least TAC of the battery's cycles, and of the fuel that would spare it some of them."""
        problem, battery, storage = self.problem, self.problem.components.battery, self.problem.space.storage
        capacity_kwh = np.maximum(upper[storage], 1) * battery.capacity_kwh
        free_kwh = capacity_kwh * self._without_gensets.free_share

        def wear(given: np.ndarray) -> np.ndarray:
            return battery.wear((given + battery.least_charged(given, free_kwh)) / (2 * capacity_kwh))

        given_kwh = weighted_sum(problem.lifetime.mean, given_by_run)
        if not (wear(given_kwh) > battery.calendar_wear).any():
            return 0.0
        spared_kwh = _SPARED * given_kwh
        costs, eta = problem.costs, problem.components.inverter.efficiency
        paid_kwh = _least_discounted(problem.lifetime, self._genset_weights, given_by_run, spared_kwh[:-1])
        fuel = costs.annualising * problem.genset.least_cost_per_kwh * eta * paid_kwh

        def bank_tac(worn: np.ndarray | float) -> np.ndarray:
            return lower[storage] * costs.per_unit("battery", worn) - costs.saved_by_owning("battery", worn)

        return (fuel + bank_tac(wear(given_kwh - spared_kwh[1:])) - bank_tac(0.0)).min(axis=0)

    def _best_reliability(
        self, lower: Designs, upper: Designs, max_lpsp: np.ndarray
    ) -> tuple[Totals, np.ndarray]:
        """The least that is short in the design year, and which boxes took a simulation for that."""
        problem, gensets = self.problem, upper[self.problem.space.genset]
        # Gensets that meet the constraints by themselves need no run.
        on_their_own = problem.operation(upper, self.on_gensets_alone(slice(1), gensets), slice(1))
        may_fail = ~self._on_reliability.meets_constraints(on_their_own, max_lpsp.min())[0]
        may_fail |= problem.objective in ("lpsp", "availability", "capacity_shortage")
        if not may_fail.any():
            return Totals.zeros(1, len(gensets)), may_fail
        batch = problem.lifetime.batch([DESIGN_YEAR], may_fail)
        richest = Corners.of_boxes(problem, lower, upper, batch).richest(0 * gensets[may_fail])
        with_gensets = richest._replace(sources=np.vstack([richest.sources, gensets[may_fail]]))
        return self._at_full_power.yearly(with_gensets, self.controller)[batch.lane].where(may_fail), may_fail

    def on_gensets_alone(self, runs: Runs, gensets: np.ndarray) -> Totals:
        """What is short with no source and no battery, as [run, design]."""
        numbers = np.unique(gensets)
        by_number = np.array([self._uncovered(number) for number in numbers.tolist()]).T[:, runs]
        short = by_number.take(numbers.searchsorted(gensets), axis=-1)
        return Totals.zeros(*short.shape[1:], **dict(zip(_RELIABILITY, short, strict=True)))

    def _uncovered_in_each_run(self, gensets: float) -> np.ndarray:
        simulation, found = self.problem.simulation, []
        for load, load_kw in enumerate(simulation.loads.kw):
            short = load_kw - simulation.import_kw(load) - gensets * simulation.plant.genset_kw
            lacking = short + load_kw * simulation.load_reserve
            found.append(
                [np.maximum(short, 0).mean(), np.mean(short > NEGLIGIBLE_KW), np.maximum(lacking, 0).mean()]
            )
        return np.array(found)[self.problem.lifetime.load] * HOURS_A_YEAR


def _with_reliability(totals: Totals, reliable: Totals) -> Totals:
    return Totals(lambda name: getattr(reliable if name in _RELIABILITY else totals, name))


def _money_weights(problem: Problem, rise: float) -> np.ndarray:
    """What a cost of 1 in each run adds to the even yearly cost, if it has this `rise` of its own."""
    return problem.costs.level(rise) * problem.lifetime.rising.get(rise, problem.lifetime.discounted)


def _genset_weights(problem: Problem) -> np.ndarray:
    """The same for the gensets' least cost of a kWh, of which only the fuel has a rise."""
    genset, weights = problem.genset, problem.lifetime.discounted
    fuel_cost = genset.fuel_price * (genset.fuel_intercept + genset.fuel_slope)
    fuel_share = fuel_cost / genset.least_cost_per_kwh if fuel_cost else 0
    return weights + fuel_share * (_money_weights(problem, genset.fuel_escalation) - weights)


def _price_of_gensets(problem: Problem) -> float:
    """The highest price of the grid, today, that the gensets undercut in no run."""
    grid = _money_weights(problem, problem.components.grid.price_escalation)
    return problem.genset.least_cost_per_kwh * float(
        (_genset_weights(problem)[grid > 0] / grid[grid > 0]).min()
    )


def _least_discounted(
    lifetime: Lifetime, weights: np.ndarray, by_run: np.ndarray, amount: np.ndarray
) -> np.ndarray:
    """The least that so much of the mean year weighs in money: it may fall in the most discounted years.

    `by_run` has the most that each run can hold of it, as [limit, run, box].
    """
    if lifetime.is_steady:
        return weights[0] * amount
    weighed = 0 * amount
    worth = {run: weights[run] / lifetime.mean[run] for run in np.flatnonzero(lifetime.mean).tolist()}
    for run in sorted(worth, key=worth.__getitem__):
        taken = np.minimum(amount, lifetime.mean[run] * by_run[:, run])
        weighed, amount = weighed + worth[run] * taken, amount - taken
    return weighed


def _at_its_cleanest(problem: Problem) -> Problem:
    """Gensets may displace purchases, so a kWh bought counts with the CO₂ of the cleaner of the two."""
    genset, grid, other = problem.genset, problem.components.grid, copy(problem)
    kg_per_kwh = min(
        grid.co2_kg_per_kwh, (genset.fuel_intercept + genset.fuel_slope) * genset.co2_kg_per_litre
    )
    grid = grid.model_copy(update={"co2_kg_per_kwh": kg_per_kwh})
    other.components = problem.components.model_copy(update={"grid": grid})
    return other


def _without_gensets(problem: Problem) -> Simulation:
    """Also with no reserve, no price above the gensets', and for a cyclic start the full bank that they may
    leave."""
    simulation, full = problem.simulation, problem.components.battery.depth_of_discharge
    return replace(
        simulation,
        has_gensets=False,
        load_reserve=0.0,
        sources=tuple(source._replace(reserve=0) for source in simulation.sources),
        meter=simulation.meter and simulation.meter.with_no_price_above(_price_of_gensets(problem)),
        is_cyclic=False,
        initial_share=full if simulation.is_cyclic else simulation.initial_share,
    )


def _at_full_power(simulation: Simulation) -> Simulation:
    """The gensets are one more source, on the AC bus."""
    always = Source(np.broadcast_to(1.0, len(simulation.load_kw)), simulation.plant.genset_kw, on_ac=True)
    return replace(simulation, has_gensets=False, sources=(*simulation.sources, always))
