"""A genetic algorithm. The papers give its rates but no operators, so these are common real-coded ones."""

import numpy as np

from hybridsize.keys import Fraction
from hybridsize.optimizers.metaheuristics.algorithms import Evolution, mutate
from hybridsize.optimizers.metaheuristics.trial import Steps, Trial


class Settings(Evolution):
    """The genetic algorithm. The defaults are Khan and Javaid's."""

    crossover: Fraction = 0.8
    """The probability that a child is a blend of two parents, and not a copy of one."""
    mutation: Fraction = 0.2
    """The probability that each count of a child mutates."""
    mutation_size: Fraction = 0.1
    """A mutation's standard deviation, as a share of the count's range. The papers give none."""


def select(x: np.ndarray, scores: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The winners of tournaments of two."""
    return x[np.where(scores[a] <= scores[b], a, b)]


def cross(mother: np.ndarray, father: np.ndarray, crossed: np.ndarray, r: np.ndarray) -> np.ndarray:
    """Blend crossover, BLX-0.5. It reaches past the parents, or the population would shrink to a point."""
    return np.where(crossed[:, None], mother + (2 * r - 0.5) * (father - mother), mother)


def search(run: Trial, settings: Settings) -> Steps:
    rng, size = run.rng, settings.population
    x = run.first(size)
    scores = yield x
    for _ in run.iterations(settings.iterations):
        mother, father = (select(x, scores, a, b) for a, b in rng.integers(0, size, (2, 2, size)))
        children = cross(mother, father, rng.random(size) < settings.crossover, rng.random(x.shape))
        steps = run.stride(settings.mutation_size) * rng.standard_normal(x.shape)
        children = run.clip(mutate(children, settings.mutation, rng.random(x.shape), steps))
        child_scores = yield children
        # The best parent survives, in place of the worst child.
        survives = np.arange(size) == child_scores.argmax()
        x = np.where(survives[:, None], x[scores.argmin()], children)
        scores = np.where(survives, scores.min(), child_scores)
