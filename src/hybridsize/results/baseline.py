"""What the site would do otherwise, and what each design saves against that."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hybridsize.errors import InputError
from hybridsize.finance import streams
from hybridsize.finance.streams import Streams
from hybridsize.model.constraints import TOLERANCE
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.notes import AUTHOR, Kind, Note, of_text
from hybridsize.optimizers import exact
from hybridsize.optimizers.answer import Answer
from hybridsize.results import files
from hybridsize.results.answers import MEETS
from hybridsize.results.columns import Row
from hybridsize.results.designs import as_columns
from hybridsize.study.schema import Search

_SAVED = {  # each column of savings, and the figure whose difference it is
    "saving_npc": "npc",
    "fuel_saved_litres": "fuel_litres",
    "co2_saved_kg": "co2_kg",
    "unmet_hours_saved": "unmet_hours",
}


class Baseline(NamedTuple):
    row: Row  # of baseline.csv, but for its key
    streams: Streams | None = None  # None where it has no design
    notes: Sequence[Note] = ()

    def saving(self, row: Row, own: Streams) -> tuple[Row, np.ndarray]:
        """The summary's savings for the design of this row, and what it saves each year in today's prices."""
        assert self.streams
        theirs, ours = self.streams.cost, own.cost
        saved = np.where(np.isclose(theirs, ours, rtol=1e-11, atol=0), 0, theirs - ours)
        return {name: self.row[figure] - row[figure] for name, figure in _SAVED.items()}, saved


def tables(baselines: Mapping[float, Baseline], key: Row) -> dict[str, list[Row]]:
    """Their rows of baseline.csv and notes.csv. `key` holds the site, system and scenario."""
    found: dict[str, list[Row]] = {"baseline": [], "notes": []}
    for limit, baseline in baselines.items():
        own = key | {"max_lpsp": limit, "optimizer": "exact"}
        found["baseline"].append(own | baseline.row)
        found["notes"] += files.note_rows(own, "baseline", baseline.notes)
    return found


def size(problems: Offers, limits: Sequence[float], search: Search) -> dict[float, Baseline]:
    """The baseline at each LPSP limit, free of the study's other constraints."""
    if problems[0].parts == {"grid"}:
        return {limit: _grid_as_it_is(problems[0], limit) for limit in limits}
    free = [problem.variant(constraints={}) for problem in problems]
    answers = dict(
        zip(limits, exact.optimize(free, limits, search.max_evaluations, search.target_gap), strict=True)
    )
    if missed := [limit for limit, answer in answers.items() if answer.status == "infeasible"]:
        answers |= _beyond_max_count(free, missed, search)
    return {limit: _described(free[answer.combination], answer) for limit, answer in answers.items()}


def _grid_as_it_is(problem: Problem, limit: float) -> Baseline:
    baseline = _described(problem, Answer("optimal", problem.space.least, gap=0))
    if baseline.row["design_year_lpsp"] > limit + TOLERANCE:
        notes = (Note(Kind.GRID_AS_IT_IS), *baseline.notes)
        row = baseline.row | {"status": "as-is", "gap": np.nan, "note": AUTHOR.sentences(notes)}
        return Baseline(row, baseline.streams, notes)
    return baseline


def _beyond_max_count(problems: Offers, limits: Sequence[float], search: Search) -> dict[float, Answer]:
    """A max_count that suits a hybrid may be too low for gensets alone."""
    try:
        answers = exact.optimize(
            list(map(_without_max_count, problems)), limits, search.max_evaluations, search.target_gap
        )
    except InputError:  # a unit is free, and so needs its bound
        return {}
    return {
        limit: answer._replace(notes=(Note(Kind.BEYOND_MAX_COUNT), *answer.notes))
        for limit, answer in zip(limits, answers, strict=True)
        if answer.status in MEETS
    }


def _without_max_count(problem: Problem) -> Problem:
    space = problem.space
    for name, row in space.counted.items():
        if name in problem.parts:
            space = space.without_max_count(row)
    return problem.variant(space=space)


def _described(problem: Problem, answer: Answer) -> Baseline:
    row: Row = {"status": answer.status, "gap": answer.gap, "note": answer.note}
    if answer.design is None or answer.status == "infeasible":
        return Baseline(row, None, answer.notes)
    notes = (*answer.notes, *of_text(problem.setup.baseline_note))
    row["note"] = AUTHOR.sentences(notes)
    design = answer.design[:, None]
    figures = problem.score(design)
    row |= {name: values.tolist()[0] for name, values in as_columns(problem, design, figures).items()}
    return Baseline(row, streams.of_design(problem, design, figures), notes)
