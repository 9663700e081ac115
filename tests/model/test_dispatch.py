import numpy as np
import pytest
from pytest import approx

from hybridsize.model import hourly
from hybridsize.study.schema import Setup
from tests.model import plain
from tests.model.made_up import problem_of, random_case, random_designs, some_hours


@pytest.mark.parametrize("seed", range(150))
def test_every_figure_equals_the_plain_model(seed):
    case = random_case(seed)
    designs = random_designs(case.problem, np.random.default_rng(seed), 4)
    figures = case.problem.figures(designs)
    for j, design in enumerate(designs.T):
        expected = plain.figures(*case[:3], design)
        assert {name: figures[name][j] for name in expected} == approx(expected, 1e-9, 1e-7, nan_ok=True)


@pytest.mark.parametrize("seed", range(60))
def test_every_hour_equals_the_plain_model(seed):
    case = random_case(seed)
    design = random_designs(case.problem, np.random.default_rng(seed), 1)[:, 0]
    flows, rows = hourly.hourly(case.problem.dispatch, design), plain.scored_run(*case[:3], design)
    for name in {*hourly.FLOWS, "stored"} - {"load", "pv", "wind"}:
        assert flows[name] == approx([row[name] for row in rows], abs=1e-9), name


@pytest.mark.parametrize("seed", range(60))
def test_energy_is_conserved_in_every_hour(seed):
    case = random_case(seed)
    battery, eta = case.setup.components.battery, case.setup.components.inverter.efficiency
    design = random_designs(case.problem, np.random.default_rng(seed), 1)[:, 0]
    f = hourly.hourly(case.problem.dispatch, design)
    before = np.append(plain.first_energy(*case[:3], design), f["stored"][:-1])
    served = f["load"] - f["unmet"]
    surplus = np.maximum(f["pv"] + f["wind"] - f["load"] / eta, 0)
    rectified = np.maximum(f["charged"] - surplus, 0)  # a backup's charge from the grid
    inverted = served + f["sold"] - f["diesel"] - (f["bought"] - rectified / eta)
    losses = (
        before * battery.self_discharge_per_hour
        + f["charged"] * (1 - battery.charge_efficiency)
        + f["discharged"] * (1 / battery.discharge_efficiency - 1)
        + (inverted + rectified) * (1 / eta - 1)
    )
    coming = f["pv"] + f["wind"] + f["diesel"] + f["bought"]
    assert coming == approx(served + f["sold"] + f["dumped"] + losses + f["stored"] - before, abs=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_a_design_gives_the_same_bits_in_any_lane_and_company(seed):
    problem, rng = random_case(seed).problem, np.random.default_rng(seed)
    designs = random_designs(problem, rng, 150)
    together = problem.figures(designs)
    for chosen in (rng.permutation(150)[:70], np.arange(7), np.array([149])):
        apart = problem.figures(designs[:, chosen])
        for name in together:
            np.testing.assert_array_equal(apart[name], together[name][chosen], name)


@pytest.mark.parametrize("batteries", [1, 8, 60, 2000])
def test_a_cyclic_year_starts_where_a_whole_run_from_the_floor_ends(batteries):
    """Small banks forget their past within days and take the short cut. The largest never fills."""
    hours = some_hours(8760)
    problem = problem_of("pv-wind-battery", hours)
    design = np.array([60, 1, batteries, 0.0])
    expected = plain.scored_run(hours, Setup(), "pv-wind-battery", design)
    assert hourly.hourly(problem.dispatch, design)["stored"] == approx([row["stored"] for row in expected])


@pytest.mark.parametrize("seed", range(20))
def test_the_swing_rule_equals_the_plain_model(seed):
    case = random_case(seed)
    battery = case.setup.components.battery.model_dump() | {"sizing": "swing", "use": "daily", "min_count": 0}
    problem = problem_of("pv-wind-battery", case.hours, battery=battery)
    designs = np.random.default_rng(seed).integers(0, [90, 6, 1, 1], (70, 4)).T.astype(float)
    setup = Setup(components=problem.components)
    assert list(problem.completed(designs)[2]) == [plain.swing(case.hours, setup, d) for d in designs.T]


def test_a_first_charge_with_no_batteries_gives_nothing():
    problem = problem_of("pv-battery", battery={"initial_soc": 1, "max_discharge_rate": None})
    assert problem.figures(np.zeros((4, 1)))["lpsp"] == approx([1])


def test_periods_add_up_to_the_hours_in_them():
    problem, design = problem_of("pv-wind-diesel-battery"), np.array([30, 1, 4, 1.0])
    by_hour = hourly.hourly(problem.dispatch, design)
    by_period = hourly.flows(problem.dispatch, design, np.array([0, 100, 240]))
    for name in hourly.FLOWS:
        assert by_period[name] == approx([by_hour[name][:100].sum(), by_hour[name][100:].sum()]), name
