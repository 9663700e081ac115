"""What befalls a results folder, through the command."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.commands import BIN, run, stored

STUDY = """
sites: {home: {weather: power.csv, utc_offset: 0, load: {shape: village, daily_kwh: 60}}}
systems: [pv-battery]
max_lpsp: [1%]
"""
STAGES = "read_weather read_load make_profiles optimize finance dispatch summarize draw_report write_workbook"


@pytest.fixture(scope="module")
def finished(tmp_path_factory, weather_file):
    folder = tmp_path_factory.mktemp("finished")
    shutil.copy(weather_file, folder)
    (folder / "study.yaml").write_text(STUDY)
    run(folder / "study.yaml")
    return folder


@pytest.fixture
def study(finished, tmp_path):
    """A study that has run."""
    return shutil.copytree(finished, tmp_path / "copy") / "study.yaml"


@pytest.fixture
def results(study):
    return study.parent / "results/study"


def run_with_faults(study, faults):
    environment = os.environ | {"FAULTS": str(faults), "PYTHONPATH": str(Path(__file__).with_name("faults"))}
    command = [BIN / "hybridsize", "run", study, "--cores", "1"]
    return subprocess.run(
        command, cwd=study.parent, env=environment, start_new_session=True, capture_output=True, text=True
    )


@pytest.mark.skipif(sys.platform == "win32", reason="it kills a process group")
def test_a_run_killed_at_every_stage_or_out_of_disk_leaves_one_whole_set(study, results, tmp_path):
    (faults := tmp_path / "faults").mkdir()
    for name in (
        *(f"{stage}.kill" for stage in [*STAGES.split(), "publish"]),
        "write_workbook.full",
        "publish.full",
        "swap.kill",
    ):
        (faults / name).touch()
    old = stored(results)
    study.write_text(STUDY.replace("utc_offset: 0", "utc_offset: 1"))

    while to_come := set(faults.iterdir()):
        assert stored(results) == old
        done = run_with_faults(study, faults)
        (met,) = to_come - set(faults.iterdir())
        assert done.returncode
        if met.suffix == ".full":
            (message,) = done.stderr.splitlines()
            assert "the disk is full" in message

    # The last kill came among the renames, which outlive the run.
    new = stored(results)
    assert new.keys() == old.keys() and all(new[name] != old[name] for name in ("summary.csv", "report.html"))
    assert "1 optimal" in run(study)
    assert stored(results) == new


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGKILL")
def test_a_run_whose_publishing_is_killed_among_the_renames_finishes_them(study, results, tmp_path):
    (faults := tmp_path / "faults").mkdir()
    (faults / "swap.die").touch()
    whole = stored(results)
    (results / "report.html").unlink()

    assert "a job was killed" in run_with_faults(study, faults).stderr

    assert stored(results) == whole


def test_an_edited_table_and_a_damaged_cache_are_made_again(study, results):
    before = stored(results)
    edited = before["summary.csv"].replace(b"optimal", b"edited")
    (results / "summary.csv").write_bytes(edited)
    (results / "report.html").unlink()
    for pattern in ("optimize/*/costs.json", "read_load/*/home.nc", "draw_report/*/.seal.json"):
        (path,) = results.glob(f".cache/{pattern}")
        os.truncate(path, 20)

    assert "summary.csv was not as the last run left it" in run(study)

    (copy,) = results.glob("kept/*/summary.csv")
    assert copy.read_bytes() == edited
    shutil.rmtree(results / "kept")
    assert stored(results) == before


def test_a_second_study_of_the_same_name_is_refused_before_any_job(study, results):
    (other := study.parent / "other/study.yaml").parent.mkdir()
    other.write_text(STUDY.replace("power.csv", "../power.csv").replace("60", "70"))
    before = {path: path.stat().st_mtime_ns for path in results.rglob("*")}

    (message,) = run(other, cwd=study.parent, fails=True).splitlines()

    assert f"belongs to another study, {study}" in message
    assert {path: path.stat().st_mtime_ns for path in results.rglob("*")} == before
