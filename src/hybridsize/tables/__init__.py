"""Any file to a clean table with times: the one layer under weather, loads and site lists.

Only what needs no pandas is imported here, since every workflow job decodes a study file.
"""

from hybridsize.tables.documents import decode
from hybridsize.tables.records import read_records

MAX_YEARS = 50  # of one site's records

__all__ = ["MAX_YEARS", "decode", "read_records"]
