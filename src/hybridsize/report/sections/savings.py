"""What a site's answer saves against its baseline, which is what the site would do otherwise."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.programme.columns import MINI_GRID
from hybridsize.report import notes, wording
from hybridsize.report.blocks import NO_SECTION, Group, KeyFigure, Section, Table, words
from hybridsize.report.site import Site
from hybridsize.report.stored import Results
from hybridsize.results.answers import NO_SAVING, SAVED, is_baseline

_COMPARED = ("capex", "npc", "tac", "lcoe", "fuel_litres", "import_kwh", "co2_kg", "unmet_hours", "unmet_kwh")
_IDLE_SHARE = 0.1  # of a genset's rating
_IDLE = (
    f"the baseline's genset is far too large: it runs at under {_IDLE_SHARE:.0%} of its rating on average. "
    "That inflates the savings. Offer a smaller genset to see them fairly."
)


def differs(site: Site) -> bool:
    """Whether the answer has a baseline, and is something else."""
    return bool((site.answer[list(SAVED)].astype(float).abs() >= NO_SAVING).any())


def name(site: Site) -> str:
    """The baseline within a sentence."""
    system = site.baseline["system"].iloc[0]
    if system == "grid":
        return "the grid as it is"
    return " + ".join(map(wording.in_a_sentence, system.split("-"))) + ("" if "-" in system else " alone")


def of_site(site: Site) -> Iterator[Group]:
    if differs(site):
        years = wording.counted(site.setting("economics", "years"), "year")
        heading = f"Against {name(site)}, with money at its present value over {years}"
        heading += ". This plant misses the constraints, so the two are not alike" * (not site.meets)
        yield Group("savings", heading, list(_key_figures(site.answer, site.currency)))


def _key_figures(saved: pd.Series, currency: str) -> Iterator[KeyFigure]:
    """`saved` is a row of the summary, or a sum of rows. A loss is named as one, and shown with no sign."""
    money, fuel, co2, hours = (float(saved[column]) for column in SAVED)
    yield KeyFigure("Money saved" if money >= 0 else "Extra cost", wording.money(abs(money)), currency)
    if abs(fuel) >= NO_SAVING:
        yield KeyFigure(
            "Fuel saved" if fuel > 0 else "Extra fuel", wording.amount(abs(fuel)), "litres a year"
        )
    if abs(co2) >= NO_SAVING:
        yield KeyFigure(
            "CO₂ avoided" if co2 > 0 else "Extra CO₂", wording.amount(abs(co2) / 1000), "t a year"
        )
    change = "Fewer" if hours >= 0 else "More"
    yield KeyFigure(f"{change} hours without power", f"{abs(hours):,.0f}", "a year")


def of_all_sites(results: Results) -> Iterator[Group]:
    """There is no total if the sites' money cannot be added."""
    saved = _counted(results)
    if is_baseline(saved).all() or not results.has_one_currency:
        return
    totals = saved.sum()
    totals["unmet_hours_saved"] /= len(saved)
    sites = wording.counted(len(saved), "site")
    if results.programme:
        has_budget = results.study["programme"]["budget"] is not None
        sites += " with a funded mini-grid" if has_budget else " chosen for a mini-grid"
    heading = (
        f"Against what {sites} would do otherwise. Money is at its present value over the project, and hours "
        "are a site's mean"
    )
    yield Group("savings", heading, list(_key_figures(totals, results.currency)))


def _counted(results: Results) -> pd.DataFrame:
    """The savings of the plants that would be built."""
    saved = results.sized[list(SAVED)].dropna()
    if results.programme:
        return saved[((results.plan["option"] == MINI_GRID) & results.plan["funded"])[saved.index]]
    return saved


def findings(results: Results) -> Iterator[str]:
    """What the total would hide."""
    saved = _counted(results)["saving_npc"]
    if len(losses := saved[saved <= -NO_SAVING]):
        in_all = f", by {results.glossary.text('npc', -losses.sum())} in all" * results.has_one_currency
        yield f"At {wording.counted(len(losses), 'site')} the plant costs more than the baseline{in_all}."
    if count := idle_genset_warnings(results)[saved.index].astype(bool).sum():
        yield f"At {wording.counted(count, 'site')} {_IDLE}"


def idle_genset_warnings(results: Results) -> pd.Series:
    """For each site, a sentence if its savings are inflated, or else none."""
    is_idle = results.answers.index.isin(results.baselines["site"][_is_idle(results.baselines, results)])
    return ((results.answers["saving_npc"] >= NO_SAVING) & is_idle).map({True: f"Here {_IDLE}", False: ""})


def _is_idle(baselines: pd.DataFrame, results: Results) -> pd.Series:
    """Whether each is a genset alone that burns most of its fuel just to keep running."""
    is_idle = pd.Series(False, baselines.index)
    served_kwh = baselines["tac"] / baselines["lcoe"]
    for genset in results.gensets:
        unit_kw = baselines[f"{genset}_kw"].astype(float) / baselines[f"n_{genset}"].astype(float)
        at_full_load_kwh = unit_kw * baselines[f"{genset}_hours"].astype(float)
        is_idle |= (baselines["system"] == genset) & (served_kwh < _IDLE_SHARE * at_full_load_kwh)
    return is_idle


def remarks(site: Site) -> Iterator[str]:
    row = site.answer
    if site.baseline.empty:
        return
    if pd.isna(row["saving_npc"]):
        reason = notes.warning(site.results.notes.of(site.baseline.iloc[0], "baseline"))
        yield f"The baseline, {name(site)}, could not be sized. {reason}"
    elif not differs(site):
        yield f"This is the baseline, {name(site)}, so there is nothing to save."
    elif row["saving_payback_years"] > 0 and site.meets:
        irr = f", a return of {wording.percent(row['saving_irr'])} a year" * pd.notna(row["saving_irr"])
        years = wording.years(row["saving_payback_years"])
        yield f"Against {name(site)}, the savings repay the extra capital in {years}{irr}."
    elif pd.isna(row["saving_payback_years"]) and row["capex"] > site.baseline["capex"].iloc[0]:
        yield f"Against {name(site)}, the savings never repay the extra capital."
    yield idle_genset_warnings(site.results)[site.name]


def section(site: Site) -> Section:
    if not differs(site):
        return NO_SECTION
    baseline = site.baseline.iloc[0]
    table = pd.DataFrame({"Baseline": baseline, "The answer": site.answer}).loc[list(_COMPARED)].astype(float)
    table = table[(table.abs() >= NO_SAVING).any(axis=1)]
    table["Saving"] = table["Baseline"] - table["The answer"]
    shown = table.mask(table.abs() < NO_SAVING, 0).map(wording.amount)
    columns = [
        words("Figure", table.index.map(site.glossary.title)),
        *(words(each, shown[each]) for each in shown),
    ]
    lead = f"The baseline is what the site would do otherwise: {name(site)}."
    if units := wording.design(baseline, site.results.looks):
        lead += f" It has {units}."
    caption = notes.warning(site.results.notes.of(baseline, "baseline"))
    return Section("baseline", "Savings", lead, [Table("baseline", "Side by side", caption, columns)])
