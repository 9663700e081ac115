"""Positions as maps write them: angles in text, and the features of a GIS file as the rows of a table."""

import json
import re
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, about
from hybridsize.tables.documents import open_all

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+])?\s*
    (?P<degrees>{_NUMBER})(?:\s*(?:°|deg|[d:]))?
    (?:\s*(?<![\d.,])(?P<minutes>{_NUMBER})(?:\s*(?:'|min|(?P<m>m)|:))?
        (?:\s*(?<![\d.,])(?P<seconds>{_NUMBER})(?:\s*(?:"|''|sec|(?(m)(?-i:s)|(?!))))?)?
    )?\s*(?P<after>[NSEW]|north|south|east|west)?""",
    re.VERBOSE | re.IGNORECASE,
)
# Word and Excel curl the quotes, and keyboards offer several rings.
_MARKS = str.maketrans("º˚′’‘´`″”“−–\xa0", "°°'''''\"\"\"-- ", "Â")
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
Position = tuple[float, float]  # latitude and longitude
Feature = tuple[Position | None, dict[str, str]]

_GEOJSON = re.compile(r'"type"\s*:\s*"Feature(Collection)?"')
_IN_DEGREES = re.compile(r"(CRS84|\D4326)$")
_OTHER_GIS = {
    b"\x00\x00\x27\x0a": "a shapefile",
    b"SQLite format 3": "a GeoPackage",
    b"<?xml": "XML, such as KML or GPX",
    b"<kml": "KML",
}
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"  # byte order marks and space, in any Unicode encoding
_EXPORT = "In your GIS, export it as GeoJSON in WGS 84 (EPSG:4326)."


def degrees(value: Any, axis: str) -> Any:
    """`11°35'24"N`, `N 11 35.4` or `11.59 S` as a signed number. Anything else is left to the caller."""
    if not isinstance(value, str) or not (found := _ANGLE.fullmatch(value.translate(_MARKS).strip())):
        return value
    letters = [found[place][0].upper() for place in ("before", "after") if found[place]]
    if letters and letters[0] not in _HEMISPHERES[axis]:
        raise ValueError(f"{value} is not a {axis}. Latitude and longitude may be swapped.")
    if len(letters) > 1 or (found["sign"] == "-" and letters and letters[0] in "NE"):
        raise ValueError(f"{value} has two signs. Keep the minus or one letter.")
    parts = [float(text.replace(",", ".")) for text in found.group("degrees", "minutes", "seconds") if text]
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise ValueError(f"{value} is not whole degrees with minutes and seconds under 60. Correct it.")
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if found["sign"] == "-" or letters in (["S"], ["W"]) else size


def read_features(path: Path) -> list[Feature] | None:
    """Each feature's centre and its properties that are not blank, as text. None if it is not GeoJSON."""
    with about(path.name):
        documents = open_all(path)
        for document in documents:
            if document.data.lstrip(_BEFORE_TEXT).startswith(b"{") and _GEOJSON.search(document.text):
                return _features(document.text)
        for start, kind in _OTHER_GIS.items():
            if any(document.data.startswith(start) for document in documents):
                raise InputError(f"it is {kind}, which is not read. {_EXPORT}")
    return None


def _features(text: str) -> list[Feature] | None:
    try:
        data = json.loads(text, parse_float=_Typed, parse_constant=lambda _: None, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the GeoJSON is damaged ({error.msg}). {_EXPORT}") from None
    except (ValueError, RecursionError):
        raise InputError(f"the GeoJSON is damaged. {_EXPORT}") from None
    if data.get("type") not in ("Feature", "FeatureCollection"):
        return None
    features = [data] if data["type"] == "Feature" else data.get("features")
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f"it has no list of features. {_EXPORT}")
    named = re.search(r"EPSG\D*\d+|CRS84", json.dumps(data.get("crs")))
    rows = []
    for number, feature in enumerate(features, 1):
        with about(f"feature {number}"):
            centre = _centre(feature.get("geometry"))
            # Other geographic systems are within metres of WGS 84. Projected ones count metres.
            if centre and max(map(abs, centre)) > 360:
                system = f"in {named[0]}, " if named and not _IN_DEGREES.search(named[0]) else ""
                raise InputError(f"its position is {system}not in degrees. {_EXPORT}")
            rows.append((centre, _properties(feature)))
    return rows


class _Typed(float):
    """A number that remembers how it was written, so that a code such as 1.10 stays so."""

    def __init__(self, text: str) -> None:
        self.text = text.removesuffix(".0")  # a GIS writes whole numbers so, if their column has gaps


def _properties(feature: dict[str, Any]) -> dict[str, str]:
    own = feature.get("properties") or {}
    if not isinstance(own, dict):
        raise InputError(f"its properties are not names with values. {_EXPORT}")
    if "id" not in map(str.lower, own):
        own = own | {"id": feature.get("id")}
    texts = {name.strip(): _text(value) for name, value in own.items() if value is not None}
    return {name: text for name, text in texts.items() if name and text}


def _text(value: Any) -> str:
    if isinstance(value, str):
        return " ".join(value.split())
    return value.text if isinstance(value, _Typed) else json.dumps(value, ensure_ascii=False)


def _centre(geometry: Any) -> Position | None:
    if not geometry:
        return None
    try:
        if geometry["type"] == "Point":
            if not geometry["coordinates"]:
                return None
            longitude, latitude = map(float, geometry["coordinates"][:2])
            return latitude, longitude
        return _centroid(geometry)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(f"its geometry is damaged. {_EXPORT}") from None


def _centroid(geometry: dict[str, Any]) -> Position | None:
    import shapely
    from shapely.geometry import shape

    try:
        area = shape(geometry)
    except shapely.errors.ShapelyError as error:
        raise ValueError from error
    if area.is_empty:
        return None
    if shapely.get_dimensions(area) == 1:
        raise InputError("it is a line, and a site is a point or a polygon. Export the sites alone.")
    west, _, east, _ = area.bounds
    if is_cut := 180 < east - west <= 360:  # by the date line
        area = shapely.transform(area, lambda points: points + (points[:, :1] < 0) * [360, 0])
    centre = area.centroid
    return round(centre.y, 6), round(centre.x - 360 * (is_cut and centre.x > 180), 6)
