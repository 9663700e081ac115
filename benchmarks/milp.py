"""A stand-alone PV, wind and battery problem as a mixed-integer program, for HiGHS.

The program chooses each hour's flows with foresight, and must keep the bank above its floor even against
self-discharge. It is for a fixed first charge, with no rate limit and no wear.
"""

import highspy
import numpy as np
from scipy import sparse

from hybridsize.model.problem import Problem


def solve(problem: Problem, max_lpsp: float) -> np.ndarray:
    """The panels, turbines and batteries of least cost, proven with no gap on one thread."""
    battery, demand = (
        problem.components.battery,
        problem.simulation.load_kw / problem.components.inverter.efficiency,
    )
    hours, kwh, keep = len(demand), battery.capacity_kwh, 1 - battery.self_discharge_per_hour
    one, every_hour, none = sparse.eye(hours), np.ones((hours, 1)), np.zeros(hours)
    generation = np.column_stack([problem.simulation.output_kw.T, none])
    first_charge = np.zeros((hours, 3))
    first_charge[0, 2] = keep * kwh * float(battery.initial_soc)
    flows = one * battery.charge_efficiency, -one / battery.discharge_efficiency
    capacity = every_hour * [0, 0, kwh]

    # Columns: the three counts, then each hour's charge, discharge, stored energy and shortfall on the bus.
    blocks, lower, upper = zip(
        ([generation, -one, one, None, one], demand, none + np.inf),
        ([first_charge, *flows, keep * sparse.eye(hours, k=-1) - one, None], none, none),
        ([capacity, None, None, -one, None], none, none + np.inf),
        ([capacity * (1 - battery.depth_of_discharge), None, None, -one, None], none - np.inf, none),
        ([None, None, None, None, every_hour.T], [0], [max_lpsp * demand.sum()]),
        strict=True,
    )
    matrix = sparse.bmat([[None if b is None else sparse.csc_array(b) for b in row] for row in blocks], "csc")

    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.row_lower_, program.row_upper_ = np.concatenate(lower), np.concatenate(upper)
    program.col_cost_ = np.append([problem.costs.per_unit(p) for p in ("pv", "wind", "battery")], [none] * 4)
    program.col_lower_ = np.append(problem.space.least[:3], [none] * 4)
    program.col_upper_ = np.append(problem.space.most[:3], [none + np.inf] * 3 + [demand])
    program.a_matrix_.start_, program.a_matrix_.index_ = matrix.indptr, matrix.indices
    program.a_matrix_.value_ = matrix.data
    program.integrality_ = [highspy.HighsVarType.kInteger] * 3 + [
        highspy.HighsVarType.kContinuous
    ] * 4 * hours

    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    highs.passModel(program)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.round(highs.getSolution().col_value[:3])
