"""What lines, distribution, kits and bought energy add to the total annualised cost (TAC)."""

from typing import NamedTuple

from hybridsize.model.costs import present_worth, recovery_factor, renewals
from hybridsize.study.schema import Programme
from hybridsize.study.setups import Economics
from hybridsize.technologies.units import RatedInKw

NOT_OFFERED = float("nan")


class Rates(NamedTuple):
    """The programme's prices as TAC, under one site's economics and load growth."""

    distribution: float  # for a connection
    line: float  # for a km
    energy: float  # for a kWh of the first year's demand
    kit: float
    levelised_demand: float  # the even yearly demand with the same present value, over the first year's
    mean_demand: float  # the mean year's, over the first year's
    highest_demand: float  # the highest year's, over the first year's


def annualised(capex: float, om_per_year: float, life_years: float | None, economics: Economics) -> float:
    """CRF · (capex + replacements − salvage + O&M), each at its present value."""
    unit = RatedInKw(capex=capex, life_years=life_years, rated_kw=1)  # its size plays no part
    replacement, salvage = renewals(unit, economics)
    present_cost = capex + replacement - salvage + present_worth(economics) * om_per_year
    return float(recovery_factor(economics.discount_rate, economics.years) * present_cost)


def rates(programme: Programme, economics: Economics, load_factors: list[float]) -> Rates:
    """`load_factors` is each project year's demand over the first year's."""
    i, e = economics.discount_rate, economics.escalation
    crf = recovery_factor(i, economics.years)
    demand = dict(enumerate(load_factors, 1))
    distribution, line, energy, kit = 0.0, NOT_OFFERED, NOT_OFFERED, NOT_OFFERED
    if wires := programme.distribution:
        capex = wires.capex_per_connection
        distribution = annualised(capex, wires.om_share * capex, wires.life_years, economics)
    if grid := programme.grid_extension:
        line = annualised(grid.capex_per_km, grid.om_share * grid.capex_per_km, grid.life_years, economics)
        bought = sum(factor * ((1 + e) / (1 + i)) ** year for year, factor in demand.items())
        energy = crf * bought / (1 - grid.losses) * grid.price_per_kwh
    if home := programme.home_systems:
        kit = annualised(home.capex, home.om_per_year, home.life_years, economics)
    return Rates(
        distribution,
        line,
        energy,
        kit,
        levelised_demand=crf * sum(factor / (1 + i) ** year for year, factor in demand.items()),
        mean_demand=sum(demand.values()) / len(demand),
        highest_demand=max(demand.values()),
    )
