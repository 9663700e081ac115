"""Our reading of Elbaz's IBAT, which has settings but no equations: the bat algorithm with inertia."""

from typing import Self

import numpy as np
from pydantic import model_validator

from hybridsize.keys import Fraction, NonNegative, Positive
from hybridsize.optimizers.metaheuristics.algorithms import Evolution
from hybridsize.optimizers.metaheuristics.trial import Steps, Trial


class Settings(Evolution):
    """The bat algorithm with a falling inertia. The defaults are Elbaz's, where the paper gives one."""

    loudness: Fraction = 0.95
    """The probability, at first, that a bat keeps a move that is no worse."""
    pulse_rate: Fraction = 0.45
    """The probability, at first, that a bat flies on, and does not try a step around the best."""
    f_min: NonNegative = 0
    """The lowest frequency, which is the pull of the best position."""
    f_max: NonNegative = 2
    """The highest frequency. The paper gives none."""
    inertia_start: NonNegative = 1
    """The share of its velocity that a bat keeps at the start of the run."""
    inertia_end: NonNegative = 0.5
    """That share at the end."""
    speed_limit: Positive = 10
    """The largest number of units by which a flight changes a count."""
    step_size: Fraction = 0.1
    """The longest step around the best at full loudness, as a share of the range. The paper gives none."""
    fade: Fraction = 0.9
    """What a kept move multiplies a bat's loudness by, and 1 − its pulse rate. The paper gives none."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.f_min > self.f_max:
            raise ValueError(f"f_min is above f_max, which is {self.f_max:g}. Lower it, or raise f_max.")
        return self


def velocity(
    v: np.ndarray, x: np.ndarray, best: np.ndarray, w: float, f: np.ndarray, cap: float
) -> np.ndarray:
    return np.clip(w * v + f * (best - x), -cap, cap)


def search(run: Trial, settings: Settings) -> Steps:
    rng, size = run.rng, settings.population
    x = run.first(size)
    scores = yield x
    v = np.zeros_like(x)
    loudness, pulse_rate = np.full(size, settings.loudness), np.full(size, settings.pulse_rate)
    for done in run.iterations(settings.iterations):
        w = settings.inertia_start + done * (settings.inertia_end - settings.inertia_start)
        f = rng.uniform(settings.f_min, settings.f_max, (size, 1))
        v = velocity(v, x, run.best, w, f, settings.speed_limit)
        near_best = run.best + rng.uniform(-1, 1, x.shape) * run.stride(settings.step_size * loudness.mean())
        moved = run.clip(np.where((rng.random(size) < pulse_rate)[:, None], x + v, near_best))
        moved_scores = yield moved
        kept = (moved_scores <= scores) & (rng.random(size) < loudness)
        x, scores = np.where(kept[:, None], moved, x), np.where(kept, moved_scores, scores)
        fade = np.where(kept, settings.fade, 1)
        loudness, pulse_rate = fade * loudness, 1 - fade * (1 - pulse_rate)
