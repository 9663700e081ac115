"""OnSSET's 1,473 settlements of Djibouti under the `minigrid` preset, from their table to the report.

The weather is synthetic, from a stand-in for NASA POWER on loopback, and is fetched before the timing.
`EVERY=10` takes every tenth settlement, and `YEARS=2020-2024` five years of weather in place of one.
"""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

import pandas as pd
import yaml

import hybridsize
from benchmarks.commands import in_turns, over_bare
from benchmarks.rows import Row
from hybridsize.api import Study
from hybridsize.stages import download
from hybridsize.study.resolve import Resolved, read_study
from tests.weather.mock_power import MockPower

LIMIT, RUNS = 0.02, 1
STUDY = """
preset: minigrid
target_gap: 5%
sites: settlements.csv
site_columns: {site: id, latitude: Y_deg, longitude: X_deg, population: Pop,
  grid_distance_km: CurrentMVLineDist}
site_defaults:
  utc_offset: 3
  load:
    - {shape: village, daily_kwh: 0.8, per: connection, variability: {daily: 10%, hourly: 15%}}
    - {shape: clinic, daily_kwh: 12}
programme:
  distribution: {capex_per_connection: 350, om_share: 2%, life_years: 25}
  grid_extension: {capex_per_km: 15000, om_share: 2%, life_years: 30, price_per_kwh: 0.12, losses: 15%,
    max_km: 50, shared_lines: true}
  home_systems: {capex: 450, om_per_year: 10, life_years: 5, daily_kwh: 0.9}
  budget: 2000000
"""


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as temporary, chdir(temporary), MockPower() as power:
        path = _write_study(folder := Path(temporary), power.url)
        cells = _download(read_study(path))
        names = list(cells)
        study = hybridsize.load_study(path)
        study.problem(names[0], study.systems[0]).size()  # loads the libraries and the kernel
        profiled: set[object] = set()
        sites = read_study(path).sites
        distinct = list({(cells[name], sites[name].site.connections): name for name in names}.values())
        runs, bare_s = in_turns(path, distinct, lambda site: _bare_s(study, site, cells, profiled), RUNS)
        summary = pd.read_csv(folder / "results/djibouti/summary.csv")
        report_mb = (folder / "results/djibouti/report.html").stat().st_size / 1e6

    yield over_bare(
        f"{len(names):,} settlements in {len(profiled)} cells, {len(distinct):,} distinct", runs, bare_s, 1.3
    )
    yield Row("largest process", max(usage.peak_mb for usage in runs), "MB", at_most=1000)
    proven = summary["status"].isin(["optimal", "infeasible"]).sum()
    yield Row(
        "largest gap",
        100 * summary["gap"].max(),
        "%",
        f"{proven:,} of {len(summary):,} rows are proven",
        at_most=6,
    )
    yield Row("report", report_mb, "MB", at_most=15)


def _write_study(folder: Path, url: str) -> Path:
    source = Path(os.environ["HYBRIDSIZE_SHARED"], "data/sites/onsset_djibouti.csv")
    header, *rows = source.read_text("utf-8").splitlines()
    (folder / "settlements.csv").write_text("\n".join([header, *rows[:: int(os.environ.get("EVERY", "1"))]]))
    study = yaml.safe_load(STUDY) | {"max_lpsp": LIMIT, "nasa_power": {"url": url, "pause_s": 0}}
    study["site_defaults"]["weather"] = {"years": os.environ.get("YEARS", "2023")}
    (folder / "djibouti.yaml").write_text(yaml.safe_dump(study))
    return folder / "djibouti.yaml"


def _download(study: Resolved) -> dict[str, object]:
    """Each site's cell."""
    sites = {name: entry.site for name, entry in study.sites.items() if entry.site}
    for site in sites.values():
        download.of_site(download.request(site), study.settings.nasa_power, lambda _: None)
    return {name: download.cell_of(download.with_files(site)) for name, site in sites.items()}


def _bare_s(study: Study, site: str, cells: dict[str, object], profiled: set[object]) -> float:
    """The proofs in this process. As in the workflow, a cell is read once, and like sites are sized once."""
    start = time.perf_counter()
    study.problem(site, study.systems[0])  # which keeps the site's hours
    if cells[site] in profiled:
        start = time.perf_counter()
    profiled.add(cells[site])
    problems = [study.problem(site, system) for system in study.systems]
    baselines = problems[0]._baselines([LIMIT])  # once a site, as in the workflow
    for problem in problems:
        problem._baselines = lambda _, found=baselines: found
        problem.size()
    return time.perf_counter() - start
