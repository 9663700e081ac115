"""A site's resources and load, in words and through the year, and what was filled, assumed and checked."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hybridsize.profiles.air import Mast
from hybridsize.report import hourly, notes, wording
from hybridsize.report.blocks import Block, Facts, Figure, Section
from hybridsize.report.charts import parts, style, timeline
from hybridsize.report.site import Site
from hybridsize.technologies.wind import STANDARD_HEIGHT_M, Wind, at_hub

_TEMPERATURE = "#882255"
# A column, its label, and how it reads.
_RESOURCES = {
    "load_kwh": ("Load", "{} kWh a year"),
    "peak_load_kw": ("Peak load", "{} kW"),
    "ghi_kwh_m2": ("Global horizontal irradiation", "{} kWh/m² a year"),
    "mean_temp_c": ("Mean temperature", "{} °C"),
    "wind_hub_speed": ("Mean wind at the hub", "{} m/s"),
    "pv_capacity_factor": ("PV capacity factor", "{}%"),
    "wind_capacity_factor": ("Wind capacity factor, hour by hour", "{}%"),
    "wind_weibull_capacity_factor": ("Wind capacity factor, from the Weibull fit", "{}%"),
    "pv_area_estimate_m2": ("Rule of thumb, PV alone", "{} m²"),
    "turbines_estimate": ("Rule of thumb, wind alone", "{} turbines"),
}
_FILLED = {"ghi": "irradiance", "temp": "temperature", "wind": "wind", "load": "load"}
_WIND_HEIGHT = re.compile(r"(?:^|(?<=\. ))(?:(?!\. ).)*?the wind is taken to be measured at .*?that\. ?")
_SIMPLE_CASES = {"pv": "PV yield against a level panel", "wind": "Wind yield against wind as measured"}


def section(site: Site) -> Section:
    utc_offset = 0 if pd.isna(site.facts["utc_offset"]) else site.facts["utc_offset"]
    weather, load, profiles = (
        hourly.series(site.file(n), utc_offset) for n in ("weather", "load", "profiles")
    )
    blocks: list[Block] = list(_assessment(site))
    has_pv = "pv" in site.results.source_types
    if has_pv and "ghi" in weather:
        title, unit = "Global horizontal irradiation", "kWh/m² a day"
        blocks.append(_daily("irradiance", title, unit, weather["ghi"] * 24 / 1000, style.COLOURS["pv"]))
    if has_pv and "temp_air" in weather:
        blocks.append(
            _with_range("temperature", "Air temperature", "°C", weather["temp_air"], _TEMPERATURE, zero=False)
        )
    if "wind" in site.results.source_types:
        blocks += _wind(site, hourly.wind_by_height(site.file("weather"), utc_offset))
    for part in (name for name in site.results.sources if name in profiles and name in site.results.parts):
        if part not in ("pv", "wind") or not site.file("weather").is_file():
            title, unit = f"{wording.label(part)} output", "kWh a day per rated kW"
            blocks.append(
                _daily(f"{part}-profile", title, unit, profiles[part] * 24, site.results.colours[part])
            )
    if "load" in load:
        blocks += [_daily("load", "Load", "kWh a day", load["load"] * 24, style.INK), _load_day(load["load"])]
    if "grid" in site.results.parts:
        blocks += _grid(profiles, site.currency)
    return Section("inputs", "Inputs", "The load is that of year 1." * site.load_changes, blocks)


def _daily(name: str, title: str, unit: str, values: pd.Series, colour: str) -> Figure:
    table = timeline.condensed(values)[["mean"]]
    spec = timeline.chart(table, [timeline.line("mean", unit, colour)], {"mean": unit}, 170)
    return Figure(name, title, f"A point for each {timeline.step_name(len(values))}.", spec)


def _grid(series: pd.DataFrame, currency: str) -> Iterator[Figure]:
    """The base scenario's prices and outages, where they come from a file or differ by the kind of day."""
    colour = style.COLOURS["grid"]
    for name, title in {"buy_price": "Price of a kWh bought", "sell_price": "Price of a kWh sold"}.items():
        if name in series:
            yield _with_range(name.replace("_", "-"), title, f"{currency} a kWh", series[name], colour)
    if "grid_availability" in series:
        yield _daily("outages", "Grid outages", "Hours a day", (1 - series["grid_availability"]) * 24, colour)


def _with_range(
    name: str, title: str, unit: str, values: pd.Series, colour: str, zero: bool = True
) -> Figure:
    spec = timeline.chart(
        timeline.condensed(values),
        [timeline.band(unit, colour, zero=zero), timeline.line("mean", unit, colour, zero=zero)],
        {"high": f"Highest ({unit})", "mean": f"Mean ({unit})", "low": f"Lowest ({unit})"},
        170,
    )
    caption = f"The mean of each {timeline.step_name(len(values))}, in a band from its lowest to its highest."
    return Figure(name, title, caption, spec)


def _wind(site: Site, speeds: pd.DataFrame) -> Iterator[Figure]:
    if speeds.empty:
        return
    turbine = Wind.model_construct(**site.results.component(site.name, "wind"))
    mast = Mast(speeds.columns.to_numpy(), speeds.to_numpy())
    hub_m = STANDARD_HEIGHT_M if turbine.hub_height_m == "measured" else turbine.hub_height_m
    height = mast.heights[mast.nearest(hub_m)]
    yield _daily("wind", f"Wind speed at {height:g} m", "m/s", speeds[height], style.COLOURS["wind"])
    if "wind" in site.results.parts and pd.notna(site.facts["wind_weibull_k"]):
        yield _weibull(at_hub(mast, turbine)[0], site.facts)


def _weibull(speed: np.ndarray, facts: pd.Series) -> Figure:
    k, c, blowing = facts["wind_weibull_k"], facts["wind_weibull_c"], 1 - facts["wind_calm_share"]
    edges = np.arange(np.floor(speed.max()) + 2)
    seen = np.histogram(speed[speed > 0], edges)[0] / len(speed)
    v = np.linspace(0, edges[-1], 121)[1:]
    with np.errstate(over="ignore", invalid="ignore"):  # a wind that hardly varies has a huge k
        fitted = -blowing * np.diff(np.exp(-((edges / c) ** k)))
        density = np.nan_to_num(blowing * k / c * (v / c) ** (k - 1) * np.exp(-((v / c) ** k)))
    tips = [
        f"{low:g} to {low + 1:g} m/s\nIn the weather: {share:.1%} of hours\nWeibull fit: {fit:.1%}"
        for low, share, fit in zip(edges, seen, fitted, strict=False)
    ]
    bins = pd.DataFrame({"speed": edges[:-1], "end": edges[1:], "share": 100 * seen, "tip": tips})
    layers = [
        {
            "data": parts.records(bins),
            "mark": {"type": "rect", "color": style.COLOURS["wind"], "stroke": "white", "strokeWidth": 1},
            "encoding": {"x2": {"field": "end"}, "y2": {"datum": 0}, "tooltip": parts.TIP},
        },
        {
            "data": parts.records(pd.DataFrame({"speed": v, "share": (100 * density).round(3)})),
            "mark": {"type": "line", "color": style.INK, "strokeWidth": 1.5},
        },
    ]
    encoding = {"x": parts.quantity("speed", "Speed (m/s)"), "y": parts.quantity("share", "% of hours")}
    return Figure(
        "weibull",
        "Wind at the hub, and its Weibull fit",
        f"The line is the fit, with k = {k:.2f} and c = {c:.2f} m/s. "
        f"Calm hours, {1 - blowing:.1%} of all, are left out.",
        parts.chart(layers, 150, encoding=encoding),
    )


def _load_day(load: pd.Series) -> Figure:
    table = load.groupby(load.index.hour).agg(mean="mean", low="min", high="max")
    table["hour"] = table.index + load.index[0].minute / 60 + 0.5
    table["tip"] = [
        f"From {hour:02}:{load.index[0].minute:02}\nHighest: {wording.short(row['high'])} kW\n"
        f"Mean: {wording.short(row['mean'])} kW\nLowest: {wording.short(row['low'])} kW"
        for hour, row in table.iterrows()
    ]
    mean = timeline.line("mean", "kW", style.INK)
    mean["mark"]["point"] = {"color": style.INK, "size": 30}
    mean["encoding"]["tooltip"] = parts.TIP
    x = parts.quantity("hour", "Hour of the day", values=[0, 6, 12, 18, 24])
    x["scale"] = {"domain": [0, 24.5], "nice": False}
    return Figure(
        "load-day",
        "Load through the day",
        "The mean of each hour, in a band from its lowest to its highest.",
        parts.chart(
            [timeline.band("kW", style.MUTED), mean], 150, data=parts.records(table), encoding={"x": x}
        ),
    )


def _assessment(site: Site) -> Iterator[Facts]:
    row = site.facts
    resources = {
        label + " in year 1" * ("load" in name and site.load_changes): form.format(
            wording.amount(100 * row[name] if form.endswith("%") else row[name])
        )
        for name, (label, form) in _RESOURCES.items()
        if pd.notna(row[name]) and _is_relevant(name, site)
    }
    for name in site.results.sources:
        if name in site.results.parts - {*_SIMPLE_CASES} and pd.notna(
            share := row[f"{name}_capacity_factor"]
        ):
            resources[f"{wording.label(name)} capacity factor"] = wording.percent(share)
    if resources:
        yield Facts("Resources and load", resources)
    assumed = row["notes"] if "wind" in site.results.source_types else _WIND_HEIGHT.sub("", row["notes"])
    said = [notes.in_words(text) for text in (row["failure"], row["warnings"], assumed) if text]
    if (checks := dict(_checks(site))) or said:
        yield Facts("Filled, assumed and checked", checks, said)


def _is_relevant(column: str, site: Site) -> bool:
    """sites.csv assesses PV and wind whether or not the study's systems have them."""
    if column.startswith(("ghi", "mean_temp")):
        return "pv" in site.results.source_types
    part = "wind" if column.startswith("turbines") else column.partition("_")[0]
    return part not in _SIMPLE_CASES or part in site.results.parts


def _checks(site: Site) -> Iterator[tuple[str, str]]:
    row, sources = site.facts, [part for part in _SIMPLE_CASES if part in site.results.parts]
    if pd.notna(row["hours"]):
        source = f", from {row['weather_format']}" if row["weather_format"] else ""
        yield "Hours simulated", f"{row['hours']:,.0f}{source}"
    if pd.notna(row["utc_offset"]):
        yield "Local standard time", f"UTC{row['utc_offset']:+g}".replace("-", "−")
    filled = {name: row[f"filled_{key}_hours"] for key, name in _FILLED.items() if _is_relevant(key, site)}
    if any(map(pd.notna, filled.values())):
        gaps = [f"{wording.counted(hours, 'hour')} of {name}" for name, hours in filled.items() if hours > 0]
        yield "Gaps filled", wording.listed(gaps or ["none"])
    if "pv" in sources and pd.notna(row["pv_tilt"]):
        facing = f", facing {row['pv_azimuth']:.0f}° from north" if row["pv_tilt"] else ""
        yield "Panel tilt", f"{row['pv_tilt']:.0f}°{facing}"
    for part in sources:
        if pd.notna(excess := row[f"{part}_yield_over_simple"]):
            yield _SIMPLE_CASES[part], f"{excess:+.1%}".replace("-", "−")
    for part in sources:
        if pd.notna(row[f"{part}_capacity_factor"]):
            yield f"{wording.label(part)} cross-check", _cross_check(row[f"{part}_cross_check"])


def _cross_check(difference: float) -> str:
    if pd.isna(difference):
        return "unchecked: no formula to compare with"
    return "agrees with the published equation"
