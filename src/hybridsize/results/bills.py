"""The grid's bill in the first year of the project."""

import numpy as np

from hybridsize.model.design import Designs
from hybridsize.model.figures import Figures
from hybridsize.model.problem import Problem
from hybridsize.results.columns import Row


def yearly(problem: Problem, figures: Figures) -> dict[str, np.ndarray]:
    """The summary's columns, as [design]."""
    runs, first = figures.years.runs, _first_year(problem)
    fixed = problem.components.grid.standing_charge if "grid" in problem.parts else 0
    return {
        "bill": runs.purchases[first] - runs.sales[first] + fixed,
        "demand_charge": runs.totals.demand_charge[first],
    }


def monthly(problem: Problem, design: Designs, table: str) -> list[Row]:
    """The rows of bills.csv for a batch of one design, as the mean of the weather's years."""
    if "grid" not in problem.parts:
        return []
    (controller,) = problem.space.by_controller(design)
    equipment = problem.equipment(design, problem.lifetime.batch([_first_year(problem)], np.ones(1, bool)))
    bills = problem.simulation.bills(equipment, controller)
    columns = {name: values[:, :, 0].mean(axis=0).tolist() for name, values in bills._asdict().items()}
    return [
        {"month": k + 1, "table": table} | {name: values[k] for name, values in columns.items()}
        for k in range(12)
    ]


def _first_year(problem: Problem) -> int:
    """Its place among the runs. It is always simulated."""
    return int(problem.lifetime.by_year[0].argmax())
