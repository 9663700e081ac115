"""A site's cash flow as a sheet of live formulas over named inputs. It mirrors finance/cashflow.py.

Each formula is stored with the value that the run found, for viewers that do not calculate.
"""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from hybridsize.finance import returns
from hybridsize.report.cells import HEADING, write_text
from hybridsize.report.charts.style import MUTED
from hybridsize.report.glossary import Glossary
from hybridsize.report.site import Site

_MONEY, _SHARE, _RATIO, _PRICE, _WHOLE = "#,##0;[Red]-#,##0", "0.00%", "0.00", "#,##0.0000", "0"
_INPUT = {"font_color": "#0000ff", "bg_color": "#fff9e5", "border": 1, "border_color": "#d9d9d9"}
_CHECK, _IN_RANGE = "input_check", "all in range"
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


_YEARS = {
    "year": _Column(form=_WHOLE),
    "served_kwh": _Column(),
    "capex": _Column(),
    "operating_cost_today": _Column(),
    "replacements_today": _Column(),
    "salvage_today": _Column(),
    "present_cost": _Column(),
    "price_level": _Column("(1+inflation)^{year}", "0.000"),
    "revenue": _Column("tariff*{served_kwh}*(1+escalation)^{year}*{price_level}"),
    "operating_cost": _Column("{operating_cost_today}*(1+escalation)^{year}*{price_level}"),
    "margin": _Column("{revenue}-{operating_cost}"),
    "replacements": _Column("{replacements_today}*{price_level}"),
    "salvage": _Column("{salvage_today}*{price_level}"),
    "project_flow": _Column("{margin}-{capex}-{replacements}+{salvage}"),
    "grants": _Column("MIN(grant,{capex})"),
    "loan": _Column("loan_share*({capex}-{grants})"),
    "loan_payment": _Column("IF({year}<=loan_years,PMT(loan_rate,loan_years,-{loan0}),0)", first="0"),
    "interest": _Column("loan_rate*{debt<}", first="0"),
    "debt": _Column("IF({year}<loan_years,{debt<}+{interest}-{loan_payment},0)", first="{loan}"),
    "depreciation": _Column(
        "IF({year}<=depreciation_years,({capex0}-{grants0})/depreciation_years,0)", first="0"
    ),
    "profit": _Column("{margin}-{replacements}-{interest}-{depreciation}"),
    "losses_carried": _Column("MAX({losses_carried<}-{profit},0)", first="MAX(-{profit},0)"),
    "taxable": _Column("MAX({profit}-{losses_carried<},0)", first="MAX({profit},0)"),
    "tax": _Column("tax_rate*{taxable}"),
    "equity_flow": _Column("{project_flow}+{grants}+{loan}-{loan_payment}-{tax}"),
    "dscr": _Column('IF({loan_payment}>0,({margin}-{tax})/{loan_payment},"")', _RATIO),
    "running_sum": _Column("{running_sum<}+{project_flow}", first="{project_flow}"),
    "turns_positive": _Column(
        'IF(AND({running_sum<}<0,{running_sum}>=0),{year}-{running_sum}/{project_flow},"")', _RATIO, '""'
    ),
    "present_revenue": _Column("{revenue}/{price_level}/(1+discount_rate)^{year}"),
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

    name: str
    value: float | str
    form: str
    meaning: str
    formula: str = ""
    between: tuple[float, float] | None = None  # what an analyst may type, if it is an input


def add(book: Workbook, name: str, site: Site) -> None:
    years = _years(site)
    inputs = list(_inputs(site, years))
    blocks = {
        "Inputs: change any": [*inputs, _check(inputs)],
        "Results, at the tariff above": list(_results(site, years)),
        "From the study": list(_fixed(site)),
    }
    sheet = _Sheet(book, name, site.glossary)
    misses = ", which misses the constraints" * (not site.meets)
    sheet.title(f"{site.name}: {site.built}{misses}. Money is in {site.currency}.")
    row = sheet.row + sum(len(lines) + 2 for lines in blocks.values()) + 4
    sheet.place(_YEARS, row, len(years))
    sheet.place(_TRIALS, row + len(years) + 4, len(_RATES))
    for title, lines in blocks.items():
        sheet.named_cells(title, lines)
    sheet.table(
        "The cash flow. The first seven columns come from the run, in today's prices. The rest are "
        "formulas, in each year's prices.",
        _YEARS,
        years,
    )
    check = "A check that each IRR is the only one: the flows' present value at many rates."
    sheet.table(check, _TRIALS, _trials(years))


def _years(site: Site) -> pd.DataFrame:
    flow = site.cash_flow.reset_index(drop=True)
    prices = (1 + site.finance.inflation) ** flow["year"]
    escalation, discount = (
        (1 + site.setting("economics", key)) ** flow["year"] for key in ("escalation", "discount_rate")
    )
    running_sum = flow["project_flow"].cumsum()
    turns = (running_sum.shift() < 0) & (running_sum >= 0)
    return flow.assign(
        operating_cost_today=flow["operating_cost"] / prices / escalation,
        replacements_today=flow["replacements"] / prices,
        salvage_today=flow["salvage"] / prices,
        price_level=prices,
        debt=(flow["loan"] + flow["interest"] - flow["loan_payment"]).cumsum().round(4),
        profit=flow["margin"] - flow["replacements"] - flow["interest"] - flow["depreciation"],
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
    finance, last, first = site.finance, len(years) - 1, years.iloc[0]
    share, rate, term = list(dict(finance.loan).values())[:3] if finance.loan else (0, 0, last)
    inputs = [
        ("tariff", first["tariff"], _PRICE, (0, 1e15), "For a kWh served, in today's money."),
        ("grant", first["grants"], _MONEY, (0, 1e18), "All grants together. They stop at the capital cost."),
        ("loan_share", share, _SHARE, (0, 1), "Of the capital cost, less grants."),
        ("loan_rate", rate, _SHARE, (0, 0.99), "Nominal interest."),
        ("loan_years", term, _WHOLE, (1, last), "It is repaid in equal yearly payments."),
        ("tax_rate", finance.tax_rate, _SHARE, (0, 0.99), "On profit. Losses are carried forward."),
        ("depreciation_years", finance.depreciation_years or last, _WHOLE, (1, 100), "In a straight line."),
        ("inflation", finance.inflation, _SHARE, (-0.99, 0.99), "Of the tariff and of all costs."),
    ]
    if finance.target_irr is not None:
        inputs.append(("target_irr", finance.target_irr, _SHARE, (0, 0.99), "What the equity should earn."))
    for name, value, form, between, meaning in inputs:
        yield _Line(name, value, form, meaning, between=between)


def _check(inputs: list[_Line]) -> _Line:
    """A cell's own range stops what is typed, but not what is pasted."""
    formula = f'"{_IN_RANGE}"'
    for line in reversed(inputs):
        name, (least, most) = line.name, line.between or (0, 0)
        tests = [f"{name}>={least:g}", f"{name}<={most:g}", *[f"{name}=INT({name})"] * (line.form == _WHOLE)]
        formula = f'IF(IF(ISNUMBER({name}),AND({",".join(tests)}),FALSE),{formula},"{name}!")'
    meaning = "If this names an input, that input is out of its range, and the results are wrong."
    return _Line(_CHECK, _IN_RANGE, "General", meaning, formula)


def _results(site: Site, years: pd.DataFrame) -> Iterator[_Line]:
    row = site.answer
    for whose, meaning in {"project": "before grants, debt and tax", "equity": "after them"}.items():
        irr = returns.irr(years[f"{whose}_flow"].to_numpy())
        value = irr.value if len(irr.rates) == 1 else "several" if irr.rates else "none"
        yield _Line(
            f"{whose}_irr", value, _SHARE, f"The nominal internal rate of return, {meaning}.", _irr(whose)
        )
    npv = years["present_revenue"].sum() - years["present_cost"].sum()
    meaning = "The net present value at the real discount rate, before grants, debt and tax."
    yield _Line("project_npv", npv, _MONEY, meaning, "SUM({present_revenue:})-SUM({present_cost:})")
    for name, if_none, form, formula in (
        ("min_dscr", "no loan", _RATIO, 'IF(COUNT({dscr:})>0,MIN({dscr:}),"no loan")'),
        ("cash_payback_years", "never", "0.0", 'IF({running_sum>}<0,"never",MAX({turns_positive:}))'),
    ):
        value = if_none if pd.isna(row[name]) else row[name]
        yield _Line(name, value, form, site.glossary.entry(name).meaning, formula)
    if (target := site.finance.target_irr) is not None:
        yield _Line(
            "equity_npv",
            returns.present_value(years["equity_flow"].to_numpy(), target),
            _MONEY,
            "The equity flows' present value at target_irr. To find the tariff, Goal Seek this to 0.",
            "SUMPRODUCT({equity_flow:}/(1+target_irr)^{year:})",
        )


def _irr(whose: str) -> str:
    """A spreadsheet's IRR finds one rate near its guess, and would hide any other."""
    flows, values, crossings = f"{{{whose}_flow:}}", f"{{{whose}_value:}}", f"SUM({{{whose}_crosses:}})"
    guess = f'INDEX({{rate:}},COUNTIF({values},">0"))'
    is_none = f"OR({crossings}=0,{{{whose}_value>}}>=0)"
    return f'IF({is_none},"none",IF({crossings}>1,"several",IRR({flows},{guess})))'


def _fixed(site: Site) -> Iterator[_Line]:
    rerun = "The design depends on it, so change it in the study and run that again."
    for name in ("discount_rate", "escalation"):
        yield _Line(name, site.setting("economics", name), _SHARE, f"Real. {rerun}")
    if pd.notna(required := site.answer["required_tariff"]):
        yield _Line(
            "required_tariff", required, _PRICE, "It earns target_irr with the inputs as the study has them."
        )


class _Sheet:
    """Written from the top down, as a workbook that keeps one row in memory requires."""

    def __init__(self, book: Workbook, name: str, glossary: Glossary) -> None:
        self.book, self.name, self.sheet, self.row = book, name, book.add_worksheet(name), 0
        self.glossary = glossary
        self.places: dict[str, tuple[int, int, int]] = {}  # each column's first row, last row and number
        self.sheet.set_column(0, len(_YEARS) - 1, 20)

    def place(self, columns: dict[str, _Column], first_row: int, rows: int) -> None:
        self.places |= {name: (first_row, first_row + rows - 1, k) for k, name in enumerate(columns)}

    def title(self, text: str) -> None:
        write_text(self.sheet, self.row, 0, text, self.book.add_format({"bold": True}))
        self.row += 1

    def named_cells(self, title: str, lines: list[_Line]) -> None:
        self.row += 1
        self.title(title)
        for name, value, number_format, meaning, formula, between in lines:
            form = self.book.add_format(
                {"num_format": number_format, "align": "right"} | (_INPUT if between else {})
            )
            write_text(self.sheet, self.row, 0, name)
            self._write(1, formula, value, form)
            write_text(self.sheet, self.row, 2, meaning, self.book.add_format({"indent": 1}))
            own, cell = quote_sheetname(self.name), xl_rowcol_to_cell(self.row, 1, True, True)
            self.book.define_name(f"{own}!{name}", f"={own}!{cell}")
            if between:
                self._allow(between, number_format)
            if name == _CHECK:
                rule = {"type": "cell", "criteria": "!=", "value": f'"{_IN_RANGE}"'}
                self.sheet.conditional_format(cell, rule | {"format": self.book.add_format(_ALARM)})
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
                self._write(k, formula, "" if pd.isna(found[name]) else found[name], forms[k])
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

    def _write(self, column: int, formula: str, value: float | str, form: object) -> None:
        if formula:
            with_cells = re.sub(r"\{([a-z_]+)([<>:0]?)\}", self._reference, formula)
            self.sheet.write_formula(self.row, column, f"={with_cells}", form, value)
        else:
            self.sheet.write_number(self.row, column, value, form)

    def _reference(self, match: re.Match[str]) -> str:
        first, last, column = self.places[match[1]]
        if match[2] == ":":
            return xl_range_abs(first, column, last, column)
        row = {"": self.row, "<": self.row - 1, "0": first, ">": last}[match[2]]
        return xl_rowcol_to_cell(row, column, row_abs=match[2] in ("0", ">"))

    def _allow(self, between: tuple[float, float], number_format: str) -> None:
        least, most = between
        words = f"{least:.0%} to {most:.0%}" if number_format == _SHARE else f"{least:g} to {most:g}"
        rule = {"criteria": "between", "minimum": least, "maximum": most, "error_message": f"Type {words}."}
        kind = "integer" if number_format == _WHOLE else "decimal"
        self.sheet.data_validation(self.row, 1, self.row, 1, rule | {"validate": kind})
