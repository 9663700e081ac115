"""The one error that users are meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_OTHER_WORDS = {
    **dict.fromkeys(["price", "cost"], ("capex", "buy_price")),
    **dict.fromkeys(["solar", "panel", "panels"], ("pv",)),
    **dict.fromkeys(["turbine", "turbines", "wt"], ("wind",)),
    **dict.fromkeys(["generator", "genset", "dg"], ("diesel",)),
    **dict.fromkeys(["storage", "bess"], ("battery",)),
    **dict.fromkeys(["houses", "households", "quantity"], ("count",)),
    "lat": ("latitude",),
    "lon": ("longitude",),
}


class InputError(ValueError):
    """A mistake in a study or an input file. The message gives the cause and the remedy."""


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Name the site or file that an InputError raised in the block is about."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{subject}: {error}") from None


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a misspelt one, or else lists them."""
    names = list(known)
    word = str(word).lower()
    meant = [name for name in _OTHER_WORDS.get(word, ()) if name in names]
    if nearest := meant or get_close_matches(word, names, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."


def listing(mistakes: list[str], most: int = 200) -> str:
    """One message for several mistakes."""
    if len(mistakes) == 1:
        return mistakes[0]
    more = [f"... and {len(mistakes) - most} more"] if len(mistakes) > most else []
    return "\n  ".join([f"{len(mistakes)} mistakes:", *mistakes[:most], *more])
