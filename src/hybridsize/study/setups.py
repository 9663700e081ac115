"""What a site is sized with: its economics, growth and finance, and what a site or a scenario changes."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from hybridsize.keys import (
    MEANT_AS_PERCENT,
    Closed,
    Count,
    Fraction,
    NonNegative,
    Positive,
    Rate,
    Ratio,
    Text,
    Usual,
    factor_in,
    headings_with,
)
from hybridsize.study.control import Dispatch, as_keys
from hybridsize.technologies.components import Components

NO_BASELINE = "none"


def _leaves_a_profit(value: float) -> float:
    if value == 1:
        raise ValueError("1 would take all the profit. For 1 percent write 1%.")
    return value


def _leaves_some(value: float) -> float:
    if value >= 1:
        raise ValueError(f"{value:g} would lose all the energy. For {value:g} percent write {value:g}%.")
    return value


def _not_in_full(value: Any) -> Any:
    if str(value).replace(" ", "") == "100%":
        raise ValueError(
            "it is a yearly rise, and not a share of inflation. Leave it out to follow inflation."
        )
    return value


def _not_a_share(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        raise ValueError(
            "a grant is an amount of money, and not a share of the capital cost. Give the amount."
        )
    return value


def _below_whole_load(value: float) -> float:
    if value >= 1:
        raise ValueError(
            f"{value:g} would let the whole load go unmet. For {value:g} percent write {value:g}% or "
            f"{value / 100:g}."
        )
    return value


def _as_factor(value: Any) -> Any:
    return value if (factor := factor_in(value)) is None else round(factor, 12)


def _as_name(value: Any) -> Any:
    if value is None:  # which is how a study file's `none` is read
        return NO_BASELINE
    if not isinstance(value, str):
        raise ValueError("must be auto, none, or one system, such as diesel.")
    return value.strip().lower()


Limit = Annotated[Ratio, Field(ge=0), AfterValidator(_below_whole_load)]
Inherited = Annotated[Any, Field(exclude_if=lambda value: value == "")]  # null would lift the constraint
Years = Annotated[Count, Field(ge=1, le=100)]
Grant = Annotated[NonNegative, BeforeValidator(_not_a_share)]
DispatchKeys = Annotated[dict[str, Any], BeforeValidator(as_keys)]
BaselineName = Annotated[str, BeforeValidator(_as_name)]


def growth_keys(growth: Any) -> Any:
    """A rate alone stands for that rate over the whole project."""
    return growth if growth is None or isinstance(growth, dict | Closed) else {"rate": growth, "years": None}


class LoadGrowth(Closed):
    """How the load changes from year 1, in which it is as given. `load_growth: 5%` is short for that `rate`
    over the whole project."""

    rate: Rate = 0
    """The growth in a year. A negative one shrinks the load."""
    years: Count | None = None
    """The number of years for which the load grows. After that it is constant. Null means the whole
    project."""

    def factor(self, year: int) -> float:
        """(1 + rate)^min(year − 1, years), for a project year counted from 1."""
        return (1 + self.rate) ** (year - 1 if self.years is None else min(year - 1, self.years))

    @model_validator(mode="before")
    @classmethod
    def _rate_alone(cls, value: Any) -> Any:
        return growth_keys(value)


class CustomerClass(Closed):
    """What some of a site's loads have in common over the years."""

    follows_ramp: bool = False
    growth: LoadGrowth | None = None
    from_year: int = 1
    tariff: float | None = None


class Loan(Closed):
    """A loan that is drawn in year 0, and repaid in equal yearly payments after its grace period. A site or a
    scenario removes it with `loan: null`."""

    share: Fraction
    """The share of the capital cost minus the grants of year 0 that is borrowed."""
    rate: Annotated[Rate, Field(ge=0)]
    """The nominal interest rate."""
    years: Years
    """The loan's term in years, which may not be longer than the project."""
    grace_years: Count = 0
    """The first years of that term, in which only interest is paid."""

    @model_validator(mode="after")
    def _is_repaid(self) -> Self:
        if self.grace_years >= self.years:
            raise ValueError(
                f"a grace period of {self.grace_years} years leaves none of the loan's {self.years} to repay "
                "it in. Shorten grace_years, or raise years, which includes them."
            )
        return self


class _OnMoney(Closed):
    """Economics and finance, whose keys are easily put under each other's heading."""

    @classmethod
    def remedy(cls, key: Any) -> str:
        return Assumptions.remedy(key) if any(headings_with(str(key), Assumptions)) else super().remedy(key)


class Finance(_OnMoney):
    """How the chosen design is paid for. It never changes the choice. The cash flow needs `economics.tariff`
    or `target_irr`."""

    inflation: Rate = 0
    """The yearly rise of all prices."""
    tariff_indexation: Annotated[
        Rate | None, BeforeValidator(_not_in_full), Usual(-0.3, 0.3, MEANT_AS_PERCENT)
    ] = None
    """The nominal yearly rise of the tariffs. Null means that they follow `inflation`."""
    collection_rate: Annotated[Fraction, Usual(0.4, 1, "It is the share that is paid.")] = 1
    """The share of the bills that is paid."""
    connection_fee: NonNegative = 0
    """What a customer pays once, in the first year of being connected."""
    grant: Annotated[
        Grant, Usual(1.01, hint="It is an amount of money, and not a share of the capital cost.")
    ] = 0
    """A grant towards the capital cost. All grants together stop at that cost plus the cost of later
    connections."""
    grant_per_connection: Grant = 0
    """A further grant for each of the site's `connections` that is made."""
    grant_delay_years: Count | None = None
    """The years from making a connection until its grant arrives. Null means that all arrives in year 0."""
    loan: Loan | None = None
    """The keys of `finance.loan`. Null means no loan."""
    tax_rate: Annotated[Fraction, AfterValidator(_leaves_a_profit), Usual(0, 0.7, MEANT_AS_PERCENT)] = 0
    """The tax on profit. Losses are carried forward without limit."""
    depreciation_years: Years | None = None
    """The years of straight-line depreciation of the capital cost minus grants. Null means the project's
    life."""
    target_irr: Annotated[Annotated[Rate, Field(ge=0)] | None, Usual(0, 0.6, MEANT_AS_PERCENT)] = None
    """The nominal internal rate of return (IRR) that the equity should earn. The results then have a
    `required_tariff`."""
    target_dscr: Annotated[Positive | None, Usual(1, 3, "It is a ratio, such as 1.3.")] = None
    """The debt service cover ratio (DSCR) that the lender asks for in every year. The required tariff and the
    required grant then meet it as well as `target_irr`."""

    @property
    def indexation(self) -> float:
        return self.inflation if self.tariff_indexation is None else self.tariff_indexation

    @property
    def changes_revenue(self) -> bool:
        return bool(self.collection_rate < 1 or self.connection_fee or self.indexation != self.inflation)

    @property
    def has_terms(self) -> bool:
        """Whether it holds anything that only the cash flow uses."""
        return bool(self.grant or self.grant_per_connection or self.loan or self.tax_rate)


class Economics(_OnMoney):
    """The project's economics. All prices are in today's money."""

    discount_rate: Annotated[Rate, Field(ge=0)] = 0.08
    """The real discount rate."""
    years: Annotated[Count, Field(ge=1, le=100)] = 25
    """The project's life in years."""
    salvage: bool = True
    """Whether each unit's remaining life at the end of the project is credited as a salvage value."""
    escalation: Rate = 0
    """The real yearly escalation of operating costs and of revenue."""
    fixed_capex: NonNegative = 0
    """A capital cost that does not depend on the design."""
    capex_per_connection: NonNegative = 0
    """The cost of connecting a customer, such as the drop line and the meter. It is paid as the site's
    `connections` are made."""
    distribution_losses: Annotated[
        Ratio, Field(ge=0), AfterValidator(_leaves_some), Usual(0, 0.4, "It is the share that is lost.")
    ] = 0
    """The share of the plant's supply that does not reach the customers' meters."""
    fixed_om_per_year: NonNegative = 0
    """A yearly O&M cost that does not depend on the design."""
    tariff: NonNegative | None = None
    """The price of a kWh at the customer's meter, unless a load has its own. With it, the results have a net
    present value (NPV) and a payback period."""
    currency: Text = "USD"
    """The name of the currency. It is only a label, and no price is converted."""


class Constraints(Closed):
    """Those besides the LPSP."""

    max_fuel_cost: NonNegative | None = None
    """The maximum yearly fuel cost."""
    min_renewable_fraction: Fraction | None = None
    """The minimum renewable fraction. That is the share of the energy served that comes neither from a
    fossil-fuel genset nor from the grid."""
    max_capex: NonNegative | None = None
    """The maximum capital cost (CAPEX)."""
    min_availability: Fraction | None = None
    """The minimum share of the year's hours in which the whole load is met."""
    max_capacity_shortage: Limit | None = None
    """The maximum capacity shortage, as in HOMER. That is the load and operating reserve that the plant
    cannot cover, as a share of the load's energy."""
    max_co2_kg: NonNegative | None = None
    """The maximum yearly CO₂ emissions, from fuel and from the grid."""


class Assumptions(Constraints):
    """The keys of a study that a site or a scenario may override."""

    components: Components = Components()
    """The equipment: `pv`, `wind`, `battery`, `diesel`, `inverter` and `grid`, and any
    [further sources and gensets](equipment.md#further-sources-and-gensets)."""
    economics: Economics = Economics()
    """The discount rate, the project's life and the other keys of `economics`."""
    dispatch: Dispatch = Dispatch()
    """How the gensets are controlled: a strategy, or the keys of `dispatch`."""
    load_growth: LoadGrowth = LoadGrowth()
    """How the load grows over the project: a yearly rate, or the keys of `load_growth`."""
    finance: Finance = Finance()
    """Inflation, grants, a loan and tax, for the cash flow."""
    baseline: BaselineName = "auto"
    """The system that the site would otherwise have, or `none`. Savings are measured against it. `auto` is
    [the site as it is](finance.md#the-baseline): its grid, with its `existing` equipment."""

    @field_validator("finance")
    @classmethod
    def _repaid_in_time(cls, finance: Finance, info: ValidationInfo) -> Finance:
        economics = info.data.get("economics")
        if finance.loan and economics and finance.loan.years > economics.years:
            raise ValueError(
                f"the loan runs for {finance.loan.years} years, and the project for {economics.years}. "
                "Shorten finance.loan.years, or raise economics.years."
            )
        return finance


class Setup(Assumptions):
    """What one site is sized with in one scenario, after every override."""

    load_scale: Positive = 1
    same_plant: bool = False
    notes: dict[str, list[str]] = {}  # on what the overrides did to each component
    connections: Count = 0  # the site's, where money depends on them
    connection_ramp: list[float] = [1]
    customers: list[CustomerClass] = [CustomerClass()]
    owned: dict[str, int] = {}  # the site's existing units, whatever a system or an option makes of them
    baseline_is_auto: bool = False  # it is then the site as it is, and buys only the gensets that it needs
    baseline_note: str = ""  # what the baseline assumes that the study does not show
    saving_note: str = ""  # what of that belongs beside each row's savings

    @property
    def has_cash_flow(self) -> bool:
        return self.economics.tariff is not None or self.finance.target_irr is not None

    @property
    def supply_scale(self) -> float:
        """What the plant supplies for each kWh of the site's load."""
        return self.load_scale / (1 - self.economics.distribution_losses)

    @property
    def connected(self) -> list[float]:
        """The share of the connections in each of the years 1…n."""
        ramp, years = self.connection_ramp, self.economics.years
        return (ramp + ramp[-1:] * years)[:years]

    @property
    def new_connections(self) -> list[float]:
        """Those that are added for each of the years 1…n."""
        return [self.connections * (now - before) for before, now in pairwise([0, *self.connected])]

    @property
    def load_factors(self) -> list[tuple[float, ...]]:
        """For each of the years 1…n, each class's load as a multiple of the one that the study gives."""
        return [
            tuple(
                (own.growth or self.load_growth).factor(year)
                * (share if own.follows_ramp else 1)
                * (year >= own.from_year)
                for own in self.customers
            )
            for year, share in enumerate(self.connected, 1)
        ]

    @model_validator(mode="after")
    def _within_the_project(self) -> Self:
        years, delay = self.economics.years, self.finance.grant_delay_years
        ends = f"and the project ends in year {years}"
        if (start := max(own.from_year for own in self.customers)) > years:
            raise ValueError(
                f"a load starts in year {start}, {ends}. from_year counts the project's years from 1."
            )
        if not (last := self.connected[-1]):
            raise ValueError(
                f"connection_ramp connects no one before the project ends in year {years}. Raise it."
            )
        if delay is not None and (arrives := self.connected.index(last) + delay) > years:
            raise ValueError(
                f"the last grant would arrive in year {arrives}, {ends}. Shorten finance.grant_delay_years, "
                "or raise economics.years."
            )
        return self


class Overrides(Constraints):
    components: dict[str, dict[str, Any]] = {}
    """Keys of `components` that differ here, such as the fuel price."""
    economics: dict[str, Any] = {}
    """Keys of `economics` that differ here."""
    dispatch: DispatchKeys = {}
    """A strategy, or keys of `dispatch` that differ here. A table's column is dotted: `dispatch.strategy`."""
    load_growth: Annotated[dict[str, Any], BeforeValidator(growth_keys)] = {}
    """A rate for the whole project, or keys of `load_growth` that differ here."""
    finance: dict[str, Any] = {}
    """Keys of `finance` that differ here, such as the grant."""
    baseline: BaselineName = ""
    """The baseline here, if it is not the study's."""
    max_fuel_cost: Inherited = ""
    min_renewable_fraction: Inherited = ""
    max_capex: Inherited = ""
    min_availability: Inherited = ""
    max_capacity_shortage: Inherited = ""
    max_co2_kg: Inherited = ""


class Scenario(Overrides):
    """What a scenario changes. It overrides the study and every site."""

    load_scale: Annotated[Positive, BeforeValidator(_as_factor)] = 1
    """A factor on the load, or a change such as `+20%`."""
    same_plant: bool = False
    """Whether the base scenario's design is kept, with its inverters, options and controller, and not sized
    again."""

    @classmethod
    def remedy(cls, key: Any) -> str:
        of_lpsp = "Every scenario is sized for each of the study's max_lpsp. Add the limit there."
        return of_lpsp if key == "max_lpsp" else super().remedy(key)
