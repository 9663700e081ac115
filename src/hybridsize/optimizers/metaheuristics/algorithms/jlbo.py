"""Jaya learning-based optimization: Jaya's step, then TLBO's learner step."""

from hybridsize.optimizers.metaheuristics.algorithms import Evolution, jaya, tlbo
from hybridsize.optimizers.metaheuristics.trial import Steps, Trial


class Settings(Evolution):
    """Jaya learning-based optimization. The defaults are Khan and Javaid's."""


def search(run: Trial, settings: Settings) -> Steps:
    x = run.first(settings.population)
    scores = yield x
    for _ in run.iterations(settings.iterations):
        x, scores = yield from jaya.step(run, x, scores)
        x, scores = yield from tlbo.learner_step(run, x, scores)
