"""One run of the workflow: the Snakefile's view of the package."""

import json
import os
import threading
import time
from base64 import b64encode
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from hybridsize import files
from hybridsize.archives import pack
from hybridsize.errors import InputError, about
from hybridsize.optimizers.metaheuristics import registry
from hybridsize.programme.columns import FILES as PROGRAMME_FILES
from hybridsize.results.columns import FILES
from hybridsize.stages import download, publish
from hybridsize.stages.batch import Job
from hybridsize.storage import cache, manifest, swap
from hybridsize.study.resolve import Resolved, read_study, resolve
from hybridsize.workflow import console, fingerprints, progress
from hybridsize.workflow.commands import Commands
from hybridsize.workflow.plan import Plan, stage_of

_EXAMPLE = "config/config.yaml"
_LEAST_SITES_A_CORE = 40  # fewer would not repay the start of another process
_MOST_FILES_SHOWN = 50  # Snakemake examines each input, which would slow a campaign
_LONG_AGO = 1e9  # seconds since 1970
_LAST_TO_FIRST = ("optimize", "make_profiles", "read_load", "read_weather")


class Chosen(NamedTuple):
    file: Path  # which owns the results
    study: Resolved


def from_command_line(
    configfiles: Sequence[Path], overrides: dict[str, Any], clone: Path = files.SHIPPED
) -> Chosen:
    """The study that `hybridsize run` names, or else `--configfile`, or else the example.

    The example in the Snakefile's own `clone` comes before the copy that was installed with the package.
    """
    if len(configfiles) > 1:
        raise InputError("give one study with --configfile, not several.")
    example = (clone if (clone / _EXAMPLE).is_file() else files.SHIPPED) / _EXAMPLE
    path = Path(os.environ.get(console.STUDY_VARIABLE) or next(iter(configfiles), example))
    return Chosen(path.absolute(), read_study(path, overrides, registry.check_study))


def from_module(name: str, config: dict[str, Any], snakefile: str) -> Chosen:
    """The `config` that a `snakefile` gave its module. Its paths start from the working folder."""
    keys = json.loads(json.dumps({"name": name} | config, default=str))  # as text, like a study file's
    with about(f"the config of module {name}"):
        return Chosen(Path(snakefile).absolute(), resolve(keys, Path.cwd(), registry.check_study))


class Run:
    def __init__(self, chosen: Chosen, root: str = "results", uses_conda: bool = False) -> None:
        self.file, self.study = chosen
        self._site_folders = set(map(files.slug, self.study.sites))
        with about(self.file.name):
            registry.check_size(self.study.settings)
            files.require_nameable([self.study.settings.name, *self._site_folders])
        self.results = f"{root}/{self.study.settings.name}"
        self.commands = Commands(self.results, uses_conda)
        self.cache, self.logs = f"{self.results}/.cache", f"{self.results}/logs"
        names = [*FILES, *(PROGRAMME_FILES if self.study.settings.programme else ())]
        self.tables = [f"{self.results}/{name}" for name in names]
        self.report = [f"{self.results}/{name}" for name in ("report.html", "summary.xlsx", "sites.geojson")]
        self.archive = f"{self.results}/archive.zip"
        self.has_plug_in = any(optimizer.file for optimizer in self.study.settings.optimizers.values())
        self.download: Job = {
            "sites": download.wanted(self.study),
            "service": self.study.settings.nasa_power.model_dump(),
            "stops": self.study.settings.on_bad_site == "stop",
        }
        self.download_mark = f"{self.cache}/download/{fingerprints.of_data(self.download)}.json"
        self._was_damaged = False
        self._news: set[Path] = set()
        self._lock, self._has_ended = ExitStack(), threading.Event()

    def examine_folder(self) -> None:
        """Before Snakemake looks for what is missing. A cluster's jobs do not repeat this."""
        manifest.claim(Path(self.results), self.file, self.study.sites)
        self._was_damaged = _discard_damaged_jobs(Path(self.results))

    @cached_property
    def plan(self) -> Plan:
        """Ask for this only once the download is over, since it hashes every file."""
        try:
            reasons = json.loads(Path(self.download_mark).read_bytes())
        except (FileNotFoundError, ValueError):
            reasons = {}
        lacking = download.wanted(self.study) if self.download["sites"] else {}
        unknown = "its weather is not downloaded. Run the study again."
        refused = {site: reasons.get(site, unknown) for site in lacking}
        with console.mistakes_exit():
            return Plan(self.study, Path(self.cache), refused)

    @cached_property
    def _folders(self) -> dict[str, str]:
        """By the hash that names a job, which is the rules' wildcard."""
        return {Path(folder).name: folder for folder in self.plan.jobs}

    def inputs(self, job: str, stage: str) -> list[str]:
        """The folders of an earlier stage that a job reads."""
        return [folder for folder in self.plan.inputs[self._folders[job]] if stage_of(folder) == stage]

    def users_files(self, job: str) -> list[str]:
        """The user's files that a job reads. If they are many, only its settings list them."""
        names = self.plan.jobs[self._folders[job]]["files"]
        nameable = [name for name in names if "{" not in name]  # Snakemake would take a brace for a wildcard
        return nameable if len(names) <= _MOST_FILES_SHOWN else []

    def priority(self, job: str) -> int:
        """Earlier stages first, so that bad input shows before any site is sized. Then larger batches first,
        so that the cores finish together."""
        folder = self._folders[job]
        rank = _LAST_TO_FIRST.index(stage_of(folder))
        return rank * (len(self.plan.sites) + 1) + self.plan.distinct_sites(folder)

    def threads(self, job: str, cores: int | None) -> int:
        """Where a stage has fewer jobs left than there are cores, they share the cores out."""
        folder = self._folders[job]
        share = (cores or 1) // max(self._jobs_left[stage_of(folder)], 1)
        return max(min(share, len(self.plan.jobs[folder]["sites"]) // _LEAST_SITES_A_CORE), 1)

    @cached_property
    def _jobs_left(self) -> Counter[str]:
        return Counter(stage_of(folder) for folder in self.plan.jobs if not Path(folder).is_dir())

    def settings(self, job: str) -> str:
        folder = self._folders[job]
        return self.commands.settings(f"{stage_of(folder)}-{job}", self.plan.jobs[folder])

    def own_settings(self, rule: str, job: Job) -> str:
        """For a rule that has no hash. Its file gets one, so that a dry run cannot change a running job's."""
        return self.commands.settings(f"{rule}-{fingerprints.of_data(job)}", job)

    def publication(self, plan: Plan) -> Job:
        """It takes the plan from the rules, which wait for the download before they ask for it."""
        whose = {"results": self.results, "study": str(self.file), "sites": list(self.study.sites)}
        return whose | {"shown": plan.shown, "hourly": plan.hourly, "needed": list(plan.jobs)}

    def require_site(self, folder: str) -> None:
        if folder not in self._site_folders:
            example = min(self._site_folders)
            with console.mistakes_exit():
                raise InputError(f"no site has the folder sites/{folder}. One of them is sites/{example}.")

    def news(self, target: str) -> str:
        """A file that is new unless the target's files are published, whole and this study's.

        Snakemake makes a missing input only for a job that has to run. This newer one tells it that the
        download, the publishing or the archive has to.
        """
        path = self.commands.folder / f"news-of-{target}"
        if path not in self._news:
            self._news.add(path)
            with console.mistakes_exit(), files.atomic(path) as draft:
                draft.write_text(str(time.time_ns()))
                if self._is_done(target):
                    os.utime(draft, (_LONG_AGO, _LONG_AGO))
        return path.as_posix()

    def _is_done(self, target: str) -> bool:
        if target == "archive":
            return pack.is_up_to_date(Path(self.archive))
        return self._is_whole and self._has_published(target)

    @cached_property
    def _is_whole(self) -> bool:
        results = Path(self.results)
        if self.download["sites"] or self._was_damaged or swap.is_unfinished(results):
            return False
        published = manifest.read(results)
        return (
            self._has_published("weather")
            and manifest.is_owner(self.file, published.study, results)
            and not fingerprints.changed({results / name: own for name, own in published.sha256.items()})
        )

    def _has_published(self, target: str) -> bool:
        """Whether the results are all of this plan, and have the target's among them."""
        own = {Path(folder).name for folder in (*self.plan.shown, *self.plan.hourly)}
        wanted = own.intersection(Path(folder).name for folder in self.plan.needed_by(target))
        return wanted <= set(manifest.read(Path(self.results)).jobs) <= own

    def start(self) -> None:
        """Snakemake's own lock outlives a killed run. This one ends with the process."""
        with console.mistakes_exit():
            self._try_folders()
            self._lock.enter_context(cache.locked(Path(self.results), "lock", wait_s=0))
            publish.resume(Path(self.results), console.say)
            for stale in Path(self.logs).rglob("*.mistake"):
                stale.unlink()
        if self.download["sites"] or self._jobs_left["optimize"]:
            for sentence in progress.workload(self.study, self.download["sites"]):
                console.say(sentence)
        threading.Thread(target=self._show_progress, daemon=True).start()

    def _try_folders(self) -> None:
        """Now, and not after the sizing."""
        files.require_writable(Path(self.results))
        job = f"write_workbook/{'0' * fingerprints.DIGITS}"  # no stage has a longer name
        longest_site = max(map(len, self._site_folders), default=0)
        files.require_room_for_paths(Path(self.cache), len(f"{job}.draft-000000-/.nc") + longest_site)
        # Snakemake names its records after each output, in base 64.
        record = b"incomplete/" + b64encode(os.fsencode(f"{self.cache}/{job}"))
        files.require_room_for_paths(Path(".snakemake"), len(record))

    def _show_progress(self) -> None:
        status, shown = progress.StatusLine(Path(self.logs)), None
        while not self._has_ended.wait(status.pause_s()):
            if "plan" in vars(self) and (line := status.line(self.plan)) != shown:
                console.say(shown := line)

    def succeed(self) -> None:
        self._has_ended.set()
        if self._has_published("weather"):  # which not every target does
            console.say(console.closing_words(Path(self.results)))
        self.commands.discard_settings(but={f"{stage_of(path)}-{job}" for job, path in self._folders.items()})
        self._end()

    def fail(self) -> None:
        self._has_ended.set()
        if swap.is_unfinished(Path(self.results)):  # `publish` was killed
            with suppress(InputError, OSError):  # the next run tries again, and says why it cannot
                publish.resume(Path(self.results), console.say)
        self._end()
        mistakes = {path.read_text("utf-8", "replace") for path in Path(self.logs).rglob("*.mistake")}
        for mistake in sorted(mistakes - {""}):
            console.complain(mistake)

    def _end(self) -> None:
        # With no mark, a site that was refused is asked for again next time.
        Path(self.download_mark).unlink(missing_ok=True)
        self._lock.close()


def _discard_damaged_jobs(results: Path) -> bool:
    """Remove each job's folder that is damaged, so that the job runs again. Returns whether there was one."""
    hashes, owners, damaged = {}, {}, set()
    for folder in results.glob(".cache/*/" + "[0-9a-f]" * fingerprints.DIGITS):
        try:
            for name, digest in cache.seal_of(folder).items():
                hashes[folder / name], owners[folder / name] = digest, folder
        except (OSError, ValueError, TypeError, KeyError):
            damaged.add(folder)
    damaged |= {owners[path] for path in fingerprints.changed(hashes)}
    if damaged:
        with suppress(cache.Busy), cache.locked(results, "lock", wait_s=0):  # or else a run is at work in it
            for folder in damaged:
                files.remove(folder)
    return bool(damaged)
