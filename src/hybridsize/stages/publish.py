"""Put a study's results where users look, and clear the cache of what earlier runs left."""

import os
import signal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from hybridsize.files import remove
from hybridsize.stages.batch import Job, dataset_of, facts_in, place_of
from hybridsize.storage import cache, manifest, swap
from hybridsize.storage.manifest import Manifest

_WAIT_S = 600  # for the publishing of a killed run to end
_MOST_NAMED = 5


def run(job: Job, say: Callable[[str], object]) -> None:
    """Publishes as much of the study as has been made, and withdraws what is of an earlier study.

    `job` has the `results` folder, the `study` file, its `sites`, all cached folders that it has `needed`,
    those whose files are `shown` as they are, and the kind of dataset in each of the `hourly` ones.
    """
    results, study = Path(job["results"]), Path(job["study"])
    resume(results, say)
    with cache.locked(results, "swap.lock", _WAIT_S):
        earlier = manifest.claim(results, study, job["sites"])
        made = [folder for folder in (*job["shown"], *job["hourly"]) if Path(folder).is_dir()]
        sources, hashes = _files_of(made, job["hourly"])
        is_same = "summary.csv" in hashes and hashes["summary.csv"] == earlier.sha256.get("summary.csv")
        to_keep: list[str] = []
        if not is_same and not manifest.is_owner(study, earlier.study, results):
            to_keep = [*earlier.sha256, "archive.zip"]  # it may be another study after all
        elif not set(job["shown"]) <= set(made):  # the earlier tables or report have no successor yet
            to_keep = [name for name in earlier.sha256.keys() - hashes.keys() if not name.endswith(".nc")]
        earlier.sha256 |= dict.fromkeys(to_keep, "")
        now = Manifest(manifest.address(study, results), job["sites"], [Path(f).name for f in made], hashes)
        swap.prepare(results, sources, now, earlier)
        _say_what_was_kept(swap.finish(results), say, was_edited=all(earlier.sha256.values()))
        _prune(set(map(Path, job["needed"])), results)


def resume(results: Path, say: Callable[[str], object]) -> None:
    """Wait for a run that was stopped while publishing, or finish its work if it died."""
    with cache.locked(results, "swap.lock", _WAIT_S):
        _say_what_was_kept(swap.finish(results), say, was_edited=False)


def shield() -> None:
    """Let this process end its few renames even if the run is interrupted, or its terminal closed."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK", "SIGTTOU"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    if hasattr(os, "setpgid"):
        with suppress(OSError):
            os.setpgid(0, 0)


def _files_of(folders: list[str], hourly: dict[str, str]) -> tuple[dict[str, Path], dict[str, str]]:
    """Each file's source and its hash, by its place among the results."""
    sources, hashes = {}, {}
    for folder in folders:
        seal = cache.seal_of(Path(folder))
        places = {name: name for name in seal}
        if kind := hourly.get(folder):
            places = {dataset_of(site, folder).name: place_of(site, kind) for site in facts_in(folder)}
        for name, place in places.items():
            if name in seal:  # a site that failed has no dataset
                sources[place], hashes[place] = Path(folder, name), seal[name]
    return sources, hashes


def _say_what_was_kept(kept: list[Path], say: Callable[[str], object], was_edited: bool) -> None:
    if was_edited and len(kept) <= _MOST_NAMED:
        for path in kept:
            say(f"{path.name} was not as the last run left it. That version is kept as {path}")
    elif kept:
        folder = os.path.commonpath(path.parent for path in kept)
        say(f"Earlier files that this run replaced or withdrew are kept in {folder}")


def _prune(needed: set[Path], results: Path) -> None:
    """What cannot be deleted now, as when a program has it open, is left for the next run."""
    stages = {folder.parent for folder in needed}
    stale = {folder for stage in stages for folder in stage.glob("*")} - needed
    if all(map(Path.is_dir, needed)):
        stale |= {*results.glob(".draft-*"), results / "sites/.published"}  # the last is format 1's
    else:  # the jobs of a later target may be writing theirs
        stale = {folder for folder in stale if not folder.name.startswith(".draft-")}
    for stage in stages:
        stale |= {log for log in results.glob(f"logs/{stage.name}/*.log") if stage / log.stem not in needed}
    for path in stale:
        with suppress(OSError):
            remove(path)
