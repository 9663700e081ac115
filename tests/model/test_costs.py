from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

from hybridsize.model.costs import recovery_factor
from tests.model import plain
from tests.model.made_up import by_name, problem_of, random_case, random_designs, some_hours


def pv_costs(economics, **pv):
    """The present cost of each kind, for one panel that costs 1,000."""
    problem = problem_of("pv", economics=economics, pv={"capex": 1000, "om_per_year": 10} | pv)
    design = problem.space.designs({"pv": 1})
    items = problem.costs.breakdown(problem.counts(design), problem.score(design))
    return {kind: float(cost[0]) for (part, kind), cost in items.items() if part == "pv"}


def test_the_recovery_factor_is_that_of_the_tables():
    assert recovery_factor(0.05, 20) == approx(0.08024, abs=5e-6)
    assert recovery_factor(0.10, 25) == approx(0.11017, abs=5e-6)
    assert [recovery_factor(0, 25), recovery_factor(1e-300, 25)] == approx([1 / 25] * 2, rel=1e-14)


def test_at_zero_interest_costs_simply_add():
    costs = pv_costs({"discount_rate": 0, "years": 25}, life_years=10, replacement=800)
    assert costs == approx({"capital": 1000, "replacement": 1600, "salvage": -400, "upkeep": 250})


def test_a_life_longer_than_the_project_is_never_replaced_and_partly_salvaged():
    costs = pv_costs({"discount_rate": 0.1, "years": 10}, life_years=40, replacement=1)
    assert (costs["replacement"], costs["salvage"]) == approx((0, -750 / 1.1**10))


def test_a_life_that_ends_with_the_project_is_neither_replaced_nor_salvaged():
    costs = pv_costs({"discount_rate": 0.1, "years": 20}, life_years=20 / 3)
    assert (costs["replacement"], costs["salvage"]) == approx(
        (1000 / 1.1 ** (20 / 3) + 1000 / 1.1 ** (40 / 3), 0)
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_unit_costs_what_a_purchase_by_purchase_count_gives_and_more_with_wear(seed):
    case = random_case(seed)
    costs, battery, economics = case.problem.costs, case.setup.components.battery, case.setup.economics
    wear = np.linspace(0.001, 1.5, 200)
    upkeep = sum(
        battery.om_per_year * ((1 + economics.escalation) / (1 + economics.discount_rate)) ** (year + 1)
        for year in range(economics.years)
    )
    present = costs.per_unit("battery", wear) / costs.crf
    assert present == approx([plain.unit_cost(battery, economics, 1 / w) + upkeep for w in wear], abs=1e-8)
    assert (np.diff(present) >= -1e-8).all()  # the search's bounds rely on this


@pytest.mark.parametrize("seed", range(40))
def test_the_breakdown_adds_up_to_the_npc(seed):
    case = random_case(seed)
    problem = case.problem
    design = random_designs(problem, np.random.default_rng(seed), 1)
    items = problem.costs.breakdown(problem.counts(design), problem.score(design))
    assert sum(items.values()) == approx(plain.figures(case, by_name(problem, design[:, 0]))["npc"])


def test_the_designs_of_khan_and_javaid_cost_what_they_print(shared):
    study = yaml.safe_load(shared("cases/malta-standalone.yaml").read_text())
    printed = pd.read_csv(shared("cases/khan2020-costs.csv"))
    problem = problem_of("pv-wind-battery", economics=study["economics"], **study["components"])
    designs = problem.space.designs({name: printed[f"n_{name}"] for name in ("pv", "wind", "battery")})
    assert len(printed) == 21
    assert problem.score(designs).tac == approx(printed["tac"], abs=2)


def test_five_kilowatts_in_tripoli_cost_what_elbaz_prints():
    """The paper adds one inverter replacement and one year's upkeep to the first cost, with no discount."""
    problem = problem_of(
        "pv-grid",
        replace(some_hours(), load_kw=np.ones(240)),
        economics={
            "discount_rate": 0,
            "years": 20,
            "salvage": False,
            "fixed_capex": 1930,
            "fixed_om_per_year": 20,
        },
        pv={"rated_kw": 0.25, "capex": 700, "om_per_year": 3.75},
        inverter={"rated_kw": 1, "capex": 327, "replacement": 359, "om_per_year": 28, "life_years": 10},
        grid={"buy_price": 0},
    )
    design = problem.space.designs({"pv": 20})
    figures = problem.score(design)
    replacement = problem.costs.breakdown(problem.counts(design), figures)["inverter", "replacement"]
    operating_cost = problem.costs.operating_cost(
        problem.counts(design), figures.years.runs, problem.lifetime.by_year
    )[0]
    assert [figures.capex[0], replacement[0], operating_cost[0]] == approx([17565, 1795, 235])
