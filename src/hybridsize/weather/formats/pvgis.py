"""PVGIS's typical years and hourly series, as CSV or JSON. Stamps are in UTC."""

import json
import re

import numpy as np
import pandas as pd

from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables import cells
from hybridsize.tables.clock import BEFORE_STAMP
from hybridsize.tables.documents import Document
from hybridsize.tables.table import Table, parse
from hybridsize.weather import headers, pressure, table_columns
from hybridsize.weather.record import IRRADIANCES, Place, Record, Unsuitable, usual, whole

MEANINGS = {
    "g(h)": usual("ghi"),
    "gb(n)": usual("dni"),
    "gd(h)": usual("dhi"),
    "t2m": usual("temp_air"),
    "ws10m": usual("wind_speed", 10),
}
# An hourly series is on the plane that was asked for, whole or as beam and diffuse.
ON_PLANE = dict.fromkeys(["g(i)", "gb(i)"], usual("ghi"))


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    table = _from_json(document.text) if document.head.startswith("{") else document.table
    names = [cells.fold(header) for header in table.headers]
    on_plane = bool(ON_PLANE.keys() & names)
    if on_plane and not re.search(r"^slope:? 0([.,]0+)?( |$)", table.preamble, re.IGNORECASE | re.MULTILINE):
        raise Unsuitable(
            "its irradiance is on a tilted or tracking plane, and horizontal irradiance is needed. From "
            "PVGIS download the typical meteorological year, or hourly data for a fixed plane with slope 0."
        )
    # A series is stamped with the moment of the satellite's image, a typical year with the whole hour.
    table, stamps = table_columns.dated(table, options, "middle" if on_plane else "start")
    known = MEANINGS | ON_PLANE
    meanings = {at: known[name] for at, name in enumerate(names) if name in known}
    channels = table_columns.channels(table, options, meanings)
    for channel in channels:
        if channel.column.lower() == "gb(i)":
            channel.values = channel.values + table.numbers(table.column("Gd(i)"))
            channel.column += " + Gd(i)"
    record = Record(stamps, channels, headers.position(table.preamble), clock=0, sun_slack_min=35)
    record.barometer = pressure.barometer(table, "SP")
    if not on_plane and not options.stamp:
        centre_irradiance(record, table.preamble)
    return record


def centre_irradiance(record: Record, header: str) -> None:
    """Move a typical year's irradiance to the middles of its hours, by interpolation, which keeps the energy.

    The header's offset says how long after each stamp the satellite saw it. The other variables have none.
    """
    stated = re.search(r"irradiance time offset \(h\)[: ]*(-?\d+(?:[., ]\d+)?)", header, re.IGNORECASE)
    if not stated:
        return
    offset_h = float(re.sub("[, ]", ".", stated[1]))
    if not (early_h := 0.5 - BEFORE_STAMP[record.stamps.marks or "start"] - offset_h):
        return
    rows = np.arange(len(record.stamps.times))
    for channel in record.channels:
        if channel.variable in IRRADIANCES:
            channel.values = np.interp(rows + early_h, rows, channel.values)
    record.remarks.notes.append(
        f"its irradiance has a time offset of {offset_h:g} h, and was moved {abs(early_h) * 60:.0f} minutes "
        "to the middles of the hours."
    )


def _from_json(text: str) -> Table:
    """The same table as the CSV file has."""
    with whole("typical year or hourly series of PVGIS"):
        reply = json.loads(text)
        inputs, outputs = reply["inputs"], reply["outputs"]
        slope = inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value")
        header = "Latitude: {latitude}\nLongitude: {longitude}\n".format_map(inputs["location"])
        header += f"Elevation (m): {inputs['location'].get('elevation')}\n"
        header += f"Irradiance Time Offset (h): {inputs['location'].get('irradiance_time_offset')}\n"
        rows = pd.DataFrame(outputs.get("tmy_hourly") or outputs["hourly"]).to_csv(
            index=False, lineterminator="\n"
        )
    return parse(f"{header}Slope: {slope}\n{rows}")
