"""What a design costs over the project's life."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hybridsize.model import round_up
from hybridsize.model.figures import Figures, Operation, Years
from hybridsize.model.totals import in_each_year
from hybridsize.study.setups import Economics, Setup
from hybridsize.technologies.units import Priced

Amount = np.ndarray | float  # for each design, or the same for all
ByComponent = Mapping[str, np.ndarray]
Items = dict[tuple[str, str], Amount]  # by component and kind of cost
_LEAST_WEAR = 1e-9  # of a life in a year: it stands for none, and keeps the life finite


def recovery_factor(i: float, n: int) -> float:
    """CRF = i (1 + i)ⁿ / ((1 + i)ⁿ − 1): the yearly payment that repays 1 over n years."""
    return i / -np.expm1(-n * np.log1p(i)) if i else 1 / n


def present_worth(economics: Economics, rise: float = 0) -> float:
    """Σ ((1 + e) / (1 + i))^y over y = 1…n: the present cost of 1 a year, with any `rise` on top of e."""
    ratio = (1 + economics.escalation) * (1 + rise) / (1 + economics.discount_rate)
    return sum(ratio**year for year in range(1, economics.years + 1))


def present_worth_of_series(i: float, interval_years: Amount, payments: Amount) -> Amount:
    """q + q² + … + qⁿ with q = (1 + i)^−interval: the present cost of paying 1 after each interval."""
    if not i:
        return payments
    log_q = -np.log1p(i) * interval_years
    return np.exp(log_q) * np.expm1(payments * log_q) / np.expm1(log_q)  # exact even where q is nearly 1


class Renewals(NamedTuple):
    """The present values of one unit's replacement costs and of its salvage value, each as [design]."""

    replacement: Amount
    salvage: Amount


def renewals(unit: Priced, economics: Economics, wear: Amount = 0.0) -> Renewals:
    """`wear` is the share of a life that a year's use takes, so the life L is the least of 1 / wear and
    `life_years`. Replacements fall at L, 2L, … before the project ends."""
    i, years = economics.discount_rate, economics.years
    price = unit.unit_replacement
    lives = years * np.maximum(wear, unit.calendar_wear)
    replacements = np.maximum(round_up(lives) - 1, 0)
    life_left = np.maximum(replacements + 1 - lives, 0)
    salvage = np.where(replacements > 0, price, unit.unit_capex) * life_left / (1 + i) ** years
    replacement = price * present_worth_of_series(i, years / np.maximum(lives, 1), replacements)
    return Renewals(replacement, salvage if economics.salvage else 0.0)


def years_left(unit: Priced, wear: Amount = 0.0) -> Amount:
    """Of an existing unit's life. With no hours or cycles given, it was always used as it will be."""
    assert unit.existing
    age_years, wear = unit.existing.age_years, np.maximum(wear, _LEAST_WEAR)
    past_wear = wear * age_years if unit.past_wear is None else unit.past_wear
    return np.maximum(np.minimum((1 - past_wear) / wear, (unit.life_years or np.inf) - age_years), 0)


def spent_at_once(unit: Priced, wear: Amount = 0.0) -> Amount:
    """On replacing one existing unit that has no life left. Like all of day 0, that is capital."""
    return unit.unit_replacement * (round_up(years_left(unit, wear)) == 0)


def renewals_of_existing(unit: Priced, economics: Economics, wear: Amount = 0.0) -> Renewals:
    """The same for a unit that is already owned. It is replaced when its life ends, and every L from then on.

    Only a replacement has a salvage value. One on day 0 is left to `spent_at_once`.
    """
    i, years, price = economics.discount_rate, economics.years, unit.unit_replacement
    life_years = 1 / np.maximum(np.maximum(wear, unit.calendar_wear), _LEAST_WEAR)
    first = years_left(unit, wear)
    lives = (years - first) / life_years
    replacements = np.maximum(round_up(lives), 0)
    salvage = price * (replacements > 0) * np.maximum(replacements - lives, 0) / (1 + i) ** years
    from_first = 1 + present_worth_of_series(
        i, np.minimum(life_years, years), np.maximum(replacements - 1, 0)
    )
    replacement = price * (replacements > 0) * from_first / (1 + i) ** np.minimum(first, years)
    return Renewals(replacement - spent_at_once(unit, wear), salvage if economics.salvage else 0.0)


def replacement_times(
    unit: Priced, economics: Economics, wear: float = 0.0, is_owned: bool = False
) -> np.ndarray:
    """When one unit is replaced, in years from the start."""
    life_years = 1 / max(wear, unit.calendar_wear, _LEAST_WEAR)
    first = years_left(unit, wear) if is_owned else life_years
    return first + life_years * np.arange(int(round_up((economics.years - first) / life_years)))


def rising_costs(setup: Setup, parts: frozenset[str]) -> dict[tuple[str, str], float]:
    """The operating costs that have a real yearly rise of their own, and its rate."""
    (name, genset), grid = setup.components.genset_in(parts), setup.components.grid
    rates = {(name, "fuel"): genset.fuel_escalation}
    rates |= {("grid", kind): grid.price_escalation for kind in ("upkeep", "purchases")}
    return {key: rate for key, rate in rates.items() if rate and key[0] in parts}


class Costs:
    """The prices of one system. `counts` has the units of each of its components, inverters included."""

    def __init__(self, setup: Setup, parts: frozenset[str]) -> None:
        self.components, self.economics, self.parts = setup.components, setup.economics, parts
        self.crf = recovery_factor(self.economics.discount_rate, self.economics.years)
        self.present_worth = present_worth(self.economics)
        self.units = self.components.counted
        self.genset_name, self.genset = self.components.genset_in(parts)
        self._by_calendar = {name: renewals(unit, self.economics) for name, unit in self.units.items()}
        self.rises = rising_costs(setup, parts)
        self._levels = {
            rate: present_worth(self.economics, rate) / self.present_worth for rate in self.rises.values()
        }
        # Paid at the end of the years 0…n − 1, for the connections of the next.
        self.connecting = self.economics.capex_per_connection * np.array(setup.new_connections)
        self.fixed_capex = self.economics.fixed_capex + float(self.connecting[0])
        discount = (1 + self.economics.discount_rate) ** -np.arange(1.0, self.economics.years)
        self.later_connections = float((self.connecting[1:] * discount).sum())  # at their present value

    def level(self, rise: float) -> float:
        """The factor by which one of the `rises` changes the present value of an even yearly cost."""
        return self._levels.get(rise, 1.0)

    @property
    def annualising(self) -> float:
        """What an operating cost of 1 a year adds to the TAC."""
        return self.crf * self.present_worth

    def wear(self, gensets: np.ndarray, operation: Operation) -> ByComponent:
        """The share of a unit's life that a year's use takes, as [design], for the units that wear."""
        battery, genset = self.components.battery, self.genset
        wear = {}
        if "battery" in self.parts and battery.life_cycles:
            wear["battery"] = battery.wear(operation.battery_cycles)
        if self.genset_name in self.parts and genset.life_hours:
            wear[self.genset_name] = genset.wear(operation.genset_hours / np.maximum(gensets, 1))
        # Where the calendar ends every unit's life first, the renewals that were worked out once will do.
        return {
            name: own
            for name, own in wear.items()
            if self.units[name].owned or (own > self.units[name].calendar_wear).any()
        }

    def per_unit(self, name: str, wear: Amount = 0.0) -> Amount:
        """What one unit adds to the TAC, before any fuel. With no wear, that is the least that it can add."""
        unit = self.units[name]
        replacement, salvage = renewals(unit, self.economics, wear)
        return self.crf * (
            unit.unit_capex + replacement - salvage + self.present_worth * unit.unit_om_per_year
        )

    def saved_by_owning(self, name: str, wear: Amount = 0.0) -> Amount:
        """How much less the existing units add to the TAC than as many new ones would."""
        unit = self.units[name]
        if not unit.owned:
            return 0.0
        new, old = renewals(unit, self.economics, wear), renewals_of_existing(unit, self.economics, wear)
        difference = unit.unit_capex + new.replacement - new.salvage - old.replacement + old.salvage
        return self.crf * unit.owned * (difference - spent_at_once(unit, wear))

    def priced(self, counts: ByComponent, years: Years, wear: ByComponent) -> Figures:
        """The figures of these years with their costs. NPC = capital + replacements − salvage + operating
        costs, each at its present value. TAC = CRF · NPC."""
        zero = np.zeros(len(counts["inverter"]))
        capex, later = (zero + sum(items.values()) for items in self._owning(counts, wear))
        operating = np.zeros(years.discounted.totals.unmet.shape) + sum(
            self._levelised(counts, years).values()
        )
        npc = capex + later + self.present_worth * operating
        return Figures(years, capex, npc, self.crf * npc)

    def operating_cost(self, counts: ByComponent, runs: Operation, by_year: np.ndarray) -> np.ndarray:
        """O&M, fuel and purchases minus sales, in today's money and before `escalation`, as [year, design].

        `by_year` is each run's share in each year.
        """
        items, year = self._operating(counts, runs), np.arange(1, len(by_year) + 1)[:, None]
        total = np.zeros((len(by_year), 1))
        for rate in sorted({0.0, *self.rises.values()}):
            own = np.zeros(runs.totals.unmet.shape)
            own += sum(cost for key, cost in items.items() if self.rises.get(key, 0) == rate)
            total = total + (1 + rate) ** year * in_each_year(by_year, own)
        return total

    def breakdown(self, counts: ByComponent, figures: Figures) -> Items:
        """The present cost of each component and kind. They add up to the NPC."""
        capital, later = self._owning(
            counts, self.wear(counts.get(self.genset_name, np.zeros(1)), figures.years.mean)
        )
        operating = self._levelised(counts, figures.years)
        return capital | later | {key: self.present_worth * cost for key, cost in operating.items()}

    def _levelised(self, counts: ByComponent, years: Years) -> Items:
        """The operating costs as even yearly amounts that have the same present value."""
        items = self._operating(counts, years.discounted)
        for rate, operation in years.rising.items():
            own = self._operating(counts, operation)
            items |= {key: self.level(rate) * own[key] for key in self.rises if self.rises[key] == rate}
        return items

    def _owning(self, counts: ByComponent, wear: ByComponent) -> tuple[Items, Items]:
        """Capital costs, and later costs at their present worth."""
        capital: Items = {("project", "capital"): self.fixed_capex}
        later: Items = {("project", "replacement"): self.later_connections} if self.later_connections else {}
        for name, count in counts.items():
            unit = self.units[name]
            own = renewals(unit, self.economics, wear[name]) if name in wear else self._by_calendar[name]
            new = count - unit.owned if unit.owned else count
            capital[name, "capital"] = new * unit.unit_capex
            later[name, "replacement"] = new * own.replacement
            later[name, "salvage"] = new * -own.salvage
            if unit.owned:
                old = renewals_of_existing(unit, self.economics, wear.get(name, 0.0))
                capital[name, "capital"] = new * unit.unit_capex + unit.owned * spent_at_once(
                    unit, wear.get(name, 0.0)
                )
                later[name, "replacement"] += unit.owned * old.replacement
                later[name, "salvage"] -= unit.owned * old.salvage
        return capital, later

    def _operating(self, counts: ByComponent, operation: Operation) -> Items:
        operating: Items = {("project", "upkeep"): self.economics.fixed_om_per_year}
        for name, count in counts.items():
            operating[name, "upkeep"] = count * self.units[name].unit_om_per_year
        if self.genset_name in self.parts:
            hourly_om = self.genset.running_om(operation.genset_hours, operation.genset_starts)
            operating[self.genset_name, "upkeep"] = operating[self.genset_name, "upkeep"] + hourly_om
            operating[self.genset_name, "fuel"] = operation.fuel_cost
        if "grid" in self.parts:
            operating["grid", "upkeep"] = self.components.grid.standing_charge
            operating["grid", "purchases"] = operation.purchases
            operating["grid", "sales"] = -operation.sales
        return operating
