"""What a run ends with: the answer, a table if there are more rows, and what to check."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from textwrap import TextWrapper, indent
from typing import Any

import pandas as pd
from tabulate import tabulate

from hybridsize.errors import first_few
from hybridsize.notes import FAILURE, INFO, WARNING, Severity, Voice
from hybridsize.optimizers.comparison import unequal_budgets
from hybridsize.results import answers, files, fronts, scenarios
from hybridsize.results.answers import MEETS
from hybridsize.results.columns import DECLARED, KEY
from hybridsize.study import roster
from hybridsize.study.roster import Roster
from hybridsize.study.uncertainty import FEW_YEARS
from hybridsize.technologies.units import Look

MOST_ROWS, MOST_NOTES, MOST_NAMES = 15, 4, 3  # the notes are of each severity
_AUTHOR = Voice(count=str)  # a count is under its component's name here, and not under n_pv
_PENNY = 0.005  # a smaller loss is rounding
_wrapped = TextWrapper(110, subsequent_indent="    ", break_on_hyphens=False, break_long_words=False).fill


def text(tables: Path, provenance: dict[str, Any]) -> str:
    study, members = provenance["study"], provenance["components"]
    summary, money = _summary(tables), study["economics"]["currency"]
    limit = answers.report_limit(summary, study["report"]["max_lpsp"])
    at_limit = answers.at_limit(summary, limit)
    chosen = answers.cheapest(at_limit, "site", study["objective"], at_limit["verdict"] == "given")
    if len(chosen) > 1:
        # A system's optimum is not the site's while another system's search is unfinished.
        is_unproven = (chosen["verdict"] == "optimal") & ~chosen["answer.proven"]
        rows = chosen.assign(verdict=chosen["verdict"].mask(is_unproven, "feasible"))
        title = f"Each site's answer, with at most {_percent(limit)} of the load unmet:"
        parts = [[title], _table(rows, members, money), list(_shortfalls(rows))]
        asked = [name for name, key in {"fronts": "fronts", "risk": "uncertainty"}.items() if study.get(key)]
        parts += [[f"{name}.csv has each site's {name}." for name in asked]]
    else:
        rows = summary[summary["optimizer"] == "exact"] if "exact" in study["optimizers"] else summary
        rows = rows[[not scenarios.crossing(name) for name in rows["scenario"]]]
        if len(rows) > MOST_ROWS:
            rows = scenarios.nearest(rows, rows["notes"])
            rows = answers.best(rows, ["scenario", "max_lpsp"], study["objective"])
        parts = [list(_answer(chosen.iloc[0], members, money))]
        parts += [_table(rows, members, money)] if len(rows) > 1 else []
        parts += [list(_what_if(summary, chosen.iloc[0], study, members))]
        parts += [list(_fronts(tables, chosen.iloc[0], study))] if study.get("fronts") else []
        parts += [list(_risk(tables, chosen.iloc[0], study))] if study.get("uncertainty") else []
        rows = pd.concat([chosen, rows]).drop_duplicates(list(KEY))  # the answer's notes come first
    tally = ", ".join(f"{count:,} {verdict}" for verdict, count in summary["verdict"].value_counts().items())
    parts += [
        _optimizers(files.read(tables / "runs.csv")),
        [*_to_check(rows), *(_wrapped(f"Check: {caution}") for caution in provenance["cautions"])],
        [f"Rows of the summary: {tally}."],
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"


def _aligned(cells: Mapping[str, Any], texts: int) -> str:
    """A table of columns that are formatted already. The first `texts` are set left, and the others right."""
    columns = {header: [" ".join(cell.split()) for cell in column] for header, column in cells.items()}
    sides = ["left" if k < texts else "right" for k in range(len(columns))]
    return tabulate(columns, "keys", "plain", colalign=sides, disable_numparse=True)


def _summary(tables: Path) -> pd.DataFrame:
    """With each row's `notes`, its `verdict`, its `baseline`, and the `tariff` that its returns are at."""
    summary, stored = files.read(tables / "summary.csv"), files.StoredNotes(tables)
    summary = summary[files.results_in(summary.columns)]  # a site's label may have any name
    flows, baselines = files.read(tables / "cashflow.csv"), files.read(tables / "baseline.csv")
    tariffs = flows[flows["year"] == 0].set_index(list(KEY))["tariff"].to_dict()
    case = ["site", "scenario", "max_lpsp"]
    # A baseline that leaves more unmet than the design may is cheaper for that reason.
    unmet = baselines["lpsp"].map(", which leaves {:.2%} of the load unmet".format).astype(str)
    described = baselines["system"] + unmet.where(baselines["status"] == "as-is", "")
    systems = dict(zip(baselines[case].itertuples(index=False), described, strict=True))
    is_given = answers.is_given(summary, "site", stored.is_given(summary))
    return summary.assign(
        notes=stored.of_each(summary),
        verdict=summary["status"].mask(summary["status"].isin(MEETS) & is_given, "given"),
        tariff=[tariffs.get(key, float("nan")) for key in summary[list(KEY)].itertuples(index=False)],
        baseline=[systems.get(key, "") for key in summary[case].itertuples(index=False)],
    )


def _answer(row: pd.Series, members: Roster, money: str) -> Iterator[str]:
    """One site's answer in sentences."""
    limit = _percent(row["max_lpsp"])
    yield _wrapped(f"{row['site']}, with at most {limit} of the load unmet: {_verdict(row)}")
    if pd.isna(row["tac"]):
        return
    looks = roster.looks(members)
    plant = [
        f"{_size(row[column])} {unit} in {_units(row[f'n_{name}'], looks[name])}"
        for name, column, unit in _sizes(members)
        if row[f"n_{name}"]
    ]
    plant += [_units(row["n_inverter"], looks["inverter"])] if row["n_inverter"] else []
    details = [", ".join(plant) or "No plant", row["choices"], _controller(row, members)]
    lcoe = "" if pd.isna(row["lcoe"]) else f", or {row['lcoe']:,.3f} {money}/kWh"
    lines = [
        f"{'; '.join(filter(None, details))}.",
        f"Capital cost {row['capex']:,.0f} {money}. Total annualised cost {row['tac']:,.0f} {money}{lcoe}. "
        f"Unmet load {row['lpsp']:.2%}.",
    ]
    if row["status"] in MEETS:  # what a design that fails would earn is no argument for it
        lines += [*_saving(row, money), *_returns(row, money)]
    yield from (_wrapped(f"  {line}") for line in lines)


def _verdict(row: pd.Series) -> str:
    system, is_proven = row["system"], row["answer.proven"]
    if row["verdict"] == "given":
        return f"the given {system} design meets the constraints."
    if row["status"] in MEETS:
        sureness = "proven" if is_proven else "the best found, but not proven"
        return f"this {system} design is {sureness} to cost least."
    if pd.notna(row["tac"]):
        return f"the given {system} design does NOT meet the constraints."
    if row["status"] == "failed":
        return "it could not be sized."
    return "no design meets the constraints." if is_proven else "no design was found to meet the constraints."


def _saving(row: pd.Series, money: str) -> Iterator[str]:
    if abs(saving := row["saving_npc"]) > _PENNY:
        amount = f"{abs(saving):,.0f} {money}"
        result = f"saves {amount}" if saving > 0 else f"costs {amount} more"
        yield f"Against the baseline, {row['baseline']}, it {result} over the project, in present value."


def _returns(row: pd.Series, money: str) -> Iterator[str]:
    """With no tariff in the study, the cash flow is at the one that the target return needs."""
    if pd.isna(row["tariff"]):
        return
    forms = {
        "npv": f"the net present value is {{:,.0f}} {money}"
        + ", which is a loss" * bool(row["npv"] < -_PENNY),
        "equity_irr": "the equity earns {:.1%} a year",
        "min_dscr": "the lowest debt cover is {:.2f}",
    }
    figures = "; ".join(form.format(row[name]) for name, form in forms.items() if pd.notna(row[name]))
    required = f"The required tariff is {row['required_tariff']:,.4g} {money}/kWh."
    if pd.notna(row["npv"]):
        yield f"At the tariff of {row['tariff']:,.4g} {money}/kWh, {figures}."
        if pd.notna(cover := row["min_dscr_at_required_tariff"]):
            required += f" At that tariff, the lowest debt cover is {cover:.2f}."
        yield from [required] if pd.notna(row["required_tariff"]) else []
        if pd.notna(grant := row["required_grant_per_connection"]):
            yield f"At the given tariff, the required grant is {grant:,.0f} {money} for each connection."
    elif pd.notna(row["required_tariff"]):
        yield f"{required} At that tariff, {figures}." if figures else required


def _what_if(summary: pd.DataFrame, base: pd.Series, study: dict[str, Any], members: Roster) -> Iterator[str]:
    """What each scenario changed, and what became of the answer. The report has the map of `crossed`."""
    keys, money = study.get("scenarios", {}), study["economics"]["currency"]
    rows = scenarios.candidates(summary, summary["notes"], base, keys)
    outcomes = answers.best(rows, ["scenario"], study["objective"]).set_index("scenario")
    names = [name for name in keys if not scenarios.crossing(name)]
    for name in names[:MOST_ROWS]:
        changed = first_few([_change(*each) for each in scenarios.changes(keys[name])], 5) or "no change"
        held = ", on the same plant" * keys[name]["same_plant"]
        yield _wrapped(f"What if{f' ({name})' * ('=' not in name)}: {changed}{held}.")
        yield indent(_wrapped(" ".join(_outcome(outcomes.loc[name], base, members, money))), "  ")
    if len(names) > MOST_ROWS:
        yield f"... and {len(names) - MOST_ROWS:,} more scenarios"
    if crossed := [name for name in keys if scenarios.crossing(name)]:
        winners = outcomes.loc[crossed]
        systems = winners["system"].where(winners["status"].isin(MEETS), "no system").value_counts()
        wins = ", ".join(f"{system} in {count}" for system, count in systems.items())
        yield _wrapped(f"Of the {len(crossed)} crossed cases, the cheapest is {wins}. The report maps them.")


def _change(key: tuple[str, ...], value: Any) -> str:
    words = " ".join(word for word in key if word not in ("components", "economics", "finance", "options"))
    text = f"{value:,.10g}" if type(value) in (int, float) else "none" if value is None else str(value)
    return f"{words.replace('_', ' ')} {text if len(text) < 40 else 'changed'}"


def _outcome(row: pd.Series, base: pd.Series, members: Roster, money: str) -> Iterator[str]:
    failures = _AUTHOR.sentences(note for note in row["notes"] if note.severity == FAILURE)
    if pd.isna(row["tac"]):
        yield failures
        return

    def against_base(column: str, form: str, unit: str = "") -> str:
        new, old = _figures(pd.Series([row[column], base[column]]), form)
        return f"{new}{unit}" + f" (was {old})" * (old not in (new, "-"))

    sizes = [
        f"{name} {against_base(column, ',.6g', f' {unit}')}"
        for name, column, unit in _sizes(members)
        if row[column] != base[column] and (row[column] or base[column] > 0)
    ]
    sizes += [row["choices"]] if row["choices"] not in ("", base["choices"]) else []
    yield from [f"It does NOT meet the constraints. {failures}"] if failures else []
    yield f"The design has {', '.join(sizes)}." if sizes else "The sizes stay."
    yield f"Capital cost {against_base('capex', ',.0f', f' {money}')}."
    yield f"Cost of energy {against_base('lcoe', ',.3f', f' {money}/kWh')}."
    returns = {"equity_irr": ("Equity IRR", ".1%"), "min_dscr": ("Lowest debt cover", ".2f")}
    returns |= {"required_tariff": ("Required tariff", ",.4g")}
    for column, (words, form) in returns.items():
        yield from [f"{words} {against_base(column, form)}."] if pd.notna(row[column]) else []


def _of_answer(path: Path, answer: pd.Series) -> pd.DataFrame:
    rows = answers.at_limit(files.read(path), answer["max_lpsp"])
    return rows[rows["system"] == answer["system"]]


def _figure(name: str, value: float) -> str:
    if pd.isna(value):
        return "-"
    is_share = name in DECLARED and DECLARED[name].unit == "share"
    return (
        f"{value:.2%}" if is_share else f"{value:,.0f}" if abs(value) >= 100 or not value else f"{value:.3f}"
    )


def _fronts(tables: Path, answer: pd.Series, study: dict[str, Any]) -> Iterator[str]:
    money, objective = study["economics"]["currency"], study["objective"]
    every, runs = (
        answers.at_limit(files.read(tables / name), answer["max_lpsp"])
        for name in ("fronts.csv", "front_runs.csv")
    )
    for figure, rows in every.groupby("front", sort=False):
        for system in fronts.worth_reading(rows, answer["system"], objective):
            points = fronts.read(rows[rows["system"] == system], objective).reset_index()
            yield _front(points, runs[(runs["front"] == figure) & (runs["system"] == system)], money)


def _front(points: pd.DataFrame, runs: pd.DataFrame, money: str) -> str:
    figure, proven = points["front"][0], (points["status"] == "optimal").sum()
    places = [f"{_figure(figure, row['limit'])} at {row['tac']:,.0f}" for _, row in points.iterrows()]
    span = f"from {places[0]} to {places[-1]}" if len(points) > 1 else f"only {places[0]}"
    said = [f"Front of {figure} for {points['system'][0]}, with {proven} of {len(points)} points proven:"]
    said += [f"{span} {money} a year."]
    for knee in points.index[points["is_knee"] & points["step"].shift(-1).notna()][:1]:
        step = f"{_size(points['step'][knee + 1])} {money} {fronts.STEPS[figure][1]}"
        said += [f"The knee is {places[knee]}, and the next step costs {step}."]
    if len(runs):
        said += [f"NSGA-II has {runs['hypervolume'].mean():.1%} of its hypervolume, and an IGD of"]
        said += [f"{_figure('igd', runs['igd'].mean())}, as means of {len(runs)} runs."]
    return _wrapped(" ".join(said))


def _risk(tables: Path, answer: pd.Series, study: dict[str, Any]) -> Iterator[str]:
    if (rows := _of_answer(tables / "risk.csv", answer)).empty:
        return
    cells = {"figure": rows["figure"], "matters most": rows["matters_most"].replace("", "-")}
    for column in ("p10", "p50", "p90", "target"):
        cells[column] = pd.Series(map(_figure, rows["figure"], rows[column]))
    yield f"Risk of this plant, in {study['uncertainty']['samples']:,} draws. p90 is the high side:"
    yield _aligned(cells | {"chance of missing it": _figures(rows["chance_missed"], ".1%")}, 2)
    if (years := rows["weather_years"].iloc[0]) < FEW_YEARS:
        yield f"The weather has only {years:.0f} year{'s' * bool(years > 1)} to draw from."


def _shortfalls(chosen: pd.DataFrame) -> Iterator[str]:
    """Over all sites, since the table may show only the first."""
    meets = chosen["status"].isin(MEETS)
    troubles = {
        "Not sized": chosen["status"] == "failed",
        "No design that meets the constraints": chosen["status"] == "infeasible",
        "A loss at the site's tariff": meets & (chosen["npv"] < -_PENNY),
        "Costs more than its baseline": meets & (chosen["saving_npc"] < -_PENNY),
    }
    for trouble, has_it in troubles.items():
        if has_it.any():
            yield _wrapped(f"{trouble}: {_some(list(chosen['site'][has_it]))}.")


def _table(all_rows: pd.DataFrame, members: Roster, money: str) -> list[str]:
    rows = all_rows.head(MOST_ROWS)
    names = [name for name in KEY if name == "system" or all_rows[name].nunique() > 1]
    cells: dict[str, Any] = {
        name: rows[name].map(_percent) if name == "max_lpsp" else rows[name] for name in names
    }
    cells["status"] = rows["verdict"]
    optional = {"choices": rows["choices"], "dispatch": rows.apply(_controller, axis=1, args=(members,))}
    cells |= {name: column.replace("", "-") for name, column in optional.items() if (column != "").any()}
    texts = len(cells)
    for name, column, unit in _sizes(members):
        if rows[f"n_{name}"].any():
            pairs = zip(rows[column], rows[f"n_{name}"], strict=True)
            cells[f"{name} {unit}"] = [f"{_size(size)} ({n:,.0f})" if n > 0 else "-" for size, n in pairs]
    cells[f"{money}/year"] = _figures(rows["tac"], ",.0f")
    cells[f"{money}/kWh"] = _figures(rows["lcoe"], ",.3f")
    cells["unmet"] = _figures(rows["lpsp"], ".2%")
    if (npv := rows["npv"].where(rows["status"].isin(MEETS))).notna().any():
        cells["tariff"] = _figures(rows["tariff"].where(npv.notna()), ",.4g")
        cells["net present value"] = _figures(npv, ",.0f")
    more = [f"... and {len(all_rows) - MOST_ROWS:,} more"] if len(all_rows) > MOST_ROWS else []
    return [_aligned(cells, texts), *more, "The numbers of units are in brackets. Costs are annualised."]


def _to_check(rows: pd.DataFrame) -> Iterator[str]:
    """Each note once, the gravest first, with the rows that it is on unless those are all."""
    names = ["site"] if rows["site"].nunique() > 1 else [name for name in KEY if rows[name].nunique() > 1]
    said: dict[Severity, dict[str, list[str]]] = {FAILURE: {}, WARNING: {}, INFO: {}}
    for row in rows[[*names, "notes"]].to_dict("records"):
        where = " ".join(_percent(row[name]) if name == "max_lpsp" else row[name] for name in names)
        for note in row["notes"]:
            said.get(note.severity, {}).setdefault(_AUTHOR.sentence(note), []).append(where)
    for severity, sentences in said.items():
        label = "Note" if severity == INFO else "Check"
        for sentence, own in list(sentences.items())[:MOST_NOTES]:
            yield _wrapped(f"{label}{'' if len(own) >= len(rows) else f' ({_some(own)})'}: {sentence}")
        if len(sentences) > MOST_NOTES:
            yield f"{label}: the column `note` of summary.csv has {len(sentences) - MOST_NOTES:,} more."


def _optimizers(runs: pd.DataFrame) -> list[str]:
    if runs.empty:
        return []
    runs = runs.assign(feasible=runs["status"] == "feasible", optimal=runs["gap"] == 0)
    means = runs.groupby("optimizer", sort=False)[["feasible", "optimal", "gap", "evaluations"]].mean()
    cells = {
        "optimizer": means.index,
        "runs feasible": _figures(means["feasible"], ".0%"),
        "at the optimum": _figures(means["optimal"], ".0%"),
        "mean gap": _figures(means["gap"], ".3%"),
        "evaluations": _figures(means["evaluations"], ",.0f"),
    }
    title = "The metaheuristics, over all problems. comparison.csv has each problem's table:"
    lines = [title, _aligned(cells, 1)]
    caution = unequal_budgets(runs)
    return [*lines, _wrapped(f"{caution} Set `budget` to make them equal.")] if caution else lines


def _sizes(members: Roster) -> list[tuple[str, str, str]]:
    """Each component's name, and the column and unit of its size."""
    sources = [(name, f"{name}_kw", "kW") for name in roster.sources(members)]
    gensets = [(name, f"{name}_kw", "kW") for name in roster.gensets(members)]
    return [*sources, ("battery", "battery_kwh", "kWh"), *gensets]


def _controller(row: pd.Series, members: Roster) -> str:
    has_genset = any(row[f"n_{name}"] > 0 for name in roster.gensets(members))
    if row["dispatch"] == "battery-first" or not has_genset:
        return ""
    return row["dispatch"] + (f" to {_percent(row['setpoint_soc'])}" if row["setpoint_soc"] > 0 else "")


def _units(count: float, look: Look) -> str:
    return f"{count:,.0f} {look.unit if count == 1 else look.units}"


def _size(size: float) -> str:
    return f"{size:,.0f}" if size >= 1000 else f"{size:.4g}"


def _percent(share: float) -> str:
    return f"{100 * share:g}%"


def _figures(values: pd.Series, form: str) -> list[str]:
    return ["-" if pd.isna(value) else format(value, form) for value in values]


def _some(names: list[str]) -> str:
    return first_few(names, MOST_NAMES, "; ")
