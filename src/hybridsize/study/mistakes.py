"""Going on past a mistake in a study's settings, so that those in its scenarios and sites are listed too."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, listing
from hybridsize.keys import Invalid, Mistake, listed, mistakes_in, validate
from hybridsize.study import layers
from hybridsize.study.equipment import Findings
from hybridsize.study.layers import Layer
from hybridsize.study.schema import StudyFile

_ROUNDS = 4  # of leaving keys out: a key may be wrong only once another is gone
_MANY_SITES = 5
_NEEDS_A_KEY = re.compile(r"\b(needs|required|without)\b")


class Mistakes:
    """Collects a study's mistakes, a line for each, to be raised together."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._in_keys: list[Mistake] = []
        self._of_settings: list[str] = []
        self._left_out: list[str] = []
        self.findings = Findings()  # of the study's own components

    def add(self, error: InputError | str, where: str = "", hint: str = "") -> None:
        """Note each line of a message, unless it follows from a mistake in the study's own settings."""
        self._in_keys += mistakes_in(error)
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
        self, errors: list[tuple[str, InputError]], sites: int, defaults: Layer, alone: list[Mistake]
    ) -> None:
        """`errors` are each a place and its message, and `alone` the mistakes of the `defaults` alone.

        A line that many sites have is said once, if all the `sites` have it, or if it is about a value among
        the defaults. What some rows lack is said for each of them.
        """
        counts = Counter(line for _, error in errors for line in set(str(error).splitlines()))
        of_defaults = {
            each.line: each for each in alone if any(keys[0] in defaults for keys in each.wrong_keys if keys)
        }
        of_values = [line for line, each in of_defaults.items() if _is_about_a_value(each, defaults)]
        shared = {
            line: count
            for line, count in counts.items()
            if count >= _MANY_SITES and (count == sites or line in of_values)
        }
        for line, count in sorted(shared.items()):
            where = f"all {sites:,} sites" if count == sites else f"{count:,} of {sites:,} sites"
            self.add(line, where, " Look under site_defaults." if line in of_defaults else "")
        for where, error in errors:
            own = (line for line in str(error).splitlines() if line not in shared)
            self.add(Invalid.of("\n".join(own), mistakes_in(error)), where)

    @contextmanager
    def noted(self, where: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error, where)

    def raise_any(self) -> None:
        if self.lines:
            raise self._error()

    def _error(self) -> Invalid:
        return Invalid.of(listing(list(dict.fromkeys(self.lines))), self._in_keys)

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
                wrong = [keys for mistake in error.mistakes for keys in mistake.wrong_keys]
                # Only a component's keys are checked against each other once each is right by itself.
                if not attempt or all(keys[:1] == ("components",) for keys in wrong):
                    self.add(error)
                # Each once: a group that is left out twice would take its parent with it.
                groups = (keys[:3] if keys[:1] == ("components",) else keys[:2] for keys in wrong)
                for keys in dict.fromkeys(groups):
                    data = _without(data, keys)
                    self._left_out += [".".join(keys[:2])] if keys else []
                data = {"name": "study"} | data
        raise self._error()


def _is_about_a_value(mistake: Mistake, written: Layer) -> bool:
    """Whether it is in a value or an unknown key that is `written`, and not just in a group of keys."""
    values = (value for keys in mistake.wrong_keys for value in _values_at(keys, written))
    return any(mistake.unknown or not isinstance(value, dict) for value in values)


def _values_at(keys: tuple[str, ...], written: Any) -> Iterator[Any]:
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
