"""Downloading hourly weather from NASA POWER into a cache, a file for each grid cell and year."""

import calendar
import json
import math
import re
import ssl
import time
from collections.abc import Callable, Sequence
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from typing import Any, cast
from urllib.error import HTTPError, URLError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import certifi
from tenacity import RetryCallState, Retrying, retry_if_exception_type

from hybridsize.errors import InputError
from hybridsize.files import atomic

PARAMETERS = ("ALLSKY_SFC_SW_DWN", "T2M", "WS10M", "WS50M")
FIRST_YEAR = 2001
TIME_STANDARD = "UTC"
# Wind and temperature come in cells centred on multiples of these. Irradiance's have edges at whole degrees.
CELL_LATITUDE, CELL_LONGITUDE = 0.5, 0.625
ATTEMPTS = 6  # at the default pause, the waits outlast a limit of so many requests a minute
ATTEMPTS_OFFLINE = 2
TIMEOUT_S = 120
MAX_WAIT_S = 300
MAX_REPLY_BYTES = 20_000_000


class Unreachable(InputError):
    """The service gave no usable answer, so that asking it for another site is of no use either."""


class _Failure(Exception):
    """A request that brought no whole year, and how often it is worth making."""

    def __init__(self, cause: str, attempts: int = ATTEMPTS, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.attempts, self.wait_s = attempts, wait_s


def cache_files(latitude: float, longitude: float, years: Sequence[int], folder: Path) -> list[Path]:
    """Where a site's years are kept. Sites that get the same data from NASA get the same files."""
    north, east = cell(latitude, longitude)
    place = f"{abs(north):.3f}{'NS'[north < 0]}_{abs(east):.3f}{'EW'[east < 0]}"
    return [folder / f"power_{place}_{year}.csv" for year in years]


def time_standard(name: str) -> str | None:
    """The clock that was asked for, if this is the name of one of the `cache_files`. A reply may not say."""
    return TIME_STANDARD if re.fullmatch(r"power_[\d.]+[NS]_[\d.]+[EW]_\d{4}\.csv", name) else None


def fetch(
    latitude: float,
    longitude: float,
    years: Sequence[int],
    folder: Path,
    url: str,
    pause_s: float,
    say: Callable[[str], object],
) -> list[Path]:
    """Download those of a site's `cache_files` that are not there yet, and return them all."""
    if min(years) < FIRST_YEAR:
        raise InputError(
            f"NASA POWER's hourly data starts in {FIRST_YEAR}, not {min(years)}. Choose other `years`."
        )
    paths = cache_files(latitude, longitude, years, folder)
    wanted = [(year, path) for year, path in zip(years, paths, strict=True) if not path.is_file()]
    addresses = {path: _address(url, *cell(latitude, longitude), year) for year, path in wanted}
    for count, (year, path) in enumerate(wanted, 1):
        say(f"Downloading {path.name} from NASA POWER ({count} of {len(wanted)})")
        _pause(folder, pause_s)
        try:
            data = _get_with_retries(addresses[path], year, pause_s, say)
        except _Failure as failure:
            by_hand = [
                f"\n  {address}\n    as {each}" for each, address in addresses.items() if not each.is_file()
            ]
            raise Unreachable(
                f"NASA POWER's {year} could not be downloaded: {failure}. Try again later, give a `weather` "
                f"file, or download by hand in a browser and save{''.join(by_hand)}"
            ) from None
        with atomic(path) as draft:
            draft.write_bytes(data)
    return paths


def cell(latitude: float, longitude: float) -> tuple[float, float]:
    """The middle of the area that lies in the site's cell of both grids."""
    return _middle(latitude, CELL_LATITUDE, 90), _middle(longitude, CELL_LONGITUDE, 180)


def _middle(angle: float, size: float, limit: int) -> float:
    centre, degree = math.floor(angle / size + 0.5) * size, min(math.floor(angle), limit - 1)
    return round((max(centre - size / 2, degree) + min(centre + size / 2, degree + 1)) / 2, 3)


def _address(url: str, latitude: float, longitude: float, year: int) -> str:
    query = {
        "parameters": ",".join(PARAMETERS),
        "community": "RE",
        "latitude": latitude,
        "longitude": longitude,
        "start": f"{year}0101",
        "end": f"{year}1231",
        "format": "CSV",
        "time-standard": TIME_STANDARD,
    }
    return f"{url}{'&' if '?' in url else '?'}{urlencode(query, safe=',')}"


def _pause(folder: Path, pause_s: float) -> None:
    """Wait out the pause since the cache last changed, which spaces the requests of successive jobs too."""
    if folder.is_dir():
        time.sleep(min(max(folder.stat().st_mtime + pause_s - time.time(), 0), pause_s))


def _get_with_retries(address: str, year: int, pause_s: float, say: Callable[[str], Any]) -> bytes:
    """The wait doubles each time. Each failure says how often to try, and may ask for a longer wait."""

    def failure(state: RetryCallState) -> _Failure:
        return cast(_Failure, state.outcome and state.outcome.exception())

    retrying = Retrying(
        retry=retry_if_exception_type(_Failure),
        stop=lambda state: state.attempt_number >= failure(state).attempts,
        wait=lambda state: min(max(pause_s * 2**state.attempt_number, failure(state).wait_s), MAX_WAIT_S),
        before_sleep=lambda state: say(
            f"NASA POWER: {failure(state)}. Trying again in {state.upcoming_sleep:g} s"
        ),
        reraise=True,
    )
    return retrying(lambda: _whole_year(_get(address, year), year))


def _roots() -> ssl.SSLContext:
    """The system's roots, which may hold a company's own, and certifi's: Python on macOS may have none."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _get(address: str, year: int) -> bytes:
    request = Request(address, headers={"User-Agent": "hybridsize"})
    try:
        with urlopen(request, timeout=TIMEOUT_S, context=_roots()) as reply:
            data = reply.read(MAX_REPLY_BYTES)
            # Only a reply of the length announced is sure to be whole without a last line end.
            return data + b"\n" if reply.length == 0 and not data.endswith(b"\n") else data
    except HTTPError as error:
        with error:
            raise _refusal(error, year) from None
    except URLError as error:
        if isinstance(error.reason, ssl.SSLCertVerificationError):
            cause = (
                f"its certificate is not trusted ({error.reason.verify_message}). Check the computer's date. "
                "If your network inspects secure traffic, set SSL_CERT_FILE to the file of its certificate"
            )
            raise _Failure(cause, attempts=1) from None
        raise _Failure(f"there is no connection ({error.reason})", ATTEMPTS_OFFLINE) from None
    except (OSError, HTTPException):
        raise _Failure("the connection was cut") from None


def _refusal(error: HTTPError, year: int) -> Exception:
    if error.code == HTTPStatus.UNPROCESSABLE_ENTITY:
        return InputError(f"NASA POWER refused {year}: {_reasons(error)} Check the position and the `years`.")
    cause = f"the service answered {error.code} ({error.reason})"
    if error.code != HTTPStatus.TOO_MANY_REQUESTS and error.code < HTTPStatus.INTERNAL_SERVER_ERROR:
        return _Failure(cause, attempts=1)
    asked = error.headers.get("Retry-After", "")
    return _Failure(cause, wait_s=int(asked) if asked.isdecimal() else 0)


def _reasons(error: HTTPError) -> str:
    try:
        reply = json.loads(error.read(MAX_REPLY_BYTES))
        return " ".join(map(str, reply.get("messages") or [reply["header"]]))[:500]
    except (ValueError, LookupError, TypeError, AttributeError, OSError, HTTPException):
        return "it gave no reason."


def _whole_year(data: bytes, year: int) -> bytes:
    """A reply, if it has every hour of every parameter. What is cached is never asked for again."""
    _, found, table = data.decode(errors="replace").partition("YEAR,MO,DY,HR,")
    if not found:
        raise _Failure("the reply is a web page or a message, not a table of weather")
    names, *rows = (line.strip().split(",") for line in table.strip().split("\n"))
    hours = 24 * (365 + calendar.isleap(year))
    whole = sum(row[0] == str(year) and len(row) == 4 + len(names) for row in rows)
    # Without its line end, the last number may have lost digits.
    if whole != hours or not table.endswith("\n"):
        raise _Failure(f"the reply is incomplete, with {whole} of {hours} hours")
    if lacking := [name for name in PARAMETERS if name not in names]:
        raise _Failure(f"the reply lacks {', '.join(lacking)}")
    for name in PARAMETERS:
        if all(row[4 + names.index(name)].startswith("-999") for row in rows[-24:]):
            raise InputError(
                f"NASA POWER has not yet published {name} to the end of {year}. Choose earlier `years`."
            )
    return data
