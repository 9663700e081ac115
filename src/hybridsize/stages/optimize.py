"""Size one system at each site of a batch, for every scenario, limit and optimizer."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError
from hybridsize.results import columns, files, rows
from hybridsize.stages import problems
from hybridsize.stages.batch import Facts, Job, each_site, failures_before
from hybridsize.study.schema import Goal, Search, Setup


def run(job: Job, out: Path) -> None:
    """Writes each table as lines of CSV by site and scenario. A site's facts list its chosen designs."""
    system, limits, goal, search = (
        job["system"],
        job["max_lpsp"],
        Goal(**job["goal"]),
        Search(**job["search"]),
    )
    lines: dict[str, dict[str, dict[str, list[str]]]] = {name: defaultdict(dict) for name in columns.TABLES}

    def work(site: str, setups: dict[str, Any]) -> Facts:
        load, profiles = problems.stored(job, site)
        facts: Facts = {"designs": [], "failed_scenarios": {}}
        for scenario, setup in setups.items():
            key = {"site": site, "system": system, "scenario": scenario}
            try:
                tables = rows.size(
                    problems.pose(load, profiles, Setup(**setup), system, goal),
                    limits,
                    search,
                    key,
                    problems.warnings(load, profiles),
                )
            except InputError as error:
                facts["failed_scenarios"][scenario] = str(error)
                where = system if scenario == "base" else f"{system} in scenario '{scenario}'"
                facts.setdefault("failure", f"{where}: {error}")
                continue
            designs = [row for row in tables["summary"] if "tac" in row]
            facts["designs"] += [
                {name: row[name] for name in (*columns.KEY[1:], *columns.COUNTS)} for row in designs
            ]
            for name, table in tables.items():
                lines[name][site][scenario] = files.lines(table, columns.TABLES[name])
        return facts

    each_site(job, out, work, failures_before(job, "load", "profiles"))
    for name, by_site in lines.items():
        (out / f"{name}.json").write_text(json.dumps(by_site))
