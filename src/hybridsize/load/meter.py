"""A load from a meter's file: which columns, their unit, and whether they are steps or a running total."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.load import formats, timeline
from hybridsize.load.rows import FILL_VALUES, Rows
from hybridsize.load.timeline import one_year
from hybridsize.study.load_keys import LoadSource
from hybridsize.tables import cells, hourly, statements, units
from hybridsize.tables.clock import DAY, HOUR, Steps
from hybridsize.tables.documents import open_one
from hybridsize.tables.statements import POWER
from hybridsize.tables.table import Floats, Mask
from hybridsize.tables.units import Unit

LOAD = re.compile(r"(?<!down)(?<!up)load(?!.?(factor|shed))|demand|부하|수요|\bبار\b|تقاضا")
_USAGE = re.compile(r"^(?!.*(cost|price|reactive|gas|water|kvar))(.*\b)?(usage|consum|consomm|verbrauch)")
_NOT_POWER = re.compile(r"%|[km]va|\b(a|amps?|p\.?u)\b", re.IGNORECASE)
_OTHER_QUANTITY = re.compile(r"volt|\bcurrent$|reactive|\bgas\b|export|generation|production|feed.?in", re.I)
_HUGE_KW = 1000  # above this mean, a column of no stated unit may well be in watts
_SPIKE = 20  # times the load that one hour in a hundred exceeds
_IN_TURN = 0.02  # the share of their rows in which two tariffs may both have a value, as where they change
_NAMED_AS_TOTAL = re.compile(r"cumul|counter|register|reading|index|today|z[äa]hler|누적|지침", re.IGNORECASE)
# A load falls about as often as it rises. A total that starts again each day falls once in 24 hours.
_FALLS_PER_RISE, _FALLS_PER_RISE_IF_NAMED = 0.01, 0.1
_REGULAR_RESETS = 3  # fewer are a change of meter, which may have come at any moment of the step
_LEAP = 50  # times the power that one step in a hundred exceeds: no use, but another meter's count


def read(
    path: Path, source: LoadSource, utc_offset: float | None, partial: bool, remarks: Remarks
) -> pd.Series:
    rows = formats.read(open_one(path), source, remarks)
    chosen = _columns(rows, source)
    rows = rows.on_stamps_of(chosen[0], source)
    rows = rows.without(_not_of_the_load(rows, chosen), remarks)
    if (named := [*statements.named_in_rows(rows.table)]) and all(map(_OTHER_QUANTITY.search, named)):
        remarks.warnings.append(f"its rows are of '{named[0]}', but are read as the load. Check the file.")
    values = {column: _values(rows, column) for column in chosen}
    if any(_is_running_total(rows, column, each) for column, each in values.items()):
        # A tariff's running total keeps its last reading while another tariff's is counting.
        values = {
            column: np.where(_off_duty(each, values.values()), pd.Series(each).ffill().bfill(), each)
            for column, each in values.items()
        }
        steps, kw = _differenced(rows, values, source, utc_offset, remarks)
    else:
        rows, values = _at_their_own_step(rows, values)
        steps = timeline.steps(rows, values[chosen[0]], source, utc_offset, remarks)
        for column, each in values.items():
            _warn_if_like_a_total(rows, column, each, remarks)
            unit = _unit(rows, column, each, source, steps.length, remarks)
            each *= statements.scales(rows.table, column, POWER, unit, steps.lengths / HOUR, remarks)
        kw = np.sum([np.where(_off_duty(each, values.values()), 0, each) for each in values.values()], axis=0)
    year = one_year(rows, steps, kw, source, remarks, "partial" if partial else "year")
    if year.max() > _SPIKE * year.quantile(0.99) > 0:
        remarks.warnings.append(
            f"its peak, {year.max():.4g} kW at {year.idxmax():%H:%M on %d %B}, stands far above all other "
            "hours, and will set the size of the system. If it is a faulty reading, empty its cell."
        )
    year.attrs["format"] = rows.format
    return year


def _columns(rows: Rows, source: LoadSource) -> list[int]:
    table = rows.table
    if source.column:
        return list(dict.fromkeys(map(table.column, source.column)))
    if rows.load_columns:
        return rows.load_columns
    candidates = rows.candidates()
    headers = {column: cells.fold(table.name(column)) for column in candidates}
    whole_building = [
        at for at, name in headers.items() if re.match(r"electricity:facility(?!.*monthly)", name)
    ]
    named = [at for at, name in headers.items() if LOAD.search(name)]
    named = named or [at for at, name in headers.items() if _USAGE.search(name)]
    for choice in (candidates, whole_building, named):
        if len(choice) == 1:
            return choice
    numbered = all(name.isdecimal() for name in headers.values())
    raise InputError(
        f"it has several columns that could be the load: {table.listing(named or candidates)}. Choose one "
        f"with `column`, or list those to add up{', unless they are years' * numbered}."
    )


def _not_of_the_load(rows: Rows, chosen: list[int]) -> dict[str, Mask]:
    """The rows that state another unit, such as kVArh, or that repeat a time for another quantity."""
    if not rows.stamps:
        return {}
    first, *others = (statements.beside(rows.table, column, POWER) for column in chosen)
    found = {
        text: own
        for text, own in first.items()
        if not POWER.unit_in(text) and all(np.array_equal(own, other.get(text, ())) for other in others)
    }
    found = found if any(map(POWER.unit_in, first)) else {}
    for text, own in statements.named_in_rows(rows.table).items():
        if _OTHER_QUANTITY.search(text) and rows.stamps.times[own].isin(rows.stamps.times[~own]).mean() > 0.5:
            found[text] = own
    if found and np.any(list(found.values()), axis=0).all():
        raise InputError(f"its rows are of {', '.join(found)}, and none is a load. Download the consumption.")
    return found


def _at_their_own_step(rows: Rows, values: dict[int, Floats]) -> tuple[Rows, dict[int, Floats]]:
    """A series beside a finer one is blank between its values, each of which is for its own longer step."""
    held = [~np.isnan(each) for each in values.values()]
    coarser = [own for own in held if (own[1:] & own[:-1]).sum() < _IN_TURN * own.sum()]
    if not rows.stamps or not coarser:
        return rows, values
    if len(coarser) < len(held):
        raise InputError(
            "its columns have different steps. List each as a load of its own, with its `column`."
        )
    is_kept = np.any(held, axis=0)
    return rows.where(is_kept), {column: each[is_kept] for column, each in values.items()}


def _unit(rows: Rows, column: int, values: Floats, source: LoadSource, step_s: int, remarks: Remarks) -> Unit:
    table = rows.table
    every = "every minute" if step_s == 60 else f"every {step_s / 60:g} minutes"
    if unit := statements.unit_of(table, column, POWER, remarks, source.unit):
        remarks.notes.append(f"the load is '{table.name(column)}', in {unit}, {every}.")
        return unit
    unit = units.named(rows.likely_unit or "kW", "power")
    other_units = [text for text in statements.beside(table, column, POWER) if units.is_unit(text)]
    other_units = [text for text in other_units if not cells.is_blank(text)]
    lack = f"in {other_units[0]}, which is no" if other_units else "with no"
    assumed = f"the load is '{table.name(column)}', {every}, {lack} unit of power, so {unit} is assumed"
    if rows.likely_unit:
        assumed += f", as {rows.format} writes it"
    doubtful = step_s < HOUR or unit.name == "W" or np.nanmean(values) > _HUGE_KW
    if (doubtful or other_units or _NOT_POWER.search(table.labels[column])) and not source.is_scaled:
        other = "W" if unit.name == "kW" else "kW"
        energy = "Wh" if unit.per_step else "kWh for energy"
        remarks.warnings.append(f"{assumed}. Confirm it with `unit: {unit}`, or give {other}, or {energy}.")
    else:
        remarks.notes.append(f"{assumed}.")
    return unit


def _values(rows: Rows, column: int) -> Floats:
    values = rows.table.numbers(column)
    values[np.isin(values, FILL_VALUES)] = np.nan
    if np.isnan(values).all():
        raise InputError(f"'{rows.table.name(column)}' holds no numbers. Choose another `column`.")
    if (negative := values < 0).any():
        raise InputError(
            f"{rows.locate(negative.argmax())}: the load is negative ({values[negative][0]:g}), as in "
            f"{negative.sum()} rows in all. Give what is consumed, not its balance with what is generated."
        )
    return values


def _off_duty(values: Floats, columns: Iterable[Floats]) -> np.ndarray:
    """The rows in which a column is blank, but has no gap: one that takes turns with it has a value."""
    own = ~np.isnan(values)
    relieved = np.zeros(len(values), dtype=bool)
    for other in columns:
        held, in_use = ~np.isnan(other), other > 0
        if (own & held).sum() <= _IN_TURN * min(own.sum(), held.sum()):
            relieved |= held
        elif other is not values and (own & in_use).sum() <= _IN_TURN * min(own.sum(), in_use.sum()):
            relieved |= in_use
    return relieved & ~own


def _is_running_total(rows: Rows, column: int, values: Floats) -> bool:
    named = _NAMED_AS_TOTAL.search(rows.table.labels[column])
    return _falls_per_rise(rows, values) < (_FALLS_PER_RISE_IF_NAMED if named else _FALLS_PER_RISE)


def _warn_if_like_a_total(rows: Rows, column: int, values: Floats, remarks: Remarks) -> None:
    """A day that a user made up may climb from midnight to midnight too, but it has few different values."""
    if _falls_per_rise(rows, values) < _FALLS_PER_RISE_IF_NAMED and len(np.unique(values)) > 365:
        remarks.warnings.append(
            f"'{rows.table.name(column)}' nearly always rises, like a running total that starts again each "
            "day, but is read as the load itself. If it is such a total, head the column `Reading (kWh)`."
        )


def _falls_per_rise(rows: Rows, values: Floats) -> float:
    changes = np.diff(values[~np.isnan(values)])
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    if rows.stamps and rows.stamps.times[0] > rows.stamps.times[-1]:
        rises, falls = falls, rises
    return float(falls / rises) if rises > 100 else np.inf


def _differenced(
    rows: Rows, readings: dict[int, Floats], source: LoadSource, utc_offset: float | None, remarks: Remarks
) -> tuple[Steps, Floats]:
    """Hourly steps, and the mean kW in each of all these columns together."""
    instants, steps = _instants(rows, next(iter(readings.values())), source, utc_offset, remarks)
    hourly.refuse_too_long(*pd.to_datetime([instants.min(), instants.max()], unit="s"))
    first = instants.min() if steps.length == HOUR else -(-instants.min() // HOUR) * HOUR
    edges = np.arange(first, instants.max() + 1, HOUR)
    if len(edges) < 3:
        raise InputError("it covers less than two hours. Give a year's readings.")
    kw = np.zeros(len(edges) - 1)
    for column, values in readings.items():
        name = f"'{rows.table.name(column)}'"
        if not _is_running_total(rows, column, values):
            raise InputError(
                f"{name} is not a running total, as another `column` is. Give one kind or the other."
            )
        kwh = values * _kwh_per_unit(rows, column, source, remarks)
        own_kw, resets = _mean_kw(instants, kwh, edges)
        kw += own_kw
        if resets:
            remarks.notes.append(f"{name} is reset or jumps {resets} times; those steps count as missing.")
    return Steps(edges[:-1], np.full(len(kw), HOUR), HOUR, steps.offset), kw


def _instants(
    rows: Rows, values: Floats, source: LoadSource, utc_offset: float | None, remarks: Remarks
) -> tuple[np.ndarray, Steps]:
    """When each reading was taken: at its stamp, unless that is said to mark the start of its step."""
    if rows.stamps:
        source = source.model_copy(update={"stamp": source.stamp or rows.stamps.marks or "end"})
    # Without stamps, a row more than whole days is the reading at the first midnight.
    opening = rows.stamps is None and len(values) % 24 == 1
    used = np.diff(values, prepend=np.nan)[opening:].clip(min=0)
    steps = timeline.steps(rows, used, source, utc_offset, remarks)
    return np.concatenate([steps.starts[: int(opening)], steps.starts + steps.lengths]), steps


def _kwh_per_unit(rows: Rows, column: int, source: LoadSource, remarks: Remarks) -> Floats | float:
    name = f"'{rows.table.name(column)}'"
    unit = statements.unit_of(rows.table, column, POWER, remarks, source.unit)
    if unit and not unit.per_step:
        raise InputError(
            f"{name} only ever rises, like a meter's running total, but {unit.name} is not a unit of energy. "
            f"If it is such a total, give `unit: {unit.name}h`."
        )
    said = f"{name} is a meter's running total, and the load is its rise from one reading to the next"
    if unit or source.is_scaled:
        remarks.notes.append(f"{said}{f', in {unit.name}' if unit else ''}.")
    else:
        remarks.warnings.append(f"{said}. It states no unit. Confirm `unit: kWh`, or give Wh or MWh.")
    return statements.scales(rows.table, column, POWER, unit or units.named("kWh", "power"), 1, remarks)


def _mean_kw(instants: np.ndarray, kwh: Floats, edges: np.ndarray) -> tuple[Floats, int]:
    """The mean power between the edges, and the number of resets. NaN where no two readings tell it."""
    # A meter that cannot be reached is often logged as 0.
    read = (kwh > 0) | _is_fresh_zero(instants, kwh)
    times, rows = np.unique(instants[read], return_index=True)
    counts, seconds = kwh[read][rows], np.diff(times)
    used = np.diff(counts)
    used = np.where(_starts_again_at_midnight(times, counts), counts[1:], used)
    power = used / seconds
    broken = (power < 0) | (power > _LEAP * np.quantile(power[power > 0], 0.99))
    known = ~broken & (seconds <= (hourly.SHORT_GAP_HOURS + 1) * HOUR)
    energy, hours = (
        np.diff(np.interp(edges, times, np.append(0, np.cumsum(np.where(known, each, 0)))))
        for each in (used, seconds / HOUR)
    )
    return np.divide(energy, hours, np.full(len(hours), np.nan), where=hours > 1e-6), int(broken.sum())


def _starts_again_at_midnight(times: np.ndarray, counts: Floats) -> np.ndarray:
    """The steps in which a daily or monthly total counts from zero, so that its reading is their use."""
    rises = np.diff(counts)
    found = (rises < 0) & (times[:-1] % DAY == 0) & (counts[1:] > 0) & (counts[1:] <= rises.max())
    return found & (found.sum() >= _REGULAR_RESETS)


def _is_fresh_zero(instants: np.ndarray, kwh: Floats) -> np.ndarray:
    """The zeros from which the count starts again, and does not go on from where it was."""
    order = np.argsort(instants, kind="stable")
    counted = pd.Series(np.where(kwh > 0, kwh, np.nan)[order])
    fresh = np.zeros(len(kwh), dtype=bool)
    fresh[order] = ~(counted.bfill() >= counted.ffill())
    return fresh & (kwh == 0)
