"""The `load` keys of a site, and how they merge with those of `site_defaults` and `load_variability`."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from hybridsize.errors import InputError
from hybridsize.keys import MOST_ENTRIES, Closed, Count, Fraction, InputFile, NonNegative, Positive, Text
from hybridsize.study.setups import CustomerClass, LoadGrowth
from hybridsize.tables.options import AsPath, Clock, MaxMissing, Names, OneYear, list_in_cell, path_or

SCALES = {"mean_kw", "daily_kwh", "annual_kwh", "peak_kw"}
OF_CUSTOMERS = {"name", "growth", "from_year", "tariff"}  # the keys that leave a year's hours as they are
_KINDS = {"file", "shape", "daily_profile", "monthly_kwh", "appliances"}


def _profile_kind(value: Any) -> str:
    if isinstance(value, dict):
        return "[days]"
    return "[path]" if isinstance(value, str | Path) and re.search(r"[^\d\s.,;\[\]]", str(value)) else "[day]"


Day = Annotated[list[NonNegative], Field(min_length=24, max_length=24), BeforeValidator(list_in_cell)]
Months = Annotated[list[NonNegative], Field(min_length=12, max_length=12), BeforeValidator(list_in_cell)]
DailyProfile = Annotated[
    AsPath | Annotated[Day, Tag("[day]")] | Annotated[dict[Text, Day], Tag("[days]")],
    Discriminator(_profile_kind),
]


# A whole number is an hour. One with decimals is refused, since 6.30 would be read as 6.3.
_TimesOfDay = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
_SIZES = ("monthly_kwh", "mean_kw", "daily_kwh", "annual_kwh", "peak_kw")


class Appliance(Closed):
    """A kind of appliance, used alike every day."""

    name: Text = ""
    """A label."""
    count: Count = 1
    """How many there are."""
    watts: NonNegative
    """The mean power of one while it is switched on."""
    hours: _TimesOfDay | list[_TimesOfDay]
    """When it is on: spans such as `6-8, 18:30-23`, or a list of hours of the day such as `[18, 19, 20]`."""


class Variability(Closed):
    """Seeded noise on a load. It never takes an hour below zero, and it keeps the load's stated size."""

    daily: Fraction = 0
    """The standard deviation of the factor on each day."""
    hourly: Fraction = 0
    """The standard deviation of the factor on each hour."""
    seed: Count = 0
    """Another seed gives another year. Sites with the same seed have the same noise."""


class LoadSource(Clock):
    """A site's load: a path, or these keys. A list of loads is added up."""

    file: InputFile | None = None
    """A year of hourly or finer values, with timestamps or without."""
    column: Names | None = None
    """The column of `file` to read, or several to add up."""
    unit: str | None = None
    """The unit of the values. It is a power (`W`, `kW`, `MW`) or the energy in a step (`Wh`, `kWh`, `MWh`).
    By default it is the header's unit, or else kW."""
    step: Text | None = None
    """The time between the rows of a file without timestamps, such as `15min` or `1h`."""
    years: OneYear | None = None
    """The year to take from a longer file. Give a calendar year, or for a file without timestamps the year's
    number from 1. The default is the first whole year."""
    max_missing: MaxMissing = 0.05
    """The largest share of the year's hours that may be filled in."""
    shape: Literal["village", "household", "commercial", "clinic", "flat"] | None = None
    """A built-in, illustrative day. It needs a size, such as `daily_kwh` or `monthly_kwh`."""
    daily_profile: DailyProfile | None = None
    """The kW in each of the 24 hours from midnight. You can give such a list for `weekday` and `weekend`, or
    for each month, or give a file with a table of them."""
    monthly_kwh: Months | None = None
    """The energy in each month from January. It is spread over the days of `shape` or `daily_profile`."""
    appliances: Annotated[AsPath | Annotated[list[Appliance], Tag("[list]")], path_or("[list]")] | None = None
    """A list of appliances, or a table with the columns `name`, `count`, `watts` and `hours`."""
    mean_kw: Positive | None = None
    """Scale the load to this mean."""
    daily_kwh: Positive | None = None
    """Scale the load to this energy in a mean day."""
    annual_kwh: Positive | None = None
    """Scale the load to this energy in 365 days."""
    peak_kw: Positive | None = None
    """Scale the load to this highest hourly mean."""
    count: Annotated[Count, Field(ge=1)] = 1
    """The number of houses, each with the load described, after scaling."""
    per: Literal["connection"] | None = None
    """With `connection`, the load described is that of each of the site's `connections`."""
    variability: Variability | None = None
    """Random variation from day to day and from hour to hour, such as `{daily: 10%, hourly: 15%}`. Null means
    none. If you leave it out, it is the study's `load_variability`, unless the load is read from `file`."""
    name: Text | None = None
    """A label for these customers, such as `homes`."""
    growth: LoadGrowth | None = None
    """Its own growth, in place of `load_growth` and in the same forms. It counts from year 1."""
    from_year: Annotated[Count, Field(ge=1)] | None = None
    """The project year in which it starts. Null means year 1."""
    tariff: NonNegative | None = None
    """Its own price for a kWh, in place of `economics.tariff`."""

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, data: Any) -> Any:
        path = data.get("file") if isinstance(data, dict) else data
        if re.fullmatch(r"[\d.,]+", str(path)):
            raise ValueError(
                f"{path} is a number, not a file. Write {{shape: village, daily_kwh: {path}}}, or in a table "
                "name the column load.daily_kwh."
            )
        return {"file": data} if isinstance(data, str | Path) else data

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        kinds = self._given("file", "shape", "daily_profile", "appliances")
        sizes = self._given(*_SIZES)
        for given in (kinds, [size for size in sizes if size != "monthly_kwh"]):
            if len(given) > 1:
                raise ValueError(f"{' and '.join(given)} are both given. Keep one.")
        if not kinds and not self.monthly_kwh:
            raise ValueError("give one of file, shape, daily_profile, monthly_kwh or appliances.")
        if self.shape and not sizes:
            raise ValueError(
                "a shape needs a size. Add daily_kwh, annual_kwh, mean_kw, peak_kw or monthly_kwh."
            )
        if not self.file and (idle := self._given("column", "step", "years", *Clock.model_fields)):
            raise ValueError(f"{idle[0]} applies only to a load read from `file`. Remove it.")
        if self.unit and not (self.file or self.daily_profile):
            raise ValueError("unit applies only to `file` and `daily_profile`. Remove it.")
        return self

    @property
    def is_scaled(self) -> bool:
        """Whether the study sets the load's size, so that a file's unit does not matter."""
        return bool(self._given(*_SIZES))

    @property
    def stated_daily_kwh(self) -> float:
        """Before `count`. It is 0 for a load that states no energy."""
        annual_kwh = self.annual_kwh or sum(self.monthly_kwh or ())
        return self.daily_kwh or annual_kwh / 365 or 24 * (self.mean_kw or 0)

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    @property
    def customer_class(self) -> CustomerClass:
        return CustomerClass(
            follows_ramp=bool(self.per), growth=self.growth, from_year=self.from_year or 1, tariff=self.tariff
        )

    def counted(self, connections: int | None) -> Self:
        """The same load, with `per: connection` turned into a `count`."""
        if not self.per:
            return self
        if connections is None:
            raise ValueError(
                "`per: connection` needs the site's connections or population. Give one. In a table, name "
                "its column under site_columns, as in site_columns: {population: Pop}."
            )
        if not connections:
            raise ValueError(
                "the site has no connections, so a load for each is zero. Give some, or remove it."
            )
        return self.model_copy(update={"per": None, "count": self.count * connections})


Loads = Annotated[
    Annotated[LoadSource, Tag("[one]")]
    | Annotated[list[LoadSource], Field(min_length=1, max_length=MOST_ENTRIES), Tag("[list]")],
    Discriminator(lambda value: "[list]" if isinstance(value, list) else "[one]"),
]


def as_keys(source: Any) -> dict[str, Any]:
    """A path stands for the key `file`."""
    return source if isinstance(source, dict) else {"file": source}


def on_default(default: Any, load: Any) -> Any:
    """A site's own kind of load replaces the default's whole, and its own scale replaces the default's."""
    if isinstance(load, list):
        return load
    if isinstance(default, list):
        return _on_list(default, as_keys(load))
    default, load = as_keys(default), as_keys(load)
    kinds, own_kinds = default.keys() & _KINDS, load.keys() & _KINDS
    if kinds and own_kinds and not kinds & own_kinds:
        # Monthly totals are spread over a daily shape, which the default may give.
        shape = {key: default[key] for key in kinds & {"shape", "daily_profile"}}
        return shape | load if own_kinds == {"monthly_kwh"} else load
    if load.keys() & SCALES:
        default = {key: value for key, value in default.items() if key not in SCALES}
    if isinstance(default.get("variability"), dict) and isinstance(load.get("variability"), dict):
        load = load | {"variability": default["variability"] | load["variability"]}
    return default | load


def _on_list(defaults: list[Any], load: dict[str, Any]) -> Any:
    """A site changes an entry of the default's list by its number, and drops it with a count of 0."""
    if load.keys() & _KINDS:
        return load
    numbers = [str(number) for number in range(1, len(defaults) + 1)]
    if strays := [key for key in load if key not in numbers]:
        key = "daily_kwh" if str(strays[0]).isdecimal() else strays[0]
        raise InputError(
            f"load.{strays[0]}: site_defaults has a list of {len(defaults)} loads. Say which one is meant by "
            f"its number, from load.1.{key} to load.{len(defaults)}.{key}."
        )
    parts = [
        on_default(default, load[number]) if number in load else default
        for number, default in zip(numbers, defaults, strict=True)
    ]
    return [part for part in parts if str(as_keys(part).get("count")) not in ("0", "0.0")]


def with_variability(load: Any, variability: Variability | None) -> Any:
    """Give it to each described load that does not state its own."""
    if isinstance(load, list):
        return [with_variability(part, variability) for part in load]
    if not variability or not isinstance(load, dict) or load.get("file"):
        return load
    # A null is spelt out as no noise, since a stored study leaves nulls out.
    own = load.get("variability", variability)
    return load | {"variability": Variability() if own is None else own}
