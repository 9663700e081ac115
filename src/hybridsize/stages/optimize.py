"""Size each site of a batch, for each of the job's systems and every scenario, limit and optimizer."""

import json
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError
from hybridsize.results import baseline, columns, files, rows
from hybridsize.results.columns import Row
from hybridsize.stages import batch, problems
from hybridsize.stages.batch import SIZED, Entry, Facts, Job
from hybridsize.storage import cache
from hybridsize.study.schema import Goal, Search


def run(job: Job, out: Path) -> None:
    """Writes the rows of each table that does not depend on finance, and the `SIZED` rows for those that do.

    A site's facts are its chosen `designs`, and each system and scenario that it `refused`, with the reason.
    """
    limits, goal, search = job["max_lpsp"], Goal(**job["goal"]), Search(**job["search"])
    headers = columns.tables(job["components"])
    design = (*columns.KEY[1:], *columns.design(job["components"]))

    def entries(tables: dict[str, list[Row]], system: str, scenario: str) -> list[Entry]:
        return [(name, system, scenario, files.lines(own, headers[name][1:])) for name, own in tables.items()]

    def work(site: str, cases: int) -> Facts:
        load, profiles = problems.stored(job, site)
        facts: Facts = {"sized_as": site, "designs": [], "refused": [], "entries": [], "sized": []}
        baselines: dict[str, dict[float, baseline.Baseline]] = {}  # by scenario
        plants: dict[str, list[Row]] = {}  # each system's rows in the base scenario, which comes first
        for case in job["cases"][cases]:
            system, scenario = case["system"], case["scenario"]
            key = {"site": site, "system": system, "scenario": scenario}
            if case["baseline"] and scenario not in baselines:
                setup = problems.setup_of(case["baseline"])
                baselines[scenario] = problems.baselines(load, profiles, setup, goal, search, limits)
                tables = baseline.tables(baselines[scenario], key | {"system": setup.baseline})
                facts["sized"].append(["", scenario, tables.pop("sized")])  # all systems share it
                facts["entries"] += entries(tables, "", scenario)
            try:
                offers = problems.pose(load, profiles, problems.setup_of(case["setup"]), system, goal)
                warnings = problems.warnings(load, profiles, offers)
                if not offers[0].setup.same_plant:
                    tables = rows.designed(offers, limits, search, key, warnings, baselines.get(scenario))
                elif system in plants:
                    tables = rows.of_same_plants(
                        offers, plants[system], key, warnings, baselines.get(scenario)
                    )
                else:
                    raise InputError("the base scenario could not be sized, so there is no plant to keep.")
            except InputError as error:
                facts["refused"].append([system, scenario, str(error)])
                where = system if scenario == "base" else f"{system} in scenario '{scenario}'"
                facts.setdefault("failure", f"{where}: {error}")
                continue
            sized = tables.pop("sized")
            if scenario == "base":
                plants[system] = [each["summary"] for each in sized]
            chosen = (each["summary"] for each in sized if "tac" in each["summary"])
            facts["designs"] += [{name: row.get(name, 0) for name in design} for row in chosen]
            facts["sized"].append([system, scenario, sized])
            facts["entries"] += entries(tables, system, scenario)
        return facts

    failed = batch.failures_before(job, "load", "profiles")
    hashes = {job[stage]: cache.seal_of(Path(job[stage])) for stage in ("load", "profiles")}

    def inputs(site: str) -> Any:
        """Small settlements in one cell are often alike. But a metaheuristic's seeds depend on the name."""
        if site in failed or search.metaheuristics:
            return site
        hours = [seal[batch.dataset_of(site, folder).name] for folder, seal in hashes.items()]
        return [job["sites"][site], *hours]

    outcomes = batch.shared_outcomes(job, out, work, inputs, failed)
    batch.write_entries(out, {site: facts.get("entries", []) for site, facts in outcomes.items()})
    sized = {facts["sized_as"]: facts.pop("sized") for facts in outcomes.values() if "sized" in facts}
    (out / SIZED).write_text(json.dumps(sized))
    for facts in outcomes.values():
        facts.pop("entries", None)
    batch.record(job, out, outcomes)
