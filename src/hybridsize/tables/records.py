"""Tables of text with a row for each thing: sites, appliances, stations."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

from hybridsize.errors import InputError, about
from hybridsize.tables import cells
from hybridsize.tables.cells import decimal_mark, with_point
from hybridsize.tables.documents import open_all

Row = tuple[int, list[str]]
MAX_RECORDS = 500_000
SITE_HEADERS = ("site", "name", "latitude", "lat", "longitude", "lon", "weather", "load", "profiles")


def read_records(
    path: Path,
    expected: tuple[str, ...] = SITE_HEADERS,
    is_text: Callable[[str], bool] = lambda header: False,
) -> list[tuple[int, dict[str, str]]]:
    """Each row's line number and its cells that are not blank, by header.

    The `expected` headers tell the header from titles above it, and the table from other sheets.
    Under a header that `is_text`, a cell stays as typed even if it looks like a number.
    """
    with about(Path(path).name):
        readings = [
            (_score(row, expected), rows[at:], mark)
            for document in open_all(Path(path))
            for mark, rows in _readings(document.text)
            for at, (_, row) in enumerate(rows[:30])
        ]
        if not readings:
            raise InputError("the table is empty. Give a header and a row under it.")
        _, ((_, headers), *rows), mark = max(readings, key=lambda reading: reading[0])
        if twice := [name for name, count in Counter(headers).items() if name and count > 1]:
            raise InputError(f"two columns are headed '{twice[0]}'. Rename or remove one.")
        rows = [(line, row) for line, row in rows if row != headers and not row[0].startswith(("# ", "```"))]
        for line, row in rows:
            if any(row[len(headers) :]):
                raise InputError(
                    f"line {line} has more cells than the header's {len(headers)}. "
                    f"Put quotes around any cell that holds {mark!r}."
                )
        decimal = decimal_mark(cell for _, row in rows for cell in row)
        typed = set(filter(is_text, headers))
        return [(line, _record(line, zip(headers, row, strict=False), decimal, typed)) for line, row in rows]


def _readings(text: str) -> list[tuple[str | None, list[Row]]]:
    """The rows that are not empty, under each separator that the first lines hold."""
    text = text.rstrip(" \t\n,;") + "\n"  # a spreadsheet may leave a million rows of bare separators
    if text.count("\n") > MAX_RECORDS:
        raise InputError(f"it has more than {MAX_RECORDS:,} rows, the limit for such a list. Split it.")
    lines = text.split("\n")
    if lines[0].lower().startswith("sep="):
        lines[0] = ""
    start = "".join(lines[:30])
    marks: list[str | None] = [mark for mark in cells.SEPARATORS if mark in start]
    return [(mark, [(n, row) for n, row in cells.split(lines, mark) if any(row)]) for mark in marks or [None]]


def _score(row: list[str], expected: tuple[str, ...]) -> tuple[int, int]:
    known = sum(cells.key(re.split(r"\.", cell)[0]) in expected for cell in row)
    return known, 0 if any(map(cells.is_value, row)) else sum(map(bool, row))


def _text(line: int, cell: str, decimal: str | None) -> str:
    """A cell as written, unless it is a number in another notation than Python's."""
    number, percent = cell.removesuffix("%"), "%" * cell.endswith("%")
    point, comma = with_point(number, "."), with_point(number, ",")
    if point and comma and point != comma and decimal is None and "," in cell:
        raise InputError(f"line {line}: '{cell}' could be {point} or {comma}. Write it as one of those.")
    written = (comma or point) if decimal == "," else (point or comma)
    return written + percent if written else cell


def _record(
    line: int, row: Iterable[tuple[str, str]], decimal: str | None, typed: set[str]
) -> dict[str, str]:
    return {
        name: cell if name in typed else _text(line, cell, decimal) for name, cell in row if name and cell
    }
