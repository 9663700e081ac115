"""Result tables as CSV. Text that a spreadsheet would run as a formula is written behind an apostrophe."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from hybridsize.notes import Kind, Note
from hybridsize.results import columns
from hybridsize.results.columns import KEY, Row

_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r])")
_NUMBER = re.compile(r"[-+]?[0-9]*\.?[0-9]+")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def cell(value: Any) -> str:
    if not isinstance(value, str):
        # Adding 0 drops the sign of -0.0.
        return "" if value is None or value != value else f"{value + 0:.12g}"
    if _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value


def line(values: Iterable[Any]) -> str:
    return ",".join(map(cell, values))


def lines(rows: Iterable[Mapping[str, Any]], names: Sequence[str]) -> list[str]:
    return [line(map(row.get, names)) for row in rows]


def write(path: Path, names: Iterable[str], body: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.write(line(names) + "\n")
        stream.writelines(text + "\n" for text in body)


def summary_header(results: Sequence[str], labels: Sequence[str]) -> list[str]:
    """The results and then the sites' labels. Of two with one name, the one that users had first keeps it."""
    gives_way = set(labels).intersection(columns.SINCE_FORMAT_1)
    return [
        *(f"result.{name}" if name in gives_way else name for name in results),
        *(f"site.{label}" if label in results and label not in gives_way else label for label in labels),
    ]


def results_in(summary_header: Iterable[str]) -> list[str]:
    """The own names of the columns before the labels."""
    names = [name.removeprefix("result.") for name in summary_header]
    return names[: names.index(columns.SINCE_FORMAT_1[-1]) + 1]


def read(path: Path, text_columns: Iterable[str] = columns.TEXT) -> pd.DataFrame:
    """A result table with its text as the user wrote it: a site named `NA` or `007` stays so.

    Results have their own names, whatever the labels are called.
    """
    header, labels = list(pd.read_csv(path, nrows=0).columns), []
    if "evaluations" in header and "note" in header:  # the summary
        results = results_in(header)
        labels = [f"site.{label}" if label in results else label for label in header[len(results) :]]
        header = [*results, *labels]
    text = [name for name in header if name in text_columns or name in labels]
    blanks = {name: [""] for name in header if name not in text}
    table = pd.read_csv(
        path, header=0, names=header, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=blanks
    )
    for name in text:
        if table[name].str.startswith("'").any():
            table[name] = table[name].map(_as_written)
    return table.rename(columns=_as_written)


def _as_written(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def note_rows(key: Row, table: str, notes: Sequence[Note]) -> list[Row]:
    """The rows of notes.csv, for the row with this key in that table."""
    return [
        key | {"table": table, "kind": kind, "severity": note.severity.value, "values": values}
        for note, (kind, values) in zip(notes, map(Note.stored, notes), strict=True)
    ]


class StoredNotes:
    """The notes on the rows of summary.csv and baseline.csv in a folder."""

    def __init__(self, folder: Path) -> None:
        self._by_row: dict[tuple[Any, ...], tuple[Note, ...]] = {}
        if (folder / "notes.csv").exists():  # results of formats 1 and 2 have only the sentences
            table, restored = read(folder / "notes.csv"), cache(Note.restored)
            for *key, kind, values in table[["table", *KEY, "kind", "values"]].itertuples(index=False):
                self._by_row[*key] = (*self._by_row.get((*key,), ()), restored(kind, values))

    def of(self, row: Mapping[Any, Any] | pd.Series, table: str = "summary") -> tuple[Note, ...]:
        if notes := self._by_row.get((table, *(row[name] for name in KEY))):
            return notes
        kind = Kind.REFUSED if row["status"] == "failed" else Kind.TEXT
        return (Note(kind, text=row["note"]),) if row["note"] else ()

    def of_each(self, rows: pd.DataFrame) -> pd.Series:
        records = rows[[*KEY, "status", "note"]].to_dict("records")
        return pd.Series(list(map(self.of, records)), rows.index, object)

    def is_given(self, rows: pd.DataFrame) -> pd.Series:
        """Where the study left no count to choose, so that `optimal` says only that the limits hold."""
        return self.of_each(rows).map(lambda notes: Note(Kind.GIVEN) in notes).astype(bool)
