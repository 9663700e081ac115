# A siting campaign: the same village at 63 places across northern Ghana, on one year of NASA POWER weather.
# The first run downloads a file for each place, at a polite pace. docs/campaigns.md says more.
name: campaign

region: {south: 8, north: 11, west: -2.5, east: 1.5, spacing: 0.5}
# Or your own places, a row each, with columns such as site, latitude, longitude and load.daily_kwh:
# sites: villages.xlsx

site_defaults:
  weather: {years: [2023]}  # or one regional ERA5 file for all: `weather: era5-ghana.nc`
  utc_offset: 0
  load: {shape: village, daily_kwh: 120}

systems: [pv-battery, pv-wind-battery, pv-diesel-battery]
max_lpsp: [0, 1%, 5%]
on_bad_site: skip

report:
  sites: [9.5N 1W]
