"""Running the command as a user does, and measuring it."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryFile
from typing import NamedTuple

import psutil

from benchmarks.rows import Row, ratio
from hybridsize.files import remove

CORES = os.cpu_count() or 1
SLICE_S = 2  # a shared machine's speed can halve within a minute
HYBRIDSIZE = Path(sys.executable).with_name("hybridsize")

# A child's peak memory starts at its parent's, so a small process has to stand between.
_WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""
Watcher = subprocess.Popen[bytes]


class Usage(NamedTuple):
    wall_s: float
    peak_mb: float  # of the largest process among the command and its jobs


def measure(*command: object, folder: Path, **environment: str) -> Usage:
    with _watched(command, folder, environment) as run:
        return _usage(run)


@contextmanager
def _watched(command: Sequence[object], folder: Path, environment: dict[str, str]) -> Iterator[Watcher]:
    """In a process group of its own. A failure raises with its last words."""
    words = [sys.executable, "-c", _WATCHER, *map(str, command)]
    with TemporaryFile("w+") as log:
        run = subprocess.Popen(
            words,
            cwd=folder,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=log,
            start_new_session=True,
        )
        try:
            yield run
        finally:
            if run.poll() is None:
                _signal_all(run, signal.SIGKILL)
            elif run.returncode:
                log.seek(0)
                raise RuntimeError(log.read()[-3000:])


def _signal_all(run: Watcher, which: signal.Signals) -> None:
    """Publishing leaves the run's process group, so as to outlast Ctrl-C."""
    os.killpg(run.pid, which)
    for process in psutil.Process(run.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            process.send_signal(which)


def _usage(run: Watcher) -> Usage:
    """It waits for the end. The wall time includes any pauses."""
    return Usage(*map(float, run.communicate()[0].split()))


def in_slices(slices_s: dict[Path, float]) -> list[Usage]:
    """A run of each study from nothing. Each has the machine for its slice, while the others are paused.

    So runs of very different lengths meet the same changes in a shared machine's speed.
    """
    with ExitStack() as stack:
        runs = {study: stack.enter_context(_paused_run(study)) for study in slices_s}
        wall_s = dict.fromkeys(runs, 0.0)
        while unfinished := [study for study, run in runs.items() if run.returncode is None]:
            for study in unfinished:
                wall_s[study] += _resume(runs[study], slices_s[study])
    return [Usage(wall_s[study], _usage(run).peak_mb) for study, run in runs.items()]


@contextmanager
def _paused_run(study: Path) -> Iterator[Watcher]:
    """It has no earlier results to build on."""
    for kept in ("results", ".snakemake"):
        remove(study.with_name(kept))
    with _watched([HYBRIDSIZE, "run", study, "--cores", CORES], study.parent, {}) as run:
        _signal_all(run, signal.SIGSTOP)
        yield run


def _resume(run: Watcher, slice_s: float) -> float:
    """The seconds for which it ran."""
    start = time.perf_counter()
    _signal_all(run, signal.SIGCONT)
    try:
        run.wait(slice_s)
    except subprocess.TimeoutExpired:
        _signal_all(run, signal.SIGSTOP)
    return time.perf_counter() - start


def in_turns(
    study: Path, sites: list[str], bare_s: Callable[[str], float], runs: int
) -> tuple[list[Usage], float]:
    """Runs from nothing, with the bare computation between their slices, and the seconds that it took."""
    usages, seconds = [], 0.0
    for turn in range(runs):
        left, wall_s = sites[turn::runs], 0.0
        with _paused_run(study) as run:
            while run.returncode is None or left:
                if run.returncode is None:
                    wall_s += _resume(run, SLICE_S)
                until_s = seconds + SLICE_S * CORES / runs  # so that the two end at about the same time
                while left and seconds < until_s:
                    seconds += bare_s(left.pop())
        usages.append(Usage(wall_s, _usage(run).peak_mb))
    return usages, seconds


def over_bare(what: str, runs: list[Usage], bare_s: float, aim: float) -> Row:
    """The mean run over the bare computation a core."""
    return ratio(
        f"{what}, over the bare computation a core",
        fmean(run.wall_s for run in runs),
        bare_s / CORES,
        at_most=aim,
    )
