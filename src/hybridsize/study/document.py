"""A study file's text to plain data, without YAML 1.1's surprises."""

import re
from itertools import islice
from pathlib import Path
from typing import Any

import yaml

from hybridsize.errors import InputError
from hybridsize.keys import refused_keys
from hybridsize.study import typing_slips
from hybridsize.tables import decode

MAX_BYTES = 1_000_000
_MOST_SLIPS = 10
_TAG = "tag:yaml.org,2002:"
_TEXT_KEYS = ("name", "sites", "currency", "column", "station", "group_by")
_MAPPINGS_OF_TEXT = ("labels", "columns", "site_columns")


class _Loader(yaml.SafeLoader):
    """Keys are text as typed, and so are `no`, `18:00` and dates. `010` is ten and `1e3` a number."""

    yaml_implicit_resolvers = {}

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


def dump(data: Any) -> str:
    return yaml.dump(data, Dumper=_Dumper, allow_unicode=True, sort_keys=False)


def parse(text: str) -> Any:
    try:
        data = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        remedy = (
            "Indent with spaces, not tabs."
            if "\\t" in str(error.problem)
            else ("Check the indentation, colons, brackets and quotes on that line and the one before.")
        )
        raise InputError(f"line {mark.line + 1 if mark else 1}: {error.problem}. {remedy}") from None
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("cannot be read as YAML. Save the study as plain text.") from None
    _refuse_nested_aliases(data)
    return data


def _refuse_nested_aliases(data: Any) -> None:
    """Aliases of aliases let a small file stand for more values than memory holds."""
    pending, seen = [data], 0
    while pending:
        value = pending.pop()
        if isinstance(value, dict | list):
            pending.extend(value.values() if isinstance(value, dict) else value)
        if (seen := seen + 1) > 2 * MAX_BYTES:
            raise InputError("its aliases expand to millions of values. Use site_defaults or a site table.")


def cautions(path: Path, refusal: str = "") -> list[str]:
    """What is likely a slip in a study file that `read` has taken, beside what its `refusal` says."""
    root = yaml.compose(_text(path), _Loader)
    found = typing_slips.in_document(root, refused_keys(refusal)) if root else ()
    return [f"{path.name}: {slip}" for slip in islice(found, _MOST_SLIPS)]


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
