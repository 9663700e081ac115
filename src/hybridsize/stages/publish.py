"""Put a finished study's tables and datasets where users look, and clear away what earlier runs left."""

import json
import os
import shutil
from collections.abc import Collection
from pathlib import Path

from hybridsize.files import atomic, remove
from hybridsize.results.columns import FILES


def run(summary: Path, results: Path, jobs: Collection[str]) -> None:
    """`jobs` are the cached folders that the study needs now."""
    sources = json.loads((summary / "datasets.json").read_bytes())
    datasets = {name: path for name, source in sources.items() if (path := Path(source)).is_file()}
    for name, source in datasets.items():
        _link(source, results / name)
    for name in FILES:
        with atomic(results / name) as draft:
            shutil.copyfile(summary / name, draft)
    for path in results.glob("sites/*/*.nc"):
        if path.relative_to(results).as_posix() not in datasets:
            path.unlink()
            if not any(path.parent.iterdir()):
                path.parent.rmdir()
    _prune({Path(job) for job in jobs}, results)


def _link(source: Path, target: Path) -> None:
    """A hard link takes no room. A file system without them gets a copy."""
    if target.is_file() and target.samefile(source):
        return
    with atomic(target) as draft:
        try:
            os.link(source, draft)
        except OSError:
            shutil.copyfile(source, draft)


def _prune(jobs: set[Path], results: Path) -> None:
    for stage in {job.parent for job in jobs}:
        for folder in set(stage.iterdir()) - jobs:
            remove(folder)
        for log in (results / "logs" / stage.name).glob("*"):
            if stage / log.stem not in jobs:
                log.unlink()
    for draft in results.glob(".draft-*"):
        remove(draft)
