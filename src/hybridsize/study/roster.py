"""A study's components as its results show them: the columns, label and colour of each."""

from collections.abc import Iterable
from itertools import cycle
from typing import TypedDict

from hybridsize.errors import capitalised
from hybridsize.technologies import BUILT_IN, TYPES
from hybridsize.technologies.components import Components
from hybridsize.technologies.genset import Genset
from hybridsize.technologies.units import Look, Source

# For components with names of their own. Most are from palettes for colour-blind readers.
_COLOURS = ("#f0e442", "#8c510a", "#aa4499", "#117733", "#ee8866", "#999933", "#88ccee")


class Member(TypedDict):
    type: str
    fuel_columns: list[str]


Roster = dict[str, Member]  # the sources and gensets, in the order of their columns


def members_of(all_components: Iterable[Components]) -> Roster:
    roster: Roster = {}
    for components in all_components:
        units: dict[str, Source | Genset] = {**components.sources, **components.gensets}
        for name, unit in units.items():
            member = roster.setdefault(name, {"type": unit.type, "fuel_columns": []})
            for offer in unit.offers:
                column = fuel_column(name, offer) if isinstance(offer, Genset) else None
                if column and column not in member["fuel_columns"]:
                    member["fuel_columns"].append(column)
    return roster


def fuel_column(name: str, genset: Genset) -> str | None:
    """Diesel in litres has only `fuel_litres`."""
    if name == "diesel" and genset.burns_fossil_litres:
        return None
    return f"{name}_fuel_{genset.fuel_unit.replace('litre', 'litres')}"


def sources(roster: Roster) -> list[str]:
    return [name for name, member in roster.items() if member["type"] != "genset"]


def gensets(roster: Roster) -> list[str]:
    return [name for name, member in roster.items() if member["type"] == "genset"]


def label(name: str) -> str:
    """`roof_east` reads Roof east."""
    if name in BUILT_IN or name in TYPES:
        return (BUILT_IN.get(name) or TYPES[name]).look.label
    return capitalised(" ".join("PV" if word == "pv" else word for word in name.split("_")))


def looks(roster: Roster) -> dict[str, Look]:
    """Of every component, in the order in which power is used."""
    found, colours = {}, cycle(_COLOURS)
    for name in (*sources(roster), "battery", *gensets(roster), "grid", "inverter"):
        look = (BUILT_IN.get(name) or TYPES[roster[name]["type"]]).look
        if name not in BUILT_IN and look.label != label(name):
            words = name.replace("_", " ")
            look = Look(label(name), next(colours), f"{look.unit} ({words})", f"{look.units} ({words})")
        found[name] = look
    return found
