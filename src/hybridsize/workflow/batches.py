"""Sites into batches, so that starting jobs does not take longer than doing them."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence

_KIND_BYTES = 8


def usual_size(sites: int, share_cells: bool = False) -> int:
    # Halving round numbers of sites gives batches of about 250 or 310. A limit near those would split some
    # and not others, for more jobs of unequal length.
    if share_cells and 240 < sites <= 4000:
        return 180  # whole cells make batches unequal, so it takes more of them to keep the cores busy
    return 1 if sites <= 12 else 32 if sites <= 240 else 360


def batches(
    sites: Iterable[str], most: int, kinds: Mapping[str, Sequence[object]] | None = None
) -> list[list[str]]:
    """Halve the sites by the bits of their names' hashes, until no batch has more than `most`.

    So a site that is added, removed or edited disturbs only the batch that it falls in. The hashes of a
    site's `kinds`, such as its weather cell and its load, come before its name's. That keeps together the
    sites whose work is done once for all.
    """
    hashed = sorted((_hash(site, (kinds or {}).get(site, ())), site) for site in sites)
    return list(_halved(hashed, most, 255))


def _hash(site: str, kinds: Sequence[object]) -> int:
    first = b"".join(hashlib.sha256(str(kind).encode()).digest()[:_KIND_BYTES] for kind in kinds)
    return int.from_bytes(first + hashlib.sha256(site.encode()).digest()[len(first) :])


def _halved(hashed: list[tuple[int, str]], most: int, bit: int) -> Iterator[list[str]]:
    if len(hashed) > most:
        for side in (0, 1):
            yield from _halved([entry for entry in hashed if entry[0] >> bit & 1 == side], most, bit - 1)
    elif hashed:
        yield [site for _, site in hashed]
