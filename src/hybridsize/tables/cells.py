"""Lines to cells, and what a cell's text is: a number as people write it, a date, a word or a blank."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache

from hybridsize.errors import InputError

SEPARATORS = ("\t", ";", "|", ",")
SPACES = " "
NO_SEPARATOR = "\x1f"  # no text holds it, so each line stays one cell
MAX_VALUE_LENGTH = 48  # no number or date is longer, and patterns are slow to fail on long text
_BLANK = re.compile(r"|na|#?n/a|nan|null|none|missing|-{1,3}|[?*–—.]")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

# Persian and Arabic digits and signs, typographic minus and spaces,
# marks of text direction, and full-width ASCII.
PLAIN = str.maketrans(
    "۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩٫−\u00a0\u202f\u2009يىك\u200c",
    "01234567890123456789.-   ییک ",
    "٬\u200b\u200e\u200f\u202a\u202b\u202c",
) | {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
UNIT_AFTER = (  # as typed after a number
    r"%|°?c|°f|m/s|km/h|mph|kn(?:ots)?|[km]?wh?(?:/m[2²])?|(?:[a-z]{1,5}|[$€£¢])?/[km]wh|[$€£¢]|ct|p"
    r"|(?:m|ft)\^?[3³]/[sh]|l/s|cfs"
)
_NUMBER = rf"[-+(]?[$€£]?\s?[.,]?\d[\d.,' ]*(e[-+]?\d+)?\)?\s?({UNIT_AFTER})?"
_NAMED = rf"(({'|'.join(MONTHS)}|mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_NAMED += r"|[ap]\.?m\.?|utc|gmt|to|[a-z]{1,2}[sd]?t|오[전후]|[قب]\.ظ)"
_DATE = rf"(?=.*\d)(\d|[-+/.,: tzh년월일시분]|{_NAMED})+"
_VALUE = re.compile(rf"['=\"]*(?>{_NUMBER}\"?$|{_DATE})")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d\d)*([,' ]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?"),
}
_BARE = {mark: re.compile(rf"[-+]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][-+]?\d+)?") for mark in ".,"}


def plain(text: str) -> str:
    return (text if text.isascii() else text.translate(PLAIN)).strip()


def fold(text: str) -> str:
    """A header as it is compared: whatever its case, spacing and script variants."""
    return " ".join(unicodedata.normalize("NFKC", plain(text)).casefold().split())


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A header without its unit, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[].*", "", fold(text)))


def words(text: str) -> str:
    """`GridAvailable` and `grid_available` are `grid available`."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text))


def is_blank(cell: str) -> bool:
    return bool(_BLANK.fullmatch(cell.strip().lower()))


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a date or a time."""
    return len(cell) < MAX_VALUE_LENGTH and bool(_VALUE.fullmatch(plain(cell).lower()))


def separator(lines: list[str]) -> str | None:
    """What separates the cells of most of these lines. A comma comes last, as it may be a decimal one."""
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    return next((mark for mark in SEPARATORS if sum(mark in line for line in bare) > len(bare) / 2), None)


def split(lines: list[str], mark: str | None) -> Iterator[tuple[int, list[str]]]:
    """Each row's stripped cells, with the index of the line after it."""
    if mark == SPACES:
        lines = [" ".join(line.lstrip("# ").split()) for line in lines]
    reader = csv.reader(
        (f"{line}\n" for line in lines), delimiter=mark or NO_SEPARATOR, skipinitialspace=True
    )
    try:
        for row in reader:
            yield reader.line_num, [cell.strip() for cell in row]
    except csv.Error:
        raise InputError(
            f"line {reader.line_num} is not a row of a table. Look for an unclosed quote."
        ) from None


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
