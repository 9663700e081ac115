"""Units as headers spell them, and their conversion to W/m², °C, m/s and kW."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hybridsize.errors import InputError
from hybridsize.tables.cells import fold

if TYPE_CHECKING:
    from hybridsize.tables.table import Floats  # with pandas, which planning does without


@dataclass(frozen=True)
class Unit:
    name: str
    factor: float = 1
    zero: float = 0
    per_step: bool = False  # an energy, which the step's length turns into a power

    def __str__(self) -> str:
        return self.name

    def scale(self, step_hours: "Floats | float") -> "Floats | float":
        return self.factor / step_hours if self.per_step else self.factor


# By quantity, then by a pattern for the spelling less its punctuation. The first of each is the usual one.
UNITS = {
    "irradiance": {
        "w(atts?)?(per)?(m2|sqm)|واتبرمترمربع": Unit("W/m²"),
        "kwm2": Unit("kW/m²", 1000),
        "whr?m2": Unit("Wh/m²", 1, per_step=True),
        "kwhr?m2": Unit("kWh/m²", 1000, per_step=True),
        "mj(m2)?(hr?|hour)|mjhr?m2": Unit("MJ/m²/h", 1e6 / 3600),
        "mj(m2)?": Unit("MJ/m²", 1e6 / 3600, per_step=True),
        "kjm2": Unit("kJ/m²", 1e3 / 3600, per_step=True),
        "jm2": Unit("J/m²", 1 / 3600, per_step=True),
        "jcm2": Unit("J/cm²", 1e4 / 3600, per_step=True),
    },
    "temperature": {
        "(deg(rees?)?|o)?(c|celsius)|(درجه)?(سانتیگراد|سلسیوس)": Unit("°C"),
        "(deg(rees?)?|o)?(f|fahrenheit)": Unit("°F", 5 / 9, 32),
        "(deg(rees?)?)?(k|kelvin)": Unit("K", 1, 273.15),
    },
    "speed": {
        "ms1?|msec|mps|met(er|re)s?(per)?second|متربرثانیه": Unit("m/s"),
        "kmhr?1?|kph|kmph|کیلومتربرساعت": Unit("km/h", 1 / 3.6),
        "kn|kts?|knots?|نات|گره": Unit("knots", 1852 / 3600),
        "mph|mileshour": Unit("mph", 0.44704),
        "fts": Unit("ft/s", 0.3048),
    },
    "power": {
        "kw|kilowatts?|کیلووات": Unit("kW"),
        "w|watts?|وات": Unit("W", 1e-3),
        "mw|megawatts?|مگاوات": Unit("MW", 1e3),
        "gw": Unit("GW", 1e6),
        "kwh|kwhh|kilowatthours?|کیلوواتساعت": Unit("kWh", 1, per_step=True),
        "wh|watthours?": Unit("Wh", 1e-3, per_step=True),
        "mwh": Unit("MWh", 1e3, per_step=True),
        "j": Unit("J", 1 / 3.6e6, per_step=True),
    },
}
_OTHER = re.compile(
    r"|deg(rees?)?|rh|[hk]?pa|mbar|mb|mm|inch|v(dc|olts)?|a|amps?|k?va(rh?)?|m3s?|ls|cfs|ft3s|ccf|therms?|utc|hhmm|[ymd]{6,8}(hhmm)?"
    r"|[a-z]{1,5}[km]wh"  # a price's, such as EUR/MWh
)


def _spelling(text: str) -> str:
    text = re.sub("Â(?=[°²·])", "", text)  # as Excel on Windows shows UTF-8, and then saves it
    return re.sub(r"[\W_]+", "", fold(text).replace("^-2", "2"))


def _match(text: str, quantity: str) -> Unit | None:
    spelling = _spelling(text)
    return next((unit for form, unit in UNITS[quantity].items() if re.fullmatch(form, spelling)), None)


def is_unit(text: str) -> bool:
    return bool(_OTHER.fullmatch(_spelling(text))) or any(_match(text, quantity) for quantity in UNITS)


def usual(quantity: str) -> Unit:
    return next(iter(UNITS[quantity].values()))


def listing(quantity: str) -> str:
    return ", ".join(map(str, UNITS[quantity].values()))


def named(text: str, quantity: str) -> Unit:
    if unit := _match(text, quantity):
        return unit
    raise InputError(f"'{text}' is not a known unit of {quantity}. Use one of {listing(quantity)}.")


def in_header(label: str, quantity: str) -> Unit | None:
    """The unit that a header states, in brackets or among its words: `Load (kW)`, `wind_km_h`, `LoadKW`."""
    candidates = re.findall(r"[(\[]([^()\[\]]*)[)\]]", label)
    words = re.split(r"[\s_,;:()\[\]]+", re.sub(r"(?<=[a-z]{3})(?=[kKM]Wh?\b)", " ", label).strip())
    for size in (3, 2, 1):
        runs = [" ".join(words[at : at + size]) for at in range(len(words) - size + 1)]
        # A lone letter is a unit only at the end, and `10 m S` is the south boom at 10 m.
        candidates += [
            run
            for run in reversed(runs)
            if (len(run) > 1 or run == words[-1]) and not re.search(r"\d\s*m[\s_]+s$", run.lower())
        ]
    return next((unit for text in candidates if (unit := _match(text, quantity))), None)
