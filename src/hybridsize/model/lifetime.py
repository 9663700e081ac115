"""The project's years: how the load and the equipment change, and the few runs that stand for all of them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybridsize.model.costs import rising_costs
from hybridsize.model.hours import Hours, Mix
from hybridsize.study.setups import Setup
from hybridsize.technologies.units import Source

DESIGN_YEAR = 0  # its place among the runs
SIMULATED_EVERY = 5  # years between two that are simulated
_MOST_MISSED = 0.01  # of a year's load, by interpolating it


class Factors(NamedTuple):
    """What sets one run apart, as multiples of the load and the equipment that the study gives."""

    load: tuple[Mix, ...]  # the highest of these in each step. Only the design year may have several
    output: tuple[float, ...]  # of each source's new units, and then of each one's existing units
    capacity: float  # of the battery


class Batch(NamedTuple):
    """Some designs in some runs, with a lane of the kernel for each. Ageing only scales a design's counts."""

    design: np.ndarray  # of each lane, as an index
    load: np.ndarray  # as a row of the loads
    capacity: np.ndarray
    least_output: np.ndarray  # as in Factors. The two differ where a lane bounds several runs
    most_output: np.ndarray
    lane: np.ndarray  # of each [run, design]

    def only(self, lanes: np.ndarray) -> "Batch":
        design, load, capacity, least, most = (each.take(lanes, axis=-1) for each in self[:-1])
        return Batch(design, load, capacity, least, most, self.lane)


class Lifetime:
    """The runs are the design year, and then each simulated year that differs from those before it.

    A set of weights has an entry for each run.
    """

    def __init__(self, hours: Hours, setup: Setup, parts: frozenset[str]) -> None:
        economics, years = setup.economics, np.arange(1, setup.economics.years + 1)
        each = _by_year(setup, parts)
        # As [year, class of customer]: the mean kW that is asked for.
        self.demand = np.array([year.load[0] for year in each]) * hours.load_by_class.mean(axis=1)
        self.simulated_years = simulated_years(setup, self.demand.sum(axis=1))
        simulated = [each[year - 1] for year in self.simulated_years]
        self.runs = list(dict.fromkeys([_design_year(setup, parts, each), *simulated]))
        self.is_steady = len(self.runs) == 1  # one run serves for every year
        self.every_run = tuple(range(len(self.runs)))

        load_factors = tuple(dict.fromkeys(run.load for run in self.runs))
        self.loads = hours.loads(load_factors, setup.supply_scale)
        self.load = np.array([load_factors.index(run.load) for run in self.runs])  # each run's row of those
        self.load_kwh = self.loads.kwh[self.load]
        self.output = np.array([run.output for run in self.runs])  # a row for each run
        self.owned = np.array([[unit.owned] for unit in _sources(setup, parts)]).reshape(-1, 1)
        self.capacity = np.array([run.capacity for run in self.runs], float)

        is_run = [[float(factors == run) for factors in simulated] for run in self.runs]
        # As [year, run]: each year is a linear interpolation between the simulated years on either side.
        self.by_year = np.array([np.interp(years, self.simulated_years, own) for own in is_run]).T
        discount = (1 + economics.discount_rate) ** -years.astype(float)
        self.mean = self._weights_of_runs(np.ones(len(years)))
        worth = discount * (1 + economics.escalation) ** years
        self.discounted = self._weights_of_runs(worth)  # for money
        # And for a cost that has a yearly rise of its own, by that rate.
        rates = set(rising_costs(setup, parts).values())
        self.rising = {rate: self._weights_of_runs(worth * (1 + rate) ** years) for rate in rates}
        self.levelised = self._weights_of_runs(discount)  # for the energy that the LCOE divides by
        self._spans: dict[tuple[int, ...], Batch] = {}

    def batch(self, runs: Sequence[int], designs: np.ndarray, is_spanned: np.ndarray | bool = False) -> Batch:
        """The designs that `designs` marks, in each of these runs.

        For a bound, a design that `is_spanned` gets one lane for all runs that differ only in their output.
        """
        kinds = self._kinds_of_lane(tuple(runs))
        is_wanted = np.empty((len(kinds.load), len(designs)), bool)
        is_wanted[len(runs) :] = designs & is_spanned
        is_wanted[: len(runs)] = designs ^ is_wanted[-1]
        kind, design = np.divmod(np.flatnonzero(is_wanted), len(designs))
        number = np.maximum(is_wanted.cumsum() - 1, 0).reshape(is_wanted.shape)
        lane = np.where(is_spanned, number[kinds.lane], number[: len(runs)])
        return kinds.only(kind)._replace(design=design, lane=lane)

    def as_new(self, sources: np.ndarray, output: np.ndarray) -> np.ndarray:
        """The number of new units that give as much as these counts do, at the `output` of some Factors."""
        new, existing = output[: len(sources)], output[len(sources) :]
        if not self.owned.any():
            return sources * new
        return sources * new + np.minimum(sources, self.owned) * (existing - new)

    def _kinds_of_lane(self, runs: tuple[int, ...]) -> Batch:
        """A lane for each run, and then for each span of them. `lane` has each run's span."""
        if runs not in self._spans:
            keys = [(self.runs[run].load, self.runs[run].capacity) for run in runs]
            spans = {key: [run for run, own in zip(runs, keys, strict=True) if own == key] for key in keys}
            groups = [[run] for run in runs] + list(spans.values())
            firsts, outputs = [group[0] for group in groups], [self.output[group] for group in groups]
            least, most = (
                np.array([pick(output, axis=0) for output in outputs]).T for pick in (np.min, np.max)
            )
            span = np.array([len(runs) + list(spans).index(key) for key in keys])
            self._spans[runs] = Batch(
                np.arange(len(groups)), self.load[firsts], self.capacity[firsts], least, most, span
            )
        return self._spans[runs]

    @cached_property
    def ageing(self) -> np.ndarray:
        """How much each source's output varies between the runs, as a share."""
        return np.ptp(self.output, axis=0)[: len(self.owned)]

    def _weights_of_runs(self, by_year: np.ndarray) -> np.ndarray:
        """Each run's share in a mean of the years that has these weights."""
        weights = by_year @ self.by_year
        return weights / weights.sum()


def simulated_years(setup: Setup, load: np.ndarray) -> list[int]:
    """The first, the last, every fifth, the one in which the load stops growing, and each whose `load` a
    straight line between the others would miss."""
    last, growth = setup.economics.years, setup.load_growth
    growth_ends = [] if growth.years is None else [min(growth.years + 1, last)]
    years = np.arange(1, last + 1)
    is_simulated = np.isin(years, [1, last, *growth_ends]) | (years % SIMULATED_EVERY == 0)
    while True:
        is_missed = (
            abs(np.interp(years, years[is_simulated], load[is_simulated]) - load) > _MOST_MISSED * load
        )
        if not is_missed.any():
            return years[is_simulated].tolist()
        is_simulated |= is_missed


def _sources(setup: Setup, parts: frozenset[str]) -> list[Source]:
    return [unit for name, unit in setup.components.sources.items() if name in parts]


def _by_year(setup: Setup, parts: frozenset[str]) -> list[Factors]:
    """Batteries are replaced as they wear out, so over the project they are halfway through their fade."""
    sources, capacity = _sources(setup, parts), (1 + _end_of_life_capacity(setup, parts)) / 2
    ages = [(unit, 0.0) for unit in sources]
    ages += [(unit, unit.existing.age_years if unit.existing and unit.owned else 0) for unit in sources]
    return [
        Factors(
            (mix,),
            tuple(unit.output_factor(year, age) for unit, age in ages),
            capacity,
        )
        for year, mix in enumerate(setup.load_factors, 1)
    ]


def _design_year(setup: Setup, parts: frozenset[str], years: list[Factors]) -> Factors:
    """Each step's highest load, the lowest output and the end of the battery's life, all at once."""
    output = tuple(map(min, zip(*(year.output for year in years), strict=True)))
    mixes = np.array(sorted({year.load[0] for year in years}))
    is_highest = (mixes[:, None] <= mixes).all(axis=2).sum(axis=1) == 1  # no other has as much of every class
    return Factors(tuple(map(tuple, mixes[is_highest].tolist())), output, _end_of_life_capacity(setup, parts))


def _end_of_life_capacity(setup: Setup, parts: frozenset[str]) -> float:
    return setup.components.battery.end_of_life_capacity if "battery" in parts else 1
