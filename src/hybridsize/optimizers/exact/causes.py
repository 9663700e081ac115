"""Why no design is feasible."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cache

import numpy as np

from hybridsize.model.figures import CONSTRAINTS, TOLERANCE
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.notes import Kind, Note
from hybridsize.optimizers.exact.extremes import best_reachable
from hybridsize.optimizers.exact.progress import Progress
from hybridsize.optimizers.exact.search import Outcome, search

_EVALUATIONS = 3000  # for each question: an explanation should cost no more than a proof


def broken_constraints(problem: Problem, design: np.ndarray, max_lpsp: float) -> Iterator[Note]:
    """Each constraint that one design breaks, and by how much."""
    figures, varies = problem.score(design[:, None]), not problem.lifetime.is_steady
    for key, excess in problem.excesses(design[:, None], figures, max_lpsp).items():
        if not excess[0]:
            continue
        if key == "max_lpsp":
            cause = _weak_grid(problem) if problem.parts == {"grid"} else ""
            if not problem.has_genset and "grid" not in problem.parts:
                cause = _source_too_small(problem, if_uneven=False) or ""
            lpsp = figures.worst("lpsp")[0]
            yield Note(Kind.MISSES_LPSP, value=lpsp, limit=max_lpsp, in_worst_year=varies, cause=cause)
        elif constraint := CONSTRAINTS.get(key):
            yield Note(
                Kind.MISSES_CONSTRAINT,
                key=key,
                subject=constraint.subject,
                value=figures.worst(constraint.figure)[0],
                limit=problem.constraints[key],
                in_worst_year=varies and key != "max_capex",
            )
        else:
            yield Note(Kind.MISSES_BATTERY_BOUND, count=design[problem.space.storage], bound=key)


class Obstacles:
    """Finds what is too strict by lifting bounds and constraints, and seeking the lowest LPSP without
    them."""

    def __init__(self, problems: Offers) -> None:
        self.problems, self.problem = problems, problems[0]
        self.restrictions = {note: key for each in problems for note, key in _restrictions(each).items()}
        self.lowest_lpsp = cache(self._lowest_lpsp)  # each limit asks the same questions

    def explain(self, max_lpsp: float) -> tuple[Note, ...]:
        """The notes for a limit that is proven out of reach."""
        cause = Note(Kind.INFEASIBLE, limit=max_lpsp, cause=self._cause(max_lpsp))
        return cause, *self._nearest_values(max_lpsp), self._within_reach()

    def _nearest_values(self, max_lpsp: float) -> Iterator[Note]:
        """For each constraint that can be met at some other value, with all else as it is."""
        for key in self.problem.constraints:
            value, outcome = best_reachable(self.problems, key, max_lpsp)
            if outcome.design is not None:
                name, is_maximum = CONSTRAINTS[key].name, CONSTRAINTS[key].sign > 0
                # Rounded to the side on which it can be met.
                digits = Context(6, ROUND_CEILING if is_maximum else ROUND_FLOOR)
                value = float(digits.create_decimal(f"{value:.11g}"))
                is_unsettled = outcome.objective - outcome.lower_bound > 1e-6 * outcome.objective
                kind = Kind.NEAREST_FOUND if is_unsettled else Kind.NEAREST_VALUE
                yield Note(kind, name=name, key=key, value=value)

    def _cause(self, max_lpsp: float) -> Note:
        def enough(*lifted: Note) -> bool:
            return self.lowest_lpsp(*lifted).objective <= max_lpsp + TOLERANCE

        needed = list(self.restrictions)
        alone = [each for each in needed if enough(each)]
        if len(alone) == 1:
            return Note(Kind.TOO_STRICT, restriction=alone[0])
        if alone:
            return Note(Kind.EACH_TOO_STRICT, restrictions=alone)
        if not enough(*needed):
            return _physical_cause(self.problems[self.lowest_lpsp(*needed).combination])
        for each in self.restrictions:
            if enough(*(rest := [other for other in needed if other != each])):
                needed = rest
        return Note(Kind.TOO_STRICT_TOGETHER, restrictions=needed)

    def _within_reach(self) -> Note:
        best = self.lowest_lpsp()
        if best.design is None and self.problem.constraints:
            return Note(Kind.OTHERS_UNMET if best.proven else Kind.OTHERS_NOT_FOUND)
        if best.objective >= 1 - TOLERANCE:
            return Note(Kind.SERVES_NOTHING if best.proven else Kind.NONE_FOUND_TO_SERVE)
        is_unsettled = best.objective - best.lower_bound > 1e-4 * best.objective
        return Note(Kind.LOWEST_LPSP, lpsp=best.objective, is_unsettled=is_unsettled)

    def _lowest_lpsp(self, *lifted: Note) -> Outcome:
        problems = [self._without(problem, lifted) for problem in self.problems]
        return search(problems, Progress(problems[0], [1], _EVALUATIONS, 0))[0]

    def _without(self, problem: Problem, lifted: tuple[Note, ...]) -> Problem:
        space, constraints = problem.space, dict(problem.constraints)
        for key, row in map(self.restrictions.__getitem__, lifted):
            constraints.pop(key, None)
            if key in ("count", "min_count"):
                space = space.bounded(row, least=problem.costs.units[space.axes[row].name].owned)
            if key in ("count", "max_count"):
                space = space.without_max_count(row)
        return problem.variant("lpsp", constraints, space)


def _restrictions(problem: Problem) -> dict[Note, tuple[str, int]]:
    """The key of each constraint and bound that the study sets, and a bound's axis."""
    found = {
        Note(Kind.CONSTRAINT, name=CONSTRAINTS[key].name, key=key, limit=limit): (key, 0)
        for key, limit in problem.constraints.items()
    }
    searches_inverters = problem.components.inverter.count == "search"
    for name, row in problem.space.counted.items():
        if name not in problem.parts and not (name == "inverter" and searches_inverters):
            continue
        unit = problem.costs.units[name]
        if 0 < unit.min_count == unit.max_count:
            lifted = "min_count" if unit.is_whole_plant else "count"  # there can be no second plant
            found[Note(Kind.COUNT, part=name, count=unit.max_count)] = lifted, row
            continue
        if unit.max_count is not None and not (unit.is_whole_plant and unit.max_count):
            found[Note(Kind.BOUND, part=name, key="max_count", count=unit.max_count)] = "max_count", row
        if unit.min_count:
            found[Note(Kind.BOUND, part=name, key="min_count", count=unit.min_count)] = "min_count", row
    return found


def _physical_cause(problem: Problem) -> Note:
    """The cause that no number of units can remove."""
    c, parts, simulation = problem.components, problem.parts, problem.simulation
    if c.limits_power and isinstance(c.inverter.count, int) and "battery" in parts:
        rated_kw = c.inverter.count * c.inverter.rated_kw
        if rated_kw < simulation.peak_kw:
            return Note(Kind.FEW_INVERTERS, rated_kw=rated_kw, peak_kw=simulation.peak_kw)
    if "grid" in parts:
        return _weak_grid(problem)
    resources = list(dict.fromkeys(source.resource for source in problem.sources.values()))
    if not resources:
        return Note(Kind.NO_SOURCE, sources=list(c.sources))
    if not simulation.output_kw.any():
        return Note(Kind.NO_RESOURCE, resources=resources)
    if too_small := _source_too_small(problem, if_uneven="battery" in parts):
        return too_small
    if "battery" not in parts:
        lack = "too little" if _source_too_small(problem, if_uneven=True) else "no"
        hours = "the night" if resources == ["sun"] else f"the hours with {lack} {' or '.join(resources)}"
        return Note(Kind.NO_STORAGE, hours=hours)
    if problem.space.derives_batteries:
        return Note(Kind.SWING_TOO_SMALL)
    return Note(Kind.STARTS_TOO_LOW, resources=resources)


def _source_too_small(problem: Problem, if_uneven: bool) -> Note | None:
    """Any other source could be bought until it is enough, but a river has only one plant.

    An uneven one gives the load's energy, though not when it is needed.
    """
    output_kw = {name: problem.hours.output[name] * unit.rated_kw for name, unit in problem.sources.items()}
    mean_kw = {name: kw.mean() for name, kw in output_kw.items() if kw.any()}
    load_kw = problem.simulation.load_kw.mean()
    is_uneven = sum(mean_kw.values()) > load_kw
    is_limited = mean_kw and all(problem.sources[name].is_whole_plant for name in mean_kw)
    if not is_limited or (is_uneven and not if_uneven):
        return None
    name = max(mean_kw, key=mean_kw.__getitem__)
    unit = problem.sources[name]
    return Note(
        Kind.SOURCE_TOO_SMALL,
        part=name,
        resource=unit.resource,
        mean_kw=mean_kw[name],
        rated_kw=unit.rated_kw,
        load_kw=load_kw,
        is_uneven=is_uneven,
        inputs=[*unit.needs.values(), "the rating"],
    )


def _weak_grid(problem: Problem) -> Note:
    limit_kw, faults = problem.components.grid.import_limit_kw, []
    if not problem.simulation.is_up.all():
        faults.append(Note(Kind.OUTAGES))
    if limit_kw is not None and limit_kw < problem.simulation.peak_kw:
        faults.append(Note(Kind.IMPORT_LIMIT, limit_kw=limit_kw))
    remedy = Kind.ADD_BACKUP
    if "battery" in problem.parts:
        remedy = Kind.BACKUP_BATTERY if problem.components.battery.use == "backup" else Kind.DAILY_BATTERY
    return Note(Kind.WEAK_GRID, faults=faults, remedy=Note(remedy))
