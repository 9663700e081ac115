"""A site's load, and other yearly series on its clock, from files or from a description."""

from hybridsize.load.laying import lay
from hybridsize.load.others import read_profiles, read_series
from hybridsize.load.site import read, read_load

__all__ = ["lay", "read", "read_load", "read_profiles", "read_series"]
