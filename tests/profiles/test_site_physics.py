"""Air density, measured shear and PVWatts, on weather that lacks this or that; and the cautions."""

import numpy as np
import pytest
from pytest import approx

from hybridsize import InputError, load_study, read_weather
from hybridsize.keys import validate
from hybridsize.profiles import air
from hybridsize.profiles.air import Mast
from hybridsize.technologies import wind
from hybridsize.technologies.pv import Pv
from hybridsize.technologies.wind import Wind
from tests.profiles.weather_by_hand import hours

TABLE = {"curve": {3: 0, 7: 1.5, 12: 5}, "cut_in": None, "rated_speed": None, "hub_height_m": "measured"}


def at_hub(hub_m, heights, speeds):
    return wind.at_hub(
        Mast.from_weather(hours(heights, wind_speed=speeds)), Wind(hub_height_m=hub_m, shear="measured")
    )


def test_between_two_heights_each_hour_has_its_own_power_law():
    speed, note = at_hub(20, (2, 10, 40), [[1, 4, 9], [1, 8, 2], [0, 0, 6]])
    assert (list(speed), note) == (approx([6, 4, 3]), "")  # 20 m is their geometric mean


def test_outside_the_heights_the_mean_exponent_holds():
    speed, note = at_hub(320, (2, 10, 160), [[0.1, 2, 7], [0.1, 4, 5]])
    assert speed == approx(np.array([7, 5]) * 2**0.25) and "0.250" in note


@pytest.mark.parametrize(
    ("heights", "speeds", "why"),
    [((10,), [5], "has one height"), ((9.5, 10), [4, 5], "too close"), ((2, 10), [0.2, 5], "not plausible")],
)
def test_where_the_weather_cannot_tell_the_shear_a_note_says_so(heights, speeds, why):
    speed, note = at_hub(20, heights, [speeds])
    assert speed == approx([5 * 2 ** (1 / 7)]) and why in note


@pytest.mark.parametrize("hub_m", [2, 6, 10, 30, 50])
def test_output_is_continuous_in_the_hubs_height(hub_m):
    speeds = np.random.default_rng(1).weibull(2, (500, 3)) * [4, 5, 8]
    speeds[speeds < 1.5] = 0  # as an anemometer stalls
    weather = hours((2, 10, 50), wind_speed=speeds)
    below, at, above = (
        Wind(hub_height_m=hub_m + by, shear="measured", cut_out=99).profile(weather).output
        for by in (-1e-4, 0, 1e-4)
    )
    assert below == approx(at, abs=1e-3) and above == approx(at, abs=1e-3)


@pytest.mark.parametrize(
    ("given", "rho", "said"),  # the standard atmosphere has 79,495 Pa, 2 °C and 1.0065 kg/m³ at 2,000 m
    [
        (
            {"pressure": [79_495], "temp_air": [2], "attrs": {"elevation_m": 1500}},
            1.0065,
            "weather's pressure",
        ),
        ({"temp_air": [2], "attrs": {"elevation_m": 2000}}, 1.0065, "elevation of 2000 m"),
        ({"attrs": {"elevation_m": 2000, "lacks_pressure": "'BP' has no values"}}, 1.0065, "'BP' has no"),
        ({"pressure": [79_495]}, 1.0065, "an assumed 2 °C"),
        ({"temp_air": [35]}, 1.1455, "at sea level"),
        ({}, 1.225, "no temperature"),
    ],
)
def test_air_density_from_whatever_the_weather_has(given, rho, said):
    weather = hours(wind_speed=[[8]], **given)
    profile = Wind(air_density="site", hub_height_m=10).profile(weather)
    assert profile.output == approx([(512 * rho / 1.225 - 27) / (1331 - 27)], rel=1e-3)
    assert said in profile.notes[0] and not profile.warnings


def test_a_position_alone_gives_the_elevation():
    uyuni = hours(wind_speed=[[8]], attrs={"latitude": -20.2, "longitude": -67.5})
    assert air.elevation_m(uyuni) == (approx(3660, abs=60), "pvlib's coarse map")


@pytest.mark.parametrize(
    ("heights", "elevation_m", "keys", "caution"),
    [
        ((10,), 501, {}, "air_density: site"),
        ((10,), 499, {}, None),
        ((10,), 2000, {"air_density": 1.0}, None),
        ((10, 50), 0, {"hub_height_m": 30}, "shear: measured"),
        ((10, 50), 0, {"hub_height_m": 30.1}, "shear: measured"),
        ((10, 50), 0, {"hub_height_m": 30, "shear": "measured"}, None),
        ((2, 10, 50), 0, {}, None),
        ((80, 100), 0, {"hub_height_m": 80}, None),
        ((2,), 0, {}, "measured at 2 m"),
        ((2,), 0, {"shear": "measured"}, "measured at 2 m"),
        ((2,), 0, {"shear": 0.2}, None),
        ((10,), 0, TABLE | {"cut_out": None}, "give its `cut_out`"),
    ],
)
def test_cautions_come_only_where_a_default_matters(heights, elevation_m, keys, caution):
    weather = hours(heights, {"elevation_m": elevation_m}, wind_speed=[[13] * len(heights)])
    assert [caution in each for each in Wind(**keys).profile(weather).warnings] == [True] * bool(caution)


def test_a_curve_holds_its_last_value_up_to_an_explicit_cut_out():
    profile = Wind(cut_out=25, **TABLE).profile(hours(wind_speed=[[2], [7], [12], [18], [24.9], [25]]))
    assert profile.output == approx([0, 0.3, 1, 1, 1, 0]) and not profile.warnings


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"shear": "site"}, "1/7, or measured, but is 'site'"), ({"air_density": 1225}, "site, or kg/m³")],
)
def test_a_wrong_word_or_number_is_told_the_choices(keys, message):
    with pytest.raises(InputError, match=message):
        validate(Wind, keys)


def test_pvwatts_on_a_flat_panel_with_neither_position_nor_wind():
    profile = Pv(model="pvwatts", tilt=0, derate=1).profile(hours(ghi=[0, 800], temp_air=[10, 20]))
    temp_cell = 20 + 25 * (1 - 0.19 / 0.9)  # NOCT's own conditions, less the light that becomes power
    through_glass = profile.output[1] / (0.8 * (1 - 0.0037 * (temp_cell - 25)))
    assert profile.output[0] == 0 and 0.95 < through_glass < 0.98
    assert "no position" in profile.notes[0] and "no wind speed" in profile.notes[1]


def test_pvwatts_from_global_irradiance_alone_is_near_that_from_its_parts():
    weather, panel = read_weather("pvlib:723170TYA.CSV"), Pv(model="pvwatts")
    whole, split = panel.profile(weather), panel.profile(weather.drop_vars(["dni", "dhi"]))
    assert split.output.sum() == approx(whole.output.sum(), rel=0.02)
    assert split.output.min() == whole.output.min() == 0 and np.isnan(split.figures["cross_check"])


def test_a_caution_names_its_component_and_reaches_only_systems_that_have_it(write_study):
    site = {"weather": {"file": "pvlib:723170TYA.CSV", "wind_height_m": 2}}
    components = {"mill": {"type": "wind", "count": 1}, "grid": {"buy_price": 0.2}}
    study = load_study(
        write_study(sites={"home": site}, systems=["mill-grid", "grid"], components=components)
    )
    with_mill, without = (study.problem(system=system).size().note for system in ("mill-grid", "grid"))
    assert "components.mill: the wind is measured at 2 m" in with_mill and "2 m" not in without
