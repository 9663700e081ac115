import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Find a file among the real inputs and known answers, which belong to others and are not committed."""
    folder = os.environ.get("HYBRIDSIZE_SHARED")
    if not folder:
        pytest.skip("set HYBRIDSIZE_SHARED to the folder that holds cases/ and data/")

    def find(name):
        path = Path(folder).resolve() / name
        assert path.exists(), f"{path} is missing"
        return path

    return find
