"""`make bench`: every figure in docs/performance.md. Speeds are ratios within one run, on a quiet machine."""

import os
import sys
from importlib import import_module

BENCHMARKS = (
    "kernel",
    "proofs",
    "equipment",
    "peers",
    "metaheuristics",
    "reading",
    "startup",
    "programme",
    "djibouti",
    "campaign",
)
ON_SHARED_FILES = ("kernel", "proofs", "equipment", "peers", "metaheuristics", "djibouti")

missed = 0
for name in sys.argv[1:] or BENCHMARKS:
    if name not in BENCHMARKS:
        sys.exit(f"There is no benchmark '{name}'. Choose from: {', '.join(BENCHMARKS)}.")
    print(f"\n{name}", flush=True)
    if name in ON_SHARED_FILES and "HYBRIDSIZE_SHARED" not in os.environ:
        print("  skipped: set HYBRIDSIZE_SHARED to the folder that holds cases/ and data/")
        continue
    for what, figure, target, met in import_module(f"benchmarks.{name}").run():
        verdict = f" ({'meets' if met else 'MISSES'} {target})" if target else ""
        print(f"  {what}: {figure}{verdict}", flush=True)
        missed += not met
sys.exit(f"\nTargets missed: {missed}." if missed else 0)
