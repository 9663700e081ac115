"""The search over options, with units that are owned, further sources and a renewable genset."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

from hybridsize.model import offers
from hybridsize.model.problem import Problem
from hybridsize.optimizers.exact import foresight, optimize
from hybridsize.optimizers.exact.search import bounds_of
from hybridsize.optimizers.metaheuristics.lockstep import run_all
from hybridsize.study.schema import Search, parts_of
from hybridsize.study.setups import Setup
from tests.model.made_up import ageing, case_of, random_case, some_hours
from tests.optimizers.exact.enumeration import every_design, meets
from tests.optimizers.exact.test_bounds import check, random_boxes


def posed(case):
    return [
        Problem(case.hours, setup, case.system, case.goal, choices)
        for choices, setup in offers.combinations(case.setup, parts_of(case.system))
    ]


@cache
def random_offers(seed):
    case, rng = random_case(seed, 250), np.random.default_rng([seed, 2])
    keys, parts, output = case.setup.model_dump(), case.system.split("-"), dict(case.hours.output)
    components = keys["components"]
    for name, alike in (("carport", "pv"), ("ridge", "wind")):
        if rng.random() < 0.4:
            larger = {key: 4 * components[alike][key] for key in ("rated_kw", "capex")}
            components[name] = components[alike] | larger | {"min_count": 0, "max_count": 2, "step": 1}
            output[name] = np.roll(output[alike], 3) * rng.uniform(0.5, 1.1)
            parts.append(name)
    if "diesel" in parts and rng.random() < 0.4:
        components["biogas"] = components["diesel"] | {"renewable": True, "fuel_unit": "kg"}
        parts[parts.index("diesel")] = "biogas"
    sized = [name for name in (*parts, "inverter") if name != "grid"]
    for name in sized:
        unit = components[name]
        if rng.random() < 0.35 and unit.get("sizing") != "swing" and not isinstance(unit["count"], int):
            unit["existing"] = {
                "count": int(rng.integers(3)),
                "age_years": float(rng.choice([0, 4, 9.5, 50])),
            }
            unit["max_count"] += unit["existing"]["count"] + unit["step"]
    for name in rng.permutation(sized)[: rng.integers(1, 3)]:
        unit, size = components[name], "capacity_kwh" if name == "battery" else "rated_kw"
        unit["options"] = {
            option: unit
            | {size: unit[size] * factor, "capex": unit["capex"] * factor * rng.uniform(0.7, 1.3)}
            for option, factor in zip("abc", rng.choice([0.5, 1, 1, 1.7], rng.integers(2, 4)), strict=False)
        }
        for option in list(unit["options"].values())[1:]:  # what is owned is one product
            option["existing"] = None
        unit["existing"] = None
    case = case._replace(
        hours=replace(case.hours, output=output), setup=Setup(**keys), system="-".join(parts)
    )
    case = ageing(case, seed) if seed % 4 == 0 else case
    figures = (first := posed(case)[0]).score(every_design(first))
    wanted = {"min_renewable_fraction": figures.renewable_fraction, "max_capex": figures.capex}
    goal = {
        key: float(np.nan_to_num(rng.choice(np.append(values, 0))))
        for key, values in wanted.items()
        if rng.random() < 0.3
    }
    return posed(case._replace(goal=case.goal.model_copy(update=goal)))


@pytest.mark.parametrize("seed", range(2000, 2080))
def test_the_search_over_options_equals_enumeration(seed):
    problems, limits = random_offers(seed), [0, 0.15]
    goal, tried = problems[0].goal, [(designs := every_design(p), p.score(designs)) for p in problems]
    bounds = foresight.least_objectives(problems, limits)
    for limit, answer, bound in zip(limits, optimize(problems, limits, 10**6), bounds, strict=True):
        costs = [np.where(meets(f, goal, limit), f.named(goal.objective), np.inf) for _, f in tried]
        least = min(cost.min(initial=np.inf) for cost in costs)
        if least == np.inf:
            assert answer.status == "infeasible" and answer.note
            continue

        def cost_of(combination, design, costs=costs):
            (at,) = np.flatnonzero((design == tried[combination][0].T).all(axis=1))
            return costs[combination][at]

        assert answer.status == "optimal" and not bound > least + 1e-9 * abs(least)
        assert cost_of(answer.combination, answer.design) == approx(least, rel=1e-10) == answer.lower_bound
        for number, controller, design, lower_bound in answer.contenders:
            own = problems[number].space.by_controller(tried[number][0]).get(controller, [])
            assert lower_bound <= costs[number][own].min(initial=np.inf) + 1e-9 * abs(least)
            assert design is None or cost_of(number, design) < np.inf


@pytest.mark.parametrize("seed", range(2000, 2080))
def test_the_bounds_hold_with_units_that_are_owned(seed):
    problem, rng = random_offers(seed)[-1], np.random.default_rng(seed)
    for bound in bounds_of(problem):
        space = bound.problem.space
        lower, upper = (space.allowed_above(corner) for corner in random_boxes(bound.problem, rng))
        check(bound, lower, upper, rng.choice([0, 0.05, 0.3, 0.9]))


def test_of_options_that_tie_the_first_is_chosen():
    too_expensive = {name: {"capex": 10**7} for name in "zab"}
    (answer,) = optimize(
        problems := posed(case_of("pv-diesel-battery", diesel={"options": too_expensive})), [0], 10**6
    )
    assert problems[answer.combination].choices == "diesel=z"


def test_a_given_design_takes_its_cheapest_option():
    fixed = {"min_count": 2, "max_count": 2}
    options = {"dear": fixed | {"capex": 9000}, "cheap": fixed, "weak": fixed | {"rated_kw": 1, "capex": 1}}
    (answer,) = optimize(problems := posed(case_of("diesel", diesel={"options": options})), [0], 10**6)
    assert (answer.status, problems[answer.combination].choices) == ("optimal", "diesel=cheap")
    assert [each.design is None for each in answer.contenders] == [False, False, True]


def test_a_metaheuristic_chooses_among_options_too():
    options = {"dear": {"capex": 9000, "max_count": 60}, "cheap": {"capex": 900, "max_count": 40, "step": 4}}
    problems = posed(case_of("pv-battery", some_hours(48), battery={"options": options}))
    (run,) = run_all(problems, 0.05, Search(optimizers=["jaya"], runs=1), ("a",))["jaya"]
    *design, combination = run.design
    batteries = design[problems[1].space.storage]
    assert run.feasible and combination == 1 and batteries % 4 == 0 < batteries <= 40
