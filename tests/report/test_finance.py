"""One run with growth, finance and a baseline: its page, and its workbook as LibreOffice calculates it."""

import json
import re
import shutil
import subprocess
from itertools import pairwise

import openpyxl
import pandas as pd
import pytest
import yaml
from pytest import approx

from hybridsize.results import files
from tests import commands

FORMULA, SHOP = '=HYPERLINK("x")', "shop"
SHEET = "finance 2 shop"
CHANGES = {
    "tariff": 0.9,
    "grant": 0,
    "loan_share": 0.8,
    "loan_rate": 0,
    "loan_years": 6,
    "tax_rate": 0.4,
    "depreciation_years": 3,
    "inflation": 0.07,
}
RESULTS = {
    "project_irr": "project_irr",
    "equity_irr": "equity_irr",
    "project_npv": "npv",
    "min_dscr": "min_dscr",
    "cash_payback_years": "cash_payback_years",
}


@pytest.fixture(scope="module")
def financed(tmp_path_factory):
    """The results' folder. The shop has a grid with outages, and the other site has no use for one."""
    folder = tmp_path_factory.mktemp("finance")
    sun = [max(0, 1 - abs(hour % 24 - 12) / 6) * (0.3 + hour // 24 % 7 / 10) for hour in range(8760)]
    pd.DataFrame({"pv": sun}).to_csv(folder / "sun.csv", index=False)
    loan = {key: CHANGES[f"loan_{key}"] for key in ("share", "rate", "years")}
    terms = {key: CHANGES[key] for key in ("grant", "tax_rate", "depreciation_years", "inflation")}
    study = {
        "sites": {
            FORMULA: {"baseline": "diesel", "load_growth": "-2%", "economics": {"years": 100}},
            SHOP: {},
        },
        "site_defaults": {"profiles": "sun.csv", "load": {"shape": "village", "daily_kwh": 120}},
        "systems": ["pv-diesel-battery", "grid"],
        "max_lpsp": 0.01,
        "load_growth": {"rate": "4%", "years": 7},
        "components": {
            "pv": {"degradation": "0.5%", "step": 10},
            "battery": {"end_of_life_capacity": "80%", "life_years": 7.5, "step": 2},
            "grid": {"buy_price": 0.6, "outages": [19, 20]},
        },
        "economics": {"tariff": 0.5, "escalation": "1%", "years": 20},
        "finance": {
            "inflation": "3%",
            "grant": 5000,
            "loan": {"share": "60%", "rate": "10%", "years": 10},
            "tax_rate": "25%",
            "target_irr": "15%",
        },
        "scenarios": {
            "changed": {"economics": {"tariff": CHANGES["tariff"]}, "finance": terms | {"loan": loan}}
        },
        "sensitivity": {"diesel.fuel_price": [0.9, 1.8], "inflation": ["6%"]},
    }
    (folder / "money.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    commands.run(folder / "money.yaml")
    return folder / "results" / "money"


def rows(folder, table, site=SHOP, scenario="base"):
    found = files.read(folder / f"{table}.csv")
    return found[(found["site"] == site) & (found["scenario"] == scenario) & (found["system"] != "grid")]


def cell(sheet, name):
    return sheet[sheet.defined_names[name].value.split("!")[1].replace("$", "")]


def keep_only(book, sheet):
    for other in set(book.sheetnames) - {sheet, sheet.replace("finance", "working")}:  # which only take time
        del book[other]
    book.active = 0


def calculated(folder, names, sheet):
    """That sheet of each of these workbooks, as LibreOffice calculates it."""
    if not (office := shutil.which("soffice")):
        pytest.skip("no LibreOffice to recalculate the workbook: install libreoffice-calc")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*convert, *(f"{name}.xlsx" for name in names)], cwd=folder, check=True, timeout=300)
    return {
        name: openpyxl.load_workbook(folder / "out" / f"{name}.xlsx", data_only=True)[sheet] for name in names
    }


@pytest.fixture(scope="module")
def recalculated(financed, tmp_path_factory):
    """The shop's sheet with each set of inputs. openpyxl drops the stored values, so none is reused."""
    folder = tmp_path_factory.mktemp("office")
    required = rows(financed, "summary")["required_tariff"].item()
    inputs = {"base": {}, "changed": CHANGES, "required": {"tariff": required}}
    long_loan = {"loan_share": 0.9, "loan_rate": 0.3, "loan_years": 20, "inflation": -0.15}
    inputs |= {"none": long_loan | {"tariff": 0}, "several": long_loan | {"tariff": 2}}
    inputs["too_long"] = {"loan_years": 30}
    book = openpyxl.load_workbook(financed / "summary.xlsx")
    keep_only(book, SHEET)
    given = {key: cell(book[SHEET], key).value for key in CHANGES}
    for name, changes in inputs.items():
        for key, value in (given | changes).items():
            cell(book[SHEET], key).value = value
        book.save(folder / f"{name}.xlsx")
    return calculated(folder, inputs, SHEET)


@pytest.mark.parametrize("scenario", ["base", "changed"])
def test_libreoffice_gets_our_returns_before_and_after_the_inputs_change(financed, recalculated, scenario):
    ours = rows(financed, "summary", scenario=scenario)[list(RESULTS.values())].iloc[0]
    assert [cell(recalculated[scenario], name).value for name in RESULTS] == approx(list(ours), rel=1e-7)


def test_the_irr_of_a_hundred_years_is_a_number(financed, tmp_path):
    book = openpyxl.load_workbook(financed / "summary.xlsx")
    keep_only(book, name := next(name for name in book.sheetnames if name.startswith("finance 1")))
    book.save(tmp_path / "long.xlsx")
    sheet = calculated(tmp_path, ["long"], name)["long"]
    assert not [each.value for row in sheet for each in row if each.data_type == "e"]
    ours = rows(financed, "summary", FORMULA)[list(RESULTS.values())].iloc[0]
    assert [cell(sheet, name).value for name in RESULTS] == approx(list(ours), rel=1e-6)


def test_the_required_tariff_typed_into_the_sheet_earns_the_target(recalculated):
    assert cell(recalculated["required"], "equity_irr").value == approx(0.15)
    assert cell(recalculated["required"], "equity_npv").value == approx(0, abs=1e-4)


def test_the_sheet_says_so_where_there_is_no_irr_or_several(recalculated):
    """Falling prices under a fixed loan make the equity gain at first, and then lose."""
    assert cell(recalculated["none"], "cash_payback_years").value == "never"
    assert [cell(recalculated[name], "equity_irr").value for name in ("none", "several")] == [
        "none",
        "several",
    ]


def test_the_sheet_names_a_pasted_input_that_is_out_of_range(recalculated):
    checks = {name: cell(sheet, "input_check").value for name, sheet in recalculated.items()}
    assert checks.pop("too_long") == "loan_years!" and set(checks.values()) == {"all in range"}


def test_each_stored_value_is_what_its_formula_gives(financed, recalculated):
    stored = openpyxl.load_workbook(financed / "summary.xlsx", data_only=True)[SHEET]
    for row, again in zip(stored.values, recalculated["base"].values, strict=True):
        for ours, theirs in zip(row, again, strict=True):
            assert ours == (approx(theirs, rel=1e-7, abs=1e-3) if isinstance(theirs, int | float) else theirs)


def test_each_column_of_the_sheet_is_headed_in_words_and_units(financed):
    book = openpyxl.load_workbook(financed / "summary.xlsx")
    lines = [*book[SHEET].values, *book["working 2 shop"].values]
    headings = {
        name: heading
        for above, names in pairwise(lines)
        if names[0] in ("year", "own_tariff_kwh", "rate")
        for heading, name in zip(above, names, strict=True)
    }
    assert headings["equity_flow"] == "Equity cash flow (USD)" and headings["rate"] == "Trial rate"
    assert [name for name, heading in headings.items() if name and name == heading] == []


def test_a_name_that_looks_like_a_formula_stays_text(financed):
    book = openpyxl.load_workbook(financed / "summary.xlsx")
    named = [each for sheet in book for row in sheet for each in row if "HYPERLINK" in str(each.value)]
    assert {each.parent.title.split()[0] for each in named} >= {"summary", "finance", "about"}
    assert {each.data_type for each in named} == {"s"}


def test_the_tables_agree_with_each_other(financed):
    for site in (FORMULA, SHOP):
        row, flow = rows(financed, "summary", site).iloc[0], rows(financed, "cashflow", site)
        assert flow["present_cost"].sum() == approx(row["npc"])
        assert flow["dscr"].min() == approx(row["min_dscr"])
    shrinking = rows(financed, "lifetime", FORMULA)["load_kwh"]
    assert list(shrinking.iloc[[0, 9]]) == approx([120 * 365, 120 * 365 * 0.98**9])
    baselines = files.read(financed / "baseline.csv").query("scenario == 'base'")
    assert baselines[["system", "status"]].values.tolist() == [["diesel", "optimal"], ["grid", "as-is"]]
    assert rows(financed, "summary")["saving_npc"].item() == approx(baselines["npc"].iloc[1] - row["npc"])


def test_the_page_gives_the_saving_and_draws_the_years(financed, visit):
    page, row = visit(financed), rows(financed, "summary", FORMULA).iloc[0]
    shown = [
        float(text.replace(",", "")) for text in page.locator(".savings").first.locator("b").all_inner_texts()
    ]
    saved = row["saving_npc"], row["fuel_saved_litres"], row["co2_saved_kg"] / 1000
    assert shown[:3] == approx(saved, rel=0.005) and shown[3] == round(abs(row["unmet_hours_saved"]))

    def drawn(name):
        figure = page.locator(f"figure[data-name='{name}']").first
        figure.scroll_into_view_if_needed()
        figure.locator("svg, canvas").first.wait_for()
        return json.loads(figure.locator("script").text_content())

    fuel = [point["value"] for point in drawn("fuel-by-year")["data"]["values"]]
    assert fuel == approx(list(rows(financed, "lifetime", FORMULA)["fuel"]))
    flow = rows(financed, "cashflow", FORMULA)
    bars, _, marked = (pd.DataFrame(layer["data"]["values"]) for layer in drawn("cash-flow")["layer"])
    assert list(bars.groupby("year")["amount"].sum()) == approx(list(flow["equity_flow"]), abs=0.1)
    assert list(marked["year"]) == list(flow.query("year > 0 and equity_flow < 0")["year"])

    cost, irr = (drawn(f"tornado-{name}")["layer"][1]["data"]["values"] for name in ("cost", "irr"))
    tacs = [rows(financed, "summary", FORMULA, f"diesel.fuel_price={p}")["tac"].item() for p in (0.9, 1.8)]
    assert [(bar["key"], bar["value"]) for bar in cost] == [
        ("Diesel fuel price: 0.9 to 1.8", approx(t)) for t in tacs
    ]
    assert {bar["key"] for bar in irr} == {"Diesel fuel price: 1.8 to 0.9", "Inflation: base to 6%"}


def test_the_summary_and_the_workbook_say_what_each_figure_rests_on(financed, visit):
    page, first = visit(financed), rows(financed, "cashflow", FORMULA).iloc[0]
    paid = re.search(
        r"grants of 5,000, a loan of (\S+) and equity of (\S+) USD", page.locator(".card").first.inner_text()
    )
    shown = [float(amount.replace(",", "")) for amount in paid.groups()]
    assert shown == approx([first["loan"], -first["equity_flow"]], rel=0.005)
    assert "fades to 80%" in page.locator("[data-name=battery-charge]").first.text_content()
    assert "Peak load in year 1" in page.locator("#details, .site").last.text_content()

    result = {
        label: rest for label, _, *rest in openpyxl.load_workbook(financed / "summary.xlsx")["Result"].values
    }
    assert result["Savings are against"] == ["Diesel", "Grid"]
    assert result["Tariff behind the returns"] == [0.5, 0.5]
    assert result["Target return"] == [0.15, 0.15]


def test_doing_nothing_is_shown_as_the_baseline_and_not_as_infeasible(financed, visit):
    page = visit(financed)
    page.locator(".site-bar select").select_option(label=SHOP)
    badges = page.locator("[data-name='systems']:visible .badge")
    badges.first.wait_for()
    assert badges.all_inner_texts() == ["Proven", "Baseline"]
