"""The keys of growth, finance and the baseline: their layers and their mistakes."""

import pytest

from hybridsize import InputError, load_study
from hybridsize.study import document, views
from hybridsize.study.resolve import read_study

LOAN = {"share": "60%", "rate": "10%", "years": 10}
GRID = {"components": {"grid": {"buy_price": 0.2}}}
BIOGAS = {"type": "genset", "renewable": True, "rated_kw": 10, "capex": 12_000, "fuel_price": 0.15}


def setups(path, site="home"):
    return read_study(path).sites[site].setups


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"finance": {"inflation": 4}}, "finance.inflation: 4 is 400% a year. For 4 percent write 4%"),
        ({"load_growth": 5}, "load_growth.rate: .* write 5%"),
        ({"load_growth": {"rate": -2}}, "write -2%"),
        ({"finance": {"loan": LOAN | {"years": 30}}}, "loan runs for 30 years, and the project for 25"),
        ({"finance": {"loan": LOAN}, "scenarios": {"short": {"economics": {"years": 8}}}}, "'short'.* for 8"),
        ({"finance": {"loan": {"share": 0.5, "years": 5}}}, "finance.loan.rate: this key is required"),
        ({"finance": {"tax_rate": 25}}, "write 25%"),
        ({"finance": {"target_irr": 15}}, "write 15%"),
        ({"finance": {"grant": "50%"}}, "finance.grant: .*an amount of money, and not a share"),
        (
            {"sites": {"home": {"finance": {"loan": LOAN}}}, "sensitivity": {"loan.rate": ["5%"]}},
            "'loan.rate=5%'.* the study's own `finance` has no loan",
        ),
        ({"finance": {"grant_per_connection": 300}}, "site 'home'.* Give connections or population"),
        ({"components": {"battery": {"end_of_life_capacity": 80}}}, "write 80%"),
        ({"baseline": "deisel"}, "baseline: .*Did you mean 'diesel'"),
        ({"baseline": "grid"}, "baseline: components.grid.buy_price"),
        ({"baseline": False}, "baseline: must be auto, none, or one system"),
        ({"sites": {"home": {"finance": {"grnat": 1}}}}, "site 'home'.*Did you mean 'grant'"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(write_study, keys, message):
    with pytest.raises(InputError, match=message):
        read_study(write_study(**keys))


@pytest.mark.parametrize(
    ("keys", "caution"),
    [
        (
            {"finance": {"grant": 1000}},
            "finance has no effect without economics.tariff or finance.target_irr",
        ),
        (
            {"load_growth": 0.5},
            "load_growth.rate is 0.5, but is usually 0.3 or less. For 0.5 percent write 0.5%",
        ),
        ({"finance": {"loan": LOAN | {"rate": 0.75}}}, "finance.loan.rate is 0.75, but"),
        (
            {"finance": {"grant": 0.5}},
            "finance.grant is 0.5, but is usually 1.01 or more. It is an amount of money",
        ),
        ({"load_growth": "20%"}, "makes the load of year 25 79 times that of year 1"),  # 1.2^24
        ({"components": {"battery": {"end_of_life_capacity": "20%"}}}, "loses 20% write 80%"),
    ],
)
def test_what_is_likely_not_meant_gets_a_caution(write_study, keys, caution):
    assert [line for line in read_study(write_study(**keys)).cautions if caution in line]


def test_fast_growth_that_levels_off_gets_no_caution(write_study):
    assert read_study(write_study(load_growth={"rate": "20%", "years": 5})).cautions == []


@pytest.mark.parametrize(
    ("keys", "is_said"),
    [
        ({}, True),
        ({"baseline": "diesel"}, True),
        ({"baseline": "biogas"}, False),
        ({"systems": ["biogas", "diesel"]}, False),
        ({"sites": {"home": {"components": {"diesel": {"fuel_price": 2}}}}}, False),
    ],
)
def test_savings_at_a_fuel_price_that_no_one_chose_say_so(write_study, keys, is_said):
    path = write_study(**{"systems": ["biogas"], "components": {"biogas": BIOGAS}} | keys)
    row = load_study(path).problem(system="biogas").size()
    assert ("at the default fuel price, 1.3" in row.note) == is_said


def test_a_column_that_is_only_a_label_says_how_to_make_it_a_key(write_study, tmp_path):
    (tmp_path / "sites.csv").write_text("name,Load growth,baseline,Connections\nhome,5%,diesel,40\n")
    cautions = " ".join(read_study(write_study(sites="sites.csv")).cautions)
    assert "{load_growth: Load growth}" in cautions and "{baseline: baseline}" in cautions
    finance = {"grant_per_connection": 100}
    with pytest.raises(InputError, match=r"site_columns: \{connections: Connections\}"):
        read_study(write_study(sites="sites.csv", finance=finance))

    named = {"load_growth": "Load growth", "baseline": "baseline", "connections": "Connections"}
    study = read_study(write_study(sites="sites.csv", finance=finance, site_columns=named))
    home = study.sites["home"].setups["base"]
    assert (home.load_growth.rate, home.baseline, home.connections) == (0.05, "diesel", 40)
    assert "site_columns" not in " ".join(study.cautions)


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"systems": ["pv-diesel"], "economics": {"fixed_capex": 9000}}, ""),
        ({"systems": ["pv-biogas"], "components": {"biogas": BIOGAS}}, "Its fuel is priced at 1.3 a litre"),
        (
            {"systems": ["pv-grid"], "economics": {"fixed_capex": 9000}} | GRID,
            "pays economics.fixed_capex too",
        ),
        (
            {
                "systems": ["pv-diesel"],
                "baseline": "diesel",
                "components": {"pv": {"existing": {"count": 20}}},
            },
            "leaves out the existing pv",
        ),
    ],
)
def test_the_baseline_says_what_it_assumes(write_study, keys, note):
    path = write_study(**keys)
    (case,) = views.cases(setups(path), keys["systems"])
    problem = load_study(path).problem()
    found = problem._baselines([0.01])[0.01].row["note"]
    assert note in found and bool(note) == bool(found)
    assert case["baseline"]["baseline_note"] == found


@pytest.mark.parametrize(
    ("systems", "baseline"),
    [(["pv-battery"], "none"), (["pv-battery", "pv-diesel"], "diesel"), (["diesel", "pv-grid"], "grid")],
)
def test_the_usual_baseline_follows_from_the_systems(write_study, systems, baseline):
    assert setups(write_study(systems=systems, **GRID))["base"].baseline == baseline


def test_none_is_no_baseline_in_any_layer(write_study):
    keys = {"systems": ["pv-diesel"], "scenarios": {"alone": {"baseline": "none"}, "same": {"load_scale": 2}}}
    assert [setup.baseline for setup in setups(write_study(**keys)).values()] == ["diesel", "none", "diesel"]
    assert setups(write_study(baseline="none", **keys))["same"].baseline == "none"


def test_sites_and_scenarios_change_just_the_keys_that_they_name_and_an_archive_keeps_them(write_study):
    path = write_study(
        load_growth={"rate": "5%", "years": 10},
        finance={"loan": LOAN, "grant_per_connection": 100, "target_irr": "15%"},
        baseline="diesel",
        sites={
            "home": {"connections": 40, "load_growth": {"rate": "2%"}, "finance": {"loan": {"rate": "5%"}}},
            "shop": {"population": 10, "load_growth": "1%", "finance": {"loan": None}, "baseline": "none"},
        },
        scenarios={"cash": {"finance": {"loan": None}}},
        sensitivity={"inflation": ["4%"], "load_growth.years": [3]},
    )
    study = read_study(path)
    home, shop = (study.sites[name].setups for name in ("home", "shop"))
    assert dict(home["base"].load_growth) == {"rate": 0.02, "years": 10}
    assert dict(home["inflation=4%"].finance.loan) == {
        "share": 0.6,
        "rate": 0.05,
        "years": 10,
        "grace_years": 0,
    }
    assert (home["inflation=4%"].finance.inflation, home["load_growth.years=3"].load_growth.years) == (
        0.04,
        3,
    )
    assert (home["cash"].finance.loan, home["cash"].connections, home["cash"].baseline) == (
        None,
        40,
        "diesel",
    )
    assert dict(shop["base"].load_growth) == {"rate": 0.01, "years": None}
    assert (shop["base"].finance.loan, shop["cash"].baseline, shop["base"].connections) == (None, "none", 2)

    stored = study.as_study_file({name: entry.site for name, entry in study.sites.items()})
    path.write_text(document.dump(views.map_files(stored, str)))
    assert (setups(path), setups(path, "shop")) == (home, shop)


def test_the_baseline_chooses_among_options(write_study):
    options = {"large": {"rated_kw": 60, "capex": 30_000}, "small": {"rated_kw": 8, "capex": 4000}}
    components = {"diesel": {"options": options, "om_per_kw_hour": 0.02}}
    study = load_study(write_study(baseline="diesel", components=components))
    row, diesel = study.problem().size(), study.problem(system="diesel").size()
    assert diesel.choices == "diesel=small"
    assert (row.saving_npc, row.fuel_saved_litres) == pytest.approx(
        (diesel.npc - row.npc, diesel.fuel_litres)
    )
