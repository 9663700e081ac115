"""Putting results in place. The jobs' folders are made up, so that every step can be made to fail."""

import errno
import json
import os
import shutil
from functools import partial
from itertools import count
from pathlib import Path

import pytest

from hybridsize import InputError
from hybridsize.stages import publish
from hybridsize.storage import cache
from hybridsize.storage.manifest import MANIFEST
from tests.commands import stored

RESULTS = Path("results/study")
NAMES = ("summary.csv", "costs.csv", "report.html", "summary.xlsx")


@pytest.fixture(autouse=True)
def two_studies(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in "ab":
        write(Path(folder, "study.yaml"), "")


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def job(run, study="a/study.yaml", sites=("home",)):
    """Publishing a run whose files each hold its name. It has a figure that no other run has."""
    tables, hourly = RESULTS / ".cache/summarize" / run, RESULTS / ".cache/read_load" / run
    if not tables.exists():
        for name in (*NAMES, f"figures/{run}.svg"):
            write(tables / name, run)
        for site in sites:
            write(hourly / f"{site}.nc", run)
        write(hourly / "facts.json", json.dumps({site: {} for site in sites}))
        cache.seal(tables)
        cache.seal(hourly)
    keys = {"results": RESULTS, "study": Path(study).absolute(), "sites": list(sites)}
    return keys | {"shown": [tables], "hourly": {hourly: "load"}, "needed": [tables, hourly]}


def run(*arguments, **keys):
    said = []
    publish.run(job(*arguments, **keys), said.append)
    return "\n".join(said)


def texts(folder=RESULTS):
    return {
        name: data.decode()
        for name, data in stored(folder).items()
        if name != MANIFEST and not name.startswith("kept/")
    }


def whole(run, site="home"):
    return dict.fromkeys([*NAMES, f"figures/{run}.svg", f"sites/{site}/load.nc"], run)


def kept():
    return {name: text for folder in RESULTS.glob("kept/*") for name, text in texts(folder).items()}


def test_a_run_deletes_only_what_an_earlier_one_wrote():
    run("old")
    own = dict.fromkeys(["figures/photo.png", "sites/home/load copy.nc", "notes.txt", "logs.csv"], "mine")
    for name, text in own.items():
        write(RESULTS / name, text)

    assert run("new", sites=["other"]) == ""

    assert texts() == whole("new", "other") | own
    assert not (RESULTS / "kept").exists()
    assert [path.name for path in RESULTS.glob(".cache/*/*")] == ["new", "new"]


def test_what_was_edited_or_stood_in_the_way_is_kept_and_named():
    run("old")
    edits = dict.fromkeys(
        ["summary.xlsx", "figures/old.svg", "figures/new.svg", "sites/home/load.nc"], "mine"
    )
    for name, text in edits.items():
        write(RESULTS / name, text)

    said = run("new")

    assert (texts(), kept()) == (whole("new"), edits)
    assert "summary.xlsx was not as the last run left it" in said and str(RESULTS / "kept") in said


def test_an_early_stage_withdraws_the_results_of_an_earlier_study_and_keeps_its_tables():
    run("old")
    early, said = job("new"), []
    (unfinished,) = early["shown"]
    draft = unfinished.rename(unfinished.with_name(".draft-1-new"))

    publish.run(early, said.append)

    assert texts() == {"sites/home/load.nc": "new"}
    assert kept() == dict.fromkeys([*NAMES, "figures/old.svg"], "old")
    assert "withdrew are kept in" in said[0]
    assert list(draft.parent.iterdir()) == [draft]  # which a job of a later target is still writing


def test_another_study_is_refused_with_the_remedy():
    run("old")
    with pytest.raises(InputError, match=r"belongs to another study, .*a.study.yaml.*`name` of its own"):
        run("new", "b/study.yaml")
    shutil.rmtree("a")
    with pytest.raises(InputError, match="has the site 'home'"):
        run("other", "b/study.yaml", sites=["elsewhere"])
    assert texts() == whole("old")


def test_a_study_that_was_moved_takes_its_results_over():
    run("old")
    Path("a").rename("moved")
    assert run("old", "moved/study.yaml") == ""
    with pytest.raises(InputError, match="moved"):
        run("new", "b/study.yaml")


def test_a_study_that_only_may_be_the_one_that_has_gone_deletes_nothing():
    run("old")
    shutil.rmtree("a")
    assert "are kept in" in run("new", "b/study.yaml")
    assert (texts(), kept()) == (whole("new"), whole("old"))


def test_a_copy_of_the_whole_project_owns_its_own_results(tmp_path_factory, monkeypatch):
    run("old")
    copy = tmp_path_factory.mktemp("copy") / "project"
    monkeypatch.chdir(shutil.copytree(".", copy, copy_function=shutil.copyfile))  # Wine 8 cannot `copy2`
    assert run("new") == ""
    assert texts() == whole("new")


def test_results_of_format_1_are_taken_over_with_nothing_lost():
    site = "other" if os.name == "nt" else "aux"  # whose folder has had another name since
    study = {"sites": {"home": {}, site: {}}, "report": {"figures": ["svg"]}}
    provenance = json.dumps({"format": 1, "study": study, "detailed_sites": ["home"]})
    earlier = [
        *NAMES,
        "figures/home.costs.svg",
        "figures/map-cost.svg",
        f"sites/{site}/load.nc",
        "archive.zip",
    ]
    own = {"figures/plan.svg": "mine", f"sites/{site}/copy.nc": "mine", "provenance.json": provenance}
    for name, text in (dict.fromkeys(earlier, "format 1") | own).items():
        write(RESULTS / name, text)

    with pytest.raises(InputError, match="has the site 'home'"):
        run("other", sites=["elsewhere"])
    assert "are kept in" in run("new")

    assert (texts(), kept()) == (whole("new") | own, dict.fromkeys(earlier, "format 1"))


def test_a_manifest_cannot_name_a_file_outside_its_folder():
    run("old")
    manifest = json.loads((RESULTS / MANIFEST).read_bytes())
    write(Path("outside.txt"), "old")
    manifest["sha256"]["../../outside.txt"] = manifest["sha256"]["summary.csv"]
    (RESULTS / MANIFEST).write_text(json.dumps(manifest))
    run("new")
    assert Path("outside.txt").read_text() == "old"


class Died(BaseException):
    pass


def faults(monkeypatch, error):
    """Publish `new` over `old` with the first change to the disk failing, then the second, and so on.

    A process that has died changes nothing more, so its tidying up fails too.
    """
    for step in count():
        shutil.rmtree(RESULTS, ignore_errors=True)
        run("old")
        write(RESULTS / "summary.xlsx", "mine")
        new, steps = job("new"), count()

        def failing(real, step=step, steps=steps):
            def call(*arguments, **keys):
                if (now := next(steps)) == step or (now > step and isinstance(error, Died)):
                    raise error
                return real(*arguments, **keys)

            return call

        changes = [(os, "replace"), (os, "mkdir"), (os, "link"), (shutil, "copyfile"), (Path, "write_text")]
        changes += [(os, "unlink"), (os, "rmdir")] * isinstance(error, Died)
        with monkeypatch.context() as patch:
            for holder, name in changes:
                patch.setattr(holder, name, failing(getattr(holder, name)))
            try:
                publish.run(new, print)
            except (Died, OSError, InputError) as raised:
                outcome = raised
            else:
                outcome = None
        if next(steps) <= step:
            assert step > 20
            return
        yield outcome


OLD, NEW = whole("old") | {"summary.xlsx": "mine"}, whole("new")


def test_a_disk_that_fills_at_any_step_leaves_one_whole_set(monkeypatch):
    for _ in faults(monkeypatch, OSError(errno.ENOSPC, "No space left on device")):
        assert texts() in (OLD, NEW)
        run("new")
        assert (texts(), kept()) == (NEW, {"summary.xlsx": "mine"})


def test_a_process_that_dies_at_any_step_mixes_nothing_and_the_next_run_mends_it_first(monkeypatch):
    for _ in faults(monkeypatch, Died()):
        assert texts().items() <= OLD.items() or texts().items() <= NEW.items()
        publish.resume(RESULTS, print)
        assert texts() in (OLD, NEW)
        run("new")
        assert (texts(), kept()) == (NEW, {"summary.xlsx": "mine"})


def test_the_tables_and_the_report_are_away_only_for_their_own_renames(monkeypatch):
    sites, real, missing = ["home", *"abcdefgh"], os.replace, []
    run("old", sites=sites)

    def replace(source, target):
        real(source, target)
        missing.append(not all((RESULTS / name).exists() for name in NAMES))

    monkeypatch.setattr(os, "replace", replace)
    run("new", sites=sites)
    assert sum(missing) == 2 * len(NAMES) - 1


def test_a_workbook_that_is_open_on_windows_holds_everything_back(monkeypatch):
    run("old")
    real = os.replace

    def replace(source, target):
        if Path(source) == RESULTS / "summary.xlsx":
            raise PermissionError(errno.EACCES, "It is being used by another process")
        real(source, target)

    if os.name != "nt":
        monkeypatch.setattr(os, "replace", replace)
    message = r"summary.xlsx cannot be replaced.*close it"
    with (RESULTS / "summary.xlsx").open(), pytest.raises(InputError, match=message):
        run("new")
    publish.resume(RESULTS, print)
    assert texts() == whole("old")


def test_one_run_at_a_time_holds_a_folder():
    lock = partial(cache.locked, RESULTS, "lock", wait_s=0)
    with lock(), pytest.raises(InputError, match="another run"), lock():
        pass
    with lock():
        pass
