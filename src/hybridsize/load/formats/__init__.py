"""A module for each format of load, registered in `FORMATS`. Each has

    recognises(document) -> bool                  a quick look at the content
    read(document, keys, remarks) -> Rows         the values as written, a row for each step

Units, clocks, hourly means and gaps are dealt with afterwards, alike for all.
"""

from dataclasses import replace

from hybridsize.errors import Remarks
from hybridsize.load.formats import greenbutton, nem12, table
from hybridsize.load.rows import FileKeys, Rows
from hybridsize.tables.documents import Document

# They are tried on a file in this order. Any other is read as a table.
FORMATS = {"Green Button": greenbutton, "NEM12": nem12}


def read(document: Document, keys: FileKeys, remarks: Remarks) -> Rows:
    name = recognise(document)
    rows = FORMATS.get(name, table).read(document, keys, remarks)
    return replace(rows, format=rows.format or name)


def recognise(document: Document) -> str:
    return next((name for name, module in FORMATS.items() if module.recognises(document)), "table")
