"""The layouts of NREL's System Advisor Model: that of NSRDB for the sun, and SRW for the wind."""

import calendar
import re

import pandas as pd

from hybridsize.durations import HOURS_A_LEAP_YEAR, HOURS_A_YEAR
from hybridsize.errors import InputError
from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables import cells, statements, units
from hybridsize.tables.clock import HOUR
from hybridsize.tables.documents import Document
from hybridsize.tables.stamps import TYPICAL_LEAP_YEAR, TYPICAL_YEAR, Stamps
from hybridsize.tables.table import parse
from hybridsize.weather import headers, pressure, table_columns
from hybridsize.weather.record import QUANTITIES, Meaning, Place, Record, usual

# The layout fixes the units, and allows several names for a column.
NAMES = {
    "ghi": ("GHI", "gh", "global", "global horizontal irradiance"),
    "dni": ("DNI", "dn", "beam", "direct normal irradiance"),
    "dhi": ("DHI", "df", "diffuse", "diffuse horizontal irradiance"),
    "temp_air": ("Temperature", "tdry", "dry bulb", "air temperature"),
    "wind_speed": ("Wind Speed", "wspd"),
}
OFFERS = {variable: names[0] for variable, names in NAMES.items()}
_SRW_VARIABLES = {
    "temperature": "temp_air",
    "temp": "temp_air",
    "speed": "wind_speed",
    "velocity": "wind_speed",
}
_SRW_NAMES = re.compile(
    r"\W*(((air|wind) )?(temp(erature)?|pres(sure)?|speed|velocity|dir(ection)?)\b\W*){3,}", re.IGNORECASE
)
_SRW_HEAD_ROWS = 5


def is_nsrdb(document: Document) -> bool:
    return bool(re.search(r"\blat(itude)?\W+lon(gitude)?\W+(time.?zone|tz)\b", document.head[:1000].lower()))


def read_nsrdb(document: Document, options: WeatherOptions, site: Place) -> Record:
    """Two rows about the site, then the table. NASA POWER may come in this layout too."""
    table = document.table
    about = statements.under(table, "latitude", "lat")
    if not about:
        raise InputError("it lacks the two rows about the site that start an NSRDB file. Download it again.")
    measured = about.get("source", "").upper() == "NSRDB"
    height_m = 2 if measured else None
    meanings = {name: usual(variable, height_m) for variable, names in NAMES.items() for name in names}
    table, stamps = table_columns.dated(table, options)
    # NSRDB's values are of the instant stamped. Other sources stamp the hour's start, or its 30th minute.
    instants = (measured and table.find("minute") is not None) or (stamps.times.minute == 30).all()
    stamps.marks = "middle" if instants else stamps.marks or "start"
    latitude = headers.number(about.get("latitude") or about.get("lat", ""), "latitude")
    longitude = headers.number(about.get("longitude") or about.get("lon", ""), "longitude")
    clock = headers.number(about.get("timezone") or about.get("tz", ""), "time zone")
    local = headers.number(about["localtimezone"], "time zone") if about.get("localtimezone") else None
    channels = table_columns.channels(table, options, table_columns.named(table, meanings))
    elevation_m = headers.optional_number(about.get("elevation") or about.get("elev"))
    place = Place(latitude, longitude, local).at_elevation(elevation_m)
    return Record(stamps, channels, place, clock, OFFERS, barometer=pressure.barometer(table))


def is_srw(document: Document) -> bool:
    lines = document.head[:3000].split("\n")
    return len(lines) > _SRW_HEAD_ROWS and bool(_SRW_NAMES.fullmatch(lines[2]))


def read_srw(document: Document, options: WeatherOptions, site: Place) -> Record:
    """A row about the site and one about the source come first, then each column's name, unit and height.

    There are no stamps: the rows are one year from midnight on 1 January.
    """
    if not is_srw(document):
        raise InputError("it lacks the five rows that start an SRW file. Download it again.")
    *head, body = document.text.lstrip().split("\n", _SRW_HEAD_ROWS)
    mark = cells.separator(head[2:]) or ","
    about, source, names, unit_names, heights = (next(cells.split([line], mark))[1] for line in head)
    meanings, labels = {}, []
    for at, (name, unit, height) in enumerate(zip(names, unit_names, heights, strict=False)):
        labels.append(f"{name} {height} m" if name else "")
        if variable := _SRW_VARIABLES.get(name.lower().rpartition(" ")[2]):
            height_m = headers.number(height, "height")
            meanings[at] = Meaning(variable, height_m, units.named(unit, QUANTITIES[variable]))
    table = parse(f"{mark.join(labels)}\n{body}", first_line=_SRW_HEAD_ROWS)
    year, latitude, longitude, elevation_m = map(headers.optional_number, [*about, *[""] * 8][4:8])
    place = Place(latitude, longitude).at_elevation(elevation_m) if latitude or longitude else Place()
    record = Record(_stamps(len(table), year), table_columns.channels(table, options, meanings), place)
    if barometer := pressure.barometer(table):
        record.barometer = barometer._replace(label=" ".join(unit_names))
    if re.search(r"nasa\W*power", " ".join(source), re.IGNORECASE) and options.utc_offset is None:
        record.clock = 0
        record.remarks.notes.append("it is from NASA POWER, whose SRW files are in UTC.")
    elif options.utc_offset is None and not options.timezone:
        local = site.otherwise(place)
        record.clock = local.solar_offset if local.utc_offset is None else local.utc_offset
        record.remarks.notes.append("it has no timestamps, and is taken to be on the site's standard time.")
    return record


def _stamps(rows: int, year: float | None) -> Stamps:
    """The file's own year where it names one, so that it can be joined with that year's irradiance."""
    with_leap_day = rows % HOURS_A_LEAP_YEAR == 0
    rows_an_hour, spare = divmod(rows, HOURS_A_YEAR + 24 * with_leap_day)
    if spare or HOUR % rows_an_hour:
        raise InputError(f"its {rows} rows are not one whole year, as an SRW file's are. Download it again.")
    if not (year and 1900 < year < 2200) or (with_leap_day and not calendar.isleap(int(year))):
        year = TYPICAL_LEAP_YEAR if with_leap_day else TYPICAL_YEAR
    step = f"{HOUR // rows_an_hour}s"
    times = pd.date_range(f"{year:.0f}", f"{year + 1:.0f}", freq=step, inclusive="left")
    return Stamps(times if with_leap_day else times[(times.month != 2) | (times.day != 29)], marks="start")
