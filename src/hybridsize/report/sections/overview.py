"""The study as a whole: what was asked, every site's answer in one table, and every row of the summary."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.report import choice, columns, notes, wording
from hybridsize.report.blocks import Column, KeyFigure, Section, Table, numbers, words
from hybridsize.report.stored import Results
from hybridsize.results import files
from hybridsize.study.site_columns import SETTLEMENT, plain
from hybridsize.tables.cells import is_blank

MOST_ROWS = 30_000  # about 2 MB of the page
_MOST_LABELS = 4


def question(results: Results) -> str:
    study = results.study
    limits = [wording.limit(results.limit)]
    if study["min_renewable_fraction"] is not None:
        limits.append(f"a renewable fraction of at least {wording.percent(study['min_renewable_fraction'])}")
    if study["min_availability"] is not None:
        limits.append(
            f"the whole load met in at least {wording.percent(study['min_availability'], 6)} of the hours"
        )
    if study["max_capacity_shortage"] is not None:
        limits.append(f"a capacity shortage of at most {wording.percent(study['max_capacity_shortage'], 6)}")
    if study["max_capex"] is not None:
        limits.append(f"a capital cost of at most {wording.short(study['max_capex'], 9)} {results.currency}")
    if study["max_fuel_cost"] is not None:
        limits.append(
            f"fuel for at most {wording.short(study['max_fuel_cost'], 9)} {results.currency} a year"
        )
    cost = {"tac": "total annualised cost (TAC)", "lcoe": "levelised cost of energy (LCOE)"}
    return f"The system with the lowest {cost[results.objective]}, with {wording.listed(limits)}."


def lead(results: Results) -> str:
    """To the sites' plants, which in a programme are only one of each settlement's options."""
    of_programme = " Each settlement's mini-grid is shown, chosen or not, without its distribution."
    return question(results) + of_programme * bool(results.programme)


def terms(results: Results) -> Iterator[str]:
    """What a reader must know to take the costs rightly."""
    economics = results.study["economics"]
    varies = any(
        site.get("economics", {}).keys() & {"years", "discount_rate"}
        for site in results.study["sites"].values()
    )
    yield (
        "The annualised cost spreads the capital cost, replacements and all operating costs evenly over "
        f"{wording.counted(economics['years'], 'year')}, at a discount rate of "
        f"{wording.percent(economics['discount_rate'])}{', unless a site has its own' * varies}."
    )


def tally(results: Results, answers: pd.DataFrame) -> list[KeyFigure]:
    """The answers of many sites in a few figures."""
    sized = answers[answers["status"].isin(choice.MEETS)]
    figures = [KeyFigure("Sites with a design", f"{len(sized):,}", f"of {len(answers):,}")]
    if len(sized):
        figures.append(
            KeyFigure("Proven cheapest", f"{sized['answer.proven'].sum():,}", f"of {len(sized):,}")
        )
    if len(sized) and results.has_one_currency:
        figures += [
            KeyFigure("Capital cost, in all", wording.money(sized["capex"].sum()), results.currency),
            KeyFigure("Median cost per kWh", wording.money(sized["lcoe"].median()), results.currency),
        ]
    return figures


def findings(results: Results, answers: pd.DataFrame) -> Iterator[str]:
    sized = answers[answers["status"].isin(choice.MEETS)]
    wins = [
        f"{system} at {wording.counted(count, 'site')}"
        for system, count in wording.as_built(sized).value_counts().items()
    ]
    if wins:
        yield f"The cheapest is {wording.listed(wins)}."
    if stepped := sum(map(notes.has_steps, sized["note"])):
        yield (
            f"At {wording.counted(stepped, 'site')}, the numbers of units were tried in steps. A proof there "
            "leaves out the counts in between."
        )
    counts = {
        "no design that meets the constraints": (answers["status"] == "infeasible").sum(),
        "failed": (answers["status"] == "failed").sum(),
        "a warning": sum(bool(notes.warning(note, results.limit)) for note in sized["note"]),
    }
    troubles = [f"{wording.counted(n, 'site has', 'sites have')} {what}" for what, n in counts.items() if n]
    if troubles:
        yield f"{wording.listed(troubles)}. The table of sites gives the reasons."
    if len(results.detailed) < len(answers):
        shown = wording.counted(len(results.detailed), "site")
        yield f"Details follow for {shown}. The study can name others."


def sites(results: Results, answers: pd.DataFrame) -> Table:
    labels = _distinct(answers[results.summary.columns[len(files.results_in(results.summary)) :]])
    return Table(
        "sites",
        "Every site",
        "A system is named by the parts that its design uses. Select a heading to sort.",
        [
            words("Site", answers["site"]),
            words("System", wording.as_built(answers), menu=True),
            columns.result(choice.verdicts(answers)),
            *_currency(results, answers),
            numbers("Load", "kWh a day", results.sites["load_kwh"] / 365, 0),
            *columns.design(answers, results.currency),
            *(_label(label, labels[label], answers[label]) for label in list(labels)[:_MOST_LABELS]),
        ],
        words("Note", _notes(results, answers)),
    )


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


def _notes(results: Results, answers: pd.DataFrame) -> pd.Series:
    """Each answer's note, and why any other system failed there, which keeps the answer from being proven."""
    rows = choice.at_limit(results.summary, results.limit)
    failed = rows[rows["status"] == "failed"].drop_duplicates(["site", "system"])
    texts = answers["note"].map(notes.in_words).to_dict()
    for site, system, note in failed[["site", "system", "note"]].itertuples(index=False):
        if (reason := notes.warning(note)) not in texts[site]:
            texts[site] = f"{texts[site]} {wording.system(system)} failed: {reason}".strip()
    return pd.Series(texts)


def every_row(results: Results) -> Section:
    rows, lead = results.summary, "Every row of summary.csv, which has more columns."
    if len(rows) > MOST_ROWS:
        in_detail = rows["site"].isin(results.detailed)
        wanted = pd.concat([rows[in_detail], rows[~in_detail & ~rows["status"].isin(choice.MEETS)]])
        rows = wanted.head(MOST_ROWS).sort_index()
        lead = (
            f"summary.csv has {len(results.summary):,} rows, too many for this page. Here are {len(rows):,}: "
            "those of the sites in detail, and then the infeasible and failed ones."
        )
    keys = [
        words("Site", rows["site"], menu=True),
        columns.system(rows),
        *(words(n.title(), rows[n], menu=True) for n in ("scenario", "optimizer") if rows[n].nunique() > 1),
        numbers("Allowed unmet", "%", 100 * rows["max_lpsp"], _places(100 * rows["max_lpsp"]))
        | {"menu": True},
    ]
    figures = [columns.status(rows), *_currency(results, rows), *columns.design(rows, results.currency)]
    return Section(
        "results", "All results", lead, [Table("summary", "", "", keys + figures, columns.notes(rows))]
    )


def _places(values: pd.Series) -> int:
    """As many as tell the values apart from their rounding."""
    return next((n for n in range(8) if (values - values.round(n)).abs().max() < 1e-9), 8)


def _currency(results: Results, rows: pd.DataFrame) -> list[Column]:
    if results.has_one_currency:
        return []
    by_site = pd.Series(results.currencies, results.sites.index)
    return [words("Currency", rows["site"].map(by_site), menu=True)]
