"""Where one design's energy goes: hour by hour, or in longer periods."""

import numpy as np

from hybridsize.model.lifetime import DESIGN_YEAR
from hybridsize.model.problem import Problem
from hybridsize.technologies.components import Components

WHICH_YEAR = "Where the load grows or the equipment ages, this is the design year."
_ROUNDING = 1e-13  # of the load: a smaller flow is none
_OF_ANY_PLANT = {
    "load": "the load",
    "charged": "into the battery, from the DC bus",
    "discharged": "out of the battery, onto the DC bus",
    "bought": "bought from the grid",
    "sold": "sold to the grid",
    "dumped": "excess renewable energy, on both buses",
    "unmet": "load not served",
    "inverted": "out of the inverter, onto the AC bus",
    "rectified": "into the inverter, from the AC bus",
    "ac_dumped": "the part of the excess renewable energy that is on the AC bus",
}


def meanings(components: Components) -> dict[str, str]:
    """Each flow by its name."""
    flows = _OF_ANY_PLANT | {name: f"{name} output, on its bus" for name in components.sources}
    for name in components.gensets:
        flows[name] = f"{name} genset output that serves the load or charges the battery"
        flows[f"{name}_dumped"] = f"excess {name} genset output, at its minimum load"
    return flows


def by_period(
    problem: Problem, design: np.ndarray, edges: np.ndarray, run: int = DESIGN_YEAR
) -> dict[str, np.ndarray]:
    """The kWh of each flow between `edges`, and the energy `stored` at the end of each period."""
    space, simulation, designs = problem.space, problem.simulation, design[:, None]
    (controller,) = space.by_controller(designs)
    equipment = problem.equipment(designs, problem.lifetime.batch([run], np.ones(1, bool)))
    totals, stored = simulation.periods(equipment, controller, edges)
    given_kw = np.vstack([simulation.loads.kw[equipment.load], simulation.output_kw * equipment.sources])
    load, *output = np.add.reduceat(given_kw, edges[:-1], axis=1) * problem.hours.step_hours
    flows = {
        "load": load,
        **dict(zip(space.source_names, output, strict=True)),
        "charged": totals.charged,
        "discharged": totals.discharged,
        problem.genset_name: totals.genset,
        "bought": totals.bought + totals.recharged,
        "sold": totals.sold,
        "dumped": totals.dc_excess + totals.ac_excess,
        f"{problem.genset_name}_dumped": totals.genset_excess,
        "unmet": totals.unmet,
        "inverted": totals.inverted,
        "rectified": totals.rectified,
        "ac_dumped": totals.ac_excess,
    }
    kwh = {name: flows.get(name, 0 * load) for name in meanings(problem.components)}
    return {name: np.where(own > _ROUNDING * load, own, 0) for name, own in kwh.items()} | {"stored": stored}


def in_the_mean_year(problem: Problem, design: np.ndarray, edges: np.ndarray) -> dict[str, np.ndarray]:
    """The same, as the mean over the project's years."""
    weights = problem.lifetime.mean
    runs = {run: by_period(problem, design, edges, run) for run in np.flatnonzero(weights).tolist()}
    return {
        name: sum((weights[run] * kwh[name] for run, kwh in runs.items()), np.zeros(1))
        for name in meanings(problem.components)
    }


def by_hour(problem: Problem, design: np.ndarray) -> dict[str, np.ndarray]:
    """Each step's kW in the design year, and the kWh `stored` at its end."""
    kwh = by_period(problem, design, np.arange(len(problem.hours.time) + 1))
    return {
        name: values / (1 if name == "stored" else problem.hours.step_hours) for name, values in kwh.items()
    }


def attributes(components: Components) -> dict[str, dict[str, str]]:
    """Of each variable of `by_hour`, as NetCDF has them."""
    flows = {name: {"units": "kW", "long_name": meaning} for name, meaning in meanings(components).items()}
    return flows | {"stored": {"units": "kW h", "long_name": "energy in the battery at the end of the hour"}}
