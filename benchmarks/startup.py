"""Where the wall time of a small study goes."""

import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.commands import CORES, HYBRIDSIZE, measure
from benchmarks.rows import Row, ratio
from hybridsize.files import SHIPPED

STUDIES = {"one site, two systems": "config/template.yaml", "the example": "config/config.yaml"}
TURNS = 3
# Under the default preset the proofs are at their quickest, so the workflow's own time shows most.
QUICK_STUDY = """
sites:
  village: {weather: "pvlib:12839.tm2", load: {shape: village, daily_kwh: 120}}
systems: [pv-battery, pv-diesel-battery]
max_lpsp: [0, 0.01, 0.05]
"""
# The same answers from Python, with no report and nothing stored.
IN_ONE_PROCESS = """
import sys, hybridsize
study = hybridsize.load_study(sys.argv[1])
for system in study.systems:
    problem = study.problem(system=system)
    for limit in (0, 0.01, 0.05):
        problem.size(limit)
"""


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        cache = {"NUMBA_CACHE_DIR": str(root / "numba"), "XDG_CACHE_HOME": str(root / "cache")}
        for k, (name, study) in enumerate(
            [("first run ever, one site", STUDIES["one site, two systems"]), *STUDIES.items()]
        ):
            (folder := root / str(k)).mkdir()
            command = HYBRIDSIZE, "run", SHIPPED / study, "--cores", CORES
            usage = measure(*command, folder=folder, **cache)
            yield Row(f"{name}, on {CORES} cores", usage.wall_s, "s", _work(folder))
            yield Row("  largest process", usage.peak_mb, "MB", at_most=500)
        yield _against_one_process(root, cache)
        report_mb = (folder / "results/example/report.html").stat().st_size / 1e6
        yield Row("the example's report", report_mb, "MB", at_most=8)
        yield Row(
            "the example again, with nothing to do", measure(*command, folder=folder, **cache).wall_s, "s"
        )


def _against_one_process(root: Path, cache: dict[str, str]) -> Row:
    """The two take turns, each from nothing, since a shared machine's speed drifts."""
    study, workflow_s, alone_s = root / "quick.yaml", [], []
    study.write_text(QUICK_STUDY)
    for turn in range(TURNS):
        (folder := root / f"turn-{turn}").mkdir()
        workflow_s.append(measure(HYBRIDSIZE, "run", study, "--cores", CORES, folder=folder, **cache).wall_s)
        alone_s.append(measure(sys.executable, "-c", IN_ONE_PROCESS, study, folder=folder, **cache).wall_s)
    return ratio(
        "one site through the workflow, over one process", median(workflow_s), median(alone_s), at_most=2.2
    )


def _work(folder: Path) -> str:
    """Seconds by rule, from the jobs' logs."""
    seconds: dict[str, list[float]] = {}
    for log in sorted(folder.glob("results/*/logs/**/*.log")):
        rule = log.stem if log.parent.name == "logs" else log.parent.name
        seconds.setdefault(rule, []).append(float(re.findall(r"Finished in (\S+) s", log.read_text())[0]))
    return ", ".join(f"{rule} {sum(each):.1f} s in {len(each)}" for rule, each in seconds.items())
