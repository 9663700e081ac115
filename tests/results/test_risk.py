"""A held design under draws, against hand calculations and against scenarios."""

import numpy as np
import pandas as pd
import pytest

from hybridsize import InputError, load_study
from hybridsize.results import risk as assessment
from hybridsize.stages import risk
from hybridsize.study.resolve import read_study
from tests.weather import synthetic

PLANT = {
    "systems": ["pv-diesel-battery"],
    "components": {"diesel": {"rated_kw": 3, "capex": 900, "om_per_hour": 0.05, "fuel_price": 1}},
    "economics": {"discount_rate": 0.1, "years": 10},
}


def assessed(path):
    study = load_study(path)
    best, resolved = study.problem().size(), study._resolved
    setup, settings = resolved.sites["home"].setups["base"], resolved.settings
    tables = risk.of_design(*study._hours("home"), setup, vars(best), settings.uncertainty, settings.seed)
    return best, pd.DataFrame(tables["risk"]).set_index("figure")


def test_one_uniform_price_gives_the_percentiles_of_a_hand_calculation(write_study):
    uncertainty = {"samples": 20000, "diesel.fuel_price": {"low": "-10%", "high": "+60%"}}
    best, rows = assessed(write_study(**PLANT, uncertainty=uncertainty))
    fuel_npc = best.fuel_litres * (1 - 1.1**-10) / 0.1
    by_hand = [best.npc + fuel_npc * change for change in (0.25, -0.03, 0.25, 0.53)]
    assert fuel_npc > 0.05 * best.npc
    assert rows.loc["npc", ["mean", "p10", "p50", "p90"]].tolist() == pytest.approx(
        by_hand, abs=0.007 * fuel_npc
    )
    assert rows.loc["lpsp", ["p10", "p90", "chance_missed"]].tolist() == pytest.approx([best.lpsp] * 2 + [0])
    assert rows["matters_most"].to_dict() == {
        **dict.fromkeys(["lcoe", "npc"], "components.diesel.fuel_price"),
        **dict.fromkeys(["lpsp", "fuel_litres"], ""),
    }


def test_the_shortcut_for_prices_gives_what_evaluating_each_draw_does(write_study, monkeypatch):
    uncertainty = {
        "samples": 30,
        "diesel.fuel_price": {"low": 0.5, "likely": 1, "high": 3},
        "pv.capex": {"low": "-20%", "high": "+20%"},
        "fixed_capex": {"low": 0, "high": 9000},
    }
    finance = {"target_irr": 0.12, "tax_rate": 0.3, "loan": {"share": 0.5, "rate": 0.1, "years": 5}}
    path = write_study(**PLANT, finance=finance, uncertainty=uncertainty)
    _, short = assessed(path)
    pd.testing.assert_frame_equal(assessed(path)[1], short, check_exact=True)
    monkeypatch.setattr(assessment, "_corners", lambda _, quantiles: (quantiles, np.eye(len(quantiles))))
    pd.testing.assert_frame_equal(assessed(path)[1], short, rtol=1e-9)
    assert 0 < short.loc["equity_irr", "p90"] - short.loc["equity_irr", "p10"] < 1


def test_a_triangular_load_gives_the_figures_of_the_same_plant_at_its_percentiles(write_study):
    spread = {"low": 0.6, "likely": 1, "high": 2}
    at_p90 = 2 - (0.1 * 1.4 * 1) ** 0.5
    scenarios = {"p90": {"load_scale": at_p90, "same_plant": True}}
    held = load_study(write_study(**PLANT, scenarios=scenarios)).problem(scenario="p90").size()
    _, rows = assessed(write_study(**PLANT, uncertainty={"samples": 20000, "load_scale": spread}))
    assert rows.loc[["npc", "fuel_litres"], "p90"].tolist() == pytest.approx(
        [held.npc, held.fuel_litres], rel=0.02
    )
    assert 0.1 < rows.loc["lpsp", "chance_missed"] < 1 - 0.4 / 1.4 + 0.01


def test_a_draw_with_no_irr_ranks_lowest(write_study):
    keys = PLANT | {
        "economics": PLANT["economics"] | {"tariff": 1, "salvage": False, "fixed_om_per_year": 2000},
        "finance": {"target_irr": 0.01},
    }
    _, rows = assessed(write_study(**keys, uncertainty={"samples": 60, "tariff": {"low": 0, "high": 0.5}}))
    irr = rows.loc["equity_irr"]
    assert irr["chance_missed"] >= irr["without_value"] > 0.1
    assert np.isnan(irr["p10"]) and np.isnan(irr["mean"]) and irr["p90"] > 0


def test_years_of_weather_are_drawn_whole(write_study, tmp_path):
    files = [
        str(synthetic.write_nasa(tmp_path / f"{year}.csv", 9.4, -0.84, year, year)) for year in (2021, 2022)
    ]
    site = {"weather": files, "load": {"shape": "village", "daily_kwh": 60}}
    best, rows = assessed(write_study(**PLANT, site_defaults=site, uncertainty={"weather": "years"}))
    low, high, years = rows.loc["fuel_litres", ["p10", "p90", "weather_years"]]
    assert years == 2 and low < high and (low + high) / 2 == pytest.approx(best.fuel_litres, rel=0.01)


@pytest.mark.parametrize(
    ("uncertainty", "message"),
    [
        ({"load_scale": {"low": 2, "high": 1}}, "uncertainty.load_scale: low 2 is above high 1"),
        ({"load_scale": {"low": 1, "likely": 3, "high": 2}}, "likely 3 is not between"),
        ({"load_scale": {"low": "-5%", "high": 2}}, "mixes values with percentages"),
        ({"load_scale": 2}, "holds a range"),
        ({"samples": 100}, "nothing is uncertain"),
        (
            {"tariff": {"low": "-5%", "high": "+5%"}},
            "uncertainty 'tariff': economics.tariff: it has no value",
        ),
        ({"discount_rate": {"low": "-1%", "high": "+1%"}}, "discount_rate"),
        ({"pv.rated_kw": {"low": 1, "high": 2}}, "plant cannot stay the same"),
        ({"pv.tilt": {"low": 10, "high": 20}}, "its own hourly profile"),
        ({"years": {"low": 10, "high": 20}}, "whole number"),
        ({"max_capex": {"low": 10, "high": 20}}, "can be drawn"),
    ],
)
def test_a_mistake_is_told_with_its_cause(write_study, uncertainty, message):
    with pytest.raises(InputError, match=message):
        read_study(write_study(uncertainty=uncertainty))
