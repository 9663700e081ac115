"""The search that proves its answer. docs/exact-search.md says why it can."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from hybridsize.keys import listed
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.notes import Kind, Note
from hybridsize.optimizers.answer import Answer, Contender
from hybridsize.optimizers.exact import causes
from hybridsize.optimizers.exact.progress import Progress
from hybridsize.optimizers.exact.search import Outcome, solve
from hybridsize.optimizers.price_bounds import PriceBounds


def optimize(
    problems: Problem | Offers, limits: Sequence[float], max_evaluations: int, target_gap: float = 0
) -> list[Answer]:
    """The best design for each LPSP limit, from at most `max_evaluations` simulations for each."""
    problems = listed(problems)
    if all(problem.space.is_given for problem in problems):
        return _given_design(problems, limits)
    for problem in problems:
        PriceBounds(problem).require_bounds()
    outcomes = solve(problems, limits, max_evaluations, target_gap)
    obstacles = causes.Obstacles(problems)
    return [
        _answer(outcome, limit, target_gap, obstacles)._replace(
            combination=outcome.combination, contenders=outcome.contenders
        )
        for outcome, limit in zip(outcomes, limits, strict=True)
    ]


def _given_design(problems: Offers, limits: Sequence[float]) -> list[Answer]:
    """With its best options and controller or, if none meet the constraints, with those that come nearest."""
    progress, tried = Progress(problems[0], limits, 1, 0), []
    for number, problem in enumerate(problems):
        space = problem.space
        controllers = np.arange(space.most[space.controller] + 1)
        designs = np.repeat(problem.completed(space.least[:, None]), len(controllers), axis=1)
        designs[space.controller] = controllers
        figures = problem.score(designs)
        progress.for_combination(problem, number).offer(designs, figures)
        tried.append((problem, designs, figures))

    answers, best = [], progress.best
    for k, limit in enumerate(limits):
        contenders, misses = [], []
        for number, (problem, designs, figures) in enumerate(tried):
            violations = problem.violation(designs, figures, limit)
            objectives = figures.named(problem.objective)
            for design, violation, objective in zip(designs.T, violations, objectives, strict=True):
                (controller,) = problem.space.by_controller(design[:, None])
                found = (None, np.inf) if violation else (design, float(objective))
                contenders.append(Contender(number, controller, *found))
                misses.append((violation.round(12), number, design))
        if (least := float(best.objective[k, 0])) < np.inf:
            answer = Answer("optimal", best.designs[:, k], 0.0, least, 1, (), int(best.combinations[k]))
        else:
            _, number, nearest = min(misses, key=itemgetter(0))
            notes = tuple(causes.broken_constraints(problems[number], nearest, limit))
            answer = Answer("infeasible", nearest, evaluations=1, notes=notes, combination=number)
        answers.append(answer._replace(contenders=tuple(contenders) if len(contenders) > 1 else ()))
    return answers


def _answer(outcome: Outcome, limit: float, target_gap: float, obstacles: causes.Obstacles) -> Answer:
    design, objective, bound, proven, evaluations, *_ = outcome
    if design is not None and proven:
        return Answer("optimal", design, 0.0, objective, evaluations)
    if proven:
        return Answer("infeasible", evaluations=evaluations, notes=obstacles.explain(limit))
    if design is None:
        return Answer("failed", lower_bound=bound, evaluations=evaluations, notes=(Note(Kind.NONE_FOUND),))
    gap = (objective - bound) / abs(objective) if objective else np.inf
    notes = () if target_gap and gap <= target_gap else (Note(Kind.UNPROVEN),)
    return Answer("feasible", design, gap, bound, evaluations, notes)
