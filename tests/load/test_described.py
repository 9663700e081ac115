"""Loads that are described, not measured: shapes, daily profiles, monthly totals and appliances."""

import calendar

import numpy as np
import pandas as pd
import pytest

from hybridsize import InputError, read_load
from tests.weather.known import save

DAY = [float(hour * 7 % 24 + 1) for hour in range(24)]


@pytest.mark.parametrize("shape", ["village", "household", "commercial", "clinic", "flat"])
def test_a_shape_is_scaled_to_its_size(shape):
    load = read_load(shape=shape, daily_kwh=120)
    assert (len(load), load.sum()) == (8760, pytest.approx(120 * 365))
    assert ("illustrative" in load.attrs["notes"]) == (shape != "flat")


def test_each_way_to_scale_and_a_number_of_houses():
    assert read_load(shape="village", mean_kw=4).mean() == pytest.approx(4)
    assert read_load(shape="village", annual_kwh=9000).sum() == pytest.approx(9000)
    assert read_load(shape="village", peak_kw=2, count=30).max() == pytest.approx(60)


def test_a_daily_profile_in_any_unit():
    np.testing.assert_allclose(read_load(daily_profile=DAY), DAY * 365)
    np.testing.assert_allclose(read_load(daily_profile=" ".join(map(str, DAY)), unit="W") * 1000, DAY * 365)


def test_profiles_by_kind_of_day():
    load = read_load(daily_profile={"weekday": [2] * 24, "weekend": [1] * 24})
    np.testing.assert_array_equal(load, np.where(load.index.day_of_week < 5, 2, 1))
    load = read_load(daily_profile={calendar.month_abbr[month]: [month] * 24 for month in range(1, 13)})
    np.testing.assert_array_equal(load, load.index.month)


@pytest.mark.parametrize(
    "hours",
    [range(24), range(1, 25), [f"{hour}:00" for hour in range(24)], [f"{h}-{h + 1}" for h in range(24)]],
)
def test_a_table_of_profiles_may_start_at_any_hour(tmp_path, hours):
    frame = pd.DataFrame({"Weekday (W)": DAY, "Weekend (W)": 500, "From": hours})
    load = read_load(daily_profile=save(tmp_path / "day.csv", pd.concat([frame[6:], frame[:6]])))
    np.testing.assert_allclose(load * 1000, np.where(load.index.day_of_week < 5, DAY * 365, 500))


def test_monthly_totals_keep_the_shape_of_the_day():
    totals = [100.0 * month for month in range(1, 13)]
    load = read_load(daily_profile=DAY, monthly_kwh=totals)
    np.testing.assert_allclose(load.groupby(load.index.month).sum(), totals)
    np.testing.assert_allclose(load[:24], np.array(DAY) / sum(DAY) * 100 / 31)


def test_appliances_from_a_list_or_a_table(tmp_path):
    listed = [
        {"name": "lamp", "count": 4, "watts": 10, "hours": "18:30-20, 23-1"},
        {"name": "fridge", "watts": 50, "hours": 24},
        {"name": "pump", "watts": 700, "hours": [6, 7]},
    ]
    expected = np.full(24, 50.0)
    expected[[0, 6, 7, 18, 19, 23]] += [40, 700, 700, 20, 40, 40]
    np.testing.assert_allclose(read_load(appliances=listed)[:24] * 1000, expected)
    path = tmp_path / "appliances.csv"
    rows = ["Appliance;Qty;Power (kW);Hours;Notes", "lamp;4;0,01;18:30-20, 23-1;LED", "fridge;1;0,05;0-24"]
    path.write_text("\n".join([*rows, "pump;1;0,7;6-8", "Total;6"]))
    np.testing.assert_allclose(read_load(appliances=path, count=2)[:24] * 500, expected)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"shape": "village"}, "needs a size"),
        ({"shape": "village", "mean_kw": 1, "peak_kw": 2}, "mean_kw and peak_kw are both given"),
        ({"shape": "flat", "daily_profile": DAY, "mean_kw": 1}, "both given"),
        ({"daily_profile": DAY[:23]}, "24"),
        ({"daily_profile": [0] * 24}, "zero in every hour"),
        ({"daily_profile": {"weekday": DAY}}, "no profile for Saturdays"),
        ({"appliances": [{"watts": 10, "hours": 5}]}, "length of time or an hour of the day"),
        ({"appliances": [{"watts": 10, "hours": "18-27"}]}, "'18-27' is not a time"),
    ],
)
def test_descriptions_that_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        read_load(**keys)
