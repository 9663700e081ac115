"""Designs into the kernel's blocks, and their totals back out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybridsize.model.compiling import LANES
from hybridsize.model.kernel import BLOCK, DESIGN_ROW, FURTHER, FURTHER_ROW, METERED, ROW, STATE_ROW, Blocks
from hybridsize.model.meter import Charges, Meter
from hybridsize.model.step import Design

_VECTOR = 8  # a block that is not full is stepped in multiples of so many lanes
_METER_BYTES = 2**25  # of one call of the kernel. With a price for each hour, a block takes 13 MB
_BILLED = METERED + Charges._fields


class Lanes(NamedTuple):
    """What differs between the designs of one run. The last index of each array is the design."""

    design: np.ndarray  # a row for each field of Design
    twin: np.ndarray | None  # the same
    usable_kwh: np.ndarray  # at the start
    sources: np.ndarray
    load: np.ndarray  # as a row of the loads
    further: np.ndarray  # gensets to try, beyond the design's own


class Run:
    """Some designs, once a kernel has stepped them. Whatever is not a peak is a sum over the steps."""

    def __init__(
        self, kernel: Callable[[Blocks], None], lanes: Lanes, stretches: int, meter: Meter | None
    ) -> None:
        self._blocks, self._place = _packed(lanes, stretches)
        self._meter, self._billed = meter, np.zeros((len(_BILLED), len(self._blocks.rows), LANES))
        if meter:
            self._run_and_bill(kernel, meter)
        else:
            kernel(self._blocks)
        rows = self._blocks.rows
        self._in_rows = self._place + self._place // LANES * LANES * (rows.shape[1] - 1)
        # From each further genset's own hours and excess, to those of all up to it.
        own = rows[:, FURTHER_ROW:].reshape(len(rows), lanes.further.max(), len(FURTHER), LANES)[:, :, 1:]
        own.cumsum(axis=1, out=own)

    def total(self, name: str) -> np.ndarray:
        if name in _BILLED:
            return self._billed[_BILLED.index(name)].take(self._place)
        return self._blocks.rows.take(self._in_rows + ROW[name] * LANES)

    def of_further_gensets(self, designs: np.ndarray, added: np.ndarray) -> list[np.ndarray]:
        """The load that so many more leave unmet, their hours and their excess. Void with none."""
        first = self._in_rows[designs] + (FURTHER_ROW + len(FURTHER) * (added - 1)) * LANES
        return [self._blocks.rows.take(first + k * LANES) for k in range(len(FURTHER))]

    def by_stretch(self, name: str) -> np.ndarray:
        """A flow or a state, in a run of one design."""
        if name in METERED and self._meter:
            return np.add.reduceat(
                self._blocks.meter[0, :, METERED.index(name), 0], self._meter.first_slot[:-1]
            )
        return self._blocks.stretches[:, ROW[name], 0]

    @property
    def readings(self) -> np.ndarray:
        """The meter's, in a run of one design, as [reading, block, slot, lane]."""
        return self._blocks.meter.transpose(2, 0, 1, 3)

    def _run_and_bill(self, kernel: Callable[[Blocks], None], meter: Meter) -> None:
        whole = self._blocks
        lanes = min(max(len(self._place), 2), LANES)  # NumPy would add up a single one in another order
        at_once = max(_METER_BYTES // (8 * len(meter.export_kw) * meter.readings * lanes), 1)
        for first in range(0, len(whole.about), at_once):
            some = slice(first, first + at_once)
            about, rows, twins, sources, least_sources = (each[some] for each in whole[:5])
            readings = np.empty((len(about), len(meter.export_kw), meter.readings, lanes))
            kernel(Blocks(about, rows, twins, sources, least_sources, readings, whole.stretches))
            by_flow = readings.transpose(2, 0, 1, 3)
            self._billed[:, some, :lanes] = *by_flow[: len(METERED)].sum(axis=2), *meter.charges(by_flow)
        self._blocks = whole._replace(meter=readings)


def _packed(lanes: Lanes, stretches: int) -> tuple[Blocks, np.ndarray]:
    """The blocks, with no meter, and where each design lies in an array [block, lane] when flat."""
    has_twin = (
        np.zeros(len(lanes.load), bool) if lanes.twin is None else (lanes.twin != lanes.design).any(axis=0)
    )
    design_in, place, widths = _arranged(lanes, 2 * lanes.load + has_twin)
    about = np.empty(len(design_in), BLOCK)
    about["load"], about["has_twin"] = lanes.load[design_in[:, 0]], has_twin[design_in[:, 0]]
    about["width"], about["further"] = widths, lanes.further[design_in].max(axis=1)

    rows = _aligned_zeros(len(about), FURTHER_ROW + len(FURTHER) * lanes.further.max(), LANES)
    rows[:, DESIGN_ROW:STATE_ROW] = lanes.design.take(design_in, axis=1).swapaxes(0, 1)
    rows[:, STATE_ROW] = lanes.usable_kwh[design_in]
    about["least_inverter_kw"] = rows[:, ROW["inverter_kw"]].min(axis=1)
    about["least_discharge_kw"] = rows[:, ROW["discharge_kw"]].min(axis=1)
    about["most_leak_kwh"] = rows[:, ROW["leak_kwh"]].max(axis=1)
    twins = rows
    if lanes.twin is not None and has_twin.any():
        twins = _aligned_zeros(len(about), FURTHER_ROW, LANES)
        twins[:, DESIGN_ROW:STATE_ROW] = lanes.twin.take(design_in, axis=1).swapaxes(0, 1)
        twins[:, STATE_ROW] = rows[:, STATE_ROW]
    sources = _aligned_zeros(len(about), len(lanes.sources), LANES)
    sources[:] = lanes.sources.take(design_in, axis=1).swapaxes(0, 1)
    by_stretch = np.zeros((stretches, rows.shape[1], min(len(place), LANES)))
    return Blocks(
        about, rows, twins, sources, sources.min(axis=2), np.zeros((len(about), 0, 0, 0)), by_stretch
    ), place


def _arranged(lanes: Lanes, group: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """Each lane's design as [block, lane], each design's place in that, and each block's width.

    A group has blocks of its own, and its last design fills the lanes that are left over.
    """
    parts: list[np.ndarray] = []
    place, widths = np.empty(len(group), int), list[int]()
    for number in np.flatnonzero(np.bincount(group)).tolist():
        own = np.flatnonzero(group == number)
        if len(own) > LANES:
            gensets, full_kwh = (
                lanes.design[Design._fields.index(name), own] for name in ("gensets", "full_kwh")
            )
            own = own[like_together(lanes.sources[:, own], gensets, full_kwh)]
        place[own] = np.arange(len(widths) * LANES, len(widths) * LANES + len(own))
        left_over = -len(own) % LANES
        parts += [own, own[-1:].repeat(left_over)]
        widths += [LANES] * ((len(own) - 1) // LANES) + [LANES - left_over // _VECTOR * _VECTOR]
    return np.concatenate(parts).reshape(-1, LANES), place, widths


def like_together(sources: np.ndarray, gensets: np.ndarray, storage: np.ndarray) -> np.ndarray:
    """The designs' indices, in blocks that are narrow along every axis. `sources` is [source, design].

    Like designs run short in the same steps, so a block of them takes the kernel's shortcut most often.
    This is sort-tile-recursive packing: equal slabs along one axis, and each of those cut along the next.
    """
    axes = [counts for counts in sources[::-1] if counts.min() < counts.max()]
    cuts, slab = int(np.ceil((len(storage) / LANES) ** (1 / (len(axes) + 1)))), np.zeros(len(storage))
    for done, axis in enumerate(axes):
        slab[np.argsort(slab + _as_fraction(axis))] = np.arange(len(slab)) // (
            LANES * cuts ** (len(axes) - done)
        )
    return np.argsort(slab * (gensets.max() + 1) + gensets + _as_fraction(storage))


def _as_fraction(values: np.ndarray) -> np.ndarray:
    """Below 1, so that added to a whole number it only breaks ties."""
    return values / (values.max() + 1)


def _aligned_zeros(blocks: int, rows: int, lanes: int) -> np.ndarray:
    """A vector then never straddles two cache lines."""
    memory = np.zeros(blocks * rows * lanes + 8)
    start = -memory.__array_interface__["data"][0] % 64 // 8
    return memory[start : start + blocks * rows * lanes].reshape(blocks, rows, lanes)
