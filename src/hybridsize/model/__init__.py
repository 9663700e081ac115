"""What a design delivers and what it costs. docs/model.md has the equations.

A batch of designs is an array of counts with a row for each of pv, wind, battery and diesel, and a column
for each design. Results are mappings of name to array, with an entry for each design.
"""

import numpy as np

PV, WIND, BATTERY, DIESEL = range(4)
HOURS_A_YEAR = 8760
Figures = dict[str, np.ndarray]


def round_up(value: np.ndarray | float) -> np.ndarray:
    """The ceiling, forgiving a rounding error just above a whole number."""
    return np.ceil(value - 1e-9) + 0.0  # adding zero turns -0.0 into 0.0
