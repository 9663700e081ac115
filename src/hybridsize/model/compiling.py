"""How the step is compiled, and where the compiled code is kept."""

import hashlib
import tempfile
import threading
from collections.abc import Callable, Collection, Mapping
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
import numba.extending
import numpy as np
import platformdirs

_numba: Any = numba  # its own annotations would hide those of the functions that it compiles
Function = TypeVar("Function", bound=Callable[..., Any])

LANES = 64  # designs that are stepped together
# Nothing is reordered or fused, so a design gives the same bits in any lane, company and kernel.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"nnan", "ninf", "nsz"}}
# Flags for inlined functions. With plain True and False, numba would compile the function again for each.
YES, NO = cast(bool, np.True_), cast(bool, np.False_)
_CHOOSING_A_FOLDER = threading.Lock()
_CODE = b"".join(
    Path(__file__).with_name(name).read_bytes() for name in ("compiling.py", "step.py", "kernel.py")
)


def inlined(function: Function) -> Function:
    """The compiler then strips it of what its caller's constants rule out."""
    return _numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function)


@inlined
def bits(amount: float) -> Any:
    """Zero only for zero. Joining these with `|` is the cheapest way to ask whether any lane has some."""
    return np.float64(amount).view(np.int64) << 1  # less the sign, since a zero may have either


def kept_on_disk(function: Function, variant: object = "") -> Function:
    """Compile a function that Python calls.

    numba does not notice a change in another file, nor keep two processes' variants apart. So each variant of
    each version of the code has a folder of its own.
    """
    name = hashlib.sha256(_CODE + f"{function.__name__} {variant}".encode()).hexdigest()[:16]
    with _CHOOSING_A_FOLDER:  # numba has one setting for all threads
        usual = _numba.config.CACHE_DIR
        _numba.config.CACHE_DIR = str(_cache_folder(usual) / name)
        try:
            compiled = _numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **OPTIONS)(function)
        finally:
            _numba.config.CACHE_DIR = usual

    def call(*arguments: object) -> object:
        try:
            return compiled(*arguments)
        except (EOFError, UnpicklingError):  # the cache was cut short, and is made again
            for path in Path(compiled.stats.cache_path).glob("*.nb?"):
                path.unlink(missing_ok=True)
            return compiled(*arguments)

    return cast(Function, call)


def _cache_folder(chosen: str) -> Path:
    """NUMBA_CACHE_DIR, or the user's cache folder. If that cannot be written, one that lasts for this run."""
    try:
        folder = Path(chosen or platformdirs.user_cache_path("hybridsize") / "kernel")
        folder.mkdir(parents=True, exist_ok=True)
        Path(tempfile.mkdtemp(dir=folder)).rmdir()
    except (OSError, RuntimeError):  # the latter if there is no home folder
        return Path(_temporary_folder().name)
    return folder


@cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="hybridsize-", ignore_cleanup_errors=True)


# A block is an array [row, lane], in which a named tuple of numbers lies across neighbouring rows. These two
# spell out the loop over its fields, since the compiler vectorises across lanes only what has no inner loop.


def reader(kind: Any, row: int) -> Any:
    """Makes `read(block, lane)`, which gives the `kind` of tuple that begins at this row."""
    result = _numba.types.NamedUniTuple(_numba.float64, len(kind._fields), kind)

    def read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = _places(context, builder, signature, arguments, range(row, row + len(kind._fields)))
        return context.make_tuple(builder, result, [builder.load(place) for place in places])

    return _numba.extending.intrinsic(lambda _, block, lane: (result(block, lane), read))


def writer(rows: Mapping[str, int], how: Callable[[str], Callable[[float, float], float]]) -> Any:
    """Makes `write(block, lane, values)`. It sets each field that has a row to `how(field)(old, new)`."""
    of_two_numbers = _numba.float64(_numba.float64, _numba.float64)

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        fields = {k: name for k, name in enumerate(signature.args[2].fields) if name in rows}
        places = _places(context, builder, signature, arguments, [rows[name] for name in fields.values()])
        for (k, name), place in zip(fields.items(), places, strict=True):
            old, new = builder.load(place), builder.extract_value(arguments[2], k)
            builder.store(context.compile_internal(builder, how(name), of_two_numbers, (old, new)), place)
        return context.get_dummy_value()

    return _numba.extending.intrinsic(
        lambda _, block, lane, values: (_numba.void(block, lane, values), write)
    )


def _places(context: Any, builder: Any, signature: Any, arguments: Any, rows: Collection[int]) -> list[Any]:
    block = context.make_array(signature.args[0])(context, builder, arguments[0])
    lane = builder.gep(block.data, [arguments[1]], inbounds=True)
    return [
        builder.gep(lane, [context.get_constant(_numba.intp, row * LANES)], inbounds=True) for row in rows
    ]
