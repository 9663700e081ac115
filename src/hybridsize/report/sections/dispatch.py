"""A design's flows hour by hour, in the first days and in the worst week."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_LEAP_YEAR
from hybridsize.report import wording
from hybridsize.report.blocks import Figure, Spec
from hybridsize.report.charts import parts, timeline
from hybridsize.report.stored import Results

_FIRST_HOURS, _WEEK = 8 * 24, 7 * 24
# Each flow's name in the legend, and whose colour it has.
_DRAWN_ON = {"discharged": ("From battery", "battery"), "bought": ("From grid", "grid")}
_UPTAKE = {"charged": ("To battery", "charged"), "sold": ("To grid", "sold")}
_LOAD = {"load": ("Load", "load")}


def figures(flows: pd.DataFrame, results: Results) -> list[Figure]:
    start, why = worst_week(flows, results.gensets)
    week = flows.iloc[start : start + _WEEK]
    since = f"{week.index[0].day} {week.index[0]:%B}" + (
        f" {week.index[0].year}" if len(flows) > HOURS_A_LEAP_YEAR else ""
    )
    taken = " or ".join(word for flow, word in (("charged", "stored"), ("sold", "sold")) if flows[flow].any())
    below = f", and below it what is {taken}" if taken else ""
    reading = f"Above zero is what supplies power{below}. Excess energy is not drawn."
    return [
        Figure(
            "first-days", "The first 8 days", reading, _chart(flows.iloc[:_FIRST_HOURS], results), wide=True
        ),
        Figure(
            "worst-week",
            "The worst week",
            f"The week from {since} has {why}.",
            _chart(week, results),
            wide=True,
        ),
    ]


def worst_week(flows: pd.DataFrame, gensets: Sequence[str] = ("diesel",)) -> tuple[int, str]:
    """The first hour of the seven whole days that strain the system most, and by which measure."""
    backups = {"gensets": flows.filter(gensets).sum(axis=1), "the grid": flows["bought"]}
    used = " or ".join(name for name, kwh in backups.items() if kwh.any())
    strains = {
        "the most unmet load": flows["unmet"],
        f"the most energy from {used}": sum(backups.values()),
        "the least energy in the battery": flows["stored"].max() - flows["stored"],
    }
    felt = ((why, strain) for why, strain in strains.items() if strain.sum() > 1e-9 * flows["load"].sum())
    why, strain = next(felt, ("the highest load", flows["load"]))
    totals = np.convolve(strain, np.ones(_WEEK), "valid")
    (midnights,) = np.nonzero(flows.index.hour[: len(totals)] == 0)
    # A short event lies in several weeks alike, and the middle one shows its cause and its end.
    worst = midnights[totals[midnights] >= totals[midnights].max() * (1 - 1e-9)]
    return int(worst[len(worst) // 2]), why


def _chart(flows: pd.DataFrame, results: Results) -> Spec:
    sources = [name for name in results.sources if name in flows]
    supply = {name: (wording.label(name), name) for name in sources} | _DRAWN_ON
    supply |= {name: (wording.label(name), name) for name in (*results.gensets, "unmet")}
    # The surplus can be ten times the load, and would flatten all else.
    output = flows[sources].sum(axis=1)
    used = (1 - flows["dumped"] / output.where(output > 0)).fillna(1).clip(lower=0)
    table = flows.assign(**{name: flows[name] * used for name in sources})
    table = table.loc[:, (table.max() > 1e-6) | (table.columns == "load")]
    drawn = {flow: key for flow, key in (supply | _UPTAKE | _LOAD).items() if flow in table}
    tips = {flow: f"{name} (kW)" for flow, (name, _) in drawn.items()}
    tips |= {f: t for f, t in {"dumped": "Excess (kW)", "stored": "In battery (kWh)"}.items() if f in table}
    colour = parts.keyed("flow", {name: results.colours[part] for name, part in drawn.values()})
    layers = [
        _layer({flow: drawn[flow][0] for flow in group if flow in drawn}, sign, mark, colour)
        for group, sign, mark in (
            (supply, 1, {"type": "area"}),
            (_UPTAKE, -1, {"type": "area"}),
            (_LOAD, 1, {"type": "line", "strokeWidth": 1.3}),
        )
        if group.keys() & drawn
    ]
    return timeline.chart(table[list(tips)], layers, tips, 270)


def _layer(names: dict[str, str], sign: int, mark: Spec, colour: Spec) -> Spec:
    stacking = {"order": {"field": "order"}} if mark["type"] == "area" else {}
    return {
        "transform": [
            {"fold": list(names)},
            {"calculate": f"indexof({list(names)}, datum.key)", "as": "order"},
            {"calculate": f"{list(names.values())}[datum.order]", "as": "flow"},
            {"calculate": f"{sign} * datum.value", "as": "kw"},
        ],
        "mark": mark | {"interpolate": "step", "clip": True},
        "encoding": {"y": parts.quantity("kw", "Power (kW)"), "color": colour, **stacking},
    }
