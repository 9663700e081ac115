"""How near the metaheuristics come to the proven optimum."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hybridsize.optimizers.comparison import unequal_budgets
from hybridsize.report import choice, columns, wording
from hybridsize.report.blocks import Block, Figure, Section, Spec, Table, numbers, words
from hybridsize.report.charts import parts, style
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.results import files

_POINTS = 80  # of each line of convergence


def section(site: Site) -> Section:
    runs = site.at_limit("runs")
    blocks: list[Block] = []
    for system, own in runs[runs["status"] == "feasible"].groupby("system", sort=False):
        blocks += [*_convergence(site, str(system), own), _spread(site, str(system), own)]
    if not runs.empty:
        blocks += [comparison(site, site.at_limit("comparison")), *_ranking(site)]
    lead = (
        f"Each metaheuristic ran {wording.counted(site.results.study['runs'], 'time')} on each system. "
        f"This is the base case, with {wording.limit(site.results.limit)}."
    )
    return Section("optimizers", "Optimizers", lead, blocks)


def significance(results: Results) -> Section:
    """The tests, which take every site, system, scenario and limit together."""
    tests = files.read(results.folder / "significance.csv")
    is_pair = tests["test"] == "wilcoxon"
    if not is_pair.any():
        return Section("significance", "", "", [])
    compared = files.read(results.folder / "comparison.csv")
    is_unequal = [
        bool(unequal_budgets(compared[compared["optimizer"].isin(pair)]))
        for pair in zip(tests["optimizer"], tests["other"], strict=True)
    ]
    verdicts = tests["better"].mask(
        (tests["better"] != "") & np.array(is_unequal), tests["better"] + ", at unequal budgets"
    )
    table = Table(
        "significance",
        "Tests on the gaps of all runs",
        "Friedman's test of all optimizers, and Wilcoxon's of each two with Holm's correction.",
        [
            words("Optimizers", (tests["optimizer"] + " and " + tests["other"]).where(is_pair, "All")),
            words("Better", verdicts),
            numbers("Paired runs", "", tests["pairs"], 0),
            numbers("Statistic", "", tests["statistic"], 1),
            numbers("p", "", tests["p_value"].clip(lower=1e-6), 4),
            numbers("p, corrected", "", tests["p_adjusted"].clip(lower=1e-6), 4),
            words("Note", tests["note"]),
        ],
        warning=unequal_budgets(compared),
    )
    lead = "One is called better only where the corrected p is under 0.05."
    return Section("significance", "Do the optimizers differ?", lead, [table])


def _colours(site: Site, present: pd.Series) -> dict[str, str]:
    colours = style.colours_of(name for name in site.results.study["optimizers"] if name != "exact")
    return {name: colour for name, colour in colours.items() if name in set(present)}


def _bound(site: Site, system: str, runs: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The line that no run can pass, and its name. It is the optimum if a design is known to reach it."""
    rows = choice.at_limit(site.summary, site.results.limit)
    name = (
        "proven optimum" if (rows.loc[rows["system"] == system, "gap"] == 0).any() else "proven lower bound"
    )
    cost = choice.lower_bounds(runs, site.objective).max()
    tip = f"The {name}\n{site.cost(cost)}"
    return pd.DataFrame({"cost": [cost], "tip": [tip]}).loc[[bool(np.isfinite(cost))]], name


def median_progress(history: pd.DataFrame) -> pd.Series:
    """The median over runs of the best cost so far, by designs tried. No design yet counts as the worst."""
    best = history.pivot_table(index="evaluations", columns="run", values="best", aggfunc="min", dropna=False)
    median = best.ffill().fillna(np.inf).median(axis=1)
    median = median[np.isfinite(median)]
    return median.iloc[
        np.unique(np.linspace(0, len(median) - 1, min(len(median), _POINTS)).round().astype(int))
    ]


def _convergence(site: Site, system: str, runs: pd.DataFrame) -> Iterator[Figure]:
    history = site.at_limit("convergence")
    table = pd.DataFrame(
        {
            "optimizer": name,
            "tried": tried,
            "cost": cost,
            "tip": f"{name}\nAfter {tried:,} designs\n{site.cost(cost)}",
        }
        for name, own in history[history["system"] == system].groupby("optimizer", sort=False)
        for tried, cost in median_progress(own).items()
    )
    if table.empty:
        return
    bound, name = _bound(site, system, runs)
    # The first guesses can cost many times the optimum, and would hide the rest.
    later = table["tried"] >= table.groupby("optimizer")["tried"].transform("max") / 10
    low = min([table["cost"].min(), *bound["cost"]])
    height = max(1.1 * (table.loc[later, "cost"].max() - low), 0.02 * abs(low)) or 1
    y = parts.quantity("cost", wording.cost_title(site.objective, site.currency))
    y["scale"] = {"domain": [low - 0.05 * height, low + height], "nice": False, "zero": False}
    colour = parts.keyed("optimizer", _colours(site, table["optimizer"]))
    lines = {"x": parts.quantity("tried", "Designs tried"), "y": y, "color": colour}
    layers: list[Spec] = [
        {
            "mark": {"type": "line", "interpolate": "step-after", "strokeWidth": 1.8, "clip": True},
            "encoding": lines,
        },
        {
            "mark": {"type": "circle", "size": 90, "opacity": 0, "clip": True},
            "encoding": lines | {"tooltip": parts.TIP},
        },
        {
            "data": parts.records(bound),
            "mark": {"type": "rule", "color": style.INK, "strokeDash": [5, 4], "strokeWidth": 1.5},
            "encoding": {"y": y, "tooltip": parts.TIP},
        },
    ]
    yield Figure(
        f"convergence-{_file_name(system)}",
        f"Convergence: {wording.system(system)}",
        "The median of the runs' best cost so far."
        + ("" if bound.empty else f" The dashed line is the {name}."),
        parts.chart(layers, 230, data=parts.records(table)),
    )


def _spread(site: Site, system: str, runs: pd.DataFrame) -> Figure:
    bound, name = _bound(site, system, runs)
    tips = [
        wording.lines(
            f"{run['optimizer']}, run {run['run']}",
            site.cost(run[site.objective]),
            f"Gap: {wording.percent(run['gap'], 2)}",
        )
        for _, run in runs.iterrows()
    ]
    table = pd.DataFrame(
        {"optimizer": runs["optimizer"], "run": runs["run"], "cost": runs[site.objective], "tip": tips}
    )
    colours = _colours(site, runs["optimizer"])
    x = parts.quantity("cost", wording.cost_title(site.objective, site.currency), tickCount=4)
    low = min([table["cost"].min(), *bound["cost"]])
    high = max(table["cost"].max(), low + 0.01 * abs(low))  # where every run is the optimum too
    x["scale"] = {"domain": [low, high], "zero": False, "padding": 12, "nice": False}
    layers: list[Spec] = [
        {
            "data": parts.records(bound),
            "mark": {"type": "rule", "color": style.INK, "strokeDash": [5, 4], "strokeWidth": 1.5},
        },
        {
            "mark": {"type": "circle", "size": 55, "opacity": 0.75},
            "encoding": {
                "y": {
                    "field": "optimizer",
                    "scale": {"domain": list(colours), "paddingInner": 0.45},
                    "axis": {"title": None, "grid": True},
                },
                "yOffset": {
                    "field": "run",
                    "type": "quantitative",
                },  # so that equal runs do not hide each other
                "color": parts.keyed("optimizer", colours) | {"legend": None},
            },
        },
    ]
    encoding = {"x": x, "tooltip": parts.TIP}
    return Figure(
        f"runs-{_file_name(system)}",
        f"Spread of runs: {wording.system(system)}",
        "A dot for each run that met the constraints."
        + ("" if bound.empty else f" The dashed line is the {name}."),
        parts.chart(
            layers, max(90, min(250, 50 * len(colours))), data=parts.records(table), encoding=encoding
        ),
    )


def _file_name(system: str) -> str:
    return "".join(system.lower().split())


def comparison(site: Site, rows: pd.DataFrame) -> Table:
    """`rows` are those of comparison.csv at one limit."""
    costs = {"mean": "Mean", "std": "Deviation", "best": "Best", "worst": "Worst"}
    places = 5 if site.objective == "lcoe" and rows["mean"].max() < 10 else None
    unit = f"{site.currency} {wording.COSTS[site.objective][1]}"
    return Table(
        "comparison",
        "The optimizers compared",
        "Over the feasible runs. A gap is the share of a cost that is above the proven bound.",
        [
            columns.system(rows),
            words("Optimizer", rows["optimizer"], menu=True),
            numbers("Rank", "", rows["rank"], 0),
            numbers("Feasible", "runs", rows["feasible_runs"], 0),
            *(numbers(label, unit, rows[name], places) for name, label in costs.items()),
            numbers("Mean gap", "%", 100 * rows["mean_gap"], 2),
            numbers("At optimum", "% of runs", 100 * rows["share_optimal"], 0),
            numbers("Designs tried", "a run", rows["evaluations"], 0),
        ],
        warning=unequal_budgets(rows),
    )


def _ranking(site: Site) -> Iterator[Table]:
    rows = site.at_limit("ranking").sort_values("rank", kind="stable")
    if len(rows) > 1 and len(site.systems) > 1:
        unit = f"{site.currency} {wording.COSTS[site.objective][1]}"
        yield Table(
            "ranking",
            "Ranking over all systems",
            "By the mean over systems of each optimizer's mean cost.",
            [
                words("Optimizer", rows["optimizer"]),
                numbers("Rank", "", rows["rank"], 0),
                numbers("Mean of means", unit, rows["mean_of_means"]),
            ],
            warning=unequal_budgets(site.at_limit("comparison")),
        )
