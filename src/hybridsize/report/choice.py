"""Which row of the summary is the answer."""

import pandas as pd

from hybridsize.report.stored import Results

MEETS = ("optimal", "feasible")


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
            # Of two systems with the same design, the one that names no unused part.
            "parts": rows["system"].str.count("-"),
            "heuristic": rows["optimizer"] != "exact",
        }
    )
    return rows.loc[order.sort_values(list(order), kind="stable").drop_duplicates("group").index]


def answers(results: Results) -> pd.DataFrame:
    """Each site's best row in the base scenario at the report's limit."""
    summary = results.table("summary")
    rows = summary[(summary["scenario"] == "base") & (summary["max_lpsp"] == results.limit)]
    return best(rows, ["site"], results.objective)
