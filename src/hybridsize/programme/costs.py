"""What lines, distribution, kits and bought energy add to the total annualised cost (TAC)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hybridsize.model.costs import present_worth, recovery_factor, renewals
from hybridsize.study.schema import Programme
from hybridsize.study.setups import Economics
from hybridsize.technologies.units import RatedInKw

NOT_OFFERED = float("nan")


class Rates(NamedTuple):
    """The programme's prices as TAC, under one set of economics.

    Demand is a multiple of the load that a site gives. What depends on it has an entry for each site.
    """

    distribution: float  # for each of the site's connections, of which some may be made late or never
    line: float  # for a km
    kit: float  # for each of them too
    connected: float  # the share of them that is made in the end
    delivered: float  # the share of a wired supply that reaches the meters
    energy: np.ndarray  # for a kWh of the load
    levelised_demand: np.ndarray  # the even yearly demand with the same present value
    mean_demand: np.ndarray
    highest_demand: np.ndarray


def present_cost(capex: float, om_per_year: float, life_years: float | None, economics: Economics) -> float:
    """capex + replacements − salvage + O&M, each at its present value."""
    unit = RatedInKw(capex=capex, life_years=life_years, rated_kw=1)  # its size plays no part
    replacement, salvage = renewals(unit, economics)
    return float(capex + replacement - salvage + present_worth(economics) * om_per_year)


def rates(
    programme: Programme, economics: Economics, demand: ArrayLike, connected: Sequence[float] = (1,)
) -> Rates:
    """`demand` is as [site, year], and `connected` is the share of the connections in each year."""
    i, e, years = economics.discount_rate, economics.escalation, economics.years
    crf, delivered = recovery_factor(i, years), 1 - economics.distribution_losses
    demand, year = np.asarray(demand, float), np.arange(1, years + 1)

    def as_connected(capex: float, om_per_year: float, life_years: float | None) -> float:
        """What is added after k years is a shorter project, which starts then."""
        return crf * sum(
            added
            * present_cost(
                capex,
                om_per_year * (1 + e) ** k,
                life_years,
                economics.model_copy(update={"years": years - k}),
            )
            / (1 + i) ** k
            for k, added in enumerate(np.diff(connected, prepend=0).tolist())
            if added
        )

    distribution, line, price, kit = 0.0, NOT_OFFERED, NOT_OFFERED, NOT_OFFERED
    if wires := programme.distribution:
        capex = wires.capex_per_connection
        distribution = as_connected(capex, wires.om_share * capex, wires.life_years)
    if grid := programme.grid_extension:
        line = crf * present_cost(
            grid.capex_per_km, grid.om_share * grid.capex_per_km, grid.life_years, economics
        )
        price = grid.price_per_kwh / (1 - grid.losses) / delivered
    if home := programme.home_systems:
        kit = as_connected(home.capex, home.om_per_year, home.life_years)
    return Rates(
        distribution,
        line,
        kit,
        connected[-1],
        delivered,
        energy=crf * price * (demand * ((1 + e) / (1 + i)) ** year).sum(axis=-1),
        levelised_demand=crf * (demand / (1 + i) ** year).sum(axis=-1),
        mean_demand=demand.mean(axis=-1),
        highest_demand=demand.max(axis=-1),
    )
