from pathlib import Path

from hybridsize.archives import pack
from hybridsize.workflow.jobs import logged

with logged(snakemake.log[0]):
    pack.run(snakemake.params.job, Path(snakemake.params.results), Path(snakemake.output[0]))
