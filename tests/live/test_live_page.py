"""`hybridsize serve` as a user runs it, in a real browser."""

import http.client
import re
import subprocess
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests import commands
from tests.report.conftest import browser  # noqa: F401

expect.set_options(timeout=120_000)
MARKUP = "<u>KES</u>"


@pytest.fixture
def server(tmp_path):
    words = [commands.BIN / "hybridsize", "serve", "--no-browser"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        process.address = re.search(r"http://127\.0\.0\.1:\S+", process.stdout.readline())[0]
        yield process
        process.terminate()


def test_from_an_empty_folder_to_a_report(server, browser, tmp_path):  # noqa: F811
    page, complaints = browser.new_page(viewport={"width": 820, "height": 1100}), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("request", lambda r: r.url.startswith((server.address, "data:")) or complaints.append(r.url))
    page.goto(server.address)
    badge = page.locator("#answer .badge")

    def enter(key, text):
        page.locator(f"input[name='{key}']").fill(text)
        page.keyboard.press("Enter")

    page.get_by_role("button", name="A village").click()
    page.get_by_label("Find a country").fill("Ghana")
    expect(page.locator("#map g path").first).to_be_attached()
    page.get_by_label("Find a country").fill("ghana")
    page.locator("#map svg").click()
    expect(badge).to_have_text("Needs weather")
    expect(page.get_by_label("Latitude")).to_have_value(re.compile(r"^[78]\."))
    page.get_by_label("A sample that needs no network").select_option("Greensboro")
    expect(page.locator("#weather-view")).to_contain_text("tmy3")

    page.get_by_role("link", name="Next: Load").click()
    meter = "kW\n" + "\n".join(str(1 + (hour % 24 > 17)) for hour in range(8760))
    file = {"name": "meter.csv", "mimeType": "text/csv", "buffer": meter.encode()}
    page.locator(".drop[data-kind=load] input").set_input_files(file)
    expect(page.locator("#load-view")).to_contain_text("30 kWh a day")
    expect(page.locator("#load-view figure[data-drawn]")).to_have_count(2)

    page.get_by_role("link", name="Goals and money").first.click()
    enter("economics.years", "ten")
    expect(page.locator(".field:has([name='economics.years']) .mistake")).to_contain_text("whole number")
    enter("economics.years", "20")
    enter("economics.currency", MARKUP)

    page.get_by_role("link", name="Design").first.click()
    expect(badge).to_have_text("Proven")
    page.get_by_role("button", name="Pin to compare").click()
    page.get_by_role("slider", name="Diesel, fuel price").focus()
    for _ in range(50):
        page.keyboard.press("ArrowRight")
    expect(badge).to_have_text("Proven")
    page.reload()
    expect(page.get_by_role("slider", name="Diesel, fuel price")).to_have_value("1.8")
    expect(page.locator("#design-view:not(.is-stale) .card")).to_contain_text(MARKUP)
    expect(page.locator("#headline")).to_contain_text("against pinned")
    assert not page.locator("u").count() and page.evaluate(
        "document.documentElement.scrollWidth <= innerWidth"
    )
    shown = [float(text.replace(",", "")) for text in page.locator("#headline dd b").all_inner_texts()]

    (tmp_path / "study.yaml").write_text("name: another\n")
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("button", name="Save mine").click()
    expect(page.locator("#saved")).to_have_text("Saved")
    assert (tmp_path / "study-replaced.yaml").read_text() == "name: another\n"
    assert "# the share of the load's energy" in (tmp_path / "study.yaml").read_text()
    with page.expect_popup(timeout=300_000) as report:
        page.get_by_role("button", name="Report").click()
    expect(report.value.locator(".card .badge")).to_have_text("Proven")
    (row,) = pd.read_csv(tmp_path / "results/study/summary.csv").itertuples()
    assert shown == pytest.approx([row.capex, row.tac, row.lcoe, 100 * row.renewable_fraction], rel=2e-3)
    assert (
        page.locator("#design-view .card").inner_text().split()[-60:]
        == (report.value.locator(".card").inner_text().split()[-60:])
    )
    assert f"{row.n_pv} PV panels" in page.locator("#headline").inner_text()

    server.terminate()
    expect(page.get_by_text("The server has stopped")).to_be_visible()
    expect(badge).to_have_text("Stopped")
    assert complaints == []


def test_it_answers_only_its_own_page(server, tmp_path):
    address = urlsplit(server.address)

    def ask(path, body=None, **headers):
        connection = http.client.HTTPConnection(address.netloc)
        connection.request("POST" if body else "GET", path, body, headers)
        with connection.getresponse() as response:
            return response.status, response.read()

    start, body = f"{address.path}do/start", b'{"kind": "village"}'
    for path in ("/", "/state/0", "/live.js", address.path[:-2] + "/"):
        assert ask(path)[0] == 403
    for headers in (
        {"Host": f"example.invalid:{address.port}"},
        {"Origin": "http://example.invalid"},
        {"Origin": "null"},
    ):
        assert ask(start, body, **headers)[0] == ask(address.path, **headers)[0] == 403
    assert b"1 MB at most" in ask(start, body.ljust(1_000_001))[1]
    assert ask(address.path)[0] == 200 and not list(tmp_path.iterdir())
