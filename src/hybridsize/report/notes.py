"""The notes of the result tables, reworded for a reader who has never seen the study file.

The tables name columns and keys, so that the study's author can act on them. The page keeps those names for
its last section.
"""

import re
from functools import cache

from hybridsize.errors import capitalised
from hybridsize.keys import Closed
from hybridsize.report import wording
from hybridsize.study.schema import StudyFile

_STEPS = re.compile(r"The automatic step is (.*?)\. Counts in between were not tried\. ?")
_WORST_YEAR = re.compile(r"The worst of \d+ years is \d+, at (\S+)% unmet\. ?")
_NAME = r"[a-z][a-z0-9_]*"
# Whole phrases, in the order in which they are tried. `part` is a component's name.
_PHRASES = {
    rf"\bn_(?P<part>{_NAME}) is on its bound, max_count (\d+): a higher one": (
        r"The number of {part} units is the most that the study allows, \2: a higher bound"
    ),
    rf"\bn_(?P<part>{_NAME}) is on its bound, min_count (\d+): a lower one": (
        r"The number of {part} units is the fewest that the study allows, \2: a lower bound"
    ),
    r"Set components\.inverter\.limits_power to true, or its count to search": (
        "Make the inverters' rating limit their power, or let the search choose their number"
    ),
    r"Raise components\.inverter\.count, or write search": "Add inverters, or let the search choose them",
    r"Set components\.battery\.sizing to search": "Let the search size the battery",
    r"is down in components\.grid\.outages": "has outages",
    r"components\.grid\.outages has the grid down": "The study has the grid down",
    rf"What is under components\.(?P<part>{_NAME})\.existing": "The existing {part} equipment",
    rf"components\.(?P<part>{_NAME}) is set,": "The study describes {part} equipment,",
    rf"components\.(?P<part>{_NAME})\.count\b": "the number of {part} units",
    rf"components\.(?P<part>{_NAME})\.max_count\b": "the upper bound on {part} units",
    rf"components\.(?P<part>{_NAME})\.min_count\b": "the lower bound on {part} units",
    r"meets max_lpsp": "keeps the unmet load within",
    r"The LPSP is": "The loss of power supply probability (LPSP) is",
    r"lowest LPSP that": "lowest loss of power supply probability (LPSP) that",
    r"Try initial_soc: cyclic": "Try a cyclic initial state of charge",
    r"use: (daily|backup)": r"a battery in \1 use",
    r"Try dispatch: best": "Let the search choose the dispatch strategy",
    r"`wind_height_m` changes that": "the study can give another height",
    r"_irr is empty": "_irr has no single value",
    r"\((?:max|min)_[a-z_]+ = ([^)]*)\)": r"(\1)",
}
_WORDS = {
    "max_lpsp": "the constraint on unmet load",
    "max_capex": "the budget",
    "max_fuel_cost": "the most allowed",
    "max_capacity_shortage": "the most allowed",
    "min_availability": "the least allowed",
    "min_renewable_fraction": "the least allowed",
    "max_evaluations": "its limit on designs tried",
    "max_count": "upper bound",
    "min_count": "lower bound",
    "min_load": "minimum load",
    "project_irr": "the project's internal rate of return",
    "equity_irr": "the equity's internal rate of return",
    "saving_irr": "the return on the extra capital",
    "required_tariff": "the required tariff",
    "target_irr": "the target return",
}
_WORDS_IN_KEYS = {"soc": "state of charge", "om": "O&M", "capex": "capital cost", "utc": "UTC", "pv": "PV"}
_WORDS_IN_KEYS |= {"kw": "kW", "kwh": "kWh", "kva": "kVA", "co2": "CO₂", "irr": "IRR"}
# What a user typed stands in single quotes, and is matched first so that it stays as it is.
_KEY = re.compile(rf"(?<!\w)'[^']*'(?!\w)|`[^`]*`|(?<![\w./\\-]){_NAME}(?:\.[\w-]+)*(?![\w/\\-])")


@cache
def in_words(note: str) -> str:
    """A whole note, with words in place of its columns and keys."""
    return f"{statement(note)} {warning(note)}".strip()


@cache
def warning(note: str, max_lpsp: float = 0) -> str:
    """The part of a note that calls for care: not the search's steps, nor a worst year within `max_lpsp`."""
    text = _WORST_YEAR.sub(lambda year: year[0] * (float(year[1]) > round(100 * max_lpsp, 9)), note)
    text = _STEPS.sub("", text).strip()
    for pattern, phrase in _PHRASES.items():
        for found in reversed(list(re.finditer(pattern, text))):
            part = wording.in_a_sentence(found.groupdict().get("part", ""))
            text = _replaced(text, found, found.expand(phrase).format(part=part))
    for found in reversed(list(_KEY.finditer(text))):
        if (words := _key_in_words(found[0])) != found[0]:
            text = _replaced(text, found, words)
    return text


def has_steps(note: str) -> bool:
    return bool(_STEPS.search(note))


def statement(note: str) -> str:
    """The part of a note that only says how the search went."""
    if not (found := _STEPS.search(note)):
        return ""
    steps = re.findall(rf"(\d[\d,]*) for n_({_NAME})", found[1])
    named = [f"{step} for {wording.in_a_sentence(part)}" for step, part in steps]
    return f"The numbers of units were tried in steps of {wording.listed(named)}."


def _replaced(text: str, found: re.Match[str], words: str) -> str:
    before = text[: found.start()]
    if not before or before.endswith(". "):
        words = capitalised(words)
    return before + words + text[found.end() :]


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
