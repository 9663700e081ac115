"""What a run prints, which is summary.txt too."""

import re
from collections import defaultdict

import numpy as np
import pytest

from hybridsize.results import baseline, closing_table, columns, files, financing, rows
from hybridsize.study import roster
from hybridsize.study.schema import Search
from hybridsize.study.setups import Finance
from tests.model.made_up import problem_of, random_case

GIVEN = {"min_count": 2, "max_count": 2}
LENDER = Finance(target_irr=0.15, loan={"share": 0.6, "rate": 0.1, "years": 10})


@pytest.fixture
def printed(tmp_path):
    """The text and the summary's rows, for a problem or a list of them at each site."""

    def run(sites, limits=(0.01,), finance=None, against=None, search=None):
        tables, search = defaultdict(list), search or Search()
        for site, problems in sites.items():
            baselines = against and baseline.size([against], limits, search)
            key = {"site": site, "scenario": "base"}
            if against:
                sized = baseline.tables(baselines, key | {"system": against.system})["sized"]
                tables["baseline"] += financing.finished_baselines(sized, financing.Terms())["baseline"]
            for problem in problems if isinstance(problems, list) else [problems]:
                own = rows.designed(
                    [problem], limits, search, key | {"system": problem.system}, [], baselines
                )
                terms = financing.Terms(tariff=problem.setup.economics.tariff, finance=finance or Finance())
                for name, table in (own | financing.finished(own["sized"], terms)).items():
                    tables[name] += table
        members = roster.members_of([problem.components])
        for name, header in columns.tables(members).items():
            files.write(tmp_path / f"{name}.csv", header, files.lines(tables[name], header))
        study = {"economics": {"currency": "USD"}, "report": {"max_lpsp": None}}
        study |= {"objective": problem.objective, "optimizers": list(search.optimizers)}
        text = closing_table.text(tmp_path, {"study": study, "components": members, "cautions": []})
        return text.replace("\n    ", " "), tables["summary"]

    return run


def test_one_answer_is_a_few_lines_with_its_sizes(printed):
    text, (row,) = printed({"home": problem_of("pv-battery", pv={"rated_kw": 0.5})})
    assert f"{row['n_pv'] / 2:g} kW in {row['n_pv']} PV panels" in text
    assert f"{row['n_battery'] * 5} kWh in {row['n_battery']} batteries" in text
    assert "proven to cost least" in text and f"{row['tac']:,.0f} USD" in text
    assert len(text.splitlines()) <= 6 and not re.search("metaheuristic|optimizer|comparison", text)


def test_a_given_design_is_not_proven_cheapest(printed):
    text, _ = printed({"home": problem_of("diesel", diesel=GIVEN)})
    assert "the given diesel design meets" in text and not re.search("proven|optimal|least|best", text)


def test_the_grid_alone_may_win_a_search(printed):
    text, _ = printed({"home": [problem_of("diesel"), problem_of("grid", grid={"buy_price": 0.05})]})
    assert "this grid design is proven to cost least" in text


def test_a_design_that_fails_says_so_first_and_is_given_no_returns(printed):
    problem = problem_of("diesel", diesel=GIVEN | {"rated_kw": 2}, economics={"tariff": 2})
    text, (row,) = printed({"home": problem}, finance=LENDER)
    assert "does NOT meet" in text.splitlines()[0] and f"The LPSP is {100 * row['lpsp']:.4g}%" in text
    assert "tariff" not in text


def test_returns_stand_under_the_tariff_that_gives_them(printed):
    text, (row,) = printed({"home": problem_of("pv-battery", economics={"tariff": 0.11})}, finance=LENDER)
    at_the_tariff, needed = text.split("The required tariff is")
    assert re.search(rf"tariff of 0.11 USD/kWh, .* a loss; .*cover is {row['min_dscr']:.2f}", at_the_tariff)
    assert f"{row['required_tariff']:.4g}" in needed
    assert f"cover is {row['min_dscr_at_required_tariff']:.2f}" in needed

    text, (row,) = printed({"home": problem_of("pv-battery")}, finance=LENDER)
    assert f"{row['required_tariff']:.4g} USD/kWh. At that tariff, the equity earns 15.0% a year" in text


def test_an_extra_cost_is_not_called_a_saving(printed):
    grid = {"buy_price": 0.2, "outages": [19, 20]}
    text, (row,) = printed(
        {"home": problem_of("diesel-grid", grid=grid)}, against=problem_of("grid", grid=grid)
    )
    assert re.search(
        rf"baseline, grid, which leaves .* unmet, it costs {-row['saving_npc']:,.0f} USD more", text
    )


def test_a_loss_or_a_failure_is_said_of_a_site_beyond_the_table(printed):
    good = problem_of("diesel", diesel=GIVEN, economics={"tariff": 3})
    sites = {f"site {k}": good for k in range(closing_table.MOST_ROWS)}
    sites |= {"poor": problem_of("diesel", economics={"tariff": 0.1}), "dark": problem_of("pv")}
    text, _ = printed(sites)
    assert "... and 2 more" in text and "A loss at the site's tariff: poor." in text
    assert "No design that meets the constraints: dark." in text and "Check (dark): No design meets" in text


def test_the_table_has_each_site_s_sizes_and_tariff_in_line_whatever_the_script(printed):
    charging = {"strategy": "cycle-charging", "setpoint_soc": 0.825}
    keys = {"diesel": GIVEN, "battery": GIVEN, "dispatch": charging}
    tariffs = {"제주": 0.7, "0070": 0.9}
    text, _ = printed(
        {k: problem_of("diesel-battery", economics={"tariff": t}, **keys) for k, t in tariffs.items()}
    )
    header, korean, number = text.splitlines()[2:5]
    assert "diesel kW" in header and len(header) == len(number) == len(korean) + 2  # each takes two cells
    assert re.match(r"0070 .* cycle-charging to 82.5% +10 \(2\) +20 \(2\) .* 0.9 ", number)


def test_a_note_names_a_count_as_the_table_does(printed):
    text, _ = printed({"home": problem_of("pv-diesel", pv={"max_count": 2})})
    assert "Check: pv is on its bound" in text


def test_other_rows_failures_do_not_crowd_out_what_was_assumed_for_the_answer(printed):
    grid = problem_of("diesel-grid", grid={"buy_price": 0.2, "outages": [18, 19, 20]})
    text, _ = printed({"home": [problem_of("pv"), grid]}, [0.01 * k for k in range(1, 8)])
    assert text.startswith("home, with at most 1% of the load unmet: this diesel-grid design is proven")
    assert "down 12.5% of the time" in text and "summary.csv has 4 more" in text


def test_metaheuristics_get_their_table(printed):
    search = Search(optimizers=["exact", "jaya"], runs=2, budget=100)
    text, _ = printed({"home": problem_of("pv-battery")}, search=search)
    assert re.search(r"^jaya +100% .* 100$", text, re.MULTILINE)


@pytest.mark.parametrize("seed", range(10, 34))
def test_no_sentence_contradicts_the_row(printed, seed):
    problem, rng = random_case(seed, 1500).problem, np.random.default_rng(seed)
    space = problem.space
    if is_given := seed % 3 == 0:
        for row in space.counted.values():
            count = rng.choice([space.least[row], space.most[row]])
            space = space.bounded(row, count, count)
    search = Search().model_copy(update={"max_evaluations": 20 if seed % 3 == 1 else 10**6})
    text, (row,) = printed({"home": problem.variant(space=space)}, [0.05], search=search)

    verdict, meets = text.splitlines()[0], row["status"] in ("optimal", "feasible")
    is_given |= space.is_given
    assert ("is proven" in verdict) == (meets and row["gap"] < 1e-9 and not is_given)
    assert not ("proven" in verdict and is_given)
    assert bool(re.search("NOT|no design|could not", verdict)) != meets
    assert ("a loss" in text) == (meets and row["npv"] < -0.005)
    assert not re.search(r"\bnan\b", text)
