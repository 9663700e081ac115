"""Runs a study's metaheuristics on one problem, in lockstep, so that the kernel gets large batches."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from hybridsize.errors import about
from hybridsize.keys import listed
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.optimizers.metaheuristics import from_pymoo, plugin
from hybridsize.optimizers.metaheuristics.registry import ALGORITHMS, settings_of
from hybridsize.optimizers.metaheuristics.search_space import search_box, simulate, with_second_figure
from hybridsize.optimizers.metaheuristics.trial import Run, Scored, Steps, Trial
from hybridsize.study.schema import Search


def run_all(
    problems: Problem | Offers, max_lpsp: float, search: Search, key: tuple[str, ...]
) -> dict[str, list[Run]]:
    """Every run of every optimizer but `exact`. `key` names the problem, and seeds its runs."""
    entries = {name: entry for name, entry in search.optimizers.items() if name != "exact"}
    if not entries:
        return {}
    lower, upper = search_box(problems, max_lpsp)
    score = partial(simulate, listed(problems), max_lpsp)
    trials: dict[str, list[Trial]] = {name: [] for name in entries}
    searches: dict[Trial, Steps] = {}
    for name, entry in entries.items():
        settings = settings_of(name, entry)
        for number in range(search.runs):
            seed = (search.seed, key, float(max_lpsp), number)
            run = Trial(lower, upper, seed, name, search.budget, settings.penalty)
            trials[name].append(run)
            if not len(lower):
                searches[run] = _the_only_design(run)
            elif entry.file:
                with about(f"optimizers.{name}"):
                    plugin.drive(entry.file, entry.model_extra or {}, run, score)
            elif isinstance(settings, from_pymoo.Settings):
                with about(f"optimizers.{name}"):
                    from_pymoo.drive(name, settings, run, score)
            else:
                searches[run] = ALGORITHMS[name].search(run, settings)
    _in_lockstep(searches, score)
    return {name: [run.result() for run in runs] for name, runs in trials.items()}


def run_against_front(
    ends: list[tuple[Offers, float]], figure: str, proven: np.ndarray, search: Search, key: tuple[object, ...]
) -> Iterator[dict[str, float]]:
    """Each run of NSGA-II, if the study names it. `ends` are the problems and LPSP limits of the front's
    loosest and strictest points, whose boxes together are searched."""
    entry = search.optimizers.get(from_pymoo.NSGA2)
    if entry and isinstance(settings := settings_of(from_pymoo.NSGA2, entry), from_pymoo.Settings):
        (lower, upper), (_, further) = (search_box(*end) for end in ends)
        score = partial(with_second_figure, *ends[0], figure)
        for number in range(search.runs):
            seed = (search.seed, key, figure, number)
            run = Trial(lower, np.maximum(upper, further), seed, from_pymoo.NSGA2, search.budget)
            with about(f"optimizers.{from_pymoo.NSGA2}"):
                yield {"run": number + 1} | from_pymoo.against_front(settings, run, score, proven)


def _the_only_design(run: Trial) -> Steps:
    yield run.first(1)


def _in_lockstep(searches: dict[Trial, Steps], score: Callable[[np.ndarray], Scored]) -> None:
    asked = {run: run.admit(next(steps)) for run, steps in searches.items()}
    while asked:
        scored, start = score(np.concatenate(list(asked.values()))), 0
        answered, asked = asked, {}
        for run, x in answered.items():
            scores = run.record(x, scored.rows(slice(start, start + len(x))))
            start += len(x)
            if not run.spent:
                with suppress(StopIteration):
                    asked[run] = run.admit(searches[run].send(scores))
