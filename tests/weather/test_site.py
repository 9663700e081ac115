"""From records to a run: whole years, gaps, the checks, and joining files."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hybridsize import InputError, read_weather
from hybridsize.keys import validate
from hybridsize.study.weather_keys import WeatherSource
from hybridsize.weather.dataset import read_site, require
from tests.weather import known, synthetic
from tests.weather.known import PLACE, assert_same, save


@pytest.fixture
def nasa(tmp_path):
    def write(hours, name="nasa.csv", **options):
        (tmp_path / name).write_text(synthetic.nasa_text(hours, **PLACE, **options))
        return tmp_path / name

    return write


@pytest.fixture
def table(tmp_path):
    return lambda frame, name="table.csv": save(tmp_path / name, frame)


def test_whole_years_are_kept_from_the_first_record(nasa):
    hours = synthetic.weather(**PLACE, years=[2019, 2020, 2021])["2019-04-01":"2021-06-30"]
    weather = read_weather(nasa(hours))
    assert_same(weather, hours[:"2021-03-31"])
    assert f"{91 * 24} hours were left out" in weather.notes


def test_years_are_picked_on_the_files_clock(nasa):
    path = nasa(synthetic.weather(**PLACE, years=[2019, 2020, 2021], utc_offset=4), lst_offset=4)
    assert_same(read_weather(path, years=2020), synthetic.weather(**PLACE, years=2020, utc_offset=4))
    assert read_weather(path, years="2019, 2021").sizes["time"] == 2 * 8760
    with pytest.raises(InputError, match="does not cover 2022"):
        read_weather(path, years="2021-2022")


def test_the_year_that_irradiance_has_not_reached_is_left_off(nasa):
    hours = synthetic.weather(**PLACE, years=[2020, 2021])
    hours.loc["2021-09-01":, "ghi"] = np.nan
    assert_same(read_weather(nasa(hours)), hours[:"2020"])


def test_a_little_short_of_a_year_is_a_gap_and_much_shorter_is_refused(nasa, year):
    weather = read_weather(nasa(year[:-240]))
    assert (weather.sizes["time"], weather.temp_air.filled_hours) == (8760, 240)
    with pytest.raises(InputError, match="less than the whole year"):
        read_weather(nasa(year[:-500]))
    assert_same(read_weather(nasa(year[:-500]), partial=True), year[:-500])


def test_short_gaps_are_interpolated_and_long_ones_take_the_nearest_day(nasa, year):
    true = year.temp_air.to_numpy().copy()
    year.iloc[[*range(100, 103), *range(1000, 1048)], 1] = np.nan
    weather = read_weather(nasa(year))
    np.testing.assert_allclose(weather.temp_air[99:104], np.linspace(true[99], true[103], 5))
    np.testing.assert_allclose(weather.temp_air[1000:1048], [*true[976:1000], *true[1048:1072]])
    assert weather.temp_air.filled_hours == 51
    assert "51 missing hours of temp_air" in weather.notes


@pytest.mark.parametrize("bad", ["-999", "9999", "-3", "80", "NAN", "#N/A", "ERR", ""])
def test_fill_values_and_impossible_ones_are_gaps(table, month, bad):
    frame = known.table(month).astype(object)
    frame.iloc[50, 3] = bad
    weather = read_weather(table(frame), utc_offset=0, partial=True)
    assert weather.wind_speed[50] == pytest.approx(month.wind_10.iloc[[49, 51]].mean())
    assert weather.wind_speed.filled_hours == 1


def test_a_true_irradiance_that_looks_like_a_fill_value_stays(nasa, year):
    year.loc["2021-06-21 08:00", "ghi"] = 999.9
    assert_same(read_weather(nasa(year)), year)


def test_too_many_gaps_matter_only_where_the_variable_is_needed(nasa, year):
    year.loc["2021-05":"2021-06", ["wind_10", "wind_50"]] = np.nan
    path = nasa(year)
    with pytest.raises(InputError, match=r"wind_speed.*16\.7%.*max_missing"):
        read_weather(path)
    assert read_weather(path, max_missing="20%").wind_speed.filled_hours == 61 * 24
    weather = read_site(validate(WeatherSource, path), None, None, None)
    require(weather, "ghi")
    with pytest.raises(InputError, match=r"16\.7%"):
        require(weather, "wind_speed")


@pytest.mark.parametrize(("value", "cause"), [(0, "all zero"), (np.nan, "all blank")])
def test_an_empty_variable_is_refused_by_name_after_a_trip_through_netcdf(nasa, tmp_path, year, value, cause):
    weather = read_site(validate(WeatherSource, nasa(year.assign(ghi=value))), 31.1, 61.4, 3.5)
    weather.to_netcdf(tmp_path / "weather.nc")
    stored = xr.load_dataset(tmp_path / "weather.nc")
    xr.testing.assert_identical(stored, weather)
    assert (stored.latitude, stored.longitude, stored.utc_offset) == (31.1, 61.4, 3.5)
    assert str(tmp_path) not in str(stored.attrs)
    with pytest.raises(InputError, match=f"nasa.csv.*{cause}.*ALLSKY_SFC_SW_DWN.*second file"):
        require(stored, "ghi")


def test_of_repeated_stamps_the_first_is_kept(table, month):
    frame = known.table(month)
    again = pd.concat([frame, known.table(month[10:13] + 1)])
    weather = read_weather(table(again), utc_offset=0, partial=True)
    assert_same(weather, month)
    assert "3 rows repeat a timestamp" in weather.warnings
    with pytest.raises(InputError, match="one station"):
        read_weather(table(pd.concat([frame, known.table(month + 1)])), partial=True)


def test_a_variable_that_only_a_repeated_row_holds_is_absent(table, month):
    frame = pd.concat([known.table(month.assign(temp_air=np.nan)), known.table(month[:1])])
    with pytest.raises(InputError, match="rows that were left out"):
        require(read_weather(table(frame), utc_offset=0, partial=True), "temp_air")


def test_a_logger_that_changed_its_step(table, month):
    steps = pd.concat([month[:500], synthetic.finer(month[500:], 10)])
    assert_same(read_weather(table(known.table(steps)), utc_offset=0, partial=True), month)


def test_an_hourly_file_keeps_its_half_hour_phase(table):
    hours = synthetic.weather(**PLACE, utc_offset=3.5)
    assert_same(read_weather(table(known.table(hours, 3.5)), utc_offset=3.5, **PLACE), hours)


def test_a_wrong_clock_is_refused_with_the_one_that_fits(table, year):
    path = table(known.table(year, 3.5))
    for wrong in (0, 4.5, -8):
        with pytest.raises(InputError, match=r"`utc_offset: 3\.5` would fit"):
            read_weather(path, utc_offset=wrong, **PLACE)
    assert "`utc_offset: 3.5` would fit" in read_weather(path, utc_offset=4, **PLACE).warnings
    assert read_weather(path, utc_offset=3.5, **PLACE).warnings == ""


@pytest.mark.parametrize("axis", ["latitude", "longitude"])
def test_a_position_with_the_wrong_sign_is_refused(nasa, year, axis):
    with pytest.raises(InputError, match=f"{axis} and its sign"):
        read_weather(nasa(year), **PLACE | {axis: -PLACE[axis]})


def test_a_file_from_far_away_is_warned_of(nasa, year):
    assert "334 km from the site" in read_weather(nasa(year), latitude=28, longitude=61.5).warnings


@pytest.mark.parametrize(
    ("column", "factor", "zero"),
    [("ghi", 0.0036, 0), ("ghi", 3.6, 0), ("temp_air", 1, 273), ("temp_air", 1.8, 32)],
)
def test_an_unstated_unusual_unit_is_refused(table, year, column, factor, zero):
    frame = pd.DataFrame({"time": year.index, column: year[column] * factor + zero})
    with pytest.raises(InputError, match="`units"):
        read_weather(table(frame), utc_offset=0)


@pytest.mark.parametrize(("header", "column", "factor"), [("ghi", "ghi", 0.3), ("wind", "wind_10", 3.6)])
def test_an_unlikely_unit_is_warned_of(table, year, header, column, factor):
    frame = pd.DataFrame({"time": year.index, header: year[column] * factor})
    assert "unit" in read_weather(table(frame), utc_offset=0, **PLACE).warnings


def test_a_frozen_sensor_is_warned_of(nasa, year):
    year.loc["2021-02-01":"2021-02-10", "wind_10"] = 0
    assert "stays at 0 for 10 days from 2021-02-01" in read_weather(nasa(year)).warnings


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        ({"Wind A": 1, "Wind B": 1}, "states no height"),
        ({"Wind 40 m": 1, "Wind 40 m top": 1.4}, "one height"),
    ],
)
def test_doubtful_wind_columns_are_refused(table, month, factors, message):
    frame = pd.DataFrame({"time": month.index} | {name: month.wind_10 * by for name, by in factors.items()})
    with pytest.raises(InputError, match=message):
        read_weather(table(frame), partial=True)


def test_a_masts_wind_joins_nasas_irradiance_and_takes_its_position(nasa, table, year):
    mast = table(known.table(year, 4).iloc[:, [0, 3]])
    weather = read_weather([mast, nasa(year, parameters=["ALLSKY_SFC_SW_DWN", "T2M"])])
    assert_same(weather, year)
    assert weather.format == "table, nasa"


def test_a_file_half_an_hour_out_of_phase_is_moved_by_overlap(nasa, table, year):
    mast = {"file": table(known.table(year, 4).iloc[:, [0, 3]]), "utc_offset": 3.5}
    weather = read_weather([nasa(year, parameters=["ALLSKY_SFC_SW_DWN"]), mast])
    np.testing.assert_allclose(weather.wind_speed[1:, 0], year.wind_10.rolling(2).mean()[1:])


def test_a_loggers_daily_files_are_checked_and_remarked_on_as_one(table, month):
    files = [table(known.table(day, 4), f"{date}.csv") for date, day in month.groupby(month.index.date)]
    weather = read_weather(files, partial=True, **PLACE)
    assert_same(weather, month)
    assert weather.notes.count("2021-01-01.csv and 29 more: it states no clock") == 1
    with pytest.raises(InputError, match="`utc_offset: 4` would fit"):
        read_weather(files, partial=True, utc_offset=0, **PLACE)


def test_more_than_fifty_years_are_refused(table, month):
    frame = known.table(month)
    frame.loc[0, "time"] = pd.Timestamp("1960-01-01")
    with pytest.raises(InputError, match="limit of 50 years"):
        read_weather(table(frame))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"yeers": 2021}, "Did you mean 'years'"),
        ({"timezone": "Tehran"}, "not a time zone"),
        ({"timezone": "UTC", "utc_offset": 0}, "not both"),
        ({"columns": {"ghi": "ALLSKY"}}, "no column 'ALLSKY'"),
        ({"units": {"ghi": "lux"}}, "not a known unit"),
    ],
)
def test_mistaken_keys(nasa, month, keys, message):
    with pytest.raises(InputError, match=message):
        read_weather(nasa(month), **keys)
