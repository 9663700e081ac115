"""The unit of a load: from the study, the cells, the header, a column of units, or the rows above them."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from hybridsize.load.rows import Rows
from hybridsize.study.load_keys import LoadSource
from hybridsize.tables import statements, units
from hybridsize.tables.clock import HOUR
from hybridsize.tables.columns import Floats
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.table import Table, unit_after
from hybridsize.tables.units import Unit

_NOT_POWER = re.compile(r"%|[km]va|\b(a|amps?|p\.?u)\b", re.IGNORECASE)
_IN_TITLE = re.compile(r"(?:\bin |[(\[])([km]?wh?)\b", re.IGNORECASE)
_HUGE_KW = 1000  # above this mean, a column of no stated unit may well be in watts
_STRAY_SHARE = 0.02  # of the rows
_unit_in = partial(units.in_header, quantity="power")


def of_power_only(rows: Rows, remarks: Remarks) -> Rows:
    """Less any rows that a column of units shows to hold something else, such as kVArh or a day's cost."""
    if (column := rows.table.find(*statements.UNIT_WORDS)) is None or rows.stamps is None:
        return rows
    codes, texts = rows.table.distinct(column)
    others = {at: text for at, text in enumerate(texts) if text.strip() and not _unit_in(text)}
    if not others or not any(map(_unit_in, texts)):
        return rows
    is_kept = ~np.isin(codes, list(others))
    remarks.notes.append(f"{(~is_kept).sum()} rows in {', '.join([*others.values()][:3])} were left out.")
    return rows.where(is_kept)


def stated(rows: Rows, column: int, source: LoadSource, remarks: Remarks) -> Unit | None:
    """The unit of most of a column's rows."""
    if source.unit:
        return units.named(source.unit, "power")
    found = [(where, unit) for where, unit in _statements(rows.table, column) if unit]
    if not found:
        return _in_title(rows.table)
    (where, unit), *others = found
    for elsewhere, other in others:
        if other != unit:
            remarks.warnings.append(
                f"'{rows.table.name(column)}' is in {unit.name} by {where}, but in {other.name} by "
                f"{elsewhere}. It is read in {unit.name}; give the right one as `unit`."
            )
            break
    return unit


def of_load(
    rows: Rows, column: int, values: Floats, source: LoadSource, step_s: int, remarks: Remarks
) -> Unit:
    """The unit that is stated, or else the one that is assumed."""
    name = f"'{rows.table.name(column)}'"
    every = "every minute" if step_s == 60 else f"every {step_s / 60:g} minutes"
    if unit := stated(rows, column, source, remarks):
        remarks.notes.append(f"the load is {name}, in {unit.name}, {every}.")
        return unit
    unit = units.named(rows.likely_unit or "kW", "power")
    assumed = f"the load is {name}, {every}, with no unit of power, so {unit.name} is assumed"
    if rows.likely_unit:
        assumed += f", as {rows.format} writes it"
    doubtful = step_s < HOUR or np.nanmean(values) > _HUGE_KW or _NOT_POWER.search(rows.table.labels[column])
    if doubtful and not source.is_scaled:
        other = "W" if unit.name == "kW" else "kW"
        energy = "Wh" if unit.per_step else "kWh for energy"
        remarks.warnings.append(
            f"{assumed}. Confirm it with `unit: {unit.name}`, or give {other}, or {energy}."
        )
    else:
        remarks.notes.append(f"{assumed}.")
    return unit


def scales(rows: Rows, column: int, unit: Unit, step_hours: Floats, remarks: Remarks) -> Floats | float:
    """What turns each row's value into kW: `unit`, but for a stray row that names another."""
    table = rows.table
    scale = unit.scale(step_hours)
    by_row = _in_cells(table, column) or _in_column(table)
    for other, own_rows in by_row[1:] if _of_most(by_row) else by_row:
        scale = np.where(own_rows, other.scale(step_hours), scale)
        remarks.notes.append(f"{own_rows.sum()} rows of '{table.name(column)}' are in {other.name}.")
    return scale


def _statements(table: Table, column: int) -> Iterator[tuple[str, Unit | None]]:
    yield "its cells", _of_most(_in_cells(table, column))
    yield "its header", _unit_in(table.labels[column])
    yield "the column of units", _of_most(_in_column(table))
    yield "the rows above the table", statements.unit_above(table, column, _unit_in)


def _of_most(by_row: list[tuple[Unit, np.ndarray]]) -> Unit | None:
    """The commonest unit, unless only stray rows have any. One in the first row is for those below it too."""
    if not by_row:
        return None
    unit, own_rows = by_row[0]
    return unit if own_rows[0] or own_rows.mean() > _STRAY_SHARE else None


def _in_title(table: Table) -> Unit | None:
    found = {_unit_in(text) for title in statements.titles(table) for text in _IN_TITLE.findall(title)}
    return found.pop() if len(found) == 1 else None


def _in_cells(table: Table, column: int) -> list[tuple[Unit, np.ndarray]]:
    if table.body.numbers(column) is not None:
        return []
    codes, texts = table.distinct(column)
    return _by_frequency(
        codes, [units.named(typed, "power") if typed else None for typed in map(unit_after, texts)]
    )


def _in_column(table: Table) -> list[tuple[Unit, np.ndarray]]:
    if (column := table.find(*statements.UNIT_WORDS)) is None or table.is_numeric(column):
        return []
    codes, texts = table.distinct(column)
    return _by_frequency(codes, list(map(_unit_in, texts)))


def _by_frequency(codes: np.ndarray, unit_of_code: list[Unit | None]) -> list[tuple[Unit, np.ndarray]]:
    """Each unit with the rows that are in it, the commonest first."""
    found = [
        (unit, np.array([each == unit for each in unit_of_code])[codes])
        for unit in dict.fromkeys(unit_of_code)
        if unit
    ]
    return sorted(found, key=lambda each: -each[1].sum())
