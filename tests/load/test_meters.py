"""Loads from files: real ones against a separate reading, and a known year saved as meters export it."""

import numpy as np
import pandas as pd
import pytest

from hybridsize import InputError, read_load
from tests.tables.expected import entries
from tests.weather.known import save

HOURS = pd.date_range("2021", periods=8760, freq="h")
KW = np.round(6 + 3 * np.sin(HOURS.hour.to_numpy() / 4) + np.random.default_rng(0).random(8760), 2)
QUARTERS = pd.date_range("2021", periods=4 * 8760, freq="15min")
QUARTER = pd.Timedelta(minutes=15)


@pytest.fixture
def meter(tmp_path):
    return lambda columns, above="", **options: save(
        tmp_path / "meter.csv", pd.DataFrame(columns), above, **options
    )


def assert_known(load, factor=1):
    np.testing.assert_allclose(load, KW * factor)
    assert f"{load.index[0]:%m-%d %H:%M}" == "01-01 00:00"


@pytest.mark.parametrize("entry", entries("load"))
def test_expected_figures(shared, entry):
    path = shared(f"data/{entry['file']}")
    if "refused" in entry:
        with pytest.raises(InputError, match=entry["refused"]):
            read_load(path, **entry.get("options", {}))
        return
    load = read_load(path, **entry.get("options", {}))
    assert (load.mean(), load.max()) == pytest.approx((entry["mean"], entry["peak"]), rel=0.005)
    if "busiest" in entry:
        assert load.groupby(load.index.hour).mean().idxmax() == entry["busiest"]


@pytest.mark.parametrize(
    ("header", "factor"),
    [("Load (kW)", 1), ("Usage_kWh", 0.25), ("P [W]", 1000), ("demandMW", 0.001), ("사용량(Wh)", 250)],
)
def test_a_quarter_hours_energy_is_not_its_power(meter, header, factor):
    load = read_load(meter({"time": QUARTERS, header: KW.repeat(4) * factor}))
    assert_known(load)
    assert load.attrs["warnings"] == ""


def test_the_unit_may_be_in_a_title_a_column_the_cells_or_the_keys(meter):
    kwh = KW.repeat(4) / 4
    assert_known(read_load(meter({"time": QUARTERS, "use": kwh}, "Meter 7 (unit: kWh)\n")))
    assert_known(read_load(meter({"time": QUARTERS, "use": kwh, "UNITS": "kWh"})))
    assert_known(read_load(meter({"time": QUARTERS, "use": [f"{each} kWh" for each in kwh]})))
    path = meter({"time": QUARTERS, "use": kwh})
    assert_known(read_load(path, unit="kWh"))
    assert "no unit" in read_load(path).attrs["warnings"]


def test_a_meter_that_went_from_hours_to_quarters(meter):
    times = HOURS[:6000].append(QUARTERS[24000:])
    assert_known(read_load(meter({"time": times, "kWh": [*KW[:6000], *KW[6000:].repeat(4) / 4]})))


ENDS = QUARTERS + QUARTER
STAMPS = {
    "ends": {"time": ENDS},
    "closing 00:00": {"time": QUARTERS.strftime("%d/%m/%Y ") + ENDS.strftime("%H:%M")},
    "24:00": {"date": QUARTERS.date, "time": ENDS.strftime("%H:%M").str.replace("00:00", "24:00")},
    "spans": {"date": QUARTERS.date, "time": QUARTERS.strftime("%H:%M-") + ENDS.strftime("%H:%M")},
    "start and end": {"End": ENDS, "Start": QUARTERS},
    "dotted times": {"date": QUARTERS.date, "time": QUARTERS.strftime("%H.%M")},
    "numbered": {"date": QUARTERS.date, "Period": np.tile(np.arange(1, 97), 365)},
    "no year": {"time": QUARTERS.strftime("%m/%d %H:%M")},
}


@pytest.mark.parametrize("kind", STAMPS)
def test_how_meters_stamp_their_steps(meter, kind):
    assert_known(read_load(meter(STAMPS[kind] | {"kW": KW.repeat(4)})))


@pytest.mark.parametrize("headers", [ENDS[:96].strftime("%H:%M"), [f"Hour {hour}" for hour in range(1, 25)]])
def test_a_row_for_each_day(meter, headers):
    each = len(headers) // 24
    steps = dict(zip(headers, (KW.repeat(each) / each).reshape(365, -1).T, strict=True))
    assert_known(read_load(meter({"Meter": 4711, "Date": HOURS[::24].date} | steps, "Consumption in kWh\n")))


@pytest.mark.parametrize("timezone", ["America/New_York", None])
@pytest.mark.parametrize("shift", [pd.Timedelta(0), QUARTER], ids=["starts", "ends"])
@pytest.mark.parametrize("order", ["as logged", "sorted"])
def test_summer_time_is_undone(meter, timezone, shift, order):
    wall = QUARTERS.tz_localize("Etc/GMT+5").tz_convert("America/New_York").tz_localize(None) + shift
    frame = pd.DataFrame({"time": wall, "kW": KW.repeat(4)})
    frame = frame.sort_values("time", kind="stable") if order == "sorted" else frame
    assert_known(read_load(meter(frame), timezone=timezone))


def test_a_lone_jump_in_spring_is_warned_of(meter):
    kept = HOURS != "2021-03-28 02:00"
    assert "`timezone`" in read_load(meter({"time": HOURS[kept], "kW": KW[kept]})).attrs["warnings"]


def test_stamps_in_utc_move_to_the_sites_clock(meter):
    path = meter({"time": (HOURS - pd.Timedelta(hours=9)).tz_localize("UTC"), "kW": KW})
    assert_known(read_load(path, utc_offset=9))
    assert "UTC" in read_load(path).attrs["warnings"]


@pytest.mark.parametrize("each", [1, 2, 4, 6])
def test_without_stamps_the_length_tells_the_step(meter, each):
    assert_known(read_load(meter({"kW": KW.repeat(each)}, header=False)))


def test_times_that_cannot_be_used_are_not_passed_over(meter):
    with pytest.raises(InputError, match="starts at 08:00"):
        read_load(meter({"time": (HOURS + pd.Timedelta(hours=8)).strftime("%H:%M"), "kW": KW}))
    load = read_load(meter({"date": HOURS.strftime("%d lipca %Y"), "kW": KW}))
    assert "'date' was not understood" in load.attrs["warnings"]


def test_a_length_that_could_be_two_years_needs_a_step(meter):
    path = meter({"kW": [*KW, *KW * 2]})
    with pytest.raises(InputError, match=r"one year or 2.*`step"):
        read_load(path)
    first = read_load(path, step="1h")
    assert_known(first)
    assert f"{KW.mean():.4g}, and the last year's is {2 * KW.mean():.4g}" in first.attrs["warnings"]
    assert_known(read_load(path, step="1h", years=2), 2)
    with pytest.raises(InputError, match="from 1 to 2"):
        read_load(path, step="1h", years=2021)


def test_years_picks_a_calendar_year(meter):
    path = meter({"time": pd.date_range("2021", periods=2 * 8760, freq="h"), "kW": [*KW, *KW * 2]})
    assert_known(read_load(path, years=2022), 2)


def test_an_empty_row_of_a_lone_column_is_a_gap_if_the_year_needs_it(tmp_path):
    lines = list(map(str, KW))
    path = tmp_path / "load.txt"
    path.write_text("\n".join([*lines[:50], "", *lines[50:]]))
    assert_known(read_load(path))
    path.write_text("\n".join([*lines[:50], "", *lines[51:]]))
    load = read_load(path)
    np.testing.assert_allclose(load, [*KW[:50], (KW[49] + KW[51]) / 2, *KW[51:]])
    assert load.attrs["filled_hours"] == 1


def test_which_column(meter):
    assert_known(read_load(meter({"n": range(8760), "Temp": 20 - KW, "Demand": KW})))
    path = meter({"homes": KW, "shops": KW * 2})
    assert_known(read_load(path, column=["homes", "SHOPS"]), 3)
    with pytest.raises(InputError, match=r"'homes', 'shops'.*`column`"):
        read_load(path)


def test_a_wild_reading_is_warned_of(meter):
    load = read_load(meter({"kW": np.where(HOURS == "2021-02-03 04:00", 65535, KW)}))
    assert "04:00 on 03 February" in load.attrs["warnings"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.where(HOURS[8] == HOURS, -2, KW), "line 10: the load is negative"),
        (KW * 0, "zero in every hour"),
        (KW.cumsum(), "running total"),
        (np.where(HOURS.month == 5, np.nan, KW), "744 of 8760 hours"),
        (np.where(HOURS.month > 2, np.nan, KW), "less than the whole year"),
    ],
)
def test_loads_that_are_refused(meter, values, message):
    with pytest.raises(InputError, match=f"meter.csv: .*{message}"):
        read_load(meter({"time": HOURS, "kW": values}))
