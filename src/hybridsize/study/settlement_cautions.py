"""What is valid in a programme, but would give a plausible plan from a slip in the list or the prices."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from statistics import median

from hybridsize.errors import first_few
from hybridsize.study.load_keys import LoadSource
from hybridsize.study.programme import Programme
from hybridsize.study.schema import Site, StudyFile, labels_of
from hybridsize.study.site_columns import plain

Sites = dict[str, Site]  # by where each is written

_NAMED = 5
_HIGH_DAILY_KWH = 50  # for a connection or a kit. A home in the United States uses about 30
_FAR_KM = 500
_LEAST_CAPEX_PER_KM = 100  # far below the market in any currency
_LEAST_BUDGET = 1000  # above a number of millions, and one whose thousands are read as decimals
_HIGH_PRICE_PER_KWH = 2  # in dollars or euros
_HIGH_OM_SHARE = 0.3
_SUM = re.compile(r"site '.*\b(sub)?totals?\b", re.IGNORECASE)


def of_programme(study: StudyFile, programme: Programme, sites: Sites) -> Iterator[str]:
    yield from _of_prices(programme, study.economics.currency)
    yield from at_places(
        list(filter(_SUM.search, sites)), "if this is a sum of other rows, delete it. It counts as a site."
    )
    yield from _of_connections(study, sites)
    yield from _of_demand(sites)
    yield from _of_positions(programme, sites)
    yield from _of_groups(programme, sites)


def at_places(places: list[str], consequence: str) -> Iterator[str]:
    """One caution for all the places, if there are any."""
    if places:
        yield f"{first_few(places, _NAMED, '; ')}: {consequence}"


def _of_prices(programme: Programme, currency: str) -> Iterator[str]:
    grid, kit = programme.grid_extension, programme.home_systems
    if programme.budget and programme.budget < _LEAST_BUDGET:
        yield (
            f"programme.budget is {programme.budget:g} {currency}, which is very little. Write the whole "
            "amount, with no thousands separator, as in 2000000."
        )
    if grid and 0 < grid.capex_per_km < _LEAST_CAPEX_PER_KM:
        yield (
            f"programme.grid_extension.capex_per_km is {grid.capex_per_km:g}, which is very little. Check "
            "that it is for a km, and has no thousands separator."
        )
    if grid and currency.upper() in ("USD", "EUR") and grid.price_per_kwh > _HIGH_PRICE_PER_KWH:
        yield (
            f"programme.grid_extension.price_per_kwh is {grid.price_per_kwh:g} {currency}, which is very "
            "high. Check that it is not in cents, or for a MWh."
        )
    if kit and kit.daily_kwh > _HIGH_DAILY_KWH:
        yield f"programme.home_systems.daily_kwh is {kit.daily_kwh:g}. Check that it is in kWh, and not Wh."
    for name, keys in {"distribution": programme.distribution, "grid_extension": grid}.items():
        if keys and (share := keys.om_share) > _HIGH_OM_SHARE:
            yield f"programme.{name}.om_share is {share:.0%} a year. For {share:g} percent write {share:g}%."


def _of_connections(study: StudyFile, sites: Sites) -> Iterator[str]:
    crowded = [
        where
        for where, site in sites.items()
        if site.population and (site.connections or 0) > math.ceil(site.population)
    ]
    yield from at_places(crowded, "there are more connections than people. Check both.")
    labels = labels_of(sites)
    for label in labels:
        is_alike = get_close_matches(plain(label), ["connections", "households"], cutoff=0.85)
        is_used = plain(label) == "connections" or "connections" in study.site_columns
        if is_alike and not is_used and label not in study.site_columns.values():
            yield (
                f"The column '{label}' is not used. If it has the number of connections, name it, as in "
                f"site_columns: {{connections: {label}}}."
            )


def _of_demand(sites: Sites) -> Iterator[str]:
    connections = [site.connections or 1 for site in sites.values()]
    loads = [site.load for site in sites.values()]
    if sites and max(connections) > 2 * min(connections) and all(load == loads[0] for load in loads):
        yield (
            f"Every site has the same load, though they have from {min(connections):,} to "
            f"{max(connections):,} connections. If it is one connection's, add per: connection to it."
        )
    heavy = [
        where
        for (where, site), count in zip(sites.items(), connections, strict=True)
        if any(load.count >= count > 1 and _stated_daily_kwh(load) > _HIGH_DAILY_KWH for load in site.loads)
    ]
    yield from at_places(
        heavy,
        f"each connection uses over {_HIGH_DAILY_KWH} kWh a day. If that is the whole site's load, remove "
        "per: connection.",
    )


def _stated_daily_kwh(load: LoadSource) -> float:
    """Before `count`. It is 0 for a load that states no energy."""
    annual_kwh = load.annual_kwh or sum(load.monthly_kwh or ())
    return load.daily_kwh or annual_kwh / 365 or 24 * (load.mean_kw or 0)


def _of_positions(programme: Programme, sites: Sites) -> Iterator[str]:
    at_position = defaultdict(list)
    for where, site in sites.items():
        if site.latitude is not None and site.longitude is not None:
            at_position[site.latitude, site.longitude].append(where)
    yield from at_places(at_position.pop((0, 0), []), "the position 0, 0 is at sea. Give the real one.")
    if not (grid := programme.grid_extension):
        return
    if grid.shared_lines:
        yield from at_places(
            [where for together in at_position.values() for where in together[1:]],
            "an earlier site has the same position, so a line between them costs nothing. Give each its own.",
        )
    distances = [site.grid_distance_km for site in sites.values() if site.grid_distance_km]
    if distances and median(distances) > _FAR_KM:
        yield (
            f"Half the sites are {median(distances):,.0f} km or more from the grid. If grid_distance_km is "
            "in metres, end its column's header with (m)."
        )


def _of_groups(programme: Programme, sites: Sites) -> Iterator[str]:
    label = programme.label_among(labels_of(sites))
    spellings: dict[str, str] = {}
    for where, site in sites.items():
        group = site.labels.get(label or "", "")
        if (first := spellings.setdefault(" ".join(group.casefold().split()), group)) != group:
            yield f"{where}: '{group}' and '{first}' are added up as two groups. Spell each {label} one way."
            return
