"""The exact search, and the metaheuristics that are scored against it."""
