"""The sites of a table or a GIS file, each with a name of its own and the keys that its row sets."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hybridsize.errors import InputError, about, first_few
from hybridsize.study import document, site_columns
from hybridsize.study.layers import Layer
from hybridsize.study.load_keys import as_keys
from hybridsize.study.schema import StudyFile
from hybridsize.study.site_columns import SETTLEMENT, UNITS, Columns, Key
from hybridsize.tables.cells import is_blank, with_point
from hybridsize.tables.cells import key as key_of
from hybridsize.tables.positions import IN_DEGREES, Feature, Position, degrees, is_projected
from hybridsize.tables.records import SITE_HEADERS, read_records

_WITH_UNIT = re.compile(r"([^a-z]*\d)\s*([a-z]+)\.?", re.IGNORECASE)
_FILES = ("weather", "load", "profiles", "file", "stations", "buy_price", "sell_price", "outages", "flow")


class Entry(NamedTuple):
    name: str
    where: str  # it is written, for a message
    keys: Any


class Row(NamedTuple):
    where: str
    cells: dict[str, str]  # by header, without the blank ones
    centre: Position | None = None  # of its geometry


def rows_of_table(path: Path, columns: Columns) -> list[Row]:
    expected = (*SITE_HEADERS, *(key_of(header) for header in columns.named.values()))
    return [Row(f"line {line}", cells) for line, cells in read_records(path, expected, columns.is_text)]


def rows_of_features(features: list[Feature]) -> list[Row]:
    return [Row(f"feature {number}", cells, centre) for number, (centre, cells) in enumerate(features, 1)]


def entries(path: Path, rows: list[Row], study: StudyFile, cautions: list[str]) -> list[Entry]:
    columns = Columns(study)
    with about(path.name):
        if not rows:
            raise InputError("it has no row under its header. Add a row for each site.")
        headers = list(dict.fromkeys(header for row in rows for header in row.cells))
        keys = columns.keys(headers)
        _require_columns(study, headers, {key[0] for _, key in keys}, rows)
    sites = [_site(row, keys, path) for row in rows]
    if not columns.named.keys() & {"latitude", "longitude"}:
        for site, row in zip(sites, rows, strict=True):
            site |= dict(zip(("latitude", "longitude"), row.centre, strict=True)) if row.centre else {}
    with about(path.name):
        _refuse_projected([(site.get("latitude"), site.get("longitude")) for site in sites])
    given, id_header = [site.pop("site", "") for site in sites], site_columns.id_among(headers, keys)
    names = _distinct_names(given, [row.cells.get(id_header, "") for row in rows], sites)
    doubts = [*_distances_to_km(keys, rows, sites), *_lost_thousands(keys, rows)]
    doubts += _of_names(rows, given, names)
    cautions += [f"{path.name}: {doubt}" for doubt in doubts]
    return [
        Entry(name, f"{path.name}, {row.where}" + (f", site '{name}'" if name else ""), site)
        for name, row, site in zip(names, rows, sites, strict=True)
    ]


def _require_columns(study: StudyFile, headers: list[str], keys: set[str], rows: list[Row]) -> None:
    """One message for a missing column, in place of one for each row."""
    among = f"among {', '.join(headers[:12])}{', ...' * (len(headers) > 12)}"
    is_placed = any(row.centre for row in rows) or "latitude" in keys
    given = keys | {key for key, value in study.site_defaults.items() if value is not None}
    if not is_placed and not given & {"weather", "profiles", "latitude", "lat"}:
        north, east = site_columns.position_among(headers)
        _refuse_projected([(row.cells.get(north), row.cells.get(east)) for row in rows])
        raise InputError(
            f"no column gives the latitude or the weather, {among}. Name the columns, as in "
            f"site_columns: {{latitude: {north}, longitude: {east}}}."
        )
    if not is_placed and "site" not in keys:
        raise InputError(
            f"no column is named site or name, {among}. Rename one, or name it, as in "
            f"site_columns: {{site: {headers[0]}}}."
        )
    if study.programme and not given & {"population", "connections"}:
        raise InputError(
            f"a programme needs each site's population or connections, and no column is named so, {among}. "
            "Name it, as in site_columns: {population: Pop}."
        )
    if study.programme and study.programme.grid_extension and "grid_distance_km" not in given:
        raise InputError(
            f"grid_extension needs each site's grid_distance_km, and no column is named so, {among}. "
            "Name it, as in site_columns: {grid_distance_km: Distance}."
        )


def _refuse_projected(positions: list[tuple[Any, Any]]) -> None:
    """One message for the table, in place of two for each row."""
    projected = [position for position in positions if is_projected(*position)]
    if 2 * len(projected) > sum(all(position) for position in positions):
        raise InputError(
            f"its positions, such as {projected[0][0]}, {projected[0][1]}, are not in degrees, but look "
            f"projected, as in UTM. {IN_DEGREES}"
        )


def _site(row: Row, keys: list[tuple[str, Key]], path: Path) -> Layer:
    site: Layer = {}
    for header, key in keys:
        if (text := row.cells.get(header)) and not (key[0] in SETTLEMENT and is_blank(text)):
            _put(site, key, text if key[0] in ("site", "labels") else _cell(text, key, path))
    return site


def _cell(text: str, key: Key, table: Path) -> Any:
    is_file = key[-1] in _FILES or key[-2:] == ("grid", "tariff")
    if is_file and len(text) < 250 and (beside := table.parent / text.replace("\\", "/")).is_file():
        return beside
    if converted := in_unit_of_key(text, key[-1]):
        return converted
    if text[0] in "[{" or text.lower() in ("null", "none"):
        try:
            return document.parse(text)
        except InputError:
            return text  # the schema says what the key needs
    return text


def in_unit_of_key(text: str, key: str) -> str | None:
    """From `140.5 km` or `800 m`, for a key that ends in its unit. `1,200 m` could be two numbers."""
    factors = {} if "_per_" in key else UNITS.get(key.rpartition("_")[2], {})
    if not (typed := _WITH_UNIT.fullmatch(text)) or not (factor := factors.get(typed[2].lower())):
        return None
    point, comma = with_point(typed[1], "."), with_point(typed[1], ",")
    if not (number := point or comma) or (point and comma and point != comma and ("," in text or factor < 1)):
        return None
    return f"{float(number) * factor:.12g}"


def _put(site: Layer, key: Key, value: Any) -> None:
    """Set a nested key. `load` and `load.mean_kw` may both be columns, in either order."""
    for word in key[:-1]:
        site[word] = as_keys(site.get(word, {}))
        site = site[word]
    site[key[-1]] = site[key[-1]] | as_keys(value) if isinstance(site.get(key[-1]), dict) else value


def _distances_to_km(keys: list[tuple[str, Key]], rows: list[Row], sites: list[Layer]) -> Iterator[str]:
    for header, key in keys:
        if key == ("grid_distance_km",) and (km := site_columns.km_in_unit_of(header)) != 1:
            for row, site in zip(rows, sites, strict=True):
                # A cell that is no plain number is blank, has its own unit, or is refused by the schema.
                with suppress(KeyError, ValueError):
                    site["grid_distance_km"] = round(float(row.cells[header]) * km, 9)
            yield f"because of its header, each unit of '{header}' is taken as {km:g} km."


def _lost_thousands(keys: list[tuple[str, Key]], rows: list[Row]) -> Iterator[str]:
    """`4.200` people are read as 4.2. A model's populations have fractions too, but longer ones."""
    for header in (header for header, key in keys if key in (("population",), ("connections",))):
        cells = {row.where: text for row in rows if not is_blank(text := row.cells.get(header, ""))}
        if not all(re.fullmatch(r"\d{1,3}(\.\d{1,3})?", text) for text in cells.values()):
            continue
        if doubtful := [where for where, text in cells.items() if re.search(r"\.(000|\d*[1-9])", text)]:
            more = f", and {len(doubtful) - 1:,} more have decimals" if doubtful[1:] else ""
            yield (
                f"in {doubtful[0]}, '{header}' is read as {float(cells[doubtful[0]]):g}{more}. If thousands "
                "are meant, write each number in full, with no separator."
            )


def _of_names(rows: list[Row], given: list[str], names: list[str]) -> Iterator[str]:
    renamed = [(row, new) for row, old, new in zip(rows, given, names, strict=True) if old and old != new]
    if renamed:
        row, name = renamed[0]
        sites = f"{len(renamed):,} sites have" if renamed[1:] else "one site has"
        yield f"names repeat, so {sites} a number added, as '{name}' in {row.where}."
        first: dict[str, Row] = {}
        pairs = [(first.setdefault(repr((row.cells, row.centre)), row), row) for row in rows]
        if copies := [f"{row.where} repeats {earlier.where}" for earlier, row in pairs if earlier is not row]:
            yield f"{first_few(copies, 3)}. Each counts as a site. Delete any that is a copy."


def name_of_position(latitude: float, longitude: float) -> str:
    north, east = round(latitude, 6), round(longitude, 6)
    return f"{abs(north):.9g}{'S' if north < 0 else 'N'} {abs(east):.9g}{'W' if east < 0 else 'E'}"


def _distinct_names(names: list[str], ids: list[str], rows: list[Layer]) -> list[str]:
    """A row with no name takes its id, or else its position. A repeated name gets its id, or else a number.

    A row with neither an id nor a position is left as it is, to be refused: it is more likely a slip.
    """
    places = list(map(_place, rows))
    counts = Counter(names)
    wanted = [
        f"{name} ({own})" if name and own and counts[name] > 1 else name or own or place
        for name, own, place in zip(names, ids, places, strict=True)
    ]
    taken, last_number, found = set(wanted), dict[str, int](), []
    for name, place in zip(wanted, places, strict=True):
        if name in last_number and place:
            while (numbered := f"{name} ({last_number[name] + 1})") in taken:
                last_number[name] += 1
            taken.add(numbered)
            found.append(numbered)
        else:
            last_number.setdefault(name, 1)
            found.append(name)
    return found


def _place(row: Layer) -> str:
    with suppress(KeyError, TypeError, ValueError):
        return name_of_position(*(float(degrees(row[axis], axis)) for axis in ("latitude", "longitude")))
    return ""
