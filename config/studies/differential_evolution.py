"""Differential evolution (rand/1/bin), as an example of an optimizer of your own."""

import numpy as np


def optimize(run, population=30, iterations=100, weight=0.7, crossover=0.9):
    x = run.first(population)
    scores = run.score(x)
    for _ in run.iterations(iterations):
        a, b, c = (run.rng.permutation(x) for _ in range(3))
        crossed = run.rng.random(x.shape) < crossover
        crossed[np.arange(population), run.rng.integers(x.shape[1], size=population)] = True
        moved = run.clip(np.where(crossed, a + weight * (b - c), x))
        moved_scores = run.score(moved)
        better = moved_scores < scores
        x[better], scores[better] = moved[better], moved_scores[better]
