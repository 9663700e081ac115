"""Figures over time. The page zooms one by setting its `x_span`."""

import math

import numpy as np
import pandas as pd

from hybridsize.report.blocks import Figure, Spec, plain
from hybridsize.report.charts import parts, style

POINTER = "pointer"  # the layer that only answers the pointer
_HOUR_MS = 3_600_000
_MOST_DAYS = 1100


def hours_a_step(hours: int) -> int:
    """Days for up to three years, and weeks beyond."""
    return 24 if hours <= 24 * _MOST_DAYS else 24 * 7


def _step_name(hours: int) -> str:
    return "day" if hours_a_step(hours) == 24 else "week"


def condensed(values: pd.Series) -> pd.DataFrame:
    """The `mean`, `low` and `high` of each day or week.

    Steps count from the run's first hour, not from midnight, so that none holds a part of a day.
    """
    step = hours_a_step(len(values))
    whole_days = values.iloc[: len(values) // 24 * 24]
    table = whole_days.groupby(np.arange(len(whole_days)) // step).agg(mean="mean", low="min", high="max")
    return table.set_axis(whole_days.index[::step].round("D"))


def chart(table: pd.DataFrame, layers: list[Spec], tips: dict[str, str], height: int = 200) -> Spec:
    """`table` is indexed by each step's start in local time, and `tips` gives the title of its columns."""
    starts = table.index.as_unit("ms").astype("int64").to_numpy()
    step = int(starts[1] - starts[0])
    span = [int(starts[0]), int(starts[-1]) + step]
    year = " %Y" if span[1] - span[0] > 370 * 24 * _HOUR_MS else ""
    when = {_HOUR_MS: "%-d %B, %H:%M", 24 * _HOUR_MS: f"%-d %B{year}"}.get(step, f"Week from %-d %B{year}")
    data = parts.by_column(
        {str(name): _rounded(values) for name, values in table.items()},
        {"window": [{"op": "row_number", "as": "row"}]},
        {"calculate": f"{span[0]} + (datum.row - 1) * {step}", "as": "start"},
        {"calculate": f"datum.start + {step // 2}", "as": "middle"},
        {"calculate": f"datum.start + {step}", "as": "end"},
        {"calculate": f"utcFormat(datum.start, '{when}')", "as": "when"},
    )
    tooltip = [{"field": name, "title": title, "format": ",~f"} for name, title in tips.items()]
    when_and_tips = [{"field": "when", "title": "title"}, *tooltip]
    encoding = {"x": {"field": "start"}, "x2": {"field": "end"}, "tooltip": when_and_tips}
    pointer = parts.layer("rect", fill=style.INK, fillOpacity=0, clip=True, encoding=encoding)
    zoomed = {"params": [{"name": "x_span", "value": span}], "encoding": {"x": _time_axis(bool(year))}}
    saved = {"steps": {"start": span[0], "step": step, "titles": tips}}  # from which the page makes its CSV
    return parts.chart([*layers, pointer | {"name": POINTER}], height, usermeta=saved, **data, **zoomed)


def line(y: Spec, colour: str) -> Spec:
    look: Spec = {"color": colour, "strokeWidth": 1.3, "strokeJoin": "round"}
    return parts.layer("line", **look, clip=True, encoding={"y": y})


def band(y: Spec, colour: str) -> Spec:
    """From `low` to `high`."""
    ends = {"y": y | {"field": "low"}, "y2": {"field": "high"}}
    return parts.layer("area", color=colour, opacity=0.25, clip=True, encoding=ends)


def of_means(name: str, title: str, unit: str, values: pd.Series, colour: str) -> Figure:
    y = parts.quantity("mean", unit)
    spec = chart(condensed(values)[["mean"]], [line(y, colour)], {"mean": unit}, 170)
    return Figure(name, title, f"A point for each {_step_name(len(values))}.", spec)


def of_ranges(name: str, title: str, unit: str, values: pd.Series, colour: str, zero: bool = True) -> Figure:
    y = parts.quantity("mean", unit, zero=zero)
    tips = {"high": f"Highest ({unit})", "mean": f"Mean ({unit})", "low": f"Lowest ({unit})"}
    caption = f"The mean of each {_step_name(len(values))}, in a band from its lowest to its highest."
    spec = chart(condensed(values), [band(y, colour), line(y, colour)], tips, 170)
    return Figure(name, title, caption, spec)


def _time_axis(has_years: bool) -> Spec:
    # Local time is passed off as UTC, so that the reader's own time zone cannot shift it.
    january = "%Y" if has_years else "%b"
    is_close = f"x_span[1] - x_span[0] < {60 * 24 * _HOUR_MS}"
    form = (
        "utchours(datum.value) || utcminutes(datum.value) ? (datum.index ? '%H:%M' : '%-d %b, %H:%M') "
        f": utcdate(datum.value) > 1 || {is_close} ? '%-d %b' : utcmonth(datum.value) ? '%b' : '{january}'"
    )
    return {
        "field": "middle",
        "type": "temporal",
        "scale": {"type": "utc", "domainRaw": {"expr": "x_span"}},
        "axis": {
            "title": None,
            "labelExpr": f"utcFormat(datum.value, {form})",
            "tickCount": {"expr": "room > 450 ? 9 : 5"},
        },
    }


def _rounded(values: pd.Series) -> list[float | None]:
    """To about a thousandth of the largest."""
    largest = values.abs().max()
    return plain(values.round(min(max(2 - math.floor(math.log10(largest)), 0), 6)) if largest > 0 else values)
