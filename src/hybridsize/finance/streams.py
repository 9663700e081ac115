"""What a design serves and costs in each year of the project, before it is financed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from hybridsize.model import round_up
from hybridsize.model.costs import replacement_times
from hybridsize.model.design import Designs
from hybridsize.model.figures import Figures
from hybridsize.model.problem import Problem
from hybridsize.model.totals import in_each_year
from hybridsize.study.setups import Finance
from hybridsize.technologies.units import Existing, Priced


@dataclass(frozen=True)
class Trading:
    """What designs sell and what they cost to run, in today's money. The last index is the year."""

    served_kwh: np.ndarray
    operating_cost: np.ndarray
    # The rest is the same for every design.
    escalation: np.ndarray  # (1 + escalation)^y, which applies to the tariffs and to the operating cost
    billed_share: np.ndarray  # of the energy served, that reaches the meters
    own_tariff_share: np.ndarray  # of the energy served, that is billed at the loads' own tariffs
    own_tariff_bills: np.ndarray  # what those come to, for each kWh served

    @property
    def year(self) -> np.ndarray:
        return np.arange(len(self.escalation))

    def price_level(self, inflation: float) -> np.ndarray:
        """Each year's prices, as a multiple of today's."""
        return (1 + inflation) ** self.year

    def collected(self, finance: Finance, tariff: float) -> np.ndarray:
        """For each kWh served, in each year's prices but before `escalation`."""
        billed = tariff * (self.billed_share - self.own_tariff_share) + self.own_tariff_bills
        return finance.collection_rate * billed * self.price_level(finance.indexation)


@dataclass(frozen=True)
class Streams(Trading):
    """All the costs of one design."""

    capex: np.ndarray  # all that is spent on day 0, which is no part of the next two
    replacements: np.ndarray
    connection_cost: np.ndarray
    salvage: np.ndarray
    present_cost: np.ndarray  # of all these, with each replacement discounted from its own day

    @property
    def cost(self) -> np.ndarray:
        later = self.replacements + self.connection_cost
        return self.capex + self.operating_cost * self.escalation + later - self.salvage

    def stored(self) -> dict[str, list[float]]:
        return {name: values.tolist() for name, values in vars(self).items()}

    @classmethod
    def restored(cls, stored: dict[str, list[float]]) -> Self:
        return cls(**{name: np.array(values) for name, values in stored.items()})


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


def trading(problem: Problem, designs: Designs, figures: Figures) -> Trading:
    """The classes of customer share what is unmet in proportion to their energy."""
    economics, lifetime, customers = problem.costs.economics, problem.lifetime, problem.setup.customers
    year, billed_share = np.arange(economics.years + 1), 1 - economics.distribution_losses

    def from_year_0(by_year: np.ndarray) -> np.ndarray:
        return np.insert(by_year, 0, 0, axis=0).T

    def of_classes(values: list[float]) -> np.ndarray:
        total = lifetime.demand.sum(axis=1)
        return billed_share * from_year_0(
            (lifetime.demand * values).sum(axis=1) / np.where(total > 0, total, 1)
        )

    operating_cost = problem.costs.operating_cost(
        problem.counts(designs), figures.years.runs, lifetime.by_year
    )
    return Trading(
        served_kwh=from_year_0(in_each_year(lifetime.by_year, np.nan_to_num(figures.by_run("served_kwh")))),
        operating_cost=from_year_0(operating_cost),
        escalation=(1.0 + economics.escalation) ** year,
        billed_share=of_classes([1] * len(customers)),
        own_tariff_share=of_classes([own.tariff is not None for own in customers]),
        own_tariff_bills=of_classes([own.tariff or 0 for own in customers]),
    )


def of_design(problem: Problem, design: Designs, figures: Figures) -> Streams:
    """For a batch of one design."""
    costs, economics, counts = problem.costs, problem.costs.economics, problem.counts(design)
    own = {name: np.ravel(values) for name, values in vars(trading(problem, design, figures)).items()}
    discount = (1 + economics.discount_rate) ** -np.arange(economics.years + 1.0)
    capex, replacements, connection_cost, salvage, present_cost = np.zeros((5, len(discount)))
    capex[0], connection_cost[1:-1] = costs.fixed_capex, costs.connecting[1:]
    credits = (amount for (_, kind), amount in costs.breakdown(counts, figures).items() if kind == "salvage")
    salvage[-1] = -sum(map(np.sum, credits)) / discount[-1]
    for lot in lots(problem, design, figures):
        capex[0] += lot.number * lot.unit_price
        price, times = lot.number * lot.unit.unit_replacement, lot.replaced[round_up(lot.replaced) > 0]
        falls_in = round_up(times).astype(int)
        np.add.at(replacements, falls_in, price)
        np.add.at(present_cost, falls_in, price * (1 + economics.discount_rate) ** -times)
    present_cost += (capex + connection_cost + own["operating_cost"] * own["escalation"] - salvage) * discount
    return Streams(
        **own,
        capex=capex,
        replacements=replacements,
        connection_cost=connection_cost,
        salvage=salvage,
        present_cost=present_cost,
    )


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
