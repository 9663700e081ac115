"""Writing an archive, and saving it in place of an earlier one and of nothing else."""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from hybridsize.archives import FORMAT, MANIFEST, SITES, STUDY, UNREADABLE
from hybridsize.errors import InputError
from hybridsize.files import atomic, move
from hybridsize.storage import manifest, swap
from hybridsize.study import document
from hybridsize.study.resolve import read_study

# The owner stands in the zip's comment, so that the entries are the same wherever the archive is saved.
_OWNER = b"study: "


class _Earlier(NamedTuple):
    owner: str | None
    name: str
    sites: list[str]


def run(job: dict[str, Any], path: Path) -> None:
    """`job` has the `study`, with paths as in the archive, and the source and hash of its `inputs`."""
    results, hashes = path.parent, {}
    if path.exists() and not _examine(path):  # a user's own file of this name, or a damaged archive
        (kept := swap.new_kept_folder(results)).mkdir(parents=True)
        move(path, kept / path.name)
    with atomic(path) as draft, zipfile.ZipFile(draft, "w") as archive:

        def add(name: str, data: bytes) -> None:
            entry = zipfile.ZipInfo(name)  # with no date, so that the same study gives the same archive
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
            hashes[name] = hashlib.sha256(data).hexdigest()

        def add_unchanged(name: str, source: Path, digest: str) -> None:
            add(name, source.read_bytes())
            if hashes[name] != digest:
                raise InputError(f"{source} changed during the run. Make the archive again.")

        # The sites stand apart, since a study file may be 1 MB at most.
        add(STUDY, document.dump(job["study"] | {"sites": SITES}).encode())
        add(SITES, _json(job["study"]["sites"]))
        for name, (source, digest) in job["inputs"].items():
            add_unchanged(name, Path(source), digest)
        for name, digest in _archived_results(results).items():
            add_unchanged(f"results/{name}", results / name, digest)
        versions = json.loads((results / "provenance.json").read_bytes())["versions"]
        add(MANIFEST, _json({"format": FORMAT, "versions": versions, "sha256": hashes}))


def is_up_to_date(path: Path) -> bool:
    """Whether an archive is whole, and holds the results beside it. Its time cannot tell, after a copy."""
    published = {f"results/{name}": digest for name, digest in _archived_results(path.parent).items()}
    try:
        with zipfile.ZipFile(path) as archive:
            listed = dict(json.loads(archive.read(MANIFEST))["sha256"])
            return (
                published.items() <= listed.items()
                and set(archive.namelist()) == {*listed, MANIFEST}
                and all(hashlib.sha256(archive.read(name)).hexdigest() == listed[name] for name in listed)
            )
    except UNREADABLE:
        return False


def _archived_results(results: Path) -> dict[str, str]:
    hashes = manifest.read(results).sha256
    return {name: digest for name, digest in hashes.items() if not name.endswith(".nc")}


def _json(data: Any) -> bytes:
    return json.dumps(data, ensure_ascii=False, indent=1).encode()


def require_replaceable(path: Path, study: Path) -> None:
    if earlier := _examine(path):
        try:
            _require_own(earlier, path, study)
        except InputError as error:
            raise InputError(f"{path} is left as it is: {error} Give another with -o.") from None
    elif path.is_dir() or (path.exists() and path.stat().st_size):
        raise InputError(
            f"{path} exists and is not an archive, so it is left as it is. Give another with -o."
        )


def save(results: Path, path: Path, study: Path) -> Path | None:
    """Copy the results' archive to `path`. One that may be another study's is first kept: returns where."""
    source, kept = results / "archive.zip", None
    require_replaceable(path, study)
    if path.exists() and path.samefile(source):
        return None
    if (earlier := _examine(path)) and not manifest.is_owner(study, earlier.owner, path.parent):
        with atomic(kept := swap.new_kept_folder(results) / path.name) as draft:
            shutil.copyfile(path, draft)
    with atomic(path) as draft:
        shutil.copyfile(source, draft)
        with zipfile.ZipFile(draft, "a") as archive:
            archive.comment = _OWNER + json.dumps(manifest.address(study, path.parent)).encode()
    return kept


def _require_own(earlier: _Earlier, path: Path, study: Path) -> None:
    manifest.require_no_other(study, earlier.owner, path.parent)
    if not manifest.is_owner(study, earlier.owner, path.parent):
        now = read_study(study)
        manifest.require_same_sites(earlier.sites, now.sites)
        if earlier.owner is None and earlier.name != now.settings.name:
            raise InputError(f"it belongs to another study, named '{earlier.name}'.")


def _examine(path: Path) -> _Earlier | None:
    try:
        with zipfile.ZipFile(path) as archive:
            archive.getinfo(MANIFEST)
            is_owned = archive.comment.startswith(_OWNER)
            return _Earlier(
                str(json.loads(archive.comment.removeprefix(_OWNER))) if is_owned else None,
                document.parse(archive.read(STUDY).decode())["name"],
                list(json.loads(archive.read(SITES))),
            )
    except UNREADABLE:
        return None
