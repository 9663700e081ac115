from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from hybridsize import InputError
from hybridsize.optimizers.exact import optimize
from hybridsize.optimizers.price_bounds import PriceBounds
from tests.model.made_up import by_name, problem_of, random_case, some_hours
from tests.optimizers.exact.enumeration import every_design

CALM = replace(some_hours(), output=some_hours().output | {"wind": np.zeros(240)})
GENEROUS_GRID = {"buy_price": 0.3, "sell_price": 0.25}


def answer(problem, limit=0.0):
    return optimize(problem, [limit], 10**6)[0]


@pytest.mark.parametrize(
    ("system", "keys", "named", "not_named"),
    [
        ("pv-battery", {"pv": {"max_count": 5}, "battery": {"max_count": 900}}, "pv.max_count = 5 is", "900"),
        ("pv-battery", {"battery": {"min_count": 1, "max_count": 1}}, "battery.count = 1 is", "pv"),
        ("pv-diesel", {"diesel": {"max_count": 0}}, "diesel.max_count = 0 is", "night"),
        (
            "diesel",
            {"goal": {"max_fuel_cost": 900}, "diesel": {"min_count": 1}},
            "the maximum fuel cost",
            "min_count",
        ),
        ("pv-battery", {"goal": {"max_capex": 20000}}, "max_capex = 20000", "max_count"),
        ("pv-diesel", {"goal": {"min_renewable_fraction": 0.9}}, "min_renewable_fraction = 0.9", "night"),
        (
            "pv-wind-battery",
            {"pv": {"max_count": 2}, "wind": {"max_count": 0}},
            "relaxing any one",
            "battery",
        ),
        (
            "pv-battery",
            {"pv": {"max_count": 2}, "battery": {"max_count": 1}, "goal": {"max_capex": 1e15}},
            "pv.max_count = 2 and components.battery.max_count = 1 are",
            "max_capex",
        ),
        ("pv", {"pv": {"max_count": 500}}, "no storage for the night", "max_count"),
        ("wind-battery", {"hours": CALM}, "no usable wind all year", "storage"),
        ("battery", {}, "no source of energy", "storage"),
        ("pv-grid", {"grid": {"buy_price": 0.2, "outages": [22]}}, "grid.outages", "import_limit_kw"),
        ("pv-grid", {"grid": {"buy_price": 0.2, "import_limit_kw": 3}}, "import_limit_kw = 3", "outages"),
    ],
)
def test_an_infeasible_problem_names_its_cause(system, keys, named, not_named):
    result = answer(problem_of(system, **keys), 0.01)
    assert (result.status, result.design) == ("infeasible", None)
    assert named in result.note
    assert not_named not in result.note


@pytest.mark.parametrize(
    ("system", "share", "count", "said"),
    [
        (
            "hydro-battery",
            0.1,
            0,
            "too little water: components.hydro gives a mean of 2 kW from its 20 kW, for",
        ),
        ("hydro-battery", 0.1, 1, "too little water"),
        ("hydro", 0.1, 0, "too little water"),
        ("hydro", 0.1, 1, "too little water"),
        ("wind-hydro-battery", 0.1, 0, "too little water"),
        ("hydro", np.repeat([0.1, 1], 120), 0, "no storage for the hours with too little water"),
        (
            "hydro-battery",
            np.repeat([0.1, 0.41], 120),
            0,
            "20 kW, and less than the load for too long",
        ),
    ],
)
def test_a_river_that_is_too_small_is_named_as_the_cause(system, share, count, said):
    hours = replace(CALM, load_kw=np.full(240, 5.0), output=CALM.output | {"hydro": np.ones(240) * share})
    note = answer(problem_of(system, hours, hydro={"rated_kw": 20, "min_count": count}), 0.01).note
    assert said in note and "initial_soc" not in note and "too strict" not in note


def test_the_best_lpsp_within_reach_is_the_least_of_all_designs():
    problem = problem_of("pv-battery", pv={"max_count": 40}, battery={"max_count": 30})
    least = problem.score(every_design(problem)).lpsp.min()
    assert f"The lowest LPSP that can be reached is {100 * least:.4g}%." in answer(problem).note


def test_a_given_design_is_returned_with_the_limits_that_it_breaks():
    hours = replace(some_hours(), load_kw=np.full(240, 12.5))
    problem = problem_of("diesel", hours, {"max_capex": 4000}, diesel={"min_count": 1, "max_count": 1})
    (strict,) = optimize(problem, [0.05], 1)
    assert (strict.status, by_name(problem, strict.design)["diesel"]) == ("infeasible", 1)
    assert (
        strict.note == "The LPSP is 20%, and max_lpsp is 5%. The capital cost is 5000, and max_capex is 4000."
    )
    assert optimize(problem.variant(constraints={}), [0.2], 1)[0].status == "optimal"


def test_with_no_wind_no_turbine_is_bought():
    with_turbines, without = (
        answer(problem_of(system, CALM)) for system in ("pv-wind-battery", "pv-battery")
    )
    assert with_turbines.status == "optimal"
    assert list(with_turbines.design) == [without.design[0], 0, *without.design[1:]]


def test_selling_that_pays_without_limit_is_refused():
    with pytest.raises(InputError, match=r"earns more from the grid.*components\.pv\.max_count"):
        answer(problem_of("pv-grid", grid=GENEROUS_GRID))


@pytest.mark.parametrize("sell_price", [0.05, 0.075, 0.085])
def test_selling_that_does_not_pay_for_its_inverters_needs_no_bound(sell_price):
    problem = problem_of(
        "pv-grid", grid={"buy_price": 0.2, "sell_price": sell_price}, inverter={"count": "search"}
    )
    designs = every_design(problem, pv=600, inverter=40)
    tac, prices = problem.score(designs).tac, PriceBounds(problem)
    has_pv = designs[0] > 0
    assert (prices.least_tac(designs, designs)[has_pv] <= tac[has_pv] + 1e-8).all()
    assert list(answer(problem).design) == list(designs[:, tac.argmin()])


def test_a_free_unit_without_a_bound_is_refused():
    with pytest.raises(InputError, match=r"costs nothing.*components\.battery\.max_count"):
        answer(problem_of("pv-battery", battery={"capex": 0, "om_per_year": 0}))


@pytest.mark.parametrize(
    "keys",
    [
        {"grid": GENEROUS_GRID, "pv": {"max_count": 700}},
        {"grid": GENEROUS_GRID | {"export_limit_kw": 40}},
        {"grid": GENEROUS_GRID, "goal": {"max_capex": 300000}},
    ],
)
def test_each_remedy_for_such_selling_gives_the_best_design(keys):
    problem = problem_of("pv-grid", **keys)
    designs = every_design(problem, pv=min(problem.space.most[0], 3000))
    figures = problem.score(designs)
    tac = np.where(figures.capex <= problem.constraints.get("max_capex", np.inf), figures.tac, np.inf)
    assert list(answer(problem).design) == list(designs[:, tac.argmin()])


@pytest.mark.parametrize("seed", range(2000, 2060))
def test_with_no_max_count_the_answer_is_at_least_as_good_as_any_small_design(seed):
    problem = random_case(seed).problem
    figures, space = problem.score(every_design(problem)), problem.space
    least = figures.named(problem.objective)[figures.lpsp <= 0.05 + 1e-9].min(initial=np.inf)
    for name, row in space.counted.items():
        could_earn = "grid" in problem.parts and space.axes[row].role == "source"
        if problem.costs.per_unit(name) > 1 and space.searched[row] and not could_earn:
            space = space.bounded(row, most=10**9 * space.step[row])
    result = answer(problem.variant(space=space), 0.05)
    assert result.status == "optimal" or (result.status == "infeasible" and least == np.inf)
    if result.status == "optimal":
        own = problem.score(result.design[:, None])
        assert own.lpsp <= 0.05 + 1e-9
        assert own.named(problem.objective)[0] == result.lower_bound <= least + 1e-10 * abs(least)


def test_a_tie_goes_to_the_lower_lpsp():
    """Panels are free, so any number that meets the limit costs the same."""
    result = answer(
        problem_of("pv", pv={"capex": 0, "om_per_year": 0, "max_count": 40}, inverter={"count": 1}), 0.9
    )
    assert result.design[0] == 40


def test_limits_give_the_same_objectives_together_as_alone():
    problem, limits = (
        problem_of("pv-wind-diesel-battery", diesel={"rated_kw": 1, "capex": 600}),
        [0.1, 0, 0.02],
    )
    together = [result.lower_bound for result in optimize(problem, limits, 10**6)]
    assert together == approx([answer(problem, limit).lower_bound for limit in limits], rel=1e-12)


def test_sets_without_a_bound_do_not_prolong_a_proof_of_infeasibility():
    """The first bound allows this renewable fraction, and no design reaches it."""
    leaky = {"max_count": 60, "depth_of_discharge": 0.2, "self_discharge_per_hour": 0.02}
    problem = problem_of("pv-diesel-battery", pv={"max_count": 90}, battery=leaky)
    figures = problem.score(every_design(problem, diesel=3))
    most = figures.renewable_fraction[figures.lpsp == 0].max()
    result = optimize(problem.variant(constraints={"min_renewable_fraction": most + 1e-4}), [0], 20000)[0]
    assert result.status == "infeasible"


def test_a_target_gap_does_not_cut_a_short_proof_shorter():
    problem = problem_of("pv-battery")
    (proven,), (hurried,) = (optimize(problem, [0.02], 10**6, gap) for gap in (0, 0.2))
    assert (hurried.status, hurried.design.tolist()) == ("optimal", proven.design.tolist())
