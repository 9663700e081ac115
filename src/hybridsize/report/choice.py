"""The verdict on a row of the summary: how sure it is, or why it is no answer."""

import numpy as np
import pandas as pd

from hybridsize.results import answers
from hybridsize.results.answers import MEETS

SAVED = ("saving_npc", "fuel_saved_litres", "co2_saved_kg", "unmet_hours_saved")
NO_SAVING = 1e-6


def is_baseline(rows: pd.DataFrame) -> pd.Series:
    """Which rows are their site's baseline itself."""
    return (rows[list(SAVED)].abs() < NO_SAVING).all(axis=1)


def cheapest(rows: pd.DataFrame, by: str, objective: str, is_given: pd.Series) -> pd.DataFrame:
    """The best row for each value of `by`. `answer.given` says that the study fixes its counts, so that no
    search proves it the cheapest."""
    marked = rows.assign(**{"answer.given": answers.is_given(rows, by, is_given)})
    chosen = answers.cheapest(marked, by, objective)
    given = chosen.pop("answer.given")
    chosen["answer.proven"] &= ~(given & chosen["status"].isin(MEETS))
    return chosen.assign(**{"answer.given": given})


def verdicts(rows: pd.DataFrame) -> pd.Series:
    """A key of `wording.VERDICTS` for each row that `cheapest` chose."""
    meets, proven = rows["status"].isin(MEETS), rows["answer.proven"]
    cases = {
        "given": meets & rows["answer.given"],
        "optimal": meets & proven,
        "feasible": meets,
        "failed": rows["status"] == "failed",
        "infeasible": proven,
    }
    return pd.Series(np.select(list(cases.values()), list(cases), "not-found"), rows.index)


def of_each_system(rows: pd.DataFrame, is_given: pd.Series) -> pd.Series:
    """The verdict on each row by itself. The baseline is what the site has, and so is not judged.

    A metaheuristic cannot prove that there is no design, but a gap of 0 proves that it found the best.
    """
    cases = [
        (rows["status"].isin(MEETS) & is_given, "given"),
        ((rows["status"] == "infeasible") & is_baseline(rows), "baseline"),
        ((rows["status"] == "infeasible") & (rows["optimizer"] != "exact") & ~is_given, "not-found"),
        ((rows["status"] == "feasible") & (rows["gap"] == 0), "at-optimum"),
    ]
    return rows["status"].case_when(cases)
