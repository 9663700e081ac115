"""One system on one site's steps: from counts to the kernel's inputs, and from its totals to a year."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import NamedTuple, Self

import numpy as np

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.model import kernel, round_up
from hybridsize.model.blocks import Lanes, Run
from hybridsize.model.compiling import LANES
from hybridsize.model.hours import Hours, Loads
from hybridsize.model.kernel import DETAILS, PEAKS, Series
from hybridsize.model.meter import Meter
from hybridsize.model.step import NEGLIGIBLE_KW, UNLIMITED, Has, Plant
from hybridsize.model.tariff import Bills
from hybridsize.model.totals import Totals
from hybridsize.study.control import Controller
from hybridsize.study.setups import Setup
from hybridsize.technologies.components import Components
from hybridsize.technologies.genset import Genset

# Shares of a year after which a cyclic run's second pass may join its first, besides the end of each month.
_EARLY_CHECKS = np.array([1 / 64, 1 / 24])


class Source(NamedTuple):
    output: np.ndarray  # kW for each rated kW, as [step]
    unit_kw: float  # that one unit puts on its bus at its rating
    on_ac: bool
    reserve: float = 0  # the share of its output that is held against its loss


class Rates(NamedTuple):
    """The number of batteries or inverters that sets each limit on power."""

    charge: np.ndarray
    discharge: np.ndarray
    inverter: np.ndarray
    rectifier: np.ndarray


class Equipment(NamedTuple):
    """What is simulated, in units. A real design has one number of batteries and one of inverters for all
    these properties, and no twin. A bound on many designs takes each property from the one that suits it."""

    load: np.ndarray  # that it serves, as a row of the loads
    sources: np.ndarray  # [source, design]
    gensets: np.ndarray
    capacity: np.ndarray  # batteries
    leak: np.ndarray  # the batteries whose energy below the minimum state of charge self-discharges
    rates: Rates  # that the load, the gensets and the grid see
    twin: Rates | None = None  # at which the stored energy changes, if they differ

    @classmethod
    def real(
        cls,
        load: np.ndarray,
        sources: np.ndarray,
        batteries: np.ndarray,
        gensets: np.ndarray,
        inverters: np.ndarray,
    ) -> Self:
        return cls(
            load, sources, gensets, batteries, batteries, Rates(batteries, batteries, inverters, inverters)
        )


@dataclass(frozen=True, eq=False)
class Simulation:
    hours: Hours
    components: Components
    loads: Loads
    load_reserve: float
    sources: tuple[Source, ...]
    genset: Genset
    has_gensets: bool
    meter: Meter | None  # if there is a grid
    is_cyclic: bool
    initial_share: float  # of the battery's capacity that lies above its minimum at the start
    # Without details it runs faster, and runs again if one is read after all.
    in_detail: bool = False

    @classmethod
    def of_system(cls, hours: Hours, setup: Setup, parts: frozenset[str], loads: Loads) -> Self:
        c, reserve = setup.components, setup.dispatch.reserve
        sources = tuple(
            Source(
                hours.output[name],
                unit.rated_kw * unit.bus_efficiency,
                unit.bus == "ac",
                reserve.get(name, 0),
            )
            for name, unit in c.sources.items()
            if name in parts
        )
        name, genset = c.genset_in(parts)
        grid = hours.grid if "grid" in parts else None
        return cls(
            hours=hours,
            components=c,
            loads=loads,
            load_reserve=float(reserve.get("load", 0)),
            sources=sources,
            genset=genset,
            has_gensets=name in parts,
            meter=grid and Meter.of(grid, _stretches(hours), c.grid.export_limit_kw),
            is_cyclic=c.battery.initial_soc == "cyclic",
            initial_share=c.battery.initial_share,
        )

    @cached_property
    def per_year(self) -> float:
        """The factor from a sum of kW over the steps to a year's kWh."""
        return HOURS_A_YEAR / len(self.hours.time)

    @property
    def free_share(self) -> float:
        """Of the battery's capacity: the energy that its first charge gives for nothing, in a year."""
        return self.initial_share * self.per_year / self.hours.step_hours

    @property
    def load_kw(self) -> np.ndarray:
        """The design year's, which is the first and the highest."""
        return self.loads.kw[0]

    @property
    def peak_kw(self) -> float:
        return float(self.loads.peak_kw[0])

    @property
    def output_kw(self) -> np.ndarray:
        """Of one unit of each source, as [source, step]."""
        output_kw = [source.output * source.unit_kw for source in self.sources]
        return np.reshape(output_kw, (len(self.sources), len(self.load_kw)))

    @property
    def is_up(self) -> np.ndarray:
        """Whether there is a grid for the whole of each step."""
        return self._availability >= 1

    def import_kw(self, load: int = 0) -> np.ndarray:
        """The most that the grid gives in each step. While partly out, that is its share of the load."""
        if not self.meter:
            return np.zeros(len(self.load_kw))
        limit_kw = self._import_limit_kw
        return np.where(self.is_up, limit_kw, np.minimum(self._availability * self.loads.kw[load], limit_kw))

    @cached_property
    def limits_power(self) -> bool:
        return self.components.limits_power

    @cached_property
    def has_reserve(self) -> bool:
        return bool(self.load_reserve or any(source.reserve for source in self.sources))

    @cached_property
    def plant(self) -> Plant:
        battery, eta, genset = self.components.battery, self.components.inverter.efficiency, self.genset
        kept = (1 - battery.self_discharge_per_hour) ** self.hours.step_hours
        round_trip, genset_kw = battery.charge_efficiency * battery.discharge_efficiency, genset.rated_kw
        numbers = (
            round_trip,
            1 / round_trip,
            eta,
            1 / eta,
            genset_kw,
            1 / genset_kw,
            genset.min_load * genset_kw,
        )
        return Plant(float(kept), *map(float, numbers))  # an int in one place would compile the kernel anew

    def yearly(self, equipment: Equipment, controller: Controller) -> Totals:
        """The totals of a year of 365 days, each as [design]."""
        return self.with_further_gensets(equipment, controller, np.zeros(len(equipment.load), int))[0]

    def with_further_gensets(
        self, equipment: Equipment, controller: Controller, further: np.ndarray
    ) -> tuple[Totals, Callable[[np.ndarray, np.ndarray], Totals]]:
        """The same, and a function that gives the totals of some designs with so many gensets added.

        One run serves for up to `further` more of them, under battery-first with no reserve. Only the fuel
        and the unmet energy follow their number.
        """
        if not len(further):
            return Totals.zeros(0), lambda designs, added: Totals.zeros(*designs.shape)
        run = self._run(equipment, controller, further, self._edges, self.meter)
        details = cache(lambda: replace(self, in_detail=True).yearly(equipment, controller))

        def total(name: str) -> np.ndarray:
            if name == "capacity_shortage" and not self.has_reserve:
                name = "unmet"
            if self.in_detail or name not in DETAILS:
                return run.total(name) * (1 if name in PEAKS else self.per_year)
            return getattr(details(), name)

        def with_added(designs: np.ndarray, added: np.ndarray) -> Totals:
            own, is_added = totals[designs], added > 0
            if not is_added.any():
                return own
            unmet, hours, excess = (each * self.per_year for each in run.of_further_gensets(designs, added))
            unmet = np.where(is_added, unmet, own.unmet)
            return own.replace(
                unmet=unmet,
                capacity_shortage=unmet,
                genset=own.genset + (own.unmet - unmet),
                genset_hours=own.genset_hours + hours * is_added,
                genset_excess=own.genset_excess + excess * is_added,
            )

        totals = Totals(total)
        return totals, with_added

    def periods(self, one: Equipment, controller: Controller, edges: np.ndarray) -> tuple[Totals, np.ndarray]:
        """One design's flows between `edges`, and the kWh in its battery at the end of each period."""
        battery, grid, step_hours = self.components.battery, self.hours.grid, self.hours.step_hours
        limit_kw = self.components.grid.export_limit_kw
        meter = Meter.of(grid._replace(tariff=None), edges, limit_kw) if self.meter and grid else None
        run = replace(self, in_detail=True)._run(one, controller, np.zeros(1, int), edges, meter)
        minimum_kwh = one.capacity * battery.capacity_kwh * (1 - battery.depth_of_discharge)
        totals = Totals(lambda name: run.by_stretch(name) * (1 if name in PEAKS else step_hours))
        return totals, minimum_kwh + run.by_stretch("usable_kwh") / battery.discharge_efficiency

    def bills(self, one: Equipment, controller: Controller) -> Bills:
        """One design's. With plain prices they are those of a year of 365 days, as its totals are."""
        grid, keys = self.hours.grid, self.components.grid
        assert grid
        tariff = grid.tariff or self.hours.plain_tariff(keys.standing_charge)
        meter = Meter.of(grid._replace(tariff=tariff), self._edges, keys.export_limit_kw)
        run = self._run(one, controller, np.zeros(1, int), self._edges, meter)
        return meter.bills(
            run.readings, self.hours.step_hours if grid.tariff else self.per_year * len(tariff.days)
        )

    def swing(
        self, fewest: np.ndarray, most: np.ndarray, step: int = 1, faded: float = 1
    ) -> tuple[np.ndarray, np.ndarray]:
        """The fewest and most batteries that the swing rule gives between two counts of the sources, if each
        has the share `faded` of its capacity."""
        battery, output = self.components.battery, self._output()
        run = partial(kernel.swing(), self.plant, self.hours.step_hours, self.load_kw, output)

        def extremes(counts: np.ndarray) -> np.ndarray:
            counts = counts if self.sources else np.zeros((1, counts.shape[1]))
            on_buses = counts * self._shares.T[:2, :, None]
            parts = np.split(on_buses, range(4 * LANES, counts.shape[1], 4 * LANES), axis=2)  # to fit a cache
            return np.hstack([run(*np.ascontiguousarray(part)) for part in parts])

        lowest, low_peak = poor = extremes(fewest)
        high_trough, highest = poor if most is fewest else extremes(most)
        string_kwh = battery.capacity_kwh * faded * battery.discharge_efficiency * step
        narrowest, widest = low_peak - high_trough, highest - lowest
        return round_up(narrowest / string_kwh) * step, round_up(widest / string_kwh) * step

    def _run(
        self,
        equipment: Equipment,
        controller: Controller,
        further: np.ndarray,
        edges: np.ndarray,
        meter: Meter | None,
    ) -> Run:
        no_grid = np.zeros(0, np.int32), np.zeros(0, np.int64), np.zeros(0)
        slot, first_slot, export_kw = (meter.slot, meter.first_slot, meter.export_kw) if meter else no_grid
        series = Series(
            loads=self.loads.kw,
            load_reserve=self.load_reserve,
            output=self._output(),
            shares=self._shares,
            availability=self._availability if meter else export_kw,
            import_limit_kw=self._import_limit_kw,
            slot=slot,
            first_slot=first_slot,
            export_kw=export_kw,
            edges=edges.astype(np.int64),
            is_cyclic=self.is_cyclic,
        )
        in_detail = self.in_detail or bool(meter and meter.tariff)  # the peaks are among the details
        compiled = partial(kernel.kernel(self._has(controller), in_detail), self.plant, series)
        return Run(compiled, self._lanes(equipment, controller, further), len(edges) - 1, meter)

    def _has(self, controller: Controller) -> Has:
        return Has(
            step_hours=self.hours.step_hours,
            ac_sources=self.has_reserve or self._has_ac_sources,  # which spares a compilation
            reserve=self.has_reserve,
            grid=self.meter is not None,
            backup=controller.battery_use == "backup",
            gensets=self.has_gensets,
            load_following=controller.strategy == "load-following",
            cycle_charging=controller.strategy == "cycle-charging",
            buys_all=bool(self.meter and self.meter.tariff and self.meter.tariff.metering == "buy-all"),
        )

    def _lanes(self, equipment: Equipment, controller: Controller, further: np.ndarray) -> Lanes:
        battery = self.components.battery
        gives_kwh = battery.capacity_kwh * battery.discharge_efficiency
        minimum_soc = 1 - battery.depth_of_discharge
        above_minimum = (controller.setpoint_soc or 0) - minimum_soc
        energies = (
            equipment.capacity * (gives_kwh * battery.depth_of_discharge),
            equipment.leak * (gives_kwh * minimum_soc * (1 - self.plant.kept)),
            equipment.capacity * (gives_kwh * above_minimum) - NEGLIGIBLE_KW * battery.discharge_efficiency,
        )
        ratings = self._ratings(equipment.rates)
        design, twin = np.array([*energies, *ratings, equipment.gensets]), None
        if equipment.twin:
            twin = np.array(
                [*energies, *self._twin_ratings(equipment.twin, ratings, controller), equipment.gensets]
            )
        sources = equipment.sources if self.sources else np.zeros((1, len(further)))
        return Lanes(
            design,
            twin,
            equipment.capacity * (gives_kwh * self.initial_share),
            sources,
            equipment.load,
            further,
        )

    def _ratings(self, rates: Rates) -> list[np.ndarray]:
        battery, inverter = self.components.battery, self.components.inverter
        inverter_kw = inverter.rated_kw if self.limits_power else None
        unit_kw = battery.charge_kw, battery.discharge_kw, inverter_kw, inverter_kw
        # With no C-rate, even a bank of no batteries has no limit: its capacity is what stops it.
        return [n * kw if kw else n + UNLIMITED for n, kw in zip(rates, unit_kw, strict=True)]

    def _twin_ratings(self, twin: Rates, own: list[np.ndarray], controller: Controller) -> list[np.ndarray]:
        """A twin doubles a run's time. It is not needed for ratings that the steps never reach."""
        rectifies = controller.battery_use == "backup" or self._has_ac_sources
        reached = UNLIMITED, self.peak_kw * self.plant.per_eta, self.peak_kw, UNLIMITED if rectifies else 0
        each = zip(self._ratings(twin), own, reached, strict=True)
        return [np.where(np.minimum(its, ours) >= most, ours, its) for its, ours, most in each]

    def _output(self) -> np.ndarray:
        """A copy for each run costs less than one for each combination of options."""
        return np.array([source.output for source in self.sources] or [0 * self.load_kw], float)

    @cached_property
    def _shares(self) -> np.ndarray:
        """Of each source's output in each field of Supply."""
        on_buses = [np.array([not source.on_ac, source.on_ac]) * source.unit_kw for source in self.sources]
        shares = [[*kw, *kw * source.reserve] for kw, source in zip(on_buses, self.sources, strict=True)]
        return np.array(shares or [[0] * 4], float)

    @property
    def _has_ac_sources(self) -> bool:
        return any(source.on_ac for source in self.sources)

    @cached_property
    def _edges(self) -> np.ndarray:
        return _stretches(self.hours)

    @property
    def _availability(self) -> np.ndarray:
        grid = self.meter and self.hours.grid
        return np.ascontiguousarray(grid.availability, float) if grid else np.zeros(len(self.load_kw))

    @property
    def _import_limit_kw(self) -> float:
        limit_kw = self.components.grid.import_limit_kw
        return UNLIMITED if limit_kw is None else float(limit_kw)


def _stretches(hours: Hours) -> np.ndarray:
    a_year = min(len(hours.time), HOURS_A_YEAR / hours.step_hours)
    return np.union1d(hours.month_edges, (_EARLY_CHECKS * a_year).astype(int))
