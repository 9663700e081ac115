"""A workbook's cells, in which text is never a formula or a link."""

import math

import pandas as pd
from xlsxwriter.worksheet import Worksheet

HEADING = {"bold": True, "bottom": 1, "bg_color": "#eef1f3"}


def write_text(sheet: Worksheet, row: int, column: int, text: str, form: object = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and pass it into the file unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(row, column, text, form)


def write_value(sheet: Worksheet, row: int, column: int, value: str | float, form: object = None) -> None:
    """A number that is not finite leaves the cell empty."""
    if isinstance(value, str):
        write_text(sheet, row, column, value, form)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, form)
    elif math.isfinite(value):
        sheet.write_number(row, column, value, form)


def write_columns(sheet: Worksheet, first_row: int, columns: list[pd.Series], forms: list[object]) -> None:
    """Row by row, since the workbook keeps only one in memory."""
    for row, values in enumerate(zip(*(column.tolist() for column in columns), strict=True), first_row):
        for k, value in enumerate(values):
            write_value(sheet, row, k, value, forms[k])
