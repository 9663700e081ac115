"""Best-first branch and bound. All the LPSP limits share the boxes, and so the simulations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybridsize.model import DIESEL, PV, WIND
from hybridsize.model.kernel import LANES, MOST_FURTHER
from hybridsize.model.problem import TOLERANCE, Problem
from hybridsize.optimizers.exact import bounds
from hybridsize.optimizers.exact.best import Best
from hybridsize.optimizers.exact.boxes import Boxes, split
from hybridsize.optimizers.ladder import ladder
from hybridsize.optimizers.prices import Prices

_FEWEST, _MOST = 2 * LANES, 32 * LANES  # boxes in one call of the kernel
_PROBES = 4  # corners tried as designs after each batch, for each limit


class Outcome(NamedTuple):
    counts: np.ndarray | None  # the best feasible design found
    objective: float  # infinite if there is none
    lower_bound: float
    proven: bool  # that the design is the best, or that there is none
    evaluations: int


def solve(problem: Problem, limits: Sequence[float], max_evaluations: int) -> list[Outcome]:
    """The best design for each limit, spending at most `max_evaluations` on each."""
    search = _Search(problem, limits, max_evaluations)
    while search.step():
        pass
    return search.outcomes()


class _Search:
    """Whatever differs by limit is an array with a row for each."""

    def __init__(self, problem: Problem, limits: Sequence[float], max_evaluations: int) -> None:
        self.problem, self.prices, self.best = problem, Prices(problem), Best(len(limits))
        self.looseness = bounds.looseness(problem, self.prices)
        self.limits = np.array(limits, dtype=float)[:, None]
        self.spent, self.max_evaluations = np.zeros(len(limits), int), max_evaluations
        most = np.append(problem.most[:DIESEL], bounds.most_sets(problem))
        root = Boxes.root(problem.least, most, len(limits))
        designs = ladder(problem, min(max_evaluations, LANES))
        first = self.corners(root[np.zeros(designs.shape[1], int)], designs)
        first.hi[DIESEL] = designs[DIESEL]
        first.lo[DIESEL] = np.maximum(first.lo[DIESEL], designs[DIESEL] - MOST_FURTHER)
        self.examine(first)
        self.open = self.spread(self.narrowed(root))

    def step(self) -> bool:
        """Examine and split the next batch of boxes, if there is one."""
        chosen = self.next_batch()
        if not chosen.any():
            return False
        at = np.flatnonzero(chosen)
        at = at[np.lexsort(self.open.hi[[PV, WIND]][:, at])]  # like designs run faster together
        parts = [self.branch(self.open[at[first : first + _MOST]]) for first in range(0, len(at), _MOST)]
        self.open = self.spread(Boxes.joined(self.open[~chosen], *parts))
        return True

    def next_batch(self) -> np.ndarray:
        """Single designs and the more promising half of the boxes, for limits that have evaluations left."""
        room = (self.max_evaluations - self.spent) // bounds.most_simulations(self.problem, self.prices)
        room[room < self.max_evaluations // 500] = 0  # ever smaller batches would each sort all the boxes
        best = self.best.objective
        promise = self.lower_bound(self.open) / np.where((best < np.inf) & (best != 0), abs(best), 1)
        promise = (promise - np.sign(best))[room > 0].min(axis=0, initial=np.inf)
        chosen = promise < np.inf
        promise[chosen & ~self.open.open_sides(self.problem).any(axis=0)] = -np.inf
        size = room[room > 0].min(initial=max(len(promise) // 2 // LANES * LANES, _FEWEST))
        chosen[np.argsort(promise, kind="stable")[size:]] = False
        return chosen

    def branch(self, boxes: Boxes) -> Boxes:
        """The smaller boxes that take the place of these."""
        self.examine(boxes)
        boxes = self.narrowed(boxes)
        halves = self.narrowed(self.split(boxes))
        # A half that kept the simulated corner would learn next to nothing from simulating it again.
        again = (halves.simulated == halves.corner()) & (not self.problem.derives_batteries)
        return Boxes.joined(halves[~again], self.split(halves[again]), self.probes(boxes))

    def examine(self, boxes: Boxes) -> None:
        """Simulate the boxes and tighten them in place. Single designs among them may become the best."""
        problem, prices, limits = self.problem, self.prices, self.limits
        is_open = boxes.running < np.inf
        loosest, closed = (limits * is_open).max(axis=0), boxes.closed.astype(int)
        slices = bounds.simulate(problem, prices, boxes.lo, boxes.hi, closed, loosest)
        box, _, lo, hi, figures, simulations = slices
        self.spent = np.minimum(self.spent + (simulations * is_open).sum(axis=1), self.max_evaluations)

        tac, lpsp, single = figures["tac"], figures["lpsp"], (lo == hi).all(axis=0)
        past_others = problem.violation(lo, figures, np.inf)
        if single.any():
            feasible = single & (past_others == 0) & (lpsp - limits <= TOLERANCE)
            self.best.offer(lo, figures[problem.objective], lpsp, feasible)

        ahead = is_open.take(box, axis=1) & (lpsp <= limits + TOLERANCE + bounds.MARGIN)
        ahead &= ~single & (lo <= hi).all(axis=0) & (past_others <= bounds.MARGIN)
        ahead &= prices.to_objective(tac, lpsp, limits) <= self.best.to_beat(lpsp)
        boxes.shrink_to(slices, np.where(ahead, tac - prices.of(lo), np.inf))

    def probes(self, boxes: Boxes) -> Boxes:
        """The few high corners that seem likeliest to beat each limit's best."""
        tac = boxes.running + self.prices.of(boxes.hi)
        estimate = self.prices.to_objective(tac, boxes.lpsp, self.limits)
        hopeful = (tac < np.inf) & (estimate <= self.best.to_beat(boxes.lpsp))
        nearest = np.argsort(np.where(hopeful, estimate, np.inf), kind="stable")[:, :_PROBES]
        probed = boxes[np.unique(nearest[np.take_along_axis(hopeful, nearest, axis=1)])]
        return self.corners(probed, probed.hi)

    def corners(self, boxes: Boxes, designs: np.ndarray) -> Boxes:
        """The boxes, cut down to these panels, turbines and batteries, but for any that are derived."""
        sides = np.flatnonzero(self.problem.searched[:DIESEL])
        boxes.lo[sides] = boxes.hi[sides] = designs[sides]
        return boxes

    def lower_bound(self, boxes: Boxes) -> np.ndarray:
        tac = np.maximum(boxes.running + self.prices.of(boxes.lo), self.prices.least_tac(boxes.lo, boxes.hi))
        return np.where(tac < np.inf, self.prices.to_objective(tac, boxes.lpsp, self.limits), np.inf)

    def narrowed(self, boxes: Boxes) -> Boxes:
        """What is left of the boxes once the designs that can beat no limit's best are cut off."""
        to_beat = self.best.to_beat(boxes.lpsp)
        boxes.running[self.lower_bound(boxes) > to_beat] = np.inf
        is_open = boxes.running < np.inf
        tac = np.where(is_open, self.prices.to_tac(to_beat, boxes.lpsp, self.limits), -np.inf)
        boxes.hi[:] = self.prices.within(tac, boxes.lo, boxes.hi, boxes.running)
        return boxes[is_open.any(axis=0) & (boxes.lo <= boxes.hi).all(axis=0)]

    def spread(self, boxes: Boxes) -> Boxes:
        """Split until the boxes fill the kernel's lanes, which cost the same full or empty."""
        while 0 < len(boxes) <= _FEWEST / 2 and len(halves := self.split(boxes)) > len(boxes):
            boxes = halves
        return self.narrowed(boxes)

    def split(self, boxes: Boxes) -> Boxes:
        return split(boxes, self.problem, self.looseness)

    def outcomes(self) -> list[Outcome]:
        problem, best = self.problem, self.best
        found, objective = best.objective[:, 0] < np.inf, best.objective[:, 0]
        if problem.searched[DIESEL]:
            # Further sets are summed in another order, which moves the last bit.
            objective = np.where(found, problem.score(best.counts)[problem.objective], np.inf)
        left = self.lower_bound(self.open).min(axis=1, initial=np.inf)
        designs = [
            counts if any_found else None for counts, any_found in zip(best.counts.T, found, strict=True)
        ]
        figures = objective, np.minimum(left, objective), left == np.inf, self.spent
        return list(map(Outcome, designs, *(values.tolist() for values in figures)))
