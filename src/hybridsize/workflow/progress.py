"""How much work a long run says that it has, and how far it has come."""

import re
import time
from collections.abc import Mapping
from contextlib import suppress
from math import prod
from pathlib import Path

from hybridsize.optimizers.metaheuristics import registry
from hybridsize.stages.download import Request, wanted
from hybridsize.study.resolve import Resolved, read_study
from hybridsize.workflow.plan import Plan

_COUNT = re.compile(rb"^\S+ \S+ Site (\d+) of \d+ is done", re.MULTILINE)  # as stages/batch.py logs it
# Below these a run takes less than a minute or so.
_MANY_PROBLEMS, _MANY_EVALUATIONS, _MANY_REQUESTS = 500, 5_000_000, 30


def workload(study: Resolved, downloads: Mapping[str, Request]) -> list[str]:
    """Nothing for a short run."""
    settings, said = study.settings, []
    counts = {
        "site": sum(entry.site is not None for entry in study.sites.values()),
        "system": len(settings.systems),
        "scenario": len(study.scenarios),
        "LPSP limit": len(settings.max_lpsp),
    }
    problems = prod(counts.values())
    evaluations = problems * registry.least_evaluations(settings)
    if problems >= _MANY_PROBLEMS or evaluations >= _MANY_EVALUATIONS:
        factors = " x ".join(_counted(count, what) for what, count in counts.items())
        said.append(f"This study has {_counted(problems, 'sizing problem')}: {factors}.")
        if runs := problems * settings.runs * len(settings.metaheuristics):
            designs = f", and simulate {evaluations:,} designs or more" if evaluations else ""
            said.append(f"Its metaheuristics make {_counted(runs, 'run')}{designs}.")
    if (requests := sum(len(years) for *_, years in downloads.values())) >= _MANY_REQUESTS:
        pause_s = settings.nasa_power.pause_s
        said.append(f"Its weather needs up to {requests:,} downloads, {pause_s:g} s apart.")
    return said


def of_a_dry_run(path: Path) -> str:
    study = read_study(path, check=registry.check_study)
    downloads, settings = wanted(study), study.settings
    valid = (
        f"The study is valid: sites {len(study.sites):,}, systems {len(settings.systems):,}, scenarios "
        f"{len(study.scenarios):,}, limits {len(settings.max_lpsp):,}, sites to download {len(downloads):,}."
    )
    skipped = [f"Skipped, {name}: {entry.failure}" for name, entry in study.sites.items() if not entry.site]
    cautions = [f"Check: {each}" for each in study.cautions]
    return "\n".join([f"\n{valid}", *workload(study, downloads), *skipped[:20], *cautions])


def _counted(count: int, what: str) -> str:
    return f"{count:,} {what}{'' if count == 1 else 's'}"


class StatusLine:
    def __init__(self, logs: Path) -> None:
        self._logs, self._start = logs, time.time()

    def pause_s(self) -> float:
        """A run of hours need not speak every few seconds."""
        return min(max(5, (time.time() - self._start) / 10), 300)

    def line(self, plan: Plan) -> str:
        read = profiled = sized = 0
        for batch in plan.batches:
            sites = len(batch["sites"])
            read += self._done(Path(batch["weather"]), sites)
            profiled += self._done(Path(batch["profiles"]), sites)
            # With a job for each system, three sites sized for one system of three count as one.
            sized += sum(self._done(Path(job), sites) for job in batch["optimize"]) // len(batch["optimize"])
        return f"Sites: {read:,} of {len(plan.sites):,} read, {profiled:,} profiled, {sized:,} sized"

    def _done(self, job: Path, sites: int) -> int:
        """A running job is followed through its log, which works on a cluster too."""
        if job.is_dir():
            return sites
        log = self._logs / job.parent.name / f"{job.name}.log"
        with suppress(OSError):
            if log.stat().st_mtime >= self._start:  # or else a stopped run left it
                return max(map(int, _COUNT.findall(log.read_bytes())), default=0)
        return 0
