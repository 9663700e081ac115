"""The cash flow of a project with grants, a loan and tax, in the money of each year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hybridsize.finance.streams import Streams, Trading
from hybridsize.model.costs import recovery_factor
from hybridsize.study.setups import Finance, Loan


@dataclass(frozen=True)
class CashFlow:
    """The columns of cashflow.csv, each with an entry for the years 0…n.

    Money is nominal, but for `present_cost`. Only the margin and the two flows have a sign of their own.
    """

    served_kwh: np.ndarray
    tariff: np.ndarray  # for a kWh
    revenue: np.ndarray
    operating_cost: np.ndarray  # net of sales to the grid
    margin: np.ndarray
    capex: np.ndarray
    replacements: np.ndarray
    salvage: np.ndarray
    project_flow: np.ndarray
    grants: np.ndarray
    loan: np.ndarray
    loan_payment: np.ndarray
    interest: np.ndarray
    depreciation: np.ndarray
    losses_carried: np.ndarray  # into the next year
    taxable: np.ndarray
    tax: np.ndarray
    equity_flow: np.ndarray
    dscr: np.ndarray  # the debt service cover ratio, which is NaN in a year with no loan payment
    present_cost: np.ndarray
    billed_kwh: np.ndarray
    own_tariff_kwh: np.ndarray
    own_tariff_bills: np.ndarray
    new_connections: np.ndarray
    connection_fees: np.ndarray  # which are part of the revenue
    connection_cost: np.ndarray

    @property
    def for_debt(self) -> np.ndarray:
        """What a lender counts on for the loan's payments."""
        return self.margin - self.connection_fees - self.tax


def cash_flow(
    streams: Streams, finance: Finance, tariff: float, new_connections: Sequence[float] = ()
) -> CashFlow:
    """`tariff` is for a kWh, in today's money. `new_connections` are those added for the years 1, 2, …"""
    year, prices, new = (
        streams.year,
        streams.price_level(finance.inflation),
        _by_year(streams, new_connections),
    )
    indexed = streams.escalation * streams.price_level(finance.indexation)
    fees = finance.connection_fee * new * prices
    revenue = streams.collected(finance, tariff) * streams.escalation * streams.served_kwh + fees
    operating_cost = streams.operating_cost * streams.escalation * prices
    replacements, salvage = streams.replacements * prices, streams.salvage * prices
    margin, connection_cost = revenue - operating_cost, streams.connection_cost * prices
    project_flow = margin - streams.capex - replacements - connection_cost + salvage

    grants = _grants(finance, new, most_grants(streams, finance))
    loan, payment, interest = _debt(finance.loan, max(streams.capex[0] - grants[0], 0), year)
    basis, depreciation_years = (
        max(streams.capex[0] - grants.sum(), 0),
        finance.depreciation_years or year[-1],
    )
    depreciation = np.where((year >= 1) & (year <= depreciation_years), basis / depreciation_years, 0.0)
    taxable, losses = _after_losses(margin - replacements - connection_cost - interest - depreciation)
    tax = finance.tax_rate * taxable
    return CashFlow(
        served_kwh=streams.served_kwh,
        tariff=tariff * indexed,
        revenue=revenue,
        operating_cost=operating_cost,
        margin=margin,
        capex=streams.capex,
        replacements=replacements,
        salvage=salvage,
        project_flow=project_flow,
        grants=grants,
        loan=loan,
        loan_payment=payment,
        interest=interest,
        depreciation=depreciation,
        losses_carried=losses,
        taxable=taxable,
        tax=tax,
        equity_flow=project_flow + grants + loan - payment - tax,
        dscr=(margin - fees - tax) / np.where(payment > 0, payment, np.nan),
        present_cost=streams.present_cost,
        billed_kwh=streams.served_kwh * streams.billed_share,
        own_tariff_kwh=streams.served_kwh * streams.own_tariff_share,
        own_tariff_bills=streams.served_kwh * streams.own_tariff_bills * indexed,
        new_connections=new,
        connection_fees=fees,
        connection_cost=connection_cost,
    )


def npv_and_payback(
    trading: Trading,
    finance: Finance,
    tariff: float,
    new_connections: Sequence[float],
    discount_rate: float,
    capex: np.ndarray,
    npc: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Of each design, from the cash flow's revenue in today's money.

    The simple payback is the capex over the mean year's margin, before `escalation`.
    """
    bills = trading.served_kwh * (trading.collected(finance, tariff) / trading.price_level(finance.inflation))
    fees = finance.connection_fee * _by_year(trading, new_connections)
    discount = 1 / trading.price_level(discount_rate)
    # Year by year, since `sum` rounds differently with the number of designs.
    margins = (bills + fees - trading.operating_cost)[..., 1:]
    margin = margins.cumsum(axis=-1)[..., -1] / margins.shape[-1]
    npv = ((bills * trading.escalation + fees) * discount).cumsum(axis=-1)[..., -1] - npc
    return npv, capex / np.where(margin > 0, margin, np.nan)


def most_grants(streams: Streams, finance: Finance) -> float:
    """Grants stop at the capital cost plus the cost of the later connections."""
    return float(streams.capex[0] + (streams.connection_cost * streams.price_level(finance.inflation)).sum())


def _by_year(trading: Trading, new_connections: Sequence[float]) -> np.ndarray:
    new = np.zeros(len(trading.escalation))
    new[1 : len(new_connections) + 1] = new_connections
    return new


def _grants(finance: Finance, new_connections: np.ndarray, most: float) -> np.ndarray:
    """A connection for year y is made at the end of year y − 1, and its grant follows after the delay."""
    due, delay = np.zeros(len(new_connections)), finance.grant_delay_years
    (years,) = np.nonzero(new_connections)
    np.add.at(
        due,
        0 * years if delay is None else years - 1 + delay,
        finance.grant_per_connection * new_connections[years],
    )
    due[0] += finance.grant
    return np.diff(np.minimum(due.cumsum(), most), prepend=0)


def _debt(loan: Loan | None, basis: float, year: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What is drawn, what is paid, and the interest within that."""
    drawn, payment, interest = np.zeros((3, len(year)))
    if loan:
        drawn[0] = owed = loan.share * basis
        instalment = owed * recovery_factor(loan.rate, loan.years - loan.grace_years)
        for y in range(1, loan.years + 1):
            interest[y] = owed * loan.rate
            payment[y] = instalment if y > loan.grace_years else interest[y]
            owed += interest[y] - payment[y]
    return drawn, payment, interest


def _after_losses(profit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each year's taxable profit, and the losses that it carries forward."""
    taxable, carried, losses = np.zeros(len(profit)), np.zeros(len(profit)), 0.0
    for y, amount in enumerate(profit.tolist()):
        taxable[y], losses = max(amount - losses, 0), max(losses - amount, 0)
        carried[y] = losses
    return taxable, carried
