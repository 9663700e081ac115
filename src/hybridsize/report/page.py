"""What the report holds and in which order, as one HTML file that needs nothing else."""

import base64
import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import platformdirs
import vl_convert
import yaml

from hybridsize.files import atomic
from hybridsize.report import choice, notes, wording
from hybridsize.report.blocks import ASSETS, MOST_CARDS, Block, KeyFigure, Section, render
from hybridsize.report.charts import style
from hybridsize.report.sections import (
    answer,
    assumptions,
    costs,
    equipment,
    finance,
    inputs,
    lifetime,
    maps,
    operation,
    optimizers,
    overview,
    programme,
    savings,
    scenarios,
)
from hybridsize.report.site import Site
from hybridsize.report.stored import Results

_GLOBALS = "window.vegaEmbed = vegaEmbed;"
# Joined into one module, so each may use what those before it define.
_SCRIPTS = ("tables.js", "zoom.js", "figures.js", "sites.js", "folds.js")
_MOST_NOTES = 100


@dataclass
class Origin:
    study: str
    versions: dict[str, str]
    inputs: list[dict[str, str]]
    notes: list[str]  # as the tables have them, with the names of the keys to change


def _origin(results: Results) -> Origin:
    settings = {key: value for key, value in results.study.items() if key != "sites"}
    text = yaml.safe_dump(
        {"name": None} | settings, sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    # JSON is YAML too, and ten thousand sites take a line each and no time.
    sites = [f"  {_json(name)}: {_json(keys)}" for name, keys in results.study["sites"].items()]
    study = "\n".join([f"{text}sites:", *sites])
    return Origin(study, results.provenance["versions"], results.provenance["inputs"], _notes(results))


def _notes(results: Results) -> list[str]:
    """Those that the rest of the page has reworded, with the sites in detail first."""
    rows, sites = results.summary, results.sites.loc[results.detailed]
    written = [
        *results.provenance["cautions"],
        *rows.loc[rows["site"].isin(results.detailed), "note"].unique(),
        *sites["warnings"],
        *sites["notes"],
        *rows["note"].unique()[:_MOST_NOTES],
    ]
    return [note for note in dict.fromkeys(written) if notes.in_words(note) != note][:_MOST_NOTES]


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


@dataclass
class Detail:
    site: Site
    card: answer.Card | None  # where the answer at the top has none for it
    sections: list[Section]


@dataclass
class Report:
    """The summary, which prints on two pages, and then the sections that fold away."""

    title: str
    cautions: list[str]
    programme: programme.Opening | None
    terms: list[str]
    cards: list[answer.Card]
    savings: tuple[str, list[KeyFigure]]  # of all sites together
    tally: list[KeyFigure]
    findings: list[str]
    overview: Section
    assumptions: Section
    of_all_sites: list[Section]
    details: list[Detail]
    closing: list[Section]
    origin: Origin
    colours: dict[str, str]


def gather(results: Results, answers: pd.DataFrame) -> Report:
    is_few = len(answers) <= MOST_CARDS
    verdicts = choice.verdicts(answers)
    carded = answers.index if is_few else results.detailed
    sites = {name: Site(results, name, answers.loc[name]) for name in carded}
    cards = {name: answer.card(site, verdicts[name]) for name, site in sites.items()}
    only_site = sites[answers.index[0]] if len(answers) == 1 else None
    opening = programme.opening(results, answers) if results.programme else None
    site_maps: list[Block] = [] if only_site else list(maps.figures(results, answers))
    table: list[Block] = [] if only_site and not opening else [overview.sites(results, answers)]
    of_all_sites = [
        *([opening.ranking] if opening else []),
        Section("sites", "Sites side by side", "", site_maps + table if is_few else table),
    ]
    return Report(
        title=results.title,
        cautions=list(map(notes.in_words, results.provenance["cautions"])),
        programme=opening,
        terms=list(overview.terms(results)),
        cards=list(cards.values()) if is_few else [],
        savings=savings.of_all_sites(results, answers),
        tally=[] if is_few else overview.tally(results, answers),
        findings=[]
        if is_few
        else [*savings.findings(results, answers), *overview.findings(results, answers)],
        overview=Section(
            "answer",
            "The mini-grids"
            if opening
            else "The recommended plant"
            if only_site
            else "The recommended plants",
            overview.lead(results),
            [] if is_few else site_maps,
        ),
        assumptions=assumptions.section(results, only_site),
        of_all_sites=_filled(of_all_sites),
        details=[_detail(sites[name], None if is_few else cards[name]) for name in results.detailed],
        closing=_filled([optimizers.significance(results), overview.every_row(results)]),
        origin=_origin(results),
        colours=results.colours,
    )


def _detail(site: Site, card: answer.Card | None) -> Detail:
    topics = (equipment, costs, savings, finance, lifetime, scenarios, operation, inputs, optimizers)
    return Detail(site, card, _filled([topic.section(site) for topic in topics]))


def _filled(sections: list[Section]) -> list[Section]:
    return [section for section in sections if section.blocks]


def write(path: Path, report: Report) -> None:
    scripts = [_vega(), "\n".join((ASSETS / name).read_text("utf-8") for name in _SCRIPTS)]
    html = render(
        "page.html",
        report=report,
        scripts=scripts,
        policy=_policy(scripts),
        style=style,
        verdicts=wording.VERDICTS,
    )
    with atomic(path) as draft:
        draft.write_text(html, "utf-8", newline="")


def _vega() -> str:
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
