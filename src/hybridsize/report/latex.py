"""The design and comparison tables for a paper, as LaTeX that needs the packages booktabs and graphicx."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.report import columns, wording
from hybridsize.report.blocks import Column, Table, numbers, words
from hybridsize.report.sections import optimizers
from hybridsize.report.site import Site

_ESCAPES = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        **{sign: f"{{{sign}}}" for sign in "[]*`"},  # each has a meaning after `\\`, or after `!`
        **dict.fromkeys(map(chr, [*range(32), 127]), " "),
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': "''",
        "−": "$-$",
    }
)
_HEADER = "% Needs \\usepackage{booktabs,graphicx}.\n"


def escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def files(site: Site) -> dict[str, str]:
    """The text of each file by its name. A file has a table for each limit of the base scenario."""
    tables = {"designs": list(_designs(site)), "comparison": list(_comparisons(site))}
    return {name: document(found) for name, found in tables.items() if found}


def document(tables: list[Table]) -> str:
    return _HEADER + "\n".join(map(_table, tables))


def _by_limit(site: Site, rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The site's rows at each limit, with words for a caption."""
    rows = rows[(rows["site"] == site.name) & (rows["scenario"] == "base")]
    for _, own in rows.groupby("max_lpsp", sort=False):
        limit = wording.percent(own["max_lpsp"].iloc[0], 6)
        yield f"at {site.name}, for a loss of power supply probability (LPSP) of at most {limit}", own


def _designs(site: Site) -> Iterator[Table]:
    for case, rows in _by_limit(site, site.summary):
        named = wording.sized_parts(rows["system"])  # a count of zero is a finding too
        parts = [
            part
            for part in site.results.looks
            if part in named or (part != "grid" and rows[f"n_{part}"].any())
        ]
        table = [
            columns.system(rows),
            *([words("Optimizer", rows["optimizer"])] if rows["optimizer"].nunique() > 1 else []),
            *(numbers(wording.label(part), "units", rows[f"n_{part}"], 0) for part in parts),
            *columns.options(rows),
            *columns.controllers(rows, site.results.gensets),
            numbers("TAC", f"{site.currency}/year", rows["tac"], 2 if rows["tac"].max() < 1e5 else 0),
            numbers("LCOE", f"{site.currency}/kWh", rows["lcoe"], 4),
            numbers("LPSP", "%", 100 * rows["lpsp"], 3),
            numbers("Gap", "%", 100 * rows["gap"], 2),
            columns.status(rows),
        ]
        caption = (
            "TAC is the total annualised cost, and LCOE the levelised cost of energy. The gap is the share "
            "of a cost that is above the proven lower bound."
        )
        if not site.project_years.empty:
            caption += " The LPSP is that of the mean year."
        yield Table("designs", f"The best designs {case}", caption, table)


def _comparisons(site: Site) -> Iterator[Table]:
    for case, rows in _by_limit(site, site.results.details("comparison")):
        table = optimizers.comparison(site, rows)
        table.title += f" {case}"
        yield table


def _table(table: Table) -> str:
    shown = table.columns
    rows = [
        [escaped(column["label"]) for column in shown],
        [f"({escaped(unit)})" if (unit := column.get("unit")) else "" for column in shown],
        *zip(*map(_cells, shown), strict=True),
    ]
    labels, units, *body = (" & ".join(row) + r" \\" for row in rows)
    caption = " ".join(filter(None, (f"{table.title}.", table.caption, table.warning)))
    return wording.lines(
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{escaped(caption)}}}",
        r"\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",  # shrinks it, if it is too wide
        rf"\begin{{tabular}}{{{''.join('l' if 'levels' in column else 'r' for column in shown)}}}",
        r"\toprule",
        labels,
        *([units] if any(rows[1]) else []),
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
        "",
    )


def _cells(column: Column) -> list[str]:
    if "levels" in column:
        return [escaped(column["levels"][code]) for code in column["codes"]]
    return [_number(value, column["places"]) for value in column["values"]]


def _number(value: float | None, places: int) -> str:
    if value is None:
        return "--"
    if 0 < value < 10**-places / 2:
        return f"$<{10**-places:.{places}f}$"
    return f"{value:,.{places}f}".replace("-", "$-$")
