"""A quick search for a good design, for strategies whose bound cannot lead to one. It proves nothing.

The better the design that the proof starts from, the fewer it has to simulate.
"""

from collections.abc import Sequence

import numpy as np

from hybridsize.model.compiling import LANES
from hybridsize.model.design import Designs, distinct
from hybridsize.model.lifetime import DESIGN_YEAR
from hybridsize.model.problem import Problem
from hybridsize.model.totals import Totals
from hybridsize.optimizers.exact.progress import Progress
from hybridsize.optimizers.rules_of_thumb import rules_of_thumb, typical_counts

_RADII = (0.8, 0.5, 0.35, 0.22, 0.14, 0.09, 0.05, 0.025)  # of each round, as shares of each count
_LEAST_SCALE = 0.3  # of a typical count, so that a count of 0 can grow
_LEAST_STEPS = 0.65  # which rounds to a move in a quarter of the designs
_INFEASIBLE = 1e30  # less than the merit of any infeasible design
_ROUNDING = 1e-12


def find_good_designs(problem: Problem, controllers: Sequence[int], progress: Progress) -> None:
    """Try ever smaller neighbourhoods of each controller's best design, while it keeps up with the others."""
    space = problem.space
    first = rules_of_thumb(problem)
    tried = np.tile(first, len(controllers))
    tried[space.controller] = np.repeat(controllers, first.shape[1])
    designs, merit = _simulated(problem, tried, progress, np.zeros(0), np.zeros((len(progress.limits), 0)))
    offsets, least_scale = _scattered(len(space.axes)), _LEAST_SCALE * typical_counts(problem)[:, None]
    for radius in _RADII:
        if not progress.left.min():
            return
        centres = designs[:, _leaders(designs[space.controller], merit, radius / 4)]
        reach = np.maximum(radius * np.maximum(centres, least_scale), _LEAST_STEPS * space.step[:, None])
        reach[space.controller] = 0
        wanted = (centres[:, :, None] + reach[:, :, None] * offsets[:, None]).reshape(len(centres), -1)
        nearest = space.allowed_above(wanted - space.step[:, None] / 2)
        nearest[space.controller] = wanted[space.controller]
        known = tried.shape[1]
        first_seen, _ = distinct(np.hstack([tried, nearest]))
        if (new := nearest[:, np.sort(first_seen[first_seen >= known]) - known]).size:
            more, their_merit = _simulated(problem, new, progress, designs[space.controller], merit)
            tried = np.hstack([tried, new])
            designs = np.hstack([designs, more])
            merit = np.hstack([merit, their_merit])


def _simulated(
    problem: Problem,
    designs: Designs,
    progress: Progress,
    controller_so_far: np.ndarray,
    merit_so_far: np.ndarray,
) -> tuple[Designs, np.ndarray]:
    """As many as the evaluations allow, and their merit as [limit, design]: the objective, if feasible.

    One that fails in the design year is run no further and left out, once its controller has a feasible one.
    """
    designs, later = problem.completed(designs[:, : progress.left.min()]), problem.lifetime.every_run[1:]
    progress.spend(designs.shape[1])
    controller, is_feasible = designs[problem.space.controller], merit_so_far < _INFEASIBLE
    leading = [k for k in np.unique(controller) if is_feasible[:, controller_so_far == k].any(axis=1).all()]
    if leading and later:
        first = problem.totals(designs, [DESIGN_YEAR])
        holds = problem.meets_constraints(
            problem.operation(designs, first, slice(1)), progress.limits.max(), _ROUNDING
        )[0]
        kept = np.flatnonzero(holds | ~np.isin(controller, leading))
        designs = designs[:, kept]
        figures = problem.priced(
            designs, designs, Totals.of_runs([first[kept], problem.totals(designs, later)])
        )
    else:
        figures = problem.score(designs)
    progress.offer(designs, figures)
    violation = np.array([problem.violation(designs, figures, limit) for limit in progress.limits[:, 0]])
    violation += progress.own_violation(figures)
    objective = np.nan_to_num(figures.minimised(problem.objective), nan=np.inf)
    return designs, np.where(violation > 0, 1e60 * violation, objective)


def _leaders(controller: np.ndarray, merit: np.ndarray, lag: float) -> np.ndarray:
    """For each limit, each controller's best design if it is within `lag` of the best of all."""
    best = merit.min(axis=1)
    found = []
    for k in np.unique(controller):
        own = np.where(controller == k, merit, np.inf)
        found += own.argmin(axis=1)[own.min(axis=1) <= best + lag * abs(best)].tolist()
    return np.unique(found)


def _scattered(dimensions: int) -> np.ndarray:
    """Points that fill a cube from −1 to 1 evenly, as [dimension, point]: multiples of irrational numbers."""
    primes = [n for n in range(2, 20 * dimensions) if all(n % k for k in range(2, n))][:dimensions]
    return 2 * np.modf(np.outer(np.sqrt(primes), np.arange(1, LANES + 1)))[0] - 1
