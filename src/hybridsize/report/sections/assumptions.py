"""What the answer rests on. It is every key of the study that has a value, so a new key appears by itself."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from hybridsize.model import offers
from hybridsize.report import settings, wording
from hybridsize.report.blocks import MOST_CARDS, Facts, Section
from hybridsize.report.settings import Key
from hybridsize.report.stored import Results
from hybridsize.study.schema import Programme, parts_of
from hybridsize.study.setups import Assumptions

Item = tuple[str, str]  # a label, and its value in words


def section(results: Results) -> Section:
    """Those of a single site, with the options that its design has, or else the study's."""
    site = results.sites.index[0] if len(results.sites) == 1 else None
    study = results.keys(site)
    money = study["economics"]["currency"]
    models = {name: type(field.default) for name, field in Assumptions.model_fields.items()} | {
        "programme": Programme
    }
    topics = {
        name: study[name] for name in models if name != "components" and isinstance(study.get(name), dict)
    }
    # A programme's lines and kits are equipment too.
    supply = {name: keys for name, keys in topics.get("programme", {}).items() if isinstance(keys, dict)}
    said = {
        name: dict(_items(models[name], keys | dict.fromkeys(supply), (name,), money))
        for name, keys in topics.items()
    }
    place = dict(_sites(results, site)) | said.pop("load_growth") | said.pop("dispatch")
    equipment = dict(_equipment(results, site, money))
    for name, keys in supply.items():
        equipment[settings.of((name,)).label] = _prose(_items(Programme, keys, ("programme", name), money))
    blocks = [
        Facts("Site and operation" if site else "Sites and operation", place),
        *(Facts(settings.of((name,)).label, items) for name, items in said.items()),
        Facts("Customers", dict(_customers(results, site, money)) if site else {}, is_prose=True),
        Facts("Equipment", equipment, is_prose=True),
        Facts("The sites' own values", {} if site else _own_values(results), is_prose=True),
    ]
    lead = (
        "Prices are in today's money. O&M is operation and maintenance. A cost or a rate that is not listed "
        "is zero, and a limit that is not listed does not apply."
    )
    if study["preset"] in ("default", "minigrid"):
        lead += " Any price that the study does not set is illustrative, and not a quotation."
    return Section("assumptions", "Assumptions", lead, [block for block in blocks if block.items])


def _items(model: type[BaseModel], keys: Mapping[str, Any], above: Key, money: str) -> Iterator[Item]:
    """A zero is said only where it was chosen, and is not the other form of a price that is given by size."""
    by_size = getattr(model, "by_size", {})
    for key, value in settings.said(keys, above):
        setting, field = settings.of(key), model.model_fields.get(key[-1])
        is_chosen = field and field.default != 0 and not keys.get(by_size.get(key[-1], ""))
        is_usual = str(value).removesuffix(".0") in setting.unsaid.split()
        if (value or (value == 0 and is_chosen)) and not is_usual:
            yield setting.label, setting.text(value, money, keys.get("fuel_unit", ""))


def _prose(items: Iterable[Item]) -> str:
    return " ".join(f"{label}{'' if label.endswith(' at') else ':'} {text}." for label, text in items)


def _sites(results: Results, site: str | None) -> Iterator[Item]:
    """A site's figures, or the range of those of several."""
    sites, types, glossary = results.sites, results.source_types, results.glossary
    if not site:
        yield "Sites", f"{len(sites):,}"
    given = [own.get("connections") for own in results.study["sites"].values()]
    sites = sites.assign(connections=given, daily_load_kwh=sites["load_kwh"] / 365)
    resources = [
        name for kind, name in {"pv": "ghi_kwh_m2", "wind": "wind_hub_speed"}.items() if kind in types
    ]
    for name in ("connections", "daily_load_kwh", "peak_load_kw", *resources, "hours"):
        if ends := dict(glossary.amount(name, end) for end in sites[name].agg(["min", "max"]).dropna()):
            entry, when = glossary.entry(name), f" {results.load_basis(site)}".rstrip() * ("load" in name)
            yield entry.heading + when, f"{' to '.join(ends)} {entry.unit}".strip()


def _customers(results: Results, site: str, money: str) -> Iterator[Item]:
    """What sets the site's loads apart from each other, if anything does."""
    if ramp := results.setting(site, "connection_ramp"):
        yield "Connected, year by year", f"{settings.of(('connection_ramp',)).text(ramp, money)}."
    for number, load in enumerate(results.loads(site), 1):
        items = [
            (settings.of(key).label, settings.of(key).text(value, money))
            for key, value in settings.said(
                {key: load[key] for key in ("growth", "from_year", "tariff") if key in load}, ("load",)
            )
            if value is not None
        ]
        if items or "name" in load:
            yield (
                f"Load {number}" + f", {load.get('name')}" * ("name" in load),
                _prose(items) or "No terms of its own.",
            )


def _equipment(results: Results, site: str | None, money: str) -> Iterator[Item]:
    """What a component's options have in common comes first. One that a design does without lost on its
    price, and so is listed too, as are the baseline's."""
    chosen = offers.read(results.answers.at[site, "choices"]) if site else {}
    parts = results.parts.union(*map(parts_of, results.baselines["system"].unique()))
    parts |= {"inverter"} if parts - {*results.gensets, "grid"} else set()
    for part in (part for part in results.looks if part in parts):
        options = [chosen[part]] if part in chosen else results.component(site, part).get("options") or [""]
        keys = {option: results.component(site, part, option) for option in options}
        each = {
            name: list(_items(results.kind(part), keys[name], ("components", part), money)) for name in keys
        }
        first, *others = each.values()
        shared = [item for item in first if others and all(item in items for items in others)]
        rows = {"": shared} | {name: [item for item in each[name] if item not in shared] for name in each}
        for option, items in rows.items():
            if items:
                yield wording.label(part) + f": {option}" * bool(option), _prose(items)


def _own_values(results: Results) -> dict[str, str]:
    """What the sites change: a row for each if they are few, or else the range of each key."""

    def said(layer: Mapping[str, Any]) -> Iterator[tuple[Key, Any]]:
        return settings.said({name: layer[name] for name in Assumptions.model_fields if name in layer})

    def item(site: str, key: Key) -> Item:
        setting, money = settings.of(key), results.setting(site, "economics", "currency")
        text = setting.text(own[site][key], money, results.setting(site, *key[:-1], "fuel_unit") or "")
        if key[0] == "components":
            return f"{wording.label(key[1])}, {wording.uncapitalised(setting.label)}", text
        return setting.label, text

    usual = dict(said(results.study))
    own = {
        site: changed
        for site, layer in results.study["sites"].items()
        if (changed := {key: value for key, value in said(layer) if value != usual.get(key)})
    }
    if len(own) <= MOST_CARDS:
        return {site: _prose(item(site, key) for key in own[site]) for site in own}
    rows: dict[str, str] = {}
    for key in dict.fromkeys(key for changed in own.values() for key in changed):
        values = {site: changed[key] for site, changed in own.items() if key in changed}
        label, span = item(next(iter(values)), key)[0], "Values that are under “What made this”"
        if all(isinstance(value, int | float) for value in values.values()):
            ends = (item(end(values, key=values.__getitem__), key)[1] for end in (min, max))
            span = " to ".join(dict.fromkeys(ends))
        # A price for a unit and one for its size have the same label.
        rows[label] = f"{rows.get(label, '')} {span}, at {wording.counted(len(values), 'site')}.".strip()
    return rows
