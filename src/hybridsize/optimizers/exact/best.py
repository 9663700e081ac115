"""The best design found so far, for each LPSP limit."""

from copy import copy
from typing import Self

import numpy as np

from hybridsize.model.design import Designs, DesignSpace

TIE = 1e-11  # objectives this close, relatively, are equal
_A_CONTROLLER = 1e-13  # of LPSP: more than its rounding errors, and less than any real difference


class Best:
    def __init__(self, axes: int, limits: int) -> None:
        self.designs, self.combinations = np.zeros((axes, limits)), np.zeros(limits, int)
        self._combination = self._controllers = 0  # of the designs that it is shown
        # Columns, to be set against a row of designs. They are infinite until a design is found.
        self.objective, self._rank = np.full((limits, 1), np.inf), np.full((limits, 1), np.inf)
        self._tied, self._below = self.objective.copy(), self.objective.copy()

    def for_combination(self, number: int, controllers: int) -> Self:
        """The same record, for designs with this combination of options and one of so many controllers."""
        shared = copy(self)
        shared._combination, shared._controllers = number, controllers
        return shared

    def tie_rank(self, designs: Designs, lpsp: np.ndarray) -> np.ndarray:
        """In a tie the lowest wins: the lower LPSP, then the first combination and controller."""
        return lpsp + _A_CONTROLLER * (
            self._combination * self._controllers + designs[DesignSpace.controller]
        )

    def require_below(self, objective: np.ndarray) -> None:
        """Take no design with a higher objective than this, for each limit."""
        self._tied[:, 0] = self._below[:, 0] = objective

    def to_beat(self, designs: Designs, lpsp: np.ndarray) -> np.ndarray:
        """The highest objective with which each design would be better, as [limit, design]."""
        return np.where(self.tie_rank(designs, lpsp) < self._rank, self._tied, self._below)

    def is_beaten_by(self, objective: np.ndarray, designs: Designs, lpsp: np.ndarray) -> np.ndarray:
        """As `objective <= to_beat(...)`, which is slower with several limits."""
        wins_a_tie = self.tie_rank(designs, lpsp) < self._rank
        return (objective <= self._below) | (wins_a_tie & (objective <= self._tied))

    def offer(self, designs: Designs, objective: np.ndarray, lpsp: np.ndarray, feasible: np.ndarray) -> None:
        """Keep what is better among these designs. `feasible` has a row for each limit."""
        better = feasible & self.is_beaten_by(objective, designs, lpsp)
        for k in np.flatnonzero(better.any(axis=1)):
            values, rank = np.broadcast_to(objective, better.shape)[k], self.tie_rank(designs, lpsp)
            least = values[better[k]].min()
            at = np.where(better[k] & (values <= least + TIE * abs(least)), rank, np.inf).argmin()
            value, tie = values[at], TIE * abs(values[at])
            self.designs[:, k], self.objective[k], self._rank[k] = designs[:, at], value, rank[at]
            self.combinations[k] = self._combination
            self._tied[k], self._below[k] = value + tie, np.nextafter(value - tie, -np.inf)
