"""What a file states of a column: in its cells, its header, a column beside it, or the rows above."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.tables import cells, units
from hybridsize.tables.stamps import is_time_word
from hybridsize.tables.table import Floats, Mask, Table, Texts, unit_after
from hybridsize.tables.units import Unit

UNIT = "units? ?of ?measure(?:ment)?|units?|uom|unit[eéà]|unidade?|einheit|eenheid|단위|واحد"
QUANTITY = r"(?:param(?:[eè]t(?:er|re))?|variable|quantity|observed ?property|measure)+(?:code|cd|name)?"
_MONEY = tuple("$€£¢")

U = TypeVar("U")


@dataclass(frozen=True)
class Notation(Generic[U]):
    quantity: str
    known: str  # its units, for a message
    unit_in: Callable[[str], U | None]  # finds one in a piece of text
    in_title: str = ""  # a pattern for the pieces of a title that state one
    headers: tuple[str, ...] = (UNIT,)  # of the columns that give a row's unit between them
    shared: str = ""  # a pattern for the units that cannot be those of another quantity beside it
    title_cells: int = 2  # the most that a row may have, and be a title


NOTATIONS = {
    quantity: Notation(quantity, units.listing(quantity), partial(units.in_header, quantity=quantity))
    for quantity in units.UNITS
}
POWER = replace(NOTATIONS["power"], in_title=r"(?:\bin |[(\[])([km]?wh?)\b")


def unit_of(
    table: Table, column: int, notation: Notation[U], remarks: Remarks, given: str | None = None
) -> U | None:
    """The unit that the study has `given`, or else that of most of the column's rows."""
    if given:
        if not (unit := notation.unit_in(f"({given})")):
            raise InputError(
                f"'{given}' is not a known unit of {notation.quantity}. Use one of {notation.known}."
            )
        return unit
    if not (found := all_units(table, column, notation)):
        return None
    where, unit = found[0]
    if others := [f"in {other} by {elsewhere}" for elsewhere, other in found if other != unit]:
        remarks.warnings.append(
            f"'{table.name(column)}' is in {unit} by {where}, but {others[0]}. It is read in {unit}; give "
            "the right one as `unit`."
        )
    return unit


def scales(
    table: Table, column: int, notation: Notation[Unit], unit: Unit, step_h: Floats | float, remarks: Remarks
) -> Floats | float:
    """What converts each row's value: `unit`, but for a stray row that names another."""
    scale = unit.scale(step_h)
    for other, own_rows in strays(table, column, notation):
        scale = np.where(own_rows, other.scale(step_h), scale)
        remarks.notes.append(f"{own_rows.sum()} rows of '{table.name(column)}' are in {other}.")
    return scale


def all_units(table: Table, column: int, notation: Notation[U]) -> list[tuple[str, U]]:
    """Each unit that is stated for most of a column's rows, with where, the nearest to the values first."""
    typed, unit_in = in_cells(table, column), notation.unit_in
    if unknown := [text for text in typed if text not in _MONEY and not unit_in(text)]:
        raise InputError(
            f"'{table.name(column)}' has values in '{unknown[0]}', which is not a known unit of "
            f"{notation.quantity}. Choose another column, or convert them."
        )
    found = {
        "its cells": _usual(table, column, _by_unit(typed, notation)),
        "its header": unit_in(table.labels[column]),
        "the column of units": _usual(table, column, _by_unit(beside(table, column, notation), notation)),
        "the rows above the table": _sole(map(unit_in, legend(table, column)))
        or _sole(map(unit_in, called(table, UNIT))),
    }
    if notation.in_title and not any(found.values()):
        lines, stated = titles(table, notation.title_cells), re.compile(notation.in_title, re.IGNORECASE)
        found["its title"] = _sole(unit_in(text) for line in lines for text in stated.findall(line))
    return [(where, unit) for where, unit in found.items() if unit]


def strays(table: Table, column: int, notation: Notation[U]) -> list[tuple[U, Mask]]:
    """The units that only some rows name, each with its rows."""
    found = _by_unit(in_cells(table, column), notation) or _by_unit(beside(table, column, notation), notation)
    return found[1:] if _usual(table, column, found) else found


def in_cells(table: Table, column: int) -> dict[str, Mask]:
    """What is typed after a column's numbers, as in `1.5 kW`, with the rows that have it."""
    return {} if column in table.body.numbers else _by_text(table.texts(column), unit_after)


def beside(table: Table, column: int, notation: Notation[U]) -> dict[str, Mask]:
    """The texts of the column of units that belongs to a series, each with its rows."""
    found = (_column_for(table, column, words) for words in notation.headers)
    own = [table.texts(at) for at in found if at is not None and _serves(table, at, column, notation)]
    return _by_text(own[0] + "/" + own[1] if own[1:] else own[0]) if own else {}


def _serves(table: Table, at: int, column: int, notation: Notation[U]) -> bool:
    """A column of units beyond another series is that one's, and this one's only if it fits and is needed."""
    if not any(_is_series(table, other) for other in range(min(column, at) + 1, max(column, at))):
        return True
    texts = [text for text in _by_text(table.texts(at)) if re.search(notation.shared, text, re.IGNORECASE)]
    return any(map(notation.unit_in, texts)) and not notation.unit_in(table.labels[column])


def named_in_rows(table: Table) -> dict[str, Mask]:
    """What the rows say that they are of, in a column such as `type` or USGS's `parameter_code`."""
    found = {}
    for at, header in enumerate(table.headers):
        if re.fullmatch(f"{QUANTITY}|(data|reading)?type", cells.key(header)):
            for text, rows in _by_text(table.texts(at)).items():
                # A title may explain a code, as `Water level (m) (PARAM = 2)`.
                legend = re.search(rf"([^=\n]+)\({re.escape(header)} ?= ?{re.escape(text)}\)", table.preamble)
                found[re.sub(r"^\w+\) (and )?", "", legend[1]).strip() if legend else text] = rows
    return found


def _column_for(table: Table, column: int, words: str) -> int | None:
    """The column that is headed with the series' name and one of the words, or else the next of its kind."""
    name = re.escape(cells.key(table.headers[column]))
    texts = {at: cells.key(header) for at, header in enumerate(table.headers) if at != column}
    for pattern in (rf"{name}(?:{words})|(?:{words}){name}", rf"(?:{words})\d*"):
        found = [at for at, key in texts.items() if re.fullmatch(pattern, key) and not table.is_numeric(at)]
        if len(found) == 1:
            return found[0]
        if found:
            lead = all(_is_series(table, at + 1) for at in found) and not _is_series(table, found[0] - 1)
            on_its_side = [at for at in found if (at < column) == lead]
            return min(on_its_side, key=lambda at: abs(at - column), default=None)
    return None


def _is_series(table: Table, column: int) -> bool:
    return 0 <= column < table.width and table.is_numeric(column) and not is_time_word(table.headers[column])


def _by_text(column: Texts, part: Callable[[str], str] = str.strip) -> dict[str, Mask]:
    """The different texts of a column, or of a part of its cells, each with its rows."""
    codes, texts = pd.factorize(column)
    own, distinct = pd.factorize(np.array(list(map(part, texts)), dtype=object))
    # More than a few different texts are names or remarks.
    return {text: own[codes] == at for at, text in enumerate(distinct) if text} if len(distinct) < 50 else {}


def _by_unit(rows_by_text: dict[str, Mask], notation: Notation[U]) -> list[tuple[U, Mask]]:
    """Each unit with its rows, the commonest first."""
    found: dict[U, Mask] = {}
    for text, rows in rows_by_text.items():
        if unit := notation.unit_in(text):
            found[unit] = rows | found.get(unit, False)
    return sorted(found.items(), key=lambda each: -each[1].sum())


def _usual(table: Table, column: int, by_unit: list[tuple[U, Mask]]) -> U | None:
    """The commonest unit, unless most values have none. One in the first row is for those below it too."""
    if not by_unit:
        return None
    named = np.any([rows for _, rows in by_unit], axis=0)[~np.isnan(table.numbers(column))]
    return by_unit[0][0] if by_unit[0][1][0] or 2 * named.sum() > len(named) else None


def _sole(found: Iterator[U | None]) -> U | None:
    distinct = set(filter(None, found))
    return distinct.pop() if len(distinct) == 1 else None


def under(table: Table, *names: str) -> dict[str, str]:
    """A row of values under a row of names that has one of these, by each name's `cells.key`."""
    for row, below in pairwise(table.above):
        values = dict(zip(map(cells.key, row), below, strict=False))
        if values.keys() & map(cells.key, names):
            return values
    return {}


def titles(table: Table, most_cells: int = 2) -> list[str]:
    """The lines of a cell or two above the header."""
    return [" ".join(filter(None, row)) for row in before_header(table) if sum(map(bool, row)) <= most_cells]


def before_header(table: Table) -> list[list[str]]:
    names = set(filter(None, table.headers))
    header = (at for at, row in enumerate(table.above) if names and names <= {c.lstrip("# ") for c in row})
    return table.above[: max(header, default=len(table.above))]


def legend(table: Table, column: int) -> Iterator[str]:
    """From `WS_62,wind speed,m/s` or `wind: speed at 10 m (km/h)`, the text after the column's name."""
    for row in before_header(table):
        name, *rest = re.split(r"\s*[:=]\s*", row[0].lstrip("# "), maxsplit=1)
        if name and re.fullmatch(rf"{re.escape(name)}(_mean|_avg)?", table.headers[column], re.IGNORECASE):
            yield from filter(None, [*rest, *row[1:]])


def called(table: Table, words: str) -> Iterator[str]:
    """For the word `unit`: from `Unit: kWh` or `Unit,kWh`, and from `Unit` over a row of values."""
    # Without a colon only the next word counts, since `Unit 4, Elm St W` is an address.
    after_word = re.compile(rf"\b(?:{words})\b(?:\s*[:=]\s*(.+)|\s+(?:in\s+)?(\S+))", re.IGNORECASE)
    for row, below in pairwise([*before_header(table), []]):
        for at, cell in enumerate(row):
            if re.fullmatch(words, cells.key(cell)):
                yield from filter(None, [cell, *row[at + 1 : at + 2], *below[at : at + 1]])
            elif stated := after_word.search(cell):
                yield stated[1] or stated[2]
