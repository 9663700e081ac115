"""What every job does with its batch of sites: work through them, and record each outcome."""

import json
import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, listing
from hybridsize.files import link_or_copy, sha256, slug

Job = dict[str, Any]  # plain data: `sites`, `files`, `stops`, `threads`, and the folders of earlier stages
Facts = dict[str, Any]  # what a stage found out about a site, or its `failure`
Work = Callable[[str, Any], Facts]
Entry = tuple[str, str, str, list[str]]  # a table, system and scenario, and lines of CSV that lack the site

SIZED = "sized.json"  # the rows that the optimizer leaves for finance to finish

log = logging.getLogger("hybridsize")


def facts_in(folder: str | Path) -> dict[str, Facts]:
    return json.loads((Path(folder) / "facts.json").read_bytes())


def dataset_of(site: str, folder: str | Path) -> Path:
    """The name is ASCII, for netCDF4's sake. A slug that loses letters has a hash, and stays distinct."""
    return Path(folder) / f"{slug(site).encode('ascii', 'ignore').decode()}.nc"


def place_of(site: str, kind: str) -> str:
    """Where a site's dataset is published."""
    return f"sites/{slug(site)}/{kind}.nc"


def failures_before(job: Job, *stages: str) -> dict[str, str]:
    """Why each site that failed in one of these stages did. The earliest reason stands."""
    found = [item for stage in reversed(stages) for item in facts_in(job[stage]).items()]
    return {site: facts["failure"] for site, facts in found if "failure" in facts}


def outcomes_of(job: Job, work: Work, failed: dict[str, str] | None = None) -> dict[str, Facts]:
    """What `work` returns for each site's name and keys, or why it failed. It may run in other processes."""

    def attempt(site: str) -> Facts:
        try:
            return {"failure": failed[site]} if failed and site in failed else work(site, job["sites"][site])
        except InputError as error:
            return {"failure": str(error)}

    outcomes = {}
    for site, facts in zip(job["sites"], _mapped(attempt, job["sites"], job["threads"]), strict=True):
        outcomes[site] = facts
        for kind in ("notes", "warnings", "failure"):
            for remark in facts.get(kind, "").splitlines():
                log.info("%s for %s: %s", kind.removesuffix("s").title(), site, remark)
        log.info("Site %d of %d is done: %s", len(outcomes), len(job["sites"]), site)
    return outcomes


def shared_outcomes(
    job: Job, out: Path, work: Work, inputs: Callable[[str], Any], failed: dict[str, str] | None = None
) -> dict[str, Facts]:
    """The same, where `work` writes a dataset. It is done once for all sites that have the same `inputs`."""
    firsts: dict[str, str] = {}
    first_of = {site: firsts.setdefault(json.dumps(inputs(site)), site) for site in job["sites"]}
    distinct = {site: job["sites"][site] for site in firsts.values()}
    outcomes = outcomes_of(job | {"sites": distinct}, work, failed)
    for site, first in first_of.items():
        if site != first and (dataset := dataset_of(first, out)).exists():
            link_or_copy(dataset, dataset_of(site, out))
    return {site: outcomes[first] for site, first in first_of.items()}


def _mapped(attempt: Callable[[str], Facts], sites: Iterable[str], processes: int) -> Iterator[Facts]:
    if processes == 1:
        return map(attempt, sites)
    from joblib import Parallel, delayed, parallel_config

    log.info("Working in %d processes", processes)
    # More threads could change a long sum's last digits. The timeout ends a killed job's workers.
    with parallel_config("loky", inner_max_num_threads=1, idle_worker_timeout=10):
        return Parallel(processes, return_as="generator")(map(delayed(attempt), sites))


def record(job: Job, out: Path, outcomes: dict[str, Facts]) -> None:
    _require_unchanged(job["files"])
    if job["stops"]:
        stop_for_failures(outcomes)
    (out / "facts.json").write_text(json.dumps(outcomes))


def write_entries(out: Path, by_site: dict[str, list[Entry]]) -> None:
    """A file for each table, so that the summary can join one table at a time."""
    by_table = defaultdict(list)
    for site, entries in by_site.items():
        for table, *entry in entries:
            by_table[table].append([site, *entry])
    for table, rows in by_table.items():
        (out / f"{table}.json").write_text(json.dumps(rows))


def stop_for_failures(outcomes: dict[str, Facts]) -> None:
    failures = [f"site '{site}': {own['failure']}" for site, own in outcomes.items() if "failure" in own]
    if failures:
        raise InputError(listing(failures))


def _require_unchanged(hashes: dict[str, str]) -> None:
    """The output is filed under these hashes, so it must not come from other content."""
    for name, digest in hashes.items():
        if not Path(name).is_file() or sha256(Path(name)) != digest:
            raise InputError(f"{name} changed during the run. Run the study again.")
