"""What the report holds and in which order, as one HTML file that needs nothing else."""

import base64
import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import platformdirs
import vl_convert
import yaml

from hybridsize.files import atomic
from hybridsize.report import cases, notes, wording
from hybridsize.report.blocks import ASSETS, MOST_CARDS, Section, Summary, render
from hybridsize.report.charts import style
from hybridsize.report.sections import (
    answer,
    assumptions,
    bill,
    costs,
    equipment,
    finance,
    fronts,
    inputs,
    lifetime,
    operation,
    optimizers,
    overview,
    programme,
    risk,
    savings,
    scenarios,
)
from hybridsize.report.site import Site
from hybridsize.report.stored import Results

_GLOBALS = "window.vegaEmbed = vegaEmbed;"
# Joined into one module, so each may use what those before it define.
VIEW_SCRIPTS = ("tables.js", "saving.js", "zoom.js", "figures.js")
_SCRIPTS = (*VIEW_SCRIPTS, "sites.js", "folds.js")
_MOST_NOTES = 100
_TOPICS = (
    equipment,
    costs,
    savings,
    bill,
    finance,
    lifetime,
    scenarios,
    fronts,
    risk,
    operation,
    inputs,
    optimizers,
)
_OF_A_PLANT = (equipment, costs, savings, finance, lifetime, operation)  # which follow the reader's case


@dataclass
class Report:
    """The summary and the assumptions, which print on two pages, and then the sections that fold away."""

    results: Results
    summary: Section
    of_all_sites: list[Section]
    details: list[tuple[Site, list[Section]]]
    closing: list[Section]


def gather(results: Results) -> Report:
    plants = [overview.summary(results), overview.side_by_side(results)]
    if results.programme:
        plants = [*programme.sections(results), *plants]
    details = [(site := Site(results, name), _filled(_of_site(site))) for name in results.detailed]
    closing = [optimizers.significance(results), overview.every_row(results)]
    return Report(results, plants[0], _filled(plants[1:]), details, _filled(closing))


def _of_site(site: Site) -> Iterator[Section]:
    if len(site.results.sites) > MOST_CARDS:  # or else the summary has its card
        yield Section("plant", "The plant", "", [Summary([answer.card(site)])])
    yield from (topic.section(site) for topic in _TOPICS if site.results.is_own_case or topic in _OF_A_PLANT)


def _filled(sections: Iterable[Section]) -> list[Section]:
    return [section for section in sections if section.blocks]


def _study(results: Results) -> str:
    keys = {"name": None} | {key: value for key, value in results.study.items() if key != "sites"}
    text = yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, default_flow_style=None)
    # JSON is YAML too, and ten thousand sites take a line each and no time.
    as_json = partial(json.dumps, ensure_ascii=False)
    sites = [f"  {as_json(name)}: {as_json(own)}" for name, own in results.study["sites"].items()]
    return "\n".join([f"{text}sites:", *sites])


def _notes_as_written(results: Results) -> list[str]:
    """With the names of the keys to change, which the page leaves out. The sites in detail come first."""
    rows, sites = results.summary, results.sites.loc[results.detailed]
    written = [
        *results.provenance["cautions"],
        *rows.loc[rows["site"].isin(results.detailed), "note"].unique(),
        *sites["warnings"],
        *sites["notes"],
        *rows["note"].unique()[:_MOST_NOTES],
    ]
    return list(filter(None, dict.fromkeys(written)))[:_MOST_NOTES]


def write(path: Path, report: Report) -> None:
    scripts = [vega(), "\n".join((ASSETS / name).read_text("utf-8") for name in _SCRIPTS)]
    html = render(
        "page.html",
        report=report,
        results=report.results,
        switch=cases.switch(report.results, lambda site: _filled(_of_site(site))),
        following=cases.FOLLOWING,
        bills=equipment.bills(report.results) if report.of_all_sites else None,
        cautions=list(map(notes.in_words, report.results.provenance["cautions"])),
        assumptions=assumptions.section(report.results),
        study=_study(report.results),
        notes=_notes_as_written(report.results),
        scripts=scripts,
        policy=_policy(scripts),
        style=style,
        verdicts=wording.VERDICTS,
    )
    with atomic(path) as draft:
        draft.write_text(html, "utf-8", newline="")


def vega() -> str:
    """Vega, Vega-Lite and Vega-Embed as one script. Bundling takes seconds, so the user's cache keeps it."""
    path = platformdirs.user_cache_path("hybridsize") / f"vega-{version('vl-convert-python')}.txt"
    with suppress(OSError):
        digest, _, kept = path.read_bytes().partition(b"\n")
        if hashlib.sha256(kept).hexdigest().encode() == digest:  # or else it is damaged
            return kept.decode()
    script = vl_convert.javascript_bundle(_GLOBALS).replace("\r\n", "\n")
    with suppress(OSError), atomic(path) as draft:
        draft.write_bytes(f"{hashlib.sha256(script.encode()).hexdigest()}\n{script}".encode())
    return script


def _policy(scripts: list[str]) -> str:
    """The browser is to run these scripts and no other, and to fetch nothing."""
    hashes = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in hashes)
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data:; base-uri 'none'"
    )
