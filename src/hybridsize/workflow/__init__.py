"""What the Snakefile needs besides the stages: a plan of jobs, a way to run one, and words for the user.

Nothing here imports Snakemake, pandas or numba, so that planning stays quick.
"""
