import shutil
import subprocess

import pandas as pd
import pytest

from hybridsize.report import export, notes, wording
from hybridsize.report.blocks import Table, numbers, words


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (29404.8, "29,400"),
        (1234567.0, "1,235,000"),
        (0.27053, "0.271"),
        (0.25, "0.250"),
        (0.99996, "1.00"),
        (-1520.4, "−1,520"),
        (0.0, "0"),
        (float("nan"), "–"),
    ],
)
def test_money_is_rounded_as_a_planner_would(value, text):
    assert wording.money(value) == text


@pytest.mark.parametrize(
    ("lpsp", "text"), [(0, "100"), (0.0074, "99.3"), (0.0002, "99.98"), (3e-7, "99.99997"), (1, "0.0")]
)
def test_a_little_unmet_load_never_rounds_to_all_served(lpsp, text):
    assert wording.served(lpsp) == text


def test_a_design_is_named_by_the_parts_that_it_has():
    rows = pd.DataFrame(
        [("PV-wind-battery", 1, 5, 0, 2, 0), ("pv-grid", 1, 0, 0, 0, 0), ("pv", *[None] * 5)],
        columns=["system", "tac", "n_pv", "n_wind", "n_battery", "n_diesel"],
    )
    assert wording.as_built(rows).tolist() == ["PV + battery", "Grid", ""]


@pytest.mark.parametrize(
    ("note", "text"),
    [
        (
            "n_roof_east is on its bound, max_count 30: a higher one may cost less.",
            "The number of roof east units is the most that the study allows, 30: a higher bound may cost "
            "less.",
        ),
        (
            "No design meets max_lpsp 1%: the grid is down in components.grid.outages, and nothing covers "
            "the rest. Add battery or diesel to the system.",
            "No design keeps the unmet load within 1%: the grid has outages, and nothing covers the rest. "
            "Add battery or diesel to the system.",
        ),
        (
            "the budget (max_capex = 900) and components.pv.max_count = 5 are too strict together",
            "the budget (900) and the upper bound on PV units = 5 are too strict together",
        ),
        ("Check components.battery.initial_soc.", "Check “battery initial state of charge”."),
        ("daily_kwh.csv: 'max_lpsp' of my_site is empty.", "daily_kwh.csv: 'max_lpsp' of my_site is empty."),
    ],
)
def test_a_note_keeps_its_remedy_and_the_user_s_names_but_no_key(note, text):
    assert notes.warning(note) == text


def test_the_search_s_steps_are_a_statement_and_no_warning():
    note = "The automatic step is 1,000 for n_pv, 2 for n_battery. Counts in between were not tried."
    assert notes.warning(note) == "" and notes.warning(f"{note} Look out.") == "Look out."
    assert notes.statement(note).endswith("in steps of 1,000 for PV and 2 for battery.")


def test_the_worst_year_is_a_warning_only_if_it_is_beyond_the_limit():
    note = "The worst of 5 years is 2021, at 1.5% unmet. Look out."
    assert [notes.warning(note, max_lpsp) for max_lpsp in (0.01, 0.02)] == [note, "Look out."]
    assert notes.warning(note.replace("1.5", "3.1e-05"), 0.01) == "Look out."
    assert notes.in_words(note) == note


def latex_of_odd_words():
    typed = ["[a] \\input{x} 5% & $_#^~", "*b\n\n<€>"]
    table = Table("t", typed[0], "", [words(typed[0], typed), numbers("Cost", "$", [-1234.5, None], 1)])
    return export.latex([table])


def test_a_user_s_words_stay_text_in_latex():
    text = latex_of_odd_words()
    assert r"{[}a{]} \textbackslash{}input\{x\} 5\% \& \$\_\#" in text and "& $-$1,234.5" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex to compile the table")
def test_a_table_of_odd_words_compiles(tmp_path):
    text = latex_of_odd_words()
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{text}\\end{{document}}", "utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "-draftmode", "paper.tex"], cwd=tmp_path, check=True)
