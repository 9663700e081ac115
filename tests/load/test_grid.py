"""Prices, outages and profiles, from a study's keys to the hours that the model gets."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from hybridsize import InputError
from hybridsize.stages import grid_hours
from hybridsize.tables.cells import MONTHS
from hybridsize.technologies.grid import Grid
from tests.load.hours import hours_of
from tests.weather.known import ninja_header, save

TIME = pd.date_range("2021-01-01", periods=8760, freq="h")
RANDOM = np.random.default_rng(0).random(8760).round(3)


def working(time):
    return (time.day_of_week < 5) & (time.hour >= 8) & (time.hour < 18)


def tariff(time):
    """Dearer in working hours, and in each month than in the one before."""
    return np.where(working(time), 0.4, 0.1) + time.month.to_numpy() / 100


def sun(time):
    return (np.sin((time.hour.to_numpy() - 6) * np.pi / 12).clip(0) * (time.month.to_numpy() + 8) / 20).round(
        4
    )


@pytest.fixture
def table(tmp_path):
    return lambda columns, above="", name="series.csv": (
        save(tmp_path / name, pd.DataFrame(columns), above).name
    )


@pytest.fixture
def pose(write_study, table):
    """The hours and warnings of an office on UTC+3, metered in 2018, with these keys of the grid or site."""
    time = pd.date_range("2018", periods=8760, freq="h")
    office = table({"time": time, "load_kw": np.where(working(time), 20, 2)}, name="office.csv")
    site = {"load": office, "profiles": table({"pv": sun(time)}, name="sun.csv"), "utc_offset": 3}

    def posed(own=None, **keys):
        study = write_study(
            site_defaults={key: value for key, value in (site | (own or {})).items() if value is not None},
            systems=["pv-grid"],
            components={"grid": {"buy_price": 0.1} | keys},
        )
        return hours_of(study)

    return posed


def test_prices_and_outages_by_hour_of_day_follow_the_local_clock():
    keys = Grid(buy_price=list(range(24)), outages=[18, 19])
    assert list(grid_hours.hours_of(keys, TIME, 9).buy_price[:3]) == [9, 10, 11]
    assert list(grid_hours.hours_of(keys, TIME, 5.5).buy_price[:3]) == [5.5, 6.5, 7.5]
    assert list(np.flatnonzero(grid_hours.hours_of(keys, TIME, -3).availability[:24] == 0)) == [21, 22]


@pytest.mark.parametrize("days", [1, 365])
def test_files_give_what_their_daily_schedules_give(pose, table, days):
    prices, down = [0.1] * 17 + [0.4] * 7, [int(hour in (3, 20)) for hour in range(24)]
    file = table({"hour": range(24 * days), "price": prices * days, "outage": down * days, "volume": 7})
    hours, warnings = pose(buy_price=file, outages=file)
    assert (list(hours.grid.buy_price), list(1 - hours.grid.availability)) == (prices * 365, down * 365)
    assert warnings == ""


@pytest.mark.parametrize(
    ("header", "above", "factor"),
    [
        ("Price (EUR/MWh)", "", 1000),
        ("price_eur_per_mwh", "", 1000),
        ("Preis [ct/kWh]", "", 100),
        ("Rate (p/kWh)", "", 100),
        ("tariff, US cents", "", 100),
        ("Price ($/kWh)", "", 1),
        ("price", "Day-ahead prices in €/MWh\n", 1000),
        ("price", "Area,Unit,Source\nNorth,öre/kWh,Exchange\n", 100),
    ],
)
def test_a_prices_unit_is_believed(pose, table, header, above, factor):
    hours, warnings = pose(buy_price=table({"time": TIME, header: tariff(TIME) * factor}, above))
    assert hours.grid.buy_price == approx(tariff(hours.local_time))
    assert warnings == ""


def test_a_prices_unit_may_be_under_its_header_in_a_column_or_in_its_cells(pose, table):
    mwh, stray = (tariff(TIME) * 1000).round(), TIME == "2021-03-03 09:00"
    for columns in (
        {"time": ["", *TIME], "price": ["EUR/MWh", *mwh]},
        {"time": TIME, "price": np.where(stray, mwh / 10, mwh), "unit": np.where(stray, "c/kWh", "$/MWh")},
        {"time": TIME, "price": mwh, "Currency": "EUR/MWh"},
        {"date": TIME[::24].date} | {f"H{hour + 1} (EUR/MWh)": mwh[hour::24] for hour in range(24)},
        {"time": TIME, "price": [f"{each} €/MWh" for each in mwh]},
    ):
        hours, _ = pose(buy_price=table(columns))
        assert hours.grid.buy_price == approx(tariff(hours.local_time))


@pytest.mark.parametrize(("header", "above"), [("price", ""), ("price (EUR/kWh)", "Unit: EUR/MWh\n")])
def test_a_doubtful_unit_is_warned_of_and_the_remedy_settles_it(pose, table, header, above):
    file = table({"time": TIME, header: tariff(TIME) * 1000}, above)
    assert "`unit" in pose(buy_price=file)[1]
    hours, warnings = pose(buy_price={"file": file, "unit": "per MWh"})
    assert (hours.grid.buy_price, warnings) == (approx(tariff(hours.local_time)), "")


def test_prices_by_kind_of_day_meet_the_loads_days(pose, table):
    day = [0.1] * 8 + [0.4] * 10 + [0.1] * 6
    for price in (
        {"weekday": day, "weekend": 0.1},
        table({"hour": range(24), "weekday": day, "weekend": 0.1}),
    ):
        hours, _ = pose(buy_price=price)
        assert hours.grid.buy_price @ hours.load_kw == approx(2610 * 20 * 0.4 + 6150 * 2 * 0.1)
    hours, _ = pose(buy_price={month: month / 10 for month in range(1, 13)})
    assert hours.grid.buy_price == approx(hours.local_time.month / 10)
    with pytest.raises(InputError, match=r"buy_price: there is no profile for Saturdays"):
        pose(buy_price={"weekday": day})


def test_a_load_with_no_year_is_warned_of_only_if_the_weekends_differ(pose, table):
    prices = table({"time": TIME, "price": tariff(TIME)})
    for year, warned in {"2021": False, "2018": True}.items():
        load = table({"kW": working(pd.date_range(year, periods=8760, freq="h")) + 1}, name="undated.csv")
        assert ("weekends are not aligned with" in pose({"load": load}, buy_price=prices)[1]) == warned


@settings(
    max_examples=12, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(
    start=st.dates(pd.Timestamp("2019-01-01").date(), pd.Timestamp("2022-12-31").date()),
    zone=st.sampled_from([None, "UTC", "Etc/GMT+5", "Europe/Helsinki"]),
    minutes=st.sampled_from([60, 30, 15]),
    scaled=st.booleans(),
)
def test_another_unit_zone_step_or_start_gives_the_same_hours(pose, table, start, zone, minutes, scaled):
    first = pd.Timestamp(start.replace(day=min(start.day, 28)))
    local = pd.date_range(first, first + pd.DateOffset(years=1), freq=f"{minutes}min", inclusive="left")
    columns = {"time": local.tz_localize("Etc/GMT-3").tz_convert(zone) if zone else local}
    columns["price (EUR/MWh)" if scaled else "price"] = tariff(local) * (1000 if scaled else 1)
    columns["outage (%)" if scaled else "outage"] = (working(local) & (local.hour == 9)) * (
        100 if scaled else 1
    )
    columns["pv (W/kWp)" if scaled else "pv"] = sun(local) * (1000 if scaled else 1)
    file = table(columns)

    hours, warnings = pose({"profiles": file}, buy_price=file, outages=file)

    office = hours.load_kw == 20
    assert hours.grid.buy_price == approx(np.where(office, 0.4, 0.1) + hours.local_time.month / 100)
    assert list(hours.grid.availability == 0) == list(office & (hours.local_time.hour == 9))
    assert hours.output["pv"] == approx(sun(hours.local_time))
    assert warnings == ""


def test_an_hour_that_is_partly_out_and_faults_that_keep_their_dates(pose, table):
    quarters = pd.date_range("2021", periods=4 * 8760, freq="15min")
    hours, _ = pose(outages=table({"time": quarters, "outage": (quarters == "2021-05-05 19:30") * 1}))
    (out,) = np.flatnonzero(hours.grid.availability < 1)
    assert (f"{hours.local_time[out]:%m-%d %H}", hours.grid.availability[out]) == ("05-05 19", 0.75)


@pytest.mark.parametrize("header", ["grid_available", "GridUp", "status (1 = on, 0 = off)"])
def test_availability_is_not_read_as_outages(pose, table, header):
    hours, warnings = pose(outages=table({"time": TIME, header: (TIME.hour != 19) * 1}))
    assert list(hours.grid.availability) == list(hours.local_time.hour != 19)
    assert "named as availability" in warnings


def test_outages_as_true_and_false(pose, table):
    hours, _ = pose(outages=table({"time": TIME, "volts": 230, "outage": TIME.hour == 19}))
    assert list(hours.grid.availability) == list(hours.local_time.hour != 19)


def test_a_grid_that_is_nearly_always_down_is_warned_of_with_a_remedy(pose, table):
    up = (TIME.hour != 19) * 1
    assert "down 95.8% of the time" in (warnings := pose(outages=table({"grid": up}))[1])
    assert pose(outages=table({warnings.split("`")[1]: up}))[0].grid.availability.mean() == approx(23 / 24)
    assert pose(outages=table({"unavailable": 1 - up}))[1] == ""


@pytest.mark.parametrize(
    ("key", "values", "message"),
    [
        ("buy_price", [0.2] * 30 + [-9999] + [0.2] * 8729, "line 32: 'value' has no number"),
        ("buy_price", np.where(np.arange(8760) == 5, np.nan, RANDOM), "line 7: 'value' has no number"),
        ("outages", [0, 2] * 4380, "line 3 has 2. Outages are 1 where the grid is down"),
    ],
)
def test_series_that_are_refused(pose, table, key, values, message):
    with pytest.raises(InputError, match=f"series.csv: {message}"):
        pose(**{key: table({"hour": range(8760), "value": values})})


def test_the_remedy_for_a_file_of_monthly_prices(pose, table):
    prices = {month: at / 10 for at, month in enumerate(MONTHS, 1)}
    with pytest.raises(InputError, match=r"12 rows.*`buy_price: \{jan: "):
        pose(buy_price=table({"month": list(prices), "price": list(prices.values())}))
    hours, _ = pose(buy_price=prices)
    assert hours.grid.buy_price == approx(hours.local_time.month / 10)


def test_the_remedy_for_profiles_of_different_years(pose, table):
    time = pd.date_range("2021", periods=2 * 8760, freq="h")
    files = [
        table({"time": TIME, "pv": sun(TIME)}),
        table({"time": time, "wind": time.year - 2021}, name="w.csv"),
    ]
    with pytest.raises(InputError, match="Give each the same `years`"):
        pose({"profiles": files})
    hours, _ = pose({"profiles": [{"file": file, "years": 2021} for file in files]})
    assert (hours.output["pv"], hours.output["wind"]) == (approx(sun(TIME)), approx(0))


def test_a_gap_in_prices_is_filled_only_when_asked(pose, table):
    file = table({"time": TIME, "price": np.where(TIME == "2021-02-03 04:00", np.nan, 0.2)})
    with pytest.raises(InputError, match=r"missing in 1 of 8760 hours.*`max_missing`"):
        pose(buy_price=file)
    assert pose(buy_price={"file": file, "max_missing": "1%"})[0].grid.buy_price == approx(0.2)


def test_the_loads_warnings_are_given_for_prices_and_their_remedy_works(pose, table):
    time = pd.date_range("2021", periods=2 * 8760, freq="h")
    file = table({"time": time, "price": (time.year - 2020) / 10})
    assert "series.csv: only the first whole year" in pose(buy_price=file)[1]
    assert pose(buy_price={"file": file, "years": 2022})[0].grid.buy_price == approx(0.2)


@pytest.mark.parametrize("typed", ["$0.12", "0,12", "12 c/kWh", "EUR 0.12", "0.12 €/kWh", "120 EUR per MWh"])
def test_a_price_with_a_sign_or_a_comma_is_not_taken_for_a_file(pose, typed):
    with pytest.raises(InputError, match=r"buy_price: .* is not a plain number.* 0\.12"):
        pose(buy_price=typed)


@pytest.mark.parametrize("typed", ["18-20", "22:00 to 1:00", ["6-7", 19], "from 6-8pm", "5h00-7h00"])
def test_a_span_of_outages_is_not_taken_for_a_file(pose, typed):
    with pytest.raises(InputError, match=r"not a list of hours.*`outages: \[18, 19\]` is 18:00 to 20:00"):
        pose(outages=typed)


def test_prices_may_be_negative(pose, table):
    prices = np.where(TIME.hour == 12, -0.05, 0.2)
    hours, warnings = pose(buy_price=table({"time": TIME, "price": prices}), sell_price=prices[:24].tolist())
    assert (hours.grid.buy_price, hours.grid.sell_price, warnings) == (approx(prices), approx(prices), "")
    assert "negative on average" in pose(sell_price=table({"time": TIME, "price": -prices}))[1]


def test_profiles_without_stamps_are_used_as_they_are(pose, table):
    hours, _ = pose({"profiles": table({"load_kw": RANDOM * 90, "PV": RANDOM, "wind": 1 - RANDOM})})
    assert hours.output["pv"] == approx(RANDOM)
    assert pose({"profiles": table({"pv": np.tile(RANDOM, 2)})})[0].output["pv"] == approx(np.tile(RANDOM, 2))
    assert pose({"profiles": table({"pv": sun(TIME).repeat(4)})})[0].output["pv"] == approx(sun(TIME))


def test_a_file_of_load_and_profiles_has_one_clock(pose, table):
    file = table({"time": TIME + pd.Timedelta(minutes=30), "load_kw": sun(TIME) + 1, "pv": sun(TIME)})
    hours, _ = pose({"profiles": file, "load": {"file": file, "stamp": "middle"}})
    assert hours.output["pv"] == approx(hours.load_kw - 1)


def test_renewables_ninja_gives_its_capacity_clock_and_place(pose, table):
    utc = {"time": TIME - pd.Timedelta(hours=3), "local_time": TIME}
    pv = table(
        utc | {"electricity": 250 * sun(TIME)}, ninja_header("Solar PV", "Africa/Nairobi", capacity=250)
    )
    wind = table(
        utc | {"electricity": RANDOM}, ninja_header("Wind", "Africa/Nairobi", capacity=1), "wind.csv"
    )
    hours, warnings = pose({"profiles": [wind, pv], "utc_offset": None})
    assert (hours.utc_offset, hours.output["pv"], warnings) == (3, approx(sun(TIME)), "")
    assert "km from the site" in pose({"profiles": pv, "latitude": -31, "longitude": 61.5})[1]


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"solar": RANDOM}, "no column `pv`"), ({"pv": RANDOM[:99]}, "99 rows"), ({"pv": RANDOM * 50}, "rated")],
)
def test_profiles_that_are_refused(pose, table, columns, message):
    with pytest.raises(InputError, match=message):
        pose({"profiles": table(columns)})
