from hybridsize.stages import optimize
from hybridsize.workflow.jobs import into_folder

into_folder(optimize.run, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
