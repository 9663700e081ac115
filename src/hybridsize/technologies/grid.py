"""The connection to the grid: its prices, limits and outages."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.errors import suggest
from hybridsize.keys import Fraction, InputFile, NonNegative, Number, Rate, Text, Usual, listed
from hybridsize.tables.options import SeriesFile
from hybridsize.technologies.tariff_keys import (
    DemandCharges,
    Holiday,
    Metering,
    Periods,
    Tiers,
    is_kind_of_day,
    is_tiers,
)
from hybridsize.technologies.units import Look, Technology

# What was meant as a number or as hours, and is no file's name: `$0.12`, `0,12`, `12 c/kWh`, `18-20`.
_TYPED_PRICE = re.compile(
    r"(?![^/]*\.[a-z]\w+$)[^\d/]{0,4}\d[\d.,\s]*[^\d/.]{0,12}((/|per) ?([km]?wh|unit))?", re.IGNORECASE
)
_TYPED_HOURS = re.compile(r"(\d|[-–~:.,;%\s]|from|to|until|and|h(ours?)?|[ap]m)+", re.IGNORECASE)


def _form_of(value: Any) -> str:
    """Choose a union's arm by the value's type, so that a mistake is reported once."""
    if isinstance(value, SeriesFile) or (isinstance(value, dict) and value.keys() & SeriesFile.model_fields):
        return "[file]"
    if is_tiers(value):
        return "[tiers]"
    forms = {"[path]": (str, Path), "[days]": (dict,), "[list]": (list, tuple)}
    return next((form for form, types in forms.items() if isinstance(value, types)), "[number]")


def _price(value: Any) -> Any:
    if isinstance(value, list) and len(value) != 24 and not is_tiers(value):
        raise ValueError(f"has {len(value)} prices. Give one for each of the 24 hours, from midnight.")
    if not isinstance(value, str):
        return value
    try:
        return float(value)  # else "-1" would pass as a file's name
    except ValueError:
        if _TYPED_PRICE.fullmatch(value):
            raise ValueError(
                f"'{value}' is not a plain number. Write the price of a kWh with a decimal point and no "
                "currency or unit: 12 cents is 0.12."
            ) from None
    return value


def _each_price(price: Any) -> list[Any]:
    return list(price.values()) if isinstance(price, dict) else [price]


_Number = Annotated[Number, Tag("[number]")]
_Day = Annotated[list[Number], Field(min_length=24, max_length=24), Tag("[list]")]
_File = Annotated[InputFile, Tag("[path]")] | Annotated[SeriesFile, Tag("[file]")]
_OfADay = Annotated[
    _Number | _Day | Tiers,
    Discriminator(lambda value: _form_of(value) if isinstance(value, list) else "[number]"),
    BeforeValidator(_price),
]
_ByKindOfDay = Annotated[dict[Text, _OfADay], Field(min_length=1), Tag("[days]")]
Price = Annotated[
    _Number | _Day | Tiers | _ByKindOfDay | _File, Discriminator(_form_of), BeforeValidator(_price)
]
Outages = Annotated[
    Annotated[list[Annotated[int, Field(ge=0, le=23)]], Tag("[list]")] | _File,
    Discriminator(
        lambda value: "[file]" if isinstance(value, dict) else _form_of(value).replace("tiers", "list")
    ),
]


class Grid(Technology):
    """The connection to the grid. Hours and files are on the site's local standard time."""

    look: ClassVar[Look] = Look("Grid", "#cc79a7")
    needs: ClassVar[dict[str, str]] = {"buy_price": "the price of a kWh, or a `tariff` file"}

    tariff: InputFile | None = None
    """A [record of OpenEI's Utility Rate Database](tariffs.md#a-tariff-file), as JSON. The keys beside it
    override it."""
    periods: Periods = {}
    """The tariff's periods by name, for prices and demand charges. An hour is in the first that matches."""
    holidays: Annotated[list[Holiday], BeforeValidator(listed)] = []
    """Dates, such as `12-25`, that count as Sundays in `periods` and in a `tariff` file."""
    buy_price: Price | None = None
    """The price of a kWh bought, which a system with a grid needs. It is one number, or a time-of-use tariff
    of 24 numbers from midnight. You can give either of those for `weekday` and `weekend`, or for each month.
    It can also be a file: a path, or a mapping of `file` and its keys. A price may be negative.
    With `periods`, give one for each period. Any of those, or the whole price, may be a list of tiers."""
    sell_price: Price = 0.0
    """The price of a kWh sold, in the same forms as `buy_price`, but for tiers."""
    import_limit_kw: NonNegative | None = None
    """The maximum power that can be bought. Null means no limit."""
    export_limit_kw: NonNegative | None = None
    """The maximum power that can be sold. Null means no limit."""
    outages: Outages = []
    """The hours of each day in which the grid is down. List the start of each: `[18, 19]` is 18:00 to 20:00.
    It can also be a file as for prices, with 1 where the grid is down and 0 where it is up, or a log with
    the start and end of each outage."""
    fixed_per_year: NonNegative | None = None
    """The fixed yearly charge for the connection (the standing charge). Null means none, or the file's."""
    demand_charges: DemandCharges | None = None
    """The price of a kW of each month's peak, or a list of charges, which add up."""
    minimum_per_month: NonNegative | None = None
    """The least that a month's bill can be, before tax."""
    tax: Fraction = 0
    """The tax on each month's whole bill."""
    metering: Metering | None = None
    """[How exports are paid](tariffs.md#exports): `net-billing`, `net-metering` or `buy-all`. Null means the
    file's rule, or else `net-billing`."""
    year_end_price: NonNegative = 0
    """The price of each kWh that is left in a net-metering bank after December."""
    price_escalation: Rate = 0
    """The real yearly rise of the grid's charges, but not its credits, on top of `economics.escalation`."""
    co2_kg_per_kwh: Annotated[NonNegative, Usual(0, 2, "It is in kg, and not in grams.")] = 0
    """The CO₂ emitted for each kWh bought."""

    @property
    def standing_charge(self) -> float:
        """In a year. Until it is given here, a tariff file's counts among the purchases."""
        return self.fixed_per_year or 0

    @property
    def bills_linearly(self) -> bool:
        """Whether the bill is only a fixed charge, and each kWh at its hour's price."""
        has_more = self.tariff or self.demand_charges or self.minimum_per_month or self.tax
        has_tiers = any(map(is_tiers, _each_price(self.buy_price)))
        return not (has_more or has_tiers) and self.metering in (None, "net-billing")

    def is_by_period(self, price: Any) -> bool:
        return isinstance(price, dict) and bool(price.keys() & self.periods.keys())

    def lacks(self, key: str) -> bool:
        return super().lacks(key) and not self.tariff

    def doubts(self, path: str) -> Iterator[str]:
        """A demand charge is set against the price of energy, since the currency is only a label."""
        yield from super().doubts(path)
        given = [getattr(each, "price", each) for own in _each_price(self.buy_price) for each in listed(own)]
        prices = [price for price in given if isinstance(price, float) and price > 0]
        for charge in self.demand_charges or () if prices else ():
            hours = HOURS_A_YEAR / (12 if charge.per == "month" else 1)
            if charge.price > hours * sum(prices) / len(prices):
                yield (
                    f"{path}.demand_charges has {charge.price:g} for a kW in each {charge.per}, which is "
                    f"more than using that kW all {charge.per} costs. If it is for a MW, divide it by 1,000."
                    + " If it is for a year, add `per: year`."
                    * (charge.per == "month")
                )
        if self.year_end_price and (self.metering or (self.tariff and "net-metering")) != "net-metering":
            yield f"{path}.year_end_price has no effect without `metering: net-metering`."
        if self.holidays and not (self.periods or self.tariff):
            yield f"{path}.holidays has no effect without `periods` or a `tariff` file."

    def series(self) -> dict[str, dict[str, Any]]:
        """What is read for each site, as plain data: files, prices by kind of day, and facts of the load."""
        found: dict[str, dict[str, Any]] = {"weekday": {}} if self.periods or self.tariff else {}
        found |= {"demand_charges": {}} if self.demand_charges else {}
        for key in ("buy_price", "sell_price", "outages", "tariff"):
            given = getattr(self, key)
            if isinstance(given, SeriesFile):
                found[key] = given.model_dump(exclude_defaults=True)
            elif isinstance(given, Path | dict) and not self.is_by_period(given):
                found[key] = given if isinstance(given, dict) else {"file": given}
        return found

    @model_validator(mode="after")
    def _periods_are_known(self) -> Self:
        named = {
            "demand_charges": [name for each in self.demand_charges or () for name in each.periods or ()]
        }
        for key in ("buy_price", "sell_price"):
            price = getattr(self, key)
            has_tiers = any(map(is_tiers, _each_price(price)))
            if has_tiers and key == "sell_price":
                raise ValueError("sell_price cannot have tiers. Give one price for each period.")
            words = re.findall(r"[a-zA-Z]+|\d+", " ".join(price)) if isinstance(price, dict) else []
            means_periods = has_tiers or (self.periods and not any(map(is_kind_of_day, words)))
            if isinstance(price, dict) and (means_periods or self.is_by_period(price)):
                named[key] = list(price)
        for key, names in named.items():
            for name in (name for name in names if name not in self.periods):
                remedy = suggest(name, self.periods) if self.periods else "Describe it under `periods`."
                raise ValueError(f"{key} names '{name}', which is not one of the periods. {remedy}")
            for name in (name for name in self.periods if name not in names and key != "demand_charges"):
                raise ValueError(f"{key} has no price for the period '{name}'. Add one.")
        return self

    @field_validator("outages", mode="before")
    @classmethod
    def _hours(cls, value: Any) -> Any:
        hours = [] if value is None else listed(value)
        typed = ", ".join(str(hour) for hour in hours)
        has_words = any(isinstance(hour, str) and not hour.isdecimal() for hour in hours)
        if has_words and _TYPED_HOURS.fullmatch(typed):
            raise ValueError(
                f"'{typed}' is not a list of hours. List the hour at which each starts, from 0 to 23: "
                "`outages: [18, 19]` is 18:00 to 20:00. For parts of an hour, give a file."
            )
        if isinstance(value, Path | dict | SeriesFile) or (isinstance(value, str) and not value.isdecimal()):
            return value
        if len(set(map(str, hours))) < len(hours):
            raise ValueError("repeats an hour. List the hours with no grid once each, such as [18, 19, 20].")
        return hours
