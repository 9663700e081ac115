"""The sites on a map, by cost and by best system."""

import numpy as np
import pandas as pd

from hybridsize.report import choice, wording
from hybridsize.report.blocks import Figure, Spec, plain
from hybridsize.report.charts import parts, style, terrain
from hybridsize.report.stored import Results

_ASPECT = 0.72  # height over width
_PIXELS = 1000
_LEAST_DEGREES = 2
_MOST_IN_SVG = 500


def figures(results: Results, answers: pd.DataFrame) -> list[Figure]:
    placed = results.sites[["latitude", "longitude"]].dropna()
    if len(placed) < 2:
        return []
    rows = answers.loc[placed.index]
    meets = rows["status"].isin(choice.MEETS)
    systems = rows["system"].map(wording.system).where(meets, "")
    x, y = unwrapped(placed["longitude"].to_numpy()), placed["latitude"].to_numpy()
    points = {
        "x": plain(x.round(4)),
        "y": plain(y.round(4)),
        "site": rows["site"].tolist(),
        "system": systems.tolist(),
        "cost": [
            float(wording.money(c).replace(",", "").replace("−", "-")) if ok and np.isfinite(c) else None
            for c, ok in zip(rows["lcoe"], meets, strict=True)
        ],
    }
    frame = _frame(x, y)
    caption = "A cross is a site with no design. " * int(not meets.all())
    if unplaced := len(answers) - len(placed):
        caption += f"Not shown: {wording.counted(unplaced, 'site')} with no known position."
    by_system = parts.by_system(results.study["systems"], systems)
    maps = [Figure("map-system", "The cheapest system", caption, _chart(points, frame, by_system))]
    if meets.any() and results.has_one_currency:
        by_cost = {"color": _cost_colours(rows.loc[meets, "lcoe"], results.currency)}
        maps.insert(0, Figure("map-cost", "Cost per kWh", caption, _chart(points, frame, by_cost)))
    return maps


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


def _chart(points: dict[str, list[object]], frame: Spec, keys: Spec) -> Spec:
    count = len(points["site"])
    size = {
        "expr": f"clamp(room * room / {6 * count} * pow({frame['east'] - frame['x']} / (x_span[1] - x_span[0]), 2), 6, 130)"
    }
    site = {"field": "site", "title": "title"}
    tooltip = [site, {"field": "system", "title": "System"}, {"field": "cost", "title": "Cost per kWh"}]
    mark = {"type": "point", "filled": True, "opacity": 1, "size": size, "clip": True}
    outline = {"stroke": style.INK, "strokeWidth": 0.5} if count <= _MOST_IN_SVG else {}
    layers = [
        {
            "data": {"values": [frame]},
            "mark": {"type": "image", "aspect": False, "clip": True},
            "encoding": {"x2": {"field": "east"}, "y2": {"field": "south"}, "url": {"field": "picture"}},
        },
        {
            **parts.by_column(points),
            "layer": [
                {
                    "transform": [{"filter": "datum.system"}],
                    "mark": mark | outline,
                    "encoding": keys | {"tooltip": tooltip},
                },
                {
                    "transform": [{"filter": "!datum.system"}, {"calculate": "'No design'", "as": "system"}],
                    "mark": mark | {"shape": "cross", "angle": 45, "color": style.INK},
                    "encoding": {"tooltip": tooltip[:2]},
                },
            ],
        },
    ]
    east_of_greenwich = "((datum.value + 540) % 360 - 180)"
    return parts.chart(
        layers,
        round(frame["aspect"] * (parts.WIDTH - 50)),
        params=[
            {"name": "x_span", "value": [frame["x"], frame["east"]]},
            {"name": "y_span", "value": [frame["south"], frame["y"]]},
        ],
        encoding={
            "x": _degrees("x", east_of_greenwich, "W", "E"),
            "y": _degrees("y", "datum.value", "S", "N"),
        },
        usermeta={"aspect": frame["aspect"], "renderer": "svg" if count <= _MOST_IN_SVG else "canvas"},
    )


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
