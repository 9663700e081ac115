"""No sentence or badge of the summary contradicts its row, on random studies.

What is expected comes from the CSV files and from how each site was made up, and not from the report's code.
"""

import html
import json
import re
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml

from hybridsize import report
from tests import commands
from tests.report import study

SITES, MEETS = 10, ("optimal", "feasible")
SIZES = {"pv": 150, "battery": 20, "diesel": 2}  # about twice what the load needs
PHRASES = {
    "max_lpsp": "of the load unmet",
    "min_renewable_fraction": "renewable fraction of at least",
    "max_capex": "capital cost of at most",
}


def random_site(rng, k):
    """In turn, its counts are given, narrowly bounded, or left to a search that may stop early."""
    scale = 0.2 if k in (0, 1) else 1  # too small for the load
    counts = {part: int(rng.integers(most // 2, most + 1) * scale) for part, most in SIZES.items()}
    given = {part: {"count": count} for part, count in counts.items()}
    narrow = {part: {"min_count": count, "max_count": count + 1} for part, count in counts.items()}
    return {
        "components": [given, narrow, given, {}][k % 4],
        "economics": {"tariff": [None, 0.1, 0.9][rng.integers(3)]},
        "load_growth": float(rng.choice([0, 0, 0.01])),
    }


@pytest.fixture(scope="module", params=[0, 1])
def run(request, tmp_path_factory):
    """The study's keys and its results."""
    rng, folder = np.random.default_rng(request.param), tmp_path_factory.mktemp("truth")
    sun = np.maximum(0, 1 - abs(np.arange(8760) % 24 - 12) / 6) * rng.uniform(0.3, 1, 365).repeat(24)
    pd.DataFrame({"pv": sun}).to_csv(folder / "sun.csv", index=False)
    keys = {
        "sites": {f"site{k}": random_site(rng, k) for k in range(SITES)},
        "site_defaults": {"profiles": "sun.csv", "load": {"shape": "village", "daily_kwh": 100}},
        "systems": [["pv-diesel-battery"], ["pv-battery", "pv-diesel-battery"]][request.param],
        "max_lpsp": round(float(rng.uniform(0.01, 0.1)), 2),
        "min_renewable_fraction": round(float(rng.uniform(0.4, 0.7)), 2),
        "max_capex": int(rng.integers(85, 95)) * 1000,
        "max_evaluations": 150,
        "components": {"diesel": {"fuel_price": [0.5, 1.3][request.param]}},
        "finance": {"target_irr": 0.12, "loan": {"share": 0.5, "rate": 0.08, "years": 10}},
        "report": {"sites": []},
        "batch_size": SITES,
    }
    (folder / "truth.yaml").write_text(yaml.safe_dump(keys, sort_keys=False))
    commands.run(folder / "truth.yaml", "publish")
    return keys, folder / "results/truth"


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def reported(results, names, folder):
    """The markup of the summary and the sheet Result, if the study had only these sites."""
    shutil.copytree(results, folder, ignore=shutil.ignore_patterns(".cache", "logs", "sites"))
    stored = study.provenance(folder)
    stored["study"]["sites"] = {name: stored["study"]["sites"][name] for name in names}
    (folder / "provenance.json").write_text(json.dumps(stored))
    for table in ("summary", "sites", "baseline"):
        study.edit(folder, table, lambda rows: (row for row in rows if row["site"] in names))
    report.build(folder)
    page = (folder / "report.html").read_text("utf-8")
    sheet = list(openpyxl.load_workbook(folder / "summary.xlsx", read_only=True)["Result"].values)[3:]
    return page[page.index('<section id="answer">') : page.index('<section id="assumptions">')], sheet


def answers(keys, results):
    """Each site's cheapest row that meets the constraints, or else its most reliable, with its `badge`."""
    for name, rows in pd.read_csv(results / "summary.csv").groupby("site", sort=False):
        meeting = rows[rows["status"].isin(MEETS)]
        row = (meeting.sort_values("tac") if len(meeting) else rows.sort_values("lpsp")).iloc[0].copy()
        is_open = rows["note"].str.contains("one may exist", na=False).any()
        if meeting.empty:
            row["badge"] = "None found" if is_open else "Infeasible"
        elif "count" in keys["sites"][name]["components"].get("pv", {}):
            row["badge"] = "As given"
        else:
            may_be_cheaper = (meeting["tac"] * (1 - meeting["gap"]) < row["tac"] * (1 - 1e-9)).any()
            row["badge"] = "Not proven" if is_open or may_be_cheaper else "Proven"
        yield row


def conditions(keys, row):
    """Whether each is met. The load only grows, so the design year is the hardest."""
    return {
        "max_lpsp": row["design_year_lpsp"] <= keys["max_lpsp"],
        "min_renewable_fraction": row["design_year_renewable_fraction"] >= keys["min_renewable_fraction"],
        "max_capex": row["capex"] <= keys["max_capex"],
    }


def number_after(words, text):
    return float(re.search(rf"{words} (−?[\d,.]*\d)", text)[1].replace(",", "").replace("−", "-"))


def check_card(keys, row, card):
    text, meets = text_of(card), row["status"] in MEETS
    assert re.search(r'class="badge [^"]*">([^<]*)', card)[1] == row["badge"]
    assert ("It is proven" in text) == (row["badge"] == "Proven")
    assert meets or "constraints hold" not in text
    if pd.isna(row["tac"]):
        assert "Met:" not in text and "Capital cost" not in text
        return
    marks = [text_of(mark) for mark in re.findall(r'<li class="(?:met|missed)">.*?</li>', card)]
    for key, is_met in conditions(keys, row).items():
        assert [mark.split(":")[0] for mark in marks if PHRASES[key] in mark] == [
            "Met" if is_met else "Missed"
        ]
    first = text_of(card[: card.index('class="plant"')])
    assert ("misses the constraints" in first) != meets
    if not conditions(keys, row)["max_lpsp"]:
        assert f"is {100 * row['design_year_lpsp']:.4g}%" in first
    assert "met in every hour" not in text or row["design_year_lpsp"] < 1e-9

    unfolded = text_of(card.partition("<details")[0])
    assert number_after(r"\(TAC\)", unfolded) == pytest.approx(row["tac"], rel=1e-3)
    if abs(row["saving_npc"]) > 1:
        saved = number_after("Money saved" if row["saving_npc"] > 0 else "Extra cost", unfolded)
        assert saved == pytest.approx(abs(row["saving_npc"]), rel=5e-3)
    tariff = keys["sites"][row["site"]]["economics"]["tariff"]
    behind = number_after(f"Returns at {'a' if tariff else 'the required'} tariff of", unfolded)
    assert behind == pytest.approx(tariff or row["required_tariff"], rel=5e-3)
    assert number_after("Lowest debt cover", unfolded) == pytest.approx(row["min_dscr"], rel=5e-3)
    assert ("a loss" in unfolded) == (row["npv"] < 0)


def test_the_studies_have_every_kind_of_row(run):
    rows = pd.DataFrame(answers(*run))
    assert {"Proven", "Not proven", "As given", "Infeasible"} <= set(rows["badge"])
    assert set(rows["tac"][rows["badge"] == "Infeasible"].isna()) == {True, False}
    assert set(np.sign(rows["npv"].dropna())) == {-1, 1}


def test_no_card_or_heading_contradicts_its_row(run, tmp_path):
    keys, results = run
    rows = list(answers(*run))
    one_of_each = {(row["badge"], pd.isna(row["tac"])): [row] for row in rows}.values()
    for k, shown in enumerate([*one_of_each, rows[:5], rows[5:]]):
        summary, sheet = reported(results, [row["site"] for row in shown], tmp_path / str(k))
        opening, *cards = summary.split('<div class="panel card')
        assert ("recommended" in opening) == all(row["badge"] in ("Proven", "Not proven") for row in shown)
        by_label = {label: values for label, _, *values in sheet}
        assert by_label["Result"] == [row["badge"] for row in shown]
        for column, (row, card) in enumerate(zip(shown, cards, strict=True)):
            check_card(keys, row, card)
            assert bool(by_label.get("Why it fails", [""] * len(shown))[column]) != (row["status"] in MEETS)
            for key, is_met in conditions(keys, row).items() if pd.notna(row["tac"]) else ():
                marks = [values[column] for label, values in by_label.items() if PHRASES[key] in label]
                assert marks == ["Met" if is_met else "Missed"]


def test_the_totals_of_many_sites_hide_no_loss_and_prove_no_given_design(run, tmp_path):
    keys, results = run
    rows = pd.DataFrame(answers(*run))
    sized, badges = rows[rows["status"].isin(MEETS)], rows["badge"].value_counts()
    text = text_of(reported(results, list(keys["sites"]), tmp_path / "all")[0])
    assert "recommended" not in text and f"meet the constraints {len(sized)} of {SITES}" in text
    assert f"Proven cheapest {badges['Proven']} of {len(sized) - badges['As given']}" in text
    losses = {
        r"At (\d+) sites? the plant costs more": (sized["saving_npc"] < -1).sum(),
        r"(\d+) sites? ha\w+ a tariff that does not cover": (sized["npv"] < 0).sum(),
    }
    for words, count in losses.items():
        assert re.findall(words, text) == [str(count)] * bool(count)
