"""The answer to a small problem, by trying every design."""

import numpy as np

from tests.model.made_up import ageing, random_case


def every_design(problem, **most):
    """With each controller. `most` replaces the named axes' upper bounds."""
    space = problem.space
    sides = [
        [0] if axis.is_derived else np.arange(axis.least, most.get(axis.name, axis.most) + 1, axis.step)
        for axis in space.axes
    ]
    designs = problem.completed(np.array(np.meshgrid(*sides), dtype=float).reshape(len(sides), -1))
    batteries, axis = designs[space.storage], space.axes[space.storage]
    return designs[:, (axis.least <= batteries) & (batteries <= axis.most)]


def meets(figures, goal, max_lpsp):
    ok = figures.worst("lpsp") <= max_lpsp + 1e-9
    if goal.max_fuel_cost is not None:
        ok &= figures.worst("fuel_cost") <= goal.max_fuel_cost + 1e-9 * max(goal.max_fuel_cost, 1)
    if goal.max_co2_kg is not None:
        ok &= figures.worst("co2_kg") <= goal.max_co2_kg + 1e-9 * max(goal.max_co2_kg, 1)
    if goal.max_capex is not None:
        ok &= figures.capex <= goal.max_capex + 1e-9 * max(goal.max_capex, 1)
    if goal.min_renewable_fraction is not None:
        ok &= ~(figures.worst("renewable_fraction") < goal.min_renewable_fraction - 1e-9)
    if goal.min_availability is not None:
        ok &= figures.worst("availability") >= goal.min_availability - 1e-9
    if goal.max_capacity_shortage is not None:
        ok &= figures.worst("capacity_shortage") <= goal.max_capacity_shortage + 1e-9
    return ok


def limited_case(seed, designs=6000, ages=False, changed=lambda case, seed: case):
    """A random case, its LPSP limits, and its designs with their figures.

    Limits are drawn from the designs' own figures, so that they bind, and some design lies right on each.
    """
    case, rng = random_case(seed, designs), np.random.default_rng([seed, 1])
    case = changed(ageing(case, seed) if ages else case, seed)
    designs = every_design(case.problem)
    figures = case.problem.score(designs)

    def drawn(name):
        values = figures.worst(name)[(figures.worst("lpsp") < 0.5) & (figures.worst(name) >= 0)]
        return float(rng.choice(values)) if len(values) else 0.5

    further = {
        "max_fuel_cost": "fuel_cost",
        "max_capex": "capex",
        "min_renewable_fraction": "renewable_fraction",
        "min_availability": "availability",
        "max_capacity_shortage": "capacity_shortage",
    }
    goal = case.goal.model_copy(
        update={key: drawn(name) for key, name in further.items() if rng.random() < 0.2}
    )
    limits = sorted({0.0, 0.01, drawn("lpsp"), rng.uniform(0, 0.4)})
    return case._replace(goal=goal), list(rng.permutation(limits)[: rng.integers(1, 5)]), designs, figures
