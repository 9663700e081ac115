"""What a connection ramp and classes of customer add to a proof, over load growth alone."""

from collections.abc import Iterator
from functools import partial

import hybridsize
from benchmarks.problems import village_study
from benchmarks.rows import Row, ratio, seconds
from hybridsize.model.offers import Offers
from hybridsize.optimizers.exact import optimize
from hybridsize.study.schema import Search

HOMES = {"shape": "village", "daily_kwh": 0.5, "per": "connection"}
MILL = {"shape": "commercial", "daily_kwh": 60}
GROWING = {"load": [HOMES, MILL]}
CONNECTING = {"connection_ramp": [0.4, 0.75, 0.92, 1], "load": [HOMES, MILL | {"growth": 0, "from_year": 3}]}
AGEING = {"pv": {"degradation": 0.005}, "battery": {"end_of_life_capacity": 0.8}}


def run() -> Iterator[Row]:
    for preset, system in (
        ("default", "pv-wind-battery"),
        ("default", "pv-diesel-battery"),
        ("minigrid", "pv-diesel-battery"),
    ):
        times = seconds(*(partial(_prove, _posed(preset, system, site)) for site in (CONNECTING, GROWING)))
        yield ratio(f"A ramp and classes over growth alone, for {system} under {preset}", *times, at_most=2)


def _posed(preset: str, system: str, site: dict[str, object]) -> Offers:
    study = village_study(
        preset=preset, systems=system, components=AGEING, load_growth={"rate": 0.05, "years": 7}
    )
    own = {f"sites.malta.{key}": value for key, value in ({"connections": 480} | site).items()}
    return hybridsize.load_study(study, own).problem()._problems


def _prove(offers: Offers) -> None:
    (answer,) = optimize(offers, [0.01], Search().max_evaluations)
    assert answer.status == "optimal"
