"""What a user should know about a chosen design before building it."""

from collections.abc import Iterator

import numpy as np

from hybridsize.finance.streams import Lot, lots
from hybridsize.model.design import NO_BOUND
from hybridsize.model.figures import TOLERANCE, Figures
from hybridsize.model.problem import Problem
from hybridsize.notes import Kind, Note, of_text
from hybridsize.results.columns import Row
from hybridsize.technologies.units import Source


def on_design(problem: Problem, design: np.ndarray, figures: Figures) -> Iterator[Note]:
    """`figures` are those of this design alone."""
    for name, notes in problem.setup.notes.items():
        yield from of_text(*notes) if name in (*problem.parts, "inverter") else ()
    yield from _on_steps(problem)
    yield from _on_bounds(problem, design)
    yield from _on_inverters(problem, design, figures.peak_inverter_kw[0])
    yield from _on_forming_a_grid(problem, design)
    simulation, batteries = problem.simulation, design[problem.space.storage]
    free_kwh = batteries * problem.components.battery.capacity_kwh * simulation.free_share
    if free_kwh > 0.01 * simulation.loads.kwh[0]:
        yield Note(Kind.FREE_INITIAL_CHARGE)
    if problem.hours.grid and problem.components.grid.outages:
        yield Note(Kind.GRID_DOWN, share=float(1 - problem.hours.grid.availability.mean()))
    yield from _on_the_reserve(problem, figures)
    yield from _on_unused_plant(problem, figures)
    if problem.setup.owned:
        yield from (note for lot in lots(problem, design[:, None], figures) for note in _on_its_past(lot))


def on_a_missed_budget(problem: Problem) -> Iterator[Note]:
    """With no design to show, what the existing units would take of the budget by themselves."""
    if problem.setup.owned and "max_capex" in problem.constraints:
        least = problem.completed(problem.space.least[:, None])
        for lot in lots(problem, least, problem.score(least)):
            yield from _on_its_past(lot) if lot.is_replaced_at_once else ()


def on_weather_years(years: list[Row], max_lpsp: float) -> Iterator[Note]:
    """From a design's rows of years.csv."""
    worst = next(year for year in years if year["worst"])
    if len(years) > 1 and worst["lpsp"] > TOLERANCE:
        kind = Kind.WORST_YEAR_OVER_LIMIT if worst["lpsp"] > max_lpsp + TOLERANCE else Kind.WORST_YEAR
        yield Note(kind, years=len(years), year=worst["year"], percent=100 * worst["lpsp"])


def _on_the_reserve(problem: Problem, figures: Figures) -> Iterator[Note]:
    """Unmet load is capacity shortage too, so only what is beyond it is the reserve's."""
    if not any(problem.setup.dispatch.reserve.values()) or "max_capacity_shortage" in problem.constraints:
        return
    if (figures.by_run("capacity_shortage") > figures.by_run("lpsp") + TOLERANCE).any():
        shortage, varies = figures.worst("capacity_shortage")[0], not problem.lifetime.is_steady
        yield Note(Kind.RESERVE_NOT_KEPT, shortage=shortage, in_worst_year=varies)


def _on_unused_plant(problem: Problem, figures: Figures) -> Iterator[Note]:
    """The system may lack an owned component, or take another of its options."""
    use = {problem.genset_name: figures.genset_hours[0], "battery": figures.battery_cycles[0]}
    for name, owned in problem.setup.owned.items():
        if name not in (*problem.parts, "inverter") or not problem.costs.units[name].owned:
            yield Note(Kind.OWNED_LEFT_OUT, part=name, count=owned)
        elif use.get(name) == 0:
            yield Note(Kind.OWNED_IDLE, part=name)


def _on_its_past(lot: Lot) -> Iterator[Note]:
    if not lot.existing:
        return
    unit, age_years = lot.unit, lot.existing.age_years
    if lot.is_replaced_at_once:
        yield Note(Kind.OWNED_REPLACED_AT_ONCE, part=lot.name, cost=lot.number * lot.unit_price)
    life = getattr(unit, f"life_{unit.worn_by}", None)
    if life and unit.past_wear is None and 0 < age_years < (unit.life_years or np.inf):
        used = lot.wear * age_years * life
        yield Note(
            Kind.OWNED_USE_ASSUMED, part=lot.name, used=used, worn_by=unit.worn_by, age_years=age_years
        )
    if isinstance(unit, Source) and (share := unit.output_factor(1, age_years)) < 1:
        yield Note(Kind.OWNED_AGED, part=lot.name, share=share, age_years=age_years)


def _on_steps(problem: Problem) -> Iterator[Note]:
    steps = [
        Note(Kind.STEP, step=axis.step, part=axis.name)
        for axis in problem.space.axes
        if axis.step > 1 and problem.costs.units[axis.name].step == "auto"
    ]
    if steps:
        yield Note(Kind.STEPS, steps=steps)


def _on_bounds(problem: Problem, design: np.ndarray) -> Iterator[Note]:
    counts = problem.counts(design[:, None])
    for name, row in problem.space.counted.items():
        axis, unit = problem.space.axes[row], problem.costs.units[name]
        if axis.least == axis.most:
            continue
        if counts[name][0] == axis.most < NO_BOUND and not unit.is_whole_plant:
            yield Note(Kind.ON_MAX_COUNT, part=name, count=unit.max_count)
        elif counts[name][0] == axis.least > unit.owned:
            yield Note(Kind.ON_MIN_COUNT, part=name, count=unit.min_count)


def _on_inverters(problem: Problem, design: np.ndarray, peak_kw: float) -> Iterator[Note]:
    """Inverters that are priced but limit no power may be too few for what passes through them."""
    rated_kw = problem.inverters(design[:, None])[0] * problem.components.inverter.rated_kw
    if peak_kw > rated_kw * (1 + 1e-9) + 1e-9:
        yield Note(Kind.UNPAID_INVERTERS, peak_kw=peak_kw, rated_kw=rated_kw)


def _on_forming_a_grid(problem: Problem, design: np.ndarray) -> Iterator[Note]:
    space, simulation = problem.space, problem.simulation
    counts = zip(problem.sources.values(), design[space.sources], strict=True)
    if design[space.storage] or design[space.genset] or any(n and unit.forms_a_grid for unit, n in counts):
        return
    is_generating = (simulation.output_kw[design[space.sources] > 0] > 0).any(axis=0)
    if (is_generating & ~simulation.is_up & (simulation.load_kw > 0)).any():
        yield Note(Kind.FORMS_NO_GRID)
