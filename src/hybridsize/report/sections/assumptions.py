"""What the answer rests on. It is every key of the study that has a value, so a new key appears by itself."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from hybridsize.errors import capitalised
from hybridsize.model import offers
from hybridsize.report import settings, wording
from hybridsize.report.blocks import MOST_CARDS, Facts, Section
from hybridsize.report.settings import Key
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.study.control import Dispatch
from hybridsize.study.schema import Programme, parts_of
from hybridsize.study.setups import Assumptions

Item = tuple[str, str]  # a label, and its value in words


def section(results: Results) -> Section:
    """Of a single site and the equipment in its design, or else of the study and all that is on offer."""
    site = Site(results, results.sites.index[0]) if len(results.sites) == 1 else None
    study = results.keys(site.name if site else None)
    money = study["economics"]["currency"]
    groups = {
        capitalised(name): dict(_items(type(field.default), study[name], (name,), money))
        for name, field in Assumptions.model_fields.items()
        if name != "components" and isinstance(study.get(name), dict)
    }
    if not any(each.setpoint_soc is not None for each in Dispatch(**study["dispatch"]).controllers):
        groups["Dispatch"].pop(settings.of(("setpoint_soc",)).label)
    if not results.parts & {*results.gensets}:
        groups["Dispatch"].pop(settings.of(("strategy",)).label)
    place = dict(_sites(results)) | groups.pop("Load_growth") | groups.pop("Dispatch")
    groups = {"Site and operation" if site else "Sites and operation": place} | groups
    equipment = dict(_equipment(results, site, money))
    if programme := study.get("programme"):
        options = {name: keys for name, keys in programme.items() if isinstance(keys, dict)}
        groups["Programme"] = dict(
            _items(Programme, programme | dict.fromkeys(options), ("programme",), money)
        )
        for name, keys in options.items():
            equipment[settings.of((name,)).label] = _prose(
                _items(Programme, keys, ("programme", name), money)
            )
    in_prose = {
        "Equipment": equipment,
        "The sites' own values": {} if site else _joined(_own_values(results)),
    }
    lead = (
        "Prices are in today's money. O&M is operation and maintenance. A cost or a rate that is not listed "
        "is zero, and a limit that is not listed does not apply."
    )
    if study["preset"] in ("default", "minigrid"):
        lead += " Any price that the study does not set is illustrative, and not a quotation."
    blocks = [Facts(title, items, is_prose=title in in_prose) for title, items in (groups | in_prose).items()]
    return Section("assumptions", "Assumptions", lead, [block for block in blocks if block.items])


def _items(model: type[BaseModel], keys: Mapping[str, Any], above: Key, money: str) -> Iterator[Item]:
    """A zero is said only where it was chosen, and is not the other form of a price that is given by size."""
    by_size = getattr(model, "by_size", {})
    for key, value in settings.said(keys, above):
        setting, field = settings.of(key), model.model_fields.get(key[-1])
        is_chosen_zero = (
            value == 0 and field and field.default != 0 and not keys.get(by_size.get(key[-1], ""))
        )
        if (value or is_chosen_zero) and str(value).removesuffix(".0") not in setting.unsaid.split():
            yield setting.label, setting.text(value, money, keys.get("fuel_unit", ""))


def _joined(items: Iterable[Item]) -> dict[str, str]:
    """A price for a unit and one for its size have one label."""
    texts = defaultdict(list)
    for label, text in items:
        texts[label].append(text)
    return {label: " ".join(each) for label, each in texts.items()}


def _prose(items: Iterable[Item]) -> str:
    return " ".join(f"{label}{'' if label.endswith(' at') else ':'} {text}." for label, text in items)


def _sites(results: Results) -> Iterator[Item]:
    """A site's figures, or the range of those of several."""
    sites, types = results.sites, results.source_types
    if len(sites) > 1:
        yield "Sites", f"{len(sites):,}"
    given = [own.get("connections") for own in results.study["sites"].values()]
    sites = sites.assign(connections=given, daily_load_kwh=sites["load_kwh"] / 365)
    names = ["connections", "daily_load_kwh", "peak_load_kw"]
    names += ["ghi_kwh_m2"] * ("pv" in types) + ["wind_hub_speed"] * ("wind" in types) + ["hours"]
    for name in names:
        if len(values := sites[name].dropna()):
            (least, _), (most, unit) = (
                results.glossary.amount(name, end) for end in values.agg(["min", "max"])
            )
            when = " in year 1" * (
                "load" in name and results.load_changes(None if len(sites) > 1 else sites.index[0])
            )
            span = " to ".join(dict.fromkeys([least, most]))
            yield results.glossary.entry(name).heading + when, f"{span} {unit}".strip()


def _equipment(results: Results, site: Site | None, money: str) -> Iterator[Item]:
    name, chosen = site.name if site else None, {}
    parts = {*results.parts, *["inverter"] * bool(results.parts - {*results.gensets, "grid"})}
    if site and site.has_design:
        # A component that the design does without lost on its price, so that is part of the answer too.
        parts |= {*site.equipment, *parts_of(site.answer["system"])}
        chosen = {part: [option] for part, option in offers.read(site.answer["choices"]).items()}
    for part in (part for part in results.looks if part in parts):
        options = chosen.get(part) or list(results.component(name, part).get("options") or [""])
        each = {
            option: list(
                _items(results.kind(part), results.component(name, part, option), ("components", part), money)
            )
            for option in options
        }
        shared = [item for item in each[options[0]] if all(item in items for items in each.values())]
        if shared:
            yield (
                wording.label(part) + f": {options[0]}" * (options != [""] and len(options) == 1),
                _prose(shared),
            )
        for option in options if len(options) > 1 else ():
            yield (
                f"{wording.label(part)}: {option}",
                _prose(item for item in each[option] if item not in shared),
            )


def _own_values(results: Results) -> Iterator[Item]:
    """What the sites change: a row for each if they are few, or else the range of each key."""

    def leaves(layer: Mapping[str, Any]) -> Iterator[tuple[Key, Any]]:
        return settings.said({name: layer[name] for name in Assumptions.model_fields if name in layer})

    usual = dict(leaves(results.study))
    own = {
        site: changed
        for site, layer in results.study["sites"].items()
        if (changed := {key: value for key, value in leaves(layer) if value != usual.get(key)})
    }

    def item(site: str, key: Key) -> Item:
        setting, money = settings.of(key), results.setting(site, "economics", "currency")
        label = (
            f"{wording.label(key[1])}, {wording.uncapitalised(setting.label)}"
            if key[0] == "components"
            else setting.label
        )
        return label, setting.text(own[site][key], money, results.setting(site, *key[:-1], "fuel_unit") or "")

    if len(own) <= MOST_CARDS:
        yield from ((site, _prose(item(site, key) for key in own[site])) for site in own)
        return
    for key in dict.fromkeys(key for changed in own.values() for key in changed):
        values = {site: changed[key] for site, changed in own.items() if key in changed}
        span = "Their own values, which are under “What made this”"
        if all(isinstance(value, int | float) for value in values.values()):
            span = " to ".join(
                dict.fromkeys(item(end(values, key=values.__getitem__), key)[1] for end in (min, max))
            )
        yield item(next(iter(values)), key)[0], f"{span}, at {wording.counted(len(values), 'site')}."
