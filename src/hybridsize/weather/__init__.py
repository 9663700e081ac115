"""Weather files of every source to one hourly dataset.

formats/ turn a file into a `Record`; `hourly_file` makes it hourly and checks it; `dataset` joins the
files into whole years.
"""
