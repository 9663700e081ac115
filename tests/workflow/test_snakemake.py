"""The workflow as Snakemake's own users meet it."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest
import yaml

from hybridsize.workflow.commands import Commands
from hybridsize.workflow.run import Run, from_command_line
from tests.commands import ROOT, call, stored

PARENT = """
module sizing:
    snakefile: {snakefile!r}
    config: {config!r}
    prefix: "plans"

use rule * from sizing as sizing_*

rule mine:
    default_target: True
    input: "plans/results/sizing/summary.csv"
    output: "copy.csv"
    shell: "cp {{input:q}} {{output:q}}"
"""


@pytest.fixture
def snakemake(tmp_path):
    """On the study that `write_study` wrote."""
    options = "--snakefile", ROOT / "Snakefile", "--cores", 1, "--configfile", "study.yaml"
    return lambda *words, fails=False: call("snakemake", *words, *options, cwd=tmp_path, fails=fails)


def rules_run(said):
    return set(re.findall(r"^(?:local)?rule (\w+):", said, re.MULTILINE))


def test_each_stage_and_each_published_file_is_a_target(write_study, snakemake, tmp_path):
    results, keys = tmp_path / "results/study", {"economics": {"tariff": 0.5}, "report": {"figures": ["svg"]}}
    write_study(**keys)

    assert rules_run(snakemake("weather")) == {"read_weather", "publish_stage", "weather"}
    assert set(stored(results)) == {".manifest.json", "sites/home/weather.nc"}

    assert "optimize_batch" not in rules_run(snakemake("results/study/sites/home/profiles.nc"))
    assert {path.stem for path in results.glob("sites/home/*")} == {"weather", "load", "profiles"}

    assert "1 optimal" in snakemake("optimize")
    assert (results / "sites/home/dispatch.nc").is_file() and not (results / "report.html").exists()
    untaxed = pd.read_csv(results / "summary.csv")

    write_study(**keys, finance={"tax_rate": 0.3})
    ran = rules_run(snakemake("results/study/figures/home.diagram.svg"))
    assert ran == {"finance", "summarize", "draw_report", "write_workbook", "publish_stage", "figure"}
    taxed, whole = pd.read_csv(results / "summary.csv"), stored(results)
    assert taxed["equity_irr"][0] < untaxed["equity_irr"][0] and taxed["tac"][0] == untaxed["tac"][0]
    assert "report.html" in whole and not (results / "kept").exists()

    # An early target takes nothing away from results that are up to date, and brings back what is missing.
    (results / "sites/home/load.nc").unlink()
    snakemake("load")
    assert stored(results) == whole


def test_a_file_of_no_site_is_refused_before_any_job(write_study, snakemake):
    write_study()
    said = snakemake("results/study/sites/hone/load.nc", fails=True)
    assert "no site has the folder sites/hone" in said and "sites/home" in said and not rules_run(said)


@pytest.mark.skipif(sys.platform == "win32", reason="it pastes into a POSIX shell")
def test_a_printed_command_can_be_pasted(write_study, snakemake, tmp_path, weather_file):
    own = shutil.copy(weather_file, tmp_path / "it's {power} $1.csv")
    write_study(sites={"São Tomé": {"weather": own.name}})
    (command, publish) = re.findall(r"^Shell command: (.*\.py.*)", snakemake("weather", "-np"), re.MULTILINE)
    assert not (tmp_path / "results").exists()

    subprocess.run(f"{command} && {publish}", shell=True, cwd=tmp_path, check=True)
    by_hand = stored(tmp_path / "results/study")
    assert any(name.endswith("weather.nc") for name in by_hand)

    # It is the same after a real run, which leaves the settings.
    assert command in snakemake("weather", "-Fp")
    assert stored(tmp_path / "results/study") == by_hand
    text = (tmp_path / re.search(r"\S+\.json", command)[0]).read_text("utf-8")
    assert '\n    "São Tomé": {\n' in text
    assert json.loads(text)["sites"]["São Tomé"]["weather"]["file"] == [str(own)]


def test_the_rules_show_all_that_each_job_reads(write_study, snakemake, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sites = {name: {"population": 500, "latitude": 9.4, "longitude": -0.84} for name in "ab"}
    programme = {"home_systems": {"capex": 300, "daily_kwh": 0.2}}
    plan = Run(from_command_line([write_study(sites=sites, programme=programme)], {})).plan

    jobs = re.findall(r"^rule \w+:\n(?:    input: (.*)\n)?    output: (.*)", snakemake("-n"), re.MULTILINE)

    shown = {output: set(filter(None, inputs.split(", "))) for inputs, output in jobs if output in plan.jobs}
    assert shown == {folder: {*plan.inputs[folder], *job["files"]} for folder, job in plan.jobs.items()}


def test_resources_may_still_be_set_for_optimize(write_study, snakemake):
    write_study()
    said = snakemake("-n", "--set-resources", "optimize:runtime=601")
    assert "runtime=601" in said.partition("rule optimize_batch:")[2].partition("\n\n")[0]


def test_the_catalogue_finds_its_settings_and_can_draw_the_rules(tmp_path):
    usage = yaml.safe_load((ROOT / ".snakemake-workflow-catalog.yml").read_bytes())["usage"]
    assert usage["software-stack-deployment"]["conda"] and (ROOT / "config/README.md").is_file()
    graph = call("snakemake", "--snakefile", ROOT / "Snakefile", "--forceall", "--rulegraph", cwd=tmp_path)
    assert all(f'label = "{rule}"' in graph for rule in ("read_weather", "optimize_batch", "draw_report"))


def test_a_module_runs_its_config_under_its_prefix(write_study, tmp_path):
    config = yaml.safe_load(write_study(sites={2024: {}}).read_bytes())
    (tmp_path / "Snakefile").write_text(PARENT.format(snakefile=str(ROOT / "Snakefile"), config=config))

    call("snakemake", "--cores", 1, cwd=tmp_path)

    assert list(pd.read_csv(tmp_path / "copy.csv")["site"]) == [2024]
    assert (tmp_path / "plans/results/sizing/report.html").is_file() and not (tmp_path / "results").exists()
    assert "Nothing to be done" in call("snakemake", "--cores", 1, cwd=tmp_path)


def test_a_clone_runs_its_own_example_and_not_the_installed_copy(write_study, tmp_path):
    assert from_command_line([], {}, clone=tmp_path).file == ROOT / "config/config.yaml"
    (tmp_path / "config").mkdir()
    example = write_study().rename(tmp_path / "config/config.yaml")
    assert from_command_line([], {}, clone=tmp_path).file == example


def test_the_workflow_has_no_lints(tmp_path):
    assert "good condition" in call("snakemake", "--snakefile", ROOT / "Snakefile", "--lint", cwd=tmp_path)


def test_the_conda_environment_has_the_versions_that_planned_the_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert Commands("results/study", uses_conda=False).conda_environment is None
    commands = Commands("results/study", uses_conda=True)

    python, _, pip = yaml.safe_load(Path(commands.conda_environment).read_bytes())["dependencies"]

    assert python == f"python={sys.version_info.major}.{sys.version_info.minor}"
    assert {f"{name}=={version(name)}" for name in ("numba", "pvlib")} <= set(pip["pip"])
    assert commands.python("optimize.py", is_alone=False)[0] == "python"


def test_python_and_the_study_may_lie_in_folders_with_any_name(write_study, tmp_path):
    home = tmp_path / "First Last's $HOME & (co)"
    venv.create(home / "env", symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", {"base": home / "env", "platbase": home / "env"})
    Path(paths["purelib"], "ours.pth").write_text(
        f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})"
    )
    (home / "json.py").write_text("raise SystemExit('a stray file was imported')")
    study = write_study(name="it's 100% $(mine)")
    command = "-P", "-m", "hybridsize", "run", study, "--cores", 1

    said = call(Path(paths["scripts"], "python"), *command, cwd=home)

    assert re.search(r"it's 100% \$\(mine\).report.html", said)
