"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable

from hybridsize.tables.cells import MAX_VALUE_LENGTH, plain

_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d\d)*([,' ]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?"),
}
_BARE = {mark: re.compile(rf"[-+]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][-+]?\d+)?") for mark in ".,"}


def with_point(cell: str, decimal: str) -> str | None:
    """A number with this decimal mark, rewritten with a point and no grouping. None if it is not one."""
    text = plain(cell).lstrip("'=").strip('"')
    if len(text) >= MAX_VALUE_LENGTH:
        return None
    if text.endswith((")", "-")):  # negative, as accountants and some meters write it
        text = re.sub(r"^\((.*)\)$|^(.*)-$", r"-\1\2", text)
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^-+\d{decimal}]", "", text)
    return text.replace(",", ".") if _BARE[decimal].fullmatch(text) else None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most cells leave no doubt of. `1,234` alone could be either, and gives None."""
    votes = 0
    for cell in cells:
        if "," in cell or "." in cell:
            votes += (with_point(cell, ".") is not None) - (with_point(cell, ",") is not None)
    return None if votes == 0 else "." if votes > 0 else ","


def grouping_shows(column: list[str]) -> str | None:
    """The decimal mark of a column in which `950` stands beside `1,020`.

    Decimals are either padded with zeros in every cell or in none, so that comma groups thousands.
    """
    if any(re.fullmatch(r"[1-9]\d\d", cell) for cell in column):
        for decimal, grouping in (".,", ",."):
            if any(re.fullmatch(rf"[1-9]\d?\d?[{grouping}]\d\d0", cell) for cell in column):
                return decimal
    return None
