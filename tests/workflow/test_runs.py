"""The workflow from end to end, through the commands."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
import xarray as xr

from hybridsize.results import columns, files
from tests import commands
from tests.commands import BIN, ROOT, call, run, stored
from tests.weather import synthetic
from tests.weather.mock_power import MockPower

SUMMARY = """
site system scenario max_lpsp optimizer status n_pv n_wind n_battery n_diesel n_inverter pv_kw wind_kw
battery_kwh diesel_kw tac npc capex lcoe npv payback_years lpsp unmet_kwh unmet_hours dumped_kwh
renewable_fraction battery_cycles fuel_litres co2_kg diesel_hours import_kwh export_kwh gap evaluations note
dispatch setpoint_soc availability capacity_shortage diesel_starts peak_inverter_kw choices controller_gap
design_year_lpsp design_year_availability design_year_capacity_shortage design_year_renewable_fraction
project_irr equity_irr min_dscr required_tariff cash_payback_years
saving_npc saving_irr saving_payback_years fuel_saved_litres co2_saved_kg unmet_hours_saved
"""


def test_a_new_users_first_runs(tmp_path):
    call("hybridsize", "init", "my village", cwd=tmp_path)
    study, results = tmp_path / "my village/study.yaml", tmp_path / "results/my-village"
    text = study.read_text()
    assert "exists already" in call("hybridsize", "init", "my village", cwd=tmp_path, fails=True)

    assert "The study is valid: sites 1, systems 2" in run(study, "--dry-run", cwd=tmp_path)
    assert not results.exists()

    said = run(study, cwd=tmp_path)
    summary = pd.read_csv(results / "summary.csv")
    assert list(summary) == [*SUMMARY.split(), *columns.added_to("summary")]  # the released ones come first
    assert list(summary["status"]) == ["optimal"] * 6
    assert f"{summary['tac'][0]:,.0f}" in said and "results/my-village/report.html" in said
    assert "rule" not in said

    # Nothing reruns, even once Snakemake has forgotten the last run.
    first = stored(results)
    shutil.rmtree(tmp_path / ".snakemake")
    assert "Nothing to be done" in run(study, cwd=tmp_path)

    # A mistake, found in the study or in a job, leaves the results whole.
    (study.parent / "daily.csv").write_text(
        "-BEGIN HEADER-\nNASA/POWER Daily Data\n-END HEADER-\nYEAR,MO,DY,T2M\n2020,1,1,5\n"
    )
    for old, new, message in [
        ("capex_per_kw: 1000", "capex_per_kw: -4", "pv.capex_per_kw"),
        ("pvlib:723170TYA.CSV", "daily.csv", "hourly"),
    ]:
        study.write_text(text.replace(old, new))
        said = run(study, cwd=tmp_path, fails=True)
        assert message in said and len([line for line in said.splitlines() if "Sites:" not in line]) <= 3
        assert stored(results) == first

    # A new price reads no weather again, and going back gives the first results.
    weather = results / "sites/my-village/weather.nc"
    written = weather.stat().st_mtime_ns
    study.write_text(text.replace("fuel_price: 1.3", "fuel_price: 0.2"))
    run(study, cwd=tmp_path)
    assert pd.read_csv(results / "summary.csv")["tac"][3] < summary["tac"][3]
    assert weather.stat().st_mtime_ns == written
    study.write_text(text)
    run(study, cwd=tmp_path)
    assert (results / "summary.csv").read_bytes() == first["summary.csv"]
    assert len(list(results.glob(".cache/optimize/*"))) == 1


def test_snakemake_itself_runs_a_study_whose_files_agree_with_each_other(write_study, tmp_path):
    synthetic.write_nasa(tmp_path / "power.csv", 9.4, -0.84, years=[2019, 2020, 2021])
    study = write_study(
        sites={"home": {"weather": "power.csv"}},
        systems=["battery-diesel-wind-pv"],
        max_lpsp=0.02,
        economics={"tariff": 0.5, "currency": "EUR"},
    )
    snakemake = "snakemake", "--snakefile", ROOT / "Snakefile", "--cores", 1, "--configfile", study
    assert "Check: The currency is EUR" in call(*snakemake, cwd=tmp_path)
    assert "The currency is EUR" in (tmp_path / "results/study/report.html").read_text("utf-8")
    assert "Nothing to be done" in call(*snakemake, cwd=tmp_path)
    call(*snakemake, "--report", "snakemake.html", cwd=tmp_path)
    assert "summary.csv" in (tmp_path / "snakemake.html").read_text("utf-8")

    results = tmp_path / "results/study"
    summary, costs, years = (pd.read_csv(results / f"{name}.csv") for name in ("summary", "costs", "years"))
    (row,) = summary.itertuples()  # nothing of the example leaks in
    assert row.system == "battery-diesel-wind-pv"
    assert (costs["npc"].sum(), costs["tac"].sum()) == pytest.approx((row.npc, row.tac))
    for name in ("weather", "load", "profiles", "dispatch"):
        dataset = xr.load_dataset(results / f"sites/home/{name}.nc", decode_times=False)
        assert all("units" in variable.attrs for variable in dataset.values())
        assert all("long_name" in variable.attrs for variable in dataset.variables.values())
        assert (dataset.Conventions, dataset.time.standard_name) == ("CF-1.9", "time")

    hours = xr.load_dataset(results / "sites/home/dispatch.nc").isel(design=0)
    assert (hours.n_pv, hours.sizes["time"]) == (row.n_pv, 3 * 8760 + 24)
    assert float(hours.unmet.sum() / hours["load"].sum()) == pytest.approx(row.lpsp)
    on_the_bus = hours.pv + hours.wind + hours.discharged - hours.charged - hours.dumped
    assert abs(0.96 * on_the_bus + hours.diesel + hours.unmet - hours["load"]).max() < 1e-9
    by_year = hours.unmet.groupby("time.year").sum() / hours["load"].groupby("time.year").sum()
    assert list(years["year"]) == [2019, 2020, 2021]
    assert list(years["lpsp"]) == pytest.approx(by_year.values)
    assert f"worst of 3 years is {int(by_year.idxmax())}" in row.note


@pytest.mark.skipif(sys.platform == "win32", reason="it kills a process group")
def test_results_do_not_depend_on_cores_batches_or_being_killed(write_study, tmp_path):
    sites = {name: {"load": {"daily_kwh": 40 + 9 * k}} for k, name in enumerate("cab")}
    keys = {"sites": sites, "optimizers": {"exact": None, "pso": {"iterations": 5}}, "runs": 2}
    (unbroken := tmp_path / "unbroken").mkdir()
    assert list(commands.tables(write_study(**keys, batch_size=50), cwd=unbroken)["site"][::2]) == list("cab")

    study = write_study(**keys, batch_size=1)
    command = [BIN / "hybridsize", "run", study, "--cores", "2"]
    with subprocess.Popen(
        command, cwd=tmp_path, start_new_session=True, stdout=subprocess.DEVNULL
    ) as process:
        while not list(tmp_path.glob("results/study/.cache/read_load/[!.]*")):
            assert process.poll() is None
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGKILL)
    assert not (tmp_path / "results/study/summary.csv").exists()
    finished = {
        path: path.stat().st_ino for path in tmp_path.glob("results/study/.cache/read_weather/[!.]*/*.nc")
    }
    commands.tables(study, cores=2)

    assert any(path.stat().st_ino == inode for path, inode in finished.items())
    for table in ("summary", "runs", "convergence", "costs", "sites"):
        name = f"results/study/{table}.csv"
        assert (tmp_path / name).read_bytes() == (unbroken / name).read_bytes()


def test_a_job_that_is_killed_gets_a_short_message(write_study, tmp_path):
    (tmp_path / "greedy.py").write_text("import signal\ndef optimize(run): signal.raise_signal(9)\n")
    said = run(write_study(optimizers={"greedy": {"file": "greedy.py"}}), fails=True)
    (message,) = (line for line in said.splitlines() if not line.startswith("Sites:"))
    assert "killed" in message and "--cores" in message


def test_bad_sites_are_skipped_and_any_name_stays_text(write_study, tmp_path):
    (tmp_path / "junk.csv").write_text("nothing,here\n")
    good = ["제주", "رفسنجان", "<b>x</b>", "=1+1", "../x", "{job}", "NA"]
    sites = {name: {"labels": {"note": "=A1"}} for name in good}
    sites |= {"junk": {"weather": "junk.csv"}, "lost": {"load": "gone.csv"}}
    (work := tmp_path / "work").mkdir()

    run(write_study(sites=sites, on_bad_site="skip", batch_size=50), cwd=work)

    summary = files.read(work / "results/study/summary.csv").set_index("site")
    assert summary["status"].to_dict() == dict.fromkeys(good, "optimal") | {
        "junk": "failed",
        "lost": "failed",
    }
    assert "junk.csv" in summary["note"]["junk"] and "gone.csv" in summary["note"]["lost"]
    assert summary["site.note"]["NA"] == "=A1"
    text = (work / "results/study/summary.csv").read_text("utf-8")
    assert "\n=" not in text and ",=" not in text
    assert {path.name for path in work.iterdir()} == {"results", ".snakemake"}
    assert [path.name for path in (work / "results").iterdir()] == ["study"]
    assert len(list(work.glob("results/study/sites/*/dispatch.nc"))) == len(good)

    # What was skipped is not taken for good once the study says to stop.
    del sites["lost"]
    assert "site 'junk': junk.csv" in run(write_study(sites=sites, batch_size=50), cwd=work, fails=True)


def test_weather_is_downloaded_once_for_each_cell(write_study, tmp_path):
    near = {"a": {"latitude": 9.4, "longitude": -0.84}, "b": {"latitude": 9.41, "longitude": -0.85}}
    defaults = {"weather": {"years": [2021, 2022]}, "load": {"shape": "clinic", "daily_kwh": 30}}

    def study(power, **keys):
        service = {"url": power.url, "pause_s": 0}
        return write_study(
            **{"sites": near} | keys, site_defaults=defaults, nasa_power=service, batch_size=50
        )

    with MockPower(then="page") as power:
        said = run(study(power), fails=True)
    assert "by hand" in said and "site 'a'" in said

    with MockPower(faults=[429]) as power:
        assert list(commands.tables(study(power))["status"]) == ["optimal"] * 2
    assert [request["start"] for request in power.requests] == ["20210101", "20210101", "20220101"]
    inputs = json.loads((tmp_path / "results/study/provenance.json").read_bytes())["inputs"]
    assert {tmp_path / entry["file"] for entry in inputs} == set(tmp_path.glob("resources/nasa-power/*.csv"))

    with MockPower(then=422) as power:
        summary = commands.tables(
            study(power, sites=near | {"c": {"latitude": 50, "longitude": 8}}, on_bad_site="skip")
        )
    assert list(summary["status"]) == ["optimal", "optimal", "failed"]
    assert "out of range" in summary["note"][2] and len(power.requests) == 1


def test_nasa_kma_and_mast_sites_run_together(shared, write_study, tmp_path):
    hours = synthetic.weather(30.4, 56, utc_offset=0)
    synthetic.write_nasa(tmp_path / "power.csv", 30.4, 56)
    synthetic.write_mast(tmp_path / "mast.csv", hours)
    place = {"latitude": 30.4, "longitude": 56, "utc_offset": 3.5}
    kma = str(shared("data/weather/kma/jeju184_2015_fileset.zip"))
    sites = {
        "nasa": place | {"weather": "power.csv"},
        "mast": place | {"weather": {"file": "mast.csv", "format": "satba"}},
        "kma": {"latitude": 33.51, "longitude": 126.53, "weather": kma},
    }

    summary = commands.tables(write_study(sites=sites, systems="pv-wind-battery", batch_size=50)).set_index(
        "site"
    )

    assert list(summary["status"]) == ["optimal"] * 3
    design = summary[["n_pv", "n_wind", "n_battery", "tac"]]
    assert design.loc["mast"].equals(design.loc["nasa"])


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, file names are always Unicode")
def test_a_locale_that_cannot_spell_a_site_gets_a_remedy_that_works(write_study, tmp_path):
    study = write_study(sites={"제주": {"weather": "pvlib:723170TYA.CSV"}})
    legacy = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0"}

    said = call("hybridsize", "run", study, cwd=tmp_path, env=legacy | {"PYTHONUTF8": "0"}, fails=True)
    assert "PYTHONUTF8=1" in said and len(said.splitlines()) == 1

    call("hybridsize", "run", study, "optimize", cwd=tmp_path, env=legacy | {"PYTHONUTF8": "1"})
    assert set(pd.read_csv(tmp_path / "results/study/summary.csv")["site"]) == {"제주"}
