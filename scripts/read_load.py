from hybridsize.stages import load
from hybridsize.workflow.jobs import into_folder

into_folder(load.run, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
