"""Studies that an earlier release read wrongly without a word, against their right answers."""

import warnings

import pytest
from pytest import approx

from hybridsize import InputError, load_study
from tests.load.hours import hours_of


@pytest.fixture
def sized(shared):
    """A fault's best design, and all that was said of its inputs."""

    def size(name):
        with warnings.catch_warnings(record=True) as cautions:
            warnings.simplefilter("always")
            study = load_study(shared(f"faults/{name}/study.yaml"))
        row = study.problem().size()
        return row, " ".join([str(row.note), *(str(caution.message) for caution in cautions)])

    return size


def test_a_price_per_mwh(sized, shared, tmp_path):
    text = shared("faults/price-per-mwh/study.yaml").read_text().replace("price.csv", "0.1")
    (tmp_path / "study.yaml").write_text(text)
    assert sized("price-per-mwh")[0].tac == approx(load_study(tmp_path / "study.yaml").problem().size().tac)


def test_a_profiles_dates(sized):
    row, _ = sized("profile-stamps-ignored")
    assert (row.n_pv, row.n_battery, round(row.tac)) == (154, 14, 10_485)


def test_a_tariff_of_another_year(sized):
    assert round(sized("weekday-mismatch")[0].tac) == 22_110


def test_beam_that_contradicts_the_global_irradiance(sized):
    row, said = sized("dni-contradicts-ghi")
    assert 219 <= row.n_pv <= 228 and "do not add up" in said


def test_a_curve_that_ends_before_its_cut_out(shared):
    hours, _ = hours_of(shared("faults/curve-ends-before-cut-out/study.yaml"))
    assert hours.output["wind"].mean() == approx(0.450, abs=0.0005)


def test_availability_given_as_outages(sized):
    assert round(sized("availability-as-outages")[0].tac) == 10_323


def test_a_panel_that_faces_the_pole(sized):
    row, said = sized("azimuth-faces-pole")
    assert row.n_pv == 512 and "face the pole" in said


def test_renewables_ninjas_output_as_profiles(shared, write_study):
    site = {"profiles": str(shared("data/weather/other/ninja_pv_netherlands.csv"))}
    hours, _ = hours_of(write_study(sites={"home": site}))
    assert (round(hours.output["pv"].sum()), hours.utc_offset) == (1154, 1)


@pytest.mark.parametrize(("name", "caution"), [("comma-in-a-list", "1,200"), ("blank-life", "left blank")])
def test_slips_of_typing(shared, name, caution):
    with pytest.warns(UserWarning, match=caution):
        load_study(shared(f"faults/{name}/study.yaml"))


def test_outages_of_half_an_hour_leave_half_the_load_unmet(sized):
    assert sized("short-outage-refused")[0].unmet_kwh == approx(730)


def test_nothing_is_sold_past_the_inverters(sized):
    row, _ = sized("export-past-inverter")
    assert (row.n_pv, row.n_battery, round(row.tac), row.status) == (12, 0, 1514, "optimal")


def test_a_backups_losses_do_not_make_the_renewable_fraction_negative(sized):
    assert sized("negative-renewables")[0].renewable_fraction == 0


def test_an_expensive_grid_is_said_to_lose_to_the_gensets_alone(shared):
    study = load_study(shared("faults/dear-grid-beats-diesel/study.yaml"))
    note = study.problem(system="diesel-grid").size().note
    assert "diesel alone would cost 30,183 a year" in note and "whatever the price" in note
    assert study.problem(system="diesel").size().note == ""


def test_the_baseline_has_the_genset_that_the_site_owns(sized):
    assert round(sized("baseline-without-the-owned-genset")[0].saving_npc) == 1_000_793


def test_a_reserve_that_is_not_kept(sized):
    assert "max_capacity_shortage" in sized("reserve-not-kept")[1]


def test_what_was_assumed_of_an_owned_genset(sized):
    _, note = sized("standby-genset-scrapped")
    assert "existing.hours" in note and "day 0" in note


@pytest.mark.parametrize(
    ("name", "figure", "right"),
    [
        ("hour-comma-value-as-decimal", "import_kwh", 40_880),
        ("pandas-index-as-decimal-outages", "unmet_kwh", 8720),
        ("unit-in-the-cells", "lcoe", 0.421),
        ("two-series-side-by-side", "import_kwh", 13_140),
        ("availability-under-half-inverted", "unmet_kwh", 56_393),
        ("date-and-hour-span", "tac", 3503.23),
        ("negative-spot-price", "tac", 3502.26),
        ("outage-event-log", "unmet_kwh", 2950),
    ],
)
def test_what_a_file_states_and_ordinary_files(sized, name, figure, right):
    decimals = len(str(right).partition(".")[2])
    assert getattr(sized(name)[0], figure) == approx(right, abs=0.51 * 10**-decimals)


def test_a_gauge_before_1900(shared):
    hours, _ = hours_of(shared("faults/gauge-before-1900/study.yaml"))
    assert hours.output["hydro"].mean() * 200 * 8760 == approx(1_395_555, abs=1)


def test_the_run_says_how_long_the_grid_is_down(sized):
    assert sized("outage-event-log")[1] == "The grid is taken to be down 3.4% of the time."


def test_projected_positions_are_named_once(shared):
    with pytest.raises(InputError, match=r"^[^\n]*projected[^\n]*$"):
        load_study(shared("faults/utm-settlements/study.yaml"))


def test_a_replacement_on_day_0_counts_against_the_budget(sized):
    row, said = sized("year-0-escapes-the-budget")
    assert row.status == "infeasible" and "max_capex" in said


def test_an_old_array_gives_less(sized):
    assert sized("old-array-as-new")[0].n_battery == 12


def test_a_standby_gensets_hours_spare_it(shared):
    path = shared("faults/standby-genset-scrapped/study.yaml")
    assumed = load_study(path).problem().size()
    assert assumed.status == "infeasible" and "existing.hours" in assumed.note
    metered = load_study(path, {"components.diesel.existing.hours": 900}).problem().size()
    assert (metered.status, metered.capex) == ("optimal", 0)
