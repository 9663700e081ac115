"""What a table's rows and columns state of themselves: an index, a unit beside a series, a span, an event."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hybridsize import InputError, read_load
from hybridsize.errors import Remarks
from hybridsize.load.outages import read_availability
from hybridsize.tables.options import SeriesFile

TIME = pd.date_range("2023", periods=8760, freq="h")
HALVES = pd.date_range("2023", periods=17520, freq="30min")
DAY = [2] * 18 + [10, 10, 12, 7, 2, 2]
YEAR = np.tile(DAY, 365)
# Two and a half hours every fifth night, past midnight.
STARTS = pd.date_range("2023-01-02 22:00", "2023-12-30", freq="5D")
ENDS = STARTS + pd.Timedelta(minutes=150)


@pytest.fixture
def file(tmp_path):
    def write(header, rows, name="series.csv"):
        (tmp_path / name).write_text("\n".join([*header.splitlines(), *rows, ""]), "utf-8")
        return tmp_path / name

    return write


def down(file, **keys):
    """The share of each hour without the grid, for a site on UTC+1, and the remarks."""
    remarks = Remarks()
    return 1 - read_availability(SeriesFile(file=file, **keys), 1, remarks), remarks


@pytest.mark.parametrize(
    ("header", "first"), [("", 0), ("", 1), (",0", 0), ("Report\n,0\n ", 0), ("A village's load", 0)]
)
def test_a_first_column_that_counts_is_no_part_of_a_number(file, header, first):
    day = file(header, [f"{at},{kw}" for at, kw in enumerate(DAY, first)])
    assert list(read_load(daily_profile=day)) == list(YEAR)
    assert list(read_load(file(header, [f"{at},{kw}" for at, kw in enumerate(YEAR, first)]))) == list(YEAR)


def test_a_decimal_comma_is_still_one(file):
    assert read_load(file("kW", [f"{kw},5" for kw in YEAR])).to_numpy() == approx(YEAR + 0.5)


def test_a_days_rows_may_be_numbered_under_any_header(file):
    day = file("Slot,kW", [f"{at},{kw}" for at, kw in enumerate(np.repeat(DAY, 2), 1)])
    assert list(read_load(daily_profile=day)) == list(YEAR)


@pytest.mark.parametrize("blank", ["-,-", ","])
def test_two_series_side_by_side_keep_their_own_units_and_steps(file, blank):
    rows = [f"{time},{blank if time.minute else '1.0,kWh'},750,Wh" for time in HALVES]
    meter = file("Start,Usage,Units,Usage,Units", rows)
    assert [read_load(meter, column=column).mean() for column in (2, 4)] == approx([1, 1.5])
    with pytest.raises(InputError, match="different steps"):
        read_load(meter, column=[2, 4])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("pv,load,unit", "1,{},W"),
        ("load,pv,unit", "{},1,W"),
        ("load (W),gas,unit", "{},1,kWh"),
        ("unit,pv,unit,load", "kW,1,W,{}"),
        ("load,pv,pv_unit,load_unit", "{},1,kW,W"),
    ],
)
def test_which_unit_column_is_the_loads(file, header, cells):
    load = read_load(
        file(f"time,{header}", [f"{t},{cells.format(kw * 1000)}" for t, kw in zip(TIME, YEAR, strict=True)])
    )
    assert (load.to_numpy(), load.attrs["warnings"]) == (approx(YEAR), "")


def test_a_unit_column_that_is_not_of_power_is_named(file):
    assert (
        "in A, which is no unit"
        in read_load(file("time,value,unit", [f"{t},5,A" for t in TIME])).attrs["warnings"]
    )


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("date,Hours,kW", "{:%d-%m-%Y},{:02} - {:02}"),
        ("date,Hours,kW", "{:%d-%m-%Y},{:02}\xa0-\xa0{:02}"),
        ("date,Stunde,kW", "{:%d.%m.%Y},{}-{}"),
        ("date,Plage,kW", "{:%d/%m/%Y},{}h-{}h"),
        ("time,kW", "{:%Y-%m-%d} {:02}-{:02}"),
        ("time,kW", "{:%Y-%m-%d} {:02}:00-{:02}:00"),
    ],
)
@pytest.mark.parametrize("midnight", [0, 24])
def test_a_date_with_a_span_of_hours(file, header, spelling, midnight):
    rows = [f"{spelling.format(t, t.hour, (t.hour + 1) % 24 or midnight)},{DAY[t.hour]}" for t in TIME]
    load = read_load(file(header, rows))
    assert load.index.equals(TIME) and list(load) == list(YEAR)


def test_ramps_yearly_files_are_in_watts(file):
    minutes = pd.date_range("2023", periods=2880, freq="min")
    by_minute = read_load(file(",0", [f"{time},500.0" for time in minutes]), partial=True)
    by_hour = read_load(file(",mean,max,min", [f"{time},500.0,900.0,1.0" for time in TIME]))
    for load in (by_minute, by_hour):
        assert load.mean() == approx(0.5) and "as RAMP writes it" in load.attrs["warnings"]
    assert read_load(file(",0", [f"{time},5.0" for time in TIME])).mean() == 5


@pytest.mark.parametrize(
    ("above", "name", "share", "warning"),
    [
        ("", "grid_availability.csv", 0.6, "1 is read as the grid being up"),
        ("Uptime by feeder\n", "series.csv", 0.6, "1 is read as the grid being up"),
        ("", "series.csv", 0.4, ""),
        ("", "outages.csv", 0.4, ""),
        ("Data available on request\n", "outages.csv", 0.4, ""),
        ("Uptime by feeder\n", "outages.csv", 0.4, "since 1 is read as down"),
    ],
)
def test_what_one_stands_for_is_read_or_said(file, above, name, share, warning):
    shares, remarks = down(file(f"{above}hour,feeder", [f"{hour},0.4" for hour in range(24)], name))
    assert shares.mean() == approx(share)
    assert warning in " ".join(remarks.warnings) if warning else not remarks.warnings
    assert f"down {share:.1%} of the time" in " ".join(remarks.notes + remarks.warnings)


def test_a_column_of_supply_is_doubted(file):
    assert "down 40.0%" in down(file("hour,supply", [f"{hour},0.4" for hour in range(24)]))[1].warnings[0]


def test_shares_typed_as_percentages(file):
    assert down(file("hour,outage", [f"{hour},0.5%" for hour in range(24)]))[0].mean() == approx(0.005)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("start,end", "{0},{1}"),
        ("No,Début,Fin,Cause", "1,{0:%d/%m/%Y %H:%M},{1:%d/%m/%Y %H:%M},storm"),
        ("Date,Power off,Power on", "{0:%Y-%m-%d},{0:%H:%M},{1:%H:%M}"),
        ("Date off,Time off,Date on,Time on", "{0:%m/%d/%Y},{0:%I:%M %p},{1:%m/%d/%Y},{1:%I:%M %p}"),
        ("start,end,Duration (h)", "{0},{1},2.5"),
        ("Reported,Restored,Started", "{1},{1},{0}"),
        ("Date,Start (hrs),End (hrs)", "{0:%Y-%m-%d},{0:%H:%M},{1:%H:%M}"),
        ("start,Customer minutes,Minutes", "{0},9000,150"),
        ("start,duration_min", "{0},150"),
        ("Date,Time,Duration", "{0:%Y-%m-%d},{0:%H:%M},2:30"),
        ("Date,Duration,From,To", "{0:%Y-%m-%d},2:30,{0:%H:%M},{1:%H:%M}"),
        ("Date,Hours", "{0:%Y-%m-%d},{0:%H:%M} - {1:%H:%M}"),
        ("start,end", "{0:%Y-%m-%d}T21:00Z,{0:%Y-%m-%d}T23:30Z"),
    ],
)
def test_a_log_of_outages(file, header, row):
    shares, remarks = down(
        file(header, [row.format(*each) for each in zip(STARTS[::-1], ENDS[::-1], strict=True)])
    )
    expected = pd.Series(0.0, TIME)
    for hour, share in enumerate([1, 1, 0.5]):
        expected[STARTS + pd.Timedelta(hours=hour)] = share
    assert shares.index.equals(TIME) and shares.to_numpy() == approx(expected.to_numpy())
    assert not remarks.warnings and "down 2.1% of the time" in remarks.notes[-1]


@pytest.mark.parametrize(
    ("header", "row"), [("Start,End", "44928.75,44928.875"), ("Date,From,To", "44928,0.75,0.875")]
)
def test_a_log_in_a_spreadsheets_own_numbers(file, header, row):
    shares, _ = down(file(header, [row, row.replace("44928", "44990")]))
    assert shares.sum() == approx(6) and shares["2023-01-02 18:00":"2023-01-02 20:00"].all()


@pytest.mark.parametrize("states", [("off", "on"), (0, 1), ("Power lost", "Power restored")])
def test_a_list_of_switchings_is_refused_as_such(file, states):
    rows = [f"{start},{states[0]}\n{end},{states[1]}" for start, end in zip(STARTS, ENDS, strict=True)]
    with pytest.raises(InputError, match="list of switchings"):
        down(file("time,event", rows))


def test_a_first_column_that_counts_each_days_hours_is_an_index(file):
    assert set(read_load(file("", [f"{time.hour},7" for time in TIME]))) == {7}


def test_a_series_with_starts_and_ends_is_no_log(file):
    rows = [f"{time},{time + pd.Timedelta(hours=1)},{int(time.hour == 3)}" for time in TIME]
    assert down(file("start,end,outage", rows))[0].sum() == 365


def test_a_log_counts_each_minute_once_and_loses_none_at_new_year(file):
    rows = ["2023-03-01 10:00,2023-03-01 16:00", "2023-03-01 12:00,2023-03-01 13:00"]
    shares, remarks = down(file("start,end", [*rows, "2023-12-31 23:00,2024-01-01 02:00"]))
    assert shares.sum() == approx(9) and "overlap" in remarks.warnings[0]


def test_a_log_of_supply(file):
    rows = [f"{day:%Y-%m-%d},06:00,12:00" for day in TIME[::24]]
    assert down(file("date,on,off", rows))[0].mean() == approx(0.75)


def test_a_log_that_is_shorter_or_longer_than_a_year_says_so(file):
    rows = [f"{start},{end}" for start, end in zip(STARTS, ENDS, strict=True)]
    assert "up for the other 270 days" in down(file("start,end", rows[:20]))[1].warnings[0]
    longer = file("start,end", [*rows, "2024-05-05 10:00,2024-05-05 11:00"])
    assert "only the first twelve months" in down(longer)[1].warnings[0]
    assert down(longer, years=2024)[0].sum() == approx(1)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("2023-12-31 10:00,", "line 75: the outage has no end"),
        (",2023-12-31 10:00", "line 75: the outage has no start"),
        ("2023-12-31 10:00,2023-12-31 09:00", "line 75: .* ends before"),
    ],
)
def test_a_faulty_row_of_a_log_is_refused(file, last, message):
    with pytest.raises(InputError, match=message):
        down(file("start,end", [*(f"{start},{end}" for start, end in zip(STARTS, ENDS, strict=True)), last]))


def test_hours_of_outage_for_each_day_are_no_log(file):
    with pytest.raises(InputError):
        down(file("date,duration", [f"{day:%Y-%m-%d},2:30" for day in TIME[::24]]))


def test_a_log_of_one_outage(file):
    assert down(file("start,end", ["2023-01-02 18:00,2023-01-02 20:30"]))[0].sum() == approx(2.5)


def test_rows_of_another_quantity_are_no_load(file):
    rows = [f"{time},{kind}" for time in TIME for kind in ("Export,7", "Consumption,2")]
    assert set(read_load(file("time,type,kWh", rows))) == {2}
    assert "rows are of 'Export'" in read_load(file("time,type,kWh", rows[::2])).attrs["warnings"]


def test_a_series_follows_the_stamps_beside_it(file):
    rows = [f"{time},1,{time + pd.Timedelta(hours=6)},{DAY[(time.hour + 6) % 24]}" for time in TIME]
    load = read_load(file("time,pv,time.1,load", rows))
    assert list(load) == [DAY[hour] for hour in load.index.hour]
