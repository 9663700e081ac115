"""A programme: its totals, what money buys, its map, and every settlement in the order of building."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from hybridsize.errors import capitalised, first_few
from hybridsize.programme.columns import ADDED_UP, MINI_GRID, NO_OPTION
from hybridsize.report import notes, wording
from hybridsize.report.blocks import (
    Block,
    Figure,
    Group,
    KeyFigure,
    Section,
    Summary,
    Table,
    numbers,
    words,
)
from hybridsize.report.charts import basemap, parts, style
from hybridsize.report.glossary import Glossary
from hybridsize.report.sections import maps
from hybridsize.report.stored import Results
from hybridsize.report.wording import OPTIONS
from hybridsize.results.answers import MEETS, at_limit, lower_bounds
from hybridsize.study.schema import Programme

_COUNTED = ("people", "connections", "capex", "capex_per_connection")
_MOST_STEPS = 600
_MOST_NAMED = 12  # of the settlements that are funded with one option
_MOST_GROUPS_IN_SUMMARY = 10  # so that it prints on two pages


def sections(results: Results) -> list[Section]:
    """The summary, and the settlements in detail."""
    keys, totals = Programme(**results.study["programme"]), results.programme["programme_totals"]
    sites, currency = settlements(results, keys), results.currency
    whole, funded = (row for _, row in totals[totals["by"] == "total"].iterrows())
    tallies = [Group("all", f"All {wording.counted(whole['sites'], 'settlement')}", _tally(whole, currency))]
    if keys.budget is not None:
        heading = f"The {funded['sites']:,.0f} within the budget of {keys.budget:,.0f} {currency}"
        tallies.append(Group("funded", heading, _tally(funded, currency)))
    opening = Summary([], tallies, list(_findings(results, sites, keys.budget)), list(_terms(keys)))
    by_option, by_group, in_all = (totals[totals["by"] == by] for by in ("option", "group", "total"))
    blocks: list[Block] = [opening, _totals("option", pd.concat([by_option, in_all]), keys, results.glossary)]
    detail: list[Block] = [_ranking(sites, keys, results.glossary)]
    if by_group["group"].nunique() > _MOST_GROUPS_IN_SUMMARY:
        detail.append(_totals("every-group", by_group, keys, results.glossary))
        by_group = _largest_and_others(by_group, sites)
    if keys.group_by:
        blocks.append(_totals("group", pd.concat([by_group, in_all]), keys, results.glossary))
    blocks += [*_spending(sites, keys.budget, currency), *maps.of_programme(sites)]
    return [
        Section("programme", "The programme", lead(results), blocks),
        Section("settlements", "Settlements", "", detail),
    ]


def lead(results: Results) -> str:
    keys = Programme(**results.study["programme"])
    others = {"a line from the grid": keys.grid_extension, "home systems": keys.home_systems}
    offered = ["a mini-grid", *(option for option, prices in others.items() if prices)]
    if len(offered) == 1:
        return "A mini-grid for each settlement."
    return (
        f"Each settlement gets whichever has the lowest total annualised cost (TAC): {' or '.join(offered)}."
    )


def settlements(results: Results, keys: Programme) -> pd.DataFrame:
    """programme.csv in the study's order, with each site's position, people and group."""
    given = [results.study["sites"][name] for name in results.plan.index]
    labels = [site.get("labels", {}) for site in given]
    label = keys.label_among(list(dict.fromkeys(name for own in labels for name in own)))
    return results.plan.join(results.positions.join(results.sites["failure"])).assign(
        people=np.array(
            [keys.people(site.get("population"), site.get("connections")) for site in given], float
        ),
        group=[own.get(label, "") for own in labels],
    )


def _tally(total: pd.Series, currency: str) -> list[KeyFigure]:
    return [
        KeyFigure("People", f"{total['people']:,.0f}", ""),
        KeyFigure("Connections", f"{total['connections']:,.0f}", ""),
        KeyFigure("Capital cost", *_large(total["capex"], currency)),
        KeyFigure("For each connection", wording.money(total["capex_per_connection"]), currency),
    ]


def _large(money: float, currency: str) -> tuple[str, str]:
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if money >= size:
            return wording.number(money / size), f"{word} {currency}"
    return wording.money(money), currency


def _findings(results: Results, sites: pd.DataFrame, budget: float | None) -> Iterator[str]:
    answers, currency = results.answers, results.currency
    waiting = sites[~sites["funded"]].dropna(subset="rank")
    if budget is not None and len(funded := sites[sites["funded"]].sort_values("rank")):
        for option, own in funded.groupby("option", sort=False):
            yield f"{OPTIONS[str(option)]}, funded: {first_few(own['site'].tolist(), _MOST_NAMED)}."
    if budget is not None and len(waiting):
        first, left = waiting.loc[waiting["rank"].idxmin()], budget - sites["capex"][sites["funded"]].sum()
        needed, spare = (" ".join(_large(money, currency)) for money in (first["capex"], max(left, 0)))
        yield f"Funding stops before '{first['site']}', which needs {needed}, with {spare} left."
    if unserved := (sites["option"] == "").sum():
        yield (
            f"{wording.counted(unserved, 'settlement has', 'settlements have')} no option, and no cost in "
            "these totals. The table of settlements gives the reasons."
        )
    if losing := ((sites["option"] == MINI_GRID) & (answers["npv"][sites.index] < 0)).sum():
        yield f"At {wording.counted(losing, 'settlement')}, the tariff does not cover the mini-grid's costs."
    is_sized = answers["status"].isin(MEETS)
    if uncompared := (~is_sized & (sites["option"] != "")).sum():
        yield f"At {wording.counted(uncompared, 'settlement')}, no feasible mini-grid was found to compare."
    if given := (results.verdicts == "given").sum():
        yield f"At {wording.counted(given, 'settlement')}, the study gives the mini-grid's design."
    if len(unproven := answers[results.verdicts == "feasible"]):
        rows = at_limit(results.summary, results.limit)
        bounds = lower_bounds(rows, results.objective).groupby([rows["site"], rows["system"]]).max()
        gap = (1 - bounds.groupby("site").min() / unproven[results.objective]).max()
        proof = f"proven only to be within {wording.percent(gap, 2)} of" if gap < 1 else "not proven to be"
        yield f"At {wording.counted(len(unproven), 'settlement')}, the mini-grid is {proof} the cheapest."


def _terms(keys: Programme) -> Iterator[str]:
    yield "Settlements are ranked by capital cost for each connection, and funded in that order."
    if keys.grid_extension and keys.grid_extension.shared_lines:
        yield (
            "A line may start from a settlement that is already connected, which then ranks before it. These "
            "lines are straight, and are chosen by a heuristic: they never cost more than separate lines, "
            "but are not proven to be the cheapest network."
        )
    if not keys.distribution:
        yield "No cost of distribution within a settlement is included."


def _largest_and_others(by_group: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    """The groups that have most connections, and then one that adds up the rest."""
    groups = by_group[by_group["scope"] == "all"]
    largest = groups.nlargest(_MOST_GROUPS_IN_SUMMARY - 1, "connections")["group"]
    is_large = by_group["group"].isin(largest)
    others = by_group[~is_large].groupby("scope", as_index=False)[list(ADDED_UP)].sum()
    costed = sites[~sites["group"].isin(largest) & (sites["option"] != "")]
    connections = {
        "all": costed["connections"].sum(),
        "funded": costed["connections"][costed["funded"]].sum(),
    }
    others["capex_per_connection"] = others["capex"] / others["scope"].map(connections)
    name = f"The other {len(groups) - len(largest):,}"
    return pd.concat([by_group[is_large], others.assign(by="group", group=name)], ignore_index=True)


def _totals(by: str, shown: pd.DataFrame, keys: Programme, glossary: Glossary) -> Table:
    rows, funded = (shown[shown["scope"] == scope] for scope in ("all", "funded"))
    names = rows["group"].map(OPTIONS) if by == "option" else rows["group"].replace("", "Not given")
    subject = "option" if by == "option" else keys.group_by or ""
    columns = [words(capitalised(subject), names.mask(rows["by"] == "total", "In all"))]
    columns += [glossary.column(name, rows[name], places=0) for name in ("sites", *_COUNTED)]
    if keys.budget is not None:
        columns.append(numbers("Funded", "connections", funded["connections"], 0))
        columns.append(numbers("Funded capital", glossary.currency, funded["capex"], 0))
    columns += glossary.columns(rows, ["generation_kw", "battery_kwh", "line_km", "fuel_litres", "co2_kg"])
    return Table(f"programme-by-{by}", f"By {subject}", "", columns, total=rows["by"].iloc[-1] == "total")


def _spending(sites: pd.DataFrame, budget: float | None, currency: str) -> Iterator[Figure]:
    ranked = sites.dropna(subset="rank").sort_values("rank")
    if ranked.empty:
        return
    steps = ranked[["capex", "connections", "funded"]].assign(
        capex=ranked["capex"].cumsum().round(), connections=ranked["connections"].cumsum()
    )
    # Keep the steps on both sides of each visible rise, and of the budget.
    share = steps[["capex", "connections"]].apply(lambda sums: sums / sums.max()).sum(axis=1)
    cell = (share * _MOST_STEPS / 2).astype(int) + _MOST_STEPS * ~steps["funded"]
    kept = steps[(cell != cell.shift(1)) | (cell != cell.shift(-1))]
    tips = [
        f"Up to '{site}':\n{wording.counted(connections, 'connection')} for {capex:,.0f} {currency}"
        for site, connections, capex in zip(kept.index, kept["connections"], kept["capex"], strict=True)
    ]
    origin = pd.DataFrame({"capex": [0], "connections": [0], "funded": [True], "tip": ["Nothing is spent."]})
    short = "replace(format(datum.value, '~s'), 'G', 'B')"
    axes = {
        "x": parts.quantity("capex", f"Capital spent ({currency})", labelExpr=short),
        "y": parts.quantity("connections", "Connections"),
    }
    step = partial(parts.layer, color=style.ACCENT, interpolate="step-after")
    tipped = parts.layer("point", size=120, opacity=0, encoding={"tooltip": parts.TIP})
    curve = [step("area", where="datum.funded", opacity=0.15), step("line", strokeWidth=2), tipped]
    layers = [
        basemap.as_data(pd.concat([origin, kept.assign(tip=tips)])) | {"encoding": axes, "layer": curve}
    ]
    caption = "The settlements in the order of their ranks. A settlement counts once all of it is paid for."
    if budget is not None and budget <= 2 * steps["capex"].max():
        layers.append(parts.rule("x", axes["x"], budget))
        caption += " The dashed line is the budget."
    elif budget is not None:
        caption += " The budget is more than twice what they all need."
    yield Figure("programme-spending", "What the money buys", caption, parts.chart(layers, 380))


def _ranking(sites: pd.DataFrame, keys: Programme, glossary: Glossary) -> Table:
    rows = sites.sort_values("rank", kind="stable")
    columns = [
        words("Site", rows["site"]) | {"opens": True},
        numbers("Rank", "", rows["rank"], 0),
        words("Option", rows["option"].replace("", NO_OPTION).map(OPTIONS), menu=True),
    ]
    if keys.budget is not None:
        columns.append(words("Funded", rows["funded"].map({True: "Yes", False: "No"}), menu=True))
    if keys.group_by:
        columns.append(words(capitalised(keys.group_by), rows["group"], menu=True))
    columns += [glossary.column(name, rows[name], places=0) for name in _COUNTED]
    columns += glossary.columns(rows, ["lcoe", "mini_grid_tac", "grid_extension_tac", "home_systems_tac"])
    if keys.grid_extension:
        columns += [glossary.column(name, rows[name], places=1) for name in ("break_even_km", "line_km")]
    if (rows["line_from"] != "").any():
        is_from_grid = rows["line_km"].notna() & (rows["line_from"] == "")
        columns.append(words("Line from", rows["line_from"].mask(is_from_grid, "The grid")))
    caption = "In the order of building, with the annualised cost of each option that is on offer."
    caption += " A mini-grid's and a line's include distribution." * bool(keys.distribution)
    if keys.grid_extension:
        caption += " A line that is shorter than the break-even distance is the cheapest option."
    otherwise = "No mini-grid could be sized, and no other option is on offer."
    reasons = rows["failure"].map(notes.in_words).replace("", otherwise).where(rows["option"] == "")
    return Table("programme", "Every settlement", caption, columns, words("Note", reasons))
