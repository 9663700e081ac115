"""A site's `load` keys to one year of hourly mean kW."""

from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.errors import InputError, Remarks
from hybridsize.keys import UtcOffset, validate
from hybridsize.load import alignment, days, meter
from hybridsize.load.alignment import align
from hybridsize.study.load_keys import OF_CUSTOMERS, LoadSource, Variability
from hybridsize.tables.table import Floats


class _Request(LoadSource):
    """The keys of `read_load`."""

    utc_offset: UtcOffset | None = None
    partial: bool = False


def read_load(path: str | PathLike[str] | None = None, **keys: Any) -> pd.Series:
    """One whole year of hourly mean kW, labelled by each hour's start on local standard time.

    The keys are those of a study's `load`. `utc_offset` is the site's, for a file stamped in another zone.
    With `partial=True` a file shorter than a year is taken as it is.
    `attrs["notes"]` says what was assumed or filled, and `attrs["warnings"]` what to act on.
    """
    request = validate(_Request, keys if path is None else {"file": path, **keys})
    if request.per:
        raise InputError("per: only a study's site has connections. Give their number as `count`.")
    if given := sorted(key for key in OF_CUSTOMERS if getattr(request, key) is not None):
        raise InputError(f"{given[0]}: it applies only to a study's site. Remove it.")
    return read(request, request.utc_offset, request.partial)


def read(source: LoadSource, utc_offset: float | None, partial: bool = False, stream: int = 0) -> pd.Series:
    """`stream` is the load's place in a list, each entry of which has noise of its own."""
    remarks = Remarks()
    if source.file:
        with remarks.about(source.file.name) as own:
            load = meter.read(source.file, source, utc_offset, partial, own)
            _refuse_nothing(load)
    elif source.appliances is not None:
        load = days.every_day(days.appliances_kw(source.appliances))
    elif source.daily_profile is not None:
        load = days.from_profile(source.daily_profile, source.unit, remarks)
    else:
        load = days.from_shape(source.shape, remarks)
    _refuse_nothing(load)
    described = load.attrs
    if source.variability:
        varied = pd.Series(vary(load.to_numpy(), load.index[0].hour, source.variability, stream), load.index)
        if source.peak_kw and (lost := 1 - load.max() / varied.max()) >= 0.005:
            remarks.warnings.append(
                f"peak_kw is the year's highest hour, so variability lowers the energy by {lost:.0%}. If "
                "that is not meant, give daily_kwh in its place, or set variability: null."
            )
        load = varied
    if source.monthly_kwh:
        load = _to_monthly_totals(load, source.monthly_kwh)
    scaled = pd.Series(load.to_numpy() * _scale(load, source) * source.count, load.index, name="load_kw")
    scaled.attrs = {"filled_hours": 0, "weekdays_known": True} | described | remarks.attrs()
    return scaled


def add_up(loads: list[pd.Series]) -> pd.Series:
    """The sum, in the year of the first load that has dates of its own. Weekends fall on its weekends."""
    if len(loads) == 1:
        return loads[0]
    dated = [load for load in loads if load.attrs["weekdays_known"] and not load.index.equals(days.HOURS)]
    first = (dated or loads)[0]
    total = pd.Series(sum(_in_year_of(first, load) for load in loads), first.index, name="load_kw")
    remarks = Remarks(
        *(
            [line for load in loads for line in load.attrs[kind].splitlines()]
            for kind in ("notes", "warnings")
        )
    )
    total.attrs = first.attrs | remarks.attrs()
    total.attrs["filled_hours"] = max(load.attrs["filled_hours"] for load in loads)
    return total


def _in_year_of(first: pd.Series, load: pd.Series) -> Floats:
    if load.index.equals(first.index):
        return load.to_numpy()
    if load.attrs["weekdays_known"] and first.attrs["weekdays_known"] and alignment.follows_the_week(load):
        moved = align(alignment.on_calendar_of(load, first.index), first.index, 0)
    else:
        moved = align(load, first.index, 0)
    # Another calendar repeats some days and skips others.
    return moved * (load.to_numpy().mean() / moved.mean()) if moved.any() else moved


def _refuse_nothing(load: pd.Series) -> None:
    if not load.to_numpy().any():
        raise InputError("the load is zero in every hour, which leaves nothing to size. Check its values.")


def _to_monthly_totals(load: pd.Series, monthly_kwh: list[float]) -> pd.Series:
    wanted = pd.Series(monthly_kwh, range(1, 13))
    held = load.groupby(load.index.month).sum()
    if (empty := (held == 0) & (wanted > 0)).any():
        raise InputError(
            f"monthly_kwh: the load is zero all through month {empty.idxmax()}. Give it a shape."
        )
    scaled = load * (wanted / held).fillna(0)[load.index.month].to_numpy()
    _refuse_nothing(scaled)
    return scaled


def _scale(load: pd.Series, source: LoadSource) -> float:
    kw = load.to_numpy()
    if source.peak_kw:
        return source.peak_kw / kw.max()
    mean_kw = source.mean_kw or (source.daily_kwh or 0) / 24 or (source.annual_kwh or 0) / HOURS_A_YEAR
    return mean_kw / kw.mean() if mean_kw else 1


def vary(kw: Floats, hour_of_day: int, variability: Variability, stream: int) -> Floats:
    """kW(t) · max(1 + δ(day), 0) · max(1 + ε(t), 0) with normal δ and ε, scaled back to the same energy.

    `hour_of_day` is that of the first value. Loads with different `stream` numbers vary independently.
    """
    # Unlike Generator, RandomState is promised to give the same numbers in every version of numpy.
    random = np.random.RandomState([variability.seed, stream])
    day = (np.arange(len(kw)) + hour_of_day) // 24
    daily = np.maximum(random.normal(1, variability.daily, day[-1] + 1), 0)
    hourly = np.maximum(random.normal(1, variability.hourly, len(kw)), 0)
    varied = kw * daily[day] * hourly
    return varied * (kw.sum() / varied.sum()) if varied.any() else kw
