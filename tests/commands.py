"""The installed commands, run as a user runs them."""

import subprocess
import sys
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent


def call(program, *arguments, cwd, fails=False, env=None):
    """What the command printed. It must end as expected, and never in a traceback."""
    words = [str(BIN / program), *map(str, arguments)]
    done = subprocess.run(
        words, cwd=cwd, env=env, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    assert bool(done.returncode) == fails, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def run(study, *options, cwd=None, cores=1, fails=False):
    return call("hybridsize", "run", study, "--cores", cores, *options, cwd=cwd or study.parent, fails=fails)


def tables(study, cwd=None, cores=1):
    """Run a study as far as its tables, and read the summary."""
    run(study, "optimize", cwd=cwd, cores=cores)
    return pd.read_csv((cwd or study.parent) / "results" / study.stem / "summary.csv")


def stored(results):
    """Each file that users see in a results folder, with its content."""
    names = (path.relative_to(results) for path in results.rglob("*") if path.is_file())
    shown = (name for name in names if name.parts[0] not in (".cache", ".swap", "logs"))
    return {name.as_posix(): (results / name).read_bytes() for name in shown}
