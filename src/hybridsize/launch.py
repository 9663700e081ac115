"""Starting Snakemake for the command line, and keeping its chatter from burying the answer."""

import argparse
import atexit
import errno
import gc
import logging
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import IO

from hybridsize.errors import about
from hybridsize.files import NEARLY_NO_BYTES, SHIPPED, require_writable
from hybridsize.workflow.console import COMPLAINT, DISK_FULL, STUDY_VARIABLE, closing_words, say
from hybridsize.workflow.handover import KILLED
from hybridsize.workflow.workers import WORKERS

_SETS_JOBS = ("--profile", "--executor", "-e", "--jobs", "-j")
_SETS_FOLDER = ("--directory", "-d")
_DRY_RUN = re.compile(r"--dry-?run|-[fFkp]*n[fFkpq]*")  # short options may be joined, as in -np
_LAST_LINES = 60
_OBJECTS_BETWEEN_SWEEPS = 50_000


def is_dry_run(options: Sequence[str]) -> bool:
    return any(map(_DRY_RUN.fullmatch, options))


def results_of(study: Path, options: Sequence[str] = ()) -> Path:
    """Snakemake's `options` can change both the working folder and the study's name."""
    # The study's modules are imported late throughout, so that a worker starts without waiting for them.
    from hybridsize.study import document
    from hybridsize.study.resolve import name_of

    parser = argparse.ArgumentParser(prog="hybridsize", add_help=False, allow_abbrev=False)
    parser.add_argument(*_SETS_FOLDER, type=Path, default=Path())
    parser.add_argument("--config", "-C", nargs="*", default=[])
    given, _ = parser.parse_known_args(options)
    overrides = dict(entry.partition("=")[::2] for entry in given.config)
    with about(study.name):
        return Path(given.directory, "results", name_of(document.read(study) | overrides, study))


def workflow(study: Path, cores: str | None, options: Sequence[str] = (), target: Sequence[str] = ()) -> None:
    """Run a study, and exit if it fails. With `options` for Snakemake, its own output is shown."""
    arguments = [*target, *options]
    if not _has(options, _SETS_FOLDER):
        require_writable(Path())
        require_writable(Path(".snakemake"))
    if options:
        if status := _run_snakemake(study, arguments, cores):
            sys.exit(status)
        if is_dry_run(options):
            from hybridsize.workflow import progress

            say(progress.of_a_dry_run(study))
    elif "\nNothing to be done" in _run_quietly(study, arguments, cores):
        say("Nothing to be done: the results are up to date.")
        say(closing_words(results_of(study)))


def _has(arguments: Sequence[str], options: tuple[str, ...]) -> bool:
    return any(argument.startswith(options) for argument in arguments)


def tables_in(folder: Path, study: Path, cores: str | None) -> Path:
    """Make only a study's tables, under an empty folder and without a word. Returns where they are."""
    with _without_users_settings(), Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
        _run_quietly(study, ["tables", "--directory", str(folder)], cores)
    (tables,) = folder.glob("results/*/.cache/summarize/*")
    for table in folder.glob("results/*/.cache/plan_programme/*/*.csv"):
        table.rename(tables / table.name)
    return tables


@contextmanager
def _without_users_settings() -> Iterator[None]:
    """A profile in SNAKEMAKE_PROFILE could send the jobs to a cluster, or change the study."""
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("SNAKEMAKE_")}
    try:
        yield
    finally:
        os.environ.update(hidden)


def _run_snakemake(study: Path, arguments: list[str], cores: str | None) -> int:
    """In this process, so that whatever ends the command ends the run."""
    if cores or not _has(arguments, _SETS_JOBS):
        arguments = [*arguments, "--cores", cores or "all"]
    if not is_dry_run(arguments) and not _has(arguments, _SETS_JOBS):
        WORKERS.start_early(has_second_core=cores != "1" and _usable_cores() > 1)
    gc.set_threshold(_OBJECTS_BETWEEN_SWEEPS)  # imports and planning make many objects and little garbage
    atexit.register(gc.freeze)  # spares the exit a last sweep over all that Snakemake imported
    logging.raiseExceptions = False  # its log may be on a full disk, or in a code page that lacks a letter
    os.environ[STUDY_VARIABLE] = str(study.absolute())
    snakefile, profile = str(SHIPPED / "Snakefile"), str(SHIPPED / "profiles/default")
    try:
        from snakemake.cli import main

        main([*arguments, "--snakefile", snakefile, "--workflow-profile", profile])
    except SystemExit as end:
        return int(end.code or 0)
    finally:
        WORKERS.end()
    return 0


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run_quietly(study: Path, arguments: list[str], cores: str | None) -> str:
    """Returns what Snakemake said. A failure exits with its cause."""
    with tempfile.TemporaryFile() as chatter:
        with _stderr_to(chatter):
            status = _run_snakemake(study, arguments, cores)
        chatter.seek(0)
        output = "\n".join(chatter.read().decode(errors="replace").splitlines())
    if status:
        sys.exit(_cause(output))
    return output


def _cause(output: str) -> str:
    """The user's mistakes, or why the run ended, or else Snakemake's last words."""
    if "Terminating processes on user request" in output or "Will exit after finishing" in output:
        return "hybridsize: the run was stopped. The same command continues from where it stopped."
    if complaints := dict.fromkeys(COMPLAINT.findall(output)):
        return "\n".join(complaints)
    if os.strerror(errno.ENOSPC) in output or shutil.disk_usage(".").free < NEARLY_NO_BYTES:
        return f"hybridsize: {DISK_FULL}"
    if "SIGKILL" in output or f"exit status {KILLED}" in output:
        return (
            "hybridsize: a job was killed, as happens when memory runs out. Try fewer --cores. "
            "The run then continues from where it stopped."
        )
    return "\n".join(output.splitlines()[-_LAST_LINES:])


@contextmanager
def _stderr_to(file: IO[bytes]) -> Iterator[None]:
    """By descriptor, which the jobs inherit too.

    In a Windows console `sys.stderr` can write to nothing but a console, so it is replaced as well.
    """
    terminal = os.dup(2)
    os.dup2(file.fileno(), 2)
    stream = os.fdopen(2, "w", buffering=1, encoding="utf-8", errors="replace", closefd=False)
    try:
        with redirect_stderr(stream):
            yield
    finally:
        with suppress(OSError):
            stream.flush()
        os.dup2(terminal, 2)
        os.close(terminal)
