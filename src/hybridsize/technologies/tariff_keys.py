"""The keys within a grid's tariff: its periods, tiers, demand charges and holidays."""

import calendar
import math
import re
from datetime import date
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, Tag, model_validator

from hybridsize.keys import Closed, Count, Efficiency, Fraction, NonNegative, Number, Positive, Several, Text

Metering = Literal["net-billing", "net-metering", "buy-all"]
DAYS = {"weekday": (0, 1, 2, 3, 4), "weekend": (5, 6), "saturday": (5,), "sunday": (6,)}
_SPAN = re.compile(r"\s*(\d\d?)(?::00)?\s*[-–]\s*(\d\d?)(?::00)?\s*")
_HOLIDAY = re.compile(r"(?:\d{4}-)?(\d\d?)-(\d\d?)")


class Band(NamedTuple):
    """A tier as it is billed, from a study's keys or from a tariff file."""

    price: float
    up_to: float = math.inf  # kWh in a month, or kW
    daily: bool = False  # whether that is multiplied by the month's days
    per_kw: bool = False  # and by its billed demand


Bands = tuple[Band, ...]


class Tier(Closed):
    """One step of a price that changes with the month's energy. Tiers are cumulative."""

    price: Number
    """The price of each kWh in this tier."""
    up_to_kwh: Positive | None = None
    """The month's energy, over all periods, at which the tier ends. The last tier has none."""

    @property
    def band(self) -> Band:
        return Band(self.price, self.up_to_kwh or math.inf)


def _in_order(tiers: list[Tier]) -> list[Tier]:
    ends = [tier.band.up_to for tier in tiers]
    if any(low >= high for low, high in pairwise(ends)):
        raise ValueError(
            "its tiers are out of order. Each up_to_kwh counts from zero, so it must be above the one "
            "before, and only the last tier has none."
        )
    if ends[-1] < math.inf:
        raise ValueError(
            f"no tier prices the energy above {ends[-1]:g} kWh. End with one that has only a price."
        )
    return tiers


def is_tiers(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict | Tier) for each in value)


Tiers = Annotated[list[Tier], AfterValidator(_in_order), Tag("[tiers]")]


def hours_in(span: str) -> list[int]:
    """Those that start within `16-21`, or within `22-6`."""
    found = _SPAN.fullmatch(span)
    if not found or int(found[1]) > 23 or int(found[2]) > 24 or int(found[1]) == int(found[2]):
        raise ValueError(
            f"'{span}' is not a span of whole hours. Write 16-21 for 16:00 to 21:00, or a list such as "
            "[7-10, 22-6]."
        )
    start, end = int(found[1]), int(found[2])
    return [hour % 24 for hour in range(start, end + 24 * (end < start))]


def _span(span: str) -> str:
    hours_in(span)
    return span


Months = Annotated[list[Annotated[Count, Field(ge=1, le=12)]], *Several]


class Period(Closed):
    """Some hours of the year. A key that is left out does not narrow it."""

    months: Months | None = None
    """Its months, from 1 to 12."""
    days: Annotated[list[Literal["weekday", "weekend", "saturday", "sunday"]], *Several] | None = None
    """`weekday`, `weekend`, `saturday` or `sunday`, or a list of them."""
    hours: Annotated[list[Annotated[Text, AfterValidator(_span)]], *Several] | None = None
    """A span such as `16-21`, which ends at 21:00, or a list of spans. `22-6` crosses midnight."""

    def cells(self) -> set[tuple[int, int, int]]:
        """Each month, day of the week and hour in it, all counted from 0."""
        days = [day for kind in self.days or DAYS for day in DAYS[kind]]
        hours = [hour for span in self.hours or ["0-24"] for hour in hours_in(span)]
        return {
            (month - 1, day, hour) for month in self.months or range(1, 13) for day in days for hour in hours
        }


def is_kind_of_day(name: str) -> bool:
    """Whether prices by the kind of day have this key."""
    words = ["weekday", "weekend", *calendar.day_name, *calendar.month_name[1:]]
    name = name.lower().strip()
    return name.isdecimal() or any(name in (word, word[:3], f"{word}s") for word in map(str.lower, words))


def _cover_the_year(periods: dict[str, Period]) -> dict[str, Period]:
    left = Period().cells()
    for name, period in periods.items():
        if is_kind_of_day(name) or name == "file":
            raise ValueError(f"'{name}' already has a meaning in a price. Give the period another name.")
        if left.isdisjoint(cells := period.cells()):
            raise ValueError(
                f"the periods before '{name}' take all its hours. The first match counts, so move it up."
            )
        left -= cells
    if periods and left:
        month, day, hour = min(left)
        raise ValueError(
            f"no period covers {hour:02}:00 on a {calendar.day_name[day]} in {calendar.month_name[month + 1]}"
            ". Widen one, or end with a period for all other hours, such as `other: {}`."
        )
    return periods


Periods = Annotated[
    dict[Text, Annotated[Period, BeforeValidator(lambda keys: {} if keys is None else keys)]],
    AfterValidator(_cover_the_year),
]


def _holiday(value: Any) -> str:
    found = _HOLIDAY.fullmatch(str(value))
    try:
        return f"{date(2000, int(found[1]) if found else 0, int(found[2]) if found else 0):%m-%d}"
    except ValueError:
        raise ValueError(f"'{value}' is not a date. Write the month and then the day, as 12-25.") from None


Holiday = Annotated[str, BeforeValidator(_holiday)]


class Ratchet(Closed):
    """It keeps a month's billed demand up to a share of the earlier months' peaks. The year wraps round."""

    share: Fraction
    """The share of the highest of those peaks."""
    months: Months | None = None
    """The months whose peaks count. Null means all."""
    months_back: Annotated[Count, Field(ge=1, le=12)] = 11
    """How many months before the billed one count."""


class DemandCharge(Closed):
    """A price on the highest power that is bought."""

    price: NonNegative
    """The price of a kW of each month's billed demand."""
    periods: Annotated[list[Text], *Several] | None = None
    """The periods in which the peak is measured. A month with none of them is not charged. Null means all."""
    per: Literal["month", "year"] = "month"
    """With `year`, the price is that of a kW of the year's peak. It is billed in twelfths."""
    floor_kw: NonNegative = 0
    """The least demand that is billed."""
    ratchet: Ratchet | None = None
    """The keys of a ratchet, if there is one."""
    power_factor: Efficiency | None = None
    """If it is given, the price is that of a kVA, and the peak in kW is divided by it."""

    @model_validator(mode="after")
    def _ratchet_is_monthly(self) -> Self:
        if self.ratchet and self.per == "year":
            raise ValueError("a charge `per: year` is on the year's peak, and needs no ratchet. Remove one.")
        return self


def _charges(value: Any) -> Any:
    """One charge stands for a list of one, and a number for its price."""
    each = value if isinstance(value, list) else [value]
    return [own if isinstance(own, dict | DemandCharge) else {"price": own} for own in each]


DemandCharges = Annotated[list[DemandCharge], BeforeValidator(_charges)]
