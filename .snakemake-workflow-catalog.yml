# How the Snakemake workflow catalogue shows this workflow.
usage:
  mandatory-flags:
    desc: >-
      The rules import the hybridsize package, so first install it beside Snakemake with `pip install .` in a clone.
  software-stack-deployment:
    conda: true
    singularity: false
    singularity+conda: false
  report: true
