"""The page in a real browser. Expected numbers are read from the result files, without the package."""

import re

import openpyxl
import pytest
import xarray as xr
import yaml
from playwright.sync_api import expect

from hybridsize import report
from hybridsize.notes import Kind, Note
from hybridsize.report import notes
from hybridsize.results import files
from hybridsize.results.columns import KEY
from tests.report import campaign, study

expect.set_options(timeout=60_000)
CELLS = """table => {
    const labels = [...table.querySelectorAll("th button")].map(button => button.textContent);
    return [...table.querySelectorAll("tbody tr:not(.note)")].map(line => ({
        ...Object.fromEntries(labels.map((label, k) => [label, line.cells[k].textContent])),
        note: line.nextSibling?.matches(".note") ? line.nextSibling.textContent : "",
    }));
}"""

SCROLL_PAST = """async figures => {
    const deadline = Date.now() + 120000;
    for (const figure of figures) {
        if (!figure.dataset.drawn) figure.scrollIntoView();
        while (!figure.dataset.drawn && Date.now() < deadline) await new Promise(go => setTimeout(go, 20));
    }
    return figures.map(figure => figure.dataset.name);
}"""
FOR_THE_CLIENT = """() => {
    const main = document.querySelector("main").cloneNode(true);
    main.querySelectorAll("#origin, figure script").forEach(part => part.remove());
    main.querySelectorAll(".table script").forEach(data => data.replaceWith(
        JSON.stringify([JSON.parse(data.textContent).notes?.levels])));
    return main.textContent;
}"""
KEYS = r"\bn_[a-z]+|components\.\w+|\b(?:max|min)_[a-z]+|\de-\d+"
KEYS += "|(?i:first cost|upkeep|yearly cost|sunshine)"
CUT_OFF = """() => [...document.querySelectorAll("td, dd, dd b, .equipment span")].filter(each => {
    const frame = each.closest(".scroller, .panel").getBoundingClientRect();
    const edge = Math.min(frame.right, innerWidth);
    return each.checkVisibility() && each.getBoundingClientRect().right > edge + 1;
}).map(each => each.textContent)"""


def pages(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))


def number(text):
    return float(text.replace(",", "").replace("−", "-"))


def cells(page, name):
    return page.locator(f".table[data-name={name}]").evaluate(CELLS)


def card(page, site):
    return page.locator(".card").nth(study.NAMES.index(site))


def drawn(figure):
    figure.scroll_into_view_if_needed()
    expect(figure).to_have_attribute("data-drawn", re.compile(r"\d+"))
    return figure


def draw_all_in_view(page):
    """Scroll past every figure, and give their names. Each must have marks, and none may widen the page."""
    figures = page.locator("figure:visible")
    names = figures.evaluate_all(SCROLL_PAST)
    assert figures.filter(has=page.locator("canvas, .role-mark > *")).count() == len(names)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return names


def test_every_figure_is_drawn_for_every_kind_of_site(results, visit):
    page = visit(results)
    names = {}
    for site in (study.KOREAN, study.PERSIAN, study.GIVEN_PROFILES, study.GIVEN_DESIGN, study.FAILED):
        page.locator(".site-bar select").select_option(label=site)
        names[site] = set(draw_all_in_view(page))
    assert names[study.KOREAN] >= {
        *("cost-reliability", "cost-components", "sensitivity-diesel-fuel-price", "scenarios", "shares"),
        *("monthly-energy", "unmet", "battery-charge", "first-days", "worst-week", "irradiance"),
        *("temperature", "wind", "weibull", "load", "convergence-pv-battery-grid", "runs-pv-battery-grid"),
    }
    assert "pv-profile" in names[study.GIVEN_PROFILES] and "irradiance" not in names[study.GIVEN_PROFILES]
    assert {"worst-week", "unmet"} <= names[study.GIVEN_DESIGN]
    assert names[study.FAILED] == {"map-cost", "map-system"}


def test_the_cards_give_each_site_s_cheapest_row(results, visit):
    page = visit(results)
    for site in (study.KOREAN, study.PERSIAN, study.MARKUP):
        row, shown = study.answer(results, site), card(page, site)
        capex, tac, lcoe, npc, served, available, _ = map(number, shown.locator(".plant b").all_inner_texts())
        expected = [float(row[name]) for name in ("capex", "tac", "npc")]
        assert [capex, tac, npc] == pytest.approx(expected, rel=5e-4)
        assert available == pytest.approx(100 * float(row["availability"]), abs=0.05)
        assert lcoe == pytest.approx(float(row["lcoe"]), abs=5e-4)
        assert served == pytest.approx(100 - 100 * float(row["lpsp"]), abs=0.05)
        assert f"{row['n_pv']} PV panels" in shown.inner_text()
        assert shown.locator(".badge").inner_text() == "Proven"


def test_the_table_holds_the_numbers_and_reasons_of_the_summary(results, visit):
    page = visit(results)
    while (more := page.locator("#results .more")).is_visible():
        more.click()
    rows = study.rows(results, "summary")
    assert {row["status"] for row in rows} == {"optimal", "feasible", "infeasible", "failed"}
    columns = {
        "Annualised cost": ("tac", 1, 0.5),
        "Cost per kWh": ("lcoe", 1, 5e-4),
        "Unmet load": ("lpsp", 100, 0.01),
    }
    stored = files.StoredNotes(results).of_each(files.read(results / "summary.csv"))
    for shown, row, said in zip(cells(page, "summary"), rows, stored, strict=True):
        assert [shown[name] for name in ("Site", "Scenario", "Optimizer")] == [
            row[name] for name in ("site", "scenario", "optimizer")
        ]
        assert shown["note"] == notes.warning(said) and bool(shown["note"]) == bool(row["note"])
        assert (shown["Result"] == "Proven") == (row["status"] == "optimal")
        for label, (name, factor, rounding) in columns.items():
            if row[name]:
                expected = pytest.approx(factor * float(row[name]), abs=rounding)
                assert number(shown[label].removeprefix("< ")) == expected
            else:
                assert shown[label] == "–"


def test_what_is_not_a_proven_design_says_so_and_why(results, visit):
    page = visit(results)
    expected = {study.GIVEN_PROFILES: "Not proven", study.GIVEN_DESIGN: "Infeasible", study.FAILED: "Failed"}
    for site, verdict in expected.items():
        row = files.read(results / "summary.csv").query("site == @site").iloc[0]
        said = notes.warning(files.StoredNotes(results).of(row))
        assert card(page, site).locator(".badge").inner_text() == verdict
        assert said and said in card(page, site).inner_text()
        assert row["note"] in page.locator("main").text_content()
    assert "10 PV panels" in card(page, study.GIVEN_DESIGN).inner_text()
    assert not re.findall(KEYS, page.evaluate(FOR_THE_CLIENT))


def test_a_user_s_words_stay_text(results, visit):
    page = visit(results)
    assert page.locator(".card h3").all_inner_texts() == study.NAMES
    assert page.locator(".site-bar option").all_inner_texts() == study.NAMES
    figure = drawn(page.locator("#site-1 figure[data-name=scenarios]"))
    assert {study.SCENARIO, f"Annualised cost ({study.CURRENCY} a year)"} <= set(
        figure.locator("text").all_text_contents()
    )
    figure.locator(".role-mark path").last.hover()
    expect(page.locator("#vg-tooltip-element")).to_contain_text(study.SCENARIO)
    drawn(page.locator("[data-name=map-cost]")).locator(".role-mark.mark-symbol path").first.hover()
    expect(page.locator("#vg-tooltip-element")).to_contain_text(study.KOREAN)
    assert page.locator("u, r, i:not(.swatch), b:not(.key-figures b)").count() == 0
    stored = study.provenance(results)
    assert yaml.safe_load(page.locator("#origin pre").first.text_content()) == stored["study"]
    assert all(file["sha256"] in page.locator("#origin").text_content() for file in stored["inputs"])


def test_the_dispatch_zooms_and_tells_the_stored_values_in_local_time(results, visit):
    figure = drawn(visit(results).locator("#site-1 figure[data-name=first-days]"))
    evening = figure.locator(".pointer_marks path").nth(3 * 24 + 19)
    width = evening.bounding_box()["width"]
    figure.get_by_label("Zoom in").click()
    expect(figure.get_by_text("12:00").first).to_be_visible()
    assert evening.bounding_box()["width"] == pytest.approx(2 * width, rel=0.05)

    evening.hover()
    tooltip = figure.page.locator("#vg-tooltip-element")
    expect(tooltip).to_contain_text("4 January, 19:00")
    shown = dict(zip(*(tooltip.locator(cell).all_inner_texts() for cell in (".key", ".value")), strict=True))
    folder = study.rows(results, "sites", site=study.KOREAN)[0]["folder"]
    with xr.open_dataset(results / folder / "dispatch.nc") as stored:
        key = {"system": study.answer(results, study.KOREAN)["system"], "scenario": "base", "max_lpsp": 0.01}
        design = stored.set_xindex([*key, "optimizer"]).sel(key | {"optimizer": "exact"})
        hour = design.sel(time="1990-01-05 04:00")  # Alaska is nine hours behind UTC
        for label, name in {
            "Load (kW)": "load",
            "Diesel (kW)": "diesel",
            "In battery (kWh)": "stored",
        }.items():
            assert number(shown[label]) == pytest.approx(hour[name].item(), abs=0.06)


def test_one_site_s_summary_has_its_diagram_and_only_what_the_study_has(copy, visit):
    study.keep_only(copy, study.MARKUP, "pv-battery-grid")
    study.edit(
        copy, "sites", lambda rows: (row | {"notes": ""} for row in rows)
    )  # those of a study with wind
    study.configure(copy, title="<u>A & B</u>")
    report.build(copy)
    page, row = visit(copy, unfolded=False), study.answer(copy, study.MARKUP)
    assert page.locator("h1").inner_text() == "<u>A & B</u>"
    dc, ac = (page.locator(f"#answer .diagram .{bus} text").all_text_contents() for bus in ("dc", "ac"))
    assert {f"{row['n_pv']} PV panels", f"{float(row['battery_kwh']):g} kWh"} <= set(dc)
    assert {"Grid", "Load", "120 kWh a day"} <= set(ac)
    assumed = page.locator("#assumptions").inner_text()
    assert f"Tariff\t0.5 {study.CURRENCY} per kWh" in assumed and "bought at 9 " in assumed
    assert not page.locator("figure:visible, .table:visible").count() and pages(page) == 2
    assert not re.findall("(?i)wind|turbine|weibull", page.evaluate(FOR_THE_CLIENT))


def test_printing_draws_every_site_s_figures(copy, visit):
    study.configure(copy, detailed=[study.GIVEN_DESIGN, study.GIVEN_PROFILES])
    report.build(copy)
    page = visit(copy, unfolded=False)
    assert pages(page) == 2  # six sites' summary
    page.get_by_role("button", name="Open all").click()
    assert page.locator("#site-2 figure svg").count() == 0
    assert pages(page) > 2
    assert page.locator("#site-2 figure svg").count() == page.locator("#site-2 figure").count() > 0


def test_a_thousand_sites_sort_and_filter_on_a_phone(copy, visit):
    campaign.multiply(copy, 1000)
    study.configure(copy, detailed=[study.KOREAN])
    report.build(copy)
    assert (copy / "report.html").stat().st_size < 15e6
    page = visit(copy, width=390)
    assert draw_all_in_view(page)[:2] == ["map-cost", "map-system"]
    assert page.evaluate(CUT_OFF) == []

    rows = study.rows(copy, "summary", scenario="base", max_lpsp="0.01", optimizer="exact", status="optimal")
    cheapest = {row["site"]: float(row["tac"]) for row in sorted(rows, key=lambda row: -float(row["tac"]))}
    table = page.locator(".table[data-name=sites]")
    table.get_by_label("Result").select_option("Proven")
    proven = {site: cost for site, cost in cheapest.items() if model_of(site) != study.GIVEN_PROFILES}
    expect(table.locator(".count")).to_contain_text(f"20 of {len(proven)}.")
    for descending in (False, True):
        table.get_by_role("button", name="Annualised cost").click()
        expected = sorted(proven.values(), reverse=descending)[:20]
        assert [number(row["Annualised cost"]) for row in cells(page, "sites")] == pytest.approx(
            expected, abs=0.5
        )

    table.get_by_label("Result").select_option(index=0)
    table.get_by_label("Search").fill("VILLAGE 995")
    (found,) = cells(page, "sites")
    assert found["Result"] == "Failed" and "junk.csv" in found["note"]


def test_a_proof_over_steps_says_so_for_many_sites_too(copy, visit):
    campaign.multiply(copy, 30)
    kind, values = Note(Kind.STEPS, steps=[Note(Kind.STEP, step=20, part="pv")]).stored()
    key = {name: study.answer(copy, study.KOREAN)[name] for name in KEY}
    study.edit(copy, "notes", lambda rows: [key | {"table": "summary", "kind": kind, "values": values}])
    study.configure(copy, detailed=[])
    report.build(copy)

    page = visit(copy)

    assert "At 1 site, the numbers of units were tried in steps" in page.locator("main").inner_text()
    assert "in steps of 20 for PV" in cells(page, "sites")[0]["note"]
    first_site = list(openpyxl.load_workbook(copy / "summary.xlsx")["Result"].values)[4]
    assert "in steps of 20 for PV" in first_site[-1]


def model_of(site):
    return site if site in study.NAMES else study.NAMES[int(site.split()[1]) % len(study.NAMES)]


@pytest.mark.parametrize("status", ["infeasible", "failed"])
def test_a_study_with_no_design_still_has_its_report(copy, visit, status):
    kept = ("site", "system", "scenario", "max_lpsp", "optimizer")
    outcome = {"status": status, "note": "There is no sun."}
    study.edit(copy, "summary", lambda rows: ({name: row[name] for name in kept} | outcome for row in rows))
    for table in (
        "costs",
        "energy",
        "years",
        "runs",
        "convergence",
        "comparison",
        "ranking",
        "significance",
        "notes",
    ):
        study.edit(copy, table, lambda rows: [])
    for path in copy.glob("sites/*/dispatch.nc"):
        path.unlink()
    study.configure(copy, detailed=[study.KOREAN])
    report.build(copy)
    page = visit(copy, width=390)
    assert page.locator(".card .badge").all_inner_texts() == [status.title()] * 6
    assert page.locator(".card .warning").all_inner_texts() == ["There is no sun."] * 6
    assert {"irradiance", "load", "map-system"} <= set(draw_all_in_view(page))
