"""What the last run wrote in a results folder, and which study file a folder or an archive belongs to."""

import json
import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from hybridsize.errors import InputError
from hybridsize.files import relative, slug, stays_inside

MANIFEST = ".manifest.json"
_DATASETS = ("weather.nc", "load.nc", "profiles.nc", "dispatch.nc")


@dataclass
class Manifest:
    study: str | None = None  # the study file's address from the folder
    sites: list[str] = field(default_factory=list)
    jobs: list[str] = field(default_factory=list)  # those whose files are shown
    sha256: dict[str, str] = field(default_factory=dict)  # of each file, or "" where it is not known

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1))


def read(results: Path) -> Manifest:
    """A folder whose manifest is missing or damaged gets one with no owner and no hashes."""
    with suppress(FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        data = json.loads((results / MANIFEST).read_bytes())
        hashes = {name: digest for name, digest in dict(data["sha256"]).items() if stays_inside(name)}
        return Manifest(str(data["study"]), list(data["sites"]), list(data["jobs"]), hashes)
    sites, files = _without_manifest(results)
    return Manifest(sites=sites, sha256=dict.fromkeys(files, ""))


def claim(results: Path, study: Path, sites: Collection[str]) -> Manifest:
    """The folder's manifest, unless the folder is another study's."""
    manifest = read(results)
    try:
        require_no_other(study, manifest.study, results)
        if not is_owner(study, manifest.study, results):
            require_same_sites(manifest.sites, sites)
    except InputError as error:
        remedy = "Give this study a `name` of its own, or move that folder away."
        raise InputError(f"{results} is left as it is: {error} {remedy}") from None
    return manifest


def address(study: Path, folder: Path) -> str:
    """The way from `folder` to the study, which stays the same when both are moved or copied together."""
    return relative(study.parent.resolve() / study.name, folder.resolve())


def is_owner(study: Path, owner: str | None, folder: Path) -> bool:
    return (found := _find(owner, folder)) is not None and found.samefile(study)


def require_no_other(study: Path, owner: str | None, folder: Path) -> None:
    """Refuse a study while the `owner`, an address from `folder`, is another file that is still there."""
    if (found := _find(owner, folder)) and not found.samefile(study):
        raise InputError(f"it belongs to another study, {found}.")


def require_same_sites(earlier: Collection[str], now: Collection[str]) -> None:
    """With its owner gone or unknown, a site in common marks the study that was moved or renamed."""
    if earlier and set(earlier).isdisjoint(now):
        raise InputError(f"it belongs to another study, which has the site '{next(iter(earlier))}'.")


def _find(owner: str | None, folder: Path) -> Path | None:
    if owner is None:
        return None
    path = Path(os.path.normpath(folder.resolve() / owner))
    with suppress(PermissionError):  # as in another user's home
        return path if path.is_file() else None
    return None


def _without_manifest(results: Path) -> tuple[list[str], list[str]]:
    """Format 1 had none. Finds the study's sites, and those of its files whose names depend on the study.

    Whether a file was edited cannot be told, so the caller keeps each that it replaces.
    """
    try:
        provenance = json.loads((results / "provenance.json").read_bytes())
        sites, formats = list(provenance["study"]["sites"]), provenance["study"]["report"]["figures"]
        # A figure is a map, or is named after a site in detail.
        starts = ("map-", *(f"{stem}." for site in provenance["detailed_sites"] for stem in _stems(site)))
        figures = [path for suffix in formats for path in results.glob(f"figures/*.{suffix}")]
        folders = {stem for site in sites for stem in _stems(site)}
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return [], []
    found = [path for path in figures if path.name.startswith(starts)]
    datasets = (path for name in _DATASETS for path in results.glob(f"sites/*/{name}"))
    found += [path for path in datasets if path.parent.name in folders]
    return sites, [path.relative_to(results).as_posix() for path in found]


def _stems(site: str) -> set[str]:
    """Format 1 left a name such as `aux` as it was."""
    return {slug(site), site}
