"""What all parts of one search share: the best designs so far, and the evaluations that are left."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Self

import numpy as np

from hybridsize.model.design import Designs, DesignSpace
from hybridsize.model.figures import CONSTRAINTS, TOLERANCE, Figures
from hybridsize.model.problem import Problem
from hybridsize.study.control import Controller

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


class Progress:
    """Whatever differs by LPSP limit is an array with a row for each."""

    def __init__(
        self,
        problem: Problem,
        limits: Sequence[float],
        max_evaluations: int,
        target_gap: float,
        stricter: Mapping[str, np.ndarray] | None = None,
    ) -> None:
        """For a front, `stricter` has each row's own value of a constraint. The problem has the loosest."""
        self._stricter = stricter or {}
        self.problem, self.max_evaluations, self.target_gap = problem, max_evaluations, target_gap
        self.limits = np.array(limits, dtype=float)[:, None]
        self.best = Best(len(problem.space.axes), len(limits))
        self.spent = np.zeros(len(limits), int)
        self.by_controller: dict[Controller, Best] = {}  # among the designs of its own problem

    def for_combination(self, problem: Problem, number: int) -> Self:
        """The same search, seen from one combination of options."""
        shared = copy(self)
        shared.problem, shared.by_controller = problem, {}
        shared.best = self.best.for_combination(number, len(problem.space.controllers))
        return shared

    def keep_runners_up(self, controllers: Iterable[Controller]) -> None:
        self.by_controller = {controller: Best(*self.best.designs.shape) for controller in controllers}

    @property
    def left(self) -> np.ndarray:
        return self.max_evaluations - self.spent

    def spend(self, evaluations: np.ndarray | int) -> None:
        self.spent[:] = np.minimum(self.spent + evaluations, self.max_evaluations)

    def good_enough(self) -> np.ndarray:
        """A box whose bound is this or more need not be looked into for `target_gap`."""
        best = self.best.objective
        return (
            best - self.target_gap * np.nan_to_num(abs(best), posinf=0) if self.target_gap else best + np.inf
        )

    def own_violation(self, figures: Figures) -> np.ndarray:
        """How far designs are past each row's own constraints, as [limit, design]."""
        violation = np.zeros((1, 1))
        for key, limits in self._stricter.items():
            excess = CONSTRAINTS[key].excess(figures.worst(CONSTRAINTS[key].figure), limits[:, None])
            violation = violation + np.maximum(excess - TOLERANCE, 0)
        return violation

    def offer(self, designs: Designs, figures: Figures, which: np.ndarray | bool = True) -> None:
        """Take in the figures of simulated designs."""
        lpsp, objective = figures.worst("lpsp"), figures.minimised(self.problem.objective)
        meets_others = self.problem.violation(designs, figures, np.inf) + self.own_violation(figures) == 0
        feasible = which & meets_others & (lpsp - self.limits <= TOLERANCE)
        self.best.offer(designs, objective, lpsp, feasible)
        if self.by_controller and feasible.any():
            for controller, is_run in self.problem.space.by_controller(designs).items():
                self.by_controller[controller].offer(designs, objective, lpsp, feasible & is_run)
