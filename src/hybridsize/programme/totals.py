"""A programme added up: in all, by option, and by a label such as the district."""

import pandas as pd

from hybridsize.programme.columns import ADDED_UP, NO_OPTION, OPTIONS, TABLES


def add_up(plan: pd.DataFrame, groups: pd.Series | None) -> pd.DataFrame:
    """Rows for all the sites and then for the funded ones. `groups` has each site's label."""
    rows = plan.assign(sites=1, costed_connections=plan["connections"].where(plan["option"] != ""))
    splits = {
        "total": pd.Categorical([""] * len(rows)),
        "option": pd.Categorical(rows["option"].replace("", NO_OPTION), [*OPTIONS, NO_OPTION]),
    }
    if groups is not None:
        splits["group"] = pd.Categorical(groups, groups.unique())
    amounts, tables = rows[[*ADDED_UP, "costed_connections"]].astype(float), []
    for scope, counted in {"all": amounts, "funded": amounts.mul(rows["funded"], axis=0)}.items():
        for by, split in splits.items():
            sums = counted.groupby(split, observed=True).sum()
            tables.append(sums.assign(scope=scope, by=by, group=sums.index.astype(str)))
    totals = pd.concat(tables, ignore_index=True)
    totals["capex_per_connection"] = totals["capex"] / totals["costed_connections"]
    return totals[list(TABLES["programme_totals"])]


def text(totals: pd.DataFrame, currency: str, budget: float | None) -> str:
    """The few lines about its programme that a run ends with."""
    by_option = totals[(totals["scope"] == "all") & (totals["by"] == "option")].set_index("group")
    in_all = totals[totals["by"] == "total"].set_axis(["in all", "within the budget"])
    rows = pd.concat([by_option, in_all.head(1) if budget is None else in_all])
    table = rows[["sites", "people", "connections", "capex", "capex_per_connection"]].to_string(
        header=["sites", "people", "connections", f"capital, {currency}", "a connection"],
        float_format="{:,.0f}".format,
        na_rep="-",
        col_space=10,
    )
    return f"The programme. programme.csv has each site's option and rank:\n\n{table}\n"
