"""The page's figures as files for a paper, which sets its own titles, and the main tables as LaTeX."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import vl_convert

from hybridsize.files import atomic
from hybridsize.report import columns, diagram, wording
from hybridsize.report.blocks import Column, Figure, Table, numbers, words
from hybridsize.report.charts import style, timeline
from hybridsize.report.page import Report
from hybridsize.report.sections import optimizers
from hybridsize.report.site import Site

_FROM_SVG = {
    "svg": str.encode,
    "png": lambda svg: vl_convert.svg_to_png(svg, ppi=216),
    "pdf": vl_convert.svg_to_pdf,
}
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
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
        "₂": "$_2$",
    }
)
_HEADER = "% Needs \\usepackage{booktabs,graphicx}.\n"


def write(folder: Path, report: Report, formats: list[str]) -> None:
    """Write each figure in each format, their captions, and the tables. With no format, write nothing."""
    if not formats:
        return
    figures = dict(_figures(report))
    for name, figure in figures.items():
        svg = _NOT_XML.sub(" ", figure.svg or _svg(figure))
        for suffix in formats:
            _write(folder / f"{name}.{suffix}", _FROM_SVG[suffix](svg))
    captions = (f"{name}\n{f'{each.title}. {each.caption}'.strip()}\n" for name, each in figures.items())
    _write(folder / "captions.txt", "\n".join(captions).encode())
    for name, text in _tables(report):
        _write(folder / f"{name}.tex", text.encode())


def _write(path: Path, data: bytes) -> None:
    with atomic(path) as draft:
        draft.write_bytes(data)


def _figures(report: Report) -> Iterator[tuple[str, Figure]]:
    """Each figure with its file's name."""
    for section in (report.summary, *report.of_all_sites):
        yield from ((block.name, block) for block in section.blocks if isinstance(block, Figure))
    for site, sections in report.details:
        blocks = [block for section in sections for block in section.blocks]
        if site.has_design:
            yield f"{site.slug}.diagram", diagram.draw(site)
        yield from ((f"{site.slug}.{block.name}", block) for block in blocks if isinstance(block, Figure))


def _tables(report: Report) -> Iterator[tuple[str, str]]:
    """The text of each file by its name. A site's has a table for each limit of the base scenario."""
    for site, sections in report.details:
        tables = {"designs": list(_designs(site)), "comparison": list(_comparisons(site))}
        for section in sections:
            if section.name in ("scenarios", "fronts", "risk"):
                tables[section.name] = [block for block in section.blocks if isinstance(block, Table)]
        yield from ((f"{site.slug}.{name}", latex(found)) for name, found in tables.items() if found)
    for block in (block for section in report.closing for block in section.blocks):
        if isinstance(block, Table) and block.name == "significance":
            yield block.name, latex([block])


def _svg(figure: Figure) -> str:
    layers = [layer for layer in figure.spec["layer"] if layer.get("name") != timeline.POINTER]
    spec = figure.spec | {"layer": layers, "config": style.CONFIG, "padding": 12}
    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def latex(tables: list[Table]) -> str:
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
            columns.status(site.results, rows),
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
        [_escaped(column["label"]) for column in shown],
        [f"({_escaped(unit)})" if (unit := column.get("unit")) else "" for column in shown],
        *zip(*map(_cells, shown), strict=True),
    ]
    labels, units, *body = (" & ".join(row) + r" \\" for row in rows)
    caption = " ".join(filter(None, (f"{table.title}.", table.caption, table.warning)))
    return wording.lines(
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{_escaped(caption)}}}",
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
        return [_escaped(column["levels"][code]) for code in column["codes"]]
    return [_number(value, column["places"]) for value in column["values"]]


def _number(value: float | None, places: int) -> str:
    if value is None:
        return "--"
    if 0 < value < 10**-places / 2:
        return f"$<{10**-places:.{places}f}$"
    return f"{value:,.{places}f}".replace("-", "$-$")
