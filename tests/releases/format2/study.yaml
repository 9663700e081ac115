# A study as a user of format 2 wrote it. Never edit it: archive.zip and program.json were made from it.
name: held
preset: minigrid
sites:
  Ribeira:
    connections: 60
    grid_distance_km: 35
    labels: {district: north, gensets_off_hours: nights}
  Cruzinha:
    connections: 25
    grid_distance_km: 2
    labels: {district: south, gensets_off_hours: never}
site_defaults:
  weather: power.csv
  load: {shape: village, daily_kwh: 0.9, per: connection}
load_growth: {rate: 2%, years: 4}
systems: [pv-diesel-battery, pv-biogas-battery]
max_lpsp: 3%
min_availability: 93%
baseline: diesel
dispatch: {strategy: best, setpoint_soc: 70%}
components:
  pv: {rated_kw: 1, capex_per_kw: 820}
  battery:
    options:
      small: {model: lfp, capacity_kwh: 5, capex_per_kwh: 340}
      large: {model: lfp, capacity_kwh: 12, capex_per_kwh: 300}
  diesel: {rated_kw: 6, capex: 3600, fuel_price: 1.35}
  biogas: {type: genset, renewable: true, rated_kw: 3, capex: 4200, fuel_unit: m3, fuel_intercept: 0.05,
    fuel_slope: 0.6, fuel_price: 0.5, co2_kg_per_litre: 0, max_count: 1}
economics: {years: 12, fixed_capex: 5000, tariff: 0.65}
finance: {inflation: 2%, grant_per_connection: 100, loan: {share: 50%, rate: 9%, years: 8}, tax_rate: 20%, target_irr: 14%}
programme:
  people_per_connection: 4
  distribution: {capex_per_connection: 280, om_share: 2%, life_years: 25}
  grid_extension: {capex_per_km: 12000, life_years: 30, price_per_kwh: 0.14}
  group_by: district
report: {sites: [Ribeira]}
