"""The small table that a run ends with."""

import re
import textwrap
import unicodedata
from pathlib import Path
from typing import Any

import pandas as pd

from hybridsize.results import answers, budgets, files
from hybridsize.study import roster
from hybridsize.study.roster import Roster

MOST_ROWS, MOST_NOTES = 30, 4


def text(tables: Path, provenance: dict[str, Any]) -> str:
    study, summary = provenance["study"], files.read(tables / "summary.csv")
    tally = ", ".join(f"{count:,} {status}" for status, count in summary["status"].value_counts().items())
    cautions = [_wrapped(f"Check: {caution}") for caution in provenance["cautions"]]
    parts = [
        *_designs(summary, study, provenance["components"]),
        _optimizers(files.read(tables / "runs.csv")),
        cautions,
    ]
    return "".join("\n".join(lines) + "\n\n" for lines in parts if lines) + f"Rows of the summary: {tally}.\n"


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 110, subsequent_indent="    ", break_on_hyphens=False, break_long_words=False)


def _optimizers(runs: pd.DataFrame) -> list[str]:
    if runs.empty:
        return []
    runs = runs.assign(feasible=runs["status"] == "feasible", optimal=runs["gap"] == 0)
    means = runs.groupby("optimizer", sort=False)[["feasible", "optimal", "gap", "evaluations"]].mean()
    caution = budgets.caution(runs)
    cells = {
        "optimizer": list(means.index),
        "runs feasible": _figures(means["feasible"], ".0%"),
        "at the optimum": _figures(means["optimal"], ".0%"),
        "mean gap": _figures(means["gap"], ".3%"),
        "evaluations": _figures(means["evaluations"], ",.0f"),
    }
    return [
        "The metaheuristics, over all problems. comparison.csv has each problem's table:",
        "",
        *_aligned(cells),
        *(["", _wrapped(f"{caution} Set `budget` to make them equal.")] if caution else []),
    ]


def _designs(summary: pd.DataFrame, study: dict[str, Any], members: Roster) -> tuple[list[str], list[str]]:
    """A table and its notes: every row of a one-site study, or else the best system at each limit."""
    rows = summary[summary["optimizer"] == "exact"] if "exact" in study["optimizers"] else summary
    title = "The best design for each system and limit:"
    if len(study["sites"]) > 1 or len(rows) > MOST_ROWS:
        rows = answers.best(rows, ["site", "scenario", "max_lpsp"], study["objective"])
        title = "The cheapest system for each site and limit:"
    shown = rows.head(MOST_ROWS if len(rows) <= MOST_ROWS else MOST_ROWS // 2)
    notes = [note for note in shown["note"].unique() if note][:MOST_NOTES]
    lines = [title, "", *_aligned(_cells(shown, notes, study, members))]
    if len(shown) < len(rows):
        lines.append(f"... and {len(rows) - len(shown):,} more")
    footnotes = [_wrapped(_legend(shown))]
    footnotes += [_wrapped(f"[{k}] {_as_headed(note, members)}") for k, note in enumerate(notes, 1)]
    if set(shown["note"]) - {"", *notes}:
        footnotes.append("[+] See the column `note` of summary.csv.")
    return lines, footnotes


def _as_headed(note: str, members: Roster) -> str:
    """A note names a count by its column in summary.csv, as `n_pv`. Here that column is headed `pv`."""
    names = "|".join(map(re.escape, roster.looks(members)))
    return re.sub(rf"(?<!\S)n_({names})(?=[.,]?(?:\s|$))", r"\1", note)


def _legend(rows: pd.DataFrame) -> str:
    legend = (
        "Under each component is its number of units. The costs are the total annualised cost (TAC) and the "
        "levelised cost of energy (LCOE). `unmet` is the loss of power supply probability (LPSP)"
    )
    if ((rows["design_year_lpsp"] - rows["lpsp"]).abs() > 1e-9).any():
        return f"{legend} in the mean year; the limit holds in the design year too."
    return f"{legend}."


def _figures(values: pd.Series, form: str) -> list[str]:
    return ["-" if pd.isna(value) else format(value, form) for value in values]


def _cells(
    rows: pd.DataFrame, notes: list[str], study: dict[str, Any], members: Roster
) -> dict[str, list[str]]:
    currency = study["economics"]["currency"]
    uncounted = {"grid"} if study["components"]["inverter"]["count"] == "search" else {"grid", "inverter"}
    counted = [name for name in roster.looks(members) if name not in uncounted and rows[f"n_{name}"].any()]
    marks = [f" [{notes.index(note) + 1}]" if note in notes else " [+]" * bool(note) for note in rows["note"]]
    return {
        **{name: list(rows[name]) for name in ("site", "system")},
        **{name: list(rows[name]) for name in ("scenario", "optimizer") if rows[name].nunique() > 1},
        "limit": [f"{100 * limit:g}%" for limit in rows["max_lpsp"]],
        **{name: _figures(rows[f"n_{name}"], ",.0f") for name in counted},
        **({"choices": list(rows["choices"])} if (rows["choices"] != "").any() else {}),
        **_controllers(rows, members),
        f"{currency}/year": _figures(rows["tac"], ",.0f"),
        f"{currency}/kWh": _figures(rows["lcoe"], ",.3f"),
        "unmet": _figures(rows["lpsp"], ".2%"),
        "status": [status + mark for status, mark in zip(rows["status"], marks, strict=True)],
    }


def _controllers(rows: pd.DataFrame, members: Roster) -> dict[str, list[str]]:
    if rows["dispatch"].isin(["", "battery-first"]).all():
        return {}
    gensets = rows[[f"n_{name}" for name in roster.gensets(members)]].sum(axis=1)
    chosen = zip(gensets, rows["dispatch"], rows["setpoint_soc"], strict=True)
    return {
        "dispatch": [name + f" to {100 * soc:g}%" * (soc > 0) if n > 0 else "-" for n, name, soc in chosen]
    }


def _aligned(cells: dict[str, list[str]]) -> list[str]:
    padded = []
    for header, values in cells.items():
        texts = [" ".join(text.split()) for text in (header, *values)]
        widest = max(map(_width, texts))
        pads = [" " * (widest - _width(text)) for text in texts]
        is_text = header in ("site", "system", "scenario", "optimizer", "choices", "dispatch", "status")
        padded.append([text + pad if is_text else pad + text for text, pad in zip(texts, pads, strict=True)])
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text
    )
