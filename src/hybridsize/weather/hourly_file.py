"""One file's channels to checked hourly means in UTC: a series for each variable and height."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables import clock, hourly, units
from hybridsize.tables.clock import HOUR, Steps, format_offset
from hybridsize.tables.table import Floats
from hybridsize.tables.units import Unit
from hybridsize.weather import pressure
from hybridsize.weather.pressure import Pressure
from hybridsize.weather.record import ESSENTIALS, IRRADIANCES, QUANTITIES, Channel, Key, Place, Record

FAR_KM = 150  # more than the diagonal of half a cell of NASA POWER's coarser grid
POLAR_CIRCLE = 66
USUAL_HEIGHT_M = 10.0
MAX_DISAGREEMENT = 1.2  # between two anemometers at one height; a mast's shadow makes far less
FILL_VALUES = (-99999, -9999, -7999, -6999, -999.9, -999, -99.9, -99, 6999, 7999, 9999, 99999)
BRIGHT_FILL_VALUES = (999, 999.9)  # fill values where frequent, but now and then a true irradiance
# A pyranometer reads a little below zero at night, and clouds can briefly add to the full sun.
POSSIBLE = {"irradiance": (-50, 1800), "temperature": (-90, 60), "speed": (0, 75)}
# No place on Earth has a mean outside these over a year or so.
CLIMATES = {"irradiance": (15, 480), "temperature": (-60, 38), "speed": (0.1, 20)}
OTHER_UNITS = {"irradiance": "kW/m2, MJ/m2 or J/cm2", "temperature": "F or K", "speed": "km/h, mph or knots"}
WINDY_MPS = 13
STUCK_HOURS = 7 * 24


@dataclass
class HourlyFile:
    name: str
    record: Record
    means: pd.DataFrame  # in W/m², °C and m/s by `Key`, for every hour from the first to the last
    origins: dict[Key, str]  # the column and unit that each came from
    empty: dict[str, str]  # why a variable that has a column has no values
    place: Place  # the site's, with its standard time if the file tells it
    clock: float
    step_s: int
    marks: str  # the moment of its step that a stamp was taken to mark
    pressure: Pressure


def from_record(name: str, record: Record, options: WeatherOptions, site: Place) -> HourlyFile:
    remarks = record.remarks
    steady = record.steady and record.clock is not None
    steps = clock.steps(record.stamps, options.stamp, options.timezone, remarks, steady)
    offset, place = _clocks(record, steps, options, site)
    compare_positions(site, record.place, remarks)

    converted, origins, empty = _by_variable(record.channels, options, steps.lengths / HOUR, remarks)
    table = np.array(list(converted.values())).reshape(len(converted), len(steps.starts)).T
    in_utc = replace(steps, starts=steps.starts - round(offset * HOUR))
    means = hourly.means(in_utc, table, remarks).set_axis(list(converted), axis="columns")
    for key in converted:
        if np.isnan(values := means[key].to_numpy()).all():
            empty[key.variable] = f"{origins[key]} has values only in rows that were left out"
            del means[key]
        elif key.variable in ESSENTIALS and abs(place.latitude or 0) < POLAR_CIRCLE:
            _warn_if_stuck(values, means.index, str(key), remarks)
    air = pressure.of_file(record.barometer, in_utc, record.place.otherwise(place).elevation_m)
    return HourlyFile(name, record, means, origins, empty, place, offset, steps.length, steps.marks, air)


def _clocks(record: Record, steps: Steps, options: WeatherOptions, place: Place) -> tuple[float, Place]:
    """The file's clock, and the place with its local standard time if that clock is a local one."""
    stated = record.clock if steps.offset is None else steps.offset
    offset = stated if options.utc_offset is None else options.utc_offset
    if offset is None:
        offset = _assumed_clock(record, place)
        return offset, replace(place, utc_offset=offset)
    if stated is not None and stated != offset:
        record.remarks.warnings.append(
            f"it is read on {format_offset(offset)} as `utc_offset` asks, though its own clock is "
            f"{format_offset(stated)}."
        )
    local = place.could_keep(offset) and (offset != 0 or "/" in (options.timezone or "").removeprefix("Etc/"))
    return offset, place.otherwise(Place(utc_offset=offset if local else None))


def _assumed_clock(record: Record, place: Place) -> float:
    """The site's standard time. Where that is itself a guess, and the sun cannot check it, warn."""
    offset = (place.solar_offset or 0) if place.utc_offset is None else place.utc_offset
    assumed = (
        f"it states no clock, so it is taken to be on the site's standard time, as {format_offset(offset)}."
    )
    checked = place.longitude is not None and any(channel.variable == "ghi" for channel in record.channels)
    if place.utc_offset is None and not checked:
        record.remarks.warnings.append(f"{assumed} Give the weather's `utc_offset` or `timezone`.")
    else:
        record.remarks.notes.append(assumed)
    return offset


def compare_positions(site: Place, own: Place, remarks: Remarks) -> None:
    if site.latitude is None or site.longitude is None or own.latitude is None or own.longitude is None:
        return
    east = ((own.longitude - site.longitude + 180) % 360 - 180) * math.cos(math.radians(site.latitude))
    if (distance_km := 111.2 * math.hypot(own.latitude - site.latitude, east)) > FAR_KM:
        remarks.warnings.append(
            f"it is for {own.latitude:g}, {own.longitude:g}, about {distance_km:.0f} km from the site. "
            "Check the site's position and its signs."
        )


def _by_variable(
    channels: list[Channel], options: WeatherOptions, step_hours: Floats, remarks: Remarks
) -> tuple[dict[Key, Floats], dict[Key, str], dict[str, str]]:
    """The series, where each came from, and why a variable has none."""
    working: list[Channel] = []
    empty = {}
    for channel in channels:
        unit = _unit(channel, options, remarks)
        values = _converted(channel, unit, step_hours, remarks)
        blank = np.isnan(values)
        if blank.all() or not (channel.values[~blank].any() and values[~blank].any()):
            empty[channel.variable] = f"'{channel.column}' is all {'blank' if blank.all() else 'zero'}"
            remarks.notes.append(f"{empty[channel.variable]}, and was left out.")
        else:
            working.append(replace(channel, values=values, unit=unit))
    working = _without_dead_anemometers(working, remarks)
    groups = defaultdict(list)
    winds = [channel for channel in working if channel.variable == "wind_speed"]
    for channel in working:
        height_m = _height(channel, winds, options, remarks) if channel.variable == "wind_speed" else 0
        groups[Key(channel.variable, height_m)].append(channel)
    used = {key: group if key.height_m else [_sole(group, remarks)] for key, group in groups.items()}
    origins = {
        key: " averaged with ".join(f"'{each.column}' in {each.unit}" for each in group)
        for key, group in used.items()
    }
    return {key: _mean(group) for key, group in used.items()}, origins, empty


def _unit(channel: Channel, options: WeatherOptions, remarks: Remarks) -> units.Unit:
    quantity = QUANTITIES[channel.variable]
    if given := (options.units or {}).get(cast(Any, channel.variable)):
        return units.named(given, quantity)
    if channel.unit is None:
        remarks.notes.append(f"'{channel.column}' states no unit, and is taken as {units.usual(quantity)}.")
    return channel.unit or units.usual(quantity)


def _without_dead_anemometers(channels: list[Channel], remarks: Remarks) -> list[Channel]:
    """One that is unplugged reads its calibration offset throughout, while the others turn."""
    winds = [channel for channel in channels if channel.variable == "wind_speed"]
    dead = [channel for channel in winds if np.nanmin(channel.values) == np.nanmax(channel.values) < 1.5]
    if len(dead) == len(winds):
        return channels
    remarks.warnings += [
        f"'{channel.column}' never changes, and was left out as a dead sensor." for channel in dead
    ]
    return [channel for channel in channels if channel not in dead]


def _height(channel: Channel, winds: list[Channel], options: WeatherOptions, remarks: Remarks) -> float:
    if options.wind_height_m and (len(winds) == 1 or channel.height_m is None):
        return options.wind_height_m
    if channel.height_m:
        return float(channel.height_m)
    if len(winds) > 1:
        raise InputError(
            f"it has several wind speeds, and '{channel.column}' states no height. Give the columns of "
            "mean speed by their heights in metres, with `columns: {wind_speed: {40: ..., 20: ...}}`."
        )
    remarks.notes.append(
        f"the wind is taken to be measured at {USUAL_HEIGHT_M:g} m; `wind_height_m` changes that."
    )
    return USUAL_HEIGHT_M


def _sole(group: list[Channel], remarks: Remarks) -> Channel:
    """The one column of a variable: the only one, or of a mast's thermometers the lowest."""
    first = min(group, key=lambda channel: channel.height_m or 0)
    if len(group) > 1:
        if first.variable != "temp_air" or not first.height_m:
            raise InputError(
                f"{' and '.join(repr(each.column) for each in group[:4])} could each be {first.variable}. "
                f"Choose with `columns: {{{first.variable}: ...}}`."
            )
        remarks.notes.append(f"of its thermometers the lowest, '{first.column}', is used.")
    return first


def _mean(group: list[Channel]) -> Floats:
    if len(group) == 1:
        return group[0].values
    speeds = pd.DataFrame(np.column_stack([channel.values for channel in group]))
    together = speeds.dropna().mean()
    if together.max() > MAX_DISAGREEMENT * together.min():
        low, high = group[together.argmin()], group[together.argmax()]
        raise InputError(
            f"'{low.column}' and '{high.column}' seem to be mean speeds at one height, but average "
            f"{together.min():.1f} and {together.max():.1f} m/s. Give the correct ones by their heights in "
            "metres, with `columns: {wind_speed: {40: ...}}`."
        )
    return speeds.mean(axis=1).to_numpy()


def _converted(channel: Channel, unit: Unit, step_hours: Floats, remarks: Remarks) -> Floats:
    """A channel in W/m², °C or m/s, with NaN for fill values and impossible ones."""
    quantity = QUANTITIES[channel.variable]
    frequent = [value for value in BRIGHT_FILL_VALUES if (channel.values == value).mean() > 0.005]
    written = np.where(np.isin(channel.values, [*FILL_VALUES, *frequent]), np.nan, channel.values)
    values = (written - unit.zero) * unit.scale(step_hours)
    low, high = POSSIBLE[quantity]
    impossible = (values < low) | (values > high)
    possible = values[~impossible & ~np.isnan(values)]
    # A logger's own error code is one value many times over. A wrong unit gives many values.
    scattered = len(np.unique(values[impossible])) > 5 and impossible.sum() > len(possible) / 20
    if scattered or not _plausible(possible, channel.variable, step_hours.mean()):
        raise InputError(
            f"'{channel.column}' runs from {np.nanmin(written):g} to {np.nanmax(written):g}, which is not "
            f"a possible {quantity} in {unit.name}. Give its unit, such as {OTHER_UNITS[quantity]}, with "
            f"`units: {{{channel.variable}: ...}}`, or another column with `columns`."
        )
    if impossible.any():
        remarks.notes.append(f"{impossible.sum()} impossible values of '{channel.column}' count as missing.")
    if quantity == "speed" and channel.unit is None and possible.sum() > WINDY_MPS * len(possible):
        remarks.warnings.append(
            f"'{channel.column}' has a mean of {possible.mean():.1f}, very high for m/s. Check its unit."
        )
    values[impossible] = np.nan
    return np.maximum(values, 0) if channel.variable in IRRADIANCES else values


def _plausible(values: Floats, variable: str, step_hours: float) -> bool:
    low, high = CLIMATES[QUANTITIES[variable]]
    if not values.any() or len(values) * step_hours < 24:
        return True
    if variable in IRRADIANCES:  # by its peak, since nights may be blank
        return bool(values.max() > low)
    return len(values) * step_hours < 8000 or bool(low < values.mean() < high)


def _warn_if_stuck(values: Floats, time: pd.DatetimeIndex, name: str, remarks: Remarks) -> None:
    """Warn of a week of one value, which is more likely a dead or frozen sensor than weather."""
    changes = np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0)
    lengths = np.diff(changes)
    if lengths.max() >= STUCK_HOURS:
        start = changes[lengths.argmax()]
        remarks.warnings.append(
            f"{name} stays at {values[start]:g} for {lengths.max() // 24} days from "
            f"{time[start]:%Y-%m-%d}. If the sensor had failed, empty those cells."
        )
