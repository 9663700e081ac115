"""What to buy for a site's chosen design, and what the other offers would have cost."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.report import columns, diagram, wording
from hybridsize.report.blocks import MOST_CARDS, NO_SECTION, Column, Section, Table, numbers, words
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.results import files
from hybridsize.results.columns import KEY

_MOST_YEARS = 6  # of replacement, named one by one


def section(site: Site) -> Section:
    if not site.has_design:
        return NO_SECTION
    # A card that stands alone has the diagram itself.
    drawn = [diagram.draw(site)] if 1 < len(site.results.sites) <= MOST_CARDS else []
    return Section("equipment", "Equipment", "", [*drawn, *_bill(site), *_runners_up(site)])


def contenders(site: Site) -> pd.DataFrame:
    """The best design that was found for each combination of options, the chosen one first.

    Where there are no options it is each controller's. Combinations that differ only in what their design
    does without are one.
    """
    rows = site.at_limit("choices")
    rows = rows[rows["system"] == site.answer["system"]]
    if rows.empty:
        return rows
    rows = rows.sort_values(["chosen", site.objective], ascending=[False, True], kind="stable")
    if rows["choices"].nunique() == 1:
        return rows.assign(offer="")
    rows = rows.assign(offer=rows.apply(wording.options, axis=1))
    return rows.drop_duplicates("choices").drop_duplicates("offer")


def bills(results: Results) -> list[Column]:
    """Every site's, for the page to open any site."""
    rows = files.read(results.folder / "quantities.csv").merge(results.answers[list(KEY)], on=list(KEY))
    items, sizes = _in_words(rows)
    return [
        words("Site", rows["site"]),
        words("Item", items),
        numbers("Count", "", rows["count"], 0),
        words("Size of one", sizes),
        numbers("Unit price", results.currency, rows["unit_price"], 2),
        numbers("Total", results.currency, rows["total"], 0),
        numbers("Life", "years", rows["life_years"], 1),
    ]


def _in_words(rows: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Each item's name, and the size of one."""
    items = [
        wording.label(item) + f": {option}" * bool(option) + ", owned" * is_owned
        for item, option, is_owned in rows[["item", "option", "existing"]].itertuples(index=False)
    ]
    sizes = [
        f"{wording.short(size, 4)} {unit}" if unit else ""
        for size, unit in zip(rows["size"], rows["size_unit"], strict=True)
    ]
    return items, sizes


def _bill(site: Site) -> Iterator[Table]:
    rows = site.of_answer("quantities")
    if rows.empty:
        return
    items, sizes = _in_words(rows)
    places = 0 if (rows["unit_price"].dropna().round(6) % 1 == 0).all() else 2
    yield Table(
        "quantities",
        f"Bill of quantities: {site.built}",
        "Prices are installed, in today's money. A life allows for the wear in this design.",
        [
            words("Item", [*items, "Total"]),
            numbers("Count", "", [*rows["count"], None], 0),
            words("Size of one", [*sizes, ""]),
            numbers("Unit price", site.currency, [*rows["unit_price"], None], places),
            numbers("Total", site.currency, [*rows["total"], rows["total"].sum()], 0),
            numbers("Life", "years", [*rows["life_years"], None], 1),
            words("Replaced in year", [*map(_years, rows["replacement_years"]), ""]),
        ],
        words("Note", [*(_both_prices(row) for _, row in rows.iterrows()), ""]),
        total=True,
    )


def _years(written: str) -> str:
    years = written.split("; ")
    return ", ".join(years if len(years) <= _MOST_YEARS else [*years[:3], "…", years[-1]])


def _both_prices(row: pd.Series) -> str:
    if not (row["price_per_unit"] > 0 and row["price_per_size"] > 0):
        return ""
    fixed, by_size, size = (
        wording.short(row[key], 7) for key in ("price_per_unit", "price_per_size", "size")
    )
    return f"The unit price is {fixed} for the unit plus {by_size} for each of its {size} {row['size_unit']}."


def _runners_up(site: Site) -> Iterator[Table]:
    rows = contenders(site)
    if len(rows) < 2 or not site.meets:
        return
    cost, least = rows[site.objective], site.answer[site.objective]
    has_options = (rows["offer"] != "").any()
    counts = [f"n_{name}" for name in site.results.looks if name not in ("grid", "inverter")]
    yield Table(
        "runners-up",
        f"The {'options' if has_options else 'controllers'} side by side",
        "It is proven that none beats the answer by more than its gap. The others are the best designs that "
        "were found, and the true best of each may cost a little less.",
        [
            *([words("Options", rows["offer"])] if has_options else []),
            *columns.controllers(rows, site.results.gensets),
            site.glossary.column(site.objective, cost),
            *([numbers("Above the answer", "%", 100 * (cost - least) / abs(least), 1)] if least else []),
            *site.glossary.columns(rows, ["capex", *counts]),
        ],
        words("Note", cost.isna().map({True: "No design that meets the constraints was found.", False: ""})),
    )
