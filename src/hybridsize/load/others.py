"""Yearly series that are read like a load: prices, outages, and ready-made output profiles."""

from pathlib import Path

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, about
from hybridsize.load import days, timeline
from hybridsize.load.year import one_year
from hybridsize.study.sources import LoadSource
from hybridsize.tables import cells
from hybridsize.tables.grid import Floats
from hybridsize.tables.hourly import YEAR_HOURS
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.table import Table

MAX_PER_RATED = 1.5  # cold panels under a bright sky exceed their rating, but not by half
STANDBY_PER_RATED = -0.05


def read_series(path: Path, what: str, utc_offset: float | None = None) -> pd.Series:
    """One year of hourly values as written, on local standard time. `what` is `prices` or `outages`.

    Gaps are refused: a tariff or a power cut cannot be told from the hours around it.
    """
    source, remarks = LoadSource(file=path, max_missing=0), Remarks()
    with about(path.name):
        rows = timeline.open_rows(path, source)
        table, candidates = rows.table, rows.candidates()
        named = [column for column in candidates if what.removesuffix("s") in cells.fold(table.name(column))]
        if len(chosen := named or candidates) > 1:
            raise InputError(f"several columns could be the {what}: {table.listing(chosen)}. Keep one.")
        values = _complete(table, chosen[0])
        if rows.stamps is None and len(values) == 24:
            return days.every_day(values)
        steps = timeline.steps(rows, values, source, utc_offset, remarks)
        series = one_year(rows, steps, values, source, remarks)
    series.attrs = remarks.attrs()
    return series.rename(what)


def read_profiles(path: Path) -> pd.DataFrame:
    """The columns `pv` and `wind`, or one of them: output per rated kW, a row an hour, as written."""
    with about(path.name):
        table = timeline.open_rows(path, LoadSource(file=path)).table
        found = {name: column for name in ("pv", "wind") if (column := table.find(name)) is not None}
        if not found:
            raise InputError(f"it has no column `pv` or `wind` among {table.listing()}. Rename them.")
        if len(table) < YEAR_HOURS:
            raise InputError(f"it has {len(table)} rows. Give one for each hour of a year or more.")
        profiles = pd.DataFrame({name: _complete(table, column) for name, column in found.items()})
        for name, values in profiles.items():
            if (outside := ~values.between(STANDBY_PER_RATED, MAX_PER_RATED)).any():
                raise InputError(
                    f"line {table.line(outside.argmax())}: {name} is {values[outside].iloc[0]:g}, and output "
                    "per rated kW lies between 0 and about 1. Divide the output by the rated power."
                )
    return profiles.clip(lower=0)


def _complete(table: Table, column: int) -> Floats:
    values = table.numbers(column)
    if (blank := np.isnan(values)).any():
        raise InputError(
            f"line {table.line(blank.argmax())}: '{table.name(column)}' has no number. Give one."
        )
    return values
