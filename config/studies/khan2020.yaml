# Khan and Javaid (2020): a stand-alone house in Rafsanjan, Iran, sized by Jaya, TLBO, JLBO and GA.
# The paper's weather and load are not published, so its designs cannot be reproduced. See docs/papers.md.
preset: khan2020

sites:
  rafsanjan:
    latitude: 30.41
    longitude: 55.99
    utc_offset: 3.5
    weather: {years: [2017]}  # downloaded from NASA POWER
    # The paper's source is a SATBA mast, with wind at 10 m. If you have a year of its records:
    # weather: {file: rafsanjan.xlsx, format: satba}
    load:  # appliances switched on and off, as in the paper; this list is an example
      appliances:
        - {name: refrigerator, count: 2, watts: 120, hours: 0-24}
        - {name: standby, watts: 110, hours: 0-24}
        - {name: lights, count: 15, watts: 40, hours: "5-7, 18-24"}
        - {name: water heater, watts: 1500, hours: "5-7, 21-23"}
        - {name: water pump, watts: 1100, hours: 7-11}
        - {name: washing machine, watts: 900, hours: 9-11}
        - {name: air conditioner, count: 2, watts: 850, hours: 12-18}
        - {name: cooker, watts: 1500, hours: "11-12, 18-20"}
        - {name: television and computer, watts: 350, hours: 16-23}

# `base` derives the batteries by the paper's swing rule, which stores every surplus of the year.
scenarios:
  searched-batteries:
    components: {battery: {sizing: search}}

# The paper sizes for a few limits on the LPSP. This proves the whole trade-off between that and the cost.
fronts: lpsp

runs: 10
optimizers:
  exact:
  jaya: {population: 50, iterations: 100}
  tlbo: {population: 50, iterations: 100}
  jlbo: {population: 50, iterations: 100}
  ga: {population: 50, iterations: 100, crossover: 0.8, mutation: 0.2}
