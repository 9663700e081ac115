import numpy as np
import pytest
from pytest import approx

from hybridsize.optimizers.exact import optimize
from tests.optimizers.exact.enumeration import limited_case, meets


@pytest.mark.parametrize("seed", range(400))
def test_the_search_equals_enumeration(seed, designs=6000):
    case, limits, designs, figures = limited_case(seed, designs)
    objective = figures[case.goal.objective]
    for limit, answer in zip(limits, optimize(case.problem, limits, 10**6), strict=True):
        feasible = meets(figures, case.goal, limit)
        if not feasible.any():
            assert answer.status == "infeasible"
            assert answer.note
            continue
        assert (answer.status, answer.gap) == ("optimal", 0)
        (chosen,) = np.flatnonzero(np.equal(designs.T, answer.counts).all(axis=1))
        least = objective[feasible].min()
        tied = feasible & (objective <= least + 1e-12 * abs(least))
        assert feasible[chosen]
        assert objective[chosen] == approx(least, rel=1e-10) == answer.lower_bound
        assert figures["lpsp"][chosen] <= figures["lpsp"][tied].min() + 1e-12


@pytest.mark.parametrize("seed", range(400, 500))
def test_a_search_cut_short_claims_no_more_than_it_knows(seed):
    case, limits, designs, figures = limited_case(seed)
    objective, budget = figures[case.goal.objective], [1, 10, 70, 150, 400][seed % 5]
    for limit, answer in zip(limits, optimize(case.problem, limits, budget), strict=True):
        feasible = meets(figures, case.goal, limit)
        least = objective[feasible].min(initial=np.inf)
        assert answer.evaluations <= budget
        if answer.status == "infeasible":
            assert not feasible.any()
            continue
        assert answer.lower_bound <= least + 1e-10 * abs(least)
        if answer.status == "failed":
            assert answer.counts is None
            assert "max_evaluations" in answer.note
            continue
        (chosen,) = np.flatnonzero(np.equal(designs.T, answer.counts).all(axis=1))
        assert feasible[chosen]
        assert objective[chosen] == approx(answer.lower_bound + answer.gap * abs(objective[chosen]))
        assert answer.status == "feasible" or objective[chosen] == approx(least, rel=1e-10)
