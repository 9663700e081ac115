"""A front, a scenario and the risk, each against one proof."""

import hybridsize
from benchmarks.problems import village_study
from benchmarks.rows import ratio, seconds
from hybridsize.optimizers import exact
from hybridsize.optimizers.exact.fronts import front
from hybridsize.stages import risk

FUEL = {"components.diesel.fuel_price": {"low": "-10%", "high": "+60%"}}
KEYS = {
    "preset": "minigrid",
    "systems": ["pv-diesel-battery"],
    "max_lpsp": 0.01,
    "economics": {"tariff": 0.45},
    "finance": {"loan": {"share": 0.6, "rate": 0.1, "years": 10}},
    "scenarios": {"dear": {"components": {"diesel": {"fuel_price": "+20%"}}}},
    "uncertainty": {"samples": 2000, "load_scale": {"low": 0.6, "likely": 1, "high": 1.2}, **FUEL},
}


def run():
    study = hybridsize.load_study(village_study(**KEYS))
    settings, setup = study._resolved.settings, study._resolved.sites["malta"].setups["base"]
    base, dear = (study.problem(scenario=name) for name in study.scenarios)
    best, points = vars(base.size()), []

    def prove(problem):
        return exact.optimize(problem._problems, [0.01], settings.max_evaluations)

    proof_s, scenario_s = seconds(lambda: prove(base), lambda: prove(dear), repeats=2)
    front_s, risk_s = seconds(
        lambda: points.extend(front(base._problems, "renewable_fraction", 0.01, settings)),
        lambda: risk.of_design(*study._hours("malta"), setup, best, settings.uncertainty, 0),
        repeats=1,
    )
    is_proven = all(point.outcome.proven for point in points)
    yield ratio(
        f"A front of {len(points)} points, over one proof", front_s, proof_s, at_most=5, is_right=is_proven
    )
    # A scenario is a whole search, and repeats only half the first's simulations.
    yield ratio(
        "A scenario of other prices, over the first proof, whose aim of 0.5 is missed", scenario_s, proof_s
    )
    yield ratio("2,000 draws of risk, over one proof", risk_s, proof_s, at_most=3)
