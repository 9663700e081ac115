"""A worksheet that takes a whole table at once.

XlsxWriter spends about 4 µs on a cell, and a campaign's tables have a million. Here a plain row goes into the
sheet's XML directly. That relies on how XlsxWriter streams rows in its `constant_memory` mode, which it does
not promise to keep, so a test compares the file with the one that it writes cell by cell.
"""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from html import escape
from math import isfinite
from typing import Any

from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from hybridsize.report.cells import write_value

_SURELY_FITS = 16_000  # letters. A cell holds 32,767 units of UTF-16.
# A control character or what looks like the code for one, space at either end, or XlsxWriter's own markup.
_NEEDS_CARE = re.compile(r"[\x00-\x1f\ufffe\uffff]|_x[0-9a-fA-F]{4}_|^\s|\s$|^<r>")


class _NotPlain(Exception):
    """The row is left to XlsxWriter."""


class TableSheet(Worksheet):  # type: ignore[misc]
    def write_rows(self, first: int, rows: Iterable[Sequence[Any]], forms: Sequence[Format | None]) -> None:
        """As `write_value` would write each cell, in its column's form. Any rows above must come first."""
        columns = [
            (f'<c r="{xl_col_to_name(k)}', f'" s="{form._get_xf_index()}"' if form else '"')
            for k, form in enumerate(forms)
        ]
        for row, values in enumerate(rows, first):
            try:
                xml = _row_xml(str(row + 1), columns, values)
            except _NotPlain:
                for k, (value, form) in enumerate(zip(values, forms, strict=True)):
                    write_value(self, row, k, value, form)
            else:
                for column in (0, len(forms) - 1):  # the sheet states its size, and some readers stop there
                    self._check_dimensions(row, column)
                self._write_single_row(row + 1)  # sends out the row that XlsxWriter still holds
                self.fh.write(xml)


def _row_xml(number: str, columns: list[tuple[str, str]], values: Sequence[Any]) -> str:
    """`columns` have what a cell's tag holds before and after the row's number."""
    cells = []
    for (before, after), value in zip(columns, values, strict=True):
        if isinstance(value, str):
            if value:
                cells.append(f'{before}{number}{after} t="inlineStr"><is><t>{_text_xml(value)}</t></is></c>')
        elif isinstance(value, bool):
            cells.append(f'{before}{number}{after} t="b"><v>{value:d}</v></c>')
        elif isfinite(value):
            cells.append(f"{before}{number}{after}><v>{value:.16G}</v></c>")
    return f'<row r="{number}">{"".join(cells)}</row>'


@lru_cache(maxsize=1000)
def _text_xml(text: str) -> str:
    if len(text) > _SURELY_FITS or _NEEDS_CARE.search(text):
        raise _NotPlain
    return escape(text, quote=False)
