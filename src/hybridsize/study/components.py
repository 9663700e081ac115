"""The equipment. The defaults here are the `default` preset, and are illustrative."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from hybridsize.study.base import (
    Closed,
    Count,
    Efficiency,
    Fraction,
    InputFile,
    NonNegative,
    Number,
    Positive,
    Ratio,
    listed,
)

SIZED = ("pv", "wind", "battery", "diesel")  # the order of a design's counts, everywhere
GENERATORS = ("pv", "wind")


class Priced(Closed):
    capex: NonNegative
    """The price of one unit, installed. Required wherever the unit's size is set."""
    replacement: NonNegative | None = None
    """The price of replacing one unit. Null follows `capex`."""
    om_per_year: NonNegative = 0
    """Upkeep of one unit, a year."""
    life_years: Positive | None = None
    """Calendar life. Null is no limit."""


class Sized(Priced):
    count: Count | None = None
    """A fixed number of units: sets both `min_count` and `max_count`. In a scenario, null frees it."""
    min_count: Count = 0
    """The fewest units allowed."""
    max_count: Count | None = None
    """The most units allowed. Null lets the search find its own bound."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.max_count is not None and self.min_count > self.max_count:
            raise ValueError(f"min_count {self.min_count} is above max_count {self.max_count}. Change one.")
        return self


class Generator(Sized):
    def physics(self) -> dict[str, Any]:
        """The keys that shape the unit's profile, as plain data. Prices and counts are not among them."""
        keys = self.model_dump(mode="json", exclude={*Sized.model_fields, "bus_efficiency"})
        return {key: float(value) if isinstance(value, int) else value for key, value in keys.items()}


class Pv(Generator):
    """One PV panel."""

    model: Literal["noct", "area"] = "noct"
    """`noct` follows the cell's temperature. `area` is irradiance × area × efficiency."""
    rated_kw: Positive = 0.4
    """Output at 1,000 W/m² and 25 °C."""
    noct_c: Annotated[Number, Field(ge=20, le=90)] = 45
    """Nominal operating cell temperature, °C."""
    temp_coeff: Ratio = -0.0037
    """Change of output for each °C, as a fraction: −0.37% is −0.0037."""
    area_m2: Positive | None = None
    """The panel's area, for `model: area`."""
    efficiency: Efficiency | None = None
    """The panel's efficiency, for `model: area` and the first estimate of PV area."""
    tilt: Annotated[Number, Field(ge=0, le=90)] | Literal["auto"] = "auto"
    """Slope in degrees. `auto` is the latitude, kept between 10 and 60."""
    azimuth: Annotated[Number, Field(ge=0, le=360)] | Literal["auto"] = "auto"
    """Degrees clockwise from north, so 180 is south. `auto` faces the equator."""
    albedo: Fraction = 0.2
    """The share of light that the ground reflects."""
    derate: Efficiency = 0.9
    """The share of output left after soiling, wiring and mismatch."""
    bus_efficiency: Efficiency = 0.98
    """Efficiency of the converter onto the DC bus."""
    capex: NonNegative = 400
    om_per_year: NonNegative = 6
    life_years: Positive | None = 25

    @field_validator("temp_coeff")
    @classmethod
    def _a_loss(cls, value: float) -> float:
        if not -0.01 <= value <= 0:
            raise ValueError(f"{value:g} is not between -0.01 and 0. A loss of 0.37% a degree is -0.0037.")
        return value

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.model == "area" and None in (self.area_m2, self.efficiency):
            raise ValueError("model: area needs area_m2 and efficiency. Add both.")
        return self


class Wind(Generator):
    """One wind turbine."""

    curve: str | list[tuple[NonNegative, NonNegative]] = "cubic"
    """`cubic`, `linear`, a turbine in windpowerlib's library such as `E-53/800`, or a table of m/s to kW such
    as `{3: 0, 7: 1.5, 12: 5, 25: 5}`. A table or turbine is used whole, unless the study sets `cut_in`,
    `rated_speed` or `cut_out`."""
    rated_kw: Positive = 5
    """Output at rated speed."""
    cut_in: NonNegative | None = 3
    """No output at or below this speed, m/s."""
    rated_speed: Positive | None = 11
    """Full output from this speed, m/s."""
    cut_out: Positive | None = 25
    """No output at or above this speed, m/s."""
    hub_height_m: Positive | Literal["measured"] = 18.0
    """`measured` takes the wind nearest 10 m, unchanged."""
    shear: Annotated[Number, Field(ge=0, le=1)] = 1 / 7
    """The exponent by which speed grows with height."""
    bus_efficiency: Efficiency = 0.95
    """Efficiency of the converter onto the DC bus."""
    capex: NonNegative = 20000
    om_per_year: NonNegative = 500
    life_years: Positive | None = 20

    @field_validator("shear", mode="before")
    @classmethod
    def _as_quotient(cls, value: Any) -> Any:
        over, slash, under = str(value).partition("/")
        return (
            int(over) / int(under) if slash and over.isdecimal() and under.strip("0").isdecimal() else value
        )

    @field_validator("curve", mode="before")
    @classmethod
    def _as_points(cls, value: Any) -> Any:
        if isinstance(value, dict):
            value = list(value.items())
        if not isinstance(value, str):
            try:
                speeds = [float(speed) for speed, power in value if float(power) >= 0]
            except (TypeError, ValueError):
                speeds = []
            if len(speeds) < 2 or len(speeds) < len(value) or sorted(set(speeds)) != speeds:
                raise ValueError("a table is rising speeds with their kW, such as {3: 0, 12: 5, 25: 5}.")
        return value

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        speeds = [speed for speed in (self.cut_in, self.rated_speed, self.cut_out) if speed is not None]
        if self.curve in ("cubic", "linear") and len(speeds) < 3:
            raise ValueError(f"a {self.curve} curve needs cut_in, rated_speed and cut_out. Set all three.")
        if sorted(speeds) != speeds or (self.cut_in is not None and self.cut_in in speeds[1:]):
            raise ValueError(f"cut_in, rated_speed and cut_out must rise, but are {speeds}.")
        return self


class Battery(Sized):
    """One battery."""

    capacity_kwh: Positive = 5
    """Nominal capacity."""
    depth_of_discharge: Efficiency = 0.9
    """The share of the capacity that may be used."""
    charge_efficiency: Efficiency = 0.96
    """Energy stored over energy taken from the bus."""
    discharge_efficiency: Efficiency = 0.96
    """Energy given to the bus over energy drawn."""
    self_discharge_per_hour: Annotated[Ratio, Field(ge=0, lt=1)] = 0.00003
    """The share of the stored energy lost each hour."""
    max_charge_rate: Positive | None = 0.5
    """Most charging power, as a share of capacity an hour. Null is no limit."""
    max_discharge_rate: Positive | None = 0.5
    """Most discharging power, likewise."""
    initial_soc: Fraction | Literal["cyclic"] = "cyclic"
    """The first charge as a share of capacity. `cyclic` starts where a run from the floor ends."""
    sizing: Literal["search", "swing"] = "search"
    """`swing` derives the count from the range of an unbounded store, unless `count` fixes it."""
    use: Literal["daily", "backup"] = "daily"
    """`backup` keeps the battery charged for outages while the grid is up."""
    life_cycles: Positive | None = 5000
    """Life in full cycles. Null is no limit."""
    capex: NonNegative = 1750
    om_per_year: NonNegative = 25
    life_years: Positive | None = 15

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        floor = 1 - self.depth_of_discharge
        if self.initial_soc != "cyclic" and self.initial_soc < floor - 1e-12:
            raise ValueError(
                f"initial_soc {self.initial_soc:g} is below the floor of {floor:g} that depth_of_discharge "
                "leaves. Raise it, or write cyclic."
            )
        if self.sizing == "swing" and self.use == "backup":
            raise ValueError("sizing: swing is for a battery in daily use. With use: backup, write search.")
        return self


class Diesel(Sized):
    """One diesel set."""

    rated_kw: Positive = 10
    """Rated output."""
    fuel_intercept: NonNegative = 0.08
    """Litres an hour for each rated kW that runs."""
    fuel_slope: NonNegative = 0.25
    """Litres for each kWh made."""
    min_load: Fraction = 0
    """The least output of a running set, as a share of its rating."""
    fuel_price: NonNegative = 1.3
    """The price of a litre."""
    co2_kg_per_litre: NonNegative = 2.68
    """CO₂ from a litre."""
    om_per_hour: NonNegative = 0.25
    """Upkeep for each hour that a set runs."""
    life_hours: Positive | None = 15000
    """Life in running hours. Null is no limit."""
    capex: NonNegative = 5000
    life_years: Positive | None = 20


class Inverter(Priced):
    """One inverter. Inverters are priced, and do not limit power."""

    rated_kw: Positive = 5
    """Rated output."""
    efficiency: Efficiency = 0.96
    """Efficiency between the DC bus and the AC side."""
    count: Count | Literal["auto", "peak_load", "generation"] = "auto"
    """A number, enough for the `peak_load`, or enough for the rated PV and wind (`generation`). `auto` is
    `generation` on the grid with no battery, and otherwise `peak_load`."""
    capex: NonNegative = 1500
    life_years: Positive | None = 15


Price = NonNegative | Annotated[list[NonNegative], Field(min_length=24, max_length=24)] | InputFile


class Grid(Closed):
    """The connection to the grid. Hours and files are on the site's local standard time."""

    buy_price: Price | None = None
    """The price of a kWh: a number, 24 numbers from midnight, or a file of a year. Required with a grid."""
    sell_price: Price = 0.0
    """What a kWh sold earns, likewise."""
    import_limit_kw: NonNegative | None = None
    """Most power bought. Null is no limit."""
    export_limit_kw: NonNegative | None = None
    """Most power sold. Null is no limit."""
    outages: list[Annotated[int, Field(ge=0, le=23)]] | InputFile = []
    """The hours of each day with no grid, by their start (`[18, 19]` is 18:00 to 20:00), or a file of a year
    with 1 where the grid is down and 0 where it is up."""
    fixed_per_year: NonNegative = 0
    """The standing charge, a year."""
    co2_kg_per_kwh: NonNegative = 0
    """CO₂ from a kWh bought."""

    @field_validator("buy_price", "sell_price", mode="before")
    @classmethod
    def _price(cls, value: Any) -> Any:
        if isinstance(value, list) and len(value) != 24:
            raise ValueError(f"has {len(value)} prices. Give one for each of the 24 hours, from midnight.")
        if isinstance(value, list) and any(isinstance(price, int | float) and price < 0 for price in value):
            raise ValueError("has a negative price. Prices are 0 or more.")
        try:
            return float(value) if isinstance(value, str) else value  # else "-1" would pass as a file's name
        except ValueError:
            return value

    @field_validator("outages", mode="before")
    @classmethod
    def _hours(cls, value: Any) -> Any:
        if isinstance(value, Path) or (isinstance(value, str) and not value.isdecimal()):
            return value
        hours = [] if value is None else listed(value)
        if len(set(map(str, hours))) < len(hours):
            raise ValueError("repeats an hour. List the hours with no grid once each, such as [18, 19, 20].")
        return hours


class Components(Closed):
    pv: Pv = Pv()
    wind: Wind = Wind()
    battery: Battery = Battery()
    diesel: Diesel = Diesel()
    inverter: Inverter = Inverter()
    grid: Grid = Grid()
