"""Best-first branch and bound under one bound.

All the LPSP limits share the boxes, and so the simulations.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from hybridsize.model.compiling import LANES
from hybridsize.model.design import Designs
from hybridsize.model.figures import TOLERANCE
from hybridsize.optimizers.exact.bounds import MARGIN, Bound, Slices
from hybridsize.optimizers.exact.boxes import Boxes, split
from hybridsize.optimizers.exact.progress import TIE, Progress
from hybridsize.optimizers.rules_of_thumb import rules_of_thumb

_FEWEST_BOXES, _MOST_BOXES = 2 * LANES, 32 * LANES  # boxes in one call of the kernel
_PROBES = 4  # corners tried as designs after each batch, for each limit
_MOST_LISTED = 32  # designs in a box that is simulated whole, with no more bounds


class Tree(ABC):
    most_at_once: float = np.inf  # boxes in a batch
    before_target_gap = 0  # boxes that are examined before the search may stop at its target

    def __init__(self, bound: Bound, progress: Progress) -> None:
        self.bound, self.progress, self.best, self.limits = bound, progress, progress.best, progress.limits
        self.problem, self.space, self.prices = bound.problem, bound.problem.space, bound.prices
        self.looseness = bound.looseness()
        self._examined = 0  # boxes
        self._least_aside = np.full(len(self.limits), np.inf)  # the bound on boxes that were let go
        upper = self.space.most.copy()
        upper[self.space.genset] = bound.most_gensets()
        root = Boxes.between(self.space.least[:, None], upper[:, None], len(self.limits))
        self._start(root)
        self.open = self._spread(self._narrowed(root))

    def step(self) -> bool:
        """Examine and split the next batch of boxes, if there is one."""
        chosen = self._next_batch()
        if not chosen.any():
            return False
        at = np.flatnonzero(chosen)
        upper = self.open.upper[:, at]
        # Like designs run faster together.
        at = at[np.lexsort([upper[self.space.storage], *upper[self.space.sources]])]
        parts = [
            self._branch(self.open[at[first : first + _MOST_BOXES]])
            for first in range(0, len(at), _MOST_BOXES)
        ]
        self.open = self._spread(Boxes.joined(self.open[~chosen], *parts))
        return True

    @cached_property
    def lower_bounds(self) -> np.ndarray:
        """Once all trees are grown: for each limit, the least objective of what may still beat the best."""
        best = self.best.objective[:, 0]
        aside = np.where(self._least_aside <= best + TIE * abs(best), self._least_aside, np.inf)
        return np.minimum(self._lower_bound(self._narrowed(self.open)).min(axis=1, initial=np.inf), aside)

    @abstractmethod
    def _start(self, root: Boxes) -> None:
        """What is done before the first box is split."""

    @abstractmethod
    def _branch(self, boxes: Boxes) -> Boxes:
        """The smaller boxes that take the place of these."""

    @abstractmethod
    def _settle(self, slices: Slices, is_open: np.ndarray) -> np.ndarray:
        """Which slices stay open, as [limit, slice], once any that are their own answer have been taken."""

    def _next_batch(self) -> np.ndarray:
        """Single designs and the more promising half of the boxes, for limits that have evaluations left."""
        progress = self.progress
        room = progress.left // max(self.bound.most_simulations, len(self.bound.controllers))
        room[room < progress.max_evaluations // 500] = 0  # ever smaller batches would each sort all the boxes
        bound = self._lower_bound(self.open)
        if self._examined >= self.before_target_gap:
            bound[bound >= progress.good_enough()] = np.inf
        promise = self._promise(bound)[room > 0].min(axis=0, initial=np.inf)
        chosen = promise < np.inf
        size = room[room > 0].min(initial=max(chosen.sum() // 2 // LANES * LANES, _FEWEST_BOXES))
        promise[chosen & ~self.open.open_sides(self.bound).any(axis=0)] = -np.inf
        chosen[np.argsort(promise, kind="stable")[int(min(size, self.most_at_once)) :]] = False
        return chosen

    def _promise(self, bound: np.ndarray) -> np.ndarray:
        """How far each bound is above its limit's best, as a share of that."""
        best = self.best.objective
        return bound / np.where((best < np.inf) & (best != 0), abs(best), 1) - np.sign(best)

    def _examine(self, boxes: Boxes) -> None:
        """Bound the boxes and tighten them in place."""
        problem, prices, limits, is_open = self.problem, self.prices, self.limits, boxes.is_open
        slices = self.bound.slices(boxes.lower, boxes.upper, boxes.closed_gensets, limits * is_open)
        box, _, lower, upper, figures, simulations = slices
        self._examined += len(boxes)
        self.progress.spend((simulations * is_open).sum(axis=1))

        is_open = self._settle(slices, is_open.take(box, axis=1))
        lpsp = figures.worst("lpsp")
        unserved = prices.unserved(figures)
        is_open &= (lower <= upper).all(axis=0) & (lpsp <= limits + TOLERANCE + MARGIN)
        is_open &= problem.violation(lower, figures, np.inf) + self.progress.own_violation(figures) <= MARGIN
        is_open &= self.best.is_beaten_by(prices.to_objective(figures.tac, unserved, limits), lower, lpsp)
        boxes.shrink_to(slices, is_open, figures.tac - prices.equipment(lower), unserved)

    def _halves_and_probes(self, split_boxes: Boxes) -> list[Boxes]:
        if not len(split_boxes):
            return [split_boxes]
        halves = self._narrowed(self._split(split_boxes))
        # A half that kept the simulated corner would learn next to nothing from simulating it again.
        again = (halves.simulated_corner == halves.corner()) & (not self.space.derives_batteries)
        return [halves[~again], self._split(halves[again]), self._probes(split_boxes)]

    def _probes(self, boxes: Boxes) -> Boxes:
        """The few upper corners that seem likeliest to beat each limit's best."""
        tac = boxes.min_operating_cost + self.prices.equipment(boxes.upper)
        estimate = self.prices.to_objective(tac, boxes.min_unserved, self.limits)
        hopeful = (tac < np.inf) & self.best.is_beaten_by(estimate, boxes.lower, boxes.min_lpsp)
        nearest = np.argsort(np.where(hopeful, estimate, np.inf), kind="stable")[:, :_PROBES]
        probed = boxes[np.unique(nearest[np.take_along_axis(hopeful, nearest, axis=1)])]
        if not self.bound.further_gensets:
            probed.lower[self.space.genset] = probed.upper[self.space.genset]
        return self._pinned(probed, probed.upper)

    def _pinned(self, boxes: Boxes, designs: Designs) -> Boxes:
        """The boxes, cut down to these counts, but for the gensets and any that are derived."""
        axes = self.space.searched.copy()
        axes[self.space.genset] = False
        boxes.lower[axes] = boxes.upper[axes] = designs[axes]
        return boxes

    def _lower_bound(self, boxes: Boxes) -> np.ndarray:
        """On the objective, as [limit, box]."""
        by_prices = self.prices.least_tac(boxes.lower, boxes.upper)
        tac = np.maximum(boxes.min_operating_cost + self.prices.equipment(boxes.lower), by_prices)
        return np.where(tac < np.inf, self.prices.to_objective(tac, boxes.min_unserved, self.limits), np.inf)

    def _narrowed(self, boxes: Boxes) -> Boxes:
        """What is left of the boxes once the designs that can beat no limit's best are cut off."""
        if not len(boxes):
            return boxes
        to_beat = self.best.to_beat(boxes.lower, boxes.min_lpsp)
        boxes.min_operating_cost[self._lower_bound(boxes) > to_beat] = np.inf
        is_open = boxes.is_open
        tac = np.where(is_open, self.prices.to_tac(to_beat, boxes.min_unserved, self.limits), -np.inf)
        boxes.upper = self.prices.affordable(tac, boxes.lower, boxes.upper, boxes.min_operating_cost)
        return boxes[is_open.any(axis=0) & (boxes.lower <= boxes.upper).all(axis=0)]

    def _spread(self, boxes: Boxes) -> Boxes:
        """Split until the boxes fill the kernel's lanes, which cost the same full or empty."""
        while 0 < len(boxes) <= _FEWEST_BOXES / 2 and len(halves := self._split(boxes)) > len(boxes):
            boxes = halves
        return self._narrowed(boxes)

    def _split(self, boxes: Boxes) -> Boxes:
        return split(
            boxes, self.bound, self.looseness, seeks_feasible=bool(np.isinf(self.best.objective).all())
        )


class SimulatingTree(Tree):
    """For any plant: each design that the bound leaves open is simulated."""

    most_at_once = 8 * _MOST_BOXES  # since each may become so many designs

    def step(self) -> bool:
        has_stepped, most_open = super().step(), max(self.progress.max_evaluations // 4, _MOST_BOXES)
        if len(self.open) > most_open:
            self._set_aside(boxes_kept=most_open * 3 // 4)
        return has_stepped

    def _start(self, root: Boxes) -> None:
        """Its bound cannot lead to a good design, so the search has already looked for one."""

    def _branch(self, boxes: Boxes) -> Boxes:
        is_ready = (boxes.simulated_corner == boxes.corner()) & ~boxes.open_sides(self.bound).any(axis=0)
        if is_ready.any():
            self._simulate(boxes[is_ready])
        if not len(boxes := boxes[~is_ready]):
            return boxes
        self._examine(boxes)
        boxes = self._narrowed(boxes)
        is_listed = self._is_worth_listing(boxes)
        return Boxes.joined(*self._halves_and_probes(boxes[~is_listed]), boxes[is_listed].singles(self.space))

    def _settle(self, slices: Slices, is_open: np.ndarray) -> np.ndarray:
        return is_open

    def _simulate(self, singles: Boxes) -> None:
        controllers = self.bound.controllers
        designs = np.tile(self.problem.completed(singles.lower), len(controllers))
        designs[self.space.controller] = np.repeat(controllers, len(singles))
        self.bound.offer(designs, self.progress)
        self.progress.spend(len(controllers) * singles.is_open.sum(axis=1))

    def _is_worth_listing(self, boxes: Boxes) -> np.ndarray:
        """Small boxes so far below the best that no smaller box's bound is likely to rule out a design."""
        width = self.prices.equipment(boxes.upper - boxes.lower)
        likely = boxes.min_operating_cost + self.prices.equipment(boxes.upper) + width / 2
        threshold = np.minimum(self.best.objective, self.progress.good_enough())
        is_below = self.prices.to_objective(likely, boxes.min_unserved, self.limits) < threshold
        volume = boxes.sizes(self.space).prod(axis=0)
        has_one_number = boxes.lower[self.space.genset] == boxes.upper[self.space.genset]
        return (volume == 1) | (
            (volume <= _MOST_LISTED) & has_one_number & (is_below & boxes.is_open).any(axis=0)
        )

    def _set_aside(self, boxes_kept: int) -> None:
        """Free the memory of boxes that the evaluations are unlikely to reach.

        Their bound stays in the gap.
        """
        bound = self._lower_bound(self.open)
        order = np.argsort(self._promise(bound).min(axis=0), kind="stable")
        self._least_aside = np.minimum(self._least_aside, bound[:, order[boxes_kept:]].min(axis=1))
        self.open = self.open[order[:boxes_kept]]


class OwnBoundTree(Tree):
    """For a bound that is exact on a box of one design, so that nothing else is simulated."""

    # Here it is the tree that finds the design, and most proofs end within so many boxes. Stopping at the
    # target sooner would save little, and could leave the design several percent above the best.
    before_target_gap = 16 * LANES

    def _start(self, root: Boxes) -> None:
        """Try the rules of thumb."""
        if not (left := self.progress.left.min()):
            return
        designs, genset = rules_of_thumb(self.problem, min(left, LANES)), self.space.genset
        boxes = root[np.zeros(designs.shape[1], int)]
        boxes.upper[genset] = np.minimum(designs[genset], boxes.upper[genset])
        boxes.lower[genset] = np.maximum(
            boxes.lower[genset], boxes.upper[genset] - self.bound.further_gensets
        )
        self._examine(self._pinned(boxes, designs))

    def _branch(self, boxes: Boxes) -> Boxes:
        self._examine(boxes)
        return Boxes.joined(*self._halves_and_probes(self._narrowed(boxes)))

    def _settle(self, slices: Slices, is_open: np.ndarray) -> np.ndarray:
        if (is_single := (slices.lower == slices.upper).all(axis=0)).any():
            # What depends on the limit, or was cut short by it, holds only for the limits that were asked.
            for_any_limit = slices.figures.tac.ndim == 1 and self.problem.lifetime.is_steady
            self.progress.offer(slices.lower, slices.figures, is_single & (is_open | for_any_limit))
        return is_open & ~is_single
