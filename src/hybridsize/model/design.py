"""The designs that a system allows: a named axis for each count, and one for the choice of controller.

Only this file knows which row of a design is which axis.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from hybridsize.study.control import BATTERY_FIRST, Controller
from hybridsize.study.setups import Setup
from hybridsize.technologies.units import Counted, LoadLevel

Designs = np.ndarray  # floats that are whole numbers, as [axis, design]
NO_BOUND = 10**9  # this or more stands for a max_count that is not given


class Axis(NamedTuple):
    name: str  # the component's key in the study
    role: Literal["source", "storage", "genset", "converter", "controller"]
    least: int = 0
    most: int = 0
    step: int = 1
    is_derived: bool = False  # whether its count follows from the others, within `least` and `most`


@dataclass(frozen=True)
class DesignSpace:
    """The system's sources, and then an axis for each other role, which is held at 0 if there is no choice.

    The controller's axis is an index into `controllers`.
    """

    axes: tuple[Axis, ...]
    controllers: tuple[Controller, ...]

    sources = slice(0, -4)
    storage, genset, converter, controller = range(-4, 0)

    @classmethod
    def of_system(cls, setup: Setup, parts: frozenset[str], load: LoadLevel) -> Self:
        c = setup.components
        sources = {name: unit for name, unit in c.sources.items() if name in parts}
        name, unit = c.genset_in(parts)
        strategies = setup.dispatch.controllers if name in parts else (BATTERY_FIRST,)
        uses = c.battery.uses if {"battery", "grid"} <= parts else (BATTERY_FIRST.battery_use,)
        controllers = tuple(strategy._replace(battery_use=use) for strategy in strategies for use in uses)
        battery = _axis(Axis("battery", "storage"), c.battery, load, "battery" in parts)
        genset = _axis(Axis(name, "genset"), unit, load, name in parts)
        has_dc_bus = "battery" in parts or any(source.bus == "dc" for source in sources.values())
        searches_inverters = has_dc_bus and c.inverter.count == "search"
        axes = (
            *(_axis(Axis(name, "source"), unit, load, True) for name, unit in sources.items()),
            battery._replace(is_derived=c.battery.sizing == "swing" and battery.least < battery.most),
            genset,
            _axis(Axis("inverter", "converter"), c.inverter, load, searches_inverters),
            Axis("dispatch", "controller", 0, len(controllers if genset.most else uses) - 1),
        )
        return cls(axes, controllers)

    @cached_property
    def least(self) -> np.ndarray:
        return np.array([axis.least for axis in self.axes], dtype=float)

    @cached_property
    def most(self) -> np.ndarray:
        return np.array([axis.most for axis in self.axes], dtype=float)

    @cached_property
    def step(self) -> np.ndarray:
        return np.array([axis.step for axis in self.axes], dtype=float)

    @cached_property
    def origin(self) -> np.ndarray:
        """Each count is this and a multiple of its step. It is 0 unless some units are already owned."""
        return self.least % self.step

    @cached_property
    def searched(self) -> np.ndarray:
        """Along which axes an optimizer chooses."""
        return np.array([axis.least < axis.most and not axis.is_derived for axis in self.axes])

    @property
    def source_names(self) -> list[str]:
        return [axis.name for axis in self.axes[self.sources]]

    @property
    def counted(self) -> dict[str, int]:
        """The row of each axis that is a number of units, by its name."""
        return {axis.name: row for row, axis in enumerate(self.axes) if axis.role != "controller"}

    @property
    def derives_batteries(self) -> bool:
        return self.axes[self.storage].is_derived

    @property
    def is_given(self) -> bool:
        """Whether the study leaves no count to choose."""
        return not self.searched[list(self.counted.values())].any()

    def bounded(self, row: int, least: float | None = None, most: float | None = None) -> Self:
        """The same space with other bounds on one axis."""
        axes, axis = list(self.axes), self.axes[row]
        axes[row] = axis._replace(
            least=axis.least if least is None else int(least), most=axis.most if most is None else int(most)
        )
        return replace(self, axes=tuple(axes))

    def without_max_count(self, row: int) -> Self:
        """The same space with no upper bound on one axis."""
        return self.bounded(row, most=self.origin[row] + NO_BOUND * self.step[row])

    def designs(self, values: Mapping[str, ArrayLike]) -> Designs:
        """From numbers or arrays by the axes' names. An axis that is not named is 0."""
        columns = np.broadcast_arrays(*(np.atleast_1d(values.get(axis.name, 0)) for axis in self.axes))
        return np.array(columns, dtype=float)

    def allowed_above(self, wanted: Designs) -> Designs:
        """Each count raised to a whole step, and kept within its bounds."""
        least, most, step = self.least[:, None], self.most[:, None], self.step[:, None]
        return np.clip(least + np.ceil((wanted - least) / step - 1e-9) * step, least, most)

    def by_controller(self, designs: Designs) -> dict[Controller, np.ndarray]:
        """Which designs each controller runs.

        One without a genset is battery-first, whatever its axis says.
        """
        has_genset, chosen = designs[self.genset] > 0, dict[Controller, np.ndarray]()
        numbers = np.minimum(designs[self.controller], len(self.controllers) - 1).astype(int)
        for k in np.flatnonzero(np.bincount(numbers)).tolist():
            is_named, named = numbers == k, self.controllers[k]
            for controller, own in (
                (named, is_named & has_genset),
                (named.with_no_genset, is_named & ~has_genset),
            ):
                if own.any():
                    chosen[controller] = chosen.get(controller, False) | own
        return chosen


def distinct(designs: Designs) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct design first is, in sorted order, and which of those each design is.

    `np.unique` along an axis gives the same, many times slower.
    """
    order = np.lexsort(designs[::-1])
    is_first = np.append(True, (designs[:, order[1:]] != designs[:, order[:-1]]).any(axis=0))
    which = np.empty(len(order), int)
    which[order] = is_first.cumsum() - 1
    return order[is_first], which


def _axis(axis: Axis, unit: Counted, load: LoadLevel, is_present: bool) -> Axis:
    if not is_present:
        return axis
    if unit.min_count == unit.max_count:
        return axis._replace(least=unit.min_count, most=unit.min_count)
    step = unit.step_for(load)
    least, most = unit.fewest(step), NO_BOUND + step - 1 if unit.max_count is None else unit.max_count
    return axis._replace(least=least, most=most - (most - least) % step, step=step)
