"""A site's unit profiles: one for each kind of source that its scenarios have, and the grid's series."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

import xarray as xr

from hybridsize.errors import Remarks
from hybridsize.stages import grid_hours, load, netcdf, source_profiles
from hybridsize.stages.batch import Facts, Job, dataset_of, facts_in, failures_before, record, shared_outcomes
from hybridsize.stages.source_profiles import OUTPUT, Variables

_POSITION = ("latitude", "longitude")


def of_site(keys: dict[str, Any], weather: xr.Dataset | None) -> xr.Dataset:
    """The base scenario's are `pv` and `wind`, and others `pv_2` and so on. Each has the unit's `settings`.

    A profile that cannot be made matters only to a system that needs it, so its reason is kept in `lacks`.
    """
    remarks = Remarks()
    if weather is None:
        site = load.site_hours(keys["given"], {})
        variables, lacks, attrs = _given(site, keys["given"]["sources"], remarks)
        time = site.time
        clock = {} if site.utc_offset is None else {"utc_offset": site.utc_offset}
        made, unmade = source_profiles.make(
            keys["sources"], xr.Dataset(coords={"time": time}, attrs=clock), remarks
        )
        variables, lacks = variables | made, lacks | unmade
    else:
        variables, lacks = source_profiles.make(keys["sources"], weather, remarks)
        time, attrs = weather.indexes["time"], {"weather_warnings": weather.warnings}
    if keys["grid"]:
        if weather is not None:
            run = {"start": time[0], "hours": len(time), "utc_offset": weather.utc_offset}
            site = load.site_hours(keys["grid"]["load"], run)
        series, unread = grid_hours.read(keys["grid"], site, remarks)
        variables, lacks = variables | series, lacks | unread
    return xr.Dataset(variables, {"time": time}, attrs | remarks.attrs() | {"lacks": json.dumps(lacks)})


def _given(
    site: load.SiteHours, names: list[str], remarks: Remarks
) -> tuple[Variables, dict[str, str], dict[str, Any]]:
    """The site's own profiles, why any source has none, and the position that they are for."""
    assert site.profiles
    output, place = site.profiles.output, site.profiles.place
    remarks.notes += site.profiles.remarks.notes
    remarks.warnings += site.profiles.remarks.warnings
    variables = {part: ("time", output[part].to_numpy(), OUTPUT | {"settings": part}) for part in output}
    lacks = {
        part: f"its `profiles` have no column `{part}`. Add it, or list a second file that has it."
        for part in names
        if part not in output
    }
    position = {name: value for name in _POSITION if (value := getattr(place, name)) is not None}
    return variables, lacks, position


def facts(profiles: xr.Dataset, names: Collection[str]) -> Facts:
    found: Facts = {name: profiles.attrs.get(name) for name in (*_POSITION, "notes", "warnings")}
    for part in profiles.keys() & set(names):
        attrs = profiles[part].attrs | {"capacity_factor": profiles[part].to_numpy().mean()}
        found |= {f"{part}_{name}": value for name, value in attrs.items() if not isinstance(value, str)}
        found |= {f"{part}_{kind}": attrs[kind] for kind in ("notes", "warnings") if attrs.get(kind)}
    return dict(sorted(found.items()))


def run(job: Job, out: Path) -> None:
    def work(site: str, keys: dict[str, Any]) -> Facts:
        profiles = of_site(keys, None if keys["given"] else netcdf.read(dataset_of(site, job["weather"])))
        netcdf.write(dataset_of(site, out), profiles)
        return facts(profiles, keys["sources"])

    weather, failed = facts_in(job["weather"]), failures_before(job, "weather")
    record(
        job, out, shared_outcomes(job, out, work, lambda site: [job["sites"][site], weather[site]], failed)
    )
