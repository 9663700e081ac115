"""What a design serves and costs in each year of the project, before it is financed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybridsize.model import round_up
from hybridsize.model.costs import replacement_times
from hybridsize.model.design import Designs
from hybridsize.model.figures import Figures
from hybridsize.model.problem import Problem
from hybridsize.technologies.units import Existing, Priced


class Streams(NamedTuple):
    """Money is in today's prices."""

    served_kwh: np.ndarray
    escalation: np.ndarray  # (1 + escalation)^y, which applies to the tariff and to the operating cost
    capex: np.ndarray  # all that is spent on day 0, which is no part of `replacements`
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


class Lot(NamedTuple):
    """Units of one component that are replaced together."""

    name: str
    unit: Priced
    number: float
    existing: Existing | None  # None for units that are bought new
    wear: float  # the share of a life that a year's use takes
    replaced: np.ndarray  # in years from the start

    @property
    def is_replaced_at_once(self) -> bool:
        return bool((round_up(self.replaced) == 0).any())

    @property
    def unit_price(self) -> float:
        """What is spent on one on day 0."""
        return (
            self.unit.unit_replacement * self.is_replaced_at_once if self.existing else self.unit.unit_capex
        )


def of_design(problem: Problem, design: Designs, figures: Figures) -> Streams:
    """For a batch of one design."""
    costs, economics, counts = problem.costs, problem.costs.economics, problem.counts(design)
    year = np.arange(economics.years + 1.0)
    escalation, discount = (1 + economics.escalation) ** year, (1 + economics.discount_rate) ** -year

    def by_year(by_run: np.ndarray) -> np.ndarray:
        return np.append(0, problem.lifetime.by_year @ np.ravel(by_run))

    served_kwh = by_year(np.nan_to_num(figures.by_run("served_kwh")))
    operating_cost = by_year(costs.operating_cost(counts, figures.years.runs))
    capex, replacements, salvage, present_cost = np.zeros((4, len(year)))
    capex[0] = economics.fixed_capex
    credits = (amount for (_, kind), amount in costs.breakdown(counts, figures).items() if kind == "salvage")
    salvage[-1] = -sum(map(np.sum, credits)) / discount[-1]
    for lot in lots(problem, design, figures):
        capex[0] += lot.number * lot.unit_price
        price, times = lot.number * lot.unit.unit_replacement, lot.replaced[round_up(lot.replaced) > 0]
        falls_in = round_up(times).astype(int)
        np.add.at(replacements, falls_in, price)
        np.add.at(present_cost, falls_in, price * (1 + economics.discount_rate) ** -times)
    present_cost += (capex + operating_cost * escalation - salvage) * discount
    return Streams(served_kwh, escalation, capex, operating_cost, replacements, salvage, present_cost)


def lots(problem: Problem, design: Designs, figures: Figures) -> Iterator[Lot]:
    """The units that a batch of one design buys, and those that it owns."""
    costs = problem.costs
    wears = costs.wear(design[problem.space.genset], figures.years.mean)
    for name, (count,) in problem.counts(design).items():
        unit, wear = costs.units[name], float(np.max(wears.get(name, 0.0)))
        if bought := count - unit.owned:
            yield Lot(name, unit, bought, None, wear, replacement_times(unit, costs.economics, wear))
        if unit.existing and unit.owned:
            times = replacement_times(unit, costs.economics, wear, is_owned=True)
            yield Lot(name, unit, unit.owned, unit.existing, wear, times)
