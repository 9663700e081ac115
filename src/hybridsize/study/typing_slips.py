"""Slips of typing that leave a study valid but change its meaning. Only its text shows them."""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise

import yaml

Keys = tuple[str, ...]
# Keys under which nothing need follow, and keys whose own keys are such headings or are free text.
_HEADINGS = {"components", "economics", "labels", "site_defaults", "scenarios", "sensitivity", "report"}
_HEADINGS |= {"nasa_power"}
_PARENTS_OF_HEADINGS = {"sites", "components", "scenarios", "optimizers", "labels"}
_FULL_LISTS = (12, 24)  # months or hours, whose count is checked


def in_document(node: yaml.Node, refused: Collection[str], keys: Keys = ()) -> Iterator[str]:
    """Keys that are `refused` as unknown have a message already."""
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            inner = (*keys, key.value)
            is_heading = key.value in _HEADINGS or _PARENTS_OF_HEADINGS & set(keys[-1:])
            if _is_blank(value) and not is_heading and key.value not in refused:
                yield (
                    f"line {key.start_mark.line + 1}: {'.'.join(inner)} is left blank, which means null: no "
                    "value, or no limit. Give a value, remove the line, or write null if that is meant."
                )
            yield from in_document(value, refused, inner)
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
            yield from in_document(item, refused, keys)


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
        return next(
            (list(pair) for pair in pairwise(runs[0]) if re.fullmatch(doubtful, ",".join(pair))), None
        )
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
