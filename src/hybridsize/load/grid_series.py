"""What prices and outages share: one column of a file, read like a load, for a year or for typical days."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_LEAP_YEAR, HOURS_A_YEAR
from hybridsize.errors import InputError, Remarks
from hybridsize.load import days, timeline
from hybridsize.load.rows import FILL_VALUES, Rows
from hybridsize.load.timeline import one_year
from hybridsize.tables import cells
from hybridsize.tables.options import SeriesFile
from hybridsize.tables.table import Floats, Table

_YES_OR_NO = dict.fromkeys(["true", "yes", "y", "on", "up", "wahr", "vrai", "verdadero"], 1.0)
_YES_OR_NO |= dict.fromkeys(["false", "no", "n", "off", "down", "falsch", "faux", "falso"], 0.0)


@dataclass
class GridSeries:
    rows: Rows
    columns: list[int]  # one, or in a table of typical days one for each kind of day
    keys: SeriesFile

    @property
    def name(self) -> str:
        return f"'{self.rows.table.name(self.columns[0])}'"

    def values(self, column: int) -> Floats:
        """A column's numbers. A gap is filled from the hours around it only if `max_missing` allows."""
        table = self.rows.table
        if _is_yes_or_no(table, column):
            values = np.array([_YES_OR_NO.get(word.strip().lower(), np.nan) for word in table.texts(column)])
        else:
            values = table.numbers(column)
        values = np.where(np.isin(values, FILL_VALUES), np.nan, values)
        # Among stamped rows a blank may be the hour that summer time skips, which is no gap.
        may_lack = self.rows.stamps or (self.keys.max_missing and not _is_day(self.rows))
        blank = np.isnan(values)
        # A year's first or last hour alone cannot be that one, and without it the year is short.
        at_an_end = (
            len(values) in (HOURS_A_YEAR, HOURS_A_LEAP_YEAR) and blank[[0, -1]].any() and blank.sum() == 1
        )
        if blank.any() and (not may_lack or (at_an_end and not self.keys.max_missing)):
            raise InputError(
                f"{self.rows.locate(blank.argmax())}: '{self.rows.table.name(column)}' has no number. "
                "Give one."
            )
        return values

    def year(self, values: list[Floats], utc_offset: float | None, remarks: Remarks) -> pd.Series:
        """Hourly means on local standard time, from the values of each of the `columns`."""
        rows = self.rows
        if _is_day(rows):
            return days.from_columns(rows.table, dict(zip(self.columns, values, strict=True)))
        (each,) = values
        if rows.stamps and (held := ~np.isnan(each)).sum() >= 2:
            wait = np.median(np.abs(np.diff(rows.stamps.times[held])))
            if wait > np.timedelta64(1, "h") and not held.all():
                raise InputError(
                    f"{self.name} is blank in {(~held).sum()} of its {len(held)} rows. Give a number in "
                    "each, also where it is 0."
                )
            rows, each = rows.where(held), each[held]
        steps = timeline.steps(rows, each, self.keys, utc_offset, remarks)
        return one_year(rows, steps, each, self.keys, remarks)


def series_in(
    rows: Rows, keys: SeriesFile, what: str, headers: re.Pattern[str], words: bool = False
) -> GridSeries:
    """The file's column of `what`: the user's choice, the only one, or the only one with such a header.

    With `words` it may hold those for yes and no.
    """
    table = rows.table
    if keys.column:
        column = table.column(keys.column)
        return GridSeries(rows.on_stamps_of(column, keys), [column], keys)
    if rows.stamps is None and len(table) == 12:
        raise InputError(
            f"it has 12 rows. Give the {what} of each hour of a day or a year; a price for each month is "
            "written in the study, as `buy_price: {jan: 0.1, feb: 0.12, ...}`."
        )
    flags = [at for at in range(table.width) if _is_yes_or_no(table, at)] if words else []
    if table.width - len(rows.stamps.columns if rows.stamps else []) > 1:
        flags = [at for at in flags if _is_named(table, at, headers)]
    candidates = flags or (days.value_columns(table) if _is_day(rows) else rows.candidates())
    if _is_day(rows) and all(days.named(table.name(column)) for column in candidates):
        return GridSeries(rows, candidates, keys)
    named = [column for column in candidates if _is_named(table, column, headers)]
    column = rows.sole(named or candidates, what, keys)
    return GridSeries(rows.on_stamps_of(column, keys), [column], keys)


def _is_named(table: Table, column: int, headers: re.Pattern[str]) -> bool:
    return bool(headers.search(cells.fold(table.labels[column]).replace("_", " ")))


def _is_yes_or_no(table: Table, column: int) -> bool:
    return any(cell.lower() in _YES_OR_NO for cell in table.sample(column))


def _is_day(rows: Rows) -> bool:
    return rows.stamps is None and len(rows.table) in days.ROWS_A_DAY
