"""The Korea Meteorological Administration's ASOS and AWS stations. A stamp ends its hour, on UTC+9."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from hybridsize.errors import InputError, about
from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables import cells, units
from hybridsize.tables.documents import Document
from hybridsize.tables.records import read_records
from hybridsize.tables.table import Table
from hybridsize.weather import headers, pressure, table_columns
from hybridsize.weather.record import Meaning, Place, Record, Unsuitable, usual

KST = 9
MEANINGS = dict.fromkeys(
    ["일사", "일사량", "SI", "icsr"], Meaning("ghi", unit=units.named("MJ/m2", "irradiance"))
)
MEANINGS |= dict.fromkeys(["기온", "TA"], usual("temp_air")) | dict.fromkeys(
    ["풍속", "WS"], usual("wind_speed")
)
OFFERS = {
    "ghi": "일사 (SI), which only some stations measure",
    "temp_air": "기온 (TA)",
    "wind_speed": "풍속 (WS)",
}
STATION_NUMBER, STATION_NAME = ("지점", "지점번호", "STN", "stnId"), ("지점명", "stnNm")
STATION_PRESSURE = ("현지기압", "PA")  # 해면기압 and PS are at sea level
BAD_FLAGS = (1, 9)  # an error, and missing


def recognises(document: Document) -> bool:
    head = document.head[:6000].lower()
    signs = [("일시|지점", "기온|풍속|일사"), (r"\b(tm|yymmddhhmi)\b", r"\b(stn|stnid|ta|si)\b")]
    return any(all(re.search(sign, head) for sign in pair) for pair in signs)


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    if document.table.find("시작일") is not None:
        raise Unsuitable("it is KMA's table of stations, not weather. Give it as the weather's `stations`.")
    table, station = _one_station(document.table, options.station)
    table, stamps = table_columns.dated(table, options, "end")
    channels = table_columns.channels(table, options, table_columns.named(table, MEANINGS))
    for channel in channels:
        # The API hub writes -9 for a missing value, which a temperature may really be.
        missing = (channel.values < 0) & (channel.variable != "temp_air")
        channel.values = np.where(missing | _is_flagged(table, channel.column), np.nan, channel.values)
    record = Record(stamps, channels, Place(utc_offset=KST), KST, OFFERS)
    if barometer := pressure.barometer(table, *STATION_PRESSURE):
        flagged = _is_flagged(table, barometer.column)
        record.barometer = barometer._replace(values=np.where(flagged, np.nan, barometer.values))
    if options.stations:
        record.place, height_m = _look_up(options.stations, station, stamps.times[len(table) // 2])
        for channel in channels:
            channel.height_m = channel.height_m or height_m
    return record


def _one_station(table: Table, wanted: str | None) -> tuple[Table, str | None]:
    """The rows of one station, and its number or else its name."""
    found = [at for names in (STATION_NUMBER, STATION_NAME) if (at := table.find(*names)) is not None]
    if not found:
        return table, wanted
    labels = pd.DataFrame({at: table.texts(at) for at in found})
    stations = [row for row in labels.drop_duplicates(found[0]).to_numpy().tolist() if row[0].strip()]
    # Under a column of numbers, a word is a remark or a total.
    stations = [row for row in stations if cells.is_value(row[0])] or stations
    matching = [row for row in stations if wanted is None or cells.fold(wanted) in map(_plain, row)]
    if len({_plain(row[0]) for row in matching}) != 1:
        listing = ", ".join(" ".join(row) for row in stations[:8]) + ", ..." * (len(stations) > 8)
        cause = f"no station '{wanted}'" if wanted else f"{len(stations)} stations"
        raise Unsuitable(f"it holds {cause}. Choose one with `station`: {listing}.")
    return table.where(labels[found[0]].isin([row[0] for row in matching]).to_numpy()), _plain(matching[0][0])


def _plain(label: str) -> str:
    return cells.fold(label).removesuffix(".0")


def _is_flagged(table: Table, column: str) -> np.ndarray:
    name = cells.key(column)
    flags = table.find(f"{name} QC플래그", f"{name} Qcflg")
    return np.zeros(len(table), bool) if flags is None else np.isin(table.numbers(flags), BAD_FLAGS)


def _look_up(path: Path, station: str | None, when: pd.Timestamp) -> tuple[Place, float | None]:
    """A station's position and anemometer height at a time. The table has a row for each of its moves."""
    if station is None:
        raise InputError("it names no station to look up in `stations`. Give its number as `station`.")
    records = read_records(path, ("지점", "지점명", "위도", "경도"))
    rows = [{cells.key(header): cell for header, cell in row.items()} for _, row in records]
    rows = [row for row in rows if station in (_plain(row.get("지점", "")), _plain(row.get("지점명", "")))]
    with about(path.name):
        if not rows:
            raise InputError(f"station {station} is not in it. Download KMA's table of all stations.")
        rows.sort(key=_opened)
        row = [rows[0], *(row for row in rows if _opened(row) <= [when.year, when.month, when.day])][-1]
        position = (headers.number(row.get(name, ""), name) for name in ("위도", "경도"))
        height_m = headers.number(row["풍속계"], "풍속계") if "풍속계" in row else None
        place = Place(*position).otherwise(Place(utc_offset=KST))
        return place.at_elevation(headers.optional_number(row.get("노장해발고도"))), height_m


def _opened(row: dict[str, str]) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", row.get("시작일", ""))]
