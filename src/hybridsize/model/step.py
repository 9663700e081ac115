"""One step of one design, as docs/model.md gives it. This is the code that runs: kernel.py compiles it.

It knows no price and no technology, only roles. Power is in kW and energy in kWh. No `if` looks at a design's
own values, so the compiler can step several designs with each instruction.
"""

from typing import NamedTuple

import numpy as np

from hybridsize.model.compiling import inlined

NEGLIGIBLE_KW = 1e-9
UNLIMITED = 1e30  # the step is compiled on the promise that nothing is infinite


class Has(NamedTuple):
    """Constants of the compiled step, so that what a plant lacks costs nothing."""

    step_hours: float
    ac_sources: bool
    reserve: bool
    grid: bool
    backup: bool  # a battery that stands by while the grid is up
    gensets: bool
    load_following: bool  # with neither strategy, the gensets come after the battery
    cycle_charging: bool
    buys_all: bool = False  # while the grid is up, it serves the load, and the plant only sells


class Plant(NamedTuple):
    """What all designs share. Inverses are here because a division is slow."""

    kept: float  # the share of the stored energy that a step of self-discharge leaves
    round_trip: float  # the battery's efficiency
    per_round_trip: float
    eta: float  # the inverter's efficiency
    per_eta: float
    genset_kw: float
    per_genset_kw: float
    min_output_kw: float  # of one running genset


class Design(NamedTuple):
    """Energy is measured above the minimum state of charge, in the kWh that it can give to the DC bus."""

    full_kwh: float
    leak_kwh: float  # what the energy below the minimum loses in a step
    setpoint_kwh: float  # cycle charging keeps a genset running below this
    charge_kw: float  # the battery's ratings, on the DC bus
    discharge_kw: float
    inverter_kw: float  # the converter's ratings, on the AC bus
    rectifier_kw: float
    gensets: float


class Site(NamedTuple):
    """What all designs meet in this step."""

    load: float
    firm_load: float  # with its operating reserve
    is_up: bool  # the grid, for the whole step
    import_kw: float  # the most that the grid gives
    export_kw: float  # and takes


class Supply(NamedTuple):
    """What the renewable sources put on each bus in this step."""

    dc: float
    ac: float
    dc_reserve: float  # held against the loss of that output
    ac_reserve: float


class State(NamedTuple):
    """What one step hands to the next."""

    usable_kwh: float
    running: float  # gensets


class Flows(NamedTuple):
    """Rates in this step. Each is added up over time, but for the peaks, of which the highest is kept."""

    bought: float  # for the load
    recharged: float  # bought for the battery
    sold: float
    peak_import_kw: float
    charged: float  # on the DC bus
    discharged: float
    unmet: float
    genset: float  # output that serves the load or charges the battery
    genset_excess: float
    genset_hours: float
    genset_starts: float
    any_genset_hours: float
    unmet_hours: float
    capacity_shortage: float  # load and reserve that lack capacity. With no reserve it is left to `unmet`
    inverted: float  # on the AC bus
    rectified: float
    dc_excess: float
    ac_excess: float  # from the sources
    peak_inverter_kw: float


class Battery(NamedTuple):
    """Once it has self-discharged."""

    usable_kwh: float
    can_give: float  # to the DC bus
    can_take: float


@inlined
def step(
    has: Has, plant: Plant, design: Design, site: Site, supply: Supply, state: State
) -> tuple[Flows, State]:
    # 0. Under buy-all metering, the plant meets only the load that the grid cannot serve.
    direct = min(site.load, site.import_kw) if has.buys_all and site.is_up else 0.0
    site = Site(
        site.load - direct, site.firm_load - direct, site.is_up, site.import_kw - direct, site.export_kw
    )

    # 1. What the battery can do, and how many gensets run.
    battery = battery_at_start(has, plant, design, site, state)
    lacking = lacking_kw(has, plant, design, site, supply, battery)
    running = gensets_running(has, plant, design, site, state, lacking) if has.gensets else 0.0
    least_made, most_made = running * plant.min_output_kw, running * plant.genset_kw

    # 2. Their output, under a strategy that runs them ahead of the battery.
    made, gensets_first = 0.0, has.load_following or has.cycle_charging
    if gensets_first:
        made = min(max(wanted_kw(has, plant, design, site, supply, battery), least_made), most_made)

    # 3. The AC bus asks the DC bus for what it needs. The battery gives what is missing, or takes the rest.
    net_load = site.load - supply.ac - made
    need = max(net_load, 0.0)
    asked = min(need, design.inverter_kw)
    balance = supply.dc - asked * plant.per_eta
    surplus = max(balance, 0.0)
    charged, discharged = min(surplus, battery.can_take), min(surplus - balance, battery.can_give)
    inverted = asked - (surplus - balance - discharged) * plant.eta
    short, dc_spare, ac_spare = need - inverted, surplus - charged, 0.0

    # 4. What the AC bus has to spare charges the battery too.
    room, rectified = min((battery.can_take - charged) * plant.per_eta, design.rectifier_kw), 0.0
    if has.ac_sources or gensets_first:
        rectified = min(need - net_load, room)
        ac_spare = need - net_load - rectified
        charged += rectified * plant.eta
    genset_excess = min(ac_spare, made) if gensets_first else 0.0
    ac_spare -= genset_excess

    # 5. The grid serves what is short, and refills a backup battery. It takes the spare if no genset runs.
    bought = recharged = sold_ac = sold_dc = 0.0
    if has.grid:
        bought = min(short, site.import_kw)
        short -= bought
        if has.backup and site.is_up:
            recharged = min(site.import_kw - bought, room - rectified)
            charged += recharged * plant.eta
        export_kw = site.export_kw if running == 0 else 0.0
        sold_ac = min(ac_spare, export_kw)
        exported = min(dc_spare, min(design.inverter_kw - inverted, export_kw - sold_ac) * plant.per_eta)
        sold_dc, dc_spare = exported * plant.eta, dc_spare - exported

    # 6. Under battery-first, the gensets serve what is still short.
    used = made - genset_excess
    if has.gensets and not gensets_first:
        used = min(short, most_made)
        genset_excess = max(least_made - used, 0.0)
        short -= used

    starts = max(running - state.running, 0.0) / has.step_hours if has.gensets else 0.0
    shortage = max(lacking - most_made, 0.0) if has.reserve else 0.0
    flows = Flows(
        bought=direct + bought,
        recharged=recharged,
        sold=sold_ac + sold_dc,
        peak_import_kw=direct + bought + recharged,
        charged=charged,
        discharged=discharged,
        unmet=short,
        genset=used,
        genset_excess=genset_excess,
        genset_hours=running,
        genset_starts=starts,
        any_genset_hours=min(running, 1.0),
        unmet_hours=np.float64(short > NEGLIGIBLE_KW),
        capacity_shortage=shortage,
        inverted=inverted + sold_dc,
        rectified=rectified + recharged,
        dc_excess=dc_spare,
        ac_excess=ac_spare - sold_ac,
        peak_inverter_kw=max(inverted + sold_dc, rectified + recharged),
    )
    return flows, State(stored_at_end(has, plant, battery, charged, discharged), running)


@inlined
def battery_at_start(has: Has, plant: Plant, design: Design, site: Site, state: State) -> Battery:
    usable_kwh = state.usable_kwh * plant.kept - design.leak_kwh
    can_give = min(max(usable_kwh, 0.0) / has.step_hours, design.discharge_kw)
    room_kwh = max(design.full_kwh - usable_kwh, 0.0) * plant.per_round_trip
    can_take = min(room_kwh / has.step_hours, design.charge_kw)
    return Battery(usable_kwh, 0.0 if has.backup and site.is_up else can_give, can_take)


@inlined
def stored_at_end(has: Has, plant: Plant, battery: Battery, charged: float, discharged: float) -> float:
    return battery.usable_kwh + (charged * plant.round_trip - discharged) * has.step_hours


@inlined
def lacking_kw(has: Has, plant: Plant, design: Design, site: Site, supply: Supply, battery: Battery) -> float:
    """The load and reserve that the sources, the battery and the grid cannot cover."""
    firm_dc = min((supply.dc - supply.dc_reserve + battery.can_give) * plant.eta, design.inverter_kw)
    return site.firm_load - site.import_kw - (supply.ac - supply.ac_reserve) - firm_dc


@inlined
def gensets_running(
    has: Has, plant: Plant, design: Design, site: Site, state: State, lacking: float
) -> float:
    """As few as cover what is lacking. Under cycle charging, one runs on until the setpoint is reached."""
    fewest = 0.0
    if has.cycle_charging and not site.is_up:
        fewest = min(state.running, 1.0 if state.usable_kwh < design.setpoint_kwh else 0.0)
    return min(max(np.ceil((lacking - NEGLIGIBLE_KW) * plant.per_genset_kw), fewest), design.gensets)


@inlined
def wanted_kw(has: Has, plant: Plant, design: Design, site: Site, supply: Supply, battery: Battery) -> float:
    """What the strategy asks of the gensets that run."""
    if has.load_following:  # the load that the sources and the grid leave
        return site.load - site.import_kw - supply.ac - min(supply.dc * plant.eta, design.inverter_kw)
    # The load, and all that the battery can take beyond what the DC sources give it.
    unfilled = battery.can_take - supply.dc
    to_dc_bus = max(unfilled * plant.per_eta, unfilled * plant.eta)
    return site.load - supply.ac + max(min(to_dc_bus, design.inverter_kw), -design.inverter_kw)
