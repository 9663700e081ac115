import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hybridsize import InputError
from hybridsize.model.hours import Hours


def hours_at(utc_offset, start="2021-01-01", count=8760):
    return Hours(pd.date_range(start, periods=count, freq="h"), utc_offset, np.ones(count))


def written(path, values):
    path.write_text("\n".join(map(str, values)))
    return path


def test_prices_by_hour_of_day_follow_the_local_clock():
    assert list(hours_at(9).price(list(range(24)))[:3]) == [9, 10, 11]
    assert list(hours_at(5.5).price(list(range(24)))[:3]) == [5.5, 6.5, 7.5]


def test_outages_follow_the_local_clock():
    assert list(np.flatnonzero(~hours_at(-3).grid_up([18, 19])[:24])) == [21, 22]


def test_files_give_what_their_daily_schedules_give(tmp_path):
    hours, prices = hours_at(2), [0.1] * 17 + [0.4] * 7
    assert hours.price(written(tmp_path / "prices.csv", prices * 365)) == approx(hours.price(prices))
    outages = written(tmp_path / "outages.csv", [int(hour in (3, 20)) for hour in range(24)] * 365)
    assert list(hours.grid_up(outages)) == list(hours.grid_up([3, 20]))


def test_prices_stamped_in_utc_stay_at_their_instant(tmp_path):
    hours = hours_at(9)
    rows = [f"{time:%Y-%m-%dT%H:%M}Z,{time.hour}" for time in hours.time]
    assert hours.price(written(tmp_path / "prices.csv", ["time,price", *rows])) == approx(hours.time.hour)


def test_a_negative_price_in_a_file_is_refused(tmp_path):
    path = written(tmp_path / "prices.csv", [0.2] * 30 + [-0.05] + [0.2] * 8729)
    with pytest.raises(InputError, match=r"prices\.csv: the price at 02 January 06:00 is -0\.05"):
        hours_at(0).price(path)


def test_outages_other_than_0_and_1_are_refused(tmp_path):
    with pytest.raises(InputError, match="1 where the grid is down"):
        hours_at(0).grid_up(written(tmp_path / "outages.csv", [0, 2] * 4380))


def test_years_keep_the_leap_day_and_are_named_after_most_of_their_hours():
    names, edges = hours_at(9, "2019-12-31 15:00", 8784 + 8760).years()
    assert (names, list(edges)) == ([2020, 2021], [0, 8784, 8784 + 8760])
