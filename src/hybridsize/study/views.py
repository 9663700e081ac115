"""What each stage needs of a site, as plain data, and no more: a stage reruns when its view changes."""

import json
import os
from collections.abc import Callable, Collection
from itertools import product
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError
from hybridsize.study.load_keys import OF_CUSTOMERS
from hybridsize.study.schema import Site, parts_of
from hybridsize.study.setups import NO_BASELINE, Setup
from hybridsize.technologies import BUILT_IN
from hybridsize.technologies.units import Source

View = dict[str, Any]


def weather(site: Site) -> View:
    return site.model_dump(include={"weather", "latitude", "longitude", "utc_offset"})


def load(site: Site, setups: Collection[Setup] = ()) -> View:
    view = site.model_dump(include={"profiles", "utc_offset"})
    view["load"] = [part.model_dump(exclude=OF_CUSTOMERS) for part in site.loads]
    view["classes"] = list(site.customers.values())
    if site.profiles:  # they set the run's hours, as the weather otherwise does
        sources = [name for name, units in _sources(setups or [Setup()]).items() if units[0].weather_needed]
        view |= site.model_dump(include={"latitude", "longitude"}) | {"sources": sources}
    return view


def profiles(site: Site, setups: Collection[Setup]) -> View:
    """`sources` has each distinct physics of each source that the site does not bring a profile for."""
    sources = {}
    for name, units in _sources(setups).items():
        kinds = [unit.physics() for unit in units if not (site.profiles and unit.weather_needed)]
        sources[name] = [kind for k, kind in enumerate(kinds) if kind not in kinds[:k]]
    given = load(site, setups) if site.profiles else None
    return {"given": given, "grid": _grid(site, setups), "sources": sources}


def _sources(setups: Collection[Setup]) -> dict[str, list[Source]]:
    """Each unit that each source may be, the base scenario's first."""
    found: dict[str, list[Source]] = {}
    for setup in setups:
        for name, source in setup.components.sources.items():
            found.setdefault(name, []).extend(source.offers)
    return found


def _grid(site: Site, setups: Collection[Setup]) -> View | None:
    """The grid's series by their variables' names: `buy_price` in the base scenario, then `buy_price_2`."""
    series: dict[str, list[Any]] = {}
    for number, setup in enumerate(setups, 1):
        for key, given in setup.components.grid.series().items():
            if [key, given] not in series.values():
                name = "grid_availability" if key == "outages" else key
                series[f"{name}_{number}" if number > 1 else name] = [key, given]
    currency = next(iter(setups)).economics.currency
    return {"series": series, "currency": currency, "load": load(site, setups)} if series else None


def cases(setups: dict[str, Setup], systems: list[str]) -> list[View]:
    """Each system's setup in each scenario, and that of its baseline if it has one."""
    baselines = {
        scenario: None if setup.baseline == NO_BASELINE else _case(setup, setup.baseline)["setup"]
        for scenario, setup in setups.items()
    }
    return [
        _case(setup, system) | {"scenario": scenario, "baseline": baselines[scenario]}
        for system, (scenario, setup) in product(systems, setups.items())
    ]


def _case(setup: Setup, system: str) -> View:
    """The setup, less the components that the system lacks, the currency's label, and its finance."""
    components, parts = setup.components, {*parts_of(system), "inverter"}
    absent = dict(components).keys() - parts
    keys = setup.model_dump(exclude={"components": absent, "notes": absent, "economics": {"currency"}})
    del keys["finance"]
    if not setup.economics.capex_per_connection:
        del keys["connections"]
    for name, unit in components.counted.items():
        if name in absent and name not in BUILT_IN:  # it still has its columns
            keys["components"][name] = unit.model_dump(include={"type", "fuel_unit"})
    own = keys["components"]
    keys["components"] = {name: own[name] for name, _ in components if name in own}
    if not parts & components.gensets.keys():
        keys["dispatch"] = {"reserve": keys["dispatch"]["reserve"]}
    elif "battery" in absent and components.battery.initial_soc != "cyclic":
        keys["components"]["battery"] = {"initial_soc": 1}  # no genset runs at the start
    return {"system": system, "setup": keys}


def terms(setups: dict[str, Setup]) -> View:
    """Each scenario's setup, as far as its finance needs it."""
    keys = {"finance", "connections", "connection_ramp", "economics"}
    return {
        name: setup.model_dump(include=keys, exclude={"economics": {"currency"}})
        for name, setup in setups.items()
    }


def distinct(setups: dict[str, dict[str, Setup]], view_of: Callable[[dict[str, Setup]], Any]) -> View:
    """Each distinct view of the sites' setups once, as `cases`, and the number of each site's."""
    found: dict[str, tuple[int, Any]] = {}
    number: dict[int, int] = {}
    for key, own in {id(own): own for own in setups.values()}.items():  # like sites share one object
        view = view_of(own)
        number[key], _ = found.setdefault(json.dumps(view, default=str), (len(found), view))
    numbers = {name: number[id(own)] for name, own in setups.items()}
    return {"sites": numbers, "cases": [view for _, view in found.values()]}


def first_estimates(setup: Setup) -> View:
    """A panel with no `efficiency` has that of its rating over its area, or else 20%."""
    pv, c = setup.components.pv, setup.components
    cell = pv.efficiency or (pv.rated_kw / pv.area_m2 if pv.area_m2 else 0.2)
    return {"turbine_kw": c.wind.rated_kw, "cell": cell, "converter": c.inverter.efficiency}


_PLAIN = {str, float, int, bool, type(None)}  # nearly all of a campaign's million values, so spared a call


def map_files(data: Any, change: Callable[[Path], Any]) -> Any:
    """A copy of nested data with each Path changed."""
    if isinstance(data, dict):
        return {
            key: value if type(value) in _PLAIN else map_files(value, change) for key, value in data.items()
        }
    if isinstance(data, list | tuple):
        return [map_files(value, change) for value in data]
    return change(data) if isinstance(data, Path) else data


def files_in(data: Any) -> list[Path]:
    found: list[Path] = []
    map_files(data, found.append)
    return found


def require_files(data: Any) -> None:
    # Unlike Path's methods, these functions take a name that is too long for one that is not there.
    if missing := [path for path in files_in(data) if not os.path.isfile(path)]:  # noqa: PTH113
        raise InputError("\n".join(map(_missing, missing)))


def _missing(path: Path) -> str:
    if os.path.isdir(path):  # noqa: PTH112
        return f"{path} is a folder. Name a file in it."
    return f"there is no file {path}. Check its name; paths are relative to the study file."
