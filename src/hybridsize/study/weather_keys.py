"""The `weather` keys of a site."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, Tag, model_validator

from hybridsize.keys import Closed, InputFile, Positive, Text, UtcOffset, listed
from hybridsize.tables.options import MAX_YEARS, AsPath, Clock, MaxMissing, Names, path_or, years_in

# Fixed, not counted back from today, so that a study gives the same result next year.
DOWNLOAD_YEARS = (2020, 2021, 2022, 2023, 2024)
# The keys of `weather.formats.FORMATS`.
Format = Literal[
    "era5", "epw", "openmeteo", "ninja", "nasa", "nsrdb", "pvgis", "tmy3", "tmy2", "srw", "kma", "mast",
    "satba", "table",
]  # fmt: skip


Year = Annotated[int, Field(ge=1900, le=2200)]
Years = Annotated[
    list[Year],
    Field(min_length=1, max_length=MAX_YEARS),
    BeforeValidator(years_in),
    AfterValidator(lambda years: sorted(set(years))),
]


class Columns(Closed):
    """The headers of the columns to read. Those left out are recognised by name."""

    time: Names | None = None
    """The column of timestamps; or of date and time; or of year, month, day, hour and perhaps minute."""
    ghi: Text | None = None
    """Global horizontal irradiance."""
    dni: Text | None = None
    """Direct normal irradiance."""
    dhi: Text | None = None
    """Diffuse horizontal irradiance."""
    temp_air: Text | None = None
    """Air temperature."""
    wind_speed: Text | dict[Positive, Text] | None = None
    """Mean wind speed: one column, or a mapping of height in metres to column."""


class WeatherOptions(Clock):
    """How a weather file is read."""

    format: Format | None = None
    """The file's format. If you leave it out, it is recognised from the content. `satba` is a wind mast on
    UTC+3:30."""
    columns: Columns | None = None
    """The columns to read, where their headers are not recognised."""
    units: dict[Literal["ghi", "dni", "dhi", "temp_air", "wind_speed"], str] | None = None
    """Units that the file does not state, or states wrongly, such as `{wind_speed: km/h}`."""
    utc_offset: UtcOffset | None = None
    """The hours by which the file's clock is ahead of UTC. By default it is what the file says, or else the
    site's offset."""
    wind_height_m: Annotated[Positive, Field(le=500)] | None = None
    """The anemometer's height, for a file with one speed or one that states no height."""
    station: Text | None = None
    """The number or name of the station to take from a file that holds several."""
    stations: InputFile | None = None
    """KMA's table of stations, which gives the position and the anemometer's height."""

    @model_validator(mode="after")
    def _one_clock(self) -> Self:
        if self.timezone and self.utc_offset is not None:
            raise ValueError("give the file's clock as `timezone` or as `utc_offset`, not both.")
        return self


class WeatherFile(WeatherOptions):
    """One of several weather files, with options of its own."""

    file: InputFile
    """The file."""


class WeatherSource(WeatherOptions):
    """A site's weather: a path, a list of paths, or these keys."""

    file: Annotated[
        list[Annotated[AsPath | Annotated[WeatherFile, Tag("[file]")], path_or("[file]")]],
        BeforeValidator(listed),
    ] = Field(default=[])
    """Files to join over time or by variable. An entry may be a mapping of `file` and its own options.
    With none, the weather is downloaded from NASA POWER."""
    years: Years | None = None
    """The calendar years to use, as a list or as `2015-2020`. The default is every whole year of the files,
    or 2020 to 2024 for a download."""
    max_missing: MaxMissing = 0.05
    """The largest share of a variable's hours that may be filled in."""

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, data: Any) -> Any:
        if isinstance(data, str | Path | list | tuple):
            return {"file": data}
        if isinstance(data, dict) and not data.get("file") and data.get("years") is None:
            return {**data, "file": [], "years": DOWNLOAD_YEARS}
        return data

    def entries(self) -> list[WeatherFile]:
        """Each file with the options that apply to it: its own, else those given for all."""
        entries = []
        for entry in self.file:
            own = {"file": entry} if isinstance(entry, Path) else {k: v for k, v in entry if v is not None}
            options = {key: getattr(self, key) for key in WeatherOptions.model_fields}
            if own.keys() & {"timezone", "utc_offset"}:
                options |= {"timezone": None, "utc_offset": None}
            entries.append(WeatherFile(**options | own))
        return entries
