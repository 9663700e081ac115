"""The page, the workbook and the map's data, made from a results folder alone."""

import json
from pathlib import Path

from hybridsize.files import atomic
from hybridsize.report import choice
from hybridsize.report.stored import Results


def build(folder: Path) -> None:
    results = Results(folder)
    answers = choice.answers(results)
    with atomic(folder / "report.html") as draft:
        draft.write_text('<!doctype html><meta charset="utf-8">' + answers.to_html(index=False), "utf-8")
    with atomic(folder / "summary.xlsx") as draft:
        options = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
        results.table("summary").to_excel(draft, index=False, engine="xlsxwriter", engine_kwargs=options)
    sites = results.table("sites").set_index("site").dropna(subset=["latitude", "longitude"])
    places = {
        site: {"type": "Point", "coordinates": [row.longitude, row.latitude]} for site, row in sites.iterrows()
    }
    features = [
        {"type": "Feature", "geometry": places.get(row["site"]), "properties": row}
        for row in json.loads(answers.to_json(orient="records"))
    ]
    with atomic(folder / "sites.geojson") as draft:
        draft.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
