"""What users wrote and stored with a release keeps working, with the same numbers.

format1/ was made by commit c4702d2 and format2/ by fc2b08b, from synthetic weather. Each archive is as its
release packed it, less the report's page, which holds a megabyte of others' JavaScript.
"""

import csv
import io
import json
import runpy
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from hybridsize.archives import FORMAT
from hybridsize.archives.verify import columns_of
from tests import commands

HOW_IT_SEARCHED = ("evaluations", "note")
every_earlier_format = pytest.mark.parametrize("number", range(1, FORMAT))


def release(number):
    return Path(__file__).with_name(f"format{number}")


@every_earlier_format
def test_an_archive_verifies(number, tmp_path):
    assert "verifies" in commands.call("hybridsize", "verify", release(number) / "archive.zip", cwd=tmp_path)


@every_earlier_format
def test_the_recorded_columns_are_those_that_the_release_wrote(number):
    with zipfile.ZipFile(release(number) / "archive.zip") as archive:
        for table, recorded in columns_of(number).items():
            header = next(csv.reader(io.StringIO(archive.read(f"results/{table}.csv").decode())))
            labels = {"district", "connections", "grid_distance_km"}  # which the site table brings
            labels.add("availability" if number == 1 else "gensets_off_hours")
            own = {name for name in header if "biogas" in name or name == "fuel_m3"}
            assert set(header) - own - (labels if table == "summary" else set()) == set(recorded), table


def test_every_released_archive_verifies(shared, tmp_path):
    archives = sorted(shared("releases").glob("*/*.zip"))
    assert {"c4702d2", "fc2b08b"} <= {archive.parent.name for archive in archives}
    for archive in archives:
        assert "verifies" in commands.call("hybridsize", "verify", archive, cwd=tmp_path)


@every_earlier_format
def test_a_program_prints_what_it_printed(number, tmp_path, monkeypatch, capsys):
    folder = release(number)
    shutil.copy(folder / "study.yaml", tmp_path)
    with zipfile.ZipFile(folder / "archive.zip") as archive:
        (weather,) = (name for name in archive.namelist() if name.endswith("power.csv"))
        (tmp_path / "power.csv").write_bytes(archive.read(weather))
    monkeypatch.setattr(sys, "argv", ["program.py", str(tmp_path)])

    runpy.run_path(str(folder / "program.py"))

    now = json.loads(capsys.readouterr().out)
    for topic, then in json.loads((folder / "program.json").read_bytes()).items():
        for name in then.keys() - HOW_IT_SEARCHED:
            old = then[name]
            same = pytest.approx(old, 1e-9, 1e-9, nan_ok=True) if isinstance(old, float) else old
            assert now[topic][name] == same, (topic, name)
