"""Each site's answer and resources as a point for a GIS, and a programme's lines."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from hybridsize.files import atomic
from hybridsize.report.stored import Results

_OF_THE_LOAD = ["load_kwh", "peak_load_kw"]
_RESOURCES = ["ghi_kwh_m2", "wind_hub_speed", "pv_capacity_factor", "wind_capacity_factor"]
_OF_PROGRAMME = {name: f"programme_{name}" for name in ("tac", "capex", "lcoe")}  # the others are the plant's


def write(path: Path, results: Results) -> None:
    """A site with no known position has a null geometry, as RFC 7946 allows."""
    answers, added = results.answers, results.sites[_OF_THE_LOAD + _RESOURCES]
    if results.programme:
        added = added.join(results.programme["programme"].set_index("site").rename(columns=_OF_PROGRAMME))
    table = answers.rename(columns={name: f"site.{name}" for name in added})  # a label of the same name
    table = table.join(added).replace([np.inf, -np.inf], np.nan)
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    places = results.positions.loc[answers.index].to_numpy()
    features = [
        {
            "type": "Feature",
            "geometry": None if np.isnan(place).any() else {"type": "Point", "coordinates": place.tolist()},
            "properties": dict(zip(table.columns, row, strict=True)),
        }
        for place, row in zip(places, rows, strict=True)
    ]
    features += _lines(results) if results.programme else []
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False, allow_nan=False) for feature in features)
    with atomic(path) as draft:
        draft.write_text(f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n', "utf-8", newline="")


def _lines(results: Results) -> list[dict[str, Any]]:
    """Those between two settlements. Where a line meets the existing grid is not known."""
    plan = results.programme["programme"]
    shared = plan.loc[plan["line_from"] != "", ["site", "line_from", "line_km", "rank", "funded"]]
    starts, ends = (results.positions.loc[shared[name]].to_numpy().tolist() for name in ("line_from", "site"))
    return [
        {"type": "Feature", "geometry": _line(start, end), "properties": properties}
        for start, end, properties in zip(starts, ends, shared.to_dict("records"), strict=True)
    ]


def _line(start: list[float], end: list[float]) -> dict[str, Any]:
    """RFC 7946 has a line cut in two where it crosses the date line."""
    (x0, y0), (x1, y1) = start, end
    if abs(x1 - x0) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, x0)
    y = y0 + (y1 - y0) * (edge - x0) / ((x1 + 2 * edge - x0) or 1)
    return {"type": "MultiLineString", "coordinates": [[start, [edge, y]], [[-edge, y], end]]}
