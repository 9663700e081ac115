# The whale-optimization study of a 45-house village. Our copy has no price tables, so prices are the default's.
systems: [pv-wind-battery]
objective: lcoe
components:
  battery:
    self_discharge_per_hour: 0.0000834133  # 0.2% a day
    charge_efficiency: 0.9
    discharge_efficiency: 0.85
  inverter:
    efficiency: 0.9
