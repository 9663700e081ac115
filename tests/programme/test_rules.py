"""The programme's rules, against the same rules written out plainly, and as properties."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridsize.programme import costs, lines, supply
from hybridsize.study.resolve import read_study
from hybridsize.study.schema import Programme
from hybridsize.study.setups import Economics
from hybridsize.workflow import settlements

KEYS = {
    "distribution": {"capex_per_connection": 350, "om_share": 0.02, "life_years": 25},
    "grid_extension": {"capex_per_km": 3000, "life_years": 30, "price_per_kwh": 0.12, "losses": 0.15},
    "home_systems": {"capex": 450, "om_per_year": 10, "life_years": 4, "daily_kwh": 0.9},
}


def planned(seed, count=40, budget=None, growth=0, **grid):
    """Random settlements, of which some lack a mini-grid, a distance or a position."""
    random = np.random.default_rng(seed)

    def mostly(values):
        return np.where(random.random(count) < 0.9, values, np.nan)

    connections = np.ceil(random.lognormal(3, 1.5, count))
    daily_kwh = connections * random.choice([0.5, 0.85, 2], count)
    sites = pd.DataFrame(
        {
            **{"people": 5 * connections, "connections": connections},
            **{"daily_kwh": daily_kwh, "load_kwh": 365 * daily_kwh},
            **{"latitude": mostly(random.uniform(9, 9.5, count)), "longitude": random.uniform(0, 0.5, count)},
            "grid_distance_km": mostly(random.uniform(0, 60, count)),
        },
        [f"site {k}" for k in range(count)],
    )
    tac = mostly(800 + 0.5 * sites["load_kwh"])
    plants = pd.DataFrame({"tac": tac, "capex": 7 * tac, "lcoe": tac / sites["load_kwh"]}, sites.index)
    keys = Programme(**KEYS | {"budget": budget, "grid_extension": KEYS["grid_extension"] | grid})
    rates = costs.rates(keys, Economics(), [(1 + growth) ** min(k, 5) for k in range(25)])._asdict()
    return sites, supply.plan(
        sites, pd.DataFrame(rates | {"grid_co2_kg_per_kwh": 0}, sites.index), plants, keys
    )


def test_the_rates_are_those_of_a_cash_flow_written_out():
    economics = Economics(discount_rate=0.1, years=10, escalation=0.02)
    demand = [1, 1.05, 1.1025, *[1.157625] * 7]
    rates = costs.rates(Programme(**KEYS), economics, demand)

    crf, years = 0.162745395, range(1, 11)
    kit = 450 * (1 + 1.1**-4 + 1.1**-8) - 225 / 1.1**10 + sum(10 * (1.02 / 1.1) ** y for y in years)
    energy = sum(kwh / 0.85 * 0.12 * (1.02 / 1.1) ** y for y, kwh in zip(years, demand, strict=True))
    assert (rates.kit, rates.energy) == pytest.approx((crf * kit, crf * energy))
    assert rates.line == pytest.approx(crf * (3000 - 2000 / 1.1**10))
    assert rates.levelised_demand == pytest.approx(crf * sum(np.array(demand) / 1.1 ** np.array(years)))


def test_a_kit_must_cover_the_highest_year():
    sites, level = planned(0)
    _, growing = planned(0, growth=0.02)  # 0.85 kWh becomes 0.94
    each_kwh = (sites["daily_kwh"] / sites["connections"]).round(2)

    assert set(each_kwh[level["home_systems_tac"].notna()]) == {0.5, 0.85}
    assert set(each_kwh[growing["home_systems_tac"].notna()]) == {0.5}


def test_each_site_is_costed_with_its_own_growth_and_economics(write_study):
    sites = {
        "a": {},
        "b": {"load_growth": 0, "economics": {"years": 2}},
        "c": {"components": {"pv": {"tilt": 5}}},
    }
    study = write_study(
        sites={name: keys | {"population": 9} for name, keys in sites.items()},
        load_growth={"rate": "10%", "years": 2},
        economics={"years": 4},
        programme={},
    )
    view = settlements.view(read_study(study))

    assert view["settlements"]["terms"] == [0, 1, 0]
    assert [[factor for (factor,) in terms["load_factors"]] for terms in view["terms"]] == [
        pytest.approx([1, 1.1, 1.21, 1.21]),
        [1, 1],
    ]


def haversine_km(one, other):
    (north, east), (north_2, east_2) = map(math.radians, one), map(math.radians, other)
    across = math.cos(north) * math.cos(north_2) * math.sin((east_2 - east) / 2) ** 2
    return 2 * 6371 * math.asin(math.sqrt(math.sin((north_2 - north) / 2) ** 2 + across))


@pytest.mark.parametrize(("seed", "west"), [(0, 30), (1, 179.5), (2, -0.5)])
def test_shared_lines_are_those_of_the_plain_rule(seed, west):
    """There are enough settlements for several blocks, and equal savings among them."""
    random, count = np.random.default_rng(seed), 600
    degrees = random.uniform([60, west], [61, west + 1.5], (count, 2))
    degrees[:, 1] = (degrees[:, 1] + 180) % 360 - 180
    grid_km, worth = random.integers(1, 40, count).astype(float), random.choice([-5.0, 20, 40, 90], count)
    per_km = random.choice([10.0, 12], count)

    found = lines.shared(grid_km, worth, per_km, degrees)

    km, start, waiting = list(grid_km), [-1] * count, list(range(count))
    while worth[best := max(waiting, key=lambda k: worth[k] - per_km[k] * km[k])] > per_km[best] * km[best]:
        waiting.remove(best)
        for k in waiting:
            if (shorter := haversine_km(degrees[best], degrees[k])) < km[k]:
                km[k], start[k] = shorter, best
    assert 100 < len(waiting) < 500
    assert list(np.flatnonzero(~found.is_built)) == waiting
    assert found.km == pytest.approx(km)
    assert (found.start == start)[found.is_built].all()


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([0, 1000, 3000, 15000]), st.sampled_from([None, 30]))
def test_shared_lines_are_never_more_expensive_than_separate_ones(seed, price, max_km):
    sites, apart = planned(seed, capex_per_km=price, max_km=max_km)
    _, together = planned(seed, capex_per_km=price, max_km=max_km, shared_lines=True)

    assert (together["tac"].fillna(0) <= apart["tac"].fillna(0) * (1 + 1e-12)).all()
    for plan in (apart, together):
        assert plan["tac"].to_numpy() == pytest.approx(plan.filter(like="_tac").min(axis=1), nan_ok=True)
        assert (sites["grid_distance_km"][plan["option"] == "grid-extension"] <= (max_km or 60)).all()


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.floats(0, 1e6), st.floats(0, 1e6))
def test_a_larger_budget_never_funds_fewer(seed, budget, more):
    (_, small), (_, large) = (
        planned(seed, budget=each, shared_lines=True) for each in (budget, budget + more)
    )

    assert (large["funded"] >= small["funded"]).all()
    ranked = small.dropna(subset="rank").sort_values("rank")
    assert list(ranked["funded"]) == list(ranked["capex"].cumsum() <= budget)
    followers = small[small["line_from"] != ""]
    assert (small["rank"][followers["line_from"]].to_numpy() < followers["rank"]).all()


def test_wires_and_kits_are_bought_as_customers_connect_and_only_wires_lose_energy():
    keys = Programme(
        distribution={"capex_per_connection": 300, "om_share": 0.1},
        grid_extension={"capex_per_km": 1000, "price_per_kwh": 0.2},
        home_systems={"capex": 100, "life_years": 2, "daily_kwh": 1},
        budget=7000,
    )
    economics = Economics(discount_rate=0, years=4, salvage=False, distribution_losses=0.2)
    ramp = [0.5, 0.5, 0.8, 0.8]
    rates = costs.rates(keys, economics, ramp, ramp)._asdict() | {"grid_co2_kg_per_kwh": 0}
    site = {"people": 500, "connections": 100, "daily_kwh": 100, "load_kwh": 36500, "grid_distance_km": 2}
    plants = pd.DataFrame({"tac": 9000, "capex": 1, "lcoe": 1}, ["a"])
    plan = supply.plan(pd.DataFrame(site, ["a"]), pd.DataFrame(rates, ["a"]), plants, keys).loc["a"]

    wires = (80 * 300 + 30 * (50 * 4 + 30 * 2)) / 4
    assert plan["mini_grid_tac"] == pytest.approx(9000 + wires)
    assert plan["grid_extension_tac"] == pytest.approx(500 + wires + 0.65 * 36500 / 0.8 * 0.2)
    assert plan["home_systems_tac"] == pytest.approx((50 * 2 + 30) * 100 / 4)
    assert (plan["connections"], plan["capex"], plan["funded"]) == (80, 8000, False)
