"""Each settlement's least-cost option, and its place in the programme."""

import heapq
from collections import defaultdict

import numpy as np
import pandas as pd

from hybridsize.programme import lines
from hybridsize.programme.columns import GRID_EXTENSION, HOME_SYSTEMS, MINI_GRID
from hybridsize.programme.lines import EXISTING_GRID, Lines
from hybridsize.study.schema import Programme

_ROUNDING = 1e-9
_TABLE_ROUNDING = 1e-11  # the tables hold twelve digits


def plan(sites: pd.DataFrame, rates: pd.DataFrame, plants: pd.DataFrame, keys: Programme) -> pd.DataFrame:
    """The columns of programme.csv and those that are added up. All tables have a row for each site's name.

    `sites` has `people`, `connections`, `latitude`, `longitude`, `grid_distance_km`, and its load's
    `load_kwh` and `daily_kwh`. `rates` has the fields of `costs.Rates`, and `grid_co2_kg_per_kwh`. `plants`
    has each mini-grid's `tac`, `capex`, `lcoe`, `generation_kw`, `battery_kwh`, `fuel_litres` and `co2_kg`.
    NaN is what is not known, and an option that needs it is not on offer.
    """
    connections = sites["connections"] * rates["connected"].fillna(1)
    distribution_tac = sites["connections"] * rates["distribution"]
    tacs = pd.DataFrame(
        {MINI_GRID: plants["tac"] + distribution_tac, HOME_SYSTEMS: _kits_tac(sites, rates, keys)}
    )
    off_grid = tacs.fillna(np.inf)
    without_line_tac = distribution_tac + sites["load_kwh"] * rates["energy"]
    worth = off_grid.min(axis=1) - without_line_tac
    found = _lines(sites, worth, rates["line"], keys)
    tacs[GRID_EXTENSION] = without_line_tac + found.km * rates["line"]
    option = (
        off_grid.idxmin(axis=1).where(off_grid.min(axis=1) < np.inf, "").mask(found.is_built, GRID_EXTENSION)
    )

    table = pd.DataFrame({"site": sites.index, "option": option, "connections": connections})
    table = table.join(tacs.rename(columns=lambda name: f"{name.replace('-', '_')}_tac"))
    table["break_even_km"] = (worth / rates["line"]).replace([np.inf, -np.inf], np.nan)
    table["line_km"] = np.where(found.is_built, found.km, np.nan)
    table["line_from"] = np.where(found.start == EXISTING_GRID, "", sites.index[found.start])
    figures = _figures(sites, rates, plants, tacs, table["line_km"], keys)
    table = table.join(pd.concat([each[option == name] for name, each in figures.items()]))
    table["capex_per_connection"] = table["capex"] / connections
    table["people"], table["demand_kwh"] = (
        sites["people"] * rates["connected"].fillna(1),
        sites["load_kwh"] * rates["mean_demand"],
    )
    return table.assign(**_ranks(table, found.start, keys.budget))


def _kits_tac(sites: pd.DataFrame, rates: pd.DataFrame, keys: Programme) -> pd.Series:
    needed_kwh = sites["daily_kwh"] * rates["highest_demand"] / (sites["connections"] * rates["connected"])
    kit_kwh = keys.home_systems.daily_kwh if keys.home_systems else 0
    return (sites["connections"] * rates["kit"]).where(needed_kwh <= kit_kwh * (1 + _ROUNDING))


def _lines(sites: pd.DataFrame, worth: pd.Series, tac_per_km: pd.Series, keys: Programme) -> Lines:
    """The length is NaN where extension is not on offer."""
    grid, km = keys.grid_extension, sites["grid_distance_km"]
    if grid and grid.max_km is not None:
        km = km.where(km <= grid.max_km)
    offers = km.to_numpy(), worth.where(km.notna()).to_numpy(), tac_per_km.to_numpy()
    if grid and grid.shared_lines:
        return lines.shared(*offers, sites[["latitude", "longitude"]].to_numpy())
    return lines.separate(*offers)


def _figures(
    sites: pd.DataFrame,
    rates: pd.DataFrame,
    plants: pd.DataFrame,
    tacs: pd.DataFrame,
    line_km: pd.Series,
    keys: Programme,
) -> dict[str, pd.DataFrame]:
    """Every site's figures under each option that has keys. LCOE is TAC over the levelised kWh at the meters.

    The capital cost has every connection that is ever made, so that none escapes the budget by being late.
    """
    connections, demand_kwh = (
        sites["connections"] * rates["connected"],
        sites["load_kwh"] * rates["levelised_demand"],
    )
    distribution_capex = connections * (keys.distribution.capex_per_connection if keys.distribution else 0)
    served_kwh = (rates["delivered"] * plants["tac"] / plants["lcoe"]).fillna(
        demand_kwh
    )  # 0 / 0 for a plant that costs nothing
    figures = {
        MINI_GRID: plants.assign(
            capex=plants["capex"] + distribution_capex, lcoe=tacs[MINI_GRID] / served_kwh
        )
    }
    if grid := keys.grid_extension:
        bought_kwh = sites["load_kwh"] * rates["mean_demand"] / (1 - grid.losses) / rates["delivered"]
        figures[GRID_EXTENSION] = pd.DataFrame(
            {
                "capex": line_km * grid.capex_per_km + distribution_capex,
                "lcoe": tacs[GRID_EXTENSION] / demand_kwh,
                "co2_kg": bought_kwh * rates["grid_co2_kg_per_kwh"],
            }
        )
    if home := keys.home_systems:
        figures[HOME_SYSTEMS] = pd.DataFrame(
            {"capex": connections * home.capex, "lcoe": tacs[HOME_SYSTEMS] / demand_kwh}
        )
    return {option: each.assign(tac=tacs[option]) for option, each in figures.items()}


def _ranks(table: pd.DataFrame, line_start: np.ndarray, budget: float | None) -> dict[str, np.ndarray]:
    order = _in_order(table["capex_per_connection"].to_numpy(), line_start)
    rank = np.full(len(table), np.nan)
    rank[order] = np.arange(1, len(order) + 1)
    return {"rank": rank, "funded": rank <= _within_budget(table["capex"].to_numpy()[order], budget)}


def _in_order(capex_per_connection: np.ndarray, line_start: np.ndarray) -> list[int]:
    """The settlements that have a cost, the cheapest first, but none before the start of its line.

    Equal ones keep the order of the list.
    """
    waiting_for = defaultdict(list)
    for site, (cost, start) in enumerate(
        zip(capex_per_connection.tolist(), line_start.tolist(), strict=True)
    ):
        if not np.isnan(cost):
            waiting_for[start].append((float(f"{cost:.10g}"), site))
    ready, order = sorted(waiting_for[EXISTING_GRID]), []
    while ready:
        _, site = heapq.heappop(ready)
        order.append(site)
        for follower in waiting_for.pop(site, ()):
            heapq.heappush(ready, follower)
    return order


def _within_budget(capex_in_order: np.ndarray, budget: float | None) -> int:
    """How many are funded: all before the first that would pass the budget."""
    if budget is None:
        return len(capex_in_order)
    return int(np.searchsorted(capex_in_order.cumsum(), budget * (1 + _TABLE_ROUNDING), side="right"))
