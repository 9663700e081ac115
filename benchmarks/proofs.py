"""What a design-year and a proof take, and what each feature adds."""

from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

from benchmarks.problems import around, case, village
from benchmarks.rows import Row, ratio, seconds
from hybridsize.model import lifetime
from hybridsize.model.design import Designs
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.optimizers.exact import optimize
from hybridsize.study.schema import Search
from hybridsize.study.setups import Setup

ONE, FIVE, DESIGNS = [0.01], [0, 0.003, 0.01, 0.02, 0.05], 20_000


def run() -> Iterator[Row]:
    problems = {
        "pv-wind-battery": village("pv-wind-battery")._problems[0],
        "pv-diesel-battery": village("pv-diesel-battery")._problems[0],
        "genset": case("plant/genset", "pv-diesel-battery")._problems[0],
    }
    for name, problem in problems.items():
        (year_s,) = seconds(partial(problem.score, around(_proven([problem])[:, 0], DESIGNS)))
        yield Row(f"A design-year of {name}", year_s / DESIGNS * 1e6, "µs")
    jeju = case("jeju-diesel", "pv-wind-diesel-battery")._problems[0]
    for name, problem in (problems | {"jeju-diesel": jeju}).items():
        one, five = seconds(partial(_proven, [problem]), partial(_proven, [problem], FIVE))
        yield Row(f"The proof of {name}", one * 1e3, "ms")
        yield ratio("  five limits over one", five, one, at_most=3)
    yield from _equipment()
    for name, steady in problems.items():
        growing = _ageing(steady, {"rate": 0.05, "years": 7})
        times = seconds(partial(_proven, [growing]), partial(_proven, [steady]))
        yield ratio(f"Growth and ageing, in the proof of {name}", *times, at_most=12)
        yield _interpolated(f"{name}, with growth for 7 years", steady, {"rate": 0.05, "years": 7})
        yield _interpolated(f"{name}, with growth for 25 years", steady, 0.05)


def _proven(offers: Offers, limits: list[float] = ONE) -> Designs:
    answers = optimize(offers, limits, Search().max_evaluations)
    assert all(answer.status == "optimal" for answer in answers)
    return answers[0].design[:, None]


def _equipment() -> Iterator[Row]:
    offers = case("plant/options", "pv-diesel-battery")._problems
    together, *alone = seconds(*(partial(_proven, each) for each in (offers, *([one] for one in offers))))
    yield ratio(
        f"{len(offers)} combinations of options over the slowest alone", together, max(alone), at_most=4
    )
    loads = [village("pv-diesel-battery", kwh, preset="minigrid")._problems for kwh in (30_000, 300)]
    times = seconds(*(partial(_proven, each) for each in loads))
    yield ratio("A town's 30,000 kWh a day over a village's 300, under minigrid", *times, at_most=3)


def _ageing(problem: Problem, load_growth: object) -> Problem:
    """With panels that lose 0.5% a year, and a battery that fades to 80%."""
    keys = problem.setup.model_dump() | {"load_growth": load_growth}
    keys["components"]["pv"]["degradation"] = 0.005
    keys["components"]["battery"]["end_of_life_capacity"] = 0.8
    return Problem(problem.hours, Setup(**keys), problem.system, problem.goal)


def _interpolated(name: str, steady: Problem, load_growth: object) -> Row:
    """The error of interpolating between the simulated years, against simulating every one."""
    usual = _ageing(steady, load_growth)
    with patch.object(lifetime, "SIMULATED_EVERY", 1):
        in_full = _ageing(steady, load_growth)
    design = _proven([usual])
    ours, true = usual.score(design), in_full.score(design)
    errors = [
        f"{label} {ours.named(figure)[0] / true.named(figure)[0] - 1:+.2%}"
        for label, figure in {"NPC": "npc", "LCOE": "lcoe", "fuel": "fuel_litres"}.items()
        if true.named(figure)[0]
    ]
    regret = true.tac[0] / in_full.score(_proven([in_full])).tac[0] - 1
    detail = f"{', '.join(errors)}, LPSP {ours.lpsp[0]:.3%} for {true.lpsp[0]:.3%}"
    return Row(f"  interpolating {name}", 100 * regret, "% above the best", detail)
