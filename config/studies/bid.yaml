# A developer's bid for a growing village of 400 connections. Run it as it is, then put in your own site and quotes.
# The prices are illustrative. The weather is a typical year of Miami, which comes with pvlib.
name: bid
preset: minigrid
report: {title: A solar mini-grid for 400 connections}

sites:
  village:
    weather: pvlib:12839.tm2  # or your own file; or latitude and longitude, to download it from NASA POWER
    connections: 400
    connection_ramp: [60%, 85%, 100%]  # the share that is connected in years 1, 2 and 3
    load:  # these are added up
      - {name: homes, shape: village, daily_kwh: 0.6, per: connection}
      - {name: clinic, shape: clinic, daily_kwh: 12, growth: 0}
      - {name: mill, shape: commercial, daily_kwh: 40, growth: 0, from_year: 2, tariff: 0.4}
load_growth: {rate: 5%, years: 10}

# What the tender asks for. Each must hold in the plant's hardest year.
systems: [pv-diesel-battery]
min_renewable_fraction: 60%
min_availability: 97%  # of the hours
max_lpsp: 3%  # of the energy

components:
  pv: {rated_kw: 0.55, capex_per_kw: 780, om_per_kw_year: 12, step: 6}  # in strings of six
  battery:
    options:
      lfp: {model: lfp, capacity_kwh: 15, capex_per_kwh: 310}
      lead-acid: {model: lead-acid, capacity_kwh: 24, capex_per_kwh: 160}
  diesel:
    fuel_price: 1.45
    fuel_escalation: 1%  # a year, above inflation
    options:
      20kva: {model: diesel-20kva, capex: 8000}
      30kva: {model: diesel-30kva, capex: 9500}
      60kva: {model: diesel-60kva, capex: 14000}

economics:
  currency: USD
  discount_rate: 8%
  years: 20
  fixed_capex: 92000  # the distribution network and the site
  capex_per_connection: 120  # the drop line and the meter
  distribution_losses: 6%
  fixed_om_per_year: 9000  # staff
  tariff: 0.55

finance:
  inflation: 3%
  tariff_indexation: 2.5%
  collection_rate: 95%
  connection_fee: 20
  grant_per_connection: 350
  grant_delay_years: 1  # it is paid once a connection has been verified
  loan: {share: 40%, rate: 9%, years: 12, grace_years: 2}
  tax_rate: 25%
  depreciation_years: 10
  target_irr: 15%
  target_dscr: 1.3

# What a client may ask. With same_plant the design stays as it is, and without it is sized again.
scenarios:
  phone-call:
    components: {diesel: {fuel_price: +20%}, battery: {capex_per_kwh: -15%}}
    same_plant: true
  low-demand: {load_scale: -25%, same_plant: true}
  # tight-budget: {max_capex: 340000}  # this one takes a second search

# How sure the figures are. Three values are a triangular distribution, and two a uniform one.
uncertainty:
  samples: 1000
  load_scale: {low: 0.6, likely: 1, high: 1.2}
  components.diesel.fuel_price: {low: -10%, high: +60%}
  components.battery.capex_per_kwh: {low: -15%, high: +15%}
