"""What a site's answer saves against its baseline, which is what the site would do otherwise."""

from collections.abc import Iterator

import pandas as pd

from hybridsize.programme.columns import MINI_GRID
from hybridsize.report import notes, wording
from hybridsize.report.blocks import KeyFigure, Section, Table, words
from hybridsize.report.choice import MEETS, NO_SAVING, SAVED, is_baseline
from hybridsize.report.site import Site
from hybridsize.report.stored import Results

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


def heading(site: Site) -> str:
    years = wording.counted(site.setting("economics", "years"), "year")
    return f"Against {name(site)}, with money at its present value over {years}"


def key_figures(saved: pd.Series, currency: str) -> Iterator[KeyFigure]:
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


def of_all_sites(results: Results, answers: pd.DataFrame) -> tuple[str, list[KeyFigure]]:
    """A heading and key figures for a study of many sites. There are none if their money cannot be added."""
    saved = _counted(results, answers)
    if is_baseline(saved).all() or not results.has_one_currency:
        return "", []
    totals = saved.sum()
    totals["unmet_hours_saved"] /= len(saved)
    sites = wording.counted(len(saved), "site")
    if results.programme:
        has_budget = results.study["programme"]["budget"] is not None
        sites += " with a funded mini-grid" if has_budget else " chosen for a mini-grid"
    text = (
        f"Against what {sites} would do otherwise. Money is at its present value over the project, and hours "
        "are a site's mean"
    )
    return text, list(key_figures(totals, results.currency))


def _counted(results: Results, answers: pd.DataFrame) -> pd.DataFrame:
    """The savings of the plants that would be built."""
    is_built = answers["status"].isin(MEETS)
    if results.programme:
        plan = results.programme["programme"].set_index("site")
        is_built &= (plan["option"] == MINI_GRID) & plan["funded"]
    return answers[is_built][list(SAVED)].dropna()


def idle_genset_warnings(results: Results, answers: pd.DataFrame) -> pd.Series:
    """For each site, a sentence if its savings are inflated, or else none."""
    return _is_inflated(results, answers).map({True: f"Here {_IDLE}", False: ""})


def findings(results: Results, answers: pd.DataFrame) -> Iterator[str]:
    if count := _is_inflated(results, _counted(results, answers)).sum():
        yield f"At {wording.counted(count, 'site')} {_IDLE}"


def _is_inflated(results: Results, answers: pd.DataFrame) -> pd.Series:
    baselines = results.baselines[results.baselines["site"].isin(answers.index)]
    is_idle = answers.index.isin(baselines["site"][_is_idle(baselines, results)])
    return (answers["saving_npc"] >= NO_SAVING) & is_idle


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
        reason = notes.warning(site.baseline["note"].iloc[0])
        yield f"The baseline, {name(site)}, could not be sized. {reason}"
    elif not differs(site):
        yield f"This is the baseline, {name(site)}, so there is nothing to save."
    elif row["saving_payback_years"] > 0:
        irr = (
            f", a return of {wording.percent(row['saving_irr'])} a year"
            if pd.notna(row["saving_irr"])
            else ""
        )
        years = wording.years(row["saving_payback_years"])
        yield f"Against {name(site)}, the savings repay the extra capital in {years}{irr}."
    elif pd.isna(row["saving_payback_years"]) and row["capex"] > site.baseline["capex"].iloc[0]:
        yield f"Against {name(site)}, the savings never repay the extra capital."
    yield from filter(None, idle_genset_warnings(site.results, pd.DataFrame([row], [site.name])))


def section(site: Site) -> Section:
    if not differs(site):
        return Section("baseline", "", "", [])
    baseline, money = site.baseline.iloc[0], site.currency
    compared = {
        f"Capital cost ({money})": "capex",
        f"Net present cost ({money})": "npc",
        wording.cost_title("tac", money): "tac",
        wording.cost_title("lcoe", money): "lcoe",
        "Fuel (litres a year)": "fuel_litres",
        "Bought from the grid (kWh a year)": "import_kwh",
        "CO₂ (kg a year)": "co2_kg",
        "Hours without power, a year": "unmet_hours",
        "Load unmet (kWh a year)": "unmet_kwh",
    }
    table = pd.DataFrame({"theirs": baseline, "ours": site.answer}).loc[list(compared.values())].astype(float)
    table = table.set_axis(list(compared))[lambda rows: (rows.abs() >= NO_SAVING).any(axis=1)]
    table["saved"] = table["theirs"] - table["ours"]
    shown = table.mask(table.abs() < NO_SAVING, 0).map(wording.amount)
    counts = {part: baseline[f"n_{part}"] for part in wording.sized_parts([baseline["system"]])}
    units = [wording.units(count, site.results.looks[part]) for part, count in counts.items() if count]
    sized = f" It takes {wording.listed(units)}, with {wording.limit(site.results.limit)}." if units else ""
    caption = (
        f"An hour counts as without power if any of its load is unmet. {notes.warning(baseline['note'])}"
    )
    columns = {"Baseline": "theirs", "The answer": "ours", "Saving": "saved"}
    side_by_side = [words("Figure", table.index), *(words(label, shown[k]) for label, k in columns.items())]
    return Section(
        "baseline",
        "Savings",
        f"The baseline is what the site would do otherwise: {name(site)}.{sized}",
        [Table("baseline", "Side by side", caption.strip(), side_by_side)],
    )
