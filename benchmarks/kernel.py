"""`evaluate` against a compiled loop over one design at a time, and the kernel against its instructions."""

from collections.abc import Iterator

import numpy as np
from llvmlite.binding import get_host_cpu_features
from numba import njit

from benchmarks import scalar
from benchmarks.problems import COUNTS, Row, around, case, seconds, village
from hybridsize.api import Problem

DESIGNS, ONE_AT_A_TIME = 50_000, 1000

# Multiplications, minima and maxima in one step of the kernel's `_battery`. Current x86 cores start two a
# cycle, and the additions can run beside them.
IN_SURPLUS, IN_NEED, A_CYCLE = 8, 7, 2


def run() -> Iterator[Row]:
    malta = case("malta-standalone", "pv-wind-battery")
    yield _against_the_loop("pv-wind-battery, default preset", village("pv-wind-battery"))
    yield _against_the_loop("pv-diesel-battery, default preset", village("pv-diesel-battery"))
    yield _against_the_loop("malta-standalone, whose first charge is fixed", malta)
    yield _cycles(malta)


def _best(problem: Problem) -> np.ndarray:
    best = problem.size(0.01)
    return np.array([getattr(best, name) for name in COUNTS], dtype=float)


def _against_the_loop(name: str, problem: Problem) -> Row:
    designs = around(_best(problem), DESIGNS)
    few = designs.to_numpy()[:ONE_AT_A_TIME].T.copy()
    ours, theirs = problem._problem.dispatch.yearly(few), scalar.yearly(problem._problem, few)
    same = all(np.allclose(ours[total], theirs[total], 1e-9, 1e-6) for total in ours)
    vector, loop = seconds(lambda: problem.evaluate(designs), lambda: scalar.yearly(problem._problem, few))
    vector, loop = vector / DESIGNS, loop / ONE_AT_A_TIME
    return (
        f"evaluate on {DESIGNS:,} designs of {name}",
        f"{vector * 1e6:.2f} µs a design-year against {loop * 1e6:.0f} µs one at a time: {loop / vector:.1f} "
        f"times as fast, with {'the same' if same else 'OTHER'} totals",
        "at least 10 times",
        same and loop / vector >= 10,
    )


@njit
def _two_cycles_each(turns: int, a: int, b: int) -> int:
    """Each operation waits for the last and takes one cycle, so this measures the clock."""
    x = 0
    for _ in range(turns):
        x = (x + a) ^ b
    return x


def _cycles(problem: Problem) -> Row:
    best, dispatch, turns = _best(problem), problem._problem.dispatch, 10**8
    counts, steps = around(best, DESIGNS, 0.05).to_numpy().T.copy(), dispatch.steps
    kernel, chain = seconds(lambda: dispatch.yearly(counts), lambda: _two_cycles_each(turns, 3, 5))
    hertz, width = 2 * turns / chain, 8 if get_host_cpu_features().get("avx512f") else 4
    surplus = np.mean(best[0] * steps["pv"] + best[1] * steps["wind"] > steps["demand"])
    least = (surplus * IN_SURPLUS + (1 - surplus) * IN_NEED) / A_CYCLE / width
    return (
        "One design-step of malta-standalone, near its optimum",
        f"{kernel * hertz / DESIGNS / len(steps):.2f} cycles at {hertz / 1e9:.2f} GHz; "
        f"its instructions allow {least:.2f} with {width} numbers a register",
        "",
        True,
    )
