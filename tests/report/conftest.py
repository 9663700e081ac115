import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from hybridsize.report import cases
from tests import commands
from tests.report import study


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    """The results folder of one real run, report included. Tests only read it."""
    path = study.write(tmp_path_factory.mktemp("report"))
    commands.run(path)
    return path.parent / "results" / path.stem


@pytest.fixture(autouse=True)
def no_other_cases(monkeypatch):
    """In a report that a test builds itself. They would take most of its time."""
    monkeypatch.setattr(cases, "MOST_PLANTS", 0)


@pytest.fixture
def copy(results, tmp_path):
    """The same results, to edit."""
    folder = tmp_path / "results" / results.name
    shutil.copytree(results, folder, ignore=shutil.ignore_patterns(".cache", "logs"))
    return folder


@pytest.fixture(scope="module")
def browser():
    on_path = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    executable = os.environ.get("HYBRIDSIZE_BROWSER") or next(on_path, None)
    if not executable:
        pytest.skip("no browser: install Chromium, or set HYBRIDSIZE_BROWSER to its path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def visit(browser):
    """Open a report. The test fails if the page logs anything or asks for anything but itself."""
    # A zone far from every site's shows whether the reader's clock leaks into the figures.
    context = browser.new_context(offline=True, timezone_id="Asia/Kathmandu")
    complaints = []

    def open_report(folder, width=1280, unfolded=True):
        address = (folder / "report.html").as_uri()
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("pageerror", complaints.append)
        page.on("console", lambda message: complaints.append(message.text))
        page.on(
            "request", lambda asked: asked.url.startswith((address, "data:")) or complaints.append(asked.url)
        )
        page.goto(address)
        if unfolded:
            page.get_by_role("button", name="Open all").dispatch_event("click")
        return page

    yield open_report
    context.close()
    assert complaints == []
