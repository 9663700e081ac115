"""What a site owns is in its baseline, and stays the product that it is."""

import pytest

from hybridsize import InputError
from hybridsize.study import document, views
from hybridsize.study.resolve import read_study, resolve

ONE = {"existing": {"count": 1}}
GRID = {"grid": {"buy_price": 0.1}}
GAS = {"type": "genset", "rated_kw": 50, "capex": 9000}
LEAD = {"model": "lead-acid", "existing": {"count": 15, "age_years": 2}}
LFP = {"model": "lfp", "capacity_kwh": 9.6}  # of the same size


@pytest.mark.parametrize(
    ("system", "components", "baseline"),
    [
        ("pv-diesel-battery-grid", GRID, "grid"),
        ("pv-diesel-battery-grid", GRID | {"diesel": ONE}, "diesel-grid"),
        ("pv-battery-grid", GRID | {"diesel": ONE, "battery": ONE, "pv": ONE}, "pv-diesel-battery-grid"),
        ("pv-diesel-grid", GRID | {"diesel": {"options": {"new": {}, "old": ONE}}}, "diesel-grid"),
        ("pv-diesel-grid", GRID | {"diesel": {"existing": {"count": 0}}, "inverter": ONE}, "grid"),
        ("pv-diesel-battery", {"pv": ONE}, "pv-diesel"),
        ("pv-diesel-battery", {"diesel": ONE, "gas": GAS | ONE}, "gas"),
        ("pv-battery", {"diesel": ONE}, "diesel"),
        ("pv-battery", {"pv": ONE, "battery": ONE}, "pv-battery"),
        ("pv-battery", {"battery": ONE}, "none"),
    ],
)
def test_the_automatic_baseline_is_the_site_as_it_is(write_study, system, components, baseline):
    study = read_study(write_study(systems=[system], components=components))
    assert study.sites["home"].setups["base"].baseline == baseline


def test_a_sites_automatic_baseline_stays_automatic_in_an_archive(write_study, tmp_path):
    sites = {"home": {"baseline": "auto", "components": {"diesel": ONE}}}
    study = read_study(write_study(baseline="none", sites=sites))
    written = views.map_files(study.as_study_file({"home": study.sites["home"].site}), str)
    setup = resolve(document.parse(document.dump(written)), tmp_path).sites["home"].setups["base"]
    assert (setup.baseline, setup.baseline_is_auto) == ("diesel", True)


def other(battery):
    return {"scenarios": {"other": {"components": {"battery": battery}}}}


@pytest.mark.parametrize(
    ("battery", "keys", "remedy"),
    [
        (LEAD | {"options": {"lead": {}, "lfp": LFP}}, {}, "Move existing into the option"),
        (LEAD | {"options": {"lead": {}, "better": {"life_cycles": 3000}}}, {}, "Move existing"),
        (LEAD, other({"options": {"lead": {}, "lfp": LFP}}), "Move existing"),
        (LEAD, other(LFP), "existing: null"),
        (LEAD, other(LFP | {"existing": {"age_years": 1}}), "existing: null"),
        (LEAD, {"sensitivity": {"battery.capacity_kwh": [20]}}, "existing: null"),
        ({"options": {"lead": LEAD, "lfp": LFP}}, other({"options": {"lead": LFP}}), "existing: null"),
        ({"options": {"lead": LEAD, "lfp": LFP}}, other({"capacity_kwh": 20}), "existing: null"),
        ({}, other(LFP) | {"sites": {"home": {"components": {"battery": LEAD}}}}, "existing: null"),
    ],
)
def test_an_owned_unit_never_becomes_another_product(write_study, battery, keys, remedy):
    with pytest.raises(InputError, match=remedy):
        read_study(write_study(components={"battery": battery}, **keys))


@pytest.mark.parametrize(
    ("changed", "owned", "note"),
    [
        (LFP | {"existing": None}, [0], ""),
        (LFP | {"existing": {"count": 3}}, [3], ""),
        ({"capex_per_kwh": 100}, [15], ""),
        ({"options": {"here": {}, "abroad": {"capex_per_kwh": 100}}}, [15, 15], ""),
        ({"life_cycles": 500}, [15], "have this scenario's life_cycles too"),
    ],
)
def test_what_a_scenario_may_do_with_owned_units(write_study, changed, owned, note):
    setup = (
        read_study(write_study(components={"battery": LEAD}, **other(changed))).sites["home"].setups["other"]
    )
    said = " ".join(setup.notes.get("battery", ()))
    assert [offer.owned for offer in setup.components.battery.offers] == owned
    assert note in said and bool(said) == bool(note)


def test_hours_and_cycles_are_a_share_of_the_life(write_study):
    diesel = {"life_hours": 20_000, "existing": {"count": 1, "hours": 500}}
    battery = {"life_cycles": 4000, "existing": {"count": 1, "cycles": 1000}}
    units = read_study(write_study(components={"diesel": diesel, "battery": battery})).settings.components
    assert (units.diesel.past_wear, units.battery.past_wear, units.pv.past_wear) == (0.025, 0.25, None)
    with pytest.raises(InputError, match="only gensets have hours"):
        read_study(write_study(components={"battery": {"existing": diesel["existing"]}}))


def test_an_old_array_gives_less_until_it_is_replaced(write_study):
    pv = read_study(
        write_study(components={"pv": {"degradation": "1%", "life_years": 20}})
    ).settings.components.pv
    factors = [pv.output_factor(year, age_years=15) for year in (1, 5, 6, 7)]
    assert factors == pytest.approx([0.99**15, 0.99**19, 1, 0.99])
