"""Particle swarm optimization: each particle is drawn to its own best position and to the swarm's."""

import numpy as np

from hybridsize.keys import NonNegative
from hybridsize.optimizers.metaheuristics.algorithms import Evolution, Size, if_better
from hybridsize.optimizers.metaheuristics.trial import Steps, Trial


class Settings(Evolution):
    """Particle swarm optimization. The defaults are Elbaz's."""

    population: Size = 60
    """The number of particles."""
    inertia: NonNegative = 0.7
    """The share of its velocity that a particle keeps."""
    c1: NonNegative = 2
    """The pull of a particle's own best position."""
    c2: NonNegative = 2
    """The pull of the swarm's best position."""


def velocity(
    v: np.ndarray, x: np.ndarray, own_best: np.ndarray, best: np.ndarray, r: np.ndarray, settings: Settings
) -> np.ndarray:
    return settings.inertia * v + settings.c1 * r[0] * (own_best - x) + settings.c2 * r[1] * (best - x)


def search(run: Trial, settings: Settings) -> Steps:
    x = own_best = run.first(settings.population)
    own_scores = yield x
    v = np.zeros_like(x)
    for _ in run.iterations(settings.iterations):
        v = velocity(v, x, own_best, run.best, run.rng.random((2, *x.shape)), settings)
        x = run.clip(x + v)
        own_best, own_scores = yield from if_better(run, own_best, own_scores, x)
