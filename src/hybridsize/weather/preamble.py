"""What the lines above a table say of its position and its clock."""

import re

from hybridsize.errors import InputError
from hybridsize.tables.cells import with_point
from hybridsize.weather.headers import FOOT_M
from hybridsize.weather.record import Place

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = (
    r"(?: ?\([^)\n]*\))?[ :=]*(?P<before>[NSEW])? ?(?P<sign>[-+])?"
    rf"(?P<degrees>{_NUMBER})(?:[^\w\s.,]? ?(?P<minutes>{_NUMBER})['′](?: ?(?P<seconds>{_NUMBER}))?)?"
    r"[°º\"″' ]*(?P<after>[NSEW]\b)?"
)
_ELEVATION = (
    r"(?<!sun )(?<!solar )\b(?:elevation|altitude|elev)\b(?: ?[(\[](?P<before>[^)\]\n]*)[)\]])?"
    r"(?: from merra[^=\n]*=)?[ :=]*(?P<height>-?\d{1,2}[, ]\d{3}(?:\.\d+)?(?!\d)|-?\d+(?:[.,]\d+)?)"
    r" ?(?P<after>ft|feet)?"
)
_CLOCK = (
    r"(?:time offset \(hrs\)|time ?zone|utc offset|time(?:s|stamps)?(?: are| is)? in(?= utc))"
    r"[ :=]*\(?(?P<utc>utc|gmt)? ?"
    r"(?:(?P<sign>[-+])? ?(?P<hours>\d\d?(?:[.,]\d+)?)(?::?(?P<minutes>\d\d))?(?!\d))?"
)


def position(text: str) -> Place:
    """From `Latitude: -3.1`, `Longitude = W 163° 14.820'`, `Elevation (m): 250` and the like."""
    latitude, longitude = _angle(r"lat(?:itude)?", text), _angle(r"lon(?:g|gitude)?", text)
    place = Place() if latitude is None or longitude is None else Place(latitude, longitude)
    return place.at_elevation(_elevation_m(text))


def clock(text: str) -> float | None:
    """Hours ahead of UTC, from `Time offset (hrs) -9`, `Time zone: UTC+03:30` and the like."""
    stated = re.search(_CLOCK, text, re.IGNORECASE)
    if not stated or not (stated["hours"] or stated["utc"]):
        return None
    hours = float((stated["hours"] or "0").replace(",", ".")) + int(stated["minutes"] or 0) / 60
    return None if hours > 14 else -hours if stated["sign"] == "-" else hours


def states_a_slope(text: str) -> bool:
    """From `Slope: 35 deg.`, `Tilt angle = 20` and the like. An anemometer's calibration has a slope too."""
    plane = r"(?:tilt|inclination)(?: angle)?(?: ?\([^)\n]*\))?[ :=]*({0})|slope[ :=]*({0}) ?(?:°|deg)"
    stated = re.findall(plane.format(_NUMBER), text, re.IGNORECASE)
    return any(float("".join(angle).replace(",", ".")) for angle in stated)


def number(cell: str, what: str) -> float:
    """A number in a header, with either decimal mark."""
    if written := with_point(cell, ",") if "," in cell else with_point(cell, "."):
        return float(written)
    raise InputError(f"its header has '{cell[:30]}' for the {what}. Correct it, or download the file again.")


def optional_number(cell: object) -> float | None:
    """The same, of a header that may have anything, such as `n/a`, for what is not known."""
    written = with_point(str(cell).strip().replace(",", "."), ".")
    return float(written) if written else None


def _elevation_m(text: str) -> float | None:
    if not (found := re.search(_ELEVATION, text.replace("−", "-"), re.IGNORECASE)):
        return None
    height = float(re.sub(r"[, ](?=\d{3}\b)", "", found["height"]).replace(",", "."))
    # NRG's loggers state their system of units on a line of its own.
    in_feet = re.search(r"(?i)\b(ft|feet)\b", f"{found['before']} {found['after']}") or re.search(
        r"(?im)^units (english|imperial)", text
    )
    return round(height * FOOT_M, 1) if in_feet else height


def _angle(name: str, text: str) -> float | None:
    found = re.search(rf"\b{name}{_ANGLE}", text.replace("−", "-"), re.IGNORECASE)
    if not found:
        return None
    parts = (found[part] or "0" for part in ("degrees", "minutes", "seconds"))
    angle = sum(float(part.replace(",", ".")) / 60**at for at, part in enumerate(parts))
    negative = found["sign"] == "-" or (found["before"] or found["after"] or "").upper() in ("S", "W")
    return -angle if negative else angle - 360 * (180 < angle <= 360)
