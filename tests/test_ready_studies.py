"""The papers' ready studies, cut short, with a typical year in place of each download."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import hybridsize
from tests.weather.mock_power import MockPower

STUDIES = Path(__file__).parents[1] / "config" / "studies"
LOCAL_WEATHER = "pvlib:723170TYA.CSV"

# Each paper's objective and algorithms, and the ready study's mean load in kW.
PAPERS = {
    "khan2020": ("tac", ["jaya", "tlbo", "jlbo", "ga"], 42.55 / 24),
    "cho2016": ("tac", ["tlbo-cs", "ga", "pso"], 33.4),
    "elbaz2022": ("lcoe", ["ibat", "pso", "cuckoo", "woa"], 17),
    "woa-lcoe": ("lcoe", ["woa", "pso"], 45 * 3110 / 8760),
}


def as_shipped(name):
    return yaml.safe_load((STUDIES / f"{name}.yaml").read_text(encoding="utf-8"))


def loaded(name, folder, **changes):
    (folder / f"{name}.yaml").write_text(yaml.safe_dump(as_shipped(name) | changes))
    return hybridsize.load_study(folder / f"{name}.yaml")


def with_local_weather(name, folder):
    ((site, keys),) = as_shipped(name)["sites"].items()
    # The position goes too: the sun must stand where the weather was recorded.
    return loaded(
        name, folder, sites={site: {"weather": LOCAL_WEATHER, "load": keys["load"]}}, runs=2, budget=600
    )


@pytest.mark.parametrize(
    ("name", "year"), [("khan2020", "2017"), ("cho2016", "2015"), ("elbaz2022", "2019"), ("woa-lcoe", "2019")]
)
def test_a_study_asks_for_one_year_and_can_use_it(name, year, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # where the download is cached
    with MockPower() as power:
        study = loaded(name, tmp_path, nasa_power={"url": power.url, "pause_s": 0})
        problem = study.problem(system=study.systems[0])
    assert [request["start"][:4] for request in power.requests] == [year]
    assert problem.evaluate({"n_pv": [0, 50]})["lpsp"].diff()[1] < 0


@pytest.mark.parametrize("name", PAPERS)
def test_a_study_runs_its_papers_comparison(name, tmp_path):
    objective, algorithms, mean_kw = PAPERS[name]
    assert list(as_shipped(name)["optimizers"]) == ["exact", *algorithms]
    study = with_local_weather(name, tmp_path)
    for scenario in study.scenarios:
        problem = study.problem(system=study.systems[0], scenario=scenario)
        best = problem.size("5%")
        assert best.status == "optimal"
        assert best.tac / best.lcoe + best.unmet_kwh == pytest.approx(8760 * mean_kw)
        for algorithm in algorithms:
            found = problem.size("5%", optimizer=algorithm)
            assert (found.status, found.evaluations) == ("feasible", 600)
            assert found.gap >= 0
            assert found.gap == pytest.approx(
                1 - getattr(best, objective) / getattr(found, objective), abs=1e-9
            )


def test_khans_study_shows_what_the_swing_rule_costs(tmp_path):
    study = with_local_weather("khan2020", tmp_path)
    for system in study.systems:
        swing, searched = (study.problem(system=system, scenario=name).size("1%") for name in study.scenarios)
        assert searched.n_battery < swing.n_battery
        assert searched.tac < swing.tac


def test_the_nine_give_the_same_bytes_on_one_core_and_on_two(tmp_path):
    study = as_shipped("nine-algorithms") | {"runs": 2, "budget": 200}
    study["systems"] = ["pv-wind-battery", "pv"]  # the second is infeasible, and so has no ranks
    study["optimizers"]["random"]["file"] = str(STUDIES / "random_search.py")
    tables = []
    for cores in ("1", "2"):
        (folder := tmp_path / cores).mkdir()
        (folder / "nine.yaml").write_text(yaml.safe_dump(study))
        command = [Path(sys.executable).with_name("hybridsize"), "run", "nine.yaml", "--cores", cores]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        tables.append({file.name: file.read_bytes() for file in (folder / "results" / "nine").glob("*.csv")})
    assert len(tables[0]["runs.csv"].splitlines()) == 1 + 2 * 10 * 2  # systems, optimizers and runs
    assert tables[0] == tables[1]
