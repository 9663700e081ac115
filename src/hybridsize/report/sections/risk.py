"""How sure a site's answer is: percentiles, the chance of missing each target, and what matters most."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.errors import capitalised
from hybridsize.report import wording
from hybridsize.report.blocks import NO_SECTION, Figure, Section, Table, numbers, words
from hybridsize.report.charts import parts, style
from hybridsize.report.sections.scenarios import name_of, value_of
from hybridsize.report.site import Site
from hybridsize.study.layers import words_of
from hybridsize.study.uncertainty import FEW_YEARS

_PERCENTILES = (
    "These are plain percentiles: one draw in ten is below the 10th, and one in ten above the 90th. What a "
    "lender calls P90 is the bad side, which is the 90th for a cost and the 10th for a return."
)


def section(site: Site) -> Section:
    if not (keys := site.results.study.get("uncertainty")):
        return NO_SECTION
    rows, influences = (_of_answer(site, table) for table in ("risk", "influences"))
    if rows.empty:
        return NO_SECTION
    spreads = [each for each in keys.values() if isinstance(each, dict)]
    inputs = [name for name in influences["input"].unique() if name != "weather"]
    ranges = [_range(site, name, spread) for name, spread in zip(inputs, spreads, strict=True)]
    lead = [f"The chosen plant is kept as it is, in {keys['samples']:,} independent draws."]
    lead += [f"They vary {'; '.join(ranges)}."] if ranges else []
    years = rows["weather_years"].iloc[0]
    if years > 0:
        lead.append(f"Each has one year of the weather, from a record of {wording.counted(years, 'year')}.")
        lead += ["That is too few to show how much the weather varies."] * bool(years < FEW_YEARS)
    return Section("risk", "Risk", " ".join(lead), [_table(site, rows), *_influences(site, influences)])


def _of_answer(site: Site, table: str) -> pd.DataFrame:
    rows = site.at_limit(table)
    return rows[rows["system"] == site.answer["system"]]


def _input(name: str) -> str:
    return name_of(tuple(words_of(name))) if name else ""


def _range(site: Site, name: str, spread: dict[str, object]) -> str:
    low, likely, high = (
        each if each is None or isinstance(each, str) else value_of(site, tuple(words_of(name)), each)
        for each in map(spread.get, ("low", "likely", "high"))
    )
    peak = f", most likely {likely}" if likely else ", evenly"
    return f"the {_input(name)} from {low} to {high}{peak}".replace(" -", " −")


def _table(site: Site, rows: pd.DataFrame) -> Table:
    def texts(column: str) -> list[str]:
        pairs = zip(rows["figure"], rows[column], strict=True)
        return ["–" if pd.isna(value) else site.glossary.amount(name, value)[0] for name, value in pairs]

    headings = {"mean": "Mean", "p10": "10th percentile", "p50": "Median", "p90": "90th percentile"}
    table = [
        words("Figure", rows["figure"].map(site.glossary.title)),
        *(words(heading, texts(column)) for column, heading in (headings | {"target": "Target"}).items()),
        numbers("Chance of missing it", "%", 100 * rows["chance_missed"], 1),
        words("Matters most", rows["matters_most"].map(_input).map(capitalised)),
    ]
    caption = [_PERCENTILES]
    if not site.project_years.empty:
        caption.append(
            "Unmet load and fuel are those of the mean year. Each constraint is judged in the hardest."
        )
    if site.setting("economics", "tariff") is None and (rows["figure"] == "equity_irr").any():
        caption.append("The returns are at the required tariff.")
    for name, share in rows.loc[rows["without_value"] > 0, ["figure", "without_value"]].to_numpy():
        subject = wording.uncapitalised(site.glossary.entry(name).brief)
        caption.append(
            f"In {wording.percent(share)} of the draws the {subject} has no value. Those rank as worst."
        )
    return Table("risk", "The range of each figure", " ".join(caption), table)


def _influences(site: Site, rows: pd.DataFrame) -> Iterator[Figure]:
    for figure in ("lcoe", "equity_irr") if rows["input"].nunique() > 1 else ():
        own = rows[rows["figure"] == figure].sort_values("influence", ascending=False)
        if not own["influence"].any():
            continue
        table = pd.DataFrame(
            {"input": own["input"].map(_input).map(capitalised), "share": 100 * own["influence"]}
        )
        table["tip"] = table["input"] + ": " + own["influence"].map(wording.percent)
        encoding = {
            "y": parts.rows("input", table["input"]),
            "x": parts.spanning(parts.quantity("share", "Share of the spread (%)"), 0, 100),
            "tooltip": parts.TIP,
        }
        bars = parts.layer("bar", table, size=16, color=style.ACCENT, encoding=encoding)
        subject = wording.uncapitalised(site.glossary.entry(figure).brief)
        caption = "The share of the variance of the draws' ranks that each input explains by itself."
        spec = parts.chart([bars], max(48 * len(table), 70))
        yield Figure(f"risk-{figure}", f"What matters most to the {subject}", caption, spec)
