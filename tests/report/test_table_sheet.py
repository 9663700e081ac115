"""Whole rows at once, against XlsxWriter's own writing of each cell."""

import io
import math
import zipfile

import numpy as np
import openpyxl
import pytest
from xlsxwriter import Workbook

from hybridsize.report.cells import write_value
from hybridsize.report.table_sheet import TableSheet

NUMBERS = [0, -0.0, 7, -1.5, 1 / 3, 1e-300, 2e22, 10**17, math.nan, math.inf, np.float64(0.1), np.int64(3)]
TEXTS = ["", "São Tomé", "제주", "=1+1", "a & <b> \"c\" 'd'", "&amp;", "https://example.org", "0012", "🌞"]
AWKWARD = [" a", "a\u00a0", "a\nb", "a\tb", "\x01", "_x0041_", "\uffff", "<r><t>a</t></r>", "🌞" * 17_000]


def by_cell(sheet, first, rows, forms):
    for row, values in enumerate(rows, first):
        for column, (value, form) in enumerate(zip(values, forms, strict=True)):
            write_value(sheet, row, column, value, form)


def saved(write, rows):
    with Workbook(file := io.BytesIO(), {"constant_memory": True}) as book:
        sheet = book.add_worksheet("table", TableSheet)
        sheet.write_row(0, 0, [f"heading {k}" for k in range(len(rows[0]))])
        forms = [book.add_format({"num_format": "0.0"}) if k % 2 else None for k in range(len(rows[0]))]
        write(sheet, 1, rows, forms)
    return file


@pytest.mark.parametrize("columns", [2, 30])
def test_the_sheet_is_the_one_that_xlsxwriter_writes(columns):
    random, plain = np.random.default_rng(1), [*NUMBERS, *TEXTS, True, False]
    rows = [[k, *(plain[i] for i in random.integers(len(plain), size=columns - 1))] for k in range(300)]
    for text, row in zip(AWKWARD * 2, random.choice(len(rows), 2 * len(AWKWARD), replace=False), strict=True):
        rows[row][-1] = text

    ours, theirs = (zipfile.ZipFile(saved(write, rows)) for write in (TableSheet.write_rows, by_cell))

    for part in ("xl/worksheets/sheet1.xml", "xl/styles.xml"):
        assert ours.read(part).split(b"<row") == theirs.read(part).split(b"<row")


def test_a_reader_that_trusts_the_sheets_size_finds_every_row():
    with Workbook(file := io.BytesIO(), {"constant_memory": True}) as book:
        book.add_worksheet("table", TableSheet).write_rows(
            0, [(1, "a"), (math.nan, ""), (3, "c")], [None] * 2
        )

    found = openpyxl.load_workbook(file, read_only=True)["table"].values

    assert list(found) == [(1, "a"), (None, None), (3, "c")]
