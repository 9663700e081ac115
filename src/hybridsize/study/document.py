"""A study file's text to plain data, without YAML 1.1's surprises, and the slips that only its text shows."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice, pairwise
from pathlib import Path, PurePath
from typing import Any

import yaml

from hybridsize.errors import InputError
from hybridsize.tables.documents import decode

MAX_BYTES = 1_000_000
_MOST_VALUES = 2_000_000
_MOST_SLIPS = 10
_TAG = "tag:yaml.org,2002:"
_TEXT_KEYS = ("name", "sites", "currency", "column", "station", "group_by")
_MAPPINGS_OF_TEXT = ("labels", "columns", "site_columns")
# Keys under which nothing need follow, and keys whose own keys are such headings or are free text.
_HEADINGS = {"components", "economics", "labels", "site_defaults", "scenarios", "sensitivity", "report"}
_HEADINGS |= {"nasa_power"}
_PARENTS_OF_HEADINGS = {"sites", "components", "scenarios", "optimizers", "labels"}
_FULL_LISTS = (12, 24)  # months or hours, whose count is checked


class _Loader(yaml.SafeLoader):
    """Keys are text as typed, and so are `no`, `18:00` and dates. `010` is ten and `1e3` a number."""

    yaml_implicit_resolvers = {}

    def construct_document(self, node: yaml.Node) -> Any:
        if _size(node, {}) > _MOST_VALUES:
            raise InputError("its aliases expand to millions of values. Use site_defaults or a site table.")
        return super().construct_document(node)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(problem="a key must be plain text", problem_mark=key.start_mark)
            if key.value in seen:
                raise InputError(f"line {key.start_mark.line + 1}: '{key.value}' is given twice. Keep one.")
            seen.add(key.value)
        self.flatten_mapping(node)
        return {key.value: self._value(key.value, value) for key, value in node.value}

    def _value(self, key: str, node: yaml.Node) -> Any:
        """A name or a label stays as typed, though it looks like a number: `1.10`, `+233244`."""
        value = self.construct_object(node, deep=True)
        if key in _MAPPINGS_OF_TEXT and isinstance(node, yaml.MappingNode):
            return value | {name.value: _as_typed(each, value[name.value]) for name, each in node.value}
        return _as_typed(node, value) if key in _TEXT_KEYS else value


def _size(node: yaml.Node, known: dict[yaml.Node, int]) -> int:
    """The values that a node stands for. With aliases and merges, they may be more than memory holds."""
    if isinstance(node, yaml.ScalarNode):
        return 1
    if node not in known:
        known[node] = _MOST_VALUES  # for a node that holds itself
        inner = node.value if isinstance(node, yaml.SequenceNode) else (value for _, value in node.value)
        known[node] = 1 + sum(_size(each, known) for each in inner)
    return known[node]


def _as_typed(node: yaml.Node, value: Any) -> Any:
    if isinstance(node, yaml.SequenceNode):
        return list(map(_as_typed, node.value, value))
    return node.value if isinstance(value, int | float) else value


class _Dumper(yaml.SafeDumper):
    """Quotes any text that this loader, or the usual one, would read as something else."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


for _name, _pattern in {
    "null": r"~|null|Null|NULL|none|None|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9_]{0,30})",  # 007 stays text, which a key that needs a number still reads
    "float": r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[-+]?[0-9]+[eE][-+]?[0-9]+",
    "merge": "<<",
}.items():
    for _class in (_Loader, _Dumper):
        _class.add_implicit_resolver(_TAG + _name, re.compile(f"(?:{_pattern})$"), None)


def dump(data: Any, **style: Any) -> str:
    return yaml.dump(data, Dumper=_Dumper, allow_unicode=True, sort_keys=False, **style)


def nodes(text: str) -> Any:
    """The text's structure, with the place of each key and value in it."""
    return yaml.compose(text, _Loader)


def parse(text: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        remedy = "Check the indentation, colons, brackets and quotes on that line and the one before."
        if "\\t" in str(error.problem):
            remedy = "Indent with spaces, not tabs."
        raise InputError(f"line {mark.line + 1 if mark else 1}: {error.problem}. {remedy}") from None
    except InputError:
        raise
    except (yaml.YAMLError, RecursionError, ValueError):
        raise InputError("cannot be read as YAML. Save the study as plain text.") from None


def plain(value: Any) -> Any:
    """A copy of a value from Python, as a file would have given it: keys are text, and arrays are lists."""
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if hasattr(value, "tolist"):  # NumPy's and pandas' numbers and arrays
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [plain(each) for each in value]
    return str(value) if isinstance(value, PurePath) else value


def _text(path: Path) -> str:
    # Text pasted from a web page is often indented with no-break spaces.
    return decode(path.read_bytes()).replace("\xa0", " ")


def read(path: Path) -> dict[str, Any]:
    if path.is_dir():
        raise InputError(f"it is a folder. Name the study file in it, such as {path / 'study.yaml'}.")
    if path.suffix.lower() in (".csv", ".xlsx", ".xls"):
        raise InputError("it is a table, not a study. Name it under `sites:` in one: see `hybridsize init`.")
    if not path.is_file():
        raise InputError("there is no such study file. Check the path, or make one with `hybridsize init`.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError("a study file may be 1 MB at most. Put the sites in a CSV or xlsx table.")
    data = parse(_text(path))
    if not isinstance(data, dict):
        raise InputError("a study file holds keys such as `sites:`. `hybridsize init FOLDER` writes one.")
    return data


def cautions(path: Path, settled: Collection[str]) -> list[str]:
    """Slips of typing that leave a study valid but change its meaning.

    Nothing is said of the keys that are `settled`, each a name or a dotted key: refused, or overridden.
    """
    slips = _slips(nodes(_text(path)), settled)
    return [f"{path.name}: {slip}" for slip in islice(slips, _MOST_SLIPS)]


def _slips(node: yaml.Node | None, settled: Collection[str], keys: tuple[str, ...] = ()) -> Iterator[str]:
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            inner = (*keys, key.value)
            if key.value in settled or ".".join(inner) in settled:
                continue
            is_heading = key.value in _HEADINGS or _PARENTS_OF_HEADINGS & set(keys[-1:])
            if _is_blank(value) and not is_heading:
                yield (
                    f"line {key.start_mark.line + 1}: {'.'.join(inner)} is left blank, which means null: no "
                    "value, or no limit. Give a value, remove the line, or write null if that is meant."
                )
            yield from _slips(value, settled, inner)
    elif isinstance(node, yaml.SequenceNode):
        if split := _split_number(node):
            yield (
                f"line {node.start_mark.line + 1}: in {'.'.join(keys)}, {','.join(split)} is read as the "
                f"separate values {' and '.join(split)}. If it is one number, write it with a decimal point "
                "and no comma. If not, put a space after the comma."
            )
        if keys == ("optimizers",):
            yield from _repeated_optimizers(node)
        for item in node.value:
            yield from _slips(item, settled, keys)


def _is_blank(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and node.value == "" and node.style is None


def _split_number(node: yaml.SequenceNode) -> list[str] | None:
    """The pieces of the first number that a comma seems to have cut, as in `[900, 1,200]` or `[0,5, 1]`."""
    items = node.value
    if len(items) in (0, *_FULL_LISTS) or not all(isinstance(item, yaml.ScalarNode) for item in items):
        return None
    runs = [[items[0].value]]  # of items with no space between them
    for before, item in pairwise(items):
        if item.start_mark.index > before.end_mark.index + 1:
            runs.append([])
        runs[-1].append(item.value)
    if len(runs) == 1:
        # With no space anywhere, `[100,200]` is an ordinary list. `[1,200]` and `[0,05]` are not.
        doubtful = r"[1-9],\d{3}|\d+,0\d+%?"
        runs = [list(pair) for pair in pairwise(runs[0])]
    else:
        doubtful = r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?|\d,\d+%?|\d+,0\d+%?"
    return next((run for run in runs if re.fullmatch(doubtful, ",".join(run))), None)


def _repeated_optimizers(node: yaml.SequenceNode) -> Iterator[str]:
    names = [
        name.value
        for item in node.value
        for name in ([key for key, _ in item.value] if isinstance(item, yaml.MappingNode) else [item])
        if isinstance(name, yaml.ScalarNode)
    ]
    for name in dict.fromkeys(name for name in names if names.count(name) > 1):
        yield (
            f"optimizers: '{name}' is listed more than once, and runs once, with the last settings given. "
            "Keep one, and try other settings in another study."
        )
