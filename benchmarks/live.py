"""The live page on a `minigrid` village: how soon it answers a move of a price, and what it remembers."""

import contextlib
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import hybridsize
from benchmarks.rows import Row, ratio
from hybridsize.live import memory
from hybridsize.live.session import Session

STUDY = """preset: minigrid
sites:
  village: {weather: 'pvlib:12839.tm2', load: {shape: village, daily_kwh: 300}}
systems: [pv-diesel-battery]
max_lpsp: 1%
"""
FUEL = "components.diesel.fuel_price"
MOVES = {FUEL: "1.4", "components.battery.capex_per_kwh": "320", "components.pv.capex_per_kw": "950"}


def _until_answered(session: Session, action: str, **given: object) -> tuple[float, float]:
    """The processor time from a request to the first answer, and to the proven one."""
    start, first = time.process_time(), np.inf
    session.ask(action, **given)
    while (verdict := session.since(0)["answer"]["verdict"]) in ("stale", "searching"):
        first = min(first, time.process_time() - start) if verdict == "searching" else first
        time.sleep(0.01)
    proven = time.process_time() - start
    while verdict != "failed" and (state := session.since(0)).get("design", {}).get("move") != state["move"]:
        time.sleep(0.05)
    return first, proven


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        (path := Path(folder, "study.yaml").resolve()).write_text(STUDY)
        with contextlib.closing(Session(path)) as session:
            _until_answered(session, "reload")  # which compiles what it needs, and reads the weather
            session.memory.years.clear()
            _, cold = _until_answered(session, "reload")
            times = [_until_answered(session, "set", values={key: text}) for key, text in MOVES.items()]
            first, proven = np.median(times, axis=0)
            yield ratio("The first answer to a move, over a first proof", first, cold, at_most=0.2)
            yield ratio("The proven answer to a move, over a first proof", proven, cold, at_most=0.5)

            for move in range(50):
                session.ask("set", values={FUEL: f"{1 + move / 50:g}"})
                time.sleep(0.03)
            _until_answered(session, "set", values={})
            design = hybridsize.load_study(session.draft.data).problem().size()
            is_right = f"{design.n_pv} PV panels" in session.since(0)["answer"]["html"]
            what = "Simulated years remembered after fifty quick moves"
            yield Row(what, len(session.memory), "years", at_most=memory.MOST_YEARS, is_right=is_right)
