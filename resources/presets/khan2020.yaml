# Khan and Javaid (2020), doi:10.1016/j.eng.2020.06.004. docs/papers.md says where this departs from the print.
systems: [pv-wind-battery, pv-battery, wind-battery]
max_lpsp: [0, 0.3%, 1%, 2%, 5%]
economics:
  discount_rate: 5%
  years: 20
  salvage: false
components:
  pv:
    rated_kw: 0.12
    noct_c: 33
    tilt: 0
    derate: 1
    bus_efficiency: 0.95
    capex: 614
    om_per_year: 0
    life_years: 20
    max_count: 300
  wind:
    rated_kw: 1
    cut_in: 2.5
    rated_speed: 11
    cut_out: 13
    hub_height_m: measured
    bus_efficiency: 0.9025  # a rectifier and a converter, of 0.95 each
    capex: 3200
    om_per_year: 100
    life_years: 20
    max_count: 200
  battery:
    capacity_kwh: 1.35
    depth_of_discharge: 0.8
    charge_efficiency: 0.85
    discharge_efficiency: 0.95
    self_discharge_per_hour: 0.0002
    max_charge_rate: null
    max_discharge_rate: null
    initial_soc: 0.3
    sizing: swing
    capex: 130
    om_per_year: 0
    life_years: 5
    life_cycles: null
    max_count: 20000
  inverter:
    rated_kw: 3
    efficiency: 0.95
    count: 1
    capex: 2000
    life_years: 10
