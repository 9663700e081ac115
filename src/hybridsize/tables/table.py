"""A table with its headers, whose columns are taken as numbers or as text."""

import io
import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hybridsize.errors import InputError, suggest
from hybridsize.tables import cells, layout
from hybridsize.tables.cells import decimal_mark, grouping_shows, with_point

_UNIT_AFTER = re.compile(rf"(?<=\d)\s*({cells.UNIT_AFTER})$|(?<![^-(])[$€£]\s*", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")  # not a spreadsheet's #N/A or #DIV/0!, which is a gap
MAX_ERROR_CODES = 5
MAX_SPARE_CELLS = 200
MAX_CELLS = 60_000_000  # ten years of a mast's ten-minute records in a hundred columns are 53 million
BLOCK_CELLS = 1_000_000  # read at once, since pandas takes many times their size while it reads
Floats = NDArray[np.float64]
Texts = NDArray[np.object_]
Mask = NDArray[np.bool_]


class Body:
    """A row for each line, blank or not, and as many columns as the widest line has cells."""

    def __init__(self, lines: list[str], mark: str | None, width: int, decimal: str | None) -> None:
        lines = [" ".join(line.split()) for line in lines] if mark == cells.SPACES else lines
        self._mark = mark or cells.NO_SEPARATOR
        self.width = max(width, max(map(str.count, lines, repeat(self._mark))) + 1)
        if self.width > width + MAX_SPARE_CELLS:
            raise InputError(
                f"a row has {self.width} cells, and most have {width}. Look for rows run together."
            )
        if len(lines) * self.width > MAX_CELLS:
            raise InputError(
                f"it has more than {MAX_CELLS // 10**6} million cells, the limit for one table. "
                "Split it by year, or drop the columns that are not needed."
            )
        # A first row of full width makes pandas refuse a wider one, where it would shift the columns.
        first_row, rows = self._mark.join("0" * self.width), BLOCK_CELLS // self.width
        self._blocks = [
            "\n".join([first_row, *lines[at : at + rows], ""]).encode() for at in range(0, len(lines), rows)
        ]
        self._decimal = decimal or "."
        self._texts: dict[int, Texts] = {}

    @cached_property
    def typed(self) -> pd.DataFrame:
        """A line break within quotes starts no row, so their number is known only once they are read."""
        return self._read(decimal=self._decimal, na_values=[""])

    @cached_property
    def numbers(self) -> dict[int, NDArray[Any]]:
        """The columns of nothing but plain numbers and blanks."""
        return {at: values.to_numpy() for at, values in self.typed.items() if values.dtype.kind in "iuf"}

    def texts(self, column: int) -> Texts:
        if column not in self._texts:
            values = self.typed[column]
            if not isinstance(values.dtype, pd.StringDtype):
                values = self._read(usecols=[column], dtype=str)[column]
            self._texts[column] = values.to_numpy(object, na_value="")
        return self._texts[column]

    def held(self, column: int) -> Mask:
        return ~np.isnan(self.numbers[column]) if column in self.numbers else self.texts(column) != ""

    def _read(self, **options: Any) -> pd.DataFrame:
        options |= {"sep": self._mark, "skipinitialspace": self._mark != cells.SPACES, "header": None}
        options |= {"keep_default_na": False, "skip_blank_lines": False, "low_memory": False}
        try:
            frames = [pd.read_csv(io.BytesIO(block), **options).iloc[1:] for block in self._blocks]
        except pd.errors.ParserError:
            raise InputError(
                "a quote is opened and never closed. Remove it, or save the file again."
            ) from None
        return pd.concat(frames, ignore_index=True)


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
        names = [repr(self.name(column)[:40]) for column in columns or range(self.width)]
        return ", ".join(names[:12]) + ", ..." * (len(names) > 12)

    def texts(self, column: int) -> Texts:
        return self.body.texts(column)[self.rows]

    def sample(self, column: int) -> list[str]:
        """A few of a column's cells, by which to tell what it holds."""
        return [
            row[column][: cells.MAX_VALUE_LENGTH] if column < len(row) else ""
            for row in self.typical_rows[::3]
        ]

    def name(self, column: int) -> str:
        return self.headers[column] or f"column {column + 1}"

    def find(self, *names: str) -> int | None:
        """The first column with one of these headers, whatever its case, spaces and unit."""
        keys = [cells.key(header) for header in self.headers]
        return next((keys.index(key) for key in map(cells.key, names) if key in keys), None)

    def column(self, name: str) -> int:
        """The column that a user has named, by its header or by its number from 1."""
        names = [self.name(column) for column in range(self.width)]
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

    def where(self, is_kept: Mask) -> "Table":
        return self if is_kept.all() else replace(self, rows=self.rows[is_kept])

    def is_numeric(self, column: int) -> bool:
        if column in self.body.numbers:
            return bool(self.body.held(column).any())
        filled = self.where(self.body.held(column)[self.rows]).texts(column)
        held = [cell for cell in filled[:: len(filled) // 200 | 1] if not cells.is_blank(cell)]
        numbers = (with_point(cell, ".") or with_point(cell, ",") for cell in map(_without_unit, held))
        return sum(map(bool, numbers)) > len(held) / 2

    def numbers(self, column: int) -> Floats:
        """A column's values, with NaN for blanks and for words such as a logger's error codes."""
        plain = self.body.numbers.get(column)
        if plain is not None and (self.decimal or plain.dtype.kind != "f"):
            return _finite(plain[self.rows].astype(float))
        codes, distinct = pd.factorize(self.texts(column))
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
        if column and column not in self.body.numbers:
            return False
        rises = np.diff(replace(self, rows=self.rows[:200]).numbers(column))
        rises = rises if column or self.headers[0] else np.where(rises == -23, 1, rises)
        return len(rises) > 0 and bool(rises[0] > 0 and np.allclose(rises, rises[0], rtol=0.01))

    def some_of(self, columns: list[int]) -> list[int]:
        if not columns:
            raise InputError(
                f"it has no column of values among {self.listing()}. Add one of plain numbers, with their "
                "unit in its header."
            )
        return columns


def unit_after(cell: str) -> str:
    typed = _UNIT_AFTER.search(cell.strip())
    return (typed and typed[1]) or ""


def _without_unit(cell: str) -> str:
    return _UNIT_AFTER.sub("", cell.strip())


def _finite(values: Floats) -> Floats:
    return np.where(np.abs(values) < 1e30, values, np.nan)


def parse(text: str, first_line: int = 1) -> Table:
    """The table in a text, which starts on this line of its file."""
    lines = text.rstrip(" \t\n,;").split("\n")  # a spreadsheet may leave a million rows of bare separators
    middle = lines[len(lines) // 2]
    if re.fullmatch(r'"[^"]*"', middle) and middle.count(",") + middle.count(";") > 1:
        # A spreadsheet that took each line for one cell saves it in quotes.
        lines = [line[1:-1].replace('""', '"') if line.startswith('"') else line for line in lines]
    found = layout.find(lines)
    decimal = decimal_mark({cell for row in found.sample for cell in row[:20]})
    body = Body(lines[found.start : found.stop], found.separator, len(found.headers), decimal)
    del lines  # they take several times the text's size
    rows = np.arange(len(body.typed))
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
    body = Body(lines, ",", len(headers), ".")
    return Table(above or [], headers, [*headers], [], ".", body, np.arange(len(body.typed)), first_line=None)


def _holds_data(table: Table) -> Mask:
    """False for empty rows, comments, and the header met again where files were pasted together."""
    is_kept = table.body.held(0).copy()
    if not is_kept.all():
        is_kept = np.any([table.body.held(column) for column in range(table.width)], axis=0)
    if 0 not in table.body.numbers:
        words = {row[0] for row in table.above if row[0] and not cells.is_value(row[0])}
        is_kept &= [not (cell.strip() in words or _COMMENT.match(cell)) for cell in table.texts(0)]
    return is_kept


def _refuse_spare_cells(table: Table) -> None:
    """A cell too many moves the others along, so that each after it would be taken for its neighbour."""
    for column in range(table.width, table.body.width):
        for row in np.flatnonzero(table.body.held(column)[table.rows]):
            if cells.is_value(table.body.texts(0)[table.rows[row]]):
                raise InputError(
                    f"line {table.line(row)} has more cells than the {table.width} of the other rows. "
                    "Look for a stray separator, or two rows run together."
                )
