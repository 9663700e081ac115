import numpy as np
import pandas as pd
import pytest

from hybridsize.optimizers.comparison import compare, rank_overall, significance

pytestmark = pytest.mark.filterwarnings("error")


def runs_of(system="pv", optimum=100.0, **costs):
    """Rows of runs.csv. None is an infeasible run, which is cheap as such runs are."""
    key = {"site": "here", "system": system, "scenario": "base", "max_lpsp": 0.01}
    return pd.DataFrame(
        key
        | {"optimizer": name, "run": k, "evaluations": 10 * k, "tac": tac or 1.0, "lcoe": (tac or 1.0) / 1000}
        | (
            {"status": "feasible", "gap": (tac - optimum) / tac}
            if tac
            else {"status": "infeasible", "gap": np.nan}
        )
        for name, tacs in costs.items()
        for k, tac in enumerate(tacs, 1)
    )


def test_the_figures_of_an_optimizer():
    row = compare(runs_of(a=[100, 125, 200, None]), "tac").iloc[0]
    # The squares about the mean of 425/3 add up to 16250/3; the gaps are 0, 0.2 and 0.5.
    expected = {
        "runs": 4,
        "feasible_runs": 3,
        "mean": 425 / 3,
        "std": (16250 / 6) ** 0.5,
        "best": 100,
        "worst": 200,
    }
    expected |= {"rank": 1, "mean_gap": 0.7 / 3, "share_optimal": 0.25, "evaluations": 25}
    assert row.iloc[5:].to_dict() == pytest.approx(expected)
    assert compare(runs_of(a=[100, 125]), "lcoe")["worst"].item() == 0.125


def test_equals_share_a_rank_and_failing_does_not_help():
    runs = runs_of(
        lucky=[100, None, None],
        a=[100.1, 100.2, 100.3],
        b=[100.3, 100.2, 100.1],
        c=[101] * 3,
        never=[None] * 3,
    )
    table = compare(runs, "tac").set_index("optimizer")
    assert table["rank"].dropna().to_dict() == {"lucky": 4, "a": 1, "b": 1, "c": 3}


def test_khan_and_javaids_table_2_gives_their_ranking():
    names = ["jaya", "tlbo", "jlbo", "ga"]
    means = {"pv-wind": [50596, 51458, 50247, 54626], "pv": [67052] * 4, "wind": [138250] * 4}
    runs = pd.concat(
        runs_of(system, **{name: [mean] for name, mean in zip(names, row, strict=True)})
        for system, row in means.items()
    )
    table = rank_overall(compare(runs, "tac"))
    assert table["optimizer"].tolist() == names
    assert table["mean_of_means"].tolist() == pytest.approx([85299.33, 85586.67, 85183, 86642.67], abs=0.005)
    assert table["rank"].tolist() == [2, 3, 1, 4]


def test_missing_a_costly_system_does_not_win_the_ranking():
    systems = [
        runs_of("pv", a=[110], b=[100]),
        runs_of("wind", a=[900], b=[None]),
        runs_of("diesel", a=[None], b=[None]),
    ]
    table = rank_overall(compare(pd.concat(systems), "tac")).set_index("optimizer")
    assert table["rank"].dropna().to_dict() == {"a": 1}
    assert table.loc["a", "mean_of_means"] == 505


def test_the_tests_on_three_optimizers_always_in_the_same_order():
    k = np.arange(8)
    table = significance(runs_of(b=110 + 2 * k, a=101 + k, c=150 + 9 * k))
    # Rank sums of 8, 16 and 24 give χ² = 12 / 96 · 896 − 96 = 16, and here p = e^(−χ²/2).
    assert table.iloc[0][["test", "pairs"]].tolist() == ["friedman", 8]
    assert table.iloc[0][["statistic", "p_value"]].tolist() == pytest.approx([16, np.exp(-8)])
    # Two of the 2^8 ways to sign the differences are this one-sided.
    assert table["p_value"][1:].tolist() == pytest.approx([2 / 256] * 3)
    assert table["p_adjusted"][1:].tolist() == pytest.approx([6 / 256] * 3)
    assert table[["optimizer", "other", "better"]][1:].to_numpy().tolist() == [[*"baa"], [*"bcb"], [*"aca"]]


def test_holm_steps_down_and_better_needs_significance():
    table = significance(
        runs_of(a=[100] * 7, b=[101, 102, 103, 104, 105, 100, 100], c=[110, 111, 112, 113, 114, 115, 100])
    )[1:]
    assert table["p_value"].tolist() == pytest.approx([2 / 32, 2 / 64, 2 / 64])
    assert table["p_adjusted"].tolist() == pytest.approx([6 / 64] * 3)
    assert table["better"].tolist() == ["", "", ""]
    table = significance(runs_of(a=[100] * 8, b=[100] * 8, c=list(range(101, 109))))[1:]
    assert table["p_adjusted"].tolist() == pytest.approx([1, 6 / 256, 6 / 256])


def test_an_infeasible_run_is_the_largest_loss_and_a_hopeless_problem_is_left_out():
    runs = [
        runs_of("pv", a=[None, 100, 100, 100], b=[101, 200, 400, 9000]),
        runs_of("wind", a=[None], b=[None]),
    ]
    row = significance(pd.concat(runs)).iloc[1]
    assert (row["pairs"], row["statistic"]) == (4, 4)  # a loses once, with the highest of four ranks


@pytest.mark.parametrize(
    ("costs", "notes"),
    [
        ({"a": [100, 101]}, ["needs three optimizers or more"]),
        ({"a": [100], "b": [101]}, ["needs three optimizers or more", ""]),
        ({"a": [100], "b": [101], "c": [102]}, [""] * 4),
        ({name: [100, 101] for name in "abc"}, ["tied in every run"] * 4),
        ({name: [None, None] for name in "abc"}, ["no feasible run has a gap to compare"] * 4),
    ],
)
def test_too_little_to_test_is_said_without_a_warning(costs, notes):
    runs = runs_of(**costs)
    table = significance(runs)
    assert table["note"].tolist() == notes
    assert set(table["better"]) == {""}
    assert len(rank_overall(compare(runs, "tac"))) == (len(costs) if costs["a"][0] else 0)


def test_no_runs_give_empty_tables_with_the_same_columns():
    for make in (
        lambda runs: compare(runs, "tac"),
        lambda runs: rank_overall(compare(runs, "tac")),
        significance,
    ):
        assert make(pd.DataFrame()).empty
        assert make(pd.DataFrame()).columns.tolist() == make(runs_of(a=[100], b=[101])).columns.tolist()
