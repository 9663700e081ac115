import os
from pathlib import Path

import pytest
import yaml
from hypothesis import settings

from tests.weather import synthetic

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


@pytest.fixture(scope="session")
def weather_file(tmp_path_factory):
    """A year of NASA POWER's layout, with synthetic weather."""
    return synthetic.write_nasa(tmp_path_factory.mktemp("weather") / "power.csv", 9.4, -0.84)


@pytest.fixture
def write_study(tmp_path, weather_file):
    """Write a one-site study, with these keys in place of its own."""

    def write(**keys):
        site = {"weather": str(weather_file), "load": {"shape": "village", "daily_kwh": 60}}
        study = {"sites": {"home": {}}, "site_defaults": site, "systems": ["pv-battery"], "max_lpsp": [0.01]}
        path = tmp_path / "study.yaml"
        path.write_text(yaml.safe_dump(study | keys, allow_unicode=True, sort_keys=False), "utf-8")
        return path

    return write
