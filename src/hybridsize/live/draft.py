"""The study while it is being changed: its text, the file that it is saved to, and what it may name."""

import hashlib
import json
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, about
from hybridsize.files import atomic, slug, stays_inside
from hybridsize.live import editing
from hybridsize.live.editing import Words
from hybridsize.study import document
from hybridsize.tables.documents import decode

Edit = tuple[Words, Any]
MOST_UPLOAD_MB = 100
_DATA_FILES = re.findall(r"\S+", ".csv .tsv .txt .dat .xlsx .xls .ods .epw .tm2 .srw .json .xml .nc .zip .gz")
_MOST_UNDONE = 100


class ChangedOnDisk(InputError):
    pass


class Draft:
    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, path.parent
        # Unsaved work outlasts the server too.
        self._unsaved = path.with_name(f".{path.name}.unsaved")
        self._earlier: deque[str] = deque(maxlen=_MOST_UNDONE)
        self._read()
        with suppress(OSError, ValueError):
            self.text, self._seen = json.loads(self._unsaved.read_bytes())
            self._earlier.append(self._saved_text)

    def _read(self) -> None:
        self._seen, self._saved_text, self._named = self._on_disk(), "", set[str]()
        if self.path.exists():
            with about(self.path.name):
                self._named = set(_texts(document.read(self.path)))
            self._saved_text = decode(self.path.read_bytes()).replace("\xa0", " ")
        self.text = self._saved_text

    def _on_disk(self) -> str:
        return hashlib.sha256(self.path.read_bytes()).hexdigest() if self.path.is_file() else ""

    @property
    def data(self) -> dict[str, Any]:
        return document.parse(self.text) or {}

    @property
    def is_saved(self) -> bool:
        return self.text == self._saved_text

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def edit(self, edits: Iterable[Edit]) -> None:
        """All of them, or none."""
        text = self.text
        for words, value in edits:
            for each in _texts(value):
                self._require_inside(each)
            text = editing.changed(text, words, value)
        self.replace(text)

    def replace(self, text: str) -> None:
        if text != self.text:
            self._earlier.append(self.text)
            self._keep(text)

    def undo(self) -> None:
        if self._earlier:
            self._keep(self._earlier.pop())

    def reload(self) -> None:
        """Take what is on disk. Undo brings the page's own back."""
        own = self.text
        self._read()
        self._earlier.append(own)
        self._keep(self.text)

    def save(self, overwrites: bool = False) -> None:
        if (found := self._on_disk()) not in (self._seen, ""):
            if not overwrites:
                raise ChangedOnDisk(f"{self.path.name} has changed on disk since this page read it.")
            theirs = self.path.read_bytes()
            _write(_free(self.path.with_stem(f"{self.path.stem}-replaced"), theirs), theirs)
        if found != self._seen or not self.is_saved:
            is_from_windows = bool(found) and b"\r\n" in self.path.read_bytes()
            _write(self.path, self.text.replace("\n", "\r\n" if is_from_windows else "\n").encode())
        self._seen, self._saved_text = self._on_disk(), self.text
        self._keep(self.text)

    def store(self, name: str, content: bytes) -> str:
        """Keep an uploaded file under data/, beside any other of its name. Returns its path in the study."""
        given = Path(re.split(r"[/\\]", name)[-1])
        if given.suffix.lower() not in _DATA_FILES:
            raise InputError(f"{given.name} is no kind of data file. Give one of: {', '.join(_DATA_FILES)}.")
        is_plain = re.fullmatch(r"\w[\w ()-]{4,60}", given.stem)  # and too long to be a device on Windows
        self._require_inside("data")
        path = _free(
            self.folder / "data" / f"{given.stem if is_plain else slug(given.stem)}{given.suffix}", content
        )
        _write(path, content)
        return f"data/{path.name}"

    def _keep(self, text: str) -> None:
        self.text = text
        if self.is_saved:
            self._unsaved.unlink(missing_ok=True)
        else:
            with suppress(OSError):  # a folder that cannot be written can still be explored
                _write(self._unsaved, json.dumps([text, self._seen]).encode())

    def _require_inside(self, text: str) -> None:
        """Any text may be taken for a path, so none may lead out of the folder unless the study has it."""
        if text in self._named or not text or re.fullmatch(r"pvlib:\w[\w.-]*", text):
            return
        with suppress(OSError, ValueError):
            is_relative = stays_inside(text) and not text.startswith(("~", "pvlib:"))
            if is_relative and (self.folder / text.replace("\\", "/")).resolve().is_relative_to(self.folder):
                return
        raise InputError(
            f"'{text}' is outside the study's folder. Copy the file there, or drop it on this page."
        )


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)
    elif isinstance(value, str):
        yield value


def _free(path: Path, content: bytes) -> Path:
    """This path or a numbered one, where writing the content loses nothing."""
    paths = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(each for each in paths if not each.exists() or each.read_bytes() == content)


def _write(path: Path, content: bytes) -> None:
    with atomic(path) as draft:
        draft.write_bytes(content)
