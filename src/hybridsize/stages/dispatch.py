"""The hourly dispatch of a site's chosen designs, as one NetCDF file."""

from itertools import chain
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pandas as pd

from hybridsize.model import offers
from hybridsize.model.flows import WHICH_YEAR, attributes, by_hour
from hybridsize.results.designs import from_columns, held
from hybridsize.stages import netcdf, problems
from hybridsize.stages.batch import Facts, Job, dataset_of, facts_in, outcomes_of, record
from hybridsize.study.schema import Goal


def run(job: Job, out: Path) -> None:
    earlier = job["earlier"]  # each site's folders
    folders = {folder for stages in earlier.values() for folder in stages["optimize"]}
    chosen = {folder: facts_in(folder) for folder in folders}

    def work(site: str, cases: int) -> Facts:
        by_job = (chosen[folder][site].get("designs", []) for folder in earlier[site]["optimize"])
        if not (designs := list(chain.from_iterable(by_job))):
            return {}
        load, profiles = problems.stored(earlier[site], site)
        own = job["cases"][cases]
        setups = {(case["system"], case["scenario"]): problems.setup_of(case["setup"]) for case in own}
        with netcdf.open_file(dataset_of(site, out), "w") as file:
            file.setncatts(
                netcdf.file_attrs("Hourly dispatch") | {"site": site, "utc_offset": load.utc_offset}
            )
            file.comment = WHICH_YEAR
            _add_time(file, load.indexes["time"])
            flows = {k: v for setup in setups.values() for k, v in attributes(setup.components).items()}
            _add_designs(file, designs, flows)
            # One design at a time: a comparison of optimizers over many years would not fit in memory whole.
            for k, design in enumerate(designs):
                system = design["system"]
                posed = problems.pose(load, profiles, setups[system, design["scenario"]], system, Goal())
                problem = posed[offers.number_of(posed, design["choices"])]
                problem = held(problem, design) if problem.setup.same_plant else problem  # for its inverters
                by_name = by_hour(problem, from_columns(problem, design, 1)[:, 0])
                for name in flows:
                    file[name][k] = by_name.get(name, 0)
        return {}

    record(job, out, outcomes_of(job, work))


def _add_time(file: netCDF4.Dataset, time: pd.DatetimeIndex) -> None:
    file.createDimension("time", len(time))
    variable = file.createVariable("time", "i4", ("time",))
    variable.setncatts(netcdf.time_attrs(time))
    variable[:] = np.arange(len(time))


def _add_designs(
    file: netCDF4.Dataset, designs: list[dict[str, Any]], flows: dict[str, dict[str, str]]
) -> None:
    file.createDimension("design", len(designs))
    for name in designs[0]:
        values = np.array([design[name] for design in designs], float if name == "max_lpsp" else None)
        is_text = values.dtype.kind == "U"
        variable = file.createVariable(name, str if is_text else values.dtype, ("design",))
        variable[:] = values
        variable.long_name = f"the design's {name}, as in summary.csv"
        if not is_text:
            variable.units = "1"
    packing: dict[str, Any] = {"zlib": True, "complevel": 1, "chunksizes": (1, len(file["time"]))}
    for name, own in flows.items():
        variable = file.createVariable(name, "f8", ("design", "time"), **packing)
        variable.set_var_chunk_cache(size=1 << 20)
        variable.setncatts(own | {"coordinates": " ".join(designs[0])})
