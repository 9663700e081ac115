"""What the algorithms share. Each has a module, with its `Settings` and its `search(run, settings)`.

`search` is a generator: `scores = yield x` scores positions that have a row for each member and a column for
each searched count. Lower is better. Moves are pure functions that are handed their random numbers.
"""

from collections.abc import Generator
from typing import Annotated

import numpy as np
from pydantic import Field

from hybridsize.keys import Closed, Count, Positive
from hybridsize.optimizers.metaheuristics.trial import Trial

Size = Annotated[Count, Field(ge=2, le=100_000)]
Step = Generator[np.ndarray, np.ndarray, tuple[np.ndarray, np.ndarray]]  # ends with new positions and scores


class Penalty(Closed):
    """How designs that break a constraint are scored."""

    penalty: Positive | None = None
    """The amount added to the objective for each constraint that a design breaks. With null, any feasible
    design beats any infeasible one. Of two infeasible designs, the one with the smaller violation then
    wins."""


class Evolution(Penalty):
    """A population that is moved a number of times."""

    population: Size = 50
    """The number of members."""
    iterations: Annotated[Count, Field(le=1_000_000)] = 100
    """The number of iterations after the first population. The study's `budget` replaces it."""


def if_better(run: Trial, x: np.ndarray, scores: np.ndarray, moved: np.ndarray) -> Step:
    """Score each member's move, and keep it only where it is better."""
    moved = run.clip(moved)
    moved_scores = yield moved
    better = moved_scores < scores
    return np.where(better[:, None], moved, x), np.where(better, moved_scores, scores)


def random_partners(members: np.ndarray, rng: np.random.Generator, size: int) -> np.ndarray:
    """For each of these members of a population of `size`, another one at random."""
    return (members + rng.integers(1, size, len(members))) % size


def mutate(x: np.ndarray, rate: float, r: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Each coordinate takes its step with probability `rate`."""
    return np.where(r < rate, x + steps, x)
