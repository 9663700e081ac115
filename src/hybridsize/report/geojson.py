"""Each site's answer and resources as a point for a GIS."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from hybridsize.files import atomic
from hybridsize.report.stored import Results

_RESOURCES = [
    "load_kwh",
    "peak_load_kw",
    "ghi_kwh_m2",
    "wind_hub_speed",
    "pv_capacity_factor",
    "wind_capacity_factor",
]


def write(path: Path, results: Results, answers: pd.DataFrame) -> None:
    """A site with no known position has a null geometry, as RFC 7946 allows."""
    table = answers.rename(columns={name: f"site.{name}" for name in _RESOURCES})  # a label of the same name
    table = table.join(results.sites[_RESOURCES]).replace([np.inf, -np.inf], np.nan)
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    places = results.sites.loc[answers.index, ["longitude", "latitude"]].to_numpy(dtype=float)
    features = [
        {
            "type": "Feature",
            "geometry": None if np.isnan(place).any() else {"type": "Point", "coordinates": place.tolist()},
            "properties": dict(zip(table.columns, row, strict=True)),
        }
        for place, row in zip(places, rows, strict=True)
    ]
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False, allow_nan=False) for feature in features)
    with atomic(path) as draft:
        draft.write_text(f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n', "utf-8", newline="")
