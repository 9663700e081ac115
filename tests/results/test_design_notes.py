"""What a row says of its design."""

import pytest

from hybridsize import load_study

FLAT = {"home": {"load": {"shape": "flat", "mean_kw": 9}}}
OWNED = {"existing": {"count": 1}}


@pytest.fixture
def note_of(write_study):
    def size(system, **keys):
        study = write_study(**{"sites": FLAT, "systems": [system], "max_lpsp": 0, "baseline": "none"} | keys)
        return load_study(study).problem(system=system).size().note

    return size


def test_a_reserve_that_is_not_kept_is_said(note_of):
    """A load of 9 kW and a quarter more is 1.25 kW beyond one genset, which is 13.89% of the load."""
    note = note_of("diesel", dispatch={"reserve": {"load": 0.25}})
    assert "13.89%" in note and "max_capacity_shortage" in note


@pytest.mark.parametrize(
    "keys",
    [
        {"dispatch": {"reserve": {"load": 0.1}}},
        {"dispatch": {"reserve": {"load": 0.25}}, "max_capacity_shortage": 0.2},
        {"max_lpsp": 0.2, "components": {"diesel": {"rated_kw": 8, "capex": 4000, "om_per_hour": 0}}},
    ],
)
def test_a_reserve_that_is_kept_or_a_shortage_that_is_allowed_is_not(note_of, keys):
    assert note_of("diesel", **keys) == ""


@pytest.mark.parametrize(
    ("system", "diesel", "said"),
    [
        ("grid", OWNED, "does not use the 1 under components.diesel.existing"),
        ("diesel", {"options": {"old": OWNED | {"fuel_price": 9}, "new": {}}}, "does not use the 1 under"),
        ("diesel-grid", OWNED, "components.diesel.existing never runs"),
    ],
)
@pytest.mark.filterwarnings("ignore:components.* is set")
def test_owned_plant_that_a_design_leaves_unused_is_said(note_of, system, diesel, said):
    assert said in note_of(system, components={"diesel": diesel, "grid": {"buy_price": 0.1}})


def test_owned_plant_in_use_gets_no_note(note_of):
    assert note_of("diesel", components={"diesel": OWNED}) == ""


def test_an_owned_genset_s_hours_are_said_to_be_assumed_unless_they_are_given(note_of):
    diesel = {"existing": {"count": 1, "age_years": 3}, "life_hours": 15000, "replacement": 4200}
    note = note_of("diesel", components={"diesel": diesel})
    assert f"{3 * 8760:,} hours" in note and "components.diesel.existing.hours" in note
    assert "replaced on day 0, for 4,200" in note

    diesel["existing"]["hours"] = 20000
    assert "taken to have" not in note_of("diesel", components={"diesel": diesel})


def test_the_past_of_owned_panels_and_batteries_is_said(note_of):
    pv = {"degradation": 0.01, "existing": {"count": 5, "age_years": 15}}
    battery = {"existing": {"count": 1, "age_years": 2}}
    note = note_of("pv-battery", max_lpsp=0.5, components={"pv": pv, "battery": battery})
    assert f"{0.99**15:.0%} of what it gave when new" in note and "components.battery.existing.cycles" in note
    assert "day 0" not in note
