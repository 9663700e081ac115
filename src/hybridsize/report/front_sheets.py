"""The sheets that the workbook opens with, which are for reading: the answer, the inputs and a glossary."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from hybridsize.errors import capitalised
from hybridsize.notes import FAILURE
from hybridsize.report import columns, glossary, notes, wording
from hybridsize.report.blocks import MOST_CARDS, Facts
from hybridsize.report.cells import HEADING, write_columns, write_text, write_value
from hybridsize.report.charts.style import ACCENT, MUTED
from hybridsize.report.sections import answer, assumptions, overview, programme, savings
from hybridsize.report.stored import Results
from hybridsize.report.wording import OPTIONS
from hybridsize.results import files
from hybridsize.results.columns import Figure, added_to
from hybridsize.study.schema import Programme

Field = tuple[str, pd.Series]  # a figure's name or a heading, and a value for each site
_COSTS = ("capex", "tac", "lcoe", "npc")
_RELIABILITY = ("lpsp", "availability", "renewable_fraction")
_SUPPLY = ("fuel_litres", "co2_kg", "import_kwh", "export_kwh")
_SAVINGS = ("saving_npc", "saving_payback_years", "fuel_saved_litres", "co2_saved_kg")
_RETURNS = ("npv", "project_irr", "equity_irr", "cash_payback_years", "min_dscr")
_REQUIRED = ("required_tariff", "min_dscr_at_required_tariff", "required_grant_per_connection")
_LINE_PT, _PORTRAIT_WIDTH = 15, 100  # widths are in letters
_HEADING_ROW = 3  # under the title, the lead and a blank row


class _Sheet:
    """A title, a sentence and one table. Rows must be written from the top down."""

    def __init__(self, book: Workbook, name: str, title: str, lead: str, widths: list[int]) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(name), _HEADING_ROW
        self.widths = widths
        self.sheet.hide_gridlines(2)
        if sum(widths) > _PORTRAIT_WIDTH:
            self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        for k, width in enumerate(widths):
            self.sheet.set_column(k, k, width)
        self.sheet.set_row(0, 24)
        write_text(self.sheet, 0, 0, title, self.form(bold=True, font_size=15, font_color=ACCENT))
        self.sheet.set_row(1, _height(lead, sum(widths)))
        self.sheet.merge_range(1, 0, 1, len(widths) - 1, "", muted := self.wrapped(font_color=MUTED))
        write_text(self.sheet, 1, 0, lead, muted)

    def form(self, **look: Any) -> Any:
        return self.book.add_format({"valign": "top"} | look)

    def wrapped(self, **look: Any) -> Any:
        return self.form(text_wrap=True, **look)

    def add_headings(self, texts: list[str], aligns: Iterable[str] = ()) -> None:
        forms = [self.wrapped(**HEADING, align=align) for align in aligns or ["left"] * len(texts)]
        self.add_wrapped_row(texts, forms)
        self.sheet.freeze_panes(self.row, 1)

    def add_wrapped_row(self, values: list[Any], forms: list[Any]) -> None:
        """A spreadsheet does not always raise a row to fit its text."""
        self.sheet.set_row(self.row, max(map(_height, values, self.widths)))
        for k, (value, form) in enumerate(zip(values, forms, strict=True)):
            write_value(self.sheet, self.row, k, value, form)
        self.row += 1


def _height(value: object, width: int) -> int:
    return _LINE_PT * (max(len(textwrap.wrap(value, width - 2)), 1) if isinstance(value, str) else 1)


def add(book: Workbook, results: Results, tables: dict[str, pd.DataFrame]) -> dict[str, str]:
    """`tables` are the workbook's other sheets, for the glossary. Returns what each new sheet holds."""
    about = {}
    if results.programme:
        about["Plan"] = "Each settlement's option and cost, in the order of building."
        _add_fields(book, "Plan", results, programme.lead(results), list(_plan(results)))
    _add_fields(book, "Result", results, overview.lead(results), list(_result(results)))
    _add_inputs(book, results)
    _add_glossary(book, results, tables)
    return about | {
        "Result": "Each site's plant, and whether it meets the constraints, with headings in words.",
        "Inputs": "The assumptions. report.html has the whole study.",
        "Glossary": "What each column of the other sheets holds.",
    }


def _in_words(plan: pd.DataFrame) -> pd.DataFrame:
    funded = plan["funded"].map({True: "Yes", False: "No"})
    return plan.assign(option=plan["option"].map(OPTIONS).fillna("None"), funded=funded)


def _plan(results: Results) -> Iterator[Field]:
    keys = Programme(**results.study["programme"])
    rows = _in_words(programme.settlements(results, keys).sort_values("rank", kind="stable"))
    first = ["site", "rank", "option", "funded", "group", "people"]
    for name in dict.fromkeys([*first, *results.plan, "latitude", "longitude"]):
        if rows[name].replace("", None).notna().any():
            yield capitalised(keys.group_by or "") if name == "group" else name, rows[name]


def _result(results: Results) -> Iterator[Field]:
    answers = results.answers

    def filled(*names: str) -> Iterator[Field]:
        return ((name, answers[name]) for name in names if name in answers and answers[name].any())

    yield "site", answers["site"]
    yield "System", wording.as_built(answers)
    yield "Result", results.verdicts.map(wording.VERDICTS)
    own_notes = results.notes.of_each(answers)
    why = own_notes.map(lambda each: notes.in_words(note for note in each if note.severity == FAILURE))
    if why.any():
        yield "Why it fails", why
    met = [answer.conditions_met(results, row) for row in answers.to_dict("records")]
    marks = pd.DataFrame(met, answers.index)
    for key, condition in answer.conditions(results).items():
        if key in marks:
            yield capitalised(condition), marks[key].map({True: "Met", False: "Missed"}).fillna("")
    if results.programme:
        plan = _in_words(results.plan).loc[answers.index]
        yield from {"Option in the plan": plan["option"], "funded": plan["funded"]}.items()
    if not results.has_one_currency:
        yield "Currency", pd.Series(results.currencies, results.sites.index)[answers.index]
    for part in results.looks:
        yield from filled(wording.capacity(part), f"n_{part}")
    for column in (*columns.options(answers), *columns.controllers(answers, results.gensets)):
        yield column["label"], pd.Series(column["levels"]).take(column["codes"])
    yield from ((name, answers[name]) for name in (*_COSTS, *_RELIABILITY))
    for name in _RELIABILITY:
        if ((answers[f"design_year_{name}"] - answers[name]).abs() > wording.NOTHING_UNMET).any():
            yield f"design_year_{name}", answers[f"design_year_{name}"]
    fuels = [name for member in results.provenance["components"].values() for name in member["fuel_columns"]]
    yield from filled(*fuels, *_SUPPLY, *(name for name in added_to("summary") if name not in _REQUIRED))
    if saved := list(filled(*_SAVINGS)):
        systems = results.baselines.set_index("site")["system"].map(wording.system)
        yield from [("Savings are against", systems.reindex(answers.index, fill_value="")), *saved]
    if returns := list(filled(*_RETURNS)):
        yield from [("answer.tariff", results.tariffs), *returns]
    if required := [(name, answers[name]) for name in _REQUIRED if answers[name].notna().any()]:
        for key in ("target_irr", "target_dscr"):
            targets = pd.Series(
                [results.setting(site, "finance", key) for site in answers.index], answers.index, float
            )
            yield from [(f"answer.{key}", targets)] * bool(targets.notna().any())
        yield from required
    said = own_notes.map(notes.in_words) + " " + savings.idle_genset_warnings(results)
    if said.str.strip().any():
        yield "note", said.str.strip()


def _add_fields(book: Workbook, name: str, results: Results, lead: str, fields: list[Field]) -> None:
    """A few sites stand side by side. More have a row each."""
    entries = [results.glossary.entry(field) for field, _ in fields]
    formats = [results.glossary.number_format(*field) for field in fields]
    columns = [values for _, values in fields]
    if (count := len(columns[0])) <= MOST_CARDS:
        sheet = _Sheet(book, name, results.title, lead, [48, 16, *[30] * count])
        sheet.add_headings([entries[0].heading, "Unit", *columns[0]], ["left", "left", *["right"] * count])
        for entry, values, number_format in list(zip(entries, columns, formats, strict=True))[1:]:
            forms = [sheet.wrapped(), sheet.form(font_color=MUTED)]
            forms += [sheet.wrapped(align="right", num_format=number_format)] * count
            sheet.add_wrapped_row([entry.heading, entry.unit, *values], forms)
        return
    aligns = ["right" if values.dtype.kind in "if" else "left" for values in columns]
    widths = [
        17 if each.dtype.kind in "if" else min(max(each.str.len().max() + 2, 12), 60) for each in columns
    ]
    sheet = _Sheet(book, name, results.title, lead, widths)
    sheet.add_headings([each.heading + f" ({each.unit})" * bool(each.unit) for each in entries], aligns)
    forms = [
        sheet.form(num_format=number_format, align=align, indent=int(align == "left" and k > 0))
        for k, (number_format, align) in enumerate(zip(formats, aligns, strict=True))
    ]
    write_columns(sheet.sheet, sheet.row, columns, forms)
    sheet.sheet.autofilter(_HEADING_ROW, 0, _HEADING_ROW + count, len(fields) - 1)


def _add_inputs(book: Workbook, results: Results) -> None:
    inputs = assumptions.section(results)
    sheet = _Sheet(book, "Inputs", "Inputs", inputs.lead, [16, 34, 80])
    sheet.add_headings(["Topic", "Input", "Value"])
    forms = [sheet.form(bold=True), sheet.wrapped(), sheet.wrapped()]
    sheet.add_wrapped_row(["Goal", "Objective and constraints", overview.question(results)], forms)
    for group in (block for block in inputs.blocks if isinstance(block, Facts)):
        for k, item in enumerate(group.items.items()):
            sheet.add_wrapped_row(["" if k else group.title, *item], forms)
    for caution in map(notes.in_words, results.provenance["cautions"]):
        sheet.add_wrapped_row(["To check", "", caution], forms)


def _add_glossary(book: Workbook, results: Results, tables: dict[str, pd.DataFrame]) -> None:
    own = results.summary.columns
    labels = set(own[len(files.results_in(own)) :])
    sheets: dict[tuple[str, Figure], list[str]] = {}
    for name, table in tables.items():
        for column in table:
            is_label = name in ("summary", "answer") and column in labels
            entry = glossary.label(column) if is_label else results.glossary.entry(column, name)
            sheets.setdefault((column, entry), []).append(name)
    lead = "The columns of the sheets that follow, which have the names that they have in the CSV files."
    sheet = _Sheet(book, "Glossary", "Glossary", lead, [34, 38, 19, 70, 34])
    sheet.add_headings(["Column", "In words", "Unit", "Meaning", "Sheets"])
    forms = [sheet.wrapped()] * 5
    for (column, entry), names in sorted(sheets.items()):
        sheet.add_wrapped_row([column, entry.heading, entry.unit, entry.meaning, ", ".join(names)], forms)
