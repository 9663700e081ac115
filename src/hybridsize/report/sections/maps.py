"""The sites on a map: by cost, by best system, and by their option in a programme."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from hybridsize.programme.columns import GRID_EXTENSION, HOME_SYSTEMS, MINI_GRID, NO_OPTION
from hybridsize.report import wording
from hybridsize.report.blocks import Figure, Spec
from hybridsize.report.charts import basemap, parts, style
from hybridsize.report.charts.basemap import Frame
from hybridsize.report.stored import Results
from hybridsize.report.wording import OPTIONS
from hybridsize.results.answers import MEETS

_MOST_NAMED = 12
# Okabe and Ito's colours.
_COLOURS = {MINI_GRID: "#009e73", GRID_EXTENSION: "#0072b2", HOME_SYSTEMS: "#e69f00", NO_OPTION: style.MUTED}
_MOST_NAMES = 1000
_NAME_PX = (110, 18)  # the room that a name needs, across and down
_PX_FOR_EACH_NAME = 45  # of the map's width


def figures(results: Results) -> list[Figure]:
    points = _points(results)
    if len(points) < 2:
        return []
    frame = basemap.frame(points["x"].to_numpy(), points["y"].to_numpy(), has_borders=bool(results.programme))
    sized = points[points["system"] != ""]
    remarks = ["A cross is a site with no design that meets the constraints."] * (len(sized) < len(points))
    caption = " ".join([*remarks, *_not_shown(len(results.sites) - len(points))])
    by_system = parts.by_system(results.study["systems"], sized["system"]) if len(sized) else {}
    maps = [Figure("map-system", "The system at each site", caption, _chart(points, frame, by_system))]
    if sized["cost"].notna().any() and results.has_one_currency:
        by_cost = {"color": _cost_colours(sized["cost"], results.currency)}
        maps.insert(0, Figure("map-cost", "Cost per kWh", caption, _chart(points, frame, by_cost)))
    return maps


def _not_shown(count: int) -> Iterator[str]:
    if count:
        yield f"Not shown: {wording.counted(count, 'site')} with no position, or with wrong keys."


def _points(results: Results) -> pd.DataFrame:
    """The sites that have a position. One with no design that meets the constraints has no `system`."""
    answers = results.answers
    meets = answers["status"].isin(MEETS)
    costs = answers["lcoe"].map(wording.money) + [f" {currency} per kWh" for currency in results.currencies]
    points = _placed(results.positions.assign(site=answers["site"]))
    return points.assign(
        system=wording.as_built(answers).where(meets, "").loc[points.index],
        cost=answers["lcoe"].round(5).loc[points.index],
        outcome=costs.where(meets, results.verdicts.map(wording.VERDICTS)).loc[points.index],
    )


def _placed(sites: pd.DataFrame) -> pd.DataFrame:
    """The `x`, `y` and `site` of each that has a position."""
    sites = sites.dropna(subset=["latitude", "longitude"])
    x = basemap.unwrapped(sites["longitude"].to_numpy()) if len(sites) else np.empty(0)
    return pd.DataFrame({"x": x, "y": sites["latitude"], "site": sites["site"]}).round(4)


def _cost_colours(costs: pd.Series, currency: str) -> Spec:
    # A few very expensive sites must not leave all the others one colour.
    ends = costs.quantile([0.02, 0.98] if len(costs) >= 50 else [0, 1]).tolist()
    return {
        "field": "cost",
        "type": "quantitative",
        "scale": {"scheme": "viridis", "reverse": True, "domain": ends, "clamp": True},
        "legend": {
            "title": f"{currency} per kWh",
            "gradientLength": 220,
            "gradientThickness": 10,
            "tickCount": 4,
        },
    }


def _chart(points: pd.DataFrame, frame: Frame, keys: Spec) -> Spec:
    tip = {"calculate": r"trim(datum.site + '\n' + datum.system) + '\n' + datum.outcome", "as": "tip"}
    return frame.chart(
        [basemap.as_data(points, tip) | {"layer": list(_marks(points, frame, keys))}], len(points)
    )


def _marks(points: pd.DataFrame, frame: Frame, keys: Spec) -> Iterator[Spec]:
    # Marks cover about a sixth of the map together, and grow as it is zoomed.
    size = {"expr": f"clamp(pow({frame.pixels_across}, 2) / {6 * len(points)}, 6, 130)"}
    point = partial(parts.layer, "point", filled=True, opacity=1, size=size, clip=True)
    outline: Spec = {"stroke": style.INK, "strokeWidth": 0.5} if len(points) <= basemap.MOST_IN_SVG else {}
    tip = {"tooltip": parts.TIP}
    if keys:
        yield point(where="datum.system", encoding=keys | tip, **outline)
    if (points["system"] == "").any():
        yield point(where="!datum.system", shape="cross", angle=45, color=style.MUTED, encoding=tip)
    if len(points) <= _MOST_NAMED:
        yield _names(points.assign(share=1), frame, size["expr"])


def of_programme(sites: pd.DataFrame) -> Iterator[Figure]:
    placed = sites.dropna(subset=["latitude", "longitude"])
    if len(placed) < 2:
        return
    points = _settlements(placed)
    frame = basemap.frame(points["x"].to_numpy(), points["y"].to_numpy(), has_borders=True)
    remarks = ["A mark grows with the settlement's people. Zoom in for more names."]
    if not points["funded"].all():
        remarks.append("A hollow mark or a dashed line is not funded.")
    if ((placed["option"] == GRID_EXTENSION) & (placed["line_from"] == "")).any():
        remarks.append("A line from the existing grid is not drawn, since only its length is known.")
    remarks += _not_shown(len(sites) - len(placed))
    layers = [
        *_lines(points, placed["line_from"]),
        _sized_marks(points, frame),
        _names(points, frame, _largest_mark(points, frame)),
    ]
    yield Figure("map-programme", "What to build where", " ".join(remarks), frame.chart(layers, len(points)))


def _settlements(placed: pd.DataFrame) -> pd.DataFrame:
    """The largest first, so that it hides no other."""
    points = _placed(placed).assign(
        option=placed["option"].replace("", NO_OPTION).map(OPTIONS),
        people=placed["people"].round(),
        # Area goes with the square root of the people, or else a city would leave no village visible.
        share=np.sqrt(placed["people"] / max(placed["people"].max(), 1)).fillna(0).round(4),
        rank=placed["rank"],
        funded=placed["funded"].astype(int),
    )
    return points.sort_values("people", ascending=False, kind="stable")


def _lines(points: pd.DataFrame, starts: pd.Series) -> Iterator[Spec]:
    starts = starts[starts != ""]
    if len(starts):
        ends, begins = points.loc[starts.index, ["x", "y", "funded"]], points.loc[starts]
        look: Spec = {
            "strokeWidth": 1.4,
            "strokeDash": {"expr": "datum.funded ? [1, 0] : [3, 2]"},
            "clip": True,
        }
        to = {"x2": {"field": "x2"}, "y2": {"field": "y2"}}
        data = basemap.as_data(ends.assign(x2=begins["x"].to_numpy(), y2=begins["y"].to_numpy()))
        yield data | parts.layer("rule", color=_COLOURS[GRID_EXTENSION], encoding=to, **look)


def _largest_mark(points: pd.DataFrame, frame: Frame) -> str:
    """An expression for its size in square pixels. The marks cover at most a tenth of the map together."""
    weight = points["share"].sum() or 1
    return f"clamp(pow({frame.pixels_across}, 2) / {16 * weight:.6g}, 20, 1.1 * room)"


def _sized_marks(points: pd.DataFrame, frame: Frame) -> Spec:
    present, most = set(points["option"]), max(points["people"].max(), 1)
    colours = {OPTIONS[option]: colour for option, colour in _COLOURS.items() if OPTIONS[option] in present}
    largest = _largest_mark(points, frame)
    decades = 10 ** np.arange(np.floor(np.log10(most)), 0, -1)
    size = {
        "field": "people",
        "type": "quantitative",
        "scale": {
            "type": "sqrt",
            "domain": [0, most],
            "range": [{"expr": f"{largest} / 70"}, {"expr": largest}],
        },
        "legend": {
            "title": "People",
            "values": sorted(decades[:3].tolist()) or [most],
            "format": ",d",
            "direction": "horizontal",
            "symbolFillColor": "white",
            "symbolStrokeColor": style.MUTED,
        },
    }
    tip = (
        r"datum.site + '\n' + format(datum.people, ',') + ' people\n' + datum.option"
        " + (datum.rank ? ', rank ' + format(datum.rank, ',') + (datum.funded ? '' : ', not funded') : '')"
    )
    by_option = parts.keyed("option", colours)
    look = {"fillOpacity": {"expr": "datum.funded ? 0.8 : 0.08"}, "strokeWidth": 1, "opacity": 1}
    return basemap.as_data(points.drop(columns="share"), {"calculate": tip, "as": "tip"}) | {
        "mark": {"type": "point", "filled": True, "clip": True, **look},
        "encoding": {"fill": by_option, "stroke": by_option, "size": size, "tooltip": parts.TIP},
    }


def _names(points: pd.DataFrame, frame: Frame, largest_mark: str) -> Spec:
    """A name shows once the map is wide enough for it to clear all before it. `share` sizes its mark."""
    named = points[["x", "y", "site", "share"]].head(_MOST_NAMES)
    shares = named[["x", "y"]].to_numpy() / [
        frame.east - frame.west,
        (frame.north - frame.south) / frame.aspect,
    ]
    with np.errstate(divide="ignore"):
        clear_at = (_NAME_PX / abs(shares[:, None] - shares)).min(axis=2)
    from_px = np.maximum(np.tril(clear_at, -1).max(axis=1), _PX_FOR_EACH_NAME * np.arange(len(named)))
    shown = {"filter": f"datum.from_px <= {frame.pixels_across}"}
    above = {"expr": f"-3 - sqrt(datum.share * {largest_mark}) / 2"}
    across = "(datum.x - x_span[0]) / (x_span[1] - x_span[0])"
    inwards = {"expr": f"{across} < 0.15 ? 'left' : {across} > 0.85 ? 'right' : 'center'"}  # near an edge
    text = partial(
        parts.layer,
        "text",
        align=inwards,
        fontSize=11,
        baseline="bottom",
        dy=above,
        limit=_NAME_PX[0],
        clip=True,
    )
    halo = text(color="white", stroke="white", strokeWidth=3, strokeJoin="round", opacity=0.85)
    return basemap.as_data(named.assign(from_px=from_px.round())[np.isfinite(from_px)], shown) | {
        "encoding": {"text": {"field": "site"}},
        "layer": [halo, text(color=style.INK)],
    }
