"""Running the command as a user does, and measuring it."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

CORES = os.cpu_count() or 1
HYBRIDSIZE = Path(sys.executable).with_name("hybridsize")


class Usage(NamedTuple):
    wall_s: float
    peak_mb: float  # of the largest process among the command and its jobs


def measure(*command: object, folder: Path, **environment: str) -> Usage:
    start = time.perf_counter()
    with (folder / "output.txt").open("w+") as output:
        words = list(map(str, command))
        process = subprocess.Popen(
            words, cwd=folder, env=os.environ | environment, stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            output.seek(0)
            raise RuntimeError(output.read()[-3000:])
    return Usage(time.perf_counter() - start, usage.ru_maxrss / 1024)
