"""What a user hears of a study: all its mistakes at once, and cautions on what is valid but hardly meant."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, first_few, listing
from hybridsize.keys import Invalid, Mistake, listed, mistakes_in, validate
from hybridsize.study import layers
from hybridsize.study.control import Dispatch, as_keys
from hybridsize.study.equipment import Findings, catalogued
from hybridsize.study.layers import Layer
from hybridsize.study.schema import Site, StudyFile, labels_of, parts_of
from hybridsize.study.setups import NO_BASELINE, Setup
from hybridsize.study.site_columns import SETTLEMENT
from hybridsize.tables.documents import is_guessed, open_all
from hybridsize.technologies.battery import Battery
from hybridsize.technologies.genset import Genset
from hybridsize.technologies.inverter import Inverter
from hybridsize.technologies.pv import Pv
from hybridsize.technologies.series import Series
from hybridsize.technologies.units import LoadLevel

_ROUNDS = 4  # of leaving keys out: a key may be wrong only once another is gone
_MANY_SITES = 5
_NEEDS_A_KEY = re.compile(r"\b(needs|required|without)\b")
_PRICES = (*Genset.by_size, *Genset.by_size.values(), *Battery.by_size.values(), "om_per_start", "fuel_price")
_LEAST_PRICE = {"kW": 10, "kWh": 5}  # far below the market in any currency
_USUAL_PRICE_OF_A_KW = 100  # or more. A cheaper source is a gift or a placeholder
_DEAREST_KWH = 0.005  # as a share of that price
_MOST = 40
_NAMED = 5
_FEW_UNITS = 0.2  # that the load needs, by a rule of thumb
_UNUSUAL_GROWTH = 10  # the last year's load, as a multiple of the first's
_UNUSUAL_TARIFF = 10  # a load's own, as a multiple of the general one
_NEARLY_ALL_DAY = 20  # hours


class Mistakes:
    """Collects a study's mistakes, a line for each, to be raised together."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._in_keys: list[Mistake] = []
        self._of_settings: list[str] = []
        self._left_out: list[str] = []
        self.findings = Findings()  # of the study's own components

    def add(self, error: InputError | str, where: str = "", hint: str = "") -> None:
        """Note each line of a message, unless it follows from a mistake in the study's own settings."""
        self._in_keys += mistakes_in(error)
        for line in str(error).splitlines():
            names = (f"'{keys.removeprefix('components.')}'" for keys in self._left_out)
            lacks_a_part = "has no component" in line and any(name in line for name in names)
            lacks_a_key = _NEEDS_A_KEY.search(line) and any(keys in line for keys in self._left_out)
            if not (lacks_a_part or lacks_a_key or line.endswith(tuple(self._of_settings))):
                self.lines.append(f"{where}: {line}{hint}" if where else line)
                self._of_settings += [] if where else [line]

    def add_of_sites(
        self, errors: list[tuple[str, InputError]], sites: int, defaults: Layer, alone: list[Mistake]
    ) -> None:
        """`errors` are each a place and its message, and `alone` the mistakes of the `defaults` alone.

        A line that many sites have is said once, if all the `sites` have it, or if it is about a value among
        the defaults. What some rows lack is said for each of them.
        """
        counts = Counter(line for _, error in errors for line in set(str(error).splitlines()))
        of_defaults = {
            each.line: each for each in alone if any(keys[0] in defaults for keys in each.wrong_keys if keys)
        }
        of_values = [line for line, each in of_defaults.items() if _is_about_a_value(each, defaults)]
        shared = {
            line: count
            for line, count in counts.items()
            if count >= _MANY_SITES and (count == sites or line in of_values)
        }
        for line, count in sorted(shared.items()):
            where = f"all {sites:,} sites" if count == sites else f"{count:,} of {sites:,} sites"
            self.add(line, where, " Look under site_defaults." if line in of_defaults else "")
        for where, error in errors:
            own = (line for line in str(error).splitlines() if line not in shared)
            self.add(Invalid.of("\n".join(own), mistakes_in(error)), where)

    @contextmanager
    def noted(self, where: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error, where)

    def raise_any(self) -> None:
        if self.lines:
            raise self._error()

    def _error(self) -> Invalid:
        return Invalid.of(listing(list(dict.fromkeys(self.lines))), self._in_keys)

    def settings(self, data: Layer, folder: Path) -> tuple[StudyFile, Layer]:
        """The study's settings and the keys that gave them, less any that are wrong."""
        try:
            preset = layers.preset(data.get("preset", "default"))
        except InputError as error:
            self.add(error)
            preset, data = {}, data | {"preset": "default"}
        for attempt in range(_ROUNDS):
            try:
                self.findings = Findings()
                study = validate(StudyFile, layers.on_preset(preset, data, self.findings), folder)
                self.add("\n".join(self.findings.mistakes))
                return study, data
            except Invalid as error:
                wrong = [keys for mistake in error.mistakes for keys in mistake.wrong_keys]
                # Only a component's keys are checked against each other once each is right by itself.
                if not attempt or all(keys[:1] == ("components",) for keys in wrong):
                    self.add(error)
                # Each once: a group that is left out twice would take its parent with it.
                groups = (keys[:3] if keys[:1] == ("components",) else keys[:2] for keys in wrong)
                for keys in dict.fromkeys(groups):
                    data = _without(data, keys)
                    self._left_out += [".".join(keys[:2])] if keys else []
                data = {"name": "study"} | data
        raise self._error()


def _is_about_a_value(mistake: Mistake, written: Layer) -> bool:
    """Whether it is in a value or an unknown key that is `written`, and not just in a group of keys."""
    values = (value for keys in mistake.wrong_keys for value in _values_at(keys, written))
    return any(mistake.unknown or not isinstance(value, dict) for value in values)


def _values_at(keys: tuple[str, ...], written: Any) -> Iterator[Any]:
    """Through every entry of a list. A short form, such as `dispatch: best`, stands for the keys below it."""
    for each in listed(written):
        if not keys or not isinstance(each, dict):
            yield each
        elif keys[0] in each:
            yield from _values_at(keys[1:], each[keys[0]])


def _without(data: Any, keys: tuple[str, ...]) -> Any:
    if not keys or keys[0] not in data:
        return data
    first, inner = keys[0], data[keys[0]]
    if len(keys) > 1 and isinstance(inner, dict) and keys[1] in inner and first != "region":
        return data | {first: _without(inner, keys[1:])}
    return {key: value for key, value in data.items() if key != first}


def cautions(
    study: StudyFile, data: Layer, sites: dict[str, Site], known: list[dict[str, Setup]]
) -> list[str]:
    """`data` is the study as typed, and `known` has each distinct site's setups by scenario."""
    own, setups = data.get("components") or {}, [each["base"] for each in known]
    in_any_scenario = [setup for each in known for setup in each.values()]
    parts = set().union(*map(parts_of, study.systems))
    parts = parts.union(*(parts_of(setup.baseline) for setup in setups if setup.baseline != NO_BASELINE))
    gensets = {name for setup in setups for name in setup.components.gensets}
    parts |= {"inverter"} if parts - {*gensets, "grid"} else set()
    extends_grid = study.programme and study.programme.grid_extension
    if extends_grid and set(own.get("grid") or ()) == {"co2_kg_per_kwh"}:
        parts.add("grid")  # the lines use that key, and no other
    found = [
        f"components.{part} is set, but none of the systems has it. Add it to `systems` to use it."
        for part, keys in own.items()
        if keys and part not in (*parts, "inverter")
    ]
    stated = [[load.count * load.stated_daily_kwh for load in site.loads] for site in sites.values()]
    mean_kw = max(map(sum, stated), default=0) / 24 if all(map(all, stated)) else 0  # of the largest site
    has_profiles = any(site.profiles for site in sites.values())
    in_dollars: dict[str, list[str]] = defaultdict(list)
    for setup in setups:
        priced = [part for part in setup.components.counted if part in parts]
        found += _odd_prices(setup, priced, own)
        in_dollars[setup.economics.currency] += _in_dollars(study, own, setup, priced)
        found += [*_coarse_steps(setup, priced), *_sizes_in_watts(setup, priced, mean_kw)]
        found += _options_on_one_profile(setup, priced) if has_profiles else []
        found += _odd_grid(setup) if "grid" in parts else []
    found += [
        f"The currency is {currency}, but these prices are still the preset's or the catalogue's, in US "
        f"dollars, and are not converted: {', '.join(dict.fromkeys(keys))}. Set them under `components`."
        for currency, keys in in_dollars.items()
        if keys
    ]
    found += [doubt for setup in in_any_scenario for doubt in _unusual_values(setup, parts)]
    found += _idle_keys(data, study.systems, in_any_scenario)
    if study.table:
        found += [f"{study.table.name}: {caution}" for caution in _of_table(sites)]
        found += encoding_cautions(study.table, sites)
    return list(dict.fromkeys(found))[:_MOST]


def encoding_cautions(path: Path, names: Iterable[str]) -> list[str]:
    """A wrong guess at a file's code page keeps its numbers, but garbles the names in it."""
    name = next((name for name in names if not name.isascii()), None)
    if name is None or not any(is_guessed(each.data) and name in each.text for each in open_all(path)):
        return []
    return [
        f"{path.name}: it is not in UTF-8, so its letters were guessed. "
        f"If names such as '{name}' look wrong, save it as UTF-8."
    ]


def _unusual_values(setup: Setup, parts: set[str]) -> Iterator[str]:
    for name, unit in setup.components:
        for offer in getattr(unit, "offers", [unit]) if name in parts else ():
            yield from offer.doubts(f"components.{name}")
    yield from _prices_in_cents(setup, parts)
    yield from setup.economics.doubts("economics")
    yield from setup.finance.doubts("finance")
    years, tariff = setup.economics.years, setup.economics.tariff
    for own in setup.customers:
        if own.growth and own.growth.years and not own.growth.rate:
            yield "A load's growth has years and no rate, so it does not grow. Give its rate too."
        if tariff and (own.tariff or 0) > _UNUSUAL_TARIFF * tariff:
            yield f"A load's tariff is {own.tariff:g}, far above economics.tariff. Check it is not in cents."
    growths = [("load_growth", setup.load_growth), *(("load.growth", own.growth) for own in setup.customers)]
    for key, growth in ((key, growth) for key, growth in growths if growth):
        yield from (of_rate := list(growth.doubts(key)))
        if not of_rate and (factor := growth.factor(years)) > _UNUSUAL_GROWTH:
            yield (
                f"{key} makes the load of year {years} {factor:,.0f} times that of year 1, and the plant "
                f"is built for that. If it levels off sooner, give {key}.years."
            )


def _odd_prices(setup: Setup, parts: list[str], own: Layer) -> Iterator[str]:
    for part in parts:
        typed = own.get(part) or {}
        keys = {key for each in (typed, *(typed.get("options") or {}).values()) for key in each or ()}
        for unit in setup.components.counted[part].offers:
            size, per = unit.size, unit.size_unit
            if 0 < unit.unit_capex / size < _LEAST_PRICE[per]:
                yield (
                    f"components.{part} costs {unit.unit_capex:g} for {size:g} {per}, which is very little. "
                    f"Check that the size is in {per}, and that the price has no thousands separator."
                )
            is_priced = unit.unit_capex or keys & {"capex", "capex_per_kw"}
            if isinstance(unit, Series) and not is_priced and unit.max_count != unit.owned:
                yield f"components.{part} has no price, so it is free. Give its capex, even if that is 0."


def _prices_in_cents(setup: Setup, parts: set[str]) -> Iterator[str]:
    """The price of a kWh is set against that of a source's kW, since the currency is only a label."""
    units = setup.components
    sources = [unit for name, source in units.sources.items() if name in parts for unit in source.offers]
    a_kw = min((unit.unit_capex / unit.size for unit in sources), default=0)
    prices = {"economics.tariff": setup.economics.tariff}
    for key in ("buy_price", "sell_price") if "grid" in parts else ():
        given = getattr(units.grid, key)
        prices[f"components.grid.{key}"] = min(listed(given)) if _is_plain(given) else None
    for name, genset in units.gensets.items():
        fuel = min(unit.fuel_price * min(unit.fuel_slope, 1) for unit in genset.offers)
        prices[f"components.{name}.fuel_price"] = fuel if name in parts else None
    for key, price in prices.items():
        if a_kw >= _USUAL_PRICE_OF_A_KW and (price or 0) > a_kw * _DEAREST_KWH:
            yield (
                f"By {key} a kWh costs {price:.4g}, while a kW of plant costs only {a_kw:,.0f}. Check that "
                "the price is not in cents, for a larger amount, or in another currency."
            )


def _sizes_in_watts(setup: Setup, parts: list[str], mean_kw: float) -> Iterator[str]:
    """With a price by size, only the load shows that a panel of 550 kW is hardly meant."""
    for part in parts if mean_kw else ():
        for unit in setup.components.counted[part].offers:
            could_be_watts = unit.size >= (100 if isinstance(unit, Pv) else 1000)
            is_too_large = unit.usual_count(LoadLevel(mean_kw, mean_kw)) < _FEW_UNITS
            has_own_caution = 0 < unit.unit_capex / unit.size < _LEAST_PRICE[unit.size_unit]
            if could_be_watts and is_too_large and not has_own_caution:
                yield (
                    f"components.{part}.{unit.size_key} is {unit.size:g}, and the load's mean is "
                    f"{mean_kw:,.1f} kW. Check that it is in {unit.size_unit}, and not {unit.size_unit[1:]}."
                )


def _idle_keys(data: Layer, systems: list[str], setups: list[Setup]) -> Iterator[str]:
    """Keys of the study's own `data` that no site or scenario has a use for."""
    dispatch = as_keys(data.get("dispatch")) or {}
    inverter = (data.get("components") or {}).get("inverter") or {}
    strategies = {controller.strategy for setup in setups for controller in setup.dispatch.controllers}
    usual = Dispatch().setpoint_soc
    if dispatch.get("setpoint_soc", usual) != usual and "cycle-charging" not in strategies:
        yield "dispatch.setpoint_soc has no effect, since the strategy is neither cycle-charging nor best."
    if not dispatch.keys() & {"strategy"} and strategies == {"battery-first"}:
        parts = set().union(*map(parts_of, systems))
        gensets = (item for setup in setups for item in setup.components.gensets.items() if item[0] in parts)
        for name in dict.fromkeys(name for name, unit in gensets if any(own.min_load for own in unit.offers)):
            yield (
                f"components.{name} has a min_load, but the study names no dispatch. Under the default, "
                "battery-first, what a genset makes beyond the load is excess energy. Try dispatch: best."
            )
    yield from _idle_finance(setups)
    growths = [setup.load_growth for setup in setups]
    if any(growth.years for growth in growths) and not any(growth.rate for growth in growths):
        yield "load_growth.years has no effect without load_growth.rate."
    defaults = Inverter().model_dump(include={"min_count", "max_count", "step"})
    bounds = [key for key, default in defaults.items() if inverter.get(key, default) != default]
    if bounds and all(setup.components.inverter.count != "search" for setup in setups):
        yield f"components.inverter.{bounds[0]} has no effect without count: search."


def _idle_finance(setups: list[Setup]) -> Iterator[str]:
    terms = [setup.finance for setup in setups]
    if not any(setup.has_cash_flow for setup in setups):
        remedy = "has no effect without economics.tariff or finance.target_irr. Give one, or both."
        if any(each.has_terms or each.changes_revenue for each in terms):
            yield f"finance {remedy}"
        if any(own.tariff is not None for setup in setups for own in setup.customers):
            yield f"A load's tariff {remedy}"
    delayed = [each for each in terms if each.grant_delay_years and each.grant]
    if delayed and not any(each.grant_per_connection for each in delayed):
        yield "finance.grant arrives in year 0. grant_delay_years applies only to grant_per_connection."
    covered = [each for each in terms if each.target_dscr]
    if covered and not any(each.loan and each.target_irr is not None for each in covered):
        yield "finance.target_dscr sets the required tariff only with finance.loan and finance.target_irr."


def _coarse_steps(setup: Setup, parts: list[str]) -> Iterator[str]:
    for part in parts:
        unit = getattr(setup.components, part)
        if unit.step != "auto" and unit.min_count < (unit.max_count or 0) < unit.step:
            yield (
                f"components.{part}.step {unit.step} is above max_count {unit.max_count}, so the only count "
                "left is 0. Raise max_count, or lower the step."
            )


def _options_on_one_profile(setup: Setup, parts: list[str]) -> Iterator[str]:
    for name, source in setup.components.sources.items():
        first, *others = (offer.physics() for offer in source.offers)
        differing = {key for other in others for key in other if other[key] != first.get(key)} - {"rated_kw"}
        if name in parts and source.weather_needed and differing:
            yield (
                f"The options of components.{name} differ in {', '.join(sorted(differing))}, which has no "
                "effect at a site with `profiles`. There, all have the same output for each kW."
            )


def _is_plain(price: object) -> bool:
    return all(isinstance(each, float) for each in listed(price))


def _odd_grid(setup: Setup) -> Iterator[str]:
    meanings = {"buy_price": "the grid pays for what it supplies", "sell_price": "nothing is sold"}
    for key, payer in meanings.items():
        price = getattr(setup.components.grid, key)
        if _is_plain(price) and max(listed(price)) < 0:
            yield f"components.grid.{key} is negative, so {payer}. If that is not meant, remove the minus."
    if isinstance(hours := setup.components.grid.outages, list) and _NEARLY_ALL_DAY <= len(hours) < 24:
        yield (
            f"components.grid.outages has the grid down for {len(hours)} hours of each day. List the hours "
            "without it, not those with it."
        )


def _in_dollars(study: StudyFile, own: Layer, setup: Setup, parts: list[str]) -> Iterator[str]:
    """The keys of the prices that are still ours, in a study that has another currency."""
    if setup.economics.currency.upper() in ("USD", "$", "US$"):
        return
    for part in parts:
        unit, typed = setup.components.counted[part], own.get(part) or {}
        typed_in_options = {str(name): keys or {} for name, keys in (typed.get("options") or {}).items()}
        for name, offer in zip(unit.options or [""], unit.offers, strict=True):
            in_option = typed_in_options.get(name, {})
            entry = catalogued(type(offer), in_option.get("model"))
            of_study = study.components.counted.get(part)
            ours = {key: getattr(of_study, key, None) for key in _PRICES if key not in typed} | entry
            yield from [
                f"{part}{f'.options.{name}' if key in entry else ''}.{key}"
                for key in _PRICES
                if key not in in_option and ours.get(key) and ours[key] == getattr(offer, key)
            ]


def _of_table(sites: dict[str, Site]) -> Iterator[str]:
    labels = labels_of(sites)
    in_use = {key for key in SETTLEMENT if any(getattr(site, key) is not None for site in sites.values())}
    if in_use:  # a planner's table has many columns of numbers, and says which it means
        labels = []
    if numeric := [f"'{label}'" for label in labels if _holds_numbers(label, sites)]:
        yield (
            f"the numbers in {', '.join(numeric)} are only carried into the results. To size with a column, "
            "name it after a key, such as load.count, load.daily_kwh or components.diesel.fuel_price."
        )
    uncounted = [name for name, site in sites.items() if "count" not in site.loads[0].model_fields_set]
    if 0 < len(uncounted) < len(sites):
        yield f"load.count is empty for {first_few(uncounted, _NAMED)}, and is taken as 1."


def _holds_numbers(label: str, sites: dict[str, Site]) -> bool:
    values = [site.labels[label] for site in sites.values() if label in site.labels]
    return 2 * sum(bool(re.fullmatch(r"[-+]?[\d.,]+", value)) for value in values) > len(values)
