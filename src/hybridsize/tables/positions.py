"""Positions as maps write them: angles in text, and the features of a GIS file as the rows of a table."""

import io
import json
import math
import re
import struct
from contextlib import suppress
from html import unescape
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from hybridsize.errors import InputError, about, first_few
from hybridsize.tables.documents import Document, decode, open_all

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
_SHAPEFILE = b"\x00\x00\x27\x0a"
_OTHER_GIS = {b"SQLite format 3": "a GeoPackage", b"<?xml": "XML, but not KML"}
_CELL_PAIR = re.compile(r"<t[dh][^>]*>([^<]*)</t[dh]>\s*<td[^>]*>([^<]*)</td>", re.IGNORECASE)
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"  # byte order marks and space, in any Unicode encoding
IN_DEGREES = "Give latitudes and longitudes in WGS 84 (EPSG:4326), which a GIS can export."
_EXPORT = "In your GIS, export it as GeoJSON in WGS 84 (EPSG:4326)."


def degrees(value: Any, axis: str) -> Any:
    """`11°35'24"N`, `N 11 35.4` or `11.59 S` as a signed number. Anything else is left to the caller."""
    if is_projected(value):
        raise ValueError(f"{value} is not in degrees, but looks projected, as in UTM. {IN_DEGREES}")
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


def is_projected(*coordinates: Any) -> bool:
    """Geographic systems are all within metres of WGS 84. Projected ones count metres or feet."""
    with suppress(TypeError, ValueError):
        return any(360 < abs(float(each)) < math.inf for each in coordinates)
    return False


def read_features(path: Path) -> list[Feature] | None:
    """Each feature's centre and its properties that are not blank, as text. None if it is no GIS file."""
    with about(path.name):
        documents = open_all(path)
        if any(document.data.startswith(_SHAPEFILE) for document in documents):
            return _rows(*_shapefile(documents))
        for document in documents:
            start = document.data.lstrip(_BEFORE_TEXT)[:1]
            if start == b"{" and _GEOJSON.search(document.text) and (found := _geojson(document.text)):
                return _rows(*found)
            if start == b"<" and re.search(r"<(\w+:)?kml\b", document.head):
                return _rows(_kml(document.text), "")
        for signature, kind in _OTHER_GIS.items():
            if any(document.data.startswith(signature) for document in documents):
                raise InputError(f"it is {kind}, which is not read. {_EXPORT}")
    return None


def _rows(features: list[dict[str, Any]], system: str) -> list[Feature]:
    """From features in GeoJSON's form, and the name of their coordinate system if the file gives it."""
    rows = []
    for number, feature in enumerate(features, 1):
        with about(f"feature {number}"):
            centre = _centre(feature.get("geometry"))
            if centre and is_projected(*centre):
                raise InputError(
                    f"its position is projected, {f'in {system}, ' * bool(system)}not in degrees. {_EXPORT}"
                )
            rows.append((centre, _properties(feature)))
    return rows


def _shapefile(documents: list[Document]) -> tuple[list[dict[str, Any]], str]:
    import shapefile

    layers = [each.name for each in documents if each.name.lower().endswith(".shp")]
    if len(layers) > 1:
        raise InputError(
            f"it holds several shapefiles ({first_few(layers, 4)}). Zip that of the sites alone."
        )
    stem = "".join(layers).lower()[:-3]
    parts = {each.name.lower().removeprefix(stem): each.data for each in documents}
    if not parts.keys() >= {"shp", "dbf"}:
        raise InputError(
            "a shapefile keeps its names in other files. Give a zip of the .shp, .dbf and .cpg files."
        )
    try:
        streams = {kind: io.BytesIO(parts[kind]) for kind in ("shp", "shx", "dbf") if kind in parts}
        reader = shapefile.Reader(**streams, encoding="latin-1")
        records = [(reader.record(at), shape) for at, shape in enumerate(reader.iterShapes())]
        pairs = [(own.as_dict(), shape.points and shape.__geo_interface__) for own, shape in records if own]
    except (shapefile.ShapefileException, struct.error, LookupError, ValueError):
        raise InputError(f"the shapefile is damaged. {_EXPORT}") from None
    # One text, so that its encoding is chosen once for all the names.
    written = "\x1e".join(
        str(text).replace("\0", "") for own, _ in pairs for item in own.items() for text in item
    )
    texts = iter(_in_code_page(written.encode("latin-1"), parts.get("cpg", b"")).split("\x1e"))
    features = []
    for own, geometry in pairs:
        named = {next(texts): (next(texts), value) for value in own.values()}
        properties = {
            name: _Typed(text) if isinstance(value, float) else text
            for name, (text, value) in named.items()
            if value is not None
        }
        features.append({"properties": properties, "geometry": geometry})
    system = re.match(rb'PROJC\w+\["([ -!#-~]+)', parts.get("prj", b""))
    return features, system[1].decode() if system else ""


def _in_code_page(data: bytes, named: bytes) -> str:
    """A .cpg file names it as `UTF-8`, `1252` or `ANSI 1251`. A field's width may cut its last letter."""
    with suppress(LookupError, UnicodeError):
        page = re.sub(r"^(ansi|oem)? ?(?=\d{3,4}$)", "cp", named.decode().strip().lower())
        return data.decode(page or "?", "ignore")
    return decode(data)


def _kml(text: str) -> list[dict[str, Any]]:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError(f"its XML defines entities, which are not read. {_EXPORT}") from None
    except ElementTree.ParseError as error:
        raise InputError(f"line {error.position[0]}: the KML is damaged. {_EXPORT}") from None
    if not (marks := root.findall(".//{*}Placemark")):
        raise InputError("it holds no placemark. In Google Earth, save the folder of the sites itself.")
    return [{"properties": _kml_fields(mark), "geometry": _kml_geometry(mark)} for mark in marks]


def _kml_fields(mark: Element) -> dict[str, str]:
    """ArcGIS writes the attributes as a table in the description, and other programs as data."""
    fields = {each.get("name", ""): each.findtext("{*}value", "") for each in mark.iterfind(".//{*}Data")}
    fields |= {each.get("name", ""): each.text or "" for each in mark.iterfind(".//{*}SimpleData")}
    pairs = _CELL_PAIR.findall(mark.findtext("{*}description", ""))
    fields = fields or {unescape(name): unescape(value).replace("<Null>", "") for name, value in pairs}
    return fields if "name" in map(str.lower, fields) else {"name": mark.findtext("{*}name", "")} | fields


def _kml_geometry(mark: Element) -> dict[str, Any] | None:
    """A point is the place meant, also where an outline comes with it."""

    def points(element: Element) -> list[list[str]]:
        written = re.sub(r"\s*,\s*", ",", element.findtext(".//{*}coordinates", ""))
        return [each.split(",")[:2] for each in written.split()]

    if found := [point for each in mark.iterfind(".//{*}Point") for point in points(each)]:
        kind, coordinates = ("MultiPoint", found) if found[1:] else ("Point", found[0])
        return {"type": kind, "coordinates": coordinates}
    if polygons := mark.findall(".//{*}Polygon"):
        rings = [[points(ring) for ring in each.iterfind(".//{*}LinearRing")] for each in polygons]
        return {"type": "MultiPolygon", "coordinates": rings}
    line = mark.find(".//{*}LineString")
    return None if line is None else {"type": "LineString", "coordinates": points(line)}


def _geojson(text: str) -> tuple[list[dict[str, Any]], str] | None:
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
    named = re.search(r"EPSG\D*(?!4326)\d+", json.dumps(data.get("crs")))
    return features, named[0] if named else ""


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
    import shapely.geometry

    try:
        if geometry["type"] == "Point" and geometry["coordinates"]:
            longitude, latitude = map(float, geometry["coordinates"][:2])
            return latitude, longitude
        area = shapely.geometry.shape(geometry)
    except (LookupError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError):
        raise InputError(f"its geometry is damaged. {_EXPORT}") from None
    if area.is_empty:
        return None
    if shapely.get_dimensions(area) == 1:
        raise InputError("it is a line, and a site is a point or a polygon. Export the sites alone.")
    west, _, east, _ = area.bounds
    if is_cut := 180 < east - west <= 360:  # by the date line
        area = shapely.transform(area, lambda points: points + (points[:, :1] < 0) * [360, 0])
    centre = area.centroid
    return round(centre.y, 6), round(centre.x - 360 * (is_cut and centre.x > 180), 6)
