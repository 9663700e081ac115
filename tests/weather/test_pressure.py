"""Air pressure and elevation, which are carried where a file has them and never stand in its way."""

import numpy as np
import pvlib
import pytest
import xarray as xr

from hybridsize import read_weather
from hybridsize.weather import headers
from tests.weather.known import PLACE, read, save, table


def with_barometer(path, month, header, values, above=""):
    return read(save(path, table(month).assign(**{header: values}), above), utc_offset=0, **PLACE)


@pytest.mark.parametrize(
    ("header", "written"),
    [
        ("Pressure (hPa)", 900),
        ("BP_kPa_Avg", 90),
        ("Baro (inHg)", 26.577),
        ("Air pressure [mmHg]", 675.06),
        ("pres", 90_000),
        ("Pressure (Pa)", 900),  # a wrong unit, which the size gives away
    ],
)
def test_any_unit_becomes_pascals(path, month, header, written):
    assert with_barometer(path, month, header, written).pressure.to_numpy() == pytest.approx(90_000, abs=1)


def test_the_elevation_tells_an_unstated_mmhg_from_hpa(path, month):
    weather = with_barometer(path, month, "Pressure", 675.06, "Elevation: 1000 m\n")
    assert float(weather.pressure[0]) == pytest.approx(90_000, abs=1)


@pytest.mark.parametrize("header", ["Sea level pressure (hPa)", "pressure_msl", "Vapour pressure", "BP_Max"])
def test_other_pressures_are_not_taken(path, month, header):
    assert "pressure" not in with_barometer(path, month, header, 1013)


def test_fill_values_are_gaps(path, month):
    written = np.full(len(month), 900.0)
    written[[5, 50, 100, 200]] = -999, 0, 9999, 99.9
    pressure = with_barometer(path, month, "Pressure (hPa)", written).pressure
    assert (set(pressure.to_numpy()), pressure.filled_hours) == ({90_000}, 4)


@pytest.mark.parametrize(
    ("written", "why"),
    [
        (lambda rows: -999, "has no values"),
        (lambda rows: 3.3, "no air pressure in any unit"),
        (lambda rows: [f"{row}x{row}" for row in rows], "has no values"),
        (lambda rows: np.where(rows % 2, 850, np.nan), "missing in 50% of the hours"),
        (lambda rows: 1014, "at sea level, not at 1500 m"),
    ],
)
def test_a_useless_barometer_changes_nothing_else(path, month, written, why):
    above = "Elevation: 1500 m\n"
    plain = read(save(path, table(month), above), utc_offset=0, **PLACE)
    weather = with_barometer(path, month, "Pressure", written(np.arange(len(month))), above)
    assert why in weather.attrs.pop("lacks_pressure")
    xr.testing.assert_identical(weather, plain)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("Elevation (m): 250.0", 250),
        ("Altitude = 1,250 m", 1250),
        ("Elevation: 12,5 m", 12.5),
        ("Site Elevation 5000 ft", 1524),
        ("Elevation (feet) 1000", 304.8),
        ("Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = -27.5 meters", -27.5),
        ("Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = na meters", None),
        ("Elevation: -999", None),
        ("Minimum sun elevation: 5", None),
    ],
)
def test_an_elevation_above_the_table(text, metres):
    assert headers.position(text).elevation_m == metres


@pytest.mark.parametrize(
    ("name", "reader", "column"),
    [
        ("723170TYA.CSV", pvlib.iotools.read_tmy3, "pressure"),
        ("12839.tm2", pvlib.iotools.read_tmy2, "Pressure"),
    ],
)
def test_typical_years_as_pvlib_reads_them(name, reader, column):
    path = f"{pvlib.__path__[0]}/data/{name}"
    (frame, station), weather = reader(path), read_weather(path)
    np.testing.assert_allclose(weather.pressure, frame[column] * 100)
    assert weather.elevation_m == station["altitude"]


@pytest.mark.parametrize(
    ("name", "elevation_m", "first_pa"),  # as each file's header and first row have them
    [
        ("nasa/hourly_bengaluru_api.json", 841.72, 91_670),
        ("nasa/hourly_blythe_2001_samformat.csv", 310.38, 98_198.4),
        ("other/meteonorm_2022_hour.csv", 556, 95_100),
        ("other/nsrdb_psm3_texas_2012.csv", 1102, 90_000),
        ("other/sam_srw_texas_80m_100m.srw", None, 0.88 * 101_325),
        ("kma/jeju184_2015_fileset_cp949.csv", None, 102_110),
    ],
)
def test_real_files(shared, name, elevation_m, first_pa):
    weather = read_weather(shared(f"data/weather/{name}"), partial=True)
    assert (weather.attrs.get("elevation_m"), float(weather.pressure[0])) == (
        elevation_m,
        pytest.approx(first_pa),
    )
