"""The cheap step after sizing: a sized row and the terms of finance, to the finished rows.

Nothing here needs a simulation, so a change of `finance` sizes nothing again.
"""

from collections.abc import Iterable
from typing import Self

import numpy as np

from hybridsize.finance import returns
from hybridsize.finance.cashflow import cash_flow, npv_and_payback
from hybridsize.finance.streams import Streams, Trading
from hybridsize.finance.targets import required_grant, required_tariff
from hybridsize.keys import Closed
from hybridsize.notes import AUTHOR, Kind, Note, of_text
from hybridsize.results import files
from hybridsize.results.columns import KEY, Row
from hybridsize.study.setups import Finance, Setup


class Terms(Closed):
    """All that this step knows of a site and scenario."""

    finance: Finance = Finance()
    tariff: float | None = None
    discount_rate: float = 0
    new_connections: tuple[float, ...] = ()

    @classmethod
    def of(cls, setup: Setup) -> Self:
        return cls(
            finance=setup.finance,
            tariff=setup.economics.tariff,
            discount_rate=setup.economics.discount_rate,
            new_connections=tuple(setup.new_connections),
        )

    @property
    def has_cash_flow(self) -> bool:
        return self.tariff is not None or self.finance.target_irr is not None

    def worth(self, trading: Trading, capex: np.ndarray, npc: np.ndarray) -> dict[str, np.ndarray]:
        """The columns of any design that follow from its revenue. They need a tariff."""
        assert self.tariff is not None
        npv, payback_years = npv_and_payback(
            trading, self.finance, self.tariff, self.new_connections, self.discount_rate, capex, npc
        )
        return {"npv": npv, "payback_years": payback_years}


def finished(sized: Iterable[Row], terms: Terms) -> dict[str, list[Row]]:
    """The rows of summary.csv, cashflow.csv and notes.csv, from the `sized` rows of `rows.designed`."""
    tables: dict[str, list[Row]] = {"summary": [], "cashflow": [], "notes": []}
    for each in sized:
        row, notes = dict(each["summary"]), [Note.restored(*note) for note in each["notes"]]
        key = {name: row[name] for name in KEY if name in row}
        if "streams" in each and terms.has_cash_flow:
            streams = Streams.restored(each["streams"])
            columns, years, on_returns = financed(terms, streams)
            row, notes = _at_the_tariff(row, streams, terms) | columns, notes + on_returns
            tables["cashflow"] += [key | year for year in years]
        if "saved" in each:
            columns, on_saving = _return_on_saving(terms, np.array(each["saved"]))
            row, notes = row | columns, notes + on_saving
        notes += of_text(*each["warnings"])
        tables["summary"].append(row | {"note": AUTHOR.sentences(notes)})
        tables["notes"] += files.note_rows(key, "summary", notes)
    return tables


def finished_baselines(sized: Iterable[Row], terms: Terms) -> dict[str, list[Row]]:
    """The rows of baseline.csv."""
    rows = [
        _at_the_tariff(each["row"], Streams.restored(each["streams"]), terms)
        if each["streams"]
        else each["row"]
        for each in sized
    ]
    return {"baseline": rows}


def _at_the_tariff(row: Row, streams: Streams, terms: Terms) -> Row:
    """Sizing knows nothing of what the terms do to the revenue."""
    worth = {} if terms.tariff is None else terms.worth(streams, row["capex"], row["npc"])
    return row | {name: float(value) for name, value in worth.items()}


def financed(terms: Terms, streams: Streams) -> tuple[Row, list[Row], list[Note]]:
    """The summary's columns on finance, the rows of cashflow.csv, and notes.

    With no tariff, the flows are those at the required one.
    """
    columns, notes = _required(terms, streams)
    tariff = np.nan_to_num(columns["required_tariff"]) if terms.tariff is None else terms.tariff
    flow = cash_flow(streams, terms.finance, tariff, terms.new_connections)
    columns |= {
        "min_dscr": np.fmin.reduce(flow.dscr),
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


def _required(terms: Terms, streams: Streams) -> tuple[Row, list[Note]]:
    """The columns on what would meet the targets."""
    finance, new, notes = terms.finance, terms.new_connections, []
    found = dict.fromkeys(
        ["required_tariff", "min_dscr_at_required_tariff", "required_grant_per_connection"], np.nan
    )
    if finance.target_irr is None:
        return found, []
    found["required_tariff"] = tariff = required_tariff(streams, finance, new)
    if np.isnan(tariff):
        notes.append(Note(Kind.NO_TARIFF_WILL_DO))
    else:
        found["min_dscr_at_required_tariff"] = np.fmin.reduce(cash_flow(streams, finance, tariff, new).dscr)
    if tariff == 0 and not streams.own_tariff_bills.any():
        notes.append(Note(Kind.NEEDS_NO_TARIFF))
    if terms.tariff is not None and any(new):
        found["required_grant_per_connection"] = grant = required_grant(streams, finance, terms.tariff, new)
        if np.isnan(grant):
            has_cover = bool(finance.target_dscr and finance.loan)
            is_late = has_cover and bool(finance.grant_delay_years)
            notes.append(Note(Kind.NO_GRANT_WILL_DO, has_cover=has_cover, is_late=is_late))
        elif grant and finance.target_dscr and finance.loan and finance.loan.share:
            flow = cash_flow(
                streams, finance.model_copy(update={"grant_per_connection": grant}), terms.tariff, new
            )
            if not flow.loan[0] and (flow.for_debt[1 : finance.loan.years + 1] <= 0).any():
                notes.append(Note(Kind.GRANT_LEAVES_NO_LOAN))
    return found, notes


def _return_on_saving(terms: Terms, saved: np.ndarray) -> tuple[Row, list[Note]]:
    """`saved` is in today's prices. A study with no cash flow has not asked for rates of return, and so gets
    no note on a missing one."""
    saved = saved * (1 + terms.finance.inflation) ** np.arange(len(saved))
    irr, payback_years = returns.irr(saved), returns.payback_years(saved) if saved.any() else np.nan
    notes = (
        [Note(Kind.NO_SAVING_IRR, why=irr.why_empty)] if terms.has_cash_flow and len(irr.rates) > 1 else []
    )
    return {"saving_irr": irr.value, "saving_payback_years": payback_years}, notes
