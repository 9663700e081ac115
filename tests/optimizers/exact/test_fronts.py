"""Each point of a front, against enumeration."""

import numpy as np
import pandas as pd
import pytest

from hybridsize.optimizers import exact
from hybridsize.optimizers.exact.fronts import KEYS, POINTS, front
from hybridsize.results import fronts
from hybridsize.study.schema import Search
from tests.optimizers.exact.enumeration import limited_case, meets


@pytest.mark.parametrize("figure", ["renewable_fraction", "capex", "lpsp", "co2_kg"])
@pytest.mark.parametrize("seed", range(3200, 3212))
def test_each_point_is_the_optimum_at_its_value_and_none_is_beaten(seed, figure):
    case, limits, _, figures = limited_case(seed, 1500, ages=seed % 4 == 0)
    goal, limit = case.goal.model_copy(update={KEYS.get(figure, "unused"): None}), max(limits)
    (optimum,) = exact.optimize(case.problem, [limit], 10**6)
    points = front([case.problem], figure, limit, Search(), optimum)

    cost, level = figures.named(goal.objective), figures.worst(figure)
    level = np.nan_to_num(1 - level) if figure == "renewable_fraction" else level
    allowed = meets(figures, goal, 1 if figure == "lpsp" else limit) & ~np.isnan(cost)
    cost, level = cost[allowed], level[allowed]
    assert bool(points) == allowed.any() and len(points) <= POINTS
    for point in points:
        slack = 1e-9 * max(point.level, 1)
        assert point.outcome.proven
        assert point.outcome.objective == pytest.approx(cost[level <= point.level + slack].min(), rel=1e-9)
    if points:
        assert points[0].outcome.objective == pytest.approx(cost.min(), rel=1e-9)
        assert points[-1].level == pytest.approx(level.min(), abs=1e-8, rel=1e-8)
        assert (np.diff([point.outcome.objective for point in points]) > 0).all()


def test_the_knee_and_the_cost_of_each_step():
    points = pd.DataFrame(
        {"front": "co2_kg", "limit": [9000, 5000, 1000, 500, 0], "tac": [100, 104, 120, 200, 900]}
    )
    read = fronts.read(points.assign(co2_kg=points["limit"]), "tac")
    assert read["step"].tolist()[1:] == [1, 4, 160, 1400]
    assert read["is_drawn"].tolist() == [True] * 4 + [False]
    assert read["limit"][read["is_knee"]].tolist() == [1000]


def test_a_tonne_is_priced_in_the_mean_year_and_not_the_hardest():
    points = {
        "front": "co2_kg",
        "limit": [9000, 5000, 4000],
        "co2_kg": [3000, 2000, 2000],
        "tac": [50, 150, 160],
    }
    read = fronts.read(pd.DataFrame(points), "tac")
    assert read["step"].tolist() == pytest.approx([np.nan, 100, np.nan], nan_ok=True)
    assert read["is_drawn"].all()


@pytest.mark.parametrize(("figure", "stricter"), [("lpsp", 0.1), ("renewable_fraction", 0.9)])
def test_another_system_is_told_only_if_it_does_better_somewhere(figure, stricter):
    points = [("further", 0.5, 10), ("further", stricter, 30), ("dearer", 0.5, 12), ("alike", 0.5, 10)]
    rows = pd.DataFrame([*points, ("chosen", 0.5, 10)], columns=["system", "limit", "tac"])
    assert fronts.worth_reading(rows.assign(front=figure), "chosen", "tac") == ["chosen", "further"]
