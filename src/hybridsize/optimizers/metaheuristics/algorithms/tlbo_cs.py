"""TLBO with clonal selection: mutated clones of the best member compete to be the teacher."""

from typing import Annotated

import numpy as np
from pydantic import Field

from hybridsize.keys import Count, Fraction
from hybridsize.optimizers.metaheuristics.algorithms import Evolution, Size, Step, mutate, tlbo
from hybridsize.optimizers.metaheuristics.trial import Steps, Trial


class Settings(Evolution):
    """TLBO with clonal selection. The defaults are those of Cho, Chun and Hong."""

    population: Size = 100
    """The size of the class."""
    clones: Annotated[Count, Field(ge=1, le=100_000)] = 5
    """Copies made of the best member in each iteration."""
    mutation: Fraction = 0.25
    """The probability that each count of a clone mutates."""
    mutation_size: Fraction = 0.1
    """A mutation's standard deviation, as a share of the count's range. The paper gives none."""


def clonal_step(run: Trial, x: np.ndarray, scores: np.ndarray, settings: Settings) -> Step:
    best, shape = scores.argmin(), (settings.clones, x.shape[1])
    steps = run.stride(settings.mutation_size) * run.rng.standard_normal(shape)
    clones = run.clip(mutate(x[best], settings.mutation, run.rng.random(shape), steps))
    clone_scores = yield clones
    if clone_scores.min() < scores[best]:
        x, scores = x.copy(), scores.copy()
        x[best], scores[best] = clones[clone_scores.argmin()], clone_scores.min()
    return x, scores


def search(run: Trial, settings: Settings) -> Steps:
    x = run.first(settings.population)
    scores = yield x
    for _ in run.iterations(settings.iterations):
        x, scores = yield from clonal_step(run, x, scores, settings)
        x, scores = yield from tlbo.teacher_step(run, x, scores)
        x, scores = yield from tlbo.learner_step(run, x, scores)
