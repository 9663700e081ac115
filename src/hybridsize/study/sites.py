"""Where a study's sites come from: a mapping, a table or a region. Each is merged with `site_defaults`."""

import json
import math
from contextlib import suppress
from itertools import compress, product
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, about
from hybridsize.study import countries, load_keys, site_table
from hybridsize.study.layers import Layer, merge, override
from hybridsize.study.load_keys import as_keys
from hybridsize.study.schema import Programme, Region, StudyFile
from hybridsize.study.site_columns import ALIASES, SETTLEMENT, Columns, plain
from hybridsize.study.site_table import Entry as Entry
from hybridsize.tables.positions import read_features

MAX_SITES = 100_000

_TOTALS = ("total", "totals", "subtotal", "grand total", "sum", "average", "합계", "جمع")


def entries(study: StudyFile, cautions: list[str] | None = None) -> list[Entry]:
    """Every site, with all its keys. What a user should check in the list is added to `cautions`."""
    if study.region and study.sites:
        raise InputError("sites and region are both given. Keep one.")
    if study.region:
        found = _named(_lattice(study.region))
    elif isinstance(study.sites, Path):
        found = _in_file(study.sites, study, [] if cautions is None else cautions)
    else:
        found = _named(study.sites or {})
    if not found:
        raise InputError("sites: the study has none. Add a site, or the path of a table of them.")
    return [Entry(name, where, completed(study, where, keys)) for name, where, keys in found]


def _named(sites: Layer) -> list[Entry]:
    return [Entry(name, f"site '{name}'", keys) for name, keys in sites.items()]


def _in_file(path: Path, study: StudyFile, cautions: list[str]) -> list[Entry]:
    if (features := read_features(path)) is not None:
        rows = site_table.rows_of_features(features)
    elif study.table:
        rows = site_table.rows_of_table(path, Columns(study))
    else:
        return _named(_mapping(path))
    _refuse_too_many(len(rows))
    return site_table.entries(path, rows, study, cautions)


def refuse_sum(study: StudyFile, name: str) -> None:
    if study.table and name.casefold().strip(": ") in _TOTALS:
        raise InputError("this looks like a sum of the sites. Delete the row, or rename it.")


def _refuse_too_many(count: int) -> None:
    if count > MAX_SITES:
        raise InputError(f"{count:,} sites are more than the {MAX_SITES:,} a study may have. Split it.")


def _lattice(region: Region) -> Layer:
    if region.north < region.south:
        raise InputError("region: north is below south. Swap them.")
    width = region.east - region.west + (360 if region.east < region.west else 0)
    rows, columns = (math.floor(d / region.spacing + 1e-9) + 1 for d in (region.north - region.south, width))
    _refuse_too_many(rows * columns)
    latitudes = [round(region.south + row * region.spacing, 6) for row in range(rows)]
    eastings = [region.west + column * region.spacing for column in range(columns)]
    longitudes = [round(east - 360 if east > 180 + 1e-9 else east, 6) for east in eastings]
    places = list(product(latitudes, longitudes))
    if region.land_only:
        places = list(compress(places, countries.at(places)))
        if not places:
            raise InputError("region: all its points are at sea. Check its edges, or lower the spacing.")
    return {
        site_table.name_of_position(*place): {"latitude": place[0], "longitude": place[1]} for place in places
    }


def _mapping(path: Path) -> Layer:
    try:
        sites = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        sites = None
    if not isinstance(sites, dict):
        raise InputError(f"{path.name} is not a JSON mapping of name to site. Give that, or a table.")
    _refuse_too_many(len(sites))
    return sites


def _on_defaults(defaults: Layer, site: Any) -> Any:
    """A key that is null takes the default. But `baseline: none` is read as null too, and is meant."""
    site = {} if site is None else site
    if not isinstance(site, dict):
        return site
    defaults, site = (
        {ALIASES.get(k, k): v for k, v in keys.items() if v is not None or k == "baseline"}
        for keys in (defaults, site)
    )
    if "profiles" in site or "weather" in site:
        defaults.pop("weather" if "profiles" in site else "profiles", None)
    # The components are not merged here: what a layer does to a price depends on all that is below it.
    merged = override(defaults, site) | {"components": site.get("components", {})}
    if "weather" in defaults and "weather" in site:
        merged["weather"] = as_keys(defaults["weather"]) | as_keys(site["weather"])
    if "load" in defaults and "load" in site:
        merged["load"] = load_keys.on_default(defaults["load"], site["load"])
    if "labels" in defaults:
        merged["labels"] = merge(defaults["labels"], site.get("labels"), 1)
    return merged


def completed(study: StudyFile, where: str, keys: Any) -> Any:
    """A site's keys with all that the study gives it."""
    with about(where):
        site = _on_defaults(study.site_defaults, keys)
    if not isinstance(site, dict):
        return site
    if "load" in site:
        site["load"] = load_keys.with_variability(site["load"], study.load_variability)
    if isinstance(distance := site.get("grid_distance_km"), str):
        site["grid_distance_km"] = site_table.in_unit_of_key(distance, "km") or distance
    if "population" in site and "connections" not in site:
        with suppress(TypeError, ValueError, OverflowError):  # the schema says what is wrong with it
            households = float(site["population"]) / (study.programme or Programme()).people_per_connection
            site["connections"] = max(math.ceil(round(households, 9)), 0)
    labels = site.get("labels", {})
    if (given := [key for key in SETTLEMENT if key in site]) and isinstance(labels, dict):
        carried = set(map(plain, labels))
        site["labels"] = labels | {key: str(site[key]) for key in given if key not in carried}
    return site
