"""The plant's rules against hand calculations, and what a search could otherwise get for free."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from hybridsize.model import flows
from hybridsize.model.problem import Problem
from hybridsize.optimizers.exact import optimize
from hybridsize.results import notes, rows
from hybridsize.study.schema import Search
from tests.model.made_up import by_name, problem_of, random_case, random_designs, some_hours

LOSSLESS = {
    "battery": {
        "capacity_kwh": 20,
        "depth_of_discharge": 1,
        "charge_efficiency": 1,
        "discharge_efficiency": 1,
        "self_discharge_per_hour": 0,
        "max_charge_rate": None,
        "max_discharge_rate": None,
        "initial_soc": 0,
    },
    "inverter": {"efficiency": 1},
    "diesel": {"rated_kw": 10, "min_load": 0.5},
}


def steady(load_kw, count=6):
    return replace(some_hours(count), load_kw=np.full(count, float(load_kw)))


def sized(problem, limit=0.0):
    return rows.size([problem], [limit], Search(), {}, [])["summary"][0]


@pytest.mark.parametrize(
    ("dispatch", "made", "stored"),
    [
        ("battery-first", [5, 5, 5, 5, 5, 5], [0, 0, 0, 0, 0, 0]),
        ("load-following", [5, 5, 0, 5, 0, 5], [2, 4, 1, 3, 0, 2]),
        ({"strategy": "cycle-charging", "setpoint_soc": 0}, [10, 0, 0, 10, 0, 0], [7, 4, 1, 8, 5, 2]),
        ({"strategy": "cycle-charging", "setpoint_soc": 0.8}, [10, 10, 9, 0, 0, 0], [7, 14, 20, 17, 14, 11]),
    ],
)
def test_each_strategy_by_hand(dispatch, made, stored):
    """A load of 3 kW, a genset of 10 kW that makes at least 5, and an empty battery of 20 kWh."""
    problem = problem_of("diesel-battery", steady(3), dispatch=dispatch, **LOSSLESS)
    f = flows.by_hour(problem, problem.space.designs({"battery": 1, "diesel": 1})[:, 0])
    assert (list(f["diesel"] + f["diesel_dumped"]), list(f["stored"])) == (approx(made), approx(stored))


@pytest.mark.parametrize(
    ("dispatch", "made", "bought"),
    [("battery-first", 6, 2), ("load-following", 6, 2), ("cycle-charging", 10, 0)],
)
def test_each_strategy_beside_a_weak_grid_by_hand(dispatch, made, bought):
    """The first hour of a load of 8 kW, of which the grid can give 2."""
    grid = {"buy_price": 0.1, "import_limit_kw": 2}
    problem = problem_of("diesel-battery-grid", steady(8), dispatch=dispatch, grid=grid, **LOSSLESS)
    f = flows.by_hour(problem, problem.space.designs({"battery": 1, "diesel": 1})[:, 0])
    assert (f["diesel"][0], f["bought"][0], f["unmet"][0]) == approx((made, bought, 0))


def test_a_reserve_starts_a_second_genset_and_is_short_without_one():
    problem = problem_of("diesel", steady(9.5), dispatch={"reserve": {"load": 0.2}}, **LOSSLESS)
    figures = problem.score(problem.space.designs({"diesel": [1, 2]}))
    assert (list(figures.genset_hours), list(figures.lpsp)) == ([8760, 2 * 8760], [0, 0])
    assert figures.capacity_shortage == approx([(9.5 * 1.2 - 10) / 9.5, 0])


def test_a_cost_for_each_start_makes_short_runs_lose():
    def setpoint(om_per_start):
        keys = {
            "diesel": {
                "count": 1,
                "min_count": 1,
                "max_count": 1,
                "rated_kw": 20,
                "om_per_start": om_per_start,
            }
        }
        return sized(problem_of("pv-diesel-battery", dispatch="cycle-charging", **keys))

    free, paid = setpoint(0), setpoint(10)
    assert (free["setpoint_soc"], paid["setpoint_soc"]) == (0, 0.8)
    assert paid["diesel_starts"] < free["diesel_starts"] / 2


def test_a_searched_inverter_is_bought_for_all_that_passes():
    grid = {"buy_price": 0.3, "sell_price": 0.2, "export_limit_kw": 30}
    row = sized(problem_of("pv-battery-grid", inverter={"count": "search"}, grid=grid))
    assert 25 < row["peak_inverter_kw"] <= 5 * row["n_inverter"] + 1e-9


def test_a_tie_between_controllers_goes_to_the_first():
    """The genset is required, and never runs."""
    keys = {
        "diesel": {"min_count": 1, "fuel_price": 1000},
        "pv": {"min_count": 400},
        "battery": {"min_count": 60},
    }
    row = sized(problem_of("pv-diesel-battery", dispatch="best", **keys))
    assert (row["diesel_hours"], row["dispatch"]) == (0, "battery-first")


def test_a_given_design_runs_under_its_best_controller():
    counts = {
        name: {"min_count": n, "max_count": n} for name, n in (("pv", 30), ("battery", 8), ("diesel", 2))
    }
    problem = problem_of("pv-diesel-battery", dispatch="best", **counts)
    each = problem.score(
        problem.space.designs({"pv": 30, "battery": 8, "diesel": 2, "dispatch": range(4)})
    ).tac
    (answer,) = optimize(problem, [0], 1)
    assert (answer.status, answer.lower_bound) == ("optimal", each.min()) and each.argmin() > 0


@pytest.mark.parametrize("seed", range(60))
def test_one_design_costs_the_same_under_every_system_name(seed):
    case = random_case(seed)
    problem = case.problem
    design = by_name(problem, random_designs(problem, np.random.default_rng(seed), 1)[:, 0])
    sized_parts = sorted(problem.parts - {"grid"})
    for kept in (group for size in range(1, len(sized_parts)) for group in combinations(sized_parts, size)):
        own = design | dict.fromkeys(set(sized_parts) - set(kept), 0)
        part = Problem(case.hours, case.setup, "-".join([*kept, *problem.parts & {"grid"}]), case.goal)
        assert part.score(part.space.designs(own)).tac == approx(
            problem.score(problem.space.designs(own)).tac
        )


@pytest.mark.parametrize("seed", range(100))
def test_no_power_passes_through_inverters_that_are_not_paid_for_without_a_warning(seed):
    problem = random_case(seed).problem
    designs = random_designs(problem, np.random.default_rng(seed), 1)
    f, figures = flows.by_hour(problem, designs[:, 0]), problem.score(designs)
    paid_kw = problem.counts(designs)["inverter"][0] * problem.components.inverter.rated_kw
    is_past = max(f["inverted"].max(), f["rectified"].max()) > paid_kw + 1e-7
    said = " ".join(map(str, notes.on_design(problem, designs[:, 0], figures)))
    assert ("not paid for" in said) == is_past
    assert not (is_past and problem.components.limits_power)


@pytest.mark.parametrize(
    ("system", "keys", "warns"),
    [
        ("pv", {}, True),
        ("pv-battery", {}, False),
        ("pv-grid", {"grid": {"buy_price": 0.5}}, False),
        ("pv-grid", {"grid": {"buy_price": 0.5, "outages": [12]}}, True),
    ],
)
def test_pv_alone_cannot_form_a_grid(system, keys, warns):
    problem = problem_of(system, **keys)
    design = problem.space.designs({"pv": 20, "battery": int("battery" in system)})[:, 0]
    assert (
        "cannot form a grid"
        in " ".join(map(str, notes.on_design(problem, design, problem.score(design[:, None]))))
    ) == warns


@pytest.mark.parametrize(
    ("system", "keys", "part", "reason"),
    [
        ("diesel-grid", {"grid": {"buy_price": 5}}, "diesel", "before it starts a genset"),
        (
            "pv-battery-grid",
            {"grid": {"buy_price": 0.1, "fixed_per_year": 1e5}},
            "pv-battery",
            "fixed charge",
        ),
        ("pv-wind-battery", {"wind": {"min_count": 30}}, "pv-battery", "wind.min_count to 30"),
    ],
)
def test_a_row_says_when_a_part_of_its_system_is_cheaper(system, keys, part, reason):
    note, alone = sized(problem_of(system, **keys))["note"], sized(problem_of(part, **keys))
    assert f"{part} alone would cost {alone['tac']:,.0f} a year" in note and reason in note
    assert "cheaper" not in alone["note"]


def test_a_metaheuristics_row_is_held_to_the_parts_too():
    """The grid pays, but the one design that the run tries is far from the best."""
    keys = {"grid": {"buy_price": 0.1}, "diesel": {"max_count": 5000}}
    search = Search(optimizers=["exact", "jaya"], budget=1, runs=1)
    key = {"site": "", "scenario": ""}
    exact, jaya = rows.size([problem_of("diesel-grid", **keys)], [0], search, key, [])["summary"]
    assert (exact["note"], "diesel alone" in jaya["note"]) == ("", True)


def test_a_grid_that_pays_gets_no_such_note():
    assert sized(problem_of("diesel-grid", grid={"buy_price": 0.1}))["note"] == ""
