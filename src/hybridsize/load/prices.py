"""The grid's prices from a file, as the price of a kWh."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.load.grid_series import open_series
from hybridsize.tables import cells, statements
from hybridsize.tables.columns import Floats
from hybridsize.tables.options import SeriesFile
from hybridsize.tables.remarks import Remarks
from hybridsize.tables.table import Table, unit_after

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
_IN_TITLE = re.compile(
    r"\S+ ?(?:/| per ) ?(?:10+ ?)?\w+(?:[ ·-]h\w*)?|\bin (?:\w+ )?(?:\w*cents?|pence)\b", re.I
)
_SHARES = {1: "", 0.01: "in cents ", 0.001: "in thousandths "}


def read_prices(keys: SeriesFile, utc_offset: float | None, currency: str, remarks: Remarks) -> pd.Series:
    """One year of hourly prices of a kWh, on local standard time."""
    series = open_series(keys, "prices", _HEADERS, remarks)
    table = series.rows.table
    units = [stated(table, column, keys.unit, remarks) for column in series.columns]
    values = [
        series.values(column) * factors(table, column, unit)
        for column, unit in zip(series.columns, units, strict=True)
    ]
    prices = series.year(values, utc_offset, remarks)
    if prices.min() < 0:
        raise InputError(
            f"the price at {prices.idxmin():%d %B %H:%M} is {prices.min():g}. "
            "Prices are 0 or more: replace the negative ones."
        )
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
    in_short = _SHORT_HUNDREDTHS.fullmatch(last) and (energy or _is_marked(last, words))
    if in_short or _HUNDREDTHS.search(words):
        money = 0.01
    elif energy and last in _THOUSANDTHS:
        money = 0.001
    elif energy and re.fullmatch(r"[€$£]|eur|usd|gbp", last):
        money = 1
    kwh = energy and _KWH_IN[energy["prefix"] or energy["power"] or ""] * int(energy["count"] or 1)
    return PriceUnit(money, kwh) if money or kwh else None


def _is_marked(short: str, words: str) -> bool:
    """Whether a short word with no energy after it is a unit: `price (p)` or `price ct`, but not `zone C`."""
    return bool(re.search(rf"[(\[]{short}[)\]]|(^|price |preis |in )(?!c$){short}$", words))


def stated(table: Table, column: int, given: str | None, remarks: Remarks) -> PriceUnit | None:
    """The unit of most of a column's rows."""
    if given:
        if not (unit := unit_in(given)):
            raise InputError(f"'{given}' is not a unit of price. Use `per kWh`, `per MWh` or `cents/kWh`.")
        return unit
    _, by_row = _by_row(table, column)
    found = [unit_in(table.labels[column]), *by_row[:1], statements.unit_above(table, column, unit_in)]
    if not (units := [unit for unit in [*found, _currency_above(table)] if unit]):
        return _in_title(table)
    unit = units[0]
    for other in units[1:]:
        unit = unit.completed_by(other)
    if others := [other for other in units if other.completed_by(unit).factor != unit.factor]:
        remarks.warnings.append(
            f"it gives its prices both {unit} and {others[0]}. They are read {unit}; give the right "
            "`unit` beside its `file`."
        )
    return unit


def factors(table: Table, column: int, unit: PriceUnit | None) -> Floats | float:
    """What turns each row's value into the price of a kWh: `unit`, but for a stray row that names another."""
    usual = unit.factor if unit else 1.0
    codes, by_row = _by_row(table, column)
    if len(by_row) < 2:
        return usual
    return np.array([usual, *(other.factor if other else usual for other in by_row[1:])])[codes]


def _currency_above(table: Table) -> PriceUnit | None:
    found = re.search(r"^\W*currency[ :=]+(.+)", table.preamble, re.IGNORECASE | re.MULTILINE)
    return unit_in(found[1]) if found and found[1].split()[0] not in table.headers else None


def _in_title(table: Table) -> PriceUnit | None:
    """From `Prices in EUR/MWh`, but not from `Tariff for users of over 100 MWh a year`."""
    texts = [text for row in statements.before_header(table) for text in _IN_TITLE.findall(" ".join(row))]
    found = {unit for text in texts if (unit := unit_in(text))}
    return found.pop() if len(found) == 1 else None


def _by_row(table: Table, column: int) -> tuple[np.ndarray, list[PriceUnit | None]]:
    """The units in a column of units or after the numbers, the commonest first, and each row's among them."""
    if own := _unit_columns(table, column):
        written = pd.Series(map("/".join, zip(*map(table.texts, own), strict=True)))
    elif table.body.numbers(column) is None:
        written = pd.Series(map(unit_after, table.texts(column)))
    else:
        return np.zeros(0, dtype=int), []
    texts = written.value_counts().index
    return texts.get_indexer(written), list(map(unit_in, texts))


def _unit_columns(table: Table, column: int) -> list[int]:
    """Those of the currency and the unit. A plain `MWh` after another column of numbers is that one's."""
    currency, unit = table.find("currency"), table.find("price unit", *statements.UNIT_WORDS)
    if unit and unit - 1 != column and table.is_numeric(unit - 1):
        unit = unit if re.search("/|per", table.take(slice(1)).texts(unit)[0]) else None
    return [at for at in (currency, unit) if at is not None]
