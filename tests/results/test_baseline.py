import numpy as np
from pytest import approx

from hybridsize.model import offers
from hybridsize.model.problem import Problem
from hybridsize.results import baseline, rows
from hybridsize.study.schema import Search
from tests.model.made_up import case_of, problem_of


def against(system, other, limit=0.01, **keys):
    """The summary's row for one system, and the baseline's."""
    baselines = baseline.size([problem_of(other, **keys)], [limit], Search())
    (row,) = rows.size([problem_of(system, **keys)], [limit], Search(), {}, [], baselines)["summary"]
    return row, baselines[limit].row


def test_pv_on_the_grid_returns_what_its_bills_fall_by():
    forever = {"life_years": None, "om_per_year": 0}
    economics = {"years": 10, "salvage": False}
    keys = {"pv": forever | {"count": 10}, "inverter": forever, "economics": economics}
    row, grid = against("pv-grid", "grid", grid={"buy_price": 0.3, "co2_kg_per_kwh": 0.5}, **keys)
    saved_kwh = grid["import_kwh"] - row["import_kwh"]
    assert row["saving_payback_years"] == approx(row["capex"] / (0.3 * saved_kwh))
    assert sum(0.3 * saved_kwh / (1 + row["saving_irr"]) ** y for y in range(1, 11)) == approx(row["capex"])
    assert row["saving_npc"] == approx(sum(0.3 * saved_kwh / 1.08**y for y in range(1, 11)) - row["capex"])
    assert row["co2_saved_kg"] == approx(0.5 * saved_kwh)


def test_the_grid_is_taken_with_its_outages():
    row, grid = against("diesel-grid", "grid", limit=0, grid={"buy_price": 0.2, "outages": [19, 20]})
    assert (grid["status"], grid["unmet_hours"]) == ("as-is", 2 * 365)
    assert row["unmet_hours_saved"] == 2 * 365 and row["fuel_saved_litres"] == -row["fuel_litres"]
    assert row["saving_npc"] < 0 and np.isnan(row["saving_payback_years"])


def test_the_baseline_is_free_of_the_other_constraints_and_saves_nothing_against_itself():
    row, diesel = against("pv-diesel-battery", "diesel", goal={"min_renewable_fraction": 0.5})
    assert (diesel["status"], diesel["renewable_fraction"]) == ("optimal", approx(0))
    assert row["fuel_saved_litres"] == approx(diesel["fuel_litres"] - row["fuel_litres"])

    row, _ = against("diesel", "diesel")
    assert (row["saving_npc"], row["note"]) == (0, "")
    assert np.isnan([row["saving_irr"], row["saving_payback_years"]]).all()


def test_gensets_alone_may_be_more_than_the_hybrid_is_allowed():
    _, diesel = against("pv-diesel-battery", "diesel", limit=0, diesel={"rated_kw": 4, "max_count": 1})
    assert (diesel["status"], diesel["n_diesel"], diesel["lpsp"]) == ("optimal", 3, 0)  # the peak is 10.4 kW
    assert "max_count" in diesel["note"]


def test_a_baseline_that_cannot_meet_the_limit_gives_its_reason_and_no_saving():
    row, pv = against("pv-battery", "pv")
    assert pv["status"] == "infeasible" and "no storage for the night" in pv["note"]
    assert "saving_npc" not in row


def test_a_saving_with_two_irrs_gets_a_note_only_where_returns_are_asked_for():
    """The panels are replaced in the last year, so the saving is negative, then positive, then negative."""
    keys = {"pv": {"count": 10, "life_years": 9.5}, "grid": {"buy_price": 0.3}}
    economics = {"years": 10, "salvage": False}
    plain, _ = against("pv-grid", "grid", economics=economics, **keys)
    financed, _ = against("pv-grid", "grid", economics=economics | {"tariff": 0.5}, **keys)
    assert np.isnan([plain["saving_irr"], financed["saving_irr"]]).all()
    assert "saving_irr is empty" in financed["note"] and "irr" not in plain["note"]


def the_site(system, limit=0.01, **keys):
    """The row of `baseline: auto`, where that stands for this system."""
    case = case_of(system, **keys)
    setup = case.setup.model_copy(update={"baseline_is_auto": True})
    problems = [
        Problem(case.hours, chosen, system, case.goal, choices)
        for choices, chosen in offers.combinations(setup, system.split("-"))
    ]
    return baseline.size(problems, [limit], Search())[limit].row


def test_the_site_as_it_is_buys_nothing_however_much_that_would_pay():
    row = the_site(
        "pv-battery-diesel-grid",
        pv={"existing": {"count": 5}, "min_count": 40, "capex": 1},
        battery={"existing": {"count": 1}},
        diesel={"rated_kw": 2, "existing": {"count": 1}},
        inverter={"existing": {"count": 1}, "count": 4},
        grid={"buy_price": 0.9, "outages": [19, 20]},
    )
    assert [row[f"n_{name}"] for name in ("pv", "battery", "diesel", "inverter")] == [5, 1, 1, 1]
    assert (row["capex"], row["status"]) == (0, "as-is") and row["lpsp"] > 0.01
    assert "The site is taken as it is" in row["note"]


def test_a_site_with_no_grid_adds_only_the_gensets_that_it_needs():
    owned = {"rated_kw": 4, "existing": {"count": 1}}
    diesel = {"options": {"cheaper": {"rated_kw": 11, "capex": 1, "fuel_price": 0.1}, "owned": owned}}
    row = the_site("pv-diesel", 0, pv={"existing": {"count": 2}, "capex": 1}, diesel=diesel)
    assert (row["n_pv"], row["choices"], row["n_diesel"]) == (2, "diesel=owned", 3)  # the peak is 10.4 kW
    assert "components.inverter.existing" in row["note"]
