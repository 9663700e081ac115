import hashlib
import json
import os
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from hybridsize import InputError, launch
from hybridsize.archives import FORMAT, pack, verify
from hybridsize.storage.manifest import MANIFEST, Manifest
from tests.commands import call
from tests.weather.mock_power import MockPower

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


def as_of_another_release(provenance):
    return json.dumps(json.loads(provenance) | {"versions": {"hybridsize": "0.0.1"}})


def test_an_archive_verifies_alone_whatever_the_users_profile_and_leaves_nothing_behind(
    archive, tmp_path, tmp_path_factory
):
    profile = tmp_path_factory.mktemp("profile")
    (profile / "config.yaml").write_text("dry-run: true\nconfig: [max_lpsp=0.3]\n")
    environment = os.environ | {"SNAKEMAKE_PROFILE": str(profile)}
    said = call("hybridsize", "verify", archive, "--cores", 1, cwd=tmp_path, env=environment)
    assert "verifies" in said and "Not compared: the columns evaluations" in said
    assert "against their hashes" in said and "report.html" in said
    assert not list(tmp_path.iterdir())


def test_a_changed_result_is_named_even_if_the_manifest_agrees(archive, tmp_path):
    forged = edited(archive, tmp_path / "forged.zip", "results/summary.csv", one_more_panel)
    forged = edited(forged, forged, "results/provenance.json", as_of_another_release)
    said = call("hybridsize", "verify", forged, "--cores", 1, cwd=tmp_path, fails=True)
    assert (
        "summary.csv: site 제주, system pv-grid, scenario base, max_lpsp 0.05, optimizer exact: n_pv is"
        in said
    )
    assert "Rows that differ: 1." in said and "hybridsize was 0.0.1" in said and "docs/upgrading.md" in said


def test_a_changed_file_is_named(archive, tmp_path):
    changed = edited(archive, tmp_path / "a.zip", "results/report.html", str.upper, rehash=False)
    assert verify.unpack(changed, tmp_path / "held") == (FORMAT, ["results/report.html was changed."])


@pytest.mark.parametrize(("factor", "differing"), [(1 + 1e-8, 0), (1 + 1e-5, 1)])
def test_figures_are_compared_to_a_tolerance(archive, tmp_path, factor, differing):
    def scale_tac(summary):
        tac = summary.splitlines()[1].split(",")[15]
        return summary.replace(tac, repr(float(tac) * factor), 1)

    verify.unpack(archive, tmp_path / "a")
    verify.unpack(edited(archive, tmp_path / "b.zip", "results/summary.csv", scale_tac), tmp_path / "b")
    found = verify.compare(tmp_path / "a/results", tmp_path / "b/results", FORMAT)
    assert len(found.differences) == differing


@pytest.fixture
def tables(archive, tmp_path):
    """The archive's tables twice: as stored, to edit, and as if fresh."""
    for folder in ("stored", "fresh"):
        verify.unpack(archive, tmp_path / folder)
    return tmp_path / "stored/results", tmp_path / "fresh/results"


@pytest.mark.parametrize("name", ["convergence.csv", "sites.csv", "provenance.json"])
def test_a_file_that_is_not_compared_must_still_be_there(tables, name):
    stored, fresh = tables
    (stored / name).unlink()
    assert verify.compare(stored, fresh, FORMAT).losses == [f"{name} is missing."]


def rewrite(path, change):
    change(pd.read_csv(path, dtype=str, keep_default_na=False)).to_csv(path, index=False)


def as_format(number, folder):
    for table, names in verify.columns_of(number).items():
        if (path := folder / f"{table}.csv").exists():
            rewrite(path, lambda rows, names=names: rows.filter([*names, "district"]))


@pytest.mark.parametrize("archive_format", range(1, FORMAT + 1))
@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("summary", lambda table: table.drop(columns=["n_pv", "tac"]), "lacks the columns n_pv, tac"),
        ("summary", lambda table: table.drop(columns="district"), "lacks the columns district"),
        ("summary", lambda table: table.assign(profit="9"), "does not give: profit"),
        ("summary", lambda table: table.assign(tac=""), "tac is empty in the archive"),
        ("summary", lambda table: table.assign(district="1.0"), "district is 1.0 in the archive"),
        ("costs", lambda table: table[1:], "only in the new run"),
        ("energy", lambda table: pd.concat([table, table]), "one row for each key"),
        ("years", lambda table: table.drop(columns="year"), "one row for each key"),
        ("runs", lambda table: table.drop(columns="gap"), "lacks the columns gap"),
    ],
)
def test_what_a_table_has_lost_or_gained_is_a_difference(tables, archive_format, table, change, message):
    stored, fresh = tables
    if archive_format < FORMAT:
        as_format(archive_format, stored)
    rewrite(stored / f"{table}.csv", change)
    found = verify.compare(stored, fresh, archive_format)
    assert message in "\n".join(found.losses + found.differences)


def test_a_column_that_an_earlier_format_never_had_is_named_as_unchecked(tables):
    """The result `dispatch` is new, so a label of that name keeps it."""
    stored, fresh = tables
    as_format(1, stored)
    for folder in tables:
        names = {"dispatch": "result.dispatch", "district": "dispatch"}
        rewrite(folder / "summary.csv", lambda rows, names=names: rows.rename(columns=names))

    found = verify.compare(stored, fresh, 1)

    assert found.losses == found.differences == []
    assert "format 1" in found.unchecked[-1] and "dispatch" in found.unchecked[-1]
    assert "lacks the columns" in verify.compare(stored, fresh, FORMAT).losses[0]


@pytest.fixture
def saved(archive, tmp_path):
    """A study, and the archive that it has saved."""
    study, results, path = tmp_path / "a/study.yaml", tmp_path / "results", tmp_path / "out.zip"
    study.parent.mkdir()
    study.write_text("sites: {제주: {latitude: 1, longitude: 1, load: {shape: flat, mean_kw: 1}}}", "utf-8")
    results.mkdir()
    shutil.copy(archive, results / "archive.zip")
    assert pack.save(results, path, study) is None
    return study, results, path


def test_an_archive_is_replaced_by_its_own_study_and_by_no_other(saved, tmp_path):
    study, results, path = saved
    assert pack.save(results, path, study) is None
    other = shutil.copytree(study.parent, tmp_path / "b") / "study.yaml"
    with pytest.raises(InputError, match=r"belongs to another study, .*a.study.yaml. Give another with -o"):
        pack.require_replaceable(path, other)

    study.unlink()
    other.write_text(other.read_text("utf-8").replace("제주", "elsewhere"), "utf-8")
    with pytest.raises(InputError, match="has the site '제주'"):
        pack.require_replaceable(path, other)


@pytest.mark.parametrize("has_owner", [True, False], ids=["moved", "format 1"])
def test_a_study_takes_over_an_archive_that_may_be_its_own_and_keeps_a_copy(saved, tmp_path, has_owner):
    study, results, path = saved
    if not has_owner:
        with zipfile.ZipFile(path, "a") as earlier:
            earlier.comment = b""
        with pytest.raises(InputError, match="named 'study'"):
            pack.require_replaceable(path, Path(shutil.copy(study, tmp_path / "variant.yaml")))
    before, moved = path.read_bytes(), study.rename(tmp_path / "study.yaml")

    assert pack.save(results, path, moved).read_bytes() == before
    assert pack.save(results, path, moved) is None


def test_a_study_that_has_yet_to_download_its_weather_can_be_archived(write_study, tmp_path):
    site = {
        "latitude": 9.4,
        "longitude": -0.84,
        "weather": {"years": [2023]},
        "load": {"shape": "flat", "daily_kwh": 5},
    }
    with MockPower() as power:
        study = write_study(site_defaults=site, nasa_power={"url": power.url, "pause_s": 0})
        call("hybridsize", "archive", study, "-o", "study.zip", cwd=tmp_path)
    assert any(name.startswith("inputs/") for name in zipfile.ZipFile(tmp_path / "study.zip").namelist())


def test_a_plug_ins_own_modules_are_archived(write_study, tmp_path):
    (code := tmp_path / "code").mkdir()
    (code / "mine.py").write_text(
        "import moves\ndef optimize(run): print('hello'); run.score(moves.start(run))"
    )
    (code / "moves.py").write_text("def start(run): return run.first(3)")
    study = write_study(optimizers={"mine": {"file": "code/mine.py"}}, runs=2)

    assert call("hybridsize", "archive", study, "--cores", 1, cwd=tmp_path).count("hello") == 2
    shutil.rmtree(code)

    assert "verifies" in call("hybridsize", "verify", "study.zip", "--allow-code", "--cores", 1, cwd=tmp_path)


def site(**keys):
    return lambda _: json.dumps({"a": {"load": {"shape": "flat", "mean_kw": 1}} | keys})


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("../outside.txt", lambda _: "x", "outside its folder"),
        ("manifest.json", lambda text: text.replace(f'"format": {FORMAT}', '"format": 99'), "Upgrade"),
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
        verify.unpack(tmp_path / "a.zip", tmp_path / "held")
        verify.confined_study(tmp_path / "held", allow_code=False)
    assert {path.name for path in tmp_path.iterdir()} <= {"a.zip", "held"}


def test_an_archive_is_packed_again_unless_it_is_whole_and_holds_the_results_beside_it(archive, tmp_path):
    with zipfile.ZipFile(archive) as held:
        digest = hashlib.sha256(held.read("results/summary.csv")).hexdigest()
    Manifest("study.yaml", sha256={"summary.csv": digest, "sites/home/load.nc": "0"}).write(
        tmp_path / MANIFEST
    )
    path = tmp_path / "archive.zip"

    assert not pack.is_up_to_date(path)
    assert pack.is_up_to_date(shutil.copyfile(archive, path))
    assert not pack.is_up_to_date(edited(archive, path, "results/summary.csv", one_more_panel))
    assert not pack.is_up_to_date(edited(archive, path, "results/report.html", str.upper, rehash=False))


@pytest.mark.parametrize(
    ("options", "folder"),
    [
        ("-k --dry-run", "results/study"),
        ("--config seed=1 name=other -p", "results/other"),
        ("-d there", "there/results/study"),
        ("--directory=there -C name=other", "there/results/other"),
    ],
)
def test_the_archive_is_taken_from_where_snakemakes_options_put_it(write_study, options, folder):
    assert launch.results_of(write_study(), options.split()) == Path(folder)
