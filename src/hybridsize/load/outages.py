"""The grid's outages from a series or a log of events, as the share of each hour in which it is up."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.errors import InputError, Remarks
from hybridsize.load import formats, timeline
from hybridsize.load.grid_series import GridSeries, series_in
from hybridsize.load.rows import Rows
from hybridsize.tables import cells, clock, stamps, statements
from hybridsize.tables.clock import DAY, HOUR, Steps
from hybridsize.tables.dates import time_of_day
from hybridsize.tables.documents import open_one
from hybridsize.tables.hourly import ONE_HOUR, hours_from
from hybridsize.tables.options import SeriesFile
from hybridsize.tables.stamps import Stamps
from hybridsize.tables.statements import Notation
from hybridsize.tables.table import Floats, Table

NEARLY_ALWAYS = 0.8
OFTEN = 0.5  # enough for a warning, if the table does not say what 1 stands for
_LONG_CALM_DAYS = 60  # without an outage, at the ends of a log that may not cover them
_DOWN = r"outage|black ?out|unavail|shed|interrupt|failure|\bfault|disconnected|indisponib|ausfall|coupure"
_DOWN += r"|downtime|offline|\b(down|off|cuts?|out)\b"
_UP = r"avail|uptime|online|energi[sz]ed|connected|present|disponib|verf[üu]gbar|\b(up|on|ok|live|has)\b"
# In a title, `on` and `available` are any words.
_AVAILABILITY = r"availability|(grid|power|supply).avail|uptime|disponibili|verf[üu]gbarkeit"
_SUPPLY = r"power|supply|mains|electricity"
_DURATION = r"durat|length|dauer|dur[ée]e|duraci"
_IN_TIME = r"^(?!.*(time|start|end|from|\bto\b|customer)).*\b(minutes|mins|hours|hrs)\b"
_START, _END = r"\b(start|begin|from)", r"\b(end|restor|until|to\b)"
_SECONDS_IN = {r"\b(min|mins|minute[ns]?)\b": 60, r"\b(h|hrs?|hours?)\b": HOUR, r"\b(s|secs?|seconds?)\b": 1}
_PERCENT = Notation("outages", "%", lambda text: bool(re.search(r"%|percent", text.lower())))
_SPAN = re.compile(r" ?(?:[-–~]| to ) ?")
_KEY = re.compile(r"\b([01]) ?(?:=|:|means|is|if|when) ?([^,;)\d\n]+)")


def read_availability(keys: SeriesFile, utc_offset: float | None, remarks: Remarks) -> pd.Series:
    """One year of hourly shares from 0 to 1, on local standard time."""
    document = open_one(keys.file)
    if formats.recognise(document) == "table" and (log := _log(document.table, keys)):
        return _from_log(*log, keys, utc_offset, remarks)
    rows = formats.read(document, keys, remarks)
    series = series_in(rows, keys, "outages", re.compile(f"{_DOWN}|{_UP}"), words=True)
    shares = series.year([_shares(series, column) for column in series.columns], utc_offset, remarks)
    table, column = rows.table, series.columns[0]
    by_key, by_header = _by_key(table, column), _names_up(table.labels[column])
    titles = _by_titles([*statements.titles(table), keys.file.stem])
    by_title = titles == {True} or None
    # The words `up` and `on` are read as 1, and need no header to explain them. But an outage may be on.
    words = {cell.lower() for cell in table.sample(column)}
    in_states = bool(words & {"up", "down"} or (words & {"on", "off"} and by_header is not False))
    one_is_up = in_states or next((said for said in (by_key, by_header, by_title) if said is not None), None)
    available = shares if one_is_up else 1 - shares
    if one_is_up and not in_states:
        remedy = "correct the key" if by_key else "head the column `outage`"
        remarks.warnings.append(
            f"{series.name if by_key or by_header else 'it'} is named as availability, so 1 is read as the "
            f"grid being up. If 1 means that it is down, {remedy}."
        )
    one, other = ("up", "outage") if one_is_up else ("down", "available")
    down = f"the grid is down {1 - available.mean():.1%} of the time"
    doubtful = NEARLY_ALWAYS
    if by_key is None and by_header is None and not one_is_up:
        hints_at_supply = True in titles or re.search(_SUPPLY, cells.words(table.labels[column]))
        doubtful = 1 - NEARLY_ALWAYS if hints_at_supply else OFTEN
    if in_states:
        remarks.notes.append(f"by {series.name}, {down}.")
    elif 1 - available.mean() >= doubtful:
        remarks.warnings.append(
            f"{down}, since 1 is read as {one}. If 1 means the opposite, head the column `{other}`."
        )
    else:
        remarks.notes.append(f"by {series.name}, {down}, since 1 is read as {one}.")
    return available


def _shares(series: GridSeries, column: int) -> Floats:
    values = series.values(column)
    stated = dict(statements.all_units(series.rows.table, column, _PERCENT))
    if "its cells" in stated or (stated and (values > 1).any()):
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
    words = cells.words(text)
    negated = re.search(r"\b(no|not|non|without)[ -](?!of\b)(?=[a-z])", words)
    if re.search(_DOWN, words):
        return bool(negated and re.search(_DOWN, words[negated.end() :]))
    if re.search(_UP, words) or (negated and re.search("grid|power|supply|mains", words)):
        return not negated
    return None


def _by_titles(titles: list[str]) -> set[bool | None]:
    """Whether 1 is up, by each title that names availability or outages."""
    return {_names_up(title) for title in titles if re.search(f"{_DOWN}|{_AVAILABILITY}", cells.words(title))}


def _log(table: Table, keys: SeriesFile) -> tuple[Rows, Stamps] | None:
    """The rows by their starts, and their ends, if each row is an outage and not a step of a series."""
    moments, lengths = _times_in(table)
    is_series = not (moments[1:] or lengths) and (table.width > 23 or len(table) > HOURS_A_YEAR / 2)
    if keys.column or not moments or is_series:
        return None
    started, starts = stamps.in_columns(table, moments[0], keys.date_order)
    if len(waits := np.diff(np.unique(starts.times.asi8))) and np.median(waits) <= HOUR:
        return None
    rows = Rows(started, starts)
    if not (moments[1:] or lengths):
        raise InputError(
            "its rows are more than an hour apart, and have one time each, as in a list of switchings. Give "
            "a row for each outage with its start and its end, or a row for each hour."
        )
    if len(moments) < 2:
        return rows, replace(starts, times=starts.times + pd.to_timedelta(_seconds(rows, lengths[0]), "s"))
    ended, ends = stamps.in_columns(table, moments[1], keys.date_order)
    for lack, own, other in (("end", started, ended), ("start", ended, started)):
        if not (paired := np.isin(own.rows, other.rows)).all():
            raise InputError(f"line {own.line(paired.argmin())}: the outage has no {lack}. Give one.")
    if moments[0]["date"] == moments[1]["date"]:  # an earlier time is that of the next day
        ends.times += pd.to_timedelta((ends.times < starts.times).astype(int), "D")
    return rows, ends


def _times_in(table: Table) -> tuple[list[dict[str, int]], list[int]]:
    """The columns of each moment that a row gives, the start first, and those that give a length of time."""

    def headed(words: str) -> list[int]:
        return [at for at, label in enumerate(table.labels) if re.search(words, cells.words(label))]

    dates, clocks = stamps.date_columns(table, headed(f"{_START}|{_END}")), stamps.clock_columns(table)
    # A spreadsheet holds a time of day as a share of the day.
    shares = [at for at in headed(f"{_START}|{_END}") if at not in dates and table.is_numeric(at)]
    clocks = clocks or [at for at in shares if (table.numbers(at) <= 1).all()]
    spans = [at for at in clocks if _SPAN.search(table.sample(at)[0])]
    lengths = headed(_DURATION) or headed(_IN_TIME) or spans
    if not dates or stamps.has_times(table, dates[0]):
        moments = [{"date": at} for at in dates]
    else:
        clocks = [at for at in clocks if at not in lengths] or spans
        moments = [
            {"date": max([dates[0], *(day for day in dates if day < at)]), "hour": at} for at in clocks
        ]
    starts, ends = ([each for each in moments if max(each.values()) in headed(end)] for end in (_START, _END))
    return [starts[0], ends[0]] if starts and ends and starts[0] != ends[0] else moments, lengths


def _seconds(rows: Rows, column: int) -> Floats:
    """Durations, as `2:30`, as a span of times, or as numbers in their header's unit."""
    table = rows.table
    if table.is_numeric(column):
        units = [
            each for form, each in _SECONDS_IN.items() if re.search(form, cells.words(table.labels[column]))
        ]
        if not units:
            raise InputError(f"'{table.name(column)}' has no unit. End its header with (min) or (h).")
        seconds = table.numbers(column) * units[0]
    elif _SPAN.search(table.sample(column)[0]):
        times = [(*_SPAN.split(text), "")[:2] for text in table.texts(column)]
        seconds = np.array([time_of_day(end)[0] - time_of_day(start)[0] for start, end in times]) % DAY
    else:
        texts = [f"{text}:00" if text.count(":") == 1 else text for text in table.texts(column)]
        seconds = pd.to_timedelta(texts, errors="coerce").total_seconds().to_numpy()
    if (bad := ~((seconds >= 0) & (seconds < 366 * DAY))).any():
        raise InputError(f"{rows.locate(bad.argmax())}: the outage has no possible duration. Correct it.")
    return seconds.round()


def _from_log(
    rows: Rows, ends: Stamps, keys: SeriesFile, utc_offset: float | None, remarks: Remarks
) -> pd.Series:
    starts, stops = _intervals(rows, ends, keys, utc_offset, remarks)
    hours = _year_of_log(pd.DatetimeIndex(starts.astype("datetime64[s]")), keys, remarks)
    edges = np.append(hours.asi8, hours.asi8[-1] + HOUR)
    times, so_far = np.column_stack([starts, stops]).ravel(), np.append(0, np.cumsum(stops - starts))
    logged = partial(np.interp, xp=times, fp=so_far.repeat(2)[1:-1])  # the seconds up to a moment
    share = np.diff(logged(edges)) / HOUR
    if starts[-1] < edges[-1]:  # the year repeats, so the last outage may run into its start
        share = np.minimum(share + np.diff(logged(edges + len(hours) * HOUR)) / HOUR, 1)
    starts_up, ends_up = (
        _names_up(rows.table.labels[each.columns[-1]]) for each in (rows.stamps, ends) if each
    )
    is_supply = starts_up and ends_up is False
    available = pd.Series(share if is_supply else 1 - share, hours)
    available.attrs["weekdays_known"] = rows.is_dated
    each_row = "a time with supply" if is_supply else "an outage"
    said = f"each row is read as {each_row}, so the grid is down {1 - available.mean():.1%} of the time"
    if not is_supply and (share.mean() >= OFTEN or True in _by_titles([keys.file.stem])):
        remarks.warnings.append(f"{said}. For times with supply, head the columns `on` and `off`.")
    else:
        remarks.notes.append(f"{said}.")
    return available


def _intervals(
    rows: Rows, ends: Stamps, keys: SeriesFile, utc_offset: float | None, remarks: Remarks
) -> tuple[np.ndarray, np.ndarray]:
    """The starts and ends in seconds on the site's standard time, in order, with no moment twice."""
    assert rows.stamps
    offsets = [each.offsets for each in (rows.stamps, ends) if each.offsets is not None]
    written = rows.stamps.times.append(ends.times).as_unit("s").asi8
    seconds, offset = clock.on_standard_time(
        written, np.append(offsets[0], offsets[-1]) if offsets else None, keys.timezone
    )
    starts, stops = seconds.reshape(2, -1)
    if ((lengths := stops - starts) < 0).any():
        raise InputError(
            f"{rows.locate(lengths.argmin())}: the outage ends before it starts. Correct it, or give the "
            "file's `date_order`."
        )
    steps = timeline.on_site_clock(Steps(starts, lengths, HOUR, offset), rows, keys, utc_offset, remarks)
    order = steps.starts.argsort()
    starts, stops = steps.starts[order], np.maximum.accumulate((steps.starts + lengths)[order])
    if (starts[1:] == stops[:-1]).sum() > NEARLY_ALWAYS * len(starts):
        raise InputError("each row starts as the last ends, so not all are outages. Delete the others.")
    if overlaps := (starts[1:] < stops[:-1]).sum():
        remarks.warnings.append(
            f"{overlaps} outages overlap earlier ones. If it lists several feeders, keep only the site's."
        )
    starts[1:] = np.maximum(starts[1:], stops[:-1])
    return starts, stops


def _year_of_log(starts: pd.DatetimeIndex, keys: SeriesFile, remarks: Remarks) -> pd.DatetimeIndex:
    """The hours of the calendar year that `years` names, or else of the first twelve months."""
    first, last = starts[[0, -1]]
    period = f"its outages run from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
    if keys.years and keys.years[0] not in starts.year:
        raise InputError(f"{period}, and none is in {keys.years[0]}. Choose other `years`.")
    if keys.years or first.year == last.year:
        hours = hours_from(pd.Timestamp((keys.years or [first.year])[0], 1, 1), 1)
    else:
        hours = hours_from(first.normalize(), 1)
    within = starts[(starts >= hours[0]) & (starts < hours[-1] + ONE_HOUR)].asi8
    waits = np.diff(within, append=within[0] + len(hours) * HOUR)  # the last is around the year's end
    if len(within) < len(starts) and not keys.years:
        remarks.warnings.append(f"{period}, and only the first twelve months are used. `years` picks a year.")
    elif waits[-1] > max(_LONG_CALM_DAYS * DAY, 3 * waits[:-1].max(initial=0)):
        remarks.warnings.append(
            f"{period}, and the grid is taken to be up for the other {waits[-1] // DAY} days of the year. "
            "If the log was not kept then, give a whole year's."
        )
    return hours
