"""The result tables as one workbook, in which text is never a formula or a link."""

from datetime import datetime
from pathlib import Path

import pandas as pd
from xlsxwriter import Workbook

from hybridsize.files import atomic
from hybridsize.report import finance_sheet, front_sheets
from hybridsize.report.cells import HEADING, write_columns, write_text
from hybridsize.report.glossary import Glossary
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.results import files

# Writing is slow, so a table whose CSV is larger stays out. Both are well below a sheet's million rows.
MOST_SUMMARY_BYTES, MOST_OTHER_BYTES = 60_000_000, 600_000
_MEANINGS = {
    "summary": "A row for each site, system, scenario, limit and optimizer.",
    "answer": "Each site's row of the summary in the base scenario, at the report's limit.",
    "sites": "Each site's position, resources and load, and what was filled or assumed.",
    "quantities": "Each design's bill of quantities.",
    "choices": "The best design found for each combination of options and controller.",
    "costs": "Each design's present cost, by component and kind.",
    "energy": "Each design's energy flows in a mean year.",
    "baseline": "What each site would do otherwise, at each limit.",
    "bills": "The grid's bill in each month of the first year, for each design and each baseline.",
    "cashflow": "Each design's cash flow, in each year's prices.",
    "lifetime": "Each design's operation in each year of the project.",
    "years": "Each design's unmet load in each year of the weather.",
    "fronts": "The cheapest design at each value of a second figure.",
    "front_runs": "Each run of NSGA-II, scored against the proven front.",
    "risk": "The percentiles of each design's figures, and its chance of missing each target.",
    "influences": "How much each uncertain input matters to each figure.",
    "comparison": "Each metaheuristic's runs on each problem, in figures.",
    "ranking": "The metaheuristics ranked over all systems.",
    "significance": "Tests of whether the metaheuristics differ.",
    "runs": "Every run of every metaheuristic.",
}
_OF_PROGRAMME = {
    "programme": "Each site's option, its cost under each option, its line and its rank.",
    "programme_totals": "Totals by option and by group, for all sites and for those that are funded.",
}


def write(path: Path, results: Results) -> None:
    tables, meanings = dict(results.programme), {name: _OF_PROGRAMME[name] for name in results.programme}
    for name, meaning in _MEANINGS.items():
        table = results.answers if name == "answer" else _if_small(results, name)
        if table is None:
            meanings[name] = f"{meaning} Too large for this workbook: see {name}.csv."
        elif len(table):
            tables[name], meanings[name] = table, meaning
    with atomic(path) as draft, Workbook(draft, {"constant_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same results give the same bytes
        about = {"study": results.study["name"], "money": results.currency}
        about |= front_sheets.add(book, results, tables) | meanings
        for name, table in tables.items():
            _add_sheet(book, name, table, results.glossary)
        for name, site in _financed(results).items():
            about[name] = f"The cash flow at {site.name}, as formulas over inputs that you can change."
            finance_sheet.add(book, name, site)
        _add_sheet(book, "about", pd.DataFrame(about.items(), columns=["name", "meaning"]), results.glossary)


def _financed(results: Results) -> dict[str, Site]:
    """Each site in detail that has a cash flow, by its sheet's name, which has at most 31 characters."""
    sites = [Site(results, name) for name in results.detailed]
    sites = [site for site in sites if not site.cash_flow.empty]
    if len(sites) == 1:
        return {"finance": sites[0]}
    return {f"finance {k} {site.slug}"[:31]: site for k, site in enumerate(sites, 1)}


def _if_small(results: Results, name: str) -> pd.DataFrame | None:
    source = results.folder / f"{name}.csv"
    if name == "summary":
        return results.summary if source.stat().st_size <= MOST_SUMMARY_BYTES else None
    return files.read(source) if source.stat().st_size <= MOST_OTHER_BYTES else None


def _add_sheet(book: Workbook, name: str, table: pd.DataFrame, glossary: Glossary) -> None:
    sheet = book.add_worksheet(name)
    heading, forms = book.add_format(HEADING), []
    for k, (label, values) in enumerate(table.items()):
        longest = 10 if values.dtype.kind in "if" else values.astype(str).str.len().max()
        form = book.add_format({"num_format": glossary.number_format(str(label), values, name)})
        sheet.set_column(k, k, min(max(longest, len(str(label)) + 2) + 2, 100), form)
        write_text(sheet, 0, k, str(label), heading)
        forms.append(form)
    write_columns(sheet, 1, [values for _, values in table.items()], forms)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
