"""How one design runs: hour by hour, and year by year."""

import numpy as np

from hybridsize.model import PV, WIND, Figures
from hybridsize.model.dispatch import Dispatch

FLOWS = {
    "load": "the load",
    "pv": "PV output, on the bus",
    "wind": "wind output, on the bus",
    "charged": "into the battery, from the bus",
    "discharged": "out of the battery, onto the bus",
    "diesel": "diesel output that serves the load",
    "bought": "bought from the grid",
    "sold": "sold to the grid",
    "dumped": "surplus dumped from the bus",
    "diesel_dumped": "diesel output dumped to keep the minimum load",
    "unmet": "load not served",
}


def flows(dispatch: Dispatch, design: np.ndarray, edges: np.ndarray) -> Figures:
    """The kWh of each of FLOWS between `edges`, and the energy `stored` at the end of each period."""
    totals = {name: values[:, 0] for name, values in dispatch.periods(design[:, None], edges).items()}
    given = {
        "load": dispatch.load_kw,
        "pv": design[PV] * dispatch.steps["pv"],
        "wind": design[WIND] * dispatch.steps["wind"],
    }
    totals |= {name: np.add.reduceat(values, edges[:-1]) for name, values in given.items()}
    return {name: np.maximum(totals[name], 0) for name in FLOWS} | {"stored": totals["stored"]}


def hourly(dispatch: Dispatch, design: np.ndarray) -> Figures:
    return flows(dispatch, design, np.arange(len(dispatch.steps) + 1))
