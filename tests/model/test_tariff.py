"""Bills against SAM's, against sums done by hand, and against a design's own hours."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

from hybridsize import InputError, load_study
from hybridsize.inspection import describe
from hybridsize.keys import validate
from hybridsize.model.hours import Hours
from hybridsize.report import settings
from hybridsize.results import bills
from hybridsize.study.percentages import scaled
from hybridsize.technologies.grid import Grid
from tests.model.made_up import problem_of

YEAR = pd.date_range("2018-01-01", periods=8760, freq="h")  # from a Monday
PERIODS = {"peak": {"days": "weekday", "hours": "16-21"}, "night": {"hours": "22-6"}, "day": {}}
PRICES = {"peak": 0.34, "night": 0.08, "day": 0.15}
SUN = np.where((YEAR.hour >= 10) & (YEAR.hour < 14), 1.0, 0)


@pytest.fixture
def on(tmp_path):
    def pose(load_kw, grid, system="pv-grid", sun=SUN, **components):
        pd.DataFrame({"pv": sun, "load_kw": load_kw}).to_csv(file := tmp_path / "year.csv", index=False)
        site = {"profiles": str(file), "load": {"file": str(file), "column": "load_kw"}}
        pv = {"rated_kw": 1, "capex": 1000, "om_per_year": 10, "bus": "ac", "bus_efficiency": 1}
        keys = {"name": "bill", "sites": {"works": site}, "systems": [system], "max_lpsp": 0}
        return load_study(keys | {"components": {"pv": pv, "grid": grid} | components}).problem()

    return pose


def billed(problem, n_pv=0):
    return problem.evaluate({"n_pv": n_pv}).iloc[0]


def spike(hour=8, kw=100):
    return np.where(np.arange(8760) == hour, kw, 1.0)


def test_every_bill_is_sams_to_the_cent(shared, on):
    folder, problems = shared("cases/tariff"), {}
    rows = list(csv.DictReader((folder / "bills.expected.csv").read_text().splitlines()))
    series = pd.read_csv(folder / "series.csv")
    assert len(rows) > 70
    for row in rows:
        key = tuple(row[name] for name in ("tariff", "load", "load_scale", "metering"))
        if key not in problems:
            grid = {
                "tariff": str(folder / f"urdb/{row['tariff']}.json"),
                "metering": row["metering"],
                "sell_price": 0.04,
            }
            grid |= {"year_end_price": 0.02} if row["metering"] == "net-metering" else {}
            problems[key] = on(series[row["load"]] * float(row["load_scale"]), grid, sun=series.pv)
        found = billed(problems[key], int(row["pv_kw"]))
        assert [found.bill, found.demand_charge] == approx(
            [float(row["bill"]), float(row["demand_charge"])], abs=0.0051
        ), row


def test_two_bills_are_reopts(shared, on):
    tiers, ratchet = (
        str(shared(f"cases/tariff/urdb/{name}.json")) for name in ("fpl-rs1-tiers", "wallingford-ratchet")
    )
    assert billed(on(24000 / 8760, {"tariff": tiers, "fixed_per_year": 0})).bill == approx(2342.88, abs=0.005)
    assert billed(on(spike(), {"tariff": ratchet})).demand_charge == approx(5302.50)


def test_the_factorys_design_is_the_one_that_trying_every_design_gives(shared):
    folder = shared("cases/tariff")
    keys = yaml.safe_load(
        (folder / "factory.yaml").read_text().replace("series.csv", str(folder / "series.csv"))
    )
    best = load_study(keys | {"scenarios": {}, "baseline": "grid"}).problem().size()
    assert (best.status, best.n_pv, best.n_battery, best.n_inverter) == ("optimal", 31, 14, 5)
    assert (best.tac, best.bill + best.bill_saved) == approx((240121.84, 294467.22), abs=0.005)


@pytest.mark.parametrize(
    ("charge", "expected"),
    [
        (10, 10 * (100 + 11)),
        ({"price": 10, "floor_kw": 20}, 10 * (100 + 11 * 20)),
        ({"price": 10, "per": "year"}, 10 * 100),
        ({"price": 10, "power_factor": 0.8}, 12.5 * (100 + 11)),
        ({"price": 10, "periods": "peak"}, 10 * 12),
        ({"price": 10, "ratchet": {"share": "50%"}}, 10 * (100 + 11 * 50)),
        ({"price": 10, "ratchet": {"share": "50%", "months_back": 2}}, 10 * (100 + 2 * 50 + 9)),
        ({"price": 10, "ratchet": {"share": "50%", "months": [6, 7]}}, 10 * (100 + 11)),
        ([10, {"price": 3, "periods": ["day"]}], 13 * (100 + 11)),
    ],
)
def test_demand_charges_on_one_peak_in_december(on, charge, expected):
    grid = {"periods": PERIODS, "buy_price": 0.1, "demand_charges": charge}
    found = billed(on(spike(8760 - 16), grid))
    assert (found.demand_charge, found.bill) == approx((expected, expected + 0.1 * 8859))


TIERS = [{"up_to_kwh": 500, "price": 0.1}, {"price": 0.2}]
TIMED = 261 * 5 * 0.34 + 365 * 8 * 0.08 + (8760 - 261 * 5 - 365 * 8) * 0.15


@pytest.mark.parametrize(
    ("grid", "n_pv", "expected"),
    [
        ({"periods": PERIODS, "buy_price": PRICES}, 0, TIMED),
        ({"periods": PERIODS, "buy_price": PRICES, "holidays": ["12-25", "01-06"]}, 0, TIMED - 5 * 0.19),
        ({"buy_price": TIERS}, 0, 6000 * 0.1 + 2760 * 0.2),
        ({"periods": PERIODS, "buy_price": {"peak": 0, "night": TIERS, "day": 0}}, 0, (600 + 552) / 3),
        ({"minimum_per_month": 100, "tax": "10%", "fixed_per_year": 120}, 0, 1320),
        ({"tax": "10%", "sell_price": 0.1}, 11, 365 * (2 - 4)),
        ({"tax": "10%", "sell_price": [0.1] + [-0.1] * 23}, 11, 365 * 2 * 1.1),
        ({"metering": "net-metering"}, 3, 365 * 12 * 0.1),
        (
            {"metering": "net-metering", "year_end_price": 0.02, "minimum_per_month": 5},
            11,
            60 - 365 * 20 * 0.02,
        ),
        ({"metering": "buy-all", "sell_price": 0.05, "minimum_per_month": 100}, 3, 1200 - 365 * 12 * 0.05),
    ],
)
def test_bills_for_a_steady_kilowatt(on, grid, n_pv, expected):
    assert billed(on(1.0, {"buy_price": 0.1} | grid), n_pv).bill == approx(expected)


@pytest.mark.parametrize("use", ["daily", "backup"])
@pytest.mark.parametrize("more", [{}, {"demand_charges": 12, "tax": 0.1}])
def test_a_bill_worked_out_from_the_hours_is_the_reported_one(on, use, more):
    grid = {
        "periods": PERIODS,
        "buy_price": PRICES,
        "sell_price": 0.03,
        "fixed_per_year": 240,
        "outages": [3],
    }
    load_kw = np.random.default_rng(0).uniform(1, 9, 8760)
    problem = on(load_kw, grid | more, system="pv-battery-grid", battery={"use": use})
    design = {"n_pv": 20, "n_battery": 8}
    hours = problem.dispatch(design).to_dataframe().set_axis(YEAR)
    is_peak = (YEAR.day_of_week < 5) & (YEAR.hour >= 16) & (YEAR.hour < 21)
    price = np.where(is_peak, 0.34, np.where((YEAR.hour >= 22) | (YEAR.hour < 6), 0.08, 0.15))
    owed = (hours.bought * price - hours.sold * 0.03).groupby(YEAR.month).sum() + 20
    owed += more.get("demand_charges", 0) * hours.bought.groupby(YEAR.month).max()
    owed *= 1 + more.get("tax", 0)
    assert problem.evaluate(design).bill[0] == approx(owed.sum())
    ((model, _, designs),) = problem._designs(pd.DataFrame([design]))
    assert [row["total"] for row in bills.monthly(model, designs, "summary")] == approx(owed.tolist())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"periods": {"peak": {"hours": "0-21"}}}, "no period covers 21:00 on a Monday in January"),
        ({"periods": {"all": {}, "peak": {"hours": "16-21"}}}, "before 'peak' take all its hours"),
        ({"periods": {"weekend": {}}}, "'weekend' already has a meaning"),
        ({"periods": {"peak": {"hours": [16, 17]}}}, "'16' is not a span"),
        ({"periods": PERIODS, "buy_price": PRICES | {"nite": 1}}, "names 'nite', which is not one of the"),
        ({"periods": PERIODS, "buy_price": {"peak": 1, "day": 1}}, "no price for the period 'night'"),
        ({"demand_charges": {"price": 1, "periods": "peak"}}, "names 'peak'"),
        ({"buy_price": [{"up_to_kwh": 900, "price": 1}, *TIERS]}, "tiers are out of order"),
        ({"buy_price": TIERS[:1]}, "above 500 kWh"),
        ({"sell_price": TIERS}, "cannot have tiers"),
        ({"holidays": "25-12"}, "'25-12' is not a date"),
    ],
)
def test_a_slip_in_a_tariff_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        validate(Grid, keys)


@pytest.mark.parametrize(
    ("charge", "doubts"), [(18, 0), (216, 1), (18000, 1), ({"price": 216, "per": "year"}, 0)]
)
def test_a_demand_charge_for_a_year_or_a_megawatt_is_doubted(charge, doubts):
    assert len(list(Grid(periods=PERIODS, buy_price=PRICES, demand_charges=charge).doubts("grid"))) == doubts


def test_a_percentage_changes_the_prices_of_tiers_and_not_their_ends():
    assert scaled(TIERS, "+50%") == [{"up_to_kwh": 500, "price": 0.15}, {"price": 0.3}]


RECORD = {
    "energyratestructure": [
        [{"adj": 0.1, "max": 10, "unit": "kWh daily"}, {"rate": 0.1, "adj": 0.1, "max": 1e9}]
    ],
    "energyweekdayschedule": [[0] * 24] * 12,
    "energyWeekendSchedule": [[0] * 24] * 12,
    "fixedchargefirstmeter": 1,
    "fixedchargeunits": "$/day",
    "demandReactPwrCharge": 0.25,
    "enddate": 1400000000,
}


@pytest.mark.parametrize("saved", [RECORD, {"items": [RECORD]}, json.dumps(RECORD)])
def test_a_record_is_billed_and_explained(saved, tmp_path, on):
    (file := tmp_path / "rate.json").write_text(json.dumps(saved), "utf-8-sig")
    assert billed(on(1.0, {"tariff": str(file)})).bill == approx(365 * (1 + 14 * 0.2 + 1))
    assert billed(on(1.0, {"tariff": str(file), "buy_price": 1})).bill == approx(8760 + 365)
    for words in (
        "0.1 a kWh up to 10 kWh a day, then 0.2",
        "1.00 a day",
        "reactive",
        "expired on 2014-05-13",
    ):
        assert words in describe(file)


def test_a_schedule_that_names_a_missing_period_is_refused(tmp_path, on):
    (file := tmp_path / "rate.json").write_text(
        json.dumps(RECORD | {"energyweekdayschedule": [[1] * 24] * 12})
    )
    with pytest.raises(InputError, match=r"rate\.json: its energyweekdayschedule names period 1"):
        on(1.0, {"tariff": str(file)})


def test_a_finer_meter_says_how_far_hourly_peaks_fall_short(shared):
    load = {"file": str(shared("data/load/meter_15min_korea_steel_2018.csv")), "column": "Usage_kWh"}
    site = {"profiles": str(shared("cases/tariff/series.csv")), "load": load}
    keys = {"name": "steel", "sites": {"works": site}, "systems": ["grid"], "max_lpsp": 0}
    found = (
        load_study(keys | {"components": {"grid": {"buy_price": 0.1, "demand_charges": 12}}}).problem().size()
    )
    assert found.demand_charge == approx(68965.92, abs=0.005)
    assert "15% below" in found.note


def test_the_report_words_tiers_and_demand_charges_in_their_own_units():
    keys = Grid(periods=PERIODS, buy_price=TIERS, demand_charges={"price": 12, "floor_kw": 200}).model_dump()
    texts = {key: settings.of(("components", "grid", key)).text(keys[key], "USD") for key in keys}
    assert texts["buy_price"] == "0.1 USD per kWh up to 500 kWh a month and 0.2 USD per kWh beyond"
    assert texts["demand_charges"] == "12 USD per kW a month (floor kw: 200)"
    assert texts["periods"].endswith("night (hours: 22-6), day (all other hours)")


def test_each_year_of_weather_is_billed_by_its_own_local_months():
    time = pd.date_range("2020-01-01", "2021-12-31 23:00", freq="h")  # in UTC, with a leap day
    load_kw = np.ones(len(time))
    load_kw[[31 * 24 - 10, 31 * 24 - 9]] = 100  # on either side of the end of January, nine hours ahead
    grid = {"buy_price": 0.1, "demand_charges": {"price": 10, "ratchet": {"share": 0.5}}}
    problem = problem_of("grid", Hours(time, 9, load_kw), grid=grid)
    found = bills.yearly(problem, problem.score(problem.space.least[:, None]))
    demand = 10 * (2 * 100 + 10 * 50 + 12) / 2
    assert (found["demand_charge"][0], found["bill"][0]) == approx((demand, demand + 0.1 * load_kw.sum() / 2))
