import shutil
import subprocess

import pandas as pd
import pytest

from hybridsize.report import export, wording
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
