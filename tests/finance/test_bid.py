"""A bid's keys, from the study file to its required tariff and grant."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hybridsize
from hybridsize.errors import InputError
from hybridsize.finance.cashflow import cash_flow
from hybridsize.finance.returns import present_value
from hybridsize.finance.targets import required_grant, required_tariff
from hybridsize.results import financing, rows
from hybridsize.study import views
from hybridsize.study.resolve import read_study
from hybridsize.study.setups import Finance
from tests.finance.test_cashflow import level, streams_of
from tests.model.made_up import random_case, random_designs, with_customers

HOMES = {"shape": "flat", "daily_kwh": 1, "per": "connection"}
SITE = {"connections": 100, "connection_ramp": ["50%", "100%"], "load": [HOMES]}
LOAN = {"share": 0.5, "rate": 0.1, "years": 5}


def test_the_known_bid(shared):
    folder = shared("cases/bankable")
    study = hybridsize.load_study(folder / "bankable.yaml")
    for scenario, known in pd.read_csv(folder / "bankable.expected.csv", index_col="scenario").iterrows():
        found, known = vars(study.problem(scenario=scenario).size()), known.drop("system")
        assert {name: found[name] for name in known.index} == approx(dict(known), rel=1e-6)
    problem, known = study.problem(), pd.read_csv(folder / "cashflow.expected.csv")
    years = pd.DataFrame(rows.size(problem._problems, [0], problem._settings, problem._key, [])["cashflow"])
    assert years.loc[1:, known.columns].to_numpy() == approx(known.to_numpy(), rel=1e-6)


def test_npv_and_payback_use_the_revenue_in_todays_money(write_study):
    diesel = {
        "count": 1,
        "capex": 1000,
        "fuel_price": 0,
        "om_per_hour": 0,
        "life_years": 2,
        "life_hours": None,
    }
    mill = {"shape": "flat", "daily_kwh": 10, "from_year": 2, "tariff": 2}
    path = write_study(
        sites={"home": SITE | {"load": [HOMES, mill]}},
        systems=["diesel"],
        components={"diesel": diesel},
        economics={"years": 2, "discount_rate": 0.1, "tariff": 0.5, "distribution_losses": 0.2},
        finance={"inflation": 0.25, "tariff_indexation": 0, "collection_rate": 0.9, "connection_fee": 3},
    )
    problem = hybridsize.load_study(path).problem()
    first, second = 0.9 * 365 * 25 / 1.25 + 150, 0.9 * 365 * 70 / 1.25**2 + 150
    expected = first / 1.1 + second / 1.21 - 1000, 2000 / (first + second)
    for found in (problem.size(), problem.evaluate({"n_diesel": 1}).iloc[0]):
        assert (found.npv, found.payback_years) == approx(expected)


def test_late_grants_stop_at_the_capital_cost_and_leave_the_loan_whole():
    terms = Finance(grant=10, grant_per_connection=6, grant_delay_years=2, loan=LOAN | {"grace_years": 3})
    flow = cash_flow(level(5, 100, 50, 10), terms, 1, [10, 10])
    assert list(flow.grants) == [10, 0, 60, 30, 0, 0] and not flow.depreciation.any()
    assert list(flow.loan_payment) == approx([0, 4.5, 4.5, 4.5, *[45 * 0.121 / 0.21] * 2])


@pytest.mark.parametrize("seed", range(40))
def test_the_required_tariff_and_grant_meet_both_targets_and_nothing_lower_does(seed):
    problem, rng = with_customers(random_case(seed), seed).problem, np.random.default_rng(seed)
    own, new = streams_of(problem, random_designs(problem, rng, 1)), problem.setup.new_connections
    terms = Finance(
        inflation=0.05,
        collection_rate=0.9,
        grant_delay_years=[None, None, 0, 2][seed % 4],
        loan={"share": rng.uniform(0.2, 0.9), "rate": 0.1, "years": 8, "grace_years": seed % 3},
        tax_rate=rng.choice([0, 0.3, 0.6]),
        depreciation_years=rng.choice([1, 10]),
        target_irr=0.15,
        target_dscr=[None, 1.3][rng.integers(2)],
    )

    def spare(tariff, grant=0):
        """Over the nearer target, as a share."""
        flow = cash_flow(own, terms.model_copy(update={"grant_per_connection": grant}), tariff, new)
        covers = flow.dscr[~np.isnan(flow.dscr)] / terms.target_dscr - 1 if terms.target_dscr else []
        return min([present_value(flow.equity_flow, 0.15) / abs(flow.project_flow).max(), *covers])

    def is_the_lowest(found, of, most):
        below = np.linspace(0, most if math.isnan(found) else found * (1 - 1e-6), 40)
        assert found == 0 or all(of(value) < 0 for value in below)
        assert math.isnan(found) or of(found) >= -1e-12

    tariff = required_tariff(own, terms, new)
    is_the_lowest(tariff, spare, 1000)
    assert not tariff > 0 or spare(tariff) == approx(0, abs=1e-7)
    low = 0.9 * np.nan_to_num(tariff)
    grant = required_grant(own, terms, low, new)
    is_the_lowest(grant, lambda grant: spare(low, grant), 1e4)
    has_loan = (
        grant > 0
        and cash_flow(own, terms.model_copy(update={"grant_per_connection": grant}), low, new).loan[0]
    )
    assert not has_loan or spare(low, grant) == approx(0, abs=1e-6)


def test_where_no_value_can_meet_the_targets_it_says_so():
    late = {"target_irr": 0.1, "target_dscr": 1.3, "loan": LOAN, "grant_delay_years": 1}
    terms = financing.Terms(finance=late, tariff=0.4, new_connections=[10])
    columns, _, notes = financing.financed(terms, level(5, 100, 50, 10))
    assert math.isnan(columns["required_grant_per_connection"]) and "does not lower the loan" in str(notes[0])
    assert columns["min_dscr_at_required_tariff"] >= 1.3

    unpaid = financing.Terms(finance={"target_irr": 0.1, "collection_rate": 0})
    columns, _, notes = financing.financed(unpaid, level(5, 100, 50, 10))
    assert math.isnan(columns["required_tariff"]) and "required_tariff is empty" in str(notes[0])


@pytest.mark.parametrize(
    ("site", "keys", "cause"),
    [
        ({"connection_ramp": ["40%", "35%", "25%"]}, {}, "falls from 40% to 35% in year 2"),
        ({"connection_ramp": ["40%", "120%"]}, {}, "120% is more than all the connections"),
        ({}, {"economics": {"distribution_losses": 7}}, "write 7%"),
        ({}, {"finance": {"tariff_indexation": "100%"}}, "Leave it out to follow inflation"),
        ({"connection_ramp": [0]}, {}, "connects no one"),
        ({"load": [{"shape": "flat", "daily_kwh": 9}]}, {}, "`per: connection`, and there is none"),
        ({"load": [HOMES | {"from_year": 2030}]}, {}, "starts in year 2030, and the project ends in year 25"),
        ({}, {"finance": {"loan": LOAN | {"grace_years": 5}}}, "leaves none of the loan's 5 to repay"),
        ({}, {"finance": {"grant_delay_years": 25}}, "arrive in year 26, and the project ends in year 25"),
        ({}, {"scenarios": {"s": {"finance": {"loan": {"grace_years": 1}}}}}, "changes part of a loan"),
        (
            {},
            {"programme": {}, "economics": {"capex_per_connection": 9}},
            "has its own cost for a connection",
        ),
        (
            {"connections": None, "connection_ramp": None, "load": {"daily_kwh": 9}},
            {"finance": {"connection_fee": 5}},
            "connection_fee needs the site's connections",
        ),
    ],
)
def test_a_mistake_gets_one_line_with_its_cause(write_study, site, keys, cause):
    with pytest.raises(InputError, match=cause) as error:
        read_study(write_study(sites={"home": SITE | site}, **keys))
    assert len(str(error.value).splitlines()) == 1


def test_no_key_of_finance_is_known_to_the_sizing(write_study):
    def cases(**finance):
        study = read_study(write_study(sites={"home": SITE}, finance=finance))
        return views.cases(study.sites["home"].setups, ["pv-battery"])

    assert cases() == cases(collection_rate=0.8, connection_fee=9, grant_per_connection=50, target_irr=0.1)


def test_a_column_named_after_a_new_key_stays_a_label_until_it_is_named(write_study, tmp_path):
    (tmp_path / "sites.csv").write_text(
        "site,connections,connection_ramp,finance.collection_rate\na,9,50% 100%,80%\n"
    )
    keys = {"sites": "sites.csv", "programme": {}, "site_defaults": {"profiles": "sites.csv", "load": HOMES}}
    names = ("connection_ramp", "finance.collection_rate")
    as_labels, as_keys = (
        read_study(write_study(**keys, site_columns=named))
        for named in ({}, dict(zip(names, names, strict=True)))
    )
    setups = [study.sites["a"].setups["base"] for study in (as_labels, as_keys)]
    assert [(each.connection_ramp, each.finance.collection_rate) for each in setups] == [
        ([1], 1),
        ([0.5, 1], 0.8),
    ]
    assert sum("To use the column" in caution for caution in as_labels.cautions) == 2


def test_a_metaheuristic_faces_the_same_customers_as_the_proof(write_study):
    mill = {"shape": "commercial", "daily_kwh": 30, "from_year": 3}
    path = write_study(
        sites={"home": SITE | {"load": [HOMES, mill]}},
        economics={"years": 5, "capex_per_connection": 100, "distribution_losses": 0.1},
        runs=1,
        budget=300,
    )
    problem = hybridsize.load_study(path).problem()
    best, found = problem.size(), problem.size(optimizer="pso")
    assert found.design_year_lpsp <= 0.01 and best.tac <= found.tac < 1.2 * best.tac


@pytest.mark.parametrize(
    ("load", "finance", "caution"),
    [
        ({}, {"grant": 900, "grant_delay_years": 2}, "grant arrives in year 0"),
        ({}, {"target_dscr": 1.3}, "only with finance.loan"),
        ({"growth": {"years": 3}}, {}, "has years and no rate"),
        ({"tariff": 65}, {}, "not in cents"),
    ],
)
def test_a_likely_slip_gets_a_caution(write_study, load, finance, caution):
    sites = {"home": SITE | {"load": [HOMES | load]}}
    (said,) = read_study(write_study(sites=sites, finance=finance, economics={"tariff": 0.65})).cautions
    assert caution in said


def test_a_grant_that_meets_the_cover_only_by_leaving_no_loan_says_so():
    finance = {"target_irr": 0.1, "target_dscr": 1.3, "loan": LOAN, "connection_fee": 9}
    terms = financing.Terms(finance=finance, tariff=0.19, new_connections=[10])
    columns, _, notes = financing.financed(terms, level(5, 100, 50, 10))
    assert columns["required_grant_per_connection"] == approx(10) and "whole capital cost" in str(notes[0])
