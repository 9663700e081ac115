"""A genset: its keys, its fuel curve, and how it wears."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import AfterValidator, Field

from hybridsize.keys import Fraction, Life, NonNegative, Number, Positive, Rate, Usual
from hybridsize.technologies.units import Look, RatedInKva, Sized

LITRE = "litre"
LITRES_IN = {LITRE: 1, **dict.fromkeys(["gallon", "gallons", "gal"], 3.785411784), "impgal": 4.54609}
# The lower heating values in kWh of the poorest and the richest fuel that is sold by each unit: from wet wood
# to hydrogen, from wood gas to propane, and from LPG to heavy fuel oil.
_KWH_IN = {"kg": (2, 33.3), "m3": (1.2, 26)} | {unit: (6.5 * n, 11 * n) for unit, n in LITRES_IN.items()}
_USUAL_EFFICIENCY = 0.15, 0.6  # at full load
_MOST_CO2_KG_PER_KWH = 10  # at full load. Diesel gives under 1


def fuel_unit_in(typed: str) -> str:
    unit = unicodedata.normalize("NFKC", typed).strip()  # m³ becomes m3
    return LITRE if unit.lower() in ("l", "litre", "litres", "liter", "liters") else unit


def _fuel_unit(typed: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]{0,11}", unit := fuel_unit_in(typed)):
        raise ValueError(f"'{typed}' cannot go into a column's name. Write one short word, such as kg or m3.")
    return unit


class Genset(Sized, RatedInKva):
    """One genset. `diesel` is built in, and any other needs `type: genset`."""

    look: ClassVar[Look] = Look("Diesel", "#595959", "genset", "gensets")
    identity: ClassVar[tuple[str, ...]] = ("model", "rated_kw")
    worn_by: ClassVar[str] = "hours"
    auto_step_share: ClassVar[float] = 0.1  # which is worth about as much as 1% of the PV
    by_size: ClassVar[dict[str, str]] = RatedInKva.by_size | {"om_per_hour": "om_per_kw_hour"}

    type: Literal["genset"] = "genset"
    """The technology. Only a component with a name of your own needs it."""
    model: str | None = None
    """An entry of [the catalogue](equipment.md#the-catalogue), such as `diesel-30kva`."""
    rated_kw: Positive = 10
    """The rated output of one genset."""
    fuel_unit: Annotated[str, AfterValidator(_fuel_unit)] = LITRE
    """The unit of its fuel, such as `kg`, `m3`, `gallon` (US) or `impgal`. The fuel curve, the fuel price and
    the CO₂ use this unit."""
    renewable: bool = False
    """Whether its energy counts as renewable. If so, its CO₂ is 0, unless you set `co2_kg_per_litre` too."""
    fuel_intercept: NonNegative = 0.08
    """The intercept of the fuel curve: the fuel that a running genset burns in an hour at no load, for each
    rated kW."""
    fuel_slope: NonNegative = 0.25
    """The slope of the fuel curve: the additional fuel for each kWh of output."""
    min_load: Fraction = 0
    """The minimum load ratio: the lowest output of a running genset, as a share of its rating."""
    fuel_price: NonNegative = 1.3
    """The price of a litre, or of one `fuel_unit`."""
    fuel_escalation: Rate = 0
    """The real yearly rise of the fuel's price alone, on top of `economics.escalation`."""
    co2_kg_per_litre: NonNegative = 2.68
    """The CO₂ emitted by a litre of fuel, or by one `fuel_unit`."""
    om_per_hour: NonNegative = 0.25
    """The O&M cost for each hour that a genset runs."""
    om_per_kw_hour: NonNegative = 0
    """The O&M cost for each hour that a genset runs, for each rated kW."""
    om_per_start: NonNegative = 0
    """The O&M cost for each start. Without it, cycle charging may start a genset several times a day."""
    life_hours: Annotated[Annotated[Number, Field(ge=1)] | None, Usual(500)] = 15000
    """The life in running hours. Null means no limit."""
    capex: NonNegative = 5000
    life_years: Life = 20

    @property
    def burns_fossil_litres(self) -> bool:
        """Whether its fuel belongs in the column `fuel_litres`."""
        return self.fuel_unit == LITRE and not self.renewable

    def doubts(self, path: str) -> Iterator[str]:
        """Its efficiency is doubted only if no fuel that is sold by its unit would make it plausible."""
        yield from super().doubts(path)
        burnt, unit = self.fuel_intercept + self.fuel_slope, self.fuel_unit
        poorest, richest = _KWH_IN.get(unit.lower(), (0, 0))
        least, most = _USUAL_EFFICIENCY
        is_wasteful = burnt * poorest * least > 1
        if is_wasteful or (richest and burnt * richest * most < 1):
            how = "more" if is_wasteful else "less"
            yield (
                f"{path} burns {burnt:g} {unit} for each kWh at full load, which is far {how} "
                f"than an engine does. fuel_intercept is in {unit} an hour for each rated kW, and "
                f"fuel_slope in {unit} for each kWh. Check both, and fuel_unit."
            )
        elif burnt * self.co2_kg_per_litre > _MOST_CO2_KG_PER_KWH:
            yield f"{path}.co2_kg_per_litre is {self.co2_kg_per_litre:g}. Give it in kg, and not in grams."

    def fuel(self, hours: np.ndarray, made_kwh: np.ndarray) -> np.ndarray:
        """fuel_intercept · rated_kw · hours + fuel_slope · made_kwh, in `fuel_unit`.

        `hours` are running hours, summed over the gensets.
        """
        return self.fuel_intercept * self.rated_kw * hours + self.fuel_slope * made_kwh

    def running_om(self, hours: np.ndarray, starts: np.ndarray) -> np.ndarray:
        return self.amount("om_per_hour") * hours + self.om_per_start * starts

    def wear(self, hours: np.ndarray) -> np.ndarray:
        """The share of its life that so many running hours take."""
        return hours / (self.life_hours or np.inf)

    @property
    def least_cost_per_kwh(self) -> float:
        """Fuel and O&M at full load, which no way of running it beats."""
        fuel_per_kwh = self.fuel_intercept + self.fuel_slope
        return self.fuel_price * fuel_per_kwh + self.amount("om_per_hour") / self.rated_kw
