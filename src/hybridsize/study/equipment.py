"""How a layer's keys change one component: what each key implies, and what becomes of its price and options.

This works on keys as they were typed. A value that makes no sense is passed on, for the schema to refuse.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from hybridsize.errors import InputError, suggest
from hybridsize.files import SHIPPED
from hybridsize.keys import MOST_ENTRIES, number_in
from hybridsize.study import document, percentages
from hybridsize.technologies.battery import Battery
from hybridsize.technologies.genset import LITRE, LITRES_IN, Genset, fuel_unit_in
from hybridsize.technologies.pv import Pv
from hybridsize.technologies.units import Counted, RatedInKva, Sized
from hybridsize.technologies.wind import Wind

Keys = dict[str, Any]
_WIND_SPEEDS = ("cut_in", "rated_speed", "cut_out")
_SIZING = {"rated_kw", "rated_kva", "capacity_kwh", "area_m2", "efficiency", "model"}  # may change a size
_CO2 = "co2_kg_per_litre"
# The power of the fuel's unit in each key.
_PER_FUEL_UNIT = {"fuel_intercept": -1, "fuel_slope": -1, "fuel_price": 1, _CO2: 1}
_SECTIONS: dict[type, str] = {Battery: "battery", Genset: "genset"}


@dataclass
class Findings:
    """What the user should hear of how their layers were combined."""

    mistakes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    notes: dict[str, list[str]] = field(default_factory=dict)  # for the rows that have each component


def spelt_out(kind: type[Counted], keys: Keys) -> Keys:
    """Write out what a key implies for its neighbours, so that it overrides them in the layers below."""
    return _implied(kind, catalogued(kind, keys.get("model"))) | _implied(kind, keys)


def _implied(kind: type[Counted], keys: Keys) -> Keys:
    unless_given: Keys = {}
    for both_forms in kind.by_size.items():
        if keys.keys() & both_forms:
            unless_given |= dict.fromkeys(both_forms, None if "replacement" in both_forms else 0)
    if issubclass(kind, RatedInKva) and "rated_kw" in keys:
        unless_given["rated_kva"] = None
    if kind is Wind and keys.get("curve", "cubic") not in ("cubic", "linear"):
        unless_given |= dict.fromkeys(_WIND_SPEEDS)
    if issubclass(kind, Sized):
        if (count := keys.get("count")) is not None and not str(count).isalpha():
            keys = keys | {"min_count": count, "max_count": count}
        elif count is None and keys.keys() & {"min_count", "max_count"}:
            keys = keys | {"count": None}
    return unless_given | keys


class _Fuel(NamedTuple):
    unit: str
    is_renewable: bool


def _fuel(keys: Keys) -> _Fuel:
    unit = fuel_unit_in(str(keys.get("fuel_unit", LITRE)))
    return _Fuel(unit, str(keys.get("renewable")).lower() in ("true", "yes", "1"))


class Component:
    """Changes one component's keys. Its `common` keys are those outside `options`."""

    def __init__(self, name: str, kind: type[Counted], findings: Findings) -> None:
        self.name, self.kind, self.findings = name, kind, findings
        self.path = f"components.{name}"

    def changed(self, below: Keys, own: Keys, is_declared: bool, is_priced_above: bool = False) -> Keys:
        """`own` over `below`, with each option written out whole.

        Once the study has declared a component, a new size scales its price. Until then it needs a price.
        """
        offered, typed = below.get("options") or {}, _without_options(own)
        own_options = self._options_in(own)
        if "options" in own and not own_options:
            offered = {}
        scales = is_declared and not is_priced_above
        typed, changes = percentages.split(self.kind, typed) if is_declared else (typed, {})
        of_options: dict[str, Keys] = {}
        for name, keys in own_options.items():
            if keys and is_declared:
                own_options[name], of_options[name] = percentages.split(self.kind, keys)
        common = self._overridden(
            _without_options(below), typed, self.path, scales, warns=not is_priced_above
        )
        options = {
            name: self._overridden(keys, typed, self._path_of(name), scales, warns=not is_priced_above)
            for name, keys in offered.items()
        }
        lacks_price = not is_declared and self._names_a_size(typed) and not self._names_a_price(typed)
        if lacks_price and not own_options:
            self._require_price_by_size(common, typed, self.path)
        for name, keys in own_options.items():
            if name in options and keys is None:
                del options[name]
            elif name in options:
                options[name] = self._overridden(options[name], keys, self._path_of(name), scales=True)
            else:
                self._check_new_option(name, keys or {}, offered, typed)
                options[name] = self._new_option(name, keys or {}, common, typed if lacks_price else {})
        self._warn_of_one_price(typed, offered)
        self._require_values(changes, [*options.values()] or [common], self.path)
        for name, keys in options.items():
            self._require_values(of_options.get(name, {}), [keys], self._path_of(name))
            # An option's own key overrides the component's, in either form.
            stated = self._with_both_forms(own_options.get(name) or {}).keys() - {"existing"}
            shared = {key: each for key, each in self._with_both_forms(changes).items() if key not in stated}
            shared |= self._with_both_forms(of_options.get(name, {}))
            options[name] = self._scaled(keys, shared, self._path_of(name))
        return self._scaled(common, self._with_both_forms(changes), self.path) | {"options": options}

    def _with_both_forms(self, changes: Keys) -> Keys:
        """A percentage of a price is of both its forms, since the other may be the one that is set."""
        pairs = [*self.kind.by_size.items(), *((b, a) for a, b in self.kind.by_size.items())]
        return {other: changes[key] for key, other in pairs if key in changes} | changes

    def _values(self, keys: Keys, changes: Keys) -> Keys:
        """Those of the changes that have a value to scale, as values."""
        if all(keys.get(form) is None for form in ("replacement", self.kind.by_size["replacement"])):
            keys = keys | {  # a replacement then costs what the unit does
                "replacement": keys.get("capex"),
                self.kind.by_size["replacement"]: keys.get(self.kind.by_size["capex"]),
            }
        found = {}
        for key, change in changes.items():
            value = keys.get(key, self.kind.model_fields[key].default)
            if isinstance(change, dict):
                with suppress(InputError):
                    found[key] = percentages.applied(change, value)
            elif (new := percentages.scaled(number_in(value), change)) is not None:
                found[key] = new
        return found

    def _scaled(self, keys: Keys, changes: Keys, path: str) -> Keys:
        values = self._values(keys, changes) if changes else {}
        return self._overridden(keys, values, path, scales=True) if values else keys

    def _require_values(self, changes: Keys, offers: list[Keys], path: str) -> None:
        for key, change in changes.items():
            if not any(self._values(keys, self._with_both_forms({key: change})) for keys in offers):
                (words, typed), *_ = percentages.leaves({key: change})
                why = percentages.why_not(offers[0].get(key) if len(words) == 1 else None, typed)
                self._refuse(".".join([path, *words]), why)

    def _options_in(self, own: Keys) -> dict[str, Any]:
        if not isinstance(options := own.get("options") or {}, dict):
            example = "{a: {capex: 900}, b: {capex: 1200}}"
            self._refuse(f"{self.path}.options", f"give each option a name and its keys, such as {example}.")
            return {}
        if len(options) > MOST_ENTRIES:
            self._refuse(f"{self.path}.options", f"there are {len(options):,}. Offer fewer.")
            return {}
        found = {}
        for name, keys in options.items():
            if isinstance(keys, dict | None) and not (keys or {}).get("options"):
                found[str(name)] = keys
            else:
                self._refuse(self._path_of(name), "an option holds keys of its component, and no options.")
        return found

    def _new_option(self, name: str, own: Keys, common: Keys, unpriced_size: Keys) -> Keys:
        """`unpriced_size` has the common keys, if those give a size and leave its price to the options."""
        option = self._overridden(common, own, self._path_of(name), scales=False)
        is_resized = own.keys() & _SIZING and self._size(option) != self._size(common)
        if (is_resized or unpriced_size) and not self._names_a_price(own):
            self._require_price_by_size(option, unpriced_size | own, self._path_of(name))
        return option

    def _overridden(self, below: Keys, typed: Keys, path: str, scales: bool, warns: bool = True) -> Keys:
        try:
            own = spelt_out(self.kind, typed)
        except InputError as error:
            self._refuse(f"{path}.model", str(error))
            own = _implied(self.kind, typed)
        merged = self._made_way_for(own, below) | own
        if isinstance(below.get("existing"), dict) and isinstance(own.get("existing"), dict):
            merged["existing"] = below["existing"] | own["existing"]
        merged |= self._rating_from_kva(merged, own, path) | self._in_new_fuel(below, own, typed, path)
        return self._repriced(below, own, merged, path, scales) if warns else merged

    def _made_way_for(self, own: Keys, below: Keys) -> Keys:
        """The keys below, less what only followed from those that are now overridden."""
        if "count" in own and below.get("count") is not None and issubclass(self.kind, Sized):
            below = below | {"min_count": 0, "max_count": None}
        turns_to_area = self.kind is Pv and own.get("model") == "area" != below.get("model")
        if turns_to_area and below.get("rated_kw") == Pv.model_fields["rated_kw"].default:
            below = {key: value for key, value in below.items() if key != "rated_kw"}
        return below

    def _repriced(self, below: Keys, own: Keys, merged: Keys, path: str, scales: bool) -> Keys:
        """If the size has changed, scale the amounts for one unit that are left, or say that they stay."""
        old, new, unit = self._size(below), self._size(merged), self.kind.size_unit
        if not (old and new and own.keys() & _SIZING):
            return merged
        if math.isclose(old, new):
            self._warn_of_new_area(below, merged, own, path)
            return merged
        price_by_size = self.kind.by_size["capex"]
        unchanged_costs = {
            key: amount
            for key in self.kind.by_size
            if key not in own and (amount := self._number(below, key))
        }
        if scales and merged.get("existing") and "existing" not in own:
            self._note(f"The existing units of {path} are taken as {new:g} {unit} too, at no cost.")
        if scales and unchanged_costs and "capex" not in own:
            self._note(
                f"{path} is resized from {old:g} to {new:g} {unit} without a price, so its prices for one "
                f"unit are scaled by {new / old:.4g}."
            )
            self._caution(
                f"A site or scenario resizes {self.path} without a price, so its prices are scaled in "
                f"proportion. Give {price_by_size}, or capex beside the size."
            )
            return merged | {key: amount * new / old for key, amount in unchanged_costs.items()}
        for key, amount in unchanged_costs.items():
            if key != "capex" or not self._number(merged, price_by_size):
                self._caution(
                    f"{path} is {new:g} {unit}, but its {key} is still {amount:g}, which was for {old:g} "
                    f"{unit}. Set it, or set {self.kind.by_size[key]}."
                )
        return merged

    def _rating_from_kva(self, merged: Keys, own: Keys, path: str) -> Keys:
        if not issubclass(self.kind, RatedInKva):
            return {}
        kva, power_factor = self._number(merged, "rated_kva"), self._number(merged, "power_factor")
        if not (kva and power_factor):
            return {}
        rated_kw = float(f"{kva * power_factor:.12g}")
        if (given := number_in(own.get("rated_kw"))) and not math.isclose(given, rated_kw):
            cause = f"{kva:g} kVA at a power_factor of {power_factor:g} is {rated_kw:g} kW, not {given:g}"
            self._refuse(path, f"{cause}. Give rated_kva or rated_kw, not both.")
        return {"rated_kw": rated_kw}

    def _in_new_fuel(self, below: Keys, own: Keys, typed: Keys, path: str) -> Keys:
        """What a genset inherits is for the fuel below it, or for the catalogue's litres."""
        if self.kind is not Genset:
            return {}
        merged, old, new = below | own, _fuel(below), _fuel(below | own)
        was = {key: LITRE if key in own else old.unit for key in _PER_FUEL_UNIT if key not in typed}
        found: Keys = {}
        if _CO2 in was and new != old and (new.is_renewable or old.is_renewable or new.unit == LITRE):
            found[_CO2] = 0 if new.is_renewable else Genset.model_fields[_CO2].default
            was[_CO2] = new.unit if new.is_renewable else LITRE
        stale = [key for key, unit in was.items() if unit != new.unit]
        if stale and all(unit.lower() in LITRES_IN for unit in (new.unit, *(was[key] for key in stale))):
            litres = LITRES_IN[new.unit.lower()]
            self._caution(
                f"{path} does not set {', '.join(stale)} for its fuel_unit, so what it had is converted, at "
                f"{litres:.4g} litres a {new.unit}. An imperial gallon is impgal."
            )
            for key in stale:
                if value := self._number(merged | found, key):
                    found[key] = value * (litres / LITRES_IN[was[key].lower()]) ** _PER_FUEL_UNIT[key]
        elif stale:
            self._caution(
                f"{path} measures its fuel in {new.unit}, but does not set {', '.join(stale)} for that. "
                f"Until it does, the fuel curve and price are those for the {was[stale[0]]}, and CO₂ is 0."
            )
            found |= {_CO2: 0} if _CO2 in stale else {}
        return found

    def _warn_of_new_area(self, below: Keys, merged: Keys, own: Keys, path: str) -> None:
        is_by_area = self.kind is Pv and below.get("model") == merged.get("model") == "area"
        if is_by_area and "rated_kw" not in own and self._kw_by_area(below) != self._kw_by_area(merged):
            self._caution(
                f"The area or efficiency of {path} is changed, but its rated_kw and its price are not. "
                "Set them too, unless that is meant."
            )

    def _check_new_option(self, name: str, own: Keys, offered: Keys, typed: Keys) -> None:
        """`typed` has the common keys of the same layer."""
        if offered and not (self._names_a_size(own) or own.get("model")):
            remedy = "To add an option, give its size or its model."
            self._refuse(f"{self.path}.options", f"there is no '{name}'. {suggest(name, offered)} {remedy}")
        elif offered:
            self._caution(f"A site or scenario adds the option '{name}' to {', '.join(offered)}.")
        with suppress(InputError):  # a model that is unknown is refused elsewhere
            entry = spelt_out(self.kind, {"model": own.get("model")})
            if lost := [key for key in typed if key in entry and key not in (*own, "model")]:
                self._caution(
                    f"The model of {self._path_of(name)} overrides the component's {', '.join(lost)}. "
                    "To keep a value, write it in the option."
                )

    def _warn_of_one_price(self, typed: Keys, offered: Keys) -> None:
        if (
            "capex" in typed
            and not self._names_a_size(typed)
            and len({*map(self._size, offered.values())}) > 1
        ):
            self._caution(
                f"A site or scenario gives options of different sizes the same {self.path}.capex. Give "
                f"{self.kind.by_size['capex']}, or a capex for each option."
            )

    def _require_price_by_size(self, merged: Keys, own: Keys, path: str) -> None:
        if not self._number(merged, by_size := self.kind.by_size["capex"]):
            self._refuse(
                path,
                f"{min(own.keys() & _SIZING)} is set without capex. Prices are for one unit, so give the "
                f"capex of a unit of this size, or {by_size}.",
            )

    def _names_a_size(self, keys: Keys) -> bool:
        return any(keys.get(key) is not None for key in (self.kind.size_key, "rated_kva"))

    def _names_a_price(self, keys: Keys) -> bool:
        is_catalogued = self.kind is not Pv and keys.get("model") is not None
        return is_catalogued or bool(keys.keys() & {"capex", self.kind.by_size["capex"]})

    def _size(self, keys: Keys) -> float | None:
        if self.kind is Pv and keys.get("model") == "area" and "rated_kw" not in keys:
            return self._kw_by_area(keys)
        return self._number(keys, self.kind.size_key)

    def _kw_by_area(self, keys: Keys) -> float:
        return math.prod(self._number(keys, key) or 0 for key in ("area_m2", "efficiency"))

    def _number(self, keys: Keys, key: str) -> float | None:
        return number_in(keys.get(key, self.kind.model_fields[key].default))

    def _path_of(self, option: object) -> str:
        return f"{self.path}.options.{option}"

    def _refuse(self, path: str, why: str) -> None:
        self.findings.mistakes.append(f"{path}: {why}")

    def _caution(self, caution: str) -> None:
        self.findings.cautions.append(caution)

    def _note(self, note: str) -> None:
        self.findings.notes.setdefault(self.name, []).append(note)


def _without_options(keys: Keys) -> Keys:
    return {key: value for key, value in keys.items() if key != "options"}


def catalogued(kind: type, model: Any) -> dict[str, Any]:
    """No keys where there is no model, or where `model` means something else, as it does for PV."""
    if kind not in _SECTIONS or model is None:
        return {}
    entries = _catalogue()[_SECTIONS[kind]]
    if str(model) not in entries:
        raise InputError(f"the catalogue has no '{model}'. {suggest(model, entries)}")
    return entries[model]


@cache
def _catalogue() -> dict[str, Any]:
    return document.read(SHIPPED / "resources" / "catalogue.yaml")
