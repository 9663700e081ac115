"""One run of the workflow: the Snakefile's only view of the package."""

import json
import os
import threading
import time
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, about
from hybridsize.files import SHIPPED, atomic, require_nameable, slug
from hybridsize.optimizers.metaheuristics import registry
from hybridsize.results.columns import FILES
from hybridsize.stages import download
from hybridsize.study.resolve import read_study
from hybridsize.workflow import console, fingerprints
from hybridsize.workflow.plan import Plan
from hybridsize.workflow.progress import Progress

_LEAST_SITES_A_CORE = 40  # fewer would not repay the start of another process
_LAST_TO_FIRST = ("optimize", "make_profiles", "read_load", "read_weather", "compile_kernel")


class Run:
    def __init__(self, configfiles: Sequence[Path], overrides: dict[str, Any]) -> None:
        """The study is the one that `hybridsize run` names, or else `--configfile`, or else the example."""
        with console.mistakes_exit():
            if len(configfiles) > 1:
                raise InputError("give one study with --configfile, not several.")
            path = Path(
                os.environ.get(console.STUDY_VARIABLE)
                or next(iter(configfiles), SHIPPED / "config/config.yaml")
            )
            self.study = read_study(path, overrides)
            with about(path.name):
                registry.check(self.study.settings.optimizers)
                require_nameable([self.study.settings.name, *map(slug, self.study.sites)])
        self.results = f"results/{self.study.settings.name}"
        self.cache, self.logs = f"{self.results}/.cache", f"{self.results}/logs"
        self.tables = [f"{self.results}/{name}" for name in FILES]
        self.published_mark = f"{self.results}/sites/.published"  # holds the name of the tables' folder
        self.report_mark = f"{self.cache}/report/{fingerprints.of_code('report')}"
        self.download = {
            "sites": download.wanted(self.study),
            "service": self.study.settings.nasa_power.model_dump(),
            "stops": self.study.settings.on_bad_site == "stop",
        }
        self.download_mark = f"{self.cache}/download/{fingerprints.of_data(self.download)}.json"

    @cached_property
    def plan(self) -> Plan:
        """Ask for this only once the download is over, since it hashes every file."""
        mark = Path(self.download_mark)
        reasons = json.loads(mark.read_bytes()) if mark.is_file() else {}
        lacking = download.wanted(self.study) if self.download["sites"] else {}
        refused = {
            site: reasons.get(site, "its weather is not downloaded. Run the study again.") for site in lacking
        }
        with console.mistakes_exit():
            return Plan(self.study, Path(self.cache), refused)

    def _folder(self, rule: str, name: str) -> str:
        return f"{self.cache}/{rule}/{name}"

    def priority(self, rule: str, name: str) -> int:
        """Earlier stages first, so that bad input shows before any site is sized. Then larger batches first,
        so that the cores finish together."""
        return _LAST_TO_FIRST.index(rule) * (len(self.plan.sites) + 1) + self._sites_in(rule, name)

    def threads(self, rule: str, name: str, cores: int | None) -> int:
        """Where a stage has fewer jobs left than there are cores, they share the cores out."""
        share = (cores or 1) // max(self._jobs_left[rule], 1)
        return max(min(share, self._sites_in(rule, name) // _LEAST_SITES_A_CORE), 1)

    @cached_property
    def _jobs_left(self) -> Counter[str]:
        return Counter(folder.parent.name for folder in map(Path, self.plan.jobs) if not folder.is_dir())

    def _sites_in(self, rule: str, name: str) -> int:
        return len(self.plan.jobs[self._folder(rule, name)].get("sites", ()))

    def inputs(self, rule: str, name: str) -> list[str]:
        return self.plan.inputs[self._folder(rule, name)]

    def job(self, rule: str, name: str) -> dict[str, Any]:
        return self.plan.job(self._folder(rule, name))

    @cached_property
    def news(self) -> list[str]:
        """A file written just now, unless the published tables are this study's.

        Snakemake makes a missing input only for a job that has to run. This newer one tells it that the
        download and `publish` have to.
        """
        mark = Path(self.published_mark)
        if not self.download["sites"] and mark.is_file() and mark.read_text("utf-8") == self.plan.summary:
            return []
        with atomic(path := Path(".snakemake", "hybridsize-news", self.study.settings.name)) as draft:
            draft.write_text(str(time.time_ns()))
        return [str(path)]

    def start(self) -> None:
        self._lock()
        for stale in Path(self.logs).rglob("*.mistake"):
            stale.unlink()
        threading.Thread(target=self._show_progress, daemon=True).start()

    def _lock(self) -> None:
        """Snakemake's own lock outlives a killed run. This one ends with the process."""
        if os.name != "posix":
            return
        import fcntl

        Path(self.cache).mkdir(parents=True, exist_ok=True)
        self._locked = Path(self.cache, "lock").open("w")  # noqa: SIM115
        with console.mistakes_exit():
            try:
                fcntl.flock(self._locked, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another run is writing to {self.results}. Wait for it to end.") from None
            except OSError:
                pass  # a file system with no locks

    def _show_progress(self) -> None:
        progress, shown = Progress(Path(self.logs)), None
        while True:
            time.sleep(progress.pause_s())
            if "plan" in vars(self) and (line := progress.line(self.plan)) != shown:
                console.say(shown := line)

    def succeed(self) -> None:
        # With no mark, a site that was refused is asked for again next time.
        Path(self.download_mark).unlink(missing_ok=True)
        console.say(console.closing_words(Path(self.results)))

    def fail(self) -> None:
        Path(self.download_mark).unlink(missing_ok=True)
        mistakes = {path.read_text("utf-8") for path in Path(self.logs).rglob("*.mistake")}
        for mistake in sorted(mistakes):
            console.complain(mistake)
