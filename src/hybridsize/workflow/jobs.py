"""Running one job: a log, a folder written whole or not at all, and no traceback for a mistake.

A script is started as `SCRIPT SETTINGS OUTPUT --log FILE [--threads N]`. The settings are a JSON file, so
that no shell sees a user's text.
"""

import argparse
import atexit
import errno
import gc
import json
import logging
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError
from hybridsize.files import NEARLY_NO_BYTES, atomic, remove
from hybridsize.stages.batch import Job, log
from hybridsize.storage import cache
from hybridsize.workflow import console

atexit.register(gc.freeze)  # spares the exit a last sweep over all that the job imported


@contextmanager
def current() -> Iterator[tuple[Job, Path]]:
    """The job on the command line, and its output.

    A mistake is also left beside the log, for the workflow to repeat when the job ran on another machine.
    """
    parser = argparse.ArgumentParser(Path(sys.argv[0]).name, description="One job of the workflow.")
    parser.add_argument("settings", type=Path, help="the JSON file that the workflow wrote for it")
    parser.add_argument("output", type=Path)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--threads", type=int, default=1)
    given = parser.parse_args()
    try:
        job = json.loads(given.settings.read_bytes())
        with _logged(given.log):
            yield job | {"threads": given.threads}, given.output
    except (InputError, OSError) as error:
        if not sys.stderr.isatty():
            sys.stderr.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
        console.complain(console.explained(error))
        with suppress(OSError):
            given.log.with_suffix(".mistake").write_text(console.explained(error), "utf-8")
        sys.exit(1)


def into_folder(stage: Callable[[Any, Path], None]) -> None:
    with current() as (job, folder), atomic(folder) as draft:
        draft.mkdir()
        try:
            stage(job, draft)
        except Exception as error:
            # netCDF4 and XlsxWriter report a full disk in words of their own.
            if not isinstance(error, InputError) and shutil.disk_usage(draft).free < NEARLY_NO_BYTES:
                raise OSError(errno.ENOSPC, str(error)) from error
            raise
        cache.seal(draft)
        remove(folder)  # a job that outlived a killed run may have written the same meanwhile


@contextmanager
def _logged(path: Path) -> Iterator[None]:
    start, root = time.perf_counter(), logging.getLogger()
    logging.raiseExceptions = False  # a log that cannot be written is no reason for a traceback
    logging.captureWarnings(True)
    log.setLevel(logging.INFO)
    path.parent.mkdir(parents=True, exist_ok=True)
    with closing(logging.FileHandler(path, "w", "utf-8")) as handler:
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        root.addHandler(handler)
        try:
            yield
            log.info("Finished in %.2f s", time.perf_counter() - start)
        except (InputError, OSError) as error:
            log.error("%s", error)
            raise
        except Exception:
            log.exception("This is a fault in hybridsize. Please report it with this log.")
            raise
        finally:
            root.removeHandler(handler)
