"""Cuckoo search: a Lévy flight from every nest, then a random walk from each nest that is discovered."""

from math import gamma, pi, sin
from typing import Annotated

import numpy as np
from pydantic import Field

from hybridsize.keys import Fraction, Number, Positive
from hybridsize.optimizers.metaheuristics.algorithms import Evolution, Size, if_better, random_partners
from hybridsize.optimizers.metaheuristics.trial import Steps, Trial


class Settings(Evolution):
    """Cuckoo search. The defaults are Elbaz's."""

    population: Size = 7
    """The number of nests."""
    discovery: Fraction = 0.25
    """The probability that a nest is discovered in an iteration."""
    beta: Annotated[Number, Field(ge=0.3, lt=2)] = 1.5
    """The index of the Lévy flights. A lower one makes long flights more common."""
    step: Positive = 0.1
    """The factor on a flight."""


def levy(beta: float, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Lévy steps from two standard normal numbers each, by Mantegna's method."""
    spread = gamma(1 + beta) * sin(pi * beta / 2) / (gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2))
    return u * (spread / np.abs(v)) ** (1 / beta)


def fly(x: np.ndarray, best: np.ndarray, step: float, flight: np.ndarray) -> np.ndarray:
    return x + step * flight * (x - best)


def walk(x: np.ndarray, y: np.ndarray, z: np.ndarray, r: np.ndarray) -> np.ndarray:
    return x + r * (y - z)


def search(run: Trial, settings: Settings) -> Steps:
    rng, size = run.rng, settings.population
    x = run.first(size)
    scores = yield x
    for _ in run.iterations(settings.iterations):
        flight = levy(settings.beta, *rng.standard_normal((2, *x.shape)))
        x, scores = yield from if_better(run, x, scores, fly(x, run.best, settings.step, flight))
        found = np.flatnonzero(rng.random(size) < settings.discovery)
        if len(found):
            y = rng.integers(0, size, len(found))
            moved = walk(x[found], x[y], x[random_partners(y, rng, size)], rng.random(x[found].shape))
            x[found], scores[found] = yield from if_better(run, x[found], scores[found], moved)
