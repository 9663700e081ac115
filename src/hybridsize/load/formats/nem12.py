"""NEM12, the interval data of Australia's meters.

A `200` record names a meter's channel, its unit and its step. Each `300` record under it holds one day, on
the market's clock, and a `400` record gives the quality of some of that day's steps.
"""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.load.rows import FileKeys, Rows
from hybridsize.tables import cells, clock, units
from hybridsize.tables.cells import with_point
from hybridsize.tables.documents import Document
from hybridsize.tables.table import Floats

MARKET_TIME = 10  # hours ahead of UTC, all year
_BEHIND_THEIR_MARKET = ("Australia/Adelaide", "Australia/South", "Australia/Broken_Hill")
CONSUMED = "E"  # B is what is sent to the grid, and Q and K are reactive energy
NO_DATA = "N"


class Channel(NamedTuple):
    meter: str
    suffix: str
    kwh_per_unit: float
    steps_an_hour: int


def recognises(document: Document) -> bool:
    head = document.head[:2000]
    return bool(re.search(r"^\W*100\W+nem1[23]\b|^\W*200\W.*\n\W*300\W+\d{8}\W", head, re.I | re.MULTILINE))


def read(document: Document, keys: FileKeys, remarks: Remarks) -> Rows:
    if not (days := _days(document.text)):
        raise InputError("it holds no interval readings of energy consumed. Ask for the meter's NEM12 file.")
    meters = {meter for meter, _ in days}
    names = [f"{meter} {suffix}" if len(meters) > 1 else suffix for meter, suffix in days]
    frame = pd.DataFrame(
        {f"{name} (kWh)": _hours(own) for name, own in zip(names, days.values(), strict=True)}
    )
    offset: float = MARKET_TIME
    if keys.timezone and keys.timezone not in _BEHIND_THEIR_MARKET:
        offset = clock.standard_offset(keys.timezone, frame.index[-1].year)
    if not keys.timezone:
        remarks.notes.append(
            "NEM12 is on market time, UTC+10. For a meter outside that market, give its `timezone`."
        )
    rows = Rows.from_frame(frame, offset)
    rows.load_columns = list(range(len(days))) if len(meters) == 1 else []
    return rows


def _days(text: str) -> dict[tuple[str, str], dict[pd.Timestamp, Floats]]:
    """Each channel's kWh by day, as [hour, step]. A day that comes again has been revised."""
    lines = text.split("\n")
    days: dict[tuple[str, str], dict[pd.Timestamp, Floats]] = defaultdict(dict)
    channel, kwh = None, np.zeros(0)
    for line, row in cells.split(lines, cells.separator([line for line in lines[:50] if line])):
        try:
            if row[:1] == ["200"]:
                channel = _channel(row)
            elif row[:1] == ["300"] and channel:
                kwh = _day(row, channel)
                days[channel.meter, channel.suffix][pd.to_datetime(row[1], format="%Y%m%d")] = kwh
            elif row[:1] == ["400"] and channel and row[3].startswith(NO_DATA):
                kwh.flat[int(row[1]) - 1 : int(row[2])] = np.nan
        except (ValueError, IndexError):
            raise InputError(
                f"line {line} is not a whole {row[0]} record of NEM12. Download it again."
            ) from None
    return days


def _channel(row: list[str]) -> Channel | None:
    meter, suffix, unit_name, minutes = row[1], row[4].upper(), row[7], int(row[8])
    if not suffix.startswith(CONSUMED):
        return None
    if minutes < 1 or 60 % minutes:
        raise ValueError(minutes)
    unit = units.named(unit_name, "power")
    return Channel(meter, suffix, unit.factor * (1 if unit.per_step else minutes / 60), 60 // minutes)


def _day(row: list[str], channel: Channel) -> Floats:
    count = 24 * channel.steps_an_hour
    quality = row[2 + count] if len(row) > 2 + count else ""
    if quality[:1].isdigit():
        raise ValueError(quality)
    values = np.array(
        [float(with_point(cell.replace(",", "."), ".") or cell or "nan") for cell in row[2:][:count]]
    )
    return values.reshape(24, channel.steps_an_hour) * (
        np.nan if quality == NO_DATA else channel.kwh_per_unit
    )


def _hours(days: dict[pd.Timestamp, Floats]) -> pd.Series:
    """Hourly sums, since a channel's step changes when its meter is replaced."""
    starts = pd.DatetimeIndex(list(days)).repeat(24) + pd.to_timedelta(np.tile(range(24), len(days)), "h")
    return pd.Series(np.concatenate([kwh.sum(axis=1) for kwh in days.values()]), starts).sort_index()
