"""What each system costs at a site: against reliability, and by component."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from hybridsize.report import columns, wording
from hybridsize.report.blocks import Figure, Section, Spec, Table, words
from hybridsize.report.charts import parts
from hybridsize.report.site import Site
from hybridsize.results import answers
from hybridsize.results.answers import MEETS
from hybridsize.results.columns import COST_KINDS


def section(site: Site) -> Section:
    rows = site.systems
    systems = Table(
        "systems",
        "The best design of each system",
        f"With {wording.limit(site.results.limit)}."
        + ("" if site.project_years.empty else " The unmet load is that of the mean year."),
        [columns.system(rows), columns.status(site.results, rows), *columns.design(rows, site.glossary)],
        columns.warnings(site.results, rows),
    )
    curve = _against_reliability(site) if len(site.results.study["max_lpsp"]) > 1 else ()
    return Section("costs", "Costs", "", [*curve, *_by_component(site), systems, *_present_cost(site)])


def points(site: Site, rows: pd.DataFrame, cases: pd.Series) -> pd.DataFrame:
    """The `system`, `cost` and `tip` of each design that meets the constraints. `cases` go into the tips."""
    rows = rows[rows["status"].isin(MEETS)]
    verdicts = answers.of_each_system(rows, site.results.notes.is_given(rows)).map(wording.VERDICTS)
    table = pd.DataFrame({"system": rows["system"].map(wording.system), "cost": rows[site.objective]})
    figures = [
        wording.lines(*(site.glossary.text(name, row[name]) for name in ("tac", "lcoe")))
        for _, row in rows.iterrows()
    ]
    served = [f"{wording.served(lpsp)}% of the load served" for lpsp in rows["lpsp"]]
    return table.assign(
        tip=list(map(wording.lines, table["system"], cases[rows.index], figures, served, verdicts))
    )


def axis(site: Site, **more: Any) -> Spec:
    """For the field `cost`, which holds the objective."""
    return parts.quantity("cost", site.glossary.title(site.objective), **more)


def curves(site: Site, table: pd.DataFrame, x: Spec) -> Spec:
    """A line through each system's `points`. The marks are hollow, since systems often share a design."""
    keys = parts.by_system(site.results.study["systems"], table["system"])
    layers = [
        parts.layer("line", strokeWidth=2, encoding={"color": keys["color"]}),
        parts.layer("point", size=90, strokeWidth=1.8, opacity=1, encoding=keys | {"tooltip": parts.TIP}),
    ]
    return parts.chart(layers, data=parts.records(table), encoding={"x": x, "y": axis(site)})


def _against_reliability(site: Site) -> Iterator[Figure]:
    rows = site.designs[site.designs["scenario"] == site.results.scenario]
    table = points(site, rows, "With " + rows["max_lpsp"].map(wording.limit))
    if table.empty:
        return
    table["limit"] = 100 * rows["max_lpsp"]
    x = parts.cases("limit", "Load allowed to go unmet (%)", 100 * rows["max_lpsp"])
    caption = "The best design of each system at each limit. A missing point has no design."
    yield Figure("cost-reliability", "Cost against reliability", caption, curves(site, table, x))


def _by_component(site: Site) -> Iterator[Figure]:
    designs = site.systems.dropna(subset="tac").sort_values("tac", kind="stable")
    costs = site.at_limit("costs").merge(designs[["system", "optimizer"]])
    if costs.empty:
        return
    standing = designs["status"].isin(MEETS).map({True: "", False: " (misses the constraints)"})
    standing = standing.mask(answers.is_baseline(designs), " (the baseline)")
    names = wording.as_built(designs) + ": " + designs["tac"].map(wording.money) + standing
    # Two systems that come to the same design are one bar.
    names = names.set_axis(designs["system"]).drop_duplicates()
    costs = costs[costs["system"].isin(names.index)]
    table = pd.DataFrame(
        {
            "system": costs["system"].map(names),
            "component": costs["component"].map(wording.label),
            "order": costs["component"].map(list(site.results.colours).index),
            "cost": costs["tac"],
        }
    )
    table["tip"] = table["component"] + [f"\n{site.glossary.text('tac', c)}" for c in table["cost"]]
    encoding = {
        "y": parts.rows("system", names),
        "x": parts.quantity("cost", site.glossary.title("tac")),
        "color": parts.by_component("component", costs["component"], site.results.colours),
        "order": {"field": "order"},
        "tooltip": parts.TIP,
    }
    bars = parts.layer("bar", size=18, stroke="white", strokeWidth=1, encoding=encoding)
    of_parts = {name: f"{wording.label(name)} includes its fuel." for name in site.results.gensets}
    of_parts["grid"] = "The grid is net of what is sold."
    remarks = [remark for part, remark in of_parts.items() if (costs["component"] == part).any()]
    yield Figure(
        "cost-components",
        "Annualised cost by component",
        " ".join([f"With {wording.limit(site.results.limit)}.", *remarks]),
        parts.chart([bars], len(names) * max(48, min(80, 250 // len(names))), data=parts.records(table)),
    )


def _present_cost(site: Site) -> Iterator[Table]:
    costs = site.of_answer("costs")
    if costs.empty:
        return
    amounts = costs.set_index(costs["component"].map(wording.label))[[*COST_KINDS, "npc"]].fillna(0)
    amounts.loc["Total"] = amounts.sum()
    places = 0 if amounts["npc"].abs().max() >= 1000 else 2
    kinds = [
        site.glossary.column(kind, values, "costs", places)
        for kind in amounts
        if (values := amounts[kind]).any()
    ]
    yield Table(
        "present-cost",
        f"Cost over the project's life: {site.built}",
        f"Present values over {site.setting('economics', 'years')} years.",
        [words("Component", amounts.index), *kinds],
        total=True,
    )
