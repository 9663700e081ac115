"""Ramps, classes of customer and rising prices, against years that are worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from hybridsize.finance import streams
from hybridsize.optimizers.exact import optimize
from hybridsize.optimizers.exact.bounds.any_controller import AnyControllerBound
from hybridsize.study.setups import Setup
from tests.model.made_up import case_of, random_case, random_designs, some_hours, with_customers
from tests.optimizers.exact.enumeration import every_design


def changed(case, **keys):
    return case._replace(setup=Setup(**case.setup.model_dump() | keys))


def two_classes(case, **keys):
    """Homes that use 4 kW at night, and a mill that uses 6 kW by day."""
    is_day = (np.arange(len(case.hours.time)) % 24 // 6 % 3 > 0).astype(float)
    class_kw = np.array([4 * (1 - is_day), 6 * is_day])
    return changed(case, **keys)._replace(
        hours=replace(case.hours, load_kw=class_kw.sum(axis=0), class_kw=class_kw)
    )


def test_the_design_year_has_each_steps_highest_load_of_any_year():
    customers = [{"follows_ramp": True}, {"growth": -0.5}]
    economics = {"distribution_losses": 0.2, "years": 4}
    case = two_classes(case_of("diesel"), customers=customers, connection_ramp=[0.25, 1], economics=economics)
    assert list(case.problem.simulation.load_kw[[0, 12]]) == approx([4 / 0.8, 6 / 0.8])  # of years 2 and 1


@pytest.mark.parametrize(("rate", "years"), [(0.05, [1, 5, 10]), (0.19, list(range(1, 11)))])
def test_a_year_that_a_straight_line_would_miss_is_simulated(rate, years):
    problem = changed(case_of("diesel"), load_growth=rate, economics={"years": 10}).problem
    lifetime = problem.lifetime
    assert lifetime.simulated_years == years
    by_year = lifetime.by_year @ lifetime.load_kwh
    assert by_year / by_year[0] == approx((1 + rate) ** np.arange(10), rel=0.01)


def test_each_year_pays_its_own_prices_and_connections():
    diesel = {"count": 1, "rated_kw": 10, "capex": 0, "om_per_hour": 0, "om_per_year": 0, "fuel_intercept": 0}
    diesel |= {"fuel_slope": 0.25, "fuel_price": 2, "fuel_escalation": 0.1}
    grid = {"buy_price": 0.2, "fixed_per_year": 50, "price_escalation": 0.05, "outages": list(range(6, 18))}
    economics = {"years": 3, "discount_rate": 0.08, "escalation": 0.02, "capex_per_connection": 100}
    case = two_classes(
        case_of("diesel-grid", economics=economics, diesel=diesel, grid=grid),
        customers=[{"follows_ramp": True}, {"from_year": 3}],
        connections=10,
        connection_ramp=[0, 0.55, 0.8],
    )
    problem = case.problem
    design = problem.space.designs({"diesel": 1})
    figures = problem.score(design)

    bills = [(50 + 0.2 * 4 * 4380 * share) * 1.05**y for y, share in enumerate([0, 0.55, 0.8], 1)]
    running = np.add(bills, [0, 0, 6 * 4380 * 0.25 * 2 * 1.1**3])
    npc = sum(cost * (1.02 / 1.08) ** y for y, cost in enumerate(running, 1)) + 550 / 1.08 + 250 / 1.08**2
    assert (figures.capex[0], figures.npc[0], figures.worst("lpsp")[0]) == approx((0, npc, 0))
    assert figures.worst("fuel_cost") == approx(6 * 4380 * 0.25 * 2)  # at today's price
    own = streams.of_design(problem, design, figures)
    assert list(own.operating_cost[1:]) == approx(list(running))
    assert list(own.connection_cost) == approx([0, 550, 250, 0])


@pytest.mark.parametrize("seed", range(12))
def test_the_years_and_the_items_add_up_to_the_npc(seed):
    problem = with_customers(random_case(seed), seed).problem
    design = random_designs(problem, np.random.default_rng(seed), 1)
    figures = problem.score(design)
    items = problem.costs.breakdown(problem.counts(design), figures)
    assert streams.of_design(problem, design, figures).present_cost.sum() == approx(figures.npc[0])
    assert sum(map(np.sum, items.values())) == approx(figures.npc[0])


def test_fuel_that_gets_more_expensive_buys_more_panels():
    def panels(rate):
        problem = case_of("pv-diesel-battery", diesel={"fuel_escalation": rate, "fuel_price": 0.5}).problem
        return optimize(problem, [0], 10**6)[0].design[0]

    assert panels(0.1) > panels(0)


@pytest.mark.parametrize("system", ["diesel-battery-grid", "pv-diesel-battery"])
@pytest.mark.parametrize(("fuel", "grid"), [(-0.25, 0), (0, 0.25), (0.2, 0.2), (0.2, -0.2)])
@pytest.mark.parametrize("ramp", [[1], [0.3, 0.6, 1]])
def test_no_design_costs_less_than_its_bound_when_prices_drift_apart(system, fuel, grid, ramp):
    """Gensets may displace an expensive grid through the battery, or spare a battery that wears quickly."""
    case = case_of(
        system,
        some_hours(96),
        dispatch={"strategy": "cycle-charging", "setpoint_soc": [0, 1]},
        pv={"rated_kw": 15, "max_count": 3},
        battery={"capacity_kwh": 30, "max_count": 3, "life_cycles": None if "grid" in system else 150},
        diesel={
            "rated_kw": 30,
            "max_count": 1,
            "fuel_escalation": fuel,
            "fuel_intercept": 0,
            "fuel_price": 2,
        },
        grid={"buy_price": 0.6, "price_escalation": grid, "outages": list(range(0, 24, 3))},
    )
    problem = changed(case, connection_ramp=ramp, customers=[{"follows_ramp": True}]).problem
    designs = every_design(problem)
    designs = designs[:, problem.score(designs).worst("lpsp") < 1e-12]
    bound = AnyControllerBound(problem).slices(designs, designs, np.zeros(1), np.zeros((1, designs.shape[1])))
    assert designs.size and (bound.figures.tac <= problem.score(designs).tac * (1 + 1e-12)).all()


def test_in_the_bound_on_a_worn_battery_rising_fuel_is_a_higher_even_price():
    def bound(**fuel):
        problem = case_of(
            "pv-diesel-battery",
            economics={"years": 2, "discount_rate": 0},
            pv={"rated_kw": 40, "max_count": 1},
            battery={"capacity_kwh": 60, "max_count": 1, "life_cycles": 150},
            diesel={"max_count": 1, **fuel},
        ).problem
        design = problem.space.most[:, None]
        return AnyControllerBound(problem).slices(design, design, np.zeros(1), np.zeros((1, 1))).figures.tac

    assert bound(fuel_price=1, fuel_escalation=-0.5) == approx(bound(fuel_price=(0.5 + 0.25) / 2))
