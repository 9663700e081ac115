"""Prices by size, resized units, options, the catalogue and named components, through a study's layers."""

import pytest
from pytest import approx

from hybridsize import InputError
from hybridsize.study import document, views
from hybridsize.study.resolve import read_study, resolve

OFFERS = {"small": {"capacity_kwh": 2, "capex": 800}, "large": {"capacity_kwh": 10, "capex": 3000}}
PANEL = {"model": "area", "area_m2": 2, "efficiency": 0.2}
BIOGAS = {"type": "genset", "fuel_unit": "m³", "fuel_intercept": 0.1, "fuel_slope": 0.7, "fuel_price": 0.1}


@pytest.fixture
def units(write_study, tmp_path):
    """The last scenario's components. The study must give the same when written out for an archive."""

    def read(site=None, scenario=None, **keys):
        keys |= {"sites": {"home": {"components": site or {}}}}
        study = read_study(write_study(**keys, scenarios={"other": {"components": scenario or {}}}))
        written = views.map_files(study.as_study_file({"home": study.sites["home"].site}), str)
        again = resolve(document.parse(document.dump(written)), tmp_path)
        for name, setup in study.sites["home"].setups.items():
            assert again.sites["home"].setups[name].components == setup.components
        read.cautions, read.notes = " ".join(study.cautions), setup.notes
        return setup.components

    return read


def test_both_forms_in_one_layer_add_and_either_replaces_both_below(units):
    both = {"pv": {"rated_kw": 0.5, "capex": 30, "capex_per_kw": 800, "om_per_kw_year": 10}}
    pv = units(components=both).pv
    assert (pv.unit_capex, pv.unit_replacement, pv.unit_om_per_year) == (430, 430, 5)
    assert units(components=both, site={"pv": {"capex": 350}}).pv.unit_capex == 350
    assert units(components=both, scenario={"pv": {"capex_per_kw": 600}}).pv.unit_capex == 300
    assert units(components={"battery": {"replacement_per_kwh": 100}}).battery.unit_replacement == 500


def test_a_rating_in_kva(units):
    quoted = {"diesel": {"rated_kva": 30, "capex_per_kw": 400, "om_per_kw_hour": 0.02}}
    genset = units(components=quoted).diesel
    assert (genset.rated_kw, genset.unit_capex, genset.amount("om_per_hour")) == (24, 9600, approx(0.48))
    assert units(components=quoted, scenario={"diesel": {"power_factor": "90%"}}).diesel.rated_kw == 27
    assert units(components=quoted, site={"diesel": {"rated_kw": 50}}).diesel.rated_kw == 50


@pytest.mark.parametrize("layer", ["site", "scenario"])
def test_a_unit_that_is_resized_without_a_price_is_priced_in_proportion(units, layer):
    priced = {"battery": {"capacity_kwh": 5, "capex": 1000, "capex_per_kwh": 100, "replacement": 900}}
    battery = units(components=priced, **{layer: {"battery": {"capacity_kwh": 50}}}).battery
    assert (battery.unit_capex, battery.unit_replacement, battery.unit_om_per_year) == (15_000, 9000, 250)
    assert "scaled by 10" in units.notes["battery"][0] and "capex_per_kwh" in units.cautions


def test_a_site_resizes_what_its_defaults_priced(units, weather_file):
    defaults = {"weather": str(weather_file), "load": {"shape": "village", "daily_kwh": 60}}
    defaults["components"] = {"battery": {"capex": 1000}}
    battery = units(site_defaults=defaults, site={"battery": {"capacity_kwh": 10}}).battery
    assert (battery.unit_capex, battery.unit_om_per_year) == (2000, 50)


def test_a_resized_and_priced_unit_keeps_its_om_with_a_caution(units):
    assert units(components={"battery": {"capacity_kwh": 50, "capex": 9000}}).battery.unit_om_per_year == 25
    assert "om_per_kwh_year" in units.cautions
    assert (
        units(preset="minigrid", components={"battery": {"capacity_kwh": 50}}).battery.unit_om_per_year == 250
    )
    assert not units.cautions


def test_a_panels_rating_follows_its_area_unless_it_is_given(units):
    panel = {"model": "area", "area_m2": 2.5, "efficiency": "20%", "capex": 500}
    assert units(components={"pv": panel}).pv.rated_kw == 0.5
    doubled = units(components={"pv": panel}, scenario={"pv": {"area_m2": 5}}).pv
    assert (doubled.rated_kw, doubled.unit_capex) == (1, 1000)
    assert units(components={"pv": panel | {"rated_kw": 0.45}}).pv.rated_kw == 0.45
    assert units(scenario={"pv": panel}).pv.rated_kw == 0.5


def test_a_rating_that_is_given_stays_whatever_the_area(units):
    panel = {"model": "area", "area_m2": 2, "efficiency": 0.2, "rated_kw": 0.4, "capex": 400}
    better = units(components={"pv": panel}, scenario={"pv": {"efficiency": 0.24}}).pv
    assert (better.rated_kw, better.unit_capex) == (0.4, 400) and "area or efficiency" in units.cautions


def test_a_size_in_the_defaults_goes_with_a_price_at_the_site(units, weather_file):
    defaults = {"weather": str(weather_file), "load": {"shape": "village", "daily_kwh": 60}}
    defaults["components"] = {"battery": {"capacity_kwh": 10}, "wind": {"curve": "E-53/800"}}
    found = units(site_defaults=defaults, site={"battery": {"capex": 3000}, "wind": {"curve": "linear"}})
    assert (found.battery.unit_capex, found.battery.unit_om_per_year, found.wind.cut_in) == (3000, 25, 3)


def test_a_power_factor_changes_no_price_for_one_unit(units):
    quoted = {"diesel": {"rated_kva": 30, "capex": 9000}}
    assert (
        units(components=quoted, scenario={"diesel": {"power_factor": 1, "fuel_price": 2}}).diesel.capex
        == 9000
    )


def test_a_layer_changes_only_the_keys_of_existing_that_it_names(units):
    owned = {"battery": {"existing": {"count": 1, "age_years": 6}}}
    older, more = ({"battery": {"existing": keys}} for keys in ({"age_years": 9}, {"count": 2}))
    existing = units(components=owned, site=older, scenario=more).battery.existing
    assert (existing.count, existing.age_years) == (2, 9)


def test_co2_changes_only_with_the_fuel(units):
    gas = {"gas": BIOGAS | {"co2_kg_per_litre": 2}}
    assert units(components=gas, scenario={"gas": {"fuel_unit": "m3"}}).gensets["gas"].co2_kg_per_litre == 2
    green, fossil = ({"diesel": {"renewable": value}} for value in (True, False))
    assert units(components=green).diesel.co2_kg_per_litre == 0
    assert units(components=green, scenario=fossil).diesel.co2_kg_per_litre == 2.68


def test_the_sensitivity_names_an_option_that_is_there(write_study):
    offers = {
        "battery": {"options": {"7.5kwh": {"capacity_kwh": 7.5, "capex": 2000}, "lfp": {"model": "lfp"}}}
    }
    study = read_study(write_study(components=offers, sensitivity={"battery.options.7.5kwh.capex": 99}))
    assert study.sites["home"].setups[study.scenarios[1]].components.battery.options["7.5kwh"].capex == 99
    with pytest.raises(InputError, match=r"no 'lpf'\. Did you mean 'lfp'"):
        read_study(write_study(components=offers, sensitivity={"battery.options.lpf.capex_per_kwh": 100}))


@pytest.mark.parametrize(
    ("keys", "caution"),
    [
        ({"economics": {"currency": "KES"}}, "battery.options.a.capex_per_kwh"),
        ({"sensitivity": {"battery.capex": 1000}}, "options of different sizes the same"),
        ({}, "The model of components.battery.options.a overrides the component's life_years"),
    ],
)
def test_cautions_on_options(write_study, keys, caution):
    battery = {"life_years": 3, "options": {"a": {"model": "lfp"}, "b": {"capex_per_kwh": 20_000}}}
    assert caution in " ".join(read_study(write_study(components={"battery": battery}, **keys)).cautions)


def test_options_that_one_profile_makes_alike_get_a_caution(write_study, weather_file):
    site = {"profiles": str(weather_file), "load": {"shape": "village", "daily_kwh": 60}}
    study = write_study(site_defaults=site, components={"pv": {"options": {"a": {"derate": 0.5}, "b": {}}}})
    assert "differ in derate, which has no effect" in read_study(study).cautions[0]


def test_a_site_or_scenario_overrides_every_option_or_one(units):
    def options(**layers):
        battery = units(components={"battery": {"life_years": 9, "options": OFFERS}}, **layers).battery
        return {name: (each.size, each.unit_capex, each.life_years) for name, each in battery.options.items()}

    assert options() == {"small": (2, 800, 9), "large": (10, 3000, 9)}
    assert options(site={"battery": {"capex_per_kwh": 100}}) == {"small": (2, 200, 9), "large": (10, 1000, 9)}
    assert options(scenario={"battery": {"capacity_kwh": 4}}) == {
        "small": (4, 1600, 9),
        "large": (4, 1200, 9),
    }
    for layer in ("site", "scenario"):
        changes = {"small": None, "large": {"capex": 2500}, 30: {"capacity_kwh": 5, "life_years": 30}}
        assert options(**{layer: {"battery": {"options": changes}}}) == {
            "large": (10, 2500, 9),
            "30": (5, 1750, 30),
        }
        assert options(**{layer: {"battery": {"options": None}}}) == {}


def test_the_catalogue_lies_under_the_keys_beside_it(units):
    lead = {"model": "lead-acid", "capacity_kwh": 12, "capex_per_kwh": 160}
    found = units(
        components={"battery": {"options": {"lead": lead}}}, site={"diesel": {"model": "diesel-30kva"}}
    )
    battery = found.battery.options["lead"]
    assert (battery.unit_capex, battery.depth_of_discharge) == (1920, 0.6)
    assert (found.diesel.rated_kw, found.diesel.capex) == (24, 0)


def test_a_named_component_starts_from_the_presets_unit_and_not_the_studys(units):
    named = {"diesel": {"fuel_price": 9, "max_count": 1}, "biogas": BIOGAS | {"renewable": True}}
    found = units(preset="minigrid", components=named, site={"carport": {"type": "pv", "rated_kw": 2}})
    biogas = found.gensets["biogas"]
    assert (biogas.min_load, biogas.max_count, biogas.fuel_unit, biogas.co2_kg_per_litre) == (
        0.3,
        None,
        "m3",
        0,
    )
    assert found.sources["carport"].unit_capex == 2000


@pytest.mark.parametrize(
    ("keys", "caution"),
    [
        ({"systems": ["diesel"], "components": {"diesel": {"min_load": 0.3}}}, "names no dispatch"),
        ({"systems": ["gas"], "components": {"gas": BIOGAS}}, "does not set co2_kg_per_litre"),
    ],
)
def test_cautions(write_study, keys, caution):
    (said,) = read_study(write_study(**keys)).cautions
    assert caution in said


@pytest.mark.parametrize(
    ("components", "systems", "message"),
    [
        (
            {"battery": {"options": {"big": {"capacity_kwh": 20}}}},
            None,
            "options.big: capacity_kwh is set without",
        ),
        ({"pv": PANEL | {"options": {"big": {"area_m2": 20}}}}, None, "area_m2 is set without capex"),
        ({"battery": {"existing": {"count": 1}, "options": {"a": OFFERS["large"]}}}, None, "Move existing"),
        ({"battery": {"options": ["lfp"]}}, None, "give each option a name"),
        ({"battery": {"options": {"a;b": {}}}}, None, "cannot name an option"),
        ({"battery": {"options": {"a": {"capx": 1}}}}, None, "options.a: unknown key 'capx'"),
        (
            {"battery": {"capex": "x", "options": {"a": {}, "b": {}}}},
            None,
            "battery.capex: should be a valid number",
        ),
        ({"battery": {"model": "lead"}}, None, "no 'lead'.*lead-acid"),
        ({"battery": {"existing": {"count": 1}, "options": OFFERS}}, None, "Move existing into the option"),
        ({"battery": {"existing": {"count": 3}, "max_count": 2}}, None, "below the 3 existing units"),
        ({"battery": {"existing": {"count": 3}, "sizing": "swing"}}, None, "no account of existing"),
        ({"diesel": {"rated_kva": 30, "rated_kw": 30, "capex": 1}}, None, "is 24 kW, not 30"),
        ({"diesel": {"rated_kva": 30}}, None, "rated_kva is set without capex"),
        ({"batery": {"capex": 1}}, None, "Did you mean 'battery'"),
        ({"carport": {"tilt": 10}}, ["carport-battery"], "needs a type"),
        ({"carport": {"type": "solar"}}, ["carport-battery"], "no type 'solar'. Did you mean 'pv'"),
        ({"spare": {"type": "battery"}}, None, "one kind of battery"),
        ({"Roof-East": {"type": "pv"}}, None, "cannot be a component's name"),
        ({"load": {"type": "pv"}}, None, "the results use it"),
        ({"biogas": BIOGAS}, ["biogas-diesel"], "one kind of genset"),
        ({"carport": {"type": "pv"}}, ["carpot-battery"], "Did you mean 'carport'"),
    ],
)
def test_a_mistake_gets_one_line_with_its_cause(write_study, components, systems, message):
    with pytest.raises(InputError, match=message) as caught:
        read_study(write_study(components=components, systems=systems or ["pv-battery"]))
    assert "\n" not in str(caught.value)
