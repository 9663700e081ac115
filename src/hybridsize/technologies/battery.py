"""A battery: its keys, and how it wears."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from hybridsize.keys import (
    Efficiency,
    Fraction,
    HighEfficiency,
    Life,
    NonNegative,
    Number,
    Positive,
    Ratio,
    Usual,
)
from hybridsize.technologies.units import LoadLevel, Look, Sized

CRate = Annotated[Positive | None, Usual(0.01, 20, "It is in kW for each kWh of capacity.")]


class Battery(Sized):
    """One battery."""

    look: ClassVar[Look] = Look("Battery", "#009e73", "battery", "batteries")
    size_key: ClassVar[str] = "capacity_kwh"
    size_unit: ClassVar[str] = "kWh"
    identity: ClassVar[tuple[str, ...]] = ("model", "capacity_kwh")
    worn_by: ClassVar[str] = "cycles"
    by_size: ClassVar[dict[str, str]] = {
        "capex": "capex_per_kwh",
        "replacement": "replacement_per_kwh",
        "om_per_year": "om_per_kwh_year",
    }

    model: str | None = None
    """An entry of [the catalogue](equipment.md#the-catalogue), such as `lfp` or `lead-acid`."""
    capacity_kwh: Positive = 5
    """The nominal capacity of one battery."""
    depth_of_discharge: Annotated[
        Efficiency, Usual(0.35, hint="It is 1 minus the minimum state of charge.")
    ] = 0.9
    """The share of the capacity that may be used. The minimum state of charge is 1 minus this."""
    charge_efficiency: HighEfficiency = 0.96
    """The energy stored, divided by the energy taken from the DC bus."""
    discharge_efficiency: HighEfficiency = 0.96
    """The energy given to the DC bus, divided by the energy drawn from the battery."""
    self_discharge_per_hour: Annotated[
        Ratio, Field(ge=0, lt=1), Usual(0, 0.002, "Divide a month's loss by 730.")
    ] = 0.00003
    """The share of the stored energy that is lost each hour."""
    max_charge_rate: CRate = 0.5
    """The maximum C-rate for charging, in kW for each kWh of capacity. Null means no limit."""
    max_discharge_rate: CRate = 0.5
    """The maximum C-rate for discharging, in kW for each kWh of capacity. Null means no limit."""
    initial_soc: Fraction | Literal["cyclic"] = "cyclic"
    """The initial state of charge, as a share of the capacity. With `cyclic`, the hours are first run from
    the minimum state of charge, and the battery starts where that run ends."""
    sizing: Literal["search", "swing"] = "search"
    """With `search`, the optimizer chooses the number of batteries. With `swing`, the bank holds the
    difference between the highest and lowest energy of a battery with no limits, unless `count` fixes the
    number."""
    use: Literal["daily", "backup"] = "daily"
    """With `daily`, the battery discharges whenever it is needed. With `backup`, it stays charged for outages
    while the grid is up."""
    life_cycles: Annotated[Annotated[Number, Field(ge=1)] | None, Usual(100)] = 5000
    """The cycle life, in equivalent full cycles: a data sheet's cycles times their depth. Null means no
    limit."""
    end_of_life_capacity: Annotated[Efficiency, Usual(0.5, hint="If it loses 20% write 80%.")] = 1
    """The share of its capacity that is left when it is replaced, such as 80%. The design must meet its
    constraints with this capacity. Costs use the mean of this and the new capacity."""
    capex: NonNegative = 1750
    om_per_year: NonNegative = 25
    life_years: Life = 15
    capex_per_kwh: NonNegative = 0
    """The installed capital cost for each kWh of nominal capacity."""
    replacement_per_kwh: NonNegative | None = None
    """The replacement cost for each kWh of nominal capacity."""
    om_per_kwh_year: NonNegative = 0
    """The yearly O&M cost for each kWh of nominal capacity."""

    def usual_count(self, load: LoadLevel) -> float:
        """The number of batteries that store one day of the load."""
        return 24 * load.mean_kw / (self.capacity_kwh * self.depth_of_discharge)

    @property
    def uses(self) -> tuple[str, ...]:
        """Those that the search chooses among."""
        return (self.use,)

    @property
    def charge_kw(self) -> float | None:
        return self.max_charge_rate and self.max_charge_rate * self.capacity_kwh

    @property
    def discharge_kw(self) -> float | None:
        return self.max_discharge_rate and self.max_discharge_rate * self.capacity_kwh

    @property
    def initial_share(self) -> float:
        """The initial state of charge minus the minimum one. That energy is free."""
        if self.initial_soc == "cyclic":
            return 0.0
        return max(self.initial_soc - (1 - self.depth_of_discharge), 0.0)

    def least_charged(self, discharged_kwh: np.ndarray, free_kwh: np.ndarray) -> np.ndarray:
        """The kWh that a bank must have taken from the bus to give `discharged_kwh`, if it started with
        `free_kwh` above its minimum state of charge."""
        return np.maximum(discharged_kwh / self.discharge_efficiency - free_kwh, 0) / self.charge_efficiency

    def wear(self, cycles: np.ndarray) -> np.ndarray:
        """The share of its life that so many full cycles take."""
        return cycles / (self.life_cycles or np.inf)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        minimum_soc = 1 - self.depth_of_discharge
        if self.initial_soc != "cyclic" and self.initial_soc < minimum_soc - 1e-12:
            raise ValueError(
                f"initial_soc {self.initial_soc:g} is below the minimum state of charge, {minimum_soc:g}, "
                "which depth_of_discharge sets. Raise it, or write cyclic."
            )
        if self.sizing == "swing" and self.use == "backup":
            raise ValueError("sizing: swing is for a battery in daily use. With use: backup, write search.")
        if self.sizing == "swing" and self.owned:
            raise ValueError("sizing: swing takes no account of existing batteries. Write search.")
        return self
