"""What reruns: a job runs exactly when the folder that the plan names for it is missing."""

import ast
import os
import shutil
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridsize.files import PACKAGE
from hybridsize.study.resolve import read_study
from hybridsize.workflow import fingerprints
from hybridsize.workflow.plan import TARGETS, Plan, batches
from tests.commands import ROOT

SYSTEMS = ["pv-battery", "wind-diesel"]
TABLES = {"summarize": 1, "draw_report": 1, "write_workbook": 1}
FINANCE = {"finance": 1, **TABLES}
SIZING = {"optimize": 1, "dispatch": 1, **FINANCE}
EVERYTHING = {"read_weather": 1, "read_load": 1, "make_profiles": 1} | SIZING


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def jobs(study):
    return set(Plan(read_study(study), Path("cache"), {}).jobs)


def by_rule(folders):
    return Counter(Path(folder).parent.name for folder in folders)


@pytest.mark.parametrize(
    ("change", "reruns"),
    [
        ({}, {}),
        ({"on_bad_site": "skip"}, TABLES),
        ({"seed": 5}, TABLES),
        ({"economics": {"currency": "EUR"}}, TABLES),
        ({"sites": {"home": {"labels": {"district": "North"}}}}, TABLES),
        ({"report": {"title": "A plan", "figures": ["png"], "max_lpsp": 0.01}}, TABLES),
        ({"finance": {"target_irr": 0.12, "tax_rate": 0.3, "inflation": 0.05}}, FINANCE),
        ({"components": {"grid": {"buy_price": 1}}}, TABLES),
        ({"components": {"battery": {"capex": 1000}}}, SIZING),
        ({"systems": [*SYSTEMS, "diesel"]}, SIZING),
        ({"economics": {"discount_rate": 0.03}}, SIZING),
        ({"max_lpsp": 0.02}, SIZING),
        ({"sensitivity": {"pv.capex": [300]}}, SIZING),
        ({"components": {"pv": {"tilt": 5}}}, SIZING | {"make_profiles": 1}),
        ({"sites": {"home": {"load": {"daily_kwh": 61}}}}, SIZING | {"read_load": 1}),
        ({"sites": {"home": {"utc_offset": 1}}}, EVERYTHING),
    ],
    ids=str,
)
def test_a_change_reruns_what_it_touches(write_study, change, reruns):
    before = jobs(write_study(systems=SYSTEMS))
    assert by_rule(jobs(write_study(**{"systems": SYSTEMS} | change)) - before) == reruns


@pytest.mark.parametrize(
    ("study", "site", "scenario"),
    [
        ({"grant_per_connection": 100}, {}, {}),
        ({"loan": {"share": 0.7, "rate": 0.08, "years": 10}}, {}, {}),
        ({}, {"grant": 500}, {}),
        ({}, {}, {"tax_rate": 0.2}),
    ],
    ids=str,
)
def test_finance_sizes_nothing_again_wherever_it_is_written(write_study, study, site, scenario):
    def planned(study, site, scenario):
        sites = {"a": {"connections": 20, "finance": site}, "b": {"connections": 30}}
        scenarios = {"dear": {"economics": {"discount_rate": 0.12}, "finance": scenario}}
        keys = {"economics": {"tariff": 0.5}, "systems": SYSTEMS, "batch_size": 2}
        return jobs(write_study(sites=sites, scenarios=scenarios, finance=study, **keys))

    assert by_rule(planned(study, site, scenario) - planned({}, {}, {})) == FINANCE


def test_metaheuristics_rerun_only_for_the_systems_that_a_price_touches(write_study):
    before = jobs(write_study(systems=SYSTEMS, optimizers="pso"))
    after = jobs(write_study(systems=SYSTEMS, optimizers="pso", components={"battery": {"capex": 1000}}))
    assert (by_rule(before)["optimize"], by_rule(after - before)) == (2, SIZING)


@pytest.mark.parametrize("site", ["site-7", "a new one"])
def test_one_site_edited_or_added_reruns_one_batch(write_study, site):
    sites = {f"site-{k}": {} for k in range(100)}
    before = jobs(write_study(sites=sites, systems=SYSTEMS, report={"dispatch": "all"}))
    changed = write_study(sites=sites | {site: {"latitude": 9}}, systems=SYSTEMS, report={"dispatch": "all"})
    plan = Plan(read_study(changed), Path("cache"), {})
    after = set(plan.jobs)
    assert by_rule(before)["read_weather"] >= 4
    assert by_rule(before - after) == EVERYTHING
    redone = [set(plan.jobs[job]["sites"]) for job in after - before if "read_weather" in job]
    assert site in set.union(*redone) and sum(map(len, redone)) <= 32 + 1  # a full batch splits in two


def test_a_file_counts_by_its_content_whatever_its_time(write_study, weather_file, tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprints, "_SETTLED_NS", 0)  # so that its hash is remembered at once
    own = Path(shutil.copy2(weather_file, tmp_path))
    study = write_study(sites={"home": {"weather": own.name}}, systems=SYSTEMS)
    before, times = jobs(study), (own.stat().st_atime_ns, own.stat().st_mtime_ns)

    own.write_bytes(own.read_bytes().replace(b"5\n", b"6\n", 1))
    os.utime(own, ns=times)
    assert by_rule(jobs(study) - before) == EVERYTHING

    shutil.copyfile(weather_file, own)
    assert jobs(study) == before


def test_a_change_in_a_module_that_a_plug_in_imports_reruns_it(write_study, tmp_path):
    for name, code in {"mine.py": "import moves", "moves.py": "", "unrelated.py": ""}.items():
        (tmp_path / name).write_text(code)
    study = write_study(optimizers={"mine": {"file": "mine.py"}})
    before = jobs(study)

    (tmp_path / "unrelated.py").write_text("STEP = 2")
    assert jobs(study) == before
    (tmp_path / "moves.py").write_text("STEP = 2")
    assert by_rule(jobs(study) - before) == SIZING


@pytest.fixture
def copied_jobs(write_study, tmp_path):
    """The jobs as planned by a copy of the project, which a test may edit."""
    for folder in ("src", "scripts", "resources/presets"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for data in ROOT.glob("resources/*.yaml"):
        shutil.copy(data, tmp_path / "resources")
    code = f"""
from hybridsize.workflow import run
print(*run.Run(run.from_command_line([{str(write_study(systems=SYSTEMS))!r}], {{}})).plan.jobs)
"""
    command = [sys.executable, "-c", code]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    return lambda: set(subprocess.check_output(command, env=environment, text=True).split())


@pytest.mark.parametrize(
    ("edited", "reruns"),
    [
        ("resources/load-shapes.yaml", EVERYTHING),
        ("src/hybridsize/model/costs.py", SIZING | {"make_profiles": 1}),
        ("src/hybridsize/results/figures.csv", SIZING),
        ("src/hybridsize/report/assets/page.css", {"draw_report": 1, "write_workbook": 1}),
        ("src/hybridsize/cli.py", {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_changed_code_reruns_the_stages_that_use_it(copied_jobs, tmp_path, edited, reruns):
    before = copied_jobs()
    with (tmp_path / edited).open("a") as file:
        file.write("\n")
    assert by_rule(copied_jobs() - before) == Counter(reruns)


@cache
def imported_by(source):
    """The package's files that a file imports, at its top or inside a function."""
    names = []
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
            names += [start + alias.name.split(".") for alias in node.names]
    own = [
        name for name in names if name[0] == "hybridsize" and name[1:2] != ["workflow"]
    ]  # which starts jobs
    stems = {PACKAGE.joinpath(*name[1:end]) for name in own for end in range(2, len(name) + 1)}
    return {
        path for stem in stems for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()
    }


@pytest.mark.parametrize("stage", [stage for stages in TARGETS.values() for stage in stages])
def test_a_stages_fingerprint_covers_every_module_that_it_can_import(stage):
    reached = {ROOT / f"scripts/{stage}.py"}
    while more := set().union(*map(imported_by, reached)) - reached:
        reached |= more
    assert PACKAGE / "errors.py" in reached
    assert reached <= set(fingerprints.code_of(stage))


@given(st.sets(st.text(st.characters(codec="utf-8")), max_size=60), st.integers(1, 20))
def test_batches_hold_each_site_once_in_any_order(sites, most):
    found = batches(sorted(sites), most)
    assert sorted(site for batch in found for site in batch) == sorted(sites)
    assert all(0 < len(batch) <= most for batch in found)
    assert batches(sorted(sites, reverse=True), most) == found
