"""The study behind the page, without a browser."""

import time

import pytest

import hybridsize
from hybridsize.errors import InputError
from hybridsize.live import memory
from hybridsize.live.session import Session
from hybridsize.study import document
from tests.commands import ROOT
from tests.weather.mock_power import MockPower

STUDY = """sites:
  a: {weather: 'pvlib:723170TYA.CSV'}
  b: {weather: 'pvlib:723170TYA.CSV', components: {diesel: {fuel_price: 3}}}
site_defaults:
  load: {shape: village, daily_kwh: 40}
systems: [pv-battery, pv-diesel-battery]
max_lpsp: [0, 1%]
load_growth: 1%
"""
FUEL = "components.diesel.fuel_price"


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sessions = []

    def open_study(text=STUDY):
        (tmp_path / "s.yaml").write_text(text)
        sessions.append(Session(tmp_path / "s.yaml"))
        return sessions[-1]

    yield open_study
    for session in sessions:
        session.close()


def settled(session):
    for _ in range(6000):
        state = session.since(0)
        if state["answer"]["verdict"] == "failed" or state.get("design", {}).get("move") == state["move"]:
            return state
        time.sleep(0.02)
    raise AssertionError(state["answer"])


def assert_is_the_answer(session, site="a", max_lpsp=0.01):
    answer, study = settled(session)["answer"], hybridsize.load_study(session.draft.data)
    best = min((study.problem(site, system).size(max_lpsp) for system in study.systems), key=lambda r: r.tac)
    assert answer["words"] == "Proven", answer
    assert f"{best.n_pv} PV panels" in answer["html"] and f"<b>{best.tac:,.0f}</b>" in answer["html"]


def test_fifty_quick_moves_end_on_the_last_one_and_memory_is_bounded(opened, monkeypatch):
    monkeypatch.setattr(memory, "MOST_YEARS", 50)
    session = opened()
    for move in range(50):
        session.ask("set", values={FUEL: str(0.5 + move / 20)})
        assert session.since(0)["answer"]["verdict"] != "optimal" or session.since(0)["move"] == move + 2
    assert session.draft.data["components"]["diesel"]["fuel_price"] == 2.95
    assert_is_the_answer(session)
    session.memory.make_room()
    assert len(session.memory) < 50


def test_remembered_years_serve_new_prices_but_no_other_plant(opened):
    session = opened(STUDY + "dispatch: best\n")
    settled(session)
    for key, text in {FUEL: "0.7", "components.battery.charge_efficiency": "70", "max_lpsp": "4"}.items():
        plants = {plant for plant, *_ in session.memory.years}
        session.ask("set", values={key: text})
        assert_is_the_answer(session, max_lpsp=0.04 if key == "max_lpsp" else 0.01)
        assert ({plant for plant, *_ in session.memory.years} > plants) == ("efficiency" in key)
    assert session.draft.data["max_lpsp"] == [0, "4%"]


def test_a_key_is_written_where_it_holds_for_the_chosen_site(opened):
    session = opened()
    session.ask("choose_site", name="b")
    session.ask("set", values={FUEL: "2", "load.daily_kwh": "30"})
    data = session.draft.data
    assert data["sites"]["b"]["components"]["diesel"]["fuel_price"] == 2 and "components" not in data
    assert data["sites"]["b"]["load"] == {"daily_kwh": 30}
    assert_is_the_answer(session, "b")


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        (FUEL, "1,5", "decimal point"),
        ("load.daily_kwh", "-3", "greater than 0"),
        ("economics.discount_rate", "800", "800% a year"),
        ("latitude", "100", "may be swapped"),
        ("systems", "[pv-batery]", "battery"),
    ],
)
def test_a_mistake_is_shown_at_its_field(opened, key, text, words):
    session = opened()
    session.ask("set", values={key: text})
    assert words in session.form.fields[key].mistake and session.form.fields[key].value == text
    assert settled(session)["answer"]["words"] == "Check the study"


def test_a_pinned_plant_is_kept_and_freed_and_prices_are_converted(opened):
    session = opened(STUDY.replace("  b:", "#  b:"))
    before = hybridsize.load_study(session.draft.data).problem("a", "pv-battery").size(0.01)
    session.ask("convert", currency="KES", rate="130")
    after = hybridsize.load_study(session.draft.data).problem("a", "pv-battery").size(0.01)
    assert after.tac == pytest.approx(130 * before.tac) and after.n_pv == before.n_pv
    settled(session)
    free = session.draft.data
    for action in ("pin", "keep"):
        session.ask(action)
    session.ask("set", values={"load.daily_kwh": "400"})
    assert "misses the constraints" in settled(session)["answer"]["html"]
    session.ask("set", values={"load.daily_kwh": ""})
    assert settled(session)["answer"]["words"] == "As given"
    session.ask("keep")
    assert "count" not in session.draft.text and session.draft.data["systems"] == free["systems"]


def test_the_ready_bid_opens_with_a_slider_for_each_offer(opened):
    session = opened((ROOT / "config/studies/bid.yaml").read_text("utf-8") + "max_evaluations: 3000\n")
    state = settled(session)
    assert (
        state["answer"]["words"].startswith("Not proven") and "Bill of quantities" in state["design"]["html"]
    )
    sliders = {field.slider for field in session.form.fields.values()}
    assert {"Battery: lfp, capital cost", "Diesel: 60kva, capital cost", "Diesel, fuel price"} <= sliders


def test_weather_is_downloaded_only_when_asked_and_a_failure_is_said(opened):
    with MockPower(faults=[422]) as power:
        site = {"latitude": 9.4, "longitude": -0.8, "weather": {"years": 2021}}
        keys = {"sites": {"a": site}, "nasa_power": {"url": power.url, "pause_s": 0}}
        session = opened(document.dump(document.parse(STUDY) | keys))
        assert settled(session)["answer"]["words"] == "Needs weather" and not power.requests
        session.ask("fetch")
        assert settled(session)["answer"]["words"] == "The download failed"
        session.ask("fetch")
        assert_is_the_answer(session)


def test_the_page_neither_names_nor_loads_a_plug_in(opened, tmp_path):
    (tmp_path / "own.py").write_text("open('ran', 'w')")
    session = opened(STUDY + "optimizers: {own: {file: own.py}}\n")
    assert settled(session)["answer"]["words"] == "Proven"
    for key in ("optimizers", "optimizers.own.file", "nasa_power.url", "sites"):
        with pytest.raises(InputError, match="no field"):
            session.ask("set", values={key: "x"})
    with pytest.raises(InputError, match="runs no code"):
        session.ask("run")
    assert not (tmp_path / "ran").exists()
