import re
import shutil
import socket
import ssl
import subprocess
import sys
from urllib.request import urlopen

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridsize import InputError, read_weather
from hybridsize.weather import download
from tests.weather import synthetic
from tests.weather.mock_power import MockPower

TAMALE = 9.4, -0.84
FAULTS = {
    429: "429",
    503: "503",
    "page": "web page",
    "missing parameter": "lacks ALLSKY_SFC_SW_DWN",
    "cut": "incomplete",
    "cut unannounced": "incomplete",
    "cut in the last number": "incomplete",
    "hang up": "cut",
}


def fetch(url, folder, years=(2021,), place=TAMALE, pause_s=0):
    said = []
    download.fetch(*place, years, folder, url, pause_s, said.append)
    return said


@pytest.fixture
def waits(monkeypatch):
    asked = []
    monkeypatch.setattr(download.time, "sleep", asked.append)
    return asked


def test_a_year_is_asked_for_at_a_time_and_the_files_read_as_one(tmp_path):
    with MockPower() as power:
        said = fetch(power.url, tmp_path, [2020, 2021])
    assert [(each["start"], each["end"]) for each in power.requests] == [
        ("20200101", "20201231"),
        ("20210101", "20211231"),
    ]
    query = power.requests[0]
    assert (query["community"], query["time-standard"]) == ("RE", "UTC")
    assert "1 of 2" in said[0] and "2 of 2" in said[1]
    weather = read_weather(download.cache_files(*TAMALE, [2020, 2021], tmp_path))
    served = synthetic.weather(float(query["latitude"]), float(query["longitude"]), [2020, 2021])
    np.testing.assert_allclose(weather.ghi, served.ghi)
    np.testing.assert_allclose(weather.wind_speed, served[["wind_10", "wind_50"]])


def test_only_what_is_not_cached_is_fetched(tmp_path):
    with MockPower() as power:
        fetch(power.url, tmp_path)
        fetch(power.url, tmp_path, [2021, 2022], place=(9.45, -0.8))
    assert [each["start"] for each in power.requests] == ["20210101", "20220101"]


@given(st.integers(-8999, 8999), st.integers(-17999, 17999))
def test_the_point_asked_for_lies_in_the_sites_cell_of_both_grids(tmp_path_factory, north, east):
    def cells(latitude, longitude):
        return round(latitude / 0.5), round(longitude / 0.625), latitude // 1, longitude // 1

    site = north / 100 + 0.001, east / 100 + 0.001
    [path] = download.cache_files(*site, [2021], tmp_path_factory.getbasetemp())
    point = [
        float(angle) * (-1 if side in "SW" else 1)
        for angle, side in re.findall(r"([\d.]+)([NSEW])", path.name)
    ]
    assert cells(*point) == cells(*site)
    assert download.cache_files(*point, [2021], path.parent) == [path]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_passing_fault_is_outlasted(tmp_path, fault):
    with MockPower([fault]) as power:
        said = fetch(power.url, tmp_path / "troubled")
        fetch(power.url, tmp_path / "smooth")
    assert FAULTS[fault] in said[1]
    [troubled], [smooth] = (tmp_path / "troubled").iterdir(), (tmp_path / "smooth").iterdir()
    assert troubled.read_bytes() == smooth.read_bytes()


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lasting_fault_is_named_and_leaves_no_file(tmp_path, fault):
    with MockPower(then=fault) as power, pytest.raises(download.Unreachable, match=FAULTS[fault]) as caught:
        fetch(power.url, tmp_path)
    assert "<html" not in str(caught.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("fault", "message"),
    [(422, "end date is out of range"), (404, "404"), ("unpublished", "not yet published")],
)
def test_a_refusal_is_not_asked_for_again(tmp_path, fault, message):
    with MockPower(then=fault) as power, pytest.raises(InputError, match=message):
        fetch(power.url, tmp_path)
    assert len(power.requests) == 1
    assert not list(tmp_path.iterdir())


def test_waits_double_and_heed_the_service(tmp_path, waits):
    with MockPower([503, 503, 429, 503], retry_after=45) as power:
        fetch(power.url, tmp_path / "cache", pause_s=2)
    assert waits == [4, 8, 45, 32]


def test_requests_are_paced_from_one_job_to_the_next(tmp_path, waits):
    with MockPower() as power:
        for year in (2021, 2022):
            fetch(power.url, tmp_path / "cache", [year], pause_s=1000)
    assert waits == [pytest.approx(1000, rel=0.1)]


def test_following_the_message_by_hand_completes_the_download(tmp_path):
    with MockPower([None, 403]) as power:
        with pytest.raises(download.Unreachable) as caught:
            fetch(power.url, tmp_path, [2020, 2021, 2022])
        steps = re.findall(r"(http\S+)\s+as (.+)", str(caught.value))
        assert len(steps) == 2
        for address, path in steps:
            with urlopen(address) as reply:
                (tmp_path / path).write_bytes(reply.read())
        assert fetch(power.url, tmp_path, [2020, 2021, 2022]) == []


def test_offline_it_gives_up_soon(tmp_path, monkeypatch, waits):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(download.Unreachable, match=r"no connection.*by hand"):
            fetch(f"http://127.0.0.1:{deaf.getsockname()[1]}", tmp_path / "cache", pause_s=2)
    assert waits == [4]


def test_years_before_the_data_are_refused_without_a_request(tmp_path):
    with MockPower() as power, pytest.raises(InputError, match="starts in 2001"):
        fetch(power.url, tmp_path, [2000, 2001])
    assert not power.requests


def test_downloading_and_reading_a_site_table_need_no_pandas():
    code = "import sys, hybridsize.tables, hybridsize.weather.download; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"pandas", "numpy", "xarray"} & set(loaded.split())


@pytest.mark.skipif(not shutil.which("openssl"), reason="it makes its certificate with openssl")
def test_a_certificate_is_trusted_by_certifi_or_named_as_the_cause(tmp_path, waits, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=mock -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with MockPower(tls=tls) as power:
        with pytest.raises(InputError, match=r"its certificate is not trusted.*SSL_CERT_FILE"):
            fetch(power.url, tmp_path / "cache")
        assert not waits
        monkeypatch.setattr("certifi.where", lambda: certificate)
        fetch(power.url, tmp_path / "cache")
    assert len(list((tmp_path / "cache").glob("*.csv"))) == 1
