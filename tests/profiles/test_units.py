import numpy as np
import pandas as pd
import pvlib
import pytest

from hybridsize import InputError, read_weather
from hybridsize.profiles.air import Mast
from hybridsize.profiles.cross_check import CrossCheckError
from hybridsize.stages.source_profiles import of_source
from hybridsize.technologies import pv, wind
from hybridsize.technologies.pv import Pv
from hybridsize.technologies.wind import Wind
from tests.profiles.weather_by_hand import hours
from tests.weather import synthetic


@pytest.fixture(scope="module")
def year(weather_file):
    return read_weather(weather_file)


def test_a_flat_panel_follows_the_hand_calculation():
    weather = hours(ghi=[0, 800], temp_air=[10, 30])
    noct, *_ = of_source(weather, Pv(tilt=0))
    area, *_ = of_source(weather.drop_vars("temp_air"), Pv(tilt=0, model="area", area_m2=2, efficiency=0.15))
    assert noct == pytest.approx([0, 0.8 * (1 - 0.0037 * (55 - 25)) * 0.9])
    assert area == pytest.approx([0, 0.8 * 0.9])


@pytest.mark.parametrize(("curve", "at_7"), [("cubic", (343 - 27) / (1331 - 27)), ("linear", 0.5)])
def test_a_turbine_follows_its_curve_to_the_edges(curve, at_7):
    weather = hours(wind_speed=[[0], [3], [7], [11], [24.99], [25], [40]])
    output, *_ = of_source(weather, Wind(curve=curve, hub_height_m="measured"))
    assert output == pytest.approx([0, 0, at_7, 1, 1, 0, 0], abs=1e-6)


def test_the_hub_takes_the_nearest_height():
    weather = hours(heights=(2, 12, 50), wind_speed=[[3, 5, 8]])
    assert wind.at_hub(Mast.from_weather(weather), Wind(hub_height_m=40, shear=0.2))[0] == pytest.approx(
        [8 * 0.8**0.2]
    )
    assert wind.at_hub(Mast.from_weather(weather), Wind(hub_height_m="measured"))[0] == [5]


def test_tabulated_curves_are_interpolated_and_unchecked():
    weather = hours(wind_speed=[[2], [5], [13], [30]])
    whole = {"cut_in": None, "rated_speed": None, "cut_out": None, "hub_height_m": "measured"}
    table, figures, *_ = of_source(weather, Wind(curve={3: 0, 7: 2, 12: 5, 25: 5}, **whole))
    enercon, *_ = of_source(weather, Wind(curve="E-53/800", rated_kw=800, **whole))
    assert table == pytest.approx([0, 0.2, 1, 0])
    assert np.isnan(figures["cross_check"])
    assert enercon * 800 == pytest.approx([2, 77, 810, 0])  # the maker's table


@pytest.mark.parametrize(
    ("curve", "message"), [("E-53/800", "reaches 810 kW"), ("cubik", "Did you mean 'cubic'")]
)
def test_a_curve_of_another_size_or_name_is_refused(year, curve, message):
    with pytest.raises(InputError, match=message):
        of_source(year, Wind(curve=curve))


@pytest.mark.parametrize("latitude", [45, -40])
def test_auto_tilt_faces_the_equator_and_gains(tmp_path, latitude):
    weather = read_weather(synthetic.write_nasa(tmp_path / "power.csv", latitude, 100))
    _, toward, *_ = of_source(weather, Pv())
    _, away, *_ = of_source(weather, Pv(azimuth=0 if latitude > 0 else 180))
    assert toward["tilt"] == abs(latitude)
    assert away["yield_over_simple"] < -0.2 < 0.03 < toward["yield_over_simple"] < 0.35


def test_a_tilted_panel_agrees_with_pvlibs_own_chain_on_the_files_clock():
    path = pvlib.__path__[0] + "/data/723170TYA.CSV"
    data, place = pvlib.iotools.read_tmy3(path, coerce_year=1990)
    sun = pvlib.solarposition.spa_python(
        data.index - pd.Timedelta("30min"), place["latitude"], place["longitude"]
    )
    sky = (data[name].to_numpy() for name in ("dni", "ghi", "dhi"))
    angles = sun["zenith"].to_numpy(), sun["azimuth"].to_numpy()
    known = pvlib.irradiance.get_total_irradiance(30, 90, *angles, *sky, 1367, albedo=0.2, model="haydavies")
    # Facing east, a sun placed half an hour out would change the yield by several percent.
    ours = pv.on_panel(read_weather(path), Pv(tilt=30, azimuth=90))
    assert ours.sum() == pytest.approx(known["poa_global"].sum(), rel=0.003)


def test_a_tilted_panel_needs_a_position():
    with pytest.raises(InputError, match="Add latitude and longitude"):
        of_source(hours(ghi=[500], temp_air=[20]), Pv())


@pytest.mark.parametrize(
    "wrong",
    [
        lambda right, g, cell, kw, coeff: right(g, cell, kw * 1000, coeff),
        lambda right, g, cell, kw, coeff: right(g, cell + 273.15, kw, coeff),
        lambda right, g, cell, kw, coeff: right(g, cell, kw, coeff * 1.0001),
        lambda right, g, cell, kw, coeff: right(g, cell, kw, coeff) * np.nan,
    ],
    ids=["watts", "kelvin", "coefficient", "nan"],
)
def test_the_pv_cross_check_catches_a_wrong_unit_or_coefficient(year, monkeypatch, wrong):
    right = pvlib.pvsystem.pvwatts_dc
    monkeypatch.setattr(pvlib.pvsystem, "pvwatts_dc", lambda *arguments: wrong(right, *arguments))
    with pytest.raises(CrossCheckError, match=r"pv profile .* At 2021-\d\d-\d\d \d\d:00 UTC"):
        of_source(year, Pv())


def test_the_wind_cross_check_catches_a_wrong_exponent(year, monkeypatch):
    monkeypatch.setitem(wind.EXPONENTS, "cubic", 2.99)
    with pytest.raises(CrossCheckError, match="wind profile"):
        of_source(year, Wind())
