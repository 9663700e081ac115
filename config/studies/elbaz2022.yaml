# Elbaz (2022): PV on the grid in Tripoli, Libya, sized by IBAT, PSO, cuckoo search and WOA.
# The paper's weather and load are not published, so its design cannot be reproduced. See docs/papers.md.
preset: elbaz2022

sites:
  tripoli:
    latitude: 32.815
    longitude: 13.438
    utc_offset: 2
    weather: {years: [2019]}  # downloaded from NASA POWER
    # The paper's source is the centre's own station. Five-minute records are averaged to hours:
    # weather: {file: station-2019.csv, columns: {time: Time, ghi: Irradiance, temp_air: Temperature}}
    load: {shape: commercial, mean_kw: 17}

economics:
  tariff: 0.28  # for NPV and payback, a kWh served is worth the preset's grid price

runs: 10
optimizers:
  exact:
  ibat:  # our reading: the paper gives these settings but no equations
    population: 50
    iterations: 100
    loudness: 0.95
    pulse_rate: 0.45
    f_min: 0
    inertia_start: 1
    inertia_end: 0.5
    speed_limit: 10
  pso: {population: 60, iterations: 100, inertia: 0.7, c1: 2, c2: 2}
  cuckoo: {population: 7, iterations: 100, discovery: 0.25, beta: 1.5, step: 0.1}
  woa: {population: 50, iterations: 100}
