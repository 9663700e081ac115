"""Writing an archive."""

import hashlib
import json
import zipfile
from pathlib import Path
from typing import Any

from hybridsize.archives import FORMAT, MANIFEST, SITES, STUDY
from hybridsize.errors import InputError
from hybridsize.files import atomic
from hybridsize.results.columns import FILES
from hybridsize.study import document

_REPORT = ("report.html", "summary.xlsx", "sites.geojson")


def run(job: dict[str, Any], results: Path, path: Path) -> None:
    """`job` has the `study`, with paths as in the archive, and the source and hash of its `inputs`."""
    hashes = {}
    with atomic(path) as draft, zipfile.ZipFile(draft, "w") as archive:

        def add(name: str, data: bytes) -> None:
            entry = zipfile.ZipInfo(name)  # with no date, so that the same study gives the same archive
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
            hashes[name] = hashlib.sha256(data).hexdigest()

        # The sites stand apart, since a study file may be 1 MB at most.
        add(STUDY, document.dump(job["study"] | {"sites": SITES}).encode())
        add(SITES, _json(job["study"]["sites"]))
        for name, (source, digest) in job["inputs"].items():
            add(name, Path(source).read_bytes())
            if hashes[name] != digest:
                raise InputError(f"{source} changed during the run. Make the archive again.")
        figures = [f"figures/{figure.name}" for figure in sorted(results.glob("figures/*.*"))]
        for name in (*FILES, *_REPORT, *figures):
            add(f"results/{name}", (results / name).read_bytes())
        versions = json.loads((results / "provenance.json").read_bytes())["versions"]
        add(MANIFEST, _json({"format": FORMAT, "versions": versions, "sha256": hashes}))


def require_replaceable(path: Path) -> None:
    """An archive may take the place of an earlier one, but not of the study or a weather download."""
    if path.is_file() and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as earlier:
            if {MANIFEST, STUDY} <= set(earlier.namelist()):
                return
    if path.is_dir() or (path.exists() and path.stat().st_size):
        raise InputError(
            f"{path} exists and is not an archive, so it is left as it is. Give another with -o."
        )


def _json(data: Any) -> bytes:
    return json.dumps(data, ensure_ascii=False, indent=1).encode()
