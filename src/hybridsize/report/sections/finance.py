"""The cash flow of a site's answer, and what it returns."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.report import wording
from hybridsize.report.blocks import Block, Facts, Figure, KeyFigure, Section, Spec
from hybridsize.report.charts import parts, style
from hybridsize.report.sections.lifetime import year_axis
from hybridsize.report.site import Site

# Each item's name in the legend, its sign, and its colour.
_ITEMS = {
    "revenue": ("Revenue", 1, "#44aa99"),
    "grants": ("Grants", 1, "#117733"),
    "loan": ("Loan", 1, "#88ccee"),
    "salvage": ("Salvage value", 1, "#999933"),
    "capex": ("Capital cost", -1, "#332288"),
    "operating_cost": ("Operating cost", -1, "#bbbbbb"),
    "loan_payment": ("Loan payments", -1, "#6699cc"),
    "tax": ("Tax", -1, "#882255"),
    "replacements": ("Replacements", -1, "#ddcc77"),
}
_FUNDS = {"Grants": "grants", "Loan": "a loan", "Equity": "equity"}  # within a sentence
_FLOWS = {"project_flow": ("Project", "#332288"), "equity_flow": ("Equity", "#cc6677")}


def section(site: Site) -> Section:
    flow = site.cash_flow
    if flow.empty:
        return Section("finance", "", "", [])
    blocks: list[Block] = [_by_year(site, flow), _returns(site, flow), _running_sums(site, flow)]
    tariff = f"{wording.number(flow['tariff'].iloc[0])} {site.currency} per kWh"
    which = "the required tariff" if site.setting("economics", "tariff") is None else "a tariff"
    lead = (
        f"At {which} of {tariff} in today's money. Flows are in each year's prices, with inflation of "
        f"{wording.percent(site.finance.inflation)}. summary.xlsx has them as formulas, in which you "
        "can change the terms."
    )
    return Section("finance", "Cash flow", lead, blocks)


def key_figures(site: Site) -> Iterator[KeyFigure]:
    """For the site's card."""
    row, currency = site.answer, site.currency
    if pd.notna(row["npv"]):
        if pd.notna(row["equity_irr"]):
            yield KeyFigure("Return on equity (IRR)", wording.short(100 * row["equity_irr"]), "% a year")
        basis = "Before grants, debt and tax" * site.finance.has_terms
        yield KeyFigure("Net present value", wording.money(row["npv"]), currency, basis)
        years = row["cash_payback_years"]
        payback = wording.years(years).split() if pd.notna(years) else ["Never", ""]
        yield KeyFigure("Payback", payback[0], payback[1], basis)
    if pd.notna(row["required_tariff"]):
        label = f"Tariff for a return of {wording.percent(site.finance.target_irr or 0)}"
        yield KeyFigure(label, wording.number(row["required_tariff"]), f"{currency} per kWh")


def remarks(site: Site) -> Iterator[str]:
    """For the site's card: what a lender or a donor asks first."""
    if site.cash_flow.empty or not (funds := _funds(site.cash_flow)).keys() - {"Equity"}:
        return
    each = (f"{_FUNDS[name]} of {wording.money(amount)}" for name, amount in funds.items())
    yield f"The plant is paid for with {wording.listed(each)} {site.currency}."
    if pd.notna(cover := site.answer["min_dscr"]):
        yield f"The lowest debt cover is {wording.number(cover)}."


def _funds(flow: pd.DataFrame) -> dict[str, float]:
    """What pays for the capital cost."""
    first = flow.iloc[0]
    funds = {"Grants": first["grants"], "Loan": first["loan"], "Equity": -first["equity_flow"]}
    return {name: amount for name, amount in funds.items() if amount > 0}


def _short_years(flow: pd.DataFrame) -> pd.Series:
    """The years of operation in which the owners must put money in."""
    return (flow["year"] > 0) & (flow["equity_flow"] < -1e-9 * flow["equity_flow"].abs().max())


def _by_year(site: Site, flow: pd.DataFrame) -> Figure:
    items = {column: item for column, item in _ITEMS.items() if flow[column].any()}
    amounts = pd.DataFrame({name: sign * flow[column] for column, (name, sign, _) in items.items()})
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
    short = equity[_short_years(flow)].assign(item="Cash short")
    legend = {name: colour for name, _, colour in items.values()} | {"Equity flow": style.INK}
    legend |= {"Cash short": style.COLOURS["unmet"]} if len(short) else {}
    width = {"expr": f"0.75 * max(room - 90, 100) / {len(flow)}"}
    layers: list[Spec] = [
        {
            "data": parts.records(bars),
            "mark": {"type": "bar", "width": width},
            "encoding": {"order": {"field": "order"}},
        },
        {"data": parts.records(equity), "mark": {"type": "line", "strokeWidth": 1.5, "point": {"size": 22}}},
    ]
    encoding = {
        "x": year_axis(0, len(flow) - 1),
        "y": parts.quantity("amount", f"Cash ({site.currency})"),
        "color": parts.keyed("item", legend),
        "tooltip": parts.TIP,
    }
    caption = (
        "Above zero is what comes in, and below it what goes out. The line is what is left for the owners."
    )
    if len(short):
        marks = {"type": "circle", "size": 90, "opacity": 1, "stroke": "white"}
        layers.append({"data": parts.records(short), "mark": marks})
        caption += f" They must put money in during {_in_words(short['year'].tolist())}."
    return Figure(
        "cash-flow", "Cash in and out", caption, parts.chart(layers, 300, encoding=encoding), wide=True
    )


def _in_words(years: list[int]) -> str:
    """Years that follow one another are given as a range."""
    starts = [year for year in years if year - 1 not in years]
    ends = [year for year in years if year + 1 not in years]
    spans = [
        f"{start}" if start == end else f"{start}–{end}" for start, end in zip(starts, ends, strict=True)
    ]
    return f"{'year' if len(years) == 1 else 'years'} {wording.listed(spans)}"


def _returns(site: Site, flow: pd.DataFrame) -> Facts:
    row, currency, finance = site.answer, site.currency, site.finance

    def rate(name: str) -> str:
        return wording.percent(row[name]) if pd.notna(row[name]) else "None, or several"

    items = {"Project IRR": rate("project_irr"), "Equity IRR": rate("equity_irr")}
    if pd.notna(row["npv"]):
        items["Net present value"] = f"{wording.money(row['npv'])} {currency}"
    items["Payback"] = wording.years(years) if pd.notna(years := row["cash_payback_years"]) else "Never"
    if pd.notna(row["required_tariff"]):
        target = wording.percent(finance.target_irr or 0)
        items[f"Tariff for a return of {target}"] = (
            f"{wording.number(row['required_tariff'])} {currency} per kWh"
        )
    items |= {name: f"{wording.money(amount)} {currency}" for name, amount in _funds(flow).items()}
    notes = [
        "IRR is the internal rate of return. The project's is before grants, debt and tax, "
        "and the equity's is after them."
    ]
    if finance.loan and pd.notna(row["min_dscr"]):
        items["Loan"] += (
            f", at {wording.percent(finance.loan.rate)} for {wording.counted(finance.loan.years, 'year')}"
        )
        items["Lowest debt cover"] = wording.number(row["min_dscr"])
        notes.append("Debt cover is the margin after tax over the loan payment. It leaves out replacements.")
    return Facts("Returns", items, notes)


def _running_sums(site: Site, flow: pd.DataFrame) -> Figure:
    differs = not flow["equity_flow"].equals(flow["project_flow"])
    shown = dict(list(_FLOWS.items())[: 1 + differs])
    table = pd.DataFrame(
        {
            "year": year,
            "flow": name,
            "sum": total,
            "tip": f"{name}, to year {year}\n{wording.money(total)} {site.currency}",
        }
        for column, (name, _) in shown.items()
        for year, total in zip(flow["year"], flow[column].cumsum(), strict=True)
    )
    encoding = {
        "x": year_axis(0, len(flow) - 1),
        "y": parts.quantity("sum", f"Running sum ({site.currency})", tickCount=8),
        "color": parts.keyed("flow", dict(shown.values())),
        "tooltip": parts.TIP,
    }
    layers: list[Spec] = [
        {
            "data": {"values": [{"sum": 0}]},
            "mark": {"type": "rule", "color": style.MUTED},
            "encoding": {"y": encoding["y"]},
        },
        {"data": parts.records(table), "mark": {"type": "line", "point": {"size": 18}}, "encoding": encoding},
    ]
    caption = "The project has paid back once its line stays above zero."
    return Figure("running-sum", "The running sum", caption, parts.chart(layers, 220))
