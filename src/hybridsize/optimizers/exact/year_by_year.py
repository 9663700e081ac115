"""Simulate designs a few project years at a time, and drop each as soon as it cannot be the best.

Under load following and cycle charging, most of a proof is spent on designs that their bound leaves open and
that turn out a few percent too expensive. The years that weigh most usually show that.
"""

from functools import partial

import numpy as np

from hybridsize.model.constraints import TOLERANCE
from hybridsize.model.design import Designs
from hybridsize.model.kernel.layout import LANES, Totals
from hybridsize.optimizers.exact.bounds.any_controller import AnyControllerBound
from hybridsize.optimizers.exact.bounds.contract import MARGIN
from hybridsize.optimizers.exact.progress import Progress

_STAGES = [1, 3]  # the numbers of runs after which designs are dropped
_FEWEST = LANES // 8  # so few designs fit in the kernel's lanes with all their runs


def offer(bound: AnyControllerBound, designs: Designs, progress: Progress) -> None:
    """Let `progress` take in those of the designs that may be the best for some limit."""
    problem, lifetime = bound.problem, bound.problem.lifetime
    known: dict[int, Totals] = {}
    for stage in filter(len, np.split(np.argsort(-lifetime.discounted, kind="stable"), _STAGES)):
        if known and designs.shape[1] > _FEWEST:
            if not (is_open := _may_be_best(bound, designs, known, progress)).any():
                return
            designs, known = designs[:, is_open], {run: _taken(own, is_open) for run, own in known.items()}
        known |= lifetime.simulated(
            stage.tolist(), partial(problem.totals, designs), np.arange(designs.shape[1])
        )
    progress.offer(designs, problem.priced(designs, designs, [known[run] for run in sorted(known)]))


def _may_be_best(
    bound: AnyControllerBound, designs: Designs, known: dict[int, Totals], progress: Progress
) -> np.ndarray:
    """Judged on their own totals in the runs that are known, and on their bound in the others."""
    problem, prices, limits = bound.problem, bound.prices, progress.limits
    runs = range(len(problem.lifetime.runs))
    counts = np.delete(designs, problem.space.controller, axis=0)  # the controllers share a bound
    _, distinct, copies = np.unique(counts, axis=1, return_index=True, return_inverse=True)
    least = bound.least_costly([run for run in runs if run not in known], designs[:, distinct], limits)
    totals = known | {run: _taken(own, copies) for run, own in least.items()}
    figures = problem.priced(designs, designs, [totals[run] for run in runs])
    lpsp, objective = (
        figures.worst("lpsp"),
        prices.to_objective(figures.tac, prices.unserved(figures), limits),
    )
    is_open = (lpsp <= limits + TOLERANCE + MARGIN) & (problem.violation(designs, figures, np.inf) <= MARGIN)
    return np.logical_or.reduce(is_open & progress.best.is_beaten_by(objective, designs, lpsp))


def _taken(totals: Totals, which: np.ndarray) -> Totals:
    return Totals(*(values[..., which] for values in totals))
