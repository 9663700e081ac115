"""A study with its inputs and results as one zip file, and the check that it gives those results again.

docs/workflow.md describes the format. Every later release must open every earlier FORMAT.
"""

import zipfile
import zlib

FORMAT = 3
MANIFEST, STUDY, SITES = "manifest.json", "study.yaml", "sites.json"
# What reading a damaged archive, or any other file as one, can raise.
_OF_JSON = (ValueError, KeyError, TypeError)
UNREADABLE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, *_OF_JSON)
