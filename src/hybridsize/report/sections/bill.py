"""The grid's bill in each month of the first year, before and after."""

import calendar

import pandas as pd

from hybridsize.report import wording
from hybridsize.report.blocks import NO_SECTION, Figure, Section, Spec, Table, words
from hybridsize.report.charts import parts, style
from hybridsize.report.sections import savings
from hybridsize.report.site import Site

_ITEMS = ("energy_charge", "demand_charge", "fixed_charge", "minimum_charge", "credit", "tax", "total")
_NAMES = ("Energy", "Demand", "Fixed charge", "Up to the minimum", "Credit for exports", "Tax", "Total")


def section(site: Site) -> Section:
    if not site.has_design or not (site.results.folder / "bills.csv").exists():  # earlier releases have none
        return NO_SECTION
    own, at_limit = site.of_answer("bills"), site.at_limit("bills")
    bills = {"Before": at_limit[at_limit["table"] == "baseline"], "After": own[own["table"] == "summary"]}
    if bills["After"].empty:
        return NO_SECTION
    lead = f"In the first year, the grid bills {wording.amount(site.answer['bill'])} {site.currency}."
    if bills["Before"].empty or not savings.differs(site):
        bills = {"Bill": bills["After"]}
    else:
        before = wording.amount(bills["Before"]["total"].sum())
        lead += f" Before, with {savings.name(site)}, it bills {before} {site.currency}."
    year = pd.DataFrame({when: rows[list(_ITEMS)].sum() for when, rows in bills.items()})
    year.loc["credit"] = 0 - year.loc["credit"]
    year = year.set_axis(_NAMES)[year.any(axis=1).to_numpy() | (year.index == "total")]
    columns = [words("Item", year.index), *(words(when, year[when].map(wording.amount)) for when in year)]
    table = Table("bill", "The year's bill", f"In {site.currency}.", columns, total=True)
    figure = Figure("bill-by-month", "Month by month", "", _bars(site, bills), wide=True)
    return Section("bill", "The electricity bill", lead, [figure, table])


def _bars(site: Site, bills: dict[str, pd.DataFrame]) -> Spec:
    table = pd.concat([rows[["month", "total", "peak_kw"]].assign(when=when) for when, rows in bills.items()])
    table["month"] = [calendar.month_abbr[month] for month in table["month"]]
    table["tip"] = [
        f"{month}, {when.lower()}\n{wording.amount(total)} {site.currency}\nPeak: {wording.amount(kw)} kW"
        for month, total, kw, when in table.itertuples(index=False)
    ]
    colours = {when: style.INK if when == "Before" else site.results.colours["grid"] for when in bills}
    encoding = {
        "x": {"field": "month", "type": "ordinal", "sort": None, "axis": {"title": None, "labelAngle": 0}},
        "xOffset": {"field": "when", "sort": None},
        "y": parts.quantity("total", f"Bill ({site.currency})"),
        "color": parts.keyed("when", colours),
        "tooltip": parts.TIP,
    }
    return parts.chart([parts.layer("bar")], data=parts.records(table), encoding=encoding)
