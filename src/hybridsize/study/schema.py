"""The study file, as one closed schema. It gives the defaults, the validation and the reference page."""

import re
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from hybridsize.keys import (
    MEANT_AS_PERCENT,
    Closed,
    Count,
    Fraction,
    InputFile,
    Latitude,
    Life,
    Longitude,
    NonNegative,
    Positive,
    Ratio,
    Several,
    Text,
    Usual,
    UtcOffset,
    listed,
)
from hybridsize.study.load_keys import Loads, LoadSource, Variability
from hybridsize.study.setups import Assumptions, Constraints, CustomerClass, Limit, Overrides, Scenario
from hybridsize.study.uncertainty import Uncertainty
from hybridsize.study.weather_keys import WeatherSource
from hybridsize.tables.options import ProfileFiles, list_in_cell
from hybridsize.tables.positions import degrees

Front = Literal["renewable_fraction", "capex", "lpsp", "co2_kg"]
OmShare = Annotated[Fraction, Usual(0, 0.3, MEANT_AS_PERCENT)]
MOST_CROSSED = 400  # pairs of values
CROSSED_BY = "; "  # between the two halves of such a scenario's name
_MAX_NAME_BYTES = 200  # file systems allow 255, and drafts and archives add to the name


class Distribution(Closed):
    """The wires, poles and meters within a settlement. A mini-grid and a grid extension both need them."""

    capex_per_connection: NonNegative
    """The capital cost for each connection."""
    om_share: OmShare = 0
    """The yearly cost of operation and maintenance (O&M), as a share of the capital cost."""
    life_years: Life = None
    """The years until it is replaced. Null means never."""


class GridExtension(Closed):
    """A line from the existing grid, and the energy bought through it."""

    capex_per_km: Annotated[NonNegative, Usual(100)]
    """The capital cost of a kilometre of line."""
    om_share: OmShare = 0
    """The yearly O&M cost, as a share of the capital cost."""
    life_years: Life = None
    """The years until the line is replaced. Null means never."""
    price_per_kwh: NonNegative
    """What a kWh costs where it enters the line."""
    losses: Annotated[Ratio, Field(ge=0, lt=1), Usual(0, 0.6, "It is the share that is lost.")] = 0
    """The share of the energy bought that does not reach the customers."""
    max_km: NonNegative | None = None
    """No site with a larger `grid_distance_km` is connected, even through another. Null means no limit."""
    shared_lines: bool = False
    """Whether a line may start from a settlement that is already connected."""


class HomeSystems(Closed):
    """A solar kit for each connection."""

    capex: NonNegative
    """The capital cost of one kit."""
    om_per_year: NonNegative = 0
    """The yearly O&M cost of one kit."""
    life_years: Life = None
    """The years until a kit is replaced. Null means never."""
    daily_kwh: Annotated[Positive, Usual(0, 50, "It is in kWh, and not Wh.")]
    """The energy that a kit supplies in a day. Kits are an option only where a connection's mean daily demand
    is not higher."""


class Programme(Closed):
    """An electrification programme. A mini-grid is always on offer, and each other option if it has keys."""

    people_per_connection: Annotated[
        Positive, Usual(1, hint="It is people, and not connections for each person.")
    ] = 5
    """It gives the `connections` of a site that has only a `population`, and the reverse."""
    distribution: Distribution | None = None
    """The distribution network within a settlement. With null, it costs nothing."""
    grid_extension: GridExtension | None = None
    """A line from the existing grid."""
    home_systems: HomeSystems | None = None
    """A kit for each connection."""
    budget: Annotated[NonNegative | None, Usual(1000, hint="Write the whole amount, as in 2000000.")] = None
    """The capital to spend. With null, every site is funded."""
    group_by: Text | None = None
    """A label of the sites, such as `district`, by which to add up the totals."""

    def people(self, population: float | None, connections: int | None) -> float | None:
        if population is None and connections is not None:
            return connections * self.people_per_connection
        return population

    def label_among(self, labels: list[str]) -> str | None:
        """The label that `group_by` names. Its case need not be the same."""
        alike = [label for label in labels if label.casefold() == (self.group_by or "").casefold()]
        return self.group_by if self.group_by in alike else next(iter(alike), None)


def parts_of(system: str) -> frozenset[str]:
    """The components that a system's name joins with hyphens."""
    parts = [part.strip() for part in system.lower().split("-")]
    if len(set(parts)) < len(parts):
        raise ValueError(f"'{system}' names a component twice. Name each once.")
    return frozenset(parts)


def _system(system: str) -> str:
    parts_of(system)
    return system


def _below_any_gap(value: float) -> float:
    if value >= 1:
        raise ValueError(f"{value:g} would accept any design. For {value:g} percent write {value:g}%.")
    return value


def _folder_name(name: str) -> str:
    if not re.fullmatch(r'(?![. ])[^\x00-\x1f/\\{}:*?"<>|]{1,80}(?<![. ])', name):
        raise ValueError(
            f"'{name[:90]}' cannot be a folder's name. Set name to at most 80 letters, digits and hyphens."
        )
    if len(name.encode(errors="replace")) > _MAX_NAME_BYTES:
        raise ValueError("it is too long for a folder's name. Set a shorter one.")
    return name


def _rising_shares(ramp: list[float]) -> list[float]:
    if (most := max(ramp)) > 1:
        raise ValueError(
            f"{100 * most:,g}% is more than all the connections. Write each share with its % sign, as in "
            "[40%, 75%, 100%]."
        )
    for year, (before, now) in enumerate(pairwise(ramp), 2):
        if now < before:
            raise ValueError(
                f"it falls from {100 * before:g}% to {100 * now:g}% in year {year}. Give the share that is "
                "connected by each year, and not the share that is added."
            )
    return ramp


Ramp = Annotated[
    list[Annotated[Ratio, Field(ge=0)]],
    Field(min_length=1, max_length=100),
    BeforeValidator(list_in_cell),
    AfterValidator(_rising_shares),
]


class Site(Overrides):
    """One site. In a table these keys are columns, dotted where nested."""

    latitude: Latitude | None = None
    """The latitude in degrees north, as `-11.59` or `11°35'24"S`. With null, it comes from the weather
    file."""
    longitude: Longitude | None = None
    """The longitude in degrees east. With null, it comes from the weather file."""
    utc_offset: UtcOffset | None = None
    """The hours by which local standard time is ahead of UTC. The load is aligned with that time. With null,
    it is the weather file's clock if that is a local one, and otherwise longitude / 15, rounded."""
    weather: WeatherSource | None = None
    """A file, a list of files, or the keys of `weather`. With no file it is downloaded from NASA POWER."""
    profiles: ProfileFiles | None = None
    """Ready-made output for each rated kW, in place of `weather`. Give a table with the columns `pv` and
    `wind`, or a file from Renewables.ninja. You can list several files, and each may be a mapping of `file`
    and its keys."""
    population: NonNegative | None = None
    """The number of people who live there."""
    connections: Count | None = None
    """The number of customers to supply. With null, it is the population divided by
    `programme.people_per_connection`, rounded up."""
    connection_ramp: Ramp | None = None
    """The share of the `connections` that are connected in years 1, 2 and so on, such as `[40%, 75%, 100%]`.
    The last share holds from then on. It scales each load that is `per: connection`."""
    grid_distance_km: NonNegative | None = None
    """The length of a line from the existing grid."""
    load: Loads
    """A file, the keys of `load`, or a list of those to add up."""
    labels: dict[str, Text] = {}
    """Columns to carry into `summary.csv`. A site table's other columns become these."""

    @field_validator("latitude", "longitude", mode="before")
    @classmethod
    def _in_degrees(cls, value: Any, info: ValidationInfo) -> Any:
        angle = degrees(value, str(info.field_name))
        if info.field_name == "latitude" and isinstance(angle, int | float) and 90 < abs(angle) <= 180:
            raise ValueError(f"{value} is beyond 90 degrees. Latitude and longitude may be swapped.")
        return angle

    @field_validator("load")
    @classmethod
    def _for_all_connections(cls, load: Loads, info: ValidationInfo) -> Loads:
        if not info.data.keys() >= {
            "population",
            "connections",
            "connection_ramp",
        }:  # their own mistake is reported
            return load
        counted = [part.counted(info.data["connections"]) for part in listed(load)]
        if not info.data["connection_ramp"]:
            return counted if isinstance(load, list) else counted[0]
        if not any(part.per for part in listed(load)):
            raise ValueError(
                "connection_ramp scales the loads that are `per: connection`, and there is none. Describe "
                "one connection's load and add `per: connection`, or remove the ramp."
            )
        return load  # `per` stays, to say which loads follow the ramp

    @model_validator(mode="after")
    def _has_weather(self) -> Self:
        if self.profiles and self.weather:
            raise ValueError("has both weather and profiles. Keep one.")
        if self.downloads and (self.latitude is None) != (self.longitude is None):
            lacking = "latitude" if self.latitude is None else "longitude"
            raise ValueError(f"{lacking} is empty. Give it, to download the weather, or give a weather file.")
        if self.downloads and None in (self.latitude, self.longitude):
            raise ValueError("has no weather. Give a weather file, or latitude and longitude to download it.")
        return self

    @property
    def loads(self) -> list[LoadSource]:
        return [part.counted(self.connections) for part in listed(self.load)]

    @property
    def customers(self) -> dict[CustomerClass, list[int]]:
        """Each class, and the places of its loads among `loads`."""
        classes: dict[CustomerClass, list[int]] = {}
        for k, part in enumerate(listed(self.load)):
            classes.setdefault(part.customer_class, []).append(k)
        return classes

    @property
    def downloads(self) -> bool:
        return not self.profiles and not (self.weather and self.weather.file)

    def downloaded(self) -> WeatherSource:
        """The weather keys of a site that downloads, with the default years where it has none."""
        return self.weather or WeatherSource.model_validate({})


def labels_of(sites: Mapping[str, Site]) -> list[str]:
    """The names of the labels that any of the sites has."""
    return list(dict.fromkeys(label for site in sites.values() for label in site.labels))


class Region(Closed):
    """A lattice of sites, from the south-west corner. Each is named after its position, as `9.5N 0.75W`."""

    south: Latitude
    """The southern edge, in degrees."""
    north: Latitude
    """The northern edge."""
    west: Longitude
    """The western edge."""
    east: Longitude
    """The eastern edge. It may lie across the date line."""
    spacing: Annotated[Positive, Field(ge=0.0001)]
    """The distance between sites, in degrees."""
    land_only: bool = False
    """Whether to leave out the points at sea."""


class Optimizer(BaseModel):
    """An entry of `optimizers`. Its other keys are settings, which the algorithm's own schema checks."""

    model_config = ConfigDict(extra="allow", frozen=True)
    file: InputFile | None = None


def optimizer_keys(value: Any) -> dict[str, Any]:
    """A name, or a list of names, stands for the mapping of each to its settings."""
    entries = [entry if isinstance(entry, dict) else {str(entry): {}} for entry in listed(value)]
    return {name: settings or {} for entry in entries for name, settings in entry.items()}


class Report(Closed):
    """The report."""

    title: Text | None = None
    """The report's heading. With null, it is the study's name."""
    sites: Annotated[list[Text], BeforeValidator(listed)] | None = None
    """The sites to show in detail. With null, a study of up to six sites shows them all, and a larger one
    shows the first three. In a programme, those are the first mini-grids to be built."""
    max_lpsp: Limit | None = None
    """The LPSP limit for which the report recommends a design. With null, it is the study's limit that is
    nearest to 1%."""
    figures: Annotated[list[Literal["svg", "png", "pdf"]], BeforeValidator(listed)] = []
    """The formats in which each figure is also saved as a file."""
    dispatch: Literal["auto", "all"] = "auto"
    """Which sites have their hourly dispatch stored. With `auto`, a study of up to 100 sites stores it for
    all, and a larger one only for the sites that the report shows in detail."""


class NasaPower(Closed):
    """The NASA POWER download."""

    url: Annotated[str, Field(pattern="^https?://")] = "https://power.larc.nasa.gov/api/temporal/hourly/point"
    """The service's address."""
    pause_s: NonNegative = 2
    """The pause between requests, in seconds."""


class Goal(Constraints):
    """What is minimised, and the constraints besides the LPSP."""

    objective: Literal["tac", "lcoe"] = "tac"
    """What to minimise: the total annualised cost (`tac`), or the levelised cost of the energy served
    (`lcoe`)."""


class Search(Closed):
    """How the optimizers run."""

    optimizers: Annotated[dict[str, Optimizer], BeforeValidator(optimizer_keys), Field(min_length=1)] = {
        "exact": Optimizer()
    }
    """A list of names, or a mapping of name to settings. Your own has `file` among its settings."""
    runs: Annotated[Count, Field(ge=1, le=10_000)] = 10
    """The number of runs of each metaheuristic, up to 10,000."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The random seed of all runs."""
    budget: Annotated[Count, Field(ge=1)] | None = None
    """The number of evaluations in each run of every metaheuristic. It replaces `iterations`."""
    max_evaluations: Annotated[Count, Field(ge=1)] = 2_000_000
    """The maximum number of evaluations by the exact search, for each LPSP limit. If it reaches this number,
    it stops and reports its optimality gap. With load growth or ageing, a design counts once for each
    simulated year."""
    target_gap: Annotated[Ratio, Field(ge=0), AfterValidator(_below_any_gap)] = 0
    """The optimality gap at which the exact search may stop. No design is then cheaper than its answer by
    more than this share."""
    fronts: Annotated[
        list[Front], BeforeValidator(listed), AfterValidator(lambda names: [*dict.fromkeys(names)])
    ] = []
    """The figures to trade against the objective, in the base scenario: any of `renewable_fraction`, `capex`,
    `lpsp` and `co2_kg`. Each [front](what-if.md#fronts) has up to 15 proven points."""

    @property
    def metaheuristics(self) -> list[str]:
        return [name for name in self.optimizers if name != "exact"]


class StudyFile(Assumptions, Search, Goal):
    """The top of a study file."""

    name: Annotated[Text, AfterValidator(_folder_name)]
    """The folder under `results/`."""
    sites: dict[str, Any] | InputFile | None = None
    """A mapping of name to site, a JSON file of one, a CSV or xlsx table with a row for each site, or
    GeoJSON. Required, unless `region` is given."""
    region: Region | None = None
    """Sites on a lattice, in place of `sites`."""
    site_columns: dict[str, Text] = {}
    """The column of the table that holds each site key, or the site's name: `{site: id, population: Pop}`."""
    site_defaults: dict[str, Any] = {}
    """Site keys that apply wherever a site lacks them."""
    load_variability: Variability | None = None
    """The `variability` of every described load that states none. A load read from `file` does not get it."""
    programme: Programme | None = None
    """Choose between a mini-grid, grid extension and home systems for each site, and rank the sites."""
    preset: Text = "default"
    """The set of defaults that the study's keys override. Choose `minigrid` for today's practice, `default`,
    or a paper's `khan2020`, `cho2016`, `elbaz2022` or `woa-lcoe`."""
    systems: Annotated[list[Annotated[str, AfterValidator(_system)]], *Several] = [
        "pv-battery",
        "pv-wind-battery",
        "pv-diesel-battery",
    ]
    """The systems to size. Each is the names of its components, such as `pv`, `wind`, `battery`, `diesel` and
    `grid`, joined by hyphens in any order."""
    max_lpsp: Annotated[list[Limit], *Several] = [0, 0.01, 0.05]
    """The maximum loss of power supply probability (LPSP), which is the share of the load's energy that may
    go unmet. Write `0.01` or `1%`, or a list of such limits."""
    scenarios: dict[str, Scenario] = {}
    """A mapping of name to scenario. `base` always runs."""
    sensitivity: dict[str, Annotated[list[Any], BeforeValidator(listed)]] = {}
    """A mapping of dotted key to values. Each value is a scenario named `key=value`."""
    crossed: dict[str, Annotated[list[Any], BeforeValidator(listed)]] = {}
    """A mapping of two dotted keys to their values. Each of up to 400 pairs of values is a scenario, and the
    report maps which system wins where."""
    uncertainty: Uncertainty | None = None
    """The ranges from which [the risk](what-if.md#risk) of the base scenario's designs is drawn."""
    report: Report = Report()
    """What the report shows."""
    on_bad_site: Literal["stop", "skip"] = "stop"
    """With `skip`, a site with bad input gets `failed` rows with the reason, and the others finish."""
    batch_size: Annotated[Count, Field(ge=1)] | None = None
    """The maximum number of sites in one job. With null, it depends on the size of the study: 1 for up to 12
    sites, 32 for up to 240 sites, and 360 for more."""
    share_weather: bool = False
    """Whether the sites in one grid cell of a NASA POWER download share their weather and profiles, which
    are then made once, for the middle of the cell."""
    nasa_power: NasaPower = NasaPower()
    """Where and how fast weather is downloaded."""

    @field_validator("crossed")
    @classmethod
    def _a_small_grid(cls, crossed: dict[str, list[Any]]) -> dict[str, list[Any]]:
        sides = [len(values) for values in crossed.values()]
        if crossed and (len(sides) != 2 or not all(sides)):
            raise ValueError("a map needs two keys, each with values. For other keys, use `sensitivity`.")
        if crossed and (pairs := sides[0] * sides[1]) > MOST_CROSSED:
            raise ValueError(
                f"{sides[0]} by {sides[1]} values make {pairs:,} pairs, and the maximum is {MOST_CROSSED}. "
                "Give fewer values."
            )
        return crossed

    @classmethod
    def remedy(cls, key: Any) -> str:
        return (
            "It belongs under a site, or site_defaults." if key in Site.model_fields else super().remedy(key)
        )

    @property
    def table(self) -> Path | None:
        """The table of sites, if they come from one."""
        return self.sites if isinstance(self.sites, Path) and self.sites.suffix != ".json" else None
