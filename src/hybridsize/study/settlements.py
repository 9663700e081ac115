"""What a programme asks of its sites, beyond what sizing does."""

from collections.abc import Iterator

from hybridsize.errors import InputError, suggest
from hybridsize.study import misplaced_sites, settlement_cautions
from hybridsize.study.schema import Site, StudyFile, labels_of, parts_of
from hybridsize.study.settlement_cautions import at_places
from hybridsize.study.sites import Entry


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
    if (
        (label := study.programme.group_by)
        and sites
        and not study.programme.label_among(labels := labels_of(sites))
    ):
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
        yield from misplaced_sites.cautions(study, by_place)
    if not (programme := study.programme):
        return
    if on_grid := [system for system in study.systems if "grid" in parts_of(system)]:
        yield f"The programme takes '{on_grid[0]}' for a mini-grid, and charges it nothing for a line."
    if programme.grid_extension:
        unknown = [where for where, site in by_place.items() if site.grid_distance_km is None]
        yield from at_places(unknown, "with no grid_distance_km, grid extension is not on offer.")
    if programme.grid_extension and programme.grid_extension.shared_lines:
        unplaced = [where for where, site in by_place.items() if None in (site.latitude, site.longitude)]
        yield from at_places(unplaced, "with no latitude and longitude, a site shares no line.")
    yield from settlement_cautions.of_programme(study, programme, by_place)


def _by_place(entries: list[Entry], sites: dict[str, Site]) -> dict[str, Site]:
    return {entry.where: sites[entry.name] for entry in entries if entry.name in sites}
