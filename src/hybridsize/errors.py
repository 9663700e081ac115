"""The one error that users are meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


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
    if nearest := get_close_matches(str(word).lower(), names, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."


def listing(mistakes: list[str], most: int = 200) -> str:
    """One message for several mistakes."""
    if len(mistakes) == 1:
        return mistakes[0]
    more = [f"... and {len(mistakes) - most} more"] if len(mistakes) > most else []
    return "\n  ".join([f"{len(mistakes)} mistakes:", *mistakes[:most], *more])
