"""The grid's prices and outages, aligned with the hours of a run.

Files and tariffs by kind of day are read once for a site, and stored with its profiles.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hybridsize.errors import InputError, Remarks
from hybridsize.files import sha256
from hybridsize.load import align, alignment, days
from hybridsize.load.outages import read_availability
from hybridsize.load.prices import read_prices
from hybridsize.load.urdb import read_record
from hybridsize.model.hours import GridHours, Hours
from hybridsize.stages import tariff
from hybridsize.stages.load import SiteHours
from hybridsize.tables.options import SeriesFile
from hybridsize.technologies.grid import Grid
from hybridsize.technologies.tariff_keys import is_tiers

_ONLY_REMARKED_ON = ("tariff", "demand_charges")  # a record is quick to read again
_ATTRS = {
    "buy_price": {"long_name": "price of a kWh bought"},
    "sell_price": {"long_name": "price of a kWh sold"},
    "outages": {"units": "1", "long_name": "share of the hour in which the grid is up"},
    "weekday": {"long_name": "day of the week in the load, from 0 for Monday"},
}


def hours_of(
    grid: Grid, time: pd.DatetimeIndex, utc_offset: float, stored: xr.Dataset | None = None
) -> GridHours:
    """`time` is each step's start, in UTC. `stored` has the variables that `read` gave."""
    found = {
        key: _stored(stored, key, given)
        for key, given in grid.series().items()
        if key not in _ONLY_REMARKED_ON
    }
    local = time + pd.Timedelta(hours=utc_offset)
    if "outages" not in found:
        # A step that straddles two local hours follows the one that it starts in.
        found["outages"] = 1.0 - np.isin(local.hour, np.array(grid.outages))
    for key in {"buy_price", "sell_price"} - found.keys():
        price = getattr(grid, key)
        is_plain = price and not (is_tiers(price) or grid.is_by_period(price))
        found[key] = _by_hour_of_day(np.broadcast_to(price if is_plain else 0.0, 24), local)
    plain = GridHours(found["outages"], found["buy_price"], found["sell_price"])
    if grid.bills_linearly and not grid.periods:
        return plain
    return tariff.priced(grid, Hours(time, utc_offset, np.zeros(len(time)), grid=plain), found.get("weekday"))


def read(view: dict[str, Any], site: SiteHours, remarks: Remarks) -> tuple[dict[str, Any], dict[str, str]]:
    """A variable for each of a site's series, and by its `settings` the reason why one could not be read."""
    variables, lacks = {}, {}
    for name, (key, given) in view["series"].items():
        settings = _settings(key, given)
        subject = Path(given["file"]).name if "file" in given else f"components.grid.{key}"
        try:
            with remarks.about(subject) as own:
                if key in _ONLY_REMARKED_ON:
                    _remark_on_the_bill(given, site, own)
                    continue
                if key == "weekday":
                    values = _weekdays(site)
                elif key == "outages":
                    values = _availability(given, site, own)
                else:
                    values = _prices(given, site, view["currency"], own)
        except InputError as error:
            lacks[settings] = str(error)
        else:
            variables[name] = ("time", values, _ATTRS[key] | {"settings": settings})
    return variables, lacks


def _by_hour_of_day(prices: np.ndarray, local: pd.DatetimeIndex) -> np.ndarray:
    hour, overlap = local.hour.to_numpy(), local[0].minute / 60
    return prices[hour] + overlap * (prices[(hour + 1) % 24] - prices[hour])


def _prices(given: dict[str, Any], site: SiteHours, currency: str, remarks: Remarks) -> np.ndarray:
    if "file" in given:
        year = read_prices(SeriesFile(**given), site.utc_offset, currency, remarks)
    else:
        year = days.from_kinds(given)
    return align(_on_the_loads_weekdays(year, site.load, remarks), site.time, site.utc_offset or 0)


def _availability(given: dict[str, Any], site: SiteHours, remarks: Remarks) -> np.ndarray:
    year = read_availability(SeriesFile(**given), site.utc_offset, remarks)
    if alignment.follows_the_week(year):  # a schedule of load shedding; faults keep their dates
        year = _on_the_loads_weekdays(year, site.load, remarks)
    return _by_starting_hour(year, site)


def _remark_on_the_bill(given: dict[str, Any], site: SiteHours, remarks: Remarks) -> None:
    record = read_record(Path(given["file"]), remarks) if given else None
    charges_demand = not record or record.flat_demand or record.timed_demand
    if charges_demand and (share := site.load.attrs.get("peaks_understated", 0)) >= 0.005:
        remarks.warnings.append(
            f"demand is billed on hourly means, whose monthly peaks are {share:.0%} below those of the load "
            "file's own steps. The real demand charge may be that much understated."
        )


def _weekdays(site: SiteHours) -> np.ndarray:
    """The load's own. One with no dates starts on a Monday."""
    hours = site.load.index
    weekday = hours.day_of_week if site.load.attrs["weekdays_known"] else np.arange(len(hours)) // 24 % 7
    return _by_starting_hour(pd.Series(weekday, hours.floor("h"), float), site)


def _by_starting_hour(year: pd.Series, site: SiteHours) -> np.ndarray:
    return align(year, (site.time + pd.Timedelta(hours=site.utc_offset or 0)).floor("h"), 0)


def _on_the_loads_weekdays(year: pd.Series, load: pd.Series, remarks: Remarks) -> pd.Series:
    if not alignment.follows_the_week(load):
        return year
    if year.attrs["weekdays_known"] and load.attrs["weekdays_known"]:
        moved = alignment.on_calendar_of(year, load.index)
        if not moved.equals(year):
            remarks.notes.append("its days were matched to the load's by month and day of the week.")
        return moved
    undated = [
        name for name, each in {"it": year, "the load": load}.items() if not each.attrs["weekdays_known"]
    ]
    by_date = align(year, load.index, 0)
    if (
        len(undated) == 1
        and alignment.follows_the_week(year)
        and alignment.weekend(by_date) != alignment.weekend(load.to_numpy())
    ):
        remarks.warnings.append(
            f"its weekends are not aligned with the load's, and cannot be matched, since {undated[0]} has "
            f"no year. Give {undated[0]} dates."
        )
    return year


def _settings(key: str, given: dict[str, Any]) -> str:
    """What tells a series from the others. A file counts by its content, since a study may be moved."""
    return json.dumps([key, given | {"file": sha256(Path(given["file"]))} if "file" in given else given])


def _stored(profiles: xr.Dataset | None, key: str, given: dict[str, Any]) -> np.ndarray:
    assert profiles is not None
    settings = _settings(key, given)
    for variable in profiles.variables.values():
        if variable.attrs.get("settings") == settings:
            return variable.to_numpy()
    changed = f"the file of components.grid.{key} has changed since it was read. Run or load the study again."
    raise InputError(json.loads(profiles.lacks).get(settings, changed))
