"""pymoo's algorithms as optimizers, and its NSGA-II scored against a proven front. pymoo is optional."""

import inspect
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from pydantic import Field

from hybridsize.errors import InputError
from hybridsize.optimizers.metaheuristics.algorithms import Evolution
from hybridsize.optimizers.metaheuristics.trial import Scored, Trial

NSGA2 = "nsga2"
_SINGLE_OBJECTIVE = """brkga.BRKGA cmaes.CMAES de.DE direct.DIRECT es.ES g3pcx.G3PCX ga.GA ga_niching.NicheGA
    isres.ISRES nelder.NelderMead nrbo.NRBO pattern.PatternSearch pso.PSO pso_ep.EPPSO
    random_search.RandomSearch sres.SRES"""
# By the name in a study, each class under `pymoo.algorithms`.
CLASSES = {NSGA2: "moo.nsga2.NSGA2"} | {
    f"pymoo-{path.partition('.')[0].replace('_', '-')}": f"soo.nonconvex.{path}"
    for path in _SINGLE_OBJECTIVE.split()
}
_REFERENCE = 1.1  # of the hypervolume, where the proven front spans 0 to 1 in both objectives


class Settings(Evolution):
    """Any of pymoo's algorithms. One that sets its own population still gets as many evaluations."""

    arguments: dict[str, Any] = Field(default={})
    """Further arguments of pymoo's class, such as `{variant: DE/rand/1/bin}`."""


def drive(name: str, settings: Settings, trial: Trial, simulate: Callable[[np.ndarray], Scored]) -> None:
    """One run with the study's objective."""

    def evaluate(x: np.ndarray) -> dict[str, np.ndarray]:
        scores, admitted = np.full(len(x), np.finfo(float).max), trial.admit(x)
        if len(admitted):
            scores[: len(admitted)] = trial.record(admitted, simulate(admitted))
        return {"F": scores}

    _minimised(name, settings, trial, evaluate)


def against_front(
    settings: Settings, trial: Trial, simulate: Callable[[np.ndarray], np.ndarray], proven: np.ndarray
) -> dict[str, float]:
    """One run of NSGA-II. `proven` has both objectives, and `simulate` gives those and the violation."""
    from pymoo.indicators.hv import HV
    from pymoo.indicators.igd import IGD

    def scaled(objectives: np.ndarray) -> np.ndarray:
        return (objectives - proven.min(axis=0)) / np.ptp(proven, axis=0)

    def evaluate(x: np.ndarray) -> dict[str, np.ndarray]:
        figures = simulate(trial.clip(x))
        return {"F": scaled(figures[:, :2]), "G": figures[:, 2:]}

    result = _minimised(NSGA2, settings, trial, evaluate, n_obj=2, n_ieq_constr=1)
    row = {"evaluations": result.algorithm.evaluator.n_eval, "hypervolume": 0.0}
    if result.F is None:  # no design was feasible
        return row
    volume = HV(ref_point=np.full(2, _REFERENCE))
    return row | {
        "hypervolume": volume(result.F) / volume(scaled(proven)),
        "igd": IGD(scaled(proven))(result.F),
    }


def _minimised(
    name: str, settings: Settings, trial: Trial, evaluate: Callable[[np.ndarray], Any], **sizes: int
) -> Any:
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Sizing(Problem):  # type: ignore[misc]
        def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out.update(evaluate(x))

    # Positions are rounded, so this margin gives the end counts as much room as the others.
    problem = Sizing(n_var=len(trial.lower), xl=trial.lower - 0.49, xu=trial.upper + 0.49, **sizes)
    module, _, class_name = CLASSES[name].rpartition(".")
    kind = getattr(import_module(f"pymoo.algorithms.{module}"), class_name)
    takes = inspect.signature(kind).parameters
    own = {"pop_size": settings.population, "sampling": trial.first(settings.population)}
    own = {key: value for key, value in own.items() if key in takes and "pop_size" in takes}
    evaluations = trial.budget or settings.population * (settings.iterations + 1)
    seed = int(trial.rng.integers(1, 2**31))
    try:
        return minimize(problem, kind(**own | settings.arguments), ("n_eval", evaluations), seed=seed)
    except Exception as error:
        raise InputError(
            f"pymoo stopped with {type(error).__name__}: {error}. Check its population and arguments, or "
            "choose another algorithm."
        ) from error
