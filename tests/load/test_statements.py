"""What files of prices, outages and profiles state of their units and clocks, in other spellings."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hybridsize import InputError
from hybridsize.errors import Remarks
from hybridsize.load.outages import read_availability
from hybridsize.load.prices import read_prices, unit_in
from hybridsize.load.profiles import read_profiles
from hybridsize.tables.options import SeriesFile, TimedFile
from tests.load.test_grid import TIME, sun, tariff
from tests.remedies import remedy
from tests.weather.known import save

HOUR = pd.Timedelta(hours=1)
PRICES, PV, UP = tariff(TIME), sun(TIME), (TIME.hour < 16) * 1


@pytest.fixture
def table(tmp_path):
    return lambda columns, above="": save(tmp_path / "series.csv", pd.DataFrame(columns), above)


def prices(file, **keys):
    """The values and the warnings, for a site on UTC+1."""
    remarks = Remarks()
    return read_prices(SeriesFile(file=file, **keys), 1, "EUR", remarks).to_numpy(), " ".join(
        remarks.warnings
    )


def availability(file):
    remarks = Remarks()
    return list(read_availability(SeriesFile(file=file), 1, remarks)), " ".join(remarks.warnings)


def pv(file, **keys):
    profiles = read_profiles(TimedFile(file=file, **keys), ["pv"], 1)
    return profiles.output["pv"].to_numpy(), " ".join(profiles.remarks.warnings)


@pytest.mark.parametrize(
    ("factor", "headers"),
    [
        (1e-3, ["priceEURMWh", "price_nokmwh", "LBMP ($/MWHr)", "EUR/MWhe", "€/MW·h", "$/MW", "руб/МВт·ч"]),
        (1e-3, ["mills/kWh", "EUR per 1000 kWh", "per megawatt hour"]),
        (
            0.01,
            ["PriceCentsPerKWh", "price_ckwh", "snt/kWh", "cEUR/kWh", "GBp/kWh", "price (p)", "€/100 kWh"],
        ),
        (1, ["price CT zone ($/kWh)", "GBP/kWh", "Central (EUR/kWh)", "Rp/kWh"]),
        (None, ["price", "zone C", "Hartford, CT", "20 per cent VAT"]),
    ],
)
def test_spellings_of_a_prices_unit(factor, headers):
    assert {header: (unit := unit_in(header)) and unit.factor for header in headers} == dict.fromkeys(
        headers, factor
    )


@pytest.mark.parametrize(
    ("columns", "above"),
    [
        ({"price": PRICES}, "Tariff for users of over 100 MWh a year\nHartford, CT\n"),
        ({"price": PRICES * 1000}, "Source,Exchange,All prices in EUR/MWh\n"),
        ({"price": PRICES * 100}, "Currency: cents\nUnit: kWh\n"),
        ({"price (cents)": PRICES * 1e5}, "Unit: per MWh\n"),
        ({"price": PRICES * 1000, "currency": "EUR", "unit": "MWh"}, ""),
        ({"price": PRICES, "volume": 500 + PRICES, "unit": "MWh"}, ""),
        ({"price": [f"{price * 100:.1f} ct" for price in PRICES]}, ""),
        ({"area": "BZN|DE-LU", "price (EUR/MWh)": PRICES * 1000, "intraday": ""}, ""),
    ],
)
def test_what_is_and_is_not_a_prices_unit(table, columns, above):
    assert prices(table({"time": TIME} | columns, above)) == (approx(PRICES), "")


@pytest.mark.parametrize(
    ("header", "scale", "doubt", "offer"), [("EUR/MWh", 1, "very low", 0), ("Rp./kWh", 100, "very high", 1)]
)
def test_the_remedy_for_prices_that_belie_their_unit(table, header, scale, doubt, offer):
    _, warnings = prices(file := table({"time": TIME, header: PRICES * scale}))
    assert doubt in warnings
    assert prices(file, **remedy(warnings, offer)) == (approx(PRICES), "")


@pytest.mark.parametrize("minus", ["-${:.2f}", "(${:.2f})", "$-{:.2f}", "−{:.2f} €"])
def test_negative_prices_as_spreadsheets_write_them(table, minus):
    cells = [
        minus.format(price) if hour == 12 else f"${price:.2f}"
        for hour, price in zip(TIME.hour, PRICES, strict=True)
    ]
    assert prices(table({"time": TIME, "price": cells})) == (
        approx(np.where(TIME.hour == 12, -PRICES, PRICES)),
        "",
    )


def test_the_remedies_for_several_columns_and_an_unknown_unit(table):
    file = table({"time": TIME, "north": PRICES * 1000, "south": PRICES})
    with pytest.raises(InputError, match=r"'north', 'south'\. Choose one.*column"):
        prices(file)
    with pytest.raises(InputError, match=r"not a known unit of price\. Use one of `per kWh`, `per MWh`"):
        prices(file, column="north", unit="euros")
    assert prices(file, column="north", unit="per MWh") == (approx(PRICES), "")


@pytest.mark.parametrize(
    ("header", "above", "ahead"),
    [
        ("HourUTC", "", 0),
        ("time (EST)", "", -5),
        ("time (CST)", "", -6),  # nearer to the site's than China's
        ("time (Asia/Tokyo)", "", 9),
        ("time (+03:00)", "", 3),
        ("time", "Times are UTC\n", 0),
        ("time", "tz: UTC+3\n", 3),
        ("time", "Site,Time zone\nFarm,EAT\n", 3),
        ("time (local)", "Tariff: CAT 2\n", 1),
        ("time", "Export time: 2022-01-05 10:00 UTC\nTimes are local and not UTC\n", 1),
    ],
)
def test_a_clock_is_believed_wherever_it_is_named(table, header, above, ahead):
    assert pv(table({header: TIME + (ahead - 1) * HOUR, "pv": PV}, above)) == (approx(PV), "")


def test_a_clock_in_a_column_of_its_own_and_two_that_differ(table):
    assert pv(table({"time": TIME - HOUR, "tz": "UTC", "pv": PV})) == (approx(PV), "")
    values, warnings = pv(table({"time (UTC)": TIME - HOUR, "pv": PV}, "Time zone: UTC+3\n"))
    assert values == approx(PV)
    assert "on UTC by their column, but on UTC+3" in warnings


def test_the_remedy_for_sun_at_night(table):
    file = TimedFile(file=table({"time": TIME - 9 * HOUR, "pv": PV}))
    (warning,) = read_profiles(file, ["pv"], 9).remarks.warnings
    mended = read_profiles(file.model_copy(update=remedy(warning)), ["pv"], 9)
    assert (mended.output["pv"].index[0], mended.remarks.warnings) == (TIME[0], [])


@pytest.mark.parametrize(
    ("header", "above", "scale"),
    [("pv_pu", "", 1), ("pv (kW/MWp)", "", 1000), ("pv (percent)", "", 100), ("pv", "Unit: W/kWp\n", 1000)],
)
def test_a_profiles_unit(table, header, above, scale):
    assert pv(table({"time": TIME, header: PV * scale}, above)) == (approx(PV), "")


def test_energy_for_each_kw_counts_by_its_step_and_a_panels_watts_are_refused(table):
    halves = pd.date_range("2021", periods=2 * 8760, freq="30min")
    assert pv(table({"time": halves, "pv": sun(halves) / 2}, "Unit: kWh/kWp\n")) == (approx(PV), "")
    with pytest.raises(InputError, match="Divide the output by the rated power"):
        pv(table({"time": TIME, "pv (W)": PV * 300}))


@pytest.mark.parametrize(
    ("header", "above", "values"),
    [
        ("no_outage", "", UP),
        ("has_power", "", UP),
        ("not_connected", "", 1 - UP),
        ("no_grid", "", 1 - UP),
        ("status (0=down)", "", UP),
        ("outage (1=no, 0=yes)", "", UP),
        ("status", "1 = grid available; 0 = outage\n", UP),
        ("grid", "", np.where(UP, "ON", "OFF")),
        ("outage status", "", np.where(UP, "up", "down")),
        ("feeder no 3 outage", "", 1 - UP),
        ("outage", "", np.where(UP, "FALSCH", "WAHR")),
    ],
)
def test_what_1_stands_for_in_outages(table, header, above, values):
    assert availability(table({"time": TIME, header: values}, above))[0] == list(UP)


def test_another_things_state_is_not_the_grids(table):
    assert availability(table({"time": TIME, "pump": "on", "outage": 1 - UP})) == (list(UP), "")


def test_a_blank_first_price_is_pointed_out(table):
    with pytest.raises(InputError, match="line 2: 'price' has no number"):
        prices(table({"time": TIME, "price": [np.nan, *PRICES[1:]]}))


def test_availability_in_a_row_for_each_day(table):
    days = {"date": TIME[::24].date} | {f"available_{hour}": UP[hour::24] for hour in range(24)}
    assert availability(table(days))[0] == list(UP)


def test_the_remedies_for_outages_that_do_not_say_or_are_blank(table):
    _, warnings = availability(table({"time": TIME, "grid": UP}))
    assert availability(table({"time": TIME, warnings.split("`")[1]: UP}))[0] == list(UP)
    _, warnings = availability(table({"time": TIME, "available": 1 - UP}))
    assert availability(table({"time": TIME, warnings.split("`")[1]: 1 - UP})) == (list(UP), "")
    with pytest.raises(InputError, match=r"blank in 8395 of its 8760 rows.*also where it is 0"):
        availability(table({"time": TIME, "outage": np.where(TIME.hour == 19, 1, np.nan)}))
