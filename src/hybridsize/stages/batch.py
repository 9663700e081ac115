"""What every job does with its batch of sites: work through them, and record each outcome."""

import json
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, listing
from hybridsize.files import sha256, slug

Job = dict[str, Any]  # plain data from the plan: `sites`, `files`, `stops`, and the folders of earlier stages
Facts = dict[str, Any]  # what a stage found out about a site, or its `failure`

log = logging.getLogger("hybridsize")


def facts_in(folder: str | Path) -> dict[str, Facts]:
    return json.loads((Path(folder) / "facts.json").read_bytes())


def dataset_of(site: str, folder: str | Path) -> Path:
    return Path(folder) / f"{slug(site)}.nc"


def failures_before(job: Job, *stages: str) -> dict[str, str]:
    """Why each site that failed in one of these stages did. The earliest reason stands."""
    found = [item for stage in reversed(stages) for item in facts_in(job[stage]).items()]
    return {site: facts["failure"] for site, facts in found if "failure" in facts}


def each_site(
    job: Job, out: Path, work: Callable[[str, Any], Facts], failed: dict[str, str] | None = None
) -> None:
    """Call `work` with each site's name and keys, and store what it returns, or why it failed."""
    outcomes: dict[str, Facts] = {}
    for site, keys in job["sites"].items():
        try:
            outcomes[site] = {"failure": failed[site]} if failed and site in failed else work(site, keys)
        except InputError as error:
            outcomes[site] = {"failure": str(error)}
        for kind in ("notes", "warnings", "failure"):
            for remark in outcomes[site].get(kind, "").splitlines():
                log.info("%s: %s: %s", site, kind.removesuffix("s"), remark)
    log.info("%d sites done", len(outcomes))
    _require_unchanged(job["files"])
    if job["stops"]:
        stop_for_failures(outcomes)
    (out / "facts.json").write_text(json.dumps(outcomes))


def stop_for_failures(outcomes: dict[str, Facts]) -> None:
    if failures := [
        f"site '{site}': {facts['failure']}" for site, facts in outcomes.items() if "failure" in facts
    ]:
        raise InputError(listing(failures))


def _require_unchanged(hashes: dict[str, str]) -> None:
    """The output is filed under these hashes, so it must not come from other content."""
    for name, digest in hashes.items():
        if not Path(name).is_file() or sha256(Path(name)) != digest:
            raise InputError(f"{name} changed during the run. Run the study again.")
