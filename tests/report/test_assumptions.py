"""The assumptions are enough to audit the answer, and each figure follows from its declaration."""

import openpyxl

from hybridsize.report.sections import assumptions, inputs
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.results.columns import DECLARED, Figure
from tests.report import campaign, study


def assumed(results):
    return {block.title: block.items for block in assumptions.section(results).blocks}


def test_hourly_prices_the_battery_s_use_the_reserve_and_both_curves_are_said(results):
    stored = Results(results)
    components = stored.study["components"]
    components["grid"] |= {"buy_price": {"weekday": [0.1] * 7 + [0.25] * 15 + [0.1] * 2, "weekend": 0.08}}
    components["grid"] |= {"export_limit_kw": 0, "outages": {"file": "cuts.csv", "column": 2}}
    components["battery"] |= {"use": "backup", "existing": {"count": 4, "age_years": 1}}
    components["wind"] |= {"curve": [[3, 0], [12, 5]], "hub_height_m": 24}
    components["diesel"] |= {"fuel_unit": "kg", "fuel_intercept": 0.05, "fuel_slope": 0.21}
    stored.study["dispatch"]["reserve"] = {"load": 0.1, "pv": 0.25}
    stored.study["economics"]["currency"] = "EUR"

    said = assumed(stored)

    assert said["Sites and operation"]["Operating reserve"] == "load: 10%; PV: 25%"
    expected = {
        "Grid": [
            "weekday: 0.1 EUR per kWh from 00:00, 0.25 EUR per kWh from 07:00, 0.1 EUR per kWh from 22:00",
            "weekend: 0.08 EUR per kWh",
            "Export limit: 0 kW",
            "as in cuts.csv",
        ],
        "Battery": ["Use: backup", "Units already owned: 4", "Their age: 1 year."],
        "Wind": ["Power curve: 0 kW at 3 m/s, 5 kW at 12 m/s", "Hub height: 24 m"],
        "Diesel": ["intercept: 0.05 kg/h per rated kW", "slope: 0.21 kg/kWh", "1.3 EUR per kg"],
    }
    assert [
        text for part, texts in expected.items() for text in texts if text not in said["Equipment"][part]
    ] == []


def test_a_new_key_appears_by_itself_once_it_has_a_value(results):
    stored = Results(results)
    stored.study["components"]["battery"] |= {"warranty_months": 60, "unused_key": None}
    stored.study["economics"]["carbon_price"] = 85
    said = assumed(stored)
    assert "Warranty months: 60." in said["Equipment"]["Battery"] and "Unused" not in str(said)
    assert said["Economics"]["Carbon price"] == "85"


def test_a_site_s_own_values_are_named_or_else_given_as_a_range(copy):
    stored = Results(copy)
    stored.study["sites"][study.KOREAN] |= {
        "components": {"battery": {"existing": {"count": 2}}},
        "finance": {"loan": {"share": 0.5}},
    }
    own = assumed(stored)["The sites' own values"]
    assert "units already owned: 2." in own[study.KOREAN] and "at the start: 50%." in own[study.KOREAN]
    assert own[study.PERSIAN] == f"Grid, energy bought at 0.2 {study.CURRENCY} per kWh."

    campaign.multiply(copy, 12)
    stored = Results(copy)
    for k, site in enumerate(stored.study["sites"].values()):
        site["economics"] = {"tariff": 1 + k, "currency": "EUR"}
    assert (
        assumed(stored)["The sites' own values"]["Tariff"] == "1 EUR per kWh to 12 EUR per kWh, at 12 sites."
    )


def test_a_new_figure_needs_only_its_declaration(results, monkeypatch):
    monkeypatch.setitem(DECLARED, "cloudy", Figure("cloudy", "sites", "Cloudy hours", "share", "Of all."))
    stored = Results(results)
    stored.sites["cloudy"] = 0.125
    assert inputs.section(Site(stored, study.KOREAN)).blocks[0].items["Cloudy hours"] == "12.5%"
    assert stored.glossary.number_format("cloudy", stored.sites["cloudy"]) == "0.00%"


def test_every_share_in_the_workbook_is_in_percent(results):
    names, *rows = openpyxl.load_workbook(results / "summary.xlsx", read_only=True)["summary"].iter_rows(
        max_row=2
    )
    formats = {name.value: cell.number_format for name, cell in zip(names, rows[0], strict=False)}
    shares = ["lpsp", "availability", "capacity_shortage", "design_year_availability", "controller_gap"]
    assert {formats[name] for name in shares} == {"0.00%"} and "%" not in formats["lcoe"]
