"""The `programme` keys of a study: the other ways to supply a settlement, and the budget."""

from typing import Annotated

from pydantic import Field

from hybridsize.keys import (
    MEANT_AS_PERCENT,
    Closed,
    Fraction,
    Life,
    NonNegative,
    Positive,
    Ratio,
    Text,
    Usual,
)

OmShare = Annotated[Fraction, Usual(0, 0.3, MEANT_AS_PERCENT)]


class Distribution(Closed):
    """The wires, poles and meters within a settlement. A mini-grid and a grid extension both need them."""

    capex_per_connection: NonNegative
    """The capital cost for each connection."""
    om_share: OmShare = 0
    """The yearly cost of operation and maintenance (O&M), as a share of the capital cost."""
    life_years: Life = None
    """The years until it is replaced. Null means never."""


class GridExtension(Closed):
    """A line from the existing grid, and the energy bought through it."""

    capex_per_km: Annotated[NonNegative, Usual(100)]
    """The capital cost of a kilometre of line."""
    om_share: OmShare = 0
    """The yearly O&M cost, as a share of the capital cost."""
    life_years: Life = None
    """The years until the line is replaced. Null means never."""
    price_per_kwh: NonNegative
    """What a kWh costs where it enters the line."""
    losses: Annotated[Ratio, Field(ge=0, lt=1), Usual(0, 0.6, "It is the share that is lost.")] = 0
    """The share of the energy bought that does not reach the customers."""
    max_km: NonNegative | None = None
    """No site with a larger `grid_distance_km` is connected, even through another. Null means no limit."""
    shared_lines: bool = False
    """Whether a line may start from a settlement that is already connected."""


class HomeSystems(Closed):
    """A solar kit for each connection."""

    capex: NonNegative
    """The capital cost of one kit."""
    om_per_year: NonNegative = 0
    """The yearly O&M cost of one kit."""
    life_years: Life = None
    """The years until a kit is replaced. Null means never."""
    daily_kwh: Annotated[Positive, Usual(0, 50, "It is in kWh, and not Wh.")]
    """The energy that a kit supplies in a day. Kits are an option only where a connection's mean daily demand
    is not higher."""


class Programme(Closed):
    """An electrification programme. A mini-grid is always on offer, and each other option if it has keys."""

    people_per_connection: Annotated[
        Positive, Usual(1, hint="It is people, and not connections for each person.")
    ] = 5
    """It gives the `connections` of a site that has only a `population`, and the reverse."""
    distribution: Distribution | None = None
    """The distribution network within a settlement. With null, it costs nothing."""
    grid_extension: GridExtension | None = None
    """A line from the existing grid."""
    home_systems: HomeSystems | None = None
    """A kit for each connection."""
    budget: Annotated[NonNegative | None, Usual(1000, hint="Write the whole amount, as in 2000000.")] = None
    """The capital to spend. With null, every site is funded."""
    group_by: Text | None = None
    """A label of the sites, such as `district`, by which to add up the totals."""

    def people(self, population: float | None, connections: int | None) -> float | None:
        if population is None and connections is not None:
            return connections * self.people_per_connection
        return population

    def label_among(self, labels: list[str]) -> str | None:
        """The label that `group_by` names. Its case need not be the same."""
        alike = [label for label in labels if label.casefold() == (self.group_by or "").casefold()]
        return self.group_by if self.group_by in alike else next(iter(alike), None)
