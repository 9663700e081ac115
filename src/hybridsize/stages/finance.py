"""Each design's cash flow and returns. It is apart from sizing, so that new terms size nothing again."""

import json
from functools import cache
from pathlib import Path

from hybridsize.results import columns, files, financing
from hybridsize.stages import problems
from hybridsize.stages.batch import SIZED, Entry, Job, facts_in, write_entries


def run(job: Job, out: Path) -> None:
    """Finishes the rows of the summary, and adds those of the cash flow and the notes."""
    headers, by_site = columns.tables(job["components"]), {site: list[Entry]() for site in job["sites"]}
    sized = {folder: json.loads(Path(folder, SIZED).read_bytes()) for folder in job["optimize"]}

    @cache  # sites that were sized as one mostly have the same terms too
    def finished(folder: str, site: str, number: int) -> list[Entry]:
        entries = []
        for system, scenario, rows in sized[folder][site]:
            terms = financing.Terms.of(problems.setup_of(job["cases"][number][scenario]))
            finish = financing.finished if system else financing.finished_baselines
            for name, table in finish(rows, terms).items():
                entries.append((name, system, scenario, files.lines(table, headers[name][1:])))
        return entries

    for folder in sized:
        for site, facts in facts_in(folder).items():
            if "sized_as" in facts:
                by_site[site] += finished(folder, facts["sized_as"], job["sites"][site])
    write_entries(out, by_site)
