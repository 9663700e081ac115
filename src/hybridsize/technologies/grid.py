"""The connection to the grid: its prices, limits and outages."""

import re
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator

from hybridsize.keys import InputFile, NonNegative, Number, Rate, Text, Usual, listed
from hybridsize.tables.options import SeriesFile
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
    forms = {"[path]": (str, Path), "[days]": (dict,), "[list]": (list, tuple)}
    return next((form for form, types in forms.items() if isinstance(value, types)), "[number]")


def _price(value: Any) -> Any:
    if isinstance(value, list) and len(value) != 24:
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


_Number = Annotated[Number, Tag("[number]")]
_Day = Annotated[list[Number], Field(min_length=24, max_length=24), Tag("[list]")]
_File = Annotated[InputFile, Tag("[path]")] | Annotated[SeriesFile, Tag("[file]")]
_OfADay = Annotated[
    _Number | _Day,
    Discriminator(lambda value: "[list]" if isinstance(value, list) else "[number]"),
    BeforeValidator(_price),
]
_ByKindOfDay = Annotated[dict[Text, _OfADay], Field(min_length=1), Tag("[days]")]
Price = Annotated[_Number | _Day | _ByKindOfDay | _File, Discriminator(_form_of), BeforeValidator(_price)]
Outages = Annotated[
    Annotated[list[Annotated[int, Field(ge=0, le=23)]], Tag("[list]")] | _File,
    Discriminator(lambda value: "[file]" if isinstance(value, dict) else _form_of(value)),
]


class Grid(Technology):
    """The connection to the grid. Hours and files are on the site's local standard time."""

    look: ClassVar[Look] = Look("Grid", "#cc79a7")
    needs: ClassVar[dict[str, str]] = {"buy_price": "the price of a kWh"}

    buy_price: Price | None = None
    """The price of a kWh bought, which a system with a grid needs. It is one number, or a time-of-use tariff
    of 24 numbers from midnight. You can give either of those for `weekday` and `weekend`, or for each month.
    It can also be a file: a path, or a mapping of `file` and its keys. A price may be negative."""
    sell_price: Price = 0.0
    """The price of a kWh sold, in the same forms as `buy_price`."""
    import_limit_kw: NonNegative | None = None
    """The maximum power that can be bought. Null means no limit."""
    export_limit_kw: NonNegative | None = None
    """The maximum power that can be sold. Null means no limit."""
    outages: Outages = []
    """The hours of each day in which the grid is down. List the start of each: `[18, 19]` is 18:00 to 20:00.
    It can also be a file as for prices, with 1 where the grid is down and 0 where it is up, or a log with
    the start and end of each outage."""
    fixed_per_year: NonNegative = 0
    """The fixed yearly charge for the connection (the standing charge)."""
    price_escalation: Rate = 0
    """The real yearly rise of `buy_price` and `fixed_per_year` alone, on top of `economics.escalation`."""
    co2_kg_per_kwh: Annotated[NonNegative, Usual(0, 2, "It is in kg, and not in grams.")] = 0
    """The CO₂ emitted for each kWh bought."""

    def series(self) -> dict[str, dict[str, Any]]:
        """The keys that are given as a file or by kind of day, as plain data."""
        found = {}
        for key in ("buy_price", "sell_price", "outages"):
            given = getattr(self, key)
            if isinstance(given, SeriesFile):
                found[key] = given.model_dump(exclude_defaults=True)
            elif isinstance(given, Path | dict):
                found[key] = given if isinstance(given, dict) else {"file": given}
        return found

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
