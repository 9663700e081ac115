"""Which row of the summary is a site's answer, and how sure it is, or why a row is no answer."""

import numpy as np
import pandas as pd

MEETS = ("optimal", "feasible")
SAVED = ("saving_npc", "fuel_saved_litres", "co2_saved_kg", "unmet_hours_saved")
NO_SAVING = 1e-6
_USUAL_LIMIT = 0.01
_ROUNDING = 1e-9  # the tables hold twelve digits


def best(rows: pd.DataFrame, by: list[str], objective: str) -> pd.DataFrame:
    """The best row of each group, with the groups in their order.

    A design that meets the limits comes first, then a given one that does not, and a failure last.
    """
    meets = rows["status"].isin(MEETS)
    order = pd.DataFrame(
        {
            "group": rows.groupby(by, sort=False).ngroup(),
            "misses": ~meets,
            "failed": rows["status"] == "failed",
            "cost": rows[objective].where(meets),
            "unproven": rows["status"] != "optimal",
            "lpsp": rows["lpsp"],
            "heuristic": rows["optimizer"] != "exact",
            # Of two systems with the same design, the one that names no unused part.
            "parts": rows["system"].str.count("-"),
        }
    )
    return rows.loc[order.sort_values(list(order), kind="stable").drop_duplicates("group").index]


def lower_bounds(rows: pd.DataFrame, objective: str) -> pd.Series:
    """What each row proves: that no design of its system that meets the limits costs less than this."""
    bounds = (rows[objective] - rows["gap"] * rows[objective].abs()).where(rows["status"].isin(MEETS))
    ruled_out = (rows["status"] == "infeasible") & (rows["optimizer"] == "exact")
    return bounds.mask(ruled_out, np.inf).fillna(-np.inf)


def cheapest(rows: pd.DataFrame, by: str, objective: str, has_no_choice: pd.Series) -> pd.DataFrame:
    """The best row over all systems for each value of `by`, indexed by it.

    `answer.proven` says that no system can beat it or, where it misses the limits, that none can meet them.
    `answer.given` says that the study fixes its counts, so that no search proves it the cheapest.
    """
    marked = rows.assign(**{"answer.given": is_given(rows, by, has_no_choice)})
    chosen = best(marked, [by], objective).set_index(by, drop=False).rename_axis(None)
    by_system = lower_bounds(rows, objective).groupby([rows[by], rows["system"]]).max()
    bound = by_system.groupby(by).min().reindex(chosen.index)
    given, meets = chosen.pop("answer.given"), chosen["status"].isin(MEETS)
    cost = chosen[objective].where(meets)
    is_proven = (bound == np.inf) | (bound >= cost - _ROUNDING * cost.abs())
    return chosen.assign(**{"answer.proven": is_proven & ~(given & meets), "answer.given": given})


def verdicts(rows: pd.DataFrame) -> pd.Series:
    """The verdict on each row that `cheapest` chose."""
    meets, proven = rows["status"].isin(MEETS), rows["answer.proven"]
    cases = {
        "given": meets & rows["answer.given"],
        "optimal": meets & proven,
        "feasible": meets,
        "failed": rows["status"] == "failed",
        "infeasible": proven,
    }
    return pd.Series(np.select(list(cases.values()), list(cases), "not-found"), rows.index)


def of_each_system(rows: pd.DataFrame, has_no_choice: pd.Series) -> pd.Series:
    """The verdict on each row by itself. The baseline is what the site has, and so is not judged.

    A metaheuristic cannot prove that there is no design, but a gap of 0 proves that it found the best.
    """
    cases = [
        (rows["status"].isin(MEETS) & has_no_choice, "given"),
        ((rows["status"] == "infeasible") & is_baseline(rows), "baseline"),
        ((rows["status"] == "infeasible") & (rows["optimizer"] != "exact") & ~has_no_choice, "not-found"),
        ((rows["status"] == "feasible") & (rows["gap"] == 0), "at-optimum"),
    ]
    return rows["status"].case_when(cases)


def is_baseline(rows: pd.DataFrame) -> pd.Series:
    """Which rows are their site's baseline itself."""
    return (rows[list(SAVED)].abs() < NO_SAVING).all(axis=1)


def is_given(rows: pd.DataFrame, by: str, has_no_choice: pd.Series) -> pd.Series:
    """Which rows' counts the study fixes. The grid alone has no counts, and may win a search."""
    return has_no_choice & ((rows["system"] != "grid") | has_no_choice.groupby(rows[by]).transform("all"))


def at_limit(rows: pd.DataFrame, limit: float) -> pd.DataFrame:
    """The rows that the answer is chosen from: the base scenario's, at the report's limit."""
    return rows[(rows["scenario"] == "base") & (rows["max_lpsp"] == limit)]


def report_limit(summary: pd.DataFrame, wanted: float | None) -> float:
    """The limit that the answer is given at, as the tables hold it. Of two equally near, the stricter."""
    target = _USUAL_LIMIT if wanted is None else wanted
    limits = sorted(summary["max_lpsp"].unique())
    return float(min(limits, key=lambda limit: round(abs(limit - target), 12)))
