"""The best design found so far, for each LPSP limit."""

import numpy as np

TIE = 1e-11  # objectives this close, relatively, are equal, and the lower LPSP wins


class Best:
    def __init__(self, limits: int) -> None:
        self.counts = np.zeros((4, limits))
        # Columns, to be set against a row of designs. They are infinite until a design is found.
        self.objective, self.lpsp = np.full((limits, 1), np.inf), np.full((limits, 1), np.inf)
        self._tied, self._below = self.objective.copy(), self.objective.copy()

    def to_beat(self, lpsp: np.ndarray) -> np.ndarray:
        """The highest objective with which a design of this LPSP would be better, as [limit, design]."""
        return np.where(lpsp < self.lpsp, self._tied, self._below)

    def offer(
        self, counts: np.ndarray, objective: np.ndarray, lpsp: np.ndarray, feasible: np.ndarray
    ) -> None:
        """Keep what is better among these designs. `feasible` has a row for each limit."""
        better = feasible & (objective <= self.to_beat(lpsp))
        for k in np.flatnonzero(better.any(axis=1)):
            least = objective[better[k]].min()
            at = np.where(better[k] & (objective <= least + TIE * abs(least)), lpsp, np.inf).argmin()
            value, tie = objective[at], TIE * abs(objective[at])
            self.counts[:, k], self.objective[k], self.lpsp[k] = counts[:, at], value, lpsp[at]
            self._tied[k], self._below[k] = value + tie, np.nextafter(value - tie, -np.inf)
