"""One file to checked hourly means in UTC."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.study.sources import WeatherOptions
from hybridsize.tables import clock, hourly, units
from hybridsize.tables.clock import HOUR, Steps, spell
from hybridsize.tables.documents import Document
from hybridsize.tables.grid import Floats
from hybridsize.tables.remarks import Remarks
from hybridsize.weather import checks, formats
from hybridsize.weather.record import QUANTITIES, Channel, Place, Record

USUAL_HEIGHT_M = 10.0
FAR_KM = 150  # more than the diagonal of half a cell of NASA POWER's coarser grid
POLAR_CIRCLE = 66


class Key(NamedTuple):
    variable: str
    height_m: float = 0  # of a wind speed

    def __str__(self) -> str:
        return f"{self.variable} at {self.height_m:g} m" if self.height_m else self.variable


@dataclass
class Series:
    name: str
    format: str
    time: pd.DatetimeIndex  # every hour from the first to the last
    values: dict[Key, Floats]
    origins: dict[Key, str]  # the column and unit that each came from
    empty: dict[str, str]  # why a variable that has a column has no values
    place: Place  # the site's, completed from the file
    clock: float
    offers: dict[str, str]
    remarks: Remarks


def read(document: Document, options: WeatherOptions, site: Place) -> Series:
    name, record = formats.read(document, options, site)
    remarks = record.remarks
    steps = clock.steps(record.stamps, options, remarks, steady=record.steady and record.clock is not None)
    place = site.otherwise(record.place)
    offset, place = _clocks(record, steps, options, place)
    _compare_positions(site, record.place, remarks)

    sensors, origins, empty = _sensors(record.channels, options, steps.length / HOUR, remarks)
    table = np.column_stack([*sensors.values(), np.zeros(len(steps.starts))])
    means = hourly.means(steps.starts - round(offset * HOUR), steps.length, table, remarks)
    for at, key in enumerate(sensors):
        if key.variable == "ghi":
            checks.against_sun(means[at], place, offset, record.sun_slack_min, remarks)
        if key.variable not in ("dni", "dhi") and abs(place.latitude or 0) < POLAR_CIRCLE:
            checks.not_stuck(means[at], str(key), remarks)
    values = dict(zip(sensors, means.to_numpy().T, strict=False))
    return Series(
        document.name, name, means.index, values, origins, empty, place, offset, record.offers, remarks
    )


def _clocks(record: Record, steps: Steps, options: WeatherOptions, place: Place) -> tuple[float, Place]:
    """The file's clock, and the place with its local standard time if that clock is a local one."""
    stated = record.clock if steps.offset is None else steps.offset
    offset = stated if options.utc_offset is None else options.utc_offset
    if offset is None:
        offset = place.solar_offset if place.utc_offset is None else place.utc_offset
        record.remarks.notes.append(
            "it states no clock, so it is taken to be on the site's standard time"
            + ("." if offset is None else f", {spell(offset)}.")
        )
        return offset or 0, replace(place, utc_offset=offset or 0)
    if stated is not None and stated != offset:
        record.remarks.warnings.append(
            f"it is read on {spell(offset)} as `utc_offset` asks, though its own clock is {spell(stated)}."
        )
    # Civil time is nowhere more than three hours from the sun's.
    near = place.solar_offset is None or abs((offset - place.solar_offset + 12) % 24 - 12) <= 3
    local = near and (offset != 0 or "/" in (options.timezone or "").removeprefix("Etc/"))
    return offset, place.otherwise(Place(utc_offset=offset if local else None))


def _compare_positions(site: Place, own: Place, remarks: Remarks) -> None:
    if site.latitude is None or site.longitude is None or own.latitude is None or own.longitude is None:
        return
    east = ((own.longitude - site.longitude + 180) % 360 - 180) * math.cos(math.radians(site.latitude))
    if (distance_km := 111.2 * math.hypot(own.latitude - site.latitude, east)) > FAR_KM:
        remarks.warnings.append(
            f"it is for {own.latitude:g}, {own.longitude:g}, some {distance_km:.0f} km from the site. "
            "Check the site's position and its signs."
        )


def _sensors(
    channels: list[Channel], options: WeatherOptions, step_hours: float, remarks: Remarks
) -> tuple[dict[Key, Floats], dict[Key, str], dict[str, str]]:
    """One converted series for each variable and height, where it came from, and why a variable has none."""
    working: list[Channel] = []
    empty = {}
    for channel in channels:
        unit = _unit(channel, options, remarks)
        values = checks.converted(channel, unit, step_hours, remarks)
        blank = np.isnan(values)
        if blank.all() or not (channel.values[~blank].any() and values[~blank].any()):
            empty[channel.variable] = f"'{channel.column}' is all {'blank' if blank.all() else 'zero'}"
            remarks.notes.append(f"{empty[channel.variable]}, and was left off.")
        else:
            working.append(replace(channel, values=values, unit=unit))
    groups = defaultdict(list)
    winds = [channel for channel in working if channel.variable == "wind_speed"]
    for channel in working:
        height_m = _height(channel, winds, options, remarks) if channel.variable == "wind_speed" else 0
        groups[Key(channel.variable, height_m)].append(channel)
    used = {key: group if key.height_m else [_sole(group, remarks)] for key, group in groups.items()}
    origins = {
        key: " averaged with ".join(f"'{each.column}' in {each.unit and each.unit.name}" for each in group)
        for key, group in used.items()
    }
    return {key: _mean(group) for key, group in used.items()}, origins, empty


def _unit(channel: Channel, options: WeatherOptions, remarks: Remarks) -> units.Unit:
    quantity = QUANTITIES[channel.variable]
    for variable, unit in (options.units or {}).items():
        if variable == channel.variable:
            return units.named(unit, quantity)
    if channel.unit is None:
        remarks.notes.append(
            f"'{channel.column}' states no unit, and is taken as {units.usual(quantity).name}."
        )
    return channel.unit or units.usual(quantity)


def _height(channel: Channel, winds: list[Channel], options: WeatherOptions, remarks: Remarks) -> float:
    if options.wind_height_m and (len(winds) == 1 or channel.height_m is None):
        return options.wind_height_m
    if channel.height_m:
        return float(channel.height_m)
    if len(winds) > 1:
        raise InputError(
            f"it has several wind speeds, and '{channel.column}' states no height. Give those to use by "
            f"their heights in metres, such as `columns: {{wind_speed: {{40: '{channel.column}'}}}}`."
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
    return pd.DataFrame(np.column_stack([channel.values for channel in group])).mean(axis=1).to_numpy()
