"""A results folder's cache: its locks, and the seal by which damage to a job's folder is noticed."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from hybridsize.errors import InputError
from hybridsize.files import sha256

_SEAL = ".seal.json"


class Busy(InputError):
    """Another process holds the lock."""


@contextmanager
def locked(results: Path, name: str, wait_s: float) -> Iterator[None]:
    """The lock ends with its process, however that ends."""
    path = results / ".cache" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()  # a folder that cannot be written fails here, and is not taken for one with no locks
    with ExitStack() as stack:
        with suppress(NotImplementedError, OSError):  # a file system with no locks
            try:
                stack.enter_context(FileLock(path, wait_s, fallback_to_soft=False))
            except Timeout:
                raise Busy(f"another run is writing to {results}. Wait for it to end.") from None
        yield


def seal(folder: Path) -> None:
    """List the hashes of its files."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    hashes, by_identity = {}, {}
    for path in files:
        status = path.stat()
        identity = status.st_ino if status.st_nlink > 1 and status.st_ino else path  # links are read once
        if identity not in by_identity:
            by_identity[identity] = sha256(path)
        hashes[path.relative_to(folder).as_posix()] = by_identity[identity]
    (folder / _SEAL).write_text(json.dumps({"files": hashes}))


def seal_of(folder: Path) -> dict[str, str]:
    """Each file's SHA-256, by its path in the folder."""
    return dict(json.loads((folder / _SEAL).read_bytes())["files"])
