"""The hourly step once more, in the equations' own terms, as an oracle for hybridsize/model/step.py.

Power is in kW and energy in kWh. Whatever has no limit is `math.inf`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Plant:
    capacity: float  # C, the battery's
    minimum: float  # F, its energy at the minimum state of charge
    max_charge: float
    max_discharge: float
    charge_efficiency: float
    discharge_efficiency: float
    self_discharge: float  # a share, an hour
    is_backup: bool
    inverter: float  # K, on the AC side
    eta: float  # the inverter's efficiency
    gensets: int
    genset_rating: float
    min_load: float  # a share of that rating
    export_limit: float
    strategy: str
    setpoint_soc: float = 0


@dataclass(frozen=True)
class Hour:
    load: float  # L
    dc: float  # D, the DC-coupled sources' output
    ac: float  # A
    firm_load: float  # the same three, once the operating reserve is allowed for
    firm_dc: float
    firm_ac: float
    is_up: bool  # the grid, for the whole hour
    import_limit: float  # g, the most that the grid gives in this hour
    may_export: bool  # not at a negative price


@dataclass(frozen=True)
class State:
    stored: float  # E
    running: int = 0  # gensets


@dataclass(frozen=True)
class Available:
    can: float  # the kW that the battery can give to the DC bus
    room: float  # what it can take from it


@dataclass(frozen=True)
class Flows:
    charged: float
    discharged: float
    inverted: float  # on the AC side, as is `rectified`
    rectified: float
    made: float  # by the gensets
    genset_energy: float  # the part of that which is not excess
    bought: float
    sold: float
    dc_excess: float
    ac_excess: float
    unmet: float
    capacity_shortage: float
    starts: int
    end: State


def battery_first(plant: Plant, hour: Hour, battery: Available) -> float:
    """What the renewables, the battery and the grid leave."""
    return hour.load - hour.ac - min(plant.inverter, plant.eta * (hour.dc + battery.can)) - hour.import_limit


def load_following(plant: Plant, hour: Hour, battery: Available) -> float:
    """The load that the renewables and the grid leave."""
    return hour.load - hour.ac - min(plant.inverter, plant.eta * hour.dc) - hour.import_limit


def cycle_charging(plant: Plant, hour: Hour, battery: Available) -> float:
    """The load, and all that the battery can take beyond what the renewables give it."""
    to_battery = min(plant.inverter, max(battery.room - hour.dc, 0) / plant.eta)
    from_dc = min(plant.inverter, plant.eta * max(hour.dc - battery.room, 0))
    return hour.load - hour.ac + to_battery - from_dc


WANTED = {"battery-first": battery_first, "load-following": load_following, "cycle-charging": cycle_charging}


def step(plant: Plant, hour: Hour, start: State) -> Flows:
    eta, limit, is_standing_by = plant.eta, plant.inverter, plant.is_backup and hour.is_up

    # 1. What is available.
    stored = start.stored * (1 - plant.self_discharge)
    can = min(plant.max_discharge, max(stored - plant.minimum, 0) * plant.discharge_efficiency)
    can = 0 if is_standing_by else can
    room = min(plant.max_charge, (plant.capacity - stored) / plant.charge_efficiency)

    # 2. How many gensets run.
    lacking = hour.firm_load - hour.firm_ac - min(limit, eta * (hour.firm_dc + can)) - hour.import_limit
    running = min(plant.gensets, math.ceil(max(lacking - NEGLIGIBLE, 0) / plant.genset_rating))
    is_below_setpoint = start.stored < plant.setpoint_soc * plant.capacity - NEGLIGIBLE
    if plant.strategy == "cycle-charging" and start.running and is_below_setpoint and not hour.is_up:
        running = max(running, 1)

    # 3. Their output.
    wanted, rating = WANTED[plant.strategy](plant, hour, Available(can, room)), running * plant.genset_rating
    made = min(max(wanted, plant.min_load * rating), rating)
    used = min(made, max(wanted, 0)) if plant.strategy == "battery-first" else made

    # 4. The flows.
    net = hour.load - hour.ac - used
    inverted = min(max(net, 0), limit, eta * (hour.dc + can))
    left = hour.dc - inverted / eta
    discharged, from_dc = max(-left, 0), min(max(left, 0), room)
    rectified = min(max(-net, 0), limit, (room - from_dc) / eta)
    bought = min(max(net, 0) - inverted, hour.import_limit)
    unmet = max(net, 0) - inverted - bought
    ac_surplus, dc_surplus = max(-net, 0) - rectified, max(left, 0) - from_dc

    recharge = 0.0
    if is_standing_by:
        recharge = min(hour.import_limit - bought, limit - rectified, (room - from_dc) / eta - rectified)
    sold_ac = sold_dc = 0.0
    if hour.is_up and hour.may_export and not running:
        sold_ac = min(ac_surplus, plant.export_limit)
        sold_dc = min(eta * dc_surplus, limit - inverted, plant.export_limit - sold_ac)

    charged = from_dc + eta * (rectified + recharge)
    stored += charged * plant.charge_efficiency - discharged / plant.discharge_efficiency
    return Flows(
        charged=charged,
        discharged=discharged,
        inverted=inverted + sold_dc,
        rectified=rectified + recharge,
        made=made,
        genset_energy=max(used - ac_surplus, 0),
        bought=bought + recharge,
        sold=sold_ac + sold_dc,
        dc_excess=dc_surplus - sold_dc / eta,
        ac_excess=ac_surplus - sold_ac + made - used,
        unmet=unmet,
        capacity_shortage=max(lacking - rating, 0),
        starts=max(running - start.running, 0),
        end=State(stored, running),
    )


def run(plant: Plant, hours: Sequence[Hour], start: State) -> list[Flows]:
    flows = []
    for hour in hours:
        flows.append(step(plant, hour, start))
        start = flows[-1].end
    return flows


def cyclic_start(plant: Plant, hours: Sequence[Hour]) -> State:
    """Where a run from the minimum state of charge ends."""
    return run(plant, hours, State(plant.minimum))[-1].end
