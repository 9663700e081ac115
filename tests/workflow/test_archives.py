import hashlib
import json
import shutil
import zipfile

import pytest

from hybridsize import InputError
from hybridsize.archives import compare, unpack
from tests.commands import call

STUDY = """
sites: sites.csv
site_defaults: {weather: weather/power.csv, load: {shape: village}}
systems: [pv-grid]
max_lpsp: [5%]
components: {grid: {buy_price: 0.3, outages: [12]}}
sensitivity: {pv.capex: 300}
on_bad_site: skip
batch_size: 50
"""


@pytest.fixture(scope="module")
def archive(tmp_path_factory, weather_file):
    """An archive whose study, inputs and results have since been deleted."""
    sources, kept = tmp_path_factory.mktemp("sources"), tmp_path_factory.mktemp("kept") / "study.zip"
    (sources / "weather").mkdir()
    shutil.copy(weather_file, sources / "weather")
    (sources / "sites.csv").write_text("site,load.daily_kwh,district\n제주,50,1\nbad,-1,2\n", "utf-8")
    (sources / "study.yaml").write_text(STUDY)
    call("hybridsize", "archive", "study.yaml", "-o", kept, "--cores", 1, cwd=sources)
    assert "left as it is" in call(
        "hybridsize", "archive", "study.yaml", "-o", "sites.csv", cwd=sources, fails=True
    )
    shutil.rmtree(sources)
    return kept


def edited(archive, path, name, change, rehash=True):
    """A copy with one entry changed or added, and the manifest made to agree unless `rehash` is off."""
    with zipfile.ZipFile(archive) as original:
        entries = {entry: original.read(entry) for entry in original.namelist()}
    entries[name] = change(entries.get(name, b"").decode()).encode()
    if rehash:
        manifest = json.loads(entries["manifest.json"])
        manifest["sha256"][name] = hashlib.sha256(entries[name]).hexdigest()
        entries["manifest.json"] = json.dumps(manifest)
    with zipfile.ZipFile(path, "w") as copy:
        for entry, data in entries.items():
            copy.writestr(entry, data)
    return path


def one_more_panel(summary):
    header, first, *rest = summary.splitlines()
    cells = first.split(",")
    cells[6] = str(int(cells[6]) + 1)
    return "\n".join([header, ",".join(cells), *rest])


def test_an_archive_verifies_alone_and_leaves_nothing_behind(archive, tmp_path):
    assert "verifies" in call("hybridsize", "verify", archive, "--cores", 1, cwd=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_changed_result_is_named_even_if_the_manifest_agrees(archive, tmp_path):
    forged = edited(archive, tmp_path / "forged.zip", "results/summary.csv", one_more_panel)
    said = call("hybridsize", "verify", forged, "--cores", 1, cwd=tmp_path, fails=True)
    assert (
        "summary.csv: site 제주, system pv-grid, scenario base, max_lpsp 0.05, optimizer exact: n_pv is"
        in said
    )
    assert "Rows that differ: 1." in said


def test_a_changed_file_is_named(archive, tmp_path):
    changed = edited(archive, tmp_path / "a.zip", "results/report.html", str.upper, rehash=False)
    assert unpack.unpack(changed, tmp_path / "held") == ["results/report.html was changed."]


@pytest.mark.parametrize(("factor", "differing"), [(1 + 1e-8, 0), (1 + 1e-5, 1)])
def test_figures_are_compared_to_a_tolerance(archive, tmp_path, factor, differing):
    def scale_tac(summary):
        tac = summary.splitlines()[1].split(",")[15]
        return summary.replace(tac, repr(float(tac) * factor), 1)

    unpack.unpack(archive, tmp_path / "a")
    unpack.unpack(edited(archive, tmp_path / "b.zip", "results/summary.csv", scale_tac), tmp_path / "b")
    assert len(compare.differences(tmp_path / "a/results", tmp_path / "b/results")[1]) == differing


def site(**keys):
    return lambda _: json.dumps({"a": {"load": {"shape": "flat", "mean_kw": 1}} | keys})


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("../outside.txt", lambda _: "x", "outside its folder"),
        ("manifest.json", lambda text: text.replace('"format": 1', '"format": 99'), "Upgrade"),
        ("manifest.json", lambda _: "[]", "damaged"),
        ("study.yaml", lambda text: text.replace("name: study", "name: ../up"), "folder's name"),
        ("study.yaml", lambda text: text.replace("sites.json", "../a.zip"), "does not take its sites"),
        (
            "study.yaml",
            lambda text: text.replace("exact:\n    file: null", "mine: {file: sites.json}"),
            "--allow-code",
        ),
        ("sites.json", site(weather="../a.zip"), "outside the archive"),
        ("sites.json", site(latitude=1, longitude=1), "no weather"),
    ],
)
def test_an_archive_is_only_data(archive, tmp_path, name, change, message):
    edited(archive, tmp_path / "a.zip", name, change, rehash=False)
    with pytest.raises(InputError, match=message):
        unpack.unpack(tmp_path / "a.zip", tmp_path / "held")
        unpack.confined_study(tmp_path / "held", allow_code=False)
    assert {path.name for path in tmp_path.iterdir()} <= {"a.zip", "held"}
