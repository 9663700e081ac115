"""What a build writes, read back with other libraries."""

import json
import shutil
from xml.etree import ElementTree

import openpyxl
import pytest

from hybridsize import report
from hybridsize.report import workbook
from tests.report import study

OUTPUTS = ("report.html", "summary.xlsx", "sites.geojson")
TABLES = ("designs", "comparison")


def sheet(folder, name):
    header, *rows = openpyxl.load_workbook(folder / "summary.xlsx")[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def features(folder):
    found = json.loads((folder / "sites.geojson").read_bytes(), parse_constant=pytest.fail)["features"]
    return {feature["properties"]["site"]: feature for feature in found}


def test_the_same_results_give_the_same_bytes(results, copy, monkeypatch):
    monkeypatch.undo()  # with the other cases, as the run had them
    for name in OUTPUTS:
        (copy / name).unlink()
    report.build(copy)
    for name in OUTPUTS:
        assert (copy / name).read_bytes() == (results / name).read_bytes(), name


def test_six_sites_in_detail_can_be_sent_by_mail(results):
    assert (results / "report.html").stat().st_size < 8e6


def check_the_sheets_for_reading(book, results):
    assert book.sheetnames[:5] == ["Result", "Inputs", "Glossary", "summary", "answer"]
    assert book.active.title == "Result"
    shown = {label: rest for label, *rest in list(book["Result"].values)[3:]}
    assert shown["Site"] == ["Unit", *study.NAMES]
    tac = float(study.answer(results, study.KOREAN)["tac"])
    assert shown["Total annualised cost (TAC)"][:2] == [f"{study.CURRENCY} a year", tac]
    assert not [label for label in shown if "_" in label]
    assert ("Real discount rate", "8%") in [row[1:] for row in book["Inputs"].values]
    glossary = list(book["Glossary"].values)[4:]
    explained = {(name, page) for name, *_, pages in glossary for page in pages.split(", ")}
    tables = [page for page in book.worksheets[3:-1] if not page.title.startswith(("finance", "working"))]
    assert explained == {(cell.value, page.title) for page in tables for cell in page[1]}
    assert {name for name, _, _, meaning, _ in glossary if "table of sites" in meaning} == {
        "district",
        "link",
    }


def test_the_workbook_holds_the_summary_as_numbers_and_text(results):
    for written, row in zip(sheet(results, "summary"), study.rows(results, "summary"), strict=True):
        assert [written[name] or "" for name in ("site", "note")] == [row["site"], row["note"]]
        for name in ("tac", "lcoe", "lpsp", "n_pv"):
            assert written[name] == (float(row[name]) if row[name] else None)
    first = sheet(results, "answer")[0]
    assert first["tac"] == float(study.answer(results, study.KOREAN)["tac"])
    assert [first["district"], first["link"], first["answer.proven"]] == ["=2+2", study.LINK, True]
    book = openpyxl.load_workbook(results / "summary.xlsx")
    check_the_sheets_for_reading(book, results)
    cells = [cell for page in book for row in page for cell in row]
    assert not [cell for cell in cells if cell.hyperlink]
    formulas = [cell for cell in cells if cell.data_type == "f"]
    assert all(cell.parent.title.startswith(("finance", "working")) for cell in formulas)
    typed = [*study.NAMES, study.CURRENCY, "2+2"]
    assert not [cell for cell in formulas if any(text in cell.value for text in typed)]


def test_the_workbook_names_a_table_that_it_leaves_out(copy, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_SUMMARY_BYTES", 1000)
    study.configure(copy, detailed=[])
    report.build(copy)
    assert "summary" not in openpyxl.load_workbook(copy / "summary.xlsx", read_only=True).sheetnames
    assert "see summary.csv" in {row["name"]: row["meaning"] for row in sheet(copy, "about")}["summary"]


def test_the_geojson_has_every_site_at_its_place(results):
    found = features(results)
    assert list(found) == study.NAMES
    assert found[study.PERSIAN]["geometry"] == {"type": "Point", "coordinates": [-79.95, 36.1]}
    assert found[study.PERSIAN]["properties"]["tac"] == float(study.answer(results, study.PERSIAN)["tac"])
    assert found[study.FAILED]["geometry"] is None
    assert found[study.FAILED]["properties"]["status"] == "failed"


def test_the_answer_is_at_the_limit_that_the_study_names(copy):
    study.configure(copy, detailed=[], max_lpsp=0.05)
    report.build(copy)
    expected = float(study.answer(copy, study.KOREAN, "0.05")["tac"])
    assert features(copy)[study.KOREAN]["properties"]["tac"] == expected
    assert "at most 5% of the load unmet" in (copy / "report.html").read_text("utf-8")


def test_a_site_s_own_currency_is_not_added_to_the_others(copy):
    stored = study.provenance(copy)
    stored["study"]["sites"][study.PERSIAN]["economics"] = {"currency": "IRR"}
    (copy / "provenance.json").write_text(json.dumps(stored | {"detailed_sites": []}))
    report.build(copy)
    html = (copy / "report.html").read_text("utf-8")
    assert "<bdi>IRR</bdi>" in html
    assert 'data-name="map-system"' in html and 'data-name="map-cost"' not in html


def test_figures_are_written_inside_the_results(copy, tmp_path):
    before = set(tmp_path.rglob("*"))
    study.configure(copy, detailed=[study.GIVEN_DESIGN], figures=["svg"])
    report.build(copy)
    added = set(tmp_path.rglob("*")) - before - {copy / "figures"}
    assert {path.parent for path in added} == {copy / "figures"}
    assert {path.suffix for path in added} == {".svg", ".tex", ".txt"}

    def texts(name):
        (path,) = copy.glob(f"figures/*.{name}.svg")
        return set(ElementTree.parse(path).getroot().itertext())

    assert "Power (kW)" in texts("worst-week") and "10 PV panels" in texts("diagram")
    assert not {"The worst week", study.GIVEN_DESIGN} & texts("worst-week")
    assert "worst-week\nThe worst week. The week from" in (copy / "figures/captions.txt").read_text("utf-8")
    designs, comparison = (next(copy.glob(f"figures/*.{n}.tex")).read_text("utf-8") for n in TABLES)
    row = study.rows(copy, "summary", site=study.GIVEN_DESIGN)[0]
    assert f"& exact & 10 & 0 & 1 & 0 & {row['n_inverter']} & {float(row['tac']):,.0f} &" in designs
    assert designs.count(r"\begin{table}") == comparison.count(r"\begin{table}") == 2  # one for each limit

    shutil.rmtree(copy / "figures")
    study.configure(copy, detailed=[], figures=["png", "pdf"])
    report.build(copy)
    starts = {path.name: path.read_bytes()[:4] for path in copy.glob("figures/*.p??")}
    assert starts == {
        f"{name}.{suffix}": start
        for name in ("map-cost", "map-system")
        for suffix, start in {"png": b"\x89PNG", "pdf": b"%PDF"}.items()
    }
