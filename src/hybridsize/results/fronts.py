"""The rows of fronts.csv, and how a front is read: its knee, and what each step costs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hybridsize.model.offers import Offers
from hybridsize.optimizers.answer import Answer
from hybridsize.optimizers.exact.fronts import Point, as_limit, front, posed_at
from hybridsize.results.columns import Row
from hybridsize.results.designs import as_columns
from hybridsize.study.schema import Search

# The amount of each figure for which a step's cost is given, and that in words.
STEPS = {
    "renewable_fraction": (0.01, "a year for each point of renewable share"),
    "lpsp": (0.01, "a year for each point less of unmet load"),
    "co2_kg": (1000, "for each tonne of CO₂"),
    "capex": (1000, "a year for each 1,000 less of capital"),
}
_DEAREST = 3  # times the cheapest point. Points far beyond it would hide the front's shape


def of_limits(
    problems: Offers, proofs: dict[float, Answer], search: Search
) -> Iterator[tuple[Row, list[Point]]]:
    """Each front at each LPSP limit. That of the LPSP itself is the same at all."""
    for figure in search.fronts:
        points: list[Point] = []
        for limit, proof in proofs.items():
            if figure != "lpsp" or not points:
                points = front(problems, figure, limit, search, proof)
            yield {"max_lpsp": limit, "optimizer": "exact", "front": figure}, points


def rows(problems: Offers, figure: str, points: list[Point]) -> Iterator[Row]:
    for level, _, (design, objective, bound, is_proven, _, combination, _) in points:
        assert design is not None
        problem, designs = problems[combination], design[:, None]
        figures = as_columns(problem, designs, problem.score(designs, in_detail=True))
        yield {name: values.tolist()[0] for name, values in figures.items()} | {
            "limit": as_limit(figure, level),
            "status": "optimal" if is_proven else "feasible",
            "gap": 0 if is_proven else (objective - bound) / abs(objective) if objective else np.inf,
        }


def nsga2_runs(problems: Offers, key: Row, points: list[Point], search: Search) -> Iterator[Row]:
    """The rows of front_runs.csv."""
    if len(points) > 1 and search.metaheuristics:
        from hybridsize.optimizers.metaheuristics.lockstep import run_against_front

        ends = [
            posed_at(problems, key["front"], key["max_lpsp"], level) for level in (None, points[-1].level)
        ]
        proven = np.array([(point.outcome.objective, point.level) for point in points])
        seed = key["site"], "-".join(sorted(problems[0].parts)), float(key["max_lpsp"])
        for run in run_against_front(ends, key["front"], proven, search, seed):
            yield key | {"optimizer": "nsga2"} | run


def worth_reading(rows: pd.DataFrame, system: str, objective: str) -> list[str]:
    """Of one figure's fronts: that system, and then each other with a point that none of its own equals."""
    level, cost = (
        np.asarray(each) for each in (as_limit(rows["front"].iloc[0], rows["limit"]), rows[objective])
    )
    own = (rows["system"] == system).to_numpy()
    is_as_good = [each[own, None] <= each + 1e-9 * abs(each) for each in (level, cost)]
    adds = ~np.logical_and(*is_as_good).any(axis=0)
    return list(dict.fromkeys([*rows["system"][own], *rows["system"][adds]]))


def read(points: pd.DataFrame, objective: str) -> pd.DataFrame:
    """One front's rows, with the `step` that leads to each, whether it `is_drawn`, and whether it `is_knee`.

    The knee is the drawn point that lies furthest below the straight line between the first and the last.
    """
    figure = points["front"].iloc[0]
    amount, _ = STEPS[figure]
    cost, limit = points[objective], points["limit"]
    usual = cost[limit <= 0.1].min() if figure == "lpsp" else cost.iloc[0]
    times = 1 + (cost - usual) / abs(usual)
    is_drawn = ~(times > _DEAREST) | (np.arange(len(points)) < 3) | (times.max() <= 2 * _DEAREST)
    x, y = (
        (each - each.iloc[0]) / (each.iloc[-1] - each.iloc[0]) for each in (limit[is_drawn], cost[is_drawn])
    )
    below = (x - y).reindex(points.index)
    # The cost is a mean year's, so the tonnes that it buys are too. The limit is the hardest year's.
    gain = -points["co2_kg"].diff() if figure == "co2_kg" else limit.diff().abs()
    return points.assign(
        step=points["tac"].diff() / gain.where(gain > 0) * amount,
        is_drawn=is_drawn,
        is_knee=(below == below.max()) & (below > 1e-9),
    )
