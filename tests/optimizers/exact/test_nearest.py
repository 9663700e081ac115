"""The limit on CO₂, and the nearest value of a constraint that cannot be met, against enumeration."""

import numpy as np
import pytest

from hybridsize.model.figures import CONSTRAINTS
from hybridsize.notes import Kind
from hybridsize.optimizers import exact
from tests.optimizers.exact.enumeration import limited_case, meets


def with_limit(case, key, limit):
    return case._replace(goal=case.goal.model_copy(update={key: limit}))


@pytest.mark.parametrize("seed", range(3011, 3036))
def test_the_optimum_under_a_limit_on_co2_is_that_of_enumeration(seed):
    case, limits, _, figures = limited_case(seed, 1500, ages=seed % 4 == 0)
    case = with_limit(case, "max_co2_kg", float(np.quantile(figures.worst("co2_kg"), 0.3, method="lower")))
    for limit, answer in zip(limits, exact.optimize(case.problem, limits, 10**6), strict=True):
        objective = np.nan_to_num(figures.named(case.goal.objective), nan=np.inf)
        least = objective[meets(figures, case.goal, limit)].min(initial=np.inf)
        assert (
            answer.lower_bound == pytest.approx(least, rel=1e-9)
            if least < np.inf
            else answer.status == "infeasible"
        )


def just_out_of_reach(key, first_seed):
    """The first random case in which some values of the constraint can be met, and others cannot."""
    figure, sign, *_ = CONSTRAINTS[key]
    for seed in range(first_seed, first_seed + 200):
        case, limits, _, figures = limited_case(seed, 1500, ages=seed % 5 == 0)
        values = figures.worst(figure)[meets(figures, with_limit(case, key, None).goal, max(limits))]
        best = sign * (sign * values).min(initial=np.inf)
        stricter = best - sign * 1e-4 * max(best, 1) if np.isfinite(best) else -1
        if stricter >= 0 and (sign > 0 or stricter <= 1) and not case.problem.space.is_given:
            return case, max(limits), figures, best, stricter
    raise AssertionError(key)


@pytest.mark.parametrize("key", CONSTRAINTS)
@pytest.mark.parametrize("seed", range(3100, 3200, 25))
def test_the_nearest_value_can_be_met_and_a_stricter_one_cannot(key, seed):
    case, limit, figures, best, stricter = just_out_of_reach(key, seed)
    (answer,) = exact.optimize(with_limit(case, key, stricter).problem, [limit], 10**6)
    (named,) = (
        n.values["value"] for n in answer.notes if n.kind is Kind.NEAREST_VALUE and n.values["key"] == key
    )
    assert answer.status == "infeasible" and named == pytest.approx(best, rel=1e-5)
    assert meets(figures, with_limit(case, key, named).goal, limit).any()
