"""Studies whose answers come from a separate implementation of the model."""

import pandas as pd
import pytest

from tests import commands

TOLERANCES = {
    "malta-standalone": 1e-6,
    "malta-swing": 1e-6,
    "malta-grid": 1e-6,
    "ouessant": 1e-6,
    "jeju-diesel": 1e-3,  # its weather has two hours to fill
}


@pytest.mark.parametrize(("case", "tolerance"), TOLERANCES.items())
def test_a_case_gives_its_known_rows(shared, tmp_path, case, tolerance):
    known = pd.read_csv(shared(f"cases/{case}.expected.csv"))

    summary = commands.tables(shared(f"cases/{case}.yaml"), cwd=tmp_path)

    exact = ["site", "system", "scenario", "max_lpsp", "status", "n_pv", "n_wind", "n_battery", "n_diesel"]
    pd.testing.assert_frame_equal(summary[exact], known[exact], check_dtype=False, check_exact=True)
    for column in known.columns.difference(exact):
        assert list(summary[column]) == pytest.approx(
            list(known[column]), rel=tolerance, abs=1e-6, nan_ok=True
        )
    assert (summary["gap"][summary["status"] == "optimal"] == 0).all()
    assert all("max_fuel_cost" in note for note in summary["note"][summary["status"] == "infeasible"])
