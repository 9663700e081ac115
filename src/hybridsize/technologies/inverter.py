"""An inverter: its keys, and the rules for how many a design has."""

from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import field_validator, model_validator

from hybridsize.errors import suggest
from hybridsize.keys import Count, HighEfficiency, Life, NonNegative, Positive
from hybridsize.technologies.units import Counted, Look, RatedInKva

_RULES = ("auto", "peak_load", "generation", "search")


class Needs(NamedTuple):
    """What the rules ask about each design, in kW."""

    dc_sources_kw: np.ndarray  # rated
    all_sources_kw: np.ndarray
    battery_kw: np.ndarray  # the bank's discharge limit
    peak_load_kw: float
    has_grid: bool


class Inverter(Counted, RatedInKva):
    """One inverter between the DC bus and the AC bus, which passes power both ways. A design with no battery
    and no DC-coupled source has none."""

    look: ClassVar[Look] = Look("Inverter", "#0072b2", "inverter", "inverters")
    auto_step_share: ClassVar[float] = 0.1  # which is worth about as much as 1% of the PV

    rated_kw: Positive = 5
    """The rated power of one inverter, on the AC side."""
    efficiency: HighEfficiency = 0.96
    """The efficiency between the DC bus and the AC bus, in either direction."""
    count: Count | Literal["auto", "peak_load", "generation", "search"] = "auto"
    """The number of inverters, or a rule for it. `peak_load` buys enough for the peak load, and `generation`
    enough for the sources' rated power. With `search`, the optimizer chooses. `auto` buys enough for what the
    DC bus can give, up to the peak load. On a grid, `auto` buys at least enough for the DC-coupled
    sources."""
    limits_power: bool | None = None
    """Whether the inverters' rating limits the power that passes through them. If false, they only add to the
    cost, and a design that needs more of them gets a warning. Null means true with `count: search` or if the
    study sets any `bus: ac`, and false otherwise."""
    capex: NonNegative = 1500
    life_years: Life = 15

    def counts(self, needs: Needs, searched: np.ndarray) -> np.ndarray:
        """The number of inverters, as [design]. `searched` is the search's own choice."""
        has_dc_bus = needs.dc_sources_kw + needs.battery_kw > 0
        if isinstance(self.count, int) or self.count == "search":
            wanted = searched if self.count == "search" else np.float64(self.count)
        else:
            wanted = np.ceil(self._needed_kw(needs) / self.rated_kw - 1e-9) + 0.0
        return np.maximum(np.where(has_dc_bus, wanted, 0.0), self.owned)

    def limiting_power(self) -> Self:
        """The same, with true as the default of `limits_power`."""
        options = {name: option.limiting_power() for name, option in self.options.items()}
        return self.model_copy(update={"limits_power": self.limits_power is not False, "options": options})

    def _needed_kw(self, needs: Needs) -> np.ndarray | float:
        if self.count == "peak_load":
            return needs.peak_load_kw
        if self.count == "generation":
            return needs.all_sources_kw
        for_load = np.minimum(needs.dc_sources_kw + needs.battery_kw, needs.peak_load_kw)
        return np.maximum(for_load, needs.dc_sources_kw) if needs.has_grid else for_load

    @field_validator("count", mode="before")
    @classmethod
    def _known_rule(cls, value: Any) -> Any:
        if isinstance(value, str) and value[:1].isalpha() and value not in _RULES:
            raise ValueError(f"'{value}' is neither a number nor a rule. {suggest(value, _RULES)}")
        return value

    @model_validator(mode="after")
    def _searched_for_a_reason(self) -> Self:
        if self.count == "search" and self.limits_power is False:
            raise ValueError(
                "count: search contradicts limits_power: false, since the search would buy as few as it may. "
                "Remove limits_power, or write count: auto."
            )
        return self
