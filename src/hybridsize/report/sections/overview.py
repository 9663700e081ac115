"""The study as a whole: what was asked, every site's answer in one table, and every row of the summary."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.report import columns, notes, wording
from hybridsize.report.blocks import (
    MOST_CARDS,
    NO_SECTION,
    Block,
    Column,
    Group,
    KeyFigure,
    Section,
    Summary,
    Table,
    numbers,
    words,
)
from hybridsize.report.sections import answer, maps, savings
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.results import files
from hybridsize.results.answers import MEETS, at_limit
from hybridsize.study.site_columns import SETTLEMENT, plain
from hybridsize.tables.cells import is_blank

MOST_ROWS = 30_000  # about 2 MB of the page
_MOST_LABELS = 4


def question(results: Results) -> str:
    limits = wording.listed(answer.conditions(results).values())
    if results.answers["answer.given"].all():
        return f"The study gives the numbers of units, and asks for {limits}."
    cost = results.glossary.entry(results.objective).heading
    return f"The study asks for the lowest {wording.uncapitalised(cost)}, with {limits}."


def lead(results: Results) -> str:
    """To the sites' plants, which in a programme are only one of each settlement's options."""
    of_programme = " Each settlement's mini-grid is shown, chosen or not, without its distribution."
    return question(results) + of_programme * bool(results.programme)


def _title(results: Results) -> str:
    """Only what was searched for, and meets the constraints, is recommended."""
    if results.programme:
        return "The mini-grids"
    verdicts, plants = set(results.verdicts), "plant" if len(results.sites) == 1 else "plants"
    if not results.is_own_case:
        system = f" of {wording.system(results.system)}" if results.system else ""
        return f"The {plants}{system}" + f" in the scenario “{results.scenario}”" * (
            results.scenario != "base"
        )
    if verdicts <= {"optimal", "feasible"}:
        return f"The recommended {plants}"
    if verdicts == {"given"}:
        return f"The given {plants}"
    if results.sized.empty and results.answers["answer.given"].all():
        return f"The given {plants} {'misses' if plants == 'plant' else 'miss'} the constraints"
    if results.sized.empty:
        return "No plant meets the constraints" if verdicts == {"infeasible"} else "No plant was found"
    return "The result at each site"


def summary(results: Results) -> Section:
    if len(results.sites) <= MOST_CARDS:
        cards = [answer.card(Site(results, name)) for name in results.answers.index]
        return Section("answer", _title(results), lead(results), [Summary(cards, terms=[_terms(results)])])
    totals = [Group("all", "", list(_tally(results))), *savings.of_all_sites(results)]
    findings = [*savings.findings(results), *_findings(results)]
    blocks: list[Block] = [Summary([], totals, findings, [_terms(results)]), *maps.figures(results)]
    return Section("answer", _title(results), lead(results), blocks)


def _terms(results: Results) -> str:
    economics, sites = results.keys(None)["economics"], results.study["sites"].values()
    varies = any(site.get("economics", {}).keys() & {"years", "discount_rate"} for site in sites)
    return (
        "The annualised cost spreads the capital cost, replacements and all operating costs evenly over "
        f"{wording.counted(economics['years'], 'year')}, at a discount rate of "
        f"{wording.percent(economics['discount_rate'])}{', unless a site has its own' * varies}."
    )


def _tally(results: Results) -> Iterator[KeyFigure]:
    sized = results.sized
    yield KeyFigure("Sites that meet the constraints", f"{len(sized):,}", f"of {len(results.sites):,}")
    if searched := (~sized["answer.given"]).sum():
        yield KeyFigure("Proven cheapest", f"{sized['answer.proven'].sum():,}", f"of {searched:,}")
    if len(sized) and results.has_one_currency:
        yield KeyFigure("Capital cost, in all", wording.money(sized["capex"].sum()), results.currency)
        yield KeyFigure("Median cost per kWh", wording.money(sized["lcoe"].median()), results.currency)


def _findings(results: Results) -> Iterator[str]:
    sized, own_notes = results.sized, results.notes.of_each(results.sized)
    wins = wording.as_built(sized).value_counts().items()
    if listed := wording.listed(f"{system} at {wording.counted(count, 'site')}" for system, count in wins):
        yield f"The plant is {listed}."
    if stepped := sum(map(notes.has_steps, own_notes)):
        yield (
            f"At {wording.counted(stepped, 'site')}, the numbers of units were tried in steps. A proof there "
            "leaves out the counts in between."
        )
    counts = {
        "a design that the study gives": (results.verdicts == "given").sum(),
        "a tariff that does not cover the costs": (sized["npv"] < 0).sum(),
        "no design that meets the constraints": (results.verdicts == "infeasible").sum(),
        "no design yet, though one may exist": (results.verdicts == "not-found").sum(),
        "failed": (results.answers["status"] == "failed").sum(),
        "a warning": sum(bool(notes.warning(each)) for each in own_notes),
    }
    troubles = [f"{wording.counted(n, 'site has', 'sites have')} {what}" for what, n in counts.items() if n]
    if troubles:
        yield f"{wording.listed(troubles)}. The table of sites says which."
    if len(results.detailed) < len(results.sites):
        shown = wording.counted(len(results.detailed), "site")
        yield f"Details follow for {shown}. The study can name others."


def side_by_side(results: Results) -> Section:
    answers, glossary = results.answers, results.glossary
    if len(answers) == 1 and not results.programme:
        return NO_SECTION
    labels = _distinct(answers[results.summary.columns[len(files.results_in(results.summary)) :]])
    money = answers[["saving_npc", "npv"]].assign(tariff=results.tariffs.where(answers["npv"].notna()))
    table = Table(
        "sites",
        "Every site",
        "A system is named by the parts that it uses. Select a heading to sort, or a site to open it.",
        [
            words("Site", answers["site"]) | {"opens": True},
            words("System", wording.as_built(answers), menu=True),
            columns.result(results.verdicts),
            *_currency(results, answers),
            glossary.column("daily_load_kwh", results.sites["load_kwh"] / 365, places=0),
            *columns.design(answers, glossary),
            *glossary.columns(money, ["saving_npc", "tariff", "npv"]),
            *(_label(label, labels[label], answers[label]) for label in list(labels)[:_MOST_LABELS]),
        ],
        words("Note", _notes(results)),
    )
    few_maps = maps.figures(results) if len(answers) <= MOST_CARDS else []  # or else the summary has them
    return Section("sites", "Sites side by side", "", [*few_maps, table])


def _distinct(labels: pd.DataFrame) -> dict[str, str]:
    """The labels to show, each with the key that it stands for.

    A population is among the labels under the table's own header and under its key. One is enough.
    """
    keys: dict[str, str] = {}
    values = {
        name: pd.to_numeric(texts, errors="coerce").astype(object).fillna(texts).tolist()
        for name, texts in labels.mask(labels.map(is_blank), "").items()
    }
    for name in labels:
        same = [header for header in keys if values[header] == values[name]] if name in SETTLEMENT else []
        keys[same[0] if same else name] = plain(name)
    return keys


def _label(name: str, key: str, texts: pd.Series) -> Column:
    """A population or a distance is a number, to be sorted and filtered as one."""
    values = pd.to_numeric(texts, errors="coerce")
    is_number = key in SETTLEMENT and (values.notna() | texts.map(is_blank)).all()
    if not is_number:
        return words(name, texts, menu=True)
    return numbers(name, "", values, 1 if key == "grid_distance_km" else 0)


def _notes(results: Results) -> pd.Series:
    """Each answer's note, and why any other system failed there, which keeps the answer from being proven."""
    rows = at_limit(results.summary, results.limit)
    failed = rows[rows["status"] == "failed"].drop_duplicates(["site", "system"])
    texts = results.notes.of_each(results.answers).map(notes.in_words).to_dict()
    for site, system, why in zip(
        failed["site"], failed["system"], results.notes.of_each(failed), strict=True
    ):
        if (reason := notes.warning(why)) not in texts[site]:
            texts[site] = f"{texts[site]} {wording.system(system)} failed: {reason}".strip()
    return pd.Series(texts)


def every_row(results: Results) -> Section:
    rows, lead = results.summary, "Every row of summary.csv, which has more columns."
    if len(rows) > MOST_ROWS:
        in_detail = rows["site"].isin(results.detailed)
        wanted = pd.concat([rows[in_detail], rows[~in_detail & ~rows["status"].isin(MEETS)]])
        rows = wanted.head(MOST_ROWS).sort_index()
        lead = (
            f"summary.csv has {len(results.summary):,} rows, too many for this page. Here are {len(rows):,}: "
            "those of the sites in detail, and then the infeasible and failed ones."
        )
    keys = [
        words("Site", rows["site"], menu=True),
        columns.system(rows),
        *(words(n.title(), rows[n], menu=True) for n in ("scenario", "optimizer") if rows[n].nunique() > 1),
        results.glossary.column("max_lpsp", rows["max_lpsp"], places=_places(100 * rows["max_lpsp"]))
        | {"menu": True},
    ]
    figures = [
        columns.status(results, rows),
        *_currency(results, rows),
        *columns.design(rows, results.glossary),
    ]
    table = Table("summary", "", "", keys + figures, columns.warnings(results, rows))
    return Section("results", "All results", lead, [table])


def _places(values: pd.Series) -> int:
    """As many as tell the values apart from their rounding."""
    return next((n for n in range(8) if (values - values.round(n)).abs().max() < 1e-9), 8)


def _currency(results: Results, rows: pd.DataFrame) -> list[Column]:
    if results.has_one_currency:
        return []
    by_site = pd.Series(results.currencies, results.sites.index)
    return [words("Currency", rows["site"].map(by_site), menu=True)]
