"""NASA POWER's hourly data as CSV, JSON, NetCDF or in the SAM layout. A stamp is the start of its hour."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from hybridsize.errors import Remarks
from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables import units
from hybridsize.tables.documents import Document
from hybridsize.tables.stamps import Stamps
from hybridsize.weather import download, gridded, headers, pressure, table_columns
from hybridsize.weather.formats import sam
from hybridsize.weather.record import (
    QUANTITIES,
    Meaning,
    Place,
    Record,
    Unsuitable,
    whole,
)

PARAMETERS = {
    "ALLSKY_SFC_SW_DWN": Meaning("ghi"),
    "ALLSKY_SFC_SW_DNI": Meaning("dni"),
    "ALLSKY_SFC_SW_DIFF": Meaning("dhi"),
    "T2M": Meaning("temp_air"),
    "WS2M": Meaning("wind_speed", 2),
    "WS10M": Meaning("wind_speed", 10),
    "WS50M": Meaning("wind_speed", 50),
}
PRESSURES = ("PS", "PSC")  # at the ground of the cell, and corrected to the site
OFFERS = {"ghi": "ALLSKY_SFC_SW_DWN", "temp_air": "T2M", "wind_speed": "WS10M or WS50M"}
NOT_HOURLY = (
    "it holds NASA POWER's daily, monthly or climatological means, and hourly data is needed. Download it "
    "again with the temporal level Hourly, or leave `weather` out to have it downloaded."
)


def recognises(document: Document) -> bool:
    if document.is_netcdf:
        return bool(gridded.names(document) & PARAMETERS.keys())
    signs = r"-begin header-|allsky_sfc_sw|power hourly api|nasa/power\W+\d|\byear\W+mo\W+dy\b"
    signs += r'|"(t2m|ws\d+m)" ?: ?\{|"properties"\s*:\s*\{\s*"parameter"\s*:'
    return bool(re.search(signs, document.head[:5000].lower()))


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    if sam.is_nsrdb(document):
        return replace(sam.read_nsrdb(document, options, site), offers=OFFERS)
    if document.is_netcdf or document.head.startswith("{"):
        cell = (
            gridded.cell(document, [*PARAMETERS], site, PRESSURES)
            if document.is_netcdf
            else _json(document.text)
        )
        if document.is_netcdf and np.median(np.diff(cell.frame.index)) > np.timedelta64(1, "h"):
            raise Unsuitable(NOT_HOURLY)
        record = cell.record(Stamps(cell.frame.index, marks="start"), PARAMETERS, OFFERS, *PRESSURES)
        written = str(cell.attrs.get("time_standard", ""))
    else:
        record, written = _csv(document, options)
    record.place = record.place.otherwise(_place_in_name(document.name))
    standard = _time_standard(document, written, record.remarks)
    if not standard and options.utc_offset is None and record.stamps.offsets is None:
        record.remarks.notes.append("it states no clock, so it is taken to be on NASA's local solar time.")
    if standard == "UTC":
        record.clock = 0
    elif standard or options.utc_offset is None:
        record.clock = record.place.otherwise(site).solar_offset
    return record


def _time_standard(document: Document, written: str, remarks: Remarks) -> str | None:
    """`UTC` or `LST`, from what is written in the file and from its name."""
    inside, in_name = (
        found[1] if (found := re.search(r"(?<![A-Z])(UTC|LST)(?![A-Z])", text.upper())) else None
        for text in (written, document.name)
    )
    if document.is_netcdf and (inside, in_name) == ("UTC", "LST"):
        # NASA copies the attributes from its archive, which is in UTC, whatever was asked for.
        remarks.notes.append("its name says LST and its attributes UTC. In NASA's NetCDF the name is right.")
        return in_name
    if inside and in_name and inside != in_name:
        remarks.warnings.append(
            f"its header says {inside} and its name {in_name}. It is read as {inside}; correct the wrong one."
        )
    return inside or in_name or download.time_standard(document.name)


def _csv(document: Document, options: WeatherOptions) -> tuple[Record, str]:
    if re.search(r"Resolution[\W_]+(Daily|Monthly|Climatolog)", document.head[:500], re.IGNORECASE):
        raise Unsuitable(NOT_HOURLY)
    table = document.table
    if table.find("DOY", "DY", "JAN") is not None and table.find("HR", "hour") is None:
        raise Unsuitable(NOT_HOURLY)
    table, stamps = table_columns.dated(table, options, "start")
    header = table.preamble
    meanings = table_columns.named(table, PARAMETERS)
    for at, meaning in meanings.items():
        if unit := re.search(rf"^{re.escape(table.headers[at])} .*\((.+)\) *$", header, re.MULTILINE | re.I):
            meanings[at] = meaning._replace(unit=units.named(unit[1], QUANTITIES[meaning.variable]))
    # Users rename columns. NASA's other parameters, which its header lists, are not the weather.
    variables = {meaning.variable for meaning in meanings.values()}
    for at, meaning in table_columns.recognised(table).items():
        listed = re.search(rf"^{re.escape(table.headers[at])} ", header, re.MULTILINE)
        if meaning.variable not in variables and not listed:
            meanings[at] = meaning
    standard = re.search(r"^Dates.* in (UTC|LST)", header, re.MULTILINE | re.IGNORECASE)
    record = Record(stamps, table_columns.channels(table, options, meanings), table_columns.position(table))
    record.offers = OFFERS
    record.barometer = pressure.barometer(table, *PRESSURES) or pressure.barometer(table)
    return record, standard[1] if standard else ""


def _json(text: str) -> gridded.Cell:
    with whole("reply of NASA POWER for one point"):
        reply = json.loads(text)
        frame = pd.DataFrame(reply["properties"]["parameter"], dtype=float)
        if len(frame.index[0]) != len("YYYYMMDDHH"):
            raise Unsuitable(NOT_HOURLY)
        frame.index = pd.to_datetime(frame.index, format="%Y%m%d%H")
        longitude, latitude, elevation_m = [*reply["geometry"]["coordinates"], ""][:3]
        place = Place(float(latitude), float(longitude)).at_elevation(headers.optional_number(elevation_m))
        stated = {name: each.get("units") for name, each in reply.get("parameters", {}).items()}
        return gridded.Cell(frame, stated, place, dict(reply.get("header", {})))


def _place_in_name(name: str) -> Place:
    """The position in a name as downloaded: POWER_Point_Hourly_20200101_20201231_031d03N_061d49E_LST."""
    found = re.search(r"_(\d+)d(\d+)([NS])_(\d+)d(\d+)([EW])", name)
    if not found:
        return Place()
    latitude, longitude = float(f"{found[1]}.{found[2]}"), float(f"{found[4]}.{found[5]}")
    return Place(-latitude if found[3] == "S" else latitude, -longitude if found[6] == "W" else longitude)
