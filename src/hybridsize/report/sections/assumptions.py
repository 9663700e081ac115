"""What the answer rests on, in words: the site, the money, and the equipment's prices."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from hybridsize.model import offers
from hybridsize.report import wording
from hybridsize.report.blocks import Block, Facts, Section
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.study.layers import override
from hybridsize.study.programme import Programme
from hybridsize.study.schema import parts_of
from hybridsize.study.setups import Economics, Finance, LoadGrowth
from hybridsize.technologies.battery import Battery
from hybridsize.technologies.genset import Genset
from hybridsize.technologies.units import Priced

Item = tuple[str, str]  # a label, and its value in words
_OF_A_SITE = ("components", "economics", "finance", "load_growth")
_MOST_OPTIONS = 3  # of a component, listed one by one


def section(results: Results, site: Site | None = None) -> Section:
    """Of one site and the equipment in its design, or else of the study and all that is on offer."""
    study = results.study
    keys = override(study, study["sites"][site.name]) if site else study
    economics, growth = Economics(**keys["economics"]), LoadGrowth(**keys["load_growth"])
    currency = economics.currency
    groups = {
        "Site and load" if site else "Sites and load": [
            *(_site(site) if site else _sites(results)),
            *_growth(growth),
        ],
        "Economics": list(_economics(economics)),
        "Finance": list(_finance(Finance(**keys["finance"]), currency)),
        "Programme": list(_programme(Programme(**study["programme"]), currency)) if results.programme else [],
    }
    blocks: list[Block] = [Facts(title, dict(items)) for title, items in groups.items() if items]
    if equipment := dict(_equipment(results, site, currency)):
        blocks.append(Facts("Equipment", equipment, wide=True))
    lead = ["Prices are in today's money. O&M is operation and maintenance."]
    if study["preset"] in ("default", "minigrid"):
        lead.append("Any price that the study does not set is illustrative, and not a quotation.")
    if not site and any(own.get(key) for own in study["sites"].values() for key in _OF_A_SITE):
        lead.append("These are the study's values, and some sites have their own.")
    return Section("assumptions", "Assumptions", " ".join(lead), blocks)


def _exact(value: float) -> str:
    """An input is shown as it was given, and not rounded as a result is."""
    return wording.short(value, 7)


def _site(site: Site) -> Iterator[Item]:
    facts, given, types = site.facts, site.results.study["sites"][site.name], site.results.source_types
    if connections := given.get("connections"):
        yield "Connections", f"{connections:,}"
    if pd.notna(facts["load_kwh"]):
        (daily_kwh, peak_kw), when = site.load, " in year 1" * site.load_changes
        yield f"Load{when}", f"{wording.amount(daily_kwh)} kWh a day"
        yield f"Peak load{when}", f"{wording.amount(peak_kw)} kW"
    if "pv" in types and pd.notna(facts["ghi_kwh_m2"]):
        yield "Global horizontal irradiation", f"{wording.amount(facts['ghi_kwh_m2'])} kWh/m² a year"
    if "wind" in types and pd.notna(facts["wind_hub_speed"]):
        yield "Mean wind speed at the hub", f"{wording.amount(facts['wind_hub_speed'])} m/s"
    if pd.notna(facts["hours"]):
        yield "Hours simulated", f"{facts['hours']:,.0f}"


def _sites(results: Results) -> Iterator[Item]:
    sites = results.sites
    yield "Sites", f"{len(sites):,}"
    ranges = {"Load of a site": (sites["load_kwh"] / 365, "kWh a day")}
    if "pv" in results.source_types:
        ranges["Global horizontal irradiation"] = sites["ghi_kwh_m2"], "kWh/m² a year"
    if "wind" in results.source_types:
        ranges["Mean wind speed at the hub"] = sites["wind_hub_speed"], "m/s"
    for label, (values, unit) in ranges.items():
        if values.notna().any():
            ends = dict.fromkeys(map(wording.amount, (values.min(), values.max())))
            yield label, f"{' to '.join(ends)} {unit}"


def _growth(growth: LoadGrowth) -> Iterator[Item]:
    if growth.rate:
        span = "" if growth.years is None else f" for {wording.counted(growth.years, 'year')}"
        yield "Load growth", f"{wording.percent(growth.rate)} a year{span}"


def _economics(keys: Economics) -> Iterator[Item]:
    yield "Project life", wording.counted(keys.years, "year")
    yield "Real discount rate", wording.percent(keys.discount_rate, 6)
    if keys.escalation:
        yield "Real growth of operating costs", f"{wording.percent(keys.escalation, 6)} a year"
    yield "Salvage value", "Credited" if keys.salvage else "Not credited"
    if keys.fixed_capex:
        yield "Fixed capital cost", f"{_exact(keys.fixed_capex)} {keys.currency}"
    if keys.fixed_om_per_year:
        yield "Fixed O&M", f"{_exact(keys.fixed_om_per_year)} {keys.currency} a year"
    if keys.tariff is not None:
        yield "Tariff", f"{_exact(keys.tariff)} {keys.currency} per kWh"


def _finance(keys: Finance, currency: str) -> Iterator[Item]:
    if keys.inflation:
        yield "Inflation", f"{wording.percent(keys.inflation, 6)} a year"
    if keys.grant:
        yield "Grant", f"{_exact(keys.grant)} {currency}"
    if keys.grant_per_connection:
        yield "Grant per connection", f"{_exact(keys.grant_per_connection)} {currency}"
    if loan := keys.loan:
        yield "Loan, of capital less grants", wording.percent(loan.share, 6)
        yield "Loan terms", f"{wording.percent(loan.rate, 6)} for {wording.counted(loan.years, 'year')}"
    if keys.tax_rate:
        yield "Tax on profit", wording.percent(keys.tax_rate, 6)
    if keys.tax_rate and keys.depreciation_years:
        yield "Depreciation", f"over {wording.counted(keys.depreciation_years, 'year')}"
    if keys.target_irr is not None:
        yield "Target equity return", wording.percent(keys.target_irr, 6)


def _programme(keys: Programme, currency: str) -> Iterator[Item]:
    if keys.budget is not None:
        yield "Budget", f"{keys.budget:,.0f} {currency}"
    if keys.distribution:
        yield "Distribution", f"{_exact(keys.distribution.capex_per_connection)} {currency} a connection"
    if line := keys.grid_extension:
        reach = "" if line.max_km is None else f", up to {_exact(line.max_km)} km"
        yield "Line from the grid", f"{_exact(line.capex_per_km)} {currency} per km{reach}"
        price = f"{_exact(line.price_per_kwh)} {currency} per kWh"
        yield "Energy from the grid", f"{price}, {wording.percent(line.losses)} lost"
    if kit := keys.home_systems:
        yield "Home system", f"{_exact(kit.capex)} {currency}, for {_exact(kit.daily_kwh)} kWh a day"


def _equipment(results: Results, site: Site | None, currency: str) -> Iterator[Item]:
    name = site.name if site else None
    if site and site.has_design:
        parts = {*site.equipment, *parts_of(site.answer["system"]) & {"grid"}}
        chosen = {part: [option] for part, option in offers.read(site.answer["choices"]).items()}
    else:
        has_dc = bool(results.parts - {*results.gensets, "grid"})
        parts, chosen = {*results.parts, *["inverter"] * has_dc}, {}
    for part in (part for part in results.looks if part in parts):
        if not (keys := results.component(name, part)):
            continue  # only some sites have it
        if part == "grid":
            yield "Grid", _grid(keys, currency)
            continue
        options = chosen.get(part) or list(keys.get("options") or [""])
        if len(options) > _MOST_OPTIONS:
            yield wording.label(part), f"One of {wording.listed(options)}."
            continue
        for option in options:
            label = wording.label(part) + f": {option}" * bool(option)
            yield label, _unit(results.unit(name, part, option), currency)


def _unit(unit: Priced, currency: str) -> str:
    om = [f"{_exact(unit.unit_om_per_year)} {currency} a year"] * bool(unit.unit_om_per_year)
    lives = [wording.years(unit.life_years)] if unit.life_years else []
    more = []
    if isinstance(unit, Battery):
        lives += [f"{unit.life_cycles:,.0f} cycles"] if unit.life_cycles else []
        more.append(f"Minimum state of charge {wording.percent(round(1 - unit.depth_of_discharge, 9))}")
        more.append(f"Round-trip efficiency {unit.charge_efficiency * unit.discharge_efficiency:.0%}")
    if isinstance(unit, Genset):
        if hourly := unit.amount("om_per_hour"):
            om.append(f"{_exact(hourly)} {currency} a running hour")
        om += [f"{_exact(unit.om_per_start)} {currency} a start"] * bool(unit.om_per_start)
        lives += [f"{unit.life_hours:,.0f} running hours"] if unit.life_hours else []
        more.append(f"Fuel {_exact(unit.fuel_price)} {currency} per {wording.fuel_unit(unit.fuel_unit)}")
        more += [f"Minimum load {wording.percent(unit.min_load)}"] * bool(unit.min_load)
    if degradation := getattr(unit, "degradation", 0):
        more.append(f"Output falls by {wording.percent(degradation)} a year")
    sentences = [
        f"{_exact(unit.unit_capex)} {currency} for a unit of {wording.short(unit.size, 4)} {unit.size_unit}",
        *([f"O&M {wording.listed(om)}"] if om else []),
        *([f"Life {' or '.join(lives)}"] if lives else []),
        *more,
    ]
    return ". ".join(sentences) + "."


def _grid(keys: dict[str, Any], currency: str) -> str:
    def price(given: object) -> str:
        if isinstance(given, int | float):
            return f"{_exact(given)} {currency} per kWh"
        return "each site's own price" if given is None else "time-of-use prices"

    sentences = [f"Energy is bought at {price(keys['buy_price'])}"]
    if keys["sell_price"]:
        sentences[0] += f", and sold at {price(keys['sell_price'])}"
    if keys["fixed_per_year"]:
        sentences.append(f"Standing charge {_exact(keys['fixed_per_year'])} {currency} a year")
    if outages := keys["outages"]:
        is_daily = isinstance(outages, list)
        sentences.append(
            f"Outages for {wording.counted(len(outages), 'hour')} a day"
            if is_daily
            else "Outages as recorded"
        )
    return ". ".join(sentences) + "."
