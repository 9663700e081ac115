"""A site's resources and load, in words and through the year, and what was filled, assumed and checked."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hybridsize.profiles.air import Mast
from hybridsize.report import hourly, notes, wording
from hybridsize.report.blocks import Block, Facts, Figure, Section
from hybridsize.report.charts import parts, style, timeline
from hybridsize.report.site import Site
from hybridsize.results.columns import added_to
from hybridsize.technologies.wind import STANDARD_HEIGHT_M, Wind, at_hub

_TEMPERATURE = "#882255"
_RESOURCES = ("load_kwh", "peak_load_kw", "ghi_kwh_m2", "mean_temp_c", "wind_hub_speed")
_ESTIMATES = ("wind_weibull_capacity_factor", "pv_area_estimate_m2", "turbines_estimate")
_FILLED = ("filled_ghi_hours", "filled_temp_hours", "filled_wind_hours", "filled_load_hours")
_ALWAYS_ASSESSED = ("pv", "wind")


def section(site: Site) -> Section:
    utc_offset = 0 if pd.isna(site.facts["utc_offset"]) else site.facts["utc_offset"]
    weather, load, profiles = (
        hourly.series(site.file(n), utc_offset) for n in ("weather", "load", "profiles")
    )
    blocks: list[Block] = list(_assessment(site))
    has_pv = "pv" in site.results.source_types
    if has_pv and "ghi" in weather:
        blocks.append(irradiation(weather["ghi"]))
    if has_pv and "temp_air" in weather:
        air = weather["temp_air"]
        blocks.append(
            timeline.of_ranges("temperature", "Air temperature", "°C", air, _TEMPERATURE, zero=False)
        )
    if "wind" in site.results.source_types:
        blocks += _wind(site, hourly.wind_by_height(site.file("weather"), utc_offset))
    for part in (name for name in site.results.sources if name in profiles and name in site.results.parts):
        if part not in _ALWAYS_ASSESSED or not site.file("weather").is_file():
            title, unit = f"{wording.label(part)} output", "kWh a day per rated kW"
            blocks.append(
                timeline.of_means(
                    f"{part}-profile", title, unit, profiles[part] * 24, site.results.colours[part]
                )
            )
    if "load" in load:
        blocks += of_load(load["load"])
    if "grid" in site.results.parts:
        blocks += _grid(profiles, site.currency)
    when = site.results.load_basis(site.name)
    return Section("inputs", "Inputs", f"The load is as it is {when}." * bool(when), blocks)


def irradiation(ghi: pd.Series) -> Figure:
    title, unit = "Global horizontal irradiation", "kWh/m² a day"
    return timeline.of_means("irradiance", title, unit, ghi * 24 / 1000, style.COLOURS["pv"])


def of_load(kw: pd.Series) -> list[Figure]:
    return [
        timeline.of_means("load", "Load", "kWh a day", kw * 24, style.INK),
        through_the_day("load-day", "Load through the day", "kW", kw),
    ]


def _grid(series: pd.DataFrame, currency: str) -> Iterator[Figure]:
    """The base scenario's prices and outages, where they come from a file or differ by the kind of day."""
    colour = style.COLOURS["grid"]
    for name, title in {"buy_price": "Price of a kWh bought", "sell_price": "Price of a kWh sold"}.items():
        if name in series:
            yield timeline.of_ranges(name.replace("_", "-"), title, f"{currency} a kWh", series[name], colour)
    if "grid_availability" in series:
        yield timeline.of_means(
            "outages", "Grid outages", "Hours a day", (1 - series["grid_availability"]) * 24, colour
        )


def _wind(site: Site, speeds: pd.DataFrame) -> Iterator[Figure]:
    if speeds.empty:
        return
    turbine = Wind.model_construct(**site.results.component(site.name, "wind"))
    mast = Mast(speeds.columns.to_numpy(), speeds.to_numpy())
    hub_m = STANDARD_HEIGHT_M if turbine.hub_height_m == "measured" else turbine.hub_height_m
    height = mast.heights[mast.nearest(hub_m)]
    yield timeline.of_means(
        "wind", f"Wind speed at {height:g} m", "m/s", speeds[height], style.COLOURS["wind"]
    )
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
    curve = pd.DataFrame({"speed": v, "share": (100 * density).round(3)})
    ends = {"x2": {"field": "end"}, "y2": {"datum": 0}, "tooltip": parts.TIP}
    layers = [
        parts.layer("rect", bins, color=style.COLOURS["wind"], stroke="white", strokeWidth=1, encoding=ends),
        parts.layer("line", curve, color=style.INK, strokeWidth=1.5),
    ]
    encoding = {"x": parts.quantity("speed", "Speed (m/s)"), "y": parts.quantity("share", "% of hours")}
    return Figure(
        "weibull",
        "Wind at the hub, and its Weibull fit",
        f"The line is the fit, with k = {k:.2f} and c = {c:.2f} m/s. "
        f"Calm hours, {1 - blowing:.1%} of all, are left out.",
        parts.chart(layers, 150, encoding=encoding),
    )


def through_the_day(name: str, title: str, unit: str, values: pd.Series) -> Figure:
    table = values.groupby(values.index.hour).agg(mean="mean", low="min", high="max")
    table["hour"] = table.index + values.index[0].minute / 60 + 0.5
    table["tip"] = [
        f"From {hour:02}:{values.index[0].minute:02}\nHighest: {wording.short(row['high'])} {unit}\n"
        f"Mean: {wording.short(row['mean'])} {unit}\nLowest: {wording.short(row['low'])} {unit}"
        for hour, row in table.iterrows()
    ]
    y, dots = parts.quantity("mean", unit), {"color": style.INK, "size": 30}
    mean = parts.layer("line", color=style.INK, point=dots, encoding={"y": y, "tooltip": parts.TIP})
    layers, x = [timeline.band(y, style.MUTED), mean], parts.hours_of_the_day(0, 24.5)
    spec = parts.chart(layers, 150, data=parts.records(table), encoding={"x": x})
    caption = "The mean of each hour, in a band from its lowest to its highest."
    return Figure(name, title, caption, spec)


def _assessment(site: Site) -> Iterator[Facts]:
    row, results = site.facts, site.results
    factors = [f"{name}_capacity_factor" for name in results.sources if name in results.parts]
    names = [
        name for name in (*_RESOURCES, *factors, *_ESTIMATES, *added_to("sites")) if _is_relevant(name, site)
    ]
    if resources := site.glossary.facts(row, names):
        when = f" {results.load_basis(site.name)}".rstrip()
        yield Facts(
            "Resources and load",
            {name + when * ("load" in name.lower()): text for name, text in resources.items()},
        )
    said = [notes.in_words(text) for text in row[["failure", "warnings", "notes"]] if text]
    if (checks := dict(_checks(site))) or said:
        yield Facts("Filled, assumed and checked", checks, said)


def _is_relevant(column: str, site: Site) -> bool:
    """sites.csv assesses PV and wind whether or not the study's systems have them."""
    if column.startswith(("ghi", "mean_temp")):
        return "pv" in site.results.source_types
    part = "wind" if column.startswith("turbines") else column.partition("_")[0]
    return part not in _ALWAYS_ASSESSED or part in site.results.parts


def _checks(site: Site) -> Iterator[tuple[str, str]]:
    row, sources = site.facts, [part for part in _ALWAYS_ASSESSED if part in site.results.parts]
    if pd.notna(row["hours"]):
        source = f", from {row['weather_format']}" if row["weather_format"] else ""
        yield "Hours simulated", f"{row['hours']:,.0f}{source}"
    if pd.notna(row["utc_offset"]):
        yield "Local standard time", f"UTC{row['utc_offset']:+g}".replace("-", "−")
    filled = [name for name in _FILLED if _is_relevant(name.removeprefix("filled_"), site)]
    if row[filled].notna().any():
        yield from (site.glossary.facts(row, filled, but_zeros=True) or {"Gaps filled": "none"}).items()
    if "pv" in sources and pd.notna(row["pv_tilt"]):
        facing = f", facing {row['pv_azimuth']:.0f}° from north" if row["pv_tilt"] else ""
        yield "Panel tilt", f"{row['pv_tilt']:.0f}°{facing}"
    for part in sources:
        if pd.notna(excess := row[name := f"{part}_yield_over_simple"]):
            yield site.glossary.entry(name).heading, f"{excess:+.1%}".replace("-", "−")
        if pd.notna(row[f"{part}_capacity_factor"]):
            is_checked = pd.notna(row[name := f"{part}_cross_check"])
            said = (
                "agrees with the published equation"
                if is_checked
                else "unchecked: no formula to compare with"
            )
            yield site.glossary.entry(name).heading, said
