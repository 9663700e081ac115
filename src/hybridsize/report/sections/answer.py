"""A site's answer in plain words."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from hybridsize.model.figures import CONSTRAINTS
from hybridsize.notes import FAILURE, Kind
from hybridsize.programme.columns import MINI_GRID
from hybridsize.report import diagram, notes, settings, wording
from hybridsize.report.blocks import Card, Group, KeyFigure
from hybridsize.report.sections import equipment, finance, savings
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.results.answers import MEETS, best
from hybridsize.study.schema import parts_of
from hybridsize.study.setups import Constraints

_STRATEGIES = {
    "battery-first": "The gensets make only what the battery cannot give, and never charge it",
    "load-following": "Under load following, the gensets charge the battery only to keep their minimum load",
    "cycle-charging": "The gensets run under cycle charging: once started, they also charge the battery",
}
_WITHOUT_DESIGN = {
    "infeasible": "No design meets the constraints",
    "not-found": "No design was found",
    "failed": "This site could not be sized",
}


def conditions(results: Results, site: str | None = None) -> dict[str, str]:
    """Each constraint in words, by its key. With no site they are those of any site."""
    found = {"max_lpsp": wording.limit(results.limit)}
    for key in Constraints.model_fields:
        limits = {results.setting(name, key) for name in ([site] if site else results.study["sites"])}
        if len(limits) > 1:
            found[key] = f"{CONSTRAINTS[key].name} of each site"
        elif (limit := limits.pop()) is not None:
            found[key] = settings.of((key,)).text(limit, results.currency)
    return found


def conditions_met(results: Results, row: pd.Series | Mapping[Any, Any]) -> dict[str, bool]:
    """By key. It is empty where there is no design, or where the row does not say what its design misses."""
    misses = (Kind.MISSES_LPSP, Kind.MISSES_CONSTRAINT)
    missed = {note.values.get("key", "max_lpsp") for note in results.notes.of(row) if note.kind in misses}
    is_known = row["status"] in MEETS or (missed and pd.notna(row["tac"]))
    return {key: key not in missed for key in conditions(results, row["site"])} if is_known else {}


def card(site: Site) -> Card:
    results, row, systems = site.results, site.answer, site.systems
    verdict, own_notes = results.verdicts[site.name], results.notes.of(row)
    if site.meets:
        headline, failures = site.built, []
        warnings = [notes.warning(own_notes), *_reasons(site, systems[systems["status"] == "failed"], True)]
        standing = [*_proof(site), notes.statement(own_notes), *_runners_up(site)]
    else:
        headline = (
            f"{site.built}, as given, misses the constraints" if site.has_design else _WITHOUT_DESIGN[verdict]
        )
        # Its own system comes first.
        systems = systems[systems["system"] == results.system] if results.system else systems
        systems = systems.sort_values("system", key=lambda names: names != row["system"], kind="stable")
        failures = list(_reasons(site, systems, systems["note"].nunique() > 1))
        others = notes.warning(note for note in own_notes if note.severity != FAILURE)
        warnings = [] if any(others in failure for failure in failures) else [others]
        standing = list(_looser_limit(site))
    standing += _other_scenario(site) if row["answer.given"] or not site.meets else ()
    told = [[*savings.remarks(site), *finance.remarks(site)], _running(site)] if site.has_design else []
    shown = Card(
        site.name,
        wording.position(**results.positions.loc[site.name]),
        verdict,
        headline,
        first=list(filter(None, [*failures, *_in_the_plan(site)])),
        warnings=list(filter(None, warnings)),
        remarks=[text for each in (*told, standing) if (text := " ".join(filter(None, each)))],
    )
    if site.has_design:
        costs = [site.glossary.key_figure(name, row[name]) for name in ("capex", "tac", "lcoe", "npc")]
        shown.conditions = {
            conditions(results, site.name)[key]: is_met
            for key, is_met in conditions_met(results, row).items()
        }
        shown.diagram, shown.equipment = diagram.draw(site).svg, list(_equipment(site))
        shown.plant = [
            Group("cost", "Cost", costs),
            Group("reliability", "Reliability", list(_reliability(site))),
        ]
        shown.money = [*savings.of_site(site), *finance.returns(site)]
    return shown


def _in_the_plan(site: Site) -> Iterator[str]:
    """What a programme gives the settlement, and what the card's figures leave out."""
    if not site.results.programme:
        return
    if not site.results.is_own_case:
        yield "The plan does not rest on this case. No figure below includes distribution."
        return
    plan, text = site.results.plan.loc[site.name], site.glossary.text
    if not plan["option"]:
        yield "The plan has no option for this settlement."
        return
    option = {MINI_GRID: "this mini-grid", "grid-extension": "a grid extension"}.get(
        plan["option"], "home systems"
    )
    said = f"The plan gives this settlement {option}, at {text('tac', plan['tac'])} in all"
    said += "." if plan["funded"] else ", but the budget does not reach it."
    if site.has_design and plan["option"] != MINI_GRID:
        said += " The mini-grid below is not to be built."
    if site.meets and (wires := site.results.study["programme"]["distribution"]):
        capex = text("capex", wires["capex_per_connection"] * plan["connections"])
        tac = text("tac", plan["mini_grid_tac"] - site.answer["tac"])
        said += (
            f" The costs, savings and returns below leave out distribution, which adds {capex} to the "
            f"capital cost, and {tac} to the annualised cost."
        )
    elif site.has_design:
        said += " No figure below includes distribution."
    yield said


def _reliability(site: Site) -> Iterator[KeyFigure]:
    """Each share in the mean year, beside that in the design year."""
    row = site.answer
    labels = {"lpsp": "Load served, by energy"}
    for name in ("lpsp", "availability", "renewable_fraction"):
        mean, hardest = (
            value if name == "lpsp" else 1 - value for value in row[[name, f"design_year_{name}"]]
        )
        remark = "" if site.project_years.empty else f"Design year: {wording.served(hardest)}%"
        if pd.notna(mean):
            yield KeyFigure(
                labels.get(name, site.glossary.entry(name).heading), wording.served(mean), "%", remark
            )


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
    elif not row["design_year_lpsp"] > wording.NOTHING_UNMET:
        yield "The load is met in every hour."
    fuel, unit = site.fuel
    if fuel:
        yield f"It burns {wording.amount(fuel)} {unit} of fuel a year."
    if fuel and row["n_battery"]:
        setpoint = f" to {wording.percent(row['setpoint_soc'])}" if row["setpoint_soc"] > 0 else ""
        yield f"{_STRATEGIES[row['dispatch']]}{setpoint}."
        if row["controller_gap"] >= 0.001:
            saving = wording.percent(math.ceil(1000 * row["controller_gap"]) / 1000)
            yield f"No controller, even with perfect foresight, could save more than {saving}."
    if row["export_kwh"]:
        yield f"It sells {wording.amount(row['export_kwh'])} kWh a year to the grid."
    if row["tac"] < 0:
        yield "Its sales bring in more than it costs."
    if not site.project_years.empty:
        yield (
            f"These are means over the project. The constraints {'hold in' if site.meets else 'apply to'} "
            "the design year too, which joins the highest load with the most worn equipment."
        )


def _unused(row: pd.Series) -> str:
    """The components that a design's system allows and of which it has none."""
    parts = wording.sized_parts([row["system"]])
    return wording.listed(wording.in_a_sentence(part) for part in parts if not row[f"n_{part}"])


def _proof(site: Site) -> Iterator[str]:
    row, is_met = site.answer, site.systems["status"].isin(MEETS)
    if unused := _unused(row):
        yield f"Its system also allows {unused}, which it does without."
    if row["answer.given"]:
        yield "The study gives its numbers of units, so it was only checked. Others may cost less."
    elif row["answer.proven"] and (site.systems[site.objective] < row[site.objective])[is_met].any():
        yield "It is proven to be the cheapest design of this system, but another system costs less."
    elif row["answer.proven"] and site.results.system:
        yield "It is proven to be the cheapest design of this system."
    elif row["answer.proven"]:
        yield "It is proven that no design the study allows is cheaper."
    elif row["gap"] == 0:
        yield "It is the cheapest design of its system, but another system is unsettled and may cost less."
    elif 0 < row["gap"] < 1:
        yield f"A design of this system may exist that costs up to {wording.percent(row['gap'], 2)} less."
    else:
        yield "A cheaper design may exist."


def _best(site: Site, rows: pd.DataFrame) -> Iterator[tuple[pd.Series, str]]:
    """The cheapest of these that meets the constraints, if any does, and its cost in words."""
    for _, row in best(rows[rows["status"].isin(MEETS)], ["site"], site.objective).iterrows():
        yield row, site.cost(row[site.objective])


def _runners_up(site: Site) -> Iterator[str]:
    rows = equipment.contenders(site)
    if len(rows) > 1 and (row := rows.iloc[1])["offer"] and pd.notna(row[site.objective]):
        yield f"The next options are “{row['offer']}”, found at {site.cost(row[site.objective])}."
    for row, cost in _best(site, site.systems[site.systems[site.objective] > site.answer[site.objective]]):
        without = f", which does without {unused}" if (unused := _unused(row)) else ""
        yield f"The next system is {wording.system(row['system'])}{without}, at {cost}."


def _reasons(site: Site, rows: pd.DataFrame, name_systems: bool) -> Iterator[str]:
    for _, alike in rows.groupby("note", sort=False):
        names = wording.listed(map(wording.system, alike["system"]))
        own = site.results.notes.of(alike.iloc[0])
        text = notes.warning([note for note in own if note.severity == FAILURE] or own)
        yield f"{names}: {text}" if name_systems and text else text


def _looser_limit(site: Site) -> Iterator[str]:
    rows = site.designs[
        (site.designs["scenario"] == site.results.scenario) & site.designs["status"].isin(MEETS)
    ]
    for row, cost in _best(site, rows[rows["max_lpsp"] == rows["max_lpsp"].min()]):
        yield f"With {wording.limit(row['max_lpsp'])}, {wording.system(row['system'])} would do, at {cost}."


def _other_scenario(site: Site) -> Iterator[str]:
    """A given design is often checked beside a scenario that frees its counts."""
    rows = site.designs[
        (site.designs["max_lpsp"] == site.results.limit) & (site.designs["scenario"] != site.results.scenario)
    ]
    for row, cost in _best(site, rows[~site.results.notes.is_given(rows)]):
        design = wording.design(row, site.results.looks) or wording.system(row["system"])
        yield f"In the scenario “{row['scenario']}”, {design} would do, at {cost}."
