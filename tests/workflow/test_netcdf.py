import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hybridsize.files import slug
from hybridsize.stages import netcdf
from hybridsize.stages.batch import dataset_of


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
    assert found.attrs == dataset.attrs | netcdf.file_attrs("Hourly temp_air")
    assert found["temp_air"].attrs == dataset["temp_air"].attrs | netcdf.VARIABLES["temp_air"]


def test_netcdf4_is_given_only_ascii_whatever_the_site_and_the_folder(tmp_path, monkeypatch):
    """On Windows it can open nothing else. tests/wine.sh tries that."""
    given, real = [], netCDF4.Dataset
    monkeypatch.setattr(netCDF4, "Dataset", lambda name, mode: given.append(name) or real(name, mode))
    (folder := tmp_path / "제주").mkdir()
    sites = ["São Tomé", "Sáo Tomè", "제주", "서울", "aux"]

    for site in sites:
        netcdf.open_file(dataset_of(site, folder), "w").close()

    assert all(name.isascii() for name in given) and "aux.nc" not in given
    assert len(list(folder.iterdir())) == len(sites)


@pytest.mark.parametrize(
    ("site", "folder"),
    [("my-village", "my-village"), ("São Tomé", "são-tomé_6ed120a210"), ("auxiliary", "auxiliary")],
)
def test_a_sites_folder_has_the_name_that_format_1_gave_it(site, folder):
    assert slug(site) == folder
