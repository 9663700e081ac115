# snakemake --profile config/slurm --configfile my.yaml        docs/workflow.md says more.
executor: slurm
jobs: 100  # in the queue at a time
latency-wait: 60  # seconds for a finished job's files to show on this machine

# Each rule asks for its own memory and time. Name your partition and account, if the cluster needs them:
# default-resources:
#   slurm_partition: short
#   slurm_account: my-project
