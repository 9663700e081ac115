"""Put a finished study's results where users look, and clear the cache of what earlier runs left."""

import json
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from hybridsize.files import remove
from hybridsize.stages.batch import DATASETS, Job
from hybridsize.storage import locks, manifest, seals, swap
from hybridsize.storage.manifest import Manifest

_WAIT_S = 600  # for the publishing of a killed run to end
_MOST_NAMED = 5


def run(job: Job, say: Callable[[str], object]) -> None:
    """`job` has the `results` folder, the `study` file, its `sites`, all cached folders that it has `needed`,
    and those whose files are `shown` to users."""
    results, study, shown = Path(job["results"]), Path(job["study"]), list(map(Path, job["shown"]))
    resume(results, say)
    with locks.held(results, "swap.lock", _WAIT_S):
        earlier = manifest.claim(results, study, job["sites"])
        sources, hashes = _files_of(shown)
        is_new_owner = not manifest.is_owner(study, earlier.study, results)
        if is_new_owner and earlier.sha256.get("summary.csv") != hashes["summary.csv"]:
            # It may be another study after all, so none of the earlier results is deleted.
            earlier = replace(earlier, sha256=dict.fromkeys([*earlier.sha256, "archive.zip"], ""))
        now = Manifest(manifest.address(study, results), job["sites"], [each.name for each in shown], hashes)
        swap.prepare(results, sources, now, earlier)
        _say_what_was_kept(swap.finish(results), say, was_edited=any(earlier.sha256.values()))
        _prune(set(map(Path, job["needed"])), results)


def resume(results: Path, say: Callable[[str], object]) -> None:
    """Wait for a run that was stopped while publishing, or finish its work if it died."""
    with locks.held(results, "swap.lock", _WAIT_S):
        _say_what_was_kept(swap.finish(results), say, was_edited=False)


def shield() -> None:
    """Let this process end its few renames even if the run is interrupted, or its terminal closed."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK", "SIGTTOU"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    if hasattr(os, "setpgid"):
        with suppress(OSError):
            os.setpgid(0, 0)


def _files_of(folders: list[Path]) -> tuple[dict[str, Path], dict[str, str]]:
    """Each file's source and its hash, by its place among the results."""
    seal = cache(seals.read)
    sources = {name: folder / name for folder in folders for name in seal(folder)}
    hashes = {name: digest for folder in folders for name, digest in seal(folder).items()}
    del hashes[DATASETS]
    for name, source in json.loads(sources.pop(DATASETS).read_bytes()).items():
        if digest := seal((path := Path(source)).parent).get(path.name):
            sources[name], hashes[name] = path, digest
    return sources, hashes


def _say_what_was_kept(kept: list[Path], say: Callable[[str], object], was_edited: bool) -> None:
    if was_edited and len(kept) <= _MOST_NAMED:
        for path in kept:
            say(f"{path.name} was not as the last run left it. That version is kept as {path}")
    elif kept:
        say(f"Earlier files that this run replaced are kept in {os.path.commonpath(p.parent for p in kept)}")


def _prune(needed: set[Path], results: Path) -> None:
    """What cannot be deleted now, as when a program has it open, is left for the next run."""
    stages = {folder.parent for folder in needed}
    stale = [folder for stage in stages for folder in stage.glob("*") if folder not in needed]
    stale += [
        log
        for stage in stages
        for log in (results / "logs" / stage.name).glob("*.log")
        if stage / log.stem not in needed
    ]
    for path in [*stale, *results.glob(".draft-*"), results / "sites/.published"]:  # the last is format 1's
        with suppress(OSError):
            remove(path)
