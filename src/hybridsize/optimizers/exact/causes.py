"""Why no design is feasible, in words."""

from functools import cached_property

import numpy as np

from hybridsize.model import BATTERY, Figures
from hybridsize.model.problem import LIMITS, NO_BOUND, TOLERANCE, Problem
from hybridsize.optimizers.exact.search import Outcome, solve
from hybridsize.study.components import SIZED

_EVALUATIONS = 3000  # for each question: an explanation should cost less than a proof
_FIGURES = {
    "max_fuel_cost": "The fuel cost a year",
    "min_renewable_fraction": "The renewable fraction",
    "max_capex": "The first cost",
}


def broken_limits(problem: Problem, counts: np.ndarray, figures: Figures, max_lpsp: float) -> str:
    """Each limit that one design breaks, and by how much. Empty if it is feasible."""
    sentences = []
    for key, excess in problem.excesses(counts, figures, max_lpsp).items():
        if not excess[0]:
            continue
        if key == "max_lpsp":
            sentences.append(
                f"The LPSP is {_percent(figures['lpsp'][0])}, and max_lpsp is {_percent(max_lpsp)}."
            )
        elif key in LIMITS:
            figure = figures[LIMITS[key][0]][0]
            sentences.append(f"{_FIGURES[key]} is {figure:.7g}, and {key} is {problem.limits[key]:.10g}.")
        else:
            sentences.append(f"The swing rule gives {counts[BATTERY, 0]:.0f} batteries, which breaks {key}.")
    return " ".join(sentences)


class Obstacles:
    """Finds what is in the way by lifting each bound and limit in turn, and seeking the lowest LPSP."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.restrictions = _restrictions(problem)

    def explain(self, max_lpsp: float) -> str:
        """The note for a limit that is proven out of reach."""
        return f"No design meets max_lpsp {_percent(max_lpsp)}: {self._cause(max_lpsp)}. {self._within_reach}"

    def _cause(self, max_lpsp: float) -> str:
        alone = [name for name, lpsp in self._each_lifted.items() if lpsp <= max_lpsp + TOLERANCE]
        if len(alone) == 1:
            return f"{alone[0]} is in the way"
        if alone:
            return f"{' and '.join(alone)} are in the way, and easing any one of them is enough"
        if self._all_lifted <= max_lpsp + TOLERANCE:
            return f"{' and '.join(self.restrictions)} are in the way together"
        return _nature(self.problem)

    @cached_property
    def _each_lifted(self) -> dict[str, float]:
        return {name: self._lowest_lpsp([name]).objective for name in self.restrictions}

    @cached_property
    def _all_lifted(self) -> float:
        return self._lowest_lpsp(list(self.restrictions)).objective if len(self.restrictions) > 1 else np.inf

    @cached_property
    def _within_reach(self) -> str:
        best = self._lowest_lpsp([])
        if best.counts is None:
            return "No LPSP is within reach." if best.proven else "No LPSP was found within reach."
        found = "" if best.objective - best.lower_bound <= 1e-4 * best.objective else " that was found"
        return f"The lowest LPSP{found} within reach is {_percent(best.objective)}."

    def _lowest_lpsp(self, lifted: list[str]) -> Outcome:
        problem = self.problem
        least, most, limits = problem.least.copy(), problem.most.copy(), dict(problem.limits)
        for name in lifted:
            key, axis = self.restrictions[name]
            if axis is None:
                del limits[key]
                continue
            least[axis] *= key == "max_count"
            most[axis] = most[axis] if key == "min_count" else NO_BOUND
        eased = problem.but(objective="lpsp", least=least, most=most, limits=limits)
        return solve(eased, [1.0], _EVALUATIONS)[0]


def _restrictions(problem: Problem) -> dict[str, tuple[str, int | None]]:
    """The key and axis of each bound and limit that the study sets, by the words that name it."""
    found: dict[str, tuple[str, int | None]] = {}
    for key, limit in problem.limits.items():
        words = "the fuel limit, " if key == "max_fuel_cost" else ""
        found[f"{words}{key} = {limit:.10g}{words[-2:-1]}"] = key, None
    for axis, (part, least, most) in enumerate(zip(SIZED, problem.least, problem.most, strict=True)):
        if part not in problem.parts:
            continue
        if 0 < least == most:
            found[f"components.{part}.count = {most:.0f}"] = "count", axis
            continue
        if most < NO_BOUND:
            found[f"components.{part}.max_count = {most:.0f}"] = "max_count", axis
        if least and (problem.limits or problem.derives_batteries):
            found[f"components.{part}.min_count = {least:.0f}"] = "min_count", axis
    return found


def _nature(problem: Problem) -> str:
    """What no number of units can mend."""
    parts, steps = problem.parts, problem.dispatch.steps
    if "grid" in parts:
        reasons = ["components.grid.outages"] * (not steps["up"].all())
        reasons += ["components.grid.import_limit_kw"] * (problem.components.grid.import_limit_kw is not None)
        return f"the rest of the system cannot cover what the grid leaves short under {' and '.join(reasons)}"
    sources = [{"pv": "sun", "wind": "wind"}[part] for part in ("pv", "wind") if part in parts]
    if not sources:
        return "the system has no source of energy. Add pv, wind, diesel or grid"
    if not (steps["pv"].any() or steps["wind"].any()):
        return f"there is no usable {' or '.join(sources)} all year. Check the weather, or add another source"
    if "battery" not in parts:
        when = "the night" if sources == ["sun"] else f"the hours with no {' or '.join(sources)}"
        return f"there is no storage for {when}. Add battery or diesel to the system"
    if problem.derives_batteries:
        return "no bank that the swing rule gives is enough. Set components.battery.sizing to search"
    return f"no bank lasts through the hours with no {' or '.join(sources)}. Check its initial_soc and losses"


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"
