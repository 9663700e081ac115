"""Numbers and names as a planner reads them."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from hybridsize.errors import capitalised
from hybridsize.model import offers
from hybridsize.programme.columns import GRID_EXTENSION, HOME_SYSTEMS, MINI_GRID, NO_OPTION
from hybridsize.study import roster
from hybridsize.technologies.units import Look

_NO_COMPONENTS = {
    "project": "Fixed costs",
    "connections": "Connections of year 1",
    "unmet": "Unmet",
    "load": "Load",
}
VERDICTS = {
    "optimal": "Proven",
    "given": "As given",
    "at-optimum": "At optimum",
    "feasible": "Not proven",
    "infeasible": "Infeasible",
    "not-found": "None found",
    "failed": "Failed",
    "baseline": "Baseline",
}
OPTIONS = {
    MINI_GRID: "Mini-grid",
    GRID_EXTENSION: "Grid extension",
    HOME_SYSTEMS: "Home systems",
    NO_OPTION: "No option",
}
NOTHING_UNMET = 1e-9  # the model's own tolerance on the LPSP


def number(value: float, digits: int = 3) -> str:
    """To so many significant digits, with no exponent: 29,400 or 0.271."""
    if not math.isfinite(value):
        return "–"
    rounded = float(f"{value:.{digits}g}")
    places = digits - 1 - math.floor(math.log10(abs(rounded))) if rounded else 0
    return f"{rounded + 0:,.{max(places, 0)}f}".replace("-", "−")


def short(value: float, digits: int = 3) -> str:
    """The same without trailing zeros: 20, not 20.0."""
    text = number(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount(value: float) -> str:
    return short(value, 4 if abs(value) >= 1000 else 3)


def money(value: float) -> str:
    return number(value, 4 if abs(value) >= 1000 else 3)


def percent(share: float, digits: int = 3) -> str:
    return f"{short(100 * share, digits)}%"


def served(lpsp: float) -> str:
    """The share of the load served, in percent. It is 100 only if nothing is unmet."""
    if lpsp <= NOTHING_UNMET:
        return "100"
    return f"{100 * (1 - lpsp):.{max(1, -math.floor(math.log10(100 * lpsp)))}f}"


def limit(max_lpsp: float) -> str:
    return f"at most {percent(max_lpsp, 6)} of the load unmet" if max_lpsp else "no load unmet"


def counted(count: float, one: str, several: str = "") -> str:
    return f"{count:,.0f} {one if round(count) == 1 else several or one + 's'}"


def years(duration: float) -> str:
    text = short(round(duration, 1), 4)
    return f"{text} {'year' if text == '1' else 'years'}"


def units(count: float, look: Look) -> str:
    return counted(count, look.unit, look.units)


def design(row: pd.Series, looks: Mapping[str, Look]) -> str:
    """Its units, listed. It is empty if there are none."""
    counts = {part: row[f"n_{part}"] for part in sized_parts([row["system"]])}
    return listed(units(count, looks[part]) for part, count in counts.items() if count)


def fuel_unit(unit: str) -> str:
    return "m³" if unit == "m3" else unit


def label(name: str) -> str:
    """Of a component, or of what is shown beside the components."""
    return _NO_COMPONENTS.get(name) or roster.label(name)


def _parts(system: str) -> list[str]:
    return [part.strip() for part in system.lower().split("-")]


def sized_parts(systems: Iterable[str]) -> list[str]:
    """The components that these systems count, in the order in which they first name them."""
    names = (part for name in systems for part in _parts(name))
    return [name for name in dict.fromkeys(names) if name != "grid"]


def capacity(component: str) -> str:
    """The summary's column for a sized component's capacity."""
    return "battery_kwh" if component == "battery" else f"{component}_kw"


def controller(strategy: str, setpoint_soc: float) -> str:
    """`cycle-charging` at 0.8 reads Cycle charging to 80%."""
    target = f" to {percent(setpoint_soc)}" if setpoint_soc > 0 else ""
    return strategy.replace("-", " ").capitalize() + target


def chosen(row: Mapping[str, Any] | pd.Series) -> dict[str, str]:
    """A design's option for each component of which it has any."""
    return {name: option for name, option in offers.read(row["choices"]).items() if row[f"n_{name}"] != 0}


def options(row: Mapping[str, Any] | pd.Series) -> str:
    """`battery=lfp; diesel=old` reads Battery: lfp, Diesel: old."""
    return ", ".join(f"{label(name)}: {option}" for name, option in chosen(row).items())


def listed(words: Iterable[str]) -> str:
    *first, last = list(words) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def lines(*texts: str) -> str:
    return "\n".join(texts)


def uncapitalised(heading: str) -> str:
    """An abbreviation, such as O&M, stays as it is."""
    return heading[0].lower() + heading[1:] if heading[1:2].islower() else heading


def in_a_sentence(component: str) -> str:
    return re.sub(r"\bpv(?![a-z])", "PV", component.replace("_", " "))


def system(name: str) -> str:
    """`pv-wind-battery` reads PV + wind + battery."""
    return capitalised(" + ".join(map(in_a_sentence, _parts(name))))


def as_built(rows: pd.DataFrame) -> pd.Series:
    """Each design's system, less the parts of which it has none. A row with no design has no name."""
    names = []
    counts = [f"n_{part}" for part in sized_parts(rows["system"].unique())]
    for row in rows[["system", "tac", *counts]].to_dict("records"):
        used = "-".join(part for part in _parts(row["system"]) if row.get(f"n_{part}", 1))
        names.append("" if pd.isna(row["tac"]) else system(used or "nothing"))
    return pd.Series(names, rows.index, str)


def position(latitude: float, longitude: float) -> str:
    if pd.isna(latitude) or pd.isna(longitude):
        return ""
    return f"{abs(latitude):.2f}° {'NS'[int(latitude < 0)]}, {abs(longitude):.2f}° {'EW'[int(longitude < 0)]}"
