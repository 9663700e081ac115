"""One file to checked hourly means in UTC."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables import clock, hourly
from hybridsize.tables.clock import HOUR, Steps, format_offset
from hybridsize.tables.columns import Floats
from hybridsize.tables.remarks import Remarks
from hybridsize.weather import pressure, sensors
from hybridsize.weather.pressure import Pressure
from hybridsize.weather.record import ESSENTIALS, Key, Place, Record

FAR_KM = 150  # more than the diagonal of half a cell of NASA POWER's coarser grid
POLAR_CIRCLE = 66


@dataclass
class HourlyFile:
    """One weather file's hourly means, in W/m², °C and m/s, each as [hour]."""

    name: str
    record: Record
    time: pd.DatetimeIndex  # every hour from the first to the last
    values: dict[Key, Floats]
    origins: dict[Key, str]  # the column and unit that each came from
    empty: dict[str, str]  # why a variable that has a column has no values
    place: Place  # the site's, with its standard time if the file tells it
    clock: float
    step_s: int
    marks: str  # the moment of its step that a stamp was taken to mark
    pressure: Pressure


def from_record(name: str, record: Record, options: WeatherOptions, site: Place) -> HourlyFile:
    remarks = record.remarks
    steps = clock.steps(
        record.stamps,
        options.stamp,
        options.timezone,
        remarks,
        steady=record.steady and record.clock is not None,
    )
    offset, place = _clocks(record, steps, options, site)
    compare_positions(site, record.place, remarks)

    converted, origins, empty = sensors.by_variable(record.channels, options, steps.lengths / HOUR, remarks)
    table = np.array(list(converted.values())).reshape(len(converted), len(steps.starts)).T
    in_utc = replace(steps, starts=steps.starts - round(offset * HOUR))
    means = hourly.means(in_utc, table, remarks)
    values = dict(zip(converted, means.to_numpy().T, strict=True))
    for key in [key for key, each in values.items() if np.isnan(each).all()]:
        empty[key.variable] = f"{origins[key]} has values only in rows that were left out"
        del values[key]
    for key in values:
        if key.variable in ESSENTIALS and abs(place.latitude or 0) < POLAR_CIRCLE:
            sensors.warn_if_stuck(values[key], means.index, str(key), remarks)
    air = pressure.of_file(record.barometer, in_utc, record.place.otherwise(place).elevation_m)
    return HourlyFile(
        name, record, means.index, values, origins, empty, place, offset, steps.length, steps.marks, air
    )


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
