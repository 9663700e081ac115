"""A study with its inputs and results as one zip file, and the check that it gives those results again.

docs/workflow.md describes the format. Every later release must open every earlier FORMAT.
"""

import zipfile
import zlib

FORMAT = 3
MANIFEST, STUDY, SITES = "manifest.json", "study.yaml", "sites.json"
# What reading a damaged archive, or any other file as one, can raise.
UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    KeyError,
    TypeError,
)
# Every format has these too, besides its tables.
OTHER_FILES = ("sites.csv", "comparison.csv", "ranking.csv", "significance.csv", "provenance.json")

# The columns that each earlier format added. They are history, and so are not taken from results/columns.py.
_KEY = "site system scenario max_lpsp optimizer"
_COUNTS = "n_pv n_wind n_battery n_diesel"
_FIGURES = f"""{_COUNTS} n_inverter pv_kw wind_kw battery_kwh diesel_kw tac npc capex lcoe npv payback_years
    lpsp unmet_kwh unmet_hours dumped_kwh renewable_fraction battery_cycles fuel_litres co2_kg diesel_hours
    import_kwh export_kwh"""
_OF_THE_PLANT = """dispatch setpoint_soc availability capacity_shortage diesel_starts peak_inverter_kw choices
    design_year_lpsp design_year_availability design_year_capacity_shortage design_year_renewable_fraction"""
_ADDED = {
    1: {
        "summary": f"{_KEY} status {_FIGURES} gap evaluations note",
        "costs": f"{_KEY} component capital replacement salvage upkeep fuel purchases sales npc tac",
        "energy": f"""{_KEY} load_kwh pv_kwh wind_kwh charged_kwh discharged_kwh diesel_kwh bought_kwh
            sold_kwh dumped_kwh diesel_dumped_kwh unmet_kwh""",
        "years": f"{_KEY} year lpsp unmet_kwh worst",
        "runs": f"{_KEY} run status {_COUNTS} tac lcoe lpsp gap evaluations",
        "convergence": f"{_KEY} run iteration evaluations best",
    },
    2: {
        "summary": f"""{_OF_THE_PLANT} controller_gap project_irr equity_irr min_dscr required_tariff
            cash_payback_years saving_npc saving_irr saving_payback_years fuel_saved_litres co2_saved_kg
            unmet_hours_saved""",
        "energy": "inverted_kwh rectified_kwh ac_dumped_kwh",
        "runs": "n_inverter dispatch setpoint_soc choices",
        "choices": f"""{_KEY} choices dispatch setpoint_soc chosen {_COUNTS} n_inverter capex tac lcoe lpsp
            lower_bound""",
        "quantities": f"""{_KEY} item option existing count size size_unit price_per_unit price_per_size
            unit_price total life_years replacement_price replacement_years""",
        "lifetime": f"""{_KEY} year simulated load_kwh lpsp unmet_kwh unmet_hours availability
            capacity_shortage renewable_fraction battery_cycles import_kwh export_kwh co2_kg fuel
            fuel_unit""",
        "cashflow": f"""{_KEY} year served_kwh tariff revenue operating_cost margin capex replacements salvage
            project_flow grants loan loan_payment interest depreciation losses_carried taxable tax equity_flow
            dscr present_cost""",
        "baseline": f"{_KEY} status {_FIGURES} {_OF_THE_PLANT} gap note",
        "programme": """site option connections tac capex capex_per_connection lcoe mini_grid_tac
            grid_extension_tac home_systems_tac break_even_km line_km line_from rank funded""",
        "programme_totals": """scope by group sites people connections generation_kw battery_kwh line_km capex
            tac demand_kwh fuel_litres co2_kg capex_per_connection""",
    },
}


def columns_of(earlier_format: int) -> dict[str, list[str]]:
    """Each table's columns, but for those that are named after a study's own components and labels."""
    tables: dict[str, list[str]] = {}
    for number in range(1, earlier_format + 1):
        for table, names in _ADDED[number].items():
            tables.setdefault(table, []).extend(names.split())
    return tables
