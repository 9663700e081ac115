"""What a format's reader returns: a file's values as written, with what the file says of them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from hybridsize.errors import InputError, Remarks
from hybridsize.tables import units
from hybridsize.tables.stamps import Stamps
from hybridsize.tables.table import Floats
from hybridsize.tables.units import Unit

IRRADIANCES = ("ghi", "dni", "dhi")
QUANTITIES = dict.fromkeys(IRRADIANCES, "irradiance") | {"temp_air": "temperature", "wind_speed": "speed"}
# What a model may need, and what to ask a source for that has no names of its own.
ESSENTIALS = {
    "ghi": "global horizontal irradiance",
    "temp_air": "air temperature",
    "wind_speed": "wind speed",
}
LOWEST_GROUND_M, HIGHEST_GROUND_M = -450, 6500


class Unsuitable(InputError):
    """A file is of its format, but holds what cannot serve. Reading it as another would not help."""


@contextmanager
def whole(what: str) -> Iterator[None]:
    """Refuse a reply in JSON that the block cannot take apart."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"it is not a whole {what}. Download it again.") from None


@dataclass(frozen=True)
class Place:
    latitude: float | None = None
    longitude: float | None = None
    utc_offset: float | None = None  # of its local standard time
    elevation_m: float | None = None  # of the ground, above sea level

    def __post_init__(self) -> None:
        for name, limit in {"latitude": 90, "longitude": 180, "utc_offset": 14}.items():
            if (value := getattr(self, name)) is not None and not abs(value) <= limit:
                raise InputError(f"its {name} is {value:g}, which is impossible. Correct the file's header.")

    def could_keep(self, utc_offset: float) -> bool:
        """Whether this can be the place's standard time, which is nowhere over three hours from the sun's."""
        return self.solar_offset is None or abs((utc_offset - self.solar_offset + 12) % 24 - 12) <= 3

    def otherwise(self, other: "Place") -> "Place":
        """This place, with what it lacks taken from another."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Place(*(theirs if own is None else own for own, theirs in pairs))

    def at_elevation(self, elevation_m: float | None) -> "Place":
        """This place with the elevation that a file states, unless that is a fill value such as −999."""
        if elevation_m is None or not LOWEST_GROUND_M <= elevation_m <= HIGHEST_GROUND_M:
            return self
        return replace(self, elevation_m=elevation_m)

    @property
    def solar_offset(self) -> float | None:
        """The whole-hour band of longitude that it lies in."""
        return None if self.longitude is None else float(math.floor(self.longitude / 15 + 0.5))


@dataclass(frozen=True, order=True)
class Key:
    variable: str
    height_m: float = 0  # of a wind speed

    def __str__(self) -> str:
        return f"{self.variable} at {self.height_m:g} m" if self.height_m else self.variable


class Meaning(NamedTuple):
    """What a column is of, as far as its name or its format tells."""

    variable: str
    height_m: float | None = None
    unit: Unit | None = None


def usual(variable: str, height_m: float | None = None) -> Meaning:
    """A variable in W/m², °C or m/s."""
    return Meaning(variable, height_m, units.usual(QUANTITIES[variable]))


@dataclass(eq=False)
class Channel:
    """One sensor's values, a row for each stamp."""

    variable: str
    column: str
    values: Floats
    unit: Unit | None = None
    height_m: float | None = None


def channels_in(frame: pd.DataFrame, meanings: dict[str, Meaning], stated: dict[str, Any]) -> list[Channel]:
    """Of the columns under a source's own names, in the units `stated` for them or else the source's."""
    channels = []
    for name, (variable, height_m, unit) in meanings.items():
        if name in frame:
            unit = units.named(str(stated[name]), QUANTITIES[variable]) if stated.get(name) else unit
            channels.append(Channel(variable, name, frame[name].to_numpy(), unit, height_m))
    return channels


class Barometer(NamedTuple):
    """A column of air pressures, a row for each stamp."""

    column: str
    values: Floats
    label: str = ""  # text that may state its unit


@dataclass
class Record:
    stamps: Stamps
    channels: list[Channel]
    place: Place = field(default_factory=Place)
    clock: float | None = None  # hours ahead of UTC, where the file or its source says
    # The source's own columns for the essential variables, to tell a user what to download.
    offers: dict[str, str] = field(default_factory=ESSENTIALS.copy)
    sun_slack_min: float = 15  # how far from solar noon a sound file's irradiance may be centred
    steady: bool = True  # whether that clock is sure to keep no summer time
    unread: str = ""  # the columns that were not recognised, where one of them may be wanted
    tilted: list[str] = field(default_factory=list)  # the columns of irradiance on another plane
    barometer: Barometer | None = None
    format: str = ""
    remarks: Remarks = field(default_factory=Remarks)
