"""Where a system is more expensive than a part of itself, and why.

A search may choose none of any unit, so it already covers most parts. It cannot drop the grid, a unit with
a min_count, or the batteries that the swing rule gives.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from hybridsize.model import offers
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.notes import Kind, Note
from hybridsize.optimizers.exact.progress import Progress
from hybridsize.optimizers.exact.search import search
from hybridsize.study.schema import Search

MOST_EVALUATIONS = 100_000  # for each part. Any design that is found within them makes the point
_LEAST_SAVING = 1e-6


class CheaperPart(NamedTuple):
    objective: float
    note: Note

    def beats(self, objective: float) -> bool:
        return self.objective < _clearly_below(objective)


def cheapest_parts(
    problems: Offers, to_beat: dict[float, float], settings: Search
) -> dict[float, CheaperPart]:
    """For each LPSP limit, the cheapest part of the system that beats the given objective, if one does."""
    found: dict[float, CheaperPart] = {}
    problem, forced = problems[0], dict(_forced(problems[0]))
    for other in problems[1:]:  # what any option lets go of, the search has already tried without
        forced = {name: why for name, why in forced.items() if name in dict(_forced(other))}
    least = np.array(list(to_beat.values()))
    names = [name.strip() for name in problem.system.lower().split("-")]
    for dropped in (group for size in range(len(forced)) for group in combinations(forced, size + 1)):
        if not to_beat or not (system := "-".join(name for name in names if name not in dropped)):
            continue
        distinct = {
            tuple(choice for choice in offers.read(each.choices).items() if choice[0] not in dropped): each
            for each in problems
        }
        part = [Problem(each.hours, each.setup, system, each.goal) for each in distinct.values()]
        most_evaluations = min(settings.max_evaluations, MOST_EVALUATIONS)
        progress = Progress(part[0], list(to_beat), most_evaluations, settings.target_gap)
        progress.best.require_below(_clearly_below(least))
        for k, (limit, outcome) in enumerate(zip(to_beat, search(part, progress), strict=True)):
            if outcome.design is not None:
                least[k] = cost = outcome.objective
                amount = Note(Kind.A_KWH if problem.objective == "lcoe" else Kind.A_YEAR, cost=cost)
                reasons = [forced[name] for name in dropped]
                note = Note(Kind.CHEAPER_PART, system=system, cost=amount, reasons=reasons)
                found[limit] = CheaperPart(cost, note)
    return found


def _clearly_below(objective: Any) -> Any:
    return objective - _LEAST_SAVING * abs(objective)


def _forced(problem: Problem) -> Iterator[tuple[str, Note]]:
    """Each component that the search cannot drop, and the reason."""
    for axis in problem.space.axes:
        if axis.name in problem.parts and axis.least:
            unit = problem.costs.units[axis.name]
            if unit.owned >= unit.min_count:
                yield axis.name, Note(Kind.KEEPS_EXISTING, part=axis.name)
                continue
            kind = Kind.KEEPS_COUNT if unit.min_count == unit.max_count else Kind.KEEPS_MIN_COUNT
            yield axis.name, Note(kind, part=axis.name, count=unit.min_count)
        elif axis.is_derived:
            yield axis.name, Note(Kind.KEEPS_SWING)
    if "grid" in problem.parts:
        is_charged = bool(problem.components.grid.fixed_per_year)
        yield "grid", Note(Kind.KEEPS_GRID, has_genset=problem.has_genset, has_fixed_charge=is_charged)
