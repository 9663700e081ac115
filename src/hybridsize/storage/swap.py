"""Replacing a folder's results together, and leaving its other files alone.

The new files are first gathered in `.swap/new`, which is all that takes time or room. A journal then commits
the swap, and what follows is only renames: the old files go to `.swap/old`, and after the last of them the
new ones come in. So the folder never shows files of both runs. A rename that is refused undoes the others. If
the process dies among them, `finish` goes on from the journal.

Renaming the whole folder would be one step, but Windows refuses it while any file in the folder is open.
"""

import json
import os
import shutil
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from hybridsize.errors import InputError
from hybridsize.files import atomic, link_or_copy, move, remove, sha256, stays_inside
from hybridsize.storage.manifest import MANIFEST, Manifest

SWAP, KEPT = ".swap", "kept"
_NEW, _OLD, _JOURNAL = f"{SWAP}/new", f"{SWAP}/old", f"{SWAP}/journal.json"


def prepare(results: Path, sources: Mapping[str, Path], manifest: Manifest, earlier: Manifest) -> None:
    """Gather each file's source aside, and commit the swap. An `earlier` file with no hash will be kept."""
    arriving = [name for name, source in sources.items() if not _is_linked(results / name, source)]
    try:
        (results / _NEW).mkdir(parents=True)
        for folder in {(results / _NEW / name).parent for name in arriving}:
            folder.mkdir(parents=True, exist_ok=True)
        for name in arriving:
            # Hourly datasets are large, and a link takes no room. Users edit the rest, so those are copies.
            put = link_or_copy if sources[name].suffix == ".nc" else shutil.copyfile
            put(sources[name], results / _NEW / name)
        manifest.write(results / SWAP / MANIFEST)
        # For each file that leaves, the hashes with which it may be deleted.
        leaving = {
            name: [earlier.sha256.get(name), manifest.sha256.get(name)]
            for name in [*arriving, *(earlier.sha256.keys() - sources.keys())]
        }
        with atomic(results / _JOURNAL) as draft:
            draft.write_text(json.dumps({"leaving": leaving, "arriving": arriving}))
    except BaseException:
        remove(results / SWAP)
        raise


def finish(results: Path) -> list[Path]:
    """Carry out a committed swap, and clear away any other. Returns the files that were kept, not deleted."""
    try:
        journal = json.loads((results / _JOURNAL).read_bytes())
    except (FileNotFoundError, ValueError):
        journal = {"leaving": {}, "arriving": []}
    else:
        if (results / SWAP / MANIFEST).exists():
            _exchange(results, filter(stays_inside, journal["leaving"]), set(journal["arriving"]))
    kept = _clear_old(results, journal["leaving"])
    remove(results / _OLD)  # while the journal still says that these may go
    remove(results / SWAP)
    return kept


def is_unfinished(results: Path) -> bool:
    return (results / SWAP).exists()


def new_kept_folder(results: Path) -> Path:
    """A name that no earlier run has used."""
    return _unused(results / KEPT / time.strftime("%Y-%m-%d-%H%M%S"))


def _is_linked(target: Path, source: Path) -> bool:
    return target.is_file() and target.samefile(source)


def _exchange(results: Path, names: Iterable[str], arriving: set[str]) -> None:
    """Files that a run moved before it died are not moved again."""
    new, old = results / _NEW, results / _OLD
    pending = [name for name in names if name not in arriving or (new / name).exists()]
    # The tables and the report leave last and arrive first, so a campaign's many files do not keep them away.
    pending.sort(key=lambda name: name.count("/"), reverse=True)
    moves = [(results / name, _unused(old / name)) for name in pending if os.path.lexists(results / name)]
    moves += [(new / name, results / name) for name in reversed(pending) if name in arriving]
    moves += [(results / SWAP / MANIFEST, results / MANIFEST)]
    is_resumed, done = old.exists(), 0
    try:
        for folder in {old, *(target.parent for _, target in moves)}:
            folder.mkdir(parents=True, exist_ok=True)
        for source, target in moves:
            move(source, target)
            done += 1
    except OSError as error:
        for source, target in reversed(moves[:done]):
            move(target, source)
        if not is_resumed:
            remove(results / SWAP)
        if isinstance(error, PermissionError):
            name = next(path for path in moves[done] if SWAP not in path.parts)
            raise InputError(
                f"{name} cannot be replaced, so no result was. If it is open in another program, close it. "
                "Then run the study again."
            ) from None
        raise


def _clear_old(results: Path, deletable: Mapping[str, list[str | None]]) -> list[Path]:
    old, folder, kept = results / _OLD, new_kept_folder(results), []
    for path in sorted(path for path in old.rglob("*") if path.is_symlink() or path.is_file()):
        name = path.relative_to(old).as_posix()
        if not path.is_file() or sha256(path) not in deletable.get(name, ()):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            move(path, folder / name)
            kept.append(folder / name)
    for parent in {Path(name).parent for name in deletable if stays_inside(name)} - {Path()}:
        with suppress(OSError):
            (results / parent).rmdir()  # only if it is empty now
    return kept


def _unused(path: Path) -> Path:
    while os.path.lexists(path):
        path = path.with_name(f"{path.name}+")
    return path
