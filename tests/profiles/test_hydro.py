"""A run-of-river plant, and the files that a river's flow comes in."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from hybridsize import InputError, load_study
from hybridsize.keys import validate
from hybridsize.stages.source_profiles import of_source
from hybridsize.technologies.hydro import Hydro

DAYS = pd.date_range("2021", "2021-12-31")
RUN = xr.Dataset(coords={"time": pd.date_range("2021", periods=8760, freq="h")}, attrs={"utc_offset": 0})
PLANT = {"head_m": 20, "efficiency": 0.5, "rated_kw": 19.62}  # 98.1 kW for each m³/s, so it takes 0.2 m³/s
FLOW = np.where(DAYS.month <= 6, 0.3, 0.1)
OUTPUT = np.where(DAYS.month <= 6, 1, 0.5).repeat(24)
GRDC = """# Title:                 GRDC STATION DATA FILE
# missing values are indicated by -999.000
# Catchment area (km²):      58.0
# Unit of measure:                  m³/s
# DATA
YYYY-MM-DD;hh:mm; Value"""
USGS = """#    TS_ID       Parameter Statistic     Description
#    1234        00060     00003         Discharge, cubic feet per second (Mean)
agency_cd\tsite_no\tdatetime\t1234_00060_00003\t1234_00060_00003_cd\t1235_00065_00003\t1235_00065_00003_cd
5s\t15s\t20d\t14n\t10s\t14n\t10s"""


@pytest.fixture
def profile(tmp_path):
    def read(header, values, row="{},{}", encoding="utf-8", **keys):
        rows = (row.format(day, value) for day, value in zip(DAYS.date, values, strict=True))
        (tmp_path / "river.csv").write_text("\n".join([header, *rows]), encoding)
        return of_source(RUN, Hydro(flow={"file": tmp_path / "river.csv", **keys}, **PLANT))

    return read


def test_output_follows_the_hand_calculation():
    flows = [0, 0.04, 0.09, 0.11, 0.15, 0.25, 0.9, *[0.2] * 5]
    output = of_source(RUN, Hydro(flow=flows, residual_flow=0.05, min_flow=0.25, **PLANT)).output
    assert output[14 * 24 :: 730][:7] * 19.62 == approx([0, 0, 0, 5.886, 9.81, 19.62, 19.62])


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("date,flow", 1),
        ("date,Q (m³/s)", 1),
        ("date,flow_m3s", 1),
        ("date,Discharge [m3 s-1]", 1),
        ("date,Flow (L/s)", 1000),
        ("date,flow_lps", 1000),
        ("date,flow\n,l/s", 1000),
        ("Daily flow in litres per second\ndate,river", 1000),
        ("Unit: cfs\ndate,flow", 35.31467),
        ("date,Discharge (ft^3/s)", 35.31467),
        ("date,flow_m3_per_h", 3600),
        ("date,Caudal (m3/day)", 86_400),
        ("date,Flow (ML/d)", 86.4),
    ],
)
def test_a_stated_unit_is_converted_with_a_note(profile, header, factor):
    read = profile(header, FLOW * factor)
    np.testing.assert_allclose(read.output, OUTPUT, rtol=1e-5)
    assert ("converted to m³/s" in read.notes[0]) == (factor != 1) and not read.warnings


def test_grdcs_export(profile):
    read = profile(GRDC, np.where(DAYS.day_of_year == 9, -999, FLOW), "{};--:--;  {:9.3f}", "latin-1")
    np.testing.assert_allclose(read.output, OUTPUT)
    assert "in m³/s" in read.notes[0]


def test_usgss_export(profile):
    cfs = np.where(DAYS.day_of_year == 9, "Ice", (FLOW * 35.31467).round(4))
    np.testing.assert_allclose(
        profile(USGS, cfs, "USGS\t01234567\t{}\t{}\tA\t2.5\tA").output, OUTPUT, rtol=1e-4
    )


@pytest.mark.parametrize(
    ("header", "factor", "message"),
    [
        ("date,flow", 1000, r"median flow is 100 m³/s, and 19.62 kW takes 0.2 m³/s.*unit: l/s"),
        ("date,runoff (mm/day)", 10, "a depth of runoff"),
        ("date,Q_mm", 10, "a depth of runoff"),
        ("date,Stage (m)", 1, "a water level"),
        ("date,flow (m3)", 86_400, "a volume"),
        ("date,flow (gal/min)", 15_850, "'gal/min', which is not a known unit"),
        ("date,flow (1000 m3/day)", 86.4, "not a known unit"),
        ("date,flow", -1, "no flow of 0 or more"),
    ],
)
def test_a_flow_in_the_wrong_unit_is_refused(profile, header, factor, message):
    with pytest.raises(InputError, match=message):
        profile(header, FLOW * factor)


def test_a_flow_far_from_the_plants_is_doubted_until_its_unit_is_given(profile):
    assert "another unit" in profile("date,flow", FLOW * 35.3).warnings[0]
    assert "makes 0.0% of its rating" in profile("date,flow", FLOW / 1000).warnings[0]
    assert not profile("date,flow", FLOW * 1000, unit="m3/s").warnings
    np.testing.assert_allclose(profile("date,flow", FLOW * 1000, unit="l/s").output, OUTPUT)


@pytest.mark.parametrize(
    "keys", [{"max_count": 2}, {"count": "3"}, {"min_count": 2}, {"existing": {"count": 2}}]
)
def test_two_units_cannot_share_a_river(keys):
    with pytest.raises(InputError, match=r"share one river.*`options`"):
        validate(Hydro, keys)


def test_a_study_chooses_a_size_and_takes_the_water_once(write_study):
    """The river gives 9.81 kW, and the load of 12 kW would be served best by two of the smaller plant."""
    hydro = PLANT | {
        "flow": [0.1] * 12,
        "capex_per_kw": 100,
        "max_count": None,
        "bus": "ac",
        "bus_efficiency": 1,
    }
    hydro["options"] = {"small": {"rated_kw": 6}, "fitting": {"rated_kw": 10}, "large": {"rated_kw": 30}}
    components = {"hydro": hydro, "grid": {"buy_price": 0.5}}
    site = {"load": {"shape": "flat", "daily_kwh": 12 * 24}}
    study = write_study(sites={"home": site}, systems=["hydro-grid"], components=components)
    row = load_study(study).problem().size()
    assert (row.n_hydro, row.choices, row.status) == (1, "hydro=fitting", "optimal")
    assert row.renewable_fraction == approx(9.81 / 12)


CODES = "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)"
LONG = "x,y,id,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure,last_modified"
LONG_ROW = "-77.1,38.9,9b2a-4dec-11,USGS-01646500,{code},00003,{{0}},{value},{unit},2025-03-10 22:10:05+00:00"
DISCHARGE = LONG_ROW.format(code="00060", value="{1}", unit="ft^3/s")
LEVEL = LONG_ROW.format(code="00065", value="3.{0.day}", unit="ft")
WARMTH = LONG_ROW.format(code="00010", value="1{0.month}", unit="degC")


@pytest.mark.parametrize(
    ("header", "row", "factor"),
    [
        (LONG, DISCHARGE, 35.31467),
        (LONG, f"{LEVEL}\n{DISCHARGE}\n{WARMTH}", 35.31467),
        (LONG, DISCHARGE.replace("ft^3/s", "m3/s"), 1),
        ("date,parameter_code,value", "{},00060,{}", 35.31467),
        ("date,variable,value", "{0},Water level,4\n{0},Discharge,{1}", 1),
        (f"{CODES}\nPARAM,Date,Value", "1,{0},{1}\n2,{0},4", 1),
        ("date,flow", "{},{} l/s", 1000),
        ("date,flow", "{},{} cfs", 35.31467),
        ("date,level,unit,flow,unit", "{},3,m,{},l/s", 1000),
        ("date,unit,flow,unit,level", "{},l/s,{},m,3", 1000),
        ("date,flow,level,unit", "{},{},3,m", 1),
    ],
)
def test_what_the_rows_say_of_a_flow(profile, header, row, factor):
    assert profile(header, FLOW * factor, row).output == approx(OUTPUT, abs=1e-5)


@pytest.mark.parametrize(
    ("header", "row", "keys"),
    [
        (LONG, LEVEL, {}),
        (LONG, LEVEL, {"unit": "m3/s"}),
        ("date,value,unit", "{},{},m", {}),
        ("date,Parameter,value", "{},Stage,{}", {}),
        ("Parameter: Water level\ndate,value", "{},{}", {}),
        (f"{CODES}\nPARAM,Date,Value", "2,{},{}", {}),
        ("date,type,value", "{},water level,{}", {}),
        ("Unit: m\ndate,value", "{},{}", {}),
    ],
)
def test_a_water_level_is_never_a_flow(profile, header, row, keys):
    with pytest.raises(InputError, match="is a water level, not a flow"):
        profile(header, FLOW, row, **keys)


@pytest.mark.parametrize(
    ("header", "keys"), [("Daily water level\ndate,value", {}), ("date,stage", {"unit": "m3/s"})]
)
def test_what_may_be_a_water_level_gets_a_warning(profile, header, keys):
    assert "may be a water level" in " ".join(profile(header, FLOW, **keys).warnings)
    assert not profile("Station height: 300\ndate,flow", FLOW).warnings


@pytest.mark.parametrize("spelling", ["1851-{0:%m-%d}", "{0:%d/%m}/1899", "{0:%d-%b}-1797", "1899{0:%m%d}"])
def test_a_gauge_before_1900(profile, spelling):
    assert profile("date,flow", FLOW, spelling + ",{1}").output == approx(OUTPUT)
