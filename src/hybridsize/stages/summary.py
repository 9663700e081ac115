"""Join the batches' rows into the result tables, in the study's order whatever the batching."""

import json
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from hybridsize.optimizers import comparison
from hybridsize.results import columns, digest, files, sites
from hybridsize.stages.batch import Facts, Job, dataset_of, facts_in, stop_for_failures

_HOURLY = ("weather", "load", "profiles")


def run(job: Job, out: Path) -> None:
    study = job["provenance"]["study"]
    facts, sized = _outcomes(job)
    if job["stops"]:
        stop_for_failures(facts)
        for by_site in sized.values():
            stop_for_failures(by_site)
    files.write(out / "sites.csv", columns.SITES, files.lines(facts.values(), columns.SITES))
    labels = _label_columns(study)
    header = [*columns.TABLES["summary"], *labels.values()]
    files.write(out / "summary.csv", header, _summary(job, facts, sized, list(labels)))
    for table in columns.TABLES.keys() - {"summary"}:
        body = (line for _, lines in _in_order(job, table) for line in lines)
        files.write(out / f"{table}.csv", columns.TABLES[table], body)
    _compare_optimizers(out, study["objective"])
    (out / "summary.txt").write_text(digest.text(out / "summary.csv", study), "utf-8")
    (out / "provenance.json").write_text(json.dumps(job["provenance"], ensure_ascii=False, indent=1), "utf-8")
    (out / "datasets.json").write_text(json.dumps(dict(_datasets(job, facts))))


def _outcomes(job: Job) -> tuple[dict[str, Facts], dict[str, dict[str, Facts]]]:
    """Each site's row of sites.csv, and by system what went wrong in sizing each site."""
    study = job["provenance"]["study"]
    found: dict[str, list[Facts]] = {site: [{"failure": why}] for site, why in job["failures"].items()}
    sized: dict[str, dict[str, Facts]] = {system: {} for system in study["systems"]}
    for batch in job["batches"]:
        stages = [facts_in(batch[stage]) for stage in _HOURLY]
        found |= {site: [stage[site] for stage in stages] for site in batch["sites"]}
        for system, folder in zip(sized, batch["optimize"], strict=True):
            sized[system] |= {site: facts for site, facts in facts_in(folder).items() if "failure" in facts}
    rows = {
        site: sites.row(site, keys, found[site], job["units"].get(site))
        for site, keys in study["sites"].items()
    }
    return rows, sized


def _in_order(job: Job, table: str) -> Iterator[tuple[tuple[str, str, str], list[str]]]:
    """A table's lines for each site, system and scenario."""
    study = job["provenance"]["study"]
    lines: dict[str, dict[str, Any]] = {system: {} for system in study["systems"]}
    for batch in job["batches"]:
        for system, folder in zip(lines, batch["optimize"], strict=True):
            lines[system] |= json.loads(Path(folder, f"{table}.json").read_bytes())
    for site, system, scenario in product(study["sites"], lines, ["base", *study["scenarios"]]):
        yield (site, system, scenario), lines[system].get(site, {}).get(scenario, [])


def _summary(
    job: Job, facts: dict[str, Facts], sized: dict[str, dict[str, Facts]], labels: list[str]
) -> Iterator[str]:
    study = job["provenance"]["study"]
    for (site, system, scenario), lines in _in_order(job, "summary"):
        if not lines:
            note = facts[site].get("failure") or sized[system][site]["failed_scenarios"][scenario]
            keys = product([site], [system], [scenario], study["max_lpsp"], study["optimizers"])
            failed = {"status": "failed", "note": " ".join(note.split())}
            rows = [dict(zip(columns.KEY, key, strict=True)) | failed for key in keys]
            lines = files.lines(rows, columns.TABLES["summary"])
        own = study["sites"][site].get("labels", {})
        yield from (line + "".join(f",{files.cell(own.get(label))}" for label in labels) for line in lines)


def _label_columns(study: dict[str, Any]) -> dict[str, str]:
    """Each label's column. One that has a result's name, such as `note`, becomes `site.note`."""
    labels = dict.fromkeys(label for site in study["sites"].values() for label in site.get("labels", {}))
    return {label: f"site.{label}" if label in columns.TABLES["summary"] else label for label in labels}


def _compare_optimizers(out: Path, objective: str) -> None:
    runs = files.read(out / "runs.csv")
    compared = comparison.compare(runs, objective)
    tables = {"comparison": compared, "ranking": comparison.rank_overall(compared)}
    for name, table in (tables | {"significance": comparison.significance(runs)}).items():
        files.write(out / f"{name}.csv", table.columns, map(files.line, table.itertuples(index=False)))


def _datasets(job: Job, facts: dict[str, Facts]) -> Iterator[tuple[str, str]]:
    """Where each NetCDF file belongs among the results, and where its job left it."""
    for batch in job["batches"]:
        for site, stage in product(batch["sites"], batch.keys() & {*_HOURLY, "dispatch"}):
            if (path := dataset_of(site, batch[stage])).is_file():
                yield f"{facts[site]['folder']}/{stage}.nc", str(path)
