"""What the page is built of. Every string here is plain text, which only the page itself escapes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import jinja2
import numpy as np
import pandas as pd

from hybridsize.files import PACKAGE

Spec = dict[str, Any]
Column = dict[str, Any]
MOST_CARDS = 6  # with more sites, the answer is a map and a table
ASSETS = Path(__file__).parent / "assets"

_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader([ASSETS, PACKAGE / "live" / "assets"]),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.policies["json.dumps_kwargs"] = {
    "separators": (",", ":"),
    "ensure_ascii": False,
    "allow_nan": False,
}


class KeyFigure(NamedTuple):
    label: str
    number: str
    unit: str
    remark: str = ""


class Group(NamedTuple):
    name: str  # its class on the page
    heading: str
    figures: list[KeyFigure]


@dataclass
class Card:
    """A site's answer in plain words."""

    site: str
    place: str
    verdict: str
    headline: str
    first: list[str]  # what must be known before any figure is read
    warnings: list[str]
    remarks: list[str]
    conditions: dict[str, bool] = field(default_factory=dict)  # whether each is met
    diagram: str = ""  # SVG
    equipment: list[tuple[str, str, str]] = field(default_factory=list)  # component, count, capacity
    plant: list[Group] = field(default_factory=list)  # beside the diagram
    money: list[Group] = field(default_factory=list)


@dataclass
class Summary:
    """A card for each of a few sites, or else the totals of many."""

    kind: ClassVar[str] = "summary"
    cards: list[Card] = field(default_factory=list)
    totals: list[Group] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    terms: list[str] = field(default_factory=list)  # what a reader must know to take the figures rightly
    wide: bool = True


@dataclass
class Figure:
    kind: ClassVar[str] = "figure"
    name: str  # in the exported file's name
    title: str
    caption: str
    spec: Spec
    wide: bool = False
    svg: str = ""  # of a diagram, in place of `spec`. All text in it is already escaped


@dataclass
class Table:
    kind: ClassVar[str] = "table"
    name: str
    title: str
    caption: str
    columns: list[Column]
    notes: Column | None = None  # a line of text under each row
    total: bool = False  # whether the last row is one, which keeps it from being sorted
    wide: bool = True
    warning: str = ""  # without which the table would mislead


@dataclass
class Facts:
    kind: ClassVar[str] = "facts"
    title: str
    items: dict[str, str]
    notes: list[str] = field(default_factory=list)
    is_prose: bool = False  # whether its values are sentences
    wide: bool = False


Block = Summary | Figure | Table | Facts


@dataclass
class Section:
    name: str
    title: str
    lead: str
    blocks: Sequence[Block]

    def __post_init__(self) -> None:
        """Blocks that are not wide stand in pairs, and one that is left over takes the whole width."""
        for _, alike in groupby(self.blocks, lambda block: block.wide):
            if len(run := list(alike)) % 2:
                run[-1].wide = True


NO_SECTION = Section("", "", "", [])


def words(label: str, values: Any, *, menu: bool = False) -> Column:
    """A column of text, each different text stored once. A long table can be filtered by a `menu`."""
    codes, levels = pd.factorize(pd.Series(values).fillna(""))
    return {"label": label, "levels": levels.tolist(), "codes": codes.tolist(), "menu": menu}


def numbers(label: str, unit: str, values: Any, places: int | None = None) -> Column:
    """A column of numbers. Without `places`, a typical one shows three digits, unless all are whole."""
    array = np.asarray(values, dtype=float)
    if places is None:
        sizes = np.abs(array[np.isfinite(array) & (array != 0)])
        places = min(max(2 - math.floor(math.log10(np.median(sizes))), 0), 6) if (sizes % 1).any() else 0
    rounded = array.round(places)
    # The page shows what is too small for its places as "< 0.01", so that a little never reads as none.
    rounded[(rounded == 0) & (array > 1e-7)] = 10.0 ** -(places + 1)
    return {"label": label, "unit": unit, "places": places, "values": plain(rounded)}


def plain(values: Any) -> list[float | None]:
    """Numbers as short JSON."""
    return [
        None if not math.isfinite(value) else int(value) if value.is_integer() else value
        for value in np.asarray(values, dtype=float).tolist()
    ]


def render(template: str, /, **values: object) -> str:
    """A template of assets/, which escapes every value that it is given."""
    return _ENVIRONMENT.get_template(template).render(values)
