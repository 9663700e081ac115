"""Size one system on one site with every optimizer, and make the rows that it adds to each table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hybridsize.finance import streams
from hybridsize.model import flows, offers
from hybridsize.model.design import Designs
from hybridsize.model.figures import Figures
from hybridsize.model.offers import Offers
from hybridsize.model.problem import Problem
from hybridsize.notes import Kind, Note, of_text
from hybridsize.optimizers import exact
from hybridsize.optimizers.answer import Answer
from hybridsize.optimizers.exact import foresight
from hybridsize.results import bills, financing, fronts, notes, quantities, subsystems
from hybridsize.results.answers import MEETS
from hybridsize.results.baseline import Baseline
from hybridsize.results.columns import BY_PROJECT_YEAR, TABLES, Row
from hybridsize.results.designs import as_columns, held
from hybridsize.study.schema import Search

Tables = defaultdict[str, list[Row]]
_ROUNDING = 1e-10  # a gap this small is the optimum, reached by other arithmetic


def size(
    problems: Offers,
    limits: Sequence[float],
    search: Search,
    key: Row,
    warnings: list[str],
    baselines: Mapping[float, Baseline] | None = None,
    plants: Sequence[Row] | None = None,
    proofs: Sequence[Answer] = (),
) -> Tables:
    """The design and its finance in one step. `plants` are those to hold, as for `of_same_plants`."""
    if plants is None:
        tables = designed(problems, limits, search, key, warnings, baselines, proofs)
    else:
        tables = of_same_plants(problems, plants, key, warnings, baselines)
    finished = financing.finished(tables.pop("sized"), financing.Terms.of(problems[0].setup))
    tables.update({name: rows for name, rows in finished.items() if name in TABLES})
    return tables


def designed(
    problems: Offers,
    limits: Sequence[float],
    search: Search,
    key: Row,
    warnings: list[str],
    baselines: Mapping[float, Baseline] | None = None,
    proofs: Sequence[Answer] = (),
) -> Tables:
    """All that does not depend on `finance`. The summary's rows are left under `sized`, as data that JSON can
    hold, for `financing.finished`.

    `key` holds the site, system and scenario, and `warnings` go into every row's note. `baselines` has one
    for each limit. Every gap needs the exact search, so it runs unless its `proofs` are given.
    """
    tables: Tables = defaultdict(list)
    chosen: list[tuple[Row, Answer]] = []
    proofs = proofs or exact.optimize(problems, limits, search.max_evaluations, search.target_gap)
    for limit, proof in zip(limits, proofs, strict=True):
        answers = {"exact": proof}
        own_key = key | {"max_lpsp": limit, "optimizer": "exact"}
        tables["choices"] += [own_key | row for row in _contenders(problems, proof)]
        if search.metaheuristics:
            answers |= _metaheuristics(problems, search, key | {"max_lpsp": limit}, proof, tables)
        chosen += [
            (key | {"max_lpsp": limit, "optimizer": name}, answers[name]) for name in search.optimizers
        ]
    if key.get("scenario") == "base":
        for own_key, points in fronts.of_limits(problems, dict(zip(limits, proofs, strict=True)), search):
            tables["fronts"] += [
                key | own_key | row for row in fronts.rows(problems, str(own_key["front"]), points)
            ]
            tables["front_runs"] += fronts.nsga2_runs(problems, key | own_key, points, search)
    is_given = all(problem.space.is_given for problem in problems)
    for row_key, answer in chosen:
        row: Row = row_key | {
            "status": answer.status,
            "gap": answer.gap,
            "evaluations": int(answer.evaluations),
        }
        sized: Row = {
            "summary": row,
            "notes": [Note(Kind.GIVEN)] * is_given + [*answer.notes],
            "warnings": warnings,
        }
        if answer.design is not None:
            baseline = (baselines or {}).get(row_key["max_lpsp"])
            for table, rows in _describe(
                sized, problems[answer.combination], answer.design, baseline
            ).items():
                tables[table] += [row_key | more for more in rows]
        else:
            sized["notes"] += notes.on_a_missed_budget(problems[answer.combination])
        tables["sized"].append(sized)
    if not problems[0].setup.same_plant:
        _say_what_could_be_saved(problems, search, tables["sized"])
    for sized in tables["sized"]:
        sized["notes"] = [note.stored() for note in sized["notes"]]
    return tables


def of_same_plants(
    problems: Offers,
    plants: Sequence[Row],
    key: Row,
    warnings: list[str],
    baselines: Mapping[float, Baseline] | None = None,
) -> Tables:
    """As `designed`, for the design of each of the base scenario's summary rows."""
    tables: Tables = defaultdict(list)
    for plant in plants:
        own_key = key | {name: plant[name] for name in ("max_lpsp", "optimizer")}
        if pd.isna(plant.get("tac")):
            row = own_key | {"status": plant["status"], "evaluations": 0}
            notes = [Note(Kind.NO_PLANT_TO_HOLD).stored()]
            tables["sized"].append({"summary": row, "notes": notes, "warnings": warnings})
            continue
        problem = held(problems[offers.number_of(problems, plant["choices"])], plant)
        own = designed([problem], [plant["max_lpsp"]], Search(), key, warnings, baselines)
        (sized,) = own.pop("sized")
        sized["summary"] |= own_key
        sized["notes"].append(Note(Kind.SAME_PLANT).stored())
        for table, rows in own.items():
            tables[table] += [row | own_key for row in rows]
        tables["sized"].append(sized)
    return tables


def _figures(problems: Offers, found: Sequence[tuple[int, np.ndarray]]) -> list[Row]:
    """The summary's figures for designs, each given with its combination of options."""
    rows: list[Row] = [{} for _ in found]
    for number in dict.fromkeys(number for number, _ in found):
        own = [k for k, (other, _) in enumerate(found) if other == number]
        problem, designs = problems[number], np.array([found[k][1] for k in own]).T
        for name, values in as_columns(problem, designs, problem.score(designs, in_detail=True)).items():
            for k, value in zip(own, values.tolist(), strict=True):
                rows[k][name] = value
    return rows


def _contenders(problems: Offers, proof: Answer) -> Iterator[Row]:
    found = [(each.combination, each.design) for each in proof.contenders if each.design is not None]
    figures = iter(_figures(problems, found))
    winner = None
    if proof.design is not None and proof.status != "infeasible":
        winner = proof.combination, *problems[proof.combination].space.by_controller(proof.design[:, None])
    for number, controller, design, lower_bound in proof.contenders:
        yield ({} if design is None else next(figures)) | {
            "choices": problems[number].choices,
            "dispatch": controller.strategy,
            "setpoint_soc": controller.setpoint_soc,
            "chosen": int((number, controller) == winner),
            "lower_bound": lower_bound if lower_bound < np.inf else None,
        }


def _say_what_could_be_saved(problems: Offers, search: Search, sized: list[Row]) -> None:
    """By a better controller, and by a part of the system."""
    problem = problems[0]
    meeting = [(each["summary"], each["notes"]) for each in sized if each["summary"]["status"] in MEETS]
    highest: dict[float, float] = {}
    for row, _ in meeting:
        highest[row["max_lpsp"]] = max(row[problem.objective], highest.get(row["max_lpsp"], -np.inf))
    with_foresight = dict(
        zip(highest, foresight.least_objectives(problems, list(highest), search.target_gap), strict=True)
    )
    parts = subsystems.cheapest_parts(problems, highest, search)
    for row, own_notes in meeting:
        limit, objective = row["max_lpsp"], row[problem.objective]
        row["controller_gap"] = _gap(objective, with_foresight[limit])
        if limit in parts and parts[limit].beats(objective):
            own_notes.insert(0, parts[limit].note)


def _metaheuristics(
    problems: Offers, search: Search, key: Row, proof: Answer, tables: Tables
) -> dict[str, Answer]:
    """Each metaheuristic's best run. All runs are added to the tables."""
    from hybridsize.optimizers.metaheuristics.lockstep import run_all

    problem, axes = problems[0], len(problems[0].space.axes)
    seed_key = key["site"], "-".join(sorted(problem.parts)), key["scenario"]
    answers = {}
    for name, runs in run_all(problems, key["max_lpsp"], search, seed_key).items():
        found = [(int(run.design[axes:].sum()), run.design[:axes]) for run in runs]  # see `simulate`
        figures = _figures(problems, found)
        feasible = np.array([run.feasible for run in runs])
        objective = np.where(feasible, [row[problem.objective] for row in figures], np.nan)
        gaps = _gap(objective, proof.lower_bound)
        for k, run in enumerate(runs):
            run_key = key | {"optimizer": name, "run": k + 1}
            status = "feasible" if run.feasible else "infeasible"
            tables["runs"].append(
                run_key | figures[k] | {"status": status, "gap": gaps[k], "evaluations": run.evaluations}
            )
            steps = ("iteration", "evaluations", "best")
            tables["convergence"] += [
                run_key | dict(zip(steps, step, strict=True)) for step in run.history.tolist()
            ]
        if feasible.any():
            k = int(np.lexsort([np.array([row["lpsp"] for row in figures]), objective])[0])
            answers[name] = Answer(
                "feasible", found[k][1], gaps[k], evaluations=runs[k].evaluations, combination=found[k][0]
            )
        else:
            fixed = proof.design if proof.status == "infeasible" else None
            why = (Note(Kind.NO_FEASIBLE_RUN, exists=proof.status == "optimal"), *proof.notes)
            answers[name] = Answer(
                "infeasible", fixed, evaluations=runs[0].evaluations, notes=why, combination=proof.combination
            )
    return answers


def _gap(objective: Any, lower_bound: float) -> Any:
    gap = (objective - lower_bound) / np.maximum(np.abs(objective), 1e-300)
    return np.where(np.abs(gap) < _ROUNDING, 0, gap)[()]


def _describe(
    sized: Row, problem: Problem, counts: np.ndarray, baseline: Baseline | None
) -> dict[str, list[Row]]:
    """Adds one design's figures, notes and streams to its sized row. Returns its rows of the other tables."""
    design, row = counts[:, None], sized["summary"]
    figures = problem.score(design, in_detail=True)
    row |= {name: values.tolist()[0] for name, values in as_columns(problem, design, figures).items()}
    energy, years = _operation(problem, counts, *problem.hours.years)
    sized["notes"] += notes.on_design(problem, counts, figures)
    sized["notes"] += notes.on_weather_years(years, row["max_lpsp"])
    own = streams.of_design(problem, design, figures)
    sized["streams"] = own.stored()
    if baseline and baseline.streams:
        savings, saved = baseline.saving(row, own)
        row |= savings
        sized["saved"] = saved.tolist()
        sized["notes"] += of_text(problem.setup.saving_note)
    return {
        "costs": _costs(problem, design, figures),
        "energy": [energy],
        "bills": bills.monthly(problem, design, "summary"),
        "years": years,
        "quantities": list(quantities.bill(problem, design, figures)),
        "lifetime": list(_project_years(problem, figures)),
    }


def _project_years(problem: Problem, figures: Figures) -> Iterator[Row]:
    """The rows of lifetime.csv, for a batch of one design. There are none if every year is the same."""
    lifetime = problem.lifetime
    if lifetime.is_steady:
        return
    by_year = problem.by_project_year(figures)
    for k in range(len(lifetime.by_year)):
        year = {"year": k + 1, "simulated": int(k + 1 in lifetime.simulated_years)}
        fuel_unit = problem.genset.fuel_unit if problem.has_genset else ""
        yield (
            year | {name: getattr(by_year, name)[k, 0] for name in BY_PROJECT_YEAR} | {"fuel_unit": fuel_unit}
        )


def _costs(problem: Problem, design: Designs, figures: Figures) -> list[Row]:
    """The present cost of a batch of one, by component and kind."""
    by_component: dict[str, Row] = defaultdict(dict)
    for (component, kind), amount in problem.costs.breakdown(problem.counts(design), figures).items():
        by_component[component][kind] = float(np.sum(amount))
    return [
        kinds | {"component": part, "npc": (npc := sum(kinds.values())), "tac": npc * problem.costs.crf}
        for part, kinds in by_component.items()
        if any(kinds.values())
    ]


def _operation(
    problem: Problem, design: np.ndarray, years: list[int], edges: np.ndarray
) -> tuple[Row, list[Row]]:
    """A mean year's energy flows, and the reliability in each year of the run."""
    kwh = flows.in_the_mean_year(problem, design, edges)
    lpsp = kwh["unmet"] / kwh["load"]
    return {
        f"{name}_kwh": kwh[name].sum() * problem.simulation.per_year / problem.hours.step_hours
        for name in flows.meanings(problem.components)
    }, [
        {"year": year, "lpsp": lpsp[k], "unmet_kwh": kwh["unmet"][k], "worst": int(k == lpsp.argmax())}
        for k, year in enumerate(years)
    ]
