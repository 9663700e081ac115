"""Write docs/reference.md from the schema: `make reference`. A test fails when the two drift apart."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from hybridsize.keys import Closed
from hybridsize.optimizers.metaheuristics import from_pymoo
from hybridsize.optimizers.metaheuristics.registry import SETTINGS
from hybridsize.study import control, load_keys, schema, setups, uncertainty, weather_keys
from hybridsize.tables import options
from hybridsize.technologies import BUILT_IN, TYPES, tariff_keys, units

PAGE = Path(__file__).with_name("reference.md")
INTRODUCTION = """\
# The study file

<!-- Made from the schema by `make reference`. Edit the docstrings in the source, not this page. -->

A study is one YAML file. Paths in it are relative to it, and `pvlib:NAME` is a file that comes with pvlib.
An unknown key is refused, and a value that is possible but implausible gets a caution.
Any fraction may be written with a sign, as `1%`.

`hybridsize init` writes a JSON Schema, `hybridsize.schema.json`, and names it in the study's first line. An
editor that uses yaml-language-server then completes keys, explains them and marks mistakes. For another
study, or after an upgrade, copy that file and that line from a new `init`. The editor does not find a missing
key or file, or a wrong key under `sensitivity`. A run does.

Equipment and economics are set in layers, each overriding the one before: the preset, the study,
`site_defaults`, the site, the scenario. The defaults below are the `default` preset. **Its prices are
illustrative**: put in your own before you decide anything. [Equipment](equipment.md) explains prices, options
and the `minigrid` preset. It and [the papers' presets](papers.md) are in `resources/presets/`.
"""
SECTIONS: dict[str, type[Closed]] = {
    "The top level": schema.StudyFile,
    "A site": schema.Site,
    "A site's `weather`": weather_keys.WeatherSource,
    "`weather.columns`": weather_keys.Columns,
    "A site's `load`": load_keys.LoadSource,
    "`load.appliances`": load_keys.Appliance,
    "`load.variability`": load_keys.Variability,
    "A file of `profiles`": options.TimedFile,
    "A file of prices or outages": options.SeriesFile,
    "A file of flow or output": options.QuantityFile,
    "`region`": schema.Region,
    **{f"`components.{name}`": kind for name, kind in BUILT_IN.items()},
    **{f"`components.{name}`": kind for name, kind in TYPES.items() if kind not in BUILT_IN.values()},
    "An entry of the grid's `periods`": tariff_keys.Period,
    "A tier of `buy_price`": tariff_keys.Tier,
    "An entry of `demand_charges`": tariff_keys.DemandCharge,
    "A demand charge's `ratchet`": tariff_keys.Ratchet,
    "A component's `existing`": units.Existing,
    "`dispatch`": control.Dispatch,
    "`economics`": setups.Economics,
    "`load_growth`": setups.LoadGrowth,
    "`finance`": setups.Finance,
    "`finance.loan`": setups.Loan,
    "An entry of `scenarios`": setups.Scenario,
    "`uncertainty`": uncertainty.Uncertainty,
    "A key of `uncertainty`": uncertainty.Spread,
    "`programme`": schema.Programme,
    "`programme.distribution`": schema.Distribution,
    "`programme.grid_extension`": schema.GridExtension,
    "`programme.home_systems`": schema.HomeSystems,
    "`report`": schema.Report,
    "`nasa_power`": schema.NasaPower,
    **{f"`optimizers.{name}`": settings for name, settings in SETTINGS.items()},
    "`optimizers.nsga2` and `optimizers.pymoo-…`": from_pymoo.Settings,
}


def page() -> str:
    first_in: dict[str, str] = {}  # the section that first has each row
    sections = (line for item in SECTIONS.items() for line in _section(*item, first_in))
    return "\n".join([INTRODUCTION, *sections])


def _section(title: str, model: type[Closed], first_in: dict[str, str]) -> Iterator[str]:
    """A key with the same default and meaning as in an earlier section is only named."""
    rows, repeated = [], defaultdict(list)
    for key in dict.fromkeys(key for cls in model.__mro__ for key in vars(cls).get("__annotations__", ())):
        if key in model.model_fields:
            row = f"| `{key}` | {_default(key, model.model_fields[key])} | {_meaning(model, key)} |"
            if first_in.setdefault(row, title) == title:
                rows.append(row)
            else:
                repeated[first_in[row]].append(f"`{key}`")
    yield from [f"## {title}", "", model.meaning(), ""]
    yield from ["| Key | Default | Meaning |", "| --- | --- | --- |", *rows, ""] if rows else []
    for earlier, keys in repeated.items():
        anchor = re.sub(r"[^\w ]", "", earlier).lower().replace(" ", "-")
        yield from [f"As in [{earlier}](#{anchor}): {', '.join(keys)}.", ""]


def _default(key: str, field: FieldInfo) -> str:
    if field.is_required():
        return "the file's stem" if key == "name" else "required"
    value = list(field.default) if key == "optimizers" else field.default
    if isinstance(value, BaseModel) or value in ({}, []):
        return ""
    text = f"{value:g}" if isinstance(value, float) else json.dumps(value).replace('"', "")
    return f"`{text}`"


def _meaning(model: type[Closed], key: str) -> str:
    if not (text := model.meaning(key)):
        raise ValueError(f"{model.__name__}.{key} has no docstring.")
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
