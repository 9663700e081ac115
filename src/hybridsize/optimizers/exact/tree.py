"""Best-first branch and bound under one bound.

All the LPSP limits share the boxes, and so the simulations.
"""

from functools import cached_property

import numpy as np

from hybridsize.model.constraints import TOLERANCE
from hybridsize.model.design import Designs
from hybridsize.model.kernel.layout import LANES
from hybridsize.optimizers.exact import year_by_year
from hybridsize.optimizers.exact.best import TIE
from hybridsize.optimizers.exact.bounds.any_controller import AnyControllerBound
from hybridsize.optimizers.exact.bounds.contract import MARGIN, Bound
from hybridsize.optimizers.exact.boxes import Boxes, split
from hybridsize.optimizers.exact.progress import Progress
from hybridsize.optimizers.rules_of_thumb import rules_of_thumb

_FEWEST_BOXES, _MOST_BOXES = 2 * LANES, 32 * LANES  # boxes in one call of the kernel
_PROBES = 4  # corners tried as designs after each batch, for each limit
_MOST_LISTED = 32  # designs in a box that is simulated whole, with no more bounds
_MOST_AT_ONCE = 8 * _MOST_BOXES  # boxes in a batch where each may become so many
# Under battery-first it is the tree that finds the design, and most proofs end within so many boxes. Stopping
# at the target sooner would save little, and could leave the design several percent above the best.
_BEFORE_TARGET_GAP = 16 * LANES


class Tree:
    def __init__(self, bound: Bound, progress: Progress) -> None:
        self.bound, self.progress, self.best, self.limits = bound, progress, progress.best, progress.limits
        self.problem, self.space, self.prices = bound.problem, bound.problem.space, bound.prices
        self.looseness = bound.looseness()
        self._examined = 0  # boxes
        self._least_aside = np.full(len(self.limits), np.inf)
        upper = self.space.most.copy()
        upper[self.space.genset] = bound.most_gensets()
        root = Boxes.between(self.space.least[:, None], upper[:, None], len(self.limits))
        if not bound.controllers and (left := progress.left.min()):
            self._try_rules_of_thumb(root, min(left, LANES))
        self.open = self._spread(self._narrowed(root))

    def step(self) -> bool:
        """Examine and split the next batch of boxes, if there is one."""
        chosen = self._next_batch()
        if not chosen.any():
            return False
        at = np.flatnonzero(chosen)
        like_designs = self.open.upper[[self.space.storage, *range(len(self.space.source_names))]]
        at = at[np.lexsort(like_designs[:, at])]  # they run faster together
        parts = [
            self._branch(self.open[at[first : first + _MOST_BOXES]])
            for first in range(0, len(at), _MOST_BOXES)
        ]
        self.open = self._spread(Boxes.joined(self.open[~chosen], *parts))
        most_open = max(self.progress.max_evaluations // 4, _MOST_BOXES)
        if self.bound.controllers and len(self.open) > most_open:
            self._set_aside(boxes_kept=most_open * 3 // 4)
        return True

    @cached_property
    def lower_bounds(self) -> np.ndarray:
        """Once all trees are grown: for each limit, the least objective of what may still beat the best."""
        best = self.best.objective[:, 0]
        aside = np.where(self._least_aside <= best + TIE * abs(best), self._least_aside, np.inf)
        return np.minimum(self._lower_bound(self._narrowed(self.open)).min(axis=1, initial=np.inf), aside)

    def _set_aside(self, boxes_kept: int) -> None:
        """Free the memory of boxes that the evaluations are unlikely to reach.

        Their bound stays in the gap.
        """
        bound = self._lower_bound(self.open)
        order = np.argsort(self._promise(bound).min(axis=0), kind="stable")
        self._least_aside = np.minimum(self._least_aside, bound[:, order[boxes_kept:]].min(axis=1))
        self.open = self.open[order[:boxes_kept]]

    def _promise(self, bound: np.ndarray) -> np.ndarray:
        """How far each bound is above its limit's best, as a share of that."""
        best = self.best.objective
        return bound / np.where((best < np.inf) & (best != 0), abs(best), 1) - np.sign(best)

    def _try_rules_of_thumb(self, root: Boxes, most_designs: int) -> None:
        designs, genset = rules_of_thumb(self.problem, most_designs), self.space.genset
        boxes = root[np.zeros(designs.shape[1], int)]
        boxes.upper[genset] = np.minimum(designs[genset], boxes.upper[genset])
        boxes.lower[genset] = np.maximum(
            boxes.lower[genset], boxes.upper[genset] - self.bound.further_gensets
        )
        self._examine(self._pinned(boxes, designs))

    def _next_batch(self) -> np.ndarray:
        """Single designs and the more promising half of the boxes, for limits that have evaluations left."""
        progress = self.progress
        room = progress.left // max(self.bound.most_simulations, len(self.bound.controllers))
        room[room < progress.max_evaluations // 500] = 0  # ever smaller batches would each sort all the boxes
        bound = self._lower_bound(self.open)
        if self.bound.controllers or self._examined >= _BEFORE_TARGET_GAP:
            bound[bound >= progress.good_enough()] = np.inf
        promise = self._promise(bound)[room > 0].min(axis=0, initial=np.inf)
        chosen = promise < np.inf
        size = room[room > 0].min(initial=max(chosen.sum() // 2 // LANES * LANES, _FEWEST_BOXES))
        if self.bound.controllers:
            size = min(size, _MOST_AT_ONCE)
        promise[chosen & ~self.open.open_sides(self.bound).any(axis=0)] = -np.inf
        chosen[np.argsort(promise, kind="stable")[size:]] = False
        return chosen

    def _branch(self, boxes: Boxes) -> Boxes:
        """The smaller boxes that take the place of these."""
        if self.bound.controllers:
            is_ready = (boxes.simulated_corner == boxes.corner()) & ~boxes.open_sides(self.bound).any(axis=0)
            self._simulate(boxes[is_ready])
            if not len(boxes := boxes[~is_ready]):
                return boxes
        self._examine(boxes)
        boxes = self._narrowed(boxes)
        listed = []
        if self.bound.controllers:
            is_listed = self._is_worth_listing(boxes)
            listed, boxes = [boxes[is_listed].singles(self.space)], boxes[~is_listed]
        halves = self._narrowed(self._split(boxes))
        # A half that kept the simulated corner would learn next to nothing from simulating it again.
        again = (halves.simulated_corner == halves.corner()) & (not self.space.derives_batteries)
        return Boxes.joined(halves[~again], self._split(halves[again]), self._probes(boxes), *listed)

    def _examine(self, boxes: Boxes) -> None:
        """Bound the boxes and tighten them in place. A design that is its own bound may become the best."""
        problem, prices, limits, is_open = self.problem, self.prices, self.limits, boxes.is_open
        slices = self.bound.slices(boxes.lower, boxes.upper, boxes.closed_gensets, limits * is_open)
        box, _, lower, upper, figures, simulations = slices
        self._examined += len(boxes)
        self.progress.spend((simulations * is_open).sum(axis=1))

        is_open, lpsp, unserved = is_open.take(box, axis=1), figures.worst("lpsp"), prices.unserved(figures)
        if not self.bound.controllers and (is_single := (lower == upper).all(axis=0)).any():
            # What depends on the limit, or was cut short by it, holds only for the limits that were asked.
            for_any_limit = figures.tac.ndim == 1 and problem.lifetime.is_steady
            self.progress.offer(lower, figures, is_single & (is_open | for_any_limit))
            is_open &= ~is_single
        is_open &= (lower <= upper).all(axis=0) & (lpsp <= limits + TOLERANCE + MARGIN)
        is_open &= problem.violation(lower, figures, np.inf) <= MARGIN
        is_open &= self.best.is_beaten_by(prices.to_objective(figures.tac, unserved, limits), lower, lpsp)
        boxes.shrink_to(slices, is_open, figures.tac - prices.equipment(lower), unserved)

    def _simulate(self, singles: Boxes) -> None:
        """Run designs that their bound has not ruled out, under each of its controllers."""
        if not len(singles):
            return
        controllers = self.bound.controllers
        designs = np.tile(self.problem.completed(singles.lower), len(controllers))
        designs[self.space.controller] = np.repeat(controllers, len(singles))
        if isinstance(self.bound, AnyControllerBound) and not self.problem.lifetime.is_steady:
            year_by_year.offer(self.bound, designs, self.progress)
        else:
            self.progress.offer(designs, self.problem.score(designs))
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
