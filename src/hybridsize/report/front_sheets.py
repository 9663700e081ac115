"""The sheets that the workbook opens with, which are for reading: the answer, the inputs and a glossary."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from hybridsize.report import choice, columns, glossary, notes, wording
from hybridsize.report.blocks import MOST_CARDS, Facts
from hybridsize.report.cells import HEADING, number_format, write_columns, write_text, write_value
from hybridsize.report.charts.style import ACCENT, MUTED
from hybridsize.report.glossary import SHARE, Entry, Glossary
from hybridsize.report.sections import assumptions, overview, programme, savings
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.report.wording import OPTIONS
from hybridsize.results import files
from hybridsize.study.programme import Programme

Field = tuple[Entry, pd.Series]  # a value for each site
_COSTS = ("capex", "tac", "lcoe", "npc")
_RELIABILITY = ("lpsp", "availability", "renewable_fraction")
_SUPPLY = ("fuel_litres", "co2_kg", "import_kwh", "export_kwh")
_SAVINGS = ("saving_npc", "saving_payback_years", "fuel_saved_litres", "co2_saved_kg")
_RETURNS = ("npv", "project_irr", "equity_irr", "cash_payback_years", "min_dscr", "required_tariff")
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
        self.add_wrapped_row(
            texts, [self.wrapped(**HEADING, align=a) for a in aligns or ["left"] * len(texts)]
        )
        self.sheet.freeze_panes(self.row, 1)

    def add_wrapped_row(self, values: list[Any], forms: list[Any]) -> None:
        """A spreadsheet does not always raise a row to fit its text."""
        self.sheet.set_row(self.row, max(map(_height, values, self.widths)))
        for k, (value, form) in enumerate(zip(values, forms, strict=True)):
            write_value(self.sheet, self.row, k, value, form)
        self.row += 1


def _height(value: object, width: int) -> int:
    return _LINE_PT * (max(len(textwrap.wrap(value, width - 2)), 1) if isinstance(value, str) else 1)


def add(
    book: Workbook, results: Results, answers: pd.DataFrame, tables: dict[str, pd.DataFrame]
) -> dict[str, str]:
    """`tables` are the workbook's other sheets, for the glossary. Returns what each new sheet holds."""
    words, about = Glossary(results), {}
    if results.programme:
        about["Plan"] = "Each settlement's option and cost, in the order of building."
        fields = list(_plan(results, words))
        _add_fields(book, "Plan", results.title, programme.lead(results), fields)
    fields = list(_result(results, answers, words))
    _add_fields(book, "Result", results.title, overview.lead(results), fields)
    _add_inputs(book, results, answers)
    _add_glossary(book, words, tables)
    return about | {
        "Result": "Each site's recommended plant, with headings in words.",
        "Inputs": "The main assumptions. report.html has the whole study.",
        "Glossary": "What each column of the other sheets holds.",
    }


def _plan(results: Results, words: Glossary) -> Iterator[Field]:
    keys = Programme(**results.study["programme"])
    rows = programme.settlements(results, keys).sort_values("rank", kind="stable")
    rows = rows.assign(
        option=rows["option"].map(OPTIONS).fillna("None"),
        funded=rows["funded"].map({True: "Yes", False: "No"}),
    )
    group = Entry(programme.group_heading(keys), "", "")
    first = ["site", "rank", "option", "funded", "group", "people"]
    for name in dict.fromkeys([*first, *results.programme["programme"], "latitude", "longitude"]):
        if rows[name].replace("", None).notna().any():
            yield group if name == "group" else words.entry("programme", name), rows[name]


def _result(results: Results, answers: pd.DataFrame, words: Glossary) -> Iterator[Field]:
    def field(name: str) -> Field:
        return words.entry("summary", name), answers[name]

    yield field("site")
    yield Entry("System", "", ""), wording.as_built(answers)
    yield Entry("Result", "", ""), choice.verdicts(answers).map(wording.VERDICTS)
    if not results.has_one_currency:
        yield Entry("Currency", "", ""), pd.Series(results.currencies, results.sites.index)[answers.index]
    for part in results.looks:
        sizes = [name for name in (wording.capacity(part)[0], f"n_{part}") if name in answers]
        yield from (field(name) for name in sizes if answers[name].any())
    for column in (*columns.options(answers), *columns.controllers(answers, results.gensets)):
        yield Entry(column["label"], "", ""), pd.Series(column["levels"]).take(column["codes"])
    yield from map(field, (*_COSTS, *_RELIABILITY))
    for name in _RELIABILITY:
        if ((answers[f"design_year_{name}"] - answers[name]).abs() > wording.NOTHING_UNMET).any():
            yield field(f"design_year_{name}")
    fuels = [name for member in results.provenance["components"].values() for name in member["fuel_columns"]]
    yield from (field(name) for name in (*fuels, *_SUPPLY) if answers[name].any())
    if saved := [name for name in _SAVINGS if answers[name].any()]:
        systems = results.baselines.set_index("site")["system"].map(wording.system)
        yield Entry("Savings are against", "", ""), systems.reindex(answers.index, fill_value="")
        yield from map(field, saved)
    yield from (field(name) for name in _RETURNS if answers[name].any())
    if answers["required_tariff"].any():
        targets = [results.setting(site, "finance", "target_irr") for site in answers.index]
        yield Entry("Target return", SHARE, ""), pd.Series(targets, answers.index, float)
    on_savings = savings.idle_genset_warnings(results, answers)
    warnings = (answers["note"].map(notes.in_words) + " " + on_savings).str.strip()
    if warnings.any():
        yield Entry("Note", "", ""), warnings


def _add_fields(book: Workbook, name: str, title: str, lead: str, fields: list[Field]) -> None:
    """A few sites stand side by side. More have a row each."""
    count = len(fields[0][1])
    if count <= MOST_CARDS:
        sheet = _Sheet(book, name, title, lead, [40, 16, *[30] * count])
        (site, names), *rest = fields
        sheet.add_headings([site.heading, "Unit", *names], ["left", "left", *["right"] * count])
        for entry, values in rest:
            form = sheet.wrapped(align="right", num_format=_format(entry, values))
            labels = [sheet.form(), sheet.form(font_color=MUTED)]
            sheet.add_wrapped_row([entry.heading, _unit(entry), *values], [*labels, *[form] * count])
        return
    is_text = [values.dtype.kind not in "if" for _, values in fields]
    widths = [
        min(max(values.str.len().max() + 2, 12), 60) if text else 17
        for text, (_, values) in zip(is_text, fields, strict=True)
    ]
    sheet = _Sheet(book, name, title, lead, widths)
    aligns = ["left" if text else "right" for text in is_text]
    sheet.add_headings([each.heading + f" ({_unit(each)})" * bool(each.unit) for each, _ in fields], aligns)
    forms = [
        sheet.form(num_format=_format(*field), align=align, indent=int(align == "left" and k > 0))
        for k, (field, align) in enumerate(zip(fields, aligns, strict=True))
    ]
    write_columns(sheet.sheet, sheet.row, [values for _, values in fields], forms)
    sheet.sheet.autofilter(_HEADING_ROW, 0, _HEADING_ROW + count, len(fields) - 1)


def _unit(entry: Entry) -> str:
    return "%" if entry.unit == SHARE else entry.unit


def _format(entry: Entry, values: pd.Series) -> str:
    if values.dtype.kind not in "if":
        return "General"
    if entry.unit == SHARE:
        return "0.00%"
    if entry.unit == "degrees":
        return "0.0000"
    is_coarse = entry.unit in ("kW", "kWh", "km", "years") and (values.dropna() % 1).any()
    return "#,##0.0" if is_coarse else number_format(values)


def _add_inputs(book: Workbook, results: Results, answers: pd.DataFrame) -> None:
    only_site = Site(results, answers.index[0], answers.iloc[0]) if len(answers) == 1 else None
    inputs = assumptions.section(results, only_site)
    sheet = _Sheet(book, "Inputs", "Inputs", inputs.lead, [16, 34, 80])
    sheet.add_headings(["Topic", "Input", "Value"])
    forms = [sheet.form(bold=True), sheet.wrapped(), sheet.wrapped()]
    sheet.add_wrapped_row(["Goal", "Objective and constraints", overview.question(results)], forms)
    for group in (block for block in inputs.blocks if isinstance(block, Facts)):
        for k, item in enumerate(group.items.items()):
            sheet.add_wrapped_row(["" if k else group.title, *item], forms)
    for caution in map(notes.in_words, results.provenance["cautions"]):
        sheet.add_wrapped_row(["To check", "", caution], forms)


def _add_glossary(book: Workbook, words: Glossary, tables: dict[str, pd.DataFrame]) -> None:
    own = tables["answer"].columns.drop("answer.proven")
    labels = set(own[len(files.results_in(own)) :])
    sheets: dict[tuple[str, Entry], list[str]] = {}
    for name, table in tables.items():
        for column in table:
            is_label = name in ("summary", "answer") and column in labels
            entry = glossary.label(column) if is_label else words.entry(name, column)
            sheets.setdefault((column, entry), []).append(name)
    lead = "The columns of the sheets that follow, which have the names that they have in the CSV files."
    sheet = _Sheet(book, "Glossary", "Glossary", lead, [34, 38, 19, 70, 34])
    sheet.add_headings(["Column", "In words", "Unit", "Meaning", "Sheets"])
    forms = [sheet.wrapped()] * 5
    for (column, entry), names in sorted(sheets.items()):
        sheet.add_wrapped_row([column, entry.heading, entry.unit, entry.meaning, ", ".join(names)], forms)
