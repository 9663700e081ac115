"""A dozen settlements, costed by hand, through the whole workflow.

Nothing is discounted, so over 20 years a thing costs its price over its life, plus its O&M. With c
connections that each use d kWh a day, the yearly costs are:

    mini-grid       300 a genset of 5 kW + 0.4 · 365 c d for fuel + 20 c for distribution
    grid extension  250 a km + 0.16 / 0.8 · 365 c d + 20 c
    home systems    80 c, if d is at most 0.5

All lie on one meridian, on which 0.01 degrees are 1.11195 km. K saves most, and so is connected first, by
30 km of its own. Then come J, L from K, A, B from A, G, and C from B. E is beyond max_km, though close to A.
"""

import json
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import yaml

from hybridsize import report
from hybridsize.programme import columns
from hybridsize.stages import programme as stage
from hybridsize.study.resolve import read_study
from hybridsize.workflow.plan import Plan
from tests import commands
from tests.report.conftest import browser, visit  # noqa: F401
from tests.report.study import configure
from tests.report.test_page import cells, draw_all_in_view, number, pages

NAN = float("nan")
C = '=C<b>"1"</b>'  # a name that is a formula and markup
TABLE = f"""\
Village;Y;X;Pop;MV;load.daily_kwh;District
A;9.00;-0.84;1000;10;;South
B;9.05;-0.84;500;15;;South
{C};9.07;-0.84;50;17;;South
D;9.20;-0.84;100;12;;South
E;9.01;-0.84;500;31;;South
F;9.50;-0.84;250;20;0.5;North
G;9.60;-0.84;250;2;0.5;North
H;9.70;-0.84;200;n/a;0.6;North
I;9.80;-0.84;11;25;0.5;North
J;9.90;-0.84;1500;0;;North
K;9.91;-0.84;2000;30;;North
L;9.92;-0.84;300;28;;North
Empty;9.93;-0.84;0;28;;North
"""
STUDY = """
sites: sites.csv
site_columns: {latitude: Y, longitude: X, population: Pop, grid_distance_km: MV}
site_defaults:
  load: {shape: flat, daily_kwh: 1, per: connection}
systems: [diesel]
max_lpsp: [0]
on_bad_site: skip
batch_size: 20
report: {sites: []}
economics: {discount_rate: 0, years: 20}
components:
  diesel: {rated_kw: 5, capex: 3000, replacement: 3000, life_years: 10, life_hours: null, om_per_year: 0,
    om_per_hour: 0, fuel_price: 1, fuel_intercept: 0, fuel_slope: 0.4, min_load: 0}
  grid: {co2_kg_per_kwh: 0.4}
programme:
  distribution: {capex_per_connection: 200, om_share: 5%, life_years: 20}
  grid_extension: {capex_per_km: 10000, life_years: 40, price_per_kwh: 0.16, losses: 20%, max_km: 30,
    shared_lines: true}
  home_systems: {capex: 350, om_per_year: 10, life_years: 5, daily_kwh: 0.5}
  budget: 400000
  group_by: district
"""
FIGURES = ["connections", "mini_grid_tac", "grid_extension_tac", "home_systems_tac"]
FIGURES += ["break_even_km", "line_km", "capex", "rank"]
BY_HAND = {
    "A": ("grid-extension", "", 200, 33800, 21100, NAN, 60.8, 10, 140000, 8),
    "B": ("grid-extension", "A", 100, 16900, 10689.94, NAN, 30.4, 5.55975, 75597.5, 9),
    f"'{C}": ("grid-extension", "B", 10, 1960, 1485.97, NAN, 4.12, 2.2239, 24239, 12),
    "D": ("mini-grid", "", 20, 3620, 4860, NAN, 7.04, NAN, 7000, 4),
    "E": ("mini-grid", "", 100, 16900, NAN, NAN, 30.4, NAN, 23000, 2),
    "F": ("home-systems", "", 50, 4950, 5604.87, 4000, 4.7, NAN, 17500, 5),
    "G": ("grid-extension", "", 50, 4950, 3325, 4000, 4.7, 2, 30000, 7),
    "H": ("mini-grid", "", 40, 4604, NAN, NAN, 8.208, NAN, 11000, 3),
    "I": ("home-systems", "", 3, 579, 2949.37, 240, 0.282, NAN, 1050, 6),
    "J": ("grid-extension", "", 300, 50700, 27900, NAN, 91.2, 0, 60000, 1),
    "K": ("grid-extension", "", 400, 67600, 44700, NAN, 121.6, 30, 380000, 10),
    "L": ("grid-extension", "K", 60, 10260, 5857.99, NAN, 18.72, 1.11195, 23119.5, 11),
    "Empty": ("", "", *[NAN] * 8),
}


@pytest.fixture(scope="module")
def results(tmp_path_factory, weather_file):
    folder = tmp_path_factory.mktemp("programme")
    study = yaml.safe_load(STUDY)
    study["site_defaults"]["weather"] = shutil.copy(weather_file, folder)
    (folder / "sites.csv").write_text(TABLE)
    (folder / "dozen.yaml").write_text(yaml.safe_dump(study))
    (folder / "said.txt").write_text(commands.run(folder / "dozen.yaml", "archive"))
    return folder / "results/dozen"


def test_the_options_costs_and_ranks_are_those_found_by_hand(results):
    plan = pd.read_csv(results / "programme.csv", index_col="site").fillna({"option": "", "line_from": ""})

    assert list(plan.index) == list(BY_HAND)
    for site, (option, start, *figures) in BY_HAND.items():
        row = plan.loc[site]
        assert (row["option"], row["line_from"]) == (option, start), site
        assert list(row[FIGURES]) == pytest.approx(figures, rel=1e-5, nan_ok=True), site
        assert not option or row["tac"] == row[f"{option.replace('-', '_')}_tac"]
    # K would pass the budget. L and C would fit, but come after it.
    assert "".join(plan.index[plan["funded"]]) == "ABDEFGHIJ"
    assert list(plan["lcoe"][["A", "D", "F"]]) == pytest.approx([21100 / 73000, 3620 / 7300, 4000 / 9125])


def test_the_totals_are_those_found_by_hand(results):
    totals = pd.read_csv(results / "programme_totals.csv").fillna({"group": ""}).set_index(["scope", "group"])
    names = ["sites", "people", "connections", "generation_kw", "line_km", "capex", "fuel_litres"]
    expected = {
        ("all", ""): [13, 6661, 1333, 15, 50.8956, 792506, 21024],
        ("all", "mini-grid"): [3, 800, 160, 15, 0, 41000, 21024],
        ("all", "grid-extension"): [7, 5600, 1120, 0, 50.8956, 732956, 0],
        ("all", "home-systems"): [2, 261, 53, 0, 0, 18550, 0],
        ("all", "none"): [1, 0, 0, 0, 0, 0, 0],
        ("all", "South"): [5, 2150, 430, 10, 17.78365, 269836.5, 17520],
        ("funded", ""): [9, 4311, 863, 15, 17.55975, 365147.5, 21024],
        ("funded", "North"): [5, 2211, 443, 5, 2, 119550, 3504],
    }
    for key, figures in expected.items():
        assert list(totals.loc[key][names]) == pytest.approx(figures, rel=1e-5), key
    assert totals.loc[("all", "grid-extension"), "co2_kg"] == pytest.approx(1095 * 365 / 0.8 * 0.4)
    said = [line.split() for line in (results.parents[1] / "said.txt").read_text().splitlines()]
    assert ["home-systems", "2", "261", "53", "18,550", "350"] in said


def test_the_workbook_and_the_geojson_hold_the_programme(results):
    book = openpyxl.load_workbook(results / "summary.xlsx")
    assert [cell.value for cell in book["programme"][4][:3]] == [C, "grid-extension", 10]
    assert book["programme"]["A4"].data_type == "s"
    assert "chosen or not, without its distribution" in book["Result"]["A2"].value
    assert [cell.value for cell in book["programme_totals"][2][3:6]] == [13, 6661, 1333]

    features = json.loads((results / "sites.geojson").read_bytes())["features"]
    assert [features[0]["properties"][name] for name in ("option", "rank", "funded")] == [
        "grid-extension",
        8,
        True,
    ]
    lines = {each["properties"]["site"]: each["geometry"]["coordinates"] for each in features[len(BY_HAND) :]}
    assert lines == {
        "B": [[-0.84, 9], [-0.84, 9.05]],
        C: [[-0.84, 9.05], [-0.84, 9.07]],
        "L": [[-0.84, 9.91], [-0.84, 9.92]],
    }


def test_the_page_opens_with_the_totals_and_filters_by_range(results, visit):  # noqa: F811
    page = visit(results, width=390)
    opening = page.locator("main > section").first
    figures = list(map(number, opening.locator(".key-figures b").all_inner_texts()))
    assert figures == pytest.approx([6661, 1333, 792506, 594.5, 4311, 863, 365148, 423.1], rel=2e-3)
    assert "heuristic" in opening.inner_text() and "stops before 'K'" in opening.inner_text()
    by_district = [(row["District"], row["Funded"]) for row in cells(page, "programme-by-group")]
    assert by_district == [("South", "420"), ("North", "443"), ("In all", "863")]

    shown = opening.locator("[data-name]").evaluate_all("all => all.map(each => each.dataset.name)")
    assert shown == ["programme-by-option", "programme-by-group", "programme-spending", "map-programme"]

    assert draw_all_in_view(page)[:2] == ["programme-spending", "map-programme"]
    the_map = page.locator("[data-name=map-programme]")
    assert {"GHANA", "K"} <= set(the_map.locator("text").all_text_contents())
    assert the_map.locator(".role-mark.mark-rule line").count() == 3

    table = page.locator(".table[data-name=programme]")
    table.get_by_text("Filter by range").click()
    table.get_by_label("People from").fill("50")
    table.get_by_label("People to").fill("250")
    assert [row["Site"] for row in cells(page, "programme")] == ["H", "D", "F", "G", C]
    table.get_by_label("Line from").fill("0")
    assert [row["Site"] for row in cells(page, "programme")] == ["G", C]


def test_the_ranking_shrinks_before_its_rows_become_blocks(results, visit):  # noqa: F811
    page, looks = visit(results), set()
    table = page.locator(".table[data-name=programme] table")
    for width in range(1300, 600, -40):  # where it no longer fits depends on the machine's fonts
        page.set_viewport_size({"width": width, "height": 900})
        page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        looks.add(table.evaluate("it => `${getComputedStyle(it).display} ${getComputedStyle(it).fontSize}`"))
    assert {"table 12px", "block 13px"} <= looks


def test_a_population_is_shown_once_as_a_number_under_the_lists_own_header(results, visit):  # noqa: F811
    rows = cells(visit(results), "sites")
    assert not {"population", "grid_distance_km"} & rows[0].keys()
    assert {("1,500", "0.0"), ("2,000", "30.0")} <= {(row["Pop"], row["MV"]) for row in rows}


def test_the_plan_sheet_says_where_each_settlement_is(results):
    headings, first, *_ = list(openpyxl.load_workbook(results / "summary.xlsx")["Plan"].values)[3:]
    row = dict(zip(headings, first, strict=True))
    assert [row[name] for name in ("Site", "District", "People", "Latitude (degrees)")] == [
        "J",
        "North",
        1500,
        9.9,
    ]


def test_a_settlement_s_card_says_what_the_plan_gives_it_and_what_it_leaves_out(results, visit, tmp_path):  # noqa: F811
    folder = shutil.copytree(results, tmp_path / "copy", ignore=shutil.ignore_patterns(".cache"))
    configure(folder, detailed=["K", "D"])
    report.build(folder)
    line, mini_grid = visit(folder).locator(".site .card .first").all_text_contents()
    assert "a grid extension, at 44,700 USD a year in all, but the budget does not reach it" in line
    assert "not to be built" in line and "not to be built" not in mini_grid
    assert "this mini-grid, at 3,620 USD a year in all." in mini_grid
    assert "distribution, which adds 4,000 USD to the capital cost, and 400 USD a year" in mini_grid
    headings, *rows = list(openpyxl.load_workbook(folder / "summary.xlsx")["Result"].values)[3:]
    options = {row[0]: row[headings.index("Option in the plan")] for row in rows}
    assert [options[name] for name in "KDF"] == ["Grid extension", "Mini-grid", "Home systems"]


def test_what_is_funded_is_listed_and_opens_and_the_first_mini_grids_are_in_detail(results, visit, tmp_path):  # noqa: F811
    folder = shutil.copytree(results, tmp_path / "copy", ignore=shutil.ignore_patterns(".cache"))
    configure(folder, detailed=["A", "B"], sites=None)
    report.build(folder)
    page = visit(folder)
    assert page.locator(".site-bar option").all_inner_texts() == ["E", "H"]
    assert "Mini-grid, funded: E, H, D." in page.locator(".tally").first.inner_text()
    page.locator(".table[data-name=programme]").get_by_role("button", name="D", exact=True).click()
    bill = page.locator("dialog .table tbody tr").first.locator("td").all_inner_texts()
    assert bill[:2] == ["Diesel", "1"] and "7,000" in page.locator("dialog .facts").first.inner_text()


def test_the_summary_prints_on_two_pages(results, visit):  # noqa: F811
    assert pages(visit(results, unfolded=False)) == 2


def test_of_many_districts_the_summary_names_the_largest(results, visit, tmp_path):  # noqa: F811
    folder = shutil.copytree(results.parents[1], tmp_path / "copy")
    header, *rows = TABLE.splitlines()
    (folder / "sites.csv").write_text(
        "\n".join([header, *(f"{row} Gonja {k}" for k, row in enumerate(rows))])
    )
    commands.run(folder / "dozen.yaml")

    page = visit(folder / "results/dozen", unfolded=False)
    *named, others, in_all = cells(page, "programme-by-group")
    assert [int(row["Connections"]) for row in named] == [200, 100, 100, 50, 50, 40, 300, 400, 60]
    shown = [others[name] for name in ("District", "Connections", "Capital cost", "Funded")]
    assert shown == ["The other 4", "33", "32,289", "23"] and in_all["Connections"] == "1,333"
    assert others["For each connection"] == "978"  # 32,289 over 33
    assert pages(page) == 2
    assert len(cells(visit(folder / "results/dozen"), "programme-by-every-group")) == 13


def test_the_archive_verifies_and_another_rank_in_it_is_noticed(results, tmp_path):
    with (
        zipfile.ZipFile(results / "archive.zip") as whole,
        zipfile.ZipFile(tmp_path / "a.zip", "w") as edited,
    ):
        for name in whole.namelist():
            data = whole.read(name)
            edited.writestr(name, data.replace(b",8,true", b",3,true") if "programme.csv" in name else data)

    said = commands.call("hybridsize", "verify", "a.zip", "--cores", 1, cwd=tmp_path, fails=True)

    assert "programme.csv: site A: rank is 3 in the archive and 8 now" in said
    assert "Altered files: 1. Faulty tables: 0. Rows that differ: 1." in said


def test_a_new_budget_and_line_price_size_nothing_again(results, monkeypatch):
    """A job runs exactly when its folder is missing."""
    monkeypatch.chdir(results.parents[1])
    changes = {"programme": {"budget": 1e5, "grid_extension": {"capex_per_km": 9000}}}
    plan = Plan(read_study(Path("dozen.yaml"), changes), Path("results/dozen/.cache"), {})

    missing = [folder.parent.name for folder in map(Path, plan.jobs) if not folder.is_dir()]
    assert missing == ["summarize", "plan_programme", "draw_report", "write_workbook"]


def test_sites_that_have_only_their_weather_files_position_share_no_line(results, tmp_path, monkeypatch):
    """The stage is run again on the same tables, in which every site has a position."""
    monkeypatch.chdir(results.parents[1])
    cache = Path("results/dozen/.cache")
    sized = Plan(read_study(Path("dozen.yaml")), cache, {})
    unplaced = tmp_path / "sites.csv"
    unplaced.write_text(TABLE.replace("B;9.05;-0.84", "B;;"))
    changed = Plan(read_study(Path("dozen.yaml"), {"sites": str(unplaced)}), cache, {})
    earlier = {key: sized.jobs[sized.programme][key] for key in ("tables", "loads")}

    stage.run(changed.jobs[changed.programme] | earlier, tmp_path)

    plan = pd.read_csv(tmp_path / "programme.csv", index_col="site", keep_default_na=False)
    assert (plan.loc["B", "line_from"], float(plan.loc["B", "line_km"])) == ("", 15)
    assert "B" not in set(plan["line_from"])


def test_every_file_and_column_is_described():
    text = (commands.ROOT / "docs/programme.md").read_text("utf-8")
    names = {*columns.FILES, *(name for table in columns.TABLES.values() for name in table)}
    assert {name for name in names if f"`{name}`" not in text} == set()
