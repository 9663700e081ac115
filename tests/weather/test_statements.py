"""What a weather file says of its place, clock, units and plane is believed, and each remedy works."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

from hybridsize import InputError, read_weather
from hybridsize.weather import download
from tests.remedies import remedy
from tests.weather import known, synthetic
from tests.weather.known import PLACE, assert_same, read, save, shifted

PVLIB = Path(pvlib.__file__).parent / "data"


def open_meteo(month):
    """In Tehran's summer time of 2021, which the service keeps for a whole file."""
    about = PLACE | {"utc_offset_seconds": 16200, "timezone": "Asia/Tehran"}
    columns = {
        "time": ("iso8601", shifted(month, 5.5).strftime("%Y-%m-%dT%H:%M")),
        "terrestrial_radiation": ("W/m²", month.ghi * 1.3),
        "global_tilted_irradiance": ("W/m²", month.ghi * 1.1),
        "shortwave_radiation": ("W/m²", month.ghi),
        "temperature_2m": ("°F", month.temp_air * 1.8 + 32),
        "windspeed_10m": ("km/h", month.wind_10 * 3.6),
    }
    return about, columns


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_open_meteo(path, month, kind):
    about, columns = open_meteo(month)
    if kind == "json":
        units = {name: unit for name, (unit, _) in columns.items()}
        hourly = {name: list(values) for name, (_, values) in columns.items()}
        text = json.dumps(about | {"hourly_units": units, "hourly": hourly})
    else:
        hourly = pd.DataFrame({f"{name} ({unit})": list(values) for name, (unit, values) in columns.items()})
        daily = pd.DataFrame({"time": ["2021-01-01", "2021-01-02"], "rain_sum (mm)": 0})
        text = "\n".join(each.to_csv(index=False) for each in (pd.DataFrame([about]), hourly, daily))
    weather = read(path, text.replace("time (iso8601)", "time"))
    assert_same(weather, month)
    assert (weather.latitude, weather.longitude, weather.utc_offset) == (31, 61.5, 3.5)


def test_renewables_ninja_weather_and_raw_data(path, month):
    time = {"time": month.index, "local_time": shifted(month, 3.5)}
    columns = {"t2m": month.temp_air, "swgdn": month.ghi, "swtdn": month.ghi * 1.3}
    sky = save(path, pd.DataFrame(time | columns), known.ninja_header("Weather"))
    above = known.ninja_header("Wind", capacity=1, height=80)
    columns = {"electricity": 0.3, "wind_speed": month.wind_10}
    wind = save(path.with_name("wind.csv"), pd.DataFrame(time | columns), above)
    weather = read([sky, wind])
    assert_same(weather, month, height=80)
    assert (weather.latitude, weather.longitude, weather.utc_offset) == (31, 61.5, 3.5)

    columns = {"electricity": 0.3, "irradiance_direct": 0.5, "irradiance_diffuse": 0.1, "temperature": 20}
    above = known.ninja_header("Solar PV", capacity=1, tilt=35)
    assert "tilted plane" in read(save(path, pd.DataFrame(time | columns), above)).lacks_ghi
    with pytest.raises(InputError, match="`profiles`"):
        read(save(path, pd.DataFrame(time | {"electricity": 0.3}), above))


@pytest.mark.parametrize(
    "station",
    [
        "0,Zabol,,4,31.000,61.500, 480",
        '0,"Zabol, Iran",NA,4,31,61.5,480,"Data Version: 3.6 / Resolution: 0.1, 0.1 / Time: 60"',
        "0,Zabol, Iran,12,4,31,61.5,480",
    ],
    ids=["Meteonorm", "SolarAnywhere", "comma"],
)
def test_tmy3_of_other_makers(path, station):
    hours = synthetic.weather(**PLACE, utc_offset=4)
    ends, spliced = shifted(hours, 5), 2001 + shifted(hours, 4).month * 7 % 3
    columns = {"Date (MM/DD/YYYY)": ends.strftime("%m/%d/") + spliced.astype(str)}
    columns |= {"Time (HH:MM)": ends.strftime("%H:%M"), "ETRN (W/m^2)": 0, "GHI (W/m^2)": hours.ghi}
    columns |= {"GHI source": 1, "Dry-bulb (C)": hours.temp_air, "Wspd (m/s)": hours.wind_10}
    weather = read_weather(save(path, pd.DataFrame(columns), station + "\n"))
    assert_same(weather, hours.set_axis(hours.index - (pd.Timestamp("2021") - pd.Timestamp("1990"))))
    assert (weather.latitude, weather.longitude, weather.utc_offset) == (31, 61.5, 4)


@pytest.mark.parametrize("station", [" 0     Miami Beach    ", "       Città di Miami ", " 722020 Miami"])
def test_meteonorms_tmy2(path, station):
    original = PVLIB / "12839.tm2"
    frame, about = pvlib.iotools.read_tmy2(original)
    rows = original.read_text().splitlines(keepends=True)[1:]
    weather = read(path, "".join([f"{station}            -5 N 25 48 W  80 16     2\n", *rows]))
    np.testing.assert_allclose(weather[["ghi", "dni", "dhi"]].to_dataarray().T, frame[["GHI", "DNI", "DHI"]])
    assert (weather.latitude, weather.longitude) == pytest.approx((about["latitude"], about["longitude"]))


@pytest.mark.parametrize("names", ["Speed,Direction", "Wind Speed,Wind Direction"])
def test_srw_joins_the_irradiance_of_its_year(path, names):
    hours = synthetic.weather(**PLACE, utc_offset=4)
    above = "1,city??,SB,IR,2021,31.0,61.5,Not Available,1,8760\nWIND Toolkit\n"
    above += f"Temperature,Pressure,{names}\nC,atm,m/s,Degrees\n80,80,80,80\n"
    rows = pd.DataFrame({"t": hours.temp_air, "p": 0.9, "v": hours.wind_10, "d": 180})
    light = save(path.with_name("ghi.csv"), known.table(hours, 4).iloc[:, :2])
    assert_same(read_weather([save(path, rows, above, header=False), light]), hours, height=80)


def test_nasa_json_that_starts_with_another_parameter(path, month):
    reply = synthetic.nasa_json(month, **PLACE)
    values = reply["properties"]["parameter"]
    reply["properties"]["parameter"] = {"PS": dict.fromkeys(values["T2M"], 91.5)} | values
    assert_same(read(path, json.dumps(reply, indent=1)), month)


def test_nasa_netcdf_is_on_the_clock_in_its_name_in_any_folder(tmp_path, month):
    variables = {name: ("time", month[column].to_numpy()) for name, (column, _) in synthetic.NASA.items()}
    axes = {"time": shifted(month, 4), "lat": [31.0], "lon": [61.5]}
    xr.Dataset(variables, axes, {"time_standard": "UTC"}).to_netcdf(tmp_path / "made.nc")
    weather = read((tmp_path / "made.nc").rename(tmp_path / "São Tomé_LST.nc"))
    assert_same(weather, month)
    assert "name says LST and its attributes UTC" in weather.notes


def test_nasa_csv_whose_name_contradicts_its_header(tmp_path, month):
    weather = read(tmp_path / "POWER_LST.csv", synthetic.nasa_text(month, **PLACE))
    assert_same(weather, month)
    assert "header says UTC and its name LST" in weather.warnings


def test_a_download_that_names_no_clock_is_on_the_one_asked_for(tmp_path, month):
    (path,) = download.cache_files(*PLACE.values(), [2021], tmp_path)
    assert_same(read(path, synthetic.nasa_text(month, **PLACE).replace(" in UTC", "")), month)


def test_pvgis_irradiance_time_offset(path, month):
    """Light that rises evenly through the day is known at any moment, here 0.2 h after each stamp."""
    above = "Latitude (decimal degrees): 31\nLongitude (decimal degrees): 61.5\n"
    above += "Irradiance Time Offset (h): 0.2\n"
    hour = month.index.hour.to_numpy()

    def light(hours):
        return np.maximum(500 - 100 * np.abs(hours - 8), 0)

    rows = {
        "time(UTC)": month.index.strftime("%Y%m%d:%H%M"),
        "G(h)": light(hour + 0.2),
        "T2m": month.temp_air,
    }
    weather = read(save(path, pd.DataFrame(rows), above))
    np.testing.assert_allclose(weather.ghi[hour == 5], light(5.5))
    np.testing.assert_allclose(weather.temp_air, month.temp_air)


def test_a_masts_minimum_is_not_its_mean(path, month):
    columns = {"date_time": month.index}
    for height, speed in {62: month.wind_50, 10: month.wind_10}.items():
        shares = {"min": 0.5, "mean": 1, "max": 1.5, "stdv": 0.1}
        columns |= {f"WS_{height}_{name}": speed * share for name, share in shares.items()}
    weather = read(save(path, pd.DataFrame(columns)))
    np.testing.assert_allclose(weather.wind_speed.sel(height=[10, 62]), month[["wind_10", "wind_50"]])


@pytest.mark.parametrize("above", ["Units: wind in km/h\n", "Legend\nwind,mean speed,km/h\ngust,peak,mph\n"])
def test_a_unit_above_the_table(path, month, above):
    weather = read(save(path, pd.DataFrame({"time": month.index, "wind": month.wind_10 * 3.6}), above))
    np.testing.assert_allclose(weather.wind_speed.squeeze(), month.wind_10)


@pytest.mark.parametrize(
    ("header", "above"),
    [
        *((header, "") for header in ["GlobInc", "Irradiance 30° south", "Tilted GHI", "POA (W/m2)"]),
        *((header, "") for header in ["Module irradiance", "Global normal irradiance"]),
        ("Irradiance (W/m2)", "Tilt angle: 25\n"),
    ],
)
def test_a_tilted_plane_is_not_taken_for_horizontal(path, month, header, above):
    save(path, known.table(month, 4).rename(columns={known.HEADERS["ghi"]: header}), above)
    assert "tilted plane" in read(path, **PLACE).lacks_ghi
    assert "tilted plane" in read(path, columns={"ghi": header}, **PLACE).warnings


@pytest.mark.parametrize(("late_h", "keys"), [(1, {}), (0.5, {}), (1, {"utc_offset": 4})])
def test_the_remedy_for_late_stamps_is_the_stamp(path, month, late_h, keys):
    save(path, known.table(month, 4 + late_h).iloc[:-1])
    try:
        complaint = read(path, **PLACE, **keys).warnings
    except InputError as error:
        complaint = error
    weather = read(path, **PLACE, **keys, **remedy(complaint))
    assert_same(weather, month.iloc[:-1])
    assert weather.utc_offset == 4


def test_the_remedy_for_another_clock_is_its_offset(path, month):
    save(path, known.table(month))
    with pytest.raises(InputError) as caught:
        read(path, **PLACE)
    assert_same(read(path, **PLACE, **remedy(caught.value)), month)


def test_the_remedy_for_hidden_summer_time_is_the_zone(path):
    place = {"latitude": 50, "longitude": 15}
    hours = synthetic.weather(**place, utc_offset=1)
    wall = hours.index.tz_localize("UTC").tz_convert("Europe/Berlin").tz_localize(None)
    save(path, known.table(hours).assign(time=wall).drop_duplicates("time"))
    with pytest.raises(InputError, match="weather's `timezone`"):
        read(path, **place)
    np.testing.assert_allclose(read(path, timezone="Europe/Berlin", **place).ghi, hours.ghi)


def test_a_message_names_the_format_that_reads_the_file(path, month):
    path.write_text(synthetic.nasa_text(month, **PLACE))
    with pytest.raises(InputError) as caught:
        read(path, format="tmy3")
    assert_same(read(path, **remedy(caught.value, -1)), month)

    save(path, known.table(month, 4), "Logger 7, with G(h) from a pyranometer\n")
    with pytest.raises(InputError, match="taken for `format: pvgis`") as caught:
        read(path, **PLACE)
    assert_same(read(path, **PLACE, **remedy(caught.value, -1)), month)


@pytest.mark.parametrize(("days", "share", "warned"), [(0, 0, False), (10, 0, True), (365, 0.75, True)])
def test_beam_and_diffuse_must_add_up(path, days, share, warned):
    frame, station = pvlib.iotools.read_tmy3(PVLIB / "723170TYA.CSV", coerce_year=1990)
    frame = frame[["ghi", "dni", "dhi"]].astype(float).rename_axis("time ending").reset_index()
    frame.loc[: 24 * days, "dni"] *= share
    weather = read_weather(save(path, frame), latitude=station["latitude"], longitude=station["longitude"])
    assert ("do not add up" in weather.warnings, "dni" not in weather) == (warned, warned)


def test_units_that_excel_has_garbled(path, month):
    frame = known.table(month.assign(temp_air=month.temp_air * 1.8 + 32, ghi=month.ghi / 1000))
    frame.columns = ["time", "GHI (kW/mÂ²)", "Temperature (Â°F)", "Wind speed 10 m (m/s)"]
    assert_same(read(save(path, frame), utc_offset=0, **PLACE), month)


def test_a_masts_lowest_anemometer_may_be_under_ten_metres(path, month):
    speeds = {"WS_62_mean": month.wind_10.to_numpy() * 1.2, "WS_7.5_mean": month.wind_10.to_numpy()}
    frame = known.table(month).iloc[:, :3].assign(**speeds)
    assert_same(read(save(path, frame), utc_offset=0, **PLACE), month, height=7.5)
    with pytest.raises(InputError, match="states no height"):
        read(save(path, frame.rename(columns={"WS_7.5_mean": "WS_1_mean"})), utc_offset=0, **PLACE)


def test_srw_from_nasa_power_is_in_utc(path):
    above = "031d00N-061d50E,n/a,n/a,n/a,2021,31.0,61.5,480\nNASA/POWER\n"
    above += "temperature,pres,speed,direction\nCelsius,atm,m/s,degrees\n2,2,50,50\n"
    hour = pd.RangeIndex(8760) % 24
    weather = read_weather(
        save(path, pd.DataFrame({"t": hour, "p": 0.9, "v": hour / 2, "d": 9}), above, header=False)
    )
    assert (weather.temp_air.to_numpy() == weather.indexes["time"].hour).all()
    assert weather.utc_offset == 4


def test_open_meteos_clear_sky_is_not_the_irradiance(path, month):
    above = "latitude,longitude,elevation,utc_offset_seconds,timezone\n31.0,61.5,480,0,GMT\n\n"
    rows = {"time": shifted(month, 1), "temperature_2m (°C)": month.temp_air.to_numpy()}
    rows["shortwave_radiation_clear_sky (W/m²)"] = month.ghi.to_numpy() * 1.1
    assert "ghi" not in read(save(path, pd.DataFrame(rows), above))
    rows["shortwave_radiation (W/m²)"] = month.ghi.to_numpy()
    assert read(save(path, pd.DataFrame(rows), above)).ghi.to_numpy() == pytest.approx(month.ghi.to_numpy())


def test_each_series_has_the_unit_beside_it(path, month):
    wind, temperature = month.wind_10.to_numpy(), month.temp_air.to_numpy()
    rows = {
        "time": month.index,
        "wind": wind * 3.6,
        "unit": "km/h",
        "temp": temperature + 273.15,
        "unit.1": "K",
    }
    weather = read(save(path, pd.DataFrame(rows)), utc_offset=0)
    assert weather.wind_speed[:, 0].to_numpy() == pytest.approx(wind, abs=0.01)
    assert weather.temp_air.to_numpy() == pytest.approx(temperature, abs=0.01)
