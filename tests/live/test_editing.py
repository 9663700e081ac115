"""A change to a study's text touches nothing else."""

import pytest

from hybridsize.errors import InputError
from hybridsize.live.draft import ChangedOnDisk, Draft
from hybridsize.live.editing import ABSENT, changed, value_at
from hybridsize.study import document
from tests.commands import ROOT

TEXT = """# Top
sites:
    a.b:   # four spaces
        load: meter.csv  # as exported
    c:
        load:
          - {shape: village, daily_kwh: 010}
          - shape: clinic
            daily_kwh: 12

components:
    pv: { capex_per_kw: 1000,  step: 6 }   # quoted
    wind:
# End
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("words", "value", "old", "new"),
    [
        ("components pv capex_per_kw", 900, "1000", "900"),
        ("components pv capex_per_kw", ABSENT, "capex_per_kw: 1000,  ", ""),
        ("components pv step", ABSENT, ",  step: 6", ""),
        ("components pv count", 4, "step: 6", "step: 6, count: 4"),
        ("components wind count", 0, "wind:", "wind: {count: 0}"),
        ("components diesel fuel_price", 2, "wind:", "wind:\n    diesel: {fuel_price: 2}"),
        ("max_lpsp", "1%", "wind:", "wind:\nmax_lpsp: 1%"),
        ("sites a.b load unit", "kWh", "meter.csv", "{file: meter.csv, unit: kWh}"),
        ("sites a.b load", "x: 1 # y", "meter.csv", "'x: 1 # y'"),
        ("sites c load 2 daily_kwh", 15, "12", "15"),
        ("sites c load 2 daily_kwh", ABSENT, "            daily_kwh: 12\n", ""),
        ("sites c load 1 shape", "flat", "village", "flat"),
    ],
)
def test_only_the_key_changes(words, value, old, new, newline):
    expected = TEXT.replace(old, new).replace("\n", newline)
    assert changed(TEXT.replace("\n", newline), words.split(), value) == expected


def leaves(data, above=()):
    for key, value in data.items():
        yield from leaves(value, (*above, key)) if isinstance(value, dict) and value else [(*above, key)]


@pytest.mark.parametrize("name", ["template", "studies/bid", "studies/programme"])
def test_every_key_of_a_ready_study_can_be_changed_or_removed(name):
    text = (ROOT / f"config/{name}.yaml").read_text("utf-8")
    for words in leaves(document.parse(text)):
        for value in ("new", ABSENT):
            new = changed(text, words, value)
            assert value_at(document.parse(new), words) == value
            assert new.count("#") >= text.count("#") - (words[-1] == "load")  # a list's own comment


def test_a_change_through_an_alias_changes_one_place_and_one_to_its_anchor_is_refused():
    text = "a: &same {x: 1}\nb: *same  # too\n"
    assert changed(text, ["b", "x"], 2) == "a: &same {x: 1}\nb: {x: 2}  # too\n"
    with pytest.raises(InputError, match="anchor"):
        changed(text, ["a", "x"], 2)


@pytest.fixture
def draft(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/s.yaml").write_text("a: 1\nweather: ../named.csv\n")
    return Draft(tmp_path / "study/s.yaml")


def test_unsaved_work_outlasts_the_server_and_a_newer_file_is_not_lost(draft):
    draft.edit([(["a"], 2)])
    draft.path.write_text("a: 3\n")
    again = Draft(draft.path)
    assert again.data["a"] == 2 and not again.is_saved
    with pytest.raises(ChangedOnDisk):
        again.save()
    assert draft.path.read_text() == "a: 3\n"
    again.save(overwrites=True)
    assert {path.name: path.read_text()[:4] for path in draft.folder.iterdir()} == {
        "s.yaml": "a: 2",
        "s-replaced.yaml": "a: 3",
    }


@pytest.mark.parametrize(
    "path", ["../other.csv", "..\\other.csv", "~/other.csv", "pvlib:../x.csv", "link/other.csv", None]
)
def test_no_new_path_leads_out_of_the_folder(draft, tmp_path, path):
    (draft.folder / "link").symlink_to(tmp_path)
    with pytest.raises(InputError, match="outside the study's folder"):
        draft.edit([(["a"], 2), (["load"], [{"file": path or str(tmp_path / "other.csv")}])])
    assert draft.is_saved
    draft.edit([(["load"], "../named.csv")])


def test_an_upload_stays_in_the_folder_replaces_nothing_and_is_no_code(draft):
    stored = [draft.store("..\\../my meter.csv", content) for content in (b"1", b"2", b"1")]
    assert stored == ["data/my meter.csv", "data/my meter-2.csv", "data/my meter.csv"]
    with pytest.raises(InputError, match="no kind of data file"):
        draft.store("plugin.py", b"")
