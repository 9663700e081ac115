"""The keys of a study that say how a file with times is read, and what a source tells of such a series."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from hybridsize.keys import Closed, Fraction, InputFile, NonNegative, Text, listed
from hybridsize.tables.units import Unit

MAX_YEARS = 50  # of one site's records
# A source's output, in kW for each rated kW.
MAX_PER_RATED = 1.5  # cold panels under a bright sky exceed their rating, but not by half
STANDBY_PER_RATED = 0.05  # what it may draw, as a negative output


def list_in_cell(value: Any) -> Any:
    """A list, which one cell of a site table holds as `1 2 3` or `1; 2; 3`."""
    return re.split(r"[;\s]+|,\s+", value.strip("[] ")) if isinstance(value, str) else listed(value)


def years_in(value: Any) -> Any:
    if isinstance(value, str):
        value = re.split(r"[,;]|(?<=\d)\s+(?=\d)", value.strip("[] "))
    years: list[Any] = []
    for item in value if isinstance(value, range) else listed(value):
        span = re.fullmatch(r"\s*(\d{4})\s*[-–]\s*(\d{4})\s*", str(item))
        years += range(int(span[1]), int(span[2]) + 1) if span else [item]
    return years


def path_or(other: str) -> Discriminator:
    """Choose a union's arm by the value's type, so that a mistake is reported once."""
    return Discriminator(lambda value: "[path]" if isinstance(value, str | Path) else other)


def _timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"'{name}' is not a time zone. Give a name such as Asia/Tehran.") from None
    return name


OneYear = Annotated[
    list[Annotated[int, Field(ge=1, le=2200)]], Field(min_length=1, max_length=1), BeforeValidator(years_in)
]
Names = Annotated[list[Text], Field(min_length=1), BeforeValidator(listed)]
AsPath = Annotated[InputFile, Tag("[path]")]
MaxMissing = Annotated[Fraction, Field(le=0.5)]


class Clock(Closed):
    """How a file's timestamps are read."""

    timezone: Annotated[str, AfterValidator(_timezone)] | None = None
    """The zone of a clock that follows summer time, such as `Asia/Tehran`."""
    stamp: Literal["start", "middle", "end"] | None = None
    """Which moment of its step a timestamp marks. By default it comes from the file's format, or else from
    the timestamps."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, for a file whose dates could be read in two ways."""


class TimedFile(Clock):
    """A file of `profiles` that needs more than its path."""

    file: InputFile
    """The file."""
    step: Text | None = None
    """The time between the rows of a file without timestamps, such as `15min` or `1h`."""
    years: OneYear | None = None
    """The year to take from a longer file. Give a calendar year, or for a file without timestamps the year's
    number from 1."""
    max_missing: MaxMissing = 0.05
    """The largest share of the hours that may be filled in."""

    @classmethod
    def from_entry(cls, given: Path | str | dict[str, Any]) -> Self:
        """From a study's entry, which is a path or a mapping of `file` and its keys."""
        return cls.model_validate({"file": given} if isinstance(given, Path | str) else given)


class SeriesFile(TimedFile):
    """A file of prices or outages that needs more than its path."""

    column: Text | None = None
    """The column to read."""
    unit: str | None = None
    """The unit of the prices: `per kWh`, `per MWh` or `cents/kWh`. By default it is what the file says."""
    max_missing: MaxMissing = 0


ProfileFile = Annotated[AsPath | Annotated[TimedFile, Tag("[file]")], path_or("[file]")]
ProfileFiles = Annotated[
    Annotated[ProfileFile, Tag("[one]")] | Annotated[list[ProfileFile], Field(min_length=1), Tag("[list]")],
    Discriminator(lambda value: "[list]" if isinstance(value, list) else "[one]"),
]


class Quantity(NamedTuple):
    """Its values are 0 or more, in the first of its `units`."""

    name: str
    headers: str  # a pattern for the header of its column
    # By a pattern for text in lower case, with `/` for "per" and spaces for `_`. The last that fits is taken.
    units: Mapping[str, Unit]
    lookalikes: Mapping[str, str] = {}  # by a pattern for a name or a unit, what such values are instead
    slack: float = 0  # a value so far below 0 is taken as 0
    most: float = float("inf")
    if_too_high: str = ""  # the remedy


class QuantityFile(TimedFile):
    """A file of a source's flow or output that needs more than its path."""

    column: Text | None = None
    """The column to read."""
    unit: str | None = None
    """The unit of its values, such as `l/s`. By default it is what the file says."""


def _kind(value: Any) -> str:
    if isinstance(value, dict | QuantityFile):
        return "[file]"
    return "[path]" if isinstance(value, str | Path) else "[months]"


def _months_or_file(value: Any) -> Any:
    """A cell of a site table holds the months as `1 2 3`."""
    if isinstance(value, str) and re.fullmatch(r"[-\d\s.,;\[\]]+", value):
        value = list_in_cell(value)
    if _kind(value) == "[months]" and not (isinstance(value, list | tuple) and len(value) == 12):
        count = len(value) if isinstance(value, list | tuple) else 1
        raise ValueError(
            f"has {count} value{'s' * (count != 1)}. Give a file, or 12 monthly means from January."
        )
    return value


# A file's path, that with keys of its own, or 12 monthly means.
Given = Annotated[
    Annotated[InputFile, Tag("[path]")]
    | Annotated[QuantityFile, Tag("[file]")]
    | Annotated[list[NonNegative], Field(min_length=12), Tag("[months]")],
    Discriminator(_kind),
    BeforeValidator(_months_or_file),
]
