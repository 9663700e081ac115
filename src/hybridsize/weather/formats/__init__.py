"""The formats of weather. Each has two functions in `FORMATS`:

    recognises(document) -> bool                  a quick look at the content
    read(document, options, site) -> Record       the values as written, with their units, clock and place

Units, hourly means, gaps and checks are dealt with afterwards, alike for all.
"""

from collections.abc import Iterator
from dataclasses import replace

from hybridsize.errors import InputError
from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables.documents import Document
from hybridsize.weather.formats import era5, kma, mast, nasa, ninja, openmeteo, pvgis, sam, tmy
from hybridsize.weather.record import Place, Record, Unsuitable

# They are tried on a file in this order. `study.weather_keys.Format` has the same names.
FORMATS = {
    "era5": (era5.recognises, era5.read),
    "epw": (tmy.is_epw, tmy.read_epw),
    "openmeteo": (openmeteo.recognises, openmeteo.read),
    "ninja": (ninja.recognises, ninja.read),
    "nasa": (nasa.recognises, nasa.read),
    "nsrdb": (sam.is_nsrdb, sam.read_nsrdb),
    "pvgis": (pvgis.recognises, pvgis.read),
    "tmy3": (tmy.is_tmy3, tmy.read_tmy3),
    "tmy2": (tmy.is_tmy2, tmy.read_tmy2),
    "srw": (sam.is_srw, sam.read_srw),
    "kma": (kma.recognises, kma.read),
    "mast": (mast.recognises, mast.read),
    "satba": (mast.is_satba, mast.read_satba),
    "table": (lambda document: True, mast.read),
}


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    name = options.format or recognise(document)
    try:
        return _read_as(name, document, options, site)
    except InputError as error:
        # A table of the user's own may look like a source's file, by a word in its title or a header.
        if options.format or isinstance(error, Unsuitable):
            raise
        for other in _recognising(document):
            if other != name and _reads(other, document, options, site):
                raise InputError(
                    f"{error} It was taken for `format: {name}`; if it is not, `format: {other}` reads it."
                ) from None
        raise


def recognise(document: Document) -> str:
    return next(_recognising(document))


def _recognising(document: Document) -> Iterator[str]:
    return (name for name, (recognises, _) in FORMATS.items() if recognises(document))


def _reads(name: str, document: Document, options: WeatherOptions, site: Place) -> bool:
    try:
        _read_as(name, document, options, site)
    except InputError:
        return False
    return True


def _read_as(name: str, document: Document, options: WeatherOptions, site: Place) -> Record:
    _, reader = FORMATS[name]
    return replace(reader(document, options, site), format=name)
