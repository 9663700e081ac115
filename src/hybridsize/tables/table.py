"""A table of text cells, whose columns become numbers when they are asked for."""

import io
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hybridsize.errors import InputError, suggest
from hybridsize.tables import cells, layout
from hybridsize.tables.numbers import decimal_mark, with_point

Floats = NDArray[np.float64]
Texts = NDArray[np.object_]
_UNIT_AFTER = re.compile(r"(?<=\d)\s*(°?c|m/s|[km]?wh?)$|^[$€£]\s*", re.IGNORECASE)


@dataclass
class Table:
    above: list[list[str]]  # the rows before the data, where a format keeps its position and clock
    headers: list[str]
    labels: list[str]  # headers with any unit and statistic from the rows under them
    body: Texts
    lines: NDArray[np.int64]
    decimal: str | None

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def preamble(self) -> str:
        """The rows before the data as text, the same whatever separated their cells."""
        return "\n".join(" ".join(filter(None, row)) for row in self.above)

    @property
    def width(self) -> int:
        return len(self.headers)

    def listing(self, columns: list[int] | None = None) -> str:
        """Some headers, for a message."""
        names = [repr(self.name(column)[:40]) for column in columns or range(self.width)]
        return ", ".join(names[:12]) + ", ..." * (len(names) > 12)

    def texts(self, column: int) -> Texts:
        return self.body[:, column]

    def with_gaps(self) -> "Table":
        return self

    def name(self, column: int) -> str:
        return self.headers[column] or f"column {column + 1}"

    def find(self, *names: str) -> int | None:
        """The first column with one of these headers, whatever its case, spaces and unit."""
        keys = [cells.key(header) for header in self.headers]
        return next((keys.index(key) for key in map(cells.key, names) if key in keys), None)

    def column(self, name: str) -> int:
        """The column that a user has named, by its header or by its number from 1."""
        names = [self.name(column) for column in range(len(self.headers))]
        for same in (str, cells.fold, cells.key):
            found = [column for column, header in enumerate(names) if same(header) == same(name)]
            if len(found) == 1:
                return found[0]
            if found:
                numbers = " and ".join(str(column + 1) for column in found)
                raise InputError(f"columns {numbers} are both headed '{name}'. Give the number of one.")
        if name.isdecimal() and 1 <= int(name) <= len(names):
            return int(name) - 1
        raise InputError(f"there is no column '{name}'. {suggest(name, names)}")

    def where(self, keep: NDArray[np.bool_] | slice) -> "Table":
        return replace(self, body=self.body[keep], lines=self.lines[keep])

    def is_numeric(self, column: int) -> bool:
        held = [cell for cell in self.body[:: max(len(self) // 200, 1), column] if not cells.is_blank(cell)]
        numbers = (with_point(cell, ".") or with_point(cell, ",") for cell in map(_without_unit, held))
        return sum(map(bool, numbers)) > len(held) / 2

    def numbers(self, column: int) -> Floats:
        """A column's values, with NaN for blanks and for words such as a logger's error codes."""
        if self.decimal != ",":
            try:
                return _finite(self.body[:, column].astype(float))
            except ValueError:
                pass
        codes, distinct = pd.factorize(self.body[:, column])
        texts = [_without_unit(cell) for cell in distinct]
        decimal = decimal_mark(texts) or self.decimal
        if decimal is None and (
            doubtful := [text for text in texts if "," in text and with_point(text, ",")]
        ):
            raise InputError(
                f"'{doubtful[0]}' in '{self.name(column)}' could have a decimal comma or a thousands "
                "separator. Save the file without thousands separators and with decimal points."
            )
        marks = ",." if decimal == "," else ".,"
        written = [with_point(text, marks[0]) or with_point(text, marks[1]) or "nan" for text in texts]
        return _finite(np.array(written, dtype=object).astype(float))[codes]

    def unit_in_cells(self, column: int) -> str:
        """The unit typed after a column's numbers, as in `1.5 kW`, or nothing."""
        found = {
            m[1]
            for cell in pd.unique(self.body[:, column])
            if cell[-1:].isalpha() and (m := _UNIT_AFTER.search(cell)) and m[1]
        }
        if len({unit.lower() for unit in found}) > 1:
            raise InputError(f"'{self.name(column)}' mixes {' and '.join(sorted(found))}. Use one unit.")
        return found.pop() if found else ""


def _without_unit(cell: str) -> str:
    return _UNIT_AFTER.sub("", cell.strip())


def _finite(values: Floats) -> Floats:
    return np.where(np.abs(values) < 1e30, values, np.nan)


def parse(text: str) -> Table:
    lines = text.split("\n")
    middle = lines[len(lines) // 2]
    if re.fullmatch(r'"[^"]*([,;][^",;]*){2,}"', middle):
        # A spreadsheet that took each line for one cell saves it in quotes.
        lines = [line[1:-1].replace('""', '"') if line.startswith('"') else line for line in lines]
    found = layout.find(lines)
    width = len(found.headers)
    body = _cells(lines[found.start : found.stop], found.separator, width)
    numbers = found.start + 1 + np.arange(len(body))
    # A cell too many moves the others along, so that every value after it would be taken for its neighbour.
    for row in np.flatnonzero((body[:, width:] != "").any(axis=1)):
        if any(cell.strip() for cell in body[row, width:]) and cells.is_value(body[row, 0]):
            raise InputError(
                f"line {numbers[row]} has more cells than the {width} of the other rows. "
                "Look for a stray separator, or two rows run together."
            )
    decimal = decimal_mark(cell for row in found.sample for cell in row[:20])
    table = Table(found.above, found.headers, found.labels, body[:, :width], numbers, decimal)
    return table.where(_holds_data(table))


def _cells(lines: list[str], mark: str | None, width: int) -> Texts:
    if mark == cells.SPACES:
        lines = [" ".join(line.split()) for line in lines]
    mark = mark or "\x1f"
    widest = max(width, max(line.count(mark) for line in lines) + 1)
    if widest > width + 200:
        raise InputError(f"a row has {widest} cells, and most have {width}. Look for rows run together.")
    try:
        frame = pd.read_csv(
            io.BytesIO("\n".join([mark * (widest - 1) or "x", *lines]).encode()),
            sep=mark,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=mark != cells.SPACES,
        )
    except pd.errors.ParserError:
        raise InputError("a quote is opened and never closed. Remove it, or save the file again.") from None
    return frame.to_numpy()[1:]


def _holds_data(table: Table) -> NDArray[np.bool_]:
    """False for empty rows, comments, and the header met again where files were pasted together."""
    first = table.body[:, 0]
    words = {row[0] for row in table.above if row and not cells.is_value(row[0])}
    odd = [cell for cell in pd.unique(first) if not cell.strip() or cell.strip() in words or cell[0] == "#"]
    keep = np.ones(len(table), dtype=bool)
    for row in np.flatnonzero(pd.Index(first, dtype=object).isin(odd)) if odd else ():
        keep[row] = not first[row].strip() and any(map(cells.is_value, table.body[row]))
    return keep
