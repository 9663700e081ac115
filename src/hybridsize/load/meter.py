"""A load from a file of hourly or finer values: which column, in which unit."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.load import timeline
from hybridsize.load.timeline import Rows
from hybridsize.load.year import one_year
from hybridsize.study.sources import LoadSource
from hybridsize.tables import cells, units
from hybridsize.tables.clock import HOUR
from hybridsize.tables.grid import Floats
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.table import Table

FILL_VALUES = (-999, -9999, -99999)
_LOAD = re.compile(r"(?<!down)(?<!up)load(?!.?(factor|shed))|demand|부하|수요|\bبار\b|تقاضا")
_NOT_POWER = re.compile(r"%|[km]va|\b(a|amps?|p\.?u)\b", re.IGNORECASE)
_SPIKE = 20  # times the load that one hour in a hundred exceeds
_HUGE_KW = 1000  # above this mean, a column of no stated unit may well be in watts


def read(
    path: Path, source: LoadSource, utc_offset: float | None, partial: bool, remarks: Remarks
) -> pd.Series:
    rows = timeline.open_rows(path, source)
    table = rows.table
    chosen = list(dict.fromkeys(map(table.column, source.column))) if source.column else [_column(rows)]
    values = [_values(table, column) for column in chosen]
    steps = timeline.steps(rows, values[0], source, utc_offset, remarks)
    kw = np.zeros(len(table))
    for column, each in zip(chosen, values, strict=True):
        kw += each * _unit(table, column, each, source, steps.length, remarks).scale(steps.lengths / HOUR)
    year = one_year(rows, steps, kw, source, remarks, partial)
    if year.max() > _SPIKE * year.quantile(0.99) > 0:
        remarks.warnings.append(
            f"its peak, {year.max():.4g} kW at {year.idxmax():%H:%M on %d %B}, stands far above all other "
            "hours, and will set the size of the system. If it is a faulty reading, blank it."
        )
    return year


def names_a_load(header: str) -> bool:
    return bool(_LOAD.search(cells.fold(header)))


def _column(rows: Rows) -> int:
    table, candidates = rows.table, rows.candidates()
    headers = {column: cells.fold(table.name(column)) for column in candidates}
    whole_building = [
        at for at, name in headers.items() if re.match(r"electricity:facility(?!.*monthly)", name)
    ]
    named = [at for at, name in headers.items() if _LOAD.search(name)]
    for choice in (candidates, whole_building, named):
        if len(choice) == 1:
            return choice[0]
    raise InputError(
        f"it has several columns that could be the load: {table.listing(named or candidates)}. "
        "Choose one with `column`, or list those to add up."
    )


def _values(table: Table, column: int) -> Floats:
    values = table.numbers(column)
    values = np.where(np.isin(values, FILL_VALUES), np.nan, values)
    held = values[~np.isnan(values)]
    if not len(held):
        raise InputError(f"'{table.name(column)}' holds no numbers. Choose another `column`.")
    if (negative := values < 0).any():
        raise InputError(
            f"line {table.line(negative.argmax())}: the load is negative ({values[negative][0]:g}), as in "
            f"{negative.sum()} rows in all. Give what is consumed, not its balance with what is generated."
        )
    rises = np.diff(held)
    if len(held) > 100 and (rises < 0).mean() < 0.001 and (rises > 0).mean() > 0.2:
        raise InputError(
            f"'{table.name(column)}' only ever rises, like a meter's running total. Give the difference "
            "between one reading and the next."
        )
    return values


def _unit(
    table: Table, column: int, values: Floats, source: LoadSource, step_s: int, remarks: Remarks
) -> units.Unit:
    name = f"'{table.name(column)}'"
    given = source.unit or table.unit_in_cells(column)
    unit = units.named(given, "power") if given else units.in_header(table.labels[column], "power")
    if unit := unit or _unit_elsewhere(table):
        remarks.notes.append(f"the load is {name}, in {unit.name}, every {step_s / 60:g} minutes.")
        return unit
    assumed = f"the load is {name}, every {step_s / 60:g} minutes, with no unit of power, so kW is assumed."
    sized = source.mean_kw or source.daily_kwh or source.annual_kwh or source.peak_kw or source.monthly_kwh
    doubtful = step_s < HOUR or np.nanmean(values) > _HUGE_KW or _NOT_POWER.search(table.labels[column])
    if doubtful and not sized:
        remarks.warnings.append(f"{assumed} Confirm it with `unit: kW`, or give W, or kWh for energy.")
    else:
        remarks.notes.append(assumed)
    return units.usual("power")


def _unit_elsewhere(table: Table) -> units.Unit | None:
    """The unit in a column of its own, as Green Button files have it, or in a title above the header."""
    if (column := table.find("unit", "units", "uom", "단위")) is not None:
        stated = {cells.fold(cell) for cell in pd.unique(table.texts(column))} - {""}
        if len(stated) > 1:
            raise InputError(f"its rows are in {' and '.join(sorted(stated)[:3])}. Keep those of one unit.")
    else:
        titles = " ".join(
            " ".join(row) for row in table.above if sum(map(bool, row)) <= 2 and row != table.headers
        )
        stated = set(re.findall(r"(?:(?:units?|uom|단위)\W*|\bin |[(\[])([km]?wh?)\b", titles.lower()))
    return units.in_header(stated.pop(), "power") if len(stated) == 1 else None
