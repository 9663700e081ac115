"""The other systems, limits and scenarios to which a reader can switch the page."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

from hybridsize.report import wording
from hybridsize.report.blocks import MOST_CARDS, Section
from hybridsize.report.sections import overview
from hybridsize.report.site import Site
from hybridsize.report.stored import Results

MOST_PLANTS = 36  # each is about 60 kB of the page, and a fifth of a second to draw
FOLLOWING = ("plant", "equipment", "costs", "baseline", "finance", "lifetime", "operation")  # the sections


@dataclass
class Case:
    name: str
    summary: Section | None  # if it has cards
    sections: dict[str, Section | str]  # by their ids. A text names the case that has the same section


@dataclass
class Switch:
    menus: dict[str, list[str]]  # the first choice of each is the report's own answer
    cases: list[Case]


def switch(results: Results, sections_of: Callable[[Site], list[Section]]) -> Switch:
    """Every combination if there are few. Or else those that differ in one way, as far as there is room."""
    systems, limits = results.study["systems"], results.summary["max_lpsp"].unique().tolist()
    axes: list[list[Any]] = [
        ["", *systems] if len(systems) > 1 else [""],
        list(dict.fromkeys([results.limit, *limits])),
        ["base", *results.study["scenarios"]],
    ]
    has_cards = len(results.sites) <= MOST_CARDS and not results.programme
    room = MOST_PLANTS // shown if (shown := len(results.sites if has_cards else results.detailed)) else 0
    if len(systems) * len(axes[1]) * len(axes[2]) <= room:
        choices = list(product(*(range(len(axis)) for axis in axes)))[1:]
    else:
        steps = sorted((k, number) for number, axis in enumerate(axes) for k in range(1, len(axis)))[:room]
        choices = [tuple(k * (other == number) for other in range(len(axes))) for k, number in steps]
        axes = [axis[: 1 + max((each[k] for each in choices), default=0)] for k, axis in enumerate(axes)]

    # The cheapest system is one of the named ones too, and the page holds its sections once.
    drawn = {
        (name, results.answers.at[name, "system"], results.limit, "base"): "first"
        for name in results.detailed
    }
    cases = []
    for choice in choices:
        name, (system, limit, scenario) = (
            "-".join(map(str, choice)),
            (a[k] for a, k in zip(axes, choice, strict=True)),
        )
        own = results.in_case(system, limit, scenario)
        case = Case(name, overview.summary(own) if has_cards else None, {})
        for number, site in enumerate(results.detailed, 1):
            first = drawn.setdefault((site, own.answers.at[site, "system"], limit, scenario), name)
            if first == name:
                case.sections |= {f"site-{number}-{each.name}": each for each in sections_of(Site(own, site))}
            else:
                case.sections |= {f"site-{number}-{section}": first for section in FOLLOWING}
        cases.append(case)
    menus = {
        "System": [wording.system(system) if system else "The cheapest" for system in axes[0]],
        "Unmet load": [f"At most {wording.percent(limit, 6)}" for limit in axes[1]],
        "Scenario": axes[2],
    }
    return Switch(menus, cases)
