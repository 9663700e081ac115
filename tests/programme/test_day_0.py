import pandas as pd
import pytest
import yaml

from tests import commands


def test_what_is_replaced_on_day_0_counts_in_the_budget(tmp_path, weather_file):
    """Each site owns the one genset that it needs. The worn-out one is bought again at once, for 3,000."""
    owned = {"young": 1, "worn": 12}
    study = {
        "sites": {
            name: {"components": {"diesel": {"existing": {"count": 1, "age_years": age}}}}
            for name, age in owned.items()
        },
        "site_defaults": {
            "weather": str(weather_file),
            "connections": 10,
            "load": {"shape": "flat", "mean_kw": 2},
        },
        "systems": ["diesel"],
        "max_lpsp": 0,
        "components": {"diesel": {"capex": 3000, "life_years": 10, "life_hours": None}},
        "programme": {"distribution": {"capex_per_connection": 100}, "budget": 2500},
    }
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    commands.run(tmp_path / "study.yaml", "publish")

    plan = pd.read_csv(tmp_path / "results/study/programme.csv", index_col="site").loc[list(owned)]

    assert list(plan["capex"]) == pytest.approx([1000, 4000])
    assert list(plan["funded"]) == [True, False]
