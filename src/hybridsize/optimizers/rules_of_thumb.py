"""A spread of rule-of-thumb designs, from small to huge. The cheapest feasible one bounds every search."""

from itertools import product

import numpy as np

from hybridsize.model import round_up
from hybridsize.model.design import Designs, distinct
from hybridsize.model.problem import Problem

# A year's output from the sun and from each other source as shares of the load, and days of load in store.
_MIXES = [(1, 1, 0.5), (1, 0, 0.5), (0, 1, 0.5), (1, 1, 4), (1, 0.3, 0.15), (1, 0, 0)]
_SCALES = [0, 0.5, 0.8, 1.2, 1.8, 3, 6, 20, 200, 10000]


def typical_counts(problem: Problem) -> np.ndarray:
    """Along each axis: the units that make the load's energy, store a day of it, or carry its peak."""
    c, space, simulation = problem.components, problem.space, problem.simulation
    demand, outputs = simulation.load_kw / c.inverter.efficiency, simulation.output_kw.sum(axis=1)
    peak_kw = simulation.peak_kw * (1 + simulation.load_reserve)
    counts = np.zeros(len(space.axes))
    counts[space.sources] = [demand.sum() / output if output > 0 else 0 for output in outputs]
    counts[space.storage] = 24 * demand.mean() / (c.battery.capacity_kwh * c.battery.depth_of_discharge)
    counts[space.genset] = peak_kw / problem.genset.rated_kw
    counts[space.converter] = peak_kw / c.inverter.rated_kw
    return counts


def rules_of_thumb(problem: Problem, most_designs: int = 64) -> Designs:
    space = problem.space
    is_solar = [source.resource == "sun" for source in problem.sources.values()]
    scale, solar, other, days = np.array([(scale, *mix) for scale, mix in product(_SCALES, _MIXES)]).T[
        :, :, None
    ]
    wanted = np.tile(typical_counts(problem), (len(scale), 1))
    wanted[:, space.sources] *= np.where(is_solar, solar, other) * scale
    wanted[:, [space.storage]] *= days * scale
    designs = space.allowed_above(wanted.T)
    designs = designs[:, distinct(designs)[0]]
    # Thinned from the top, since the largest design is the likeliest to be feasible.
    return designs[:, :: -int(round_up(designs.shape[1] / most_designs))]
