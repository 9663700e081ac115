"""The least that any controller could cost, even with perfect foresight. It gives `controller_gap`."""

from collections.abc import Sequence

import numpy as np

from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.optimizers.exact.bounds.any_controller import ON_RELIABILITY, AnyControllerBound
from hybridsize.optimizers.exact.progress import Progress
from hybridsize.optimizers.exact.search import grow
from hybridsize.optimizers.exact.tree import OwnBoundTree

MOST_EVALUATIONS = 20_000  # a bound that is cut short here still holds, and is only less tight
_OF_TARGET_GAP = 0.2  # by which the bound may be looser, in a study that is in a hurry


def least_objectives(problems: Offers, limits: Sequence[float], target_gap: float = 0) -> list[float]:
    """For each limit, the least bound over all designs. NaN where there is no genset to control, and with a
    grid, where a controller could also trade."""
    has_gensets = any(problem.space.most[problem.space.genset] for problem in problems)
    if not limits or "grid" in problems[0].parts or not has_gensets:
        return [np.nan] * len(limits)
    relaxed = list(map(_relaxed, problems))
    progress = Progress(relaxed[0], limits, MOST_EVALUATIONS, _OF_TARGET_GAP * target_gap)
    trees = [
        OwnBoundTree(AnyControllerBound(each), progress.for_combination(each, k))
        for k, each in enumerate(relaxed)
    ]
    least = np.minimum(grow(trees), progress.best.objective[:, 0])
    return np.where(least < np.inf, least, np.nan).tolist()


def _relaxed(problem: Problem) -> Problem:
    """With foresight, a controller could gather what is short into fewer hours than the bound's run has."""
    by_energy = {k: v for k, v in problem.constraints.items() if k not in ON_RELIABILITY}
    return problem.variant(constraints=by_energy, space=problem.space.bounded(problem.space.controller, 0, 0))
