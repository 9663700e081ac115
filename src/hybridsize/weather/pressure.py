"""The air pressure at a site, from a barometer's column to hourly pascals.

Only a turbine's air density needs it, and the elevation can stand in. So it is kept apart from the other
variables: no fault in it refuses a file, changes the years that are chosen, or gives a warning.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.tables import hourly
from hybridsize.tables.cells import fold
from hybridsize.tables.clock import Steps
from hybridsize.tables.table import Floats, Table
from hybridsize.weather import headers
from hybridsize.weather.record import Barometer

SEA_LEVEL_PA = 101_325
POSSIBLE_PA = (45_000, 110_000)  # from 6,000 m up to below the sea
WEATHER_SWING = 0.12  # no storm moves the pressure further from its median, so beyond it lie fill values
ELEVATION_SLACK = 0.04  # climates keep this near the standard atmosphere
FILL_VALUES = (9999, 99_999, 999_999)
# By name, a pattern for the spelling and the pascals. Of two that fit a column's size, the earlier is taken.
UNITS = {
    "Pa": ("pa", 1.0),
    "hPa": ("hpa|mb|mbar|millibars?", 100.0),
    "kPa": ("kpa", 1000.0),
    "atm": ("atm", 101_325.0),
    "bar": ("bar", 100_000.0),
    "inHg": ("in ?hg", 3386.39),
    "mmHg": ("mm ?hg|torr", 133.322),
    "psi": ("psia?", 6894.76),
}


class Pressure(NamedTuple):
    pascals: pd.Series | None  # by the hour's start in UTC
    origin: str  # the column and its unit, or else why the column cannot serve


def barometer(table: Table, *names: str) -> Barometer | None:
    """The column with one of a source's own names; with none given, the first headed as air pressure."""
    headed = (at for at, label in enumerate(table.labels) if headers.names_pressure(label))
    if (at := table.find(*names) if names else next(headed, None)) is None:
        return None
    try:
        return Barometer(table.name(at), table.numbers(at), table.labels[at])
    except InputError:
        return Barometer(table.name(at), np.full(len(table), np.nan))


def of_file(found: Barometer | None, steps: Steps, elevation_m: float | None) -> Pressure:
    """Hourly means over steps in UTC."""
    if found is None:
        return Pressure(None, "")
    name = f"'{found.column}'"
    held = (found.values > 0) & ~np.isin(found.values, FILL_VALUES)
    if not held.any():
        return Pressure(None, f"{name} has no values")
    median = float(np.median(found.values[held]))
    if (unit := _unit(found.label, median, elevation_m)) is None:
        return Pressure(None, f"{name} is about {median:g}, which is no air pressure in any unit")
    factor = UNITS[unit][1]
    # Stations often report the pressure reduced to sea level, under the same name.
    if abs(median * factor / SEA_LEVEL_PA - 1) < 0.015 and not _fits(median * factor, elevation_m):
        return Pressure(None, f"{name} is the pressure at sea level, not at {elevation_m:.0f} m")
    sound = held & (np.abs(found.values / median - 1) < WEATHER_SWING)
    try:
        means = hourly.means(steps, np.where(sound, found.values * factor, np.nan)[:, None], Remarks())
    except InputError:
        return Pressure(None, f"{name} has several values for one time")
    return Pressure(means[0], f"{name} in {unit}")


def of_site(
    files: Sequence[Pressure], time: pd.DatetimeIndex, max_missing: float
) -> tuple[Floats | None, dict[str, Any]]:
    """The pressure in each of a run's hours, from the first file that has it, and its attributes.

    Where it cannot serve there are no values, and the attributes are the dataset's, which say why.
    """
    values = np.full(len(time), np.nan)
    for file in files:
        if file.pascals is not None:
            own = file.pascals.reindex(time, method="nearest", tolerance=hourly.ONE_HOUR / 2).to_numpy()
            values = np.where(np.isnan(values), own, values)
    missing = np.isnan(values)
    read = "; ".join(dict.fromkeys(file.origin for file in files if file.pascals is not None))
    if missing.mean() <= max_missing:
        return hourly.fill(values), {"units": "Pa", "filled_hours": int(missing.sum()), "source": read}
    if read:
        return None, {"lacks_pressure": f"{read} is missing in {missing.mean():.0%} of the hours"}
    return None, next(({"lacks_pressure": file.origin} for file in files if file.origin), {})


def _unit(label: str, median: float, elevation_m: float | None) -> str | None:
    """The stated unit if the values can be in it, and else the one that their size shows."""
    low, high = POSSIBLE_PA
    fitting = [name for name, (_, factor) in UNITS.items() if low < median * factor < high]
    stated = [name for name in fitting if re.search(rf"(?<![a-z])({UNITS[name][0]})(?![a-z])", fold(label))]
    near = [name for name in fitting if _fits(median * UNITS[name][1], elevation_m)]
    return next(iter(stated or near or fitting), None)


def _fits(pascals: float, elevation_m: float | None) -> bool:
    """Whether it is near that of the standard atmosphere, or may be."""
    if elevation_m is None:
        return True
    from pvlib.atmosphere import alt2pres

    return bool(abs(pascals / alt2pres(elevation_m) - 1) < ELEVATION_SLACK)
