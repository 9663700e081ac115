"""The one error that users are meant to see, a reader's remarks, and the phrasing that messages share."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from difflib import SequenceMatcher

_SYNONYMS = {
    **dict.fromkeys(["price", "cost"], ("capex", "buy_price")),
    **dict.fromkeys(["solar", "panel", "panels"], ("pv",)),
    **dict.fromkeys(["turbine", "turbines", "wt"], ("wind",)),
    **dict.fromkeys(["generator", "genset", "dg"], ("diesel",)),
    **dict.fromkeys(["storage", "bess"], ("battery",)),
    **dict.fromkeys(["houses", "households", "quantity"], ("count",)),
    "file": ("output", "flow"),
    "dod": ("depth_of_discharge",),
    "head": ("head_m",),
    "lat": ("latitude",),
    "lon": ("longitude",),
    **dict.fromkeys(["opex", "om", "o&m", "maintenance"], ("om_per_year", "fixed_om_per_year")),
    **dict.fromkeys(["life", "lifetime", "lifespan"], ("life_years", "years")),
}
# Words for which the nearest name means something else: by a pattern, that name and what to say in its place.
_FALSE_FRIENDS = {
    "nominal|interest": (
        "discount_rate",
        "discount_rate is a real rate: (nominal rate - inflation) / (1 + inflation).",
    ),
    "min.*soc|soc.*min|min.*charge$": (
        "depth_of_discharge",
        "Give depth_of_discharge, which is 1 minus the minimum state of charge.",
    ),
    "round.?trip|^efficiency$": (
        "discharge_efficiency",
        "Give charge_efficiency and discharge_efficiency, each the square root of the round-trip efficiency.",
    ),
    "^(operating.reserve|setpoint)$": (
        "dispatch",
        "Give it as in dispatch: {reserve: {load: 10%}, setpoint_soc: 80%}.",
    ),
    "degrad|fade": (
        "end_of_life_capacity",
        "Give end_of_life_capacity, the share that is left at its replacement.",
    ),
    "^cycle": ("life_cycles", "Its life is life_cycles, and the cycles that it has had go under existing."),
    "^hours$": ("life_hours", "Its life is life_hours, and the hours that it has run go under existing."),
    "^bus$": ("use", "A battery is always on the DC bus."),
    "loss|soil|shad|snow": (
        "derate",
        "Give derate, which is the share of the output that is left after losses.",
    ),
}
_INFLATION = (
    "All prices are in today's terms, so leave inflation out, and give the real discount_rate: "
    "(nominal rate - inflation) / (1 + inflation). For the cash flow alone, there is finance.inflation."
)
# By a pattern of the words for it, what the model leaves out.
_NOT_MODELLED = {
    "^(stage|phase)|expansion": "Building in stages is not modelled: the plant is built once.",
    "track|bifacial": "Trackers and bifacial panels are not modelled. Give their output as a series.",
    "wake|turbulence": "Wakes and turbulence are not modelled. Allow for them in bus_efficiency.",
    "reservoir|pumped": "Reservoirs are not modelled: hydro is run-of-river.",
    "^(heat|chp|boiler|thermal)": "Heat is not modelled.",
    "mtbf|failure": "Faults are not modelled: every unit is always available.",
    "exchange": "Exchange rates are not modelled. Give all prices in one currency.",
}
_UNITS = {
    *("w", "kw", "mw", "kwp", "kva", "wh", "kwh", "mwh", "ah", "m", "ft", "c", "f", "m2", "litre", "gallon"),
    *("hour", "hours", "day", "days", "month", "months", "year", "years", "cycles", "deg", "ms", "usd"),
}


class InputError(ValueError):
    """A mistake in a study or an input file. The message gives the cause and the remedy."""


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Name the site or file that an InputError raised in the block is about."""
    try:
        yield
    except InputError as error:
        named = copy(error)
        named.args = (f"{subject}: {error}",)
        raise named from None


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the known name for a misspelt one, or else lists them."""
    names = list(known)
    return advice(word, names) or f"Choose from: {', '.join(names[:30])}{', ...' * (len(names) > 30)}."


def advice(word: object, names: Collection[str], is_key: bool = False) -> str:
    """What to write in place of a word that is not among the names. It is empty if nothing fits."""
    word = str(word).lower()
    if name := _nearest(word, names):
        typed, offered = set(_words(word)), set(_words(name))
        other_unit = (typed - offered) & _UNITS and (offered - typed) & _UNITS
        return f"Did you mean '{name}'?{' Its unit differs: convert the value.' if other_unit else ''}"
    texts = {r"inflat|(^|_)cpi($|_)": _INFLATION}
    texts |= {pattern: text for pattern, (name, text) in _FALSE_FRIENDS.items() if name in names}
    texts |= _NOT_MODELLED if is_key else {}
    return next((text for pattern, text in texts.items() if re.search(pattern, word)), "")


def _nearest(word: str, known: Iterable[str]) -> str | None:
    """The name of which a word is a synonym, a misspelling, or the start. Looking alike is not enough."""
    typed, names = _words(word), {name: _words(str(name)) for name in known}
    meant = [name for name in _SYNONYMS.get(word, ()) if name in names]
    meant += [
        name
        for name, words in names.items()
        if "".join(words) == "".join(typed) or sorted(words) == sorted(typed)
    ]
    alike = [name for name, words in names.items() if _is_misspelt(typed, words)]
    meant += sorted(alike, key=lambda name: -SequenceMatcher(None, word, str(name).lower()).ratio())
    longer = [name for name in names if len(word) > 2 and str(name).lower().startswith(word)]
    return next(iter(meant + longer * (len(longer) == 1)), None)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.lower())


def _is_misspelt(typed: list[str], meant: list[str]) -> bool:
    """Word by word, but for a unit that is added or changed."""
    if len(typed) == len(meant) + 1 and typed[-1] in _UNITS and "per" not in typed:
        typed = typed[:-1]
    return len(typed) == len(meant) and all(
        {a, b} <= _UNITS or _is_slip(a, b) for a, b in zip(typed, meant, strict=True)
    )


def _is_slip(typed: str, meant: str) -> bool:
    """A slip of the fingers seldom changes a word's first letter, or its length by much."""
    is_near = sorted(typed) == sorted(meant) or SequenceMatcher(None, typed, meant).ratio() >= 0.75
    return is_near and typed[0] == meant[0] and abs(len(typed) - len(meant)) <= 1 + len(meant) // 8


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone, as in `Roof PV`."""
    return text[:1].upper() + text[1:]


def first_few(names: Sequence[str], most: int, separator: str = ", ") -> str:
    """Such as `a, b and 3 more`."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return separator.join(names[:most]) + more


def listing(mistakes: list[str], most: int = 200) -> str:
    """One message for several mistakes."""
    if len(mistakes) == 1:
        return mistakes[0]
    more = [f"... and {len(mistakes) - most} more"] if len(mistakes) > most else []
    return "\n  ".join([f"{len(mistakes)} mistakes:", *mistakes[:most], *more])


@dataclass
class Remarks:
    """What was assumed, filled or left out; and the part of it that a user should act on."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, by_file: list[tuple[str, "Remarks"]]) -> None:
        """Take in files' remarks under their names. What several files have in common is said once."""
        self.notes += _named([(name, each.notes) for name, each in by_file])
        self.warnings += _named([(name, each.warnings) for name, each in by_file])

    @contextmanager
    def about(self, subject: str) -> Iterator["Remarks"]:
        """Name the file that the block's remarks, or its InputError, are about."""
        with about(subject):
            yield (own := Remarks())
        self.add([(subject, own)])

    def attrs(self) -> dict[str, str]:
        """A line for each, said once: one file may be read for several keys."""
        return {kind: "\n".join(dict.fromkeys(lines)) for kind, lines in vars(self).items()}


def _named(by_file: list[tuple[str, list[str]]]) -> list[str]:
    files: dict[str, list[str]] = {}
    for name, remarks in by_file:
        for remark in dict.fromkeys(remarks):
            files.setdefault(remark, []).append(name)
    return [f"{first_few(names, 1)}: {remark}" for remark, names in files.items()]
