"""How a weather, load or tariff file is understood, in words: the text of `hybridsize inspect`."""

import calendar
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.errors import InputError, Remarks, about
from hybridsize.keys import validate
from hybridsize.load import formats as load_formats
from hybridsize.load import meter, read_load, urdb
from hybridsize.load.profiles import Profiles, read_profiles
from hybridsize.study.load_keys import LoadSource
from hybridsize.study.weather_keys import WeatherSource
from hybridsize.tables import hourly
from hybridsize.tables.cells import fold
from hybridsize.tables.clock import format_offset
from hybridsize.tables.documents import open_data
from hybridsize.tables.options import TimedFile
from hybridsize.technologies.components import Components
from hybridsize.technologies.tariff_keys import Band, Bands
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
    elif kind == "tariff":
        with about(path.name):
            lines = _tariff(path)
    elif kind == "profiles":
        lines = _profiles(read_profiles(TimedFile.from_entry(path), Components().sources))
    else:
        keys = {key: value for key, value in keys.items() if key not in POSITION}
        lines = _load(read_load(**{kind: path}, **keys), kind)
    shown = (f"  {label:12}{text.removeprefix(f'{path.name}: ')}" for label, text in lines)
    return "\n".join(
        [f"{path.name}: {kind if kind in ('weather', 'profiles', 'tariff') else 'load'}", *shown]
    )


def _kind(path: Path, keys: dict[str, Any]) -> str:
    """`weather`, `profiles`, `tariff`, or the key of `load` under which the file belongs."""
    if keys.keys() & _WEATHER_ONLY:
        return "weather"
    document = open_data(path)[0]
    if not document.is_netcdf and urdb.recognises(document.text):
        return "tariff"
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


def _tariff(path: Path) -> Lines:
    record = urdb.read_record(path, remarks := Remarks())
    lines = [
        ("format", "a URDB record, for the key `tariff` of `grid`"),
        ("name", record.name or "not stated"),
    ]
    kinds = {"energy": record.energy, "flat demand": record.flat_demand, "demand": record.timed_demand}
    for label, rates in kinds.items():
        for number, bands in enumerate(rates.periods if rates else ()):
            assert rates
            price = _prices(bands, "kWh" if label == "energy" else "kW")
            if label == "energy" and pd.notna(sell_price := record.sell_prices[number]):
                price += f"; exports earn {sell_price:g}"
            lines += [(label, price), *(("", f"  {when}") for when in _times(rates.schedule == number))]
    if record.flat_demand and (share := max(record.ratchet_shares)):
        among = _months([month - 1 for month in record.ratchet_months])
        lines.append(
            (
                "ratchet",
                f"{share:.0%} of the peak of the last {record.ratchet_months_back} months, in {among}",
            )
        )
    for label, amount in (("fixed", record.fixed), ("minimum", record.minimum)):
        lines += [(label, f"{money:,.2f} a {per}") for per, money in amount._asdict().items() if money]
    lines.append(("metering", record.metering or "not stated"))
    return lines + _remarks(remarks.attrs())


def _prices(bands: Bands, unit: str) -> str:
    def end(band: Band) -> str:
        return f" up to {band.up_to:,g} {unit}{' for each kW' * band.per_kw}{' a day' * band.daily}"

    return ", then ".join(f"{band.price:g} a {unit}{end(band) * (band is not bands[-1])}" for band in bands)


def _times(is_in: np.ndarray) -> list[str]:
    """A period's, from [month, is_weekend, hour]."""
    months: dict[str, list[int]] = {}
    for month, days in enumerate(is_in):
        spans = [", ".join(f"{a:02}:00–{b + 1:02}:00" for a, b in _runs(np.flatnonzero(day))) for day in days]
        by_day = (
            {"every day": spans[0]} if spans[0] == spans[1] else {"weekdays": spans[0], "weekends": spans[1]}
        )
        if text := "; ".join(f"{kind} {hours}" for kind, hours in by_day.items() if hours):
            months.setdefault(text, []).append(month)
    return [f"{_months(own)}: {text}" for text, own in months.items()] or ["never"]


def _months(months: list[int]) -> str:
    names = calendar.month_abbr[1:]
    return ", ".join(names[a] + f"–{names[b]}" * (b > a) for a, b in _runs(months))


def _runs(numbers: Any) -> list[tuple[int, int]]:
    """The first and the last of each run of consecutive numbers."""
    runs = [list(run) for _, run in groupby(enumerate(numbers), lambda item: item[1] - item[0])]
    return [(int(run[0][1]), int(run[-1][1])) for run in runs]


def _length(time: pd.DatetimeIndex) -> str:
    years = round(len(time) / HOURS_A_YEAR)
    return f"{len(time)} hours" if len(time) < HOURS_A_YEAR else f"{years} year{'s' * (years > 1)}"


def _remarks(attrs: dict[Any, Any]) -> Lines:
    return [(kind, line) for kind in ("note", "warning") for line in attrs[f"{kind}s"].splitlines()]
