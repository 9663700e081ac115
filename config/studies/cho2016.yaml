# Cho, Chun and Hong (2016): PV, wind, diesel and batteries on Jeju, Korea, sized by TLBO-CS, GA and PSO.
# The paper's weather and load are not published, so its designs cannot be reproduced. See docs/papers.md.
preset: cho2016

sites:
  jeju:
    latitude: 33.51
    longitude: 126.53
    utc_offset: 9
    weather: {years: [2015]}  # downloaded from NASA POWER
    # The paper's source is KMA. With a station's hourly file for 2015 from data.kma.go.kr:
    # weather: jeju-2015.csv
    load: {shape: commercial, mean_kw: 33.4}
    # The paper's load is one of OpenEI's commercial buildings. With such a file:
    # load: {file: building.csv, mean_kw: 33.4}

runs: 10
optimizers:
  exact:
  tlbo-cs: {population: 100, iterations: 100, clones: 5, mutation: 0.25, penalty: 1000000}
  ga: {population: 100, iterations: 100, crossover: 0.65, mutation: 0.05, penalty: 1000000}
  pso: {population: 100, iterations: 100, inertia: 1, c1: 2, c2: 2, penalty: 1000000}
