from hybridsize.stages import profiles
from hybridsize.workflow.jobs import into_folder

into_folder(profiles.run, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
