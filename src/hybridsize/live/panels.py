"""What the page shows, as HTML from the report's own sections and templates."""

import json
from collections import defaultdict
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hybridsize import inspection
from hybridsize.keys import as_written
from hybridsize.live.sizing import Found, Sizing
from hybridsize.model import flows
from hybridsize.report import notes, wording
from hybridsize.report.blocks import Block, Facts, KeyFigure, Section, Summary, render
from hybridsize.report.charts import style, timeline
from hybridsize.report.glossary import Glossary
from hybridsize.report.sections import answer, costs, equipment, inputs, operation
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.results import baseline, columns, files, financing, rows, sites
from hybridsize.results.answers import MEETS
from hybridsize.results.columns import Row
from hybridsize.stages import load, problems, profiles, weather
from hybridsize.study import countries, roster, schema, views

_KEY_FIGURES = ("capex", "tac", "lcoe", "renewable_fraction")
_LABELS = {"ghi": "Sun", "dni": "Direct sun", "dhi": "Diffuse sun", "temp_air": "Air", "wind_speed": "Wind"}


def headline(sizing: Sizing, row: Row, is_final: bool, pinned: Row | None) -> dict[str, Any]:
    """The design in brief. `pinned` is the plant to compare with, as it would do now."""
    members, has_design = sizing.study.roster, pd.notna(row["tac"])
    glossary, looks = Glossary(members, sizing.setup.economics.currency), roster.looks(members)

    def brief(own: Row, other: Row | None = None) -> dict[str, Any]:
        figures = [
            KeyFigure(
                glossary.entry(name).brief, *glossary.amount(name, own[name]), _change(name, own, other)
            )
            for name in _KEY_FIGURES
        ]
        design = wording.design(pd.Series(own), looks) or wording.system(own["system"])
        return {
            "design": design,
            "options": wording.options(own),
            "figures": figures,
            "meets": own["status"] in MEETS,
        }

    verdict = row["verdict"] if is_final else "searching"
    why = notes.in_words(row["note"]) if is_final and row["status"] not in MEETS else ""
    shown = brief(row, pinned) if has_design else None
    html = render("headline.html", shown=shown, pinned=pinned and brief(pinned), why=why, is_final=is_final)
    words = wording.VERDICTS.get(verdict, "Best known, proving…" if has_design else "Searching…")
    if verdict == "feasible" and len(sizing.systems) == 1 and 0 < row["gap"] < 1:
        words += f": the best may cost {wording.percent(row['gap'], 2)} less"
    return {"verdict": verdict, "words": words, "html": html, "has_design": bool(has_design)}


def _change(name: str, row: Row, other: Row | None) -> str:
    if not other or name == "renewable_fraction" or not other[name]:
        return ""
    return f"{(row[name] - other[name]) / abs(other[name]):+.1%} against pinned".replace("-", "−")


def of_weather(dataset: xr.Dataset | None) -> str:
    if dataset is None:
        return _html([Facts("The site brings its own profiles", {}, ["It needs no weather."])])
    time = dataset.indexes["time"] + pd.Timedelta(hours=dataset.utc_offset)
    blocks: list[Block] = []
    if "ghi" in dataset:
        ghi = pd.Series(dataset["ghi"].data, time)
        blocks += [
            inputs.irradiation(ghi),
            inputs.through_the_day("sun-day", "Sun through the day", "W/m²", ghi),
        ]
    if "wind_speed" in dataset:
        top = dataset["wind_speed"].isel(height=-1)
        title = f"Wind speed at {top.height.item():g} m"
        blocks.append(
            timeline.of_means("wind", title, "m/s", pd.Series(top.data, time), style.COLOURS["wind"])
        )
    return _html([*blocks, _as_read("How the weather was read", inspection.of_weather(dataset))])


def of_load(dataset: xr.Dataset) -> str:
    kw = pd.Series(dataset["load"].data, dataset.indexes["time"] + pd.Timedelta(hours=dataset.utc_offset))
    lines = [
        ("energy", f"{wording.amount(dataset.daily_kwh)} kWh a day"),
        ("peak", f"{wording.amount(kw.max())} kW"),
        ("gaps", f"{dataset.filled_hours} hours filled"),
        *((kind, line) for kind in ("note", "warning") for line in dataset.attrs[f"{kind}s"].splitlines()),
    ]
    return _html([*inputs.of_load(kw), _as_read("How the load was read", lines)])


def _as_read(title: str, lines: list[tuple[str, str]]) -> Facts:
    remarks = [f"{kind.title()}: {text}" for kind, text in lines if kind in ("note", "warning")]
    items = {label: text for label, text in lines if label not in ("", "note", "warning") and text}
    return Facts(title, {_LABELS.get(label, label.title()): text for label, text in items.items()}, remarks)


def of_design(sizing: Sizing, found: dict[str, Found]) -> str:
    """The report reads stored results, so these are stored for a moment."""
    with TemporaryDirectory(prefix="hybridsize-") as scratch:
        _store(Path(scratch), sizing, found)
        site = Site(Results(Path(scratch)), sizing.site)
        own, hours = found[site.answer["system"]], pd.DataFrame()
        if own.answer.design is not None:
            hours = pd.DataFrame(flows.by_hour(own.problem, own.answer.design), own.problem.hours.local_time)
        sections = [operation.section(site, hours), costs.section(site), equipment.section(site)]
        blocks = [Summary([answer.card(site)]), *(block for section in sections for block in section.blocks)]
    return _html(blocks)


def _store(folder: Path, sizing: Sizing, found: dict[str, Found]) -> None:
    study, name, limits, setup = sizing.study, sizing.site, [sizing.limit], sizing.setup
    site, members = study.sites[name].site, study.roster
    assert site
    search = sizing.settings.model_copy(update={"optimizers": {"exact": schema.Optimizer()}, "fronts": []})
    key = {"site": name, "scenario": "base"}
    baselines = problems.baselines(*sizing.hours, setup, search, search, limits)
    tables = defaultdict(list, baseline.tables(baselines, key | {"system": setup.baseline}))
    tables |= financing.finished_baselines(tables.pop("sized"), financing.Terms.of(setup))
    for system, own in sizing.systems.items():
        warnings, proofs = problems.warnings(*sizing.hours, own), [found[system].answer]
        for table, more in rows.size(
            own, limits, search, key | {"system": system}, warnings, baselines, proofs=proofs
        ).items():
            tables[table] += more
    keys = study.as_study_file({name: site})
    keys |= {"sites": {name: keys["sites"][name]}, "max_lpsp": limits, "scenarios": {}, "programme": None}
    facts = [
        weather.facts(sizing.weather),
        load.facts(sizing.hours[0]),
        profiles.facts(sizing.hours[1], members),
    ]
    tables["sites"] = [sites.row(name, keys["sites"][name], [_said(each) for each in facts], None, [])]
    for table, header in (columns.tables(members) | {"sites": columns.sites(members)}).items():
        files.write(folder / f"{table}.csv", header, files.lines(tables[table], header))
    keys = views.map_files(keys, lambda path: as_written(path, study.folder))
    provenance = {"study": keys, "components": members, "detailed_sites": [name], "cautions": []}
    (folder / "provenance.json").write_text(json.dumps(provenance), "utf-8")


def _said(facts: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in facts.items() if value is not None}


def _html(blocks: list[Block]) -> str:
    return render("panel.html", blocks=Section("", "", "", blocks).blocks, verdicts=wording.VERDICTS)


@cache
def world() -> list[dict[str, Any]]:
    """Each country's name, its outline as an SVG path in degrees, and a point in it."""
    import shapely

    outlines = []
    for country in countries.in_box(-180, -90, 180, 90):
        parts = sorted(shapely.get_parts(country.shape), key=lambda part: -part.area)
        kept = [part.simplify(0.04) for k, part in enumerate(parts) if not k or part.area > 0.01]
        rings = (np.round(part.exterior.coords, 2).tolist() for part in kept)
        path = "".join("M" + " ".join(f"{x},{-y}" for x, y in ring) + "Z" for ring in rings)
        outlines.append({"name": country.name, "path": path, "box": parts[0].bounds})
    return sorted(outlines, key=lambda each: each["name"])
