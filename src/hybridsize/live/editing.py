"""One key of a study's text is changed, and every other character stays where it is.

A round trip through a YAML library would keep the comments, but respace them, and read `010` in its own way.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

import yaml

from hybridsize.errors import InputError
from hybridsize.study import document
from hybridsize.study.layers import MAIN_KEYS

Words = Sequence[str]  # the keys down to a value. In a list, an entry's is its number from 1
ABSENT: Any = object()


def value_at(data: Any, words: Words) -> Any:
    """As it is written, or ABSENT."""
    for above, word in zip(("", *words), words, strict=False):
        data = _as_keys(above, data).get(word, ABSENT)
    return data


def changed(text: str, words: Words, value: Any) -> str:
    """The text with this value under these keys. ABSENT removes the key."""
    data = document.parse(text)
    if value_at(data, words) == value:
        return text
    wanted = document.parse(document.dump(_with(data, words, value)))  # in which a name such as 7 is text
    new = _spliced(text, document.nodes(text), words, wanted)
    try:
        if document.parse(new) == wanted:
            return new
    except InputError:
        pass
    raise InputError(
        f"{'.'.join(words)} cannot be changed here without changing other keys, as where a YAML anchor (&) "
        "shares it. Change it in the file."
    )


def _as_keys(above: str, value: Any) -> dict[str, Any]:
    """The mapping for which a list or a short form stands, such as `load: meter.csv`."""
    if isinstance(value, dict):
        return value
    if above == "load" and isinstance(value, list):
        return {str(number): part for number, part in enumerate(value, 1)}
    main_key = MAIN_KEYS.get("load" if above.isdecimal() else above)
    return {main_key: value} if main_key and value not in (None, ABSENT) else {}


def _with(data: Any, words: Words, value: Any, above: str = "") -> Any:
    if not words:
        return value
    keys = _as_keys(above, data)
    inner = _with(keys.get(words[0]), words[1:], value, words[0])
    keys = {key: each for key, each in (keys | {words[0]: inner}).items() if each is not ABSENT}
    if above == "load" and isinstance(data, list):
        return list(keys.values())
    return keys if keys or len(words) > 1 or above not in ("loan", "existing", "weather") else ABSENT


def _spliced(text: str, node: Any, words: Words, wanted: Any) -> str:
    """`node` is a mapping or a list of loads, and `wanted` is what it is to hold."""
    if isinstance(node, yaml.SequenceNode):
        item, inner = node.value[int(words[0]) - 1], wanted[int(words[0]) - 1]
        if isinstance(item, yaml.MappingNode) and words[1:]:
            return _spliced(text, item, words[1:], inner)
        return text[: item.start_mark.index] + _inline(inner) + text[_end(item) :]
    word = words[0]
    key, value = next((pair for pair in node.value if pair[0].value == word), (None, None))
    if key is None or value is None:
        return _added(text, node, word, wanted[word]) if word in wanted else text
    if word not in wanted:
        return _removed(text, node, key, _end_of_entry(text, key, value))
    is_own = value.start_mark.index > key.start_mark.index  # and no alias
    is_mapping = isinstance(value, yaml.MappingNode) and isinstance(wanted[word], dict)
    is_loads = isinstance(value, yaml.SequenceNode) and isinstance(wanted[word], list)
    if words[1:] and is_own and value.value and wanted[word] and (is_mapping or is_loads):
        return _spliced(text, value, words[1:], wanted[word])
    is_beside = (
        is_own and value.start_mark.line == key.start_mark.line and _end(value) > value.start_mark.index
    )
    start = value.start_mark.index if is_beside else key.end_mark.index
    return (
        text[:start]
        + ": " * (not is_beside)
        + _inline(wanted[word])
        + text[_end_of_entry(text, key, value) :]
    )


def _added(text: str, mapping: Any, key: str, value: Any) -> str:
    end = _end_of_entry(text, *mapping.value[-1])
    if mapping.flow_style:
        return f"{text[:end]}, {_inline({key: value})[1:-1]}{text[end:]}"
    is_heading = isinstance(value, dict | list)
    lines = document.dump({key: value}, default_flow_style=None if is_heading else False, width=math.inf)
    newline, indent = "\r\n" if "\r\n" in text else "\n", " " * mapping.value[0][0].start_mark.column
    end = _end_of_line(text, end)
    return text[:end] + "".join(newline + indent + line for line in lines.splitlines()) + text[end:]


def _removed(text: str, mapping: Any, key: Any, end: int) -> str:
    before, after = text[: key.start_mark.index], text[end:]
    if mapping.flow_style and key is mapping.value[-1][0]:
        return re.sub(r",\s*\Z", "", before) + after
    if mapping.flow_style:
        return before + re.sub(r"\A\s*,\s*", "", after)
    if before.rpartition("\n")[2].strip() or re.match(r"[ \t]*#", after):  # after a list's dash, or commented
        return before + after.lstrip()
    return before.rstrip(" ") + re.sub(r"\A[ \t]*(\r?\n)?", "", after)


def _inline(value: Any) -> str:
    return document.dump([value], default_flow_style=True, width=math.inf).strip()[1:-1]


def _end_of_entry(text: str, key: Any, value: Any) -> int:
    if alias := re.compile(r"\s*:\s*\*[^\s,\]}]+").match(text, key.end_mark.index):
        return alias.end()
    if isinstance(value, yaml.MappingNode) and not value.flow_style:
        return _end_of_entry(text, *value.value[-1])
    return _end(value)


def _end(node: Any) -> int:
    """A block's own end lies after the comments that follow it."""
    if isinstance(node, yaml.ScalarNode) or node.flow_style:
        return node.end_mark.index
    return _end(node.value[-1] if isinstance(node, yaml.SequenceNode) else node.value[-1][1])


def _end_of_line(text: str, start: int) -> int:
    return start + len(re.split(r"\r?\n", text[start:], maxsplit=1)[0])
