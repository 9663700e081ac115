"""Hashes of all that a result depends on: the user's files, this package's code, and the libraries."""

import hashlib
import json
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError
from hybridsize.files import PACKAGE, SHIPPED, atomic, sha256

LIBRARIES = (
    *("numpy", "pandas", "xarray", "netCDF4", "pvlib", "windpowerlib", "numba", "scipy", "pydantic"),
    *("python-calamine", "jdatetime", "tzdata", "vl-convert-python"),
)
DIGITS = 16  # of a job's name
# What a stage does not import, so that a change there does not rerun it. A test holds each stage to this.
_OUTSIDE_JOBS = {"api.py", "cli.py", "launch.py", "archives", "workflow", "shipped"}
_AFTER_TABLES = {"report"}
_AFTER_SIZING = {"programme", *_AFTER_TABLES}
_AFTER_READING = {"optimizers", "finance", "results", *_AFTER_SIZING}
_UNUSED = {
    **dict.fromkeys(["read_weather", "read_load"], _AFTER_READING | {"model"}),
    "make_profiles": _AFTER_READING,
    **dict.fromkeys(["optimize", "finance", "risk", "dispatch"], _AFTER_SIZING),
    **dict.fromkeys(["summarize", "plan_programme"], _AFTER_TABLES),
}
_MEMO = Path(".snakemake", "hybridsize-hashes.json")
_SETTLED_NS = 3e9  # a file changed more recently could change again without its times showing it


def of_data(data: Any) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:DIGITS]


@cache
def versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}


@cache
def of_code(stage: str) -> str:
    return of_data([stage, sorted(map(_hash_of_shipped, code_of(stage))), versions()])


def code_of(stage: str) -> list[Path]:
    """Its script, the shipped data, and every file of the package but for the parts that it does not use."""
    unused = _OUTSIDE_JOBS | _UNUSED.get(stage, set())
    own = [path for part, paths in _package().items() if part not in unused for path in paths]
    return [SHIPPED / "scripts" / f"{stage}.py", *SHIPPED.glob("resources/*.yaml"), *own]


@cache
def _package() -> dict[str, list[Path]]:
    def is_source(path: Path) -> bool:
        return "__pycache__" not in path.parts and not path.name.startswith(".") and path.is_file()

    return {part.name: list(filter(is_source, [part, *part.rglob("*")])) for part in PACKAGE.iterdir()}


_hash_of_shipped = cache(sha256)


def changed(hashes: Mapping[Path, str]) -> list[Path]:
    """The files that are missing, or have another hash."""
    found = of_files(path for path in hashes if path.is_file())
    return [path for path, digest in hashes.items() if found.get(path) != digest]


def of_files(paths: Iterable[Path]) -> dict[Path, str]:
    """Each file's SHA-256. It is remembered until the file's status changes, which no copy can hide."""
    memo, hashes, learnt = {}, {}, False
    with suppress(OSError, ValueError, TypeError):
        memo = dict(json.loads(_MEMO.read_bytes()))
    linked: dict[tuple[int, ...], str] = {}  # sites that share weather have hard links to one file
    for path in dict.fromkeys(paths):
        try:
            stat = path.stat()
            status = [stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns]
            known_status, known = memo.get(str(path), (None, ""))
            identity = (stat.st_dev, *status)
            hashes[path] = known if known_status == status else linked.get(identity) or sha256(path)
            if stat.st_nlink > 1 and stat.st_ino:
                linked[identity] = hashes[path]
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None
        if known_status != status and time.time_ns() - stat.st_ctime_ns > _SETTLED_NS:
            memo[str(path)], learnt = (status, hashes[path]), True
    if learnt:
        with suppress(OSError), atomic(_MEMO) as draft:
            draft.write_text(json.dumps({name: known for name, known in memo.items() if Path(name).exists()}))
    return hashes
