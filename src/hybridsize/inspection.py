"""How a weather or load file is understood, in words: the text of `hybridsize inspect`."""

from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.errors import InputError, about
from hybridsize.keys import validate
from hybridsize.load import formats as load_formats
from hybridsize.load import meter, read_load
from hybridsize.load.profiles import Profiles, read_profiles
from hybridsize.study.load_keys import LoadSource
from hybridsize.study.weather_keys import WeatherSource
from hybridsize.tables import hourly
from hybridsize.tables.cells import fold
from hybridsize.tables.clock import format_offset
from hybridsize.tables.documents import open_data
from hybridsize.tables.options import TimedFile
from hybridsize.technologies.components import Components
from hybridsize.weather import formats, table_columns
from hybridsize.weather.dataset import read_weather
from hybridsize.weather.formats import ninja
from hybridsize.weather.record import ESSENTIALS

Lines = list[tuple[str, str]]
POSITION = {"latitude", "longitude"}
_WEATHER_ONLY = WeatherSource.model_fields.keys() - LoadSource.model_fields.keys() - {"utc_offset"}
_LOAD_ONLY = LoadSource.model_fields.keys() - WeatherSource.model_fields.keys()


def describe(path: str | PathLike[str], **keys: Any) -> str:
    """What is read from a file with these keys of `weather` or `load`. An InputError says why nothing is."""
    [path] = (entry.file for entry in validate(WeatherSource, Path(path)).entries())
    keys = {"partial": True} | {key: value for key, value in keys.items() if value is not None}
    with about(path.name):
        kind = _kind(path, keys)
    if kind == "weather":
        lines = of_weather(read_weather(path, **keys))
    elif kind == "profiles":
        lines = _profiles(read_profiles(TimedFile.from_entry(path), Components().sources))
    else:
        keys = {key: value for key, value in keys.items() if key not in POSITION}
        lines = _load(read_load(**{kind: path}, **keys), kind)
    shown = (f"  {label:12}{text.removeprefix(f'{path.name}: ')}" for label, text in lines)
    return "\n".join([f"{path.name}: {kind if kind in ('weather', 'profiles') else 'load'}", *shown])


def _kind(path: Path, keys: dict[str, Any]) -> str:
    """`weather`, `profiles`, or the key of `load` under which the file belongs."""
    if keys.keys() & _WEATHER_ONLY:
        return "weather"
    document = open_data(path)[0]
    as_load = bool(keys.keys() & _LOAD_ONLY)
    if ninja.recognises(document) and document.table.find(*ninja.OUTPUT) is not None:
        return "profiles"
    if not as_load and next(formats.recognised(document)) != "table":
        return "weather"
    if document.is_netcdf:
        raise InputError("it is NetCDF, but holds neither ERA5's nor NASA POWER's weather. Save it as CSV.")
    if load_formats.recognise(document) != "table":
        return "file"
    table = document.table
    if (
        not as_load
        and table_columns.recognised(table)
        and not meter.LOAD.search(fold(" | ".join(table.headers)))
    ):
        return "weather"
    return "daily_profile" if len(table) == 24 else "file"


def of_weather(weather: xr.Dataset) -> Lines:
    attrs, time = weather.attrs, weather.indexes["time"]
    place = f"{attrs['latitude']:g}, {attrs['longitude']:g}" if attrs.keys() >= POSITION else "not stated"
    place += f"; {attrs['elevation_m']:.0f} m above sea level" if "elevation_m" in attrs else ""
    lines = [
        ("format", attrs["format"]),
        ("place", f"{place}; standard time {format_offset(attrs['utc_offset'])}"),
        ("clock", f"{attrs['clock']}, a row every {attrs['step']}"),
        ("period", f"{hourly.period(time[0], time[-1])} UTC ({_length(time)})"),
    ]
    for name, variable in weather.items():
        gaps = f"{variable.attrs['filled_hours']} hours filled"
        lines += [(str(name), f"{_in_figures(variable)}; {gaps}"), ("", f"from {variable.attrs['source']}")]
    lines += [(name, attrs[f"lacks_{name}"]) for name in ESSENTIALS if name not in weather]
    return lines + _remarks(attrs)


def _in_figures(variable: xr.DataArray) -> str:
    mean = variable.mean("time")
    if "height" in variable.dims:
        return "mean " + ", ".join(f"{each:.2f} m/s at {each.height:g} m" for each in mean)
    if variable.name == "pressure":
        return f"mean {mean / 100:.0f} hPa"
    if variable.name == "temp_air":
        return f"mean {mean:.1f} °C, from {variable.min():.1f} to {variable.max():.1f}"
    if variable.sizes["time"] < HOURS_A_YEAR:
        return f"{mean * 24 / 1000:.2f} kWh/m² a day"
    return f"{mean * HOURS_A_YEAR / 1000:.0f} kWh/m² a year"


def _load(load: pd.Series, key: str) -> Lines:
    time = load.index
    yearly = f", {load.mean() * HOURS_A_YEAR:,.0f} kWh a year" if len(load) >= HOURS_A_YEAR else ""
    found = load.attrs.get("format", "table")
    busiest = load.groupby(time.hour).mean().idxmax()
    return [
        ("format", f"{'a table' if found == 'table' else found}, for the key `{key}` of `load`"),
        ("period", f"{hourly.period(time[0], time[-1])} on local standard time ({_length(time)})"),
        ("energy", f"{load.mean() * 24:,.1f} kWh a day{yearly}"),
        ("power", f"mean {load.mean():.5g} kW, peak {load.max():.5g} kW, busiest from {busiest:02}:00"),
        ("gaps", f"{load.attrs['filled_hours']} hours filled"),
        *_remarks(load.attrs),
    ]


def _profiles(profiles: Profiles) -> Lines:
    time, place = profiles.output.index, profiles.place
    lines = [
        ("format", "Renewables.ninja's output, for a site's `profiles`"),
        ("place", f"{place.latitude}, {place.longitude}"),
        ("period", f"{hourly.period(time[0], time[-1])} UTC ({_length(time)})"),
    ]
    for source, output in profiles.output.items():
        lines.append((str(source), f"{output.mean() * HOURS_A_YEAR:,.0f} kWh a year for each rated kW"))
    return lines + [("note", note) for note in profiles.remarks.notes]


def _length(time: pd.DatetimeIndex) -> str:
    years = round(len(time) / HOURS_A_YEAR)
    return f"{len(time)} hours" if len(time) < HOURS_A_YEAR else f"{years} year{'s' * (years > 1)}"


def _remarks(attrs: dict[Any, Any]) -> Lines:
    return [(kind, line) for kind in ("note", "warning") for line in attrs[f"{kind}s"].splitlines()]
