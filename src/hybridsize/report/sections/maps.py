"""The sites on a map, by cost and by best system."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from hybridsize.report import choice, wording
from hybridsize.report.blocks import Figure, Spec, plain
from hybridsize.report.charts import parts, style, terrain
from hybridsize.report.stored import Results

_ASPECT = 0.72  # height over width
_PIXELS = 1000
_LEAST_DEGREES = 2
_AXIS_PX = 50
_MOST_NAMED, _MOST_IN_SVG = 12, 500


def figures(results: Results, answers: pd.DataFrame) -> list[Figure]:
    points = _points(results, answers)
    if len(points) < 2:
        return []
    frame = _frame(points["x"].to_numpy(), points["y"].to_numpy())
    sized = points[points["system"] != ""]
    remarks = ["A cross is a site with no design that meets the limits."] * (len(sized) < len(points))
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
    """The sites that have a position. One with no design that meets the limits has no `system`."""
    meets = answers["status"].isin(choice.MEETS)
    costs = [
        wording.cost(cost, "lcoe", unit)
        for cost, unit in zip(answers["lcoe"], results.currencies, strict=True)
    ]
    points = pd.DataFrame(
        {
            "x": results.sites["longitude"],
            "y": results.sites["latitude"].round(4),
            "site": answers["site"],
            "system": wording.as_built(answers).where(meets, ""),
            "cost": answers["lcoe"].round(5),
            "outcome": pd.Series(costs, answers.index).where(
                meets, choice.verdicts(answers).map(wording.VERDICTS)
            ),
        }
    ).dropna(subset=["x", "y"])
    return points.assign(x=unwrapped(points["x"].to_numpy()).round(4)) if len(points) else points


def unwrapped(longitudes: np.ndarray) -> np.ndarray:
    """Longitudes that run on past 180 where that keeps the sites together, as in Fiji."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    return np.where(longitudes < ordered[gaps.argmax()], longitudes + 360, longitudes)


def _frame(x: np.ndarray, y: np.ndarray) -> Spec:
    """The picture round the sites and its edges, true to shape at their middle latitude."""
    middle_x, middle_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    down_for_across = _ASPECT * max(np.cos(np.radians(middle_y)), 0.2)
    across = min(max(1.15 * np.ptp(x), 1.15 * np.ptp(y) / down_for_across, _LEAST_DEGREES), 360)
    down = min(max(across * down_for_across, 1.15 * np.ptp(y)), 180)
    south = np.clip(middle_y - down / 2, -90, 90 - down)
    edges = [round(float(e), 4) for e in (middle_x - across / 2, middle_x + across / 2, south, south + down)]
    aspect = round(float(_ASPECT * down / (across * down_for_across)), 3)
    west, east, south, north = edges
    picture = terrain.picture(west, east, south, north, (_PIXELS, round(_PIXELS * aspect)))
    return {"x": west, "east": east, "y": north, "south": south, "aspect": aspect, "picture": picture}


def _cost_colours(costs: pd.Series, currency: str) -> Spec:
    # A few very dear sites must not leave all the others one colour.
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


def _chart(points: pd.DataFrame, frame: Spec, keys: Spec) -> Spec:
    ground = {
        "data": {"values": [frame]},
        "mark": {"type": "image", "aspect": False, "clip": True},
        "encoding": {"x2": {"field": "east"}, "y2": {"field": "south"}, "url": {"field": "picture"}},
    }
    data = parts.by_column(
        {
            str(name): plain(values) if values.dtype.kind in "if" else values.tolist()
            for name, values in points.items()
        },
        {"calculate": r"trim(datum.site + '\n' + datum.system) + '\n' + datum.outcome", "as": "tip"},
    )
    spans = {"x": [frame["x"], frame["east"]], "y": [frame["south"], frame["y"]]}
    return parts.chart(
        [ground, data | {"layer": list(_marks(points, frame, keys))}],
        round(frame["aspect"] * (parts.WIDTH - _AXIS_PX)),
        params=[{"name": f"{axis}_span", "value": span} for axis, span in spans.items()],
        encoding={
            "x": _degrees("x", "((datum.value + 540) % 360 - 180)", "W", "E"),
            "y": _degrees("y", "datum.value", "S", "N"),
        },
        usermeta={"renderer": "svg" if len(points) <= _MOST_IN_SVG else "canvas"},
    )


def _marks(points: pd.DataFrame, frame: Spec, keys: Spec) -> Iterator[Spec]:
    # Marks cover about a sixth of the map together, and grow as it is zoomed.
    zoom = f"{frame['east'] - frame['x']} / (x_span[1] - x_span[0])"
    size = {"expr": f"clamp(pow(room * {zoom}, 2) / {6 * len(points)}, 6, 130)"}
    mark = {"type": "point", "filled": True, "opacity": 1, "size": size, "clip": True}
    outline = {"stroke": style.INK, "strokeWidth": 0.5} if len(points) <= _MOST_IN_SVG else {}
    cross = {"shape": "cross", "angle": 45, "color": style.MUTED}
    tip = {"tooltip": parts.TIP}
    if keys:
        yield {"transform": [{"filter": "datum.system"}], "mark": mark | outline, "encoding": keys | tip}
    if (points["system"] == "").any():
        yield {"transform": [{"filter": "!datum.system"}], "mark": mark | cross, "encoding": tip}
    if _are_far_apart(points, frame):
        on_left = f"datum.x < {(frame['x'] + frame['east']) / 2}"
        label = {"align": {"expr": f"{on_left} ? 'left' : 'right'"}, "dx": {"expr": f"{on_left} ? 10 : -10"}}
        yield {
            "mark": {"type": "text", "fontSize": 12, "color": style.INK, "limit": 120, "clip": True, **label},
            "encoding": {"text": {"field": "site"}},
        }


def _are_far_apart(points: pd.DataFrame, frame: Spec) -> bool:
    """Whether the sites' names can stand beside them without overlapping, even on a phone."""
    if len(points) > _MOST_NAMED:
        return False
    shares = points[["x", "y"]] / [frame["east"] - frame["x"], frame["y"] - frame["south"]]
    return all((abs(one - other) > [0.6, 0.06]).any() for one, other in combinations(shares.to_numpy(), 2))


def _degrees(field: str, value: str, below: str, above: str) -> Spec:
    label = f"format(abs({value}), '.3~f') + '°' + ({value} < 0 ? '{below}' : {value} > 0 ? '{above}' : '')"
    return {
        "field": field,
        "type": "quantitative",
        "scale": {"domainRaw": {"expr": f"{field}_span"}, "nice": False, "zero": False},
        "axis": {
            "title": None,
            "labelExpr": label,
            "tickCount": 5,
            "grid": False,
            "domain": False,
            "ticks": True,
        },
    }
