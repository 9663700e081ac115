"""What a format's reader returns: a row for each step, with what the format knows of them."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.study.load_keys import LoadSource
from hybridsize.tables import cells, stamps
from hybridsize.tables.options import TimedFile
from hybridsize.tables.stamps import Stamps, is_time_word
from hybridsize.tables.table import Mask, Table, from_frame

FileKeys = LoadSource | TimedFile
FILL_VALUES = (-999, -9999, -99999)


@dataclass
class Rows:
    table: Table
    stamps: Stamps | None
    load_columns: list[int] = field(default_factory=list)  # those that add up to the load, where known
    step_s: int | None = None  # of rows without stamps, where the layout shows it
    likely_unit: str | None = None  # that of the program which seems to have written the file
    format: str = ""

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, utc_offset: float | None = None) -> "Rows":
        """Columns of values, by the start of each step on a clock so far ahead of UTC."""
        offsets = None if utc_offset is None else np.full(len(frame), float(utc_offset))
        if len(frame) < 2:
            raise InputError("it holds no readings at intervals of an hour or less. Download those.")
        return cls(from_frame(frame), Stamps(pd.DatetimeIndex(frame.index), offsets, "start"))

    @property
    def is_dated(self) -> bool:
        """Whether the stamps have a true year, and with it days of the week."""
        return bool(self.stamps and not self.stamps.typical)

    def where(self, kept: Mask) -> "Rows":
        return replace(self, table=self.table.where(kept), stamps=self.stamps and self.stamps.where(kept))

    def locate(self, row: int | np.integer) -> str:
        if self.table.first_line is not None:
            return f"line {self.table.line(row)}"
        return f"at {self.stamps.times[row]:%Y-%m-%d %H:%M}" if self.stamps else f"step {row + 1}"

    def candidates(self) -> list[int]:
        """The columns of numbers, less those that tell the time or count the rows."""
        table, of_time = self.table, self.stamps.columns if self.stamps else []
        numeric = [at for at in range(table.width) if at not in of_time and table.is_numeric(at)]
        if len(numeric) > 1:
            numeric = [at for at in numeric if not (is_time_word(table.headers[at]) or table.counts_rows(at))]
        return table.some_of(numeric)

    def on_stamps_of(self, column: int, keys: FileKeys) -> "Rows":
        """Series side by side may each follow a column of stamps of their own, as `time` and `time.1`."""
        if not self.stamps or len(self.stamps.columns) != 1:
            return self
        names = [cells.key(header).rstrip("0123456789") for header in self.table.headers]
        first = self.stamps.columns[0]
        own = [at for at in range(first + 2, column) if names[at] == names[first] != ""]
        if not own or own[-1] not in stamps.date_columns(self.table):
            return self
        table, found = stamps.in_columns(self.table, {"date": own[-1]}, keys.date_order)
        return replace(self, table=table, stamps=found)

    def sole(self, columns: list[int], what: str, keys: TimedFile) -> int:
        if len(columns) > 1:
            raise InputError(
                f"several columns could be the {what}: {self.table.listing(columns)}. Choose one, as in "
                f"`{{file: {keys.file.name}, column: ...}}`."
            )
        return columns[0]

    def without(self, others: dict[str, Mask], remarks: Remarks) -> "Rows":
        """Less the rows that state another unit or quantity."""
        if not others:
            return self
        left_out = np.any(list(others.values()), axis=0)
        remarks.notes.append(f"{left_out.sum()} rows in {', '.join([*others][:3])} were left out.")
        return self.where(~left_out)
