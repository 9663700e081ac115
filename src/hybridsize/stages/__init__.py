"""The steps from a site's keys to its results, a module for each rule of the workflow.

Each has `run`, which is one job. Those that prepare a site have `of_site`, which the Python interface shares.
"""
