"""The report's controls, in a real browser. Expected numbers are read from the result files."""

import csv
import io

import pytest
from playwright.sync_api import expect

from hybridsize import report
from hybridsize.report import cases
from tests.report import campaign, study
from tests.report.test_page import card, cells, drawn, number


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path().read_bytes()


def test_the_card_and_the_sections_follow_the_case_and_a_reload_keeps_it(copy, visit, monkeypatch):
    monkeypatch.setattr(cases, "MOST_PLANTS", 72)  # for every combination at six sites
    study.configure(copy, detailed=[study.KOREAN, study.PERSIAN])
    report.build(copy)
    page = visit(copy, unfolded=False)
    page.locator("#site-1-equipment summary").click()
    page.locator(".site-bar select").select_option(label=study.PERSIAN)
    choices = {
        "System": "PV + wind + diesel + battery",
        "Unmet load": "At most 5%",
        "Scenario": study.SCENARIO,
    }
    for label, choice in choices.items():
        page.locator("#cases").get_by_label(label).select_option(label=choice)
    page.reload()

    case = {"system": "pv-wind-diesel-battery", "max_lpsp": "0.05", "scenario": study.SCENARIO}
    (row,) = study.rows(copy, "summary", site=study.PERSIAN, optimizer="exact", **case)
    shown = card(page, study.PERSIAN)
    assert number(shown.locator(".plant b").nth(1).inner_text()) == pytest.approx(float(row["tac"]), rel=5e-4)
    assert "another system costs less" in shown.text_content() and "at most 5%" in shown.inner_text()
    equipment = page.locator("#site-2-equipment")
    expect(equipment).to_contain_text("240 kWh a day")
    total = equipment.locator("[data-name=quantities] tbody tr").last.locator("td").nth(4)
    expect(total).to_be_visible()
    assert number(total.inner_text()) == pytest.approx(float(row["capex"]), abs=0.5)

    for label in choices:
        page.locator("#cases").get_by_label(label).select_option(index=0)
    assert f"{study.answer(copy, study.PERSIAN)['n_pv']} PV panels" in equipment.inner_text()


def test_a_figure_and_its_hours_are_saved_and_its_zoom_is_printed(results, visit):
    page = visit(results)
    figure = drawn(page.locator("#site-1 figure[data-name=first-days]"))
    assert saved(page, figure.get_by_label("Save the figure as PNG")).startswith(b"\x89PNG")
    for _ in range(5):
        figure.get_by_label("Zoom in").click()
    text = saved(page, figure.get_by_label("Save the steps shown as CSV")).decode("utf-8-sig")
    hours = list(csv.DictReader(io.StringIO(text)))
    assert [hour["Start"][5:] for hour in hours[::5]] == ["01-04 21:00", "01-05 02:00"] and len(hours) == 6
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(figure).to_have_attribute("data-drawn", "900")
    expect(figure.get_by_text("4 Jan, 21:00")).to_be_visible()


def test_any_site_is_found_marked_and_opened_and_a_filtered_table_says_so(copy, visit):
    campaign.multiply(copy, 30)
    study.configure(copy, detailed=[])
    report.build(copy)
    page = visit(copy)
    on_map = drawn(page.locator("[data-name=map-cost]"))
    table = page.locator(".table[data-name=sites]")
    table.get_by_label("Search").fill(study.PERSIAN)
    expect(on_map.locator(".ring_marks path")).to_have_count(1)
    expect(table.locator(".count")).to_contain_text(f"Filtered from 30 by the text “{study.PERSIAN}”")

    table.get_by_role("button", name=study.PERSIAN).click()
    row = study.answer(copy, study.PERSIAN)
    assert sum(number(item["Total"]) for item in cells(page, "quantities")) == pytest.approx(
        float(row["capex"]), abs=2
    )
    page.keyboard.press("Escape")
    on_map.locator(".role-mark.mark-symbol path").first.click(force=True)
    expect(page.locator("dialog")).to_contain_text("Its plant and costs")
    page.keyboard.press("Escape")

    table.get_by_label("Search").fill(study.GIVEN_PROFILES)
    assert f"\r\n'{study.GIVEN_PROFILES},".encode() in saved(
        page, table.get_by_label("Save the table as CSV")
    )


def test_a_phone_s_first_screen_has_the_cost(copy, visit):
    study.keep_only(copy, study.PERSIAN, "pv-battery-grid")
    report.build(copy)
    cost = visit(copy, width=390, unfolded=False).locator(".cost b").first.bounding_box()
    assert cost["y"] + cost["height"] < 700
