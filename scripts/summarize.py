from hybridsize.stages import summary
from hybridsize.workflow.jobs import into_folder

into_folder(summary.run, snakemake.params.job, snakemake.output[0], snakemake.log[0])
