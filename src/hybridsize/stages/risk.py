"""The risk of each design of the base scenario. It is apart from sizing, so new ranges size nothing again."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import xarray as xr

from hybridsize.model import offers
from hybridsize.model.hours import Hours
from hybridsize.model.problem import Problem
from hybridsize.results import columns, files, risk
from hybridsize.results.columns import Row
from hybridsize.results.designs import held
from hybridsize.stages import batch, problems
from hybridsize.stages.batch import Entry, Facts, Job
from hybridsize.study.overrides import with_values, words_in_full
from hybridsize.study.percentages import Key
from hybridsize.study.schema import Goal
from hybridsize.study.setups import Setup
from hybridsize.study.uncertainty import Uncertainty


def run(job: Job, out: Path) -> None:
    chosen, uncertainty = (
        [batch.facts_in(folder) for folder in job["optimize"]],
        Uncertainty(**job["uncertainty"]),
    )

    def work(site: str, case: int) -> Facts:
        entries: list[Entry] = []
        for design in (design for facts in chosen for design in facts[site].get("designs", [])):
            if design["scenario"] == "base" and design["optimizer"] == job["optimizer"]:
                setup = problems.setup_of(job["cases"][case])
                tables = of_design(*problems.stored(job, site), setup, design, uncertainty, job["seed"])
                for name, rows in tables.items():
                    lines = files.lines((design | row for row in rows), columns.TABLES[name][1:])
                    entries.append((name, design["system"], "base", lines))
        return {"entries": entries}

    outcomes = batch.outcomes_of(job, work)
    batch.write_entries(out, {site: _joined(facts.pop("entries", [])) for site, facts in outcomes.items()})
    batch.record(job, out, outcomes)


def _joined(entries: list[Entry]) -> list[Entry]:
    """One for each table and system, with the lines of all its limits."""
    lines: dict[tuple[str, str, str], list[str]] = {}
    for table, system, scenario, own in entries:
        lines.setdefault((table, system, scenario), []).extend(own)
    return [(*key, own) for key, own in lines.items()]


def of_design(
    load: xr.Dataset,
    profiles: xr.Dataset,
    setup: Setup,
    design: Mapping[str, Any],
    uncertainty: Uncertainty,
    seed: int,
) -> dict[str, list[Row]]:
    """`design` is a row of the summary."""
    _, edges = Hours(load.indexes["time"], load.attrs["utc_offset"], load["load"].to_numpy()).years
    keys, choices = setup.model_dump(), offers.read(design["choices"])

    @cache
    def hours(year: int | None) -> list[xr.Dataset]:
        steps = slice(None) if year is None else slice(edges[year], edges[year + 1])
        return [each.isel(time=steps, missing_dims="ignore") for each in (load, profiles)]

    def pose(values: dict[Key, Any], year: int | None) -> Problem:
        changed = with_values(keys, values)
        changed = changed.model_copy(update={"components": changed.components.chosen(choices)})
        own_load, own_profiles = hours(year)
        (problem,) = problems.pose(own_load, own_profiles, changed, design["system"], Goal())
        return held(problem, design)

    spreads = {words_in_full(setup, key): spread for key, spread in uncertainty.spreads.items()}
    years = len(edges) - 1 if uncertainty.weather else 0
    return risk.assess(pose, spreads, years, uncertainty.samples, seed, design["max_lpsp"])
