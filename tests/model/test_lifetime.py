"""Growth and ageing against the plain model, run year by year, and what a search must not get for free."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from hybridsize.model import flows
from hybridsize.optimizers.exact import optimize
from hybridsize.results import rows
from hybridsize.results.designs import as_columns
from hybridsize.study.schema import Search
from hybridsize.study.setups import Setup
from tests.model import plain
from tests.model.made_up import ageing, by_name, case_of, random_case, random_designs


def changed(case, load_growth=0, **components):
    keys = case.setup.model_dump() | {"load_growth": load_growth}
    for name, own in components.items():
        keys["components"][name] |= own
    return case._replace(setup=Setup(**keys))


def factors(case, year):
    """Of the load and of the panels' output."""
    growth, pv = case.setup.load_growth, case.setup.components.pv
    grown = min(year - 1, math.inf if growth.years is None else growth.years)
    return (1 + growth.rate) ** grown, (1 - pv.degradation) ** ((year - 1) % (pv.life_years or math.inf))


def totals_of(case, design, inverters, load, sun, capacity):
    """One run, as a plant that does not change: a smaller battery, a dimmer sun and another load."""
    output = case.hours.output | {"pv": case.hours.output["pv"] * sun}
    hours = replace(case.hours, load_kw=case.hours.load_kw * load, output=output)
    c = case.setup.components
    inverter = {"count": int(inverters), "limits_power": c.limits_power}
    steady = changed(case, battery={"capacity_kwh": c.battery.capacity_kwh * capacity}, inverter=inverter)
    steady = steady._replace(hours=hours)
    year = plain.a_year(steady, plain.scored_run(steady, design))
    year["load"] = sum(hours.load_kw) * case.setup.load_scale * 8760 / len(hours.load_kw)
    return year


def over_the_years(case, design):
    economics, c = case.setup.economics, case.setup.components
    years, faded = range(1, economics.years + 1), c.battery.end_of_life_capacity
    loads, suns = zip(*(factors(case, year) for year in years), strict=True)
    at_peak = case._replace(hours=replace(case.hours, load_kw=case.hours.load_kw * max(loads)))
    inverters, level = plain.inverters(at_peak, design), case.setup.load_growth.years
    run = [y for y in years if y in (1, years[-1]) or y % 5 == 0 or y - 1 == level]
    run = [
        y
        for y, load in zip(years, loads, strict=True)
        if y in run or abs(np.interp(y, run, [loads[k - 1] for k in run]) / load - 1) > 0.01
    ]
    simulated = [totals_of(case, design, inverters, *factors(case, y), (1 + faded) / 2) for y in run]
    hardest = totals_of(case, design, inverters, max(loads), min(suns), faded)
    by = {name: np.interp(years, run, [year[name] for year in simulated]) for name in hardest}

    cycles = (by["charged"] + by["discharged"]).mean() / (2 * design["battery"] * c.battery.capacity_kwh or 1)
    hours_each = by["running"].mean() / (design["diesel"] or 1)
    units = [
        (design.get("pv", 0), c.pv, math.inf),
        (design.get("wind", 0), c.wind, math.inf),
        (
            design["battery"],
            c.battery,
            plain.unlimited(c.battery.life_cycles) / cycles if cycles else math.inf,
        ),
        (
            design["diesel"],
            c.diesel,
            plain.unlimited(c.diesel.life_hours) / hours_each if hours_each else math.inf,
        ),
        (inverters, c.inverter, math.inf),
    ]
    running = economics.fixed_om_per_year + sum(n * unit.om_per_year for n, unit, _ in units)
    running += by["fuel"] * c.diesel.fuel_price + by["running"] * c.diesel.om_per_hour
    running += by["starts"] * c.diesel.om_per_start + by["purchases"] - by["sales"]
    running += c.grid.standing_charge * ("grid" in case.system)
    discount = np.array([(1 + economics.discount_rate) ** -y for y in years])
    worth = discount * [(1 + economics.escalation) ** y for y in years]
    npc = economics.fixed_capex + sum(n * plain.unit_cost(unit, economics, life) for n, unit, life in units)
    npc += running @ worth
    served = by["load"] - by["unmet"]
    return {
        "n_inverter": inverters,
        "npc": npc,
        "lcoe": npc / (served @ discount) if served.sum() > 1e-6 else math.nan,
        "npv": math.nan if economics.tariff is None else economics.tariff * served @ worth - npc,
        "lpsp": by["unmet"].sum() / by["load"].sum(),
        "unmet_hours": by["unmet_hours"].mean(),
        "fuel_litres": by["fuel"].mean(),
        "dumped_kwh": (by["dc_excess"] + by["ac_excess"]).mean(),
        "battery_cycles": cycles,
        "design_year_lpsp": hardest["unmet"] / hardest["load"],
        "design_year_availability": 1 - hardest["unmet_hours"] / 8760,
        "design_year_capacity_shortage": hardest["capacity_shortage"] / hardest["load"],
        "worst_lpsp": max(year["unmet"] / year["load"] for year in (hardest, *simulated)),
        "worst_fuel_cost": max(year["fuel"] for year in (hardest, *simulated)) * c.diesel.fuel_price,
    }


@pytest.mark.parametrize("seed", range(60))
def test_every_figure_equals_the_plain_model_run_year_by_year(seed):
    case = ageing(random_case(seed), seed)
    problem = case.problem
    designs = random_designs(problem, np.random.default_rng(seed), 2)
    scored = problem.score(designs)
    found = as_columns(problem, designs, scored)
    found |= {f"worst_{name}": scored.worst(name) for name in ("lpsp", "fuel_cost")}
    for j, design in enumerate(designs.T):
        expected = over_the_years(case, by_name(problem, design))
        assert {name: found[name][j] for name in expected} == approx(expected, 1e-9, 1e-7, nan_ok=True)


def test_keys_for_parts_that_a_system_lacks_leave_it_one_run():
    case = changed(case_of("wind-diesel"), pv={"degradation": 0.01}, battery={"end_of_life_capacity": 0.8})
    assert case.problem.lifetime.is_steady


@pytest.mark.parametrize(
    ("keys", "year"),
    [
        ({"load_growth": 0.05}, "the last"),
        ({"load_growth": -0.05}, "the first"),
        ({"pv": {"degradation": 0.02, "life_years": 12}}, "one that is not simulated"),
        ({"battery": {"end_of_life_capacity": 0.6}}, "the battery's last"),
    ],
)
def test_the_answer_meets_its_limit_in_every_year_even_with_a_spent_battery(keys, year):
    case = changed(case_of("pv-battery"), **keys)
    (answer,) = optimize(case.problem, [0.02], 10**5)
    design, faded = by_name(case.problem, answer.design), case.setup.components.battery.end_of_life_capacity
    years = [totals_of(case, design, 99, *factors(case, y), faded) for y in range(1, 26)]
    assert 0.019 < max(each["unmet"] / each["load"] for each in years) <= 0.02, year


def test_an_easier_year_that_sheds_more_than_the_design_year_rules_a_design_out():
    counts = {"pv": {"max_count": 60}, "battery": {"max_count": 12}, "diesel": {"rated_kw": 6, "count": 1}}
    case = case_of("pv-diesel-battery", dispatch={"strategy": "cycle-charging", "setpoint_soc": 0}, **counts)
    problem = changed(case, pv={"degradation": 0.005}).problem
    designs = random_designs(problem, np.random.default_rng(0), 200)
    designs[problem.space.genset] = 1
    lpsp = problem.score(designs).by_run("lpsp")
    odd = (lpsp[1:].max(axis=0) - lpsp[0]).argmax()
    assert lpsp[1:, odd].max() > lpsp[0, odd] + 1e-4

    space = problem.space
    for row in space.counted.values():
        space = space.bounded(row, designs[row, odd], designs[row, odd])
    (answer,) = optimize(problem.variant(space=space), [lpsp[0, odd] + 1e-6], 100)
    assert answer.status == "infeasible" and "in the worst year" in answer.note


def test_the_swing_rule_sizes_the_bank_for_the_design_year():
    case = case_of("pv-battery", battery={"sizing": "swing"})
    aged = changed(
        case, {"rate": 0.1, "years": 2}, pv={"degradation": 0.01}, battery={"end_of_life_capacity": 0.5}
    )
    output = case.hours.output | {"pv": case.hours.output["pv"] * 0.99**24}
    as_then = changed(case, battery={"capacity_kwh": 2.5})
    as_then = as_then._replace(hours=replace(case.hours, load_kw=case.hours.load_kw * 1.21, output=output))
    design = aged.problem.completed(aged.problem.space.designs({"pv": 120}))[:, 0]
    assert by_name(aged.problem, design)["battery"] == plain.swing(as_then, {"pv": 120})


def test_the_tables_agree_with_the_summary_and_no_metaheuristic_beats_the_proof():
    case = changed(case_of("pv-diesel-battery"), 0.03, pv={"degradation": 0.01})
    search, key = Search(optimizers=["exact", "jaya"], runs=2, budget=300), {"site": "a", "scenario": "base"}
    tables = rows.size([case.problem], [0.01], search, key, [])
    exact, jaya = tables["summary"]
    assert jaya["tac"] >= exact["tac"] and jaya["design_year_lpsp"] <= 0.01

    years, energy = tables["lifetime"][:25], tables["energy"][0]
    assert [year["year"] for year in years if year["simulated"]] == [1, 5, 10, 15, 20, 25]
    assert years[-1]["load_kwh"] == approx(years[0]["load_kwh"] * 1.03**24)
    assert np.mean([year["fuel"] for year in years]) == approx(exact["fuel_litres"])
    assert np.mean([year["load_kwh"] for year in years]) == approx(energy["load_kwh"])
    assert energy["unmet_kwh"] == approx(exact["unmet_kwh"])
    assert sum(row["npc"] for row in tables["costs"] if row["optimizer"] == "exact") == approx(exact["npc"])

    design = case.problem.space.designs({name: exact[f"n_{name}"] for name in ("pv", "battery", "diesel")})
    hours = flows.by_hour(case.problem, design[:, 0])
    assert hours["unmet"].sum() / hours["load"].sum() == approx(exact["design_year_lpsp"])
