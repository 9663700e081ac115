"""What technologies share: how a unit is rated, priced and counted, and what a renewable source must give."""

import math
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from pydantic import Field, field_validator, model_validator

from hybridsize.errors import suggest
from hybridsize.keys import (
    Closed,
    Count,
    Efficiency,
    HighEfficiency,
    Life,
    NonNegative,
    Positive,
    Text,
    Usual,
)
from hybridsize.tables.options import Quantity

if TYPE_CHECKING:
    import xarray as xr

Weather: TypeAlias = "xr.Dataset"
_FEWEST_STEPS = 20  # that an automatic step leaves between two bounds, roughly
# The keys that say how a unit is bought or run, and not what it is.
_TERMS = {"capex", "replacement", "existing", "options", "count", "min_count", "max_count", "step"}
_TERMS |= {"use", "initial_soc", "sizing", "limits_power", "fuel_price", "rated_kva", "power_factor"}


class Look(NamedTuple):
    """How a technology is named and drawn. Colours are Okabe and Ito's, for colour-blind readers."""

    label: str
    colour: str
    unit: str = ""  # one of its units, in words
    units: str = ""


class LoadLevel(NamedTuple):
    mean_kw: float
    peak_kw: float


class Technology(Closed):
    look: ClassVar[Look]
    needs: ClassVar[dict[str, str]] = {}  # keys that may be null until a system has it, and what each is

    def lacks(self, key: str) -> bool:
        return getattr(self, key) is None


class Existing(Closed):
    """Equipment that is already owned. It is in every design, and has no capital cost."""

    count: Count
    """The number of units."""
    age_years: Annotated[NonNegative, Field(le=100)] = 0
    """Their age at the start of the project. They are first replaced when the rest of their life is over."""
    hours: NonNegative | None = None
    """For gensets: the hours that each has run so far, from its hour meter."""
    cycles: NonNegative | None = None
    """For batteries: the equivalent full cycles that each has made so far."""


class Priced(Technology):
    """A cost may be given for one unit, or for each kW or kWh of its size. The two forms are added."""

    size_key: ClassVar[str]
    size_unit: ClassVar[str]
    by_size: ClassVar[dict[str, str]]  # for each cost of one unit, the key of that cost for each kW or kWh
    worn_by: ClassVar[str] = ""  # `hours` or `cycles`, if use shortens its life

    capex: NonNegative
    """The installed capital cost of one unit."""
    replacement: NonNegative | None = None
    """The cost of replacing one unit. If no replacement cost is given, for a unit or for its size, it is the
    capital cost."""
    om_per_year: NonNegative = 0
    """The yearly cost of operation and maintenance (O&M) of one unit."""
    life_years: Life = None
    """The calendar life in years. Null means no limit."""
    existing: Existing | None = None
    """Units that are already owned, such as `{count: 1, age_years: 6}`."""

    @property
    def size(self) -> float:
        return getattr(self, self.size_key)

    def amount(self, key: str) -> float:
        """For one unit, in both forms together."""
        return (getattr(self, key) or 0) + (getattr(self, self.by_size[key]) or 0) * self.size

    @property
    def unit_capex(self) -> float:
        return self.amount("capex")

    @property
    def unit_replacement(self) -> float:
        is_given = self.replacement is not None or getattr(self, self.by_size["replacement"]) is not None
        return self.amount("replacement" if is_given else "capex")

    @property
    def unit_om_per_year(self) -> float:
        return self.amount("om_per_year")

    @property
    def owned(self) -> int:
        return self.existing.count if self.existing else 0

    @property
    def calendar_wear(self) -> float:
        """The share of its life that a year takes, however little it is used."""
        return 1 / self.life_years if self.life_years else 0.0

    @property
    def past_wear(self) -> float | None:
        """The share of its life in hours or cycles that an existing unit has used, if the study says."""
        used = getattr(self.existing, self.worn_by, None)
        return used and used / (getattr(self, f"life_{self.worn_by}") or math.inf)

    @field_validator("existing")
    @classmethod
    def _worn_as_its_kind_is(cls, existing: Existing | None) -> Existing | None:
        for key, kind in {"hours": "gensets", "cycles": "batteries"}.items():
            if key != cls.worn_by and getattr(existing, key, None) is not None:
                raise ValueError(f"only {kind} have {key}. Give {cls.worn_by or 'age_years'} instead.")
        return existing


class RatedInKw(Priced):
    size_key: ClassVar[str] = "rated_kw"
    size_unit: ClassVar[str] = "kW"
    by_size: ClassVar[dict[str, str]] = {
        "capex": "capex_per_kw",
        "replacement": "replacement_per_kw",
        "om_per_year": "om_per_kw_year",
    }

    rated_kw: Positive
    capex_per_kw: NonNegative = 0
    """The installed capital cost for each rated kW."""
    replacement_per_kw: NonNegative | None = None
    """The replacement cost for each rated kW."""
    om_per_kw_year: NonNegative = 0
    """The yearly O&M cost for each rated kW."""


class RatedInKva(RatedInKw):
    rated_kva: Positive | None = None
    """The rating in kVA, in place of `rated_kw`."""
    power_factor: Annotated[Efficiency, Usual(0.5, hint="It is the kW divided by the kVA.")] = 0.8
    """The power factor, which gives the kW for each kVA of `rated_kva`."""


class Counted(Priced):
    auto_step_share: ClassVar[float] = 0.01  # of a rule-of-thumb count
    is_whole_plant: ClassVar[bool] = False  # a design then has one or none, and no higher count is suggested
    identity: ClassVar[tuple[str, ...]] = ("rated_kw",)  # the keys that say which product it is

    min_count: Count = 0
    """The minimum number of units that the search may choose."""
    max_count: Count | None = None
    """The maximum number of units that the search may choose. With null, the search finds its own bound."""
    step: Annotated[Count, Field(ge=1)] | Literal["auto"] = 1
    """The search buys a multiple of this number, such as the panels in a string. `auto` takes a step from 1,
    2, 5, 10, 20 and so on. It is the one nearest to 1% of a rough count for the load, or to 10% for gensets
    and inverters."""
    options: dict[Text, Self] = {}
    """Products to choose among, as a mapping of each one's name to the keys that differ. A design takes one
    of them."""

    @property
    def offers(self) -> list[Self]:
        """Each unit that a design may have."""
        return list(self.options.values()) or [self]

    def differences(self, other: Self) -> list[str]:
        """The keys in which the other is another unit, and not the same one bought or run on other terms."""
        terms = {*_TERMS, self.by_size["capex"], self.by_size["replacement"]}
        keys = (key for key in type(self).model_fields if key not in terms)
        return [key for key in keys if getattr(self, key) != getattr(other, key, None)]

    def usual_count(self, load: LoadLevel) -> float:
        """A rule of thumb that needs no weather."""
        return load.peak_kw / self.size

    def step_for(self, load: LoadLevel) -> int:
        if self.step != "auto":
            return self.step
        span = math.inf if self.max_count is None else self.max_count - max(self.min_count, self.owned)
        wanted = self.auto_step_share * self.usual_count(load)
        wanted = max(min(wanted, span / _FEWEST_STEPS), 1)
        decade = 10 ** math.floor(math.log10(wanted))
        return min((k * decade for k in (1, 2, 5, 10)), key=lambda step: abs(math.log(step / wanted)))

    def fewest(self, step: int) -> int:
        """The lowest count that `min_count` allows: what is owned, and a multiple of the step."""
        to_buy = max(self.min_count - self.owned, 0)
        return self.owned + to_buy + -to_buy % step

    @field_validator("step", mode="before")
    @classmethod
    def _number_or_auto(cls, value: Any) -> Any:
        if isinstance(value, str) and value[:1].isalpha() and value != "auto":
            raise ValueError(f"'{value}' is neither a number nor auto. {suggest(value, ['auto'])}")
        return value

    @field_validator("options")
    @classmethod
    def _plain_names(cls, options: dict[str, Any]) -> dict[str, Any]:
        for name in options:
            if not name or name != " ".join(name.split()) or {";", "="} & set(name):
                remedy = "Write it without ';', '=' or extra spaces."
                raise ValueError(f"'{name}' cannot name an option. {remedy}")
        return options

    @model_validator(mode="after")
    def _owns_one_product(self) -> Self:
        """Or else the search would take the best option, and have the existing units become it for free."""
        for name, option in self.options.items():
            if self.owned and option.existing == self.existing and (differing := self.differences(option)):
                raise ValueError(
                    f"the existing units are one product, and the option '{name}' has another "
                    f"{differing[0]}. Move existing into the option that you own."
                )
        return self

    @model_validator(mode="after")
    def _leaves_a_count(self) -> Self:
        count = getattr(self, "count", None)
        key, most = ("count", count) if isinstance(count, int) else ("max_count", self.max_count)
        if most is not None and self.owned > most:
            raise ValueError(
                f"{key} {most} is below the {self.owned} existing units, which it includes. Raise it, or "
                "set existing to null."
            )
        if self.max_count is None:
            return self
        if self.min_count > self.max_count:
            raise ValueError(f"min_count {self.min_count} is above max_count {self.max_count}. Change one.")
        if self.step != "auto" and self.fewest(self.step) > self.max_count and not isinstance(count, int):
            raise ValueError(
                f"no multiple of step {self.step} lies between min_count {self.min_count} and max_count "
                f"{self.max_count}. Widen the bounds, or lower the step."
            )
        return self


class Sized(Counted):
    count: Count | None = None
    """A fixed number of units, which sets both `min_count` and `max_count`. In a scenario, null lets the
    search choose again."""


class Profile(NamedTuple):
    output: np.ndarray  # kW for each rated kW, as [hour]
    figures: dict[str, float]  # what the resource assessment reports of it
    warnings: tuple[str, ...] = ()  # to act on. Neither they nor the notes name the component
    notes: tuple[str, ...] = ()  # what was assumed


class Source(Sized, RatedInKw):
    """A renewable source: its output in each hour is given, and in proportion to its count."""

    type: str
    """The technology. Only a component with a name of your own needs it."""
    bus_efficiency: HighEfficiency
    bus: Literal["dc", "ac"] = "dc"
    """With `dc`, it shares the battery's bus (DC-coupled). With `ac`, it is on the load's side of the
    inverter (AC-coupled), and its `capex` should include its own converter."""

    resource: ClassVar[str]  # what it runs on, as in "the hours with no sun"
    usual_capacity_factor: ClassVar[float] = 0.2  # for `step: auto`
    forms_a_grid: ClassVar[bool] = False  # whether it can set the voltage and frequency by itself
    # Its keys that give a series. `profile` finds each among the weather's variables, on the run's hours.
    quantities: ClassVar[dict[str, Quantity]] = {}

    def usual_count(self, load: LoadLevel) -> float:
        return load.mean_kw / (self.rated_kw * self.usual_capacity_factor)

    @property
    def weather_needed(self) -> tuple[str, ...]:
        """The variables of the weather that `profile` reads."""
        return ()

    def profile(self, weather: Weather) -> Profile:
        raise NotImplementedError

    def output_factor(self, year: int, age_years: float = 0) -> float:
        """Its output in a project year, counted from 1, as a share of that of its profile.

        `age_years` is the unit's age at the start of the project.
        """
        return 1.0

    def physics(self) -> dict[str, Any]:
        """The keys that shape the unit's profile, as plain data. Prices and counts are not among them."""
        keys = self.model_dump(exclude={*Sized.model_fields, *self.by_size.values(), "bus", "bus_efficiency"})
        return {key: float(value) if isinstance(value, int) else value for key, value in keys.items()}
