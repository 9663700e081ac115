import math

import numpy as np
import pytest
from pytest import approx

from hybridsize.finance import streams
from hybridsize.finance.cashflow import cash_flow
from hybridsize.finance.returns import irr
from hybridsize.finance.streams import Streams
from hybridsize.finance.targets import required_tariff
from hybridsize.results import financing
from hybridsize.results.quantities import bill
from hybridsize.study.setups import Finance, Setup
from tests.model.made_up import ageing, problem_of, random_case, random_designs


def level(years, capex, served_kwh, operating_cost, replacements=None):
    """A plant whose every year is the same."""
    runs, replaced = np.arange(years + 1) > 0, np.zeros(years + 1)
    for year, price in (replacements or {}).items():
        replaced[year] = price
    none = np.zeros(years + 1)
    return Streams(
        served_kwh=served_kwh * runs,
        operating_cost=operating_cost * runs,
        capex=capex * 1.0 * ~runs,
        replacements=replaced,
        **dict.fromkeys(["escalation", "billed_share"], none + 1),
        **dict.fromkeys(
            ["own_tariff_share", "own_tariff_bills", "connection_cost", "salvage", "present_cost"], none
        ),
    )


def streams_of(problem, design):
    return streams.of_design(problem, design, problem.score(design))


def test_a_simple_project_agrees_with_the_cashloan_model_of_sam():
    """The figures are from PySAM 7.1.1. docs/finance.md gives its settings."""
    loan = {"share": 0.6, "rate": 0.09, "years": 8}
    terms = Finance(inflation=0.03, grant=20_000, loan=loan, tax_rate=0.25, depreciation_years=10)
    flow = cash_flow(level(15, 100_000, 60_000, 6000), terms, 0.4)
    after_tax = [-32000, 8312.63, 8631.85, 8954.77, 9280.98, 9609.99, 9941.26, 10274.18, 10608.04, 19614.44]
    after_tax += [20142.87, 18687.16, 19247.77, 19825.21, 20419.96, 21032.56]
    interest = [0, 4320, 3928.29, 3501.32, 3035.92, 2528.64, 1975.71, 1373.01, 716.07]
    assert flow.equity_flow == approx(after_tax, abs=0.005)
    assert flow.interest[:9] == approx(interest, abs=0.005)
    assert irr(flow.equity_flow).value == approx(0.309656, abs=1e-6)


def test_losses_are_carried_forward_and_a_loan_with_no_interest_is_repaid_evenly():
    terms = Finance(loan={"share": 0.5, "rate": 0, "years": 2}, tax_rate=0.5, depreciation_years=1)
    flow = cash_flow(level(4, 100, 50, 10, {4: 30}), terms, 1)
    assert list(flow.loan_payment) == [0, 25, 25, 0, 0] and not flow.interest.any()
    assert list(flow.losses_carried) == [0, 60, 20, 0, 0]
    assert list(flow.tax) == [0, 0, 0, 10, 5]
    assert list(flow.equity_flow) == [-50, 15, 15, 30, 5]
    assert flow.dscr == approx([math.nan, 1.6, 1.6, math.nan, math.nan], nan_ok=True)


def test_grants_stop_at_the_capital_cost():
    terms = Finance(grant=60, grant_per_connection=5, loan={"share": 1, "rate": 0.1, "years": 2})
    assert cash_flow(level(3, 100, 50, 10), terms, 1, [4]).loan[0] == 20
    flow = cash_flow(level(3, 100, 50, 10), terms, 1, [40])
    assert (flow.grants[0], flow.loan[0], flow.equity_flow[0]) == (100, 0, 0)


@pytest.mark.parametrize("seed", range(40))
def test_present_costs_add_up_to_the_npc_and_the_required_tariff_earns_its_target(seed):
    problem, rng = ageing(random_case(seed), seed).problem, np.random.default_rng(seed)
    design = random_designs(problem, rng, 1)
    own, figures = streams_of(problem, design), problem.score(design)
    assert own.present_cost.sum() == approx(figures.npc[0], rel=1e-10, abs=1e-7)
    assert own.served_kwh[1:].mean() == approx(np.nan_to_num(figures.served_kwh[0]), abs=1e-6)

    loan = {"share": rng.choice([0, 0.7]), "rate": rng.choice([0, 0.12]), "years": 8}
    terms = Finance(
        inflation=rng.choice([0, 0.06]), loan=loan, tax_rate=rng.choice([0, 0.4]), target_irr=0.15
    )
    tariff = required_tariff(own, terms)
    if not own.served_kwh.any():
        assert math.isnan(tariff)
        return
    equity = cash_flow(own, terms, tariff).equity_flow
    worth = sum(amount / 1.15**year for year, amount in enumerate(equity))
    assert worth == approx(0, abs=1e-9 * abs(equity).max()) if tariff else worth >= 0


def test_a_replacement_falls_in_the_year_that_it_ends_and_what_is_owned_costs_no_capital():
    diesel = {"capex": 1000, "life_years": 3.5, "life_hours": None, "existing": {"count": 1, "age_years": 2}}
    problem = problem_of("diesel", diesel=diesel, economics={"years": 8})
    design = problem.space.designs({"diesel": 3})
    own = streams_of(problem, design)
    assert own.capex[0] == 2000
    # The one that is owned at 1.5 and 5 years, and the two new ones at 3.5 and 7.
    assert list(own.replacements) == [0, 0, 1000, 0, 2000, 1000, 0, 2000, 0]
    assert own.salvage[-1] == approx(1000 * 0.5 / 3.5 + 2000 * 2.5 / 3.5)
    assert own.present_cost.sum() == approx(problem.score(design).npc[0])


def test_what_is_replaced_on_day_0_is_counted_once_as_capital():
    diesel = {"capex": 1000, "replacement": 700, "life_years": 5, "existing": {"count": 2, "age_years": 6}}
    problem = problem_of("diesel", diesel=diesel | {"life_hours": None}, economics={"years": 8})
    design = problem.space.designs({"diesel": 3})
    own, figures = streams_of(problem, design), problem.score(design)
    flow = cash_flow(own, Finance(loan={"share": 0.5, "rate": 0.1, "years": 5}), 1)

    assert [item["total"] for item in bill(problem, design, figures)] == [1000, 1400]
    assert (flow.project_flow[0], flow.loan[0], flow.depreciation.sum()) == approx((-2400, 1200, 2400))
    assert list(flow.replacements) == [0, 0, 0, 0, 0, 2100, 0, 0, 0]
    assert flow.present_cost.sum() == approx(figures.npc[0])


def test_a_project_that_never_pays_has_no_returns_and_says_so():
    setup = Setup(economics={"tariff": 0.1})
    columns, _, notes = financing.financed(financing.Terms.of(setup), level(25, 100, 50, 10))
    assert np.isnan(list(columns.values())).all()
    assert list(map(str, notes)) == [
        f"{whose}_irr is empty: the flows do not repay what is invested at any rate of return."
        for whose in ("project", "equity")
    ]


def test_with_no_tariff_the_flows_are_those_at_the_required_one():
    columns, rows, notes = financing.financed(
        financing.Terms(finance={"target_irr": 0.1}), level(1, 100, 50, 10)
    )
    assert (columns["required_tariff"], columns["equity_irr"]) == approx((120 / 50, 0.1))
    assert (rows[1]["revenue"], notes) == (approx(120), [])


def test_a_plant_that_its_sales_pay_for_needs_no_tariff():
    columns, _, (note,) = financing.financed(
        financing.Terms(finance={"target_irr": 0.1}), level(1, 100, 50, -150)
    )
    assert columns["required_tariff"] == 0 and "given away" in str(note)
