"""What a programme's report claims that its mini-grids save."""

import json
import shutil

import openpyxl
import pandas as pd
import pytest
import yaml

from tests import commands
from tests.report.conftest import browser, visit  # noqa: F401
from tests.report.test_page import number

# A 10 kW genset alone carries 0.5 kW at the hamlet, and 5 kW at each village. The camps get home systems.
LOADS = {"hamlet": (6, 2), **{f"village {k}": (60, 2) for k in range(4)}, "camp": (4, 0.2), "post": (5, 0.2)}
# The mill takes 9 kW for two hours a day. Its mean load is low, but the genset is the right size.
MILL = {"connections": 1, "load": {"daily_profile": [0] * 11 + [9, 9] + [0] * 11}}


@pytest.fixture(scope="module")
def results(tmp_path_factory, weather_file):
    study = {
        "sites": {
            name: {"connections": connections, "load": {"daily_kwh": daily_kwh}}
            for name, (connections, daily_kwh) in LOADS.items()
        }
        | {"mill": MILL},
        "site_defaults": {"weather": str(weather_file), "load": {"shape": "flat", "per": "connection"}},
        "systems": ["pv-battery"],
        "baseline": "diesel",
        "max_lpsp": 0.05,
        "economics": {"tariff": 0.01},
        "batch_size": 10,
        "components": {"diesel": {"rated_kw": 10, "capex": 5000, "fuel_price": 3}},
        "programme": {"home_systems": {"capex": 10, "daily_kwh": 0.5}},
        "report": {"sites": ["hamlet", "village 0"]},
    }
    (path := tmp_path_factory.mktemp("savings") / "study.yaml").write_text(yaml.safe_dump(study))
    commands.run(path)
    return path.parent / "results/study"


def test_only_the_mini_grids_that_are_chosen_count(results, visit):  # noqa: F811
    saved = pd.read_csv(results / "summary.csv", index_col="site")["saving_npc"]
    total = visit(results).locator(".tally .savings")

    assert "6 sites chosen for a mini-grid" in total.inner_text()
    shown = number(total.locator("b").first.inner_text())
    assert shown == pytest.approx(saved.drop(["camp", "post"]).sum(), rel=1e-3)


def test_the_summary_says_where_a_chosen_mini_grid_makes_a_loss(results, visit):  # noqa: F811
    page = visit(results, unfolded=False)
    assert "At 6 settlements, the tariff does not cover" in page.locator("#programme").inner_text()
    assert "Fuel price: 3 USD" in page.locator("#assumptions").inner_text()  # which only the baseline pays


def test_only_the_mini_grids_that_are_funded_count(results, visit, tmp_path):  # noqa: F811
    plan = pd.read_csv(results / "programme.csv", index_col="site").sort_values("rank")
    funded = plan[:4]  # the camp, the post and two villages
    path = shutil.copytree(results.parents[1], tmp_path / "copy") / "study.yaml"
    study = yaml.safe_load(path.read_text())
    study["programme"]["budget"] = float(funded["capex"].sum()) + 1
    path.write_text(yaml.safe_dump(study))
    commands.run(path)

    total = visit(path.parent / "results/study").locator(".tally .savings")

    saved = pd.read_csv(results / "summary.csv", index_col="site")["saving_npc"]
    assert "2 sites with a funded mini-grid" in total.inner_text()
    shown = number(total.locator("b").first.inner_text())
    assert shown == pytest.approx(saved[funded.index.drop(["camp", "post"])].sum(), rel=1e-3)


def test_a_shared_weather_file_gives_no_settlement_its_position(results, visit):  # noqa: F811
    headings = list(openpyxl.load_workbook(results / "summary.xlsx")["Plan"].values)[3]
    assert "People" in headings and "Latitude (degrees)" not in headings
    page = visit(results)
    assert page.locator("[data-name^=map-]").count() == 0
    assert [card for card in page.locator(".site .card").all_text_contents() if "° N" in card] == []
    points = json.loads((results / "sites.geojson").read_bytes())["features"]
    assert [point["geometry"] for point in points] == [None] * (len(LOADS) + 1)


def test_savings_against_a_genset_that_is_far_too_large_get_a_warning(results, visit):  # noqa: F811
    page = visit(results)
    assert "At 1 site the baseline's genset is far too large" in page.locator("main").inner_text()
    assert ["far too large" in card for card in page.locator(".site .card").all_text_contents()] == [
        True,
        False,
    ]
    rows = list(openpyxl.load_workbook(results / "summary.xlsx")["Result"].values)[4:]
    assert {row[0] for row in rows if "far too large" in str(row[-1])} == {"hamlet", "camp", "post"}
