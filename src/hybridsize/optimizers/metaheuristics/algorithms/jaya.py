"""Jaya: move toward the best member and away from the worst."""

import numpy as np

from hybridsize.optimizers.metaheuristics.algorithms import Evolution, Step, if_better
from hybridsize.optimizers.metaheuristics.trial import Steps, Trial


class Settings(Evolution):
    """Jaya. The defaults are Khan and Javaid's."""


def move(x: np.ndarray, scores: np.ndarray, r1: np.ndarray, r2: np.ndarray) -> np.ndarray:
    best, worst = x[scores.argmin()], x[scores.argmax()]
    return np.floor(np.abs(x + r1 * (best - x) - r2 * (worst - x)))


def step(run: Trial, x: np.ndarray, scores: np.ndarray) -> Step:
    r1, r2 = run.rng.random((2, *x.shape))
    return if_better(run, x, scores, move(x, scores, r1, r2))


def search(run: Trial, settings: Settings) -> Steps:
    x = run.first(settings.population)
    scores = yield x
    for _ in run.iterations(settings.iterations):
        x, scores = yield from step(run, x, scores)
