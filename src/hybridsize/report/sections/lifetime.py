"""How a site's answer runs in each year of the project, as the load grows and the equipment ages."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.report import wording
from hybridsize.report.blocks import NO_SECTION, Facts, Figure, Section, Spec
from hybridsize.report.charts import parts
from hybridsize.report.site import Site
from hybridsize.results.columns import IN_THE_DESIGN_YEAR


def section(site: Site) -> Section:
    if site.project_years.empty:
        return NO_SECTION
    lead = (
        "The plant is built once. Its load and its equipment change with the years, and the yearly figures "
        "elsewhere are the mean over them. A dot marks each year that was simulated, and the others are "
        "interpolated."
    )
    return Section(
        "lifetime", "Year by year", lead, [*_figures(site, site.project_years), _design_year(site)]
    )


def _figures(site: Site, years: pd.DataFrame) -> Iterator[Figure]:
    colours, title = site.results.colours, site.glossary.title
    if years["load_kwh"].nunique() > 1:
        yield Figure(
            "load-by-year",
            "The load",
            "",
            _curve(years, years["load_kwh"], title("load_kwh"), colours["load"]),
        )
    unmet = 100 * years["lpsp"].where(years["lpsp"] > wording.NOTHING_UNMET, 0)
    spec = _curve(
        years, unmet, title("lpsp"), colours["unmet"], 0 if unmet.any() or site.results.limit else 1
    )
    spec["layer"].insert(0, parts.rule("y", spec["encoding"]["y"], 100 * site.results.limit))
    yield Figure("reliability-by-year", "Reliability", "The dashed line is the most that may go unmet.", spec)
    spec = _curve(
        years, 100 * years["renewable_fraction"], title("renewable_fraction"), colours["battery"], 100
    )
    yield Figure("renewable-by-year", "Renewable fraction", "", spec)
    if years["fuel"].any():
        spec = _curve(years, years["fuel"], f"Fuel ({site.fuel[1]} a year)", colours[site.genset])
        yield Figure("fuel-by-year", "Fuel", "", spec)


def _curve(years: pd.DataFrame, values: pd.Series, title: str, colour: str, top: float = 0) -> Spec:
    table = years[["year", "simulated"]].assign(value=values)
    table["tip"] = [
        f"Year {year}, {'simulated' if simulated else 'interpolated'}\n{title}: {wording.amount(value)}"
        for year, simulated, value in table.itertuples(index=False)
    ]
    seen = {"condition": {"test": "datum.simulated", "value": 1}, "value": 0}
    layers = [
        parts.layer("line", color=colour, strokeWidth=2),
        parts.layer("circle", color=colour, size=55, encoding={"opacity": seen, "tooltip": parts.TIP}),
    ]
    y = parts.quantity("value", title)
    encoding = {"x": parts.project_years(1, len(years)), "y": parts.spanning(y, 0, top) if top else y}
    return parts.chart(layers, 190, data=parts.records(table), encoding=encoding)


def _design_year(site: Site) -> Facts:
    meaning = (
        "It joins the highest load, the lowest output of the panels and a battery at the end of its life. "
        "The constraints apply to it, and to each simulated year."
    )
    figures = site.answer[list(IN_THE_DESIGN_YEAR)].rename(IN_THE_DESIGN_YEAR)
    return Facts("The design year", site.glossary.facts(figures, figures.index), [meaning])
