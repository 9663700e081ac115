"""The sites on a map: by cost, by best system, and by their option in a programme."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from hybridsize.programme.columns import GRID_EXTENSION, HOME_SYSTEMS, MINI_GRID, NO_OPTION
from hybridsize.report import choice, wording
from hybridsize.report.blocks import Figure, Spec
from hybridsize.report.charts import basemap, parts, style
from hybridsize.report.charts.basemap import Frame, unwrapped
from hybridsize.report.stored import Results
from hybridsize.report.wording import OPTIONS

_MOST_NAMED = 12
# Okabe and Ito's colours.
_COLOURS = {MINI_GRID: "#009e73", GRID_EXTENSION: "#0072b2", HOME_SYSTEMS: "#e69f00", NO_OPTION: style.MUTED}
_MOST_NAMES = 1000
_NAME_PX = (110, 18)  # the room that a name needs, across and down
_PX_FOR_EACH_NAME = 45  # of the map's width


def figures(results: Results, answers: pd.DataFrame) -> list[Figure]:
    points = _points(results, answers)
    if len(points) < 2:
        return []
    frame = basemap.frame(points["x"].to_numpy(), points["y"].to_numpy(), has_borders=bool(results.programme))
    sized = points[points["system"] != ""]
    remarks = ["A cross is a site with no design that meets the constraints."] * (len(sized) < len(points))
    if unplaced := len(answers) - len(points):
        remarks.append(
            f"Not shown: {wording.counted(unplaced, 'site')} with no position, or with wrong keys."
        )
    caption = " ".join(remarks)
    by_system = parts.by_system(results.study["systems"], sized["system"]) if len(sized) else {}
    maps = [Figure("map-system", "The cheapest system", caption, _chart(points, frame, by_system))]
    if sized["cost"].notna().any() and results.has_one_currency:
        by_cost = {"color": _cost_colours(sized["cost"], results.currency)}
        maps.insert(0, Figure("map-cost", "Cost per kWh", caption, _chart(points, frame, by_cost)))
    return maps


def _points(results: Results, answers: pd.DataFrame) -> pd.DataFrame:
    """The sites that have a position. One with no design that meets the constraints has no `system`."""
    meets = answers["status"].isin(choice.MEETS)
    costs = [
        wording.cost(cost, "lcoe", unit)
        for cost, unit in zip(answers["lcoe"], results.currencies, strict=True)
    ]
    points = pd.DataFrame(
        {
            "x": results.positions["longitude"],
            "y": results.positions["latitude"].round(4),
            "site": answers["site"],
            "system": wording.as_built(answers).where(meets, ""),
            "cost": answers["lcoe"].round(5),
            "outcome": pd.Series(costs, answers.index).where(
                meets, choice.verdicts(answers).map(wording.VERDICTS)
            ),
        }
    ).dropna(subset=["x", "y"])
    return points.assign(x=unwrapped(points["x"].to_numpy()).round(4)) if len(points) else points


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
    mark = {"type": "point", "filled": True, "opacity": 1, "size": size, "clip": True}
    outline = {"stroke": style.INK, "strokeWidth": 0.5} if len(points) <= basemap.MOST_IN_SVG else {}
    cross = {"shape": "cross", "angle": 45, "color": style.MUTED}
    tip = {"tooltip": parts.TIP}
    if keys:
        yield {"transform": [{"filter": "datum.system"}], "mark": mark | outline, "encoding": keys | tip}
    if (points["system"] == "").any():
        yield {"transform": [{"filter": "!datum.system"}], "mark": mark | cross, "encoding": tip}
    if _are_far_apart(points, frame):
        on_left = f"datum.x < {(frame.west + frame.east) / 2}"
        label = {"align": {"expr": f"{on_left} ? 'left' : 'right'"}, "dx": {"expr": f"{on_left} ? 10 : -10"}}
        yield {
            "mark": {"type": "text", "fontSize": 12, "color": style.INK, "limit": 120, "clip": True, **label},
            "encoding": {"text": {"field": "site"}},
        }


def _are_far_apart(points: pd.DataFrame, frame: Frame) -> bool:
    """Whether the sites' names can stand beside them without overlapping, even on a phone."""
    if len(points) > _MOST_NAMED:
        return False
    shares = points[["x", "y"]] / [frame.east - frame.west, frame.north - frame.south]
    return all((abs(one - other) > [0.6, 0.06]).any() for one, other in combinations(shares.to_numpy(), 2))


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
    if unplaced := len(sites) - len(placed):
        remarks.append(
            f"Not shown: {wording.counted(unplaced, 'site')} with no position, or with wrong keys."
        )
    layers = [*_lines(points, placed["line_from"]), _sized_marks(points, frame), _names(points, frame)]
    yield Figure("map-programme", "What to build where", " ".join(remarks), frame.chart(layers, len(points)))


def _settlements(placed: pd.DataFrame) -> pd.DataFrame:
    """The largest first, so that it hides no other."""
    points = pd.DataFrame(
        {
            "x": basemap.unwrapped(placed["longitude"].to_numpy()).round(4),
            "y": placed["latitude"].round(4),
            "site": placed["site"],
            "option": placed["option"].replace("", NO_OPTION).map(OPTIONS),
            "people": placed["people"].round(),
            "rank": placed["rank"],
            "funded": placed["funded"].astype(int),
        }
    )
    return points.sort_values("people", ascending=False, kind="stable")


def _lines(points: pd.DataFrame, starts: pd.Series) -> Iterator[Spec]:
    starts = starts[starts != ""]
    if len(starts):
        ends, begins = points.loc[starts.index, ["x", "y", "funded"]], points.loc[starts]
        dashes = {"expr": "datum.funded ? [1, 0] : [3, 2]"}
        yield basemap.as_data(ends.assign(x2=begins["x"].to_numpy(), y2=begins["y"].to_numpy())) | {
            "mark": {
                "type": "rule",
                "color": _COLOURS[GRID_EXTENSION],
                "strokeWidth": 1.4,
                "strokeDash": dashes,
                "clip": True,
            },
            "encoding": {"x2": {"field": "x2"}, "y2": {"field": "y2"}},
        }


def _largest_mark(points: pd.DataFrame, frame: Frame) -> str:
    """An expression for its size in square pixels. The marks cover at most a tenth of the map together."""
    weight = _shares_of_largest(points).sum() or 1
    return f"clamp(pow({frame.pixels_across}, 2) / {16 * weight:.6g}, 20, 1.1 * room)"


def _shares_of_largest(points: pd.DataFrame) -> pd.Series:
    """The area goes with the square root of the people, or else a city would leave no village visible."""
    return np.sqrt(points["people"] / max(points["people"].max(), 1)).fillna(0)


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
    return basemap.as_data(points, {"calculate": tip, "as": "tip"}) | {
        "mark": {"type": "point", "filled": True, "clip": True, **look},
        "encoding": {"fill": by_option, "stroke": by_option, "size": size, "tooltip": parts.TIP},
    }


def _names(points: pd.DataFrame, frame: Frame) -> Spec:
    """A name shows once the map is wide enough for it to clear those of all larger settlements."""
    named = points[["x", "y", "site"]].assign(share=_shares_of_largest(points).round(4)).head(_MOST_NAMES)
    shares = named[["x", "y"]].to_numpy() / [
        frame.east - frame.west,
        (frame.north - frame.south) / frame.aspect,
    ]
    with np.errstate(divide="ignore"):
        clear_at = (_NAME_PX / abs(shares[:, None] - shares)).min(axis=2)
    from_px = np.maximum(np.tril(clear_at, -1).max(axis=1), _PX_FOR_EACH_NAME * np.arange(len(named)))
    shown = {"filter": f"datum.from_px <= {frame.pixels_across}"}
    above = {"expr": f"-3 - sqrt(datum.share * {_largest_mark(points, frame)}) / 2"}
    text = {
        "type": "text",
        "fontSize": 11,
        "baseline": "bottom",
        "dy": above,
        "limit": _NAME_PX[0],
        "clip": True,
    }
    halo = {"color": "white", "stroke": "white", "strokeWidth": 3, "strokeJoin": "round", "opacity": 0.85}
    return basemap.as_data(named.assign(from_px=from_px.round())[np.isfinite(from_px)], shown) | {
        "encoding": {"text": {"field": "site"}},
        "layer": [{"mark": text | halo}, {"mark": text | {"color": style.INK}}],
    }
