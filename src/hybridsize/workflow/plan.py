"""A study as jobs.

A job writes a folder that is named by a hash of all that goes into it: its keys, the content of its files,
its code, and the names of the folders that it reads. So a job has to run exactly when its folder is missing,
whatever the files' times say and whether or not Snakemake remembers the last run.
"""

import hashlib
import platform
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hybridsize.archives import FORMAT
from hybridsize.keys import as_written
from hybridsize.optimizers.metaheuristics.plugin import modules_of
from hybridsize.programme.columns import FILES as PROGRAMME_FILES
from hybridsize.stages import download
from hybridsize.stages.batch import dataset_of, place_of
from hybridsize.study import views
from hybridsize.study.resolve import Resolved
from hybridsize.study.schema import Goal, Search
from hybridsize.workflow import fingerprints, settlements

# Each target, with the stages that it needs besides those of the targets before it.
TARGETS = {
    "weather": ["read_weather"],
    "load": ["read_load"],
    "profiles": ["make_profiles"],
    "optimize": ["optimize", "finance", "risk", "dispatch", "summarize", "plan_programme"],
    "report": ["draw_report", "write_workbook"],
}
_DATASETS = {
    "read_weather": "weather",
    "read_load": "load",
    "make_profiles": "profiles",
    "dispatch": "dispatch",
}
_KIND_BYTES = 8
ALL_IN_DETAIL, FIRST_IN_DETAIL, ALL_DISPATCHED = 6, 3, 100  # sites
_LOAD_FILES = {"file", "daily_profile", "appliances"}  # whose paths change when a study is moved


def stage_of(folder: str) -> str:
    return folder.rsplit("/", 2)[1]


class Plan:
    def __init__(self, study: Resolved, cache: Path, refused: dict[str, str]) -> None:
        """`refused` has the reason for each site whose weather could not be downloaded."""
        self.study, self.settings, self.cache = study, study.settings, cache
        wrong = {name: entry.failure for name, entry in study.sites.items() if not entry.site}
        self.failures = wrong | refused
        good = {name: entry.site for name, entry in study.sites.items() if entry.site and name not in refused}
        self.sites = {name: download.with_files(site) for name, site in good.items()}
        self._setups = {name: study.sites[name].setups for name in self.sites}
        self.resolved = study.as_study_file(self.sites)
        plug_ins = [optimizer.file for optimizer in self.settings.optimizers.values() if optimizer.file]
        self.modules = {file: modules_of(file) for file in plug_ins}
        self.hashes = fingerprints.of_files(views.files_in([self.resolved, self.modules]))
        self.jobs: dict[str, dict[str, Any]] = {}  # by the folder that each writes
        self.inputs: dict[str, list[str]] = {}

        first = list(self.sites)[: None if len(self.sites) <= ALL_IN_DETAIL else FIRST_IN_DETAIL]
        self.detailed = first if self.settings.report.sites is None else self.settings.report.sites
        sharing = self.sites.items() if self.settings.share_weather else ()
        kinds = {
            name: (cell, [load.model_dump(exclude_none=True, exclude=_LOAD_FILES) for load in site.loads])
            for name, site in sharing
            if (cell := download.cell_of(site))
        }
        self._likeness: dict[str, Hashable] = {name: name for name in self.sites}
        for name, (cell, _) in kinds.items():
            self._likeness[name] = (cell, *(load.model_dump_json() for load in self.sites[name].loads))
        size = self.settings.batch_size or usual_batch_size(len(self.sites), bool(kinds))
        self.batches = [self._batch(names) for names in batches(self.sites, size, kinds)]
        self._batch_of = {name: batch for batch in self.batches for name in batch["sites"]}
        every = self.settings.report.dispatch == "all" or len(self.sites) <= ALL_DISPATCHED
        dispatched = self.sites.keys() & (self.sites if every else self.detailed)
        # The report of a programme shows the first mini-grids to be built, which are not known yet.
        self._may_be_shown = list(self.sites) if self.settings.programme and every else self.detailed
        self.dispatches = [self._dispatch(names) for names in batches(dispatched, size)]
        self.hourly = {folder: kind for folder in self.jobs if (kind := _DATASETS.get(stage_of(folder)))}
        self.summary = self._summary()
        self.programme = self._programme() if self.settings.programme else None
        self.tables = [self.summary, *filter(None, [self.programme])]
        self.shown = [*self.tables, *self._report()]  # every file in these is put among the results

    def needed_by(self, target: str) -> list[str]:
        targets = list(TARGETS)
        stages = {stage for earlier in targets[: targets.index(target) + 1] for stage in TARGETS[earlier]}
        return [folder for folder in self.jobs if stage_of(folder) in stages]

    def _add(self, stage: str, view: views.View, after: Sequence[str] = ()) -> str:
        files: dict[str, str] = {}

        def content(path: Path) -> list[str]:
            files[str(path)] = self.hashes[path]
            return [path.name, self.hashes[path]]  # not its folder: a study that is moved is the same study

        key = fingerprints.of_data([fingerprints.of_code(stage), views.map_files(view, content)])
        folder = (self.cache / stage / key).as_posix()
        self.jobs[folder] = view | {"files": files, "stops": self.settings.on_bad_site == "stop"}
        self.inputs[folder] = list(after)
        return folder

    def distinct_sites(self, folder: str) -> int:
        """How many of a job's sites there are to size, since those with the same cell and loads are one."""
        return len({self._likeness[name] for name in self.jobs[folder].get("sites", ())})

    def _batch(self, names: list[str]) -> dict[str, Any]:
        sites = {name: self.sites[name] for name in names}
        as_read = {name: download.as_read(site, self.settings.share_weather) for name, site in sites.items()}
        weather = self._add("read_weather", {"sites": {n: views.weather(s) for n, s in as_read.items()}})
        loads = {name: views.load(site, self._setups[name].values()) for name, site in sites.items()}
        units = {name: views.profiles(site, self._setups[name].values()) for name, site in sites.items()}
        hours = {
            "load": self._add("read_load", {"sites": loads, "weather": weather}, [weather]),
            "profiles": self._add("make_profiles", {"sites": units, "weather": weather}, [weather]),
        }
        # A proof takes less time than starting a job, so only metaheuristics get a job for each system.
        systems = self.settings.systems
        groups = [[system] for system in systems] if self.settings.metaheuristics else [systems]
        optimize = [self._optimize(names, group, hours) for group in groups]
        terms = views.distinct({name: self._setups[name] for name in names}, views.terms)
        terms |= {"components": self.study.roster, "optimize": optimize}
        finance = self._add("finance", terms, optimize)
        stages = {"optimize": optimize, "finance": finance, "risk": self._risk(names, hours, optimize)}
        return {"sites": names, "weather": weather, **hours, **stages}

    def _risk(self, names: list[str], hours: dict[str, str], optimize: list[str]) -> list[str]:
        """One job, or none."""
        if not self.settings.uncertainty:
            return []
        optimizers = list(self.settings.optimizers)
        setups = {name: self._setups[name] for name in names}
        view = views.distinct(setups, lambda own: own["base"].model_dump()) | hours
        view |= self.settings.model_dump(include={"uncertainty", "seed"})
        view |= {"optimize": optimize, "optimizer": "exact" if "exact" in optimizers else optimizers[0]}
        return [self._add("risk", view, [*hours.values(), *optimize])]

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
        return self._add("optimize", view | hours, list(hours.values()))

    def _dispatch(self, names: list[str]) -> str:
        """The few sites that a campaign shows in detail share a job, whichever batches they are in."""
        stages = "load", "profiles", "optimize"
        earlier = {name: {stage: self._batch_of[name][stage] for stage in stages} for name in names}
        after = {job for own in earlier.values() for job in (own["load"], own["profiles"], *own["optimize"])}
        view = self._cases(names, self.settings.systems) | {"earlier": earlier}
        return self._add("dispatch", view, sorted(after))

    def _cases(self, names: list[str], systems: list[str]) -> views.View:
        view_of = partial(views.cases, systems=systems)
        return views.distinct({name: self._setups[name] for name in names}, view_of)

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
        units = {name: views.first_estimates(setups["base"]) for name, setups in self._setups.items()}
        view = {"provenance": provenance, "failures": self.failures, "units": units, "batches": self.batches}
        return self._add("summarize", view, [folder for folder in self.jobs if folder not in self.dispatches])

    def _programme(self) -> str:
        loads = [batch["load"] for batch in self.batches]
        view = settlements.view(self.study) | {"tables": self.summary, "loads": loads}
        return self._add("plan_programme", view, [self.summary, *loads])

    def _report(self) -> list[str]:
        """Nothing is published until the page and the workbook are whole. So they are told the `places` in
        the cache of the programme's tables, and of the hourly files of the sites in detail."""
        places = {name: Path(self.programme, name) for name in PROGRAMME_FILES} if self.programme else {}
        for folder, kind in self.hourly.items():
            own = (site for site in self._may_be_shown if site in self.jobs[folder]["sites"])
            places |= {place_of(site, kind): dataset_of(site, folder) for site in own}
        view = {"tables": self.summary, "places": {name: path.as_posix() for name, path in places.items()}}
        after = sorted({self.summary, *(path.parent.as_posix() for path in places.values())})
        return [self._add(stage, view, after) for stage in TARGETS["report"]]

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


def usual_batch_size(sites: int, share_cells: bool = False) -> int:
    """Sites go in batches, so that starting jobs does not take longer than doing them."""
    # Halving round numbers of sites gives batches of about 250 or 310. A limit near those would split some
    # and not others, for more jobs of unequal length.
    if share_cells and 240 < sites <= 4000:
        return 180  # whole cells make batches unequal, so it takes more of them to keep the cores busy
    return 1 if sites <= 12 else 32 if sites <= 240 else 360


def batches(
    sites: Iterable[str], most: int, kinds: Mapping[str, Sequence[object]] | None = None
) -> list[list[str]]:
    """Halve the sites by the bits of their names' hashes, until no batch has more than `most`.

    So a site that is added, removed or edited disturbs only the batch that it falls in. The hashes of a
    site's `kinds`, such as its weather cell and its load, come before its name's. That keeps together the
    sites whose work is done once for all.
    """
    hashed = sorted((_hash(site, (kinds or {}).get(site, ())), site) for site in sites)
    return list(_halved(hashed, most, 255))


def _hash(site: str, kinds: Sequence[object]) -> int:
    first = b"".join(hashlib.sha256(str(kind).encode()).digest()[:_KIND_BYTES] for kind in kinds)
    return int.from_bytes(first + hashlib.sha256(site.encode()).digest()[len(first) :])


def _halved(hashed: list[tuple[int, str]], most: int, bit: int) -> Iterator[list[str]]:
    if len(hashed) > most:
        for side in (0, 1):
            yield from _halved([entry for entry in hashed if entry[0] >> bit & 1 == side], most, bit - 1)
    elif hashed:
        yield [site for _, site in hashed]
