"""A design's figures in plain Python, around the reference step. It shares no code with the kernel or the
costs.

A design is a mapping of each axis's name to its number.
"""

import math
from collections import Counter

from tests.model import reference

SOURCES = ("pv", "wind")


def unlimited(limit, factor=1):
    return math.inf if limit is None else limit * factor


def output(case, design, bus, firm=False):
    """Each hour's kW on one bus."""
    kw = 0 * case.hours.load_kw
    for name in SOURCES:
        unit = getattr(case.setup.components, name)
        share = 1 - firm * case.setup.dispatch.reserve.get(name, 0)
        if unit.bus == bus:
            kw = (
                kw
                + design.get(name, 0) * case.hours.output[name] * unit.rated_kw * unit.bus_efficiency * share
            )
    return kw


def hours_of(case, design):
    setup, load = case.setup, case.hours.load_kw * case.setup.load_scale
    firm_load = load * (1 + setup.dispatch.reserve.get("load", 0))
    share_up = case.hours.grid.availability * ("grid" in case.system)
    limit = unlimited(setup.components.grid.import_limit_kw)
    import_limit = [limit if up == 1 else min(limit, up * kw) for up, kw in zip(share_up, load, strict=True)]
    given = (load, output(case, design, "dc"), output(case, design, "ac"))
    firm = (firm_load, output(case, design, "dc", True), output(case, design, "ac", True))
    return list(
        map(
            reference.Hour,
            *(values.tolist() for values in (*given, *firm, share_up == 1)),
            import_limit,
            case.hours.grid.sell_price >= 0,
        )
    )


def plant_of(case, design):
    c, dispatch = case.setup.components, case.setup.dispatch
    battery, capacity = c.battery, design["battery"] * c.battery.capacity_kwh
    strategy, setpoint = (
        dispatch.controllers[int(design["dispatch"])][:2] if design["diesel"] else ("battery-first", 0)
    )
    limits_power = c.inverter.limits_power
    if limits_power is None:
        limits_power = c.inverter.count == "search" or "ac" in (c.pv.bus, c.wind.bus)
    return reference.Plant(
        capacity=capacity,
        minimum=(1 - battery.depth_of_discharge) * capacity,
        max_charge=unlimited(battery.max_charge_rate, capacity),
        max_discharge=unlimited(battery.max_discharge_rate, capacity),
        charge_efficiency=battery.charge_efficiency,
        discharge_efficiency=battery.discharge_efficiency,
        self_discharge=battery.self_discharge_per_hour,
        is_backup=battery.use == "backup",
        inverter=inverters(case, design) * c.inverter.rated_kw if limits_power else math.inf,
        eta=c.inverter.efficiency,
        gensets=design["diesel"],
        genset_rating=c.diesel.rated_kw,
        min_load=c.diesel.min_load,
        export_limit=unlimited(c.grid.export_limit_kw),
        strategy=strategy,
        setpoint_soc=setpoint or 0,
    )


def first_state(case, design):
    plant, soc = plant_of(case, design), case.setup.components.battery.initial_soc
    if soc == "cyclic":
        return reference.cyclic_start(plant, hours_of(case, design))
    return reference.State(soc * plant.capacity)


def scored_run(case, design):
    return reference.run(plant_of(case, design), hours_of(case, design), first_state(case, design))


def swing(case, design):
    battery, eta, levels = case.setup.components.battery, case.setup.components.inverter.efficiency, [0]
    for hour in hours_of(case, design):
        s = hour.dc - max(hour.load - hour.ac, 0) / eta + max(hour.ac - hour.load, 0) * eta
        change = s * battery.charge_efficiency if s >= 0 else s / battery.discharge_efficiency
        levels.append(levels[-1] * (1 - battery.self_discharge_per_hour) + change)
    return math.ceil((max(levels) - min(levels)) / battery.capacity_kwh / battery.step) * battery.step


def unit_cost(unit, economics, life_in_use=math.inf):
    """Buy, replace and salvage one unit, at present worth."""
    life = min(unit.life_years or math.inf, life_in_use)
    growth, years = 1 + economics.discount_rate, economics.years
    cost = last_price = unit.capex
    bought = 1
    while bought * life < years - 1e-9:
        last_price = unit.capex if unit.replacement is None else unit.replacement
        cost += last_price / growth ** (bought * life)
        bought += 1
    left = bought - years / life
    return cost - economics.salvage * last_price * left / growth**years


def inverters(case, design):
    c = case.setup.components
    rated = {name: design.get(name, 0) * getattr(c, name).rated_kw for name in SOURCES}
    on_dc = sum(kw for name, kw in rated.items() if getattr(c, name).bus == "dc")
    if not on_dc and not design["battery"]:
        return 0
    bank = (
        unlimited(c.battery.max_discharge_rate, design["battery"] * c.battery.capacity_kwh)
        if design["battery"]
        else 0
    )
    peak = max(case.hours.load_kw) * case.setup.load_scale
    power = {
        "generation": sum(rated.values()),
        "peak_load": peak,
        "auto": max(min(on_dc + bank, peak), on_dc if "grid" in case.system else 0),
    }
    if c.inverter.count in power:
        return math.ceil(round(power[c.inverter.count] / c.inverter.rated_kw, 9))
    return design["inverter"] if c.inverter.count == "search" else c.inverter.count


def a_year(case, rows):
    genset, grid, year = case.setup.components.diesel, case.hours.grid, Counter()
    for row, buy_price, sell_price in zip(rows, grid.buy_price, grid.sell_price, strict=True):
        amounts = vars(row) | {
            "running": row.end.running,
            "fuel": genset.fuel_intercept * row.end.running * genset.rated_kw + genset.fuel_slope * row.made,
            "purchases": row.bought * buy_price,
            "sales": row.sold * sell_price,
            "unmet_hours": row.unmet > 1e-9,
        }
        year.update({name: amount * 8760 / len(rows) for name, amount in amounts.items() if name != "end"})
    return year


def figures(case, design):
    hours, setup, system, _ = case
    c, economics = setup.components, setup.economics
    rows = scored_run(case, design)
    year = a_year(case, rows)
    load = sum(hours.load_kw) * setup.load_scale * 8760 / len(rows)
    served = load - year["unmet"]
    cycles = (year["charged"] + year["discharged"]) / (2 * design["battery"] * c.battery.capacity_kwh or 1)
    battery_life = c.battery.life_cycles / cycles if c.battery.life_cycles and cycles else math.inf
    set_life = (
        c.diesel.life_hours * design["diesel"] / year["running"]
        if c.diesel.life_hours and year["running"]
        else math.inf
    )
    n_inverter = inverters(case, design)
    units = [
        (design.get("pv", 0), c.pv, math.inf),
        (design.get("wind", 0), c.wind, math.inf),
        (design["battery"], c.battery, battery_life),
        (design["diesel"], c.diesel, set_life),
        (n_inverter, c.inverter, math.inf),
    ]
    capex = economics.fixed_capex + sum(n * unit.capex for n, unit, _ in units)
    yearly = economics.fixed_om_per_year + sum(n * unit.om_per_year for n, unit, _ in units)
    yearly += year["fuel"] * c.diesel.fuel_price + year["running"] * c.diesel.om_per_hour
    yearly += year["starts"] * c.diesel.om_per_start
    yearly += year["purchases"] - year["sales"] + (c.grid.standing_charge if "grid" in system else 0)
    npc = economics.fixed_capex + sum(n * unit_cost(unit, economics, life) for n, unit, life in units)
    income = (economics.tariff or 0) * served
    present_income = annuity = 0
    for y in range(1, economics.years + 1):
        discount = (1 + economics.discount_rate) ** -y
        npc += yearly * (1 + economics.escalation) ** y * discount
        present_income += income * (1 + economics.escalation) ** y * discount
        annuity += discount
    serves, earns = served > 1e-9 * load, economics.tariff is not None
    return {
        "n_inverter": n_inverter,
        "capex": capex,
        "npc": npc,
        "tac": npc / annuity,
        "lcoe": npc / annuity / served if serves else math.nan,
        "npv": present_income - npc if earns else math.nan,
        "payback_years": capex / (income - yearly) if earns and income - yearly > 1e-6 else math.nan,
        "lpsp": year["unmet"] / load,
        "unmet_kwh": year["unmet"],
        "unmet_hours": year["unmet_hours"],
        "dumped_kwh": year["dc_excess"] + year["ac_excess"],
        "renewable_fraction": max(1 - (year["genset_energy"] + year["bought"]) / served, 0)
        if serves
        else math.nan,
        "battery_cycles": cycles,
        "fuel_litres": year["fuel"],
        "co2_kg": year["fuel"] * c.diesel.co2_kg_per_litre + year["bought"] * c.grid.co2_kg_per_kwh,
        "diesel_hours": year["running"],
        "diesel_starts": year["starts"],
        "gensets_off_hours": sum(not row.end.running for row in rows) * 8760 / len(rows),
        "availability": 1 - year["unmet_hours"] / 8760,
        "capacity_shortage": year["capacity_shortage"] / load,
        "peak_inverter_kw": max(max(row.inverted, row.rectified) for row in rows),
        "import_kwh": year["bought"],
        "export_kwh": year["sold"],
    }
