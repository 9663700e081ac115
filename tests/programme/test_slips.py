"""Slips in a planner's list or prices that leave the study valid. Each gets one caution."""

import pytest

from hybridsize.errors import InputError
from hybridsize.study.resolve import read_study

TABLE = """\
site,district,lat,lon,population,grid_distance_km,note
Acacia,West,10.62,-2.93,4200,4,
Guava,West,10.33,-2.91,95,22,
Fig,East,10.4,-2.5,950,12,
"""
STUDY = """
sites: sites.csv
site_defaults:
  load: {shape: village, daily_kwh: 0.8, per: connection}
programme:
  grid_extension: {capex_per_km: 15000, om_share: 2%, price_per_kwh: 0.12, shared_lines: true}
  home_systems: {capex: 450, daily_kwh: 0.9}
  group_by: district
"""


@pytest.mark.parametrize(
    ("slips", "message"),
    [
        ({}, None),
        ({"4200": "4200.25", "950": "950.125"}, None),  # a model's populations
        ({"950": "950.0", "4200": "420.0"}, None),
        ({"4200": "4.200"}, "in line 2, 'population' is read as 4.2."),
        ({"4200": "4.000"}, "in line 2, 'population' is read as 4."),
        ({"4200": "4.2", "950": "0.95"}, "is read as 4.2, and 1 more"),
        ({", per: connection": ""}, "from 19 to 840 connections"),
        ({"note": "load.daily_kwh", ",4,": ",4,700"}, "line 2, site 'Acacia': each connection uses over"),
        ({"note": "connections", ",22,": ",22,700"}, "line 3, site 'Guava': there are more connections"),
        ({"note": "Conections", ",22,": ",22,7"}, "{connections: Conections}"),
        ({"note": "Households", ",22,": ",22,7"}, "{connections: Households}"),
        ({"Fig": "Total West"}, "line 4, site 'Total West': if this is a sum"),
        ({"10.33,-2.91": "0,0"}, "line 3, site 'Guava': the position 0, 0"),
        ({"10.33,-2.91": "10.62,-2.93"}, "line 3, site 'Guava': an earlier site has the same position"),
        ({"10.33": "-10.33"}, "if its latitude has the other sign"),
        ({"-2.91": "2°55'"}, "if its longitude has the other sign"),
        ({",4,": ",4000,", ",22,": ",22000,"}, "in metres"),
        ({"Guava,West": "Guava,west"}, "line 3, site 'Guava': 'west' and 'West'"),
        ({"programme:\n": "programme:\n  budget: 2.000\n"}, "budget is 2, but is usually 1000 or more"),
        ({"programme:": "components: {grid: {co2_kg_per_kwh: 0.4}}\nprogramme:"}, None),
        ({"programme:": "components: {grid: {buy_price: 0.2}}\nprogramme:"}, "components.grid is set"),
        ({"15000": "15.000"}, "capex_per_km is 15,"),
        ({"0.12": "12"}, "price_per_kwh is 12 USD"),
        ({"2%": "1"}, "om_share is 1, but is usually 0.3 or less. For 1 percent write 1%"),
        ({"daily_kwh: 0.9": "daily_kwh: 900"}, "not Wh"),
    ],
)
def test_a_slip_gets_a_caution(tmp_path, slips, message):
    for name, text in {"sites.csv": TABLE, "study.yaml": STUDY}.items():
        for right, wrong in slips.items():
            text = text.replace(right, wrong)
        (tmp_path / name).write_text(text, "utf-8")

    cautions = read_study(tmp_path / "study.yaml").cautions

    assert [message in caution for caution in cautions] == ([True] if message else []), cautions


def refusal(folder, study, table=TABLE):
    (folder / "sites.csv").write_text(table, "utf-8")
    (folder / "study.yaml").write_text(study, "utf-8")
    with pytest.raises(InputError) as raised:
        read_study(folder / "study.yaml")
    return str(raised.value)


def test_a_budget_that_is_not_indented_is_refused(tmp_path):
    assert "indent it under `programme`" in refusal(tmp_path, f"{STUDY}budget: 2000000")


def test_a_mistake_that_all_sites_share_is_said_once(tmp_path):
    table = TABLE + "Palm,East,10.5,-2.5,300,9,\nTeak,East,10.6,-2.5,many,9,\n"

    count, shared, own = refusal(tmp_path, STUDY.replace("village", "vilage"), table).splitlines()

    assert count.endswith("2 mistakes:") and "line 6, site 'Teak': population" in own
    assert "all 5 sites: load.shape" in shared and shared.endswith("Look under site_defaults.")


def sites_with(header, cells):
    return f"site,lat,lon,population,grid_distance_km,{header}\n" + "".join(
        f"v{k},10.{k},-2.5,300,9,{cell}\n" for k, cell in enumerate(cells)
    )


@pytest.mark.parametrize(
    ("slip", "shapes", "start", "is_in_defaults"),
    [
        (("village", "vilage"), [""] * 6 + ["flat"], "6 of 7 sites: load.shape", True),
        (("site_defaults:", "site_defaults:\n  lod: 1"), [""] * 5, "all 5 sites: unknown key 'lod'", True),
        (("daily_kwh: 0.8", "daily_kwh: 1,2"), [""] * 5 + ["flat"], "all 6 sites: load: a number ends", True),
        (("daily_kwh: 0.8", "daily_kwh: 1, peak_kw: 1"), [""] * 5, "all 5 sites: load: ", True),
        (("", ""), ["flatt"] * 5, "all 5 sites: load.shape", False),
    ],
)
def test_site_defaults_is_blamed_only_for_its_own_mistakes(tmp_path, slip, shapes, start, is_in_defaults):
    study = STUDY.replace(*slip).replace("  group_by: district\n", "")
    (line,) = refusal(tmp_path, study, sites_with("load.shape", shapes)).splitlines()
    assert start in line and line.endswith("Look under site_defaults.") == is_in_defaults


def test_a_mistake_in_most_rows_keeps_its_lines(tmp_path):
    said = refusal(tmp_path, STUDY, sites_with("district,load.shape", ["West,flatt"] * 6 + ["West,flat"]))
    assert [f"line {k}," in said for k in range(2, 9)] == [True] * 6 + [False]


@pytest.mark.parametrize(
    ("slip", "lacking"),
    [(("", ""), ",0.8"), (("daily_kwh: 0.8, ", ""), "300,")],
)
def test_rows_that_lack_what_site_defaults_leaves_to_them_keep_their_lines(tmp_path, slip, lacking):
    study = STUDY.replace(*slip).partition("  grid_extension:")[0] + "  budget: 100000"
    rows = "".join(f"v{k},10.{k},-2.5,{lacking if k % 2 else '300,0.8'}\n" for k in range(12))

    said = refusal(tmp_path, study, f"site,lat,lon,population,load.daily_kwh\n{rows}")

    assert [f"line {k}," in said for k in range(2, 14)] == [False, True] * 6
    assert "site_defaults" not in said


@pytest.mark.parametrize(
    ("slip", "remedy"),
    [
        (("programme:", "report: {title: Bid for Kpalbe, Lot 3}\nprogramme:"), "put that text in quotes"),
        (("programme:", "report: {title: Kpalbe, north}\nprogramme:"), "put that text in quotes"),
        (("programme:", "report: {title: Bid, Côte d'Ivoire}\nprogramme:"), "put that text in quotes"),
        (("programme:", "report: {title: Bid for Kpalbe, 2026}\nprogramme:"), "put that text in quotes"),
        (("programme:", "report: {title: Kpalbe, 12.03.2026}\nprogramme:"), "put that text in quotes"),
        (("capex: 450", "capex: 1,200,000"), "Write it with no comma"),
        (("capex: 450", "capex: 1,200 USD"), "with no comma or unit"),
        (("om_share: 2%", "om_share: 0,5 %"), "Write it with no comma"),
        (("capex: 450", "capex: 14,000"), "Write it with no comma"),
        (("capex: 450", "capex: 1,200.5"), "Write it with no comma"),
        (("programme:", "Max_lpsp:\nprogramme:"), "Did you mean 'max_lpsp'?"),
    ],
)
def test_a_key_with_no_value_gets_the_one_remedy_that_fits(tmp_path, slip, remedy):
    (line,) = refusal(tmp_path, STUDY.replace(*slip), TABLE).splitlines()
    assert remedy in line


def test_two_mistakes_in_one_option_do_not_make_the_sites_wrong(tmp_path):
    study = STUDY.replace("capex: 450, daily_kwh: 0.9", "capex: -450, daily_kwh: -0.9")
    said = refusal(tmp_path, study, TABLE)
    assert "2 mistakes" in said and "sites.csv" not in said
