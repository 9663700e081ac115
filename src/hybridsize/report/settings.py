"""A study's keys and their values, in words.

assets/keys.csv has each key's label, the form of its numbers, and the values that go without saying. A key
that it lacks is still shown, under its own name.
"""

import csv
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any, NamedTuple

from hybridsize.errors import capitalised
from hybridsize.report import wording
from hybridsize.report.blocks import ASSETS

Key = tuple[str, ...]  # from the top of the study


class Setting(NamedTuple):
    name: str  # the end of its dotted key
    label: str
    form: str = "{0}"  # with a % in it, the value is a share
    unsaid: str = ""  # `*` for any value

    @property
    def factor(self) -> int:
        return 100 if "%" in self.form else 1

    def unit(self, money: str, fuel: str) -> str:
        return self.form.format("", "", money=money, fuel=wording.fuel_unit(fuel)).strip()

    def text(self, value: Any, money: str, fuel: str = "litre") -> str:
        """An input is shown as it was given, and not rounded as a result is."""

        def worded(part: Any) -> str:
            return self.text(part, money, fuel)

        def filled(*numbers: float) -> str:
            form = self.form.replace("years", "year") if numbers == (1,) else self.form
            exact = (wording.short(self.factor * number, 9 if abs(number) > 1 else 6) for number in numbers)
            return form.format(*exact, "", money=money, fuel=wording.fuel_unit(fuel))

        match value:
            case bool():
                return "yes" if value else "no"
            case int() | float():
                return filled(value)
            case {"file": file}:
                return f"as in {worded(file)}"
            case {"price": price, "per": per}:  # a demand charge
                unit = "kVA" if value.get("power_factor") else "kW"
                terms = _given(value | {"price": None, "per": None})
                return f"{wording.short(price, 9)} {money} per {unit} a {per}" + f" ({terms})" * bool(terms)
            case {"price": price}:  # a tier
                end = value.get("up_to_kwh")
                return worded(price) + (f" up to {wording.short(end, 9)} kWh a month" if end else " beyond")
            case dict() if self.name == "periods":
                return ", ".join(
                    f"{name} ({_given(own) or 'all other hours'})" for name, own in value.items()
                )
            case dict():
                return "; ".join(
                    f"{wording.in_a_sentence(name)}: {worded(own)}" for name, own in value.items()
                )
            case [[_, _], *_]:
                return ", ".join(filled(*point) for point in value)
            case list() if len(value) == 24 and "{money}" in self.form:
                spans = (next(hours) for _, hours in groupby(range(24), value.__getitem__))
                return ", ".join(f"{worded(value[hour])} from {hour:02}:00" for hour in spans)
            case [_, *_]:
                return wording.listed(map(worded, value))
        return str(value or "none")


def _given(keys: Mapping[str, Any]) -> str:
    """Those of a tariff's period or demand charge that are set."""
    plain = Setting("", "")
    texts = {key: _given(own) if isinstance(own, dict) else plain.text(own, "") for key, own in keys.items()}
    return "; ".join(f"{key.replace('_', ' ')}: {text}" for key, text in texts.items() if keys[key])


with (ASSETS / "keys.csv").open(encoding="utf-8", newline="") as _stream:
    _DECLARED = {row["name"]: Setting(**row) for row in csv.DictReader(_stream, delimiter="|", restval="")}
_ORDER = {name: k for k, name in enumerate(_DECLARED)}


def _declared(key: Key) -> Setting | None:
    return _DECLARED.get(".".join(key[-2:])) or _DECLARED.get(key[-1])


def of(key: Key) -> Setting:
    return _declared(key) or Setting(key[-1], capitalised(" ".join(key[2:] or key[-1:]).replace("_", " ")))


def name(key: Key) -> str:
    """Within a sentence, with its component: `diesel fuel price`."""
    words = key if key[0] == "load_growth" else key[1:] or key
    return wording.in_a_sentence(" ".join(words)).replace(" irr", " IRR")


def said(keys: Mapping[str, Any], above: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Each key that is worth saying, in the order of keys.csv. Prices by the kind of day are one value."""
    idle = ["min_count", "max_count", "step"] if isinstance(keys.get("count"), int) else []
    idle += ["setpoint_soc"] if keys.get("strategy") in ("battery-first", "load-following") else []
    for word in sorted(keys, key=lambda word: _ORDER.get(of((*above, word)).name, len(_ORDER))):
        key, value = (*above, word), keys[word]
        if isinstance(value, dict) and (above == ("components",) or not _declared(key)):
            yield from said(value, key)
        elif of(key).unsaid != "*" and word not in idle:
            yield key, value
