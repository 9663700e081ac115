"""A module for each source of weather, registered by its name in `study.sources.Format`. Each has

    recognises(document) -> bool                  a quick look at the content
    read(document, options, site) -> Record       the values as written, with their units, clock and place

Units, hourly means, gaps and checks are dealt with afterwards, alike for all.
"""

from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import get_args

from hybridsize.study.sources import Format, WeatherOptions
from hybridsize.tables.documents import Document
from hybridsize.weather.record import Place, Record


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    name = options.format or recognise(document)
    return replace(_module(name).read(document, options, site), format=name)


def recognise(document: Document) -> str:
    return next(name for name in get_args(Format) if _module(name).recognises(document))


def _module(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name}")
