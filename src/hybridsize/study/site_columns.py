"""Which site key each column of a table sets. A column that sets none is a label."""

import re
from difflib import get_close_matches
from functools import cache

from hybridsize.errors import InputError, suggest
from hybridsize.study.control import Dispatch
from hybridsize.study.load_keys import OF_CUSTOMERS, SCALES, LoadSource
from hybridsize.study.schema import Site, StudyFile
from hybridsize.study.setups import Constraints, Finance, LoadGrowth

Key = tuple[str, ...]  # nested

ALIASES = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
SETTLEMENT = ("population", "connections", "grid_distance_km")  # keys that are labels as well
_NAMES = ("site", "name", "site_name", "village", "village_name", "community")
_IDS = ("id", "site_id", "settlement_id", "fid", "objectid")
_LATER_NAMES = ("settlement", "settlement_name", *_IDS)
_NORTHING, _EASTING = (
    r"(^|_)(y|lat|latitude|north(ing)?)(_|coord|$)",
    r"(^|_)(x|lon|long|lng|longitude|east(ing)?)(_|coord|$)",
)
_METRES = dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 0.001)
# By the unit that a key ends in, the others that its column or its cells may name.
UNITS: dict[str, dict[str, float]] = {
    "km": {"km": 1, "kms": 1} | _METRES | dict.fromkeys(["mi", "mile", "miles"], 1.609344),
    "m": dict.fromkeys(_METRES, 1) | {"ft": 0.3048},
    "kw": {"w": 0.001, "kw": 1, "kwp": 1, "mw": 1000},
    "kwh": {"wh": 0.001, "kwh": 1, "mwh": 1000},
}
# The first release took any other header for a label, and such a table must still give the same results.
_FIRST_KEYS = (
    "components",
    "economics",
    "latitude",
    "longitude",
    "utc_offset",
    "weather",
    "profiles",
    "load",
)
_LATER_LOAD_KEYS = ("per", "variability", *OF_CUSTOMERS)
# The second release took their headers for labels too, so only site_columns makes keys of them.
NAMED_FINANCE_KEYS = (
    "tariff_indexation",
    "collection_rate",
    "connection_fee",
    "grant_delay_years",
    "target_dscr",
)
NAMED_KEYS = ("connection_ramp", *(f"finance.{key}" for key in NAMED_FINANCE_KEYS))
_LATER_NESTED_KEYS = {
    "dispatch": Dispatch.model_fields,
    "finance": Finance.model_fields.keys() - NAMED_FINANCE_KEYS,
    "load_growth": LoadGrowth.model_fields,
}


@cache
def plain(header: str) -> str:
    word = re.sub(r"[\s-]+", "_", re.sub(r"\s*[(\[].*", "", header).strip().lower())
    return ALIASES.get(word, word)


def id_among(headers: list[str], keys: list[tuple[str, Key]]) -> str:
    """The header of a column that tells sites of one name apart, or else nothing."""
    others = [header for header in headers if (header, ("site",)) not in keys]
    return next((header for word in _IDS for header in others if plain(header) == word), "")


def position_among(headers: list[str]) -> tuple[str, str]:
    """The headers that look most like a latitude's and a longitude's."""
    north = next((header for header in headers if re.search(_NORTHING, plain(header))), "Y")
    return north, next((header for header in headers if re.search(_EASTING, plain(header))), "X")


def km_in_unit_of(header: str) -> float:
    """The unit that a header of distances ends with, as `Distance (m)` or `dist_miles`, in km."""
    last = re.search(r"[\s_(\[]([a-z]+)[)\]]?$", header.lower())
    return UNITS["km"].get(last[1], 1) if last else 1


class Columns:
    def __init__(self, study: StudyFile) -> None:
        self.named = {ALIASES.get(key, key): header for key, header in study.site_columns.items()}
        labels = {"labels", *Constraints.model_fields, *NAMED_KEYS}  # a release took such a column as a label
        self.undotted = Site.model_fields.keys() - labels if study.programme else set(_FIRST_KEYS)
        known = ["site", *Site.model_fields]
        for key in self.named:
            if (first := key.split(".")[0]) not in known:
                raise InputError(
                    f"site_columns: '{key}' is not a site key. The key goes before the colon, and the "
                    f"column's header after it. {suggest(first, known)}"
                )

    def is_text(self, header: str) -> bool:
        """Whether a column's cells stay as typed, though they look like numbers."""
        named = [key for key, column in self.named.items() if _letters(column) == _letters(header)]
        if not named and plain(header) in SETTLEMENT:  # numbers, even where they are only labels
            return False
        return all(key == "site" or key.startswith("labels.") for key in named or self._by_header(header))

    def keys(self, headers: list[str]) -> list[tuple[str, Key]]:
        """Each header with a key that it sets. A column may be a label and set a key too."""
        found = {tuple(key.split(".")): self._find(key, headers) for key in self.named}
        if (header := found.get(("latitude",))) and header == found.get(("longitude",)):
            raise InputError(
                f"site_columns: '{header}' is both the latitude and the longitude. Give each its own column."
            )
        if ("site",) not in found:
            free = [header for header in headers if header not in found.values()]
            names = [header for word in (*_NAMES, *_LATER_NAMES) for header in free if plain(header) == word]
            found |= {("site",): names[0]} if names else {}
        taken = set(found.values())
        for header in headers:
            own = [] if header in taken else self._by_header(header)
            if own and own[0] not in self.named:
                self._add(found, tuple(own[0].split(".")), header)
            elif header not in taken:
                if not own:
                    _refuse_near_miss(header, self.named)
                self._add(found, ("labels", header), header)
        pairs = [(header, key) for key, header in found.items()]
        pairs += [(header, ("labels", header)) for header, key in pairs if key[0] in SETTLEMENT]
        return sorted(pairs, key=lambda pair: headers.index(pair[0]))

    def _by_header(self, header: str) -> list[str]:
        word = plain(header)
        first, dot, rest = word.partition(".")
        if not dot:
            return [word] if word in self.undotted else []
        if word in NAMED_KEYS:
            return []
        # `population.2020` and `finance.source` are labels. `finance.grnt` is a key, to be refused.
        is_later_key = get_close_matches(rest.partition(".")[0], _LATER_NESTED_KEYS.get(first, ()), 1, 0.8)
        return [word] if first in (*_FIRST_KEYS, "labels") or is_later_key else []

    def _find(self, key: str, headers: list[str]) -> str:
        wanted = self.named[key]
        alike = [header for header in headers if _letters(header) == _letters(wanted)]
        if wanted not in alike and len(alike) != 1:
            advice = suggest(wanted, headers)
            raise InputError(f"site_columns.{key}: there is no column '{wanted}' with values in it. {advice}")
        return wanted if wanted in alike else alike[0]

    @staticmethod
    def _add(found: dict[Key, str], key: Key, header: str) -> None:
        if found.setdefault(key, header) != header:
            raise InputError(f"the columns '{found[key]}' and '{header}' mean the same. Keep one.")


def _letters(header: str) -> str:
    """A header whatever its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold())


def _refuse_near_miss(header: str, named: dict[str, str]) -> None:
    """A misspelt key would be carried along as a label, and the site sized without it."""
    meant = {key: key for key in _FIRST_KEYS} | {key: f"load.{key}" for key in SCALES}
    meant |= {f"load_{key}": f"load.{key}" for key in LoadSource.model_fields if key not in _LATER_LOAD_KEYS}
    meant |= {"fuel_price": "components.diesel.fuel_price", "weather_file": "weather"}
    first, dot, rest = plain(header).partition(".")
    near = get_close_matches(first, meant, n=1, cutoff=0.7 if rest else 0.87)
    if near and first != "altitude" and meant[near[0]] not in named:
        raise InputError(
            f"the column '{header}' is not a site key. Did you mean '{meant[near[0]]}{dot}{rest}'? "
            "If it is only a label, give it a name less like a key."
        )
