"""The whole search: a tree for each combination of options and strategy, all held to one best design."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hybridsize.model.design import DesignSpace
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.optimizers.answer import Contender
from hybridsize.optimizers.exact.bounds import Bound
from hybridsize.optimizers.exact.bounds.battery_first import BatteryFirstBound
from hybridsize.optimizers.exact.bounds.strategies import StrategyBound
from hybridsize.optimizers.exact.coarse_to_fine import find_good_designs
from hybridsize.optimizers.exact.progress import Progress
from hybridsize.optimizers.exact.tree import OwnBoundTree, SimulatingTree, Tree
from hybridsize.study.control import Controller


class Outcome(NamedTuple):
    design: np.ndarray | None  # the best feasible one found
    objective: float  # infinite if there is none
    lower_bound: float
    proven: bool  # that the design is the best, or that there is none
    evaluations: int
    combination: int = 0
    contenders: tuple[Contender, ...] = ()


def solve(
    problems: Offers,
    limits: Sequence[float],
    max_evaluations: int,
    target_gap: float = 0,
    stricter: Mapping[str, np.ndarray] | None = None,
    known: Sequence[Outcome] = (),
) -> list[Outcome]:
    """The best design for each limit, spending at most `max_evaluations` on each.

    A design counts once for each of its simulated years, so that the limit stands for about the same time.
    The search starts from the designs that are `known`.
    """
    runs = min(max(len(problem.lifetime.runs) for problem in problems), max_evaluations)
    progress = Progress(problems[0], limits, max_evaluations // runs, target_gap, stricter)
    for each in known:
        if each.design is not None:
            problem, design = problems[each.combination], each.design[:, None]
            progress.for_combination(problem, each.combination).offer(design, problem.score(design))
    outcomes = search(problems, progress)
    return [outcome._replace(evaluations=outcome.evaluations * runs) for outcome in outcomes]


def search(problems: Offers, progress: Progress) -> list[Outcome]:
    combinations = [
        _Combination(problem, progress.for_combination(problem, k)) for k, problem in enumerate(problems)
    ]
    is_contest = sum(len(each.controllers) for each in combinations) > 1
    for each in combinations:
        each.progress.keep_runners_up(each.controllers if is_contest else ())
        each.find_good_designs(has_rivals=len(combinations) > 1)
    for each in combinations:
        each.trees = [
            (OwnBoundTree if bound.is_exact else SimulatingTree)(bound, each.progress)
            for bound in each.bounds
        ]
    left = grow([tree for each in combinations for tree in each.trees])

    outcomes, best = [], progress.best
    for k, combination in enumerate(best.combinations.tolist()):
        problem, design, objective = problems[combination], best.designs[:, k], float(best.objective[k, 0])
        if objective < np.inf and problem.space.searched[problem.space.genset]:
            # Further gensets are summed in another order, which moves the last bit.
            objective = float(problem.score(design[:, None]).minimised(problem.objective)[0])
        contenders = (
            contender for n, each in enumerate(combinations) for contender in each.contenders(n, k, objective)
        )
        outcomes.append(
            Outcome(
                design if objective < np.inf else None,
                objective,
                min(float(left[k]), objective),
                bool(left[k] == np.inf),
                int(progress.spent[k]),
                combination,
                tuple(contenders),
            )
        )
    return outcomes


def grow(trees: Sequence[Tree]) -> np.ndarray:
    """Grow the trees in turns. Returns the lower bound on what is left open, for each limit."""
    growing = trees
    while growing:
        growing = [tree for tree in growing if tree.step()]
    return np.min([tree.lower_bounds for tree in trees], axis=0)


class _Combination:
    """One combination of options, with all its controllers."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self.problem, self.progress, self.bounds = problem, progress, list(bounds_of(problem))
        self.trees: list[Tree] = []
        self.controllers = [controller for bound in self.bounds for controller in _covered_by(bound)]

    def find_good_designs(self, has_rivals: bool) -> None:
        """Battery-first's bound leads to its own best design, unless a rival's best cuts it short."""
        inexact = [bound for bound in self.bounds if not bound.is_exact]
        if inexact:
            controllers = [k for bound in inexact for k in bound.controllers]
            find_good_designs(inexact[0].problem, controllers, self.progress)
        for bound in self.bounds if has_rivals else ():
            if bound.is_exact:
                space = bound.problem.space
                find_good_designs(bound.problem, [int(space.least[space.controller])], self.progress)

    def contenders(self, number: int, limit: int, objective: float) -> Iterator[Contender]:
        """A box is closed only if none of its designs beats the best, whose `objective` so bounds them."""
        for tree in self.trees if self.progress.by_controller else ():
            for controller in _covered_by(tree.bound):
                own = self.progress.by_controller[controller]
                design = own.designs[:, limit] if own.objective[limit, 0] < np.inf else None
                yield Contender(number, controller, design, min(float(tree.lower_bounds[limit]), objective))


def _covered_by(bound: Bound) -> list[Controller]:
    return [bound.problem.space.controllers[k] for k in bound.controllers] or [bound.controller]


def bounds_of(problem: Problem) -> Iterator[Bound]:
    """Bounds that between them cover every design under every controller."""
    space = problem.space
    on_offer = dict(enumerate(space.controllers[: int(space.most[space.controller]) + 1]))
    for use in dict.fromkeys(controller.battery_use for controller in on_offer.values()):
        own = {k: controller.strategy for k, controller in on_offer.items() if controller.battery_use == use}
        if use in ("daily", "backup") and _richest_bank_bounds_the_bill(problem, use, own.values()):
            yield from _richest_bank_bounds(problem, own)
        else:  # what has no bound of its own is proven by prices
            yield Bound(problem.variant(space=_held_at(space, min(own))), tuple(own))


def _richest_bank_bounds_the_bill(problem: Problem, use: str, strategies: Iterable[str]) -> bool:
    """It has the least import in each step, and so the least peaks, if only the sources charge it."""
    meter = problem.simulation.meter
    if not (meter and meter.tariff):
        return True
    gensets_come_last = not problem.space.most[problem.space.genset] or set(strategies) == {"battery-first"}
    return use == "daily" and gensets_come_last and meter.tariff.rises_with_imports


def _richest_bank_bounds(problem: Problem, strategies: Mapping[int, str]) -> Iterator[Bound]:
    """`strategies` has those of some controllers, by their place on the axis."""
    space = problem.space
    gensets, first = space.axes[space.genset], _held_at(space, min(strategies))
    if not gensets.most or strategies[min(strategies)] == "battery-first":
        yield BatteryFirstBound(problem.variant(space=first))
        if not gensets.most or _strategy_is_moot(problem):
            return
    elif not gensets.least:
        yield BatteryFirstBound(problem.variant(space=first.bounded(space.genset, most=0)))
    with_genset = space.bounded(space.genset, least=gensets.least or gensets.step)
    for strategy in ("load-following", "cycle-charging"):
        if own := tuple(k for k, named in strategies.items() if named == strategy):
            yield StrategyBound(problem.variant(space=_held_at(with_genset, own[0])), own)


def _held_at(space: DesignSpace, controller: int) -> DesignSpace:
    return space.bounded(space.controller, controller, controller)


def _strategy_is_moot(problem: Problem) -> bool:
    """Whether no strategy can beat battery-first: the gensets never start, or have nothing to displace."""
    simulation = problem.simulation
    never_start = (simulation.load_kw * (1 + simulation.load_reserve) <= simulation.import_kw()).all()
    return bool(never_start) or not problem.parts & {"battery", "grid"}
