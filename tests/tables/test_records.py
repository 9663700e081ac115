import pandas as pd
import pytest

from hybridsize import InputError
from hybridsize.tables.records import read_records

SITES = [
    {"site": "제주 항", "lat": "33.5", "load.daily_kwh": "1200.5"},
    {"site": "Tamale, north", "lat": "9"},
]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('site,lat,load.daily_kwh\n제주 항,33.5,"1,200.5"\n"Tamale, north",9\n', "utf-8-sig"),
        (
            "Our sites;;\r\nsite;lat;load.daily_kwh\r\n제주 항;33,5;1.200,5\r\nTamale, north;9;\r\n;;\r\n",
            "cp949",
        ),
        ("site \tlat\tload.daily_kwh\n제주 항\t33.5\t1200.5\n\nTamale, north\t9\t\n", "utf-16"),
    ],
)
def test_a_site_table_however_it_is_saved(tmp_path, text, encoding):
    (tmp_path / "sites.csv").write_bytes(text.encode(encoding))
    assert [row for _, row in read_records(tmp_path / "sites.csv")] == SITES


def test_the_sheet_with_the_sites_is_found_and_its_rows_numbered(tmp_path):
    with pd.ExcelWriter(tmp_path / "sites.xlsx") as book:
        pd.DataFrame({"Survey": ["May"], "By": ["us"]}).to_excel(book, sheet_name="About", index=False)
        sites = pd.DataFrame(SITES).astype({"lat": float, "load.daily_kwh": float})
        sites.to_excel(book, sheet_name="Sites", index=False, startrow=2)
    assert read_records(tmp_path / "sites.xlsx") == list(zip([4, 5], SITES, strict=True))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,lat,lat\na,1,2\n", "two columns are headed 'lat'"),
        ("site,lat\nTamale, north,9\n", "line 2 has more cells"),
        ("site;load.daily_kwh\na;1,200\n", "could be 1200 or 1.200"),
    ],
)
def test_tables_that_are_refused(tmp_path, text, message):
    (tmp_path / "sites.csv").write_text(text)
    with pytest.raises(InputError, match=f"sites.csv: .*{message}"):
        read_records(tmp_path / "sites.csv")
