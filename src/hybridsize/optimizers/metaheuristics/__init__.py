"""The papers' metaheuristics, and a user's own, on one footing. docs/optimizers.md describes them.

The workflow imports `registry` to check a study, so it and the algorithms load nothing heavier than NumPy.
"""
