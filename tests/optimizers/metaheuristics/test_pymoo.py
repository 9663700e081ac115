"""pymoo's algorithms as optimizers, and NSGA-II against a proven front."""

import numpy as np
import pytest

from hybridsize import InputError
from hybridsize.optimizers.metaheuristics import from_pymoo, registry
from hybridsize.optimizers.metaheuristics.trial import Trial
from hybridsize.results import rows
from hybridsize.study.schema import Optimizer, Search
from tests.model.made_up import problem_of

pytest.importorskip("pymoo")
KEY = {"site": "home", "system": "pv-diesel-battery", "scenario": "base"}
COUNTS = {"pv": {"max_count": 150}, "battery": {"max_count": 40}, "diesel": {"max_count": 2}}


def tables(**search):
    return rows.size([problem_of("pv-diesel-battery", **COUNTS)], [0.01], Search(**search), KEY, [])


@pytest.mark.parametrize("name", from_pymoo.CLASSES)
def test_each_algorithm_keeps_to_its_budget_repeats_and_never_beats_the_proof(name):
    first, again = (
        tables(optimizers={name: {"population": 20}}, runs=1, budget=210)["runs"] for _ in range(2)
    )
    assert str(first) == str(again)
    assert first[0]["status"] == "feasible" and 0 <= first[0]["gap"] < 0.9 and first[0]["evaluations"] <= 210


def test_nsga2_nears_the_proven_front_with_more_evaluations():
    few, many = (
        tables(optimizers={"nsga2": {"population": 30, "iterations": n}}, runs=2, fronts="co2_kg")[
            "front_runs"
        ]
        for n in (0, 40)
    )
    assert [run["evaluations"] for run in many] == [30 * 41] * 2 and many[0]["igd"] != many[1]["igd"]
    for early, late in zip(few, many, strict=True):
        assert early["hypervolume"] < late["hypervolume"] == pytest.approx(1, abs=0.1)
        assert late["igd"] < min(early["igd"], 0.05)


def test_the_scores_are_those_of_a_hand_calculation():
    """Every design has the middle of the proven front's two ends."""
    trial, proven = Trial(np.zeros(1), np.ones(1), (0,), "nsga2"), np.array([[100.0, 8], [300, 0]])
    settings = from_pymoo.Settings(population=4, iterations=1)
    run = from_pymoo.against_front(settings, trial, lambda x: np.tile([200.0, 4, 0], (len(x), 1)), proven)
    assert (run["hypervolume"], run["igd"]) == pytest.approx((0.6**2 / (1.1**2 - 1), 0.5**0.5))


def test_without_pymoo_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(registry, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install pymoo"):
        registry.settings_of("nsga2", Optimizer())
