"""Every study, command and program in the manual runs, or is in NOT_RUN with its reason.

To keep this quick, each search stops early, and a plain `hybridsize run` sizes in this process, without
Snakemake or the report. tests/workflow has whole runs. Weather is downloaded from a mock on loopback.
"""

import re
import shlex
import shutil
from itertools import groupby
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from hybridsize import cli, json_schema, launch, load_study
from hybridsize.study import document
from hybridsize.study.resolve import read_study
from hybridsize.study.schema import Site, StudyFile
from tests import manual_files
from tests.commands import ROOT, call
from tests.manual_examples import examples
from tests.weather.mock_power import MockPower

# By a pattern for the example's kind and its text.
NOT_RUN = {
    r"text: ": "It is a diagram, or what a command prints.",
    r"command: make( test)?$": "It is what CI runs: .venv, the checks, and then the example.",
    r"command: (\w+=\S+ )?make bench": "It takes a quarter of an hour.",
    r"command: .*hybridsize serve": "It runs until it is stopped. tests/live starts it, and drives its page.",
    r"command: source \.venv": "It only changes the user's shell.",
    r"command: .*pip install": "It needs the network. tests/workflow/test_install.py installs offline.",
    r"command: .*--sdm conda": "It needs conda and the network. test_snakemake.py checks the environment.",
    r"command: .*slurm": "It needs a cluster. tests/slurm.sh starts one, outside `make test`.",
    r"yaml: # \.github/": "It needs GitHub. .ci/run verifies an archive in the same way.",
}
SITE = {"weather": "weather.csv", "load": {"shape": "village", "daily_kwh": 60}, "connections": 50}
QUICK = {"max_evaluations": 200, "runs": 1, "budget": 200}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # the made-up files give cause for some

EXAMPLES = [
    example
    for example in examples()
    if not any(re.match(pattern, f"{example.kind}: {example.text}") for pattern in NOT_RUN)
]


STUDIES = [example for example in EXAMPLES if example.kind == "yaml"]
PROGRAMS = [example for example in EXAMPLES if example.kind == "python"]


def blocks_of_commands():
    """The commands of a block run one after another. What several pages show runs once."""
    commands = (example for example in EXAMPLES if example.kind == "command")
    blocks = [list(block) for _, block in groupby(commands, lambda command: (command.page, command.start))]
    return list({tuple(command.text for command in block): block for block in blocks}.values())


COMMANDS = blocks_of_commands()


@pytest.fixture(scope="module")
def schema():
    return Draft7Validator(json_schema.of_study())


@pytest.fixture(autouse=True)
def power(tmp_path, monkeypatch):
    """Work in an empty folder. The mock is the proxy too, so that a request for any other address fails."""
    monkeypatch.chdir(tmp_path)
    with MockPower() as mock:
        monkeypatch.setenv("https_proxy", mock.url.partition("/api")[0])
        yield mock


def completed(keys):
    """A whole study around a fragment, which is keys of a study, keys of a site, or a site with its name."""
    if keys.keys() <= StudyFile.model_fields.keys():
        if keys.keys() & {"sites", "region"}:
            return {"site_defaults": {"load": SITE["load"]}} | keys if "site_columns" in keys else keys
        names = keys.get("report", {}).get("sites", ["home"])
        parts = dict.fromkeys(["pv", "battery", *keys.get("components", ())])
        system = "-".join(part for part in parts if part != "inverter")
        return {"sites": dict.fromkeys(names, SITE), "systems": system} | keys
    if keys.keys() <= Site.model_fields.keys():
        return {"sites": {"home": keys}, "site_defaults": SITE, "systems": "pv-battery"}
    return {"sites": keys, "site_defaults": {"load": SITE["load"]}, "systems": "pv-wind-battery"}


def save_study(path, keys, power, table=()):
    """Save it with the files that it names, made quick and pointed at the mock."""
    keys = completed(keys) | QUICK | {"nasa_power": {"url": power.url, "pause_s": 0}}
    path.write_text(document.dump(keys), "utf-8")
    manual_files.write_all(path.parent, keys)
    if isinstance(sites := keys.get("sites"), str) and not (path.parent / sites).exists():
        manual_files.write_sites(path.parent / sites, table, keys.get("site_columns", {}))
    for name in re.findall(r"[\w-]+\.py\b", str(keys.get("optimizers"))):
        if not (path.parent / name).exists():
            (plug_in,) = (each.text for each in PROGRAMS if "def optimize(" in each.text)
            (path.parent / name).write_text(plug_in, "utf-8")


def provide(name, power, role=None):
    """Make a file that a command or a program names."""
    path, shown = Path(name), {study.file_name: study for study in STUDIES}
    if path.suffix == ".csv":
        manual_files.write(path, role or ("load" if re.search("meter|load", name) else "weather"), {})
    elif name == "rate.json":
        manual_files.write(path, "tariff", {})
    elif name in shown:
        save_study(path, document.parse(shown[name].text), power, shown[name].table)
    elif path.suffix == ".yaml":
        if name.startswith("config/"):
            shutil.copytree(ROOT / "config", "config", dirs_exist_ok=True)
        is_any_study = len(path.parts) == 1
        save_study(path, {"max_lpsp": "1%"} if is_any_study else document.read(path), power)


def size_first_site(path):
    """Each system, each scenario and each optimizer once, at one limit."""
    study, settings = load_study(path), read_study(path).settings
    asked = [(system, "base", "exact") for system in study.systems]
    asked += [(study.systems[-1], scenario, "exact") for scenario in study.scenarios[1:]]
    asked += [(study.systems[0], "base", optimizer) for optimizer in settings.metaheuristics]
    for system, scenario, optimizer in asked:
        best = study.problem(study.sites[0], system, scenario).size(settings.max_lpsp[-1], optimizer)
        assert best.evaluations > 0, (system, scenario, optimizer)


def test_every_example_is_of_a_kind_that_runs():
    assert STUDIES and PROGRAMS and COMMANDS
    tables = {",".join(study.table[0]) for study in STUDIES if study.table}
    others = [example for example in EXAMPLES if example.kind not in ("yaml", "python", "command")]
    assert [str(each) for each in others if each.text.partition("\n")[0] not in tables] == []


@pytest.mark.parametrize("example", STUDIES, ids=str)
def test_a_study_is_sized_and_fits_the_json_schema(example, power, schema):
    path, keys = Path("study.yaml"), document.parse(example.text)
    schema.validate(completed(keys))
    save_study(path, keys, power, example.table)
    size_first_site(path)


@pytest.mark.parametrize("example", PROGRAMS, ids=str)
def test_a_program_runs(example, power):
    if example.text.startswith("module "):
        run_snakefile(example.text, power)
    else:
        for role, name in re.findall(r'(?:read_(load|weather)|load_study)\("([^"]+)"', example.text):
            provide(name, power, role)
        exec(compile(example.text, str(example), "exec"), {})


def run_snakefile(text, power):
    """As far as its plan of jobs. The module's study is under each key of `config` that it reads."""
    provide("my.yaml", power)
    study = document.read(Path("my.yaml"))
    Path("config.yaml").write_text(document.dump(dict.fromkeys(re.findall(r'config\["(\w+)"', text), study)))
    Path("Snakefile").write_text(text.replace("hybridsize/Snakefile", (ROOT / "Snakefile").as_posix()))
    assert "publish" in call("snakemake", "--configfile", "config.yaml", "--dry-run", cwd=Path())


@pytest.mark.parametrize("block", COMMANDS, ids=lambda block: str(block[0]))
def test_commands_run(block, power, monkeypatch):
    monkeypatch.setattr(launch, "workflow", quick_workflow)
    for command in block:
        typed = re.sub(r"^(py( -3\S*)?|python3?) -m ", "", command.text).replace("\\", "/")
        program, *words = shlex.split(re.sub(r"[][]", "", typed))
        assert program in ("hybridsize", "snakemake"), "run it here, or add it to NOT_RUN"
        if program == "snakemake":
            run_snakemake(words, power)
        else:
            run_hybridsize(words, power)


def quick_workflow(study, cores, options=(), target=()):
    """In place of `launch.workflow`. Only an archive needs the whole run."""
    if target:
        call("hybridsize", "run", study, *target, *options, "--cores", 1, cwd=Path())
    elif options:
        assert "is valid" in call("hybridsize", "run", study, *options, "--dry-run", cwd=Path())
    else:
        size_first_site(study)


def run_hybridsize(words, power):
    if len(words) == 1:  # an option, or the name of a command
        with pytest.raises(SystemExit, match=r"^0$"):
            cli.main([*words, "--help"])
    elif any(word.isupper() and word.isalpha() for word in words):  # a pattern, as in `run STUDY`
        cli._parser().parse_args(words)
    elif words[0] == "verify":  # it starts Snakemake, which is not to be done in the tests' process
        assert "verifies" in call("hybridsize", *words, "--cores", 1, cwd=Path())
    else:
        for word in words:
            provide(word, power)
        cli.main(words)


def run_snakemake(words, power):
    """As far as its plan of jobs."""
    words = ["my.yaml" if word == "STUDY" else word for word in words]
    for word in words:
        provide(word, power)
    call("snakemake", *words, "--snakefile", ROOT / "Snakefile", "--dry-run", cwd=Path())
