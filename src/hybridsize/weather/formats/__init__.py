"""The formats of weather. Each has a sign to know it by, and a function that reads the values as written.

Units, hourly means, gaps and checks are dealt with afterwards, alike for all.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from hybridsize.errors import InputError
from hybridsize.study.weather_keys import WeatherOptions
from hybridsize.tables.documents import Document
from hybridsize.weather.formats import era5, kma, mast, nasa, ninja, openmeteo, pvgis, sam, tmy
from hybridsize.weather.record import Place, Record, Unsuitable

# A test of the content, or a pattern in lower case that is found within so many characters of its start.
Sign = Callable[[Document], bool] | tuple[str, int]
# They are tried on a file in this order. `study.weather_keys.Format` has the same names.
FORMATS: dict[str, tuple[Sign, Callable[[Document, WeatherOptions, Place], Record]]] = {
    "era5": (era5.recognises, era5.read),
    "epw": ((r"(?s)^\W*location\W.*^\W*design conditions", 2000), tmy.read_epw),
    "openmeteo": ((r"utc.?offset.?seconds", 1000), openmeteo.read),
    "ninja": (ninja.recognises, ninja.read),
    "nasa": (nasa.recognises, nasa.read),
    "nsrdb": (sam.is_nsrdb, sam.read_nsrdb),
    "pvgis": ((r"\bgb?\([hi]\)|\"radiation_db\"|\A\W*latitude \(decimal degrees\)", 3000), pvgis.read),
    "tmy3": ((r"(?s)\A(?=.*\betrn\b).*\bghi.source", 2000), tmy.read_tmy3),
    "tmy2": (tmy.is_tmy2, tmy.read_tmy2),
    "srw": (sam.is_srw, sam.read_srw),
    "kma": (kma.recognises, kma.read),
    "mast": ((r"^\W*(toa5|sdr)\b|windographer|symphonie|-----logger information", 2000), mast.read),
    "satba": ((r"\b(satba|suna|ساتبا|سانا)\b", 2000), mast.read_satba),
    "table": (("", 0), mast.read),
}


def read(document: Document, options: WeatherOptions, site: Place) -> Record:
    names = iter([options.format]) if options.format else recognised(document)
    name = next(names)
    try:
        return replace(FORMATS[name][1](document, options, site), format=name)
    except InputError as error:
        # A table of the user's own may look like a source's file, by a word in its title or a header.
        for other in () if isinstance(error, Unsuitable) else names:
            try:
                FORMATS[other][1](document, options, site)
            except InputError:
                continue
            raise InputError(
                f"{error} It was taken for `format: {name}`; if it is not, `format: {other}` reads it."
            ) from None
        raise


def recognised(document: Document) -> Iterator[str]:
    for name, (sign, _) in FORMATS.items():
        if sign(document) if callable(sign) else re.search(sign[0], document.head[: sign[1]].lower(), re.M):
            yield name
