"""Changes by a signed percentage, such as `fuel_price: +20%`, of the value that a site has."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel

from hybridsize.errors import InputError
from hybridsize.keys import factor_in, is_share

Keys = dict[str, Any]
Key = tuple[str, ...]


def leaves(keys: Keys) -> Iterator[tuple[Key, Any]]:
    """Each value that is no mapping, under the words of its dotted key."""
    for name, value in keys.items():
        for key, leaf in leaves(value) if isinstance(value, dict) else [((), value)]:
            yield (name, *key), leaf


def model_under(model: type[BaseModel], key: Any) -> type[BaseModel] | None:
    """The mapping that a key holds, if it holds one."""
    annotation = field.annotation if (field := model.model_fields.get(key)) else None
    arms = get_args(annotation) or [annotation]
    return next(
        (arm for arm in arms if isinstance(arm, type(BaseModel)) and issubclass(arm, BaseModel)), None
    )


def split(model: type[BaseModel], keys: Keys) -> tuple[Keys, Keys]:
    """A mapping's plain values, and its changes. The percentage of a share or a rate is a plain value."""
    plain, changes = Keys(), Keys()
    for key, value in keys.items():
        if isinstance(value, dict) and (inner := model_under(model, key)) and key != "options":
            plain[key], own = split(inner, value)
            changes |= {key: own} if own else {}
        elif key in model.model_fields and factor_in(value) is not None and not is_share(model, key):
            changes[key] = value
        else:
            plain[key] = value
    return plain, changes


def applied(changes: Keys, below: Any, path: str = "") -> Keys:
    """The changes as values. Each needs a value to change."""
    found = {}
    for key, change in changes.items():
        value = (below or {}).get(key)
        if isinstance(change, dict):
            found[key] = applied(change, value, f"{path}{key}.")
        elif (new := scaled(value, change)) is None:
            raise InputError(f"{path}{key}: {why_not(value, change)}")
        else:
            found[key] = new
    return found


def scaled(value: Any, change: str) -> Any:
    """A number, or a tariff of several. None if the value has nothing that the change could scale."""
    factor = factor_in(change)
    assert factor is not None
    if isinstance(value, dict) and "price" in value:  # a tier or a demand charge, whose limits stay
        price = scaled(value["price"], change)
        return None if price is None else value | {"price": price}
    if isinstance(value, list | dict) and "file" not in value:
        entries = dict(enumerate(value)) if isinstance(value, list) else value
        new = {key: scaled(entry, change) for key, entry in entries.items()}
        whole = {key: entries[key] if entry is None else entry for key, entry in new.items()}
        if all(entry is None for entry in new.values()):
            return None
        return list(whole.values()) if isinstance(value, list) else whole
    # Rounded, so that it is the very number that the user would have typed.
    return float(f"{value * factor:.12g}") if type(value) in (int, float) and value else None


def why_not(value: Any, change: str) -> str:
    state = "has no value" if value is None else "is 0" if value == 0 else "is not a number"
    return f"it {state}, so {change} cannot change it. Give the new value itself."
