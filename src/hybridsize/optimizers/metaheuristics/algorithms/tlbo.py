"""Teaching-learning-based optimization: the class learns from its best member, then from each other."""

import numpy as np

from hybridsize.optimizers.metaheuristics.algorithms import Evolution, Step, if_better, random_partners
from hybridsize.optimizers.metaheuristics.trial import Steps, Trial


class Settings(Evolution):
    """Teaching-learning-based optimization. The defaults are Khan and Javaid's."""


def teach(x: np.ndarray, scores: np.ndarray, factor: np.ndarray, r: np.ndarray) -> np.ndarray:
    return x + r * (x[scores.argmin()] - factor[:, None] * x.mean(axis=0))


def learn(x: np.ndarray, scores: np.ndarray, partner: np.ndarray, r: np.ndarray) -> np.ndarray:
    y, y_is_better = x[partner], scores[partner] < scores
    return x + r * np.where(y_is_better[:, None], y - x, x - y)


def teacher_step(run: Trial, x: np.ndarray, scores: np.ndarray) -> Step:
    factor = run.rng.integers(1, 3, len(x))  # 1 or 2
    return if_better(run, x, scores, teach(x, scores, factor, run.rng.random(x.shape)))


def learner_step(run: Trial, x: np.ndarray, scores: np.ndarray) -> Step:
    partner = random_partners(np.arange(len(x)), run.rng, len(x))
    return if_better(run, x, scores, learn(x, scores, partner, run.rng.random(x.shape)))


def search(run: Trial, settings: Settings) -> Steps:
    x = run.first(settings.population)
    scores = yield x
    for _ in run.iterations(settings.iterations):
        x, scores = yield from teacher_step(run, x, scores)
        x, scores = yield from learner_step(run, x, scores)
