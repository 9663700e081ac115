"""The Python interface: the same steps as the workflow, in one process and with nothing stored."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd
import xarray as xr

from hybridsize.errors import InputError, about, suggest
from hybridsize.keys import validate
from hybridsize.model import flows, offers
from hybridsize.model import problem as model
from hybridsize.model.design import NO_BOUND, Designs
from hybridsize.model.offers import Offers
from hybridsize.optimizers.metaheuristics import registry
from hybridsize.results import columns, rows
from hybridsize.results.baseline import Baseline
from hybridsize.results.designs import as_columns, from_columns, held
from hybridsize.stages import download, load, problems, profiles, weather
from hybridsize.study import roster, views
from hybridsize.study.control import STRATEGIES
from hybridsize.study.resolve import Resolved, read_study
from hybridsize.study.schema import StudyFile
from hybridsize.study.systems import require_names, require_parts


def load_study(
    path: str | PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> "Study":
    """Read and check a study file, or a mapping of its keys. A mistake raises InputError; a likely one warns.

    `overrides` has dotted keys, such as `components.diesel.fuel_price`, which count as written in the study.
    """
    resolved = read_study(path if isinstance(path, Mapping) else Path(path), overrides, registry.check_study)
    for caution in resolved.cautions:
        warn(caution, stacklevel=2)
    return Study(resolved)


class Study:
    """A study file's sites, systems and scenarios."""

    def __init__(self, resolved: Resolved) -> None:
        registry.check_study(resolved.settings)
        registry.check_size(resolved.settings)
        self._resolved = resolved
        self._last: tuple[str, xr.Dataset, xr.Dataset] | None = None
        self.sites: list[str] = list(resolved.sites)
        self.systems: list[str] = list(resolved.settings.systems)
        self.scenarios: list[str] = resolved.scenarios

    def problem(
        self, site: str | None = None, system: str | None = None, scenario: str = "base"
    ) -> "Problem":
        """One system at one site. Either may be left out if the study has only one.

        The system need not be among the study's. Weather that the site lacks is downloaded.
        """
        site = _one_of("site", site, self.sites)
        system = system or _one_of("system", None, self.systems)
        scenario, settings = _one_of("scenario", scenario, self.scenarios), self._resolved.settings
        try:
            require_names(system, [*self._resolved.roster, "battery", "grid"])
        except ValueError as error:
            raise InputError(f"system: {error}") from None
        with about(f"site '{site}'"):
            hours = self._hours(site)
            setup = self._resolved.sites[site].setups[scenario]
            require_parts(setup, system)
            posed = problems.pose(*hours, setup, system, settings)
        key = {"site": site, "system": system, "scenario": scenario}
        baselines = partial(problems.baselines, *hours, setup, settings, settings)
        base = self.problem(site, system) if setup.same_plant else None
        return Problem(posed, settings, key, problems.warnings(*hours, posed), baselines, base)

    def _hours(self, name: str) -> tuple[xr.Dataset, xr.Dataset]:
        """The site's load and profiles, which are kept for the next system at the same site."""
        if not self._last or self._last[0] != name:
            entry = self._resolved.sites[name]
            if not entry.site:
                raise InputError(entry.failure)
            if entry.site.downloads:
                download.of_site(download.request(entry.site), self._resolved.settings.nasa_power, print)
            site = download.with_files(entry.site)
            records = weather.of_site(
                views.weather(download.as_read(site, self._resolved.settings.share_weather))
            )
            site_load = load.of_site(
                views.map_files(views.load(site, entry.setups.values()), str), weather.facts(records)
            )
            units = views.map_files(views.profiles(site, entry.setups.values()), str)
            self._last = name, site_load, profiles.of_site(units, records)
        return self._last[1:]


class Problem:
    """One system at one site in one scenario."""

    def __init__(
        self,
        problems: Offers,
        settings: StudyFile,
        key: dict[str, str],
        warnings: list[str],
        baselines: Callable[[Sequence[float]], dict[float, Baseline]],
        base: "Problem | None" = None,  # whose design it keeps
    ) -> None:
        self._baselines, self._base = baselines, base
        self._problems, self._settings, self._key, self._warnings = problems, settings, key, warnings
        self._members = roster.members_of(problem.components for problem in problems)

    def evaluate(self, designs: Any) -> pd.DataFrame:
        """The summary's figures for each row of `n_pv`, `n_wind`, `n_battery` and `n_diesel`. Absent means 0,
        or as many as are existing.

        Under `sizing: swing`, batteries are derived unless `n_battery` is given. Under `count: search`
        there is `n_inverter` too. `dispatch` and `setpoint_soc` choose among the study's controllers, and
        `choices` among its options. A further component has its own count, such as `n_carport`.
        """
        table = pd.DataFrame(
            [designs] if isinstance(designs, dict) and not any(map(np.ndim, designs.values())) else designs
        )
        parts = [
            pd.DataFrame(as_columns(problem, chosen, problem.score(chosen, in_detail=True)), rows, copy=False)
            for problem, rows, chosen in self._designs(table)
        ]
        figures = pd.concat(parts).sort_index()
        fuels = [column for member in self._members.values() for column in member["fuel_columns"]]
        return figures.fillna(dict.fromkeys(fuels, 0)).set_axis(table.index)

    def dispatch(self, design: SimpleNamespace | Mapping[str, Any]) -> xr.Dataset:
        """One design's steps, with the variables of dispatch.nc. Where the load grows or the equipment ages,
        they are the design year's.

        `design` is what `size` returned, or a mapping such as one row for `evaluate`.
        """
        if not hasattr(design := vars(design) if isinstance(design, SimpleNamespace) else design, "keys"):
            raise InputError("dispatch takes what `size` returned, or counts such as {'n_pv': 20}.")
        row = dict(design)
        if (named := row.keys() & {*self._members, "battery", "inverter"}) or not row:
            example = min(named) if row else "pv"
            raise InputError(f"a design's counts are named as in the summary, such as 'n_{example}'.")
        if "status" in row and pd.isna(row.get("n_inverter")):
            raise InputError(
                f"there is no design to run, since the answer is '{row['status']}'. See its note."
            )
        if any(map(np.ndim, row.values())):
            raise InputError("dispatch takes one design. Give one number for each count, as in {'n_pv': 20}.")
        ((problem, _, chosen),) = self._designs(pd.DataFrame([row]))
        if self._base and "status" in row:  # its inverters are those of the base scenario
            problem = held(problem, row)
            chosen = problem.space.least[:, None]
        kw, attributes = flows.by_hour(problem, chosen[:, 0]), flows.attributes(problem.components)
        return xr.Dataset(
            {name: ("time", kw[name], own) for name, own in attributes.items()},
            {"time": ("time", problem.hours.time, {"long_name": "start of the step, UTC"})},
            self._key | {"utc_offset": problem.hours.utc_offset, "comment": flows.WHICH_YEAR},
        )

    def _designs(self, table: pd.DataFrame) -> Iterator[tuple[model.Problem, np.ndarray, Designs]]:
        """For each combination of options in the table: its problem, its rows' numbers and its designs."""
        first, numbers = self._problems[0], np.zeros(len(table), int)
        if "choices" not in table and len(self._problems) > 1:
            raise InputError(f"with options, each design needs `choices`, such as '{first.choices}'.")
        if "choices" in table and first.choices:
            asked = table["choices"].fillna("").astype(str)
            numbers = asked.map(
                {each: offers.number_of(self._problems, each) for each in asked.unique()}
            ).to_numpy()
        for number in pd.unique(numbers).tolist() or [0]:
            problem, rows = self._problems[number], np.flatnonzero(numbers == number)
            chosen = from_columns(problem, self._design_columns(problem, table.iloc[rows]), len(rows))
            yield problem, rows, chosen if "n_battery" in table else problem.completed(chosen)

    def size(self, max_lpsp: float | str | None = None, optimizer: str = "exact") -> SimpleNamespace:
        """The best design, with the summary's columns as attributes. Those that are empty there are NaN.

        `max_lpsp` may be left out if the study has one limit. An optimizer has the study's settings for it.
        """
        settings = self._settings
        keys = {
            "name": settings.name,
            "max_lpsp": _one_of("max_lpsp", None, settings.max_lpsp) if max_lpsp is None else [max_lpsp],
            "optimizers": {optimizer: settings.optimizers.get(optimizer)},
        }
        asked = validate(StudyFile, keys)
        registry.check_study(asked)
        search = settings.model_copy(update={"optimizers": asked.optimizers, "fronts": []})
        with about(f"site '{self._key['site']}'"):
            (row,) = rows.size(
                self._problems,
                asked.max_lpsp,
                search,
                self._key,
                self._warnings,
                self._baselines(asked.max_lpsp),
                [vars(self._base.size(max_lpsp, optimizer))] if self._base else None,
            )["summary"]
        return SimpleNamespace(
            **{name: row.get(name, np.nan) for name in columns.tables(self._members)["summary"]}
        )

    def _design_columns(self, problem: model.Problem, table: pd.DataFrame) -> dict[str, np.ndarray]:
        counts = columns.counts(self._members)
        for name in table:
            if name not in (*counts, "n_inverter") and str(name).lower().startswith("n_"):
                raise InputError(f"the designs have a column '{name}'. {suggest(name, counts)}")
        if len(table.columns) and table.columns.intersection(counts).empty:
            raise InputError(f"the designs have no column of counts. Name them {', '.join(counts)}.")
        found: dict[str, np.ndarray] = {}
        searches_inverters = problem.components.inverter.count == "search"
        for part, unit in problem.costs.units.items():
            name, owned = f"n_{part}", unit.owned if part in (*problem.parts, "inverter") else 0
            if part == "inverter" and not searches_inverters:
                continue
            if name not in table:
                found |= {name: np.full(len(table), owned)} if owned and part != "inverter" else {}
                continue
            found[name] = n = pd.to_numeric(table[name], errors="coerce").to_numpy(float, na_value=np.nan)
            if not ((n >= 0) & (n <= NO_BOUND) & (n == np.floor(n))).all():
                raise InputError(f"{name} must hold whole numbers, from 0 to a billion.")
            if (n < owned).any():
                raise InputError(f"{name} includes the {owned} existing units, and cannot be less.")
            if n.any() and part not in (*problem.parts, "inverter"):
                raise InputError(
                    f"{name} is not 0, but '{self._key['system']}' has no {part}. Choose a system with it."
                )
        if searches_inverters and "n_inverter" not in found:
            found["n_inverter"] = np.full(len(table), problem.space.least[problem.space.converter])
        if any(controller.strategy != "battery-first" for controller in problem.space.controllers):
            found |= {name: table[name].to_numpy() for name in columns.CONTROLLER if name in table}
        elif "dispatch" in table:
            # With no choice it may be a column of the user's own, unless it names a strategy.
            found["dispatch"] = table["dispatch"].where(table["dispatch"].isin(STRATEGIES)).to_numpy()
        return found


def _one_of(what: str, given: Any, known: Iterable[Any]) -> Any:
    known = list(known)
    if given is None and len(known) > 1:
        raise InputError(f"the study has more than one {what}. {suggest('', map(str, known))}")
    if given is not None and str(given) not in known:
        raise InputError(f"the study has no {what} '{given}'. {suggest(given, known)}")
    return known[0] if given is None else str(given)
