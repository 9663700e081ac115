"""The command that starts a job, the file of its settings, and its conda environment."""

import json
import platform
import sys
from contextlib import suppress
from functools import cached_property
from importlib.metadata import requires, version
from pathlib import Path

import yaml
from packaging.requirements import Requirement

from hybridsize.files import SHIPPED, atomic
from hybridsize.stages.batch import Job
from hybridsize.workflow import console, fingerprints, handover

_SCRATCH = Path(".snakemake")
_MOST_INDENTED = 50  # sites; indenting is slow


class Commands:
    def __init__(self, results: str, uses_conda: bool) -> None:
        self._uses_conda = uses_conda
        # Not among the results, which a dry run leaves alone. It is short, for Windows' limit on paths.
        self.folder = _SCRATCH / "hybridsize" / fingerprints.of_data(results)[:8]
        self._written: set[Path] = set()

    def python(self, script: str, is_alone: bool) -> list[str]:
        """The words that start a script. One that `is_alone` shares no process with other jobs."""
        start = ["python" if self._uses_conda else sys.executable, "-P", handover.__file__]
        return [*start, *["--alone"] * is_alone, str(SHIPPED / "scripts" / script)]

    def settings(self, name: str, job: Job) -> str:
        """Write them where they outlast the run, so that the job's command can be run by hand."""
        if (path := self.folder / f"{name}.json") not in self._written:
            if len(job.get("sites") or job.get("units", ())) <= _MOST_INDENTED:
                text = json.dumps(job, ensure_ascii=False, default=str, indent=2)
            else:
                text = json.dumps(job, ensure_ascii=False, default=str, separators=(",\n", ": "))
            with console.mistakes_exit(), atomic(path) as draft:
                draft.write_text(text, "utf-8", "surrogatepass")
            self._written.add(path)
        return path.as_posix()

    def discard_settings(self, but: set[str]) -> None:
        """Those of earlier studies, which are neither named here nor written in this run."""
        for path in set(self.folder.glob("*.json")) - self._written:
            if path.stem not in but:
                with suppress(OSError):
                    path.unlink()

    @cached_property
    def conda_environment(self) -> str | None:
        """A file that asks for the versions that planned the run, since jobs are filed under those."""
        if not self._uses_conda:
            return None
        needed = (each for each in requires("hybridsize") or () if "extra ==" not in each)
        libraries = {Requirement(each).name for each in needed} - {"snakemake"}
        python = ".".join(platform.python_version_tuple()[:2])
        pins = [f"{name}=={version(name)}" for name in sorted(libraries)]
        dependencies = [f"python={python}", "pip", {"pip": pins}]
        with atomic(path := _SCRATCH.absolute() / "hybridsize-environment.yaml") as draft:
            draft.write_text(yaml.safe_dump({"channels": ["conda-forge"], "dependencies": dependencies}))
        return str(path)
