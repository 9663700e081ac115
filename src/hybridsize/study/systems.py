"""Whether a setup has all that a system's name asks for, and which system its `baseline` stands for."""

import math
from collections.abc import Collection, Iterator

from hybridsize.errors import InputError, suggest
from hybridsize.study.schema import parts_of
from hybridsize.study.setups import NO_BASELINE, Setup
from hybridsize.technologies import TYPES
from hybridsize.technologies.components import type_of
from hybridsize.technologies.genset import Genset
from hybridsize.technologies.units import Counted

MAX_COMBINATIONS = 500
_FIXED_COSTS = ("fixed_capex", "capex_per_connection", "fixed_om_per_year")


def require_names(system: str, components: Collection[str]) -> None:
    known = [name for name in components if name != "inverter"]
    for part in sorted(parts_of(system) - set(known)):
        if type_of(part, {}) in TYPES:
            raise InputError(f"'{system}' needs components.{part}. Add it, with its keys.")
        raise InputError(f"'{system}' has no component '{part}'. {suggest(part, known)}")


def require_parts(setup: Setup, system: str) -> None:
    components, parts = setup.components, parts_of(system)
    require_names(system, dict(components))
    if len(gensets := [name for name in components.gensets if name in parts]) > 1:
        raise InputError(
            f"'{system}' has {' and '.join(gensets)}, but a system has one kind of genset. Make a system for "
            "each, or list them as options of one."
        )
    for name, unit in components:
        for offer in unit.offers if isinstance(unit, Counted) else [unit]:
            for key, meaning in unit.needs.items():
                if name in parts and offer.lacks(key):
                    raise InputError(f"components.{name}.{key}: '{system}' needs it. Add {meaning}.")
    if (count := math.prod(map(len, components.options_in(parts).values()))) > MAX_COMBINATIONS:
        raise InputError(
            f"'{system}' has {count:,} combinations of options, and the maximum is {MAX_COMBINATIONS}. "
            "Offer fewer."
        )


def require_reserves(setup: Setup) -> None:
    known = ("load", *setup.components.sources)
    for name in sorted(setup.dispatch.reserve.keys() - set(known)):
        raise InputError(f"dispatch.reserve: no reserve is held for '{name}'. {suggest(name, known)}")


def with_baseline(setup: Setup, systems: Collection[str]) -> Setup:
    """The setup, with the name of a system or NO_BASELINE in place of `auto`."""
    units, is_auto = setup.components.counted, setup.baseline == "auto"
    owned = {name: n for name, unit in units.items() if (n := max(offer.owned for offer in unit.offers))}
    system = _site_as_it_is(setup, _parts(systems), owned) if is_auto else _named(setup)
    named = setup.model_copy(update={"baseline": system, "baseline_is_auto": is_auto, "owned": owned})
    notes = {"baseline_note": _assumptions(named, systems), "saving_note": _default_prices(named, systems)}
    return named.model_copy(update={key: " ".join(lines) for key, lines in notes.items()})


def _site_as_it_is(setup: Setup, parts: set[str], owned: Collection[str]) -> str:
    """Its grid, with all that it owns. Where it has neither a grid nor a genset, it would buy diesel."""
    gensets = setup.components.gensets
    grid = ["grid"] if "grid" in parts else []
    sources = [name for name in setup.components.sources if name in owned]
    owned_kw = {name: max(each.owned * each.size for each in unit.offers) for name, unit in gensets.items()}
    largest = max(gensets, key=owned_kw.__getitem__)  # a system has one kind. With none owned, it is diesel
    genset = [largest] if largest in owned or (parts & gensets.keys() and not grid) else []
    battery = ["battery"] if "battery" in owned else []
    return "-".join([*sources, *genset, *battery, *grid]) if sources or genset or grid else NO_BASELINE


def _named(setup: Setup) -> str:
    if setup.baseline != NO_BASELINE:
        try:
            require_parts(setup, setup.baseline)
        except ValueError as error:
            raise InputError(f"baseline: {error} The baseline may also be auto or none.") from None
    return setup.baseline


def _assumptions(setup: Setup, systems: Collection[str]) -> Iterator[str]:
    """What moves the savings, and cannot be seen in the baseline's name."""
    if setup.baseline == NO_BASELINE:
        return
    for name in _gensets_of_its_own(setup, systems):
        genset = setup.components.gensets[name]
        prices = " or ".join(dict.fromkeys(f"{offer.fuel_price:g}" for offer in genset.offers))
        yield f"Its fuel is priced at {prices} a {genset.fuel_unit}, from components.{name}."
    if owned := [name for name in setup.owned if name in _parts(systems) - parts_of(setup.baseline)]:
        yield f"It leaves out the existing {' and '.join(owned)}, so the savings include theirs."
    fixed = [f"economics.{key}" for key in _FIXED_COSTS if getattr(setup.economics, key)]
    is_the_site = setup.baseline_is_auto or setup.baseline == "grid"
    if fixed and is_the_site and "grid" in parts_of(setup.baseline):
        yield f"The site as it is pays {' and '.join(fixed)} too, so the savings are before any fixed costs."


def _default_prices(setup: Setup, systems: Collection[str]) -> Iterator[str]:
    """A genset that only the baseline has is easily left at a fuel price that no one chose."""
    default = Genset.model_fields["fuel_price"].default
    for name in _gensets_of_its_own(setup, systems):
        if all(offer.fuel_price == default for offer in setup.components.gensets[name].offers):
            yield (
                f"The savings are against the baseline '{setup.baseline}' at the default fuel price, "
                f"{default:g}. Set components.{name}.fuel_price, or another `baseline`."
            )


def _gensets_of_its_own(setup: Setup, systems: Collection[str]) -> list[str]:
    """Those that the baseline has, and no system."""
    if setup.baseline == NO_BASELINE:
        return []
    return [name for name in setup.components.gensets if name in parts_of(setup.baseline) - _parts(systems)]


def _parts(systems: Collection[str]) -> set[str]:
    return set().union(*map(parts_of, systems))
