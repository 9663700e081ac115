"""Join the batches' rows into the result tables, in the study's order whatever the batching."""

import json
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from hybridsize.optimizers import comparison
from hybridsize.results import closing_table, columns, files, sites
from hybridsize.stages.batch import Facts, Job, facts_in, stop_for_failures
from hybridsize.study.schema import parts_of

Case = tuple[str, str, str]  # site, system, scenario
_HOURLY = ("weather", "load", "profiles")


def run(job: Job, out: Path) -> None:
    study, members = job["provenance"]["study"], job["provenance"]["components"]
    facts, refused = _outcomes(job)
    headers, of_sites = columns.tables(members), columns.sites(members)
    files.write(out / "sites.csv", of_sites, files.lines(facts.values(), of_sites))
    labels = list(dict.fromkeys(name for site in study["sites"].values() for name in site.get("labels", {})))
    header = files.summary_header(headers["summary"], labels)
    files.write(out / "summary.csv", header, _summary(job, facts, refused, labels))
    for table in columns.TABLES.keys() - {"summary"}:
        body = (line for _, lines in _in_order(job, table) for line in lines)
        files.write(out / f"{table}.csv", headers[table], body)
    _compare_optimizers(out, study["objective"])
    (out / "summary.txt").write_text(closing_table.text(out, job["provenance"]), "utf-8")
    (out / "provenance.json").write_text(json.dumps(job["provenance"], ensure_ascii=False, indent=1), "utf-8")


def _outcomes(job: Job) -> tuple[dict[str, Facts], dict[Case, str]]:
    """Each site's row of sites.csv, and the reason for each case that could not be sized at a good site."""
    found: dict[str, list[Facts]] = {site: [{"failure": why}] for site, why in job["failures"].items()}
    failed: dict[str, Facts] = {}
    refused: dict[Case, str] = {}
    for batch in job["batches"]:
        stages = [facts_in(batch[stage]) for stage in _HOURLY]
        found |= {site: [stage[site] for stage in stages] for site in batch["sites"]}
        for site, facts in (item for folder in batch["optimize"] for item in facts_in(folder).items()):
            if "failure" in facts:
                failed[site] = facts
                for system, scenario, why in facts.get("refused", []):
                    refused[site, system, scenario] = why
    if job["stops"]:  # the jobs may have run while bad sites were skipped
        stop_for_failures(failed)
    study = job["provenance"]["study"]
    keys, parts = study["sites"], sorted(set().union(*map(parts_of, study["systems"])))
    rows = {site: sites.row(site, keys[site], found[site], job["units"].get(site), parts) for site in keys}
    return rows, refused


def _in_order(job: Job, table: str) -> Iterator[tuple[Case, list[str]]]:
    """A table's lines for each case."""
    study = job["provenance"]["study"]
    lines: dict[tuple[str, ...], list[str]] = {}
    for folder in (
        folder
        for batch in job["batches"]
        for folder in (*batch["optimize"], batch["finance"], *batch["risk"])
    ):
        if (path := Path(folder, f"{table}.json")).exists():
            lines |= {tuple(entry[:3]): entry[3] for entry in json.loads(path.read_bytes())}
    systems = study["systems"] if table == "summary" else ["", *study["systems"]]  # "" is the baseline's
    for site in study["sites"]:
        first = files.cell(site)
        for case in product([site], systems, ["base", *study["scenarios"]]):
            yield case, [f"{first},{line}" for line in lines.get(case, ())]


def _summary(job: Job, facts: dict[str, Facts], refused: dict[Case, str], labels: list[str]) -> Iterator[str]:
    study = job["provenance"]["study"]
    for (site, system, scenario), lines in _in_order(job, "summary"):
        if not lines:
            note = facts[site].get("failure") or refused[site, system, scenario]
            keys = product([site], [system], [scenario], study["max_lpsp"], study["optimizers"])
            failed = {"status": "failed", "note": " ".join(note.split())}
            rows = [dict(zip(columns.KEY, key, strict=True)) | failed for key in keys]
            lines = files.lines(rows, columns.tables(job["provenance"]["components"])["summary"])
        own = study["sites"][site].get("labels", {})
        yield from (line + "".join(f",{files.cell(own.get(label))}" for label in labels) for line in lines)


def _compare_optimizers(out: Path, objective: str) -> None:
    runs = files.read(out / "runs.csv")
    compared = comparison.compare(runs, objective)
    tables = {"comparison": compared, "ranking": comparison.rank_overall(compared)}
    for name, table in (tables | {"significance": comparison.significance(runs)}).items():
        files.write(out / f"{name}.csv", table.columns, map(files.line, table.itertuples(index=False)))
