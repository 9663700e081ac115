"""What a proof costs, counted in evaluations by a compiled loop over one design at a time."""

from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

from benchmarks import scalar
from benchmarks.problems import Row, around, case, seconds, village
from hybridsize.model import lifetime
from hybridsize.model.design import Designs
from hybridsize.model.problem import Problem
from hybridsize.optimizers.exact import optimize
from hybridsize.study.schema import Search
from hybridsize.study.setups import Setup

ONE, FIVE = [0.01], [0, 0.003, 0.01, 0.02, 0.05]
ONE_AT_A_TIME = 500


def run() -> Iterator[Row]:
    yield from _proofs("jeju-diesel", case("jeju-diesel", "pv-wind-diesel-battery")._problems[0])
    yield from _proofs("pv-diesel-battery, default preset", village("pv-diesel-battery")._problems[0], 1000)
    yield from _proofs("pv-wind-battery, default preset", village("pv-wind-battery")._problems[0])
    yield from _proofs("malta-standalone", case("malta-standalone", "pv-wind-battery")._problems[0])
    genset = case("plant/genset", "pv-diesel-battery")._problems[0]
    yield from _proofs("genset, over all four controllers,", genset, 5000)
    yield _cut_short(genset)
    yield from over_the_years()


def over_the_years() -> Iterator[Row]:
    """Growth of 5% a year for 7 years, panels that lose 0.5% a year, and a battery that fades to 80%."""
    growth = {"rate": 0.05, "years": 7}
    problems = {
        "pv-wind-battery": village("pv-wind-battery")._problems[0],
        "pv-diesel-battery": village("pv-diesel-battery")._problems[0],
        "genset": case("plant/genset", "pv-diesel-battery")._problems[0],
    }
    for name, steady in problems.items():
        proofs = (partial(_proven, each) for each in (steady, _ageing(steady, 0), _ageing(steady, growth)))
        without, ageing, growing = seconds(*proofs, repeats=3)
        figure = (
            f"{ageing / without:.1f} times as long with ageing, and {growing / without:.1f} with growth too"
        )
        yield f"The proof of {name}", figure, "at most 12 times", max(ageing, growing) <= 12 * without
        yield _interpolated(f"{name}, with growth for 7 years", steady, growth)
        yield _interpolated(f"{name}, with growth for 25 years", steady, 0.05)


def _ageing(problem: Problem, load_growth: object) -> Problem:
    keys = problem.setup.model_dump() | {"load_growth": load_growth}
    keys["components"]["pv"]["degradation"] = 0.005
    keys["components"]["battery"]["end_of_life_capacity"] = 0.8
    return Problem(problem.hours, Setup(**keys), problem.system, problem.goal)


def _proven(problem: Problem) -> Designs:
    (answer,) = optimize(problem, ONE, Search().max_evaluations)
    assert answer.design is not None and answer.status == "optimal"
    return answer.design[:, None]


def _interpolated(name: str, steady: Problem, load_growth: object) -> Row:
    """The error of interpolating between the simulated years, against simulating every one."""
    usual = _ageing(steady, load_growth)
    with patch.object(lifetime, "SIMULATED_EVERY", 1):
        in_full = _ageing(steady, load_growth)
    design = _proven(usual)
    ours, true = usual.score(design), in_full.score(design)
    errors = [
        f"{label} {ours.named(figure)[0] / true.named(figure)[0] - 1:+.2%}"
        for label, figure in {"NPC": "npc", "LCOE": "lcoe", "fuel": "fuel_litres"}.items()
        if true.named(figure)[0]
    ]
    regret = true.tac[0] / in_full.score(_proven(in_full)).tac[0] - 1
    figure = (
        f"{', '.join(errors)}, LPSP {ours.lpsp[0]:.3%} for {true.lpsp[0]:.3%}; {regret:.3%} above the best"
    )
    return f"Interpolating {name}", figure, "", True


def _cut_short(problem: Problem) -> Row:
    (whole,) = optimize(problem, ONE, Search().max_evaluations)
    (short,) = optimize(problem, ONE, whole.evaluations // 10)
    above = problem.score(short.design[:, None]).tac[0] / whole.lower_bound - 1
    figure = f"{above:.2%} above the optimum, with a stated gap of {short.gap:.1%}"
    return "The same with a tenth of the simulations", figure, "at most 0.5%", above <= 0.005


def _proofs(name: str, problem: Problem, most_evaluations: int | None = None) -> Iterator[Row]:
    budget = Search().max_evaluations
    (answer,), answers = optimize(problem, ONE, budget), optimize(problem, FIVE, budget)
    assert answer.design is not None
    designs = around(answer.design, ONE_AT_A_TIME)
    # Turns of about equal length, since a shorter one more often falls wholly in a quiet spell.
    thrice, five, loop = seconds(
        lambda: [optimize(problem, ONE, budget) for _ in range(3)],
        lambda: optimize(problem, FIVE, budget),
        lambda: scalar.yearly(problem, designs),
    )
    one = thrice / 3
    worth = one / loop * ONE_AT_A_TIME
    yield (
        f"The proof of {name} at 1%",
        f"{one * 1e3:.0f} ms for {answer.evaluations:,} simulations, the time of {worth:,.0f} one at a time",
        f"at most {most_evaluations:,}" if most_evaluations else "",
        answer.status == "optimal" and worth <= (most_evaluations or worth),
    )
    yield (
        "The same at 0, 0.3, 1, 2 and 5%",
        f"{five * 1e3:.0f} ms, {five / one:.1f} times one limit",
        "at most 3 times",
        all(each.status == "optimal" for each in answers) and five <= 3 * one,
    )
