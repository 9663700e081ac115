"""The sites on a map, by cost and by best system."""

from collections.abc import Iterator
from itertools import combinations

import pandas as pd

from hybridsize.report import choice, wording
from hybridsize.report.blocks import Figure, Spec
from hybridsize.report.charts import basemap, parts, style
from hybridsize.report.charts.basemap import Frame, unwrapped
from hybridsize.report.stored import Results

_MOST_NAMED = 12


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
