"""The cash flow of a site's answer, and what it returns."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.report import wording
from hybridsize.report.blocks import (
    NO_SECTION,
    Block,
    Facts,
    Figure,
    Group,
    KeyFigure,
    Section,
    Table,
    numbers,
    words,
)
from hybridsize.report.charts import parts, style
from hybridsize.report.site import Site

_COMING_IN = {"revenue": "#44aa99", "grants": "#117733", "loan": "#88ccee", "salvage": "#999933"}
_GOING_OUT = {
    "capex": "#332288",
    "operating_cost": "#bbbbbb",
    "loan_payment": "#6699cc",
    "tax": "#882255",
    "replacements": "#ddcc77",
    "connection_cost": "#aa4499",
}
_FUNDS = {"Grants at the start": "grants", "Loan": "a loan", "Equity": "equity"}  # within a sentence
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
    blocks: list[Block] = [_by_year(site, flow), _facts(site, flow), _running_sums(site, flow)]
    blocks += [_sources_and_uses(site, flow), _equity(site, flow), *_cover(site, flow)]
    return Section("finance", "Cash flow", lead, blocks)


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
    if site.finance.target_irr is not None and site.setting("economics", "tariff") is not None:
        yield from _required(site)


def _required(site: Site) -> Iterator[Group]:
    row, glossary, finance = site.answer, site.glossary, site.finance
    targets = f"an equity IRR of {wording.percent(finance.target_irr or 0)}"
    targets += f" and a debt cover of {finance.target_dscr:g}" if finance.target_dscr and finance.loan else ""
    labels = {
        "required_tariff": "Required tariff",
        "min_dscr_at_required_tariff": "Lowest debt cover at that tariff",
        "required_grant_per_connection": "Or the grant for each connection",
    }
    figures = [
        KeyFigure(label, *glossary.amount(name, row[name]))
        for name, label in labels.items()
        if pd.notna(row[name])
    ]
    if figures:
        yield Group("target", f"For {targets}", figures)


def remarks(site: Site) -> Iterator[str]:
    """For the site's card: what a lender or a donor asks first."""
    if site.cash_flow.empty or not site.cash_flow[["grants", "loan"]].any(axis=None):
        return
    each = (f"{_FUNDS[name]} of {wording.money(amount)}" for name, amount in _funds(site.cash_flow).items())
    yield f"The plant is paid for with {wording.listed(each)} {site.currency}."
    if later := site.cash_flow["grants"].iloc[1:].sum():
        yield f"Grants of {wording.money(later)} {site.currency} arrive later, and the equity bridges them."
    flow, target = site.cash_flow, site.finance.target_dscr
    if low := flow["year"][_is_below(flow, target or 1)].tolist():
        line = f"the target of {target:g}" if target else "1"
        yield f"The debt cover is below {line} in {_in_words(low)}."


def _is_below(flow: pd.DataFrame, target: float) -> pd.Series:
    return flow["dscr"] < target - 1e-9


def _funds(flow: pd.DataFrame) -> dict[str, float]:
    """What pays for the capital cost."""
    first = flow.iloc[0]
    funds = dict(zip(_FUNDS, (first["grants"], first["loan"], -first["equity_flow"]), strict=True))
    return {name: amount for name, amount in funds.items() if amount > 0}


def _is_short(flow: pd.DataFrame) -> pd.Series:
    """The years after the start in which the owners must put money in."""
    return (flow["year"] > 0) & (flow["equity_flow"] < -1e-9 * flow["equity_flow"].abs().max())


def _sources_and_uses(site: Site, flow: pd.DataFrame) -> Table:
    first, items = flow.iloc[0], site.of_answer("quantities")
    labels = items["item"].map(lambda item: "Plant" if item in site.results.looks else wording.label(item))
    uses = items["total"].groupby(labels, sort=False).sum().to_dict()
    uses["Grants kept for later connections"] = max(first["equity_flow"], 0)
    funds, uses = _funds(flow), {name: amount for name, amount in uses.items() if amount > 0}
    none = [None] * len(funds), [None] * len(uses)
    later = {
        "connections cost": flow["connection_cost"].sum(),
        "grants bring in": flow["grants"].iloc[1:].sum(),
    }
    said = [
        f"{what} a further {wording.money(amount)} {site.currency}"
        for what, amount in later.items()
        if amount
    ]
    return Table(
        "sources-and-uses",
        "Sources and uses of funds",
        "At the start." + f" In later years, {wording.listed(said)}." * bool(said),
        [
            words("Item", [*funds, *uses, "Total"]),
            numbers("Source", site.currency, [*funds.values(), *none[1], sum(funds.values())], 0),
            numbers("Use", site.currency, [*none[0], *uses.values(), sum(uses.values())], 0),
        ],
        total=True,
    )


def _equity(site: Site, flow: pd.DataFrame) -> Facts:
    out = -flow.set_index("year")["equity_flow"].cumsum()
    calls = flow[_is_short(flow)]
    items = {
        "Put in at the start": max(out.iloc[0], 0),
        "The most that is ever out" + f", in year {out.idxmax()}" * bool(out.max() > 0): max(out.max(), 0),
        **{
            f"Call for cash in year {year}": -amount
            for year, amount in zip(calls["year"], calls["equity_flow"], strict=True)
        },
    }
    note = "Each year's surplus is taken to be paid out, so a later shortfall is a new call for cash."
    return Facts(
        "The owners' money",
        {name: site.glossary.text("capex", amount) for name, amount in items.items()},
        [note if len(calls) else "There is no later call for cash."],
    )


def _cover(site: Site, flow: pd.DataFrame) -> Iterator[Figure]:
    years = flow.loc[flow["dscr"].notna(), ["year", "dscr"]]
    if years.empty:
        return
    target = site.finance.target_dscr or 1
    line = (
        f"the target of {target:g}" if site.finance.target_dscr else "1, where the margin just pays the loan"
    )
    is_low = _is_below(years, target)
    years["verdict"] = is_low.map({True: "Below the line", False: "On or above the line"})
    years["tip"] = [
        f"Year {year}\nDebt cover: {cover:.2f}"
        for year, cover in zip(years["year"], years["dscr"], strict=True)
    ]
    y = parts.quantity("dscr", "Debt cover")
    colours = {"On or above the line": _GOING_OUT["loan_payment"], "Below the line": style.COLOURS["unmet"]}
    encoding = {
        "x": parts.project_years(1, last := int(years["year"].max())),
        "y": y,
        "color": parts.keyed(
            "verdict", {name: colour for name, colour in colours.items() if name in {*years["verdict"]}}
        ),
        "tooltip": parts.TIP,
    }
    width = {"expr": f"min(0.75 * max(room - 90, 100) / {last}, 50)"}
    layers = [parts.layer("bar", years, width=width, encoding=encoding), parts.rule("y", y, target)]
    low = years["year"][is_low].tolist()
    verdict = f"The cover is below it in {_in_words(low)}." if low else "The cover meets it in every year."
    yield Figure(
        "debt-cover", "Debt cover", f"The dashed line is {line}. {verdict}", parts.chart(layers, 220)
    )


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
    short = equity[_is_short(flow)].assign(item="Cash short")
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
    notes = [
        "IRR is the internal rate of return. The project's is before grants, debt and tax, "
        "and the equity's is after them."
    ]
    if pd.notna(row["min_dscr"]):
        notes.append(
            "Debt cover is the margin after tax over the loan payment. "
            "It leaves out grants, connection fees, later connections and replacements."
        )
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
