"""What each scenario changed, and which row shows what became of a site's answer."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from hybridsize.model.figures import CONSTRAINTS
from hybridsize.notes import Kind, Note
from hybridsize.study.percentages import Key, leaves
from hybridsize.study.schema import CROSSED_BY
from hybridsize.technologies.battery import Battery
from hybridsize.technologies.genset import Genset

_FORMS_OF_A_PRICE = [*Genset.by_size.items(), *Battery.by_size.items()]


def changes(scenario: dict[str, Any]) -> Iterator[tuple[Key, Any]]:
    """The keys that a stored scenario sets, less those that only follow from another."""
    own = {key: value for key, value in leaves(scenario) if (key, value) != (("load_scale",), 1)}
    for key, value in own.items():
        beside = {other[-1]: amount for other, amount in own.items() if other[:-1] == key[:-1]}
        prices = [beside.get(form) for forms in _FORMS_OF_A_PRICE if key[-1] in forms for form in forms]
        is_implied = (
            (not value and (any(prices) or key[-1] == "rated_kva"))
            or ("periods" in key[:-1] and value is None)
            or (key[-1] in ("min_count", "max_count") and beside.get("count") is not None)
            or (key[-1] == "count" and value is None and beside.keys() & {"min_count", "max_count"})
        )
        if value != "" and key != ("same_plant",) and not is_implied:
            yield key, value


def crossing(name: str) -> list[tuple[str, str]]:
    """The two keys and values of a scenario that `crossed` made, as they were written. Any other has none."""
    pairs = [part.partition("=") for part in name.split(CROSSED_BY)]
    is_crossed = len(pairs) == 2 and all(equals for _, equals, _ in pairs)
    return [(key, value) for key, _, value in pairs] if is_crossed else []


def candidates(
    rows: pd.DataFrame, notes: pd.Series, answer: pd.Series, scenarios: dict[str, Any]
) -> pd.DataFrame:
    """A site's rows that may be a scenario's outcome. Under `same_plant` only the answer's own is."""
    is_held = rows["scenario"].isin([name for name, keys in scenarios.items() if keys.get("same_plant")])
    is_answers = (rows["system"] == answer["system"]) & (rows["optimizer"] == answer["optimizer"])
    return nearest(rows[(rows["max_lpsp"] == answer["max_lpsp"]) & (is_answers | ~is_held)], notes)


def nearest(rows: pd.DataFrame, notes: pd.Series) -> pd.DataFrame:
    """Of a scenario and limit in which no system is feasible, only the rows that come nearest to that."""
    needed, by = notes[rows.index].map(_needed).astype(float), [rows["scenario"], rows["max_lpsp"]]
    is_hopeless = (rows["status"] == "infeasible").groupby(by).transform("all")
    return rows[~is_hopeless | (needed == needed.groupby(by).transform("min"))]


def _needed(notes: tuple[Note, ...]) -> float:
    """The nearest value of the first constraint that has one, with the stricter as the lower."""
    values = (note.values for note in notes if note.kind in (Kind.NEAREST_VALUE, Kind.NEAREST_FOUND))
    return next((CONSTRAINTS[each["key"]].sign * each["value"] for each in values), math.inf)
