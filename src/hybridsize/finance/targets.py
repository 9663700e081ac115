"""The lowest tariff, or grant for each connection, that meets the owners' return and the lender's cover."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from hybridsize.finance.cashflow import CashFlow, cash_flow, most_grants
from hybridsize.finance.returns import present_value
from hybridsize.finance.streams import Streams
from hybridsize.study.setups import Finance

_GRANTS_TRIED = 24  # between none and the most that makes a difference
_LEAST_STEP = 1e-3  # of a tariff
_ROUNDING = 1e-10  # an answer is raised by this share, so that it still meets a target when it is written out


def required_tariff(streams: Streams, finance: Finance, new_connections: Sequence[float] = ()) -> float:
    """In today's money. NaN if no tariff meets the targets.

    The equity's present value rises with the tariff, since tax takes only a part of any further revenue, and
    takes it no sooner. A year's cover need not rise: a higher tariff also uses up the losses that shelter it.
    """
    assert finance.target_irr is not None

    @cache
    def flow(tariff: float) -> CashFlow:
        return cash_flow(streams, finance, tariff, new_connections)

    for_a_kwh = streams.collected(finance, 1) - streams.collected(finance, 0)
    of_unit_tariff = for_a_kwh * streams.escalation * streams.served_kwh
    worth = present_value(of_unit_tariff, finance.target_irr) * (1 - finance.tax_rate)  # if all is taxed
    enough = [-2 * _above_return(flow(0), finance) / worth] if worth > 0 else []
    earning = _lowest(lambda tariff: _above_return(flow(tariff), finance), [0, *enough])

    def towards_cover(tariff: float) -> Iterator[float]:
        """Each step would do if it raised no tax, so none passes over a tariff that meets the target."""
        while True:
            yield tariff
            lacking = -_above_cover(flow(tariff), finance)
            if not of_unit_tariff[is_short := lacking > 0].all():
                return
            tariff += max((lacking[is_short] / of_unit_tariff[is_short]).max(), _LEAST_STEP * tariff)

    if np.isnan(earning):
        return earning
    return _lowest(
        lambda tariff: _above_cover(flow(tariff), finance).min(), towards_cover(earning), _ROUNDING
    )


def required_grant(
    streams: Streams, finance: Finance, tariff: float, new_connections: Sequence[float]
) -> float:
    """For each connection. NaN if no grant meets the targets.

    More is not always better, since a grant lowers the depreciation and so raises the tax.
    """

    @cache
    def flow(grant: float) -> CashFlow:
        terms = finance.model_copy(update={"grant_per_connection": grant})
        return cash_flow(streams, terms, tariff, new_connections)

    def above_both(grant: float) -> float:
        return min(_above_return(flow(grant), finance), _above_cover(flow(grant), finance).min())

    # Once the first connections to be paid for take all that may be granted, more changes nothing.
    first = sum(new_connections) if finance.grant_delay_years is None else next(filter(None, new_connections))
    most = (1 + _ROUNDING) * max(most_grants(streams, finance) - finance.grant, 0) / first
    grants = np.linspace(0, most, _GRANTS_TRIED + 1).tolist()
    earning = _lowest(lambda grant: _above_return(flow(grant), finance), grants, _ROUNDING)
    if np.isnan(earning):
        return earning
    return _lowest(above_both, [earning, *(grant for grant in grants if grant > earning)], _ROUNDING)


def _above_return(flow: CashFlow, finance: Finance) -> float:
    return present_value(flow.equity_flow, finance.target_irr or 0)


def _above_cover(flow: CashFlow, finance: Finance) -> np.ndarray:
    """The money that each year has beyond what the lender asks for. It is 1 where nothing is asked."""
    asked = (finance.target_dscr or 0) * flow.loan_payment
    return np.where(asked > 0, flow.for_debt - asked, 1)


def _lowest(above: Callable[[float], float], rising: Iterable[float], raised: float = 0) -> float:
    """Where `above` first reaches zero, looking between one of these values and the next. NaN if nowhere."""
    from scipy.optimize import brentq

    below = None
    for value in rising:
        if above(value) >= 0:
            return value if below is None else (1 + raised) * brentq(above, below, value, xtol=1e-14 * value)
        below = value
    return np.nan
