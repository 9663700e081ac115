"""A year from typical days: a built-in shape, the user's 24 values for each kind of day, or appliances."""

import calendar
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from numpy.typing import ArrayLike

from hybridsize.durations import MINUTES_A_DAY
from hybridsize.errors import InputError, Remarks, about
from hybridsize.files import SHIPPED
from hybridsize.keys import validate
from hybridsize.study.load_keys import Appliance
from hybridsize.tables import cells, dates, hourly, stamps, statements, units
from hybridsize.tables.clock import DAY
from hybridsize.tables.documents import open_one
from hybridsize.tables.records import read_records
from hybridsize.tables.stamps import TYPICAL_YEAR
from hybridsize.tables.statements import POWER
from hybridsize.tables.table import Floats, Table

HOURS = hourly.hours_from(pd.Timestamp(TYPICAL_YEAR, 1, 1), 1)
_DATES = HOURS[::24]
# The days of the year that each name stands for.
DAYS = {"weekday": _DATES.day_of_week < 5, "weekend": _DATES.day_of_week >= 5}
DAYS |= {name: _DATES.month == at for at, name in enumerate(cells.MONTHS, 1)}
DAYS |= {
    name: _DATES.day_of_week == at
    for at, name in enumerate(["mon", "tue", "wed", "thu", "fri", "sat", "sun"])
}
ROWS_A_DAY = (24, 48, 96, 144, 288, 1440)
_ONE_OF_EACH = "Give one for `weekday` and `weekend`, for each month, or for each day of the week."
_HEADERS = {
    "name": ("name", "appliance", "device", "item"),
    "count": ("count", "quantity", "qty", "number", "units"),
    "watts": ("watts", "watt", "w", "wattage", "power", "powerw", "ratedpower"),
    "hours": ("hours", "hourson", "on", "when", "schedule", "time"),
}
_COMMENTS = ("notes", "note", "remarks", "comment", "comments", "description", "room", "category")
_KEYS = {header: key for key, headers in _HEADERS.items() for header in headers}
_HOW = "Write spans such as `6-8, 18:30-23`, or list hours of the day such as `[18, 19, 20]`."


def every_day(day: Floats) -> pd.Series:
    return _typical(np.tile(day, len(_DATES)))


def _typical(values: Floats) -> pd.Series:
    year = pd.Series(values, HOURS)
    year.attrs["weekdays_known"] = True
    return year


def from_shape(name: str | None, remarks: Remarks) -> pd.Series:
    if name is None:
        remarks.warnings.append(
            "The monthly totals are spread evenly over the day. Give a `shape` or `daily_profile`."
        )
    elif name != "flat":
        remarks.notes.append(
            f"The load has the built-in shape '{name}', which is illustrative, not measured."
        )
    return from_kinds(_shapes()[name or "flat"])


@cache
def _shapes() -> dict[str, dict[str, list[float]]]:
    return yaml.safe_load((SHIPPED / "resources" / "load-shapes.yaml").read_text(encoding="utf-8"))


def from_profile(
    profile: Path | list[float] | dict[str, list[float]], unit: str | None, remarks: Remarks
) -> pd.Series:
    if isinstance(profile, Path):
        with remarks.about(profile.name) as own:
            return _from_table(open_one(profile).table, unit, own)
    with about("daily_profile"):
        year = every_day(np.array(profile)) if isinstance(profile, list) else from_kinds(profile)
    return year * units.named(unit, "power").factor if unit else year


def from_kinds(days: Mapping[str, ArrayLike]) -> pd.Series:
    """A year from the 24 values, or the one value, of each kind of day."""
    year = np.zeros((len(_DATES), 24))
    covered = np.zeros(len(_DATES), dtype=int)
    for name, day in days.items():
        if not named(name):
            raise InputError(f"'{name}' is not a kind of day. {_ONE_OF_EACH}")
        which = np.all(named(name), axis=0)
        year[which] = day
        covered += which
    if (covered != 1).any():
        odd = int((covered != 1).argmax())
        fault = "more than one profile" if covered[odd] else "no profile"
        raise InputError(f"there is {fault} for {_DATES[odd]:%As in %B}. {_ONE_OF_EACH}")
    return _typical(year.ravel())


def named(name: str) -> list[np.ndarray]:
    """The days meant by each word of `weekend`, `Feb`, `2`, or `February weekdays`."""
    words = re.findall(r"[a-z]+|\d+", cells.fold(name))
    words = [
        cells.MONTHS[int(word) - 1] if word.isdecimal() and 1 <= int(word) <= 12 else word for word in words
    ]
    whole = [*calendar.month_name, *calendar.day_name, "weekdays", "weekends", "sept"]
    known = [word for word in words if word in DAYS or word in map(str.lower, whole)]
    return [DAYS[word[:7] if word.startswith("week") else word[:3]] for word in known]


def _from_table(table: Table, unit: str | None, remarks: Remarks) -> pd.Series:
    if len(table) not in ROWS_A_DAY:
        raise InputError(f"it has {len(table)} rows. Give a row for each of the day's 24 hours.")
    kw = {}
    for column in value_columns(table):
        values = table.numbers(column)
        if (bad := ~(values >= 0)).any():
            raise InputError(f"line {table.line(bad.argmax())}: the load is blank or negative. Correct it.")
        stated = statements.unit_of(table, column, POWER, remarks, unit)
        if not stated and len(table) == ROWS_A_DAY[-1]:
            raise InputError("it states no unit. Give `unit: W`, as RAMP writes its minutes, or `unit: kW`.")
        stated = stated or units.usual("power")
        kw[column] = values * statements.scales(table, column, POWER, stated, 24 / len(table), remarks)
    return from_columns(table, kw)


def value_columns(table: Table) -> list[int]:
    clocks, _ = _from_midnight(table)
    return table.some_of([at for at in range(table.width) if at not in clocks and table.is_numeric(at)])


def from_columns(table: Table, columns: dict[int, Floats]) -> pd.Series:
    """A year from a table with a row for each hour or finer step, and a column for each kind of day."""
    _, order = _from_midnight(table)
    days = {table.name(at): values[order].reshape(24, -1).mean(axis=1) for at, values in columns.items()}
    return every_day(*days.values()) if len(days) == 1 else from_kinds(days)


def _from_midnight(table: Table) -> tuple[list[int], np.ndarray]:
    """The columns that tell the time, and the rows in the order of the day.

    Hours numbered from 1 to 24 are named by their ends.
    """
    clocks = [at for at, header in enumerate(table.headers) if cells.key(header) in stamps.PIECES["hour"]]
    for column in clocks or range(table.width if table.width > 1 else 0):
        starts = (re.sub(r"(?<=.)\s*[-–~].*|\.0$", "", cell) for cell in table.texts(column))
        seconds = np.array([dates.time_of_day(start)[0] for start in starts])
        if (np.diff(seconds) % DAY == DAY / len(table)).all():
            return [column, *clocks], seconds.argsort()
    if table.width > 1 and table.is_numeric(0) and table.counts_rows(0) and not named(table.headers[0]):
        clocks.append(0)
    return clocks, np.arange(len(table))


def appliances_kw(appliances: Path | list[Appliance]) -> Floats:
    """The mean kW in each hour from midnight."""
    if isinstance(appliances, Path):
        listed = _appliances_in(appliances)
    else:
        listed = {f"appliance {at} {each.name}".strip(): each for at, each in enumerate(appliances, 1)}
    day = np.zeros(24)
    for where, appliance in listed.items():
        with about(where):
            day += appliance.count * appliance.watts / 1000 * _share_on(appliance.hours)
    return day


def _appliances_in(path: Path) -> dict[str, Appliance]:
    listed = {}
    for line, row in read_records(path, tuple(_KEYS)):
        if any(cells.key(cell) in ("total", "sum") for cell in row.values()):
            continue
        with about(where := f"{path.name}, line {line}"):
            # A column that is not understood may be a duty cycle or a count, so it cannot be passed over.
            keys = {
                name: _KEYS.get(cells.key(name), name) for name in row if cells.key(name) not in _COMMENTS
            }
            appliance = validate(Appliance, {key: row[header] for header, key in keys.items()})
            power = next(header for header, key in keys.items() if key == "watts")
            if unit := units.in_header(power, "power"):
                appliance = appliance.model_copy(update={"watts": appliance.watts * unit.factor * 1000})
            listed[where] = appliance
    return listed


def _share_on(hours: str | list[str]) -> Floats:
    if isinstance(hours, str) and re.fullmatch(r"\s*[\d.]+\s*", hours):
        if float(hours) != 24:
            raise InputError(f"hours: {hours} could be a length of time or an hour of the day. {_HOW}")
        hours = "0-24"
    on = np.zeros(MINUTES_A_DAY, dtype=bool)
    spans = re.sub(r"\s*(?:[-–—~]|\bto\b)\s*", "-", hours if isinstance(hours, str) else ",".join(hours))
    for span in re.split(r"\s*[,;]\s*|\s+(?=\d)", spans.strip("[] ")):
        ends = [dates.time_of_day(end)[0] / 60 for end in span.split("-")]
        if len(ends) > 2 or np.isnan(ends).any() or ends in ([MINUTES_A_DAY], ends[:1] * 2):
            raise InputError(f"hours: '{span}' is not a time of day or a span of them. {_HOW}")
        start, end = round(ends[0]), round(ends[1] if len(ends) == 2 else ends[0] + 60)
        on[np.arange(start, end if end > start else end + MINUTES_A_DAY) % MINUTES_A_DAY] = True
    return on.reshape(24, 60).mean(axis=1)
