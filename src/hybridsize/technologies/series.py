"""Any source whose output is known, such as a tidal turbine or an array that another tool simulated."""

from typing import ClassVar, Literal

from hybridsize.keys import HighEfficiency, Life, NonNegative, Positive
from hybridsize.tables.options import MAX_PER_RATED, STANDBY_PER_RATED, Given, Quantity
from hybridsize.tables.units import Unit
from hybridsize.technologies.units import Look, Profile, Source, Weather

_EACH_KW = r"[/ ]kwp?"
OUTPUT = Quantity(
    "output",
    headers=r"output|power|generat|product|yield|capacity factor|(?<![a-z])(cf|pu)(?![a-z])",
    units={
        rf"kw{_EACH_KW}|mw/mwp?|w/wp?|p\.?u\.?|share": Unit("kW/kW"),
        r"%|per ?cent": Unit("%", 0.01),
        rf"w{_EACH_KW}": Unit("W/kW", 1e-3),
        rf"kwh{_EACH_KW}|mwh/mwp?": Unit("kWh/kW", per_step=True),
        rf"wh{_EACH_KW}": Unit("Wh/kW", 1e-3, per_step=True),
    },
    slack=STANDBY_PER_RATED,
    most=MAX_PER_RATED,
    if_too_high="For each rated kW it lies between 0 and about 1. Divide it by the rated power, or give "
    "`unit: '%'` or `unit: W/kW` beside its `file`.",
)


class Series(Source):
    """One unit of a source with a known output."""

    look: ClassVar[Look] = Look("Series", "#882255", "unit", "units")
    resource: ClassVar[str] = "output"
    needs: ClassVar[dict[str, str]] = {"output": "the file of its output for each rated kW"}
    quantities: ClassVar[dict[str, Quantity]] = {"output": OUTPUT}

    type: Literal["series"] = "series"
    output: Given | None = None
    """The output in kW for each rated kW: a file of hourly, daily or monthly values, or a list of 12 monthly
    means."""
    rated_kw: Positive = 1
    """The rating of one unit."""
    bus_efficiency: HighEfficiency = 1
    """The efficiency of the converter that connects it to its bus."""
    capex: NonNegative = 0
    life_years: Life = 20

    def profile(self, weather: Weather) -> Profile:
        return Profile(weather["output"].to_numpy(), {})
