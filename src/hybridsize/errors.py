"""The one error that users are meant to see, and the phrasing that messages share."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from difflib import get_close_matches

_SYNONYMS = {
    **dict.fromkeys(["price", "cost"], ("capex", "buy_price")),
    **dict.fromkeys(["solar", "panel", "panels"], ("pv",)),
    **dict.fromkeys(["turbine", "turbines", "wt"], ("wind",)),
    **dict.fromkeys(["generator", "genset", "dg"], ("diesel",)),
    **dict.fromkeys(["storage", "bess"], ("battery",)),
    **dict.fromkeys(["houses", "households", "quantity"], ("count",)),
    "file": ("output", "flow"),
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
    "^(reserve|operating.reserve|strategy|setpoint.*)$": (
        "dispatch",
        "It belongs under dispatch, as in dispatch: {strategy: best, reserve: {load: 10%}}.",
    ),
    "^bus$": ("use", "A battery is always on the DC bus."),
    "loss": ("derate", "Give derate, which is the share of the output that is left after losses."),
}
_INFLATION = (
    "All prices are in today's terms, so leave inflation out, and give the real discount_rate: "
    "(nominal rate - inflation) / (1 + inflation). For the cash flow alone, there is finance.inflation."
)
_OPPOSITES = ({"min", "max"}, {"buy", "sell"}, {"import", "export"}, {"in", "out"}, {"charge", "discharge"})
_UNITS = {
    *("w", "kw", "mw", "kwp", "kva", "wh", "kwh", "mwh", "ah", "m", "ft", "c", "f", "m2", "litre", "gallon"),
    *("hour", "hours", "day", "days", "month", "months", "year", "years", "cycles"),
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
    """A sentence that offers the known name nearest to a misspelt one, or else lists them."""
    names = list(known)
    word = str(word).lower()
    meant = [name for name in _SYNONYMS.get(word, ()) if name in names]
    if meant:
        return f"Did you mean '{meant[0]}'?"
    if re.search(r"inflat|(^|_)cpi($|_)", word):
        return _INFLATION
    for pattern, (name, advice) in _FALSE_FRIENDS.items():
        if name in names and re.search(pattern, word):
            return advice
    for name in get_close_matches(word, names):
        typed, offered = set(word.split("_")), set(name.split("_"))
        if not any(pair <= typed ^ offered for pair in _OPPOSITES):
            other_unit = (typed - offered) & _UNITS and (offered - typed) & _UNITS
            return f"Did you mean '{name}'?{' Its unit differs: convert the value.' if other_unit else ''}"
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."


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
