"""Starting Snakemake for the command line, and keeping its chatter from burying the answer."""

import atexit
import gc
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import IO

from hybridsize.errors import about
from hybridsize.files import SHIPPED
from hybridsize.stages import download
from hybridsize.study import document
from hybridsize.study.resolve import name_of, read_study
from hybridsize.workflow.console import COMPLAINT, STUDY_VARIABLE, closing_words, say

_SETS_JOBS = ("--profile", "--executor", "-e", "--jobs", "-j")
DRY_RUN = {"-n", "--dry-run", "--dryrun"}
_LAST_LINES = 60


def results_of(study: Path) -> Path:
    with about(study.name):
        return Path("results", name_of(document.read(study), study))


def workflow(study: Path, cores: str | None, options: Sequence[str] = (), target: str | None = None) -> None:
    """Run a study, and exit if it fails. With `options` for Snakemake, its own output is shown."""
    arguments = [*filter(None, [target]), *options]
    if cores or not any(option.startswith(_SETS_JOBS) for option in options):
        arguments += ["--cores", cores or "all"]
    if options:
        if status := _snakemake(study, arguments):
            sys.exit(status)
        if DRY_RUN.intersection(options):
            say(_in_short(study))
    elif "Nothing to be done" in _quietly(study, arguments):
        say("Nothing to be done: the results are up to date.")
        say(closing_words(results_of(study)))


def _in_short(path: Path) -> str:
    study = read_study(path)
    skipped = [f"Skipped, {name}: {entry.failure}" for name, entry in study.sites.items() if not entry.site]
    counts = {
        "sites": len(study.sites),
        "systems": len(study.settings.systems),
        "scenarios": len(study.scenarios),
        "limits": len(study.settings.max_lpsp),
        "sites to download": len(download.wanted(study)),
    }
    sizes = ", ".join(f"{what} {count:,}" for what, count in counts.items())
    return "\n".join(
        [f"\nThe study is valid: {sizes}.", *skipped[:20], *(f"Check: {each}" for each in study.cautions)]
    )


def tables_in(folder: Path, study: Path, cores: str | None) -> Path:
    """Make only a study's tables, under another folder and without a word. Returns where they are."""
    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
        _quietly(study, ["publish", "--directory", str(folder), "--cores", cores or "all"])
    return folder / results_of(study)


def _snakemake(study: Path, arguments: list[str]) -> int:
    """In this process, so that whatever ends the command ends the run."""
    from snakemake.cli import main

    atexit.register(gc.freeze)  # spares the exit a last sweep over all that Snakemake imported
    os.environ[STUDY_VARIABLE] = str(study.absolute())
    shipped = [
        "--snakefile",
        str(SHIPPED / "Snakefile"),
        "--workflow-profile",
        str(SHIPPED / "profiles/default"),
    ]
    try:
        main([*arguments, *shipped])
    except SystemExit as end:
        return int(end.code or 0)
    return 0


def _quietly(study: Path, arguments: list[str]) -> str:
    """Returns what Snakemake said. A failure exits with the user's mistakes, or else its last words."""
    with tempfile.TemporaryFile() as chatter:
        with _stderr_to(chatter):
            status = _snakemake(study, arguments)
        chatter.seek(0)
        said = chatter.read().decode(errors="replace")
    if status:
        if "Terminating processes on user request" in said or "Will exit after finishing" in said:
            sys.exit("hybridsize: the run was stopped. The same command goes on from where it was.")
        if "SIGKILL" in said and not COMPLAINT.search(said):
            sys.exit(
                "hybridsize: a job was killed, as happens when memory runs out. Try fewer --cores. "
                "The run goes on from where it was."
            )
        sys.exit("\n".join(COMPLAINT.findall(said) or said.splitlines()[-_LAST_LINES:]))
    return said


@contextmanager
def _stderr_to(file: IO[bytes]) -> Iterator[None]:
    """By descriptor, which the jobs inherit too."""
    terminal = os.dup(2)
    os.dup2(file.fileno(), 2)
    try:
        yield
    finally:
        sys.stderr.flush()
        os.dup2(terminal, 2)
        os.close(terminal)
