from hybridsize.stages import weather
from hybridsize.workflow.jobs import into_folder

into_folder(weather.run, snakemake.params.job, snakemake.output[0], snakemake.log[0], snakemake.threads)
