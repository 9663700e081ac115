"""A design as a single-line diagram: the DC bus above, the inverter, and the AC bus with the load below."""

import textwrap
from dataclasses import dataclass
from typing import NamedTuple

from hybridsize.model import offers
from hybridsize.report import wording
from hybridsize.report.blocks import Figure, render
from hybridsize.report.site import Site
from hybridsize.study.schema import parts_of

# In the drawing's own units, which are about a pixel on a phone.
_COLUMN, _LINE, _SYMBOL, _LEAD, _BETWEEN_BUSES = 116, 15, 40, 18, 84
_LEAST_COLUMNS = 3
_LETTERS_IN_A_LINE = 17


class Feeder(NamedTuple):
    """One thing on a bus."""

    symbol: str  # a technology's type, or `load`
    colour: str
    name: list[str]  # lines of text
    details: list[str]

    @property
    def text_height(self) -> int:
        return _LINE * (len(self.name) + len(self.details))


@dataclass
class Layout:
    dc: list[Feeder]
    inverter: Feeder | None
    ac: list[Feeder]

    @property
    def width(self) -> int:
        return _COLUMN * max(len(self.dc), len(self.ac), _LEAST_COLUMNS)

    @property
    def dc_y(self) -> int:
        return max(feeder.text_height for feeder in self.dc) + 10 + _SYMBOL + _LEAD

    @property
    def ac_y(self) -> int:
        return self.dc_y + _BETWEEN_BUSES if self.dc else 20

    @property
    def height(self) -> int:
        return self.ac_y + _LEAD + _SYMBOL + 10 + max(feeder.text_height for feeder in self.ac)

    def spread(self, feeders: list[Feeder]) -> list[tuple[float, Feeder]]:
        """Each with its distance from the left edge."""
        return [(round((k + 0.5) * self.width / len(feeders), 1), each) for k, each in enumerate(feeders)]


def draw(site: Site) -> Figure:
    plant = layout(site)
    sizes = {"line": _LINE, "half": _SYMBOL // 2, "lead": _LEAD}
    svg = render("diagram.svg", plant=plant, title=site.built, **sizes)
    return Figure("diagram", f"Single-line diagram: {site.built}", "", {}, wide=True, svg=svg)


def layout(site: Site) -> Layout:
    row, colours, chosen = site.answer, site.results.colours, offers.read(site.answer["choices"])
    plant = Layout([], None, [])
    for part, (count, capacity) in site.equipment.items():
        look, unit = site.results.looks[part], site.keys_of(part)
        details = [capacity, wording.units(count, look).partition(" (")[0], chosen.get(part, "")]
        feeder = _feeder(unit.get("type", part), look.colour, look.label, *details)
        if part == "inverter":
            plant.inverter = feeder
        elif part == "battery" or unit.get("bus") == "dc":
            plant.dc.append(feeder)
        else:
            plant.ac.append(feeder)
    if "grid" in parts_of(row["system"]):
        bought = f"{wording.amount(row['import_kwh'])} kWh"
        plant.ac.append(_feeder("grid", colours["grid"], "Grid", bought, "bought a year"))
    scale = site.setting("load_scale")
    daily_kwh, peak_kw = scale * site.facts["load_kwh"] / 365, scale * site.facts["peak_load_kw"]
    details = [f"{wording.amount(daily_kwh)} kWh a day", f"{wording.amount(peak_kw)} kW peak"]
    when = site.results.load_basis(site.name).removeprefix("with ").partition(",")[0]
    plant.ac.append(_feeder("load", colours["load"], "Load", *details, when))
    if plant.inverter and not plant.dc:  # it is paid for, though nothing is behind it
        plant.ac.insert(0, plant.inverter)
    if plant.dc and not plant.inverter:  # the study prices none, but DC cannot feed the load without one
        plant.inverter = _feeder("inverter", colours["inverter"], "Inverter", "not priced")
    return plant


def _feeder(symbol: str, colour: str, name: str, *details: str) -> Feeder:
    lines = [line for text in details for line in _wrapped(text)]
    return Feeder(symbol, colour, _wrapped(name), lines)


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _LETTERS_IN_A_LINE, max_lines=2, placeholder="…")
