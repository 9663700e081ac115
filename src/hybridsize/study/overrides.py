"""Each site's setup in each scenario: the study's assumptions, with their overrides, checked."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, about
from hybridsize.keys import Invalid, mistakes_in, validate
from hybridsize.study import equipment, layers, percentages, systems
from hybridsize.study.checks import Mistakes
from hybridsize.study.control import Dispatch, as_keys
from hybridsize.study.layers import Layer
from hybridsize.study.schema import CROSSED_BY, Site, StudyFile
from hybridsize.study.setups import (
    Assumptions,
    Constraints,
    CustomerClass,
    Economics,
    Finance,
    Overrides,
    Scenario,
    Setup,
    growth_keys,
)
from hybridsize.study.site_columns import NAMED_KEYS, plain
from hybridsize.study.uncertainty import Uncertainty
from hybridsize.study.views import require_files
from hybridsize.technologies import TYPES
from hybridsize.technologies.components import kind_of
from hybridsize.technologies.units import Counted, Technology

MAX_SCENARIOS = 2000
_UNCERTAIN = ("components", "economics", "finance", "dispatch", "load_growth", "load_scale")
_OVERRIDDEN = tuple(Overrides.model_fields)  # by a site or a scenario
_CONSTRAINTS = Constraints.model_fields.keys()
_NO_OVERRIDES = {key: Overrides.model_fields[key].default for key in _OVERRIDDEN if key not in _CONSTRAINTS}


@dataclass(frozen=True)
class ResolvedSite:
    """A site and its setup in each scenario, or the reason why it is skipped."""

    site: Site | None
    setups: dict[str, Setup] = field(default_factory=dict)
    failure: str = ""
    labels: dict[str, str] = field(default_factory=dict)


class Setups:
    """Builds each site's setups, once for each distinct set of overrides."""

    def __init__(self, study: StudyFile, folder: Path, mistakes: Mistakes) -> None:
        self.study, self.folder = study, folder
        self.of_preset = layers.preset(study.preset).get("components", {})
        self.cautions = mistakes.findings.cautions
        self.systems = list(study.systems)  # those that each site must have all it takes for
        self.base = study.model_dump(include=set(_OVERRIDDEN))
        self.known: dict[str, dict[str, Setup]] = {}
        self.scenarios: dict[str, Scenario] = {}
        for name, scenario in _all_scenarios(study, mistakes):
            with mistakes.noted(f"scenario '{name}'"):
                if name == "base" or name in self.scenarios:
                    raise InputError("that name is taken. Choose another.")
                layer = scenario.model_dump()
                self._require_declared(layer["components"])
                self._require_whole_loan(layer["finance"].get("loan"))
                # A percentage stays as it is typed, since it is of each site's own value.
                plain = layers.without_percentages(layer, self.base["components"])
                checked = _as_validated(plain, self._setup(plain))
                for key, value in _only_in(layer, plain):
                    checked = layers.merge(checked, layers.nested(key, value), len(key))
                self.scenarios[name] = scenario.model_copy(update=checked)

    def _require_declared(self, components: Layer) -> None:
        """A scenario is checked against the study alone, which knows nothing of a site's own component."""
        sites = self.study.sites.values() if isinstance(self.study.sites, dict) else ()
        for site in (self.study.site_defaults, *sites):
            own = site.get("components") if isinstance(site, dict) else None
            for name, keys in components.items() if isinstance(own, dict) else ():
                if name in (own or {}) and not kind_of(name, self.base["components"].get(name, keys)):
                    raise InputError(
                        f"only a site has components.{name}. To change it here, give its type under the "
                        "study's `components` too."
                    )

    def _require_whole_loan(self, loan: Any) -> None:
        """Nor does it know of a site's own loan."""
        is_part = isinstance(loan, dict) and loan.keys() - {"grace_years"} < {"share", "rate", "years"}
        if is_part and not self.study.finance.loan:
            raise InputError(
                "it changes part of a loan, but the study's own `finance` has no loan. Give the loan's "
                "share, rate and years there, or all of them here."
            )

    def _setup(self, *overrides: Layer, is_site: bool = False) -> Setup:
        """The first of the overrides is a site's, if it `is_site`."""
        data, components, findings = self.base, self.base["components"], equipment.Findings()
        if is_site:
            own = overrides[0]["components"]
            components = layers.equipped(components, self.site_defaults, self.of_preset, findings, above=own)
        for layer in overrides:
            data = layers.changed(data, layer)
            components = layers.equipped(components, layer.get("components"), self.of_preset, findings)
        setup = validate(Setup, data | {"components": components, "notes": findings.notes}, self.folder)
        if findings.mistakes:
            raise InputError("\n".join(findings.mistakes))
        require_files(setup.components.model_dump())
        self._caution(findings.cautions)
        return setup

    def resolve_site(self, keys: Any) -> ResolvedSite:
        errors: dict[str, InputError] = {}
        try:
            site = validate(Site, keys, self.folder)
            require_files(site.model_dump(include={"weather", "load", "profiles"}))
        except InputError as error:
            errors[str(error)] = error
        given = keys if isinstance(keys, dict) else {}
        own: Layer = _NO_OVERRIDES | {key: given[key] for key in _OVERRIDDEN if key in given}
        try:
            setups = self._setups(own)
        except InputError as error:
            errors[str(error)] = error
        if errors:
            raise Invalid.of("\n".join(errors), mistakes_in(*errors.values()))
        if customers := self._customers(site, setups.values()):
            setups = self._setups(own | customers)
        self._caution(
            f"the column '{header}' is only carried into the results. {remedy}"
            for header, remedy in self._idle_columns(
                site, "load_growth", "baseline", *_CONSTRAINTS, *NAMED_KEYS
            )
        )
        written = _as_validated(own, setups["base"])
        if named := {*own["components"], *self.site_defaults}:
            written["components"] = self._differences(setups["base"], named, written["components"])
        return ResolvedSite(site.model_copy(update=written), setups, "", site.labels)

    def _customers(self, site: Site, setups: Iterable[Setup]) -> Layer:
        """No more than the setups depend on, so that like sites still share theirs."""
        found: Layer = {"connection_ramp": site.connection_ramp} if site.connection_ramp else {}
        if (classes := list(site.customers)) != [CustomerClass()]:
            found["customers"] = [each.model_dump() for each in classes]
        for setup in setups:
            finance, economics = setup.finance, setup.economics
            if economics.capex_per_connection and self.study.programme:
                raise InputError(
                    "economics.capex_per_connection: a programme has its own cost for a connection, which "
                    "grid extension pays too. Give it only as programme.distribution.capex_per_connection."
                )
            amounts = {
                "finance.grant_per_connection": finance.grant_per_connection,
                "finance.connection_fee": finance.connection_fee,
                "economics.capex_per_connection": economics.capex_per_connection,
            }
            key = next(filter(amounts.get, amounts), None)
            if key and site.connections is None:
                remedies = (remedy for _, remedy in self._idle_columns(site, "connections", "population"))
                remedy = next(remedies, "Give connections or population.")
                raise InputError(f"{key} needs the site's connections. {remedy}")
            if site.connections and (key or setup.has_cash_flow):
                found["connections"] = site.connections
        return found

    def _idle_columns(self, site: Site, *keys: str) -> Iterator[tuple[str, str]]:
        """Each header that is named after one of these keys but is only a label, with the remedy."""
        for header in site.labels if self.study.table else ():
            if (key := plain(header)) in keys and key not in self.study.site_columns:
                yield header, f"To use the column, add `site_columns: {{{key}: {header}}}`."

    @property
    def site_defaults(self) -> Any:
        return self.study.site_defaults.get("components") or {}

    def _differences(self, setup: Setup, named: set[str], given: Layer) -> Layer:
        """A site's `components` for the resolved study, which has no `site_defaults`.

        They are each key that the site has `given`, and each that differs from the study's. Scaled prices are
        among those, so reading them again scales nothing.
        """
        found = {}
        for name, unit in setup.components:
            if name in named:
                before, keys = self.base["components"].get(name, {}), unit.model_dump()
                changed = {key for key in keys if key not in before or keys[key] != before[key]}
                if isinstance(unit, Counted):
                    changed = _with_what_they_imply(unit, changed | given.get(name, {}).keys())
                    keys["options"] = dict.fromkeys(before.get("options", ())) | keys["options"]
                found[name] = {key: value for key, value in keys.items() if key in changed}
        return found

    def limit_power_if_ac_coupled(self) -> None:
        """One `bus: ac` sets the default for the whole study, so that its scenarios compare like with
        like."""
        groups = self.known.values()
        if any(setup.components.is_ac_coupled for setups in groups for setup in setups.values()):
            for setups in groups:
                for name, setup in setups.items():
                    setups[name] = setup.model_copy(update={"components": setup.components.limiting_power()})

    def _setups(self, own: Layer) -> dict[str, Setup]:
        key = json.dumps(own, default=str)
        if key not in self.known:
            setups = {"base": self._setup(own, is_site=True)}
            for name, scenario in self.scenarios.items():
                with about(f"scenario '{name}'"):
                    changed = self._setup(own, scenario.model_dump(), is_site=True)
                    setups[name] = _owning_the_same(setups["base"], changed, scenario.components)
                    if scenario.same_plant:
                        require_same_units(setups["base"], changed, "Remove that key, or same_plant.")
            if self.study.uncertainty:
                _require_drawable(setups["base"], self.study.uncertainty)
            for setup in setups.values():
                systems.require_reserves(setup)
                for system in self.systems:
                    systems.require_parts(setup, system)
            self.known[key] = {
                name: systems.with_baseline(setup, self.systems) for name, setup in setups.items()
            }
        return self.known[key]

    def _caution(self, cautions: Iterable[str]) -> None:
        self.cautions += [caution for caution in cautions if caution not in self.cautions[:100]]


def _owning_the_same(base: Setup, changed: Setup, typed: Layer) -> Setup:
    """A scenario may doubt how well the existing units work, but not make another product of them."""
    notes = dict(changed.notes)
    for name, unit in base.components.counted.items():
        now, keys = changed.components.counted[name], typed.get(name, {})
        offers: dict[str, Counted] = {"": now, **now.options}
        for option, new in offers.items():
            old, in_option = unit.options.get(option, unit), (keys.get("options") or {}).get(option) or {}
            is_restated = any("count" in (each.get("existing") or ()) for each in (keys, in_option))
            if is_restated or not (old.owned and new.owned):
                continue
            differing = old.differences(new)
            if key := next((key for key in differing if key in old.identity), None):
                raise InputError(
                    f"components.{name}: another {key} would make the existing units another product, at no "
                    "cost. In a scenario, add `existing: null` to do without them, or give their "
                    "existing.count again if they are that product."
                )
            if differing:
                note = f"The existing units of {name} have this scenario's {', '.join(differing)} too."
                notes[name] = list(dict.fromkeys([*notes.get(name, ()), note]))
    return changed.model_copy(update={"notes": notes})


def require_same_units(base: Setup, changed: Setup, remedy: str) -> None:
    """A plant that is held can be priced and run otherwise, but stays as many of the same products."""
    for name, unit in base.components.counted.items():
        now = changed.components.counted[name]
        differing = ["options"] * (unit.options.keys() != now.options.keys())
        for old, new in () if differing else zip(unit.offers, now.offers, strict=True):
            keys = (*old.identity, "count", "min_count", "max_count", "step")
            differing += [key for key in keys if getattr(old, key) != getattr(new, key)]
            differing += ["existing.count"] * (new.owned > old.owned)
        if differing:
            raise InputError(
                f"components.{name}.{differing[0]} is changed, so the plant cannot stay the same. {remedy}"
            )


def with_values(setup: Layer, values: dict[percentages.Key, Any]) -> Setup:
    """A dumped setup, changed as a scenario with these keys would change it."""
    layer, findings = _layer_of(values), equipment.Findings()
    components = layers.equipped(setup["components"], layer.get("components"), {}, findings)
    if findings.mistakes:
        raise InputError("\n".join(findings.mistakes))
    return validate(Setup, layers.changed(setup, layer) | {"components": components})


def _require_drawable(base: Setup, uncertainty: Uncertainty) -> None:
    """Every draw must be valid, keep the plant, and need no hours but those that the site has."""

    def hours(setup: Setup) -> list[Any]:
        offers = (offer for unit in setup.components.sources.values() for offer in unit.offers)
        return [setup.components.grid.series(), *(offer.physics() for offer in offers)]

    if len({words_in_full(base, key) for key in uncertainty.spreads}) < len(uncertainty.spreads):
        raise InputError("uncertainty: one key is given twice, with and without its heading. Remove one.")
    for key, spread in uncertainty.spreads.items():
        with about(f"uncertainty '{key}'"):
            if (words := words_in_full(base, key))[0] not in _UNCERTAIN:
                raise InputError(f"only a key under {', '.join(_UNCERTAIN)} can be drawn. Check its name.")
            for quantile in (0, 1, 2**-0.5):  # the last, since a key of whole numbers cannot be drawn
                drawn = with_values(base.model_dump(), {words: spread.typed(quantile)})
                require_same_units(base, drawn, "Try that key in `sensitivity` instead.")
                if hours(drawn) != hours(base):
                    raise InputError("each draw would need its own hourly profile. Try it in `sensitivity`.")


def _only_in(layer: Layer, other: Layer) -> list[tuple[percentages.Key, Any]]:
    known = dict(percentages.leaves(other))
    return [(key, value) for key, value in percentages.leaves(layer) if key not in known]


def _as_validated(layer: Layer, setup: Setup) -> Layer:
    """A layer's overrides with the values that validation made of them: numbers, and paths that are whole."""
    return {
        **{key: getattr(setup, key) for key in _CONSTRAINTS if key in layer},
        "components": {
            name: _given(keys, unit)
            for name, unit in setup.components
            if (keys := layer["components"].get(name))
        },
        "economics": {key: getattr(setup.economics, key) for key in layer["economics"]},
        "dispatch": _validated_dispatch(as_keys(layer["dispatch"]), setup.dispatch),
        "load_growth": _validated_keys(growth_keys(layer["load_growth"]), setup.load_growth),
        "finance": _validated_keys(layer["finance"], setup.finance),
        "baseline": "" if layer["baseline"] == "" else "auto" if setup.baseline_is_auto else setup.baseline,
    }


def _validated_keys(keys: Layer, model: Any) -> Layer:
    return {
        key: _validated_keys(value, getattr(model, key)) if isinstance(value, dict) else getattr(model, key)
        for key, value in keys.items()
    }


def _given(keys: Layer, unit: Technology) -> Layer:
    if not isinstance(unit, Counted):
        return unit.model_dump(include=set(keys))
    given = unit.model_dump(include=set(equipment.spelt_out(type(unit), keys)))
    if isinstance(owned := keys.get("existing"), dict):
        given["existing"] = {key: given["existing"][key] for key in owned}
    if keys.get("options"):
        given["options"] = {
            name: _given(own or {}, unit.options[name]) if name in unit.options else None
            for name, own in ((str(name), own) for name, own in keys["options"].items())
        }
    return given


def _with_what_they_imply(unit: Counted, keys: set[str]) -> set[str]:
    """These keys, and those that they would otherwise imply something for."""
    keys |= equipment.spelt_out(type(unit), unit.model_dump(include=keys)).keys()
    if keys & {unit.size_key, "rated_kva", "area_m2", "efficiency", "model"}:
        keys |= {unit.size_key, "rated_kva", "power_factor", *unit.by_size, *unit.by_size.values()}
    if keys & {"count", "min_count", "max_count"}:
        keys |= {"count", "min_count", "max_count"}
    return keys | {"options"} if unit.options else keys


def _validated_dispatch(keys: Layer, dispatch: Dispatch) -> Layer:
    """A layer changes only the reserves that it names."""
    own = {key: getattr(dispatch, key) for key, value in keys.items() if value is not None}
    if "reserve" in keys:
        own["reserve"] = {name: dispatch.reserve[name] for name in keys["reserve"] or ()}
    return own


def _all_scenarios(study: StudyFile, mistakes: Mistakes) -> Iterator[tuple[str, Scenario]]:
    pairs = list(product(*study.crossed.values())) if study.crossed else []
    if len({words_in_full(study, key) for key in study.crossed}) < len(study.crossed):
        mistakes.add("crossed: one key is given twice, with and without its heading. Cross it with another.")
    cases = [("sensitivity", {key: value}) for key, values in study.sensitivity.items() for value in values]
    cases += [("crossed", dict(zip(study.crossed, pair, strict=True))) for pair in pairs]
    if (count := len(study.scenarios) + len(cases)) > MAX_SCENARIOS:
        mistakes.add(
            f"{count:,} scenarios, with the sensitivity's, are more than the {MAX_SCENARIOS:,} a study "
            "may have. Split it."
        )
        return
    for name, scenario in study.scenarios.items():
        if name != "base" or scenario != Scenario():
            yield name, scenario
    for heading, values in cases:
        name = CROSSED_BY.join(f"{key}={'null' if value is None else value}" for key, value in values.items())
        with mistakes.noted(f"{heading} '{CROSSED_BY.join(values)}'"):
            layer = _layer_of({words_in_full(study, key): value for key, value in values.items()})
            yield name, validate(Scenario, layer)


def words_in_full(study: Assumptions, key: str) -> percentages.Key:
    """A dotted key may leave out its heading, as `diesel.fuel_price` does."""
    words = layers.words_of(key)
    headings = {
        "components": (*dict(study.components), *TYPES),
        "economics": Economics.model_fields,
        "dispatch": Dispatch.model_fields,
        "finance": Finance.model_fields,
    }
    return (*[heading for heading, keys in headings.items() if words[0] in keys][:1], *words)


def _layer_of(values: dict[percentages.Key, Any]) -> Layer:
    layer: Layer = {}
    for words, value in values.items():
        layer = layers.merge(layer, layers.nested(words, value), len(words))
    return layer
