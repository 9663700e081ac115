"""This code against the last release's, on the same studies and libraries. It needs the git history."""

import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import yaml

from benchmarks.problems import village_study
from benchmarks.rows import Row, ratio

RELEASE, TURNS, ROOT = "fc2b08b", 5, Path(__file__).parents[1]
# It sizes the study that each line of JSON names, and answers with the processor time and the results.
WORKER = """
import functools, json, sys, time, hybridsize
from hybridsize.optimizers import exact
from hybridsize.results import rows
load = functools.cache(hybridsize.load_study)
for line in sys.stdin:
    path, only_proof = json.loads(line)
    study, found = load(path), []
    study.problem(system=study.systems[0])  # reads the files once
    settings, start = study._resolved.settings, time.process_time()
    for system in study.systems:
        problems = study.problem(system=system)._problems
        if only_proof:
            found += [each.lower_bound for each in exact.optimize(problems, settings.max_lpsp, 10**6)]
        else:
            tables = rows.size(problems, settings.max_lpsp, settings, {}, [])
            found += [row["tac"] for row in tables["summary"]]
    print(json.dumps([time.process_time() - start, found]), flush=True)
"""


def run() -> Iterator[Row]:
    with TemporaryDirectory() as temporary, ExitStack() as stack:
        old = Path(temporary)
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        ).stdout
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(old, filter="data")
        workers = [stack.enter_context(_worker(root)) for root in (old, ROOT)]
        minigrid = village_study(preset="minigrid", systems=["pv-diesel-battery"], max_lpsp=0.01)
        systems = ["pv-battery", "pv-wind-battery", "pv-diesel-battery"]
        (old / "minigrid.yaml").write_text(yaml.safe_dump(minigrid))
        (old / "site.yaml").write_text(
            yaml.safe_dump(village_study(systems=systems, max_lpsp=[0, 0.01, 0.05]))
        )
        yield _compared("A proof under minigrid", workers, old / "minigrid.yaml", only_proof=True)
        yield _compared("The bid, as it was released", workers, old / "config/studies/bid.yaml")
        yield _compared("A site of the default campaign", workers, old / "site.yaml")


def _worker(root: Path) -> "subprocess.Popen[str]":
    environment = os.environ | {"PYTHONPATH": str(root / "src")}
    command = [sys.executable, "-W", "ignore", "-c", WORKER]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
    )


def _compared(
    what: str, workers: "list[subprocess.Popen[str]]", study: Path, only_proof: bool = False
) -> Row:
    """The first turn compiles, so the least time is that of a later one."""
    times, found = np.empty((TURNS, 2)), [[], []]
    for turn, k in np.ndindex(times.shape):
        print(json.dumps([str(study), only_proof]), file=workers[k].stdin, flush=True)
        times[turn, k], found[k] = json.loads(workers[k].stdout.readline())
    is_same = np.allclose(*found, rtol=1e-9)
    return ratio(
        f"{what}: the time at {RELEASE} over ours", *times.min(axis=0), at_least=1.5, is_right=is_same
    )
