import openpyxl
import pytest

from hybridsize import InputError
from hybridsize.study.resolve import read_study

ROWS = [
    ["Name", "Lat", "Lon", "load.daily_kwh", "components.diesel.fuel_price", "District"],
    ["Tamale Süd", 9.4, -0.84, 120.5, 1.75, "North"],
    ["007", 10, 0, None, None, "Upper East"],
]


def as_text(separator=",", decimal="."):
    cells = [
        [str(c).replace(".", decimal) if isinstance(c, float) else "" if c is None else str(c) for c in row]
        for row in ROWS
    ]
    return "\r\n".join(separator.join(row) for row in cells)


def as_workbook(path):
    book = openpyxl.Workbook()
    for row in [["Our villages"], [], *ROWS]:
        book.active.append(row)
    book.save(path)


@pytest.mark.parametrize(
    "save",
    [
        lambda path: path.write_text(as_text(), "utf-8-sig"),
        lambda path: path.write_text(as_text(";", ","), "cp1252"),
        lambda path: path.write_text(as_text("\t"), "utf-16"),
        as_workbook,
    ],
    ids=["csv", "european", "unicode text", "workbook with a title"],
)
def test_a_table_gives_the_same_sites_however_it_was_saved(write_study, tmp_path, save):
    save(tmp_path / "villages.xlsx")

    sites = read_study(write_study(sites="villages.xlsx")).sites

    assert [
        (
            name,
            e.site.latitude,
            e.site.longitude,
            e.site.load.daily_kwh,
            e.labels,
            e.setups["base"].components.diesel.fuel_price,
        )
        for name, e in sites.items()
    ] == [
        ("Tamale Süd", 9.4, -0.84, 120.5, {"District": "North"}, 1.75),
        ("007", 10, 0, 60, {"District": "Upper East"}, 1.3),
    ]


def test_all_of_a_tables_mistakes_are_listed_at_once(write_study, tmp_path):
    (tmp_path / "sites.csv").write_text(
        "site,lat,weather,load.daily_kwh\na,95,,\nb,1,gone.csv,\nc,1,,-3\nd,1,,\nd,1,,\n"
    )
    with pytest.raises(InputError) as caught:
        read_study(write_study(sites="sites.csv"))
    _, *lines = str(caught.value).splitlines()
    expected = [
        "line 2, site 'a': latitude",
        "line 3, site 'b': there is no file",
        "line 4, site 'c': load.daily_kwh",
        "line 6, site 'd': another site",
    ]
    assert all(part in line for part, line in zip(expected, lines, strict=True))


@pytest.mark.parametrize("column", ["lattitude", "daily_kwh", "component.diesel.fuel_price"])
def test_a_misspelt_column_is_not_taken_for_a_label(write_study, tmp_path, column):
    (tmp_path / "sites.csv").write_text(f"site,{column}\na,1\n")
    with pytest.raises(InputError, match="Did you mean"):
        read_study(write_study(sites="sites.csv"))


def test_a_sites_own_size_of_load_replaces_the_defaults(write_study):
    load = read_study(write_study(sites={"a": {"load": {"peak_kw": 9}}})).sites["a"].site.load
    assert (load.shape, load.peak_kw, load.daily_kwh) == ("village", 9, None)


def test_a_region_is_a_lattice_that_may_cross_the_date_line(write_study):
    region = {"south": -0.1, "north": 0, "west": 179.9, "east": -179.9, "spacing": 0.1}
    sites = read_study(write_study(sites=None, region=region)).sites
    assert list(sites) == [
        f"{north} {east}" for north in ("0.1S", "0N") for east in ("179.9E", "180E", "179.9W")
    ]


def test_too_many_sites_are_refused_at_once(write_study):
    region = {"south": 0, "north": 60, "west": 0, "east": 60, "spacing": 0.001}
    with pytest.raises(InputError, match="more than the 100,000"):
        read_study(write_study(sites=None, region=region))


@pytest.mark.parametrize(
    ("rows", "message"),
    [("", "no row under"), ("a,5\nTotal,5\n", "line 3, site 'Total': this looks like a sum")],
)
def test_what_is_no_site_is_refused(write_study, tmp_path, rows, message):
    (tmp_path / "sites.csv").write_text(f"site,load.daily_kwh\n{rows}")
    with pytest.raises(InputError, match=message):
        read_study(write_study(sites="sites.csv"))
