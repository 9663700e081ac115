"""How a site's answer moves with the scenarios and the sensitivity."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from hybridsize.errors import capitalised
from hybridsize.files import slug
from hybridsize.report import choice, columns, wording
from hybridsize.report.blocks import Block, Figure, Section, Spec, Table, numbers, words
from hybridsize.report.charts import parts, style
from hybridsize.report.sections import costs
from hybridsize.report.site import Site

Key = tuple[str, ...]
# For the keys whose names do not carry their unit. The braces take the currency.
_UNITS = {
    **dict.fromkeys(("capex", "replacement", "om_per_year"), "{} a unit"),
    **dict.fromkeys(("fixed_capex", "fixed_om_per_year", "fixed_per_year", "om_per_hour"), "{}"),
    **dict.fromkeys(("buy_price", "sell_price", "tariff"), "{} per kWh"),
    **dict.fromkeys(("discount_rate", "escalation", "depth_of_discharge"), "%"),
    **dict.fromkeys(("rate", "degradation", "end_of_life_capacity"), "%"),
    "fuel_price": "{} a litre",
}
_OF_A_TORNADO = (
    "One key changes at a time, from the base case. Its two values give the left end and the right."
)
_SIDES = {"Below the base case": "#44aa99", "Above the base case": "#332288"}


def section(site: Site) -> Section:
    rows = site.designs[site.designs["max_lpsp"] == site.results.limit]
    blocks: list[Block] = []
    if site.results.study["scenarios"]:
        sweeps = dict(_sweeps(site))
        keys = _sensitivity_keys(site)
        blocks += _tornadoes(site, {_in_words(key): scenarios for key, scenarios in keys.items()})
        swept = {name for values in sweeps.values() for name in values} - {"base"}
        swept |= {name for key, scenarios in keys.items() if key[0] == "finance" for name in scenarios}
        for key, values in sweeps.items():
            blocks += _sensitivity(site, rows, key, values)
        blocks += _scenarios(site, rows[~rows["scenario"].isin(swept)])
        blocks.append(_table(site))
    lead = f"Every case is sized anew, with {wording.limit(site.results.limit)}."
    return Section("scenarios", "Scenarios", lead, blocks)


def _sensitivity_keys(site: Site) -> dict[Key, list[str]]:
    """Each key of the sensitivity, and its scenarios. Their names are `key=value`."""
    keys: dict[Key, list[str]] = defaultdict(list)
    for name, scenario in site.results.study["scenarios"].items():
        written, equals, _ = name.partition("=")
        written = "load_growth.rate" if written == "load_growth" else written
        for key in _keys(scenario) if equals else ():
            if f".{'.'.join(key)}".endswith(f".{written}"):
                keys[key].append(name)
    return keys


def _sweeps(site: Site) -> Iterator[tuple[Key, dict[str, float]]]:
    """Each key that takes several numbers and may change the design, and its number by scenario."""
    for key, scenarios in _sensitivity_keys(site).items():
        if key[0] == "finance":
            continue
        given = {name: name.partition("=")[2] for name in scenarios} | {"base": site.setting(*key)}
        if scenarios[0].startswith("load_growth=") and site.setting("load_growth", "years") is not None:
            del given["base"]  # a rate alone holds for the whole project, and the base case's does not
        values = {name: number for name, text in given.items() if (number := _number(text)) is not None}
        if len(set(values.values())) > 1:
            yield key, values


def _name(key: Key) -> str:
    words = key if key[0] == "load_growth" else key[1:] or key
    return " ".join(words).replace("_", " ").replace("pv ", "PV ").replace(" irr", " IRR")


def _in_words(key: Key) -> str:
    return capitalised(_name(key))


def _keys(layer: dict[str, Any]) -> Iterator[Key]:
    for name, value in layer.items():
        yield from ((name, *key) for key in _keys(value)) if isinstance(value, dict) else [(name,)]


def _number(value: Any) -> float | None:
    text = str(value).strip()
    try:
        number = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _sensitivity(site: Site, rows: pd.DataFrame, key: Key, values: dict[str, float]) -> Iterator[Figure]:
    rows = rows[rows["scenario"].isin(values)]
    table = costs.points(site, rows, rows["scenario"])
    if table.empty:
        return
    name = _name(key)
    unit = _UNITS.get(key[-1], "").format(site.currency)
    shown = pd.Series(values) * (100 if unit == "%" else 1)
    table["value"] = rows["scenario"].map(shown)
    title = _in_words(key) + (f" ({unit})" if unit else "")
    spec = costs.curves(site, table, parts.cases("value", title, shown))
    if "base" in values:
        rule = {"type": "rule", "color": style.MUTED, "strokeDash": [3, 3]}
        at_base = {"data": {"values": [{"value": shown["base"]}]}, "mark": rule, "encoding": {"y": None}}
        spec["layer"].insert(0, at_base)
    caption = "The dashed line is the base case." if "base" in values else ""
    yield Figure(
        f"sensitivity-{slug(name.lower().replace(' ', '-'))}", f"Sensitivity to {name}", caption, spec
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
    encoding["y"]["axis"] |= {"grid": True, "zindex": 0}
    marks = {
        "mark": {"type": "point", "size": 110, "strokeWidth": 2, "opacity": 1},
        "encoding": encoding | parts.by_system(site.results.study["systems"], table["system"]),
    }
    yield Figure(
        "scenarios",
        "Cost in each scenario",
        "The cheapest design of each system. A missing point has no design.",
        parts.chart([marks], max(48 * rows["scenario"].nunique(), 160), data=parts.records(table)),
    )


def _table(site: Site) -> Table:
    rows = choice.cheapest(
        site.summary[site.summary["max_lpsp"] == site.results.limit], "scenario", site.objective
    )
    cost = rows[site.objective].where(rows["status"].isin(choice.MEETS))
    base = cost["base"]
    change = [numbers("Against base", "%", 100 * (cost - base) / abs(base), 1)] if abs(base) > 0 else []
    return Table(
        "scenarios",
        "The cheapest system in each case",
        "",
        [
            words("Scenario", rows["scenario"]),
            words("System", wording.as_built(rows), menu=True),
            columns.result(choice.verdicts(rows)),
            *change,
            *columns.design(rows, site.currency),
        ],
        columns.notes(rows),
    )


def _tornadoes(site: Site, keys: dict[str, list[str]]) -> Iterator[Figure]:
    """`keys` has the scenarios of each key, by its name in words. A key that changes nothing has no bar."""
    rows = site.summary[site.summary["max_lpsp"] == site.results.limit]
    rows = choice.cheapest(rows, "scenario", site.objective)
    rows = rows[rows["status"].isin(choice.MEETS)]
    has_tariff = site.setting("economics", "tariff") is not None
    shown = {
        "cost": (rows[site.objective], "the cost", wording.cost_title(site.objective, site.currency)),
        "irr": (
            100 * rows["equity_irr"].where(rows["npv"].notna() & has_tariff),
            "the equity IRR",
            "Equity IRR (%)",
        ),
        "tariff": (
            rows["required_tariff"],
            "the required tariff",
            f"Required tariff ({site.currency} per kWh)",
        ),
    }
    for name, (values, subject, title) in shown.items():
        if "base" in (values := values.dropna()) and not (bars := _bars(values, keys, title)).empty:
            missing = [each for scenarios in keys.values() for each in scenarios if each not in values]
            caption = _OF_A_TORNADO + (f" {_without_figure(missing)}" if missing else "")
            yield Figure(
                f"tornado-{name}",
                f"What moves {subject} most",
                caption,
                _tornado(bars, values["base"], title),
            )


def _without_figure(scenarios: list[str]) -> str:
    named = [*scenarios[:4], "others"] if len(scenarios) > 5 else scenarios
    return f"There is no figure for {wording.listed(named)}."


def _bars(values: pd.Series, keys: dict[str, list[str]], title: str) -> pd.DataFrame:
    """From the base case to each key's lowest and highest result, with the widest swing first."""
    base, bars = values["base"], []
    for key, scenarios in keys.items():
        own = values.filter(["base", *scenarios])
        own = own[(own.index == "base") | ((own - base).abs() > 1e-9 * abs(base))]
        ends = [str(own.idxmin()), str(own.idxmax())]
        row = f"{key}: {' to '.join(end.partition('=')[2] or 'base' for end in ends)}"
        bars += [
            {
                "key": row,
                "swing": own.max() - own.min(),
                "value": own[end],
                "side": side,
                "tip": f"{end}\n{title}: {wording.money(own[end])}\nBase case: {wording.money(base)}",
            }
            for end, side in zip(ends, _SIDES, strict=True)
            if end != "base"
        ]
    return pd.DataFrame(sorted(bars, key=lambda bar: -bar["swing"]))


def _tornado(bars: pd.DataFrame, base: float, title: str) -> Spec:
    x = parts.quantity("value", title, zero=False)
    encoding = {
        "y": parts.rows("key", bars["key"].unique()),
        "x": x | {"stack": None},
        "x2": {"field": "base"},
        "color": parts.keyed("side", _SIDES),
        "tooltip": parts.TIP,
    }
    layers: list[Spec] = [
        {
            "data": {"values": [{"value": base}]},
            "mark": {"type": "rule", "color": style.RULE, "strokeWidth": 2},
            "encoding": {"x": x},
        },
        {
            "data": parts.records(bars.assign(base=base)),
            "mark": {"type": "bar", "size": 18},
            "encoding": encoding,
        },
    ]
    return parts.chart(layers, max(52 * bars["key"].nunique(), 70))
