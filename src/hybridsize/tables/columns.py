"""A text's lines cut into columns, a block at a time: plain numbers at once, and text when asked for."""

import io
import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, pairwise, repeat
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hybridsize.errors import InputError
from hybridsize.tables import cells

Floats = NDArray[np.float64]
Texts = NDArray[np.object_]
BLOCK_CHARACTERS = 4_000_000
_TAIL_CHARACTERS = 10_000
MAX_SPARE_CELLS = 200
MAX_CELLS = 60_000_000  # ten years of a mast's ten-minute records in a hundred columns are 53 million


class Lines:
    """As one list, the lines of ten years of minutes would take five times their size."""

    def __init__(self, text: str) -> None:
        self._text = text
        end = _end(text)
        self._cuts = [-1]  # the line ends between blocks
        while (cut := text.find("\n", self._cuts[-1] + BLOCK_CHARACTERS, end)) >= 0:
            self._cuts.append(cut)
        self._cuts.append(end)
        counts = (text.count("\n", start + 1, stop) + 1 for start, stop in pairwise(self._cuts))
        self._firsts = [0, *accumulate(counts)]
        self._change: Callable[[str], str] | None = None
        self._held: tuple[int, list[str]] | None = None

    def __len__(self) -> int:
        return self._firsts[-1]

    def __getitem__(self, line: int) -> str:
        block = bisect_right(self._firsts, line) - 1
        return self._block(block)[line - self._firsts[block]]

    def change_each(self, change: Callable[[str], str]) -> None:
        self._change, self._held = change, None

    def blocks(self, start: int, stop: int) -> Iterator[list[str]]:
        """The lines from `start` up to `stop`."""
        for block, (first, following) in enumerate(pairwise(self._firsts)):
            if first < stop and following > start:
                yield self._block(block)[max(start - first, 0) : stop - first]

    def first(self, count: int) -> list[str]:
        return [line for block in self.blocks(0, count) for line in block]

    def every(self, step: int) -> list[str]:
        return [line for block in self.blocks(0, len(self)) for line in block[::step]]

    def _block(self, block: int) -> list[str]:
        if self._held is None or self._held[0] != block:
            lines = self._text[self._cuts[block] + 1 : self._cuts[block + 1]].split("\n")
            self._held = block, list(map(self._change, lines)) if self._change else lines
        return self._held[1]


def _end(text: str) -> int:
    """Where a text ends, less the bare separators of which a spreadsheet may leave a million rows."""
    for stop in range(len(text), 0, -_TAIL_CHARACTERS):
        start = max(stop - _TAIL_CHARACTERS, 0)
        if kept := len(text[start:stop].rstrip(" \t\n,;")):
            return start + kept
    return 0


class Body:
    """A row for each line, blank or not, and as many columns as the widest line has cells.

    A line break within quotes starts no row, so the number of rows is known only once they are read.
    """

    def __init__(
        self, blocks: Iterable[list[str]], mark: str | None, width: int, decimal: str | None
    ) -> None:
        self._mark = mark or cells.NO_SEPARATOR
        self._blocks: list[bytes] = []
        self.width, self._length = width, 0
        for lines in blocks:
            self._add([" ".join(line.split()) for line in lines] if mark == cells.SPACES else lines, width)
        typed = self._columns(decimal=decimal or ".", na_values=[""])
        self._numbers = {at: values for at, values in typed.items() if values.dtype.kind in "iuf"}
        self._texts = {at: values for at, values in typed.items() if at not in self._numbers}

    def __len__(self) -> int:
        return self._length

    def numbers(self, column: int) -> NDArray[Any] | None:
        """A column of nothing but plain numbers and blanks. None for any other."""
        return self._numbers.get(column)

    def texts(self, column: int, rows: NDArray[np.int64]) -> Texts:
        return self._all_texts(column)[rows].astype(object, copy=False)

    def held(self, column: int) -> NDArray[np.bool_]:
        """Which of a column's cells are not empty."""
        numbers = self.numbers(column)
        return self._all_texts(column) != "" if numbers is None else ~np.isnan(numbers)

    def _add(self, lines: list[str], usual_width: int) -> None:
        self.width = max(self.width, max(map(str.count, lines, repeat(self._mark))) + 1)
        if self.width > usual_width + MAX_SPARE_CELLS:
            raise InputError(
                f"a row has {self.width} cells, and most have {usual_width}. Look for rows run together."
            )
        self._length += len(lines)
        if self._length * self.width > MAX_CELLS:
            raise InputError(
                f"it has more than {MAX_CELLS // 10**6} million cells, the limit for one table. "
                "Split it by year, or drop the columns that are not needed."
            )
        block = "\n".join([*lines, ""]).encode()
        # Blocks are kept to be read again as text. Those after the first, which few files have, are packed.
        self._blocks.append(zlib.compress(block, level=1) if self._blocks else block)

    def _all_texts(self, column: int) -> NDArray[Any]:
        if column not in self._texts:
            self._texts |= self._columns(usecols=[column], dtype=str)
        return self._texts[column]

    def _columns(self, **options: Any) -> dict[int, NDArray[Any]]:
        """Those columns that pandas reads as numbers in every block, or as text in every block."""
        if len(self._blocks) == 1:
            frame = self._read(self._blocks[0], **options)
            self._length = len(frame)
            return _arrays(frame)
        columns: dict[int, NDArray[Any]] = {}
        start = 0
        for block in self._blocks:
            frame = self._read(zlib.decompress(block) if start else block, **options)
            parts = _arrays(frame)
            if not start:  # numpy's own strings take half the room of Python's
                kinds = {
                    at: np.dtypes.StringDType() if part.dtype == object else float
                    for at, part in parts.items()
                }
                columns = {at: np.empty(self._length, kind) for at, kind in kinds.items()}
            for at, values in list(columns.items()):
                if at in parts and (parts[at].dtype == object) == (values.dtype != float):
                    values[start : start + len(frame)] = parts[at]
                else:
                    del columns[at]
            start += len(frame)
        self._length = start
        return {at: values[:start] for at, values in columns.items()}

    def _read(self, block: bytes, **options: Any) -> pd.DataFrame:
        # A first row of full width makes pandas refuse a wider one, where it would shift the columns.
        first_row = f"{self._mark.join('0' * self.width)}\n".encode()
        try:
            return pd.read_csv(
                io.BytesIO(first_row + block),
                sep=self._mark,
                header=None,
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=self._mark != cells.SPACES,
                low_memory=False,
                **options,
            ).iloc[1:]
        except pd.errors.ParserError:
            raise InputError(
                "a quote is opened and never closed. Remove it, or save the file again."
            ) from None


def _arrays(frame: pd.DataFrame) -> dict[int, NDArray[Any]]:
    return {
        at: values.to_numpy() if values.dtype.kind in "iuf" else values.to_numpy(object, na_value="")
        for at, values in frame.items()
        if values.dtype.kind in "iuf" or isinstance(values.dtype, pd.StringDtype)
    }
