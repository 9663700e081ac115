"""What a design serves and costs in each year of the project, before it is financed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybridsize.model import round_up
from hybridsize.model.costs import replacement_times
from hybridsize.model.design import Designs
from hybridsize.model.figures import Figures
from hybridsize.model.problem import Problem


class Streams(NamedTuple):
    """Money is in today's prices."""

    served_kwh: np.ndarray
    escalation: np.ndarray  # (1 + escalation)^y, which applies to the tariff and to the operating cost
    capex: np.ndarray
    operating_cost: np.ndarray
    replacements: np.ndarray
    salvage: np.ndarray
    present_cost: np.ndarray  # of all these, with each replacement discounted from its own day

    def price_level(self, inflation: float) -> np.ndarray:
        """Each year's prices, as a multiple of today's."""
        return (1 + inflation) ** np.arange(len(self.capex))

    @property
    def cost(self) -> np.ndarray:
        return self.capex + self.operating_cost * self.escalation + self.replacements - self.salvage


def of_design(problem: Problem, design: Designs, figures: Figures) -> Streams:
    """For a batch of one design."""
    costs, economics, counts = problem.costs, problem.costs.economics, problem.counts(design)
    year = np.arange(economics.years + 1.0)
    escalation, discount = (1 + economics.escalation) ** year, (1 + economics.discount_rate) ** -year

    def by_year(by_run: np.ndarray) -> np.ndarray:
        return np.append(0, problem.lifetime.by_year @ np.ravel(by_run))

    served_kwh = by_year(np.nan_to_num(figures.by_run("served_kwh")))
    operating_cost = by_year(costs.operating_cost(counts, figures.years.runs or figures))
    capex, replacements, salvage, present_cost = np.zeros((4, len(year)))
    capex[0] = figures.capex[0]
    credits = (amount for (_, kind), amount in costs.breakdown(counts, figures).items() if kind == "salvage")
    salvage[-1] = -sum(map(np.sum, credits)) / discount[-1]
    for price, times in _replacements(problem, design, figures):
        falls_in = round_up(times).astype(int)
        np.add.at(replacements, falls_in, price)
        np.add.at(present_cost, falls_in, price * (1 + economics.discount_rate) ** -times)
    present_cost += (capex + operating_cost * escalation - salvage) * discount
    return Streams(served_kwh, escalation, capex, operating_cost, replacements, salvage, present_cost)


def _replacements(problem: Problem, design: Designs, figures: Figures) -> Iterator[tuple[float, np.ndarray]]:
    """The price of each group of units that are replaced together, and when, in years from the start."""
    costs = problem.costs
    wears = costs.wear(design[problem.space.genset], figures)
    for name, (count,) in problem.counts(design).items():
        unit, wear = costs.units[name], float(np.max(wears.get(name, 0.0)))
        yield (count - unit.owned) * unit.unit_replacement, replacement_times(unit, costs.economics, wear)
        if unit.existing:
            times = replacement_times(unit, costs.economics, wear, unit.existing.age_years)
            yield unit.owned * unit.unit_replacement, times
