"""The metaheuristics side by side, from `runs.csv`: the papers' tables, and tests of significance."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import scipy  # which loads scipy.stats on first use: a study with no runs is spared the wait

PROBLEM = ["site", "system", "scenario", "max_lpsp"]
SIGNIFICANT = 0.05
_OVER_BUDGET = 0.05  # an algorithm may finish its last iteration a little beyond a shared budget

_ACROSS_SYSTEMS = ["site", "scenario", "max_lpsp"]
_COMPARED = [
    *PROBLEM,
    *("optimizer", "runs", "feasible_runs", "mean", "std", "best", "worst", "rank"),
    *("mean_gap", "share_optimal", "evaluations"),
]
_RANKED = [*_ACROSS_SYSTEMS, "optimizer", "mean_of_means", "rank"]
_TESTED = ["test", "optimizer", "other", "pairs", "statistic", "p_value", "p_adjusted", "better", "note"]


def compare(runs: pd.DataFrame, objective: str) -> pd.DataFrame:
    """A row for each problem and optimizer. Figures of the objective and the gap are over feasible runs."""
    if runs.empty:
        return pd.DataFrame(columns=_COMPARED)
    feasible = runs["status"] == "feasible"
    value, gap = (runs[column].astype(float).where(feasible) for column in (objective, "gap"))
    table = (
        runs.assign(feasible=feasible, value=value, gap=gap, optimal=gap == 0)
        .groupby([*PROBLEM, "optimizer"], sort=False, as_index=False)
        .agg(
            runs=("feasible", "size"),
            feasible_runs=("feasible", "sum"),
            mean=("value", "mean"),
            std=("value", "std"),
            best=("value", "min"),
            worst=("value", "max"),
            mean_gap=("gap", "mean"),
            share_optimal=("optimal", "mean"),
            evaluations=("evaluations", "mean"),
        )
    )
    table["mean"] = table["mean"].clip(table["best"], table["worst"])  # equal runs have exactly their mean
    return table.assign(rank=_ranks(table, "mean", PROBLEM))[_COMPARED]


def rank_overall(comparison: pd.DataFrame) -> pd.DataFrame:
    """Khan and Javaid's ranking: by the mean over systems of each optimizer's mean.

    A system that no optimizer solved is left out. An optimizer that missed another one has no mean or rank.
    """
    if comparison.empty:
        return pd.DataFrame(columns=_RANKED)
    solved = comparison.groupby(PROBLEM)["feasible_runs"].transform("sum") > 0
    groups = comparison[solved].groupby([*_ACROSS_SYSTEMS, "optimizer"], sort=False)
    table = groups[["feasible_runs"]].sum().assign(mean_of_means=groups["mean"].mean(skipna=False))
    table = table.reset_index()
    return table.assign(rank=_ranks(table, "mean_of_means", _ACROSS_SYSTEMS))[_RANKED]


def _ranks(table: pd.DataFrame, column: str, group_columns: list[str]) -> pd.Series:
    """More feasible runs come first, since a mean leaves the failures out. Equals share the better rank."""
    rounded = table[column].map(lambda mean: float(f"{mean:.12g}"))  # the order of a sum must not break a tie
    order = table.assign(failures=-table["feasible_runs"], rounded=rounded).groupby(["failures", "rounded"])
    return table.assign(order=order.ngroup()).groupby(group_columns)["order"].rank(method="min")


def unequal_budgets(rows: pd.DataFrame) -> str:
    """What must stand beside a verdict on these runs or comparisons. It is empty at equal budgets."""
    tried = rows.groupby("optimizer", sort=False)["evaluations"].mean()
    if not tried.max() > (1 + _OVER_BUDGET) * tried.min():
        return ""
    return (
        f"The budgets are unequal: {tried.idxmax()} tried {tried.max():,.0f} designs a run, and "
        f"{tried.idxmin()} {tried.min():,.0f}. A lead may come from the larger budget, and not from the "
        "algorithm."
    )


def significance(runs: pd.DataFrame) -> pd.DataFrame:
    """Friedman's test of all optimizers and Wilcoxon's of each two, on gaps paired by problem and run."""
    if runs.empty:
        return pd.DataFrame(columns=_TESTED)
    gaps = _paired_gaps(runs)
    pairwise = [_wilcoxon(gaps[one], gaps[other]) for one, other in combinations(gaps.columns, 2)]
    table = pd.DataFrame([_friedman(gaps), *pairwise], columns=_TESTED).assign(pairs=len(gaps))
    p_values = table["p_value"].to_numpy(dtype=float)
    table["p_adjusted"] = np.append(p_values[0], _holm(p_values[1:]))
    table["better"] = table["better"].where(table["p_adjusted"] < SIGNIFICANT)
    words = ["optimizer", "other", "better", "note"]
    table[words] = table[words].astype("str").fillna("")
    return table


def _paired_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """A column for each optimizer, and a row for each problem and run in which one was feasible."""
    feasible, gap = runs["status"] == "feasible", runs["gap"].astype(float)
    known = gap.where(feasible & np.isfinite(gap))
    # So far behind that failing loses by more than any two feasible runs differ.
    last = 2 * known.abs().max() + 1
    gaps = runs.assign(gap=known.where(feasible, last)).pivot(
        index=[*PROBLEM, "run"], columns="optimizer", values="gap"
    )
    return gaps.loc[(gaps < last).any(axis=1), runs["optimizer"].unique()].dropna()


def _friedman(gaps: pd.DataFrame) -> dict[str, Any]:
    row: dict[str, Any] = {"test": "friedman"}
    if len(gaps.columns) < 3:
        return row | {"note": "needs three optimizers or more"}
    if untestable := _without_differences(gaps):
        return row | untestable
    result = scipy.stats.friedmanchisquare(*gaps.to_numpy().T)
    return row | {"statistic": result.statistic, "p_value": result.pvalue}


def _wilcoxon(one: pd.Series, other: pd.Series) -> dict[str, Any]:
    row: dict[str, Any] = {"test": "wilcoxon", "optimizer": one.name, "other": other.name}
    if untestable := _without_differences(pd.concat([one, other], axis=1)):
        return row | untestable
    differences = (one - other)[one != other].to_numpy()
    result = scipy.stats.wilcoxon(differences)
    one_leads = (np.sign(differences) * scipy.stats.rankdata(np.abs(differences))).sum() < 0
    ties = len(one) - len(differences)
    return row | {
        "statistic": result.statistic,
        "p_value": result.pvalue,
        "better": one.name if one_leads else other.name,
        "note": f"tied pairs left out: {ties}" if ties else "",
    }


def _without_differences(gaps: pd.DataFrame) -> dict[str, Any]:
    """What to report where scipy would divide by zero. Empty if there is something to test."""
    if gaps.empty:
        return {"note": "no feasible run has a gap to compare"}
    if (gaps.min(axis=1) == gaps.max(axis=1)).all():
        return {"p_value": 1.0, "note": "tied in every run"}
    return {}


def _holm(p_values: np.ndarray) -> np.ndarray:
    """Holm's correction: the k-th least of m is multiplied by m − k + 1, and none may pass a larger one."""
    order = p_values.argsort()
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
