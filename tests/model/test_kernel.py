"""The compiled kernel against the reference step, on random problems that mix every feature."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hybridsize.model import flows
from hybridsize.model.blocks import like_together
from hybridsize.model.hours import GridHours, Hours
from hybridsize.results.designs import as_columns
from tests.model import plain
from tests.model.made_up import (
    by_name,
    case_of,
    problem_of,
    random_case,
    random_designs,
    some_hours,
    with_negative_prices,
)


def reported(problem, designs):
    return as_columns(problem, designs, problem.score(designs))


def random_design(seed):
    case = random_case(seed)
    design = random_designs(case.problem, np.random.default_rng(seed), 1)[:, 0]
    return case, design, by_name(case.problem, design)


@pytest.mark.parametrize("seed", range(300))
def test_every_figure_equals_the_plain_model(seed):
    case = random_case(seed)
    problem = case.problem
    designs = random_designs(problem, np.random.default_rng(seed), 4)
    figures = reported(problem, designs)
    for j, design in enumerate(designs.T):
        expected = plain.figures(case, by_name(problem, design))
        assert {name: figures[name][j] for name in expected} == approx(expected, 1e-9, 1e-7, nan_ok=True)


@pytest.mark.parametrize("seed", range(150))
def test_every_hour_equals_the_plain_model(seed):
    case, design, named = random_design(seed)
    f, rows = flows.by_hour(case.problem, design), plain.scored_run(case, named)
    f |= {
        "genset_energy": f["diesel"],
        "made": f["diesel"] + f["diesel_dumped"],
        "dc_excess": f["dumped"] - f["ac_dumped"],
        "ac_excess": f["ac_dumped"] + f["diesel_dumped"],
    }
    for name in vars(rows[0]).keys() - {"capacity_shortage", "starts", "end"}:
        np.testing.assert_allclose(f[name], [getattr(row, name) for row in rows], 0, 1e-9, err_msg=name)
    np.testing.assert_allclose(f["stored"], [row.end.stored for row in rows], 0, 1e-9)


@pytest.mark.parametrize("seed", range(150))
def test_energy_is_conserved_in_every_hour_on_both_buses_and_in_the_battery(seed):
    case, design, named = random_design(seed)
    battery, eta = case.setup.components.battery, case.setup.components.inverter.efficiency
    f = flows.by_hour(case.problem, design)
    onto_ac = plain.output(case, named, "ac") + f["diesel"] + f["bought"] + f["inverted"]
    off_ac = f["load"] - f["unmet"] + f["sold"] + f["rectified"] + f["ac_dumped"]
    onto_dc = plain.output(case, named, "dc") + f["discharged"] + f["rectified"] * eta
    off_dc = f["charged"] + f["inverted"] / eta + f["dumped"] - f["ac_dumped"]
    kept = np.append(plain.first_state(case, named).stored, f["stored"][:-1]) * (
        1 - battery.self_discharge_per_hour
    )
    change = f["charged"] * battery.charge_efficiency - f["discharged"] / battery.discharge_efficiency
    np.testing.assert_allclose([onto_ac, onto_dc, kept + change], [off_ac, off_dc, f["stored"]], 0, 1e-9)


@pytest.mark.parametrize("seed", range(150))
def test_a_design_gives_the_same_bits_in_any_lane_and_company(seed):
    problem, rng = random_case(seed).problem, np.random.default_rng(seed)
    designs = random_designs(problem, rng, 150)
    together = reported(problem, designs)
    for chosen in (rng.permutation(150)[:70], np.arange(7), np.array([149]), np.array([80])):
        apart = reported(problem, designs[:, chosen])
        for name in together:
            np.testing.assert_array_equal(apart[name], together[name][chosen], name)


@pytest.mark.parametrize("strategy", ["battery-first", "cycle-charging"])
@pytest.mark.parametrize("batteries", [1, 8, 60, 2000])
def test_a_cyclic_year_starts_where_a_whole_run_from_the_minimum_ends(batteries, strategy):
    """Small banks forget their past within days, and the second pass stops. The largest never fills."""
    case = case_of(
        "pv-wind-diesel-battery", some_hours(3000), dispatch={"strategy": strategy, "setpoint_soc": 0.9}
    )
    designs = case.problem.space.designs({"pv": 40, "wind": 1, "battery": batteries, "diesel": 1})
    expected = plain.figures(case, by_name(case.problem, designs[:, 0]))
    figures = reported(case.problem, designs)
    assert {name: figures[name][0] for name in expected} == approx(expected, 1e-9, 1e-7, nan_ok=True)


@pytest.mark.parametrize("seed", range(20))
def test_the_swing_rule_equals_the_plain_model(seed):
    case = random_case(seed)
    components = case.setup.components.model_dump()
    components["battery"] |= {"sizing": "swing", "use": "daily", "min_count": 0}
    case = case_of("pv-wind-battery", case.hours, **components)
    problem, rng = case.problem, np.random.default_rng(seed)
    designs = problem.space.designs({"pv": rng.integers(0, 90, 70), "wind": rng.integers(0, 6, 70)})
    expected = [plain.swing(case, by_name(problem, design)) for design in designs.T]
    assert list(problem.completed(designs)[problem.space.storage]) == expected


@pytest.mark.parametrize("seed", range(40))
def test_negative_prices_are_billed_and_nothing_is_sold_at_one(seed):
    case = with_negative_prices(random_case(seed), seed)
    designs = random_designs(case.problem, np.random.default_rng(seed), 1)
    expected, figures = (
        plain.figures(case, by_name(case.problem, designs[:, 0])),
        reported(case.problem, designs),
    )
    assert {name: figures[name][0] for name in expected} == approx(expected, 1e-9, 1e-7, nan_ok=True)


@pytest.mark.parametrize("system", ["pv-wind-battery", "pv-battery-grid"])
def test_quarter_hours_that_are_alike_give_the_hourly_year(system):
    keys = {
        "battery": {"self_discharge_per_hour": 0},
        "grid": {"buy_price": 0.2, "sell_price": 0.05, "outages": [19]},
    }
    hourly = case_of(system, **keys)
    hours = hourly.hours
    quarters = Hours(
        pd.date_range(hours.time[0], periods=4 * len(hours.time), freq="15min"),
        0,
        hours.load_kw.repeat(4),
        {name: kw.repeat(4) for name, kw in hours.output.items()},
        GridHours(*(values.repeat(4) for values in hours.grid[:3])),
    )
    designs = hourly.problem.space.designs({"pv": [20, 60, 90], "battery": [1, 8, 30]})
    coarse, fine = (
        reported(hourly.problem, designs),
        reported(hourly._replace(hours=quarters).problem, designs),
    )
    for name in ("tac", "lpsp", "battery_cycles", "dumped_kwh", "import_kwh", "export_kwh"):
        assert fine[name] == approx(coarse[name], abs=1e-9), name


def test_a_first_charge_with_no_batteries_gives_nothing():
    problem = problem_of("pv-battery", battery={"initial_soc": 1, "max_discharge_rate": None})
    assert problem.score(problem.space.designs({})).lpsp == approx([1])


def test_in_an_hour_that_is_partly_out_the_grid_carries_its_share():
    hours = case_of("grid", replace(some_hours(), load_kw=np.full(240, 8.0)), grid={"buy_price": 1}).hours
    hours = replace(hours, grid=hours.grid._replace(availability=np.tile([0.75, *[1] * 23], 10)))
    problem = problem_of("grid", hours)
    figures = problem.score(problem.space.designs({}))
    assert (figures.unmet_kwh[0], figures.unmet_hours[0]) == approx((365 * 2, 365))


def test_periods_add_up_to_the_hours_in_them():
    problem = problem_of("pv-wind-diesel-battery", dispatch="cycle-charging")
    design = problem.space.designs({"pv": 30, "wind": 1, "battery": 4, "diesel": 1})[:, 0]
    by_hour = flows.by_hour(problem, design)
    by_period = flows.by_period(problem, design, np.array([0, 100, 240]))
    for name in flows.meanings(problem.components):
        assert by_period[name] == approx([by_hour[name][:100].sum(), by_hour[name][100:].sum()], abs=1e-9), (
            name
        )


@pytest.mark.parametrize("strategy", ["load-following", "cycle-charging"])
@pytest.mark.parametrize("inverter", [{}, {"count": 1, "rated_kw": 3, "limits_power": True}])
def test_blocks_of_like_designs_miss_no_hour_in_which_a_genset_must_start(strategy, inverter):
    """Such blocks skip the gensets' loops for hours on end, and take the short ones at night."""
    battery = {"max_discharge_rate": 0.2, "self_discharge_per_hour": 0.01}
    keys = {"battery": battery, "inverter": inverter, "diesel": {"min_load": 0.6}}
    case = case_of("pv-diesel-battery", some_hours(), dispatch=strategy, **keys)
    pv, batteries = (counts.ravel() for counts in np.meshgrid(np.arange(40, 80), np.arange(1, 33)))
    designs = case.problem.space.designs({"pv": pv, "battery": batteries, "diesel": 1})
    figures = reported(case.problem, designs)
    for j in range(0, len(pv), 53):
        expected = plain.figures(case, by_name(case.problem, designs[:, j]))
        assert {name: figures[name][j] for name in expected} == approx(expected, 1e-9, 1e-7, nan_ok=True)


def test_a_lattice_of_designs_is_packed_into_square_blocks():
    pv, storage = np.random.default_rng(0).permutation(np.indices((32, 32)).reshape(2, -1), axis=1)
    order = like_together(pv[None], np.ones(1024), storage)
    assert sorted(order) == list(range(1024))
    assert {*np.ptp(pv[order].reshape(-1, 64), axis=1), *np.ptp(storage[order].reshape(-1, 64), axis=1)} == {
        7
    }
