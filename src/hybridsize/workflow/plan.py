"""A study as jobs.

A job writes a folder that is named by a hash of all that goes into it: its keys, the content of its files,
its code, and the names of the folders that it reads. So a job has to run exactly when its folder is missing,
whatever the files' times say and whether or not Snakemake remembers the last run.
"""

import platform
from collections.abc import Hashable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hybridsize.archives import FORMAT
from hybridsize.keys import as_written
from hybridsize.optimizers.metaheuristics.plugin import modules_of
from hybridsize.stages import download
from hybridsize.study import views
from hybridsize.study.resolve import Resolved
from hybridsize.study.schema import Goal, Search, Site
from hybridsize.workflow import batches, fingerprints, settlements

ALL_IN_DETAIL, FIRST_IN_DETAIL, ALL_DISPATCHED = 6, 3, 100  # sites
_LOAD_FILES = {"file", "daily_profile", "appliances"}  # whose paths change when a study is moved


class Plan:
    def __init__(self, study: Resolved, cache: Path, refused: dict[str, str]) -> None:
        """`refused` has the reason for each site whose weather could not be downloaded."""
        self.study, self.settings, self.cache = study, study.settings, cache
        self.failures = {
            name: entry.failure for name, entry in study.sites.items() if not entry.site
        } | refused
        self.sites = {
            name: download.with_files(entry.site)
            for name, entry in study.sites.items()
            if entry.site and name not in refused
        }
        self.resolved = study.as_study_file(self.sites)
        plug_ins = [optimizer.file for optimizer in self.settings.optimizers.values() if optimizer.file]
        self.modules = {file: modules_of(file) for file in plug_ins}
        self.hashes = fingerprints.of_files(views.files_in([self.resolved, self.modules]))
        self.jobs: dict[str, dict[str, Any]] = {}  # by the folder that each writes
        self.inputs: dict[str, list[str]] = {}

        first = list(self.sites)[: None if len(self.sites) <= ALL_IN_DETAIL else FIRST_IN_DETAIL]
        self.detailed = first if self.settings.report.sites is None else self.settings.report.sites
        self.kernel = self._add(
            "compile_kernel", {"swing": self.settings.components.battery.sizing == "swing"}
        )
        sharing = self.sites.items() if self.settings.share_weather else ()
        kinds = {
            name: (cell, [load.model_dump(exclude_none=True, exclude=_LOAD_FILES) for load in site.loads])
            for name, site in sharing
            if (cell := download.cell_of(site))
        }
        self._likeness: dict[str, Hashable] = {name: name for name in self.sites}
        for name, (cell, _) in kinds.items():
            self._likeness[name] = (cell, *(load.model_dump_json() for load in self.sites[name].loads))
        size = self.settings.batch_size or batches.usual_size(len(self.sites), bool(kinds))
        self.batches = [self._batch(names) for names in batches.batches(self.sites, size, kinds)]
        self._batch_of = {name: batch for batch in self.batches for name in batch["sites"]}
        every = self.settings.report.dispatch == "all" or len(self.sites) <= ALL_DISPATCHED
        dispatched = self.sites.keys() & (self.sites if every else self.detailed)
        self.dispatches = [self._dispatch(names) for names in batches.batches(dispatched, size)]
        self.summary = self._summary()
        self.programme = self._programme() if self.settings.programme else None
        self.tables = [self.summary, *filter(None, [self.programme])]
        self.shown = [*self.tables, *self._report()]  # every file in these is put among the results

    def _add(self, rule: str, view: views.View, after: Sequence[str] = ()) -> str:
        files: dict[str, str] = {}

        def content(path: Path) -> list[str]:
            files[str(path)] = self.hashes[path]
            return [path.name, self.hashes[path]]  # not its folder: a study that is moved is the same study

        key = fingerprints.of_data([fingerprints.of_code(rule), views.map_files(view, content)])
        folder = (self.cache / rule / key).as_posix()
        self.jobs[folder] = view | {"files": files, "stops": self.settings.on_bad_site == "stop"}
        self.inputs[folder] = list(after)
        return folder

    def job(self, folder: str) -> dict[str, Any]:
        return views.map_files(self.jobs[folder], str)

    def distinct_sites(self, folder: str) -> int:
        """How many of a job's sites there are to size, since those with the same cell and loads are one."""
        return len({self._likeness[name] for name in self.jobs[folder].get("sites", ())})

    def _batch(self, names: list[str]) -> dict[str, Any]:
        sites: dict[str, Site] = {name: self.sites[name] for name in names}
        as_read = {name: download.as_read(site, self.settings.share_weather) for name, site in sites.items()}
        weather = self._add("read_weather", {"sites": {n: views.weather(s) for n, s in as_read.items()}})
        loads = {
            name: views.load(site, self.study.sites[name].setups.values()) for name, site in sites.items()
        }
        units = {
            name: views.profiles(site, self.study.sites[name].setups.values()) for name, site in sites.items()
        }
        hours = {
            "load": self._add("read_load", {"sites": loads, "weather": weather}, [weather]),
            "profiles": self._add("make_profiles", {"sites": units, "weather": weather}, [weather]),
        }
        # A proof takes less time than starting a job, so only metaheuristics get a job for each system.
        systems = self.settings.systems
        groups = [[system] for system in systems] if self.settings.metaheuristics else [systems]
        optimize = [self._optimize(names, group, hours) for group in groups]
        return {"sites": names, "weather": weather, **hours, "optimize": optimize}

    def _optimize(self, names: list[str], systems: list[str], hours: dict[str, str]) -> str:
        unused = set() if self.settings.metaheuristics else {"runs", "seed", "budget"}
        view = {
            **self._cases(names, systems),
            "components": self.study.roster,
            "max_lpsp": self.settings.max_lpsp,
            "goal": self.settings.model_dump(include=set(Goal.model_fields)),
            "search": self.settings.model_dump(include=Search.model_fields.keys() - unused),
            "modules": list(self.modules.values()),
        }
        return self._add("optimize", view | hours, [*hours.values(), self.kernel])

    def _dispatch(self, names: list[str]) -> str:
        """The few sites that a campaign shows in detail share a job, whichever batches they are in."""
        stages = "load", "profiles", "optimize"
        earlier = {name: {stage: self._batch_of[name][stage] for stage in stages} for name in names}
        after = {
            folder for own in earlier.values() for folder in (own["load"], own["profiles"], *own["optimize"])
        }
        view = self._cases(names, self.settings.systems) | {"earlier": earlier}
        return self._add("dispatch", view, sorted(after))

    def _cases(self, names: list[str], systems: list[str]) -> views.View:
        """Each distinct list of `cases` once, and the number of each site's."""
        # Sites with the same overrides share one object.
        setups = {name: self.study.sites[name].setups for name in names}
        distinct = {id(each): each for each in setups.values()}
        number = {key: k for k, key in enumerate(distinct)}
        return {
            "sites": {name: number[id(each)] for name, each in setups.items()},
            "cases": [views.cases(each, systems) for each in distinct.values()],
        }

    def _summary(self) -> str:
        written = {path: as_written(path, self.study.folder) for path in self.hashes}
        provenance = {
            "format": FORMAT,
            "versions": {
                "hybridsize": version("hybridsize"),
                "python": platform.python_version(),
                "snakemake": version("snakemake"),
                **fingerprints.versions(),
            },
            "inputs": [{"file": written[path], "sha256": digest} for path, digest in self.hashes.items()],
            "components": self.study.roster,
            "detailed_sites": self.detailed,
            "cautions": self.study.cautions,
            "study": views.map_files(self.resolved, written.get),
        }
        view = {
            "provenance": provenance,
            "failures": self.failures,
            "units": {
                name: views.first_estimates(self.study.sites[name].setups["base"]) for name in self.sites
            },
            "batches": self.batches,
            "dispatch": {name: folder for folder in self.dispatches for name in self.jobs[folder]["sites"]},
        }
        unread = {self.kernel, *self.dispatches}
        return self._add("summarize", view, [folder for folder in self.jobs if folder not in unread])

    def _programme(self) -> str:
        loads = [batch["load"] for batch in self.batches]
        view = settlements.view(self.study) | {"tables": self.summary, "loads": loads}
        return self._add("plan_programme", view, [self.summary, *loads])

    def _report(self) -> list[str]:
        """The page and the workbook, which read the tables, and the hourly files of the sites in detail."""
        detailed = self.sites.keys() & self.detailed
        hourly = {
            self._batch_of[name][stage] for name in detailed for stage in ("weather", "load", "profiles")
        }
        hourly |= {folder for folder in self.dispatches if detailed & self.jobs[folder]["sites"].keys()}
        view = {"tables": self.summary, "programme": self.programme}
        after = [*self.tables, *sorted(hourly)]
        return [self._add(rule, view, after) for rule in ("draw_report", "write_workbook")]

    def archive_job(self) -> dict[str, Any]:
        stored = {path: f"inputs/{digest[:16]}/{path.name}" for path, digest in self.hashes.items()}
        beside: dict[str, Path] = {}
        for plug_in, modules in self.modules.items():
            if modules:  # which share a folder with it
                key = fingerprints.of_data([self.hashes[path] for path in (plug_in, *modules.values())])
                stored[plug_in] = f"inputs/{key}/{plug_in.name}"
                beside |= {f"inputs/{key}/{name}": path for name, path in modules.items()}
        sources = {stored[path]: path for path in views.files_in(self.resolved)} | beside
        return {
            "study": views.map_files(self.resolved, stored.get),
            "inputs": {name: [str(path), self.hashes[path]] for name, path in sources.items()},
        }
