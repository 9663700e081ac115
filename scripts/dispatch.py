from hybridsize.stages import dispatch
from hybridsize.workflow.jobs import into_folder

into_folder(dispatch.run, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
