"""A user's own optimizer: a file with `optimize(run, **settings)`, which calls `run.score`."""

import ast
import inspect
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from hybridsize.errors import InputError, suggest
from hybridsize.optimizers.metaheuristics.algorithms import Penalty
from hybridsize.optimizers.metaheuristics.trial import Scored, Trial

_OFFERED = ("lower", "upper", "rng", "first", "iterations", "clip", "stride", "best", "evaluations", "budget")
_BY_NAME = ("import_module", "__import__")


class _BudgetSpent(BaseException):
    """Ends the user's function. It is no Exception, so that their `except Exception` lets it pass."""


class PluginRun:
    """A Trial with a `score` that answers at once, so that the user's optimizer can be a plain function."""

    def __init__(self, trial: Trial, simulate: Callable[[np.ndarray], Scored]) -> None:
        self._trial, self._simulate = trial, simulate

    def __getattr__(self, name: str) -> Any:
        if name not in _OFFERED:
            raise AttributeError(f"run has no '{name}'. {suggest(name, ['score', *_OFFERED])}")
        return getattr(self._trial, name)

    def score(self, positions: Any) -> Any:
        """A score for each row, or one score for one position."""
        x, trial = np.asarray(positions, dtype=float), self._trial
        if x.ndim not in (1, 2) or x.shape[-1] != len(trial.lower):
            raise InputError(
                f"run.score was given shape {x.shape}. Give it a row for each design, with a column for "
                f"each of the {len(trial.lower)} counts in run.lower."
            )
        if np.isnan(x).any():
            raise InputError("run.score was given NaN. Look for a 0/0 or an inf - inf in the move.")
        rows = np.atleast_2d(x)
        admitted = trial.admit(rows)
        scores = trial.record(admitted, self._simulate(admitted)) if len(admitted) else np.empty(0)
        if trial.spent:
            raise _BudgetSpent
        return scores if x.ndim == 2 else float(scores[0])


def drive(
    file: Path, settings: dict[str, Any], trial: Trial, simulate: Callable[[np.ndarray], Scored]
) -> None:
    """Run the file's optimizer until it returns or has spent its budget."""
    keywords = {key: value for key, value in settings.items() if key not in Penalty.model_fields}
    try:
        with _own_modules(file):
            _optimizer(file, keywords)(PluginRun(trial, simulate), **keywords)
    except _BudgetSpent:
        return
    except (Exception, SystemExit) as error:
        raise InputError(_explained(error, file)) from None
    if not trial.evaluations:
        raise InputError(f"{file.name}: optimize scored no design. It must call run.score(x).")


@contextmanager
def _own_modules(file: Path) -> Iterator[None]:
    """Let the file import the modules beside it. They too are loaded afresh, and from their source."""
    path, writes_none, before = sys.path.copy(), sys.dont_write_bytecode, set(sys.modules)
    sys.path.append(str(file.parent))  # last, so that a stray `random.py` hides nothing
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.path[:], sys.dont_write_bytecode = path, writes_none
        if imported := sys.modules.keys() - before:
            _forget(imported, {module.resolve() for module in modules_of(file).values()})


def _forget(names: set[str], files: set[Path]) -> None:
    """Unload those of these modules that came from these files, and the packages that they are in."""
    sources = {name: getattr(sys.modules[name], "__file__", None) for name in names}
    own = [name for name, path in sources.items() if path and Path(path).resolve() in files]
    packages = {name.split(".")[0] for name in own}
    for name in names:
        if name.split(".")[0] in packages:
            del sys.modules[name]


def _optimizer(file: Path, keywords: dict[str, Any]) -> Callable[..., object]:
    """The file's function, loaded afresh so that nothing is carried from one run to the next."""
    module = sys.modules["hybridsize_plugin"] = ModuleType("hybridsize_plugin")  # dataclasses look it up
    module.__file__ = str(file)
    exec(compile(file.read_bytes(), file, "exec"), vars(module))
    if not callable(optimize := getattr(module, "optimize", None)):
        raise InputError("it has no function named optimize. Define optimize(run).")
    signature = inspect.signature(optimize)
    try:
        signature.bind("run", **keywords)
    except TypeError as error:
        raise InputError(f"optimize{signature} does not fit the study's settings: {error}.") from None
    return optimize


def _explained(error: BaseException, file: Path) -> str:
    """The error, at the last line of the user's file that led to it."""
    lines = [at.lineno for at in traceback.extract_tb(error.__traceback__) if at.filename == str(file)]
    cause = str(error)
    if isinstance(error, SyntaxError) and error.filename == str(file):
        lines, cause = [error.lineno], error.msg
    where = f"{file.name}, line {lines[-1]}" if lines else file.name
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{where}: {kind}{cause}"


def modules_of(file: Path) -> dict[str, Path]:
    """The user's own modules that the file imports, found without running its code.

    Each is under a path from the optimizer's folder at which the optimizer would find it.
    """
    roots, found, pending = [file.parent], dict[str, Path](), [file]
    while pending:
        nodes = _nodes(source := pending.pop())
        roots += _folders_named(nodes, source.parent)
        for level, name in _imports(nodes):
            for root in source.parents[level - 1 : level] if level else roots:
                for module in _files(root, name):
                    if module != file and module not in found.values():
                        homes = [file.parent, *(reversed(roots) if level else ()), root]
                        home = next(filter(module.is_relative_to, homes))
                        found[module.relative_to(home).as_posix()] = module
                        pending.append(module)
    return dict(sorted(found.items()))


def _nodes(source: Path) -> list[ast.AST]:
    try:
        return list(ast.walk(ast.parse(source.read_bytes())))
    except (OSError, SyntaxError, ValueError, RecursionError):
        return []  # running it will say what is wrong


def _imports(nodes: list[ast.AST]) -> Iterator[tuple[int, str]]:
    """The number of leading dots and the name, of whatever may be a module."""
    for node in nodes:
        match node:
            case ast.Import(names):
                yield from ((0, each.name) for each in names)
            case ast.ImportFrom(module, names, level):
                yield from ((level, f"{module or ''}.{each.name}".lstrip(".")) for each in names)
            case ast.Call(ast.Name(id=call) | ast.Attribute(attr=call), [ast.Constant(str(name)), *_]):
                if call in _BY_NAME:
                    yield 0, name


def _folders_named(nodes: list[ast.AST], folder: Path) -> list[Path]:
    """Those that the code may add to `sys.path`, such as `lib` beside it or beside its folder."""
    if not any(isinstance(node, ast.Attribute) and ast.unparse(node) == "sys.path" for node in nodes):
        return []
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    paths = [os.path.normpath(base / text) for base in (folder, folder.parent) for text in [".", *texts]]
    return [Path(path) for path in filter(os.path.isdir, paths) if "site-packages" not in path]


def _files(root: Path, name: str) -> Iterator[Path]:
    """The module of this dotted name, and the packages that it is in."""
    for word in filter(str.isidentifier, name.split(".")):
        root /= word
        yield from filter(os.path.isfile, (root / "__init__.py", root.with_suffix(".py")))
