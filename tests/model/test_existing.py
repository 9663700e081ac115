"""Units that are already owned, and the steps in which more are bought."""

import pytest
from pytest import approx

from hybridsize.model import flows
from hybridsize.optimizers.exact import optimize
from hybridsize.results import quantities
from tests.model.made_up import problem_of, some_hours

MONEY = {"discount_rate": 0.1, "years": 20}
PANEL = {"capex": 400, "replacement": 300, "om_per_year": 0, "life_years": 8, "bus": "ac"}


@pytest.mark.parametrize(
    ("age_years", "life_years", "times", "life_left"),
    [
        (6, 8, [2, 10, 18], 6 / 8),
        (0, 8, [8, 16], 4 / 8),
        (30, 8, [0, 8, 16], 4 / 8),  # worn out already
        (4, 8, [4, 12], 0),
        (3, 40, [], 0),  # it has life left, but earns no salvage
        (3, None, [], 0),
    ],
)
def test_what_is_owned_costs_only_its_replacements(age_years, life_years, times, life_left):
    owned = {"existing": {"count": 3, "age_years": age_years}, "life_years": life_years}
    problem = problem_of("pv", economics=MONEY, pv=PANEL | owned)
    design = problem.space.designs({"pv": 3})
    figures = problem.score(design)
    assert figures.capex == 3 * 300 * (0 in times)
    assert figures.npc == approx(3 * 300 * (sum(1.1**-t for t in times) - life_left * 1.1**-20))
    (item,) = quantities.bill(problem, design, figures)
    assert item["replacement_years"] == "; ".join(map(str, times))


def test_further_units_cost_what_they_would_without_it():
    def npc(count, **keys):
        problem = problem_of("pv", economics=MONEY, pv=PANEL | {"om_per_year": 7} | keys)
        return problem.score(problem.space.designs({"pv": count})).npc

    owned = {"existing": {"count": 3, "age_years": 6}}
    assert npc(8, **owned) - npc(3, **owned) == approx(npc(5))


def test_an_owned_genset_wears_out_by_its_hours():
    genset = {"rated_kw": 50, "capex": 1000, "om_per_hour": 0, "fuel_price": 0, "life_hours": 6 * 8760}
    problem = problem_of(
        "diesel", economics=MONEY, diesel=genset | {"existing": {"count": 1, "age_years": 4}}
    )
    npc = problem.score(problem.space.designs({"diesel": 1})).npc
    assert npc == approx(1000 * (1.1**-2 + 1.1**-8 + 1.1**-14))


@pytest.mark.parametrize(
    ("hours", "age_years", "times"),
    [(8760, 4, [5, 11, 17]), (0, 9, [1, 7, 13, 19]), (10**6, 1, [0, 6, 12, 18])],
)
def test_its_hour_meter_and_its_age_each_limit_what_is_left_of_its_life(hours, age_years, times):
    genset = {"rated_kw": 50, "capex": 1000, "om_per_hour": 0, "fuel_price": 0, "life_hours": 6 * 8760}
    genset |= {"life_years": 10, "existing": {"count": 1, "age_years": age_years, "hours": hours}}
    problem = problem_of("diesel", economics=MONEY | {"salvage": False}, diesel=genset)
    design = problem.space.designs({"diesel": 1})
    figures = problem.score(design)
    assert figures.npc == approx(1000 * sum(1.1**-t for t in times))
    assert figures.capex == 1000 * (0 in times)
    (item,) = quantities.bill(problem, design, figures)
    assert item["replacement_years"] == "; ".join(map(str, times))


def test_old_panels_give_less_than_the_new_ones_beside_them():
    pv = {"rated_kw": 1, "degradation": 0.02, "life_years": 30, "existing": {"count": 6, "age_years": 15}}
    problem = problem_of("pv", economics={"years": 10}, pv=pv | {"bus_efficiency": 1})
    last_year_kw = flows.by_hour(problem, problem.space.designs({"pv": 10})[:, 0])["pv"]
    assert last_year_kw == approx(some_hours().output["pv"] * (6 * 0.98**24 + 4 * 0.98**9))


def test_a_replacement_on_day_0_is_within_the_budget():
    battery = {"capex": 1000, "life_years": 15, "existing": {"count": 8, "age_years": 16}}
    keys = {"battery": battery, "pv": {"max_count": 300}}
    (free,) = optimize(problem_of("pv-battery", **keys), [0.3], 10**6)
    problem = problem_of("pv-battery", **keys, goal={"max_capex": 7999})
    assert (free.status, optimize(problem, [1], 10**6)[0].status) == ("optimal", "infeasible")


def test_steps_count_from_what_is_owned_so_that_nothing_need_be_bought():
    pv = {"existing": {"count": 7}, "step": 10, "max_count": 50, "capex": 10**6}
    problem = problem_of("pv-diesel", pv=pv)
    assert problem.space.axes[0][2:5] == (7, 47, 10)
    assert optimize(problem, [0], 10**6)[0].design[0] == 7


@pytest.mark.parametrize(
    ("mean_kw", "keys", "steps"),
    [
        (5, {}, [1, 1]),
        (1000, {}, [100, 50]),
        (1000, {"max_count": 20}, [1, 1]),
        (1000, {"max_count": 100}, [5, 5]),
    ],
)
def test_an_automatic_step_is_about_a_hundredth_of_the_count(mean_kw, keys, steps):
    """1,000 kW takes 12,500 panels of 0.4 kW at a capacity factor of 20%, and a day of it 5,333 batteries."""
    auto = keys | {"step": "auto"}
    problem = problem_of("pv-battery", some_hours(mean_kw=mean_kw), pv=auto, battery=auto)
    assert problem.space.step[:2].tolist() == steps
