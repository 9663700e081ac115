"""Simulated years, kept from one search to the next. The step knows no price, so a new price keeps them."""

import hashlib
import json
import pickle
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from hybridsize.model.kernel import DETAILS
from hybridsize.model.meter import Charges
from hybridsize.model.problem import Problem
from hybridsize.model.simulation import Equipment, Simulation
from hybridsize.model.step import Flows
from hybridsize.model.totals import Totals
from hybridsize.study.control import Controller
from hybridsize.study.setups import Constraints

MOST_YEARS = 300_000  # of about 400 bytes each
# Keys that no simulated year depends on. Any other key, a new one too, is taken to change it.
_PRICES = re.compile(r"(capex|replacement|om)(_.*)?|fuel_price")
_NOT_SIMULATED = {"economics", "finance", "notes", "baseline_note", "saving_note", *Constraints.model_fields}


class Memory:
    """`check` is called before each simulation, and may raise to end the search."""

    def __init__(self, check: Callable[[], None] = lambda: None) -> None:
        self.check = check
        self.years: dict[tuple[Any, ...], dict[bytes, bytes]] = {}

    def __len__(self) -> int:
        return sum(map(len, self.years.values()))

    def make_room(self) -> None:
        """Before a search. It keeps what it is given while it runs."""
        if len(self) >= MOST_YEARS:
            self.years.clear()

    def attach(self, problem: Problem) -> None:
        simulation = problem.simulation
        keys = _unpriced(problem.setup.model_dump(exclude=_NOT_SIMULATED))
        own = {field.name: getattr(simulation, field.name) for field in fields(simulation)}
        keys_text = json.dumps([problem.system, keys], default=str)
        problem.simulation = _Remembering(**own, memory=self, keys_text=keys_text)


def _unpriced(keys: Any) -> Any:
    if not isinstance(keys, dict):
        return keys
    return {
        key: _unpriced(value)
        for key, value in keys.items()
        if isinstance(value, dict) or not _PRICES.fullmatch(str(key))
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class _Remembering(Simulation):
    memory: Memory
    keys_text: str  # the study's keys that a year depends on

    @cached_property
    def plant_key(self) -> bytes:
        """From its own fields too, since the search's bounds simulate altered copies of a plant."""
        sources = [(_digest(source.output), *source[1:]) for source in self.sources]
        meter = hashlib.sha256(pickle.dumps(self.meter)).digest()
        grid = self.hours.grid and _digest(self.hours.grid.availability)
        start = self.is_cyclic, self.initial_share
        load = _digest(self.loads.kw), self.load_reserve, self.hours.step_hours, _digest(self._edges)
        inputs = self.keys_text, load, sources, self.has_gensets, grid, meter, start
        return hashlib.sha256(repr(inputs).encode()).digest()

    def with_further_gensets(
        self, equipment: Equipment, controller: Controller, further: np.ndarray
    ) -> tuple[Totals, Callable[[np.ndarray, np.ndarray], Totals]]:
        self.memory.check()
        return super().with_further_gensets(equipment, controller, further)

    def yearly(self, equipment: Equipment, controller: Controller) -> Totals:
        if not len(equipment.load):
            return super().yearly(equipment, controller)
        names = [name for name in Flows._fields + Charges._fields if self.in_detail or name not in DETAILS]
        known = self.memory.years.setdefault((self.plant_key, controller, self.in_detail), {})
        designs = _as_bytes(np.vstack([*equipment[:5], *equipment.rates, *(equipment.twin or ())]))
        years = [known.get(design, b"") for design in designs]
        if new := [k for k, year in enumerate(years) if not year]:
            totals = super().yearly(_taken(equipment, np.array(new)), controller)
            for k, year in zip(new, _as_bytes([getattr(totals, name) for name in names]), strict=True):
                years[k] = year
            if len(self.memory) < MOST_YEARS:
                known.update((designs[k], years[k]) for k in new)
        by_name = np.frombuffer(b"".join(years)).reshape(len(years), -1).T.copy()
        details = cache(lambda: replace(self, in_detail=True).yearly(equipment, controller))
        return Totals(lambda name: getattr(details(), name), **dict(zip(names, by_name, strict=True)))


def _digest(values: np.ndarray) -> bytes:
    return hashlib.sha256(values.tobytes()).digest()


def _as_bytes(rows: Any) -> list[bytes]:
    """Each column of a table of numbers."""
    columns = np.ascontiguousarray(np.transpose(rows), float)
    return columns.view(f"V{columns[0].nbytes}")[:, 0].tolist()


def _taken(arrays: Any, designs: np.ndarray) -> Any:
    if isinstance(arrays, tuple):
        return type(arrays)(*(_taken(each, designs) for each in arrays))
    return None if arrays is None else arrays.take(designs, axis=-1)
