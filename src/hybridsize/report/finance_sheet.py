"""A site's cash flow as a sheet of live formulas over named inputs. It mirrors finance/cashflow.py.

Each formula is stored with the value that the run found, for viewers that do not calculate.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from hybridsize.finance import returns
from hybridsize.report import wording
from hybridsize.report.cells import HEADING, write_text
from hybridsize.report.charts.style import MUTED
from hybridsize.report.site import Site
from hybridsize.study.setups import Loan

_MONEY, _SHARE, _RATIO, _PRICE, _WHOLE = "#,##0;[Red]-#,##0", "0.00%", "0.00", "#,##0.0000", "0"
_INPUT = {"font_color": "#0000ff", "bg_color": "#fff9e5", "border": 1, "border_color": "#d9d9d9"}
_CHECK, _IN_RANGE = "input_check", "all in range"
# Inputs that a site may have no use for. Its formulas then have 0 in their place.
_OF_CONNECTIONS = ("connection_fee", "grant_per_connection", "grant_delay_years")
_OF_FUEL = ("fuel_price", "fuel_escalation")
_HEADING_PT = 45  # three lines
_ALARM = {"font_color": "white", "bg_color": "#b3261e", "bold": True}
# The rates at which each flow's present value is tried, to count its IRRs.
# A spreadsheet's numbers end near 1e308, and the highest rate is compounded for up to 100 years.
_RATES = (
    np.array([-99, *range(-95, -5, 5), *range(-5, 50), *range(50, 200, 10), 200, 400, 1e3, 1e4, 9e4]) / 100
)


class _Column(NamedTuple):
    """In a formula, {name} is that column in this year, {name<} in the one before, and {name0} in year 0."""

    formula: str = ""  # with none, it holds a number from the run
    form: str = _MONEY
    first: str = ""  # the formula of year 0, if it differs


_ESCALATED = "(1+escalation)^{year}"
_YEARS = {
    "year": _Column(form=_WHOLE),
    "new_connections": _Column(),
    "served_kwh": _Column(),
    "billed_kwh": _Column(),
    "capex": _Column(),
    "revenue": _Column(
        "collection_rate*(tariff*({billed_kwh}-{own_tariff_kwh})+{own_tariff_bills_today})"
        f"*(1+tariff_indexation)^{{year}}*{_ESCALATED}+{{connection_fees}}"
    ),
    "operating_cost": _Column(f"({{fuel_cost_today}}+{{other_cost_today}})*{_ESCALATED}*{{price_level}}"),
    "margin": _Column("{revenue}-{operating_cost}"),
    "replacements": _Column("{replacements_today}*{price_level}"),
    "connection_cost": _Column("{connection_cost_today}*{price_level}"),
    "salvage": _Column("{salvage_today}*{price_level}"),
    "project_flow": _Column("{margin}-{capex}-{replacements}-{connection_cost}+{salvage}"),
    "grants": _Column("{grants_so_far}-{grants_so_far<}", first="{grants_so_far}"),
    "loan": _Column("loan_share*MAX({capex}-{grants},0)"),
    "loan_payment": _Column(
        "IF({year}<=grace_years,{interest},"
        "IF({year}<=loan_years,PMT(loan_rate,loan_years-grace_years,-{loan0}),0))",
        first="0",
    ),
    "interest": _Column("loan_rate*{debt<}", first="0"),
    "debt": _Column("IF({year}<loan_years,{debt<}+{interest}-{loan_payment},0)", first="{loan}"),
    "depreciation": _Column(
        "IF({year}<=depreciation_years,MAX({capex0}-{grants_so_far>},0)/depreciation_years,0)", first="0"
    ),
    "taxable": _Column("MAX({profit}-{losses_carried<},0)", first="MAX({profit},0)"),
    "tax": _Column("tax_rate*{taxable}"),
    "equity_flow": _Column("{project_flow}+{grants}+{loan}-{loan_payment}-{tax}"),
    "dscr": _Column('IF({loan_payment}>0,({margin}-{connection_fees}-{tax})/{loan_payment},"")', _RATIO),
}
_WORKINGS = {
    "own_tariff_kwh": _Column(),
    "own_tariff_bills_today": _Column(),
    "fuel": _Column(),
    "other_cost_today": _Column(),
    "replacements_today": _Column(),
    "connection_cost_today": _Column(),
    "salvage_today": _Column(),
    "other_present_cost": _Column(),
    "price_level": _Column("(1+inflation)^{year}", "0.000"),
    "connection_fees": _Column("connection_fee*{new_connections}*{price_level}"),
    "fuel_cost_today": _Column("{fuel}*fuel_price*(1+fuel_escalation)^{year}"),
    "grants_so_far": _Column(
        "MIN({capex0}+SUM({connection_cost:}),grant+grant_per_connection*IF(ISNUMBER(grant_delay_years),"
        "SUMPRODUCT(({year:}-1+grant_delay_years<={year})*{new_connections:}),SUM({new_connections:})))"
    ),
    "profit": _Column("{margin}-{replacements}-{connection_cost}-{interest}-{depreciation}"),
    "losses_carried": _Column("MAX({losses_carried<}-{profit},0)", first="MAX(-{profit},0)"),
    "running_sum": _Column("{running_sum<}+{project_flow}", first="{project_flow}"),
    "turns_positive": _Column(
        'IF(AND({running_sum<}<0,{running_sum}>=0),{year}-{running_sum}/{project_flow},"")', _RATIO, '""'
    ),
    "present_revenue": _Column("{revenue}/{price_level}/(1+discount_rate)^{year}"),
    "present_cost": _Column(
        f"{{other_present_cost}}+{{fuel_cost_today}}*{_ESCALATED}/(1+discount_rate)^{{year}}"
    ),
}
_TRIALS = {
    "rate": _Column(form="0%"),
    "project_value": _Column("SUMPRODUCT({project_flow:}/(1+{rate})^{year:})", "0.00E+00"),
    "equity_value": _Column("SUMPRODUCT({equity_flow:}/(1+{rate})^{year:})", "0.00E+00"),
    "project_crosses": _Column("IF(({project_value}>0)=({project_value<}>0),0,1)", _WHOLE, "0"),
    "equity_crosses": _Column("IF(({equity_value}>0)=({equity_value<}>0),0,1)", _WHOLE, "0"),
}


class _Line(NamedTuple):
    """A named cell. In its formula, {name:} is a whole column and {name>} that column's last cell."""

    name: str  # figures.csv has its words, under `finance.name` or else `name`
    value: float | str | None
    form: str
    formula: str = ""
    between: tuple[float, float] | None = None  # what an analyst may type, if it is an input


def add(book: Workbook, name: str, site: Site) -> None:
    """Adds that sheet, and a hidden one with its working rows."""
    years = _years(site)
    inputs = list(_inputs(site, years))
    blocks = {
        "Inputs: change any": [*inputs, _check(inputs)],
        "Results, at the inputs above": list(_results(site, years)),
        "From the study. To change one, run the study again": list(_fixed(site)),
    }
    layout = _Layout({}, dict.fromkeys(_OF_CONNECTIONS + _OF_FUEL, "0"))
    sheet = _Sheet(book, name, site, layout)
    workings = _Sheet(book, name.replace("finance", "working", 1), site, layout, is_hidden=True)
    sheet.place(_YEARS, sum(len(lines) + 2 for lines in blocks.values()) + 5, len(years))
    workings.place(_WORKINGS, 4, len(years))
    workings.place(_TRIALS, len(years) + 8, len(_RATES))

    misses = ", which misses the constraints" * (not site.meets)
    sheet.title(f"{site.name}: {site.built}{misses}. Money is in {site.currency}.")
    for title, lines in blocks.items():
        sheet.named_cells(title, lines)
    lead = (
        f"The cash flow, in each year's prices. Its working rows are on the hidden sheet '{workings.name}'."
    )
    sheet.table(lead, _YEARS, years)
    workings.table("A row for each year from 0. The numbers come from the run.", _WORKINGS, years)
    check = "A check that each IRR is the only one: the flows' present value at many rates."
    workings.table(check, _TRIALS, _trials(years))


def _years(site: Site) -> pd.DataFrame:
    flow, genset = site.cash_flow.reset_index(drop=True), site.keys_of(site.genset)
    prices, indexed, escalation, discount = (
        (1.0 + rate) ** flow["year"]
        for rate in (
            site.finance.inflation,
            site.finance.indexation,
            site.setting("economics", "escalation"),
            site.setting("economics", "discount_rate"),
        )
    )
    fuel = np.append(
        0, site.project_years["fuel"] if len(site.project_years) else [site.fuel[0]] * (len(flow) - 1)
    )
    fuel_cost = fuel * genset["fuel_price"] * (1.0 + genset.get("fuel_escalation", 0)) ** flow["year"]
    later = flow["replacements"] + flow["connection_cost"]
    running_sum = flow["project_flow"].cumsum()
    turns = (running_sum.shift() < 0) & (running_sum >= 0)
    return flow.assign(
        **{f"{name}_today": flow[name] / prices for name in ("replacements", "connection_cost", "salvage")},
        own_tariff_bills_today=flow["own_tariff_bills"] / indexed / escalation,
        fuel=fuel,
        fuel_cost_today=fuel_cost,
        other_cost_today=flow["operating_cost"] / prices / escalation - fuel_cost,
        other_present_cost=flow["present_cost"] - fuel_cost * escalation / discount,
        price_level=prices,
        grants_so_far=flow["grants"].cumsum(),
        debt=(flow["loan"] + flow["interest"] - flow["loan_payment"]).cumsum().round(4),
        profit=flow["margin"] - later - flow["interest"] - flow["depreciation"],
        running_sum=running_sum,
        turns_positive=(flow["year"] - running_sum / flow["project_flow"]).where(turns),
        present_revenue=flow["revenue"] / prices / discount,
    )


def _trials(years: pd.DataFrame) -> pd.DataFrame:
    trials = pd.DataFrame({"rate": _RATES})
    for whose in ("project", "equity"):
        values = pd.Series(
            [returns.present_value(years[f"{whose}_flow"].to_numpy(), rate) for rate in _RATES]
        )
        trials[f"{whose}_value"] = values
        trials[f"{whose}_crosses"] = (values > 0).astype(int).diff().abs().fillna(0)
    return trials


def _inputs(site: Site, years: pd.DataFrame) -> Iterator[_Line]:
    finance, last, genset = site.finance, len(years) - 1, site.keys_of(site.genset)
    loan = finance.loan or Loan(share=0, rate=0, years=last)
    connected_in = years["year"][years["new_connections"] > 0].tolist()
    amount, rate, rise = (0, 1e18), (0, 0.99), (-0.99, 0.99)
    inputs = {
        "tariff": (years["tariff"][0], _PRICE, amount),
        "collection_rate": (finance.collection_rate, _SHARE, (0, 1)),
        "connection_fee": (finance.connection_fee, _MONEY, amount),
        "fuel_price": (genset["fuel_price"], _PRICE, amount),
        "fuel_escalation": (genset.get("fuel_escalation", 0), _SHARE, rise),
        "inflation": (finance.inflation, _SHARE, rise),
        "tariff_indexation": (finance.indexation, _SHARE, rise),
        "grant": (finance.grant, _MONEY, amount),
        "grant_per_connection": (finance.grant_per_connection, _MONEY, amount),
        "grant_delay_years": (
            finance.grant_delay_years,
            _WHOLE,
            (0, last + 1 - max(connected_in, default=1)),
        ),
        "loan_share": (loan.share, _SHARE, (0, 1)),
        "loan_rate": (loan.rate, _SHARE, rate),
        "loan_years": (loan.years, _WHOLE, (1, last)),
        "grace_years": (loan.grace_years, _WHOLE, (0, last - 1)),
        "tax_rate": (finance.tax_rate, _SHARE, rate),
        "depreciation_years": (finance.depreciation_years or last, _WHOLE, (1, 100)),
        "target_irr": (finance.target_irr, _SHARE, rate),
    }
    idle = {
        *(() if connected_in else _OF_CONNECTIONS),
        *(() if years["fuel"].any() else _OF_FUEL),
        *(["target_irr"] if finance.target_irr is None else ()),
    }
    follows = {"tariff_indexation": "inflation"} if finance.tariff_indexation is None else {}
    for name, (value, form, between) in inputs.items():
        if name not in idle:
            yield _Line(name, value, form, follows.get(name, ""), between)


def _check(inputs: list[_Line]) -> _Line:
    """A cell's own range stops what is typed, but not what is pasted."""
    formula = f'IF(grace_years<loan_years,"{_IN_RANGE}","grace_years!")'
    for line in reversed(inputs):
        name, (least, most) = line.name, line.between or (0, 0)
        tests = [f"{name}>={least:g}", f"{name}<={most:g}", *[f"{name}=INT({name})"] * (line.form == _WHOLE)]
        otherwise = f"ISBLANK({name})" if name == "grant_delay_years" else "FALSE"
        formula = f'IF(IF(ISNUMBER({name}),AND({",".join(tests)}),{otherwise}),{formula},"{name}!")'
    return _Line(_CHECK, _IN_RANGE, "General", formula)


def _results(site: Site, years: pd.DataFrame) -> Iterator[_Line]:
    row = site.answer
    for whose in ("project", "equity"):
        irr = returns.irr(years[f"{whose}_flow"].to_numpy())
        value = irr.value if len(irr.rates) == 1 else "several" if irr.rates else "none"
        yield _Line(f"{whose}_irr", value, _SHARE, _irr(whose))
    npv = years["present_revenue"].sum() - years["present_cost"].sum()
    yield _Line("project_npv", npv, _MONEY, "SUM({present_revenue:})-SUM({present_cost:})")
    for name, if_none, form, formula in (
        ("min_dscr", "no loan", _RATIO, 'IF(COUNT({dscr:})>0,MIN({dscr:}),"no loan")'),
        ("cash_payback_years", "never", "0.0", 'IF({running_sum>}<0,"never",MAX({turns_positive:}))'),
    ):
        yield _Line(name, if_none if pd.isna(row[name]) else row[name], form, formula)
    if (target := site.finance.target_irr) is not None:
        npv = returns.present_value(years["equity_flow"].to_numpy(), target)
        yield _Line("equity_npv", npv, _MONEY, "SUMPRODUCT({equity_flow:}/(1+target_irr)^{year:})")


def _irr(whose: str) -> str:
    """A spreadsheet's IRR finds one rate near its guess, and would hide any other."""
    flows, values, crossings = f"{{{whose}_flow:}}", f"{{{whose}_value:}}", f"SUM({{{whose}_crosses:}})"
    guess = f'INDEX({{rate:}},COUNTIF({values},">0"))'
    is_none = f"OR({crossings}=0,{{{whose}_value>}}>=0)"
    return f'IF({is_none},"none",IF({crossings}>1,"several",IRR({flows},{guess})))'


def _fixed(site: Site) -> Iterator[_Line]:
    for name in ("discount_rate", "escalation"):
        yield _Line(name, site.setting("economics", name), _SHARE)
    if site.finance.target_dscr:
        yield _Line("target_dscr", site.finance.target_dscr, _RATIO)
    forms = {
        "required_tariff": _PRICE,
        "min_dscr_at_required_tariff": _RATIO,
        "required_grant_per_connection": _MONEY,
    }
    yield from (
        _Line(name, site.answer[name], form) for name, form in forms.items() if pd.notna(site.answer[name])
    )


class _Layout(NamedTuple):
    """Where things are on a site's two sheets."""

    columns: dict[str, tuple[str, int, int, int]]  # each one's sheet, first row, last row and number
    cells: dict[str, str]  # the address of each named cell


class _Sheet:
    """Written from the top down, as a workbook that keeps one row in memory requires."""

    def __init__(
        self, book: Workbook, name: str, site: Site, layout: _Layout, is_hidden: bool = False
    ) -> None:
        self.book, self.name, self.sheet, self.row = book, name, book.add_worksheet(name), 0
        self.glossary, self.fuel_unit, self.layout = (
            site.glossary,
            site.keys_of(site.genset)["fuel_unit"],
            layout,
        )
        self.names: set[str] = set()  # a name holds only on its own sheet
        self.sheet.set_column(0, 0, 18 if is_hidden else 52)
        self.sheet.set_column(1, len(_YEARS) - 1, 18)
        if is_hidden:
            self.sheet.hide()

    def place(self, columns: Iterable[str], first_row: int, rows: int) -> None:
        for k, name in enumerate(columns):
            self.layout.columns[name] = self.name, first_row, first_row + rows - 1, k

    def title(self, text: str) -> None:
        write_text(self.sheet, self.row, 0, text, self.book.add_format({"bold": True}))
        self.row += 1

    def named_cells(self, title: str, lines: list[_Line]) -> None:
        """Each has its label, its value, its name and its meaning."""
        self.row += 1
        self.title(title)
        own = quote_sheetname(self.name)
        for row, line in enumerate(lines, self.row):
            self.names.add(line.name)
            self.layout.cells[line.name] = address = f"{own}!{xl_rowcol_to_cell(row, 1, True, True)}"
            self.book.define_name(f"{own}!{line.name}", f"={address}")
        for name, value, number_format, formula, between in lines:
            form = self.book.add_format(
                {"num_format": number_format, "align": "right"} | (_INPUT if between else {})
            )
            entry = self.glossary.entry(name, "finance")
            unit = entry.unit.replace("fuel", wording.fuel_unit(self.fuel_unit)).strip("%")
            write_text(self.sheet, self.row, 0, entry.heading + f" ({unit})" * bool(unit))
            self._write(1, formula, value, form)
            write_text(
                self.sheet, self.row, 2, name, self.book.add_format({"indent": 1, "font_color": MUTED})
            )
            write_text(self.sheet, self.row, 4, entry.meaning)
            if between:
                self._allow(between, number_format)
            if name == _CHECK:
                rule = {"type": "cell", "criteria": "!=", "value": f'"{_IN_RANGE}"'}
                alarm = rule | {"format": self.book.add_format(_ALARM)}
                self.sheet.conditional_format(self.row, 1, self.row, 1, alarm)
            self.row += 1

    def table(self, title: str, columns: dict[str, _Column], values: pd.DataFrame) -> None:
        self.row += 1
        self.title(title)
        self._headings(columns)
        forms = [self.book.add_format({"num_format": column.form}) for column in columns.values()]
        for number, found in enumerate(values.to_dict("records")):
            self.row += 1
            for k, (name, column) in enumerate(columns.items()):
                formula = column.first if column.first and not number else column.formula
                self._write(k, formula, "" if pd.isna(found[name]) else found[name], forms[k], number)
        self.row += 1

    def _headings(self, names: Collection[str]) -> None:
        """A row in words, and under it the names that cashflow.csv and the manual use."""
        look = HEADING | {"align": "right", "valign": "top"}
        in_words = self.book.add_format(look | {"text_wrap": True, "bottom": 0})
        as_named = self.book.add_format(look | {"bold": False, "font_color": MUTED})
        self.sheet.set_row(self.row, _HEADING_PT)
        for k, name in enumerate(names):
            entry = self.glossary.entry(name, "finance")
            write_text(
                self.sheet, self.row, k, entry.heading + f" ({entry.unit})" * bool(entry.unit), in_words
            )
        self.row += 1
        for k, name in enumerate(names):
            write_text(self.sheet, self.row, k, name, as_named)

    def _write(
        self, column: int, formula: str, value: float | str | None, form: object, number: int = 0
    ) -> None:
        """`number` is that of the table's row."""

        def reference(match: re.Match[str]) -> str:
            if word := match[3]:
                return word if word in self.names else self.layout.cells.get(word, word)
            sheet, first, last, column = self.layout.columns[match[1]]
            prefix = "" if sheet == self.name else f"{quote_sheetname(sheet)}!"
            if match[2] == ":":
                return prefix + xl_range_abs(first, column, last, column)
            row = {"": first + number, "<": first + number - 1, "0": first, ">": last}[match[2]]
            return prefix + xl_rowcol_to_cell(row, column, row_abs=match[2] in ("0", ">"))

        if formula:
            with_cells = re.sub(r"\{([a-z_]+)([<>:0]?)\}|([a-z_]+)", reference, formula)
            self.sheet.write_formula(self.row, column, f"={with_cells}", form, value)
        elif value in (None, ""):
            self.sheet.write_blank(self.row, column, None, form)
        else:
            self.sheet.write_number(self.row, column, value, form)

    def _allow(self, between: tuple[float, float], number_format: str) -> None:
        least, most = between
        words = f"{least:.0%} to {most:.0%}" if number_format == _SHARE else f"{least:g} to {most:g}"
        rule = {"criteria": "between", "minimum": least, "maximum": most, "error_message": f"Type {words}."}
        kind = "integer" if number_format == _WHOLE else "decimal"
        self.sheet.data_validation(self.row, 1, self.row, 1, rule | {"validate": kind})
