"""A site's answer in plain words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from hybridsize.report import choice, diagram, notes, wording
from hybridsize.report.blocks import KeyFigure
from hybridsize.report.sections import equipment, finance, savings
from hybridsize.report.site import Site
from hybridsize.study.schema import parts_of

_STRATEGIES = {
    "battery-first": "The gensets make only what the battery cannot give, and never charge it.",
    "load-following": "Under load following, the gensets charge the battery only to keep their minimum load.",
    "cycle-charging": "The gensets run under cycle charging: once started, they also charge the battery",
}
_WITHOUT_DESIGN = {
    "infeasible": "No design meets the constraints",
    "not-found": "No design was found",
    "failed": "This site could not be sized",
}


@dataclass
class Card:
    site: str
    place: str
    verdict: str
    headline: str
    against: str  # what the savings are measured against
    savings: list[KeyFigure]
    costs: list[KeyFigure]
    reliability: list[KeyFigure]
    returns: list[KeyFigure]
    diagram: str  # SVG
    equipment: list[tuple[str, str, str]]  # component, count, capacity
    warnings: list[str]
    remarks: list[str]


def card(site: Site, verdict: str) -> Card:
    row, systems = site.answer, site.systems
    if row["status"] in choice.MEETS:
        headline = site.built
        warnings = [
            notes.warning(row["note"], site.results.limit),
            *_reasons(systems[systems["status"] == "failed"], name_systems=True),
        ]
        standing = [
            *_proof(site),
            notes.statement(row["note"]),
            *_next_options(site),
            *_runner_up(site),
            *(_other_scenario(site) if row["evaluations"] == 1 else ()),
        ]
    else:
        headline = (
            f"{site.built}, as given, misses the constraints" if site.has_design else _WITHOUT_DESIGN[verdict]
        )
        warnings = list(_reasons(systems, name_systems=systems["note"].nunique() > 1))
        standing = [*_looser_limit(site), *_other_scenario(site)]
    running = _running(site) if site.has_design else ()
    money = [*savings.remarks(site), *finance.remarks(site)] if site.has_design else []
    saves = savings.differs(site)
    return Card(
        site=site.name,
        place=wording.position(**site.results.positions.loc[site.name]),
        verdict=verdict,
        headline=headline,
        against=savings.heading(site) if saves else "",
        savings=list(savings.key_figures(row, site.currency)) if saves else [],
        costs=_costs(site) if site.has_design else [],
        reliability=list(_reliability(site)) if site.has_design else [],
        returns=list(finance.key_figures(site)) if site.has_design else [],
        diagram=diagram.draw(site).svg if site.has_design else "",
        equipment=list(_equipment(site)) if site.has_design else [],
        warnings=list(filter(None, warnings)),
        remarks=[text for told in (money, running, standing) if (text := " ".join(filter(None, told)))],
    )


def _costs(site: Site) -> list[KeyFigure]:
    row, currency = site.answer, site.currency
    return [
        KeyFigure("Capital cost", wording.money(row["capex"]), currency),
        KeyFigure("Total annualised cost (TAC)", wording.money(row["tac"]), f"{currency} a year"),
        KeyFigure("Levelised cost of energy (LCOE)", wording.money(row["lcoe"]), f"{currency} per kWh"),
        KeyFigure("Net present cost (NPC)", wording.money(row["npc"]), currency),
    ]


def _reliability(site: Site) -> Iterator[KeyFigure]:
    """Each share in the mean year, beside that in the design year and the least that the study allows."""
    row, study = site.answer, site.results.study
    shares = {
        "Load served, by energy": (1 - row["lpsp"], 1 - row["design_year_lpsp"], 1 - site.results.limit),
        "Availability, by time": (
            row["availability"],
            row["design_year_availability"],
            study["min_availability"],
        ),
        "Renewable fraction": (
            row["renewable_fraction"],
            row["design_year_renewable_fraction"],
            study["min_renewable_fraction"],
        ),
    }
    for label, (mean, in_design_year, least) in shares.items():
        if pd.isna(mean):
            continue
        remarks = [] if site.project_years.empty else [f"Design year: {wording.served(1 - in_design_year)}%"]
        remarks += [] if least is None else [f"Required: {wording.percent(least, 8)}"]
        yield KeyFigure(label, wording.served(1 - mean), "%", wording.lines(*remarks))


def _equipment(site: Site) -> Iterator[tuple[str, str, str]]:
    row, chosen = site.answer, wording.chosen(site.answer)
    for part, (count, capacity) in site.equipment.items():
        option = f", {chosen[part]}" if part in chosen else ""
        yield part, wording.units(count, site.results.looks[part]) + option, capacity
    if "grid" in parts_of(row["system"]):
        yield "grid", "Grid connection", f"{wording.amount(row['import_kwh'])} kWh bought a year"


def _running(site: Site) -> Iterator[str]:
    row = site.answer
    if row["lpsp"] > wording.NOTHING_UNMET:
        hours = wording.counted(max(row["unmet_hours"], 1), "hour")
        yield f"Supply falls short in {hours} a year, by {wording.amount(row['unmet_kwh'])} kWh in all."
    else:
        yield "The load is met in every hour."
    fuel, unit = site.fuel
    if fuel:
        yield f"It burns {wording.amount(fuel)} {unit} of fuel a year."
        yield from _control(row)
    if row["export_kwh"]:
        yield f"It sells {wording.amount(row['export_kwh'])} kWh a year to the grid."
    if row["tac"] < 0:
        yield "Its sales bring in more than it costs."
    if not site.project_years.empty:
        yield (
            "These are means over the project. The constraints hold in the design year too, which joins the "
            "highest load with the most worn equipment."
        )


def _control(row: pd.Series) -> Iterator[str]:
    if not row["n_battery"]:
        return
    strategy = _STRATEGIES[row["dispatch"]]
    if row["dispatch"] == "cycle-charging":
        strategy += f" to {wording.percent(row['setpoint_soc'])}." if row["setpoint_soc"] else "."
    yield strategy
    if row["controller_gap"] >= 0.001:
        saving = wording.percent(math.ceil(1000 * row["controller_gap"]) / 1000)
        yield f"No controller, even with perfect foresight, could save more than {saving}."


def _unused(row: pd.Series) -> str:
    """The components that a design's system allows and of which it has none."""
    unused = [part for part in wording.sized_parts([row["system"]]) if not row[f"n_{part}"]]
    return wording.listed(map(wording.in_a_sentence, unused)) if unused else ""


def _proof(site: Site) -> Iterator[str]:
    row = site.answer
    if unused := _unused(row):
        yield f"Its system also allows {unused}, which it does without."
    if row["answer.proven"] and (site.systems["evaluations"] == 1).all():
        yield "The study gives every count, so no other design was tried."
    elif row["answer.proven"]:
        yield "It is proven that no design the study allows is cheaper."
    elif row["gap"] == 0:
        yield "It is the cheapest design of its system, but another system is unsettled and may cost less."
    elif 0 < row["gap"] < 1:
        yield f"A design of this system may exist that costs up to {wording.percent(row['gap'], 2)} less."
    else:
        yield "A cheaper design may exist."


def _next_options(site: Site) -> Iterator[str]:
    rows = equipment.contenders(site)
    if len(rows) > 1 and (row := rows.iloc[1])["offer"] and pd.notna(row[site.objective]):
        yield f"The next options are “{row['offer']}”, found at {site.cost(row[site.objective])}."


def _runner_up(site: Site) -> Iterator[str]:
    cost = site.answer[site.objective]
    others = site.systems[site.systems["status"].isin(choice.MEETS) & (site.systems[site.objective] > cost)]
    for _, row in choice.best(others, ["site"], site.objective).iterrows():
        next_cost = site.cost(row[site.objective])
        without = f", which does without {unused}" if (unused := _unused(row)) else ""
        yield f"The next system is {wording.system(row['system'])}{without}, at {next_cost}."


def _reasons(rows: pd.DataFrame, name_systems: bool) -> Iterator[str]:
    for note, alike in rows.groupby("note", sort=False):
        names = wording.listed(map(wording.system, alike["system"]))
        text = notes.warning(str(note))
        yield f"{names}: {text}" if name_systems and text else text


def _looser_limit(site: Site) -> Iterator[str]:
    rows = site.designs[(site.designs["scenario"] == "base") & site.designs["status"].isin(choice.MEETS)]
    strictest = rows[rows["max_lpsp"] == rows["max_lpsp"].min()]
    for _, row in choice.best(strictest, ["site"], site.objective).iterrows():
        cost = site.cost(row[site.objective])
        yield f"With {wording.limit(row['max_lpsp'])}, {wording.system(row['system'])} would do, at {cost}."


def _other_scenario(site: Site) -> Iterator[str]:
    """A given design is often checked beside a scenario that frees its counts."""
    rows = site.designs[site.designs["status"].isin(choice.MEETS) & (site.designs["evaluations"] > 1)]
    rows = rows[(rows["max_lpsp"] == site.answer["max_lpsp"]) & (rows["scenario"] != "base")]
    for _, row in choice.best(rows, ["site"], site.objective).iterrows():
        counts = {part: row[f"n_{part}"] for part in wording.sized_parts([row["system"]])}
        units = [wording.units(count, site.results.looks[part]) for part, count in counts.items() if count]
        design = wording.listed(units) if units else wording.system(row["system"])
        yield f"In the scenario “{row['scenario']}”, {design} would do, at {site.cost(row[site.objective])}."
