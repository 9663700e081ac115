"""What a site's answer would cost at each value of a second figure."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.report import columns, wording
from hybridsize.report.blocks import NO_SECTION, Block, Figure, Section, Table, numbers, words
from hybridsize.report.charts import parts, style
from hybridsize.report.sections import costs
from hybridsize.report.site import Site
from hybridsize.results import fronts


def section(site: Site) -> Section:
    if not site.results.study.get("fronts"):
        return NO_SECTION
    blocks: list[Block] = []
    for figure, rows in site.at_limit("fronts").groupby("front", sort=False):
        systems = {
            str(name): fronts.read(own, site.objective) for name, own in rows.groupby("system", sort=False)
        }
        told = [systems[name] for name in fronts.worth_reading(rows, site.answer["system"], site.objective)]
        blocks.append(_figure(site, str(figure), pd.concat(systems.values()), told))
        blocks += [_table(site, str(figure), own) for own in told]
    lead = (
        "A proven point is its system's cheapest design that reaches that value, within the study's other "
        "constraints. A front's knee is where it turns from cheap gains to expensive ones."
    )
    return Section("fronts", "Trade-offs", lead, [*blocks, *_nsga2(site)])


def _nsga2(site: Site) -> Iterator[Table]:
    if (runs := site.at_limit("front_runs")).empty:
        return
    groups = runs.groupby(["system", "front"], sort=False)
    means, spreads = (
        groups[["hypervolume", "igd", "evaluations"]].agg(how).reset_index() for how in ("mean", "std")
    )
    table = [
        columns.system(means),
        words("Front", [site.glossary.entry(name).brief for name in means["front"]]),
        numbers("Mean hypervolume", "%", 100 * means["hypervolume"], 1),
        numbers("Deviation", "%", 100 * spreads["hypervolume"], 1),
        numbers("Mean IGD", "", means["igd"], 4),
        numbers("Deviation of IGD", "", spreads["igd"], 4),
        numbers("Designs tried", "", means["evaluations"], 0),
    ]
    caption = (
        f"Over {wording.counted(runs['run'].max(), 'run')}. The hypervolume is a share of that of the proven "
        "points. NSGA-II has more points, and so may pass 100%. The inverted generational distance (IGD) is "
        "0 if it finds each proven point."
    )
    yield Table("nsga2", "NSGA-II against the proven fronts", caption, table)


def _shown(site: Site, figure: str, rows: pd.DataFrame) -> pd.Series:
    return rows["limit"] * (100 if site.glossary.entry(figure).unit == "%" else 1)


def _title(site: Site, figure: str) -> str:
    return f"Cost against {wording.uncapitalised(site.glossary.entry(figure).brief)}"


def _figure(site: Site, figure: str, rows: pd.DataFrame, told: list[pd.DataFrame]) -> Figure:
    drawn = rows[rows["is_drawn"]]
    table = pd.DataFrame({"system": drawn["system"].map(wording.system), "cost": drawn[site.objective]})
    table["value"] = _shown(site, figure, drawn)
    table["tip"] = [
        wording.lines(
            wording.design(row, site.results.looks) or "No plant",
            site.glossary.text(figure, row["limit"]),
            site.cost(row[site.objective]),
            wording.VERDICTS[row["status"]],
        )
        for _, row in drawn.iterrows()
    ]
    spec = costs.curves(site, table, parts.quantity("value", site.glossary.title(figure), zero=False))
    spec["encoding"]["y"] = costs.axis(site, zero=False)
    knees = table[drawn["is_knee"]]
    spec["layer"] += [
        parts.layer("point", knees, size=340, color=style.INK, strokeWidth=1.2, opacity=1),
        parts.layer("text", knees, text="Knee", dy=-20, color=style.INK),
    ]
    caption = [sentence for own in told for sentence in _steps(site, figure, own)]
    if unproven := (rows["status"] != "optimal").sum():
        caption.append(f"Not proven to cost least: {unproven} of {wording.counted(len(rows), 'point')}.")
    if left_out := len(rows) - len(drawn):
        caption.append(f"The figure leaves out {wording.counted(left_out, 'far more expensive point')}.")
    if figure != "capex" and not site.project_years.empty:
        caption.append("The value is that of the hardest year.")
        caption += ["A step's tonnes are those of the mean year."] * (figure == "co2_kg")
    return Figure(f"front-{figure}", _title(site, figure), " ".join(caption), spec, wide=True)


def _steps(site: Site, figure: str, rows: pd.DataFrame) -> Iterator[str]:
    def costs_of(step: float) -> str:
        if pd.isna(step):
            return "more, and saves nothing in the mean year"
        return f"{wording.money(step)} {site.currency} {fronts.STEPS[figure][1]}"

    system = wording.system(rows["system"].iloc[0])
    if len(rows) == 1:
        yield f"For {system}, no design was found with a better value than that of the cheapest."
        return
    yield f"For {system}, the first step from the cheapest design costs {costs_of(rows['step'].iloc[1])}."
    for knee in rows["is_knee"].to_numpy().nonzero()[0][:1]:
        value, step = site.glossary.text(figure, rows["limit"].iloc[knee]), rows["step"].iloc[knee + 1]
        yield f"The knee is at {value}, and the next step costs {costs_of(step)}."


def _table(site: Site, figure: str, rows: pd.DataFrame) -> Table:
    entry, glossary = site.glossary.entry(figure), site.glossary
    table = [
        numbers(
            entry.brief,
            entry.unit,
            _shown(site, figure, rows),
            {"lpsp": 3, "renewable_fraction": 2}.get(figure, 0),
        ),
        *(glossary.column(name, rows[name]) for name in ("tac", "lcoe", "capex") if name != figure),
        numbers("Cost of the step", site.currency, rows["step"]),
        *(
            numbers(wording.label(part), "units", rows[f"n_{part}"], 0)
            for part in wording.sized_parts(rows["system"])
        ),
        *columns.options(rows),
        *columns.controllers(rows, site.results.gensets),
        *glossary.columns(rows, ["gap"]),
        columns.result(rows["status"]),
    ]
    title = f"{_title(site, figure)}: {wording.system(rows['system'].iloc[0])}"
    caption = f"A step is from the row above, and its cost is in {site.currency} {fronts.STEPS[figure][1]}."
    return Table(f"front-{figure}-{rows['system'].iloc[0]}", title, caption, table)
