"""Values that physics rules out or whose unit has changed, hints for unknown keys, and limits on lists."""

import pytest
from pytest import approx

from hybridsize import InputError, load_study
from hybridsize.study.equipment import _catalogue
from hybridsize.study.resolve import read_study

GALLON = 3.785411784
TIDE = {"type": "series", "output": [1] * 12, "max_count": 20}
WOOD = {"fuel_unit": "kg", "renewable": True, "fuel_intercept": 0.1, "fuel_slope": 2, "fuel_price": 0.1}


def nested(key, value):
    for word in reversed(key.split(".")):
        value = {word: value}
    return value


@pytest.fixture
def cautions(write_study):
    def read(components=None, **keys):
        components = {"grid": {"buy_price": 0.1}} | (components or {})
        path = write_study(
            **{"systems": ["pv-wind-diesel-battery-grid"], "components": components} | keys, dispatch="best"
        )
        return read_study(path).cautions

    return read


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("diesel.life_hours", 15.000),
        ("diesel.life_years", 15_000),
        ("diesel.fuel_intercept", 1.655),  # litres an hour for the whole genset
        ("diesel.fuel_slope", 0.025),
        ("diesel.fuel_slope", 210),  # grams
        ("diesel.co2_kg_per_litre", 2680),
        ("diesel.fuel_price", 130),  # cents
        ("grid.buy_price", 12),
        ("battery.life_cycles", 6.000),
        ("battery.depth_of_discharge", 0.2),
        ("battery.self_discharge_per_hour", "2%"),
        ("battery.max_charge_rate", 50),
        ("battery.charge_efficiency", 0.04),
        ("pv.derate", "14%"),
        ("pv.temp_coeff", "-0.0037%"),
        ("pv.life_years", 0.25),
        ("wind.cut_out", 90),
        ("inverter.efficiency", 0.04),
    ],
)
@pytest.mark.parametrize("layer", ["study", "scenario"])
def test_an_implausible_value_gets_a_caution_that_names_its_key(cautions, key, value, layer):
    typed = nested(key, value)
    (said,) = cautions(typed) if layer == "study" else cautions(scenarios={"a": {"components": typed}})
    assert all(word in said for word in key.split("."))


def test_so_does_one_in_an_option_or_at_a_site(cautions):
    (said,) = cautions({"diesel": {"options": {"a": {}, "b": {"life_hours": 15}}}})
    assert "life_hours is 15, but is usually 500 or more" in said
    (said,) = cautions(sites={"home": {"economics": {"discount_rate": 0.5}}})
    assert "economics.discount_rate is 0.5" in said and "write 0.5%" in said


@pytest.mark.parametrize(("daily_kwh", "is_doubted"), [(300, True), (30_000, False)])
@pytest.mark.parametrize(("key", "size"), [("pv.rated_kw", 550), ("battery.capacity_kwh", 5120)])
def test_a_size_in_watts_shows_against_the_load(cautions, key, size, daily_kwh, is_doubted):
    sites = {"home": {"load": {"daily_kwh": daily_kwh}}}
    said = cautions(nested(key, size), preset="minigrid", sites=sites)
    assert [f"{key} is {size}" in each for each in said] == [True] * is_doubted


def test_real_equipment_gets_none(cautions):
    gensets = {name: {"model": name} for name in _catalogue()["genset"]}
    gensets |= {"petrol": {"fuel_intercept": 0.25, "fuel_slope": 0.5}, "wood": WOOD}
    batteries = {name: {"model": name} for name in _catalogue()["battery"]}
    assert cautions({"diesel": {"options": gensets}, "battery": {"options": batteries}}) == []


@pytest.mark.parametrize("key", ["pv.life_years", "diesel.life_hours", "battery.life_cycles"])
def test_a_life_of_next_to_nothing_is_refused(cautions, key):
    with pytest.raises(InputError, match=f"{key}: should be greater"):
        cautions(nested(key, 1e-7))


@pytest.mark.parametrize(
    ("keys", "is_doubted"),
    [({}, True), ({"capex": 0}, False), ({"capex_per_kw": 900}, False), ({"existing": {"count": 20}}, False)],
)
def test_a_source_with_no_price(write_study, keys, is_doubted):
    said = read_study(write_study(systems=["tide-battery"], components={"tide": TIDE | keys})).cautions
    assert ["components.tide has no price" in each for each in said] == [True] * is_doubted


@pytest.mark.parametrize(
    ("diesel", "scenario"),
    [
        ({"model": "diesel-60kva", "fuel_unit": "gallon"}, {}),
        ({"model": "diesel-60kva"}, {"fuel_unit": "Gallons"}),
        ({"fuel_unit": "gal"}, {"model": "diesel-60kva"}),
        ({"fuel_unit": "gallon", "options": {"a": {"model": "diesel-60kva"}}}, {}),
    ],
)
def test_litres_are_converted_to_gallons(write_study, diesel, scenario):
    keys = {"components": {"diesel": diesel}, "scenarios": {"a": {"components": {"diesel": scenario}}}}
    study = read_study(write_study(systems=["diesel"], dispatch="best", **keys))
    (unit,) = study.sites["home"].setups["a"].components.diesel.offers
    assert (unit.fuel_intercept, unit.fuel_slope) == approx((0.0326 / GALLON, 0.286 / GALLON))
    assert (unit.fuel_price, unit.co2_kg_per_litre) == approx((1.3 * GALLON, 2.68 * GALLON))
    assert study.cautions and all("3.785 litres" in each for each in study.cautions)


def test_a_catalogues_curve_in_gallons_costs_what_it_does_in_litres(write_study):
    def lcoe(**keys):
        diesel = {"model": "diesel-60kva"} | keys
        path = write_study(systems=["diesel"], dispatch="best", components={"diesel": diesel})
        return load_study(path).problem().evaluate({"n_diesel": 1})["lcoe"][0]

    with pytest.warns(UserWarning, match="fuel_intercept, fuel_slope for its fuel_unit"):
        in_gallons = lcoe(fuel_unit="gallon", fuel_price=4, co2_kg_per_litre=10.2)
    assert in_gallons == approx(lcoe(fuel_price=4 / GALLON))


def test_a_catalogues_curve_is_not_taken_for_kilograms_in_silence(cautions):
    (said,) = cautions({"diesel": {"model": "diesel-60kva", "fuel_unit": "kg", "fuel_price": 1}})
    assert "does not set fuel_intercept, fuel_slope" in said


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("finance.loan.holiday_years", "is not modelled"),
        ("finance.target_npv", "is not modelled"),
        ("components.pv.stages", "Building in stages is not modelled"),
        ("components.pv.tracking", "are not modelled"),
        ("components.pv.mount", "is not modelled"),
        ("components.diesel.max_load", "is not modelled"),
        ("components.battery.degradation", "Give end_of_life_capacity"),
        ("discount_rate", "It belongs under economics."),
        ("fuel_price", "It belongs under components.diesel."),
        ("economics.collection_rate", "It belongs under finance."),
        ("economics.fuel_escalation", "It belongs under components.diesel."),
        ("finance.capex_per_connection", "It belongs under economics."),
        ("finance.tariff", "It belongs under components.grid or economics."),
        ("finance.grace_years", "It belongs under finance.loan."),
        ("weather", "It belongs under a site"),
        ("strategy", "It belongs under dispatch."),
        ("finance.inflaton", "Did you mean 'inflation'?"),
        ("economics.DiscountRate", "Did you mean 'discount_rate'?"),
        ("components.wind.hub_height", "Did you mean 'hub_height_m'?"),
        ("components.wind.hub_height_ft", "Did you mean 'hub_height_m'? Its unit differs"),
        ("components.pv.degredation", "Did you mean 'degradation'?"),
    ],
)
def test_a_key_is_suggested_only_for_a_misspelling(write_study, key, hint):
    with pytest.raises(InputError) as caught:
        read_study(write_study(), {key: 1})
    assert hint in str(caught.value) and ("Did you mean" in str(caught.value)) == ("Did you mean" in hint)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("dispatch.setpoint_soc", [k / 200 for k in range(200)]),
        ("max_lpsp", [k / 2000 for k in range(2000)]),
        ("sites.home.load", [{"shape": "flat", "mean_kw": 1}] * 2000),
        ("components.pv.options", {f"o{k}": {} for k in range(2000)}),
        ("components", {f"roof{k}": {"type": "pv"} for k in range(200)}),
    ],
)
def test_a_list_that_is_too_long_is_refused(write_study, key, value):
    with pytest.raises(InputError, match=r"(Give|Offer) fewer"):
        read_study(write_study(), {key: value})


@pytest.mark.parametrize(("part", "key", "life"), [("battery", "cycles", 3000), ("diesel", "hours", 20_000)])
def test_a_data_sheets_life_is_not_sent_to_the_existing_units(cautions, part, key, life):
    with pytest.raises(InputError, match=f"Its life is life_{key}"):
        cautions({part: {key: life}})
