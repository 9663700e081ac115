"""The box that the metaheuristics search, and the score of each position in it.

The box comes from the study and from prices, never from the optimum.
"""

import numpy as np

from hybridsize.keys import listed
from hybridsize.model.design import NO_BOUND, Designs, distinct
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.optimizers.metaheuristics.trial import Scored
from hybridsize.optimizers.price_bounds import PriceBounds
from hybridsize.optimizers.rules_of_thumb import rules_of_thumb

# A factor, not an offset, so that small violations stay apart. It lifts the least above any objective.
_INFEASIBLE = 1e60


def search_box(problems: Problem | Offers, max_lpsp: float) -> tuple[np.ndarray, np.ndarray]:
    """The bounds along each searched axis, in its steps. With options, the combination is last."""
    problems = listed(problems)
    searched = _searched_axes(problems)
    lower = np.min([(each.space.least // each.space.step)[searched] for each in problems], axis=0)
    upper = np.max([(_most(each, max_lpsp) // each.space.step)[searched] for each in problems], axis=0)
    return (np.append(lower, 0), np.append(upper, len(problems) - 1)) if len(problems) > 1 else (lower, upper)


def _most(problem: Problem, max_lpsp: float) -> np.ndarray:
    """A `max_count` stands as it is given."""
    space = problem.space
    if (space.most[space.searched] < NO_BOUND).all():
        return space.most
    affordable = np.maximum(_affordable(problem, max_lpsp), space.least)
    return np.where(space.most < NO_BOUND, space.most, affordable)


def _affordable(problem: Problem, max_lpsp: float) -> np.ndarray:
    """The most of each count in any design that could beat the best rule-of-thumb design."""
    prices, space = PriceBounds(problem), problem.space
    prices.require_bounds()

    def most_for_tac(tac: np.ndarray) -> np.ndarray:
        return prices.affordable(tac, space.least[:, None], space.most[:, None], np.array([-np.inf]))[:, 0]

    tried = _judge(problem, max_lpsp, rules_of_thumb(problem))
    best = tried.rows(np.lexsort([tried.objective, tried.merit])[:1])
    if not best.broken[0]:
        return most_for_tac(prices.to_tac(best.objective, np.zeros(1), np.array([max_lpsp])))
    # With no feasible design only `max_capex` is a true bound. For the rest, allow twice the nearest miss.
    by_capex = most_for_tac(np.array([np.inf]))
    tac = problem.score(best.designs.T).tac
    return np.where(by_capex < NO_BOUND, by_capex, most_for_tac(tac + abs(tac)))


def _searched_axes(problems: Offers) -> np.ndarray:
    return np.any([problem.space.searched for problem in problems], axis=0)


def simulate(problems: Offers, max_lpsp: float, x: np.ndarray) -> Scored:
    """Round positions to whole steps and score them. A design that appears twice is simulated once.

    With options, the last number of a position, and of its design, is the combination.
    """
    positions, searched = np.rint(x), _searched_axes(problems)
    # The combination comes first, to be sorted by. It is also a key for when nothing is searched.
    numbers = positions[:, -1] if len(problems) > 1 else np.zeros(len(x))
    firsts, copies = distinct(np.vstack([numbers, positions.T]))
    if len(problems) == 1:
        return _judge(problems[0], max_lpsp, _designs(problems[0], searched, positions[firsts])).rows(copies)
    parts = []
    for number in np.unique(numbers):
        problem, steps = problems[int(number)], positions[firsts[numbers[firsts] == number], :-1]
        scored = _judge(problem, max_lpsp, _designs(problem, searched, steps))
        parts.append(scored._replace(designs=np.column_stack([scored.designs, np.full(len(steps), number)])))
    return Scored(*map(np.concatenate, zip(*parts, strict=True))).rows(copies)


def with_second_figure(problems: Offers, max_lpsp: float, figure: str, x: np.ndarray) -> np.ndarray:
    """Each position's objective, its figure as one to minimise, and its violation."""
    positions, searched, found = np.rint(x), _searched_axes(problems), np.empty((len(x), 3))
    numbers = positions[:, -1] if len(problems) > 1 else np.zeros(len(x))
    for number in np.unique(numbers):
        problem, own = problems[int(number)], numbers == number
        designs = problem.completed(_designs(problem, searched, positions[own, : searched.sum()]))
        figures = problem.score(designs)
        objective = np.nan_to_num(figures.named(problem.objective), nan=_INFEASIBLE)
        violation = problem.violation(designs, figures, max_lpsp)
        found[own] = np.column_stack([objective, figures.minimised(figure), violation])
    return found


def _designs(problem: Problem, searched: np.ndarray, steps: np.ndarray) -> Designs:
    """Options may differ in their bounds, and each holds a position to its own."""
    space = problem.space
    designs = np.repeat(space.least[:, None], len(steps), axis=1)
    counts = space.origin[searched] + steps * space.step[searched]
    designs[searched] = np.minimum(np.maximum(counts, space.least[searched]), space.most[searched]).T
    return designs


def _judge(problem: Problem, max_lpsp: float, designs: Designs) -> Scored:
    designs = problem.completed(designs)
    figures = problem.score(designs)
    excesses = np.array(list(problem.excesses(designs, figures, max_lpsp).values()))
    broken = (excesses > 0).sum(axis=0)
    objective = np.nan_to_num(figures.named(problem.objective), nan=_INFEASIBLE)  # nothing served has no LCOE
    merit = np.where(broken, _INFEASIBLE * excesses.sum(axis=0), objective)
    return Scored(designs.T, objective, broken, merit)
