"""A bid with every term, run once. Each input of its workbook is also a scenario."""

import json
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest
import yaml
from pytest import approx

from hybridsize.report.sections import finance
from hybridsize.results import files
from hybridsize.study.setups import Finance
from tests import commands
from tests.report.test_finance import RESULTS, calculated, cell, keep_only

# Each input's key in a study, and another value.
CHANGES = {
    "tariff": ("economics.tariff", 1.2),
    "collection_rate": ("finance.collection_rate", 0.8),
    "connection_fee": ("finance.connection_fee", 90),
    "fuel_price": ("components.diesel.fuel_price", 0.7),
    "fuel_escalation": ("components.diesel.fuel_escalation", -0.01),
    "inflation": ("finance.inflation", 0.02),
    "tariff_indexation": ("finance.tariff_indexation", 0.07),
    "grant": ("finance.grant", 0),
    "grant_per_connection": ("finance.grant_per_connection", 2000),  # which reaches the most that is granted
    "grant_delay_years": ("finance.grant_delay_years", None),
    "loan_share": ("finance.loan.share", 0.2),
    "loan_rate": ("finance.loan.rate", 0),
    "loan_years": ("finance.loan.years", 5),
    "grace_years": ("finance.loan.grace_years", 0),
    "tax_rate": ("finance.tax_rate", 0.4),
    "depreciation_years": ("finance.depreciation_years", 3),
}
STUDY = """
sites:
  village:
    profiles: sun.csv
    connections: 200
    connection_ramp: [30%, 80%, 95%]
    load:
      - {name: homes, shape: village, daily_kwh: 0.5, per: connection}
      - {name: <mill>, shape: commercial, daily_kwh: 40, growth: 0, from_year: 3, tariff: 0.8}
load_growth: {rate: 8%, years: 4}
systems: [diesel]
max_lpsp: 0
components:
  diesel: {count: 1, rated_kw: 30, fuel_intercept: 0.01, fuel_escalation: 2%, om_per_hour: 0,
    life_hours: null, life_years: 12, capex: 20000}
economics:
  {years: 12, tariff: 1, escalation: 1%, fixed_capex: 90000, capex_per_connection: 200,
   distribution_losses: 8%}
finance:
  inflation: 6%
  tariff_indexation: 5%
  collection_rate: 90%
  connection_fee: 20
  grant: 10000
  grant_per_connection: 100
  grant_delay_years: 2
  loan: {share: 50%, rate: 7%, years: 10, grace_years: 2}
  tax_rate: 25%
  target_irr: 15%
  target_dscr: 1.3
"""


@pytest.fixture(scope="module")
def bid(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bid")
    pd.DataFrame({"pv": [0.2] * 8760}).to_csv(folder / "sun.csv", index=False)
    study = yaml.safe_load(STUDY) | {"scenarios": {}}
    for name, (key, value) in CHANGES.items():
        for word in reversed(key.split(".")):
            value = {word: value}
        study["scenarios"][name] = value
    (folder / "bid.yaml").write_text(yaml.safe_dump(study))
    commands.run(folder / "bid.yaml")
    return folder / "results" / "bid"


def table(bid, name):
    return files.read(bid / f"{name}.csv").set_index("scenario")


def test_libreoffice_gets_our_returns_before_and_after_each_input_changes(bid, tmp_path):
    book = openpyxl.load_workbook(bid / "summary.xlsx")
    keep_only(book, "finance")
    book.save(tmp_path / "base.xlsx")
    for name, (_, value) in CHANGES.items():
        typed = cell(book["finance"], name)
        given, typed.value = typed.value, value
        book.save(tmp_path / f"{name}.xlsx")
        typed.value = given
    sheets, summary = calculated(tmp_path, ["base", *CHANGES], "finance"), table(bid, "summary")
    for scenario, sheet in sheets.items():
        theirs = pd.to_numeric(pd.Series([cell(sheet, name).value for name in RESULTS]), errors="coerce")
        ours = summary.loc[scenario, list(RESULTS.values())]
        assert list(theirs) == approx(list(ours), rel=1e-7, nan_ok=True), scenario
        assert cell(sheet, "input_check").value == "all in range"

    stored, again = (
        openpyxl.load_workbook(path, data_only=True)
        for path in (bid / "summary.xlsx", tmp_path / "out/base.xlsx")
    )
    for name in ("finance", "working"):
        for ours, theirs in zip(stored[name].values, again[name].values, strict=True):
            assert list(ours) == [
                approx(each, rel=1e-7, abs=1e-3) if isinstance(each, int | float) else each for each in theirs
            ]


def test_the_inputs_are_labelled_in_words_and_the_working_rows_are_hidden(bid):
    book = openpyxl.load_workbook(bid / "summary.xlsx")
    labels = {name: cell(book["finance"], name).offset(column=-1).value for name in CHANGES}
    assert labels["fuel_price"] == "Fuel price (USD per litre)" and not any(
        "_" in each for each in labels.values()
    )
    assert book["working"].sheet_state == "hidden"


def test_a_baseline_that_is_the_design_has_its_npv(bid):
    assert dict(table(bid, "baseline")["npv"]) == approx(dict(table(bid, "summary")["npv"]))


def test_the_page_shows_what_a_lender_asks(bid, visit):
    page, flow = visit(bid), table(bid, "cashflow").loc["base"].set_index("year")
    funds = page.locator("[data-name='sources-and-uses']")
    funds.scroll_into_view_if_needed()
    funds.locator("tbody tr").first.wait_for()
    said = " ".join(funds.inner_text().replace("–", "").split())
    for item in ("Loan 56,000", "Equity 56,000", "Connections of year 1 12,000", "Total 122,000 122,000"):
        assert item in said

    text = page.locator("body").text_content()
    calls = [year for year in flow.index[1:] if flow.at[year, "equity_flow"] < 0]
    listed = page.get_by_text("Call for cash in year").all_text_contents()
    assert calls and [int(each.split()[-1]) for each in listed] == calls
    assert f"The most that is ever out, in year {flow['equity_flow'].cumsum().idxmin()}" in text
    assert "Load 2, <mill>" in text
    bars, line = json.loads(page.locator("figure[data-name='debt-cover'] script").text_content())["layer"]
    assert [bar["dscr"] for bar in bars["data"]["values"]] == approx(list(flow["dscr"].dropna()))
    assert line["data"]["values"][0]["dscr"] == 1.3


@pytest.mark.parametrize(
    ("target", "said"),
    [(None, ["1 in year 1."]), (1.3, ["the target of 1.3 in years 1 and 3."]), (0.2, [])],
)
def test_the_card_names_the_years_whose_cover_falls_short(target, said):
    flow = pd.DataFrame(
        {"year": range(4), "dscr": [None, 0.2, 1.3, 1.1], "grants": 0, "loan": 5, "equity_flow": -5}
    )
    site = SimpleNamespace(cash_flow=flow, currency="USD", finance=Finance(target_dscr=target))
    assert list(finance.remarks(site))[1:] == [f"The debt cover is below {each}" for each in said]
