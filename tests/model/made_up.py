"""Made-up hours, and random small problems that mix every feature of the model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridsize.model.hours import Hours
from hybridsize.model.problem import Problem
from hybridsize.stages import grid_hours
from hybridsize.study.control import STRATEGIES
from hybridsize.study.schema import Goal
from hybridsize.study.setups import Setup

PARTS = ("pv", "wind", "battery", "diesel")


class Case(NamedTuple):
    hours: Hours
    setup: Setup
    system: str
    goal: Goal

    @property
    def problem(self):
        return Problem(*self)


def connected(hours, setup):
    return replace(
        hours, grid=hours.grid or grid_hours.hours_of(setup.components.grid, hours.time, hours.utc_offset)
    )


def some_hours(count=240, seed=0, mean_kw=5.0):
    """Sun by day under passing cloud, wind in spells with calms between, and a load that peaks at dusk."""
    rng = np.random.default_rng(seed)
    hour = np.arange(count) % 24
    cloud = rng.uniform(0.2, 1, count // 24 + 1).repeat(24)[:count]
    pv = np.maximum(np.sin((hour - 6) / 12 * np.pi), 0).round(9) * cloud * rng.uniform(0.7, 1, count)
    wind = np.clip(0.25 + 0.2 * np.convolve(rng.normal(size=count + 5), np.ones(6), "valid"), 0, 1)
    load = (1 + 0.5 * np.cos((hour - 19) / 12 * np.pi)) * rng.uniform(0.6, 1.4, count) * mean_kw
    return Hours(pd.date_range("2021-01-01", periods=count, freq="h"), 0, load, {"pv": pv, "wind": wind})


def case_of(system, hours=None, goal=None, economics=None, dispatch=None, **components):
    """A case with the default preset, but for what is given."""
    setup = Setup(components=components, economics=economics or {}, dispatch=dispatch or {})
    return Case(connected(hours or some_hours(), setup), setup, system, Goal(**goal or {}))


def problem_of(*arguments, **keys):
    return case_of(*arguments, **keys).problem


def by_name(problem, design):
    return {axis.name: count for axis, count in zip(problem.space.axes, design.tolist(), strict=True)}


def random_designs(problem, rng, count):
    space = problem.space
    steps = rng.integers(space.least // space.step, space.most // space.step + 1, (count, len(space.axes)))
    return (steps * space.step).T


def ageing(case, seed):
    """The same case, with some or all of a changing load, panels that degrade and a battery that fades."""
    rng = np.random.default_rng([seed, 2])
    keys = case.setup.model_dump()
    keys["load_growth"] = {"rate": rng.choice([0, 0.01, 0.03, -0.03]), "years": [None, 2, 7][rng.integers(3)]}
    keys["components"]["pv"]["degradation"] = rng.choice([0, 0.005, 0.03])
    keys["components"]["battery"]["end_of_life_capacity"] = rng.choice([1, 0.8, 0.5])
    return case._replace(setup=Setup(**keys))


def with_customers(case, seed):
    """The same case with classes that peak at other hours, a ramp, losses, and prices that rise or fall."""
    rng, keys = np.random.default_rng([seed, 5]), case.setup.model_dump()

    def one_of(*values):
        return values[rng.integers(len(values))]

    keys["connections"], keys["connection_ramp"] = (
        30,
        one_of([0.4, 0.75, 0.92, 1], [0, 0.5, 0.8], [0.9, 1], [1]),
    )
    keys["customers"] = [
        {"follows_ramp": True},
        {"growth": one_of(0, -0.1, {"rate": 0.15, "years": 3}), "from_year": one_of(1, 3, 7), "tariff": 0.3},
        {"growth": one_of(None, -0.2)},
    ][: one_of(2, 3)]
    keys["economics"] |= {"distribution_losses": one_of(0, 0.1), "capex_per_connection": one_of(0, 300)}
    keys["components"]["diesel"]["fuel_escalation"] = one_of(0, 0.08, -0.1)
    keys["components"]["grid"]["price_escalation"] = one_of(0, 0.12, -0.05)
    load_kw = case.hours.load_kw
    class_kw = np.array(
        [0.6 * load_kw, 0.3 * np.roll(load_kw, 12), 0.1 * np.roll(load_kw, 5) ** 2 / load_kw.mean()]
    )
    class_kw = class_kw[: len(keys["customers"])]
    hours = replace(case.hours, load_kw=class_kw.sum(axis=0), class_kw=class_kw)
    return case._replace(hours=hours, setup=Setup(**keys))


def with_negative_prices(case, seed):
    """The same case on a grid, each of whose prices is negative in a fifth of the hours."""
    rng, grid = np.random.default_rng([seed, 3]), case.hours.grid
    buy, sell = (np.where(rng.random(len(price)) < 0.2, -price - 0.01, price) for price in grid[1:3])
    hours = replace(case.hours, grid=grid._replace(buy_price=buy, sell_price=sell))
    return case._replace(hours=hours, system=case.system + "-grid" * ("grid" not in case.system))


def owning(case, seed):
    """The same case with some of its units already owned, of any age and use."""
    rng, keys = np.random.default_rng([seed, 4]), case.setup.model_dump()
    for name, used in {"pv": {}, "battery": {"cycles": 3000}, "diesel": {"hours": 25000}}.items():
        unit = keys["components"][name]
        if rng.random() < 0.7 and unit.get("sizing") != "swing":
            past = {key: most * rng.random() for key, most in used.items() if rng.random() < 0.6}
            unit["existing"] = {
                "count": unit["step"],
                "age_years": float(rng.choice([1, 4, 9.5, 50])),
                **past,
            }
            unit["max_count"] += unit["step"]
    return case._replace(setup=Setup(**keys))


def random_case(seed, designs=6000):
    """A problem with about so many designs at most, a load of about 5 kW, and no constraint but the LPSP.

    A third are as the papers have them: one bus, battery-first and no reserve. The rest mix in everything
    else.
    """
    rng = np.random.default_rng(seed)

    def one_of(*values):
        return values[rng.integers(len(values))]

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    parts = [
        part for part in (*PARTS, "grid") if rng.random() < {"diesel": 0.55, "grid": 0.4}.get(part, 0.75)
    ]
    parts = parts or ["pv", "battery"]
    is_plain = rng.random() < 1 / 3

    def sometimes(usual, *others):
        return usual if is_plain or rng.random() < 0.55 else one_of(*others)

    strategy = "battery-first" if is_plain else one_of("best", "best", *STRATEGIES, "cycle-charging")
    inverters = one_of(
        "auto", "auto", "peak_load", "generation", 2, sometimes(1, "search"), sometimes(3, "search")
    )
    sets = (one_of(2, 4, 9, 14, 40, 100) if is_plain else one_of(1, 2, 3, 6)) if "diesel" in parts else 1
    designs /= (4 if inverters == "search" else 1) * (2 if strategy == "best" and "diesel" in parts else 1)
    side = min(int((designs / sets) ** (1 / max(len({*parts} & {*PARTS[:3]}), 1))), 300)
    round_prices = rng.random() < 0.2  # so that designs tie

    def priced(size, price, most):
        life = 20 if round_prices else one_of(None, 3, 7.5, 10, 20, 40)
        capex = one_of(0, 500, 500, 1000, 1000) if round_prices else size * price * between(0.2, 3)
        step = sometimes(1, 1, 2, 3) if most and most > 2 else 1
        most = most and most - most % step
        return {
            "capex": capex,
            "replacement": None if round_prices else one_of(None, None, 0, capex * between(0.3, 2)),
            "om_per_year": 0 if round_prices else one_of(0, 0.02 * capex),
            "life_years": life,
            "step": step,
            "max_count": most,
            "min_count": one_of(*[0] * 8, 1, most // 3, most),
        }

    def on_a_bus():
        return {"bus": sometimes("dc", "ac"), "bus_efficiency": one_of(1, 0.9)}

    def price(low, high):
        return one_of(between(low, high), [between(low, high) for _ in range(24)])

    pv_kw, wind_kw, kwh = between(20, 120) / side, between(8, 50) / side, between(30, 400) / side
    set_kw, depth = between(5, 16) / sets, one_of(1, 0.8, 0.5, 0.2)
    sizing, use = one_of(*[("search", "daily")] * 3, ("swing", "daily"), ("search", "backup"))
    components = {
        "pv": {"rated_kw": pv_kw, **on_a_bus(), **priced(pv_kw, 1200, side)},
        "wind": {"rated_kw": wind_kw, **on_a_bus(), **priced(wind_kw, 3500, side)},
        "battery": {
            "capacity_kwh": kwh,
            "depth_of_discharge": depth,
            "charge_efficiency": one_of(1, 0.95, 0.7),
            "discharge_efficiency": one_of(1, 0.95, 0.7),
            "self_discharge_per_hour": one_of(0, 0.0002, 0.005, 0.05),
            "max_charge_rate": one_of(None, between(0.02, 1)),
            "max_discharge_rate": one_of(None, between(0.02, 1)),
            "initial_soc": one_of("cyclic", "cyclic", "cyclic", 1 - depth, 1 - depth / 2, 1),
            "sizing": sizing,
            "use": use,
            "life_cycles": one_of(None, between(100, 5000), between(100, 5000)),
            **priced(kwh, 250, side * (5 if sizing == "swing" else 1)),
        },
        "diesel": {
            "rated_kw": set_kw,
            "fuel_intercept": one_of(0, 0.08, 0.2),
            "min_load": one_of(0, 0, 0.3, 1),
            "fuel_price": one_of(0, *[between(0.3, 3)] * 6),
            "om_per_hour": one_of(0, set_kw * between(0.01, 0.2)),
            "om_per_start": sometimes(0, set_kw * between(0.02, 0.5)),
            "life_hours": one_of(None, between(2000, 40000), between(2000, 40000)),
            **priced(set_kw, 600, sets),
        },
        "inverter": {
            "rated_kw": one_of(1, 2.5, 4),
            "efficiency": one_of(1, 0.9),
            "count": inverters,
            "limits_power": None if inverters == "search" else sometimes(None, True, True, False),
            **priced(1, 400, 5),
        },
        "grid": {
            "buy_price": price(0.05, 0.9),
            "sell_price": one_of(0, price(0.01, 0.15), price(0.05, 0.6)),
            "import_limit_kw": one_of(None, between(1, 10)),
            "export_limit_kw": one_of(None, 0, between(1, 20), between(1, 20)),
            "outages": one_of([], [18, 19, 20], rng.permutation(24)[:10].tolist()),
            "fixed_per_year": one_of(0, 200),
            "co2_kg_per_kwh": (0.5, 1.5)[seed % 2],  # cleaner than the gensets, or not
        },
    }
    economics = {
        "discount_rate": one_of(0, 0.05, 0.12),
        "years": one_of(10, 20, 25),
        "salvage": one_of(True, False),
        "escalation": one_of(0, 0.03, -0.02),
        "fixed_capex": one_of(0, 5000),
        "fixed_om_per_year": one_of(0, 300),
        "tariff": one_of(None, 0.6),
    }
    dispatch = {
        "strategy": strategy,
        "setpoint_soc": one_of([0, 0.8], 0, 0.6, 1),
        "reserve": sometimes({}, {}, {"load": 0.3}, {"load": 0.1, "pv": 0.25, "wind": 0.5}, {"pv": 1}),
    }
    setup = Setup(components=components, economics=economics, dispatch=dispatch, load_scale=one_of(1, 1, 1.3))
    hours = connected(some_hours(one_of(30, 48, 100, 200), seed), setup)
    if sometimes(False, False, True):  # some hours are partly out
        partly = rng.choice([1, 1, 1, 0.75, 0.25], len(hours.time))
        hours = replace(hours, grid=hours.grid._replace(availability=hours.grid.availability * partly))
    return Case(hours, setup, "-".join(parts), Goal(objective=one_of("tac", "lcoe")))
