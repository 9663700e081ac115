"""The search that proves its answer. docs/exact-search.md says why it can."""

from collections.abc import Sequence

import numpy as np

from hybridsize.model.problem import Problem
from hybridsize.optimizers.answer import Answer
from hybridsize.optimizers.exact import causes
from hybridsize.optimizers.exact.search import Outcome, solve
from hybridsize.optimizers.prices import Prices


def optimize(problem: Problem, limits: Sequence[float], max_evaluations: int) -> list[Answer]:
    """The best design for each LPSP limit, from at most `max_evaluations` simulations for each."""
    if not problem.searched.any():
        return _given_design(problem, limits)
    Prices(problem).require_bounds()
    outcomes = solve(problem, limits, max_evaluations)
    obstacles = causes.Obstacles(problem)
    return [_answer(outcome, limit, obstacles) for outcome, limit in zip(outcomes, limits, strict=True)]


def _given_design(problem: Problem, limits: Sequence[float]) -> list[Answer]:
    counts = problem.completed(problem.least[:, None])
    figures = problem.score(counts)
    objective = float(figures[problem.objective][0])
    return [
        Answer("infeasible", counts[:, 0], evaluations=1, note=note)
        if (note := causes.broken_limits(problem, counts, figures, limit))
        else Answer("optimal", counts[:, 0], 0.0, objective, 1)
        for limit in limits
    ]


def _answer(outcome: Outcome, limit: float, obstacles: causes.Obstacles) -> Answer:
    counts, objective, bound, proven, evaluations = outcome
    if counts is not None and proven:
        return Answer("optimal", counts, 0.0, objective, evaluations)
    if proven:
        return Answer("infeasible", evaluations=evaluations, note=obstacles.explain(limit))
    if counts is None:
        note = "No feasible design was found within max_evaluations, and one may exist. Raise it."
        return Answer("failed", lower_bound=bound, evaluations=evaluations, note=note)
    gap = (objective - bound) / abs(objective) if objective else np.inf
    note = "The search stopped at max_evaluations, before it had a proof. Raise it to close the gap."
    return Answer("feasible", counts, gap, bound, evaluations, note)
