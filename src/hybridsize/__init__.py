"""Least-cost sizing of PV, wind, battery, diesel and grid systems, with a proven optimum."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hybridsize.errors import InputError

if TYPE_CHECKING:
    from hybridsize.api import load_study
    from hybridsize.load import read_load
    from hybridsize.weather.dataset import read_weather

    __version__: str

__all__ = ["InputError", "load_study", "read_load", "read_weather"]

# Every workflow job imports this package, and most need neither pvlib nor numba.
_LAZY = {"load_study": "api", "read_load": "load", "read_weather": "weather.dataset"}


def __getattr__(name: str) -> Any:
    if name == "__version__":  # it is written in pyproject.toml alone
        return import_module("importlib.metadata").version(__name__)
    if name not in _LAZY:
        raise AttributeError(f"module 'hybridsize' has no attribute {name!r}")
    return getattr(import_module(f"hybridsize.{_LAZY[name]}"), name)
