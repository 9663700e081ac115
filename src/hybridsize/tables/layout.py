"""Where a file's table is: its separator, its header, and its first and last rows."""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_high

from hybridsize.errors import InputError
from hybridsize.tables import cells
from hybridsize.tables.units import is_unit

HEAD_LINES = 1000
SAMPLE_LINES = 24
MAX_COLUMNS = 2000
MAX_LINE_LENGTH = 1_000_000
# What a row under the names may hold besides units: a statistic, a height or a rule.
_QUALIFIER = re.compile(
    r"avg|ave|mean|average|min(imum)?|max(imum)?|std(ev)?|sd|smp|tot|wvc|ts|rn|[-=]+|[\d.]+ ?(m|متری?)"
    r"|میانگین|متوسط|حداکثر|حداقل|بیشینه|کمینه|انحراف معیار"
)
_TIME = re.compile(r"date|time|hour")
_DIGIT = re.compile(r"\d")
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
    first_lines = lines[:HEAD_LINES]
    head = [line for line in first_lines if line.strip(' \t,;"')]
    bulk = _bulk(lines)
    if not bulk or max(map(len, bulk)) > MAX_LINE_LENGTH:
        raise InputError(NO_TABLE)
    mark = _separator(bulk, head)
    sample = [row for line in bulk for _, row in cells.split([line], mark)]
    width = median_high(map(len, sample))
    if width > MAX_COLUMNS:
        raise InputError(f"its rows have {width} cells. Give a row for each time step, not a column.")
    # The first few columns are enough to tell a row of data from any other.
    steady = [
        column
        for column in range(min(width, 12))
        if sum(cells.is_value(row[column]) for row in sample if column < len(row)) > len(sample) / 2
    ]
    if not steady and all(map(_only_values, sample)):  # columns that are blank in turn
        steady = list(range(min(width, 12)))
    if not steady:
        raise InputError(NO_TABLE)
    above, start = _above_data(first_lines, mark, steady)
    names, *under = _header_rows(above, width)
    if (len(names) < max(width / 2, 1) or (width > 1 and not any(names[1:]))) and (
        numbered := _header_of_numbers(first_lines[start:], mark, len(lines) - start)
    ):
        names, above, start = numbered, [*above, numbered], start + 1
    stop = len(lines)
    while stop > start + 1 and not _is_data(next(cells.split([lines[stop - 1]], mark))[1], steady):
        stop -= 1
    headers = _aligned(names, sample)
    headers += [""] * (width - len(headers))
    # Between spaces a blank leaves no trace, so a shorter row cannot be matched to the columns.
    under = [row for row in under if mark != cells.SPACES or len(row) == len(names)]
    return Layout(mark, above, headers, _labels(headers, under), start, stop, sample)


def _bulk(lines: list[str]) -> list[str]:
    """Lines from all over the file's second half, which no header reaches into."""
    spread = lines[:: len(lines) // (50 * SAMPLE_LINES) | 1]
    numbered = [line for line in spread if _DIGIT.search(line)]
    half = numbered[len(numbered) // 2 :]
    return half[:: max(len(half) // SAMPLE_LINES, 1)]


def _separator(bulk: list[str], head: list[str]) -> str | None:
    mark = cells.separator(bulk)
    if mark == "|" and all(line.count(",") > line.count("|") + 1 for line in bulk):
        mark = ","  # the bar is part of a name, such as the price area `BZN|DE-LU`
    words = [line for line in head[:20] if not cells.is_value(line) and not line[0].isdigit()]
    if mark == "," and words and "," in words[-1]:
        return mark
    if mark == "," and _starts_with_an_index(head):
        return mark
    # With no comma in the header, one in the rows may be a decimal comma.
    if mark == "," and all(re.fullmatch(r"\s*-?[\d.]+(,\d+)?\s*", line) for line in bulk):
        return None
    if mark in (None, ",") and all(re.search(r"\S\s+[-\d.,]+\s*$", line) for line in bulk):
        spaced = [line.split() for line in bulk]
        if not any(word.endswith(",") or word.count(",") > 1 for words in spaced for word in words):
            grouped = all(re.fullmatch(r"\s*\d{1,3}(\s\d{3})+([.,]\d+)?\s*", line) for line in bulk)
            return None if grouped else cells.SPACES
    return mark


def _starts_with_an_index(lines: list[str]) -> bool:
    """Whether the numbers before the commas count the rows or the hours, so that `19,10` is not 19.1."""
    firsts = [int(found[1]) for line in lines if (found := re.match(r"\s*(\d{1,9}),", line))]
    rises = [after - before for before, after in pairwise(firsts)]
    if len(rises) < 10:
        return False
    step = median_high(rises)
    return 0 < step >= min(firsts) and rises.count(step) > 0.9 * len(rises)


def _count(row: list[str], steady: list[int]) -> tuple[int, int]:
    """How many values and how many words a row has where the data has values."""
    held = [row[column] for column in steady if column < len(row) and not cells.is_blank(row[column])]
    values = sum(map(cells.is_value, held))
    return values, len(held) - values


def _only_values(row: list[str]) -> bool:
    held = [cell for cell in row if not cells.is_blank(cell)]
    return bool(held) and all(map(cells.is_value, held))


def _is_data(row: list[str], steady: list[int]) -> bool:
    values, words = _count(row, steady)
    if not values + words:  # another column's turn
        return _only_values(row)
    return values >= max(words, 1) and _count(row, steady[:1]) != (0, 1)


def _above_data(lines: list[str], mark: str | None, steady: list[int]) -> tuple[list[list[str]], int]:
    """The rows before the first run of data that holds a full row, and the line on which that run starts."""
    rows: list[list[str]] = []
    run: list[list[str]] = []
    start = 0
    for after, row in cells.split(lines, mark):
        if _is_data(row, steady):
            run.append(row)
            if len(run) >= 3 and _count(row, steady)[0] > len(steady) / 2:
                break
        elif run and row and (row[0].startswith("#") or row in rows):
            continue  # a comment among the data, or the header again
        elif not all(map(cells.is_blank, row)):
            rows, run, start = [*rows, *run, row], [], after
        elif not run and len(steady) > 1:  # in a lone column, `n/a` may be the first hour's gap
            start = after
    if not run:
        raise InputError(NO_TABLE)
    return rows, start


def _header_rows(above: list[list[str]], width: int) -> list[list[str]]:
    """The columns' names, then any rows of their units and statistics."""
    # A row with only a first cell is a title or a comment, unless nothing else could be the header.
    rows = [row for row in above[-6:] if width == 1 or any(row[1:])]
    rows = rows or [row for row in above[-1:] if len(row) >= width]
    under: list[list[str]] = []
    while len(rows) > 1 and _qualifies(rows[-1], rows[-2]):
        under.insert(0, rows.pop())
    names = [" ".join(cell.lstrip("# ").split()) for cell in rows[-1]] if rows else []
    return [names, *under]


def _header_of_numbers(lines: list[str], mark: str | None, count: int) -> list[str] | None:
    """The first of a table's `count` rows, if it numbers the columns: `,0` from pandas, or `1,2,3` for years.

    Data could start so too. But then its first cell would not be blank, nor would the rest make whole days.
    """
    rows = [row for _, row in cells.split(lines[:6], mark) if any(row)][:3]
    if len(rows) < 3:
        return None
    first = rows[0]
    over_index = not first[0] and all(row[0] for row in rows[1:])
    names = [cell for cell in first[over_index:] if cell]
    if over_index and len(names) >= 24:  # times of day, over a row for each day
        return first
    if not names or not all(name.isdecimal() for name in names):
        return None
    numbers = list(map(int, names))
    in_turn = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    from_start = numbers[0] <= 1 or 1900 < numbers[0] < 2200
    one_too_many = count % 24 == 1 or (len(names) >= 24 and rows[1] != first)
    # Years that are not in turn, such as `1,5,10`, over values with decimals.
    rising = len(numbers) > 1 and numbers == sorted(set(numbers)) and count % 24 == 1
    if rising and not any(cell.isdecimal() for row in rows[1:] for cell in row[over_index:]):
        return first
    return first if in_turn and from_start and (over_index or one_too_many) else None


def _aligned(names: list[str], sample: list[list[str]]) -> list[str]:
    """The names, if there is one for each cell. With one too few, any column could be the nameless one."""
    used = median_high(max((at for at, cell in enumerate(row, 1) if cell), default=0) for row in sample)
    if not used / 2 <= len(names) < used or len(names) < 2:
        return names
    numbers = [int(row[0]) for row in sample if row[0].isdecimal() and len(row[0]) < 8]
    if len(names) == used - 1 and len(numbers) == len(sample) and numbers == sorted(set(numbers)):
        return ["", *names]  # R numbers the rows, and gives that column no name
    raise InputError(
        f"its header has {len(names)} names, but its rows have {used} cells. Name every column, and "
        "check that decimal commas are not also the separator."
    )


def _qualifies(row: list[str], names: list[str]) -> bool:
    """Whether a row gives the units or statistics of the names above it. KMA's starts with its clock."""
    # `Time,kW` under a title is the header itself.
    if any(name and _TIME.match(cells.fold(cell)) for cell, name in zip(row, names, strict=False)):
        return False
    held = [cells.fold(cell) for cell in row if cell]
    qualifiers = sum(is_unit(cell) or bool(_QUALIFIER.fullmatch(cell)) for cell in held)
    return row[0] == "KST" or qualifiers >= len(held) / 2


def _labels(headers: list[str], under: list[list[str]]) -> list[str]:
    labels, last_name = [], ""
    for column, name in enumerate(headers):
        qualifiers = [f"({row[column]})" for row in under if column < len(row) and row[column]]
        # A name in merged cells stands only over the first of its columns.
        last_name = name or (last_name if qualifiers else "")
        labels.append(" ".join([last_name, *qualifiers]))
    return labels
