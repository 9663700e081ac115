"""What any optimizer says of one problem at one limit."""

from typing import Literal, NamedTuple

import numpy as np

from hybridsize.notes import AUTHOR, Note
from hybridsize.study.control import Controller


class Contender(NamedTuple):
    """One combination of options under one controller."""

    combination: int
    controller: Controller
    design: np.ndarray | None  # the best feasible one that was found
    lower_bound: float  # proven: none of its designs has a lower objective


class Answer(NamedTuple):
    status: Literal["optimal", "feasible", "infeasible", "failed", "as-is"]  # only a baseline is as-is
    design: np.ndarray | None = None  # along the problem's axes; None where there is none to report
    gap: float = np.nan  # (objective − lower_bound) / abs(objective)
    lower_bound: float = np.nan  # proven: no feasible design has a lower objective
    evaluations: int = 0
    notes: tuple[Note, ...] = ()
    combination: int = 0  # of options, as an index into the problems
    contenders: tuple[Contender, ...] = ()

    @property
    def note(self) -> str:
        return AUTHOR.sentences(self.notes)
