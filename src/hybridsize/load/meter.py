"""A load from a file of hourly or finer values: which columns, their unit, and how they add up."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.load import formats, running_totals, timeline
from hybridsize.load.rows import FILL_VALUES, Rows
from hybridsize.load.timeline import one_year
from hybridsize.study.load_keys import LoadSource
from hybridsize.tables import cells, statements, units
from hybridsize.tables.clock import HOUR
from hybridsize.tables.columns import Floats
from hybridsize.tables.documents import open_one
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.statements import POWER, Mask
from hybridsize.tables.units import Unit

_LOAD = re.compile(r"(?<!down)(?<!up)load(?!.?(factor|shed))|demand|부하|수요|\bبار\b|تقاضا")
_USAGE = re.compile(r"^(?!.*(cost|price|reactive|gas|water|kvar))(.*\b)?(usage|consum|consomm|verbrauch)")
_NOT_POWER = re.compile(r"%|[km]va|\b(a|amps?|p\.?u)\b", re.IGNORECASE)
_HUGE_KW = 1000  # above this mean, a column of no stated unit may well be in watts
_SPIKE = 20  # times the load that one hour in a hundred exceeds
_IN_TURN = 0.02  # the share of their rows in which two tariffs may both have a value, as where they change


def read(
    path: Path, source: LoadSource, utc_offset: float | None, partial: bool, remarks: Remarks
) -> pd.Series:
    rows = formats.read(open_one(path), source, remarks)
    chosen = _columns(rows, source)
    rows = rows.without(_not_of_power(rows, chosen), remarks)
    values = {column: _values(rows, column) for column in chosen}
    if any(running_totals.is_running_total(rows, column, each) for column, each in values.items()):
        values = {column: _standing_still(each, [*values.values()]) for column, each in values.items()}
        steps, kw = running_totals.differenced(rows, values, source, utc_offset, remarks)
    else:
        rows, values = _at_their_own_step(rows, values)
        steps = timeline.steps(rows, values[chosen[0]], source, utc_offset, remarks)
        for column, each in values.items():
            running_totals.warn_if_like_one(rows, column, each, remarks)
            unit = _unit(rows, column, each, source, steps.length, remarks)
            each *= statements.scales(rows.table, column, POWER, unit, steps.lengths / HOUR, remarks)
        kw = _added(list(values.values()))
    year = one_year(rows, steps, kw, source, remarks, partial)
    if year.max() > _SPIKE * year.quantile(0.99) > 0:
        remarks.warnings.append(
            f"its peak, {year.max():.4g} kW at {year.idxmax():%H:%M on %d %B}, stands far above all other "
            "hours, and will set the size of the system. If it is a faulty reading, empty its cell."
        )
    year.attrs["format"] = rows.format
    return year


def names_a_load(header: str) -> bool:
    return bool(_LOAD.search(cells.fold(header)))


def _columns(rows: Rows, source: LoadSource) -> list[int]:
    table = rows.table
    if source.column:
        return list(dict.fromkeys(map(table.column, source.column)))
    if rows.load_columns:
        return rows.load_columns
    candidates = rows.candidates()
    headers = {column: cells.fold(table.name(column)) for column in candidates}
    whole_building = [
        at for at, name in headers.items() if re.match(r"electricity:facility(?!.*monthly)", name)
    ]
    named = [at for at, name in headers.items() if _LOAD.search(name)]
    named = named or [at for at, name in headers.items() if _USAGE.search(name)]
    for choice in (candidates, whole_building, named):
        if len(choice) == 1:
            return choice
    numbered = all(name.isdecimal() for name in headers.values())
    raise InputError(
        f"it has several columns that could be the load: {table.listing(named or candidates)}. Choose one "
        f"with `column`, or list those to add up{', unless they are years' * numbered}."
    )


def _not_of_power(rows: Rows, chosen: list[int]) -> dict[str, Mask]:
    """The rows that their column of units shows to hold something else, such as kVArh or a day's cost."""
    first, *others = (statements.beside(rows.table, column, POWER) for column in chosen)
    if not rows.stamps or not any(map(POWER.unit_in, first)):
        return {}
    return {
        text: own
        for text, own in first.items()
        if not POWER.unit_in(text) and all(np.array_equal(own, other.get(text, ())) for other in others)
    }


def _at_their_own_step(rows: Rows, values: dict[int, Floats]) -> tuple[Rows, dict[int, Floats]]:
    """A series beside a finer one is blank between its values, each of which is for its own longer step."""
    held = [~np.isnan(each) for each in values.values()]
    coarser = [own for own in held if (own[1:] & own[:-1]).sum() < _IN_TURN * own.sum()]
    if not rows.stamps or not coarser:
        return rows, values
    if len(coarser) < len(held):
        raise InputError(
            "its columns have different steps. List each as a load of its own, with its `column`."
        )
    is_kept = np.any(held, axis=0)
    return rows.where(is_kept), {column: each[is_kept] for column, each in values.items()}


def _unit(rows: Rows, column: int, values: Floats, source: LoadSource, step_s: int, remarks: Remarks) -> Unit:
    """The unit that is stated, or else the one that is assumed."""
    table = rows.table
    every = "every minute" if step_s == 60 else f"every {step_s / 60:g} minutes"
    if unit := statements.unit_of(table, column, POWER, remarks, source.unit):
        remarks.notes.append(f"the load is '{table.name(column)}', in {unit}, {every}.")
        return unit
    unit = units.named(rows.likely_unit or "kW", "power")
    other_units = [text for text in statements.beside(table, column, POWER) if units.is_unit(text)]
    other_units = [text for text in other_units if not cells.is_blank(text)]
    lack = f"in {other_units[0]}, which is no" if other_units else "with no"
    assumed = f"the load is '{table.name(column)}', {every}, {lack} unit of power, so {unit} is assumed"
    if rows.likely_unit:
        assumed += f", as {rows.format} writes it"
    doubtful = step_s < HOUR or unit.name == "W" or np.nanmean(values) > _HUGE_KW
    if (doubtful or other_units or _NOT_POWER.search(table.labels[column])) and not source.is_scaled:
        other = "W" if unit.name == "kW" else "kW"
        energy = "Wh" if unit.per_step else "kWh for energy"
        remarks.warnings.append(f"{assumed}. Confirm it with `unit: {unit}`, or give {other}, or {energy}.")
    else:
        remarks.notes.append(f"{assumed}.")
    return unit


def _values(rows: Rows, column: int) -> Floats:
    values = rows.table.numbers(column)
    values[np.isin(values, FILL_VALUES)] = np.nan
    if np.isnan(values).all():
        raise InputError(f"'{rows.table.name(column)}' holds no numbers. Choose another `column`.")
    if (negative := values < 0).any():
        raise InputError(
            f"{rows.locate(negative.argmax())}: the load is negative ({values[negative][0]:g}), as in "
            f"{negative.sum()} rows in all. Give what is consumed, not its balance with what is generated."
        )
    return values


def _added(columns: list[Floats]) -> Floats:
    """The columns' sum. A blank is a gap, unless a column that takes turns with its own has a value there."""
    if len(columns) == 1:
        return columns[0]
    return np.sum([np.where(_off_duty(values, columns), 0, values) for values in columns], axis=0)


def _standing_still(readings: Floats, columns: list[Floats]) -> Floats:
    """A tariff's running total keeps its last reading while another tariff's is counting."""
    return np.where(_off_duty(readings, columns), pd.Series(readings).ffill().bfill(), readings)


def _off_duty(values: Floats, columns: list[Floats]) -> np.ndarray:
    """The rows in which a column is blank, and one that takes turns with it has a value."""
    own = ~np.isnan(values)
    relieved = np.zeros(len(values), dtype=bool)
    for other in columns:
        held, in_use = ~np.isnan(other), other > 0
        if (own & held).sum() <= _IN_TURN * min(own.sum(), held.sum()):
            relieved |= held
        elif other is not values and (own & in_use).sum() <= _IN_TURN * min(own.sum(), in_use.sum()):
            relieved |= in_use
    return relieved & ~own
