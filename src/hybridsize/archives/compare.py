"""Stored results against fresh ones. Counts must be equal; figures differ in their last digits by machine."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hybridsize.results import columns, files

TOLERANCE = 1e-6  # relative, or absolute for a figure under 1

# What identifies a row in each table that is compared. The other tables follow from these.
_KEYS = {
    "summary": columns.KEY,
    "costs": (*columns.KEY, "component"),
    "energy": columns.KEY,
    "years": (*columns.KEY, "year"),
    "runs": (*columns.KEY, "run"),
}
# How the search got there is not the result, and a later release may do it in fewer steps or other words.
_NOT_COMPARED = {"evaluations", "note", "worst"}
Rows = dict[tuple[Any, ...], dict[str, Any]]


def differences(stored: Path, fresh: Path) -> tuple[int, list[str]]:
    """The number of rows compared, and a line for each that differs."""
    count, found = 0, []
    for table, key in _KEYS.items():
        name = f"{table}.csv"
        now = _rows(fresh / name, key)
        try:
            then = _rows(stored / name, key)
        except (OSError, ValueError, KeyError):
            found.append(f"{name} cannot be read as a table with one row for each key.")
            continue
        count += len(now)
        for row in then | now:
            if changes := list(_changes(then.get(row), now.get(row))):
                where = ", ".join(f"{column} {_shown(value)}" for column, value in zip(key, row, strict=True))
                found.append(f"{name}: {where}: {'; '.join(changes)}")
    return count, found


def _rows(path: Path, key: tuple[str, ...]) -> Rows:
    return files.read(path).set_index(list(key)).to_dict("index")


def _changes(then: dict[str, Any] | None, now: dict[str, Any] | None) -> Iterator[str]:
    if then is None or now is None:
        yield f"the row is only in the {'new run' if then is None else 'archive'}"
        return
    for column, old in then.items():  # a later release may have more columns
        new = now.get(column)
        if column not in _NOT_COMPARED and not _same(old, new, 0 if column.startswith("n_") else TOLERANCE):
            yield f"{column} is {_shown(old)} in the archive and {_shown(new)} now"


def _same(old: Any, new: Any, tolerance: float) -> bool:
    if isinstance(old, int | float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance) or (
            math.isnan(old) and math.isnan(new)
        )
    return old == new


def _shown(value: Any) -> str:
    return (value if isinstance(value, str) else files.cell(value)) or "empty"


def changed_versions(stored: Path, fresh: Path) -> list[str]:
    """A likely cause of differences."""
    try:
        then, now = (
            json.loads((folder / "provenance.json").read_bytes())["versions"] for folder in (stored, fresh)
        )
        return [
            f"{name} was {then[name]}, and is {now[name]} here."
            for name in now
            if then.get(name, now[name]) != now[name]
        ]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return []  # it was altered, which has been said
