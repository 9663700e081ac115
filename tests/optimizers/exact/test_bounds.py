"""A wrong bound seldom hides the optimum, so each is also checked by itself."""

import numpy as np
import pytest

from hybridsize.optimizers.exact import foresight
from hybridsize.optimizers.exact.bounds.any_controller import AnyControllerBound
from hybridsize.optimizers.exact.progress import Progress
from hybridsize.optimizers.exact.search import bounds_of
from hybridsize.study.control import STRATEGIES
from tests.model.made_up import ageing, random_case, random_designs
from tests.optimizers.exact.enumeration import every_design, limited_case, meets

AT_LEAST = ("lpsp", "capacity_shortage", "fuel_cost", "co2_kg", "genset_hours", "capex", "battery_cycles")
AT_MOST = ("sales", "availability", "renewable_fraction")


def check(bound, lower, upper, limit, controllers=None):
    """No design in any of these boxes that meets the limit beats its bound, under any of its controllers."""
    problem, space, prices, boxes = bound.problem, bound.problem.space, bound.prices, lower.shape[1]
    counts = every_design(problem)
    designs = np.tile(counts, len(controllers := controllers or bound.controllers or [0]))
    designs[space.controller] = np.repeat(controllers, counts.shape[1])
    figures = problem.score(designs)
    slices = bound.slices(lower, upper, np.zeros(boxes, int), np.full((1, boxes), limit))
    designs[space.controller] = space.least[space.controller]
    is_covered = figures.worst("lpsp") <= limit + 1e-9
    if (
        not problem.lifetime.is_steady
    ):  # a box that breaks any constraint in the design year is run no further
        is_covered &= problem.violation(designs, figures, np.inf) == 0
    for k in range(boxes):
        inside = ((lower[:, [k]] <= designs) & (designs <= upper[:, [k]])).all(axis=0)
        chosen = np.flatnonzero(inside & is_covered)
        x = designs[:, chosen]
        added = np.minimum(x[space.genset] - lower[space.genset, k], bound.further_gensets)
        at = slices.first[k] + added.astype(int)
        least = {name: np.ravel(slices.figures.named(name))[at] for name in (*AT_LEAST, *AT_MOST, "tac")}
        assert ((slices.lower[:, at] <= x) & (x <= slices.upper[:, at])).all()
        for name in AT_LEAST:
            assert (least[name] <= figures.named(name)[chosen] + 1e-8).all(), name
        for name in AT_MOST:
            assert not (least[name] < figures.named(name)[chosen] - 1e-8).any(), name
        for name in ("lpsp", "capacity_shortage", "fuel_cost", "co2_kg"):
            assert (np.ravel(slices.figures.worst(name))[at] <= figures.worst(name)[chosen] + 1e-8).all(), (
                name
            )
        for name in ("availability", "renewable_fraction"):
            assert not (
                np.ravel(slices.figures.worst(name))[at] < figures.worst(name)[chosen] - 1e-8
            ).any(), name
        assert (slices.figures.years.levelised.lpsp[at] <= figures.years.levelised.lpsp[chosen] + 1e-8).all()
        # A design with nothing on the DC bus pays for no inverter, so its twin with the fewest stands for it.
        x[space.converter] = np.where(problem.inverters(x), x[space.converter], lower[space.converter, k])
        assert (least["tac"] + prices.equipment(x - slices.lower[:, at]) <= figures.tac[chosen] + 1e-7).all()
        x[space.converter] = np.where(problem.inverters(x), x[space.converter], space.least[space.converter])
        assert (prices.least_tac(x, x) <= figures.tac[chosen] + 1e-8).all()


def random_boxes(problem, rng):
    space, lower = problem.space, random_designs(problem, rng, 24)
    widths = rng.choice([0, 0, 1, 2, 5, 100], lower.shape) * space.step[:, None]
    return lower, np.minimum(lower + widths, space.most[:, None])


@pytest.mark.parametrize("seed", range(1000, 1400))
def test_no_design_in_a_box_beats_its_bounds(seed, ages=False):
    case = ageing(random_case(seed, 1000), seed) if ages else random_case(seed, 3000)
    problem, rng = case.problem, np.random.default_rng(seed)
    limit = rng.choice([0, 0.05, 0.3, 0.9])
    for bound in bounds_of(problem):
        check(bound, *random_boxes(bound.problem, rng), limit)
    if "diesel" in problem.parts:
        bound = AnyControllerBound(
            problem.variant(space=problem.space.bounded(problem.space.controller, 0, 0))
        )
        check(bound, *random_boxes(bound.problem, rng), limit, range(len(problem.space.controllers)))


@pytest.mark.parametrize("seed", range(2200, 2270))
def test_no_design_in_a_box_beats_its_bounds_over_the_years(seed):
    test_no_design_in_a_box_beats_its_bounds(seed, ages=True)


@pytest.mark.parametrize("seed", range(2400, 2425))
def test_no_design_is_dropped_after_a_few_years_if_it_would_have_been_the_best(seed):
    case, rng = ageing(random_case(seed, 1000), seed), np.random.default_rng(seed)
    dispatch = case.setup.dispatch.model_copy(update={"strategy": STRATEGIES[1 + seed % 2]})
    system = "pv-diesel-battery" + "-grid" * (seed % 3 == 0)
    problem = case._replace(system=system, setup=case.setup.model_copy(update={"dispatch": dispatch})).problem
    *_, bound = bounds_of(problem)
    designs = bound.problem.completed(random_designs(bound.problem, rng, 40))
    designs[problem.space.controller] = rng.choice(bound.controllers, 40)
    figures = problem.score(designs)
    objective, limits = figures.named(problem.objective), np.quantile(figures.worst("lpsp"), [0.2, 0.9])
    feasible = np.array([problem.violation(designs, figures, limit) == 0 for limit in limits])
    least = np.where(feasible, objective, np.inf).min(axis=1)
    progress = Progress(problem, limits, 100, 0)
    progress.best.require_below(least + 1e-9 * abs(least))
    bound.offer(designs, progress)
    assert progress.best.objective[:, 0] == pytest.approx(least, rel=1e-10)


@pytest.mark.parametrize("seed", range(1400, 1515))
def test_no_design_beats_the_bound_with_foresight(seed):
    case, limits, _, figures = limited_case(seed, 2000, ages=seed >= 1500)
    has_bound = "diesel" in case.system and "grid" not in case.system
    for limit, bound in zip(limits, foresight.least_objectives([case.problem], limits), strict=True):
        least = figures.named(case.goal.objective)[meets(figures, case.goal, limit)].min(initial=np.inf)
        assert (
            bound <= least + 1e-9 * abs(least)
            if has_bound and least < np.inf
            else has_bound or np.isnan(bound)
        )
