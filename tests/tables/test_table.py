"""Finding the table in a file, and its numbers and times."""

import numpy as np
import pandas as pd
import pytest

from hybridsize import InputError
from hybridsize.tables import stamps
from hybridsize.tables.table import parse


def column(*cells):
    return parse("n;value\n" + "".join(f"{at};{cell}\n" for at, cell in enumerate(cells))).numbers(1)


def times(*rows, order=None):
    _, found = stamps.read(parse("time;value\n" + "".join(f"{row};1\n" for row in rows)), order=order)
    return [f"{time:%Y-%m-%d %H:%M}" for time in found.times]


def test_titles_units_comments_repeated_headers_and_totals_are_not_rows():
    lines = ["Report 2021", "", "id,Speed,Temp", ",m/s,°C", "1,2.5,10", "2,3.5", "", "# serviced"]
    table = parse("\n".join([*lines, "id,Speed,Temp", "3,4.5,12", "4,5.5,13", "5,6.5,14", "Total,22.5,49"]))
    assert table.labels == ["id", "Speed (m/s)", "Temp (°C)"]
    np.testing.assert_array_equal(table.numbers(2), [10, np.nan, 12, 13, 14])
    assert table.line(2) == 10


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([".4", "-.5", "1e3"], [0.4, -0.5, 1000]),
        (["1,5", "1.234,5", "1 234,5"], [1.5, 1234.5, 1234.5]),
        (["1.5", "1,234.5", "1'234.5"], [1.5, 1234.5, 1234.5]),
        (["950", "1,020", "1,234"], [950, 1020, 1234]),
        (["950", "1.020", "1.234"], [950, 1020, 1234]),
        (["1.020", "1.234", "2.500"], [1.02, 1.234, 2.5]),
        (["(1.5)", "2.5-", "−3.5"], [-1.5, -2.5, -3.5]),
        (["۱۲٫۵", "１.５", "2"], [12.5, 1.5, 2]),
        (["1", "n/a", "#DIV/0!", "inf", "2", "3", "4", "5"], [1, np.nan, np.nan, np.nan, 2, 3, 4, 5]),
    ],
)
def test_numbers(cells, expected):
    np.testing.assert_array_equal(column(*cells), expected)


def test_numbers_that_are_not_guessed_at():
    with pytest.raises(InputError, match="decimal comma or a thousands"):
        column("1,234", "2,345", "3,456")
    with pytest.raises(InputError, match="line 2: '<0' in 'value' is not a number"):
        column(*(f"<{number}" for number in range(9)), *range(30))


def test_a_header_of_units_is_not_taken_for_those_of_the_details_above_it():
    table = parse("Customer,Ama,Tamale\nTime,kW,kVA\n" + "2021-01-01 00:00,1,2\n" * 5)
    assert table.headers == ["Time", "kW", "kVA"]


def test_a_spreadsheets_million_empty_rows():
    assert len(parse("a,b\n1,2\n3,4\n" + ",\n" * 1_000_000)) == 2


def test_a_stray_quote_does_not_shift_the_columns():
    with pytest.raises(InputError, match="quote"):
        parse('a,b,c\n1,2,"3\n4",5,6\n' + "7,8,9\n" * 9)


def test_a_cell_too_many_is_refused_by_its_line():
    with pytest.raises(InputError, match="line 3 has more cells"):
        parse("a,b\n1,2\n2,3,5\n3,4\n4,5\n5,6\n6,7\n")


def test_a_header_that_is_a_name_short():
    rows = [f"{at},{at % 3},{at % 5}" for at in range(1, 20)]
    assert parse("\n".join(["ghi,temp", *rows])).find("temp") == 2
    with pytest.raises(InputError, match="2 names, but its rows have 3 cells"):
        parse("\n".join(["time,load", *(f"2021-01-01 {hour}:00,1,5" for hour in range(24))]))


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("2021-03-13 24:00", "2021-03-14 00:00"),
        ("13/03/2021 12:30 AM", "2021-03-13 00:30"),
        ("3/13/2021 12:30:00 pm", "2021-03-13 12:30"),
        ("2021년 3월 13일 오후 2:00", "2021-03-13 14:00"),
        ("13 March 2021 14:00", "2021-03-13 14:00"),
        ("۱۴۰۰/۰۱/۰۱ ۰۶:۱۰", "2021-03-21 06:10"),
        ("1399/12/30 06:10", "2021-03-20 06:10"),
        ("44268.5", "2021-03-13 12:00"),
        ("1615644000", "2021-03-13 14:00"),
    ],
)
def test_spellings_of_a_time(written, expected):
    assert times(written, written, written) == [expected] * 3


def test_the_whole_column_decides_between_day_and_month():
    assert times("01/02/2021 23:00", "02/02/2021 00:00", "02/02/2021 01:00")[0] == "2021-02-01 23:00"
    assert times("01/02/2021 23:00", "01/03/2021 00:00", "01/03/2021 01:00")[0] == "2021-01-02 23:00"
    one_day = [f"01/02/2021 {hour}:00" for hour in range(5)]
    with pytest.raises(InputError, match="`date_order"):
        times(*one_day)
    assert times(*one_day, order="dmy")[0] == "2021-02-01 00:00"


@pytest.mark.parametrize("bad", ["2021-02-30 00:00", "2021-01-01 25:00", "2021-01-0x 03:00"])
def test_a_bad_stamp_is_refused_by_its_line(bad):
    good = [f"2021-01-01 {hour:02}:00" for hour in range(12)]
    with pytest.raises(InputError, match="line 8"):
        times(*good[:6], bad, *good[6:])


def test_months_spliced_from_several_years_are_one_year():
    days = pd.date_range("1990-01-01 12:00", periods=365)
    assert times(*(f"{2000 + day.month % 5}-{day:%m-%d %H:%M}" for day in days)) == [
        f"{day:%Y-%m-%d %H:%M}" for day in days
    ]


@pytest.mark.parametrize("broken", [0, 20])
@pytest.mark.parametrize("block_cells", [1_000_000, 30])
def test_a_line_break_within_quotes_starts_no_row(broken, block_cells, monkeypatch):
    monkeypatch.setattr("hybridsize.tables.table.BLOCK_CELLS", block_cells)
    rows = [f'"note\nmore",{k}.5' if k == broken else f"note,{k}.5" for k in range(40)]
    table = parse("\n".join(["remark,flow", *rows]))
    assert list(table.numbers(1)) == [k + 0.5 for k in range(40)]
