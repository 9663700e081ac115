"""The steps from a site's keys to its results, a module for each rule of the workflow.

Each has `of_site`, which the Python interface calls too, and `run`, which does a batch of sites as one job.
"""
