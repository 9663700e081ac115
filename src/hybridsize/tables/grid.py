"""A table's rows cut into columns by pandas: plain numbers at once, and text only when it is asked for."""

import io
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hybridsize.errors import InputError
from hybridsize.tables import cells

Floats = NDArray[np.float64]
Texts = NDArray[np.object_]
MAX_SPARE_CELLS = 200


class Grid:
    """A row for each line, blank or not, and as many columns as the widest line has cells."""

    def __init__(self, lines: list[str], mark: str | None, width: int, decimal: str | None) -> None:
        if mark == cells.SPACES:
            lines = [" ".join(line.split()) for line in lines]
        self._mark = mark or cells.NO_SEPARATOR
        self.width = max(width, max(map(str.count, lines, repeat(self._mark))) + 1)
        if self.width > width + MAX_SPARE_CELLS:
            raise InputError(
                f"a row has {self.width} cells, and most have {width}. Look for rows run together."
            )
        # A first row of full width makes pandas refuse a wider one, where it would shift the columns.
        self._data = "\n".join([self._mark.join("0" * self.width), *lines]).encode()
        self._typed = self._read(decimal=decimal or ".", na_values=[""], low_memory=False)
        self._texts: dict[int, Texts] = {}

    def __len__(self) -> int:
        return len(self._typed)

    def numbers(self, column: int) -> NDArray[Any] | None:
        """A column of nothing but plain numbers and blanks. None for any other."""
        values = self._typed[column]
        return values.to_numpy() if values.dtype.kind in "iuf" else None

    def texts(self, column: int) -> Texts:
        if column not in self._texts:
            values = self._typed[column]
            if not isinstance(values.dtype, pd.StringDtype):
                values = self._read(usecols=[column], dtype=object)[column]
            self._texts[column] = values.to_numpy(object, na_value="")
        return self._texts[column]

    def held(self, column: int) -> NDArray[np.bool_]:
        """Which of a column's cells are not empty."""
        return self._typed[column].notna().to_numpy()

    def _read(self, **options: Any) -> pd.DataFrame:
        try:
            return pd.read_csv(
                io.BytesIO(self._data),
                sep=self._mark,
                header=None,
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=self._mark != cells.SPACES,
                **options,
            ).iloc[1:]
        except pd.errors.ParserError:
            raise InputError(
                "a quote is opened and never closed. Remove it, or save the file again."
            ) from None
