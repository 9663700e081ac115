"""How a site's chosen design runs: over a year, by month, and hour by hour."""

import calendar
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_LEAP_YEAR, HOURS_A_YEAR
from hybridsize.report import hourly, wording
from hybridsize.report.blocks import Block, Facts, Figure, Section, Spec
from hybridsize.report.charts import parts, style, timeline
from hybridsize.report.site import Site
from hybridsize.report.stored import Results

_MONTHS = list(calendar.month_abbr)[1:]
_MONTH_AXIS = {
    "field": "month",
    "type": "ordinal",
    "scale": {"domain": _MONTHS},
    "axis": {
        "title": None,
        "labelExpr": "room < 450 ? slice(datum.value, 0, 1) : datum.value",
        "ticks": False,
    },
}
_FIRST_HOURS, _WEEK = 8 * 24, 7 * 24
# Each flow's name in the legend, and whose colour it has.
_DRAWN_ON = {"discharged": ("From battery", "battery"), "bought": ("From grid", "grid")}
_UPTAKE = {"charged": ("To battery", "charged"), "sold": ("To grid", "sold")}
_LOAD = {"load": ("Load", "load")}


def section(site: Site) -> Section:
    blocks: list[Block] = []
    lead = ""
    if site.has_design:
        energy = site.of_design("energy", site.answer).iloc[0]
        flows = hourly.dispatch(site.file("dispatch"), site.answer)
        lead = f"{site.built}, as in the answer. "
        blocks += [_shares(energy, site.results), _year_in_figures(site, energy)]
        if flows.empty:
            lead += "Its hourly dispatch is not among the results."
        else:
            lead += "Times are local standard time."
            if not site.project_years.empty:
                lead += (
                    " Yearly totals are the mean over the project. Months and hours are the design year's."
                )
            blocks += [
                _monthly(flows, site.results),
                *_unmet(site, flows),
                *_charge(site, flows),
                *_hour_by_hour(flows, site.results),
            ]
        blocks += _years(site)
    return Section("operation", "How it runs", lead, blocks)


def supply(energy: pd.Series, sources: Sequence[str], gensets: Sequence[str]) -> dict[str, pd.Series]:
    """A year's kWh by source: all of it, and as much as meets the load."""
    made = pd.Series(
        {name: energy[f"{name}_kwh"] for name in (*sources, *gensets)} | {"grid": energy["bought_kwh"]}
    ).fillna(0)
    served = energy["load_kwh"] - energy["unmet_kwh"]
    renewable, rest = made[list(sources)], made[[*gensets, "grid"]].copy()
    # What gensets and the grid put into the battery includes its losses.
    rest = rest.clip(upper=served)
    rest["grid"] = min(rest["grid"], served - rest[list(gensets)].sum())
    # A kWh out of the battery has no one source, so what the sources serve is split as their output is.
    split = (renewable / renewable.sum() * (served - rest.sum())).fillna(0)
    used = pd.concat([split, rest, pd.Series({"unmet": energy["unmet_kwh"]})])
    return {"Energy produced" + " or bought" * bool(made["grid"]): made, "What meets the load": used}


def _shares(energy: pd.Series, results: Results) -> Figure:
    bars = supply(energy, results.sources, results.gensets)
    table = pd.DataFrame(
        {
            "bar": bar,
            "part": part,
            "source": wording.label(part),
            "order": k,
            "share": 100 * (share := kwh / amounts.sum()),
            "middle": 100 * (amounts.iloc[:k].sum() / amounts.sum() + share / 2),
            "label": wording.percent(share, 2 if share < 0.99 else 3),
            "tip": f"{wording.label(part)}\n{wording.percent(share)}\n{wording.amount(kwh)} kWh a year",
        }
        for bar, amounts in bars.items()
        for k, (part, kwh) in enumerate(amounts.items())
        if kwh > 1e-9 * energy["load_kwh"]
    )
    x = parts.quantity("share", "Share (%)") | {"scale": {"domain": [0, 100]}}
    colour = parts.by_component("source", table["part"], results.colours)
    dark = [part for part, colour in results.colours.items() if style.is_dark(colour)]
    ink = {"condition": {"test": f"indexof({dark}, datum.part) >= 0", "value": "white"}, "value": "black"}
    layers: list[Spec] = [
        {
            "mark": {"type": "bar", "size": 24, "stroke": "white", "strokeWidth": 1},
            "encoding": {"x": x, "color": colour, "order": {"field": "order"}},
        },
        {
            "transform": [{"filter": "datum.share * room > 3600"}],
            "mark": {"type": "text", "fontSize": 12},
            "encoding": {"x": x | {"field": "middle"}, "text": {"field": "label"}, "color": ink},
        },
    ]
    y = parts.rows("bar", bars)
    y["axis"]["labelOffset"] = -22
    return Figure(
        "shares",
        "Where the energy comes from",
        "What passes through the battery is counted for its source.",
        parts.chart(layers, 140, data=parts.records(table), encoding={"y": y, "tooltip": parts.TIP}),
    )


def _year_in_figures(site: Site, energy: pd.Series) -> Facts:
    row, genset = site.answer, site.genset
    amounts = {
        "Load served": (energy["load_kwh"] - energy["unmet_kwh"], "kWh"),
        "Load unmet": (energy["unmet_kwh"], "kWh"),
        "Excess renewable energy": (energy["dumped_kwh"], "kWh"),
        "Excess genset energy": (energy[f"{genset}_dumped_kwh"], "kWh"),
        "Bought from the grid": (energy["bought_kwh"], "kWh"),
        "Sold to the grid": (energy["sold_kwh"], "kWh"),
        "Battery use": (row["battery_cycles"], "full cycles"),
        "Running time, all gensets": (row[f"{genset}_hours"], "hours"),
        "Genset starts": (row[f"{genset}_starts"], "times"),
        "Peak power through the inverters": (row["peak_inverter_kw"], "kW"),
        "Fuel": site.fuel,
        "CO₂": (row["co2_kg"], "kg"),
    }
    items = {
        name: f"{wording.amount(value)} {unit}" for name, (value, unit) in amounts.items() if value > 1e-6
    }
    if row["unmet_hours"]:
        items["Availability, by time"] = f"{wording.served(1 - row['availability'])}%"
    if row["capacity_shortage"] > row["lpsp"] + wording.NOTHING_UNMET:
        items["Capacity shortage, with the reserve"] = wording.percent(row["capacity_shortage"])
    if pd.notna(row["renewable_fraction"]):
        items["Renewable fraction"] = wording.percent(round(row["renewable_fraction"], 3))
    return Facts("A year in figures", items)


def _a_year(flows: pd.DataFrame, by: list[pd.Index]) -> pd.DataFrame:
    return flows.groupby(by).sum() * HOURS_A_YEAR / len(flows)


def _monthly(flows: pd.DataFrame, results: Results) -> Figure:
    shown = flows.filter([*results.sources, *results.gensets, "bought", "unmet", "load"])
    months = _a_year(shown.rename(columns={"bought": "grid"}), [flows.index.month])
    months = months.loc[:, months.max() > 1e-6]
    table = pd.DataFrame(
        {
            "month": _MONTHS[month - 1],
            "source": wording.label(part),
            "order": k,
            "kwh": kwh,
            "tip": "\n".join(
                [
                    calendar.month_name[month],
                    *(f"{wording.label(p)}: {wording.amount(e)} kWh" for p, e in row.items()),
                ]
            ),
        }
        for month, row in months.iterrows()
        for k, (part, kwh) in enumerate(row.items())
    )
    layers: list[Spec] = [
        {
            "transform": [{"filter": "datum.source != 'Load'"}],
            "mark": {"type": "bar", "width": {"band": 0.75}},
            "encoding": {"order": {"field": "order"}},
        },
        {
            "transform": [{"filter": "datum.source == 'Load'"}],
            "mark": {"type": "line", "strokeWidth": 1.5, "point": True},
        },
    ]
    encoding = {
        "x": _MONTH_AXIS,
        "y": parts.quantity("kwh", "Energy (kWh)"),
        "color": parts.by_component("source", months.columns, results.colours),
        "tooltip": parts.TIP,
    }
    sold = ", sold," if flows["sold"].any() else ""
    return Figure(
        "monthly-energy",
        "Energy by month",
        f"What rises above the load is curtailed{sold} or lost on the way.",
        parts.chart(layers, 230, data=parts.records(table), encoding=encoding),
    )


def _unmet(site: Site, flows: pd.DataFrame) -> Iterator[Figure]:
    if site.answer["lpsp"] <= wording.NOTHING_UNMET:
        return
    cells = _a_year(flows[["unmet"]], [flows.index.month, flows.index.hour])["unmet"]
    table = pd.DataFrame(
        {
            "month": _MONTHS[month - 1],
            "hour": hour,
            "end": hour + 1,
            "kwh": kwh,
            "tip": f"{calendar.month_name[month]}, from {hour:02}:00\n{wording.amount(kwh)} kWh unmet",
        }
        for (month, hour), kwh in cells[cells > 1e-9 * cells.max()].items()
    )
    encoding = {
        "x": _MONTH_AXIS,
        "y": parts.quantity("hour", "Hour of the day", values=[0, 6, 12, 18, 24])
        | {"scale": {"domain": [24, 0], "nice": False}},
        "y2": {"field": "end"},
        "color": {
            "field": "kwh",
            "type": "quantitative",
            "scale": {"range": ["#fbe9dc", style.COLOURS["unmet"]], "zero": True, "interpolate": "lab"},
            "legend": {"title": "Unmet (kWh a year)", "gradientLength": 180, "gradientThickness": 10},
        },
        "tooltip": parts.TIP,
    }
    cell = {"mark": {"type": "rect", "stroke": "white", "strokeWidth": 0.5}, "encoding": encoding}
    yield Figure(
        "unmet",
        "When load goes unmet",
        "By month and hour of the day. Where it is blank, the load is always met.",
        parts.chart([cell], 210, data=parts.records(table)),
    )


def _charge(site: Site, flows: pd.DataFrame) -> Iterator[Figure]:
    if not (capacity_kwh := site.answer["battery_kwh"]):
        return
    title, colour = "State of charge (%)", style.COLOURS["battery"]
    caption = f"The mean of each {timeline.step_name(len(flows))}, in a band from its lowest to its highest."
    keys = site.results.component(site.name, "battery", wording.chosen(site.answer).get("battery", ""))
    if (left := keys["end_of_life_capacity"]) < 1:
        caption += (
            f" It is a share of the new battery's capacity, which fades to {wording.percent(left)} with age."
        )
    yield Figure(
        "battery-charge",
        "The battery's state of charge",
        caption,
        timeline.chart(
            timeline.condensed(100 * flows["stored"] / capacity_kwh),
            [timeline.band(title, colour), timeline.line("mean", title, colour)],
            {"high": "Highest (%)", "mean": "Mean (%)", "low": "Lowest (%)"},
        ),
    )


def _years(site: Site) -> Iterator[Figure]:
    years = site.of_design("years", site.answer)
    if len(years) < 2 or site.answer["lpsp"] <= wording.NOTHING_UNMET:
        return
    tips = [
        f"{year}\n{wording.percent(lpsp)} of the load unmet\n{wording.amount(kwh)} kWh"
        for year, lpsp, kwh in years[["year", "lpsp", "unmet_kwh"]].itertuples(index=False)
    ]
    table = pd.DataFrame({"year": years["year"], "unmet": 100 * years["lpsp"], "tip": tips})
    y = parts.quantity("unmet", "Unmet (% of load)")
    x = {"field": "year", "type": "ordinal", "title": None}
    layers: list[Spec] = [
        {
            "data": parts.records(table),
            "mark": {"type": "bar", "color": style.COLOURS["unmet"], "width": {"band": 0.4}},
            "encoding": {"x": x, "y": y, "tooltip": parts.TIP},
        },
        {
            "data": {"values": [{"unmet": 100 * site.results.limit}]},
            "mark": {"type": "rule", "color": style.INK, "strokeDash": [4, 3]},
            "encoding": {"y": y},
        },
    ]
    yield Figure(
        "years",
        "Unmet load in each year",
        "The dashed line is the constraint. It holds for all the years together, so a bad year may pass it.",
        parts.chart(layers, 180),
        wide=True,
    )


def _hour_by_hour(flows: pd.DataFrame, results: Results) -> list[Figure]:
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
            "first-days", "The first 8 days", reading, _flows(flows.iloc[:_FIRST_HOURS], results), wide=True
        ),
        Figure(
            "worst-week",
            "The worst week",
            f"The week from {since} has {why}.",
            _flows(week, results),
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


def _flows(flows: pd.DataFrame, results: Results) -> Spec:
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
