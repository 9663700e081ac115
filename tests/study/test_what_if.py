"""Changes by percentage, the same plant, constraints that differ, and crossed values."""

import pytest

from hybridsize import InputError, load_study
from hybridsize.study.resolve import read_study, resolve

SYSTEM = {"systems": ["pv-diesel-battery"]}
BATTERIES = {
    "a": {"capacity_kwh": 2, "capex": 900, "om_per_year": 9},
    "b": {"capacity_kwh": 6, "capex_per_kwh": 300, "om_per_year": 18},
}
GENSET = {"rated_kw": 3, "capex": 900, "om_per_hour": 0.05, "fuel_price": 1.5}
OWN = {"components": {"diesel": GENSET, "battery": {"options": BATTERIES}}}


def test_a_percentage_gives_the_same_row_as_its_value(write_study):
    by_value = {"a": {"capex": 765}, "b": {"capex_per_kwh": 255}}
    scenarios = {
        "percent": {
            "components": {"diesel": {"fuel_price": "+20%"}, "battery": {"capex_per_kwh": "-15%"}},
            "economics": {"tariff": "−10%", "escalation": "-2%"},
            "load_scale": "+10%",
        },
        "value": {
            "components": {"diesel": {"fuel_price": 1.8}, "battery": {"options": by_value}},
            "economics": {"tariff": 0.45, "escalation": -0.02},
            "load_scale": 1.1,
        },
    }
    study = load_study(write_study(**SYSTEM, **OWN, economics={"tariff": 0.5}, scenarios=scenarios))
    percent, value = (vars(study.problem(scenario=name).size()) | {"scenario": ""} for name in scenarios)
    assert str(percent) == str(value)


def test_a_percentage_is_of_each_sites_own_value_and_is_stored_as_one(write_study):
    sites = {
        "near": {"economics": {"tariff": 0.4}, "max_capex": 1000},
        "far": {"economics": {"tariff": 0.8}, "components": {"diesel": {"fuel_price": "+100%"}}},
    }
    dear = {"components": {"diesel": {"fuel_price": "+10%"}, "grid": {"buy_price": "+50%"}}}
    dear |= {"economics": {"tariff": "+25%"}, "max_capex": "-10%"}
    components = OWN["components"] | {"grid": {"buy_price": [0] * 12 + [0.2] * 12}}
    path = write_study(components=components, sites=sites, max_capex=5000, scenarios={"dear": dear})
    study = read_study(path)
    again = resolve(study.as_study_file({name: each.site for name, each in study.sites.items()}), path.parent)
    for each in (study, again):
        near, far = (each.sites[name].setups["dear"] for name in sites)
        assert (near.components.diesel.fuel_price, near.economics.tariff, near.max_capex) == (1.65, 0.5, 900)
        assert (far.components.diesel.fuel_price, far.economics.tariff, far.max_capex) == (3.3, 1, 4500)
        assert far.components.grid.buy_price == [0] * 12 + [0.3] * 12


def test_a_percentage_may_name_an_option_or_a_replacement_that_follows_the_price(write_study):
    sensitivity = {"battery.options.b.capex": "+10%", "battery.replacement": "-50%"}
    _, dearer, renewed = read_study(write_study(**OWN, sensitivity=sensitivity)).sites["home"].setups.values()
    assert [unit.unit_capex for unit in dearer.components.battery.offers] == [900, 1980]
    assert [(u.unit_capex, u.unit_replacement) for u in renewed.components.battery.offers] == [
        (900, 450),
        (1800, 900),
    ]


def test_the_same_plant_keeps_its_counts_inverters_options_and_controller(write_study):
    more = {"load_scale": 3, "components": {"diesel": {"fuel_price": "-90%"}}}
    scenarios = {"held": more | {"same_plant": True}, "free": more, "nothing": {"same_plant": True}}
    study = load_study(write_study(**SYSTEM, **OWN, dispatch="best", scenarios=scenarios))
    base, held, free, nothing = (study.problem(scenario=name).size() for name in study.scenarios)
    plant = ("n_pv", "n_battery", "n_diesel", "n_inverter", "choices", "dispatch", "capex")
    assert [getattr(held, name) for name in plant] == [getattr(base, name) for name in plant]
    assert free.capex != base.capex and held.tac != base.tac
    assert (held.status == "infeasible") == (held.lpsp > 0.01)
    assert (nothing.tac, nothing.lpsp) == pytest.approx((base.tac, base.lpsp), rel=1e-12)


def test_a_scenario_sets_and_lifts_constraints_and_names_the_least_budget(write_study):
    scenarios = {"tight": {"max_capex": 100}, "dirty": {"max_co2_kg": None}}
    study = load_study(write_study(**SYSTEM, **OWN, max_co2_kg=0, scenarios=scenarios))
    base, tight, dirty = (study.problem(scenario=name).size() for name in study.scenarios)
    assert base.co2_kg < 1e-8 < dirty.co2_kg and dirty.tac < base.tac
    least = float(tight.note.split("max_capex that can be met is ")[1].split(". ")[0])
    for budget, status in {least: "optimal", least - 1: "infeasible"}.items():
        assert (
            load_study(write_study(**SYSTEM, **OWN, max_co2_kg=0, max_capex=budget)).problem().size().status
            == status
        )


def test_crossed_gives_a_scenario_for_each_pair(write_study):
    crossed = {"diesel.fuel_price": [1, "+100%"], "components.diesel.capex": [10, 20]}
    _, *setups = read_study(write_study(**OWN, crossed=crossed)).sites["home"].setups.values()
    found = [(each.components.diesel.fuel_price, each.components.diesel.capex) for each in setups]
    assert found == [(1, 10), (1, 20), (3, 10), (3, 20)]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sensitivity": {"tariff": "+5%"}}, r"economics.tariff: it has no value, so \+5% cannot"),
        ({"sensitivity": {"diesel.om_per_start": "-5%"}}, "components.diesel.om_per_start: it is 0"),
        ({"sensitivity": {"finance.loan.years": "+5%"}}, "loan"),
        ({"sensitivity": {"discount_rate": "+2%"}}, "discount_rate: it is a share or a rate"),
        ({"sensitivity": {"diesel.fuel_price": "20%"}}, "percentage with a sign"),
        ({"sensitivity": {"diesel.fuel_price": "-120%"}}, "greater than or equal to 0"),
        ({"components": {"diesel": {"fuel_price": "+20%"}}}, "Give the value itself"),
        ({"scenarios": {"a": {"max_lpsp": 0.1}}}, "each of the study's max_lpsp"),
        (
            {"scenarios": {"a": {"same_plant": True, "components": {"pv": {"rated_kw": 1, "capex": 1}}}}},
            "components.pv.rated_kw is changed, so the plant cannot stay the same",
        ),
        ({"crossed": {"tariff": [1, 2]}}, "needs two keys"),
        ({"crossed": {"tariff": [1, 2], "economics.tariff": [3, 4]}}, "crossed: one key is given twice"),
        (
            {"crossed": {"tariff": [*range(21)], "years": [*range(1, 21)]}},
            "420 pairs, and the maximum is 400",
        ),
    ],
)
def test_a_mistake_is_told_with_its_cause(write_study, keys, message):
    with pytest.raises(InputError, match=message):
        read_study(write_study(**keys))
