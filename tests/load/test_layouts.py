"""A known year of load, in the layouts and formats of meters and of other programs."""

import numpy as np
import pandas as pd
import pytest

from hybridsize import InputError, read_load
from tests.load.test_meters import HOURS, KW, QUARTER, QUARTERS, assert_known
from tests.remedies import remedy
from tests.weather.known import save

DAYS = HOURS[::24]
ENDS = HOURS + pd.Timedelta(hours=1)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "meter.csv"


@pytest.fixture
def meter(path):
    return lambda columns, above="", **options: save(path, pd.DataFrame(columns), above, **options)


@pytest.mark.parametrize(
    ("columns", "index", "keys"),
    [
        ({0: KW}, True, {}),
        ({0: KW}, False, {}),
        ({1: KW / 2, 2: KW, 3: KW * 2}, True, {"column": 2}),
        ({1: KW / 2, 2: KW, 3: KW * 2}, False, {"column": 2}),
        ({2030: KW / 2, 2031: KW}, False, {"column": 2031}),
    ],
)
def test_a_header_of_numbers_is_a_header(path, columns, index, keys):
    pd.DataFrame(columns).to_csv(path, index=index)
    assert_known(read_load(path, **keys))


def test_a_first_row_that_only_looks_like_one_is_data(meter):
    assert read_load(meter({"n": range(8760), "kW": [1, *KW[1:]]}, header=False)).iloc[0] == 1


@pytest.mark.parametrize(
    "headers",
    [
        np.arange(48) / 2,
        range(1, 49),
        [f"kwh_{number}" for number in range(96)],
        [f"{start:%H:%M}-{start + QUARTER:%H:%M}" for start in QUARTERS[:96]],
        HOURS[:24].strftime("%I:%M %p"),
        range(288),
    ],
    ids=lambda headers: str(headers[1]),
)
def test_in_a_row_for_each_day_the_columns_count_gives_the_step(meter, headers):
    each = len(headers) // 24
    steps = dict(zip(headers, (KW.repeat(each) / each).reshape(365, -1).T, strict=True))
    assert_known(read_load(meter({"Date": DAYS.date} | steps | {"Total": 1, "Unit": "kWh"})))


@pytest.mark.parametrize("header", ["{}:00", "h{}"])
def test_a_days_columns_that_were_sorted_as_text(meter, header):
    steps = dict(zip(map(header.format, range(24)), KW.reshape(365, 24).T, strict=True))
    assert_known(read_load(meter({"date": DAYS.date} | dict(sorted(steps.items())))))


def test_a_row_for_each_day_with_no_header_or_no_dates(meter):
    steps = dict(enumerate(KW.reshape(365, 24).T))
    assert_known(read_load(meter({"date": DAYS.date} | steps, header=False)))
    assert_known(read_load(meter(steps)))


def test_two_tariffs_are_blank_in_turn_but_a_feeders_blank_is_a_gap(meter):
    night = HOURS.hour < 7
    columns = {"time": HOURS, "night": np.where(night, KW, np.nan), "day": np.where(night, np.nan, KW)}
    path = meter(columns | {"pump": np.where(HOURS[50] == HOURS, np.nan, KW)})
    assert_known(read_load(path, column=["night", "day"]))
    assert read_load(path, column=["night", "day", "pump"]).attrs["filled_hours"] == 1


def test_a_unit_in_a_block_above_the_table_and_one_that_contradicts_the_header(meter):
    above = "Compteur,Grandeur,Unite,Pas\n0042,Energie active,W,60\n"
    assert_known(read_load(meter({"Horodate": HOURS, "Valeur": KW * 1000}, above)))
    assert_known(read_load(meter({"time": HOURS, "use": KW}, "Unit 4 Elm St W\n")))
    path = meter({"time": HOURS, "Load (kW)": KW * 1000}, "Unit: W\n")
    assert "in kW by its header, but in W by the rows above" in read_load(path).attrs["warnings"]
    assert_known(read_load(path, unit="W"))


def test_a_stray_row_in_another_unit(meter):
    stray = np.arange(8760) == 77
    values, unit = np.where(stray, KW * 1000, KW), np.where(stray, "Wh", "kWh")
    assert_known(read_load(meter({"time": HOURS, "use": list(map("{} {}".format, values, unit))})))
    frame = pd.DataFrame({"time": HOURS, "use": values, "unit": unit})
    reactive = frame.iloc[:3].assign(use=99, unit="kVArh")
    load = read_load(meter(pd.concat([reactive, frame])))
    assert_known(load)
    assert load.attrs["warnings"] == ""


def test_a_running_total_is_differenced(meter):
    total = 52_000 + np.append(0, KW.cumsum())
    columns = {"time": HOURS.append(ENDS[-1:]), "Reading (kWh)": total}
    assert_known(read_load(meter(columns)))
    assert_known(read_load(meter(pd.DataFrame(columns)[::-1])))
    assert_known(read_load(meter({"Wh": total * 1000})))
    quarters = 52_000 + np.append(0, (KW.repeat(4) / 4).cumsum())
    assert_known(read_load(meter({"time": QUARTERS.append(ENDS[-1:]), "kWh": quarters})))


def test_a_totals_resets_and_dropouts_are_not_load(meter):
    total = 52_000 + np.append(0, KW.cumsum())
    total[2000:] -= total[2000]  # a reset
    total[6000:] += 400_000  # another meter
    total[[4000, 4001]], total[7000] = 0, np.nan  # no answer
    load = read_load(meter({"time": HOURS.append(ENDS[-1:]), "kWh": total}))
    assert (load.sum(), load.max()) == pytest.approx((KW.sum(), KW.max()), rel=2e-4)
    assert load.attrs["filled_hours"] == 2


def test_a_total_that_starts_again_each_day_must_be_named_as_one(meter):
    today = KW.reshape(365, 24).cumsum(axis=1).ravel()
    header = read_load(meter({"time": ENDS, "kWh": today})).attrs["warnings"].split("`")[1]
    load = read_load(meter({"time": ENDS, header: today}))
    np.testing.assert_allclose(load[load.index.hour > 0], KW[HOURS.hour > 0])


def test_a_total_in_a_unit_of_power_is_refused_with_a_remedy(meter):
    path = meter({"time": HOURS.append(ENDS[-1:]), "kW": np.append(0, KW.cumsum())})
    with pytest.raises(InputError, match="running total") as caught:
        read_load(path)
    assert_known(read_load(path, **remedy(caught.value)))


def test_ramp(path):
    pd.DataFrame((KW.repeat(60) * 1000).round()).to_csv(path)
    load = read_load(path)
    assert_known(load)
    assert remedy(load.attrs["warnings"]) == {"unit": "W"}
    pd.DataFrame(KW[:24].repeat(60) * 1000).to_csv(path)
    with pytest.raises(InputError) as caught:
        read_load(daily_profile=path)
    np.testing.assert_allclose(read_load(daily_profile=path, **remedy(caught.value)), np.tile(KW[:24], 365))


def nem12(meter="6001234567"):
    """General use in half hours of kWh, a controlled load in Wh, and what the roof sends to the grid."""
    rows = []
    for suffix, unit, minutes, share in [
        ("E1", "KWH", 30, 0.75),
        ("B1", "KWH", 30, 9),
        ("E2", "Wh", 15, 250),
    ]:
        rows.append(f"200,{meter},E1B1E2,1,{suffix},N1,77,{unit},{minutes},")
        each = 60 // minutes
        for day, values in zip(DAYS, (KW.repeat(each) * share / each).reshape(365, -1), strict=True):
            rows.append(f"300,{day:%Y%m%d},{','.join(map(str, values))},A,,,20220101000000,")
    return rows


def test_nem12(path):
    path.write_text("\n".join(["100,NEM12,202201010000,MDP,RETAIL", *nem12(), "900"]))
    assert_known(read_load(path, utc_offset=10))
    assert_known(read_load(path, utc_offset=8, timezone="Australia/Perth"))
    assert f"{read_load(path, utc_offset=9.5).index[0]:%H:%M}" == "23:30"
    first, day, *rest = nem12()
    path.write_text("\n".join([first, day, "400,5,6,N,,", *rest]))
    assert read_load(path).attrs["filled_hours"] == 1
    path.write_text("\n".join([first, day[:60], *rest]))
    with pytest.raises(InputError, match="line 2 is not a whole 300 record"):
        read_load(path)


def green_button(first_s, local_time=""):
    """What is received from the roof comes first, and each meter's type after all the readings."""

    def entry(content, **links):
        related = "".join(f'<link rel="{rel}" href="{href}"/>' for rel, href in links.items())
        return f"<entry>{related}<content>{content}</content></entry>"

    entries = [entry(local_time)]
    for number, values in enumerate([KW[:48] * 0 + 5, KW]):
        readings = "".join(
            f"<e:IntervalReading><e:timePeriod><e:duration>3600</e:duration><e:start>{first_s + 3600 * hour}"
            f"</e:start></e:timePeriod><e:value>{kw * 100:.0f}</e:value></e:IntervalReading>"
            for hour, kw in enumerate(values)
        )
        entries.append(entry("<e:MeterReading/>", self=f"/m/{number}", related=f"/t/{number}"))
        entries.append(entry(f"<e:IntervalBlock>{readings}</e:IntervalBlock>", self=f"/m/{number}/b/1"))
    for number, flow in enumerate([19, 1]):
        fields = {"flowDirection": flow, "powerOfTenMultiplier": 1, "uom": 72}
        kind = "".join(f"<e:{name}>{value}</e:{name}>" for name, value in fields.items())
        entries.append(entry(f"<e:ReadingType>{kind}</e:ReadingType>", self=f"/t/{number}"))
    return (
        f'<feed xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi">{"".join(entries)}</feed>'
    )


def test_green_button_xml(path):
    midnight_utc = int(HOURS[0].timestamp())
    zone = "<e:LocalTimeParameters><e:tzOffset>-18000</e:tzOffset></e:LocalTimeParameters>"
    path.write_text(green_button(midnight_utc + 18000, zone))
    assert_known(read_load(path))
    path.write_text(green_button(midnight_utc))
    assert "`timezone`" in read_load(path, utc_offset=-7).attrs["warnings"]
    assert_known(read_load(path, utc_offset=-7, timezone="America/Denver"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '<!DOCTYPE feed [<!ENTITY name "Jo">]><feed xmlns="http://naesb.org/espi">&name;</feed>',
            "entities",
        ),
        ('<feed xmlns="http://naesb.org/espi"><entry>', "cut short"),
        ('<feed xmlns="http://naesb.org/espi"/>', "no hourly or finer readings"),
    ],
)
def test_xml_that_is_refused(path, text, message):
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_load(path)


@pytest.mark.parametrize("header", ["USAGE", "IMPORT (kWh)"])
def test_green_button_csv(meter, header):
    wall = HOURS.tz_localize("Etc/GMT+8").tz_convert("America/Los_Angeles")
    columns = {"TYPE": "Electric usage", "DATE": wall.date, "START TIME": wall.strftime("%H:00")}
    columns |= {"END TIME": wall.strftime("%H:59"), header: KW}
    columns |= {"UNITS": "kWh"} if header == "USAGE" else {"EXPORT (kWh)": 0.5}
    above = 'Name,JO DOE\nAddress,"1 MAIN ST, TOWN CA"\nAccount Number,42\nService,Service 1\n\n'
    load = read_load(meter(columns | {"COST": [f"${kw / 4:.2f}" for kw in KW], "NOTES": ""}, above))
    assert_known(load)
    assert load.attrs["warnings"] == ""


def test_a_long_file_is_read_in_blocks_to_the_same_values(meter, monkeypatch):
    monkeypatch.setattr("hybridsize.tables.table.BLOCK_CELLS", 2000)
    values = [*KW[:-1], f"{KW[-1]} kW"]  # so that only the last block holds text
    assert_known(read_load(meter({"time": HOURS, "load": values}, "A title\n")))
    with pytest.raises(InputError, match="line 8001: the load is negative"):
        read_load(meter({"time": HOURS, "kW": np.where(np.arange(8760) == 7999, -1, KW)}))


BY_DAY = HOURS.hour >= 8


def test_years_that_are_not_in_turn_are_a_header(meter):
    assert_known(read_load(meter({1: KW / 2 + 0.01, 5: KW, 10: KW * 2 + 0.01}), column=5))


@pytest.mark.parametrize(("stamps", "off_duty"), [({}, np.nan), ({"time": HOURS}, 0)])
def test_tariffs_take_turns_without_stamps_and_beside_zeros(meter, stamps, off_duty):
    tariffs = {"high": np.where(BY_DAY, KW, np.nan), "low": np.where(BY_DAY, off_duty, KW)}
    assert_known(read_load(meter(stamps | tariffs), column=["high", "low"]))


def test_two_tariffs_running_totals_may_be_blank_in_turn(meter):
    totals = {
        f"{name} (kWh)": np.where(counting, np.cumsum(KW * counting) + 50, np.nan)
        for name, counting in {"high": BY_DAY, "low": ~BY_DAY}.items()
    }
    load = read_load(meter({"time": ENDS} | totals), column=["high", "low"])
    assert load[HOURS[24:]].to_numpy() == pytest.approx(KW[24:])


def test_the_remedy_for_a_total_that_starts_again_each_day_loses_no_hour(meter):
    kw = KW + np.arange(8760) / 1e4
    today = pd.Series(kw).groupby(HOURS.date).cumsum()
    header = read_load(meter({"time": ENDS, "kWh": today})).attrs["warnings"].split("`")[1]
    assert read_load(meter({"time": ENDS, header: today}))[HOURS[1:]].to_numpy() == pytest.approx(kw[1:])


def test_a_unit_in_one_row_alone_is_only_that_rows(meter):
    stray = np.arange(8760) == 50
    typed = np.where(stray, f"{KW[50] * 1000} W", KW.astype(str))
    beside = {"load (kW)": np.where(stray, KW * 1000, KW), "unit": np.where(stray, "W", "")}
    for columns in ({"load (kW)": typed}, beside):
        assert_known(load := read_load(meter({"time": HOURS} | columns)))
        assert load.attrs["warnings"] == ""


def test_green_button_with_the_day_and_then_whole_stamps(meter):
    start, end = (f"Energy Consumption time Period {word}" for word in ("Start", "End"))
    columns = {"Date": QUARTERS.date, start: QUARTERS, end: QUARTERS + QUARTER}
    file = meter(columns | {"Delivered": KW.repeat(4) / 4, "Received": 0})
    assert_known(load := read_load(file))
    assert read_load(file, **remedy(load.attrs["warnings"])).attrs["warnings"] == ""


def test_the_remedies_for_a_step_that_is_in_doubt_or_wrong(meter):
    kw = np.random.default_rng(0).random(2 * 8760).round(3)
    with pytest.raises(InputError, match="one year or 2") as caught:
        read_load(file := meter({"kW": kw}))
    assert read_load(file, **remedy(caught.value)).to_numpy() == pytest.approx(kw.reshape(-1, 2).mean(axis=1))
    hourly = remedy(caught.value, 1)
    with pytest.raises(InputError, match="`years` must be a number from 1 to 2"):
        read_load(file, years=2022, **hourly)
    assert read_load(file, years=2, **hourly).to_numpy() == pytest.approx(kw[8760:])
    with pytest.raises(InputError, match="Remove `step`"):
        read_load(file := meter({"time": HOURS, "kW": KW}), step="15min")
    assert_known(read_load(file))


def test_the_remedy_for_a_clock_that_jumps_once(meter):
    wall = HOURS.tz_localize("Etc/GMT-1").tz_convert("Europe/Berlin").tz_localize(None)
    file = meter({"time": wall[~wall.duplicated()], "kW": KW[~wall.duplicated()]})
    assert "give its `timezone`" in read_load(file).attrs["warnings"]
    load = read_load(file, timezone="Europe/Berlin")
    assert (load.to_numpy() != KW).sum() <= load.attrs["filled_hours"] == 1
    assert load.attrs["warnings"] == ""
