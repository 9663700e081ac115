"""Designs as columns of the summary, and back."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hybridsize.errors import InputError
from hybridsize.finance.streams import trading
from hybridsize.model.design import Designs
from hybridsize.model.figures import Figures
from hybridsize.model.lifetime import DESIGN_YEAR
from hybridsize.model.problem import Problem
from hybridsize.results import bills
from hybridsize.results.columns import FIGURES, IN_THE_DESIGN_YEAR, of_components
from hybridsize.results.financing import Terms
from hybridsize.study import roster
from hybridsize.study.control import STRATEGIES, Controller


def as_columns(problem: Problem, designs: Designs, figures: Figures) -> dict[str, Any]:
    """All that is reported of each design, under the names in FIGURES and those of its own components."""
    c, none = problem.components, np.zeros(designs.shape[1])
    counts = dict.fromkeys(c.counted, none) | problem.counts(designs)
    strategy, setpoint = np.zeros(len(none), int), none + np.nan
    for controller, chosen in problem.space.by_controller(designs).items():
        strategy[chosen] = STRATEGIES.index(controller.strategy)
        setpoint[chosen] = np.nan if controller.setpoint_soc is None else controller.setpoint_soc
    members = roster.members_of([c])
    fuels = {column: none for member in members.values() for column in member["fuel_columns"]}
    if burnt := roster.fuel_column(problem.genset_name, problem.genset):
        fuels[burnt] = figures.fuel
    found = {
        **{f"n_{name}": count.astype(int) for name, count in counts.items()},
        **{f"{name}_kw": counts[name] * unit.size for name, unit in (*c.sources.items(), *c.gensets.items())},
        **{f"{name}_{what}": none for name in c.gensets for what in ("hours", "starts")},
        f"{problem.genset_name}_hours": figures.genset_hours,
        f"{problem.genset_name}_starts": figures.genset_starts,
        **fuels,
        "choices": pd.array([problem.choices], dtype="str").repeat(len(none)),
        "battery_kwh": counts["battery"] * c.battery.capacity_kwh,
        "dispatch": pd.array(STRATEGIES, dtype="str")[strategy],
        "setpoint_soc": setpoint,
        **{column: figures.by_run(name)[DESIGN_YEAR] for column, name in IN_THE_DESIGN_YEAR.items()},
        **bills.yearly(problem, figures),
        **dict.fromkeys(["npv", "payback_years"], none + np.nan),
    }
    if problem.setup.economics.tariff is not None:
        found |= Terms.of(problem.setup).worth(trading(problem, designs, figures), figures.capex, figures.npc)
    names = (*FIGURES, *of_components(members))
    return {name: found[name] if name in found else figures.named(name) for name in names}


def from_columns(problem: Problem, columns: Mapping[str, Any], count: int) -> Designs:
    """So many designs, from their counts, `dispatch` and `setpoint_soc`. An absent count is 0."""
    space = problem.space
    designs = np.zeros((len(space.axes), count))
    for name, row in space.counted.items():
        designs[row] = columns.get(f"n_{name}", 0)
    if len(space.controllers) > 1 or "dispatch" in columns or "setpoint_soc" in columns:
        controlled = designs[space.genset] > 0
        asked = pd.DataFrame({name: columns.get(name) for name in ("dispatch", "setpoint_soc")}, range(count))
        for key, rows in asked[controlled].groupby(list(asked), dropna=False).groups.items():
            designs[space.controller, rows] = _first_on_offer(space.controllers, *key)
    return designs


def held(problem: Problem, row: Mapping[str, Any]) -> Problem:
    """The problem whose only design is that of this row: its counts, its inverters and its controller."""
    c, dispatch, units = problem.components, problem.setup.dispatch, {}
    for name in (*problem.parts - {"grid"}, "inverter"):
        count = int(row[f"n_{name}"])
        own: dict[str, Any] = {"count": count, "min_count": count, "max_count": count, "step": 1}
        units[name] = c.counted[name].model_copy(
            update=own | {"limits_power": c.limits_power} if name == "inverter" else own
        )
    setpoint = row["setpoint_soc"] if pd.notna(row["setpoint_soc"]) else None
    if Controller(row["dispatch"], setpoint) in dispatch.controllers:  # or else a scenario names another
        dispatch = dispatch.model_copy(update={"strategy": row["dispatch"], "setpoint_soc": [setpoint]})
    setup = problem.setup.model_copy(update={"components": c.model_copy(update=units), "dispatch": dispatch})
    return Problem(problem.hours, setup, problem.system, problem.goal, problem.choices)


def _first_on_offer(offered: tuple[Controller, ...], strategy: Any, setpoint: Any) -> int:
    """The first controller that fits.

    What is empty fits any, and a setpoint matters only to cycle charging.
    """
    for k, controller in enumerate(offered):
        if pd.isna(strategy) or strategy == "":
            fits = pd.isna(setpoint) or controller.setpoint_soc == setpoint
        else:
            fits = controller.strategy == strategy and (
                pd.isna(setpoint) or controller.setpoint_soc in (None, setpoint)
            )
        if fits:
            return k
    wanted = [
        f"{key} {value!r}"
        for key, value in (("dispatch", strategy), ("setpoint_soc", setpoint))
        if pd.notna(value)
    ]
    raise InputError(
        f"the study does not offer {' with '.join(wanted)}. Choose from {', '.join(map(str, offered))}, "
        "or change the study's `dispatch`."
    )
