import pandas as pd
import pytest

from hybridsize.results import answers

NAN = float("nan")


def judge(*rows, given=()):
    table = pd.DataFrame(rows, columns=["system", "optimizer", "status", "tac", "gap"]).assign(
        site="a", lpsp=0.0
    )
    chosen = answers.cheapest(table, "site", "tac", table["system"].isin(given))
    return chosen["system"].item(), answers.verdicts(chosen).item()


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (("exact", "optimal", 120, 0), ("pv", "optimal")),
        (("exact", "optimal", 80, 0), ("wind", "optimal")),
        (("exact", "infeasible", NAN, NAN), ("pv", "optimal")),
        (("exact", "infeasible", 50, NAN), ("pv", "optimal")),  # a given design, cheap but too small
        (("exact", "feasible", 120, 0.1), ("pv", "optimal")),  # at least 108
        (("exact", "feasible", 120, 0.2), ("pv", "feasible")),  # perhaps 96
        (("exact", "failed", NAN, NAN), ("pv", "feasible")),
        (("jaya", "infeasible", NAN, NAN), ("pv", "feasible")),
        (("jaya", "feasible", 80, 0), ("wind", "optimal")),
        (("jaya", "feasible", 80, 0.01), ("wind", "feasible")),
    ],
)
def test_an_answer_is_proven_only_if_no_other_system_can_beat_it(other, expected):
    assert judge(("pv", "exact", "optimal", 100, 0), ("wind", *other)) == expected


def test_a_gap_bounds_a_negative_cost_from_below():
    rows = ("pv", "exact", "optimal", -100, 0), ("grid", "exact", "feasible", -95, 0.1)  # perhaps −104.5
    assert judge(*rows) == ("pv", "feasible")


@pytest.mark.parametrize(
    ("one", "other", "verdict"),
    [
        (("exact", "infeasible"), ("exact", "infeasible"), "infeasible"),
        (("exact", "infeasible"), ("exact", "failed"), "not-found"),
        (("jaya", "infeasible"), ("jaya", "infeasible"), "not-found"),
        (("exact", "failed"), ("exact", "failed"), "failed"),
    ],
)
def test_a_site_is_infeasible_only_if_every_system_is_ruled_out(one, other, verdict):
    assert judge(("pv", *one, NAN, NAN), ("wind", *other, NAN, NAN))[1] == verdict


def test_of_equal_designs_the_simpler_system_is_named():
    rows = [(system, "exact", "optimal", 100, 0) for system in ("pv-wind-battery", "pv-battery")]
    assert judge(*rows) == ("pv-battery", "optimal")


@pytest.mark.parametrize(
    ("cheapest", "given", "verdict"),
    [
        ("pv", ["pv", "wind"], "given"),
        ("pv", ["pv"], "given"),
        ("pv", ["wind"], "optimal"),
        ("grid", ["grid"], "optimal"),
        ("grid", ["grid", "wind"], "given"),
    ],
)
def test_a_given_design_is_not_proven_but_the_grid_may_win_a_search(cheapest, given, verdict):
    rows = (cheapest, "exact", "optimal", 100, 0), ("wind", "exact", "optimal", 120, 0)
    assert judge(*rows, given=given) == (cheapest, verdict)
