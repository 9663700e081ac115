"""Other tools on the same data: Microgrids.py and SAMA for a design-year, and HiGHS for a proof."""

from collections.abc import Iterator
from functools import partial
from time import process_time

import microgrids
import numpy as np
import pandas as pd
from samapy.ems.EMS import EMS

from benchmarks import milp
from benchmarks.problems import around, case
from benchmarks.rows import Row, ratio, seconds
from hybridsize.model.problem import Problem
from hybridsize.optimizers.exact import optimize
from hybridsize.study.schema import Search

DESIGNS, FOR_A_PEER = 50_000, 10


def run() -> Iterator[Row]:
    yield from _design_years()
    yield _proof()


def _design_years() -> Iterator[Row]:
    """Ouessant with rate limits and one diesel set, which is too small for some hours."""
    public = case("ouessant", "pv-wind-diesel-battery", "rate-limited")
    problem = public._problems[0]
    counts = around(problem.space.least, DESIGNS)
    designs = pd.DataFrame({f"n_{name}": counts[row] for name, row in problem.space.counted.items()}).assign(
        n_diesel=1.0
    )
    few = designs.to_numpy()[:FOR_A_PEER]
    expected = public.evaluate(designs[:FOR_A_PEER])[["fuel_litres", "unmet_kwh"]].to_numpy()
    for name, peer, least in (("Microgrids.py", _microgrids, 1500), ("SAMA", _sama, None)):
        simulate = partial(np.apply_along_axis, partial(peer, problem), 1, few)
        found = simulate()
        same, apart = np.allclose(found, expected, 1e-9, 1e-6), abs(found.sum(0) / expected.sum(0) - 1)
        ours, theirs = seconds(partial(public.evaluate, designs), simulate)
        ours, theirs = ours / DESIGNS, theirs / FOR_A_PEER
        detail = (
            f"{theirs * 1e3:.1f} ms over {ours * 1e6:.2f} µs; fuel and unmet energy within {apart.max():.2%}"
        )
        yield Row(
            f"A design-year in {name} over ours",
            theirs / ours,
            "times",
            detail,
            at_least=least,
            is_right=same or not least,
        )


def _microgrids(problem: Problem, design: np.ndarray) -> tuple[float, float]:
    """Fuel and unmet energy. Prices do not steer its dispatch, and only the operation is run."""
    battery, diesel, (pv_kw, wind_kw) = (
        problem.components.battery,
        problem.components.diesel,
        problem.simulation.output_kw,
    )
    storage = microgrids.Battery(
        design[2] * battery.capacity_kwh,
        *(0, 0, battery.life_years, battery.life_cycles),
        charge_rate=battery.max_charge_rate,
        discharge_rate=battery.max_discharge_rate,
        loss_factor=1 - battery.charge_efficiency,
        SoC_min=1 - battery.depth_of_discharge,
        SoC_ini=battery.initial_soc,
    )
    generator = microgrids.DispatchableGenerator(
        diesel.rated_kw, diesel.fuel_intercept, diesel.fuel_slope, diesel.fuel_price, 0, 0, diesel.life_hours
    )
    sources = {
        "pv": microgrids.Photovoltaic(design[0], pv_kw, 0, 0, 25, derating_factor=1),
        "wind": microgrids.WindPower(design[1], wind_kw, 0, 0, 25),
    }
    grid = microgrids.Microgrid(microgrids.Project(), problem.simulation.load_kw, generator, storage, sources)
    year = microgrids.sim_operation(grid)
    return year.gen_fuel, year.shed_energy


def _sama(problem: Problem, design: np.ndarray) -> tuple[float, float]:
    """Fuel and unmet energy from its compiled dispatch alone, with its idealised lithium battery.

    It orders sources by price, so the battery's wear is free here and the absent grid is dear.
    """
    battery, diesel, (pv_kw, wind_kw) = (
        problem.components.battery,
        problem.components.diesel,
        problem.simulation.output_kw,
    )
    round_trip, kwh = battery.charge_efficiency * battery.discharge_efficiency, battery.capacity_kwh
    assert battery.max_charge_rate and battery.max_discharge_rate
    lead_acid = (
        "Q_lifetime_leadacid",
        "alfa_battery_leadacid",
        "c",
        "k",
        "Ich_max_leadacid",
        "Vnom_leadacid",
    )
    unused = (*lead_acid, "ef_bat_leadacid", "Cnom_Li", "R_DG", "MO_DG", "Pbuy_max", "Psell_max", "R_B")
    power, unmet, *_ = EMS(
        **dict.fromkeys(unused, 0.0),
        Lead_acid=0,
        Li_ion=1,
        Grid=0,
        NT=len(pv_kw),
        Ppv=design[0] * pv_kw,
        Pwt=design[1] * wind_kw,
        Eload=problem.simulation.load_kw,
        Cbuy=np.full(len(pv_kw), 1e6),
        n_I=1.0,
        Pinv_max=1e9,
        Nbat=design[2],
        Cn_B=design[2] * kwh,
        SOC_max=1.0,
        SOC_min=1 - battery.depth_of_discharge,
        SOC_initial=battery.initial_soc,
        self_discharge_rate=battery.self_discharge_per_hour,
        ef_bat_Li=round_trip,
        Vnom_Li_ion=1000.0,  # so that amperes are kW
        Ich_max_Li_ion=battery.max_charge_rate * kwh * round_trip**0.5,
        Idch_max_Li_ion=battery.max_discharge_rate * kwh / round_trip**0.5,
        alfa_battery_Li_ion=50.0,  # charging does not slow as the bank fills
        Q_lifetime_Li=1.0,
        Pn_DG=diesel.rated_kw,
        a=diesel.fuel_slope,
        b=diesel.fuel_intercept,
        C_fuel=diesel.fuel_price,
        LR_DG=diesel.min_load,
        TL_DG=diesel.life_hours,
    )
    idling = diesel.fuel_intercept * diesel.rated_kw * np.count_nonzero(power > 1e-9)
    return idling + diesel.fuel_slope * power.sum(), unmet.sum()


def _proof() -> Row:
    problem, budget = case("malta-standalone", "pv-wind-battery")._problems[0], Search().max_evaluations
    (answer,) = optimize(problem, [0.01], budget)
    (before,) = seconds(lambda: optimize(problem, [0.01], budget), repeats=20)
    start = process_time()
    counts = milp.solve(problem, 0.01)
    theirs = process_time() - start
    (after,) = seconds(lambda: optimize(problem, [0.01], budget), repeats=20)
    ours = (before + after) / 2  # a shared machine's speed drifts
    same = answer.design is not None and list(counts) == list(answer.design[:3])
    return ratio("Malta's proof as a MILP in HiGHS over ours", theirs, ours, at_least=1000, is_right=same)
