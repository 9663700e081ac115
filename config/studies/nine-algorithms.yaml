# All nine metaheuristics at an equal budget, against the proven optimum. docs/optimizers.md has the result.
# The weather is a typical year that comes with pvlib, so nothing is downloaded.
sites:
  sand-point:
    weather: pvlib:703165TY.csv
    load: {shape: village, daily_kwh: 2000}

systems: [pv-wind-battery, pv-wind-diesel-battery]
max_lpsp: 1%

runs: 30
budget: 5000
optimizers:
  exact:
  jaya:
  tlbo:
  jlbo:
  tlbo-cs:
  ga:
  pso:
  woa:
  cuckoo:
  ibat:
  random: {file: random_search.py}  # a baseline, entered as any optimizer of your own is
  # de: {file: differential_evolution.py, population: 30}
