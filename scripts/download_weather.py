from pathlib import Path

from hybridsize.stages import download
from hybridsize.workflow.console import say
from hybridsize.workflow.jobs import logged

with logged(snakemake.log[0]):
    download.run(snakemake.params.job, Path(snakemake.output[0]), say)
