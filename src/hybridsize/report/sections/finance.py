"""The cash flow of a site's answer, and what it returns."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.report import wording
from hybridsize.report.blocks import NO_SECTION, Facts, Figure, Group, KeyFigure, Section
from hybridsize.report.charts import parts, style
from hybridsize.report.site import Site

_COMING_IN = {"revenue": "#44aa99", "grants": "#117733", "loan": "#88ccee", "salvage": "#999933"}
_GOING_OUT = {
    "capex": "#332288",
    "operating_cost": "#bbbbbb",
    "loan_payment": "#6699cc",
    "tax": "#882255",
    "replacements": "#ddcc77",
}
_FUNDS = {"Grants": "grants", "Loan": "a loan", "Equity": "equity"}  # within a sentence
_FLOWS = {"project_flow": ("Project", "#332288"), "equity_flow": ("Equity", "#cc6677")}


def section(site: Site) -> Section:
    flow = site.cash_flow
    if flow.empty:
        return NO_SECTION
    lead = (
        f"At {_tariff(site)} in today's money. Flows are in each year's prices, with inflation of "
        f"{wording.percent(site.finance.inflation)}. summary.xlsx has them as formulas, in which you "
        "can change the terms."
    )
    return Section(
        "finance", "Cash flow", lead, [_by_year(site, flow), _facts(site, flow), _running_sums(site, flow)]
    )


def _tariff(site: Site) -> str:
    """The one that the cash flow and all returns rest on."""
    which = "the required tariff" if site.setting("economics", "tariff") is None else "a tariff"
    return f"{which} of {site.glossary.text('tariff', site.cash_flow['tariff'].iloc[0])}"


def returns(site: Site) -> Iterator[Group]:
    """For the site's card. The required tariff stands apart, unless the returns are those at it."""
    row, glossary = site.answer, site.glossary
    if site.cash_flow.empty:
        return
    basis = "Before grants, debt and tax" * site.finance.has_terms
    remarks = {"equity_irr": "", "npv": basis, "cash_payback_years": basis, "min_dscr": ""}
    figures = {name: glossary.key_figure(name, row[name], remark) for name, remark in remarks.items()}
    if row["npv"] < 0:
        figures["npv"] = figures["npv"]._replace(label="Net present value, a loss")
    if pd.isna(row["cash_payback_years"]):
        figures["cash_payback_years"] = figures["cash_payback_years"]._replace(number="Never", unit="")
    shown = [figure for name, figure in figures.items() if pd.notna(row[name]) or figure.number == "Never"]
    yield Group("returns", f"Returns at {_tariff(site)}", shown)
    if pd.notna(row["required_tariff"]) and site.setting("economics", "tariff") is not None:
        label = f"Tariff for an equity IRR of {wording.percent(site.finance.target_irr or 0)}"
        required = KeyFigure(label, *glossary.amount("tariff", row["required_tariff"]))
        yield Group("target", "Required tariff", [required])


def remarks(site: Site) -> Iterator[str]:
    """For the site's card: what a lender or a donor asks first."""
    if site.cash_flow.empty or not (funds := _funds(site.cash_flow)).keys() - {"Equity"}:
        return
    each = (f"{_FUNDS[name]} of {wording.money(amount)}" for name, amount in funds.items())
    yield f"The plant is paid for with {wording.listed(each)} {site.currency}."


def _funds(flow: pd.DataFrame) -> dict[str, float]:
    """What pays for the capital cost."""
    first = flow.iloc[0]
    funds = {"Grants": first["grants"], "Loan": first["loan"], "Equity": -first["equity_flow"]}
    return {name: amount for name, amount in funds.items() if amount > 0}


def _by_year(site: Site, flow: pd.DataFrame) -> Figure:
    colours = {column: colour for column, colour in (_COMING_IN | _GOING_OUT).items() if flow[column].any()}
    names = {column: site.glossary.entry(column).heading for column in colours}
    amounts = pd.DataFrame({names[each]: flow[each] * (-1 if each in _GOING_OUT else 1) for each in colours})
    tips = [
        wording.lines(
            f"Year {year}",
            *(f"{name}: {wording.money(amount)}" for name, amount in row.items() if amount),
            f"Equity flow: {wording.money(equity)} {site.currency}",
        )
        for year, equity, (_, row) in zip(flow["year"], flow["equity_flow"], amounts.iterrows(), strict=True)
    ]
    years = pd.DataFrame({"year": flow["year"], "tip": tips})
    bars = (
        years.join(amounts).melt(["year", "tip"], var_name="item", value_name="amount").query("amount != 0")
    )
    bars["order"] = bars["item"].map(list(amounts).index)
    equity = years.assign(amount=flow["equity_flow"], item="Equity flow")
    is_short = (flow["year"] > 0) & (flow["equity_flow"] < -1e-9 * flow["equity_flow"].abs().max())
    short = equity[is_short].assign(item="Cash short")
    legend = {names[column]: colour for column, colour in colours.items()} | {"Equity flow": style.INK}
    width = {"expr": f"0.75 * max(room - 90, 100) / {len(flow)}"}
    layers = [
        parts.layer("bar", bars, width=width, encoding={"order": {"field": "order"}}),
        parts.layer("line", equity, strokeWidth=1.5, point={"size": 22}),
    ]
    caption = (
        "Above zero is what comes in, and below it what goes out. The line is what is left for the owners."
    )
    if len(short):
        legend["Cash short"] = style.COLOURS["unmet"]
        layers.append(parts.layer("circle", short, size=90, opacity=1, stroke="white"))
        caption += f" They must put money in during {_in_words(short['year'].tolist())}."
    encoding = {
        "x": parts.project_years(0, len(flow) - 1),
        "y": parts.quantity("amount", f"Cash ({site.currency})"),
        "color": parts.keyed("item", legend),
        "tooltip": parts.TIP,
    }
    spec = parts.chart(layers, 300, encoding=encoding)
    return Figure("cash-flow", "Cash in and out", caption, spec, wide=True)


def _in_words(years: list[int]) -> str:
    """Years that follow one another are given as a range."""
    starts = [year for year in years if year - 1 not in years]
    ends = [year for year in years if year + 1 not in years]
    spans = [
        f"{start}" if start == end else f"{start}–{end}" for start, end in zip(starts, ends, strict=True)
    ]
    return f"{'year' if len(years) == 1 else 'years'} {wording.listed(spans)}"


def _facts(site: Site, flow: pd.DataFrame) -> Facts:
    row, glossary = site.answer, site.glossary
    if_empty = {
        "project_irr": "None, or several",
        "equity_irr": "None, or several",
        "cash_payback_years": "Never",
    }
    items = {glossary.entry(name).heading: text for name, text in if_empty.items()}
    items |= glossary.facts(row, [*if_empty, "npv", "min_dscr"])
    items |= {name: glossary.text("capex", amount) for name, amount in _funds(flow).items()}
    notes = [
        "IRR is the internal rate of return. The project's is before grants, debt and tax, "
        "and the equity's is after them."
    ]
    if pd.notna(row["min_dscr"]):
        notes.append("Debt cover is the margin after tax over the loan payment. It leaves out replacements.")
    return Facts(f"Returns at {_tariff(site)}", items, notes)


def _running_sums(site: Site, flow: pd.DataFrame) -> Figure:
    differs = not flow["equity_flow"].equals(flow["project_flow"])
    shown = dict(list(_FLOWS.items())[: 1 + differs])
    table = pd.DataFrame(
        [
            (year, name, total, f"{name}, to year {year}\n{wording.money(total)} {site.currency}")
            for column, (name, _) in shown.items()
            for year, total in zip(flow["year"], flow[column].cumsum(), strict=True)
        ],
        columns=["year", "flow", "sum", "tip"],
    )
    y = parts.quantity("sum", f"Running sum ({site.currency})", tickCount=8)
    colour = parts.keyed("flow", dict(shown.values()))
    encoding = {"x": parts.project_years(0, len(flow) - 1), "y": y, "color": colour, "tooltip": parts.TIP}
    layers = [parts.rule("y", y, 0), parts.layer("line", table, point={"size": 18}, encoding=encoding)]
    caption = "The project has paid back once its line stays above zero."
    return Figure("running-sum", "The running sum", caption, parts.chart(layers, 220))
