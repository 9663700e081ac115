"""How a site's answer moves with the scenarios and the sensitivity."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from hybridsize.errors import capitalised, first_few
from hybridsize.files import slug
from hybridsize.keys import factor_in
from hybridsize.model.figures import CONSTRAINTS
from hybridsize.report import columns, notes, settings, wording
from hybridsize.report.blocks import NO_SECTION, Figure, Section, Spec, Table, numbers, words
from hybridsize.report.charts import parts, style
from hybridsize.report.sections import costs
from hybridsize.report.settings import Key
from hybridsize.report.site import Site
from hybridsize.results import answers
from hybridsize.results.answers import MEETS
from hybridsize.results.scenarios import candidates, changes, crossing
from hybridsize.study.percentages import leaves, scaled

_OF_A_TORNADO = (
    "One key changes at a time, from the base case. Its two values give the left end and the right."
)
_NO_DESIGN = "No design"
_MOST_LABELLED = 8  # columns of the map that have room for a number
_SIDES = {"Below the base case": "#44aa99", "Above the base case": "#332288"}


def section(site: Site) -> Section:
    if not site.results.study["scenarios"]:
        return NO_SECTION
    rows = site.designs[site.designs["max_lpsp"] == site.results.limit]
    scenarios = site.results.study["scenarios"]
    possible = candidates(site.summary, site.results.notes.of_each(site.summary), site.answer, scenarios)
    cheapest = site.results.cheapest(possible, "scenario")
    cheapest = cheapest.filter(["base", *scenarios], axis=0)  # in the study's order
    crossed = [name for name in scenarios if crossing(name)]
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
        *_scenarios(site, rows[~rows["scenario"].isin([*swept, *crossed])]),
        *_map(site, cheapest.loc[crossed]),
    ]
    unless = ", unless it keeps the plant" * any(own.get("same_plant") for own in scenarios.values())
    lead = f"Every case is sized anew{unless}, with {wording.limit(site.results.limit)}."
    return Section("scenarios", "Scenarios", lead, [*blocks, _table(site, cheapest)])


def _sensitivity_keys(site: Site) -> dict[Key, dict[str, Any]]:
    """Each key of the sensitivity, and its value in each of its scenarios, whose names are `key=value`."""
    keys: dict[Key, dict[str, Any]] = defaultdict(dict)
    for name, scenario in site.results.study["scenarios"].items():
        written, equals, _ = name.partition("=")
        written = "load_growth.rate" if written == "load_growth" else written
        for key, value in leaves(scenario) if equals and not crossing(name) else ():
            if f".{'.'.join(key)}".endswith(f".{written}"):
                keys[key][name] = value
    return keys


def _numbers(site: Site, key: Key, values: dict[str, Any]) -> dict[str, float]:
    """Those of a key's values that can stand on an axis, by scenario."""
    # A rate alone holds for the whole project, and the base case's may not.
    is_unlike = (
        next(iter(values)).startswith("load_growth=") and site.setting("load_growth", "years") is not None
    )
    values = values if is_unlike else values | {"base": site.setting(*key)}
    if any(factor_in(value) is not None for value in values.values()):
        base = site.setting(*key)
        values = {
            name: each if factor_in(each) is None else scaled(base, each) for name, each in values.items()
        }
    return {name: value for name, value in values.items() if type(value) in (int, float)}


def _sensitivity(site: Site, rows: pd.DataFrame, key: Key, values: dict[str, float]) -> Iterator[Figure]:
    rows = rows[rows["scenario"].isin(values)]
    table = costs.points(site, rows, rows["scenario"])
    if table.empty:
        return
    name = name_of(key) if key[0] in CONSTRAINTS else settings.name(key)
    setting, unit = settings.of(key), _unit(site, key)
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


def _changed(site: Site, scenario: dict[str, Any]) -> str:
    """Such as `Diesel fuel price +20%; same plant`."""
    said = [_in_words(site, key, value) for key, value in changes(scenario)]
    parts = [first_few(said, 5, "; "), "same plant" * scenario.get("same_plant", False)]
    return capitalised("; ".join(filter(None, parts))) + "." * any(parts)


def _in_words(site: Site, key: Key, value: Any) -> str:
    setting = settings.of(key)
    if not setting.label and (value is None or isinstance(value, str)):  # a constraint
        name = CONSTRAINTS[key[0]].name
        return f"without {name}" if value is None else f"{name} {value_of(site, key, value)}"
    return " ".join(filter(None, [setting.label and name_of(key), value_of(site, key, value)]))


def name_of(key: Key) -> str:
    """Within a sentence: `battery lfp capital cost`."""
    if key[0] in CONSTRAINTS:
        return CONSTRAINTS[key[0]].name
    if settings.of(key).label.endswith(" at"):  # `Energy bought at` is no name for a price
        return settings.name(key)
    owner = [word for word in key[1:-1] if word not in ("options", "existing")] * (key[0] == "components")
    return " ".join([*map(wording.in_a_sentence, owner), wording.uncapitalised(settings.of(key).label)])


def value_of(site: Site, key: Key, value: Any) -> str:
    if factor_in(value) is not None:
        return value.replace("-", "−")
    return settings.of(key).text(value, site.currency, _fuel(site, key))


def _fuel(site: Site, key: Key) -> str:
    return (key[0] == "components" and site.setting(*key[:2], "fuel_unit")) or "litre"


def _unit(site: Site, key: Key) -> str:
    if key[0] in CONSTRAINTS:
        return site.glossary.entry(CONSTRAINTS[key[0]].figure).unit
    return settings.of(key).unit(site.currency, _fuel(site, key))


def _map(site: Site, rows: pd.DataFrame) -> Iterator[Figure]:
    """Which system wins for each pair of the values of `crossed`."""
    if rows.empty:
        return
    meets = rows["status"].isin(MEETS)
    table = pd.DataFrame({"system": wording.as_built(rows).where(meets, _NO_DESIGN)})
    costs_in_words = rows[site.objective].map(site.cost).where(meets, "")
    table["cost"] = rows[site.objective].map(lambda cost: wording.number(cost)).where(meets, "")
    encoding, stored = {}, dict(leaves(site.results.study["scenarios"][rows.index[0]]))
    for side, channel in enumerate("xy"):
        written = crossing(rows.index[0])[side][0]
        key = next((key for key in stored if f".{'.'.join(key)}".endswith(f".{written}")), (written,))
        table[channel] = [crossing(name)[side][1].replace("-", "−") for name in rows.index]
        table[channel] = table[channel].replace("null", "None")
        values, title = list(table[channel].unique()), capitalised(name_of(key))
        if "%" not in (unit := _unit(site, key)) + "".join(values):  # a share stands as it was typed
            title += f" ({unit})" * bool(unit)
        scale = {"domain": values if channel == "x" else values[::-1]}
        encoding[channel] = {"field": channel, "type": "ordinal", "scale": scale, "axis": {"title": title}}
    verdicts = answers.verdicts(rows).map(wording.VERDICTS)
    table["tip"] = list(map(wording.lines, rows.index, table["system"], costs_in_words, verdicts))
    built = list(table["system"][meets].unique())
    colours = style.colours_of(dict.fromkeys([*map(wording.system, site.results.study["systems"]), *built]))
    colours = {name: colours[name] for name in built}  # a study's system keeps its colour in every figure
    colours |= {} if meets.all() else {_NO_DESIGN: style.RULE}
    table["ink"] = ["white" if style.is_dark(colours[name]) else "black" for name in table["system"]]
    cells = {"color": parts.keyed("system", colours), "tooltip": parts.TIP}
    layers = [parts.layer("rect", stroke="white", strokeWidth=2, encoding=cells)]
    caption = "Each cell is sized anew, and has the colour of the cheapest system as it is built."
    if table["x"].nunique() <= _MOST_LABELLED:
        ink = {"field": "ink", "type": "nominal", "scale": None}
        layers.append(parts.layer("text", encoding={"text": {"field": "cost"}, "fill": ink}))
        caption += f" Its number is the {wording.uncapitalised(site.glossary.title(site.objective))}."
    height = min(max(44 * table["y"].nunique(), 130), 440)
    spec = parts.chart(layers, height, data=parts.records(table), encoding=encoding)
    yield Figure("crossed", "Which system wins where", caption, spec)


def _table(site: Site, rows: pd.DataFrame) -> Table:
    cost = rows[site.objective].where(rows["status"].isin(MEETS))
    base = cost["base"]
    change = [numbers("Against base", "%", 100 * (cost - base) / abs(base), 1)] if abs(base) > 0 else []
    scenarios = site.results.study["scenarios"]
    changed = [_changed(site, scenarios.get(name, {})) for name in rows["scenario"]]
    warnings = site.results.notes.of_each(rows).map(notes.warning)
    returns = [name for name in ("equity_irr", "min_dscr", "required_tariff") if rows[name].notna().any()]
    return Table(
        "scenarios",
        "The result in each case",
        "",
        [
            words("Scenario", rows["scenario"]),
            words("System", wording.as_built(rows), menu=True),
            columns.result(answers.verdicts(rows)),
            *change,
            *(site.glossary.column(name, rows[name]) for name in returns),
            *columns.design(rows, site.glossary),
        ],
        words("Note", [" ".join(filter(None, each)) for each in zip(changed, warnings, strict=True)]),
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
