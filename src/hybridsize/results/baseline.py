"""What the site would do otherwise, and what each design saves against that."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hybridsize.errors import InputError
from hybridsize.finance import streams
from hybridsize.finance.streams import Streams
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.notes import AUTHOR, Kind, Note, of_text
from hybridsize.optimizers import exact
from hybridsize.optimizers.answer import Answer
from hybridsize.results import bills, files
from hybridsize.results.answers import MEETS
from hybridsize.results.columns import Row
from hybridsize.results.designs import as_columns
from hybridsize.study.schema import Search

_SAVED = {  # each column of savings, and the figure whose difference it is
    "saving_npc": "npc",
    "fuel_saved_litres": "fuel_litres",
    "co2_saved_kg": "co2_kg",
    "unmet_hours_saved": "unmet_hours",
    "bill_saved": "bill",
}


class Baseline(NamedTuple):
    row: Row  # of baseline.csv, but for its key
    streams: Streams | None = None  # None where it has no design
    notes: Sequence[Note] = ()
    bills: Sequence[Row] = ()

    def saving(self, row: Row, own: Streams) -> tuple[Row, np.ndarray]:
        """The summary's savings for the design of this row, and what it saves each year in today's prices."""
        assert self.streams
        theirs, ours = self.streams.cost, own.cost
        saved = np.where(np.isclose(theirs, ours, rtol=1e-11, atol=0), 0, theirs - ours)
        return {name: self.row[figure] - row[figure] for name, figure in _SAVED.items()}, saved


def tables(baselines: Mapping[float, Baseline], key: Row) -> dict[str, list[Row]]:
    """Their rows of bills.csv and notes.csv, and the `sized` rows that finance finishes for baseline.csv.

    `key` holds the site, system and scenario."""
    found: dict[str, list[Row]] = {"sized": [], "bills": [], "notes": []}
    for limit, baseline in baselines.items():
        own = key | {"max_lpsp": limit, "optimizer": "exact"}
        found["sized"].append(
            {"row": own | baseline.row, "streams": baseline.streams and baseline.streams.stored()}
        )
        found["bills"] += [own | row for row in baseline.bills]
        found["notes"] += files.note_rows(own, "baseline", baseline.notes)
    return found


def size(problems: Offers, limits: Sequence[float], search: Search) -> dict[float, Baseline]:
    """The baseline at each LPSP limit, free of the study's other constraints.

    `auto` buys nothing but the gensets that a site with no grid needs. A named system is sized as usual.
    """
    first = problems[0]
    is_the_site = first.setup.baseline_is_auto or first.parts == {"grid"}
    grows = first.genset_name if first.has_genset and "grid" not in first.parts else None
    if is_the_site and (most_owned := max(map(_owned_units, problems))):
        problems = [_as_owned(each, grows) for each in problems if _owned_units(each) == most_owned]
    free = [problem.variant(constraints={}) for problem in problems]
    answers = dict(
        zip(limits, exact.optimize(free, limits, search.max_evaluations, search.target_gap), strict=True)
    )
    missed = [limit for limit, answer in answers.items() if answer.status == "infeasible"]
    if is_the_site and not grows:
        as_it_is = Note(Kind.GRID_AS_IT_IS if first.parts == {"grid"} else Kind.SITE_AS_IT_IS)
        answers |= {limit: answers[limit]._replace(status="as-is", notes=(as_it_is,)) for limit in missed}
    elif missed:
        answers |= _beyond_max_count(free, {grows} if is_the_site else first.parts, missed, search)
    return {limit: _described(free[answer.combination], answer) for limit, answer in answers.items()}


def _owned_units(problem: Problem) -> int:
    return sum(problem.costs.units[name].owned for name in (*problem.parts - {"grid"}, "inverter"))


def _as_owned(problem: Problem, grows: str | None) -> Problem:
    """The study's counts are those of the new plant, so the existing ones replace them."""
    components, units = problem.components, {}
    for name in problem.parts - {"grid"}:
        unit = components.counted[name]
        if name != grows:
            units[name] = unit.model_copy(update={"min_count": unit.owned, "max_count": unit.owned})
        elif unit.owned:
            units[name] = unit.model_copy(update={"min_count": unit.owned})
    # Panels and batteries that work today have inverters, even if the study does not list them.
    inverter = components.inverter
    count = inverter.owned or (inverter.count if inverter.count in ("peak_load", "generation") else "auto")
    units["inverter"] = inverter.model_copy(update={"count": count, "limits_power": components.limits_power})
    setup = problem.setup.model_copy(update={"components": components.model_copy(update=units)})
    return Problem(problem.hours, setup, problem.system, problem.goal, problem.choices)


def _beyond_max_count(
    problems: Offers, parts: Collection[str | None], limits: Sequence[float], search: Search
) -> dict[float, Answer]:
    """A max_count that suits a hybrid may be too low for gensets alone."""
    try:
        unbounded = [_without_max_count(problem, parts) for problem in problems]
        answers = exact.optimize(unbounded, limits, search.max_evaluations, search.target_gap)
    except InputError:  # a unit is free, and so needs its bound
        return {}
    return {
        limit: answer._replace(notes=(Note(Kind.BEYOND_MAX_COUNT), *answer.notes))
        for limit, answer in zip(limits, answers, strict=True)
        if answer.status in MEETS
    }


def _without_max_count(problem: Problem, parts: Collection[str | None]) -> Problem:
    space = problem.space
    for name, row in space.counted.items():
        if name in parts and not problem.costs.units[name].is_whole_plant:
            space = space.without_max_count(row)
    return problem.variant(space=space)


def _described(problem: Problem, answer: Answer) -> Baseline:
    row: Row = {"status": answer.status, "gap": answer.gap, "note": answer.note}
    if answer.design is None or answer.status == "infeasible":
        return Baseline(row, None, answer.notes)
    notes = (*answer.notes, *of_text(problem.setup.baseline_note))
    design = answer.design[:, None]
    if problem.setup.baseline_is_auto and problem.inverters(design)[0] > problem.components.inverter.owned:
        notes = (*notes, Note(Kind.BUYS_INVERTERS))
    row["note"] = AUTHOR.sentences(notes)
    figures = problem.score(design, in_detail=True)
    row |= {name: values.tolist()[0] for name, values in as_columns(problem, design, figures).items()}
    return Baseline(
        row, streams.of_design(problem, design, figures), notes, bills.monthly(problem, design, "baseline")
    )
