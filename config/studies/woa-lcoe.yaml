# The least LCOE for a village of 45 houses, by whale optimization checked against PSO.
# Our copy of the paper gives no place, load figures or prices: these are examples. See docs/papers.md.
preset: woa-lcoe

sites:
  village:  # on Egypt's Red Sea coast, which has both sun and wind
    latitude: 28.36
    longitude: 33.08
    utc_offset: 2
    weather: {years: [2019]}  # downloaded from NASA POWER
    # The paper's source is NASA too. With an hourly file saved from power.larc.nasa.gov:
    # weather: POWER_Point_Hourly.csv
    load:
      shape: household
      monthly_kwh: [210, 185, 195, 215, 270, 320, 365, 370, 310, 255, 205, 210]  # of one house
      count: 45

runs: 10
optimizers:
  exact:
  woa: {population: 50, iterations: 200}
  pso: {population: 50, iterations: 200}
