"""The page, the workbook, the map's data and the figures, made from a results folder alone."""

from collections.abc import Mapping
from pathlib import Path

from hybridsize.report import export, geojson, page, workbook
from hybridsize.report.stored import Results


def build(tables: Path, out: Path | None = None, datasets: Mapping[str, str] | None = None) -> None:
    """Write report.html, summary.xlsx, sites.geojson and figures/ into `out`, or else beside the tables."""
    results = Results(tables, datasets)
    draw(results, out or tables)
    write_workbook(results, out or tables)


def draw(results: Results, folder: Path) -> None:
    report = page.gather(results)
    page.write(folder / "report.html", report)
    geojson.write(folder / "sites.geojson", results)
    export.write(folder / "figures", report, results.study["report"]["figures"])


def write_workbook(results: Results, folder: Path) -> None:
    workbook.write(folder / "summary.xlsx", results)
