"""However weather is saved it reads the same, and any file gives a result or an InputError."""

import contextlib
import gzip
import io
import json
import zipfile

import jdatetime
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridsize import InputError, read_load, read_weather
from hybridsize.inspection import describe
from hybridsize.tables.records import read_records
from tests.weather import known, synthetic
from tests.weather.known import PLACE

# Across the end of a month and Europe's change to summer time.
HOURS = synthetic.weather(**PLACE)["2021-03-26":"2021-04-02"]
PERSIAN_DIGITS = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")


def spelled(*formats):
    return lambda times: {header: times.strftime(spelling) for header, spelling in formats}


def hijri(times):
    dates = (jdatetime.date.fromgregorian(date=time.date()).strftime("%Y/%m/%d") for time in times)
    return {"Date": list(dates), "Time": times.strftime("%H:%M")}


SPELLINGS = [
    *(
        spelled(("Timestamp", spelling))
        for spelling in [
            "%Y-%m-%d %H:%M",
            "%Y-%m-%dT%H:%M:%S.000",
            "%d/%m/%Y %H:%M",
            "%m/%d/%Y %I:%M:%S %p",
            "%d.%m.%y %H:%M",
            "%Y.%m.%d %H:%M",
            "%d-%b-%Y %H:%M",
            "%a, %B %d, %Y %H:%M",
            "%Y%m%d%H%M",
        ]
    ),
    spelled(("Date", "%d/%m/%Y"), ("Time", "%H:%M:%S")),
    spelled(("Date", "%Y%m%d"), ("Time", "%H%M")),
    spelled(("Year", "%Y"), ("Month", "%m"), ("Day", "%d"), ("Hour", "%H"), ("Minute", "%M")),
    spelled(("Year", "%Y"), ("DOY", "%j"), ("Time", "%H%M")),
    lambda times: {"Date": (times - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)},
    hijri,
]


def zipped(data):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("export/weather.csv", data)
        file.writestr("readme.txt", "Exported on request.")
    return archive.getvalue()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "weather.dat"


@settings(max_examples=120)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp949", "cp1256"]),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", ",,"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    spelling=st.sampled_from(SPELLINGS),
    utc_offset=st.sampled_from([0, 4, -7, 3.5, 5.75]),
    minutes=st.sampled_from([60, 30, 15, 10]),
    stamp=st.sampled_from(["start", "end"]),
    title=st.sampled_from(["", "Station 12, export of 2021\n\n", "# one\n# two\n"]),
    footer=st.sampled_from(["", "\n\n", "\nEnd of data\n"]),
    backwards=st.booleans(),
    pack=st.sampled_from([bytes, gzip.compress, zipped]),
)
def test_the_same_weather_however_it_is_saved(
    path, encoding, marks, line_end, spelling, utc_offset, minutes, stamp, title, footer, backwards, pack
):
    steps = synthetic.finer(HOURS, minutes)
    times = known.shifted(steps, utc_offset + (minutes / 60 if stamp == "end" else 0)).round("min")
    frame = pd.DataFrame(spelling(times)).join(known.table(steps).drop(columns="time"))
    text = (
        title + frame[:: -1 if backwards else 1].to_csv(index=False, sep=marks[0], decimal=marks[1]) + footer
    )
    path.write_bytes(pack(text.replace("\n", line_end).encode(encoding)))
    weather = read_weather(path, utc_offset=utc_offset, stamp=stamp, partial=True, **PLACE)
    known.assert_same(weather, HOURS)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Tehran", "America/Chicago", "Australia/Sydney"])
@pytest.mark.parametrize("told", ["timezone", "offsets", "nothing"])
def test_a_clock_with_summer_time(path, year, zone, told):
    steps = synthetic.finer(year, 30)
    local = steps.index.tz_localize("UTC").tz_convert(zone)
    frame = known.table(steps).assign(time=local if told == "offsets" else local.tz_localize(None))
    standard = (local[0].utcoffset() - local[0].dst()) / pd.Timedelta(hours=1)
    keys = {"timezone": {"timezone": zone}, "offsets": {}, "nothing": {"utc_offset": standard}}[told]
    known.assert_same(read_weather(known.save(path, frame), **keys, **PLACE), year)


def test_a_workbook_with_a_title_and_true_dates(path):
    with pd.ExcelWriter(path.with_suffix(".xlsx")) as book:
        pd.DataFrame({"About": ["Mast 7"]}).to_excel(book, sheet_name="Notes", index=False)
        known.table(HOURS).to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
    known.assert_same(read_weather(path.with_suffix(".xlsx"), utc_offset=0, partial=True), HOURS)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1256"])
def test_persian_headers_and_dates(path, encoding):
    steps = synthetic.finer(HOURS, 10)
    columns = dict(zip(["تاريخ", "ساعت"], hijri(known.shifted(steps, 3.5)).values(), strict=True))
    columns |= {"حداکثر سرعت باد 40 متري": steps.wind_10 * 1.5, "ميانگين سرعت باد 40 متري": steps.wind_10}
    columns |= {"انحراف معيار سرعت باد 40 متري": 0.7, "جهت باد 37.5 متري": 120}
    columns |= {"دما": steps.temp_air, "تابش خورشيد": steps.ghi}
    text = pd.DataFrame(columns).to_csv(index=False)
    path.write_bytes((text.translate(PERSIAN_DIGITS) if encoding == "utf-8" else text).encode(encoding))
    weather = read_weather(path, format="satba", partial=True, **PLACE)
    known.assert_same(weather, HOURS, height=40)
    assert (weather.utc_offset, weather.height.size) == (3.5, 1)


def read_every_way(path):
    for read in (describe, read_records, lambda path: read_load(daily_profile=path), read_weather, read_load):
        with contextlib.suppress(InputError):
            read(path)


STARTS = [b"", b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"CDF\x01", b"\x89HDF\r\n\x1a\n", b"\xff\xfe"]
STARTS += [b"-BEGIN HEADER-\n", b'{"T2M": {', b'"TOA5",', "지점,일시,기온\n".encode("cp949"), b"time,load\n"]


@settings(max_examples=150)
@given(st.sampled_from(STARTS), st.binary() | st.text('0123456789,;.:-/ \t\n"eT').map(str.encode))
def test_arbitrary_bytes_are_refused(path, start, data):
    path.write_bytes(start + data)
    for read in (read_weather, read_load):
        with pytest.raises(InputError):
            read(path)
    read_every_way(path)


DAY = HOURS[:26]
SOUND = [
    synthetic.nasa_text(DAY, **PLACE),
    known.table(DAY).to_csv(index=False),
    known.table(DAY).to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M+01:00"),
    "지점,일시,기온(°C),풍속(m/s),일사(MJ/m2)\n"
    + "".join(f"184,2015-01-01 {h:02}:00,5,.{h},\n" for h in range(24)),
    "Date,Hour,Load (kW)\n" + "".join(f"1/13/2021,{hour},{hour * 7 % 5}.5\n" for hour in range(1, 25)),
    json.dumps(synthetic.nasa_json(DAY, **PLACE)),
]
SPLINTERS = [
    "",
    "\n",
    ",",
    ";",
    '"',
    " ",
    "-",
    "0",
    "99",
    "1e999",
    "24:00",
    "x",
    "nan",
    "\n\n",
    "/",
    ".",
    "٣",
    "²",
]


@settings(max_examples=150)
@given(
    st.sampled_from(SOUND),
    st.lists(
        st.tuples(st.integers(0, 2000), st.sampled_from([0, 1, 3, 40, 900]), st.sampled_from(SPLINTERS))
    ),
)
def test_a_damaged_file_is_refused_or_gives_possible_values(path, text, edits):
    for at, length, splinter in edits:
        at %= len(text) + 1
        text = text[:at] + splinter + text[at + length :]
    path.write_text(text, encoding="utf-8")
    read_every_way(path)
    with contextlib.suppress(InputError):
        weather = read_weather(path, partial=True)
        assert not any((np.abs(variable) > 1800).any() for variable in weather.values())
