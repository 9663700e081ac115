"""What a programme asks of its sites, and the slips in a list of them that would give a plausible plan."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from statistics import median

from hybridsize.errors import InputError, first_few, suggest
from hybridsize.study import countries
from hybridsize.study.schema import Programme, Site, StudyFile, labels_of, parts_of
from hybridsize.study.site_columns import plain, position_among
from hybridsize.study.sites import Entry
from hybridsize.tables.positions import Position

Sites = dict[str, Site]  # by where each is written

_NAMED = 5
_HIGH_DAILY_KWH = 50  # for a connection. A home in the United States uses about 30
_FAR_KM = 500
_HIGH_PRICE_PER_KWH = 2  # in dollars or euros
_SUM = re.compile(r"site '.*\b(sub)?totals?\b", re.IGNORECASE)
_COAST_DEGREES = 0.1
_FAR_DEGREES = 3
_SWAP = "its latitude and longitude are swapped"


def require_customers(study: StudyFile, site: Site | None) -> None:
    if study.programme and site and site.connections is None:
        raise InputError("a programme needs its population or connections. Give one.")
    if study.programme and site and not site.connections:
        raise InputError(
            "it has no one to connect. Give its population or connections, or remove it, or set "
            "on_bad_site: skip."
        )


def mistakes(study: StudyFile, entries: list[Entry], sites: dict[str, Site]) -> Iterator[str]:
    if not study.programme:
        return
    if study.budget and study.programme.budget is None and not study.metaheuristics:
        yield (
            "budget: at the left margin it limits a metaheuristic's evaluations, and the study has none. "
            "If it is money, indent it under `programme`."
        )
    currency = study.economics.currency
    label, labels = study.programme.group_by, labels_of(sites)
    if label and sites and not study.programme.label_among(labels):
        advice = suggest(label, labels) if labels else "Add a column of that name."
        yield f"programme.group_by: no site has the label '{label}'. {advice}"
    for where, site in _by_place(entries, sites).items():
        if (own := site.economics.get("currency", currency)) != currency:
            yield (
                f"{where}: its currency is {own}, and the programme's is {currency}. A programme adds up "
                "and ranks the sites' costs, so give all prices in one currency, the study's."
            )


def cautions(study: StudyFile, entries: list[Entry], sites: dict[str, Site]) -> Iterator[str]:
    by_place = _by_place(entries, sites)
    if study.table or study.programme:
        yield from _of_misplaced(study, by_place)
    if not (programme := study.programme):
        return
    if on_grid := [system for system in study.systems if "grid" in parts_of(system)]:
        yield f"The programme takes '{on_grid[0]}' for a mini-grid, and charges it nothing for a line."
    if programme.grid_extension:
        unknown = [where for where, site in by_place.items() if site.grid_distance_km is None]
        yield from _at_places(unknown, "with no grid_distance_km, grid extension is not on offer.")
    if programme.grid_extension and programme.grid_extension.shared_lines:
        unplaced = [where for where, site in by_place.items() if None in (site.latitude, site.longitude)]
        yield from _at_places(unplaced, "with no latitude and longitude, a site shares no line.")
    yield from _of_prices(programme, study.economics.currency)
    sums = list(filter(_SUM.search, by_place))
    yield from _at_places(sums, "if this is a sum of other rows, delete it. It counts as a site.")
    yield from _of_connections(study, by_place)
    yield from _of_demand(by_place)
    yield from _of_positions(programme, by_place)
    yield from _of_groups(programme, by_place)


def _by_place(entries: list[Entry], sites: dict[str, Site]) -> Sites:
    return {entry.where: sites[entry.name] for entry in entries if entry.name in sites}


def _positions(sites: Sites) -> dict[str, Position]:
    """Of those that give one."""
    return {
        where: (site.latitude, site.longitude)
        for where, site in sites.items()
        if site.latitude is not None and site.longitude is not None
    }


def _at_places(places: list[str], consequence: str) -> Iterator[str]:
    """One caution for all the places, if there are any."""
    if places:
        yield f"{first_few(places, _NAMED, '; ')}: {consequence}"


def _of_prices(programme: Programme, currency: str) -> Iterator[str]:
    yield from programme.doubts("programme")
    grid = programme.grid_extension
    if grid and currency.upper() in ("USD", "EUR") and grid.price_per_kwh > _HIGH_PRICE_PER_KWH:
        yield (
            f"programme.grid_extension.price_per_kwh is {grid.price_per_kwh:g} {currency}, which is very "
            "high. Check that it is not in cents, or for a MWh."
        )


def _of_connections(study: StudyFile, sites: Sites) -> Iterator[str]:
    people = {where: math.ceil(site.population) for where, site in sites.items() if site.population}
    crowded = [where for where, most in people.items() if (sites[where].connections or 0) > most]
    yield from _at_places(crowded, "there are more connections than people. Check both.")
    for label in labels_of(sites):
        is_alike = get_close_matches(plain(label), ["connections", "households"], cutoff=0.85)
        is_used = plain(label) == "connections" or "connections" in study.site_columns
        if is_alike and not is_used and label not in study.site_columns.values():
            yield (
                f"The column '{label}' is not used. If it has the number of connections, name it, as in "
                f"site_columns: {{connections: {label}}}."
            )


def _of_demand(sites: Sites) -> Iterator[str]:
    connections = [site.connections or 1 for site in sites.values()]
    loads = [site.loads for site in sites.values()]
    if sites and max(connections) > 2 * min(connections) and all(load == loads[0] for load in loads):
        yield (
            f"Every site has the same load, though they have from {min(connections):,} to "
            f"{max(connections):,} connections. If it is one connection's, add per: connection to it."
        )
    heavy = [
        where
        for (where, site), count in zip(sites.items(), connections, strict=True)
        if any(load.count >= count > 1 and load.stated_daily_kwh > _HIGH_DAILY_KWH for load in site.loads)
    ]
    remedy = "If that is the whole site's load, remove per: connection."
    yield from _at_places(heavy, f"each connection uses over {_HIGH_DAILY_KWH} kWh a day. {remedy}")


def _of_positions(programme: Programme, sites: Sites) -> Iterator[str]:
    at_position = defaultdict(list)
    for where, position in _positions(sites).items():
        at_position[position].append(where)
    yield from _at_places(at_position.pop((0, 0), []), "the position 0, 0 is at sea. Give the real one.")
    if not (grid := programme.grid_extension):
        return
    if grid.shared_lines:
        yield from _at_places(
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


def _of_misplaced(study: StudyFile, sites: Sites) -> list[str]:
    places = _positions(sites)
    if evidence := _by_headers(study):
        return [f"Latitude and longitude look swapped: {evidence}. Check the columns."]
    stated = {where: _country_of(sites[where]) for where in places}
    # The map takes a second to open, so it is asked only where it has much to say.
    misplaced = _by_map(places, stated) if study.programme or any(stated.values()) else []
    if 2 * len(misplaced) > len(places):
        fault = f"outside {stated[misplaced[0]]}" if stated[misplaced[0]] else "at sea"
        return [
            f"Latitude and longitude look swapped: most sites lie {fault}, and would not the other way "
            f"round, as {misplaced[0]}. Check the columns."
        ]
    # One site at sea may be on a small island, so that alone is no sign.
    faults = {where: f"far from the other sites, and among them if {slip}" for where, slip in _strays(places)}
    faults |= {
        where: f"outside {stated[where]}, and inside it if {_SWAP}" for where in misplaced if stated[where]
    }
    said = [f"{where}: it lies {fault}. Check the position." for where, fault in faults.items()]
    more = [f"{len(said) - _NAMED:,} more sites look misplaced in such a way."] if len(said) > _NAMED else []
    return said[:_NAMED] + more


def _country_of(site: Site) -> str:
    return next((text for label, text in site.labels.items() if label.casefold() == "country"), "")


def _by_headers(study: StudyFile) -> str:
    north, east = (study.site_columns.get(axis, "") for axis in ("latitude", "longitude"))
    is_crossed = position_among([north, east]) == (east, north)
    return f"site_columns takes the latitude from {north} and the longitude from {east}" if is_crossed else ""


def _by_map(places: dict[str, Position], stated: dict[str, str]) -> list[str]:
    """The sites that are at sea, or outside their `stated` country, and would not be if swapped."""

    def fitting(positions: dict[str, Position]) -> list[str]:
        found = countries.at(list(positions.values()), _COAST_DEGREES)
        return [
            where
            for where, country in zip(positions, found, strict=True)
            if country and (not stated[where] or stated[where].casefold() in country.aliases)
        ]

    as_given = set(fitting(places))
    return fitting({where: (east, north) for where, (north, east) in places.items() if where not in as_given})


def _strays(places: dict[str, Position]) -> Iterator[tuple[str, str]]:
    """Each site that is far from the rest, with a correction that would bring it among them."""
    if len(places) < 3:
        return
    middle = [median(place[axis] for place in places.values()) for axis in (0, 1)]
    away = {where: math.dist(place, middle) for where, place in places.items()}
    near = max(3 * median(away.values()), _FAR_DEGREES / 2)
    for where, (north, east) in places.items():
        if away[where] <= 2 * near:
            continue
        corrected = {
            _SWAP: (east, north),
            "its latitude has the other sign": (-north, east),
            "its longitude has the other sign": (north, -east),
        }
        likeliest = min(corrected, key=lambda slip: math.dist(corrected[slip], middle))
        if math.dist(corrected[likeliest], middle) < near:
            yield where, likeliest
