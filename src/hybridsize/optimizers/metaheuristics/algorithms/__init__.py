"""One module for each algorithm, with its `Settings` and its `search(run, settings)`.

`search` is a generator: `scores = yield x` scores positions that have a row for each member and a column for
each searched count. Lower is better. Moves are pure functions that are handed their random numbers.
"""
