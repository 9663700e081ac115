"""Sites into batches, so that starting jobs does not take longer than doing them."""

import hashlib
from collections.abc import Iterable, Iterator


def usual_size(sites: int) -> int:
    # Halving round numbers of sites gives batches of about 250 or 310. A limit near those would split some
    # and not others, for more jobs of unequal length.
    return 1 if sites <= 12 else 32 if sites <= 240 else 360


def batches(sites: Iterable[str], most: int) -> list[list[str]]:
    """Halve the sites by the bits of their names' hashes, until no batch has more than `most`.

    So a site that is added, removed or edited disturbs only the batch that it falls in.
    """
    hashed = sorted((int.from_bytes(hashlib.sha256(site.encode()).digest()), site) for site in sites)
    return list(_halved(hashed, most, 255))


def _halved(hashed: list[tuple[int, str]], most: int, bit: int) -> Iterator[list[str]]:
    if len(hashed) > most:
        for side in (0, 1):
            yield from _halved([entry for entry in hashed if entry[0] >> bit & 1 == side], most, bit - 1)
    elif hashed:
        yield [site for _, site in hashed]
