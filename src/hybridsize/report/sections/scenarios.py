"""How a site's answer moves with the scenarios and the sensitivity."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from hybridsize.errors import capitalised
from hybridsize.files import slug
from hybridsize.report import columns, settings, wording
from hybridsize.report.blocks import NO_SECTION, Figure, Section, Spec, Table, numbers, words
from hybridsize.report.charts import parts, style
from hybridsize.report.sections import costs
from hybridsize.report.settings import Key
from hybridsize.report.site import Site
from hybridsize.results import answers
from hybridsize.results.answers import MEETS

_OF_A_TORNADO = (
    "One key changes at a time, from the base case. Its two values give the left end and the right."
)
_SIDES = {"Below the base case": "#44aa99", "Above the base case": "#332288"}


def section(site: Site) -> Section:
    if not site.results.study["scenarios"]:
        return NO_SECTION
    rows = site.designs[site.designs["max_lpsp"] == site.results.limit]
    cheapest = site.results.cheapest(site.summary[site.summary["max_lpsp"] == site.results.limit], "scenario")
    keys = _sensitivity_keys(site)
    sweeps = {key: values for key in keys if len({*(values := _numbers(site, key, keys[key])).values()}) > 1}
    swept = {name for key in keys if key[0] == "finance" or key in sweeps for name in keys[key]}
    blocks = [
        *_tornadoes(
            site, cheapest, {capitalised(settings.name(key)): list(own) for key, own in keys.items()}
        ),
        *(
            figure
            for key in sweeps
            if key[0] != "finance"
            for figure in _sensitivity(site, rows, key, sweeps[key])
        ),
        *_scenarios(site, rows[~rows["scenario"].isin(swept)]),
    ]
    lead = f"Every case is sized anew, with {wording.limit(site.results.limit)}."
    return Section("scenarios", "Scenarios", lead, [*blocks, _table(site, cheapest)])


def _sensitivity_keys(site: Site) -> dict[Key, dict[str, Any]]:
    """Each key of the sensitivity, and its value in each of its scenarios, whose names are `key=value`."""
    keys: dict[Key, dict[str, Any]] = defaultdict(dict)
    for name, scenario in site.results.study["scenarios"].items():
        written, equals, _ = name.partition("=")
        written = "load_growth.rate" if written == "load_growth" else written
        for key, value in _leaves(scenario) if equals else ():
            if f".{'.'.join(key)}".endswith(f".{written}"):
                keys[key][name] = value
    return keys


def _leaves(layer: dict[str, Any]) -> Iterator[tuple[Key, Any]]:
    for name, value in layer.items():
        for key, leaf in _leaves(value) if isinstance(value, dict) else [((), value)]:
            yield (name, *key), leaf


def _numbers(site: Site, key: Key, values: dict[str, Any]) -> dict[str, float]:
    """Those of a key's values that can stand on an axis, by scenario."""
    # A rate alone holds for the whole project, and the base case's may not.
    is_unlike = (
        next(iter(values)).startswith("load_growth=") and site.setting("load_growth", "years") is not None
    )
    values = values if is_unlike else values | {"base": site.setting(*key)}
    return {name: value for name, value in values.items() if type(value) in (int, float)}


def _sensitivity(site: Site, rows: pd.DataFrame, key: Key, values: dict[str, float]) -> Iterator[Figure]:
    rows = rows[rows["scenario"].isin(values)]
    table = costs.points(site, rows, rows["scenario"])
    if table.empty:
        return
    name, setting = settings.name(key), settings.of(key)
    unit = setting.unit(site.currency, site.setting(*key[:-1], "fuel_unit") or "")
    shown = pd.Series(values) * setting.factor
    table["value"] = rows["scenario"].map(shown)
    x = parts.cases("value", capitalised(name) + f" ({unit})" * bool(unit), shown)
    spec = costs.curves(site, table, x)
    if "base" in values:
        spec["layer"].insert(0, parts.rule("x", x, shown["base"]))
    caption = "The dashed line is the base case." * ("base" in values)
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
        "x": costs.axis(site),
        "tooltip": parts.TIP,
    }
    encoding["y"]["axis"] |= {"grid": True, "zindex": 0}
    encoding |= parts.by_system(site.results.study["systems"], table["system"])
    marks = parts.layer("point", table, size=110, strokeWidth=2, opacity=1, encoding=encoding)
    spec = parts.chart([marks], max(48 * rows["scenario"].nunique(), 160))
    caption = "The best design of each system. A missing point has no design."
    yield Figure("scenarios", "Cost in each scenario", caption, spec)


def _table(site: Site, rows: pd.DataFrame) -> Table:
    cost = rows[site.objective].where(rows["status"].isin(MEETS))
    base = cost["base"]
    change = [numbers("Against base", "%", 100 * (cost - base) / abs(base), 1)] if abs(base) > 0 else []
    return Table(
        "scenarios",
        "The result in each case",
        "",
        [
            words("Scenario", rows["scenario"]),
            words("System", wording.as_built(rows), menu=True),
            columns.result(answers.verdicts(rows)),
            *change,
            *columns.design(rows, site.glossary),
        ],
        columns.warnings(site.results, rows),
    )


def _tornadoes(site: Site, rows: pd.DataFrame, keys: dict[str, list[str]]) -> Iterator[Figure]:
    """`keys` has the scenarios of each key, by its name in words. A key that changes nothing has no bar."""
    rows = rows[rows["status"].isin(MEETS)]
    has_tariff = site.setting("economics", "tariff") is not None
    rows = rows.assign(equity_irr=100 * rows["equity_irr"].where(rows["npv"].notna() & has_tariff))
    shown = {
        "cost": (site.objective, "the cost"),
        "irr": ("equity_irr", "the equity IRR"),
        "tariff": ("required_tariff", "the required tariff"),
    }
    for name, (column, subject) in shown.items():
        values, title = rows[column].dropna(), site.glossary.title(column)
        if "base" in values and not (bars := _bars(values, keys, title)).empty:
            missing = [each for scenarios in keys.values() for each in scenarios if each not in values]
            named = wording.listed([*missing[:4], "others"] if len(missing) > 5 else missing)
            caption = _OF_A_TORNADO + f" There is no figure for {named}." * bool(missing)
            spec = _tornado(bars, values["base"], title)
            yield Figure(f"tornado-{name}", f"What moves {subject} most", caption, spec)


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
    layers = [
        parts.rule("x", x, base, colour=style.RULE),
        parts.layer("bar", bars.assign(base=base), size=18, encoding=encoding),
    ]
    return parts.chart(layers, max(52 * bars["key"].nunique(), 70))
