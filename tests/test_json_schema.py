"""The JSON Schema accepts what the product accepts, and flags what is misspelt."""

import json
import re

import pytest
import yaml
from jsonschema import Draft7Validator

from hybridsize import InputError, cli, json_schema, load_study
from hybridsize.study import document
from hybridsize.study.resolve import read_study
from tests.commands import ROOT

SITE = "{weather: 'pvlib:12839.tm2', load: {shape: village, daily_kwh: 120}}"
CARPORT = "components: {carport: {type: pv}}\n"
SHORT_FORMS = [
    "max_lpsp: 1%",
    "max_lpsp: [0, 0.5 %, 5e-2]",
    "systems: pv-battery",
    "name: 2024",
    "baseline: none",
    "dispatch: best",
    "dispatch: {strategy: cycle-charging, setpoint_soc: 80%, reserve: null}",
    "load_growth: 5%",
    "economics: {salvage: no, years: '20', tariff: none}",
    "report:\nscenarios:\ncomponents: {pv: null}",
    "report: {figures: svg, sites: home}",
    "optimizers: jaya",
    "optimizers: [exact, {pso: {population: 10}}]",
    "optimizers: {exact: null, own: {file: study.yaml, anything: 1}}",
    "sensitivity: {components.diesel.fuel_price: 2}",
    "components: {wind: {shear: 1/7, curve: {3: 0, 12: 5, 25: 5}}}",
    "components: {grid: {buy_price: {weekday: 0.2, weekend: 0.1}, outages: 18}}",
    "components: {grid: {buy_price: study.yaml, outages: {file: study.yaml, column: 2}}}",
    "components: {diesel: {step: auto, options: {30: {rated_kva: 30, capex: 9500}, plain: null}}}",
    "components: {hydro: {flow: study.yaml, head_m: 22}, biogas: {type: genset, renewable: true}}",
    CARPORT + "scenarios: {flat: {components: {carport: {tilt: 0}}, dispatch: best, load_growth: 2%}}",
    "finance: {loan: {share: 50%, rate: 8%, years: 10}}\nscenarios: {short: {finance: {loan: {years: 5}}}}",
    "sites: {a: null, b: {load: {daily_kwh: 50}, economics: {years: 10}}}",
    "sites: {a: {lat: 25°48'N, lon: -80.3, weather: {years: 2015-2020}, labels: {zone: 4}}}",
    "sites: {a: {weather: [study.yaml, {file: study.yaml}], load: [study.yaml, {shape: flat, mean_kw: 1}]}}",
    "site_defaults: {weather: study.yaml, load: [study.yaml]}\nsites: {a: {load: {1: {count: 3}}}}",
]
MISTAKES = [
    "max_lspp: 1%",
    "max_lpsp: one",
    "max_lpsp: [-0.1]",
    "dispatch: bset",
    "dispatch: {stratgy: best}",
    "economics: {years: 0}",
    "economics: {salvage: perhaps}",
    "components: {batery: {capex: 1}}",
    "components: {pv: {capx: 1}}",
    "components: {pv: {capex: 5%}}",
    "components: {pv: {capex: -1}}",
    "components: {pv: {derate: 86}}",
    "components: {battery: {options: {a: {capacity: 5}}}}",
    "components: {carport: {type: solar}}",
    "components: {carport: {type: pv, hub_height_m: 5}}",
    "components: {grid: {outages: {file: study.yaml, colum: a}}}",
    "optimizers: [jaja]",
    "optimizers: {pso: {populaton: 10}}",
    "report: {figures: jpg}",
    "sites: {a: {lattitude: 9}}",
    "sites: {a: {load: {daily_kw: 5}}}",
    "sites: {a: {load: [{shape: vilage, daily_kwh: 5}]}}",
    "sites: {a: {weather: {yeras: 2020}}}",
    "sites: {a: {components: {diesel: {fuel_prize: 2}}}}",
    "site_defaults: {economics: {yaers: 10}}",
    "scenarios: {a: {finance: {laon: null}}}",
    CARPORT + "scenarios: {a: {components: {carport: {tlit: 0}}}}",
]


@pytest.fixture(scope="module")
def schema():
    return json.loads(json.dumps(json_schema.of_study()))


def complaints(schema, text):
    return [error.message for error in Draft7Validator(schema).iter_errors(document.parse(text))]


def whole_study(folder, keys):
    """These keys in a study that is valid without them. Any file that it names is the study itself."""
    study = document.parse(f"site_defaults: {SITE}\nsites: {{home: {{}}}}") | document.parse(keys)
    (folder / "study.yaml").write_text(document.dump(study), "utf-8")
    return folder / "study.yaml"


def test_it_is_valid_and_says_what_keys_mean(schema):
    Draft7Validator.check_schema(schema)
    assert all(key["description"] for key in schema["properties"].values())
    inherited = schema["definitions"]["Wind"]["properties"]["capex"]
    assert inherited["description"] == schema["definitions"]["Battery"]["properties"]["capex"]["description"]
    assert ".md" not in json.dumps(schema)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("keys", SHORT_FORMS)
def test_it_accepts_what_a_run_accepts(schema, keys, tmp_path):
    load_study(whole_study(tmp_path, keys))
    assert complaints(schema, keys) == []


@pytest.mark.parametrize("keys", MISTAKES)
def test_it_flags_what_a_run_refuses(schema, keys, tmp_path):
    with pytest.raises(InputError):
        load_study(whole_study(tmp_path, keys))
    assert complaints(schema, keys)


def assert_accepted(schema, paths):
    found = {path: complaints(schema, path.read_text("utf-8")) for path in paths}
    assert found and not any(found.values()), {path: each for path, each in found.items() if each}


@pytest.mark.parametrize("folder", ["config", "config/studies", "resources/presets", "tests/releases/*"])
def test_it_accepts_the_projects_studies(schema, folder):
    assert_accepted(schema, ROOT.glob(f"{folder}/*.yaml"))


def is_valid(path):
    """Some shared studies are there to be refused, or have keys of a later release."""
    try:
        return read_study(path)
    except InputError:
        return False


@pytest.mark.parametrize("folder", ["cases", "faults"])
def test_it_accepts_the_shared_studies(schema, folder, shared):
    assert_accepted(schema, filter(is_valid, shared(folder).rglob("*.yaml")))


def test_init_points_to_the_schema_beside_the_study(schema, tmp_path):
    cli.main(["init", str(tmp_path / "new")])

    text = (tmp_path / "new/study.yaml").read_text("utf-8")
    beside = re.match(r"# yaml-language-server: \$schema=(\S+)\n", text)[1]
    assert json.loads((tmp_path / "new" / beside).read_bytes()) == schema
    Draft7Validator(schema).validate(yaml.safe_load(text))
