"""Writing a file whole or not at all, and finding the files that ship with the package."""

import hashlib
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hybridsize.errors import InputError

PACKAGE = Path(__file__).parent
# Where the Snakefile, rules/, scripts/ and resources/ are: in the wheel's copy, or else in the checkout.
SHIPPED = PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parents[1]


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Give a temporary path to write to, which takes the place of `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".draft-{os.getpid()}-{path.name}")
    try:
        yield draft
        draft.replace(path)
    finally:
        remove(draft)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


def slug(name: str) -> str:
    """A file name for any text, different for each even where the file system ignores case."""
    plain = re.sub(r"[\W_]+", "-", name.lower())[:40].strip("-")
    if plain == name and name.isascii():
        return name
    return f"{plain or 'site'}_{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:10]}"


def require_nameable(names: Iterable[str]) -> None:
    """Under a locale that is not UTF-8, Python can name a file only in that locale's letters."""
    for name in names:
        try:
            os.fsencode(name)
        except UnicodeEncodeError:
            raise InputError(
                f"no folder can be named '{name}' in this locale's encoding, {sys.getfilesystemencoding()}. "
                "Run the command again with PYTHONUTF8=1 in front of it."
            ) from None


def sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
