"""Scenarios, a front and risk through the workflow: the tables, the terminal, the page and the workbook."""

import shutil

import openpyxl
import pytest
import xarray as xr

from hybridsize.results import files
from tests import commands

KEYS = {
    "sites": {"a": {"max_capex": 90000}, "b": {"components": {"grid": {"buy_price": "+50%"}}}},
    "systems": ["pv-battery-grid"],
    "max_lpsp": [0.01, 0.05],
    "components": {
        "grid": {"buy_price": 0.3, "outages": [18, 19], "co2_kg_per_kwh": 0.6},
        "inverter": {"rated_kw": 1, "capex": 300, "count": "peak_load", "limits_power": True},
    },
    "economics": {"tariff": 0.5},
    "scenarios": {"busy": {"load_scale": "+200%", "same_plant": True}, "tight": {"max_capex": 10}},
    "crossed": {"grid.buy_price": ["-50%", "+50%"], "max_co2_kg": [None, 100]},
    "fronts": "co2_kg",
    "uncertainty": {
        "samples": 20,
        "grid.buy_price": {"low": "-10%", "high": "+60%"},
        "pv.capex": {"low": 100, "likely": 300, "high": 400},
    },
    "report": {"figures": "svg", "sites": "a"},
}


def test_each_is_in_the_results_and_repeats_whatever_the_batches(write_study):
    path = write_study(**KEYS)
    commands.run(path)
    folder = path.parent / "results" / path.stem
    summary = files.read(folder / "summary.csv").set_index(["site", "max_lpsp", "scenario"]).sort_index()
    base, busy = (summary.loc["a", 0.01, name] for name in ("base", "busy"))
    assert (busy["n_inverter"], busy["capex"], busy["status"]) == (
        base["n_inverter"],
        base["capex"],
        "infeasible",
    )
    with xr.open_dataset(folder / "sites/a/dispatch.nc") as hours:
        own = hours.isel(design=((hours["scenario"] == "busy") & (hours["max_lpsp"] == 0.01)).values)
        assert float(own["unmet"].sum() / own["load"].sum()) == pytest.approx(busy["lpsp"])
    first = files.read(folder / "fronts.csv").groupby(["site", "max_lpsp"])["tac"].first()
    assert first.tolist() == summary.xs("base", level="scenario")["tac"].tolist()
    assert len(files.read(folder / "risk.csv").query("figure == 'npc'")) == 4

    page = (folder / "report.html").read_text("utf-8")
    for words in (
        "Load scale 3; same plant.",
        "The nearest value of the budget",
        "a capital cost of at most 90,000",
    ):
        assert words in page
    exported = {each.name for each in (folder / "figures").iterdir()}
    assert {"a.crossed.svg", "a.front-co2_kg.svg", "a.risk-lcoe.svg"} <= exported
    assert {"a.scenarios.tex", "a.fronts.tex", "a.risk.tex"} <= exported
    assert {"fronts", "risk", "influences"} <= set(openpyxl.load_workbook(folder / "summary.xlsx").sheetnames)

    tables = {name: (folder / f"{name}.csv").read_bytes() for name in ("fronts", "risk", "influences")}
    shutil.rmtree(folder)
    commands.run(write_study(**KEYS, batch_size=2), "--cores", "2", "optimize")
    assert tables == {name: (folder / f"{name}.csv").read_bytes() for name in tables}
