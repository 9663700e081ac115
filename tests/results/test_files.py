import csv

from hypothesis import given
from hypothesis import strategies as st

from hybridsize.files import slug
from hybridsize.results import files

TRICKY = st.sampled_from(
    ["=1+1", "'=1", " @x", "-2+3", "-5.2", "NA", "007", "a,b", 'a"b', "a;=1", "\tx", "../x"]
)
NAMES = st.one_of(TRICKY, st.text(st.characters(codec="utf-8", min_codepoint=1), min_size=1))


@given(st.lists(NAMES, min_size=1, max_size=5))
def test_text_is_no_formula_and_reads_back_as_written(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "names.csv"
    files.write(path, ["tac", "site"], (files.line([1.5, name]) for name in names))

    with path.open(encoding="utf-8", newline="") as stream:
        cells = [row["site"] for row in csv.DictReader(stream)]
    assert all(cell.lstrip()[:1] not in tuple("=+-@") or float(cell) is not None for cell in cells)
    assert list(files.read(path)["site"]) == names


def test_numbers_are_short_and_nothing_is_empty():
    assert files.line([177 * 0.4, 3, -0.0, float("nan"), None, -1.5]) == "70.8,3,0,,,-1.5"


@given(st.lists(NAMES, unique=True))
def test_folder_names_are_plain_and_differ_whatever_the_case(names):
    slugs = [slug(name) for name in [*names, *{name.upper() for name in names} - set(names)]]
    assert len({name.casefold() for name in slugs}) == len(slugs)
    assert not any(set(name) & set("./\\{} :") or len(name.encode()) > 180 for name in slugs)
