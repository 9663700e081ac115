"""The least objective at each value of a second figure: the ε-constraint method, with each point proven.

The points of one round are the limits of one search, and so share its boxes and simulations. Each round
starts from the designs of those before it. A figure is `minimised` here, so that lower is stricter.
"""

from typing import NamedTuple

import numpy as np

from hybridsize.errors import InputError
from hybridsize.model.figures import CONSTRAINTS
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.optimizers.answer import Answer
from hybridsize.optimizers.exact.extremes import best_reachable, lifted
from hybridsize.optimizers.exact.search import Outcome, solve
from hybridsize.optimizers.price_bounds import PriceBounds
from hybridsize.study.schema import Search

KEYS = {constraint.figure: key for key, constraint in CONSTRAINTS.items()}
POINTS, _FIRST_ROUND, _ROUNDS = 15, 8, 4
_RESOLUTION = 1e-3  # of the front's width. A narrower gap is not looked into


class Point(NamedTuple):
    level: float  # the design's figure, in its worst run
    loosest: float  # the highest level that was asked and gave this design
    outcome: Outcome


def front(
    problems: Offers, figure: str, max_lpsp: float, search: Search, optimum: Answer | None = None
) -> list[Point]:
    """From the optimum with no constraint on the figure, to the best value that can be reached.

    The study's other constraints hold. `optimum` is the answer under all of them, if it is known.
    """
    key = KEYS.get(figure, "")
    is_same = bool(key) and key not in problems[0].constraints
    problems, max_lpsp = posed_at(problems, figure, max_lpsp, None)
    if is_same and optimum and optimum.status == "optimal":
        first = Outcome(
            optimum.design, optimum.lower_bound, optimum.lower_bound, True, 0, optimum.combination
        )
    else:
        (first,) = solve(problems, [max_lpsp], search.max_evaluations, search.target_gap)
    if first.design is None:
        return []
    last = best_reachable(problems, key, max_lpsp)[1] if key else _most_reliable(problems, search)
    start = _level(problems, figure, first)
    points = [Point(start, start, first)]
    # What reliability costs is mostly spent on its last few percent.
    shares = np.linspace(0, 1, _FIRST_ROUND, endpoint=False) ** (1 if key else 3)
    width = start - last.objective
    levels: list[float] = (last.objective + shares * width).tolist() if width > 1e-9 else []
    for _ in range(_ROUNDS):
        if not levels:
            break
        known = [last, *(point.outcome for point in points)]
        outcomes = _at_levels(problems, key, max_lpsp, np.array(levels), search, known)
        found = zip(levels, outcomes, strict=True)
        points += [Point(_level(problems, figure, o), level, o) for level, o in found if o.design is not None]
        points = _undominated(points)
        levels = _where_it_bends(points)[: POINTS - len(points)]
    return points


def posed_at(problems: Offers, figure: str, max_lpsp: float, level: float | None) -> tuple[Offers, float]:
    """The problems and the LPSP limit that hold the figure to a level, or with None leave it free."""
    if not (key := KEYS.get(figure)):
        return problems, 1 if level is None else level
    if level is None:
        return [_freed(each, key) for each in problems], max_lpsp
    own = {key: float(as_limit(figure, level))}
    return [each.variant(constraints=each.constraints | own) for each in problems], max_lpsp


def as_limit(figure: str, level: float | np.ndarray) -> float | np.ndarray:
    """The figure itself, from its level."""
    return 1 - level if figure in KEYS and CONSTRAINTS[KEYS[figure]].sign < 0 else level


def _freed(problem: Problem, key: str) -> Problem:
    """A budget stays if nothing else keeps a plant that earns from growing without end."""
    others = {name: limit for name, limit in problem.constraints.items() if name != key}
    try:
        PriceBounds(problem.variant(constraints=others)).require_bounds()
    except InputError:
        return problem
    return lifted(problem, key)


def _most_reliable(problems: Offers, search: Search) -> Outcome:
    return solve([each.variant("lpsp") for each in problems], [1], search.max_evaluations // 10 + 1)[0]


def _level(problems: Offers, figure: str, outcome: Outcome) -> float:
    assert outcome.design is not None
    return float(problems[outcome.combination].score(outcome.design[:, None]).minimised(figure)[0])


def _at_levels(
    problems: Offers, key: str, max_lpsp: float, levels: np.ndarray, search: Search, known: list[Outcome]
) -> list[Outcome]:
    if not key:
        return solve(problems, levels.tolist(), search.max_evaluations, search.target_gap, known=known)
    figure = CONSTRAINTS[key].figure
    limits, (problems, _) = (
        np.asarray(as_limit(figure, levels)),
        posed_at(problems, figure, max_lpsp, levels.max()),
    )
    lpsps = [max_lpsp] * len(levels)
    return solve(problems, lpsps, search.max_evaluations, search.target_gap, {key: limits}, known)


def _undominated(points: list[Point]) -> list[Point]:
    """From the loosest to the strictest. A point gives way to one that is as cheap and at least as strict."""
    kept: list[Point] = []
    for point in sorted(
        points, key=lambda each: (each.level, each.outcome.objective, not each.outcome.proven)
    ):
        if not kept or point.outcome.objective < kept[-1].outcome.objective:
            kept.append(point)
        else:
            kept[-1] = kept[-1]._replace(loosest=max(kept[-1].loosest, point.loosest))
    return kept[::-1]


def _where_it_bends(points: list[Point]) -> list[float]:
    """The middle of each gap that may hold another point. Long ones that end in a sharp turn come first."""
    if len(points) < 2:
        return []
    level, loosest = np.array([point[:2] for point in points]).T
    cost = np.array([point.outcome.objective for point in points])
    rise = np.arcsinh((cost - cost[0]) / (abs(cost[cost != 0][0])))  # the last point may cost any multiple
    run, rise = -np.diff(level) / np.ptp(level), np.diff(rise) / rise[-1]
    turns = np.pad(abs(np.diff(np.arctan2(rise, run))), 1)
    unknown = (level[:-1] - loosest[1:]) / np.ptp(level)
    order = np.argsort(-np.hypot(unknown, rise) * (0.1 + turns[:-1] + turns[1:]), kind="stable")
    return [float(level[k] + loosest[k + 1]) / 2 for k in order if unknown[k] > _RESOLUTION]
