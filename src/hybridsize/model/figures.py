"""What is known of each design once it has been simulated and priced, and the constraints on that."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.model.step import NEGLIGIBLE_KW
from hybridsize.model.totals import Totals
from hybridsize.technologies.components import Components
from hybridsize.technologies.genset import Genset

TOLERANCE = 1e-9  # on every constraint


@dataclass
class Operation:
    """A year's operation, with an attribute for each entry of OPERATION. The last index is the design."""

    totals: Totals
    load_kwh: np.ndarray
    capacity_kwh: np.ndarray  # the battery's nominal one, on which cycles are counted
    components: Components
    genset: Genset

    def __getattr__(self, name: str) -> np.ndarray:
        if name not in OPERATION:
            raise AttributeError(name)
        vars(self)[name] = values = OPERATION[name](self)
        return values

    def take_served(self, served_kwh: np.ndarray) -> None:
        """For a bound, which takes its LPSP from another run than its fuel."""
        vars(self)["served_kwh"] = served_kwh


def _served_kwh(year: Operation) -> np.ndarray:
    """NaN where nothing is served, which has no cost a kWh."""
    served = year.load_kwh - year.totals.unmet
    return np.where(served > 1e-12 * year.load_kwh, served, np.nan)


def _share_of_load(year: Operation, kwh: np.ndarray) -> np.ndarray:
    """Nothing is short in a year before the first customer."""
    return kwh / np.where(year.load_kwh > 0, year.load_kwh, np.inf)


def _renewable_fraction(year: Operation) -> np.ndarray:
    other_kwh = year.totals.genset * (not year.genset.renewable) + year.import_kwh
    return np.maximum(1 - other_kwh / year.served_kwh, 0)


# results/figures.csv has the unit and the meaning of each that is reported.
OPERATION: dict[str, Callable[[Operation], np.ndarray]] = {
    "lpsp": lambda year: _share_of_load(year, year.totals.unmet),
    "unmet_kwh": lambda year: year.totals.unmet,
    "unmet_hours": lambda year: year.totals.unmet_hours,
    "availability": lambda year: np.maximum(1 - year.unmet_hours / HOURS_A_YEAR, 0),
    "capacity_shortage": lambda year: _share_of_load(year, year.totals.capacity_shortage),
    "served_kwh": _served_kwh,
    "dumped_kwh": lambda year: year.totals.dc_excess + year.totals.ac_excess + year.totals.genset_excess,
    "renewable_fraction": _renewable_fraction,
    "battery_cycles": lambda year: (year.totals.charged + year.totals.discharged) / (2 * year.capacity_kwh),
    "fuel": lambda year: year.genset.fuel(year.genset_hours, year.totals.genset + year.totals.genset_excess),
    "fuel_litres": lambda year: year.fuel * year.genset.burns_fossil_litres,
    "fuel_cost": lambda year: year.fuel * year.genset.fuel_price,
    "co2_kg": lambda year: year.fuel * year.genset.co2_kg_per_litre + year.grid_co2_kg,
    "grid_co2_kg": lambda year: year.import_kwh * year.components.grid.co2_kg_per_kwh,
    "genset_hours": lambda year: year.totals.genset_hours,
    "genset_starts": lambda year: year.totals.genset_starts,
    "gensets_off_hours": lambda year: np.maximum(HOURS_A_YEAR - year.totals.any_genset_hours, 0),
    "import_kwh": lambda year: year.totals.bought + year.totals.recharged,
    "export_kwh": lambda year: year.totals.sold,
    "purchases": lambda year: year.totals.purchases + year.totals.recharge_cost - year.totals.rebates,
    "sales": lambda year: year.totals.sales,
    "peak_inverter_kw": lambda year: (kw := year.totals.peak_inverter_kw) * (kw > NEGLIGIBLE_KW),
}
_HIGHER_IS_BETTER = ("availability", "renewable_fraction")


class Years(NamedTuple):
    """The operation over the project's life. The three means are one year if nothing grows or ages."""

    mean: Operation
    discounted: Operation  # with each year weighted as its money is
    levelised: Operation  # and as its energy is in the LCOE
    runs: Operation  # each figure as [run, design], with the design year first
    rising: dict[float, Operation]  # as `discounted`, for a cost with a yearly rise of its own, by that rate


@dataclass
class Figures:
    """What each design costs, in the study's currency. Any other attribute is the mean year's."""

    years: Years
    capex: np.ndarray
    npc: np.ndarray  # net present cost
    tac: np.ndarray  # total annualised cost, a year

    @cached_property
    def lcoe(self) -> np.ndarray:
        """The levelised cost of a kWh served."""
        return self.tac / self.years.levelised.served_kwh

    def __getattr__(self, name: str) -> np.ndarray:
        if name not in OPERATION:
            raise AttributeError(name)
        return getattr(self.years.mean, name)

    def named(self, name: str) -> np.ndarray:
        return getattr(self, name)

    def by_run(self, name: str) -> np.ndarray:
        return getattr(self.years.runs, name)

    def worst(self, name: str) -> np.ndarray:
        """The figure that an objective or a constraint names, in the run where it is worst."""
        if name not in OPERATION:
            return self.named(name)
        return (np.fmin if name in _HIGHER_IS_BETTER else np.fmax).reduce(self.by_run(name), axis=-2)

    def minimised(self, name: str) -> np.ndarray:
        """The same as an objective: a share that should be high counts by what it lacks."""
        return np.nan_to_num(1 - self.worst(name)) if name in _HIGHER_IS_BETTER else self.worst(name)


class Constraint(NamedTuple):
    figure: str
    sign: int  # 1 for a maximum, −1 for a minimum
    name: str  # in words
    subject: str  # its figure, at the start of a sentence

    def excess(self, figure: np.ndarray, limit: np.ndarray | float) -> np.ndarray:
        """How far the figure is past the limit, relative to the limit or to 1, whichever is more. A figure
        that has no value is within it."""
        return np.fmax(self.sign * (figure - limit) / np.maximum(limit, 1), 0)


# Those that a study may set besides the LPSP.
CONSTRAINTS = {
    "max_fuel_cost": Constraint("fuel_cost", 1, "the maximum fuel cost", "The yearly fuel cost"),
    "min_renewable_fraction": Constraint(
        "renewable_fraction", -1, "the minimum renewable fraction", "The renewable fraction"
    ),
    "max_capex": Constraint("capex", 1, "the budget", "The capital cost"),
    "min_availability": Constraint("availability", -1, "the minimum availability", "The availability"),
    "max_capacity_shortage": Constraint(
        "capacity_shortage", 1, "the maximum capacity shortage", "The capacity shortage"
    ),
    "max_co2_kg": Constraint("co2_kg", 1, "the maximum CO₂", "The yearly CO₂ in kg"),
}
