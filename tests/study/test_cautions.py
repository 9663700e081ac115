import pytest

from hybridsize import load_study
from hybridsize.study.resolve import read_study
from tests.commands import ROOT

PRICED = {
    "pv": {"capex": 400, "om_per_year": 0},
    "battery": {"capex": 9, "capacity_kwh": 1, "om_per_year": 1},
    "inverter": {"capex": 900},
}


@pytest.mark.parametrize(
    ("keys", "caution"),
    [
        ({"components": {"pv": {"rated_kw": 550, "capex": 420, "om_per_year": 6}}}, "costs 420 for 550 kW"),
        ({"load_growth": {"years": 10}}, "no effect without load_growth.rate"),
        ({"components": {"battery": {"capex": 1.75}}}, "costs 1.75 for 5 kWh"),
        ({"components": {"wind": {"count": 2}}}, "components.wind is set, but none"),
        (
            {"economics": {"currency": "KRW"}, "components": PRICED | {"inverter": {}}},
            ": inverter.capex. Set",
        ),
    ],
)
def test_a_likely_slip_gets_a_caution(write_study, keys, caution):
    (said,) = read_study(write_study(**keys)).cautions
    assert caution in said


def test_a_table_says_what_it_leaves_unused_or_assumes(write_study, tmp_path):
    (tmp_path / "sites.csv").write_text(
        "Village,load.count,Diesel price,District\na,5,1.9,North\nb,,2,South\n"
    )
    unused, assumed = read_study(write_study(sites="sites.csv")).cautions
    assert "the numbers in 'Diesel price' are only carried" in unused
    assert "load.count is empty for b," in assumed


@pytest.mark.parametrize("file", ["sites.csv", "study.yaml"])
@pytest.mark.parametrize(
    ("name", "encoding", "doubted"),
    [
        ("Омск", "cp1251", True),
        ("拉萨", "gbk", True),
        ("Łódź", "cp1250", True),
        ("Омск", "utf-8", False),
        ("Омск", "utf-16", False),
        ("Omsk", "cp1251", False),
    ],
)
def test_names_in_a_guessed_code_page_are_doubted(write_study, tmp_path, file, name, encoding, doubted):
    (tmp_path / "sites.csv").write_text(f"site,load.count\n{name},2\n", "utf-8")
    study = write_study(sites="sites.csv" if file == "sites.csv" else {name: {}})
    (tmp_path / file).write_text((tmp_path / file).read_text("utf-8"), encoding)
    said = [caution.split(",")[0] for caution in read_study(study).cautions]
    assert said == [f"{file}: it is not in UTF-8"] * doubted


def test_sound_studies_get_none(write_study):
    studies = [write_study(economics={"currency": "EUR"}, components=PRICED), ROOT / "config/template.yaml"]
    for study in [*studies, *ROOT.glob("config/studies/*.yaml")]:
        assert read_study(study).cautions == []


def test_a_price_that_is_always_negative(write_study):
    grid = {"buy_price": [-0.1] + [0.2] * 23, "sell_price": -0.05}
    with pytest.warns(UserWarning) as cautions:
        load_study(write_study(systems=["pv-grid"], components={"grid": grid}))
    assert [str(each.message)[:38] for each in cautions] == ["components.grid.sell_price is negative"]
