"""The grid's outages from a file, as the share of each hour in which it is up."""

import re

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.load.grid_series import GridSeries, open_series
from hybridsize.tables import cells, statements
from hybridsize.tables.columns import Floats
from hybridsize.tables.options import SeriesFile
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.table import Table

NEARLY_ALWAYS = 0.8
OFTEN = 0.5  # enough for a warning, if nothing says what 1 stands for
_DOWN = r"outage|black ?out|unavail|shed|interrupt|failure|\bfault|disconnected|indisponib|ausfall|coupure"
_DOWN += r"|downtime|offline|\b(down|off|cuts?|out)\b"
_UP = r"avail|uptime|online|energi[sz]ed|connected|present|disponib|verf[üu]gbar|\b(up|on|ok|live|has)\b"
_KEY = re.compile(r"\b([01]) ?(?:=|:|means|is|if|when) ?([^,;)\d\n]+)")


def read_availability(keys: SeriesFile, utc_offset: float | None, remarks: Remarks) -> pd.Series:
    """One year of hourly shares from 0 to 1, on local standard time."""
    series = open_series(keys, "outages", re.compile(f"{_DOWN}|{_UP}"), remarks, words=True)
    shares = series.year([_shares(series, column) for column in series.columns], utc_offset, remarks)
    table, column = series.rows.table, series.columns[0]
    by_key, by_name = _by_key(table, column), _names_up(table.labels[column])
    # The words `up` and `on` are read as 1, and need no header to explain them. But an outage may be on.
    words = {cell.lower() for cell in table.sample(column)}
    in_states = bool(words & {"up", "down"} or (words & {"on", "off"} and by_name is not False))
    one_is_up = in_states or (by_name if by_key is None else by_key)
    available = shares if one_is_up else 1 - shares
    if one_is_up and not in_states:
        remedy = "correct the key" if by_key else "head the column `outage`"
        remarks.warnings.append(
            f"{series.name} is named as availability, so 1 is read as the grid being up. If 1 means "
            f"that it is down, {remedy}."
        )
    down = f"the grid is down {1 - available.mean():.1%} of the time"
    if not in_states and 1 - available.mean() >= (OFTEN if one_is_up is None else NEARLY_ALWAYS):
        one, other = ("up", "outage") if one_is_up else ("down", "available")
        remarks.warnings.append(
            f"{down}, since 1 is read as {one}. If 1 means the opposite, head the column `{other}`."
        )
    else:
        remarks.notes.append(f"by {series.name}, {down}.")
    return available


def _shares(series: GridSeries, column: int) -> Floats:
    values = series.values(column)
    if re.search(r"%|percent", series.rows.table.labels[column].lower()) and (values > 1).any():
        values = values / 100
    if (outside := (values < 0) | (values > 1)).any():
        raise InputError(
            f"{series.rows.locate(np.argmax(outside))} has {values[outside][0]:g}. Outages are 1 where the "
            "grid is down and 0 where it is up, or the share of the step for which it is down."
        )
    return values


def _by_key(table: Table, column: int) -> bool | None:
    """Whether 1 is up, by a key such as `1 = on, 0 = off` in the header or above the table."""
    label = table.labels[column]
    above = "\n".join(", ".join(row) for row in statements.before_header(table))
    named = _names_up(re.split(r"[(\[]", label)[0])
    for value, text in _KEY.findall(f"{label}\n{above}".lower()):
        up = _names_up(text)
        if named is not None and (answer := re.fullmatch(r"(yes|true)|no|false", text.strip())):
            up = named == bool(answer[1])
        if up is not None:
            return up == (value == "1")
    return None


def _names_up(text: str) -> bool | None:
    """True for `grid_available` or `no_outage`, False for `outage` or `no_grid`, and None for `value`."""
    words = cells.fold(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text))
    negated = re.search(r"\b(no|not|non|without)[ -](?!of\b)(?=[a-z])", words)
    if re.search(_DOWN, words):
        return bool(negated and re.search(_DOWN, words[negated.end() :]))
    if re.search(_UP, words) or (negated and re.search("grid|power|supply|mains", words)):
        return not negated
    return None
