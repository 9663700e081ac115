"""How a site's answer moves with the scenarios and the sensitivity."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from hybridsize.files import slug
from hybridsize.report import choice, columns, wording
from hybridsize.report.blocks import Block, Figure, Section, Table, numbers, words
from hybridsize.report.charts import parts, style
from hybridsize.report.sections import costs
from hybridsize.report.site import Site

Key = tuple[str, ...]


def section(site: Site) -> Section:
    rows = site.designs[site.designs["max_lpsp"] == site.results.limit]
    blocks: list[Block] = []
    if site.results.study["scenarios"]:
        sweeps = _sweeps(site.results.study["scenarios"])
        swept = {name for values in sweeps.values() for name in values}
        for key, values in sweeps.items():
            blocks += _sensitivity(site, rows, key, values)
        blocks += _scenarios(site, rows[~rows["scenario"].isin(swept)])
        blocks.append(_table(site, rows))
    lead = f"Every case is sized anew, with {wording.limit(site.results.limit)}."
    return Section("scenarios", "Scenarios", lead, blocks)


def _sweeps(scenarios: dict[str, Any]) -> dict[Key, dict[str, float]]:
    """For each key that the sensitivity gives numbers, the number in each of its scenarios."""
    sweeps: dict[Key, dict[str, float]] = defaultdict(dict)
    for name, scenario in scenarios.items():
        written, _, value = name.partition("=")
        for key in _keys(scenario):
            if f".{'.'.join(key)}".endswith(f".{written}") and (number := _number(value)) is not None:
                sweeps[key][name] = number
    return sweeps


def _keys(layer: dict[str, Any]) -> Iterator[Key]:
    for name, value in layer.items():
        yield from ((name, *key) for key in _keys(value)) if isinstance(value, dict) else [(name,)]


def _number(value: Any) -> float | None:
    text = str(value).strip()
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return None


def _sensitivity(site: Site, rows: pd.DataFrame, key: Key, values: dict[str, float]) -> Iterator[Figure]:
    base = _number(site.setting(*key))
    values = values if base is None else values | {"base": base}
    rows = rows[rows["scenario"].isin(values)]
    table = costs.points(site, rows, rows["scenario"])
    if table.empty:
        return
    table["value"] = rows["scenario"].map(values)
    name = ".".join(key).removeprefix("components.").removeprefix("economics.")
    x = parts.quantity("value", name, values=sorted(set(values.values())), labelFlush=False)
    x["scale"] = {"padding": 14, "nice": False, "zero": False}
    x["axis"] |= {"format": ",.6~g", "labelOverlap": "greedy"}
    spec = costs.curves(site, table, x)
    if base is not None:
        rule = {"type": "rule", "color": style.MUTED, "strokeDash": [3, 3]}
        at_base = {"data": {"values": [{"value": base}]}, "mark": rule, "encoding": {"y": None}}
        spec["layer"].insert(0, at_base)
    yield Figure(
        f"sensitivity-{slug(name.replace('.', '-').replace('_', '-'))}",
        f"Sensitivity to {name.replace('.', ' ').replace('_', ' ').replace('pv ', 'PV ')}",
        "" if base is None else f"The dashed line is the base case, {wording.short(base, 6)}.",
        spec,
    )


def _scenarios(site: Site, rows: pd.DataFrame) -> Iterator[Figure]:
    table = costs.points(site, rows, rows["scenario"])
    if table.empty or rows["scenario"].nunique() < 2:
        return
    table["scenario"] = rows["scenario"]
    encoding = {
        "y": parts.rows("scenario", rows["scenario"].unique()),
        "x": parts.quantity("cost", wording.cost_title(site.objective, site.currency)),
        "tooltip": parts.TIP,
    }
    encoding["y"]["axis"]["grid"] = True
    encoding["y"]["axis"]["zindex"] = 0
    marks = {
        "mark": {"type": "point", "size": 110, "strokeWidth": 2, "opacity": 1},
        "encoding": encoding | parts.by_system(site.results.study["systems"], table["system"]),
    }
    yield Figure(
        "scenarios",
        "Cost in each scenario",
        "The cheapest design of each system. A missing point has no design.",
        parts.chart([marks], {"step": 48}, data=parts.records(table)),
    )


def _table(site: Site, rows: pd.DataFrame) -> Table:
    rows = choice.best(rows, ["scenario"], site.objective)
    cost = rows[site.objective].where(rows["status"].isin(choice.MEETS))
    base = cost[rows["scenario"] == "base"].iloc[0]
    change = [numbers("Against base", "%", 100 * (cost - base) / abs(base), 1)] if abs(base) > 0 else []
    return Table(
        "scenarios",
        "The cheapest system in each case",
        "",
        [
            words("Scenario", rows["scenario"]),
            columns.system(rows),
            columns.status(rows),
            *change,
            *columns.design(rows, site.currency),
        ],
        columns.notes(rows),
    )
