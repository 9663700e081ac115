"""One site's answer, from the workflow's own stages: first the best design known, and then the proven one."""

import json
from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from hybridsize.errors import InputError
from hybridsize.live.memory import Memory
from hybridsize.model import offers
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.optimizers import exact
from hybridsize.optimizers.answer import Answer
from hybridsize.optimizers.exact.progress import Progress
from hybridsize.results import answers
from hybridsize.results.columns import Row
from hybridsize.results.designs import as_columns, from_columns
from hybridsize.stages import download, load, problems, profiles, weather
from hybridsize.study import views
from hybridsize.study.resolve import Resolved

_FIRST_EVALUATIONS = 1500  # for a first design, where there is no earlier one to start from


class Readings:
    """A site's series. Each is made again only when its keys or its files have changed."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[str, Any]] = {}

    def weather(self, study: Resolved, name: str) -> xr.Dataset | None:
        view = self._weather_view(study, name)
        return self._made("weather", [view], lambda: weather.of_site(view))

    def load(self, study: Resolved, name: str) -> xr.Dataset:
        return self._after_weather(
            study, name, views.load, lambda keys, own: load.of_site(keys, weather.facts(own))
        )

    def profiles(self, study: Resolved, name: str) -> xr.Dataset:
        return self._after_weather(study, name, views.profiles, profiles.of_site)

    def _weather_view(self, study: Resolved, name: str) -> views.View:
        if not (site := study.sites[name].site):
            raise InputError(study.sites[name].failure)
        return views.weather(download.as_read(download.with_files(site), study.settings.share_weather))

    def _after_weather(
        self, study: Resolved, name: str, view_of: Callable[..., views.View], make: Callable[..., xr.Dataset]
    ) -> xr.Dataset:
        records, entry = self.weather(study, name), study.sites[name]
        view = view_of(entry.site, entry.setups.values())
        inputs = [view, self._weather_view(study, name)]
        return self._made(view_of.__name__, inputs, lambda: make(views.map_files(view, str), records))

    def _made(self, what: str, inputs: list[views.View], make: Callable[[], Any]) -> Any:
        stamped = views.map_files(
            inputs, lambda path: [str(path), path.stat().st_mtime_ns, path.stat().st_size]
        )
        key = json.dumps(stamped, default=str)
        if what not in self._kept or self._kept[what][0] != key:
            self._kept[what] = key, make()
        return self._kept[what][1]


class Found(NamedTuple):
    """One system's design."""

    row: Row  # of the summary, without its finance, savings and notes
    problem: Problem
    answer: Answer


class Sizing:
    """The study's systems at one site, in the base scenario, at the limit that the report would show."""

    def __init__(self, study: Resolved, site: str, readings: Readings, memory: Memory) -> None:
        self.study, self.site, self.settings = study, site, study.settings
        self.hours = readings.load(study, site), readings.profiles(study, site)
        self.weather = readings.weather(study, site)
        self.setup, self.limit = study.sites[site].setups["base"], shown_limit(study)
        self.systems: dict[str, Offers] = {
            system: problems.pose(*self.hours, self.setup, system, self.settings)
            for system in self.settings.systems
        }
        memory.make_room()
        for problem in (problem for own in self.systems.values() for problem in own):
            memory.attach(problem)

    def best_known(self, system: str, earlier: Found | None) -> Found:
        """The best of an earlier answer and its neighbours, or else of a short search."""
        own = self.systems[system]
        if earlier and (number := _number_of(own, earlier.problem.choices)) is not None:
            problem, space = own[number], own[number].space
            assert earlier.answer.design is not None
            moves = np.array(
                list(product(*([0, -1, 1] if k else [0] for k in space.searched[:-1]), [0]))[:81]
            ).T
            designs = space.allowed_above(earlier.answer.design[:, None] + moves * space.step[:, None])
            progress = Progress(problem, [self.limit], 1, 0)
            progress.offer(designs := problem.completed(designs), problem.score(designs))
            if progress.best.objective[0, 0] < np.inf:
                return self._found(
                    system, Answer("feasible", progress.best.designs[:, 0], combination=number)
                )
        evaluations = min(_FIRST_EVALUATIONS, self.settings.max_evaluations)
        return self._found(system, exact.optimize(own, [self.limit], evaluations)[0])

    def proven(self, system: str) -> Found:
        """By the very search of `hybridsize run`, which only finds many of its years already simulated."""
        search = self.settings
        (answer,) = exact.optimize(
            self.systems[system], [self.limit], search.max_evaluations, search.target_gap
        )
        return self._found(system, answer)

    def priced(self, row: Row) -> Row | None:
        """An earlier answer's plant as it would do now, if the study still offers it."""
        own = self.systems.get(row["system"], ())
        if (number := _number_of(own, row["choices"])) is None:
            return None
        problem = own[number]
        try:
            design = from_columns(problem, row, 1)
        except InputError:  # its controller is no longer on offer
            return None
        meets = problem.violation(design, problem.score(design), self.limit)[0] == 0
        answer = Answer("feasible" if meets else "infeasible", design[:, 0], combination=number)
        return self._found(row["system"], answer).row

    def cheapest(self, found: dict[str, Found]) -> Row:
        rows = pd.DataFrame([each.row for each in found.values()])
        is_given = rows["system"].map(lambda name: all(each.space.is_given for each in self.systems[name]))
        chosen = answers.cheapest(rows, "site", self.settings.objective, is_given)
        return chosen.assign(verdict=answers.verdicts(chosen)).iloc[0].to_dict()

    def _found(self, system: str, answer: Answer) -> Found:
        problem = self.systems[system][answer.combination]
        row: Row = {"site": self.site, "system": system, "optimizer": "exact", "status": answer.status}
        row |= {"gap": answer.gap, "note": answer.note} | dict.fromkeys(("tac", "lcoe", "lpsp"), np.nan)
        if answer.design is not None:
            design = answer.design[:, None]
            figures = as_columns(problem, design, problem.score(design, in_detail=True))
            row |= {name: values.tolist()[0] for name, values in figures.items()}
        return Found(row, problem, answer)


def shown_limit(study: Resolved) -> float:
    limits = pd.DataFrame({"max_lpsp": study.settings.max_lpsp})
    return answers.report_limit(limits, study.settings.report.max_lpsp)


def _number_of(problems: Offers, choices: str) -> int | None:
    wanted = offers.read(choices)
    return next((k for k, each in enumerate(problems) if offers.read(each.choices) == wanted), None)
