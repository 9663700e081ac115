"""What the metaheuristics cost beyond the simulation that they cannot avoid."""

from collections.abc import Iterator
from pathlib import Path
from time import process_time

import numpy as np

import hybridsize
from benchmarks.rows import Row, ratio
from hybridsize.optimizers.metaheuristics.lockstep import run_all
from hybridsize.optimizers.metaheuristics.registry import SETTINGS
from hybridsize.optimizers.metaheuristics.search_space import search_box
from hybridsize.study.schema import Search

STUDY = Path(__file__).parents[1] / "config" / "studies" / "nine-algorithms.yaml"
MAX_LPSP = 0.01
BATCH = 8192  # designs in one call of the kernel alone


def run() -> Iterator[Row]:
    study = hybridsize.load_study(STUDY)
    for system in study.systems:
        problem = study.problem(system=system)._problems[0]
        lower, upper = search_box(problem, MAX_LPSP)
        problem.score(problem.space.least[:, None])  # compiles the kernel

        start = process_time()
        results = run_all(problem, MAX_LPSP, Search(optimizers=list(SETTINGS), runs=10), (system,))
        searching = process_time() - start

        designs = sum(one.evaluations for runs in results.values() for one in runs)
        counts = np.zeros((len(problem.space.axes), designs))
        counts[problem.space.searched] = (
            np.random.default_rng(0).integers(lower, upper + 1, (designs, len(lower))).T
        )
        start = process_time()
        for first in range(0, designs, BATCH):
            problem.totals(counts[:, first : first + BATCH])
        kernel = process_time() - start

        yield ratio(
            f"Nine metaheuristics on {system} ({designs:,} designs) over the kernel alone",
            searching,
            kernel,
            at_most=3,
        )
