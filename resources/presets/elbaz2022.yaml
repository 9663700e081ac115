# Elbaz (2022). The tariffs, escalation, panel size and grid limits are not in the paper, and are examples.
systems: [pv-grid, grid]
max_lpsp: [5%]
objective: lcoe
economics:
  discount_rate: 10%
  years: 25
  escalation: 2%
  salvage: false
  fixed_capex: 1930  # mounting structures
  fixed_om_per_year: 20
components:
  pv:
    rated_kw: 0.25
    tilt: 0
    derate: 1
    bus_efficiency: 1
    capex: 700  # 2,800 a kW
    om_per_year: 3.75  # 15 a kW
    life_years: 25
    max_count: 1000
  inverter:
    rated_kw: 1
    efficiency: 0.95
    count: generation
    capex: 327
    replacement: 359
    om_per_year: 28
    life_years: 10
  grid:
    buy_price: 0.28
    sell_price: 0.08
    import_limit_kw: 25
    export_limit_kw: 10
