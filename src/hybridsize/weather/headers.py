"""What a table's head tells: a column's variable, height and statistic, and the position and clock."""

import re
from functools import lru_cache

from hybridsize.errors import InputError
from hybridsize.tables import units
from hybridsize.tables.cells import fold, with_point
from hybridsize.weather.record import IRRADIANCES, QUANTITIES, Meaning, Place

FOOT_M = 0.3048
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


def _any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b({''.join(pattern.splitlines())})\b")


_NOT_A_MEAN = _any_word(
    r"""\w*(max|min|stdv?|sd|dev)|(max|min)(imum|temp|speed|wind)|st?d ?ev|s d|deviation|sig(ma)?|var(iance)?
|\w*gusts?|gst|peak|mx|hi|high|lo|low|ti|turbulence|flags?|qc|quality|source|uncert\w*|count|status
|حداکثر|حداقل|بیشینه|کمینه|ماکزیمم|ماکسیمم|مینیمم|انحراف|تندباد|جست"""
)
_TILTED = _any_word(
    r"""tilt\w*|poa|gpoa|plane|inclin\w*|inc|slop\w*|gti|gii|gk|^g[bdr]? i|gni|global normal
|track\w*|vertical|facade|facing|array|module|panel|collector
|\d\d (north|south|east|west)|rear|modul\w*|geneigt\w*|[1-9]\d? deg(rees?)?|شیبدار|مایل"""
)
_HORIZONTAL = _any_word(r"ghi|dhi|dni|hor(iz\w*)?|(direct|beam) normal|افقی")
_MEAN_MINUTES = r"\b(1|2|3|5|10|15|30|60) min\b"  # a mean's length. `62 min` is the minimum at 62 m
_NOT_SUNLIGHT = r"""clear\w*|clrsky|cs|toa|etrn?|extra\w*|terrestrial|top|net|uv\w*
|long ?wave|lw|thermal|infrared|reflect\w*|up(ward|welling)?|par|illum\w*|duration|angle|zenith|temp\w*"""
# Tried in this order: words that name the variable, and words that show a column to be something else.
_VARIABLES = {
    "dni": (r"dni|(direct|beam) normal", _NOT_SUNLIGHT),
    "dhi": (r"dhi|diff?|diffuse|پراکنده", _NOT_SUNLIGHT),
    "ghi": (
        r"ghi|global|glob ?hor|irr(ad\w*)?|insolation|(solar)?rad(iation)?|solar|slr|sr|srad|pyr(ano\w*)?"
        r"|swgdn|sw dwn|analog .* w sqm|تابش|تشعشع",
        _NOT_SUNLIGHT + r"|direct|beam|elevation|azimuth|time|pv|generation|output|مستقیم",
    ),
    "temp_air": (
        r"(air)?temp(erature)?|tmp|t ?(air|amb|dry)|air ?t[cf]?|ta|dry ?bulb|^t(?= \d+ m\b|$| c$| avg)"
        r"|analog .* avg [cf]$|دما|دمای|حرارت",
        r"dew\w*|wet|soil|ground|surface|skin|sea|water|module|panel|cell|pv|logger|internal|inside|indoor"
        r"|in(?! [cfk]\b)|batt\w*|box|cpu|[pl] temp|apparent|feels?\w*|chill|range|شبنم|خاک|تر",
    ),
    "wind_speed": (
        r"(wind)?speed|w?spd|ws|windspd|wind|anem\w*|vel(ocity)?|ff|^v(?= \d)|سرعت",
        r"dir\w*|wd|deg\w*|vane|bearing|vert\w*|(?<!\bm )[uw]|component|chill|run|power|energy|generation"
        r"|kwh?|mwh?|rotor|shear|جهت|سمت",
    ),
}
_PRESSURE = _any_word(r"(air|atm|surface|station)?pres(s(ure)?)?|p?baro\w*|bp|p ?(air|atm|sfc)|qfe|فشار")
_OTHER_PRESSURE = _any_word(
    r"sea(level)?|p?msl|slp|qnh|qff|altimeter|vapou?r|sat\w*|tend\w*|diff\w*|دریا|بخار"
)
_PATTERNS = {variable: tuple(map(_any_word, words)) for variable, words in _VARIABLES.items()}


@lru_cache(maxsize=4096)
def meaning(label: str) -> Meaning | None:
    """What a header names, if that is the mean of a variable that a model uses."""
    words = _words(label)
    if _NOT_A_MEAN.search(re.sub(_MEAN_MINUTES, "", words)):
        return None
    for variable, (names, others) in _PATTERNS.items():
        if names.search(words) and not others.search(re.sub(r"\bw m 2\b", "", words)):
            return None if variable in IRRADIANCES and is_tilted(label) else describe(label, variable)
    return None


def is_tilted(label: str) -> bool:
    """Whether a header of irradiance puts it on a plane that is not horizontal."""
    words = _words(re.sub(r"(?<=\d) ?°(?! ?[CF])", " deg ", label))
    return bool(_TILTED.search(words)) and not is_horizontal(re.sub(r"(?i)\b[gd]hi\b|[gd]hi_", "", label))


def is_horizontal(label: str) -> bool:
    return bool(_HORIZONTAL.search(_words(label)))


def names_light(label: str) -> bool:
    """Whether a header is of irradiance, on any plane."""
    words = _words(label)
    named = _PATTERNS["ghi"][0].search(words) or re.search(r"\b(g?poa|gti|gii|glob inc)\b|^g[bd]? i\b", words)
    return bool(named) and not re.search(r"\btemp", words)


def names_pressure(label: str) -> bool:
    """Whether a header is of the mean air pressure at the station, and not of that reduced to sea level."""
    words = re.sub(_MEAN_MINUTES, "", _words(label))
    return bool(_PRESSURE.search(words)) and not (_OTHER_PRESSURE.search(words) or _NOT_A_MEAN.search(words))


def is_minimum(label: str, labels: list[str]) -> bool:
    """`WS_10_min` is a minimum at 10 m beside `WS_10_max`, and by itself may be a mean of ten minutes."""
    if "min" not in label.lower():
        return False
    siblings = {re.sub(r"\bmin\b", other, _words(label)) for other in ("max", "mean", "avg")}
    return any(_words(other) in siblings - {_words(label)} for other in labels)


def low_height(label: str, labels: list[str]) -> float | None:
    """`WS_8_mean` is at 8 m beside `WS_62_mean`, unless `WS_1_mean` shows that they count sensors."""
    if not (own := re.fullmatch(r"(\D+_)(\d(?:\.\d)?)(_\D+)", label)):
        return None
    alike = re.compile(rf"{re.escape(own[1])}(\d+(?:\.\d)?){re.escape(own[3])}")
    numbers = [float(found[1]) for other in labels if (found := alike.fullmatch(other))]
    return float(own[2]) if min(numbers) > 1 and max(numbers) >= 10 else None


def describe(label: str, variable: str) -> Meaning:
    """The height and unit in the header of a column whose variable is known."""
    return Meaning(variable, _height(_words(label)), units.in_header(label, QUANTITIES[variable]))


def _words(label: str) -> str:
    """A header in lower-case words and numbers: `Spd80mNStd` is `spd 80 m n std`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", label.replace("m/s", " mps "))
    return " ".join(re.findall(r"\d+(?:[.,]\d+)?|[^\W\d_]+", fold(spaced))).replace(",", ".")


def _height(words: str) -> float | None:
    if stated := re.search(r"([\d.]+) (m|met(?:er|re)s?|متری?|ft|feet)\b(?! بر)", words):
        return round(float(stated[1]) * (FOOT_M if stated[2] in ("ft", "feet") else 1), 1) or None
    # A bare number below ten counts sensors, not metres.
    bare = re.search(r"(?<!\bch )(?<!channel )(?<!\.)\b((?:[1-9]\d|[12]\d\d)(?:\.\d)?)\b(?! min|\.)", words)
    return float(bare[1]) if bare else None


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
    if written := with_point(cell, "," if "," in cell else "."):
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
