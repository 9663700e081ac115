"""The programme's files and their columns. Users' scripts depend on them: add new ones last."""

OPTIONS = MINI_GRID, GRID_EXTENSION, HOME_SYSTEMS = ("mini-grid", "grid-extension", "home-systems")
NO_OPTION = "none"  # in the totals

ADDED_UP = (
    *("sites", "people", "connections", "generation_kw", "battery_kwh", "line_km"),
    *("capex", "tac", "demand_kwh", "fuel_litres", "co2_kg"),
)
OF_FORMAT_2 = {  # which its archives are held to
    "programme": (
        *("site", "option", "connections", "tac", "capex", "capex_per_connection", "lcoe"),
        *("mini_grid_tac", "grid_extension_tac", "home_systems_tac", "break_even_km"),
        *("line_km", "line_from", "rank", "funded"),
    ),
    "programme_totals": ("scope", "by", "group", *ADDED_UP, "capex_per_connection"),
}
TABLES = OF_FORMAT_2
KEYS = {"programme": ("site",), "programme_totals": ("scope", "by", "group")}  # what tells rows apart
TEXT = ("site", "option", "line_from", "scope", "by", "group")
FILES = (*(f"{table}.csv" for table in TABLES), "programme.txt")
