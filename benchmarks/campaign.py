"""Many sites through the workflow, against the same computation with no workflow and nothing stored.

Each site has a NASA POWER file of its own, with synthetic weather. `SITES="1000 10000"` adds a
large campaign, which needs 12 GB of disk.
"""

import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import hybridsize
from benchmarks.commands import CORES, HYBRIDSIZE, SLICE_S, in_slices, in_turns, measure, over_bare
from benchmarks.rows import Row, ratio
from hybridsize.api import Study
from hybridsize.results import rows
from hybridsize.study.schema import Search
from tests.weather import synthetic

SIZES = [int(size) for size in os.environ.get("SITES", "1000").split()]
RUNS = 1
LIMITS = [0, 0.01, 0.05]
STUDY = f"""
sites: sites.csv
site_defaults:
  load: {{shape: village}}
systems: [pv-battery, pv-wind-battery, pv-diesel-battery]
max_lpsp: {LIMITS}
"""


def run() -> Iterator[Row]:
    fewest, *larger = SIZES
    with tempfile.TemporaryDirectory() as temporary:
        small = _write_study(Path(temporary), fewest)
        yield _dry_run(small, fewest)
        yield from _against_bare(small, fewest)
        for sites in larger:
            with tempfile.TemporaryDirectory() as other:
                large = _write_study(Path(other), sites)
                yield _dry_run(large, sites)
                yield from _against_small(large, sites, small, fewest)


def _dry_run(study: Path, sites: int) -> Row:
    seconds = measure(HYBRIDSIZE, "run", study, "--cores", CORES, "--dry-run", folder=study.parent).wall_s
    return Row(f"{sites:,} sites, dry run", seconds, "s", at_most=60)


def _against_bare(study: Path, sites: int) -> Iterator[Row]:
    loaded = hybridsize.load_study(study)
    _bare_s(loaded, loaded.sites[-1])  # loads the libraries and the kernel
    runs, bare_s = in_turns(study, loaded.sites, partial(_bare_s, loaded), RUNS)
    yield over_bare(f"{sites:,} sites", runs, bare_s, 1.5)
    yield from _sizes(study, sites, max(usage.peak_mb for usage in runs))


def _against_small(large: Path, sites: int, small: Path, fewest: int) -> Iterator[Row]:
    long, short = in_slices({large: SLICE_S * sites / fewest, small: SLICE_S})
    yield ratio(
        f"A site's time at {sites:,} over that at {fewest:,}",
        long.wall_s / sites,
        short.wall_s / fewest,
        at_most=1.2,
    )
    yield from _sizes(large, sites, long.peak_mb)


def _sizes(study: Path, sites: int, peak_mb: float) -> Iterator[Row]:
    yield Row(f"{sites:,} sites, largest process", peak_mb, "MB", at_most=1000)
    report_mb = (study.parent / "results/campaign/report.html").stat().st_size / 1e6
    yield Row(f"{sites:,} sites, report", report_mb, "MB", at_most=15)


def _write_study(folder: Path, sites: int) -> Path:
    with ProcessPoolExecutor() as pool:
        lines = list(pool.map(_write_site, [folder] * sites, range(sites), chunksize=50))
    (folder / "sites.csv").write_text("\n".join(["site,weather,load.daily_kwh", *lines]))
    (folder / "campaign.yaml").write_text(STUDY)
    return folder / "campaign.yaml"


def _write_site(folder: Path, k: int) -> str:
    """Spread evenly over Africa, with loads of 50 to 350 kWh a day."""
    synthetic.write_nasa(
        folder / f"{k}.csv", round(-25 + 55 * (k * 0.7549 % 1), 3), round(10 + 25 * (k * 0.5698 % 1), 3)
    )
    return f"site-{k},{k}.csv,{50 + k % 301}"


def _bare_s(study: Study, site: str) -> float:
    """Reading, profiles, proofs and figures, in this process."""
    start = time.perf_counter()
    for system in study.systems:
        rows.size(study.problem(site, system)._problems, LIMITS, Search(), {}, [])
    return time.perf_counter() - start
