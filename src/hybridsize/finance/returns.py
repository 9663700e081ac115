"""What a stream of money returns: its present value, its internal rate of return (IRR) and its payback."""

from typing import NamedTuple

import numpy as np

from hybridsize.notes import Kind, Note

_ROUNDING = 1e-9  # of a stream's largest flow


class Irr(NamedTuple):
    rates: tuple[float, ...]  # at which the present value is zero
    is_investment: bool

    @property
    def value(self) -> float:
        """NaN where there is none, or more than one."""
        return self.rates[0] if len(self.rates) == 1 else np.nan

    @property
    def why_empty(self) -> Note:
        if not self.is_investment:
            return Note(Kind.NOTHING_INVESTED)
        if not self.rates:
            return Note(Kind.NEVER_REPAID)
        return Note(Kind.SEVERAL_IRRS, rates=[Note(Kind.RATE, percent=100 * rate) for rate in self.rates])


def present_value(flows: np.ndarray, rate: float) -> float:
    """Σ flow(y) / (1 + rate)^y."""
    return float((flows / (1 + rate) ** np.arange(len(flows))).sum())


def irr(flows: np.ndarray) -> Irr:
    """Only an investment has one. If money comes in before any goes out, a higher rate is no better."""
    flows = _without_rounding(flows)
    if not flows.any() or flows[flows != 0][0] > 0:
        return Irr((), is_investment=False)
    return Irr(tuple(_internal_rates(flows)), is_investment=True)


def _internal_rates(flows: np.ndarray) -> list[float]:
    """Every rate above −100% at which the present value is zero, from the lowest.

    They are the positive roots of Σ flow(y) · x^(n − y), where x = 1 + rate. A search from a first guess, as
    in a spreadsheet, would find one and hide the others.
    """
    roots = np.roots(flows)
    real = roots.real[(abs(roots.imag) <= 1e-6 * abs(roots)) & (roots.real > 0)]
    rates = (np.sort(real) - 1).round(12)
    return rates[np.diff(rates, prepend=-np.inf) > 1e-6].tolist()  # a double root is one rate


def payback_years(flows: np.ndarray) -> float:
    """When the running sum stops being negative for good, taking that year's flow as even through the year.

    It is NaN if the sum ends negative, and 0 if it never is.
    """
    balance = flows.cumsum()
    (owing,) = np.nonzero(balance < -_ROUNDING * abs(flows).max())
    if not len(owing):
        return 0.0
    last = owing[-1]
    return float(last - balance[last] / flows[last + 1]) if last + 1 < len(flows) else np.nan


def _without_rounding(flows: np.ndarray) -> np.ndarray:
    """What is left of subtracting equal amounts would add a root of its own."""
    return np.where(abs(flows) > _ROUNDING * abs(flows).max(), flows, 0.0)
