"""What the report holds, and in which order."""

from dataclasses import dataclass

import pandas as pd

from hybridsize.report import choice, notes
from hybridsize.report.blocks import MOST_CARDS, Block, KeyFigure, Section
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
    origin,
    overview,
    programme,
    savings,
    scenarios,
)
from hybridsize.report.site import Site
from hybridsize.report.stored import Results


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
    origin: origin.Origin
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
        origin=origin.origin(results),
        colours=results.colours,
    )


def _detail(site: Site, card: answer.Card | None) -> Detail:
    topics = (equipment, costs, savings, finance, lifetime, scenarios, operation, inputs, optimizers)
    return Detail(site, card, _filled([topic.section(site) for topic in topics]))


def _filled(sections: list[Section]) -> list[Section]:
    return [section for section in sections if section.blocks]
