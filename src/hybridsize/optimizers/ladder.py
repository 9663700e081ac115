"""A spread of rule-of-thumb designs, from small to huge. The cheapest feasible one bounds every search."""

from itertools import product

import numpy as np

from hybridsize.model import round_up
from hybridsize.model.problem import Problem

# Yearly PV output and wind output as shares of the load, and days of load in the battery.
_MIXES = [(1, 1, 0.5), (1, 0, 0.5), (0, 1, 0.5), (1, 1, 4), (1, 0.3, 0.15), (1, 0, 0)]
_SCALES = [0, 0.5, 0.8, 1.2, 1.8, 3, 6, 20, 200, 10000]


def ladder(problem: Problem, most_designs: int = 64) -> np.ndarray:
    c, steps = problem.components, problem.dispatch.steps
    demand = steps["demand"]
    for_the_load = [
        demand.sum() / output if (output := steps[part].sum()) > 0 else 0 for part in ("pv", "wind")
    ]
    for_a_day = 24 * demand.mean() / (c.battery.capacity_kwh * c.battery.depth_of_discharge)
    sets = problem.costs.peak_kw / c.diesel.rated_kw
    units = np.array([*for_the_load, for_a_day])
    wanted = np.array([[*units * mix * scale, sets] for scale, mix in product(_SCALES, _MIXES)]).T
    designs = np.unique(np.clip(round_up(wanted), problem.least[:, None], problem.most[:, None]), axis=1)
    # Thinned from the top, since the largest design is the likeliest to be feasible.
    return designs[:, :: -int(round_up(designs.shape[1] / most_designs))]
