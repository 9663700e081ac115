"""How a site's chosen design runs: over a year, by month, and hour by hour."""

import calendar
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hybridsize.durations import HOURS_A_LEAP_YEAR, HOURS_A_YEAR
from hybridsize.report import hourly, wording
from hybridsize.report.blocks import NO_SECTION, Block, Facts, Figure, Section, Spec
from hybridsize.report.charts import parts, style, timeline
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.results.columns import added_to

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


def section(site: Site, flows: pd.DataFrame | None = None) -> Section:
    """`flows` are the answer's steps, if they are not to be read from its file."""
    if not site.has_design:
        return NO_SECTION
    results, energy = site.results, site.of_answer("energy").iloc[0]
    flows = hourly.dispatch(site.file("dispatch"), site.answer) if flows is None else flows
    blocks: list[Block] = [_shares(energy, results), _year_in_figures(site, energy)]
    lead = "Its hourly dispatch is not among the results."
    if not flows.empty:
        lead = "Times are local standard time."
        if not site.project_years.empty:
            lead += " Yearly totals are the mean over the project. Months and hours are the design year's."
        blocks += [_monthly(flows, results), *_unmet(site, flows), *_charge(site, flows)]
        blocks += _hour_by_hour(flows, results)
    return Section(
        "operation", "How it runs", f"{site.built}, as in the answer. {lead}", [*blocks, *_years(site)]
    )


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
    x = parts.spanning(parts.quantity("share", "Share (%)"), 0, 100)
    colour = parts.by_component("source", table["part"], results.colours)
    dark = [part for part, colour in results.colours.items() if style.is_dark(colour)]
    ink = {"condition": {"test": f"indexof({dark}, datum.part) >= 0", "value": "white"}, "value": "black"}
    stacked = {"x": x, "color": colour, "order": {"field": "order"}}
    labelled = {"x": x | {"field": "middle"}, "text": {"field": "label"}, "color": ink}
    layers = [
        parts.layer("bar", size=24, stroke="white", strokeWidth=1, encoding=stacked),
        parts.layer("text", where="datum.share * room > 3600", fontSize=12, encoding=labelled),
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
    row, genset, served_kwh = site.answer, site.genset, energy["load_kwh"] - energy["unmet_kwh"]
    of_energy = [
        "served_kwh",
        "unmet_kwh",
        "energy.dumped_kwh",
        f"{genset}_dumped_kwh",
        "bought_kwh",
        "sold_kwh",
    ]
    flows = pd.Series({**energy, "served_kwh": served_kwh, "energy.dumped_kwh": energy["dumped_kwh"]})
    names = ["battery_cycles", f"{genset}_hours", f"{genset}_starts", "peak_inverter_kw", "fuel_litres"]
    names += [*site.results.provenance["components"][genset]["fuel_columns"], "co2_kg", "availability"]
    names += ["capacity_shortage"] * bool(row["capacity_shortage"] > row["lpsp"] + wording.NOTHING_UNMET)
    items = site.glossary.facts(flows, of_energy, but_zeros=True)
    items |= site.glossary.facts(row, [*names, "renewable_fraction", *added_to("summary")], but_zeros=True)
    return Facts("A year in figures", items)


def _a_year(flows: pd.DataFrame, by: list[pd.Index]) -> pd.DataFrame:
    return flows.groupby(by).sum() * HOURS_A_YEAR / len(flows)


def _monthly(flows: pd.DataFrame, results: Results) -> Figure:
    shown = flows.filter([*results.sources, *results.gensets, "bought", "unmet", "load"])
    months = _a_year(shown.rename(columns={"bought": "grid"}), [flows.index.month])
    months = months.loc[:, months.max() > 1e-6]
    tips = {
        month: wording.lines(
            calendar.month_name[month],
            *(f"{wording.label(p)}: {wording.amount(e)} kWh" for p, e in row.items()),
        )
        for month, row in months.iterrows()
    }
    table = pd.DataFrame(
        {
            "month": _MONTHS[month - 1],
            "source": wording.label(part),
            "order": k,
            "kwh": kwh,
            "tip": tips[month],
        }
        for month, row in months.iterrows()
        for k, (part, kwh) in enumerate(row.items())
    )
    layers = [
        parts.layer(
            "bar",
            where="datum.source != 'Load'",
            width={"band": 0.75},
            encoding={"order": {"field": "order"}},
        ),
        parts.layer("line", where="datum.source == 'Load'", strokeWidth=1.5, point=True),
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
        "y": parts.hours_of_the_day(24, 0),
        "y2": {"field": "end"},
        "color": {
            "field": "kwh",
            "type": "quantitative",
            "scale": {"range": ["#fbe9dc", style.COLOURS["unmet"]], "zero": True, "interpolate": "lab"},
            "legend": {"title": "Unmet (kWh a year)", "gradientLength": 180, "gradientThickness": 10},
        },
        "tooltip": parts.TIP,
    }
    cell = parts.layer("rect", stroke="white", strokeWidth=0.5, encoding=encoding)
    caption = "By month and hour of the day. Where it is blank, the load is always met."
    yield Figure(
        "unmet", "When load goes unmet", caption, parts.chart([cell], 210, data=parts.records(table))
    )


def _charge(site: Site, flows: pd.DataFrame) -> Iterator[Figure]:
    if not (capacity_kwh := site.answer["battery_kwh"]):
        return
    title, charge = "The battery's state of charge", 100 * flows["stored"] / capacity_kwh
    figure = timeline.of_ranges("battery-charge", title, "% of capacity", charge, style.COLOURS["battery"])
    if (left := site.keys_of("battery")["end_of_life_capacity"]) < 1:
        figure.caption += (
            f" It is a share of the new battery's capacity, which fades to {wording.percent(left)} with age."
        )
    yield figure


def _years(site: Site) -> Iterator[Figure]:
    years = site.of_answer("years")
    if len(years) < 2 or site.answer["lpsp"] <= wording.NOTHING_UNMET:
        return
    tips = [
        f"{year}\n{wording.percent(lpsp)} of the load unmet\n{wording.amount(kwh)} kWh"
        for year, lpsp, kwh in years[["year", "lpsp", "unmet_kwh"]].itertuples(index=False)
    ]
    table = pd.DataFrame({"year": years["year"], "unmet": 100 * years["lpsp"], "tip": tips})
    y = parts.quantity("unmet", site.glossary.title("lpsp"))
    encoding = {"x": {"field": "year", "type": "ordinal", "title": None}, "y": y, "tooltip": parts.TIP}
    bars = parts.layer("bar", table, color=style.COLOURS["unmet"], width={"band": 0.4}, encoding=encoding)
    spec = parts.chart([bars, parts.rule("y", y, 100 * site.results.limit)], 180)
    caption = (
        "The dashed line is the constraint. It applies to all the years together, so a bad year may pass it."
    )
    yield Figure("years", "Unmet load in each year", caption, spec, wide=True)


def _hour_by_hour(flows: pd.DataFrame, results: Results) -> list[Figure]:
    start, why = worst_week(flows, results.gensets)
    week = flows.iloc[start : start + _WEEK]
    since = f"{week.index[0].day} {week.index[0]:%B}" + f" {week.index[0].year}" * (
        len(flows) > HOURS_A_LEAP_YEAR
    )
    taken = " or ".join(word for flow, word in (("charged", "stored"), ("sold", "sold")) if flows[flow].any())
    below = f", and below it what is {taken}" if taken else ""
    reading = f"Above zero is what supplies power{below}. Excess energy is not drawn."
    first, worst = (_flows(hours, results) for hours in (flows.iloc[:_FIRST_HOURS], week))
    return [
        Figure("first-days", "The first 8 days", reading, first, wide=True),
        Figure("worst-week", "The worst week", f"The week from {since} has {why}.", worst, wide=True),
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
