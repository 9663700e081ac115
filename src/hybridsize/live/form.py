"""The page's fields, from the study's schema and the report's labels, so that a new key appears by itself."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from hybridsize.errors import InputError
from hybridsize.keys import Closed, Ratio, as_written, listed, number_in
from hybridsize.live.editing import ABSENT, Words, value_at
from hybridsize.report import settings, wording
from hybridsize.study import document
from hybridsize.study.checks import Mistakes
from hybridsize.study.load_keys import LoadSource
from hybridsize.study.resolve import Resolved
from hybridsize.study.schema import Goal, Site, StudyFile, parts_of
from hybridsize.study.setups import Assumptions, Constraints, Overrides
from hybridsize.study.views import map_files
from hybridsize.study.weather_keys import WeatherSource
from hybridsize.technologies.units import Priced, Technology

# What most users set. The rest is a click away, unless the study has it.
_ASKED = re.compile(
    r"latitude|longitude|load\.(\d+\.)?(shape|daily_kwh)|load_growth\.rate|systems|max_lpsp|max_capex"
    r"|min_(renewable_fraction|availability)|economics\.(currency|discount_rate|years|tariff)"
    r"|components\..*\.(rated_kw|capacity_kwh|fuel_price|buy_price|sell_price)"
)
_ON_A_SLIDER = re.compile(
    r"components\.(?!inverter).*\.(capex|capex_per_kwh?|fuel_price|buy_price)|economics\.discount_rate"
    r"|load\.(\d+\.)?daily_kwh|max_capex"
)
_SHARES_ON_A_SLIDER = {"max_lpsp": 10, "min_renewable_fraction": 100}  # each up to this percentage
_OF_THE_STUDY = ("systems", "max_lpsp", *Goal.model_fields, "target_gap")
_TOO_DEEP = ("options", "type", "columns")


@dataclass
class Field:
    key: str  # as a message names it
    words: Words  # where it is written. There are none for a key that the table of sites holds
    label: str
    unit: str
    help: str
    choices: list[str]
    value: str  # as it is written
    default: str  # what holds if nothing is
    number: float | None  # what holds, in the unit
    is_asked: bool
    is_money: bool
    slider: str = ""  # its label there
    slider_end: float | None = None
    mistake: str = ""

    def read(self, text: str) -> Any:
        """What was typed, as the study's value. A blank leaves the key to its default."""
        if not text.strip():
            return ABSENT
        if self.unit.startswith("%") and number_in(text) is not None and "%" not in text:
            return f"{text.strip()}%"
        with suppress(InputError):  # the schema then says what is wrong with it
            return document.parse(text)
        return text


@dataclass
class Group:
    step: str
    title: str
    fields: list[Field] = field(default_factory=list)
    part: str = ""

    def as_data(self) -> dict[str, Any]:
        return vars(self) | {"fields": [vars(each) for each in self.fields]}


class Form:
    """`study` is None while the data has a mistake."""

    def __init__(self, data: dict[str, Any], folder: Path, study: Resolved | None, site: str, limit: float):
        self._data, self._folder, self._site = data, folder, site
        self._settings = study.settings if study else Mistakes().settings({"name": "study"} | data, folder)[0]
        entry = study.sites[site] if study else None
        self._resolved_site = entry.site if entry else None
        self._setup: Assumptions = entry.setups["base"] if entry and entry.site else self._settings
        self._lists_sites = isinstance(data.get("sites"), dict)
        self.groups = list(self._groups(limit))
        self.fields = {each.key: each for group in self.groups for each in group.fields}

    def mark(self, message: str) -> None:
        """Put each line of a message at the field that it is about."""
        for line in message.splitlines():
            _, _, own = line.strip().rpartition(f"site '{self._site}': ")
            key, _, cause = own.partition(": ")
            key = re.sub(r"^load\b(\.\d+)?", "load", key)
            alike = [each for each in self.fields.values() if re.sub(r"^load\.\d+", "load", each.key) == key]
            written = [each for each in alike if each.value]
            if cause and alike:
                next(
                    (each for each in written if f"'{each.value}'" in cause), (written or alike)[0]
                ).mistake = cause

    def place_of(self, *keys: str) -> Words:
        """Where to write a key so that it holds at the chosen site."""
        own = ("sites", self._site, *keys)
        if self._lists_sites and value_at(self._data, own) is not ABSENT:
            return own
        if keys[0] not in Site.model_fields:
            return keys
        is_default = value_at(self._data, ("site_defaults", *keys)) is not ABSENT
        if keys[0] in Overrides.model_fields:
            site = self._resolved_site
            if is_default:
                return ("site_defaults", *keys)
            is_in_table = site and value_at(site.model_dump(include={keys[0]}), keys) not in (ABSENT, "")
            return () if is_in_table and not self._lists_sites else keys
        return own if self._lists_sites else ()

    def _groups(self, limit: float) -> Iterator[Group]:
        site, setup, study = self._resolved_site, self._setup, self._settings
        place = self._fields(Site, site, (), ("latitude", "longitude", "utc_offset"))
        yield Group("place", "Position", list(place))
        yield Group(
            "place",
            "How the weather is read",
            list(self._fields(WeatherSource, site and site.weather, ("weather",))),
        )
        written = value_at(self._data, ("sites", self._site, "load"))
        loads: list[Any] = site.loads if site else [None] * len(listed(written))
        for number, load in enumerate(loads, 1):
            above = ("load", str(number)) if isinstance(site.load if site else written, list) else ("load",)
            yield Group("load", " ".join(above).title(), list(self._fields(LoadSource, load, above)))
        customers = [
            *self._fields(Site, site, (), ("connections",)),
            *self._fields(Assumptions, setup, (), ("load_growth",)),
        ]
        yield Group("load", "Customers and growth", customers)
        limits = {"max_lpsp": limit} | {key: getattr(setup, key) for key in Constraints.model_fields}
        parts = {"inverter"}.union(*map(parts_of, study.systems))
        for name, unit in setup.components:
            if name in parts:
                yield from self._of_component(name, unit)
        yield Group("equipment", "Control", list(self._fields(Assumptions, setup, (), ("dispatch",))))
        yield Group(
            "goal",
            "What must be met",
            list(self._fields(StudyFile, study.model_copy(update=limits), (), _OF_THE_STUDY)),
        )
        yield Group("goal", "Money", list(self._fields(Assumptions, setup, (), ("economics",))))
        others = [
            key
            for key in Assumptions.model_fields
            if key not in ("components", "economics", "dispatch", "load_growth", *limits)
        ]
        yield Group("goal", "Finance and baseline", list(self._fields(Assumptions, setup, (), others)))

    def _of_component(self, name: str, unit: Technology) -> Iterator[Group]:
        options = getattr(unit, "options", {})
        for option, own in ({"": unit} | options).items():
            above = ("components", name, *(("options", option) if option else ()))
            title = wording.label(name) + f": {option}" * bool(option)
            fields = list(self._fields(type(own), own, above))
            for each in fields:
                word = each.key.rpartition(".")[2]
                is_price = isinstance(own, Priced) and word in ("capex", own.by_size["capex"])
                # An option has its own size and price, and shares the rest.
                is_here = not options or bool(option) == (is_price or word == getattr(own, "size_key", ""))
                each.is_asked = bool(each.value) or (
                    is_here and (each.is_asked or (is_price and bool(each.number)))
                )
                each.slider = f"{title}, {each.label.lower()}" if each.slider and is_here else ""
            yield Group("equipment", title, fields, name)

    def _fields(
        self, model: type[Closed], holds: Any, above: tuple[str, ...], names: Any = None
    ) -> Iterator[Field]:
        for name in names or model.model_fields:
            value = getattr(holds, name) if holds else model.model_fields[name].get_default()
            if name in _TOO_DEEP:
                continue
            if inner := _nested(model, name):
                yield from self._fields(inner, value if isinstance(value, inner) else None, (*above, name))
            else:
                yield self._field(model, (*above, name), value)

    def _field(self, model: type[Closed], keys: tuple[str, ...], holds: Any) -> Field:
        key, words, setting = (
            ".".join(keys),
            self.place_of(*keys),
            settings.of(tuple(k for k in keys if not k.isdecimal())),
        )
        is_share = _is_share(model, keys[-1])
        fuel = (
            getattr(getattr(self._setup.components, keys[1], None), "fuel_unit", "litre")
            if keys[1:]
            else "litre"
        )
        unit = setting.form.partition("}")[2].format(
            "", money=self._setup.economics.currency, fuel=wording.fuel_unit(fuel)
        )
        written = value_at(self._data, words) if words else ABSENT
        written = holds if key == "max_lpsp" and isinstance(written, list) else written
        number = None if isinstance(holds, str) else number_in(holds)
        is_slid = bool(words) and (key in _SHARES_ON_A_SLIDER or bool(number and _ON_A_SLIDER.fullmatch(key)))
        return Field(
            key=key,
            words=words,
            label=setting.label,
            unit=("%" + " a year" * unit.startswith("% a year")) if is_share else unit.strip(),
            help=_help(model.meaning(keys[-1]), is_share),
            choices=_choices(model, keys[-1]),
            value="" if written is ABSENT else self._text(written, is_share) or "none",
            default=self._text(holds, is_share),
            number=number and float(f"{number * (100 if is_share else 1):.12g}"),
            is_asked=written is not ABSENT or bool(_ASKED.fullmatch(key)),
            is_money="{money}" in setting.form,
            slider=", load ".join([setting.label, *filter(str.isdecimal, keys[1:2])]) * is_slid,
            slider_end=_SHARES_ON_A_SLIDER.get(key),
        )

    def _text(self, value: Any, is_share: bool) -> str:
        if is_share and (share := number_in(value)) is not None:
            return f"{100 * share:.10g}"
        if isinstance(value, BaseModel):
            value = value.model_dump(exclude_defaults=True)
        value = map_files(value, lambda path: as_written(path, self._folder))
        if isinstance(value, str | float):
            return value if isinstance(value, str) else f"{value:.10g}"
        with suppress(Exception):  # what has no form in a file, such as the value of a required key
            if value not in (None, [], {}):
                return document.dump([value], default_flow_style=True, width=math.inf).strip()[1:-1]
        return ""


def _help(meaning: str, is_share: bool) -> str:
    """A file takes 0.01 for 1%, but a field would read that as 0.01%."""
    text = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", meaning).replace("`", "")
    return re.sub(r"0\.\d+ or (?=[\d.]+%)", "", text) + " Here, type it in percent." if is_share else text


def _types(annotation: Any) -> Iterator[Any]:
    """A type, and all that it is made of, but for the entries of lists and mappings."""
    yield annotation
    if get_origin(annotation) not in (list, dict):
        for each in get_args(annotation):
            yield from _types(each)


@cache
def _types_of(model: type[Closed], name: str) -> list[Any]:
    return list(_types(model.model_fields[name].rebuild_annotation()))


@cache
def _nested(model: type[Closed], name: str) -> Any:
    """The keys under a key that can hold nothing else."""
    annotation = model.model_fields[name].annotation
    arms = [each for each in get_args(annotation) or [annotation] if each is not type(None)]
    is_model = len(arms) == 1 and isinstance(arms[0], type(Closed)) and issubclass(arms[0], Closed)
    return arms[0] if is_model and get_origin(annotation) is not list else None


@cache
def _is_share(model: type[Closed], name: str) -> bool:
    return "%" in settings.of((name,)).form or get_args(Ratio)[1] in _types_of(model, name)


@cache
def _choices(model: type[Closed], name: str) -> list[str]:
    types = _types_of(model, name)
    literals = [str(value) for each in types if get_origin(each) is Literal for value in get_args(each)]
    return ["true", "false"] if bool in types else literals
