"""The bound on any controller, tightened by what is known of load following and of cycle charging."""

import numpy as np

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.model.compiling import LANES
from hybridsize.model.design import Designs, distinct
from hybridsize.model.figures import TOLERANCE
from hybridsize.model.problem import Problem
from hybridsize.model.step import NEGLIGIBLE_KW
from hybridsize.model.totals import Totals
from hybridsize.optimizers.exact.bounds import MARGIN
from hybridsize.optimizers.exact.bounds.any_controller import AnyControllerBound, Runs
from hybridsize.optimizers.exact.progress import Progress

_STAGES = [1, 3]  # the numbers of runs after which designs are dropped
_FEWEST = LANES // 8  # so few designs are not worth a bound


class StrategyBound(AnyControllerBound):
    """All its controllers have one strategy."""

    def __init__(self, problem: Problem, controllers: tuple[int, ...]) -> None:
        super().__init__(problem, controllers)
        genset, plant = problem.genset, problem.simulation.plant
        # What a genset makes beyond the load comes back through the rectifier, the battery and the inverter.
        returned = plant.eta**2 * plant.round_trip
        is_cycle_charging = problem.space.controllers[controllers[0]].strategy == "cycle-charging"
        self._curve = plant.genset_kw, plant.genset_kw if is_cycle_charging else plant.min_output_kw, returned
        # Under cycle charging the fewest hours are all at full load. More could lose less in the battery, but
        # if an hour's idling burns more than that can save, the fewest hours also burn the least.
        saved_kwh = min(problem.simulation.peak_kw, genset.rated_kw) * (1 / returned - 1)
        idling_costs_more = genset.fuel_intercept * genset.rated_kw >= genset.fuel_slope * saved_kwh
        self._is_at_full_load = is_cycle_charging and idling_costs_more

    def most_unmet(self, runs: Runs, allowed_kwh: np.ndarray, gensets: np.ndarray) -> np.ndarray:
        """These strategies shed load only when every genset is at its rating."""
        return np.minimum(
            allowed_kwh, self.on_gensets_alone(runs, gensets).unmet + NEGLIGIBLE_KW * HOURS_A_YEAR
        )

    def least_running(self, runs: Runs, covered_kwh: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lifetime, hours = self.problem.lifetime, np.empty_like(covered_kwh)
        for k, load in enumerate(lifetime.load[runs].tolist()):
            hours[:, k] = np.interp(
                covered_kwh[:, k], *lifetime.loads.derived(_fewest_hours, load, *self._curve)
            )
        if self._is_at_full_load:
            return hours, np.maximum(hours * self.problem.genset.rated_kw, covered_kwh)
        return hours, covered_kwh

    def offer(self, designs: Designs, progress: Progress) -> None:
        """Simulate a few project years at a time, and drop each design as soon as it cannot be the best.

        Most designs that the bound leaves open are a few percent too expensive. The years that weigh most
        usually show that.
        """
        problem = self.problem
        if problem.lifetime.is_steady or designs.shape[1] <= _FEWEST:
            return super().offer(designs, progress)
        order, known = np.argsort(-problem.lifetime.discounted, kind="stable"), list[Totals]()
        for stage in filter(len, np.split(order, _STAGES)):
            if known and designs.shape[1] > _FEWEST:
                if not len(kept := np.flatnonzero(self._may_be_best(designs, order, known, progress))):
                    return None
                designs, known = designs[:, kept], [own[kept] for own in known]
            known.append(problem.totals(designs, stage.tolist()))
        return progress.offer(designs, problem.priced(designs, designs, _in_order(known, order)))

    def _may_be_best(
        self, designs: Designs, order: np.ndarray, known: list[Totals], progress: Progress
    ) -> np.ndarray:
        """Judged on their own totals in the runs that are known, and on their bound in the others."""
        problem, prices, limits, lifetime = self.problem, self.prices, progress.limits, self.problem.lifetime
        later, parts = order[sum(len(own.unmet) for own in known) :], list(known)
        if len(costly := later[lifetime.mean[later] > 0]):
            # The controllers share a bound.
            firsts, copies = distinct(np.delete(designs, problem.space.controller, axis=0))
            own = designs[:, firsts]
            alone = self.alone(own, own, lifetime.batch(costly.tolist(), np.ones(len(firsts), bool), True))
            least = self.least(costly, alone, own[problem.space.genset], own, limits)[0]
            parts.append(least.replace(unmet=0 * alone.unmet)[copies])
        parts.append(Totals.zeros(len(later) - len(costly), designs.shape[1]))  # runs of no weight come last
        figures = self.at_its_cleanest.priced(designs, designs, _in_order(parts, order))
        lpsp = figures.worst("lpsp")
        objective = prices.to_objective(figures.tac, prices.unserved(figures), limits)
        is_open = (lpsp <= limits + TOLERANCE + MARGIN) & (
            problem.violation(designs, figures, np.inf) + progress.own_violation(figures) <= MARGIN
        )
        return np.logical_or.reduce(is_open & progress.best.is_beaten_by(objective, designs, lpsp))


def _in_order(parts: list[Totals], runs: np.ndarray) -> Totals:
    """From parts that hold these runs between them."""
    places = np.argsort(runs)
    return Totals.of_runs(parts).map(lambda values: values.take(places, axis=-2))


def _fewest_hours(
    load_kw: np.ndarray, genset_kw: float, least_made_kw: float, returned: float
) -> tuple[np.ndarray, np.ndarray]:
    """Points of kWh covered in a year, and the running hours that it takes.

    The best steps are those with a whole rating of load, and then those with most of one.
    """
    whole, rest_kw = np.divmod(load_kw, genset_kw)
    rest_kw = np.sort(rest_kw)[::-1]
    covered_kw = rest_kw + returned * np.maximum(least_made_kw - rest_kw, 0)
    hours = np.concatenate([[0, whole.sum()], np.ones(len(rest_kw))]).cumsum()
    covered_kwh = np.concatenate([[0, whole.sum() * genset_kw], covered_kw]).cumsum()
    rises, per_year = np.append(True, np.diff(covered_kwh) > 0), HOURS_A_YEAR / len(load_kw)
    return covered_kwh[rises] * per_year, hours[rises] * per_year
