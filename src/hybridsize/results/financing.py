"""The cheap step after sizing: a sized row and the terms of finance, to the finished rows.

Nothing here needs a simulation, so a change of `finance` sizes nothing again.
"""

from collections.abc import Iterable
from typing import Self

import numpy as np

from hybridsize.finance import returns
from hybridsize.finance.cashflow import cash_flow, required_tariff
from hybridsize.finance.streams import Streams
from hybridsize.keys import Closed
from hybridsize.notes import AUTHOR, Kind, Note, of_text
from hybridsize.results import files
from hybridsize.results.columns import KEY, Row
from hybridsize.study.setups import Finance, Setup


class Terms(Closed):
    """All that this step knows of a site and scenario."""

    finance: Finance = Finance()
    tariff: float | None = None
    connections: int = 0

    @classmethod
    def of(cls, setup: Setup) -> Self:
        return cls(finance=setup.finance, tariff=setup.economics.tariff, connections=setup.connections)

    @property
    def has_cash_flow(self) -> bool:
        return self.tariff is not None or self.finance.target_irr is not None


def finished(sized: Iterable[Row], terms: Terms) -> dict[str, list[Row]]:
    """The rows of summary.csv, cashflow.csv and notes.csv, from the `sized` rows of `rows.designed`."""
    tables: dict[str, list[Row]] = {"summary": [], "cashflow": [], "notes": []}
    for each in sized:
        row, notes = dict(each["summary"]), [Note.restored(*note) for note in each["notes"]]
        key = {name: row[name] for name in KEY if name in row}
        if "streams" in each and terms.has_cash_flow:
            streams = Streams(**{name: np.array(values) for name, values in each["streams"].items()})
            columns, years, on_returns = financed(terms, streams)
            row, notes = row | columns, notes + on_returns
            tables["cashflow"] += [key | year for year in years]
        if "saved" in each:
            columns, on_saving = _return_on_saving(terms, np.array(each["saved"]))
            row, notes = row | columns, notes + on_saving
        notes += of_text(*each["warnings"])
        tables["summary"].append(row | {"note": AUTHOR.sentences(notes)})
        tables["notes"] += files.note_rows(key, "summary", notes)
    return tables


def financed(terms: Terms, streams: Streams) -> tuple[Row, list[Row], list[Note]]:
    """The summary's columns on finance, the rows of cashflow.csv, and notes.

    With no tariff, the flows are those at the required one.
    """
    finance, tariff, notes = terms.finance, terms.tariff, []
    required = np.nan if finance.target_irr is None else required_tariff(streams, finance, terms.connections)
    if required == 0:
        notes.append(Note(Kind.NEEDS_NO_TARIFF))
    flow = cash_flow(
        streams, finance, np.nan_to_num(required) if tariff is None else tariff, terms.connections
    )
    columns = {
        "min_dscr": np.fmin.reduce(flow.dscr),
        "required_tariff": required,
        "cash_payback_years": returns.payback_years(flow.project_flow),
    }
    for whose, flows in {"project": flow.project_flow, "equity": flow.equity_flow}.items():
        irr = returns.irr(flows)
        columns[f"{whose}_irr"] = irr.value
        if np.isnan(irr.value):
            notes.append(Note(Kind.NO_IRR, whose=whose, why=irr.why_empty))
    by_year = zip(*(values.tolist() for values in vars(flow).values()), strict=True)
    rows = [
        {"year": year} | dict(zip(vars(flow), values, strict=True)) for year, values in enumerate(by_year)
    ]
    return columns, rows, notes


def _return_on_saving(terms: Terms, saved: np.ndarray) -> tuple[Row, list[Note]]:
    """`saved` is in today's prices. A study with no cash flow has not asked for rates of return, and so gets
    no note on a missing one."""
    saved = saved * (1 + terms.finance.inflation) ** np.arange(len(saved))
    irr, payback_years = returns.irr(saved), returns.payback_years(saved) if saved.any() else np.nan
    notes = (
        [Note(Kind.NO_SAVING_IRR, why=irr.why_empty)] if terms.has_cash_flow and len(irr.rates) > 1 else []
    )
    return {"saving_irr": irr.value, "saving_payback_years": payback_years}, notes
