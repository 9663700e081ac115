"""A study that is given or changed from Python, and one that is too large to read."""

from pathlib import Path

import numpy as np
import pytest

from hybridsize import InputError, load_study
from hybridsize.study import document
from hybridsize.study.resolve import read_study

KVA = {"options": {"7.5kva": {"rated_kva": 7.5, "capex": 3000}}}


@pytest.mark.parametrize(
    ("in_file", "overrides", "meant"),
    [
        (
            {},
            {"components.diesel.fuel_price": np.float64(1.6)},
            {"components": {"diesel": {"fuel_price": 1.6}}},
        ),
        ({}, {"max_lpsp": np.array([0, 0.5]), "systems": ("pv",)}, {"max_lpsp": [0, 0.5], "systems": ["pv"]}),
        (
            {"dispatch": "best"},
            {"dispatch.reserve.load": "10%"},
            {"dispatch": {"strategy": "best", "reserve": {"load": 0.1}}},
        ),
        ({"load_growth": "2%"}, {"load_growth.years": 5}, {"load_growth": {"rate": 0.02, "years": 5}}),
        (
            {"optimizers": ["pso"]},
            {"optimizers.pso.population": 9},
            {"optimizers": {"pso": {"population": 9}}},
        ),
        ({"economics": {"years": 9}}, {"economics": {"tariff": 1}}, {"economics": {"years": 9, "tariff": 1}}),
        ({"finance": {"loan": {"share": 1, "rate": 0, "years": 5}}}, {"finance.loan": None}, {}),
        ({"scenarios": {"big": {"load_scale": 2}}}, {"scenarios": {}}, {}),
        ({}, {"sensitivity.pv.capex": range(300, 500, 100)}, {"sensitivity": {"pv.capex": [300, 400]}}),
        ({"sites": {"9.5N": {}}}, {"sites.9.5N.load.count": 2}, {"sites": {"9.5N": {"load": {"count": 2}}}}),
        (
            {"components": {"diesel": KVA}},
            {"components.diesel.options.7.5kva.capex": 900},
            {"components": {"diesel": {"options": {"7.5kva": {"rated_kva": 7.5, "capex": 900}}}}},
        ),
    ],
)
def test_overrides_count_as_written(write_study, in_file, overrides, meant):
    assert read_study(write_study(**in_file), overrides) == read_study(write_study(**meant))


@pytest.mark.parametrize("keys", [{"capx": 1}, {"derate": 90}, {"rated_kw": 2}])
def test_overrides_are_refused_as_written(write_study, keys):
    with pytest.raises(InputError) as written:
        read_study(write_study(components={"pv": keys}))
    with pytest.raises(InputError) as overridden:
        read_study(write_study(), {f"components.pv.{key}": value for key, value in keys.items()})
    assert str(overridden.value) == str(written.value)


def test_a_key_cannot_be_set_in_a_value(write_study):
    with pytest.raises(InputError, match="max_lpsp holds no keys"):
        read_study(write_study(), {"max_lpsp.low": 0})


def test_an_override_changes_one_use_of_an_anchor_and_settles_a_blank(write_study):
    path = write_study()
    path.write_text(path.read_text() + "components:\n  pv: &same\n    life_years:\n  battery: *same\n")
    study = read_study(path, {"components.pv.life_years": 30})
    assert [
        unit.life_years for unit in (study.settings.components.pv, study.settings.components.battery)
    ] == [30, None]
    assert ["battery.life_years is left blank" in caution for caution in study.cautions] == [True]


def test_a_mapping_stands_for_a_file_in_the_working_folder_and_is_left_alone(weather_file, monkeypatch):
    monkeypatch.chdir(weather_file.parent)
    site = {"weather": Path(weather_file.name), "load": {"shape": "flat", "mean_kw": 1}}
    study = read_study({"sites": {7: site}}, {"sites.7.load.mean_kw": 2})
    found = study.sites["7"].site
    assert (study.settings.name, found.load.mean_kw, site["load"]["mean_kw"]) == ("study", 2, 1)
    assert found.weather.file[0].samefile(weather_file)


def test_load_study_takes_a_mapping_and_overrides(weather_file):
    site = {"weather": weather_file, "load": {"shape": "flat", "mean_kw": 1}}
    costs = [
        load_study({"sites": {"a": site}}, overrides={"components.diesel.fuel_price": price})
        .problem(system="diesel")
        .evaluate({"n_diesel": 1})
        .iloc[0]
        for price in (1, 1.6)
    ]
    assert costs[1].tac - costs[0].tac == pytest.approx(0.6 * costs[0].fuel_litres)
    assert costs[0].fuel_litres > 0


@pytest.mark.parametrize("form", ["{{<<: [{}]}}", "[{}]"])
def test_aliases_and_merges_are_counted_before_they_are_built(form):
    lines = [f"x{k}: &a{k} " + form.format(", ".join([f"*a{k - 1}"] * 9)) for k in range(1, 30)]
    with pytest.raises(InputError, match="aliases expand to millions"):
        document.parse("\n".join(["x0: &a0 {k: 1}", *lines]))


def test_a_merge_is_read_unless_it_holds_itself():
    assert document.parse("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}")["b"] == {"x": 1, "y": 3}
    with pytest.raises(InputError, match="aliases expand"):
        document.parse("a: &a {<<: *a}")
