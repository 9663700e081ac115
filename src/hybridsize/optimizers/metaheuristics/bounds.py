"""The box that the metaheuristics search. It comes from the study and from prices, never from the optimum."""

import numpy as np

from hybridsize.model.problem import NO_BOUND, Problem
from hybridsize.optimizers.ladder import ladder
from hybridsize.optimizers.metaheuristics.scoring import judge
from hybridsize.optimizers.prices import Prices


def search_box(problem: Problem, max_lpsp: float) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most of each searched count. A `max_count` stands as it is given."""
    most = problem.most
    if (most[problem.searched] >= NO_BOUND).any():
        most = np.where(most < NO_BOUND, most, np.maximum(_affordable(problem, max_lpsp), problem.least))
    return problem.least[problem.searched], most[problem.searched]


def _affordable(problem: Problem, max_lpsp: float) -> np.ndarray:
    """The most of each count in any design that could beat the best rule-of-thumb design."""
    prices = Prices(problem)
    prices.require_bounds()

    def within(tac: np.ndarray) -> np.ndarray:
        return prices.within(tac, problem.least[:, None], problem.most[:, None], np.array([-np.inf]))[:, 0]

    tried = judge(problem, max_lpsp, ladder(problem))
    best = tried.rows(np.lexsort([tried.objective, tried.merit])[:1])
    if not best.broken[0]:
        return within(prices.to_tac(best.objective, np.zeros(1), np.array([max_lpsp])))
    # With no feasible design only `max_capex` is a true bound. For the rest, allow twice the nearest miss.
    by_capex = within(np.array([np.inf]))
    tac = problem.score(best.counts.T)["tac"]
    return np.where(by_capex < NO_BOUND, by_capex, within(tac + abs(tac)))
