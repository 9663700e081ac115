"""How the workflow speaks to the user, so that `hybridsize run` can pick its words out of Snakemake's."""

import errno
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hybridsize.errors import InputError

STUDY_VARIABLE = "HYBRIDSIZE_STUDY"  # how `hybridsize run` names the study, which Snakemake need not parse
COMPLAINT = re.compile(r"^hybridsize: .*(?:\n  .*)*", re.MULTILINE)
DISK_FULL = "the disk is full. Make room and run the study again: it continues from where it stopped."
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # a site's name must not drive the terminal

_CLOSING_TEXTS = ("summary.txt", "programme.txt")


def say(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(_CONTROL.sub(" ", text).encode(encoding, "replace").decode(encoding), flush=True)
    except BrokenPipeError:  # as under `| head`: nobody is reading, which is no reason to stop
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def complain(mistake: object) -> None:
    text = re.sub(r"\n(?!  )", "\n  ", _CONTROL.sub(" ", str(mistake)))
    with suppress(OSError):  # it may be a file on the disk that is full
        sys.stderr.write(f"hybridsize: {text}\n")  # in one piece, since jobs share the stream
        sys.stderr.flush()


def explained(error: InputError | OSError) -> str:
    """The cause and the remedy."""
    if isinstance(error, InputError):
        return str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return DISK_FULL
    cause = f"{error.filename or 'a file'}: {error.strerror or error}"
    return f"{cause}. Check the path, its permissions and the disk."


@contextmanager
def mistakes_exit() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        complain(explained(error))
        sys.exit(1)


def closing_words(results: Path) -> str:
    texts = [path.read_text("utf-8") for name in _CLOSING_TEXTS if (path := results / name).is_file()]
    if (results / "report.html").is_file():
        where = f"Report: {results / 'report.html'} (summary.xlsx and the tables are beside it)"
    else:
        where = f"Tables: {results}" if texts else f"Hourly files: {results / 'sites'}"
    return "\n".join(["", *texts, where])
