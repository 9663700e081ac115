"""Writing a file whole or not at all, and finding the files that ship with the package."""

import errno
import hashlib
import os
import re
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from hybridsize.errors import InputError

PACKAGE = Path(__file__).parent
# Where the Snakefile, rules/, scripts/ and resources/ are: in the wheel's copy, or else in the checkout.
SHIPPED = PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parents[1]
NEARLY_NO_BYTES = 1 << 20  # free on a disk that is taken to be full
_WINDOWS_PATH = 259
# On Windows no file can have one of these names.
_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9]) *(\..*)?", re.IGNORECASE)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Give a temporary path to write to, which takes the place of `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".draft-{os.getpid()}-{path.name}")
    try:
        yield draft
        move(draft, path)
    finally:
        remove(draft)


def move(source: Path, target: Path) -> None:
    """Rename. On Windows a virus scanner holds a new file for a moment, so a refusal is not yet final."""
    for pause_s in (0.05, 0.2, 1) if os.name == "nt" else ():
        with suppress(PermissionError):
            _rename(source, target)
            return
        time.sleep(pause_s)
    _rename(source, target)


def _rename(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # as where a folder is a link to another disk
            raise
        shutil.move(source, target)


def link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # the file system has no hard links, or no more of them
        shutil.copyfile(source, target)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


def slug(name: str) -> str:
    """A file name for any text, different for each even where the file system ignores case."""
    plain = re.sub(r"[\W_]+", "-", name.lower())[:40].strip("-")
    if plain == name and name.isascii() and not _DEVICE.fullmatch(name):
        return name
    return f"{plain or 'site'}_{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:10]}"


def require_nameable(names: Iterable[str]) -> None:
    """Under a locale that is not UTF-8, Python can name a file only in that locale's letters."""
    for name in names:
        if os.name == "nt" and _DEVICE.fullmatch(name):
            raise InputError(
                f"Windows does not allow a folder named '{name}'. Give the study another `name`."
            )
        try:
            os.fsencode(name)
        except UnicodeEncodeError:
            raise InputError(
                f"no folder can be named '{name}' in this locale's encoding, {sys.getfilesystemencoding()}. "
                "Run the command again with PYTHONUTF8=1 in front of it."
            ) from None


def require_writable(folder: Path) -> None:
    """Make the folder if need be, and try a file in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (trial := folder / f".draft-{os.getpid()}").touch()
        trial.unlink(missing_ok=True)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise
        raise InputError(
            f"nothing can be written in {folder.absolute()}: {error.strerror}. Results go under the current "
            "folder, so run the command from one of your own, and give it the path to the study."
        ) from None


def require_room_for_paths(folder: Path, characters: int) -> None:
    """Windows allows a path 259 characters, unless its long paths are switched on."""
    if len(str(folder.absolute())) + 1 + characters <= _WINDOWS_PATH:
        return
    trial = folder / f".draft-{os.getpid()}".ljust(min(characters, 255), "-")
    try:
        trial.touch()
    except FileNotFoundError:
        raise InputError(
            f"paths under {folder.absolute()} would exceed Windows' limit of {_WINDOWS_PATH} characters. "
            "Run the study from a folder with a shorter path, or give it a shorter `name`."
        ) from None
    trial.unlink(missing_ok=True)


def relative(path: Path, folder: Path) -> str:
    """The way from a folder to a path, written alike on every system."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on Windows, there is none between two drives
        return path.as_posix()


def stays_inside(name: str) -> bool:
    """Whether a path from someone else's file is inside the folder that it is joined to, on any system."""
    either_slash = PureWindowsPath(name)
    return bool(either_slash.parts) and not either_slash.anchor and ".." not in either_slash.parts


def sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
