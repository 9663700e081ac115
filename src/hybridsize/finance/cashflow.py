"""The cash flow of a project with grants, a loan and tax, in the money of each year."""

from dataclasses import dataclass

import numpy as np

from hybridsize.finance.returns import present_value
from hybridsize.finance.streams import Streams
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


def cash_flow(streams: Streams, finance: Finance, tariff: float, connections: int = 0) -> CashFlow:
    """`tariff` is for a kWh, in today's money. `connections` each earn `grant_per_connection`."""
    year, prices = np.arange(len(streams.capex)), streams.price_level(finance.inflation)
    tariffs = tariff * streams.escalation * prices
    revenue, operating_cost = (
        tariffs * streams.served_kwh,
        streams.operating_cost * streams.escalation * prices,
    )
    replacements, salvage = streams.replacements * prices, streams.salvage * prices
    margin = revenue - operating_cost
    project_flow = margin - streams.capex - replacements + salvage

    grants = np.minimum(streams.capex, finance.grant + finance.grant_per_connection * connections)
    basis = streams.capex[0] - grants[0]
    loan, payment, interest = _debt(finance.loan, basis, year)
    depreciation_years = finance.depreciation_years or year[-1]
    depreciation = np.where((year >= 1) & (year <= depreciation_years), basis / depreciation_years, 0.0)
    taxable, losses = _after_losses(margin - replacements - interest - depreciation)
    tax = finance.tax_rate * taxable
    return CashFlow(
        served_kwh=streams.served_kwh,
        tariff=tariffs,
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
        dscr=(margin - tax) / np.where(payment > 0, payment, np.nan),
        present_cost=streams.present_cost,
    )


def required_tariff(streams: Streams, finance: Finance, connections: int = 0) -> float:
    """The lowest tariff, in today's money, at which the equity earns `target_irr`. NaN if nothing is served.

    The equity's present value rises with the tariff, since tax takes only a part of any further revenue, and
    takes it no sooner.
    """
    from scipy.optimize import brentq

    target = finance.target_irr
    assert target is not None

    def equity_value(tariff: float) -> float:
        return present_value(cash_flow(streams, finance, tariff, connections).equity_flow, target)

    if (shortfall := -equity_value(0)) <= 0:
        return 0.0
    worth_of_unit_tariff = present_value(
        streams.served_kwh * streams.escalation * streams.price_level(finance.inflation), target
    )
    if worth_of_unit_tariff <= 0:
        return np.nan
    tariff_if_all_taxed = shortfall / (worth_of_unit_tariff * (1 - finance.tax_rate))
    return brentq(equity_value, 0, 2 * tariff_if_all_taxed, xtol=1e-14 * tariff_if_all_taxed)


def _debt(loan: Loan | None, basis: float, year: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What is drawn, what is paid, and the interest within that."""
    drawn, payment, interest = np.zeros((3, len(year)))
    if loan:
        drawn[0] = owed = loan.share * basis
        payment[1 : loan.years + 1] = owed * recovery_factor(loan.rate, loan.years)
        for y in range(1, loan.years + 1):
            interest[y] = owed * loan.rate
            owed += interest[y] - payment[y]
    return drawn, payment, interest


def _after_losses(profit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each year's taxable profit, and the losses that it carries forward."""
    taxable, carried, losses = np.zeros(len(profit)), np.zeros(len(profit)), 0.0
    for y, amount in enumerate(profit.tolist()):
        taxable[y], losses = max(amount - losses, 0), max(losses - amount, 0)
        carried[y] = losses
    return taxable, carried
