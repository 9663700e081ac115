"""A series that a source runs on, such as a river's flow: its column, its unit, and its true values."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.load import days, periods
from hybridsize.load.alignment import align
from hybridsize.load.formats import table as any_table
from hybridsize.load.profiles import from_ninja
from hybridsize.load.rows import Rows
from hybridsize.tables import cells, statements
from hybridsize.tables.clock import HOUR
from hybridsize.tables.documents import Document, open_one
from hybridsize.tables.options import Quantity, QuantityFile
from hybridsize.tables.statements import Notation
from hybridsize.tables.table import Floats, Mask, Table
from hybridsize.tables.units import Unit
from hybridsize.weather.formats import ninja

# USGS puts a row such as `5s 15s 20d 14n` between its header and its data.
_FIELD_WIDTHS = re.compile(r"^(\d+[sdn][\t,; ]+){2,}\d+[sdn][\t,; ]*$", re.MULTILINE)
_MULTIPLE = re.compile(r"\b(1,?000|10\^?[369]|thousands?|millions?)\b.{0,4}(m\^?3|cubic|cfs|l(it[a-z]+)?/)")
_LIKE_A_UNIT = re.compile(r"[(\[]([^()\[\]]*[a-z3]/[a-z][^()\[\]]*)[)\]]")
_FILL_VALUE = re.compile(r"-?9{2,}(\.9+)?|-1")
_FILL_OVER_OTHERS = 3  # a flow of 99 may be true, but not if no other comes near it


class Reading(NamedTuple):
    values: Floats  # in the quantity's own unit, for each hour of the run
    unit_from: str  # the user's `key`, the `file`, or `nothing`; `list` for monthly means, which have none


def read(
    given: Path | QuantityFile | list[float],
    quantity: Quantity,
    time: pd.DatetimeIndex,
    utc_offset: float | None,
    remarks: Remarks,
) -> Reading:
    """`time` is the start of each hour in UTC, and `utc_offset` the site's standard time."""
    if isinstance(given, list):
        _refuse_too_high(np.array(given), quantity, lambda month: f"month {month + 1}")
        return Reading(
            align(days.from_kinds(dict(zip(cells.MONTHS, given, strict=True))), time, utc_offset or 0), "list"
        )
    keys = given if isinstance(given, QuantityFile) else QuantityFile.from_entry(given)
    notation = Notation(quantity.name, _known(quantity), partial(_unit_in, quantity=quantity), in_title=".+")
    with remarks.about(keys.file.name) as own:
        rows, at, divisor = _opened(keys, quantity, own)
        rows = rows.on_stamps_of(at, keys)
        rows = rows.without(_of_other_things(rows.table, at, quantity, notation, keys.unit), own)
        unit, unit_from = _unit(rows.table, at, quantity, notation, keys.unit, own)
        written = _without_fill_values(rows, at, own) / divisor
        spans = periods.of_rows(rows, written, keys, utc_offset, own)
        rates = written * statements.scales(rows.table, at, notation, unit, spans.lengths / HOUR, own)
        record = periods.hourly_means(spans, _within_range(rows, at, rates, quantity, own), own)
        return Reading(periods.on_run(record, rows.is_dated, keys, time, utc_offset or 0, own), unit_from)


def _opened(keys: QuantityFile, quantity: Quantity, remarks: Remarks) -> tuple[Rows, int, float]:
    """The rows, the quantity's column, and what to divide it by."""
    document = open_one(keys.file)
    if ninja.recognises(document) and not keys.column:
        rows, output, _ = from_ninja(document, keys, remarks)
        return rows, output.column, output.rated_kw
    if _FIELD_WIDTHS.search(document.head):
        document = Document(document.name, _FIELD_WIDTHS.sub("", document.text).encode())
    rows = periods.by_month(document.table) or any_table.read(document, keys, remarks)
    if keys.column:
        return rows, rows.table.column(keys.column), 1
    labels = {at: rows.table.labels[at] for at in rows.candidates()}
    named = [at for at, label in labels.items() if re.search(quantity.headers, _spelt(label))]
    with_unit = [at for at, label in labels.items() if _unit_in(label, quantity)]
    return rows, rows.sole(named or with_unit or list(labels), quantity.name, keys), 1


def _of_other_things(
    table: Table, at: int, quantity: Quantity, notation: Notation[Unit], given: str | None
) -> dict[str, Mask]:
    """The rows that state another quantity or its unit. A file that has no others is refused."""
    names, beside = statements.named_in_rows(table), statements.beside(table, at, notation)
    faults = {text: _fault(text, quantity) for text in names if not re.search(quantity.headers, _spelt(text))}
    if not given or any(map(notation.unit_in, beside)):
        faults |= {text: _fault(f"({text})", quantity) for text in beside}
    others = {text: (names | beside)[text] for text, fault in faults.items() if fault}
    if others and np.any(list(others.values()), axis=0)[~np.isnan(table.numbers(at))].all():
        text = next(iter(others))
        raise InputError(f"by the '{text[-60:]}' in its rows, '{table.name(at)}' is {faults[text]}")
    return others


def _unit(
    table: Table, at: int, quantity: Quantity, notation: Notation[Unit], given: str | None, remarks: Remarks
) -> tuple[Unit, str]:
    """The column's unit, and whether the `key`, the `file` or `nothing` gave it."""
    name, usual = f"'{table.name(at)}'", next(iter(quantity.units.values()))
    in_rows = [*statements.beside(table, at, notation), *statements.named_in_rows(table)]
    if not any(map(notation.unit_in, [table.labels[at], *statements.in_cells(table, at), *in_rows])):
        _check_what_it_is(table, at, quantity, given, remarks)
    unit = statements.unit_of(table, at, notation, remarks, given)
    if not (unit := unit or next(filter(None, map(notation.unit_in, in_rows)), None)):
        remarks.notes.append(f"the {quantity.name} is {name}, with no unit, so {usual} is assumed.")
        return usual, "nothing"
    converted = f", converted to {usual}" if unit.factor != 1 else ""
    remarks.notes.append(f"the {quantity.name} is {name}, in {unit}{converted}.")
    return unit, "key" if given else "file"


def _check_what_it_is(table: Table, at: int, quantity: Quantity, given: str | None, remarks: Remarks) -> None:
    """Refuse a column with none of the quantity's units that its header, or a line above, calls another."""
    above = [
        *statements.legend(table, at),
        *statements.called(table, f"{statements.UNIT}|{statements.QUANTITY}"),
    ]
    if any(_unit_in(text, quantity) for text in above):
        above = []
    said = [table.labels[at], *statements.in_cells(table, at)]
    said += [f"({text})" for text in above if not re.search(quantity.headers, _spelt(text))]
    fault = next(filter(None, (_fault(text, quantity) for text in said)), "")
    if fault and not given:
        raise InputError(f"'{table.name(at)}' is {fault}")
    # A title may be about the station, and a user who gives the unit may have converted the values.
    titles = " ".join(statements.titles(table))
    if not fault and not re.search(quantity.headers, _spelt(f"{table.labels[at]} {titles} .")):
        fault = _fault(titles, quantity)
    if fault and "`unit`" not in fault:
        remarks.warnings.append(f"by its header or title, '{table.name(at)}' may be {fault}")


def _fault(text: str, quantity: Quantity) -> str:
    """What values with this name or unit are, if they are not the quantity in one of its units."""
    spelt = _spelt(text)
    if _unit_in(text, quantity):
        return ""
    for pattern, what in quantity.lookalikes.items():
        if re.search(pattern, spelt):
            return what
    if other := _LIKE_A_UNIT.search(spelt) or _MULTIPLE.search(spelt):
        return (
            f"in '{other[0].strip('()[]')}', which is not a known unit of {quantity.name}. Convert it to one "
            f"of {_known(quantity)}, and give that as `unit` beside its `file`."
        )
    return ""


def _unit_in(text: str, quantity: Quantity) -> Unit | None:
    spelt = _spelt(text)
    found = [
        unit for form, unit in quantity.units.items() if re.search(rf"(?<![a-z])({form})(?![a-z])", spelt)
    ]
    return found[-1] if found and not _MULTIPLE.search(spelt) else None


def _spelt(text: str) -> str:
    """`FlowRate_m³_per_s` is `flow rate m3/s`. Excel on Windows may have put Â before the ³."""
    words = re.sub(r"(?<=[a-z]{3})(?=[A-Z])|_", " ", text.replace("Â", ""))
    return re.sub(r" ?/ ?| per ", "/", cells.fold(words))


def _known(quantity: Quantity) -> str:
    return ", ".join(map(str, quantity.units.values()))


def _without_fill_values(rows: Rows, at: int, remarks: Remarks) -> Floats:
    values = rows.table.numbers(at)
    likely = np.isin(values, [each for each in np.unique(values) if _FILL_VALUE.fullmatch(f"{each:.10g}")])
    others = np.nanmax(values[~likely], initial=0)
    fills = likely & ((values < 0) | ((values > _FILL_OVER_OTHERS * others) & (others > 0)))
    if fills.any():
        remarks.notes.append(f"{fills.sum()} fill values such as {values[fills][0]:g} count as missing.")
    return np.where(fills, np.nan, values)


def _within_range(rows: Rows, at: int, values: Floats, quantity: Quantity, remarks: Remarks) -> Floats:
    """Values in the quantity's own unit, with NaN for negative ones."""
    _refuse_too_high(values, quantity, rows.locate)
    name, negative = f"'{rows.table.name(at)}'", values < -quantity.slack
    if (np.isnan(values) | negative).all():
        raise InputError(
            f"{name} has no {quantity.name} of 0 or more. Choose another `column`, or another file."
        )
    if negative.any():
        remarks.warnings.append(
            f"{name} is negative in {negative.sum()} rows (first: {rows.locate(negative.argmax())}), which "
            f"count as missing. Where there was no {quantity.name}, write 0."
        )
    return np.where(negative, np.nan, values.clip(min=0))


def _refuse_too_high(values: Floats, quantity: Quantity, locate: Callable[[int], str]) -> None:
    if (high := values > quantity.most).any():
        raise InputError(
            f"{locate(int(high.argmax()))}: the {quantity.name} is {values[high][0]:g} "
            f"{next(iter(quantity.units.values()))}. {quantity.if_too_high}"
        )
