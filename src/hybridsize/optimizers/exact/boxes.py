"""Boxes of designs that are still open, and how they are split."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hybridsize.model.design import NO_BOUND, Designs, DesignSpace
from hybridsize.optimizers.exact.bounds import Bound, Slices

UNKNOWN = -1e300  # a bound that says nothing. It is finite, so that sums with infinity are defined
_GENSET = DesignSpace.genset


@dataclass
class Boxes:
    """The last index of each array is the box."""

    lower: Designs
    upper: Designs
    # A row for each LPSP limit. A design that may be that limit's best has a TAC of at least this and
    # `PriceBounds.equipment`. Infinity closes the box for that limit.
    min_operating_cost: np.ndarray
    min_lpsp: np.ndarray  # in the worst run, which breaks a tie
    min_unserved: np.ndarray  # see `PriceBounds.unserved`
    simulated_corner: np.ndarray  # the `corner` that these bounds come from
    closed_gensets: np.ndarray  # bit k is set if k gensets more than the fewest are ruled out

    @classmethod
    def between(cls, lower: Designs, upper: Designs, limits: int) -> Self:
        """Boxes of which nothing is known yet."""
        count = lower.shape[1]
        unknown = np.full((limits, count), UNKNOWN), np.zeros(count), np.zeros(count)
        return cls(lower.copy(), upper.copy(), *unknown, np.full(count, UNKNOWN), np.zeros(count, np.int64))

    @classmethod
    def joined(cls, *parts: "Boxes") -> Self:
        fields = zip(*[vars(part).values() for part in parts], strict=True)
        return cls(*[np.concatenate(arrays, -1) for arrays in fields])

    def __len__(self) -> int:
        return len(self.min_lpsp)

    def __getitem__(self, which: np.ndarray | np.bool) -> "Boxes":
        """By mask or by index. Unlike plain indexing, this keeps each row contiguous."""
        index = np.flatnonzero(which) if which.dtype == bool else which
        return Boxes(*[values.take(index, -1) for values in vars(self).values()])

    @property
    def is_open(self) -> np.ndarray:
        """As [limit, box]."""
        return self.min_operating_cost < np.inf

    def corner(self) -> np.ndarray:
        """A number that changes when the upper corner does, since that only ever falls. Gensets are apart."""
        return self.upper.sum(axis=0) - self.upper[_GENSET]

    def shrink_to(
        self, slices: Slices, is_open: np.ndarray, operating_cost: np.ndarray, unserved: np.ndarray
    ) -> None:
        """Take in a simulation, and keep the span of the slices that are open for some limit.

        `is_open` is [limit, slice], and `operating_cost` is that or [slice].
        """
        is_open = is_open & (operating_cost < np.inf)
        kept, first = is_open.any(axis=0), slices.first
        self.lower, self.upper = slices.lower.take(first, axis=1), slices.upper.take(first, axis=1)
        self.lower[_GENSET] = np.minimum.reduceat(np.where(kept, slices.lower[_GENSET], NO_BOUND), first)
        self.upper[_GENSET] = np.maximum.reduceat(slices.upper[_GENSET] * kept, first)
        bits = kept << np.where(kept, slices.lower[_GENSET] - self.lower[_GENSET, slices.box], 0).astype(
            np.int64
        )
        below_last = np.maximum(np.maximum.reduceat(bits, first) - 1, 0)  # the last may stand for more
        self.closed_gensets = below_last & ~np.add.reduceat(bits, first)
        self.min_lpsp = np.minimum.reduceat(np.where(kept, slices.figures.worst("lpsp"), 1), first)
        self.min_unserved = np.minimum.reduceat(np.where(kept, np.ravel(unserved), np.inf), first)
        least = np.full_like(self.min_operating_cost, np.inf)
        for limit, cost in enumerate(np.broadcast_to(operating_cost, is_open.shape)):
            at = np.flatnonzero(is_open[limit])  # few of them, for any one limit
            np.minimum.at(least[limit], slices.box[at], cost[at])
        self.min_operating_cost = np.maximum(self.min_operating_cost, least)
        self.simulated_corner = self.corner()

    def open_sides(self, bound: Bound) -> np.ndarray:
        """The sides that one simulation cannot settle, as [axis, box]."""
        sides = (self.upper > self.lower) & bound.problem.space.searched[:, None]
        sides[_GENSET] &= self.upper[_GENSET] - self.lower[_GENSET] > bound.further_gensets
        return sides

    def sizes(self, space: DesignSpace) -> np.ndarray:
        """The number of counts along each side, as [axis, box]."""
        return np.where(space.searched[:, None], (self.upper - self.lower) / space.step[:, None] + 1, 1)

    def singles(self, space: DesignSpace) -> "Boxes":
        """A box for each design, with what is known of the box that held it."""
        sizes = self.sizes(space).astype(int)
        volumes = sizes.prod(axis=0)
        box = np.repeat(np.arange(len(self)), volumes)
        singles, number = self[box], np.arange(len(box)) - (volumes.cumsum() - volumes)[box]
        for axis in np.flatnonzero(space.searched):
            number, place = np.divmod(number, sizes[axis, box])
            singles.lower[axis] = singles.upper[axis] = singles.lower[axis] + place * space.step[axis]
        singles.simulated_corner = singles.corner()
        return singles


def split(boxes: Boxes, bound: Bound, looseness: np.ndarray, seeks_feasible: bool = False) -> Boxes:
    """Halve each box across the side that loosens its bound most. One with no open side stays as it is."""
    if not len(boxes):
        return boxes
    problem, space = bound.problem, bound.problem.space
    sides = boxes.open_sides(bound)
    is_wide = sides.any(axis=0)
    wide, settled = np.flatnonzero(is_wide), np.flatnonzero(~is_wide)
    lower, upper = boxes.lower.take(wide, axis=1), boxes.upper.take(wide, axis=1)
    weight = (upper - lower) * looseness[:, None]
    weight[space.genset] = np.inf
    # A bound drains the bank at the lower corner's rates, and is of no use while those are far too slow.
    c = problem.components
    for row, unit_kw in ((space.storage, c.battery.discharge_kw), (space.converter, c.inverter.rated_kw)):
        if unit_kw and space.searched[row]:
            is_slow = lower[row] * unit_kw < problem.simulation.peak_kw
            weight[row, is_slow & (upper[row] > 2 * lower[row])] = np.inf
    if seeks_feasible:  # no price limits the counts yet, and a wide box's bank would outlast any night
        weight[space.storage, upper[space.storage] > 1.2 * lower[space.storage]] = np.inf
    axis, each = np.where(sides.take(wide, axis=1), weight, -np.inf).argmax(axis=0), np.arange(len(wide))
    step, origin, is_urgent = space.step[axis], space.origin[axis], np.isinf(weight[axis, each])
    start, end = (lower[axis, each] - origin) / step, (upper[axis, each] - origin) / step
    is_vast = (end > 1e5 * (start + 1)) | is_urgent  # these are halved by ratio, not by length
    middle = np.floor(np.where(is_vast, np.sqrt((start + 1) * (end + 1)) - 1, (start + end) / 2))
    last_below = origin + np.minimum(np.maximum(middle, start), end - 1) * step

    parts = boxes[np.concatenate([settled, wide, wide])]
    below, above = each + len(settled), each + len(boxes)
    parts.upper[axis, below], parts.lower[axis, above] = last_below, last_below + step
    parts.closed_gensets[above[axis == space.counted[problem.genset_name]]] = 0
    parts.simulated_corner[below[is_urgent]] = parts.simulated_corner[above[is_urgent]] = UNKNOWN
    return parts
