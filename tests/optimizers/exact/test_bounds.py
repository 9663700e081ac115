import numpy as np
import pytest

from hybridsize.optimizers.exact import bounds
from hybridsize.optimizers.prices import Prices
from tests.model.made_up import random_case, random_designs
from tests.optimizers.exact.enumeration import every_design


@pytest.mark.parametrize("seed", range(1000, 1200))
def test_no_design_in_a_box_beats_its_bounds(seed):
    """A wrong bound seldom hides the optimum, so each is also checked by itself."""
    problem, rng = random_case(seed).problem, np.random.default_rng(seed)
    prices, designs = Prices(problem), every_design(problem)
    figures, limit = problem.score(designs), rng.choice([0, 0.05, 0.3, 0.9])
    lo = random_designs(problem, rng, 24)
    hi = np.minimum(lo + rng.choice([0, 0, 1, 2, 5, 100], lo.shape), problem.most[:, None])
    slices = bounds.simulate(problem, prices, lo, hi, np.zeros(24, int), np.full(24, limit))
    for k in range(24):
        inside = ((lo[:, [k]] <= designs) & (designs <= hi[:, [k]])).all(axis=0)
        chosen = np.flatnonzero(inside & (figures["lpsp"] <= limit + 1e-9))
        x, own = designs[:, chosen], {name: values[chosen] for name, values in figures.items()}
        at = slices.first[k] + np.minimum(x[3] - lo[3, k], bounds.MOST_FURTHER).astype(int)
        bound = {name: values[at] for name, values in slices.figures.items()}
        assert ((slices.lo[:, at] <= x) & (x <= slices.hi[:, at])).all()
        for name in ("lpsp", "fuel_cost", "capex", "battery_cycles", "import_kwh", "purchases"):
            assert (bound[name] <= own[name] + 1e-8).all(), name
        assert (bound["sales"] >= own["sales"] - 1e-8).all()
        assert not (bound["renewable_fraction"] < own["renewable_fraction"] - 1e-12).any()
        assert (bound["tac"] + prices.of(x - slices.lo[:, at]) <= own["tac"] + 1e-8).all()
        assert (prices.least_tac(x, x) <= own["tac"] + 1e-8).all()
