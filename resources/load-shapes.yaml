# The built-in days of `load: {shape: ...}`: the load in each hour from midnight, relative to the peak's 100.
# They are illustrative, drawn to look like their kind and fitted to no measurement.

village:  # lighting after dark, and a little work by day
  weekday: &village [22, 20, 19, 19, 21, 30, 42, 40, 36, 38, 41, 43, 44, 43, 41, 40, 43, 55, 82, 100, 96, 76, 48, 30]
  weekend: *village

household:  # a morning and an evening peak; at home by day at the weekend
  weekday: [34, 29, 27, 26, 27, 35, 56, 70, 58, 45, 42, 42, 44, 43, 42, 46, 57, 76, 94, 100, 95, 82, 63, 45]
  weekend: [37, 31, 28, 26, 26, 29, 38, 52, 64, 67, 65, 65, 68, 64, 59, 58, 64, 78, 93, 98, 93, 82, 66, 49]

commercial:  # shops and offices
  weekday: [24, 23, 23, 23, 23, 25, 33, 52, 78, 93, 98, 100, 97, 98, 99, 96, 89, 74, 55, 42, 34, 29, 26, 25]
  weekend: [24, 23, 23, 23, 23, 24, 26, 31, 41, 50, 55, 56, 55, 53, 49, 44, 39, 35, 32, 29, 27, 26, 25, 24]

clinic:  # refrigeration and night lights throughout, consultations by day
  weekday: [42, 41, 41, 41, 41, 44, 52, 66, 86, 98, 100, 98, 88, 90, 93, 86, 73, 63, 66, 67, 61, 53, 47, 44]
  weekend: [42, 41, 41, 41, 41, 43, 48, 55, 63, 68, 69, 67, 62, 60, 58, 56, 54, 54, 61, 63, 58, 52, 46, 43]

flat:
  weekday: &flat [100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100]
  weekend: *flat
