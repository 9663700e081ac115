"""The programme's tables, from the summary. Nothing is sized here."""

from pathlib import Path

import numpy as np
import pandas as pd

from hybridsize.programme import columns, costs, supply, totals
from hybridsize.results import answers, files
from hybridsize.stages.batch import Facts, Job, facts_in
from hybridsize.study.schema import Programme
from hybridsize.study.setups import Economics

_PLANT = ["tac", "capex", "lcoe", "battery_kwh", "fuel_litres", "co2_kg"]
_RATES = [*costs.Rates._fields, "grid_co2_kg_per_kwh"]


def run(job: Job, out: Path) -> None:
    """`job` has the `programme`, the `settlements` by column, the distinct `terms` that they are costed on,
    the folders of the `tables` and the `loads`, and what chooses a site's `answer`."""
    keys, tables = Programme(**job["programme"]), Path(job["tables"])
    given = pd.DataFrame(job["settlements"]).set_index("site")
    loads = {site: facts for folder in job["loads"] for site, facts in facts_in(folder).items()}
    sites = given[["people", "connections", "grid_distance_km"]].astype(float).join(_found(tables, loads))
    # Where a site gives no position, sites.csv has its weather file's, which is no place to start a line.
    sites.loc[job.get("unplaced", []), ["latitude", "longitude"]] = float("nan")
    rates = np.full((len(sites), len(_RATES)), np.nan)
    for number, rows in given.groupby("terms").indices.items():
        if number >= 0:  # or else the sites have a mistake
            rates[rows] = _rates(
                keys, job["terms"][number], [loads.get(site, {}) for site in given.index[rows]]
            )
    plants = _plants(files.read(tables / "summary.csv"), **job["answer"]).reindex(sites.index)

    plan = supply.plan(sites, pd.DataFrame(rates, sites.index, _RATES), plants, keys)
    sums = totals.add_up(plan, given["group"] if keys.group_by else None)
    _write(out, "programme", plan.assign(funded=plan["funded"].map({True: "true", False: "false"})))
    _write(out, "programme_totals", sums)
    (out / "programme.txt").write_text(totals.text(sums, job["currency"], keys.budget), "utf-8")


def _found(tables: Path, loads: dict[str, Facts]) -> pd.DataFrame:
    """What the earlier stages found out about each site."""
    daily_kwh = {site: facts.get("daily_kwh") for site, facts in loads.items()}
    sites = files.read(tables / "sites.csv").set_index("site")[["latitude", "longitude", "load_kwh"]]
    return sites.assign(daily_kwh=pd.Series(daily_kwh, dtype=float)).astype(float)


def _rates(keys: Programme, terms: Job, loads: list[Facts]) -> np.ndarray:
    """As [site, rate], for sites with the same terms. They differ in their mix of customers."""
    factors = np.array(terms["load_factors"], float)
    shares = np.array([facts.get("class_shares", [1] * factors.shape[1]) for facts in loads], float)
    demand = np.einsum("sc,yc->sy", shares, factors)
    rates = costs.rates(keys, Economics(**terms["economics"]), demand, terms["connected"])
    return np.column_stack(np.broadcast_arrays(*rates, terms["grid_co2_kg_per_kwh"]))


def _plants(
    summary: pd.DataFrame, max_lpsp: float | None, objective: str, generators: list[str]
) -> pd.DataFrame:
    """The design that the report gives as each site's answer, if it meets the constraints."""
    rows = answers.at_limit(summary, answers.report_limit(summary, max_lpsp))
    chosen = answers.best(rows[rows["status"].isin(answers.MEETS)], ["site"], objective).set_index("site")
    generation_kw = chosen[[f"{name}_kw" for name in generators]].sum(axis=1)
    return chosen[_PLANT].assign(generation_kw=generation_kw).astype(float)


def _write(out: Path, name: str, table: pd.DataFrame) -> None:
    names = columns.TABLES[name]
    files.write(out / f"{name}.csv", names, map(files.line, table[list(names)].itertuples(index=False)))
