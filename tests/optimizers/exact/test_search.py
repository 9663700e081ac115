from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from hybridsize.optimizers.exact import optimize, search
from hybridsize.optimizers.exact.bounds import Bound
from hybridsize.optimizers.exact.tree import SimulatingTree
from hybridsize.study.setups import Setup
from hybridsize.technologies.battery import Battery
from tests.model.made_up import connected, owning, problem_of, with_customers, with_negative_prices
from tests.optimizers.exact.enumeration import limited_case, meets


@pytest.mark.parametrize("seed", range(600))
def test_the_search_equals_enumeration(seed):
    equals_enumeration(*limited_case(seed))


def equals_enumeration(case, limits, designs, figures):
    objective, lpsp = figures.named(case.goal.objective), figures.worst("lpsp")
    for limit, answer in zip(limits, optimize(case.problem, limits, 10**6), strict=True):
        feasible = meets(figures, case.goal, limit)
        if not feasible.any():
            assert answer.status == "infeasible"
            assert answer.note
            continue
        assert (answer.status, answer.gap) == ("optimal", 0)
        (chosen,) = np.flatnonzero(np.equal(designs.T, answer.design).all(axis=1))
        least = objective[feasible].min()
        tied = feasible & (objective <= least + 1e-12 * abs(least))
        assert feasible[chosen]
        assert objective[chosen] == approx(least, rel=1e-10) == answer.lower_bound
        assert lpsp[chosen] <= lpsp[tied].min() + 1e-12
        same_counts = tied & (answer.design[:-1] == designs[:-1].T).all(axis=1)
        assert answer.design[-1] <= designs[-1, same_counts & (lpsp <= lpsp[chosen] + 1e-14)].min()


@pytest.mark.parametrize("seed", range(2000, 2060))
def test_the_search_equals_enumeration_with_growth_and_ageing(seed):
    equals_enumeration(*limited_case(seed, 1500, ages=True))


@pytest.mark.parametrize("seed", range(3000, 3060))
@pytest.mark.parametrize("changed", [with_negative_prices, owning])
def test_the_search_equals_enumeration_with_negative_prices_or_owned_plant(changed, seed):
    equals_enumeration(*limited_case(seed, 1000, ages=seed % 3 == 0, changed=changed))


@pytest.mark.parametrize("seed", range(4000, 4080))
def test_the_search_equals_enumeration_with_ramps_classes_and_rising_prices(seed):
    def changed(case, seed):
        return with_customers(with_negative_prices(case, seed) if seed % 5 == 0 else case, seed)

    equals_enumeration(*limited_case(seed, 600, ages=seed % 2 == 0, changed=changed))


@pytest.mark.parametrize("seed", range(3100, 3140))
def test_the_batterys_use_is_an_axis_with_or_without_a_genset(seed, monkeypatch):
    monkeypatch.setattr(Battery, "uses", ("daily", "backup"))

    def on_a_grid(case, _):
        return case._replace(system="pv-battery-grid" + "-diesel" * (seed % 2))

    case, *rest = limited_case(seed, 300, changed=on_a_grid)
    assert case.problem.space.searched[-1]
    equals_enumeration(case, *rest)


def by_prices_alone(problem):
    space = problem.space
    controllers = tuple(range(int(space.most[-1]) + 1))
    yield Bound(problem.variant(space=space.bounded(space.controller, 0, 0)), controllers)


@pytest.mark.parametrize("seed", range(3200, 3240))
def test_a_plant_with_no_bound_of_its_own_is_proven_by_simulating_what_prices_leave(seed, monkeypatch):
    monkeypatch.setattr(search, "bounds_of", by_prices_alone)
    equals_enumeration(*limited_case(seed, 600, ages=seed % 4 == 0))


def test_and_is_only_feasible_while_designs_are_left(monkeypatch):
    problem = problem_of("pv-diesel-battery")
    (proven,) = optimize(problem, [0], 10**6)
    monkeypatch.setattr(search, "bounds_of", by_prices_alone)
    (short,) = optimize(problem, [0], 1000)
    assert short.status == "feasible" and short.lower_bound < proven.lower_bound
    assert problem.score(short.design[:, None]).tac == approx(proven.lower_bound, rel=0.02)


@pytest.mark.parametrize("seed", range(600, 750))
def test_a_search_cut_short_claims_no_more_than_it_knows(seed):
    case, limits, designs, figures = limited_case(seed)
    objective, budget = figures.named(case.goal.objective), [1, 10, 70, 150, 400][seed % 5]
    for limit, answer in zip(limits, optimize(case.problem, limits, budget), strict=True):
        feasible = meets(figures, case.goal, limit)
        least = objective[feasible].min(initial=np.inf)
        assert answer.evaluations <= budget
        if answer.status == "infeasible":
            assert not feasible.any()
            continue
        assert answer.lower_bound <= least + 1e-10 * abs(least)
        if answer.status == "failed":
            assert answer.design is None
            assert "max_evaluations" in answer.note
            continue
        (chosen,) = np.flatnonzero(np.equal(designs.T, answer.design).all(axis=1))
        assert feasible[chosen]
        assert objective[chosen] == approx(answer.lower_bound + answer.gap * abs(objective[chosen]))
        assert answer.status == "feasible" or objective[chosen] == approx(least, rel=1e-10)


@pytest.mark.parametrize("seed", range(750, 850))
def test_a_target_gap_is_kept_and_the_stated_gap_is_true(seed):
    case, limits, designs, figures = limited_case(seed)
    objective, target = figures.named(case.goal.objective), [0.01, 0.05, 0.3][seed % 3]
    for limit, answer in zip(limits, optimize(case.problem, limits, 10**6, target), strict=True):
        feasible = meets(figures, case.goal, limit)
        assert (answer.status == "infeasible") == (not feasible.any())
        if feasible.any():
            least, own = (
                objective[feasible].min(),
                objective[np.equal(designs.T, answer.design).all(axis=1)][0],
            )
            assert answer.lower_bound <= least + 1e-10 * abs(least)
            assert own == approx(answer.lower_bound + answer.gap * abs(own))
            assert answer.gap <= target + 1e-12
            assert answer.status == "feasible" or own == approx(least, rel=1e-10)


def test_boxes_that_are_set_aside_keep_the_row_from_being_optimal(monkeypatch):
    problem = problem_of("pv-diesel-battery", dispatch="cycle-charging", diesel={"min_load": 0.3})
    (proven,) = optimize(problem, [0], 10**6)

    def forgetting(tree, step=SimulatingTree.step):
        if len(tree.open) > 1:
            tree._set_aside(boxes_kept=1)
        return step(tree)

    monkeypatch.setattr(SimulatingTree, "step", forgetting)
    (forgetful,) = optimize(problem, [0], 10**6)
    assert (proven.status, forgetful.status) == ("optimal", "feasible")
    assert forgetful.lower_bound < proven.lower_bound


def on_a_tariff(case, seed):
    """The same case on a grid with a random tariff. Its run is short, so its prices are high."""
    rng, keys = np.random.default_rng([seed, 5]), case.setup.model_dump()
    tiers = [{"up_to_kwh": 150, "price": rng.uniform(1, 20)}, {"price": rng.uniform(1, 20)}]
    drawn = {
        "buy_price": [tiers, rng.uniform(-2 * (seed % 2), 15, 24).tolist()][rng.integers(2)],
        "sell_price": rng.choice([0, 1, 8]),
        "demand_charges": {"price": rng.uniform(10, 300), "ratchet": {"share": rng.choice([0, 0.5])}},
    }
    if seed % 2:  # the rest have a bill that the richest bank bounds
        drawn |= {
            "tax": rng.choice([0, 0.2]),
            "minimum_per_month": rng.choice([None, 300]),
            "year_end_price": 3,
        }
        drawn["metering"] = ["net-billing", "net-metering", "buy-all"][seed % 3]
    keys["components"]["grid"] |= drawn
    setup = Setup(**keys)
    hours = connected(replace(case.hours, grid=None), setup)
    return case._replace(hours=hours, setup=setup, system=case.system + "-grid" * ("grid" not in case.system))


@pytest.mark.parametrize("seed", range(3300, 3360))
def test_the_search_equals_enumeration_on_a_tariff(seed):
    equals_enumeration(*limited_case(seed, 600, ages=seed % 5 == 0, changed=on_a_tariff))
