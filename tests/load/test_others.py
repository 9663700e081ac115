import numpy as np
import pandas as pd
import pytest

from hybridsize import InputError
from hybridsize.load import read_profiles, read_series
from tests.weather.known import save

VALUES = np.random.default_rng(0).random(8760).round(3)


@pytest.fixture
def table(tmp_path):
    return lambda **columns: save(tmp_path / "series.csv", pd.DataFrame(columns))


def test_prices_are_taken_as_written_even_below_zero(table):
    path = table(time=pd.date_range("2021", periods=8760, freq="h"), price=VALUES - 0.1, volume=VALUES * 9)
    np.testing.assert_allclose(read_series(path, "prices"), VALUES - 0.1)


def test_one_day_of_outages_repeats(table):
    day = [0] * 18 + [1] * 6
    np.testing.assert_array_equal(read_series(table(hour=range(24), outage=day), "outages"), day * 365)


def test_a_gap_in_prices_is_refused(table):
    with pytest.raises(InputError, match="line 7: 'price' has no number"):
        read_series(table(hour=range(8760), price=np.where(np.arange(8760) == 5, np.nan, VALUES)), "prices")


def test_profiles_are_used_as_they_are(table):
    profiles = read_profiles(table(load_kw=VALUES * 90, PV=VALUES, wind=1 - VALUES))
    np.testing.assert_allclose(profiles[["pv", "wind"]], np.column_stack([VALUES, 1 - VALUES]))


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"solar": VALUES}, "no column `pv`"), ({"pv": VALUES[:99]}, "99 rows"), ({"pv": VALUES * 50}, "rated")],
)
def test_profiles_that_are_refused(table, columns, message):
    with pytest.raises(InputError, match=message):
        read_profiles(table(**columns))
