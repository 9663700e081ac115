"""Boxes of designs that are still open, and how they are split."""

from typing import Any, Self

import numpy as np

from hybridsize.model import BATTERY, DIESEL
from hybridsize.model.kernel import MOST_FURTHER
from hybridsize.model.problem import NO_BOUND, Problem
from hybridsize.optimizers.exact.bounds import Slices

UNKNOWN = -1e300  # a bound that says nothing. It is finite, so that sums with infinity are defined


class Boxes:
    """One array with a column a box, so that choosing and joining boxes are single operations."""

    def __init__(self, data: np.ndarray) -> None:
        self.data = data
        self.lo, self.hi = data[:4], data[4:8]
        self.lpsp = data[8]  # no design in the box has less
        self.simulated = data[9]  # the `corner` that the bounds come from
        self.closed = data[10]  # bit k is set if k sets more than the fewest are ruled out
        # A row for each LPSP limit. A design that may be that limit's best costs at least this and
        # `Prices.of` it. Infinity closes the box for that limit.
        self.running = data[11:]

    @classmethod
    def root(cls, lo: np.ndarray, hi: np.ndarray, limits: int) -> Self:
        return cls(np.array([[*lo, *hi, 0, UNKNOWN, 0, *[UNKNOWN] * limits]]).T.copy())

    @classmethod
    def joined(cls, *parts: "Boxes") -> Self:
        return cls(np.concatenate([part.data for part in parts], axis=1))

    def __len__(self) -> int:
        return self.data.shape[1]

    def __getitem__(self, which: Any) -> "Boxes":
        """By mask or by index. Unlike plain indexing, this keeps each row contiguous."""
        return Boxes(self.data.take(np.flatnonzero(which) if which.dtype == bool else which, axis=1))

    def corner(self) -> np.ndarray:
        """A number that changes when the high corner does, since that only ever falls."""
        return self.hi[:DIESEL].sum(axis=0)

    def shrink_to(self, slices: Slices, running: np.ndarray) -> None:
        """Take in a simulation, and keep the span of the slices whose `running` is finite for some limit."""
        kept, first = (running < np.inf).any(axis=0), slices.first
        self.lo[:], self.hi[:] = slices.lo.take(first, axis=1), slices.hi.take(first, axis=1)
        self.lo[DIESEL] = np.minimum.reduceat(np.where(kept, slices.lo[DIESEL], NO_BOUND), first)
        self.hi[DIESEL] = np.maximum.reduceat(slices.hi[DIESEL] * kept, first)
        bits = kept << np.where(kept, slices.lo[DIESEL] - self.lo[DIESEL, slices.box], 0).astype(int)
        below_last = np.maximum(np.maximum.reduceat(bits, first) - 1, 0)  # the last may stand for more
        self.closed[:] = below_last & ~np.add.reduceat(bits, first)
        self.lpsp[:] = np.minimum.reduceat(np.where(kept, slices.figures["lpsp"], 1), first)
        self.running[:] = np.maximum(self.running, np.minimum.reduceat(running, first, axis=1))
        self.simulated[:] = self.corner()

    def open_sides(self, problem: Problem) -> np.ndarray:
        """The sides that one simulation cannot settle. It does settle a short range of diesel sets."""
        return (self.hi - self.lo > [[0], [0], [0], [MOST_FURTHER]]) & problem.searched[:, None]


def split(boxes: Boxes, problem: Problem, looseness: np.ndarray) -> Boxes:
    """Halve each box across the side that loosens its bound most. One with no open side stays as it is."""
    sides = boxes.open_sides(problem)
    wide = sides.any(axis=0)
    lower, upper = boxes[wide], boxes[wide]
    lo, hi, each = lower.lo, lower.hi, np.arange(len(lower))
    weight = (hi - lo) * looseness[:, None]
    weight[DIESEL] = np.inf
    battery = problem.components.battery
    if battery.max_discharge_rate:
        # A bound drains the bank at the small corner's rate, and is of no use while that is far too slow.
        slow = lo[BATTERY] * battery.capacity_kwh * battery.max_discharge_rate < problem.costs.peak_kw
        weight[BATTERY, slow & (hi[BATTERY] > 2 * lo[BATTERY])] = np.inf
    axis = np.where(sides.compress(wide, axis=1), weight, -np.inf).argmax(axis=0)
    start, end, urgent = lo[axis, each], hi[axis, each], np.isinf(weight[axis, each])
    vast = (end > 1e5 * (start + 1)) | urgent  # these are halved by ratio, not by length
    middle = np.floor(np.where(vast, np.sqrt((start + 1) * (end + 1)) - 1, (start + end) / 2))
    lower.hi[axis, each] = middle = np.minimum(np.maximum(middle, start), end - 1)
    upper.lo[axis, each] = middle + 1
    upper.closed[axis == DIESEL] = 0
    lower.simulated[urgent] = upper.simulated[urgent] = UNKNOWN
    return Boxes.joined(boxes[~wide], lower, upper)
