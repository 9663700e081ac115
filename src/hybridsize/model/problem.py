"""The sizing problem that optimizers see: designs in, figures and broken constraints out."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from hybridsize.model.costs import Costs
from hybridsize.model.design import Designs, DesignSpace
from hybridsize.model.figures import CONSTRAINTS, OPERATION, TOLERANCE, Figures, Operation, Years
from hybridsize.model.hours import Hours
from hybridsize.model.lifetime import DESIGN_YEAR, Batch, Lifetime
from hybridsize.model.simulation import Equipment, Simulation
from hybridsize.model.totals import Totals
from hybridsize.study.schema import Goal, parts_of
from hybridsize.study.setups import Setup
from hybridsize.technologies.inverter import Needs
from hybridsize.technologies.units import LoadLevel


class Problem:
    """One system at one site, over the project's years. Designs are counts, as [axis, design]."""

    def __init__(self, hours: Hours, setup: Setup, system: str, goal: Goal, choices: str = "") -> None:
        """`setup` has one unit for each component, and `choices` says which options those are."""
        self.hours, self.setup, self.system, self.goal, self.choices = hours, setup, system, goal, choices
        self.components, self.parts = setup.components, parts_of(system)
        self.sources = {name: unit for name, unit in self.components.sources.items() if name in self.parts}
        self.genset_name, self.genset = self.components.genset_in(self.parts)
        self.has_genset = self.genset_name in self.parts
        load_kw = hours.load_kw * setup.supply_scale
        self.space = DesignSpace.of_system(setup, self.parts, LoadLevel(load_kw.mean(), load_kw.max()))
        self.lifetime = Lifetime(hours, setup, self.parts)
        self.costs = Costs(setup, self.parts)
        self.objective: str = goal.objective
        self.constraints: dict[str, float] = goal.model_dump(include=set(CONSTRAINTS), exclude_none=True)
        self.simulation = Simulation.of_system(hours, setup, self.parts, self.lifetime.loads)

    def variant(
        self,
        objective: str | None = None,
        constraints: dict[str, float] | None = None,
        space: DesignSpace | None = None,
    ) -> Self:
        """The same plant on the same hours, asked another question."""
        other = copy(self)
        other.objective, other.space = objective or self.objective, space or self.space
        other.constraints = self.constraints if constraints is None else constraints
        return other

    def completed(self, designs: Designs) -> Designs:
        """The designs with their batteries, where the swing rule derives them."""
        if self.space.derives_batteries:
            designs, sources = designs.copy(), designs[self.space.sources]
            designs[self.space.storage] = self.swing(sources, sources)[0]
        return designs

    def swing(self, fewest: np.ndarray, most: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The fewest and most batteries that the swing rule gives between two counts of the sources.

        The counts are [source, design]. The rule sizes the batteries for the design year.
        """
        output, faded = self.lifetime.output[DESIGN_YEAR, :, None], self.lifetime.capacity[DESIGN_YEAR]
        aged = self.lifetime.as_new(fewest, output)
        most = aged if most is fewest else self.lifetime.as_new(most, output)
        return self.simulation.swing(aged, most, self.space.axes[self.space.storage].step, faded)

    def inverters(self, designs: Designs) -> np.ndarray:
        """The number of inverters. It never falls with more of another unit, and the search's bounds rely on
        that."""
        space, c = self.space, self.components
        batteries = designs[space.storage]
        dc_kw, all_kw = np.zeros(len(batteries)), np.zeros(len(batteries))
        for source, count in zip(self.sources.values(), designs[space.sources], strict=True):
            all_kw += count * source.rated_kw
            if source.bus == "dc":
                dc_kw += count * source.rated_kw
        unit_kw = c.battery.discharge_kw
        battery_kw = batteries * unit_kw if unit_kw else np.where(batteries > 0, np.inf, 0)
        needs = Needs(dc_kw, all_kw, battery_kw, self.simulation.peak_kw, "grid" in self.parts)
        return c.inverter.counts(needs, designs[space.converter])

    def counts(self, designs: Designs) -> dict[str, np.ndarray]:
        """The units of each component of the system, inverters included."""
        own = {name: designs[row] for name, row in self.space.counted.items() if name in self.parts}
        return own | {"inverter": self.inverters(designs)}

    def equipment(self, designs: Designs, batch: Batch, at_least_output: bool = False) -> Equipment:
        """For each of the batch's lanes, as aged. A C-rate applies to the capacity that is left."""
        space, own = self.space, designs.take(batch.design, axis=1)
        # The inverters' number changes no flow unless they limit the power.
        inverters = (
            self.inverters(designs)[batch.design] if self.simulation.limits_power else own[space.converter]
        )
        sources = self.lifetime.as_new(
            own[space.sources], batch.least_output if at_least_output else batch.most_output
        )
        return Equipment.real(
            batch.load, sources, own[space.storage] * batch.capacity, own[space.genset], inverters
        )

    def totals(self, designs: Designs, runs: Sequence[int] | None = None, in_detail: bool = False) -> Totals:
        """As [run, design], with each design under its own controller. By default, of every run."""
        simulation = replace(self.simulation, in_detail=True) if in_detail else self.simulation
        runs = self.lifetime.every_run if runs is None else runs
        parts, lane, lanes = [], np.zeros((len(runs), designs.shape[1]), int), 0
        for controller, chosen in self.space.by_controller(designs).items():
            batch = self.lifetime.batch(runs, chosen)
            parts.append(simulation.yearly(self.equipment(designs, batch), controller))
            lane, lanes = np.where(chosen, lanes + batch.lane, lane), lanes + len(batch.design)
        return Totals(
            lambda name: np.concatenate([np.zeros(0), *(getattr(own, name) for own in parts)]).take(lane)
        )

    def score(self, designs: Designs, in_detail: bool = False) -> Figures:
        """Each design's operation and cost. `in_detail` only saves time, where every figure will be read."""
        return self.priced(designs, designs, self.totals(designs, in_detail=in_detail))

    def priced(self, bought: Designs, sharing_wear: Designs, totals: Totals) -> Figures:
        """The cost of every run's totals. For real designs the two counts are the same, and for a bound they
        differ."""
        years = self.years(sharing_wear, totals)
        wear = self.costs.wear(sharing_wear[self.space.genset], years.mean)
        return self.costs.priced(self.counts(bought), years, wear)

    def years(self, designs: Designs, totals: Totals) -> Years:
        lifetime, runs = self.lifetime, self.operation(designs, totals)

        def mean(weights: np.ndarray) -> Operation:
            return Operation(
                totals.blended(weights),
                weights @ lifetime.load_kwh,
                runs.capacity_kwh,
                self.components,
                self.genset,
            )

        if lifetime.is_steady:
            return Years(
                every_year := mean(lifetime.mean),
                every_year,
                every_year,
                runs,
                dict.fromkeys(lifetime.rising, every_year),
            )
        rising = {rate: mean(weights) for rate, weights in lifetime.rising.items()}
        return Years(mean(lifetime.mean), mean(lifetime.discounted), mean(lifetime.levelised), runs, rising)

    def operation(self, designs: Designs, totals: Totals, runs: slice = slice(None)) -> Operation:
        """Of totals that are [run, design]."""
        capacity_kwh = np.maximum(designs[self.space.storage], 1) * self.components.battery.capacity_kwh
        return Operation(
            totals, self.lifetime.load_kwh[runs, None], capacity_kwh, self.components, self.genset
        )

    def by_project_year(self, figures: Figures) -> Operation:
        """With each figure as [year, design]."""
        runs, by_year = figures.years.runs, self.lifetime.by_year
        totals = runs.totals.map(lambda by_run: by_year @ by_run)
        return Operation(totals, by_year @ runs.load_kwh, runs.capacity_kwh, self.components, self.genset)

    def meets_constraints(
        self, year: Operation, max_lpsp: np.ndarray | float, margin: float = 0
    ) -> np.ndarray:
        """Whether one year meets the constraints on operation."""
        allowed = TOLERANCE + margin
        is_met = year.lpsp - max_lpsp <= allowed
        for key, limit in self.constraints.items():
            constraint = CONSTRAINTS[key]
            if constraint.figure in OPERATION:
                is_met = is_met & (constraint.excess(getattr(year, constraint.figure), limit) <= allowed)
        return is_met

    def excesses(self, designs: Designs, figures: Figures, max_lpsp: float) -> dict[str, np.ndarray]:
        """How far each design is past each constraint, relative to its size, in its worst run.

        Zero is within it.
        """
        over = {"max_lpsp": figures.worst("lpsp") - max_lpsp}
        for key, limit in self.constraints.items():
            over[key] = CONSTRAINTS[key].excess(figures.worst(CONSTRAINTS[key].figure), limit)
        if self.space.derives_batteries:
            batteries, axis = designs[self.space.storage], self.space.axes[self.space.storage]
            over["the battery's min_count"] = (axis.least - batteries) / max(axis.least, 1)
            over["the battery's max_count"] = (batteries - axis.most) / axis.most
        return {key: np.maximum(amount - TOLERANCE, 0) for key, amount in over.items()}

    def violation(self, designs: Designs, figures: Figures, max_lpsp: float) -> np.ndarray:
        """The sum of the excesses. A feasible design has none."""
        return sum(self.excesses(designs, figures, max_lpsp).values(), np.zeros(1))
