"""What simulated years add up to."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Self

import numpy as np

from hybridsize.model.kernel import PEAKS
from hybridsize.model.meter import Charges
from hybridsize.model.step import Flows

_NAMES = frozenset(Flows._fields + Charges._fields)


class Totals:
    """An array for each of the step's Flows and of the meter's Charges. Never change one in place.

    Each is worked out when it is first read, since a search reads few of them, and reads them very often.
    """

    def __init__(self, work_out: Callable[[str], np.ndarray], **known: np.ndarray) -> None:
        vars(self).update(known, _work_out=work_out)

    def __getattr__(self, name: str) -> np.ndarray:
        if name not in _NAMES:
            raise AttributeError(name)
        vars(self)[name] = values = vars(self)["_work_out"](name)
        return values

    @classmethod
    def zeros(cls, *shape: int, **known: np.ndarray) -> Self:
        nothing = np.zeros(shape)
        return cls(lambda name: nothing, **known)

    @classmethod
    def of_runs(cls, parts: Sequence["Totals"]) -> "Totals":
        """Join totals that are [run, design], or [limit, run, design]."""

        def joined(name: str) -> np.ndarray:
            arrays = [getattr(part, name) for part in parts]
            limits = max(array.shape[:-2] for array in arrays)
            if limits:
                arrays = [np.broadcast_to(array, limits + array.shape[-2:]) for array in arrays]
            return np.concatenate(arrays, axis=-2)

        return parts[0] if len(parts) == 1 else cls(joined)

    def replace(self, **changes: np.ndarray) -> "Totals":
        return Totals(partial(getattr, self), **changes)

    def map(self, change: Callable[[np.ndarray], np.ndarray]) -> "Totals":
        return Totals(lambda name: change(getattr(self, name)))

    def scaled(self, **factors: np.ndarray) -> "Totals":
        return Totals(
            lambda name: getattr(self, name) * factors[name] if name in factors else getattr(self, name)
        )

    def where(self, is_kept: np.ndarray) -> "Totals":
        """The other designs' are zero."""
        return self if is_kept.all() else self.map(lambda values: values * is_kept)

    def blended(self, weights: np.ndarray) -> "Totals":
        """A year that is a weighted sum of the runs, which lie along the last axis but one."""

        def blend(name: str) -> np.ndarray:
            by_run = getattr(self, name)
            return by_run.max(axis=-2) if name in PEAKS else weighted_sum(weights, by_run)

        return Totals(blend)

    def __getitem__(self, designs: np.ndarray) -> "Totals":
        """By their indices, along the last axis."""
        return self.map(lambda values: values.take(designs, axis=-1))


def weighted_sum(weights: np.ndarray, by_run: np.ndarray) -> np.ndarray:
    """Not by `@` or `sum`, whose rounding varies with the number of designs."""
    if len(weights) == 1:
        return by_run[..., 0, :]
    first, *others = (weights[:, None] * by_run).swapaxes(0, -2)
    for other in others:
        first += other
    return first


def in_each_year(by_year: np.ndarray, by_run: np.ndarray) -> np.ndarray:
    """As [year, design], from each run's share in each year."""
    return np.array([weighted_sum(weights, by_run) for weights in by_year])
