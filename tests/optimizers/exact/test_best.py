"""Which design takes the place of the best so far."""

import numpy as np
import pytest

from hybridsize.optimizers.exact.progress import Best

DESIGN = np.zeros((5, 1))


@pytest.mark.parametrize(
    ("objective", "lpsp", "wins"),
    [
        (99, 0.02, True),
        (101, 0, False),
        (100, 0.005, True),
        (100 + 1e-10, 0.005, True),
        (100, 0.01, False),
        (100 - 1e-10, 0.02, False),
    ],
)
def test_a_design_wins_by_its_cost_or_by_its_lpsp_in_a_tie(objective, lpsp, wins):
    best = Best(len(DESIGN), limits=2)
    best.offer(DESIGN, np.array([100.0]), np.array([0.01]), np.array([[True], [False]]))
    objective, lpsp = np.array([objective]), np.array([lpsp])
    expected = [[wins], [True]]  # the second limit has no design yet
    assert best.is_beaten_by(objective, DESIGN, lpsp).tolist() == expected
    assert (objective <= best.to_beat(DESIGN, lpsp)).tolist() == expected
