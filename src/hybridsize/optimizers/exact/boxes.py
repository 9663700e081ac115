"""Boxes of designs that are still open, and how they are split."""

from typing import Self

import numpy as np

from hybridsize.model import BATTERY, DIESEL
from hybridsize.model.problem import Problem


class Boxes:
    """One array with a column a box, so that choosing and joining boxes are single operations."""

    def __init__(self, data: np.ndarray) -> None:
        self.data = data
        self.lo, self.hi = data[:4], data[4:8]
        self.limit = data[8].astype(int)  # which LPSP limit the box is searched for
        self.running = data[9]  # each design costs at least this, and the least price of its units
        self.lpsp = data[10]  # no design has less
        self.sets_slack = data[11]  # how much of the TAC's bound is lost to the number of sets being open

    @classmethod
    def roots(cls, problem: Problem, limits: int) -> Self:
        return cls(
            np.array([[*problem.least, *problem.most, k, -1e300, 0, 0] for k in range(limits)]).T.copy()
        )

    def __len__(self) -> int:
        return self.data.shape[1]

    def __getitem__(self, which: np.ndarray) -> "Boxes":
        return Boxes(self.data[:, which])

    def __add__(self, other: "Boxes") -> "Boxes":
        return Boxes(np.concatenate([self.data, other.data], axis=1))

    def corner(self) -> np.ndarray:
        """The most of everything but diesel sets, and the fewest of those."""
        return np.concatenate([self.hi[:DIESEL], self.lo[DIESEL:]])

    def divisible(self, problem: Problem) -> np.ndarray:
        return (self.lo < self.hi)[problem.searched].any(axis=0)


def split(boxes: Boxes, problem: Problem, unit_prices: np.ndarray) -> Boxes:
    """Halve each box across the side that loosens its bound most. All must be divisible."""
    lo, hi, each = boxes.lo, boxes.hi, np.arange(len(boxes))
    weight = (hi - lo) * (unit_prices[:, None] + 1e-3 * unit_prices.max() + 1e-9)
    weight[DIESEL] = boxes.sets_slack
    battery = problem.components.battery
    if battery.max_discharge_rate:
        # A bound drains the bank at the small corner's rate, and is of no use while that is far too slow.
        slow = lo[BATTERY] * battery.capacity_kwh * battery.max_discharge_rate < problem.costs.peak_kw
        weight[BATTERY, slow & (hi[BATTERY] > 2 * lo[BATTERY])] = np.inf
    axis = np.where((lo < hi) & problem.searched[:, None], weight, -np.inf).argmax(axis=0)
    start, end = lo[axis, each], hi[axis, each]
    vast = (end > 1e5 * (start + 1)) | (axis == DIESEL) | np.isinf(weight[axis, each])
    middle = np.floor(np.where(vast, np.sqrt((start + 1) * (end + 1)) - 1, (start + end) / 2))
    middle = np.clip(middle, start, end - 1)
    halves = boxes + boxes
    halves.hi[axis, each], halves.lo[axis, each + len(boxes)] = middle, middle + 1
    return halves
