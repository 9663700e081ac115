# Made on the page of `hybridsize serve`. It is an ordinary study: `hybridsize run` takes it too.
preset: minigrid  # a plant as it is built today. Its prices are illustrative, so put in your own

sites:
  {{ kind }}:
{% if kind == "village" %}
    weather: pvlib:12839.tm2
    load: {shape: village, daily_kwh: 120}

systems: [pv-diesel-battery]
max_lpsp: 1%  # the share of the load's energy that may go unmet
{% elif kind == "business" %}
    weather: pvlib:723170TYA.CSV
    load: {shape: commercial, daily_kwh: 300}

systems: [pv-battery-grid]
max_lpsp: 0%  # the share of the load's energy that may go unmet
{% else %}
    weather: pvlib:703165TY.csv
    load: {shape: household, daily_kwh: 150}

systems: [pv-wind-diesel-battery]
max_lpsp: 0%  # the share of the load's energy that may go unmet
target_gap: 1%  # the search may stop once no design can be cheaper by more than this
{% endif %}

components:
  pv: {capex_per_kw: 1000}
  battery: {capex_per_kwh: 350}
{% if kind == "business" %}
  grid: {buy_price: 0.25, sell_price: 0.03}
{% else %}
  diesel: {fuel_price: 1.3}
{% endif %}

economics: {currency: USD, discount_rate: 8%, years: 25}
