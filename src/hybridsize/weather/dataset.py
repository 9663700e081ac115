"""A site's weather files to the one dataset that the rest of the package reads."""

from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from hybridsize.errors import InputError, Remarks, about, first_few
from hybridsize.keys import Latitude, Longitude, validate
from hybridsize.study.weather_keys import WeatherSource
from hybridsize.tables import units
from hybridsize.tables.clock import format_offset
from hybridsize.tables.documents import open_data
from hybridsize.tables.table import Floats
from hybridsize.weather import formats, hourly_file, pressure, sun, years
from hybridsize.weather.hourly_file import HourlyFile
from hybridsize.weather.record import ESSENTIALS, QUANTITIES, Key, Place


class _Request(WeatherSource):
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    partial: bool = False


def read_weather(path: str | PathLike[str] | Sequence[Any], **keys: Any) -> xr.Dataset:
    """Read one weather file, or join several, into whole years of hourly means.

    The keys are those of a study's `weather`, with `latitude` and `longitude`. `utc_offset` is the file's
    clock. With `partial=True` a record shorter than a year is taken as it is, and large gaps stay NaN.

    The dataset has `ghi`, `dni`, `dhi` (W/m²), `temp_air` (°C) and `pressure` (Pa) over `time`, the start
    of each hour in UTC, and `wind_speed` (m/s) over `time` and `height`. A variable that the files lack is
    absent.
    """
    request = validate(_Request, {"file": path, **keys})
    dataset, complaints = _read(request, Place(request.latitude, request.longitude), request.partial)
    if complaints:
        raise InputError(complaints[0])
    return dataset


def read_site(
    source: WeatherSource, latitude: float | None, longitude: float | None, utc_offset: float | None
) -> xr.Dataset:
    """A site's weather. A variable with too many gaps is left out, for `require` to refuse if needed."""
    return _read(source, Place(latitude, longitude, utc_offset), partial=False)[0]


def require(weather: xr.Dataset, variable: str) -> None:
    """Refuse weather that lacks a variable, saying why it does and what to do."""
    if variable not in weather:
        raise InputError(weather.attrs.get(f"lacks_{variable}", f"the weather has no {variable}."))


def _read(source: WeatherSource, site: Place, partial: bool) -> tuple[xr.Dataset, list[str]]:
    """The dataset, and a complaint for each essential variable that was left out for its gaps."""
    try:
        return _dataset(source, site, partial)
    except InputError as error:
        hint = ""
        if any(entry.format for entry in source.entries()):
            files = [entry.model_copy(update={"format": None}) for entry in source.entries()]
            with suppress(InputError):
                found, _ = _dataset(source.model_copy(update={"format": None, "file": files}), site, partial)
                hint = f" Or leave `format` out: it is then read as `format: {found.format}`."
        raise InputError(f"{error}{hint}") from None


def _dataset(source: WeatherSource, site: Place, partial: bool) -> tuple[xr.Dataset, list[str]]:
    files, place = _files(source, site)
    _check_clocks(files, place)
    names = first_few([file.name for file in files], 1)
    remarks = Remarks()
    remarks.add([(file.name, file.record.remarks) for file in files])
    with about(names):
        if not (holding := [file for file in files if not file.means.empty]):
            reasons = ", ".join(reason for file in files for reason in file.empty.values())
            raise InputError(f"it holds no values: {reasons}. Get another station or period.")
        joined = years.join(holding, remarks)
        time = years.choose(joined, source, holding[0].clock, partial, remarks)
    values, filled, too_many_gaps = years.fill_gaps(
        joined.reindex(time), place, source.max_missing, partial, remarks
    )
    values = sun.without_contradiction(values, time, place, remarks)

    attrs: dict[str, Any] = {name: float(value) for name, value in vars(place).items() if value is not None}
    attrs["utc_offset"] = _standard_time(place, remarks)
    attrs["format"] = ", ".join(dict.fromkeys(file.record.format for file in files))
    attrs["clock"] = ", ".join(dict.fromkeys(format_offset(file.clock) for file in files))
    attrs["step"] = ", ".join(dict.fromkeys(f"{file.step_s / 60:g} min" for file in files))
    lacking = [variable for variable in ESSENTIALS if all(key.variable != variable for key in values)]
    for variable in lacking:
        attrs[f"lacks_{variable}"] = f"{names}: {_why_lacking(variable, files, too_many_gaps)}"
    variables = _variables(values, filled, files)
    pascals, said = pressure.of_site([file.pressure for file in files], time, source.max_missing)
    if pascals is None:
        attrs |= said
    else:
        variables["pressure"] = ("time", pascals, said)
    dataset = xr.Dataset(variables, {"time": time.as_unit("ns")}, attrs | remarks.attrs())
    return dataset, [attrs[f"lacks_{variable}"] for variable in lacking if variable in too_many_gaps]


def _files(source: WeatherSource, site: Place) -> tuple[list[HourlyFile], Place]:
    """Each file's hours, and the site with what it lacks taken from the first file that says."""
    if not source.file:
        raise InputError("no weather file is given. Give the path of one.")
    records = []
    for entry in source.entries():
        with about(entry.file.name):
            documents = open_data(entry.file)
        for document in documents:
            with about(document.name):
                record = formats.read(document, entry, site)
            records.append((document.name, record, entry))
            site = site.otherwise(record.place)
    # Only now is the position known, on which the clock of a file that states none depends.
    files = []
    for name, record, entry in records:
        with about(name):
            files.append(hourly_file.from_record(name, record, entry, site))
        site = files[-1].place
    return files, site


def _check_clocks(files: list[HourlyFile], place: Place) -> None:
    """Check each file's irradiance against the sun. Those too short to tell, a logger's days, go together."""
    lit = [file for file in files if Key("ghi") in file.means]
    groups = [[file] for file in lit if len(file.means) >= sun.SAMPLE_HOURS]
    groups.append([file for file in lit if len(file.means) < sun.SAMPLE_HOURS])
    for group in filter(None, groups):
        remarks = group[0].record.remarks
        if place.longitude is None:
            remarks.notes.append("its clock was not checked against the sun, since there is no longitude.")
            continue
        with about(first_few([file.name for file in group], 1)):
            ghi = years.join(group, Remarks())[Key("ghi")]
            sun.against_noon(ghi, group[0], place.longitude)
            if place.latitude is not None:
                sun.against_extraterrestrial(ghi, place.latitude, place.longitude, remarks)


def _standard_time(place: Place, remarks: Remarks) -> float:
    if place.utc_offset is not None:
        if not place.could_keep(place.utc_offset):
            remarks.warnings.append(
                f"The load is aligned with {format_offset(place.utc_offset)}, which is far from solar time "
                f"at longitude {place.longitude:g}. Check the site's `utc_offset`."
            )
        return float(place.utc_offset)
    if place.solar_offset is None:
        remarks.warnings.append(
            "The site's standard time is taken as UTC. Give its `utc_offset` or `longitude`."
        )
        return 0.0
    remarks.notes.append(
        f"The site's standard time is taken from its longitude as {format_offset(place.solar_offset)}."
    )
    return place.solar_offset


def _why_lacking(variable: str, files: list[HourlyFile], too_many_gaps: dict[str, str]) -> str:
    second = "list a second file under `weather` to supply it"
    if variable in too_many_gaps:
        return f"{too_many_gaps[variable]}. Choose other `years`, raise `max_missing`, or {second}."
    cause = next((f" ({file.empty[variable]})" for file in files if variable in file.empty), "")
    if variable == "ghi" and (tilted := [name for file in files for name in file.record.tilted]):
        return (
            f"its irradiance, '{tilted[0]}', is on a tilted plane, and horizontal irradiance is needed. "
            f"Download it with {files[0].record.offers[variable]}, or {second}."
        )
    unread = f" Not read: {files[0].record.unread}." if files[0].record.unread else ""
    return (
        f"it has no {variable}{cause}. Download it with {files[0].record.offers[variable]}, name the column "
        f"with `columns`, or {second}.{unread}"
    )


def _variables(values: dict[Key, Floats], filled: dict[Key, int], files: list[HourlyFile]) -> dict[str, Any]:
    variables: dict[str, Any] = {}
    for variable, quantity in QUANTITIES.items():
        if not (keys := sorted(key for key in values if key.variable == variable)):
            continue
        origins = (file.origins[key] for key in keys for file in files if key in file.origins)
        attrs = {
            "units": units.usual(quantity).name,
            "filled_hours": max(filled[key] for key in keys),
            "source": "; ".join(dict.fromkeys(origins)),
        }
        if variable == "wind_speed":
            variables["height"] = ("height", [key.height_m for key in keys], {"units": "m"})
            variables[variable] = (("time", "height"), np.column_stack([values[key] for key in keys]), attrs)
        else:
            variables[variable] = ("time", values[keys[0]], attrs)
    return variables
