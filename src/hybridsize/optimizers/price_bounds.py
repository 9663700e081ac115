"""What prices alone say, with no simulation: the least that a design costs, and so the most units to try."""

import numpy as np

from hybridsize.errors import InputError
from hybridsize.model.costs import spent_at_once
from hybridsize.model.design import NO_BOUND, Designs
from hybridsize.model.figures import TOLERANCE, Figures
from hybridsize.model.meter import Meter
from hybridsize.model.problem import Problem

_NEARLY_ALL = 0.99  # what is left of an inverter's price still bounds their number


def _dot(prices: np.ndarray, designs: Designs) -> np.ndarray:
    """Not `@`: a BLAS may round differently with the batch's size or its number of threads."""
    return np.einsum("i,ij->j", prices, designs)


class PriceBounds:
    """Prices are for one unit, as [axis]. Corners are [axis, box], and a TAC is [box] or [limit, box]."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        space, costs, simulation = problem.space, problem.costs, problem.simulation
        self.unit_tac, self.unit_capex = np.zeros(len(space.axes)), np.zeros(len(space.axes))
        for name, row in space.counted.items():
            self.unit_tac[row], self.unit_capex[row] = costs.per_unit(name), costs.units[name].unit_capex
        self._equipment_tac = self.unit_tac.copy()
        self._equipment_tac[space.genset] = 0
        meter, self._load_rebates, self._battery_rebates = simulation.meter, 0.0, 0.0
        self.sells = bool(meter and (meter.sell_price * meter.export_kw)[meter.slot[simulation.is_up]].any())

        # The TAC is never below fixed_tac + net_tac · counts: the equipment's least cost, with all sold.
        self.net_tac, self.fixed_capex = self.unit_tac.copy(), costs.fixed_capex
        self.fixed_tac = costs.crf * self.fixed_capex + costs.annualising * costs.economics.fixed_om_per_year
        self.fixed_tac += costs.crf * costs.later_connections
        for name in (name for name in space.counted if name in (*problem.parts, "inverter")):
            self.fixed_tac -= float(costs.saved_by_owning(name))
            if (unit := costs.units[name]).owned:
                self.fixed_capex -= unit.owned * (unit.unit_capex - float(spent_at_once(unit)))
        if simulation.meter:
            self._credit_sales(simulation.meter)
            self._credit_rebates(simulation.meter)
        self._charge_inverters()

        self._levelised_load_kwh = float(problem.lifetime.levelised @ problem.lifetime.load_kwh)
        # On the grid alone. A year with a lower load may have more of it in the outages, or past the limit.
        self.worst_lpsp = max(
            float(np.maximum(kw - simulation.import_kw(load), 0).sum() / kw.sum())
            for load, kw in enumerate(simulation.loads.kw)
            if kw.any()
        )

    def _credit_sales(self, meter: Meter) -> None:
        """An hour's sales are at most the export limit, the inverters' rating, or all that is generated."""
        problem, simulation = self.problem, self.problem.simulation
        c, output_kw = problem.components, simulation.output_kw
        on_ac = np.array([source.on_ac for source in simulation.sources], bool)
        sell_price = simulation.is_up * meter.sell_price[meter.slot]
        worth_of_a_kw = problem.costs.annualising * simulation.per_year * sell_price
        if c.grid.export_limit_kw is not None:
            self.fixed_tac -= c.grid.export_limit_kw * worth_of_a_kw.sum()
            return
        space, through_inverter = problem.space, np.full(len(sell_price), c.inverter.efficiency)
        if c.limits_power and (most := self._most_inverters()) < NO_BOUND:
            self.fixed_tac -= most * c.inverter.rated_kw * worth_of_a_kw.sum()
            through_inverter[:] = 0
        elif c.inverter.count == "search":
            # Credit the hours of most output to the inverters instead, as far as their price covers that.
            brightest = np.argsort(-output_kw[~on_ac].sum(axis=0), kind="stable")
            earned = c.inverter.rated_kw * worth_of_a_kw[brightest].cumsum()
            is_covered = earned <= _NEARLY_ALL * self.unit_tac[space.converter]
            self.net_tac[space.converter] -= earned[is_covered].max(initial=0)
            through_inverter[brightest[is_covered]] = 0
        sold_kw = output_kw * np.where(on_ac[:, None], 1, through_inverter)
        lifetime, earned = problem.lifetime, (sold_kw * worth_of_a_kw).sum(axis=1)
        new, existing = (lifetime.discounted @ lifetime.output).reshape(2, -1)
        self.net_tac[space.sources] -= earned * new
        self.fixed_tac -= (earned * (existing - new) * lifetime.owned[:, 0]).sum()

    def _credit_rebates(self, meter: Meter) -> None:
        """At a negative price, at most the load is bought, and all that a backup battery can take."""
        problem, simulation, battery = self.problem, self.problem.simulation, self.problem.components.battery
        earned = simulation.per_year * np.maximum(-meter.buy_price, 0)[meter.slot]
        self._load_rebates = float((earned * np.minimum(simulation.load_kw, simulation.import_kw())).sum())
        if any(controller.battery_use != "daily" for controller in problem.space.controllers):
            taken_kw = battery.capacity_kwh / battery.charge_efficiency / problem.hours.step_hours
            taken_kw = min(taken_kw, battery.charge_kw or np.inf) / problem.components.inverter.efficiency
            self._battery_rebates = float(earned.sum() * taken_kw)
        annualising = problem.costs.annualising * problem.costs.level(
            problem.components.grid.price_escalation
        )
        self.fixed_tac -= annualising * self._load_rebates
        self.net_tac[problem.space.storage] -= annualising * self._battery_rebates

    @property
    def earns_rebates(self) -> bool:
        return bool(self._load_rebates or self._battery_rebates)

    def most_rebates(self, upper: Designs) -> np.ndarray:
        """That any design up to these counts earns in a year, by buying at negative prices."""
        return self._load_rebates + self._battery_rebates * upper[self.problem.space.storage]

    def _most_inverters(self) -> float:
        problem = self.problem
        if problem.components.inverter.count in ("auto", "generation"):  # these grow with the sources
            return NO_BOUND
        return problem.inverters(problem.space.most[:, None])[0]

    def _charge_inverters(self) -> None:
        problem, space, c = self.problem, self.problem.space, self.problem.components
        sources = problem.sources.values()
        follows_sources = c.inverter.count == "generation" or (
            c.inverter.count == "auto" and "grid" in problem.parts
        )
        if follows_sources:
            tac_of_a_kw = problem.costs.per_unit("inverter") / c.inverter.rated_kw
            self.net_tac[space.sources] += tac_of_a_kw * np.array(
                [s.rated_kw * (s.bus == "dc") for s in sources]
            )
        # A design with nothing on the DC bus does not pay for the inverters that min_count asks for.
        unpaid = max(space.least[space.converter] - problem.inverters(space.least[:, None])[0], 0)
        self.fixed_tac -= unpaid * self.unit_tac[space.converter]
        self.fixed_capex -= unpaid * self.unit_capex[space.converter]

    def equipment(self, designs: Designs) -> np.ndarray:
        """The least TAC of the units on each axis. Gensets count among the operating costs instead."""
        return _dot(self._equipment_tac, designs)

    def require_bounds(self) -> None:
        """Refuse a problem in which more of something is never worse."""
        problem, space = self.problem, self.problem.space
        for name, row in space.counted.items():
            capex = self.unit_capex[row]
            is_bounded = space.most[row] < NO_BOUND or ("max_capex" in problem.constraints and capex)
            if is_bounded or not space.searched[row] or self.net_tac[row] > 1e-12 * capex:
                continue
            if self.net_tac[row] < self.unit_tac[row]:
                raise InputError(
                    f"each {name} unit earns more from the grid than it costs, so more is better without "
                    f"limit. Set components.{name}.max_count, components.grid.export_limit_kw or max_capex."
                )
            raise InputError(
                f"each {name} unit costs nothing over the project, so no count is best. "
                f"Give it a price, or set components.{name}.max_count."
            )

    def least_tac(self, lower: Designs, upper: Designs) -> np.ndarray:
        return self.fixed_tac + _dot(self.net_tac, np.where(self.net_tac[:, None] < 0, upper, lower))

    def least_operating_cost(self, lower: Designs, upper: Designs) -> np.ndarray:
        """Of each box: what a design's TAC has beyond its `equipment`."""
        rest = self.net_tac - self._equipment_tac
        return self.fixed_tac + _dot(rest, np.where(rest[:, None] < 0, upper, lower))

    def affordable(self, tac: np.ndarray, lower: Designs, upper: Designs, operating: np.ndarray) -> Designs:
        """The upper corner, cut to the designs that may cost `tac` or less, and `max_capex` or less to build.

        Every design x in the box is known to cost at least `operating` + `equipment(x)`. Where `tac` and
        `operating` have several rows, a design stays if any row allows it.
        """
        for_equipment, tac = np.atleast_2d(tac - operating).max(axis=0), np.atleast_2d(tac).max(axis=0)
        if (capex := self.problem.constraints.get("max_capex")) is not None:
            spare = capex + 2 * TOLERANCE * max(capex, 1) - self.fixed_capex - _dot(self.unit_capex, lower)
            upper = self._reach(spare, self.unit_capex, lower, upper)
        upper = self._reach(tac - self.least_tac(lower, upper), self.net_tac, lower, upper)
        return self._reach(for_equipment - self.equipment(lower), self._equipment_tac, lower, upper)

    def _reach(self, spare: np.ndarray, prices: np.ndarray, lower: Designs, upper: Designs) -> Designs:
        """The upper corner, less the counts that would take more than `spare` to reach from the lower."""
        is_paid, step = prices[:, None] > 0, self.problem.space.step[:, None]
        reach = lower + step * np.floor(spare / (step * np.where(is_paid, prices[:, None], 1)) + 1e-9)
        return np.where(is_paid & (reach < upper), reach, upper)

    def unserved(self, figures: Figures) -> np.ndarray:
        """The LPSP that the objective depends on, which is the `lpsp` of the next two methods.

        An objective that is no cost takes its place.
        """
        if (objective := self.problem.objective) == "lcoe":
            return figures.years.levelised.lpsp
        return figures.minimised("lpsp" if objective == "tac" else objective)

    def to_objective(self, tac: np.ndarray, lpsp: np.ndarray, max_lpsp: np.ndarray) -> np.ndarray:
        """A bound on the objective, from bounds on the TAC and the LPSP."""
        if self.problem.objective == "lcoe":
            return tac / self._served(tac, lpsp, max_lpsp)
        return tac if self.problem.objective == "tac" else lpsp

    def to_tac(self, objective: np.ndarray, lpsp: np.ndarray, max_lpsp: np.ndarray) -> np.ndarray:
        """The most that a design may cost and still reach this objective."""
        if self.problem.objective == "lcoe":
            return objective * self._served(objective, lpsp, max_lpsp)
        return objective if self.problem.objective == "tac" else np.full_like(objective, np.inf)

    def _served(self, cost: np.ndarray, lpsp: np.ndarray, max_lpsp: np.ndarray) -> np.ndarray:
        """A cost is least over the most energy, and a profit over the least."""
        worst = np.minimum(max_lpsp + TOLERANCE, self.worst_lpsp)
        return self._levelised_load_kwh * np.maximum(1 - np.where(cost > 0, lpsp, worst), 1e-15)
