"""Made-up files for the manual's examples. What a file holds follows from the key that names it."""

import json
import re
import zipfile

import numpy as np
import pandas as pd

from hybridsize.keys import listed
from tests.weather import synthetic
from tests.weather.known import ninja_header

PLACE = {"latitude": 9.4, "longitude": -0.84}
YEAR = 2020
HOURS = pd.date_range(str(YEAR), str(YEAR + 1), freq="h", inclusive="left")
EVENING = (HOURS.hour >= 18).astype(int)


def write_all(folder, keys, role=None, place=PLACE):
    """Write each file that these keys of a study name, at any depth, unless it is there."""
    if isinstance(keys, list):
        for entry in keys:
            write_all(folder, entry, role, place)
    elif isinstance(keys, dict):
        place = place | {key: keys[key] for key in PLACE if key in keys}
        for key, value in keys.items():
            if key == "file" and role in WRITERS:
                for entry in listed(value):
                    own = entry if isinstance(entry, dict) else {"file": entry}
                    write(folder / own["file"], role, keys | own | place)
            else:
                write_all(folder, value, key.rpartition(".")[2], place)
    elif role in WRITERS and re.fullmatch(r"(?!pvlib:).*\.[a-z]+", str(keys)):
        write(folder / keys, role, place)


def write(path, role, keys):
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        WRITERS[role](path, PLACE | keys)


def write_sites(path, rows, site_columns):
    """The rows that the manual shows, or else two villages under the columns that the study names."""
    villages = {"site": ["Acacia", "Guava"], "latitude": [9.4, 9.5], "longitude": [-0.84, -0.9]}
    villages |= {"population": [400, 90], "connections": [80, 18], "grid_distance_km": [4, 22]}
    named = {key: villages[key] for key in ("site", *PLACE, *site_columns)}
    table = pd.DataFrame(rows or named).rename(columns={} if rows else site_columns)
    (table.to_excel if path.suffix == ".xlsx" else table.to_csv)(path, index=False)
    for row in rows:
        write_all(path.parent, row)


def _weather(path, keys):
    named_year = re.search(r"(?<!\d)20\d\d(?!\d)", path.name)
    year = int(named_year[0]) if named_year else keys.get("years", YEAR)
    place = float(keys["latitude"]), float(keys["longitude"])
    if "ASOS" in path.name:
        _kma(path, year)
    elif keys.get("format") in ("mast", "satba"):
        synthetic.write_mast(path, synthetic.weather(*place, year, utc_offset=3.5))
    elif columns := keys.get("columns"):
        speeds = columns["wind_speed"]
        names = columns | {"wind_10": next(iter(speeds.values())) if isinstance(speeds, dict) else speeds}
        hours = synthetic.weather(*place, year).drop(columns="wind_50").rename(columns=names)
        hours.to_csv(path, index_label=columns["time"])
    else:
        synthetic.write_nasa(path, *place, year)


def _kma(path, year):
    """Station 184, on Jeju. KMA stamps the end of each hour, on Korean time."""
    hours = synthetic.weather(33.514, 126.53, year, utc_offset=9)
    columns = {
        "지점": 184,
        "일시": (hours.index + pd.Timedelta(hours=10)).strftime("%Y-%m-%d %H:%M"),
        "기온(°C)": hours.temp_air,
        "풍속(m/s)": hours.wind_10,
        "일사(MJ/m2)": (hours.ghi * 0.0036).round(3),
    }
    content = pd.DataFrame(columns).to_csv(index=False).encode("cp949")
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(f"{path.stem}.csv", content)
    else:
        path.write_bytes(content)


def _stations(path, keys):
    path.write_text("지점,지점명,시작일,위도,경도\n184,제주,1923-05-01,33.514,126.53\n", "utf-8")


def _hourly(header, values):
    """A writer of these values, in the columns that the study names or else under `header`."""

    def write_hours(path, keys):
        table = pd.DataFrame(dict.fromkeys(listed(keys.get("column", header)), values), HOURS)
        if "step" in keys:
            table.to_csv(path, index=False)
        else:
            table.tz_localize(keys.get("timezone") and "UTC").to_csv(path, index_label="time")

    return write_hours


def _profiles(path, keys):
    hours = synthetic.weather(keys["latitude"], keys["longitude"], YEAR)
    table = pd.DataFrame({"pv": hours.ghi / 1200, "wind": np.minimum(hours.wind_10 / 12, 1)}).round(3)
    above = ""
    if "ninja" in path.name:
        source, kind = ("wind", "Wind") if "wind" in path.name else ("pv", "Solar PV")
        above = ninja_header(kind, "Africa/Accra", lat=keys["latitude"], lon=keys["longitude"], capacity=1)
        table = table[source].rename("electricity")
    path.write_text(above + table.to_csv(index_label="time", lineterminator="\n"), "utf-8")


def _tariff(path, keys):
    schedules = dict.fromkeys(["energyweekdayschedule", "energyweekendschedule"], [[0] * 24] * 12)
    path.write_text(json.dumps({"energyratestructure": [[{"rate": 0.1}]], **schedules}), "utf-8")


WRITERS = {
    "tariff": _tariff,
    "weather": _weather,
    "stations": _stations,
    "profiles": _profiles,
    "load": _hourly("load", 3 + 4 * EVENING),
    "buy_price": _hourly("price", 0.1 + 0.1 * EVENING),
    "sell_price": _hourly("price", 0.05 + 0 * EVENING),
    "outages": _hourly("outage", EVENING),
    "flow": _hourly("flow (m3/s)", HOURS.month / 50),
    "output": _hourly("output", HOURS.hour / 24),
}
