"""What a site is sized with: the study's assumptions, and what a site or a scenario changes in them."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from hybridsize.keys import Closed, Count, NonNegative, Positive, Ratio, Text
from hybridsize.study.control import Dispatch, as_keys
from hybridsize.study.lifetime import BaselineName, Finance, LoadGrowth, growth_keys, yearly_rate
from hybridsize.technologies.components import Components

DispatchKeys = Annotated[dict[str, Any], BeforeValidator(as_keys)]


class Economics(Closed):
    """The project's economics. All prices are in today's money."""

    discount_rate: Annotated[Ratio, Field(ge=0), AfterValidator(yearly_rate)] = 0.08
    """The real discount rate."""
    years: Annotated[Count, Field(ge=1, le=100)] = 25
    """The project's life in years."""
    salvage: bool = True
    """Whether each unit's remaining life at the end of the project is credited as a salvage value."""
    escalation: Annotated[Ratio, Field(gt=-1), AfterValidator(yearly_rate)] = 0
    """The real yearly escalation of operating costs and of revenue."""
    fixed_capex: NonNegative = 0
    """A capital cost that does not depend on the design."""
    fixed_om_per_year: NonNegative = 0
    """A yearly O&M cost that does not depend on the design."""
    tariff: NonNegative | None = None
    """The revenue for each kWh served. With it, the results have a net present value (NPV) and a payback
    period."""
    currency: Text = "USD"
    """The name of the currency. It is only a label, and no price is converted."""


class Assumptions(Closed):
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
    notes: dict[str, list[str]] = {}  # on what the overrides did to each component
    connections: Count = 0  # the site's, where a grant depends on them
    owned: dict[str, int] = {}  # the site's existing units, whatever a system or an option makes of them
    baseline_is_auto: bool = False  # it is then the site as it is, and buys only the gensets that it needs
    baseline_note: str = ""  # what the baseline assumes that the study does not show
    saving_note: str = ""  # what of that belongs beside each row's savings

    @property
    def has_cash_flow(self) -> bool:
        return self.economics.tariff is not None or self.finance.target_irr is not None


class Overrides(Closed):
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


class Scenario(Overrides):
    """What a scenario changes. It overrides the study and every site."""

    load_scale: Positive = 1
    """A factor on the load."""
