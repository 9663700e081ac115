"""The whale optimization algorithm: close in on the best or on another whale, or spiral round the best."""

from typing import Annotated

import numpy as np
from pydantic import Field

from hybridsize.keys import Fraction, NonNegative
from hybridsize.optimizers.metaheuristics.algorithms import Evolution
from hybridsize.optimizers.metaheuristics.trial import Steps, Trial


class Settings(Evolution):
    """The whale optimization algorithm. The defaults are Elbaz's, and the usual spiral."""

    a_start: NonNegative = 2
    """The first value of a, which falls to 0 over the run. Above 1, whales also follow random whales."""
    spiral_rate: Fraction = 0.5
    """The probability that a whale spirals, and does not encircle."""
    spiral_shape: Annotated[NonNegative, Field(le=10)] = 1
    """The b of the spiral e^(bl) cos 2πl."""


def encircle(x: np.ndarray, best: np.ndarray, other: np.ndarray, a: float, r: np.ndarray) -> np.ndarray:
    A, C = 2 * a * r[0] - a, 2 * r[1]
    y = np.where(np.abs(A) < 1, best, other)
    return y - A * np.abs(C * y - x)


def spiral(x: np.ndarray, best: np.ndarray, b: float, turn: np.ndarray) -> np.ndarray:
    return np.abs(best - x) * np.exp(b * turn) * np.cos(2 * np.pi * turn) + best


def search(run: Trial, settings: Settings) -> Steps:
    rng, size = run.rng, settings.population
    x = run.first(size)
    yield x
    for done in run.iterations(settings.iterations):
        a = settings.a_start * (1 - done)
        encircling = encircle(x, run.best, x[rng.integers(0, size, size)], a, rng.random((2, *x.shape)))
        spiralling = spiral(x, run.best, settings.spiral_shape, rng.uniform(-1, 1, (size, 1)))
        x = run.clip(np.where(rng.random((size, 1)) < settings.spiral_rate, spiralling, encircling))
        yield x
