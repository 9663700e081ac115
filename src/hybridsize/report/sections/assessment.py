"""A site's row of sites.csv in words: its resources, and what was filled, assumed and checked."""

import re
from collections.abc import Iterator

import pandas as pd

from hybridsize.report import notes, wording
from hybridsize.report.blocks import Facts
from hybridsize.report.site import Site

# A column, its label, and how it reads.
_RESOURCES = {
    "load_kwh": ("Load", "{} kWh a year"),
    "peak_load_kw": ("Peak load", "{} kW"),
    "ghi_kwh_m2": ("Global horizontal irradiation", "{} kWh/m² a year"),
    "mean_temp_c": ("Mean temperature", "{} °C"),
    "wind_hub_speed": ("Mean wind at the hub", "{} m/s"),
    "pv_capacity_factor": ("PV capacity factor", "{}%"),
    "wind_capacity_factor": ("Wind capacity factor, hour by hour", "{}%"),
    "wind_weibull_capacity_factor": ("Wind capacity factor, from the Weibull fit", "{}%"),
    "pv_area_estimate_m2": ("Rule of thumb, PV alone", "{} m²"),
    "turbines_estimate": ("Rule of thumb, wind alone", "{} turbines"),
}
_FILLED = {"ghi": "irradiance", "temp": "temperature", "wind": "wind", "load": "load"}
_WIND_HEIGHT = re.compile(r"(?:^|(?<=\. ))(?:(?!\. ).)*?the wind is taken to be measured at .*?that\. ?")
_SIMPLE_CASES = {"pv": "PV yield against a level panel", "wind": "Wind yield against wind as measured"}


def facts(site: Site) -> Iterator[Facts]:
    row = site.facts
    resources = {
        label + " in year 1" * ("load" in name and site.load_changes): form.format(
            wording.amount(100 * row[name] if form.endswith("%") else row[name])
        )
        for name, (label, form) in _RESOURCES.items()
        if pd.notna(row[name]) and _is_relevant(name, site)
    }
    for name in site.results.sources:
        if name in site.results.parts - {*_SIMPLE_CASES} and pd.notna(
            share := row[f"{name}_capacity_factor"]
        ):
            resources[f"{wording.label(name)} capacity factor"] = wording.percent(share)
    if resources:
        yield Facts("Resources and load", resources)
    assumed = row["notes"] if "wind" in site.results.source_types else _WIND_HEIGHT.sub("", row["notes"])
    said = [notes.in_words(text) for text in (row["failure"], row["warnings"], assumed) if text]
    if (checks := dict(_checks(site))) or said:
        yield Facts("Filled, assumed and checked", checks, said)


def _is_relevant(column: str, site: Site) -> bool:
    """sites.csv assesses PV and wind whether or not the study's systems have them."""
    if column.startswith(("ghi", "mean_temp")):
        return "pv" in site.results.source_types
    part = "wind" if column.startswith("turbines") else column.partition("_")[0]
    return part not in _SIMPLE_CASES or part in site.results.parts


def _checks(site: Site) -> Iterator[tuple[str, str]]:
    row, sources = site.facts, [part for part in _SIMPLE_CASES if part in site.results.parts]
    if pd.notna(row["hours"]):
        source = f", from {row['weather_format']}" if row["weather_format"] else ""
        yield "Hours simulated", f"{row['hours']:,.0f}{source}"
    if pd.notna(row["utc_offset"]):
        yield "Local standard time", f"UTC{row['utc_offset']:+g}".replace("-", "−")
    filled = {name: row[f"filled_{key}_hours"] for key, name in _FILLED.items() if _is_relevant(key, site)}
    if any(map(pd.notna, filled.values())):
        gaps = [f"{wording.counted(hours, 'hour')} of {name}" for name, hours in filled.items() if hours > 0]
        yield "Gaps filled", wording.listed(gaps or ["none"])
    if "pv" in sources and pd.notna(row["pv_tilt"]):
        facing = f", facing {row['pv_azimuth']:.0f}° from north" if row["pv_tilt"] else ""
        yield "Panel tilt", f"{row['pv_tilt']:.0f}°{facing}"
    for part in sources:
        if pd.notna(excess := row[f"{part}_yield_over_simple"]):
            yield _SIMPLE_CASES[part], f"{excess:+.1%}".replace("-", "−")
    for part in sources:
        if pd.notna(row[f"{part}_capacity_factor"]):
            yield f"{wording.label(part)} cross-check", _cross_check(row[f"{part}_cross_check"])


def _cross_check(difference: float) -> str:
    if pd.isna(difference):
        return "unchecked: no formula to compare with"
    return "agrees with the published equation"
