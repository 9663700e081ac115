import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hybridsize.stages import netcdf


@pytest.mark.parametrize("read", [netcdf.read, lambda path: xr.load_dataset(path, engine="netcdf4")])
def test_a_dataset_comes_back_as_it_was_in_our_reader_and_the_reference_library(tmp_path, read):
    time = pd.date_range("2020-02-28 20:30", periods=50, freq="h", unit="ns")
    dataset = xr.Dataset(
        {"temp_air": ("time", np.append(np.arange(49) / 7, np.nan), {"units": "°C", "height": 2.1})},
        {"time": time},
        {"source": "제주.csv", "notes": "", "latitude": 33.514110001, "filled_hours": 3},
    )
    netcdf.write(tmp_path / "site.nc", dataset)

    found = read(tmp_path / "site.nc")

    xr.testing.assert_equal(found, dataset)
    assert (found.attrs, found["temp_air"].attrs) == (dataset.attrs, dataset["temp_air"].attrs)
