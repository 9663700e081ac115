"""Size each site of a batch, for each of the job's systems and every scenario, limit and optimizer."""

import json
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError
from hybridsize.results import columns, files, rows
from hybridsize.results.baseline import Baseline
from hybridsize.stages import problems
from hybridsize.stages.batch import Facts, Job, dataset_of, failures_before, record, shared_outcomes
from hybridsize.storage import seals
from hybridsize.study.schema import Goal, Search


def run(job: Job, out: Path) -> None:
    """Writes each table as entries of site, system, scenario and lines of CSV.

    A site's facts are its chosen `designs`, and each system and scenario that it `refused`, with the reason.
    """
    limits, goal, search = job["max_lpsp"], Goal(**job["goal"]), Search(**job["search"])
    headers, design = (
        columns.tables(job["components"]),
        (*columns.KEY[1:], *columns.design(job["components"])),
    )

    def work(site: str, cases: int) -> Facts:
        load, profiles = problems.stored(job, site)
        facts: Facts = {"designs": [], "refused": [], "entries": []}
        baselines: dict[str, dict[float, Baseline]] = {}  # by scenario
        for case in job["cases"][cases]:
            system, scenario = case["system"], case["scenario"]
            key = {"site": site, "system": system, "scenario": scenario}
            if case["baseline"] and scenario not in baselines:
                setup = problems.setup_of(case["baseline"])
                baselines[scenario] = problems.baselines(load, profiles, setup, goal, search, limits)
                own = key | {"system": setup.baseline, "optimizer": "exact"}
                found = [own | {"max_lpsp": limit} | each.row for limit, each in baselines[scenario].items()]
                facts["entries"].append(
                    ("baseline", "", scenario, files.lines(found, headers["baseline"][1:]))
                )
            try:
                offers = problems.pose(load, profiles, problems.setup_of(case["setup"]), system, goal)
                warnings = problems.warnings(load, profiles, offers)
                tables = rows.size(offers, limits, search, key, warnings, baselines.get(scenario))
            except InputError as error:
                facts["refused"].append([system, scenario, str(error)])
                where = system if scenario == "base" else f"{system} in scenario '{scenario}'"
                facts.setdefault("failure", f"{where}: {error}")
                continue
            facts["designs"] += [
                {name: row.get(name, 0) for name in design} for row in tables["summary"] if "tac" in row
            ]
            for name, table in tables.items():
                facts["entries"].append((name, system, scenario, files.lines(table, headers[name][1:])))
        return facts

    failed = failures_before(job, "load", "profiles")
    hashes = {job[stage]: seals.read(Path(job[stage])) for stage in ("load", "profiles")}

    def inputs(site: str) -> Any:
        """Small settlements in one cell are often alike. But a metaheuristic's seeds depend on the name."""
        if site in failed or search.metaheuristics:
            return site
        return [job["sites"][site], *(own[dataset_of(site, folder).name] for folder, own in hashes.items())]

    outcomes = shared_outcomes(job, out, work, inputs, failed)
    by_table: dict[str, list[Any]] = {name: [] for name in columns.TABLES}
    for site, facts in outcomes.items():
        for name, system, scenario, lines in facts.get("entries", []):  # which lack their first cell
            by_table[name].append([site, system, scenario, [f"{files.cell(site)},{line}" for line in lines]])
    for facts in outcomes.values():
        facts.pop("entries", None)
    record(job, out, outcomes)
    for name, entries in by_table.items():
        (out / f"{name}.json").write_text(json.dumps(entries))
