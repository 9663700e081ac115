"""How the workflow speaks to the user, so that `hybridsize run` can pick its words out of Snakemake's."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hybridsize.errors import InputError

STUDY_VARIABLE = "HYBRIDSIZE_STUDY"  # how `hybridsize run` names the study, which Snakemake need not parse
COMPLAINT = re.compile(r"^hybridsize: .*(?:\n  .*)*", re.MULTILINE)
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # a site's name must not drive the terminal


def say(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(_CONTROL.sub(" ", text).encode(encoding, "replace").decode(encoding), flush=True)
    except BrokenPipeError:  # as under `| head`: nobody is reading, which is no reason to stop
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def complain(mistake: object) -> None:
    text = re.sub(r"\n(?!  )", "\n  ", _CONTROL.sub(" ", str(mistake)))
    print(f"hybridsize: {text}", file=sys.stderr, flush=True)


@contextmanager
def mistakes_exit() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        complain(error)
        sys.exit(1)


def closing_words(results: Path) -> str:
    table = results / "summary.txt"
    places = [f"  {path}" for name in ("report.html", "summary.csv") if (path := results / name).is_file()]
    return "\n".join(["", table.read_text("utf-8"), "Results:", *places]) if table.is_file() else ""
