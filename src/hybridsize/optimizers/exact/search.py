"""Best-first branch and bound, for all of a problem's LPSP limits together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybridsize.model.kernel import LANES
from hybridsize.model.problem import Problem
from hybridsize.optimizers.exact import bounds
from hybridsize.optimizers.exact.boxes import Boxes, split
from hybridsize.optimizers.ladder import ladder
from hybridsize.optimizers.prices import Prices

TIE = 1e-11  # objectives this close, relatively, are equal, and the lower LPSP wins
_FEWEST, _MOST = 2 * LANES, 256 * LANES  # boxes in a batch


class Outcome(NamedTuple):
    counts: np.ndarray | None  # the best feasible design found
    objective: float  # infinite if there is none
    lower_bound: float
    proven: bool  # that the design is the best, or that there is none
    evaluations: int


def solve(problem: Problem, limits: Sequence[float], max_evaluations: int) -> list[Outcome]:
    """The best design for each limit, spending at most `max_evaluations` on each."""
    search = _Search(problem, np.array(limits, dtype=float), max_evaluations)
    while search.step():
        pass
    return [search.outcome(k) for k in range(len(limits))]


class _Search:
    def __init__(self, problem: Problem, limits: np.ndarray, max_evaluations: int) -> None:
        self.problem, self.limits, self.max_evaluations = problem, limits, max_evaluations
        self.prices = Prices(problem)
        self.best = np.zeros((4, len(limits)))
        self.best_objective, self.best_lpsp = np.full((2, len(limits)), np.inf)
        first = ladder(problem, min(max_evaluations, LANES))
        self.spent = np.full(len(limits), first.shape[1])
        self.offer(first)
        roots = Boxes.roots(problem, len(limits))
        self.open = self.spread(self.narrowed(roots[roots.divisible(problem)]))

    def offer(self, counts: np.ndarray) -> None:
        """Simulate real designs, and keep each limit's best."""
        counts = self.problem.completed(counts)
        figures = self.problem.score(counts)
        feasible = self.problem.violation(counts, figures, self.limits[:, None]) == 0
        for k in np.flatnonzero(feasible.any(axis=1)):
            objective = np.append(self.best_objective[k], figures[self.problem.objective][feasible[k]])
            lpsp = np.append(self.best_lpsp[k], figures["lpsp"][feasible[k]])
            least = objective.min()
            if at := np.where(objective <= least + TIE * abs(least), lpsp, np.inf).argmin():
                self.best[:, k] = counts[:, feasible[k]][:, at - 1]
                self.best_objective[k], self.best_lpsp[k] = objective[at], lpsp[at]

    def lower_bound(self, boxes: Boxes) -> np.ndarray:
        tac = np.maximum(boxes.running + self.prices.of(boxes.lo), self.prices.least_tac(boxes.lo, boxes.hi))
        return self.prices.to_objective(tac, boxes.lpsp, self.limits[boxes.limit])

    def to_beat(self, boxes: Boxes) -> np.ndarray:
        """The highest objective that would replace the best so far. A tie does, if its LPSP may be lower."""
        best = self.best_objective[boxes.limit]
        tie = np.where(boxes.lpsp < self.best_lpsp[boxes.limit], TIE, -TIE)
        return best * (1 + tie * np.sign(best))

    def narrowed(self, boxes: Boxes) -> Boxes:
        """What is left of the boxes once the designs that cannot beat the best are cut off."""
        to_beat = self.to_beat(boxes)
        tac = self.prices.to_tac(to_beat, boxes.lpsp, self.limits[boxes.limit])
        boxes.hi[:] = self.prices.within(tac, boxes.lo, boxes.hi, boxes.running)
        bound = self.lower_bound(boxes)
        ahead = (bound < to_beat) | ((bound == to_beat) & (boxes.lpsp < self.best_lpsp[boxes.limit]))
        return boxes[ahead & (boxes.lo <= boxes.hi).all(axis=0)]

    def spread(self, boxes: Boxes) -> Boxes:
        """Split until the boxes fill the kernel's lanes, which cost the same full or empty."""
        while len(boxes) <= _FEWEST / 2 and (wide := boxes.divisible(self.problem)).any():
            boxes = boxes[~wide] + split(boxes[wide], self.problem, self.prices.units)
        return boxes

    def next_batch(self) -> np.ndarray:
        """The most promising of the open boxes, as far as each limit has evaluations left."""
        best = self.best_objective[self.open.limit]
        order = np.argsort(self.lower_bound(self.open) - np.where(best < np.inf, best, 0), kind="stable")
        size = int(np.clip(len(order) // 2 // LANES * LANES, _FEWEST * len(self.limits), _MOST))
        room = (self.max_evaluations - self.spent) // (bounds.MOST_SIMULATIONS + 1)
        for k in np.flatnonzero(room < size):
            order = np.delete(order, np.flatnonzero(self.open.limit[order] == k)[room[k] :])
        chosen = np.zeros(len(self.open), dtype=bool)
        chosen[order[:size]] = True
        return chosen

    def step(self) -> bool:
        chosen = self.next_batch()
        if not chosen.any():
            return False
        boxes, problem = self.open[chosen], self.problem
        max_lpsp = self.limits[boxes.limit]
        possible, corner_fits, simulations = bounds.simulate(problem, self.prices, boxes, max_lpsp)

        # A single design is settled by simulating it. A larger box's corner may improve on the best.
        corner = boxes.corner()
        estimate = self.prices.to_objective(boxes.running + self.prices.of(corner), boxes.lpsp, max_lpsp)
        single = ~boxes.divisible(problem)
        tried = possible & (single | corner_fits) & (estimate <= self.to_beat(boxes))
        if tried.any():
            self.offer(corner[:, tried])
        self.spent += np.bincount(boxes.limit, simulations + tried, len(self.limits)).astype(int)

        boxes = self.narrowed(boxes[possible & ~single])
        wide = boxes.divisible(problem)
        halves = boxes[~wide] + split(boxes[wide], problem, self.prices.units)
        self.open = self.spread(self.narrowed(self.open[~chosen] + halves))
        return True

    def outcome(self, k: int) -> Outcome:
        left = self.open[self.open.limit == k]
        objective = float(self.best_objective[k])
        return Outcome(
            self.best[:, k] if objective < np.inf else None,
            objective,
            float(self.lower_bound(left).min(initial=objective)),
            not len(left),
            int(self.spent[k]),
        )
