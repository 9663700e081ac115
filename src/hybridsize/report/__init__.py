"""The page, the workbook, the map's data and the figures, made from a results folder alone."""

from pathlib import Path

from hybridsize.report import choice, contents, export, geojson, page, workbook
from hybridsize.report.stored import Results


def build(folder: Path) -> None:
    """Write report.html, summary.xlsx, sites.geojson and figures/ into `folder`."""
    results = Results(folder)
    answers = choice.answers(results)
    report = contents.gather(results, answers)
    page.write(folder / "report.html", report)
    workbook.write(folder / "summary.xlsx", results, answers)
    geojson.write(folder / "sites.geojson", results, answers)
    export.write(folder / "figures", report, results.study["report"]["figures"])
