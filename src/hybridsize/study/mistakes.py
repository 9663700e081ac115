"""Going on past a mistake in a study's settings, so that those in its scenarios and sites are listed too."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, listing
from hybridsize.keys import Invalid, listed, refused_keys, validate
from hybridsize.study import layers
from hybridsize.study.equipment import Findings
from hybridsize.study.layers import Layer
from hybridsize.study.schema import StudyFile

_ROUNDS = 4  # of leaving keys out: a key may be wrong only once another is gone
_MANY_SITES = 5
_NEEDS_A_KEY = re.compile(r"\b(needs|required|without)\b")
_STARTS_WITH_KEYS = re.compile(r"[\w.]+: ")


class Mistakes:
    """Collects a study's mistakes, a line for each, to be raised together."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._of_settings: list[str] = []
        self._left_out: list[str] = []
        self.findings = Findings()  # of the study's own components

    def add(self, error: InputError | str, where: str = "", hint: str = "") -> None:
        """Note each line of a message, unless it follows from a mistake in the study's own settings."""
        for line in str(error).splitlines():
            if any(f"'{keys.removeprefix('components.')}'" in line for keys in self._left_out) and (
                "has no component" in line
            ):
                continue
            repeats = any(line.endswith(known) for known in self._of_settings)
            if not repeats and not (
                _NEEDS_A_KEY.search(line) and any(keys in line for keys in self._left_out)
            ):
                self.lines.append(f"{where}: {line}{hint}" if where else line)
                self._of_settings += [] if where else [line]

    def add_of_sites(
        self, errors: list[tuple[str, str]], sites: int, defaults: Layer, of_defaults: list[str]
    ) -> None:
        """`errors` are each a place and its message, and `of_defaults` the lines of the `defaults` alone.

        A line that many sites have is said once, if all the `sites` have it, or if it is about a value among
        the defaults. What some rows lack is said for each of them.
        """
        counts = Counter(line for _, error in errors for line in set(error.splitlines()))
        shared = {
            line: count
            for line, count in counts.items()
            if count >= _MANY_SITES
            and (count == sites or (line in of_defaults and _is_about_a_value(line, defaults)))
        }
        for line, count in sorted(shared.items()):
            where = f"all {sites:,} sites" if count == sites else f"{count:,} of {sites:,} sites"
            self.add(line, where, " Look under site_defaults." if line in of_defaults else "")
        for where, error in errors:
            self.add("\n".join(line for line in error.splitlines() if line not in shared), where)

    @contextmanager
    def noted(self, where: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error, where)

    def raise_any(self) -> None:
        if self.lines:
            raise InputError(listing(list(dict.fromkeys(self.lines))))

    def settings(self, data: Layer, folder: Path) -> tuple[StudyFile, Layer]:
        """The study's settings and the keys that gave them, less any that are wrong."""
        try:
            preset = layers.preset(data.get("preset", "default"))
        except InputError as error:
            self.add(error)
            preset, data = {}, data | {"preset": "default"}
        for attempt in range(_ROUNDS):
            try:
                self.findings = Findings()
                study = validate(StudyFile, layers.on_preset(preset, data, self.findings), folder)
                self.add("\n".join(self.findings.mistakes))
                return study, data
            except Invalid as error:
                # Only a component's keys are checked against each other once each is right by itself.
                if not attempt or all(keys[:1] == ("components",) for keys in error.keys):
                    self.add(error)
                # Each once: a group that is left out twice would take its parent with it.
                groups = (keys[:3] if keys[:1] == ("components",) else keys[:2] for keys in error.keys)
                for keys in dict.fromkeys(groups):
                    data = _without(data, keys)
                    self._left_out += [".".join(keys[:2])] if keys else []
                data = {"name": "study"} | data
        raise InputError(listing(list(dict.fromkeys(self.lines))))


def _is_about_a_value(line: str, written: Layer) -> bool:
    """Whether a message names a value or an unknown key that is `written`, and not just a group of keys."""
    path = line.partition(":")[0].split(".") if _STARTS_WITH_KEYS.match(line) else []
    unknown = refused_keys(line)
    return any(unknown or not isinstance(value, dict) for value in _values_at([*path, *unknown], written))


def _values_at(keys: list[str], written: Any) -> Iterator[Any]:
    """Through every entry of a list. A short form, such as `dispatch: best`, stands for the keys below it."""
    for each in listed(written):
        if not keys or not isinstance(each, dict):
            yield each
        elif keys[0] in each:
            yield from _values_at(keys[1:], each[keys[0]])


def _without(data: Any, keys: tuple[str, ...]) -> Any:
    if not keys or keys[0] not in data:
        return data
    first, inner = keys[0], data[keys[0]]
    if len(keys) > 1 and isinstance(inner, dict) and keys[1] in inner and first != "region":
        return data | {first: _without(inner, keys[1:])}
    return {key: value for key, value in data.items() if key != first}
