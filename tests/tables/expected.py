"""The list of real files and what each must give, which is kept beside those files."""

import os
from pathlib import Path

import pytest
import yaml


def entries(kind):
    """The test parameters of `weather` or `load`. Without the files, one that the `shared` fixture skips."""
    if not (folder := os.environ.get("HYBRIDSIZE_SHARED")):
        return [None]
    listed = yaml.safe_load(Path(folder, "data", "expected.yaml").read_text(encoding="utf-8"))[kind]
    return [pytest.param(entry, id=str(entry["file"]).split("/")[-1]) for entry in listed]
