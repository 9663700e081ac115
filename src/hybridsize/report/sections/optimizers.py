"""How near the metaheuristics come to the proven optimum."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hybridsize.optimizers.comparison import unequal_budgets
from hybridsize.report import columns, wording
from hybridsize.report.blocks import NO_SECTION, Block, Column, Figure, Section, Table, words
from hybridsize.report.charts import parts, style
from hybridsize.report.sections import costs
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.results import files
from hybridsize.results.answers import at_limit, lower_bounds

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
        return NO_SECTION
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
            *(results.glossary.column(name, tests[name]) for name in ("pairs", "statistic")),
            *(
                results.glossary.column(name, tests[name].clip(lower=1e-6), places=4)
                for name in ("p_value", "p_adjusted")
            ),
            words("Note", tests["note"]),
        ],
        warning=unequal_budgets(compared),
    )
    lead = "One is called better only where the corrected p is under 0.05."
    return Section("significance", "Do the optimizers differ?", lead, [table])


def _colours(site: Site, present: pd.Series) -> dict[str, str]:
    colours = style.colours_of(name for name in site.results.study["optimizers"] if name != "exact")
    return {name: colour for name, colour in colours.items() if name in set(present)}


def _bound(site: Site, system: str, runs: pd.DataFrame) -> tuple[list[float], str]:
    """The cost that no run can pass, if any, and its name. It is the optimum if a design reaches it."""
    rows = at_limit(site.summary, site.results.limit)
    is_reached = (rows.loc[rows["system"] == system, "gap"] == 0).any()
    cost = lower_bounds(runs, site.objective).max()
    return [cost] if np.isfinite(cost) else [], "proven optimum" if is_reached else "proven lower bound"


def median_progress(history: pd.DataFrame) -> pd.Series:
    """The median over runs of the best cost so far, by designs tried. No design yet counts as the worst."""
    best = history.pivot_table(index="evaluations", columns="run", values="best", aggfunc="min", dropna=False)
    median = best.ffill().fillna(np.inf).median(axis=1)
    median = median[np.isfinite(median)]
    kept = np.linspace(0, len(median) - 1, min(len(median), _POINTS)).round().astype(int)
    return median.iloc[np.unique(kept)]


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
    low = min([table["cost"].min(), *bound])
    height = max(1.1 * (table.loc[later, "cost"].max() - low), 0.02 * abs(low)) or 1
    y = parts.spanning(costs.axis(site), low - 0.05 * height, low + height)
    colour = parts.keyed("optimizer", _colours(site, table["optimizer"]))
    lines = {"x": parts.quantity("tried", "Designs tried"), "y": y, "color": colour}
    layers = [
        parts.layer("line", interpolate="step-after", strokeWidth=1.8, clip=True, encoding=lines),
        parts.layer("circle", size=90, opacity=0, clip=True, encoding=lines | {"tooltip": parts.TIP}),
        *(parts.rule("y", y, cost, f"The {name}\n{site.cost(cost)}") for cost in bound),
    ]
    yield Figure(
        f"convergence-{''.join(system.lower().split())}",
        f"Convergence: {wording.system(system)}",
        "The median of the runs' best cost so far." + f" The dashed line is the {name}." * len(bound),
        parts.chart(layers, 230, data=parts.records(table)),
    )


def _spread(site: Site, system: str, runs: pd.DataFrame) -> Figure:
    bound, name = _bound(site, system, runs)
    table = runs[["optimizer", "run"]].assign(cost=runs[site.objective])
    table["tip"] = [
        f"{optimizer}, run {run}\n{site.cost(cost)}\nGap: {wording.percent(gap, 2)}"
        for optimizer, run, cost, gap in table.assign(gap=runs["gap"]).itertuples(index=False)
    ]
    colours = _colours(site, runs["optimizer"])
    low = min([table["cost"].min(), *bound])
    high = max(table["cost"].max(), low + 0.01 * abs(low))  # where every run is the optimum too
    x = parts.spanning(costs.axis(site, tickCount=4), low, high, padding=12)
    scale = {"domain": list(colours), "paddingInner": 0.45}
    encoding = {
        "x": x,
        "y": {"field": "optimizer", "scale": scale, "axis": {"title": None, "grid": True}},
        "yOffset": {"field": "run", "type": "quantitative"},  # so that equal runs do not hide each other
        "color": parts.keyed("optimizer", colours) | {"legend": None},
        "tooltip": parts.TIP,
    }
    rules = [parts.rule("x", x, cost, f"The {name}\n{site.cost(cost)}") for cost in bound]
    dots = parts.layer("circle", table, size=55, opacity=0.75, encoding=encoding)
    return Figure(
        f"runs-{''.join(system.lower().split())}",
        f"Spread of runs: {wording.system(system)}",
        "A dot for each run that met the constraints." + f" The dashed line is the {name}." * len(bound),
        parts.chart([*rules, dots], max(90, min(250, 50 * len(colours)))),
    )


def _cost_columns(site: Site, rows: pd.DataFrame, *names: str) -> Iterator[Column]:
    """These are in the unit of the objective."""
    places = 5 if site.objective == "lcoe" and rows[names[0]].max() < 10 else None
    unit = site.glossary.entry(site.objective).unit
    return (site.glossary.column(name, rows[name], places=places) | {"unit": unit} for name in names)


def comparison(site: Site, rows: pd.DataFrame) -> Table:
    """`rows` are those of comparison.csv at one limit."""
    return Table(
        "comparison",
        "The optimizers compared",
        "Costs are over the feasible runs, and the designs tried are a run's mean. A gap is the share of a "
        "cost that is above the proven bound.",
        [
            columns.system(rows),
            words("Optimizer", rows["optimizer"], menu=True),
            *(site.glossary.column(name, rows[name]) for name in ("rank", "feasible_runs")),
            *_cost_columns(site, rows, "mean", "std", "best", "worst"),
            site.glossary.column("mean_gap", rows["mean_gap"]),
            *(site.glossary.column(name, rows[name], places=0) for name in ("share_optimal", "evaluations")),
        ],
        warning=unequal_budgets(rows),
    )


def _ranking(site: Site) -> Iterator[Table]:
    rows = site.at_limit("ranking").sort_values("rank", kind="stable")
    if len(rows) > 1 and len(site.systems) > 1:
        shown = [
            *site.glossary.columns(rows, ["optimizer", "rank"]),
            *_cost_columns(site, rows, "mean_of_means"),
        ]
        caption = "By the mean over systems of each optimizer's mean cost."
        warning = unequal_budgets(site.at_limit("comparison"))
        yield Table("ranking", "Ranking over all systems", caption, shown, warning=warning)
