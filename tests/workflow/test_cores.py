"""Keeping the cores busy, and saying how far a run has come."""

import logging
import os
import time
from pathlib import Path

import pytest

from hybridsize.stages.batch import outcomes_of
from hybridsize.workflow.progress import StatusLine
from hybridsize.workflow.run import Run, from_command_line
from tests import commands
from tests.commands import ROOT


@pytest.fixture
def run_of(write_study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run_of(count, **keys):
        study = write_study(sites={f"s{k}": {} for k in range(count)}, **keys)
        return Run(from_command_line([study], {}))

    return run_of


def job(folder):
    return Path(folder).name


@pytest.mark.parametrize(
    ("sites", "cores", "threads"),
    [(1000, 2, 1), (1000, 8, 2), (1000, 16, 4), (1000, None, 1), (300, 64, 7), (100, 64, 1), (1, 8, 1)],
)
def test_batches_share_spare_cores_at_forty_sites_each_or_more(run_of, sites, cores, threads):
    run = run_of(sites)
    assert {run.threads(job(batch["weather"]), cores) for batch in run.plan.batches} == {threads}


def test_the_one_batch_that_is_left_gets_all_the_cores(run_of):
    run = run_of(1000)
    left, *done = run.plan.batches
    for batch in done:
        Path(batch["weather"]).mkdir(parents=True)
    assert (run.threads(job(left["weather"]), 4), run.threads(job(left["profiles"]), 4)) == (4, 1)


def test_all_input_is_read_before_any_site_is_sized_and_large_batches_go_first(run_of):
    run = run_of(100)
    batches = sorted(run.plan.batches, key=lambda batch: -len(batch["sites"]))
    order = [batch[stage] for stage in ("weather", "load", "profiles") for batch in batches]
    priorities = [run.priority(job(folder)) for folder in order + [each["optimize"][0] for each in batches]]
    assert priorities == sorted(priorities, reverse=True)
    assert len(set(priorities)) == 4 * len({len(batch["sites"]) for batch in batches})


def test_a_campaigns_sites_in_detail_share_one_job(run_of):
    plan = run_of(1000).plan
    (dispatch,) = plan.dispatches
    assert set(plan.jobs[dispatch]["sites"]) == {"s0", "s1", "s2"}


def test_progress_counts_the_sites_of_a_running_job_but_not_of_a_stopped_one(run_of, caplog):
    run = run_of(30, batch_size=30)
    (batch,) = run.plan.batches
    progress = StatusLine(Path(run.logs))
    assert progress.line(run.plan) == "Sites: 0 of 30 read, 0 profiled, 0 sized"

    Path(batch["weather"]).mkdir(parents=True)
    caplog.handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    with caplog.at_level(logging.INFO, "hybridsize"):
        sites = dict.fromkeys(["a", "b", "Site 29 of 30 is done"])
        outcomes_of({"sites": sites, "threads": 1}, lambda site, keys: {"notes": "a note"})
    for folder, age_s in [(batch["profiles"], -1), (batch["optimize"][0], 60)]:
        rule, name = Path(folder).parts[-2:]
        (log := Path(run.logs, rule, f"{name}.log")).parent.mkdir(parents=True)
        log.write_text(caplog.text)
        os.utime(log, (time.time() - age_s,) * 2)
    assert progress.line(run.plan) == "Sites: 30 of 30 read, 3 profiled, 0 sized"


def test_results_do_not_depend_on_the_processes_in_a_job(write_study, tmp_path):
    (tmp_path / "junk.csv").write_text("nothing,here\n")
    sites = {name: {"load": {"daily_kwh": 40 + 9 * k}} for k, name in enumerate("cab")}
    plug_in = {"file": str(ROOT / "config/studies/differential_evolution.py"), "iterations": 3}
    study = write_study(
        sites=sites | {"junk": {"weather": "junk.csv"}},
        optimizers={"exact": None, "pso": {"iterations": 3}, "de": plug_in},
        runs=2,
        on_bad_site="skip",
        batch_size=50,
    )
    rules, written = ["read_weather", "make_profiles", "optimize", "dispatch"], []
    for count in (1, 2):
        (work := tmp_path / str(count)).mkdir()
        threads = [f"{rule}={count}" for rule in rules]
        commands.run(study, "optimize", "--set-threads", *threads, cwd=work, cores=2)
        results = work / "results/study"
        paths = [*results.glob("*.csv"), *results.glob("sites/*/*.nc")]
        written.append({path.relative_to(results): path.read_bytes() for path in paths})

    shared = {log.parent.name for log in results.glob("logs/*/*.log") if "in 2 processes" in log.read_text()}
    assert shared == set(rules)
    assert Path("sites/a/dispatch.nc") in written[0]
    assert written[0] == written[1]


def test_the_scheduler_sleeps_until_a_job_ends(write_study, tmp_path):
    said = commands.run(write_study(), "optimize", "--verbose", cwd=tmp_path)
    assert "'_job_count': 100" not in said  # what its limit on the rate of jobs would allow
    assert 0 < said.count("Ready jobs:") <= said.count("Finished jobid") + 1
