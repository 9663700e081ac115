"""`make bench`: every figure in docs/performance.md. Speeds are ratios within one run, on a quiet machine."""

import os
import sys
from importlib import import_module

USUAL = (
    "release",
    "proofs",
    "customers",
    "tradeoffs",
    "peers",
    "metaheuristics",
    "reading",
    "startup",
    "live",
    "programme",
    "campaign",
)
ON_SHARED_FILES = ("release", "proofs", "customers", "tradeoffs", "peers", "djibouti")
LONG = ("memory", "djibouti")

failures = []
for name in sys.argv[1:] or USUAL:
    if name not in USUAL + LONG:
        sys.exit(f"There is no benchmark '{name}'. Choose from: {', '.join(USUAL + LONG)}.")
    print(f"\n{name}", flush=True)
    if name in ON_SHARED_FILES and "HYBRIDSIZE_SHARED" not in os.environ:
        print("  skipped: set HYBRIDSIZE_SHARED to the folder that holds cases/ and data/")
        continue
    for row in import_module(f"benchmarks.{name}").run():
        print(f"  {row}", flush=True)
        failures += [row.what] * row.fails
sys.exit(f"\nWrong, or more than a quarter off its aim: {'; '.join(failures)}." if failures else 0)
