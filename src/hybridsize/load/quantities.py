"""A series that a source runs on, such as a river's flow: its column, its unit, and its true values."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, about
from hybridsize.load import months, periods
from hybridsize.load.alignment import align
from hybridsize.load.formats import table as any_table
from hybridsize.load.rows import Rows
from hybridsize.tables import cells, statements
from hybridsize.tables.clock import HOUR
from hybridsize.tables.columns import Floats
from hybridsize.tables.documents import Document, open_one
from hybridsize.tables.options import Quantity, QuantityFile, Scale
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.table import Table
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
        refuse_too_high(np.array(given), quantity, lambda month: f"month {month + 1}")
        return Reading(align(months.year_of(np.array(given)), time, utc_offset or 0), "list")
    keys, own = given if isinstance(given, QuantityFile) else QuantityFile.from_entry(given), Remarks()
    with about(keys.file.name):
        rows, at, divisor = _opened(keys, quantity, own)
        scale, unit_from = scale_of(rows.table, at, quantity, keys.unit, own)
        written = without_fill_values(rows, at, own) * scale.factor / divisor
        spans = periods.of_rows(rows, written, keys, utc_offset, own)
        rates = written / (spans.lengths / HOUR) if scale.per_step else written
        values = within_range(rows, at, rates, quantity, own)
        record = periods.hourly_means(spans, values, own)
        is_dated = rows.stamps is not None and not rows.stamps.typical
        aligned = periods.on_run(record, is_dated, keys, time, utc_offset or 0, own)
    remarks.add([(keys.file.name, own)])
    return Reading(aligned, unit_from)


def _opened(keys: QuantityFile, quantity: Quantity, remarks: Remarks) -> tuple[Rows, int, float]:
    """The rows, the quantity's column, and what to divide it by."""
    document = open_one(keys.file)
    if ninja.recognises(document) and not keys.column:
        table, stamps = ninja.dated(document.table, keys.date_order)
        stamps.offsets = np.zeros(len(table))
        _, at, rated_kw = ninja.output(table)
        remarks.notes.append(
            f"it is from Renewables.ninja, and is divided by its capacity of {rated_kw:g} kW."
        )
        return Rows(table, stamps), at, rated_kw
    if _FIELD_WIDTHS.search(document.head):
        document = Document(document.name, _FIELD_WIDTHS.sub("", document.text).encode())
    rows = months.by_month(document.table) or any_table.read(document, keys, remarks)
    return rows, _column(rows, quantity, keys), 1


def _column(rows: Rows, quantity: Quantity, keys: QuantityFile) -> int:
    """The user's choice, the only column of numbers, or the only one with the quantity's header."""
    table = rows.table
    if keys.column:
        return table.column(keys.column)
    columns = rows.candidates()
    named = [at for at in columns if re.search(quantity.headers, _spelt(table.labels[at]))]
    with_unit = [at for at in named or columns if _scale_in(table.labels[at], quantity)]
    if len(chosen := named or with_unit or columns) > 1:
        raise InputError(
            f"several columns could be the {quantity.name}: {table.listing(chosen)}. Choose one, as in "
            f"`{{file: {keys.file.name}, column: ...}}`."
        )
    return chosen[0]


def scale_of(
    table: Table, at: int, quantity: Quantity, unit: str | None, remarks: Remarks
) -> tuple[Scale, str]:
    """The column's unit, and whether the `key`, the `file` or `nothing` gave it."""
    name, usual = f"'{table.name(at)}'", quantity.scales[0]
    stated = None if unit else _stated(table, at, quantity)
    scale = _scale_in(unit, quantity) if unit else stated
    if unit and not scale:
        raise InputError(f"'{unit}' is not a known unit of {quantity.name}. Use one of {_known(quantity)}.")
    if scale is None:
        remarks.notes.append(f"the {quantity.name} is {name}, with no unit, so {usual.name} is assumed.")
        return usual, "nothing"
    converted = f", converted to {usual.name}" if scale.factor != 1 else ""
    remarks.notes.append(f"the {quantity.name} is {name}, in {scale.name}{converted}.")
    return scale, "key" if unit else "file"


def _stated(table: Table, at: int, quantity: Quantity) -> Scale | None:
    """From the header, else the cells, else the rows above. What is stated but is no such unit is refused."""
    unit_in = partial(_scale_in, quantity=quantity)
    for text in (
        f"{table.labels[at]} {table.unit_in_cells(at)}",
        statements.unit_above(table, at, str) or "",
    ):
        if scale := unit_in(text):
            return scale
        _refuse_other_units(_spelt(text), f"'{table.name(at)}'", quantity)
    if scale := statements.unit_above(table, at, unit_in):
        return scale
    in_titles = {scale for title in statements.titles(table) if (scale := unit_in(title))}
    return in_titles.pop() if len(in_titles) == 1 else None


def _refuse_other_units(text: str, name: str, quantity: Quantity) -> None:
    for pattern, what in quantity.lookalikes.items():
        if re.search(pattern, text):
            raise InputError(f"{name} is {what}")
    if other := _LIKE_A_UNIT.search(text) or _MULTIPLE.search(text):
        raise InputError(
            f"{name} is in '{other[0].strip('()[]')}', which is not a known unit of {quantity.name}. "
            f"Convert it to one of {_known(quantity)}, and give that as `unit` beside its `file`."
        )


def _scale_in(text: str, quantity: Quantity) -> Scale | None:
    spelt = _spelt(text)
    if _MULTIPLE.search(spelt):
        return None
    found = (
        each
        for each in reversed(quantity.scales)
        if re.search(rf"(?<![a-z])({each.spelling})(?![a-z])", spelt)
    )
    return next(found, None)


def _spelt(text: str) -> str:
    """`FlowRate_m³_per_s` is `flow rate m3/s`. Excel on Windows may have put Â before the ³."""
    words = re.sub(r"(?<=[a-z]{3})(?=[A-Z])|_", " ", text.replace("Â", ""))
    return re.sub(r" ?/ ?| per ", "/", cells.fold(words))


def _known(quantity: Quantity) -> str:
    return ", ".join(dict.fromkeys(scale.name for scale in quantity.scales))


def without_fill_values(rows: Rows, at: int, remarks: Remarks) -> Floats:
    """A column's numbers, with NaN for such as −999 and 9999."""
    values = rows.table.numbers(at)
    likely = np.isin(values, [each for each in np.unique(values) if _FILL_VALUE.fullmatch(f"{each:.10g}")])
    others = np.nanmax(values[~likely], initial=0)
    fills = likely & ((values < 0) | ((values > _FILL_OVER_OTHERS * others) & (others > 0)))
    if fills.any():
        remarks.notes.append(f"{fills.sum()} fill values such as {values[fills][0]:g} count as missing.")
    return np.where(fills, np.nan, values)


def within_range(rows: Rows, at: int, values: Floats, quantity: Quantity, remarks: Remarks) -> Floats:
    """Values in the quantity's own unit, with NaN for negative ones."""
    refuse_too_high(values, quantity, rows.locate)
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


def refuse_too_high(values: Floats, quantity: Quantity, locate: Callable[[int], str]) -> None:
    if (high := values > quantity.most).any():
        raise InputError(
            f"{locate(int(high.argmax()))}: the {quantity.name} is {values[high][0]:g} "
            f"{quantity.scales[0].name}. {quantity.if_too_high}"
        )
