from itertools import product

import numpy as np
import pytest

from hybridsize import InputError
from hybridsize.optimizers import exact
from hybridsize.optimizers.metaheuristics import lockstep
from hybridsize.optimizers.metaheuristics.registry import SETTINGS
from hybridsize.optimizers.metaheuristics.search_space import search_box, simulate
from hybridsize.optimizers.metaheuristics.trial import Scored, Trial
from hybridsize.study.schema import Search
from tests.model.made_up import problem_of, random_case

KEY = ("here", "battery-pv-wind", "base")
NINE = list(SETTINGS)
BRIEF = {name: {"population": 6, "iterations": 4} for name in NINE}


def run_all(problem=None, max_lpsp=0.01, key=KEY, **search):
    problem = problem or problem_of("pv-wind-battery")
    return lockstep.run_all(problem, max_lpsp, Search(**{"runs": 2, "optimizers": BRIEF} | search), key)


def as_bytes(runs):
    return [run.design.tobytes() + run.history.tobytes() for run in runs]


def every_design(problem):
    spans = (
        range(axis.least, axis.least + 1 if axis.is_derived else axis.most + 1, axis.step)
        for axis in problem.space.axes
    )
    return problem.completed(np.array(list(product(*spans)), dtype=float).T)


@pytest.mark.parametrize("seed", range(60))
def test_on_any_system_a_run_reports_truly_and_never_beats_enumeration(seed):
    problem, limit = random_case(seed, designs=1500).problem, (0, 0.02, 0.2)[seed % 3]
    problem = problem.variant(
        constraints=[{}, {"min_renewable_fraction": 0.5}, {}, {"max_capex": 60_000}][seed % 4]
    )
    designs = every_design(problem)
    figures = problem.score(designs)
    allowed = problem.violation(designs, figures, limit) == 0
    objectives = dict(
        zip(map(tuple, designs.T), np.where(allowed, figures.named(problem.objective), np.nan), strict=True)
    )
    optimizers = {name: keys | {"penalty": (None, 1e6, 0.01)[seed % 5 % 3]} for name, keys in BRIEF.items()}
    for runs in run_all(problem, limit, optimizers=optimizers).values():
        for run in runs:
            # It is one of the enumerated designs, with the same objective, so it cannot beat their best.
            objective = objectives[tuple(run.design)]
            assert run.feasible == (not np.isnan(objective))
            np.testing.assert_equal(run.history[-1, 1:], [run.evaluations, objective])
            assert not (np.diff(run.history[:, 2]) > 0).any()


def test_evaluations_are_counted_as_each_algorithm_spends_them():
    optimizers = BRIEF | {"cuckoo": BRIEF["cuckoo"] | {"discovery": 1}}
    an_iteration = dict.fromkeys(NINE, 6) | {"tlbo": 12, "jlbo": 12, "tlbo-cs": 17, "cuckoo": 12}
    for name, runs in run_all(optimizers=optimizers).items():
        assert runs[0].history[:, :2].tolist() == [[k, 6 + k * an_iteration[name]] for k in range(5)]


@pytest.mark.parametrize("budget", [1, 6, 7, 101])
def test_a_budget_replaces_the_iterations_and_is_spent_exactly(budget):
    for runs in run_all(budget=budget).values():
        assert [run.evaluations for run in runs] == [budget, budget]
        assert (np.diff(runs[0].history[:, 1]) > 0).all()


def test_a_run_depends_on_its_seed_and_key_and_on_nothing_else():
    together = run_all(runs=3)
    for name in NINE:
        assert as_bytes(run_all(optimizers={name: BRIEF[name]})[name]) == as_bytes(together[name][:2])
    changed = [run_all(seed=1), run_all(key=("there", *KEY[1:])), run_all(max_lpsp=0.010001)]
    assert len({*as_bytes(together["jaya"]), *(as_bytes(other["jaya"])[0] for other in changed)}) == 6


def test_all_start_a_run_from_the_same_population():
    results = run_all(optimizers=NINE, budget=7)  # the smallest population, so it is all that is scored
    assert len({tuple(as_bytes(runs)) for runs in results.values()}) == 1


def test_the_first_population_covers_the_box_evenly():
    first = Trial(np.array([2.0]), np.array([4.0]), (0,), "any").first(3000)
    values, times = np.unique(first, return_counts=True)
    assert values.tolist() == [2, 3, 4]
    assert times == pytest.approx(1000, abs=100)


def test_exact_is_left_to_its_own_search():
    assert run_all(optimizers=["exact"]) == {}


@pytest.mark.parametrize("objective", ["tac", "lcoe"])
@pytest.mark.parametrize("system", ["pv", "battery"])
def test_a_run_that_finds_nothing_feasible_says_so(system, objective):
    for runs in run_all(problem_of(system, goal={"objective": objective})).values():
        assert not runs[0].feasible
        assert np.isnan(runs[0].history[:, 2]).all()


def test_a_given_design_is_scored_once():
    problem = problem_of(
        "pv-diesel", pv={"min_count": 3, "max_count": 3}, diesel={"min_count": 2, "max_count": 2}
    )
    for runs in run_all(problem).values():
        assert (runs[1].design.tolist(), runs[1].feasible, runs[1].evaluations) == ([3, 0, 2, 0, 0], True, 1)


def test_feasible_beats_infeasible_and_the_smaller_violation_wins():
    # The load peaks between 9 and 12 kW, so four sets of 3 kW are the fewest that carry it.
    problem = problem_of("diesel", diesel={"rated_kw": 3, "capex": 1500})
    scored = simulate([problem], 0, np.array([[2.4], [10**6], [0], [3.6], [1], [3], [2]]))
    assert scored.designs[:, problem.space.genset].tolist() == [2, 10**6, 0, 4, 1, 3, 2]
    assert scored.designs[scored.merit.argsort(), problem.space.genset].tolist() == [4, 10**6, 3, 2, 2, 1, 0]


def test_a_penalty_steers_the_search_but_the_feasible_design_is_reported():
    run = Trial(np.zeros(1), np.full(1, 9.0), (0,), "any", penalty=10)
    x = np.array([[1.0], [2], [3]])
    scored = Scored(x * np.ones(4), np.array([1.0, 5, 50]), np.array([2, 1, 0]), np.array([2e60, 1e60, 50]))
    assert run.record(x, scored).tolist() == [21, 15, 50]
    assert run.best == [2]
    assert (run.result().design[0], run.result().feasible) == (3, True)


def test_a_max_count_stands_and_only_searched_counts_have_bounds():
    problem = problem_of("pv-battery", pv={"min_count": 2, "max_count": 90_000}, battery={"sizing": "swing"})
    assert np.array(search_box(problem, 0.01)).tolist() == [[2], [90_000]]


@pytest.mark.parametrize("objective", ["tac", "lcoe"])
@pytest.mark.parametrize("limit", [0, 0.3])
@pytest.mark.parametrize(
    ("system", "components"),
    [
        ("pv-wind-battery", {}),
        ("pv-wind-battery", {"battery": {"sizing": "swing"}}),
        ("pv-diesel-battery", {"pv": {"max_count": 20}}),
        ("pv-grid", {"grid": {"buy_price": 0.3, "sell_price": 0.02}}),
        ("pv-grid", {"grid": {"buy_price": 0.3, "sell_price": 0.9, "export_limit_kw": 50}}),
    ],
)
def test_bounds_from_prices_hold_the_optimum_with_room_to_miss_it(system, components, limit, objective):
    problem = problem_of(system, goal={"objective": objective}, **components)
    optimum = exact.optimize(problem, [limit], 10**6)[0].design[problem.space.searched]
    lower, upper = search_box(problem, limit)
    assert (lower <= optimum).all()
    assert (optimum <= upper).all()
    assert (optimum < upper).any()
    assert upper.max() < 10_000


def test_with_no_feasible_rule_of_thumb_max_capex_gives_the_bounds():
    for capex, most in {8000: [20, 4], 1: [0, 0]}.items():  # panels cost 400, and batteries 1,750
        problem = problem_of("pv-battery", goal={"max_capex": capex}, inverter={"capex": 0})
        assert search_box(problem, 0)[1].tolist() == most


def test_selling_that_pays_without_limit_is_refused():
    with pytest.raises(InputError, match="max_count"):
        run_all(problem_of("pv-grid", grid={"buy_price": 1, "sell_price": 1}))
