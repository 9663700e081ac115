"""The arithmetic behind the figures."""

import base64
import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from hybridsize.report import export
from hybridsize.report.charts import basemap, timeline
from hybridsize.report.sections import costs, inputs, operation, optimizers, scenarios
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from tests.report import study


def data(section, folder, name, figure, layer=None):
    stored = Results(folder)
    blocks = section.section(Site(stored, name)).blocks
    spec = next(block.spec for block in blocks if getattr(block, "name", "") == figure)
    return pd.DataFrame((spec if layer is None else spec["layer"][layer])["data"]["values"])


def test_the_months_of_a_longer_run_add_up_to_a_mean_year(results):
    table = data(operation, results, study.GIVEN_PROFILES, "monthly-energy")
    assert table.loc[table["source"] == "Load", "kwh"].sum() == pytest.approx(120 * 365)
    assert table.query("source == 'Load' and month == 'Jan'")["kwh"].item() == pytest.approx(120 * 31)


def test_the_unmet_hours_add_up_to_the_summary_s(results):
    expected = float(study.answer(results, study.KOREAN)["unmet_kwh"])
    assert data(operation, results, study.KOREAN, "unmet")["kwh"].sum() == pytest.approx(expected)


def test_the_sensitivity_passes_through_the_site_s_own_base_value(results):
    table = data(scenarios, results, study.MARKUP, "sensitivity-diesel-fuel-price")
    rows = study.rows(
        results, "summary", site=study.MARKUP, system="pv-wind-diesel-battery", optimizer="exact"
    )
    tac = {row["scenario"]: float(row["tac"]) for row in rows if row["max_lpsp"] == "0.01"}
    line = table[table["system"] == "PV + wind + diesel + battery"].set_index("value")["cost"]
    assert line.to_dict() == pytest.approx({1: tac["base"], 2: tac["diesel.fuel_price=2"]})


def test_the_wind_s_histogram_is_at_the_hub(results):
    bins = data(inputs, results, study.KOREAN, "weibull", layer=0)
    facts = study.rows(results, "sites", site=study.KOREAN)[0]
    assert bins["share"].sum() == pytest.approx(100 - 100 * float(facts["wind_calm_share"]))
    mean = ((bins["speed"] + 0.5) * bins["share"]).sum() / 100
    assert mean == pytest.approx(float(facts["wind_hub_speed"]), abs=0.1)  # it is 0.44 less at 10 m


def test_the_wind_s_histogram_follows_each_hour_s_measured_shear(results):
    stored = Results(results)
    stored.study["components"]["wind"] |= {"shear": "measured", "hub_height_m": 20}
    site = Site(stored, study.KOREAN)
    time = pd.date_range("2021", periods=48, freq="h")
    _, weibull = inputs._wind(site, pd.DataFrame({10: 2.5, 40: [2.5, 22.5] * 24}, time))
    bins = pd.DataFrame(weibull.spec["layer"][0]["data"]["values"]).query("share > 0")
    assert dict(zip(bins["speed"], bins["share"], strict=True)) == {2: 50, 7: 50}  # √(2.5 × 22.5) is 7.5


def test_a_bar_is_named_by_the_parts_that_its_design_has(results):
    bars = data(costs, results, study.GIVEN_DESIGN, "cost-components")
    assert {name.partition(":")[0] for name in bars["system"]} == {"PV + battery", "PV + battery + grid"}


def test_a_verdict_on_optimizers_says_where_their_budgets_are_unequal(copy):
    def tables():
        stored = Results(copy)
        site = Site(stored, study.KOREAN)
        return optimizers.significance(stored).blocks[0], optimizers.comparison(
            site, site.at_limit("comparison")
        )

    assert [table.warning for table in tables()] == ["", ""]
    tried = {"jaya": 200, "pso": 400}
    study.edit(copy, "comparison", lambda rows: (r | {"evaluations": tried[r["optimizer"]]} for r in rows))
    study.edit(copy, "significance", lambda rows: (row | {"better": "pso"} for row in rows))
    tests, compared = tables()
    assert "pso, at unequal budgets" in tests.columns[1]["levels"]
    assert "pso tried 400 designs a run, and jaya 200" in export.latex([compared])


def test_the_line_of_the_optimum_needs_no_exact_row(copy):
    key = {"site": study.KOREAN, "system": "pv-battery-grid", "scenario": "base", "max_lpsp": "0.01"}
    (exact,) = study.rows(copy, "summary", optimizer="exact", **key)
    study.edit(copy, "summary", lambda rows: (row for row in rows if row["optimizer"] != "exact"))
    line = data(optimizers, copy, study.KOREAN, "convergence-pv-battery-grid", layer=-1)
    assert line["cost"].item() == pytest.approx(float(exact["tac"]))


def test_what_meets_the_load_adds_up_to_it():
    flows = {"load": 100, "pv": 150, "wind": 50, "diesel": 10, "bought": 6, "unmet": 4}
    _, used = operation.supply(
        pd.Series(flows, dtype=float).add_suffix("_kwh"), ["pv", "wind"], ["diesel"]
    ).values()
    assert used.to_dict() == {"pv": 60, "wind": 20, "diesel": 10, "grid": 6, "unmet": 4}


def test_the_median_run_counts_those_with_no_design_yet():
    best = {1: [9, 5, 4], 2: [np.nan, 8, 3], 3: [np.nan, np.nan, 7]}
    history = pd.DataFrame(
        [(run, 10 * k, cost) for run, costs in best.items() for k, cost in enumerate(costs, 1)],
        columns=["run", "evaluations", "best"],
    )
    assert optimizers.median_progress(history).to_dict() == {20: 8, 30: 4}


@pytest.mark.parametrize(
    ("flow", "why"), [("unmet", "unmet"), ("diesel", "gensets"), ("load", "highest load")]
)
def test_the_worst_week_starts_at_midnight_and_has_the_strain_in_its_middle(flow, why):
    time = pd.date_range("2021-01-01 05:30", periods=8760, freq="h")
    flows = pd.DataFrame({"load": 1.0, "unmet": 0.0, "diesel": 0.0, "bought": 0.0, "stored": 0.0}, time)
    flows.loc["2021-03-10 19:30", flow] = 5
    start, reason = operation.worst_week(flows)
    assert time[start] == pd.Timestamp("2021-03-07 00:30") and why in reason


@pytest.mark.parametrize(("years", "steps"), [(1, 365), (10, 522)])
def test_a_run_is_condensed_to_whole_days_or_weeks(years, steps):
    time = pd.date_range("2000-12-31 19:00", periods=8760 * years, freq="h")
    table = timeline.condensed(pd.Series(time.hour, time))
    assert len(table) == steps and table.index[0] == pd.Timestamp("2001-01-01")
    assert table.drop_duplicates().to_dict("records") == [{"mean": 11.5, "low": 0, "high": 23}]


@pytest.mark.parametrize(("given", "drawn"), [([178, -179], [178, 181]), ([-3, 2], [-3, 2])])
def test_sites_stay_together_across_the_date_line(given, drawn):
    assert basemap.unwrapped(np.array(given)).tolist() == drawn


def test_the_date_line_is_neither_sea_nor_a_border():
    uri = basemap.relief(179, 181, 66.5, 67.5, (100, 10))  # Chukotka
    red, _, blue = np.array(Image.open(io.BytesIO(base64.b64decode(uri.partition(",")[2]))).convert("RGB")).T
    assert (red > blue).all()
    assert len(list(basemap.Countries(179, 181, 66.5, 67.5).outlines())) == 1


def test_the_map_has_land_and_sea_where_they_are():
    uri = basemap.relief(0, 360, -90, 90, (360, 180))
    image = Image.open(io.BytesIO(base64.b64decode(uri.partition(",")[2]))).convert("RGB")
    places = {"Sahara": (10, 25), "Brazil": (310, -10), "Atlantic": (320, 25), "Indian Ocean": (80, -25)}
    colours = {name: image.getpixel((east, 90 - north)) for name, (east, north) in places.items()}
    assert {name for name, (red, _, blue) in colours.items() if blue > red} == {"Atlantic", "Indian Ocean"}


def test_the_grid_s_figures_show_each_day_s_prices_and_hours_out():
    time = pd.date_range("2021", periods=8760, freq="h")
    series = {"buy_price": np.where(time.hour < 6, 0.5, 0.1), "grid_availability": 1 - (time.hour == 19) / 2}
    price, outages = inputs._grid(pd.DataFrame(series, time), "EUR")
    days = pd.DataFrame(price.spec["data"]["values"][0])[["low", "mean", "high"]]
    assert days.to_numpy() == pytest.approx(np.tile([0.1, 0.2, 0.5], (365, 1)))
    assert "EUR a kWh" in str(price.spec)
    assert outages.spec["data"]["values"][0]["mean"] == pytest.approx([0.5] * 365)
