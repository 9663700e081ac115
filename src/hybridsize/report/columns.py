"""Rows of the summary as columns of a table on the page."""

import pandas as pd

from hybridsize.report import notes, wording
from hybridsize.report.blocks import Column, words
from hybridsize.report.glossary import Glossary
from hybridsize.report.stored import Results
from hybridsize.results import answers


def system(rows: pd.DataFrame) -> Column:
    names = {name: wording.system(name) for name in rows["system"].unique()}
    return words("System", rows["system"].map(names), menu=True)


def result(verdicts: pd.Series) -> Column:
    column = words("Result", verdicts.map(wording.VERDICTS), menu=True)
    return column | {"badges": verdicts.unique().tolist()}


def status(results: Results, rows: pd.DataFrame) -> Column:
    return result(answers.of_each_system(rows, results.notes.is_given(rows)))


def design(rows: pd.DataFrame, glossary: Glossary) -> list[Column]:
    """Costs, reliability and sizes. What no row has is left out."""
    if rows["tac"].isna().all():
        return []
    parts = wording.sized_parts(rows["system"].unique())
    return [
        *(glossary.column(name, rows[name]) for name in ("tac", "lcoe", "capex", "lpsp")),
        *glossary.columns(rows, map(wording.capacity, parts)),
        *options(rows),
        *controllers(rows, [part for part in parts if f"{part}_starts" in rows]),
        *glossary.columns(rows, ["gap"]),
    ]


def options(rows: pd.DataFrame) -> list[Column]:
    """No column where no design has a unit that was chosen among options."""
    if (rows["choices"] == "").all():
        return []
    names = [wording.options(row) for row in rows.filter(regex="^(choices$|n_)").to_dict("records")]
    return [words("Options", names, menu=True)] if any(names) else []


def controllers(rows: pd.DataFrame, gensets: list[str]) -> list[Column]:
    """No column where all are battery-first, and no entry for a design without a genset."""
    if rows["dispatch"].isin(["", "battery-first"]).all():
        return []
    names = pd.Series(map(wording.controller, rows["dispatch"], rows["setpoint_soc"]), rows.index)
    has_none = rows[[f"n_{name}" for name in gensets]].sum(axis=1, min_count=1) == 0
    return [words("Dispatch", names.mask(has_none), menu=True)]


def warnings(results: Results, rows: pd.DataFrame) -> Column:
    return words("Note", results.notes.of_each(rows).map(notes.warning))
