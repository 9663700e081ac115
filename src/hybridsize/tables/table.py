"""A table with its headers, whose columns are taken as numbers or as text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hybridsize.errors import InputError, suggest
from hybridsize.tables import cells, layout
from hybridsize.tables.cells import decimal_mark, grouping_shows, with_point
from hybridsize.tables.columns import Body, Floats, Lines, Texts

_UNIT_AFTER = re.compile(rf"(?<=\d)\s*({cells.UNIT_AFTER})$|(?<![^-(])[$€£]\s*", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")  # not a spreadsheet's #N/A or #DIV/0!, which is a gap
MAX_ERROR_CODES = 5
PART_ROWS = 200_000


@dataclass
class Table:
    above: list[list[str]]  # the rows before the data, where a format keeps its position and clock
    headers: list[str]
    labels: list[str]  # headers with any unit and statistic from the rows under them
    typical_rows: list[list[str]]
    decimal: str | None
    body: Body
    rows: NDArray[np.int64]  # those of the body that belong to the table
    first_line: int | None  # none where the rows are not the file's lines

    def __len__(self) -> int:
        return len(self.rows)

    def line(self, row: int | np.integer) -> int:
        """The number in the file of a row's line."""
        return (self.first_line or 1) + int(self.rows[row])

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
        return self.body.texts(column, self.rows)

    def distinct(self, column: int) -> tuple[NDArray[np.int64], Texts]:
        """Each row's place among a column's different texts, and those texts."""
        parts = [pd.factorize(part.texts(column)) for part in self.parts()]
        if len(parts) == 1:
            return parts[0]
        distinct = pd.Index(np.concatenate([texts for _, texts in parts]), dtype=object).unique()
        codes = [distinct.get_indexer(texts)[own] for own, texts in parts]
        return np.concatenate(codes), distinct.to_numpy()

    def sample(self, column: int) -> list[str]:
        """A few of a column's cells, by which to tell what it holds."""
        return [
            row[column][: cells.MAX_VALUE_LENGTH] if column < len(row) else ""
            for row in self.typical_rows[::3]
        ]

    def with_empty_rows(self) -> "Table":
        return replace(self, rows=np.arange(self.rows[0], self.rows[-1] + 1))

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

    def where(self, is_kept: NDArray[np.bool_]) -> "Table":
        return self if is_kept.all() else replace(self, rows=self.rows[is_kept])

    def take(self, rows: slice) -> "Table":
        return replace(self, rows=self.rows[rows])

    def parts(self) -> Iterator["Table"]:
        """The table in pieces whose text fits in memory."""
        return (self.take(slice(at, at + PART_ROWS)) for at in range(0, len(self), PART_ROWS))

    def is_numeric(self, column: int) -> bool:
        if self.body.numbers(column) is not None:
            return bool(self.body.held(column).any())
        filled = self.where(self.body.held(column)[self.rows])
        sample = filled.take(slice(None, None, len(filled) // 200 | 1)).texts(column)
        held = [cell for cell in sample if not cells.is_blank(cell)]
        numbers = (with_point(cell, ".") or with_point(cell, ",") for cell in map(_without_unit, held))
        return sum(map(bool, numbers)) > len(held) / 2

    def numbers(self, column: int) -> Floats:
        """A column's values, with NaN for blanks and for words such as a logger's error codes."""
        plain = self.body.numbers(column)
        if plain is not None and (self.decimal or plain.dtype.kind != "f"):
            return _finite(plain[self.rows].astype(float))
        codes, distinct = self.distinct(column)
        texts = [_without_unit(cell) for cell in distinct]
        decimal = decimal_mark(texts) or grouping_shows(texts) or self.decimal
        if decimal is None and (
            doubtful := [text for text in texts if "," in text and with_point(text, ",")]
        ):
            raise InputError(
                f"'{doubtful[0]}' in '{self.name(column)}' could have a decimal comma or a thousands "
                "separator. Save the file without thousands separators and with decimal points."
            )
        marks = ",." if decimal == "," else ".,"
        written = [with_point(text, marks[0]) or with_point(text, marks[1]) or "nan" for text in texts]
        # Error codes repeat. Many different cells with digits are values, not gaps to be filled in.
        unread = [text for text, number in zip(texts, written, strict=True) if number == "nan"]
        if len(unread := [text for text in unread if re.search(r"\d", text)]) > MAX_ERROR_CODES:
            line = self.line((codes == texts.index(unread[0])).argmax())
            raise InputError(
                f"line {line}: '{unread[0][:30]}' in '{self.name(column)}' is not a number, nor are "
                f"{len(unread) - 1} more. Write them as plain numbers, or leave them blank."
            )
        return _finite(np.array(written, dtype=object).astype(float))[codes]

    def counts_rows(self, column: int) -> bool:
        """Whether a column rises evenly from row to row, as an index does, or the first counts the hours."""
        if column and self.body.numbers(column) is None:
            return False
        rises = np.diff(self.take(slice(200)).numbers(column))
        rises = rises if column or self.headers[0] else np.where(rises == -23, 1, rises)
        return len(rises) > 0 and bool(rises[0] > 0 and np.allclose(rises, rises[0], rtol=0.01))

    def some_of(self, columns: list[int]) -> list[int]:
        """The columns of values that were found, unless there are none."""
        if not columns:
            raise InputError(
                f"it has no column of values among {self.listing()}. Add one of plain numbers, with their "
                "unit in its header."
            )
        return columns


def unit_after(cell: str) -> str:
    """The unit typed after a cell's number, or nothing."""
    typed = _UNIT_AFTER.search(cell.strip())
    return (typed and typed[1]) or ""


def _without_unit(cell: str) -> str:
    return _UNIT_AFTER.sub("", cell.strip())


def _finite(values: Floats) -> Floats:
    return np.where(np.abs(values) < 1e30, values, np.nan)


def parse(text: str, first_line: int = 1) -> Table:
    """The table in a text, which starts on this line of its file."""
    lines = Lines(text)
    middle = lines[len(lines) // 2]
    if re.fullmatch(r'"[^"]*"', middle) and middle.count(",") + middle.count(";") > 1:
        # A spreadsheet that took each line for one cell saves it in quotes.
        lines.change_each(lambda line: line[1:-1].replace('""', '"') if line.startswith('"') else line)
    found = layout.find(lines)
    decimal = decimal_mark({cell for row in found.sample for cell in row[:20]})
    body = Body(lines.blocks(found.start, found.stop), found.separator, len(found.headers), decimal)
    rows = np.arange(len(body))
    table = Table(
        found.above, found.headers, found.labels, found.sample, decimal, body, rows, found.start + first_line
    )
    table = table.where(_holds_data(table))
    if not len(table):
        raise InputError(layout.NO_TABLE)
    _refuse_spare_cells(table)
    return table


def from_frame(frame: pd.DataFrame, above: list[list[str]] | None = None) -> Table:
    """A table of values that a format has gathered from another layout."""
    lines = frame.to_csv(index=False, header=False, lineterminator="\n").split("\n")[:-1]
    headers = list(map(str, frame.columns))
    body = Body([lines], ",", len(headers), ".")
    return Table(above or [], headers, headers, [], ".", body, np.arange(len(body)), first_line=None)


def _holds_data(table: Table) -> NDArray[np.bool_]:
    """False for empty rows, comments, and the header met again where files were pasted together."""
    is_kept = table.body.held(0).copy()
    if not is_kept.all():
        is_kept = np.any([table.body.held(column) for column in range(table.width)], axis=0)
    if table.body.numbers(0) is None:
        words = {row[0] for row in table.above if row[0] and not cells.is_value(row[0])}
        for part in table.parts():
            is_kept[part.rows] &= [
                not (cell.strip() in words or _COMMENT.match(cell)) for cell in part.texts(0)
            ]
    return is_kept


def _refuse_spare_cells(table: Table) -> None:
    """A cell too many moves the others along, so that each after it would be taken for its neighbour."""
    for column in range(table.width, table.body.width):
        for row in np.flatnonzero(table.body.held(column)[table.rows]):
            if cells.is_value(table.take(slice(row, row + 1)).texts(0)[0]):
                raise InputError(
                    f"line {table.line(row)} has more cells than the {table.width} of the other rows. "
                    "Look for a stray separator, or two rows run together."
                )
