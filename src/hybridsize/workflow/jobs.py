"""Running one job: a log, a folder written whole or not at all, and no traceback for a mistake."""

import gc
import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError
from hybridsize.files import atomic, remove


@contextmanager
def logged(log_file: str) -> Iterator[None]:
    """A mistake is also left beside the log, for the workflow to repeat as its last words."""
    logging.basicConfig(filename=log_file, filemode="w", encoding="utf-8", format="%(asctime)s %(message)s")
    logging.captureWarnings(True)
    log, start = logging.getLogger("hybridsize"), time.perf_counter()
    log.setLevel(logging.INFO)
    try:
        yield
    except (InputError, OSError) as error:
        log.error("%s", error)
        message = (
            str(error) if isinstance(error, InputError) else f"{error}. Check the disk, and run it again."
        )
        Path(log_file).with_suffix(".mistake").write_text(message, "utf-8")
        sys.exit(1)
    except Exception:
        log.exception("This is a fault in hybridsize. Please report it with this log.")
        raise
    gc.freeze()  # spares the job's exit a last sweep over all that it imported
    log.info("Finished in %.2f s", time.perf_counter() - start)


def into_folder(
    stage: Callable[[Any, Path], None], job: Any, folder: str, log_file: str, threads: int = 1
) -> None:
    with logged(log_file), atomic(Path(folder)) as draft:
        draft.mkdir()
        stage(job | {"threads": threads}, draft)
        remove(Path(folder))  # a job that outlived a killed run may have written the same meanwhile
