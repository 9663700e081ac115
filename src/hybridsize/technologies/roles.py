"""What a renewable source must give."""

from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np

from hybridsize.keys import Efficiency
from hybridsize.tables.options import Quantity
from hybridsize.technologies.units import LoadLevel, RatedInKw, Sized

if TYPE_CHECKING:
    import xarray as xr


class Profile(NamedTuple):
    output: np.ndarray  # kW for each rated kW, as [hour]
    figures: dict[str, float]  # what the resource assessment reports of it
    warnings: tuple[str, ...] = ()  # to act on. Neither they nor the notes name the component
    notes: tuple[str, ...] = ()  # what was assumed


class Source(Sized, RatedInKw):
    """A renewable source: its output in each hour is given, and in proportion to its count."""

    type: str
    """The technology. Only a component with a name of your own needs it."""
    bus_efficiency: Efficiency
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

    def profile(self, weather: "xr.Dataset") -> Profile:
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
