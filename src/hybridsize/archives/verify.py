"""Opening an archive as data, and comparing its results with fresh ones.

An archive stays inside its folder, and fetches and runs nothing. Counts must be equal, but figures differ in
their last digits from machine to machine.
"""

import csv
import json
import math
import shutil
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from hybridsize.archives import FORMAT, MANIFEST, SITES, STUDY, UNREADABLE
from hybridsize.errors import InputError
from hybridsize.files import sha256, stays_inside
from hybridsize.programme import columns as programme
from hybridsize.results import columns, files
from hybridsize.study import document, views
from hybridsize.study.resolve import resolve

TOLERANCE = 1e-6  # relative, or absolute for a figure under 1
_REMEDY = "Get a whole copy, or make one with `hybridsize archive`."

# The tables that are compared, and what tells their rows apart besides the summary's key.
_OWN_KEYS = {"summary": (), "costs": ("component",), "energy": (), "years": ("year",), "runs": ("run",)}
_OWN_KEYS |= {"lifetime": ("year",), "cashflow": ("year",), "baseline": ()}
_OWN_KEYS |= {"quantities": ("item", "existing"), "risk": ("figure",), "influences": ("figure", "input")}
_OWN_KEYS |= {"bills": ("table", "month")}
# Every format has these too, besides its tables.
_OTHER_FILES = ("sites.csv", "comparison.csv", "ranking.csv", "significance.csv", "provenance.json")
# How the search got there is not the result, and a later release may do it in fewer steps or other words.
_NOT_COMPARED = ("evaluations", "note", "worst")
_TEXT = columns.TEXT.union(programme.TEXT)
_COUNTED = ("rank", "connections", "sites")

Row = dict[str, str]
Rows = dict[tuple[str, ...], Row]


def unpack(path: Path, folder: Path) -> tuple[int, list[str]]:
    """Returns its format, and a sentence for each file that is not as the manifest says."""
    if not path.is_file():
        raise InputError("there is no such file. Check the path.")
    try:
        with zipfile.ZipFile(path) as archive:
            _extract(archive, folder)
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format"] > FORMAT:
            raise InputError(f"it has format {manifest['format']}, from a newer release. Upgrade hybridsize.")
        if manifest["format"] not in range(1, FORMAT + 1):
            raise ValueError
        listed = dict(manifest["sha256"])
    except InputError:
        raise
    except UNREADABLE:
        raise InputError(f"it is damaged, or is not an archive of a study. {_REMEDY}") from None
    held = {file.relative_to(folder).as_posix(): file for file in folder.rglob("*") if file.is_file()}
    return manifest["format"], [
        *(f"{name} is missing." for name in listed if name not in held),
        *(f"{name} was added." for name in sorted(held) if name not in listed and name != MANIFEST),
        *(f"{name} was changed." for name in listed if name in held and sha256(held[name]) != listed[name]),
    ]


def _extract(archive: zipfile.ZipFile, folder: Path) -> None:
    for name in archive.namelist():
        if not stays_inside(name):
            raise InputError(f"its entry '{name}' would lie outside its folder. {_REMEDY}")
    folder.mkdir(parents=True)
    if sum(entry.file_size for entry in archive.infolist()) > shutil.disk_usage(folder).free / 2:
        raise InputError("unpacked, it would take most of the free disk. Set TMPDIR to a folder with room.")
    archive.extractall(folder)  # which makes no links


def confined_study(folder: Path, allow_code: bool) -> Path:
    """The archive's study file, once it is known to need nothing but the archive."""
    data = document.read(folder / STUDY)
    if data.get("sites") != SITES:
        raise InputError(f"its study does not take its sites from {SITES}. {_REMEDY}")
    study = resolve(data, folder)
    sites = {name: entry.site for name, entry in study.sites.items() if entry.site}
    for path in views.files_in(study.as_study_file(sites)):
        if not path.resolve().is_relative_to(folder.resolve()):
            raise InputError(f"its study reads {path}, which is outside the archive. {_REMEDY}")
    if downloading := [name for name, site in sites.items() if site.downloads]:
        raise InputError(f"it has no weather for the site '{downloading[0]}'. {_REMEDY}")
    for name, optimizer in study.settings.optimizers.items():
        if optimizer.file and not allow_code:
            raise InputError(
                f"its optimizer '{name}' is a program, {optimizer.file.relative_to(folder)}. Read it and "
                "any modules beside it, and if you trust them, verify with --allow-code."
            )
    return folder / STUDY


@dataclass
class Comparison:
    rows: int = 0
    differences: list[str] = field(default_factory=list)  # a line for each row that differs
    losses: list[str] = field(default_factory=list)  # and for each table that has lost its shape
    unchecked: list[str] = field(default_factory=list)


def columns_of(earlier_format: int) -> dict[str, tuple[str, ...]]:
    return columns.of_format(earlier_format) | (programme.OF_FORMAT_2 if earlier_format >= 2 else {})


def compare(stored: Path, fresh: Path, archive_format: int) -> Comparison:
    """An archive is held to the tables and columns that its own format had."""
    found, today = Comparison(), {**columns.TABLES, **programme.TABLES}
    had = today if archive_format == FORMAT else columns_of(archive_format)
    compared, newer = [], []
    for table in (*_OWN_KEYS, *programme.TABLES):
        name = f"{table}.csv"
        if not (fresh / name).exists():
            if (stored / name).exists():
                found.losses.append(f"{name} is in the archive, but its study has no programme.")
        elif table in had:
            added_since = [column for column in today[table] if column not in had[table]]
            _compare_table(table, stored, fresh, added_since, found)
            compared.append(name)
            newer += added_since
        else:
            newer.append(name)

    uncompared = [f"{table}.csv" for table in columns.TABLES if table in had and table not in _OWN_KEYS]
    required = (*uncompared, *_OTHER_FILES)
    found.losses += [f"{name} is missing." for name in required if not (stored / name).exists()]
    others = sorted(path.name for path in stored.glob("*") if path.name not in compared)
    found.unchecked = [
        f"Not compared: the columns {', '.join(_NOT_COMPARED)}.",
        f"Checked only against their hashes: {', '.join(others)}.",
    ]
    if lacking := ", ".join(dict.fromkeys(newer)):
        found.unchecked.append(f"Not in an archive of format {archive_format}: {lacking}.")
    return found


def _compare_table(table: str, stored: Path, fresh: Path, newer: Sequence[str], found: Comparison) -> None:
    name, key = f"{table}.csv", programme.KEYS.get(table) or (*columns.KEY, *_OWN_KEYS[table])
    header, now = _read(fresh / name, key)
    try:
        stored_header, then = _read(stored / name, key)
    except (OSError, ValueError, KeyError, csv.Error):
        found.losses.append(f"{name} cannot be read as a table with one row for each key.")
        return
    names = files.results_in(header) if table == "summary" else header
    results = dict(zip(names, header, strict=False))  # a label may have taken a result's name
    labels = header[len(results) :]
    expected = [*(column for name, column in results.items() if name not in newer), *labels]
    if lost := [column for column in expected if column not in stored_header]:
        found.losses.append(f"{name} lacks the columns {', '.join(lost)}.")
    if added := [column for column in stored_header if column not in expected]:
        found.losses.append(f"{name} has columns that the study does not give: {', '.join(added)}.")

    compared = [column for column in expected if column not in lost and column not in _NOT_COMPARED]
    found.rows += len(now)
    for row in then | now:
        if changes := list(_changes(then.get(row), now.get(row), compared, labels)):
            where = ", ".join(f"{column} {value}" for column, value in zip(key, row, strict=True))
            found.differences.append(f"{name}: {where}: {'; '.join(changes)}")


def _read(path: Path, key: tuple[str, ...]) -> tuple[list[str], Rows]:
    """As text, since which columns hold numbers depends on the format."""
    csv.field_size_limit(2**31 - 1)
    with path.open(encoding="utf-8", newline="") as stream:
        reader, rows = csv.reader(stream), Rows()
        header = next(reader, [])
        for cells in filter(None, reader):
            row = dict(zip(header, cells, strict=True))
            if rows.setdefault(tuple(row[column] for column in key), row) is not row:
                raise ValueError("a row is there twice")
    return header, rows


def _changes(
    then: Row | None, now: Row | None, compared: Sequence[str], labels: Sequence[str]
) -> Iterator[str]:
    if then is None or now is None:
        yield f"the row is only in the {'new run' if then is None else 'archive'}"
        return
    for column in compared:
        old, new = then[column], now[column]
        if old != new and (column in labels or column in _TEXT or not _is_close(old, new, column)):
            yield f"{column} is {old or 'empty'} in the archive and {new or 'empty'} now"


def _is_close(old: str, new: str, column: str) -> bool:
    tolerance = 0 if column.startswith("n_") or column in _COUNTED else TOLERANCE
    with suppress(ValueError):
        return math.isclose(float(old), float(new), rel_tol=tolerance, abs_tol=tolerance)
    return False


def changed_versions(stored: Path, fresh: Path) -> dict[str, tuple[str, str]]:
    """A likely cause of differences: each library's version then and now."""
    try:
        then, now = (
            json.loads((folder / "provenance.json").read_bytes())["versions"] for folder in (stored, fresh)
        )
        return {name: (then[name], now[name]) for name in now if then.get(name, now[name]) != now[name]}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}  # it was altered, which has been said
