"""One run of the workflow: the Snakefile's view of the package."""

import json
import os
import threading
import time
from base64 import b64encode
from collections import Counter
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path

from hybridsize.archives import pack
from hybridsize.errors import InputError, about
from hybridsize.files import atomic, require_nameable, require_room_for_paths, require_writable, slug
from hybridsize.optimizers.metaheuristics import registry
from hybridsize.programme.columns import FILES as PROGRAMME_FILES
from hybridsize.results.columns import FILES
from hybridsize.stages import download, publish
from hybridsize.stages.batch import Job
from hybridsize.storage import locks, manifest, swap
from hybridsize.workflow import console, damage, fingerprints, workload
from hybridsize.workflow.commands import Commands
from hybridsize.workflow.plan import Plan
from hybridsize.workflow.status_line import StatusLine
from hybridsize.workflow.studies import Chosen

_LEAST_SITES_A_CORE = 40  # fewer would not repay the start of another process
_LONG_AGO = 1e9  # seconds since 1970
_LAST_TO_FIRST = ("optimize", "make_profiles", "read_load", "read_weather", "compile_kernel")


class Run:
    def __init__(self, chosen: Chosen, root: str = "results", uses_conda: bool = False) -> None:
        self.file, self.study = chosen
        with about(self.file.name):
            registry.check(self.study.settings.optimizers)
            registry.check_size(self.study.settings)
            require_nameable([self.study.settings.name, *map(slug, self.study.sites)])
        self.commands = Commands(uses_conda)
        self.results = f"{root}/{self.study.settings.name}"
        self.cache, self.logs = f"{self.results}/.cache", f"{self.results}/logs"
        names = [*FILES, *(PROGRAMME_FILES if self.study.settings.programme else ())]
        self.tables = [f"{self.results}/{name}" for name in names]
        self.report = [f"{self.results}/{name}" for name in ("report.html", "summary.xlsx", "sites.geojson")]
        self.archive = f"{self.results}/archive.zip"
        self.published_mark = f"{self.cache}/published"
        self.download: Job = {
            "sites": download.wanted(self.study),
            "service": self.study.settings.nasa_power.model_dump(),
            "stops": self.study.settings.on_bad_site == "stop",
        }
        self.download_mark = f"{self.cache}/download/{fingerprints.of_data(self.download)}.json"
        self._was_damaged = False
        self._lock, self._has_ended = ExitStack(), threading.Event()

    def examine_folder(self) -> None:
        """Before Snakemake looks for what is missing. A cluster's jobs do not repeat this."""
        manifest.claim(Path(self.results), self.file, self.study.sites)
        self._was_damaged = damage.discard_from_cache(Path(self.results))

    @cached_property
    def plan(self) -> Plan:
        """Ask for this only once the download is over, since it hashes every file."""
        try:
            reasons = json.loads(Path(self.download_mark).read_bytes())
        except (FileNotFoundError, ValueError):
            reasons = {}
        lacking = download.wanted(self.study) if self.download["sites"] else {}
        refused = {
            site: reasons.get(site, "its weather is not downloaded. Run the study again.") for site in lacking
        }
        with console.mistakes_exit():
            return Plan(self.study, Path(self.cache), refused)

    def _folder(self, rule: str, name: str) -> str:
        return Path(self.cache, rule, name).as_posix()

    def priority(self, rule: str, name: str) -> int:
        """Earlier stages first, so that bad input shows before any site is sized. Then larger batches first,
        so that the cores finish together."""
        size = self.plan.distinct_sites(self._folder(rule, name))
        return _LAST_TO_FIRST.index(rule) * (len(self.plan.sites) + 1) + size

    def threads(self, rule: str, name: str, cores: int | None) -> int:
        """Where a stage has fewer jobs left than there are cores, they share the cores out."""
        share = (cores or 1) // max(self._jobs_left[rule], 1)
        sites = self.plan.jobs[self._folder(rule, name)].get("sites", ())
        return max(min(share, len(sites) // _LEAST_SITES_A_CORE), 1)

    @cached_property
    def _jobs_left(self) -> Counter[str]:
        return Counter(folder.parent.name for folder in map(Path, self.plan.jobs) if not folder.is_dir())

    def inputs(self, rule: str, name: str) -> list[str]:
        return self.plan.inputs[self._folder(rule, name)]

    def stage_command(self, rule: str, name: str) -> list[str]:
        """A user's own optimizer gets a process of its own, which it may print from or bring down."""
        folder, optimizers = self._folder(rule, name), self.study.settings.optimizers.values()
        is_alone = rule == "optimize" and any(optimizer.file for optimizer in optimizers)
        with console.mistakes_exit():
            log = f"{self.logs}/{rule}/{name}.log"
            return self.commands.words(rule, self.plan.job(folder), folder, log, is_alone)

    def command(self, rule: str, job: Job, output: str) -> list[str]:
        """For the rules that run once. They import little, and may speak to the user."""
        with console.mistakes_exit():
            return self.commands.words(rule, job, output, f"{self.logs}/{rule}.log", is_alone=True)

    def publication(self, plan: Plan) -> Job:
        return {
            "results": self.results,
            "study": str(self.file),
            "sites": list(self.study.sites),
            "shown": plan.shown,
            "needed": list(plan.jobs),
        }

    @cached_property
    def news(self) -> str:
        """A file that is new unless the published results are whole and this study's.

        Snakemake makes a missing input only for a job that has to run. This newer one tells it that the
        download and `publish` have to.
        """
        with console.mistakes_exit():
            return _news_file(self.results, is_new=not self._is_published())

    @cached_property
    def archive_news(self) -> str:
        """Likewise, a file that is new unless the archive is whole and holds the published results."""
        with console.mistakes_exit():
            return _news_file(self.archive, is_new=not pack.is_up_to_date(Path(self.archive)))

    def _is_published(self) -> bool:
        results = Path(self.results)
        if self.download["sites"] or self._was_damaged or swap.is_unfinished(results):
            return False
        published = manifest.read(results)
        return (
            self._has_published(published)
            and manifest.is_owner(self.file, published.study, results)
            and not damage.changed({results / name: digest for name, digest in published.sha256.items()})
        )

    def _has_published(self, published: manifest.Manifest) -> bool:
        return published.jobs == [Path(folder).name for folder in self.plan.shown]

    def start(self) -> None:
        """Snakemake's own lock outlives a killed run. This one ends with the process."""
        with console.mistakes_exit():
            self._try_folders()
            self._lock.enter_context(locks.held(Path(self.results), "lock", wait_s=0))
            publish.resume(Path(self.results), console.say)
            for stale in Path(self.logs).rglob("*.mistake"):
                stale.unlink()
        if self.download["sites"] or self._jobs_left["optimize"]:
            for sentence in workload.sentences(self.study, self.download["sites"]):
                console.say(sentence)
        threading.Thread(target=self._show_progress, daemon=True).start()

    def _try_folders(self) -> None:
        """Now, and not after the sizing."""
        require_writable(Path(self.results))
        job = f"compile_kernel/{'0' * fingerprints.DIGITS}"
        longest_site = max((len(slug(site)) for site in self.study.sites), default=0)
        require_room_for_paths(Path(self.cache), len(f"{job}.draft-000000-/.nc") + longest_site)
        # Snakemake names its records after each output, in base 64.
        record = b"incomplete/" + b64encode(os.fsencode(f"{self.cache}/{job}"))
        require_room_for_paths(Path(".snakemake"), len(record))

    def _show_progress(self) -> None:
        status, shown = StatusLine(Path(self.logs)), None
        while not self._has_ended.wait(status.pause_s()):
            if "plan" in vars(self) and (line := status.line(self.plan)) != shown:
                console.say(shown := line)

    def succeed(self) -> None:
        self._has_ended.set()
        if self._has_published(manifest.read(Path(self.results))):  # which not every target does
            console.say(console.closing_words(Path(self.results)))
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


def _news_file(subject: str, is_new: bool) -> str:
    path = Path(".snakemake", "hybridsize-news", fingerprints.of_data(subject))
    with atomic(path) as draft:
        draft.write_text(str(time.time_ns()))
        if not is_new:
            os.utime(draft, (_LONG_AGO, _LONG_AGO))
    return path.as_posix()
