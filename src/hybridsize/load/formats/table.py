"""Any table with a row for each step, as RAMP's, or with a row for each day and a column for each step."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_YEAR, MINUTES_A_DAY
from hybridsize.errors import InputError, Remarks
from hybridsize.load.rows import FileKeys, Rows
from hybridsize.tables import cells, dates, stamps, statements, units
from hybridsize.tables.clock import DAY
from hybridsize.tables.documents import Document
from hybridsize.tables.hourly import makes_years
from hybridsize.tables.stamps import Stamps
from hybridsize.tables.table import Table, from_frame

STEPS_A_DAY = (24, 48, 72, 96, 144, 288, 1440)


def read(document: Document, keys: FileKeys, remarks: Remarks) -> Rows:
    table = document.table
    if dated := stamps.read(table, order=keys.date_order):
        rows = _unfolded(*dated) or Rows(*dated)
    else:
        # An empty row is a missing value if it takes that to make a year, and else only spacing.
        spaced = replace(table, rows=np.arange(table.rows[0], table.rows[-1] + 1))
        table = spaced if makes_years(len(spaced)) and not makes_years(len(table)) else table
        rows = _unfolded(table, None) or Rows(table, None)
    if _is_ramps(rows, document.name):
        return replace(rows, load_columns=[1], step_s=60, likely_unit="W", format="RAMP")
    return rows


def _is_ramps(rows: Rows, name: str) -> bool:
    """RAMP saves watts with pandas: minutes under the header `,0`, and hours under `,mean,max,min`."""
    table, is_unnamed = rows.table, rows.table.headers == ["", "0"]
    if rows.stamps:
        by_minute = abs(rows.stamps.times[1] - rows.stamps.times[0]) == pd.Timedelta(minutes=1)
        is_yearly = by_minute or name.lower().startswith("yearly_profile")
        return table.headers == ["", "mean", "max", "min"] or (is_unnamed and is_yearly)
    if not is_unnamed or 0 not in table.body.numbers or len(table) % MINUTES_A_DAY:
        return False
    # Twelve years of hours, or one of five minutes, also make whole days of minutes.
    return len(table) % HOURS_A_YEAR != 0 or len(table) >= 60 * HOURS_A_YEAR


def _unfolded(table: Table, days: Stamps | None) -> Rows | None:
    """A row for each step, if the table has a row for each day."""
    daily = len(set(days.times[:1000].asi8 % DAY)) == 1 if days else len(table) in (365, 366)
    if not daily or not (steps := _step_columns(table, days.columns if days else [])):
        return None
    step_s = DAY // len(steps)
    values = np.column_stack([table.numbers(at) for at in steps]).ravel()
    frame = pd.DataFrame({_name(table, steps[0]): values})
    for at, header in enumerate(table.headers):
        if re.fullmatch(statements.UNIT, cells.key(header)):
            frame["unit"] = table.texts(at).repeat(len(steps))
    unfolded = from_frame(frame, statements.before_header(table))
    # The words that the headers share may say what the values are: `available_0`, `ct per kWh 1`.
    unfolded.labels[0] += " " + re.sub(r"[0-9:_]+", " ", table.labels[steps[0]])
    if days is None:
        return Rows(unfolded, None, step_s=step_s)
    seconds, marks = _times_of_day([table.headers[at] for at in steps], step_s)
    times = days.times.normalize().repeat(len(steps)) + pd.to_timedelta(np.tile(seconds, len(table)), "s")
    offsets = None if days.offsets is None else days.offsets.repeat(len(steps))
    return Rows(unfolded, Stamps(times, offsets, marks, typical=days.typical))


def _step_columns(table: Table, time_columns: list[int]) -> list[int]:
    """As many columns as a day has steps, whose headers differ only in their numbers."""
    alike = defaultdict(list)
    for at, header in enumerate(table.headers):
        if at not in time_columns and table.is_numeric(at):
            pattern = re.sub(r"\d[-–~\d\s:.,h]*([ap]\.?m\b\.?)?[-–\s]*", "", cells.fold(header))
            alike[pattern].append(at)
    for columns in alike.values():
        # A column for the hour that autumn repeats is blank on other days.
        columns = [at for at in columns if table.body.held(at)[table.rows].mean() > 0.1]
        if len(columns) in STEPS_A_DAY:
            return _in_order(table, columns)
    return []


def _in_order(table: Table, columns: list[int]) -> list[int]:
    """A pivot table sorts its headers as text: 1, 10, 11. But a 00:00 that ends the day stays last."""
    headers, step_s = [table.headers[at] for at in columns], DAY / len(columns)
    times = np.array([dates.time_of_day(header)[0] for header in headers])
    if (np.diff(times) % DAY == step_s).all():
        return columns
    numbers = np.array(
        [float(found[0]) if (found := re.search(r"\d+(\.\d+)?", h)) else np.nan for h in headers]
    )
    for places in (times, numbers):
        gaps = np.diff(np.sort(places))
        if gaps[0] > 0 and np.allclose(gaps, gaps[0]):
            return [columns[at] for at in places.argsort()]
    return columns


def _name(table: Table, column: int) -> str:
    """A header for all the steps, with the unit that the first one's header or cells have."""
    label = table.labels[column]
    power = units.in_header(re.sub(r"\d+", " ", label), "power")
    bracketed = re.findall(r"[(\[]([^)\]]*)", label)
    typed = statements.in_cells(table, column)
    if len({unit.lower() for unit in typed}) > 1:
        raise InputError(f"'{table.name(column)}' mixes {' and '.join(typed)}. Use one unit.")
    unit = next(iter(typed), "") or (power.name if power else " ".join(bracketed))
    return f"each day's steps ({unit})" if unit else "each day's steps"


def _times_of_day(headers: list[str], step_s: int) -> tuple[np.ndarray, str | None]:
    """Each column's seconds after midnight, and what those mark. Only headers that are times count."""
    written = np.array([dates.time_of_day(header)[0] for header in headers])
    if not (np.diff(written) % DAY == step_s).all():
        return np.arange(len(headers)) * step_s, "start"
    return (step_s + np.arange(len(headers)) * step_s, "end") if written[0] == step_s else (written, None)
