"""The step, compiled into a run of many designs over time.

A run is a recurrence, so the vector lies across designs: time is the outer loop, and the inner one steps a
block of designs, one in each lane. A kernel is compiled for each kind of plant, when it is first needed.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hybridsize.model.compiling import NO, YES, bits, inlined, kept_on_disk, reader, writer
from hybridsize.model.step import (
    NEGLIGIBLE_KW,
    UNLIMITED,
    Design,
    Flows,
    Has,
    Plant,
    Site,
    State,
    Supply,
    battery_at_start,
    step,
    stored_at_end,
)

METERED = Flows._fields[:3]  # these are kept for each slot of the meter, and for a tariff so is the next
PEAKS = tuple(name for name in Flows._fields if name.startswith("peak_"))
# Only a tariff depends on any of these, and a search runs faster without them.
DETAILS = ("any_genset_hours", "inverted", "rectified", "dc_excess", "ac_excess", *PEAKS)
# Under battery-first, one run gives these for up to MOST_FURTHER more gensets too.
FURTHER, MOST_FURTHER = ("unmet", "genset_hours", "genset_excess"), 31

# The rows of a block. The first holds the load that the last step left unmet, and FURTHER comes last.
ROW = {
    name: row for row, name in enumerate(Supply._fields + Design._fields + State._fields + Flows._fields, 1)
}
_SUPPLY, DESIGN_ROW, STATE_ROW, TOTALS_ROW = (ROW[kind._fields[0]] for kind in (Supply, Design, State, Flows))
_SHORT, FURTHER_ROW, _PEAK_ROWS = 0, len(ROW) + 1, tuple(ROW[name] for name in PEAKS)
_N_METERED, _N_FURTHER = len(METERED), len(FURTHER)


def _combining(name: str) -> Callable[[float, float], float]:
    if name in State._fields:
        return lambda old, new: new
    return (lambda old, new: max(old, new)) if name in PEAKS else (lambda old, new: old + new)


_read_supply, _read_design = reader(Supply, _SUPPLY), reader(Design, DESIGN_ROW)
_read_state = reader(State, STATE_ROW)
_keep = writer(ROW, _combining)
_keep_brief = writer({name: row for name, row in ROW.items() if name not in DETAILS}, _combining)

# What holds for a whole block: its row of the loads, the lanes to step, and what bounds its designs.
BLOCK = np.dtype(
    [(name, "i8") for name in ("load", "width", "further", "has_twin")]
    + [(name, "f8") for name in ("least_inverter_kw", "least_discharge_kw", "most_leak_kwh")]
)


class Series(NamedTuple):
    """What all blocks share."""

    loads: np.ndarray  # kW, as [load, step]
    load_reserve: float
    output: np.ndarray  # of each source, as [source, step]
    shares: np.ndarray  # of each source's output in each field of Supply, as [source, field]
    availability: np.ndarray  # the share of each step in which the grid is up
    import_limit_kw: float
    slot: np.ndarray  # of the meter, for each step
    first_slot: np.ndarray  # of each stretch, and their number
    export_kw: np.ndarray  # for each slot
    edges: np.ndarray  # the steps at which the stretches begin, and the end
    is_cyclic: bool


class Blocks(NamedTuple):
    about: np.ndarray  # of BLOCK
    rows: np.ndarray  # [block, row, lane]. The run leaves its totals here
    twins: np.ndarray  # the same with other ratings, which the stored energy follows: see bounds/mixed.py
    sources: np.ndarray  # [block, source, lane]: what multiplies each one's output
    least_sources: np.ndarray  # [block, source]
    meter: np.ndarray  # [block, slot, flow, lane], for the run to fill
    stretches: np.ndarray  # [stretch, row, lane]: the last block's rows at the end of each stretch


@cache
def kernel(has: Has, in_detail: bool) -> Callable[[Plant, Series, Blocks], None]:
    details = YES if in_detail else NO

    def run(plant: Plant, series: Series, blocks: Blocks) -> None:
        for b in range(len(blocks.about)):
            _run(has, details, plant, series, blocks, b)

    return kept_on_disk(run, (has, in_detail))


@inlined
def _run(has: Has, in_detail: bool, plant: Plant, series: Series, blocks: Blocks, b: int) -> None:
    about, block, twin, meter = blocks.about[b], blocks.rows[b], blocks.twins[b], blocks.meter[b]
    loads, sources, least_sources = series.loads[about.load], blocks.sources[b], blocks.least_sources[b]
    output, shares, slot, width = series.output, series.shares, series.slot, about.width
    least_kwh, is_busy = -UNLIMITED, False  # no battery holds less; a genset ran, or load was unmet

    # A cyclic run is the second of two passes. Once that reaches a state that the first was in, the first
    # pass's later stretches are its own, and it can stop.
    for is_second in range(1 + series.is_cyclic):
        for stretch in range(len(series.edges) - 1):
            start, end = np.uint64(series.edges[stretch]), np.uint64(series.edges[stretch + 1])
            if has.grid:
                _clear_meter(meter, series.first_slot[stretch], series.first_slot[stretch + 1])
            for t in range(start, end):
                site = _site(has, series, loads[t], t)
                drawn_kw, is_dark = _most_drawn(plant, site, least_sources, output, shares, t)
                is_plain = not is_busy and _is_plain(has, about, site, drawn_kw, is_dark)
                if is_plain and drawn_kw and _least_left(has, plant, about, least_kwh, drawn_kw) < 0:
                    least_kwh = _least_stored(block, width)
                least_kwh = _least_left(has, plant, about, least_kwh, drawn_kw)
                is_plain &= least_kwh >= 0 or not drawn_kw

                if is_plain and is_dark:
                    _battery_alone(has, in_detail, plant, site, block, width, NO)
                else:
                    for k in range(1 + about.has_twin):
                        own = twin if k < about.has_twin else block
                        _gather(has, own, width, sources, output, shares, t)
                        if is_plain:
                            _battery_alone(has, in_detail, plant, site, own, width, YES)
                        else:
                            is_busy = _step_lanes(has, in_detail, plant, site, own, width)
                    for j in range(width * about.has_twin):
                        block[STATE_ROW, j] = twin[STATE_ROW, j]
                if is_busy and _gensets_come_last(has):
                    _try_further(plant, block, width, about.further)
                if has.grid and (t + 1 == end or slot[t + 1] != slot[t]):
                    _read_meter(block, meter, slot[t])
            if _close_stretch(block, blocks.stretches[stretch], about.further) and is_second:
                break
    _add_up(block, blocks.stretches, about.further)


@inlined
def _gensets_come_last(has: Has) -> bool:
    return has.gensets and not (has.load_following or has.cycle_charging)


@inlined
def _site(has: Has, series: Series, load: float, t: int) -> Site:
    firm_load = load * (1 + series.load_reserve) if has.reserve else load
    if not has.grid:
        return Site(load, firm_load, NO, 0.0, 0.0)
    share, limit_kw = series.availability[t], series.import_limit_kw
    if share >= 1:
        return Site(load, firm_load, YES, limit_kw, series.export_kw[series.slot[t]])
    return Site(load, firm_load, NO, min(share * load, limit_kw), 0.0)


@inlined
def _gather(
    has: Has,
    block: np.ndarray,
    width: int,
    sources: np.ndarray,
    output: np.ndarray,
    shares: np.ndarray,
    t: int,
) -> None:
    """Add up the sources, into the rows of Supply."""
    for field in range(4 if has.reserve else 1 + has.ac_sources):
        kw = output[0, t] * shares[0, field]
        for j in range(width):
            block[_SUPPLY + field, j] = sources[0, j] * kw
        for k in range(1, len(sources)):
            kw = output[k, t] * shares[k, field]
            for j in range(width if kw else 0):
                block[_SUPPLY + field, j] += sources[k, j] * kw


@inlined
def _step_lanes(has: Has, in_detail: bool, plant: Plant, site: Site, block: np.ndarray, width: int) -> bool:
    """Says whether any genset runs, or any load is unmet."""
    is_busy = 0
    for j in range(width):
        dc, ac, dc_reserve, ac_reserve = _read_supply(block, j)
        supply = Supply(dc, ac * has.ac_sources, dc_reserve * has.reserve, ac_reserve * has.reserve)
        flows, end = step(has, plant, _read_design(block, j), site, supply, _read_state(block, j))
        _keep(block, j, end)
        _add(in_detail, block, j, flows)
        if _gensets_come_last(has):
            block[_SHORT, j] = flows.unmet
        is_busy |= bits(end.running + flows.unmet)
    return is_busy != 0


@inlined
def _add(in_detail: bool, block: np.ndarray, j: int, flows: tuple[float, ...]) -> None:
    if in_detail:
        _keep(block, j, flows)
    else:
        _keep_brief(block, j, flows)


# The one shortcut. In most steps of most plants, the DC bus serves the whole load and nothing else happens.
# Where that is certain for a whole block, a few lines of the step give the same bits in a third of the time.


class _PlainFlows(NamedTuple):
    charged: float
    discharged: float
    dc_excess: float
    inverted: float
    peak_inverter_kw: float


@inlined
def _battery_alone(
    has: Has, in_detail: bool, plant: Plant, site: Site, block: np.ndarray, width: int, is_lit: bool
) -> None:
    for j in range(width):
        start = _read_state(block, j)
        battery = battery_at_start(has, plant, _read_design(block, j), site, start)
        balance = (_read_supply(block, j).dc if is_lit else 0.0) - site.load * plant.per_eta
        surplus = max(balance, 0.0) if is_lit else 0.0
        charged, discharged = min(surplus, battery.can_take) if is_lit else 0.0, surplus - balance
        _keep(block, j, State(stored_at_end(has, plant, battery, charged, discharged), start.running))
        _add(in_detail, block, j, _PlainFlows(charged, discharged, surplus - charged, site.load, site.load))


@inlined
def _most_drawn(
    plant: Plant, site: Site, least_sources: np.ndarray, output: np.ndarray, shares: np.ndarray, t: int
) -> tuple[float, bool]:
    """The most kW that any battery of the block may have to give, and whether no source gives anything."""
    least_dc, is_dark = 0.0, True
    for k in range(len(least_sources)):
        least_dc += least_sources[k] * (output[k, t] * shares[k, 0])
        is_dark &= output[k, t] == 0
    return max(site.load * plant.per_eta - least_dc, 0.0), is_dark


@inlined
def _is_plain(has: Has, about: Any, site: Site, drawn_kw: float, is_dark: bool) -> bool:
    """Whether the shortcut holds, as long as each battery has the energy."""
    if about.has_twin or has.reserve or ((has.backup or has.buys_all) and site.is_up):
        return False
    if not is_dark and (has.ac_sources or site.export_kw):
        return False
    return site.load <= about.least_inverter_kw and drawn_kw <= about.least_discharge_kw


@inlined
def _least_left(has: Has, plant: Plant, about: Any, least_kwh: float, drawn_kw: float) -> float:
    return least_kwh * plant.kept - about.most_leak_kwh - drawn_kw * has.step_hours


@inlined
def _least_stored(block: np.ndarray, width: int) -> float:
    least = UNLIMITED
    for j in range(width):
        least = min(least, _read_state(block, j).usable_kwh)
    return least


@inlined
def _try_further(plant: Plant, block: np.ndarray, width: int, further: int) -> None:
    """What each further genset would do with the load that is still unmet, in the order of FURTHER."""
    for k in range(further):
        any_short, row = 0, FURTHER_ROW + _N_FURTHER * k
        for j in range(width):
            gensets, short = _read_design(block, j).gensets, block[_SHORT, j]
            runs = 1.0 if short > k * plant.genset_kw + NEGLIGIBLE_KW else 0.0
            unmet = max(short - (k + 1) * plant.genset_kw, 0.0)
            excess = (gensets + k + 1) * plant.min_output_kw - gensets * plant.genset_kw - short
            block[row, j] += unmet
            block[row + 1, j] += runs
            block[row + 2, j] += runs * max(excess, 0.0)
            any_short |= bits(unmet)
        if not any_short:
            return


@inlined
def _clear_meter(meter: np.ndarray, first_slot: int, end_slot: int) -> None:
    for slot in range(first_slot, end_slot):
        for flow in range(meter.shape[1]):
            for j in range(meter.shape[2]):
                meter[slot, flow, j] = 0.0


@inlined
def _read_meter(block: np.ndarray, meter: np.ndarray, slot: int) -> None:
    for flow in range(_N_METERED):
        for j in range(meter.shape[2]):
            meter[slot, flow, j] += block[TOTALS_ROW + flow, j]
            block[TOTALS_ROW + flow, j] = 0.0
    for peak in range(_N_METERED, meter.shape[1]):
        for j in range(meter.shape[2]):
            meter[slot, peak, j] = max(meter[slot, peak, j], block[TOTALS_ROW + peak, j])
            block[TOTALS_ROW + peak, j] = 0.0


@inlined
def _close_stretch(block: np.ndarray, stretch: np.ndarray, further: int) -> bool:
    """Move the totals out, and say whether the stretch ends in the state that was kept for it before."""
    changes = 0
    for row in range(STATE_ROW, FURTHER_ROW + _N_FURTHER * further):
        for j in range(stretch.shape[1]):
            changes += row < TOTALS_ROW and stretch[row, j] != block[row, j]
            stretch[row, j] = block[row, j]
            block[row, j] *= row < TOTALS_ROW
    return changes == 0


@inlined
def _add_up(block: np.ndarray, stretches: np.ndarray, further: int) -> None:
    for stretch in range(len(stretches)):
        for row in range(TOTALS_ROW, FURTHER_ROW + _N_FURTHER * further):
            is_peak = row in _PEAK_ROWS
            for j in range(stretches.shape[2]):
                own = stretches[stretch, row, j]
                block[row, j] = max(block[row, j], own) if is_peak else block[row, j] + own


@cache
def swing() -> Callable[[Plant, float, np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]:
    """The store of the swing rule, which has no minimum, no ceiling and no C-rate, and starts at zero."""

    def extremes(
        plant: Plant, step_hours: float, load: np.ndarray, output: np.ndarray, dc: np.ndarray, ac: np.ndarray
    ) -> np.ndarray:
        """Its lowest and highest kWh. `dc` and `ac` multiply the output on each bus, as [source, design]."""
        rows = np.zeros((5, dc.shape[1]))
        lowest, highest, stored, on_dc, on_ac = rows[0], rows[1], rows[2], rows[3], rows[4]
        for t in range(len(load)):
            for k in range(len(output)):
                kw = output[k, t]
                for j in range(len(stored) if kw else 0):
                    on_dc[j] += dc[k, j] * kw
                    on_ac[j] += ac[k, j] * kw
            for j in range(len(stored)):
                spare = on_ac[j] - load[t]
                balance = on_dc[j] + min(spare * plant.eta, spare * plant.per_eta)
                stored[j] = stored[j] * plant.kept + min(balance * plant.round_trip, balance) * step_hours
                lowest[j], highest[j] = min(lowest[j], stored[j]), max(highest[j], stored[j])
                on_dc[j] = on_ac[j] = 0.0
        return rows[:2]

    return kept_on_disk(extremes)
