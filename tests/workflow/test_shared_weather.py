"""Sites in one cell of a download are read and profiled once, and so are loads that are alike."""

from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import hybridsize
from hybridsize.workflow import plan
from hybridsize.workflow.run import Run, from_command_line
from tests import commands
from tests.weather.mock_power import MockPower

# Three in the cell whose middle is 9.5N 0.625W, one in that middle, and one in the next cell.
PLACES = {"a": (9.3, -0.5), "b": (9.6, -0.8), "c": (9.7, -0.4), "middle": (9.5, -0.625), "far": (10.5, -0.6)}


def test_a_cells_sites_share_its_profiles_whatever_the_batches(write_study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sites = {name: {"latitude": north, "longitude": east} for name, (north, east) in PLACES.items()}
    defaults = {"weather": {"years": [2023]}, "load": {"shape": "village", "daily_kwh": 60}}
    results = tmp_path / "results/study"
    with MockPower() as power:
        keys = {"sites": sites, "site_defaults": defaults, "nasa_power": {"url": power.url, "pause_s": 0}}
        alone = hybridsize.load_study(write_study(**keys)).problem("middle").size()
        together = commands.tables(write_study(**keys, share_weather=True, batch_size=5))
        logs = [path.read_text() for path in (results / "logs/make_profiles").glob("*.log")]
        sized = [path.read_text() for path in (results / "logs/optimize").glob("*.log")]
        in_pairs = commands.tables(write_study(**keys, share_weather=True, batch_size=2))
        from_python = hybridsize.load_study(tmp_path / "study.yaml").problem("a").size()

    assert [log.count("is done") for log in logs + sized] == [2, 2]
    assert together.equals(in_pairs)
    assert [*together["lpsp"][:4], from_python.lpsp] == pytest.approx([alone.lpsp] * 5, rel=1e-10)
    stored = pd.read_csv(results / "sites.csv")
    assert list(zip(stored["latitude"], stored["longitude"], strict=True)) == list(PLACES.values())
    assert all((results / folder / "profiles.nc").is_file() for folder in stored["folder"])


def test_the_batch_with_most_to_size_goes_first_though_another_has_more_sites(
    write_study, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)

    def site(latitude, daily_kwh):
        return {"latitude": latitude, "longitude": -0.6, "load": {"shape": "village", "daily_kwh": daily_kwh}}

    sites = {f"alike {k}": site(9.5, 60) for k in range(4)} | {
        f"own {k}": site(10.5, 60 + k) for k in range(3)
    }
    with MockPower() as power:
        keys = {
            "site_defaults": {"weather": {"years": [2023]}},
            "nasa_power": {"url": power.url, "pause_s": 0},
        }
        study = write_study(sites=sites, share_weather=True, batch_size=4, **keys)
        for name in sites:
            hybridsize.load_study(study).problem(name)  # which downloads
    run = Run(from_command_line([study], {}))

    priorities = {
        len(batch["sites"]): run.priority(Path(batch["optimize"][0]).name) for batch in run.plan.batches
    }

    assert priorities[3] > priorities[4]


def test_a_cell_is_split_only_if_it_is_larger_than_a_batch():
    cells = {f"site {k}": (k % 9, "load") if k < 90 else (50, "load") for k in range(200)}
    found = plan.batches(cells, 25, cells)
    homes = {cell: sum(cell in map(cells.get, batch) for batch in found) for cell in cells.values()}

    assert sorted(site for batch in found for site in batch) == sorted(cells)
    assert max(map(len, found)) <= 25
    assert homes.pop((50, "load")) >= 5 and set(homes.values()) == {1}


def test_sites_share_a_load_only_if_its_keys_hours_and_clock_are_the_same(write_study, tmp_path):
    def site(latitude, year=2023, utc_offset=0, daily_kwh=60):
        place = {"latitude": latitude, "longitude": -0.6, "utc_offset": utc_offset}
        return place | {"weather": {"years": [year]}, "load": {"shape": "village", "daily_kwh": daily_kwh}}

    sites = {"first": site(9.5), "alike": site(10.5), "larger": site(9.5, daily_kwh=90)}
    sites |= {"leap": site(9.5, year=2020), "earlier": site(9.5, year=2022), "east": site(9.5, utc_offset=1)}
    with MockPower() as power:
        service = {"url": power.url, "pause_s": 0}
        commands.run(write_study(sites=sites, site_defaults={}, nasa_power=service, batch_size=6))

    results = tmp_path / "results/study"
    (log,) = (results / "logs/read_load").glob("*.log")
    loads = {name: xr.load_dataset(results / "sites" / name / "load.nc") for name in sites}
    assert log.read_text().count("is done") == 5
    assert [name for name in sites if loads[name].identical(loads["first"])] == ["first", "alike"]
