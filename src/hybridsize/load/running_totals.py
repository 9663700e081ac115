"""A meter's running total of energy, differenced into hourly mean power."""

import re

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.load import timeline
from hybridsize.load.rows import Rows
from hybridsize.study.load_keys import LoadSource
from hybridsize.tables import hourly, statements, units
from hybridsize.tables.clock import DAY, HOUR, Steps
from hybridsize.tables.columns import Floats
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.statements import POWER

_NAMED_AS_TOTAL = re.compile(r"cumul|counter|register|reading|index|today|z[äa]hler|누적|지침", re.IGNORECASE)
# A load falls about as often as it rises. A total that starts again each day falls once in 24 hours.
_FALLS_PER_RISE, _FALLS_PER_RISE_IF_NAMED = 0.01, 0.1
_REGULAR_RESETS = 3  # fewer are a change of meter, which may have come at any moment of the step
_LEAP = 50  # times the power that one step in a hundred exceeds: no use, but another meter's count


def is_running_total(rows: Rows, column: int, values: Floats) -> bool:
    named = _NAMED_AS_TOTAL.search(rows.table.labels[column])
    return _falls_per_rise(rows, values) < (_FALLS_PER_RISE_IF_NAMED if named else _FALLS_PER_RISE)


def warn_if_like_one(rows: Rows, column: int, values: Floats, remarks: Remarks) -> None:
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


def differenced(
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
        if not is_running_total(rows, column, values):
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
