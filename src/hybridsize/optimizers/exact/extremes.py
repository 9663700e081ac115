"""The best value that a constraint's figure can have, within the other constraints."""

from hybridsize.model.figures import CONSTRAINTS
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.optimizers.exact.search import Outcome, solve

_EVALUATIONS = 200_000


def lifted(problem: Problem, key: str, objective: str | None = None) -> Problem:
    """With a limit that every design meets. The bounds work out a figure only if it has a constraint."""
    limit = 1e30 if CONSTRAINTS[key].sign > 0 else 0
    return problem.variant(objective, problem.constraints | {key: limit})


def best_reachable(problems: Offers, key: str, max_lpsp: float) -> tuple[float, Outcome]:
    """The strictest value of the constraint that a design is found to meet, and that search's outcome."""
    constraint = CONSTRAINTS[key]
    (outcome,) = solve([lifted(each, key, constraint.figure) for each in problems], [max_lpsp], _EVALUATIONS)
    return outcome.objective if constraint.sign > 0 else 1 - outcome.objective, outcome
