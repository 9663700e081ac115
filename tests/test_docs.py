import re
import runpy

import pytest

from hybridsize.results import columns
from hybridsize.study.resolve import read_study
from tests.commands import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("name", ["reference", "results"])
def test_a_generated_page_is_what_the_code_gives(name):
    page = runpy.run_path(str(ROOT / f"docs/make_{name}.py"))["page"]()
    assert (ROOT / f"docs/{name}.md").read_text("utf-8") == page, "run `make reference`"


def test_every_result_file_and_column_is_described():
    text = (ROOT / "docs/results.md").read_text("utf-8") + (ROOT / "docs/optimizers.md").read_text("utf-8")
    names = {*columns.FILES, *columns.SITES, *(name for table in columns.TABLES.values() for name in table)}
    assert {name for name in names if f"`{name}`" not in text} == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_python_page_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("optimal")


def test_the_ready_campaign_is_a_valid_study():
    assert len(read_study(ROOT / "config/studies/campaign.yaml").sites) == 63
