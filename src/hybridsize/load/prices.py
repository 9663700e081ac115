"""The grid's prices from a file, as the price of a kWh."""

import re
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridsize.errors import Remarks
from hybridsize.load import formats
from hybridsize.load.grid_series import GridSeries, series_in
from hybridsize.tables import cells, statements
from hybridsize.tables.documents import open_one
from hybridsize.tables.options import SeriesFile
from hybridsize.tables.statements import Notation
from hybridsize.tables.table import Floats, Table

_HEADERS = re.compile(r"price|tariff?|preis|prix|precio|\brrp\b|/ ?[km]wh")
# In these currencies no tariff comes near this price of a kWh, and most prices of a MWh are above it.
_LARGE_CURRENCIES, _HIGHEST_PRICE = ("USD", "$", "US$", "EUR", "€", "GBP", "£", "CHF", "AUD", "CAD", "NZD"), 5
_LOWEST_PEAK = 0.005  # in any currency, a year's highest price of a kWh is above it
_CURRENCY_CODE = re.compile(r"\b[A-Z]{3} ?(/|per)")
_KWH_IN = {"": 1e-3, "k": 1, "m": 1e3, "g": 1e6}
# Markets write `$/MWHr` and `EUR/MWhe`, and `$/MW` for the price of a megawatt for an hour.
_ENERGY = re.compile(
    r"(?:(?:/|per) ?(?P<count>10+) ?)?(?:(?P<prefix>[kmg])w[ ·.*-]?h(?:rs?|el?|ours?)?|(?<![a-z])wh"
    r"|(?:(?<=/)|(?<=per ))(?P<power>m)w)(?![a-z])"
)
_HUNDREDTHS = re.compile(
    r"(?<![a-z])(?<!per )(?:(?:euro|us|eur)?cents?|centimes?|c[eé]ntimos?|centavos?|pence|[öø]re|pais[ae]"
    r"|rappen|kobo|pesewas?|ngwee|groszy?)(?![a-z])|¢"
)
# These count only just before the energy, in brackets, or at the end: CT is a state and a time zone too.
_SHORT_HUNDREDTHS = re.compile(r"(?:us|eur|euro|€)?(?:c|cts?)(?:€|eur|usd)?|p|snt|gr|sen")
_THOUSANDTHS = ("mill", "mills", "millimes")
# `Prices in EUR/MWh` states the unit, but not `Tariff for users of over 100 MWh a year`.
_IN_TITLE = r"\S+ ?(?:/| per ) ?(?:10+ ?)?\w+(?:[ ·-]h\w*)?|\bin (?:\w+ )?(?:\w*cents?|pence)\b"
_SHARES = {1: "", 0.01: "in cents ", 0.001: "in thousandths "}


def read_prices(keys: SeriesFile, utc_offset: float | None, currency: str, remarks: Remarks) -> pd.Series:
    """One year of hourly prices of a kWh, on local standard time."""
    series = series_in(formats.read(open_one(keys.file), keys, remarks), keys, "prices", _HEADERS)
    table = series.rows.table
    units = [_stated(table, column, keys.unit, remarks) for column in series.columns]
    values = [_per_kwh(series, column, unit) for column, unit in zip(series.columns, units, strict=True)]
    prices = series.year(values, utc_offset, remarks)
    if prices.mean() < 0:
        remarks.warnings.append(
            f"{series.name} is negative on average, so that a buyer is paid and a seller pays. If the minus "
            "only marks a cost or a credit, remove it."
        )
    elif (negative := (prices < 0).sum()) > 0:
        remarks.notes.append(f"{negative} hours have a negative price, down to {prices.min():.4g} a kWh.")
    unit, mean = units[0], f"with a mean of {prices.mean():.4g} {currency} a kWh"
    # `Rp./kWh` or `fils/kWh` names the energy, and leaves the money in doubt.
    sure = keys.unit or (unit and (unit.money or _CURRENCY_CODE.search(table.labels[series.columns[0]])))
    if not sure and currency.upper() in _LARGE_CURRENCIES and prices.median() > _HIGHEST_PRICE:
        remarks.warnings.append(
            f"{series.name} {'' if unit else 'states no unit and '}is read {unit or 'per kWh'}, {mean}, "
            "which is very high. If that is wrong, give `unit: per MWh` or `unit: cents/kWh` beside its "
            "`file`, or set economics.currency."
        )
    elif unit and not keys.unit and unit.factor < 1 and 0 < prices.max() < _LOWEST_PEAK:
        remarks.warnings.append(
            f"{series.name} is read {unit}, as the file says, {mean}, which is very low. If its numbers "
            "were already converted, give `unit: per kWh` beside its `file`."
        )
    elif unit:
        remarks.notes.append(f"the prices are {series.name}, {unit}, {mean}. No currency is converted.")
    else:
        remarks.notes.append(f"the prices are {series.name}, with no unit, so per kWh is assumed, {mean}.")
    return prices


class PriceUnit(NamedTuple):
    """Either part is None where a text does not say."""

    money: float | None  # as a share of the currency
    kwh: float | None

    @property
    def factor(self) -> float:
        return (self.money or 1) / (self.kwh or 1)

    def completed_by(self, other: "PriceUnit") -> "PriceUnit":
        return PriceUnit(self.money or other.money, self.kwh or other.kwh)

    def __str__(self) -> str:
        energy = {1e-3: "Wh", 1: "kWh", 1e3: "MWh", 1e6: "GWh"}.get(self.kwh or 1) or f"{self.kwh:g} kWh"
        return f"{_SHARES[self.money or 1]}per {energy}"


def unit_in(text: str) -> PriceUnit | None:
    """From `EUR/MWh`, `ct/kWh`, `PriceCentsPerKWh` and the like."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])(?!EUR)|_", " ", re.sub(r"GBp|GHp|ZAc", " cents ", text))
    words = re.sub(r"\b([km])(?:ilo|ega)watt.?hours?", r"\1wh", cells.fold(text))
    words = re.sub(r"([км])вт\W?ч\w*", lambda found: "kwh" if found[1] == "к" else "mwh", words)
    energy = _ENERGY.search(words)
    before = re.sub(r"(/|per)[ \d]*$", "", words[: energy.start()]) if energy else words
    last = "".join(re.findall(r"[\w€$£¢]+", before)[-1:])
    money: float | None = None
    # With no energy after it, a short word is a unit in `price (p)` or `price ct`, but not in `zone C`.
    marked = rf"[(\[]{last}[)\]]|(^|price |preis |in )(?!c$){last}$"
    in_short = _SHORT_HUNDREDTHS.fullmatch(last) and (energy or re.search(marked, words))
    if in_short or _HUNDREDTHS.search(words):
        money = 0.01
    elif energy and last in _THOUSANDTHS:
        money = 0.001
    elif energy and re.fullmatch(r"[€$£]|eur|usd|gbp", last):
        money = 1
    kwh = energy and _KWH_IN[energy["prefix"] or energy["power"] or ""] * int(energy["count"] or 1)
    return PriceUnit(money, kwh) if money or kwh else None


def _stated(table: Table, column: int, given: str | None, remarks: Remarks) -> PriceUnit | None:
    """The unit of most of a column's rows. One statement may give its money, and another its energy."""
    if given:
        return statements.unit_of(table, column, _PRICE, remarks, given)
    units = [unit for _, unit in statements.all_units(table, column, _PRICE)]
    currency = re.search(r"^\W*currency[ :=]+(.+)", table.preamble, re.IGNORECASE | re.MULTILINE)
    if currency and currency[1].split()[0] not in table.headers and (money := unit_in(currency[1])):
        units.append(money)
    if not units:
        return None
    unit = reduce(PriceUnit.completed_by, units)
    if others := [other for other in units if other.completed_by(unit).factor != unit.factor]:
        remarks.warnings.append(
            f"it gives its prices both {unit} and {others[0]}. They are read {unit}; give the right "
            "`unit` beside its `file`."
        )
    return unit


def _per_kwh(series: GridSeries, column: int, unit: PriceUnit | None) -> Floats:
    """A column's prices in `unit`, but for a stray row that names another."""
    factors: Floats | float = unit.factor if unit else 1.0
    for other, rows in statements.strays(series.rows.table, column, _PRICE):
        factors = np.where(rows, other.factor, factors)
    return series.values(column) * factors


_PRICE = Notation(
    "price",
    "`per kWh`, `per MWh` or `cents/kWh`",
    unit_in,
    _IN_TITLE,
    headers=("currency", f"priceunit|{statements.UNIT}"),
    shared="/|per|^[^w]*$",  # a plain `MWh` is that of a volume
    title_cells=100,
)
