"""Where a file's table is: its separator, its header, and its first and last rows."""

import re
from dataclasses import dataclass
from statistics import median_high

from hybridsize.errors import InputError
from hybridsize.tables import cells
from hybridsize.tables.units import is_unit

HEAD_LINES = 1000
SAMPLE_LINES = 24
MAX_COLUMNS = 2000
STATISTIC = re.compile(r"avg|mean|average|min|max|std|sd|smp|tot|wvc|ts|rn|[-=]+")
NO_TABLE = "no table of numbers was found in it. Give a CSV file or a workbook with a row for each time step."


@dataclass
class Layout:
    separator: str | None
    above: list[list[str]]  # every row before the data, the header among them
    headers: list[str]
    labels: list[str]  # each header with the unit and statistic from the rows under it
    start: int
    stop: int
    sample: list[list[str]]


def find(lines: list[str]) -> Layout:
    """Learn from the bulk of the file which columns hold values, then find where such rows begin and end."""
    filled = [line for line in lines if line.strip(' \t,;"')]
    bulk = filled[len(filled) // 2 :]
    bulk = [line for line in bulk[:: max(len(bulk) // SAMPLE_LINES, 1)] if re.search(r"\d", line)]
    if not bulk:
        raise InputError(NO_TABLE)
    mark = _separator(bulk, filled[:HEAD_LINES])
    sample = [row for line in bulk for _, row in cells.split([line], mark)]
    width = median_high(map(len, sample))
    if width > MAX_COLUMNS:
        raise InputError(f"its rows have {width} cells. Give a row for each time step, not a column.")
    # The first few columns tell a row of data from any other, and a wide table is then as quick as a narrow one.
    steady = [
        column
        for column in range(min(width, 12))
        if sum(cells.is_value(row[column]) for row in sample if column < len(row)) > len(sample) / 2
    ]
    if not steady:
        raise InputError(NO_TABLE)
    above, start = _above_data(lines, mark, steady)
    stop = len(lines)
    while stop > start + 1 and not _is_data(next(cells.split([lines[stop - 1]], mark))[1], steady):
        stop -= 1
    return Layout(mark, above, *_headers(above, steady, width), start, stop, sample)


def _separator(bulk: list[str], head: list[str]) -> str | None:
    mark = cells.separator(bulk)
    if mark == "," and all(re.fullmatch(r"\s*-?[\d.]+(,\d+)?\s*", line) for line in bulk):
        # One column with decimal commas, unless a header names two.
        words = [line for line in head[:20] if not cells.is_value(line)]
        return mark if words and "," in words[-1] else None
    if mark in (None, ",") and all(re.search(r"\S\s+[-\d.,]+\s*$", line) for line in bulk):
        spaced = [line.split() for line in bulk]
        if not any(word.endswith(",") or word.count(",") > 1 for words in spaced for word in words):
            grouped = all(re.fullmatch(r"\s*\d{1,3}(\s\d{3})+([.,]\d+)?\s*", line) for line in bulk)
            return None if grouped else cells.SPACES
    return mark


def _count(row: list[str], steady: list[int]) -> tuple[int, int]:
    """How many values and how many words a row has where the data has values."""
    held = [row[column] for column in steady if column < len(row) and not cells.is_blank(row[column])]
    values = sum(map(cells.is_value, held))
    return values, len(held) - values


def _is_data(row: list[str], steady: list[int]) -> bool:
    values, words = _count(row, steady)
    return values >= max(words, 1) and _count(row, steady[:1]) != (0, 1)


def _above_data(lines: list[str], mark: str | None, steady: list[int]) -> tuple[list[list[str]], int]:
    """The rows before the first run of data that holds a full row, and the line on which that run starts."""
    rows: list[list[str]] = []
    run: list[list[str]] = []
    start = 0
    for after, row in cells.split(lines[:HEAD_LINES], mark):
        if _is_data(row, steady):
            run.append(row)
            if len(run) >= 3 and _count(row, steady)[0] > len(steady) / 2:
                break
        elif not all(map(cells.is_blank, row)):
            rows, run, start = [*rows, *run, row], [], after
    if not run:
        raise InputError(NO_TABLE)
    return rows, start


def _headers(above: list[list[str]], steady: list[int], width: int) -> tuple[list[str], list[str]]:
    # A row with one cell over a wide table is a title or a comment.
    rows = [
        row for row in above[-6:] if sum(map(bool, row)) >= min(len(steady), 3) / 2 + (len(steady) > 1) / 4
    ]
    rows = rows or [row for row in above[-1:] if len(row) >= width]
    under: list[list[str]] = []
    while len(rows) > 1 and _qualifies_header(rows[-1]):
        under.insert(0, rows.pop())
    names = [" ".join(cell.lstrip("# ").split()) for cell in rows[-1]] if rows else []
    names += [""] * (width - len(names))
    labels = [
        " ".join([name, *(f"({row[column]})" for row in under if column < len(row) and row[column])])
        for column, name in enumerate(names)
    ]
    return names, labels


def _qualifies_header(row: list[str]) -> bool:
    """Whether a row gives the units or statistics of the names above it."""
    held = [cell for cell in row if cell]
    return sum(is_unit(cell) or bool(STATISTIC.fullmatch(cell.lower())) for cell in held) >= len(held) / 2
