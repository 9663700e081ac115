"""Remembered years give what simulated ones do."""

import numpy as np

from hybridsize.live.memory import Memory
from hybridsize.optimizers.exact.bounds.any_controller import AnyControllerBound
from tests.model.made_up import problem_of


def test_a_bounds_altered_plant_is_not_taken_for_the_real_one():
    """The bound buys at no more than the gensets' price, and so has another bill for the same counts."""
    memory, bills = Memory(), {}
    for remembers, fuel_price in np.ndindex(2, 2):
        keys = {"grid": {"buy_price": 0.9}, "diesel": {"fuel_price": 0.3 + fuel_price}}
        problem = problem_of("pv-diesel-battery-grid", dispatch="load-following", **keys)
        if remembers:
            memory.attach(problem)
        design = problem.space.designs({"pv": 10, "battery": 2})
        batch = problem.lifetime.batch([0], np.ones(1, bool))
        of_bound = AnyControllerBound(problem).alone(design, design, batch).purchases.item()
        bills[remembers, fuel_price] = of_bound, problem.totals(design).purchases.item()
    assert len(memory) and bills[0, 0][0] < bills[0, 1][0] < bills[0, 1][1]
    assert [bills[1, 0], bills[1, 1]] == [bills[0, 0], bills[0, 1]]
