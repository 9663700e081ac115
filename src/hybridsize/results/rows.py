"""Size one system on one site with every optimizer, and make the rows that it adds to each table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hybridsize.model import hourly
from hybridsize.model.problem import Problem
from hybridsize.optimizers import exact
from hybridsize.optimizers.answer import Answer
from hybridsize.results import notes
from hybridsize.results.columns import COUNTS, FIGURES
from hybridsize.study.schema import Search

Row = dict[str, Any]
Tables = defaultdict[str, list[Row]]
_ROUNDING = 1e-10  # a gap this small is the optimum, reached by other arithmetic


def size(problem: Problem, limits: Sequence[float], search: Search, key: Row, warnings: list[str]) -> Tables:
    """`key` holds the site, system and scenario, and `warnings` go into every row's note.

    The exact search always runs, since every gap needs it.
    """
    tables: Tables = defaultdict(list)
    chosen = []
    for limit, proof in zip(limits, exact.optimize(problem, limits, search.max_evaluations), strict=True):
        answers = {"exact": proof}
        if search.metaheuristics:
            answers |= _metaheuristics(problem, search, key | {"max_lpsp": limit}, proof, tables)
        chosen += [
            (key | {"max_lpsp": limit, "optimizer": name}, answers[name]) for name in search.optimizers
        ]
    designs = [answer.counts for _, answer in chosen if answer.counts is not None]
    described = iter(_described(problem, np.array(designs).T) if designs else [])
    calendar = problem.dispatch.hours.years()
    for row_key, answer in chosen:
        row = row_key | {"status": answer.status, "gap": answer.gap, "evaluations": answer.evaluations}
        remarks = [answer.note]
        if answer.counts is not None:
            figures, costs = next(described)
            energy, years = _operation(problem, answer.counts, *calendar)
            row |= figures
            remarks += [*notes.on_design(problem, answer.counts), *_worst_year(years)]
            for table, rows in {"costs": costs, "energy": [energy], "years": years}.items():
                tables[table] += [row_key | more for more in rows]
        tables["summary"].append(row | {"note": " ".join(filter(None, remarks + warnings))})
    return tables


def _metaheuristics(
    problem: Problem, search: Search, key: Row, proof: Answer, tables: Tables
) -> dict[str, Answer]:
    """Each metaheuristic's best run. All runs are added to the tables."""
    from hybridsize.optimizers.metaheuristics.arena import run_all

    seed_key = key["site"], "-".join(sorted(problem.parts)), key["scenario"]
    answers = {}
    for name, runs in run_all(problem, key["max_lpsp"], search, seed_key).items():
        figures = problem.figures(np.array([run.counts for run in runs], dtype=float).T)
        feasible = np.array([run.feasible for run in runs])
        objective = np.where(feasible, figures[problem.objective], np.nan)
        gaps = (objective - proof.lower_bound) / np.maximum(np.abs(objective), 1e-300)
        gaps[np.abs(gaps) < _ROUNDING] = 0
        for k, run in enumerate(runs):
            run_key = key | {"optimizer": name, "run": k + 1}
            found = {column: figures[column][k] for column in (*COUNTS, "tac", "lcoe", "lpsp")}
            status = "feasible" if run.feasible else "infeasible"
            tables["runs"].append(
                run_key | found | {"status": status, "gap": gaps[k], "evaluations": run.evaluations}
            )
            steps = ("iteration", "evaluations", "best")
            tables["convergence"] += [
                run_key | dict(zip(steps, step, strict=True)) for step in run.history.tolist()
            ]
        if feasible.any():
            k = int(np.lexsort([figures["lpsp"], objective])[0])
            answers[name] = Answer("feasible", runs[k].counts, gaps[k], evaluations=runs[k].evaluations)
        else:
            fixed = proof.counts if proof.status == "infeasible" else None
            why = proof.note if proof.status != "optimal" else "One exists: the exact search finds it."
            note = f"No run found a feasible design. {why}".strip()
            answers[name] = Answer("infeasible", fixed, evaluations=runs[0].evaluations, note=note)
    return answers


def _described(problem: Problem, counts: np.ndarray) -> Iterator[tuple[Row, list[Row]]]:
    """Each design's summary figures, and its present cost by component and kind."""
    counts = counts.astype(float)
    figures = problem.figures(counts)
    breakdown = problem.costs.breakdown(counts, figures)
    for k in range(counts.shape[1]):
        costs: dict[str, Row] = defaultdict(dict)
        for (component, kind), amount in breakdown.items():
            costs[component][kind] = float(amount[k] if np.ndim(amount) else amount)
        yield (
            {name: figures[name][k].item() for name in FIGURES},
            [
                kinds
                | {"component": part, "npc": (npc := sum(kinds.values())), "tac": npc * problem.costs.crf}
                for part, kinds in costs.items()
                if any(kinds.values())
            ],
        )


def _operation(
    problem: Problem, counts: np.ndarray, years: list[int], edges: np.ndarray
) -> tuple[Row, list[Row]]:
    """A mean year's energy flows, and the reliability in each year of the run."""
    flows = hourly.flows(problem.dispatch, counts.astype(float), edges)
    lpsp = flows["unmet"] / flows["load"]
    return {f"{name}_kwh": flows[name].sum() * problem.dispatch.per_year for name in hourly.FLOWS}, [
        {"year": year, "lpsp": lpsp[k], "unmet_kwh": flows["unmet"][k], "worst": int(k == lpsp.argmax())}
        for k, year in enumerate(years)
    ]


def _worst_year(years: list[Row]) -> Iterator[str]:
    worst = next(year for year in years if year["worst"])
    if len(years) > 1 and worst["lpsp"] > 1e-9:
        yield f"The worst of {len(years)} years is {worst['year']}, at {100 * worst['lpsp']:.3g}% unmet."
