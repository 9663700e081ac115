"""The columns of every result table.

figures.csv declares each figure once: its name, the tables that it is `added_to`, and its heading, unit and
meaning. The workbook's formats, the glossary and the manual follow from it. The lists here only hold the
released columns in their order, since users' scripts and archives depend on it. A new figure comes last.
"""

import csv
from pathlib import Path
from typing import Any, NamedTuple

from hybridsize.study import roster
from hybridsize.study.roster import Roster
from hybridsize.technologies import BUILT_IN

Row = dict[str, Any]  # of a result table, by column


class Figure(NamedTuple):
    name: str  # `table.column` where a name means something else in one table
    added_to: str  # tables, with spaces between them
    heading: str
    unit: str  # `money` stands for the study's currency. `share` is a fraction, and `text` is no number
    meaning: str
    brief: str = ""  # a shorter heading, for the tables and axes of the page


with Path(__file__).with_name("figures.csv").open(encoding="utf-8", newline="") as _stream:
    _rows = csv.DictReader(_stream, delimiter="|", quoting=csv.QUOTE_NONE, restval="")
    DECLARED = {row["name"]: Figure(**row) for row in _rows}


def added_to(table: str) -> tuple[str, ...]:
    return tuple(name for name, figure in DECLARED.items() if table in figure.added_to.split())


KEY = ("site", "system", "scenario", "max_lpsp", "optimizer")
COUNTS = ("n_pv", "n_wind", "n_battery", "n_diesel")
CONTROLLER = ("dispatch", "setpoint_soc")
COST_KINDS = ("capital", "replacement", "salvage", "upkeep", "fuel", "purchases", "sales")
IN_THE_DESIGN_YEAR = {
    f"design_year_{name}": name
    for name in ("lpsp", "availability", "capacity_shortage", "renewable_fraction")
}
BY_PROJECT_YEAR = (
    *("load_kwh", "lpsp", "unmet_kwh", "unmet_hours", "availability", "capacity_shortage"),
    *("renewable_fraction", "battery_cycles", "import_kwh", "export_kwh", "co2_kg", "fuel"),
)

_KEY, _COUNTS, _DESIGN_YEAR = " ".join(KEY), " ".join(COUNTS), " ".join(IN_THE_DESIGN_YEAR)
_FIRST_FIGURES = f"""{_COUNTS} n_inverter pv_kw wind_kw battery_kwh diesel_kw tac npc capex lcoe npv
    payback_years lpsp unmet_kwh unmet_hours dumped_kwh renewable_fraction battery_cycles fuel_litres co2_kg
    diesel_hours import_kwh export_kwh"""
_OF_THE_PLANT = "dispatch setpoint_soc availability capacity_shortage diesel_starts peak_inverter_kw choices"
_OF_A_DESIGN = f"{_FIRST_FIGURES} {_OF_THE_PLANT} {_DESIGN_YEAR}"
# The tables and columns that each format of the results added. Older archives are held to these.
_ADDED_IN = {
    1: {
        "summary": f"{_KEY} status {_FIRST_FIGURES} gap evaluations note",
        "costs": f"{_KEY} component {' '.join(COST_KINDS)} npc tac",
        "energy": f"""{_KEY} load_kwh pv_kwh wind_kwh charged_kwh discharged_kwh diesel_kwh bought_kwh
            sold_kwh dumped_kwh diesel_dumped_kwh unmet_kwh""",
        "years": f"{_KEY} year lpsp unmet_kwh worst",
        "runs": f"{_KEY} run status {_COUNTS} tac lcoe lpsp gap evaluations",
        "convergence": f"{_KEY} run iteration evaluations best",
    },
    2: {
        "summary": f"""{_OF_THE_PLANT} controller_gap {_DESIGN_YEAR} project_irr equity_irr min_dscr
            required_tariff cash_payback_years saving_npc saving_irr saving_payback_years fuel_saved_litres
            co2_saved_kg unmet_hours_saved""",
        "energy": "inverted_kwh rectified_kwh ac_dumped_kwh",
        "runs": "n_inverter dispatch setpoint_soc choices",
        "choices": f"""{_KEY} choices dispatch setpoint_soc chosen {_COUNTS} n_inverter capex tac lcoe lpsp
            lower_bound""",
        "quantities": f"""{_KEY} item option existing count size size_unit price_per_unit price_per_size
            unit_price total life_years replacement_price replacement_years""",
        "lifetime": f"{_KEY} year simulated {' '.join(BY_PROJECT_YEAR)} fuel_unit",
        "cashflow": f"""{_KEY} year served_kwh tariff revenue operating_cost margin capex replacements salvage
            project_flow grants loan loan_payment interest depreciation losses_carried taxable tax equity_flow
            dscr present_cost""",
        "baseline": f"{_KEY} status {_OF_A_DESIGN} gap note",
    },
    3: {
        "bills": f"""{_KEY} month import_kwh export_kwh peak_kw energy_charge demand_charge fixed_charge
            minimum_charge credit tax total table""",
        "fronts": f"""{_KEY} front limit {_COUNTS} n_inverter dispatch setpoint_soc choices tac lcoe
            renewable_fraction capex lpsp co2_kg status gap""",
        "front_runs": f"{_KEY} front run hypervolume igd evaluations",
        "risk": f"""{_KEY} figure mean p10 p50 p90 target chance_missed matters_most without_value
            weather_years""",
        "influences": f"{_KEY} figure input influence",
        "notes": f"{_KEY} table kind severity values",
    },
}


def of_format(number: int) -> dict[str, tuple[str, ...]]:
    """Each table's columns, but for those that figures.csv adds, and a study's own components and labels."""
    found: dict[str, tuple[str, ...]] = {}
    for earlier in range(1, number + 1):
        for table, names in _ADDED_IN[earlier].items():
            found[table] = (*found.get(table, ()), *names.split())
    return found


_RELEASED = of_format(max(_ADDED_IN))
# The tables that each site and system adds rows to.
TABLES = {table: (*names, *added_to(table)) for table, names in _RELEASED.items()}
FIGURES = (*_OF_A_DESIGN.split(), *added_to("baseline"))  # what the model gives for any design
# A release let a site's label have one of these names. It keeps it, and the result gives way.
SINCE_FORMAT_1 = TABLES["summary"][len(of_format(1)["summary"]) :]

_OF_A_SITE = """site folder latitude longitude utc_offset weather_format start hours ghi_kwh_m2 mean_temp_c
    filled_ghi_hours filled_temp_hours filled_wind_hours load_kwh mean_load_kw peak_load_kw filled_load_hours
    pv_tilt pv_azimuth pv_capacity_factor pv_yield_over_simple pv_cross_check wind_hub_speed wind_calm_share
    wind_weibull_k wind_weibull_c wind_weibull_capacity_factor wind_capacity_factor wind_yield_over_simple
    wind_cross_check turbines_estimate pv_area_estimate_m2 notes warnings failure"""
SITES = (*_OF_A_SITE.split(), *added_to("sites"))

FILES = (
    *(f"{name}.csv" for name in (*TABLES, "sites", "comparison", "ranking", "significance")),
    *("summary.txt", "provenance.json"),
)

TEXT = frozenset(name for name, figure in DECLARED.items() if figure.unit == "text")


def counts(members: Roster) -> tuple[str, ...]:
    return (*COUNTS, *(f"n_{name}" for name in members if name not in BUILT_IN))


def design(members: Roster) -> tuple[str, ...]:
    """All that it takes to run a design again."""
    return (*counts(members), "n_inverter", *CONTROLLER, "choices")


def of_components(members: Roster) -> tuple[str, ...]:
    """The summary's columns for a study's further sources, gensets and fuels."""
    found: list[str] = []
    for name, member in members.items():
        if name not in BUILT_IN:
            found += [f"n_{name}", f"{name}_kw"]
            found += [f"{name}_hours", f"{name}_starts"] if name in roster.gensets(members) else []
        found += member["fuel_columns"]
    return tuple(found)


def tables(members: Roster) -> dict[str, tuple[str, ...]]:
    """TABLES, with the study's own columns. The summary's follow `note`, so that its last is always known."""
    named = [name for name in members if name not in BUILT_IN]
    excess = [f"{name}_dumped" for name in roster.gensets(members) if name in named]
    own = {
        "baseline": of_components(members),
        "energy": [f"{name}_kwh" for name in (*named, *excess)],
        **{table: [f"n_{name}" for name in named] for table in ("runs", "choices", "fronts")},
    }
    return TABLES | {
        "summary": (*of_format(1)["summary"], *of_components(members), *SINCE_FORMAT_1),
        **{table: (*_RELEASED[table], *names, *added_to(table)) for table, names in own.items()},
    }


def sites(members: Roster) -> tuple[str, ...]:
    return (*SITES, *(f"{name}_capacity_factor" for name in roster.sources(members) if name not in BUILT_IN))
