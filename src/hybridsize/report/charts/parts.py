"""The pieces that most figures share."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from hybridsize.report import wording
from hybridsize.report.blocks import Spec
from hybridsize.report.charts import style

WIDTH = 640  # of an exported figure; the page sets `width` and `room` to what it has
TIP = {"field": "tip"}


def chart(layers: list[Spec], height: int = 250, **more: Any) -> Spec:
    return {
        "width": WIDTH,
        "height": height,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "layer": layers,
        **more,
        "params": [{"name": "room", "value": WIDTH}, *more.get("params", [])],
    }


def layer(mark: str, table: pd.DataFrame | None = None, where: str = "", **look: Any) -> Spec:
    """One kind of mark, for its own table or the chart's. Its fields are set by `encoding`."""
    own = {"encoding": look.pop("encoding", None), "transform": where and [{"filter": where}]}
    data = {} if table is None else {"data": records(table)}
    return {"mark": {"type": mark, **look}, **data, **{key: value for key, value in own.items() if value}}


def rule(channel: str, axis: Spec, value: float, tip: str | None = None, colour: str = style.INK) -> Spec:
    """A dashed line across the chart, at a limit or a base case."""
    encoding = {"x": None, "y": None, channel: axis, "tooltip": tip and TIP}
    table = pd.DataFrame({axis["field"]: [value], "tip": [tip]})
    return layer("rule", table, color=colour, strokeDash=[5, 4], encoding=encoding)


def records(table: pd.DataFrame) -> Spec:
    """A small table as data."""
    short = table.map(lambda value: float(f"{value:.7g}") if isinstance(value, float) else value)
    return {"values": short.astype(object).where(table.notna(), None).to_dict("records")}


def by_column(columns: dict[str, list[Any]], *transforms: Spec) -> Spec:
    """A large table as data, without its names repeated in every row."""
    return {"data": {"values": [columns]}, "transform": [{"flatten": list(columns)}, *transforms]}


def quantity(field: str, title: str | None, *, zero: bool = True, **axis: Any) -> Spec:
    return {
        "field": field,
        "type": "quantitative",
        "scale": {"zero": zero},
        "axis": {"title": title, "format": ",~f", "tickCount": 5, **axis},
    }


def spanning(axis: Spec, low: float, high: float, **scale: Any) -> Spec:
    return axis | {"scale": {"domain": [low, high], "nice": False, "zero": False, **scale}}


def project_years(first: int, last: int) -> Spec:
    step = 1 if last <= 9 else 5 if last <= 50 else 10
    ticks = sorted({first, *range(step, last + 1, step)})
    axis = quantity("year", "Project year", values=ticks, tickCount=len(ticks) + 1)
    return spanning(axis, first - 0.6, last + 0.6)


def hours_of_the_day(start: float, end: float) -> Spec:
    return spanning(quantity("hour", "Hour of the day", values=[0, 6, 12, 18, 24]), start, end)


def cases(field: str, title: str, values: Iterable[float]) -> Spec:
    """An axis with a tick at each value that was tried."""
    ticks = sorted({float(value) for value in values})
    labels: Spec = {"format": ",.9~r", "labelOverlap": "greedy", "labelFlush": False}
    axis = quantity(field, title, values=ticks, tickCount=len(ticks) + 1, **labels)
    return spanning(axis, ticks[0], ticks[-1], padding=14)


def rows(field: str, names: Iterable[str]) -> Spec:
    """One bar under another, each named above it, where a phone has room for a long name."""
    axis = {"title": None, "labelAlign": "left", "labelPadding": 0, "labelOffset": -17, "grid": False}
    return {
        "field": field,
        "type": "nominal",
        "scale": {"domain": list(names)},
        "axis": axis | {"labelColor": style.INK, "labelLimit": {"expr": "room - 30"}, "zindex": 1},
    }


def keyed(field: str, values: dict[str, str], **legend: Any) -> Spec:
    """A colour or a shape for each name, with a legend that wraps to the room there is."""
    widths = [30 + 6 * min(len(name), 44) for name in values]
    columns = {
        "expr": f"room - 60 > {sum(widths)} ? {len(widths)} : max(1, floor((room - 60) / {max(widths)}))"
    }
    return {
        "field": field,
        "type": "nominal",
        "scale": {"domain": list(values), "range": list(values.values())},
        "legend": {"title": None, "direction": "horizontal", "columns": columns, **legend},
    }


def by_component(field: str, components: Iterable[str], colours: dict[str, str]) -> Spec:
    present = set(components)
    return keyed(field, {wording.label(part): colour for part, colour in colours.items() if part in present})


def by_system(systems: list[str], present: Iterable[str]) -> Spec:
    """Colour and shape of the field `system`. A study's system has the same ones in every figure."""
    shown = dict.fromkeys(present)
    names = dict.fromkeys(map(wording.system, systems)) | shown
    channels = {"color": style.colours_of(names), "shape": style.shapes_of(names)}
    return {
        channel: keyed("system", {name: value for name, value in values.items() if name in shown})
        for channel, values in channels.items()
    }
