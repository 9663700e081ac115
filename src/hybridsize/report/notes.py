"""The notes of the result tables, reworded for a reader who has never seen the study file.

The tables name columns and keys, so that the study's author can act on them. The page keeps those names for
its last section.
"""

import re
from collections.abc import Iterable
from functools import cache

from hybridsize.errors import capitalised
from hybridsize.keys import Closed
from hybridsize.notes import FAILURE, INFO, WARNING, Kind, Note, Voice
from hybridsize.report import wording
from hybridsize.study.schema import StudyFile

_NAME = r"[a-z][a-z0-9_]*"
_WORDS = {
    "max_lpsp": "the constraint on unmet load",
    "max_capex": "the budget",
    "max_fuel_cost": "the most allowed",
    "max_co2_kg": "the most allowed",
    "max_capacity_shortage": "the most allowed",
    "min_availability": "the least allowed",
    "min_renewable_fraction": "the least allowed",
    "max_evaluations": "its limit on designs tried",
    "max_count": "upper bound",
    "min_count": "lower bound",
    "min_load": "minimum load",
    "target_irr": "the target return",
}
_WORDS_IN_KEYS = {"soc": "state of charge", "om": "O&M", "capex": "capital cost", "utc": "UTC", "pv": "PV"}
_WORDS_IN_KEYS |= {"kw": "kW", "kwh": "kWh", "kva": "kVA", "co2": "CO₂", "irr": "IRR"}
# What a user typed stands in single quotes, and is matched first so that it stays as it is.
_KEY = re.compile(rf"(?<!\w)'[^']*'(?!\w)|`[^`]*`|(?<![\w./\\-]){_NAME}(?:\.[\w-]+)*(?![\w/\\-])")


def in_words(notes: Iterable[Note] | str) -> str:
    """All of a row's notes, or a caution's text, with words in place of columns and keys."""
    return _without_keys(notes) if isinstance(notes, str) else _READER.sentences(notes)


def warning(notes: Iterable[Note]) -> str:
    """Those that call for care."""
    return in_words(note for note in notes if note.severity in (WARNING, FAILURE))


def statement(notes: Iterable[Note]) -> str:
    """Those that only say how the search went, or what was assumed."""
    return in_words(note for note in notes if note.severity == INFO)


def has_steps(notes: Iterable[Note]) -> bool:
    return any(note.kind is Kind.STEPS for note in notes)


@cache
def _without_keys(text: str) -> str:
    def in_place(found: re.Match[str]) -> str:
        words, before = _key_in_words(found[0]), text[: found.start()]
        starts_a_sentence = before.endswith(". ") or (not before and text.endswith("."))
        return capitalised(words) if starts_a_sentence and words != found[0] else words

    return _KEY.sub(in_place, text)


_READER = Voice(is_plain=True, part=wording.in_a_sentence, count=wording.in_a_sentence, text=_without_keys)


def _key_in_words(written: str) -> str:
    """A file's name, or any other word that is no key, comes back as it is."""
    if written.startswith("`"):
        return f"“{_spelt_out(written.strip('`'))}”"
    if written in _WORDS:
        return _WORDS[written]
    *sections, last = written.split(".")
    if len(sections) == 1 and sections[0] == "components":
        return wording.in_a_sentence(last)
    if last in _keys() and (sections or "_" in last):
        return f"“{_spelt_out(written.removeprefix('components.'))}”"
    return written


def _spelt_out(key: str) -> str:
    words = re.split(r"[_ ]|\.(?=[a-z])", key)
    return " ".join(_WORDS_IN_KEYS.get(word, word) for word in words)


@cache
def _keys() -> frozenset[str]:
    """The name of every key that a study may have, at any depth."""
    names, models = set(StudyFile.model_fields), Closed.__subclasses__()
    while models:
        model = models.pop()
        names |= set(model.model_fields)
        models += model.__subclasses__()
    return frozenset(names)
