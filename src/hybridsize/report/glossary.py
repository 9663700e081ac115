"""How each figure of the results reads: on the page, in its tables and in the workbook.

All of it follows from the figure's declaration in results/figures.csv.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from hybridsize.report import wording
from hybridsize.report.blocks import Column, KeyFigure, numbers, words
from hybridsize.results.columns import DECLARED, Figure
from hybridsize.study import roster

SHARE = "share"  # the unit of a fraction, which is shown in percent


class Glossary:
    def __init__(self, members: roster.Roster, currency: str) -> None:
        self.currency = currency
        self._figures = {figure.name: figure for figure in _of_components(members)} | DECLARED

    def entry(self, name: str, table: str = "") -> Figure:
        """The declaration, with its unit as a reader sees it."""
        name = name.removeprefix("result.")
        figure = self._figures.get(f"{table}.{name}") or self._figures.get(name) or label(name)
        unit = {"text": "", SHARE: "%"}.get(figure.unit, figure.unit).replace("money", self.currency)
        return figure._replace(unit=unit, brief=figure.brief or figure.heading)

    def title(self, name: str, table: str = "") -> str:
        """Of an axis, or of a column that has no room for its unit under it."""
        entry = self.entry(name, table)
        return f"{entry.brief} ({entry.unit})" if entry.unit else entry.brief

    def amount(self, name: str, value: float) -> tuple[str, str]:
        """The rounded number, and its unit."""
        unit, declared = self.entry(name).unit, self._figures[name].unit
        if declared == SHARE:
            is_nearly_all = 0.9 < value <= 1
            return wording.served(1 - value) if is_nearly_all else wording.short(100 * round(value, 9)), unit
        if declared == "years":
            number, unit = wording.years(value).split()
            return number, unit
        return wording.money(value) if "money" in declared else wording.amount(value), unit

    def text(self, name: str, value: float) -> str:
        number, unit = self.amount(name, value)
        return number + unit if unit in ("%", "") else f"{number} {unit}"

    def key_figure(self, name: str, value: float, remark: str = "") -> KeyFigure:
        return KeyFigure(self.entry(name).heading, *self.amount(name, value), remark)

    def facts(self, row: pd.Series, names: Iterable[str], but_zeros: bool = False) -> dict[str, str]:
        """Each of these figures that the row has, by its heading."""
        return {
            self.entry(name).heading: self.text(name, row[name])
            for name in names
            if isinstance(row[name], int | float | np.number) and abs(row[name]) >= (1e-6 if but_zeros else 0)
        }

    def column(self, name: str, values: pd.Series, table: str = "", places: int | None = None) -> Column:
        entry = self.entry(name, table)
        if values.dtype.kind not in "if":
            return words(entry.brief, values)
        if entry.unit == "%":
            return numbers(entry.brief, "%", 100 * values, 2 if places is None else places)
        return numbers(entry.brief, entry.unit, values, places)

    def columns(self, rows: pd.DataFrame, names: Iterable[str], table: str = "") -> list[Column]:
        """Those in which any row has more than a zero."""
        return [self.column(name, rows[name], table) for name in names if rows[name].any()]

    def number_format(self, name: str, values: pd.Series, table: str = "") -> str:
        """For a spreadsheet. It shows a typical value to about four digits."""
        if values.dtype.kind not in "if" or name == "year":
            return "General"
        unit, typical = self.entry(name, table).unit, values[values != 0].abs().median()
        if fixed := {"%": "0.00%", "degrees": "0.0000"}.get(unit):
            return fixed
        if not typical >= 0.01:
            return "General"
        if typical >= 1000 or (values.dropna() % 1 == 0).all():
            return "#,##0"
        return "#,##0.0" if typical >= 100 or unit in ("kW", "kWh", "km", "years") else "0.000"


def label(column: str) -> Figure:
    return Figure(column, "", column.removeprefix("site."), "", "A column of the study's own table of sites.")


def _of_components(members: roster.Roster) -> Iterator[Figure]:
    """The columns that are named after a component. figures.csv declares them under `{part}`."""
    for part, look in roster.looks(members).items():
        for name, figure in DECLARED.items():
            if "{part}" in name:
                heading, brief = (text.format(**look._asdict()) for text in (figure.heading, figure.brief))
                yield figure._replace(name=name.format(part=part), heading=heading, brief=brief)
        for column in members[part]["fuel_columns"] if part in members else ():
            unit = wording.fuel_unit(column.removeprefix(f"{part}_fuel_"))
            yield Figure(column, "", f"{look.label} fuel", f"{unit} a year", "What its gensets burn.")
