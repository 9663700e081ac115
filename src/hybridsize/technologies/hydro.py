"""A run-of-river hydro plant: its keys, the units that a river's flow comes in, and its output."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import field_validator

from hybridsize.errors import InputError
from hybridsize.keys import Count, Efficiency, Fraction, HighEfficiency, Life, NonNegative, Positive, Usual
from hybridsize.tables.options import Given, Quantity
from hybridsize.tables.units import Unit
from hybridsize.technologies.units import Existing, Look, Profile, Source, Weather

WATER_KN_PER_M3 = 9.81  # so that m³/s times metres of head is kW
# The median flow over the design flow. Read as m³/s, a flow in ft³/s is 35 times too high, and in l/s 1,000.
DOUBTFUL_RATIO, IMPLAUSIBLE_RATIO = 15, 200
LEAST_CAPACITY_FACTOR = 0.05

_M3, _LITRES = r"(m(\^|\*\*)?3|m[^\w\s]|cubic met(er|re)s?)", r"(l|lt|lit(er|re)s?)"
_A_SECOND = r"[/ .·p]?(s|secs?|seconds?)"
FLOW = Quantity(
    "flow",
    headers=r"flow|disch|^q(?![a-z])|caudal|d[ée]bit|abfluss|vaz[aã]o|유량|دبی|00060(?!.*cd)|^value$",
    units={
        rf"{_M3}{_A_SECOND}|cms|cum(e|se)cs?": Unit("m³/s"),
        rf"{_LITRES}{_A_SECOND}": Unit("l/s", 1e-3),
        rf"{_LITRES}[/ ]min(ute)?|lpm": Unit("l/min", 1e-3 / 60),
        rf"{_M3}[/ .·]?(h|hr|hour)": Unit("m³/h", 1 / 3600),
        rf"{_M3}[/ .·]?(d|day)": Unit("m³/day", 1 / 86_400),
        r"(ml|megalit(er|re)s?)[/ ](d|day)": Unit("ML/day", 1000 / 86_400),
        # 00060 is USGS's code for a discharge in this unit.
        rf"(ft\^?3|cubic f(ee|oo)?t){_A_SECOND}|cfs|cusecs?|(?<!\d)00060(?!\d)": Unit("ft³/s", 0.3048**3),
    },
    lookalikes={
        r"temperature|(°|deg) ?[cf]\b|00010": "a temperature, not a flow. Download the discharge.",
        r"(?<![a-z])mm(?![a-z])": (
            "a depth of runoff, not a flow. For m³/s, multiply mm a day by the catchment's km² / 86.4."
        ),
        r"level|stage|height|niveau|nivel|wasserstand|수위|0006[25]|[(\[](m|cm|ft|feet|met(er|re)s?)[)\]]": (
            "a water level, not a flow. Turn it into m³/s with the gauge's rating curve."
        ),
        r"(?<![a-z])([mh]?m3|mcm)(?![a-z/])|ac(re)?.?f(ee)?t": (
            "a volume, not a flow. If it is in m3/day or m3/s, give that as `unit` beside its `file`."
        ),
        r"(?<![a-z])[km]wh?(?![a-z])": (
            "power or energy, not a flow. A plant whose output is known has `type: series`."
        ),
    },
)


class Hydro(Source):
    """A run-of-river plant, as one unit. To choose its size, give `options`."""

    look: ClassVar[Look] = Look("Hydro", "#332288", "hydro plant", "hydro plants")
    resource: ClassVar[str] = "water"
    forms_a_grid: ClassVar[bool] = True
    is_whole_plant: ClassVar[bool] = True
    needs: ClassVar[dict[str, str]] = {"flow": "the river's flow", "head_m": "the net head in metres"}
    quantities: ClassVar[dict[str, Quantity]] = {"flow": FLOW}

    type: Literal["hydro"] = "hydro"
    flow: Given | None = None
    """The river's flow in m³/s: a file of hourly, daily or monthly values, or a list of 12 monthly means."""
    head_m: Annotated[Positive | None, Usual(0.5, 2000)] = None
    """The net head, after the losses in the penstock."""
    efficiency: Annotated[Efficiency, Usual(0.3, 0.95, "It includes the turbine, drive and generator.")] = 0.7
    """The water-to-wire efficiency, of the turbine, drive and generator together."""
    rated_kw: Positive = 10
    """The output at the design flow. Water beyond that flow is spilled."""
    residual_flow: NonNegative = 0
    """The flow that must stay in the river, in m³/s."""
    min_flow: Fraction = 0.1
    """The turbine stops below this share of the design flow."""
    max_count: Count | None = 1
    """It is 0 or 1, since a second unit would have only the water that the first leaves."""
    bus_efficiency: HighEfficiency = 0.95
    """The efficiency of the converter that connects it to its bus."""
    capex: NonNegative = 0
    capex_per_kw: NonNegative = 4000
    om_per_kw_year: NonNegative = 100
    life_years: Life = 30

    @field_validator("max_count")
    @classmethod
    def _one_if_free(cls, most: int | None) -> int:
        return 1 if most is None else most

    @field_validator("count", "min_count", "max_count", "step", "existing")
    @classmethod
    def _one_river(cls, given: Existing | int | str | None) -> Existing | int | str | None:
        count = given.count if isinstance(given, Existing) else given
        if isinstance(count, int) and count > 1:
            raise ValueError(
                f"{count} units would share one river. Give the whole plant as one unit, and the sizes to "
                "choose among as `options`."
            )
        return given

    @property
    def design_flow(self) -> float:
        """The flow through the turbine that gives `rated_kw`, m³/s."""
        assert self.head_m
        return self.rated_kw / (WATER_KN_PER_M3 * self.head_m * self.efficiency)

    def profile(self, weather: Weather) -> Profile:
        """9.81 · head · efficiency · (flow − residual flow) kW, up to the rating; 0 below `min_flow`."""
        share = (weather["flow"].to_numpy() - self.residual_flow) / self.design_flow
        output = np.where(share >= self.min_flow, np.minimum(share, 1), 0)
        return Profile(output, {}, self._doubts(weather, output))

    def _doubts(self, weather: Weather, output: np.ndarray) -> tuple[str, ...]:
        """A flow that is far from what the plant takes is more often in another unit than not."""
        median = float(np.median(weather["flow"]))
        ratio = (median - self.residual_flow) / self.design_flow
        taken = f"{self.rated_kw:g} kW takes {self.design_flow:.3g} m³/s"
        compared = f"the median flow is {median:.4g} m³/s, and {taken}"
        if output.mean() < LEAST_CAPACITY_FACTOR:
            return (
                f"{compared}, so the plant makes {output.mean():.1%} of its rating. Check the flow's unit, "
                "`head_m`, `residual_flow` and `rated_kw`.",
            )
        unit_from = weather["flow"].attrs["unit_from"]
        if unit_from == "key" or ratio < (IMPLAUSIBLE_RATIO if unit_from == "file" else DOUBTFUL_RATIO):
            return ()
        doubt = f"{compared}. The flow may be in another unit, such as l/s or ft³/s."
        if unit_from == "list":
            return (f"{doubt} Monthly means are in m³/s.",)
        doubt += " Give its unit, even if that is m3/s, as in `flow: {file: river.csv, unit: l/s}`."
        if unit_from == "nothing" and ratio >= IMPLAUSIBLE_RATIO:
            raise InputError(doubt)
        return (doubt,)
